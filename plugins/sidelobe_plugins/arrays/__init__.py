"""Patterns of phased arrays, whose beams can be steered.

- `m2101`: the planar beamforming antenna of IMT base stations.
- `linear_array`: a line of elements with a uniform, binomial or listed taper.
- `dolph_chebyshev`: a line of elements whose side lobes are all equal.
- `_linear`: the base class of the two linear arrays.
"""

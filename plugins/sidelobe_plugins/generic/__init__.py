"""General-purpose patterns, one in each module.

- `isotropic`, `dipole` and `circular_aperture`: ideal antennas from theory.
- `gaussian`, `cosine_omni` and `tr36814`: simple models of a beam.
- `envelope`: a mask that the user writes as points and segments.
"""

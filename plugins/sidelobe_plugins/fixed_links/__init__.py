"""Patterns of the dishes of point-to-point microwave links.

- `f699`: the peak side lobes, for a single interferer.
- `f1245`: the average side lobes, for many interferers.
- `ade_dual_reflector`: a dual-reflector antenna with a displaced focal axis.

In the equations, `g0` is the maximum gain, `r` is D/λ and `psi` is the off-axis angle.
"""

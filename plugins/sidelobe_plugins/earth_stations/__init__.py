"""Patterns of the dishes of earth stations and radio telescopes, one in each module.

- `s465`, `s580`, `s1855` and `s1428`: earth stations of the fixed-satellite service.
- `appendix7`, `appendix8` and `appendix30b`: earth stations in the Radio Regulations.
- `m694`: ship earth stations.
- `ra1631` and `sa509`: radio telescopes and space-research stations.

In the equations, `g0` is the maximum gain, `r` is D/λ and `psi` is the off-axis angle.
"""

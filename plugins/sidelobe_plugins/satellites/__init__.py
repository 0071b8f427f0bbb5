"""Patterns of antennas on satellites and on high-altitude platforms.

- `s672`, `s672_elliptical` and `appendix30b`: beams of geostationary satellites.
- `s1528`, `s1528_elliptical` and `s1528_taylor`: beams of non-geostationary satellites.
- `rs1813`: passive sensors of Earth exploration satellites.
- `f1891`: high-altitude platform stations.
- `_elliptical`: the base classes of elliptical beams.
"""

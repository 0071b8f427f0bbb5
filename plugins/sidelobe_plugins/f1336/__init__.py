"""The patterns of ITU-R F.1336-5, for base stations and terminals of fixed and mobile services.

- `omni` and `collinear`: antennas that are omnidirectional in azimuth.
- `sector_below_6ghz` and `sector_above_6ghz`: sector antennas.
- `low_gain`: small antennas with a circular beam.
- `_common`: the electrical tilt, the estimates of beamwidth and the sector parameters.

Numbers in brackets, such as (1e), are equations of the Recommendation. Names such as `theta3` and
`k_h` are its symbols.
"""

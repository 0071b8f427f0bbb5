"""Patterns of the broadcasting-satellite service, mostly from Appendices 30 and 30A.

- `receiver`, `bo1213` and `bo1443`: dishes that receive satellite television.
- `feeder_link`: the earth station that transmits to the satellite.
- `satellite` and `fast_roll_off`: the satellite's transmitting beam, based on `_satellite`.
"""

PER_ITU_MANUAL = "per the ITU Antenna Patterns Reference Manual (2007)"
DOWNLINK_GHZ = [(11.7, 12.7)]

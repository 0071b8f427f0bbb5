"""The antenna masks of the US Federal Communications Commission.

- `earth_station`: 47 CFR 25.209, for earth stations that transmit to geostationary satellites.
- `fixed_link`: 47 CFR 101.115, for point-to-point microwave links.
"""

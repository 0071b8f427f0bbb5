"""Everyday search words that several patterns list in their `standing`.

A pattern takes a group only if it suits every use that the group names.
"""

DISH = ("parabolic", "dish", "dishes", "reflector")
MICROWAVE_LINK = (
    *DISH,
    "microwave",
    "backhaul",
    "radio relay",
    "point-to-point",
    "PTP",
    "P2P",
    "fixed service",
)
MILLIMETRE_WAVE = ("mmWave", "millimetre wave", "millimeter wave")
GEOSTATIONARY_EARTH_STATION = (
    *DISH,
    "ground station",
    "FSS",
    "fixed-satellite",
    "GSO",
    "GEO",
    "geostationary",
)
NON_GEOSTATIONARY_SATELLITE = (
    "NGSO",
    "non-GSO",
    "LEO",
    "MEO",
    "low Earth orbit",
    "medium Earth orbit",
    "constellation",
    "spot beam",
    "space station",
    "spacecraft",
    "FSS",
    "fixed-satellite",
)
GEOSTATIONARY_SATELLITE = (
    "GSO",
    "GEO",
    "geostationary",
    "spot beam",
    "space station",
    "spacecraft",
)
SATELLITE_TELEVISION = (
    "DTH",
    "direct-to-home",
    "DBS",
    "BSS",
    "satellite TV",
    "television",
    "broadcasting",
    "Ku-band",
)
CELL_SITE = ("cell tower", "cell site")
WIRELESS_ACCESS = ("point-to-multipoint", "PMP", "fixed wireless access", "FWA")
RADAR = ("radiolocation", "radiodetermination", "radionavigation")
WI_FI = ("Wi-Fi", "WiFi", "WLAN")

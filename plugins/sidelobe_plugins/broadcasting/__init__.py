"""The broadcasting-satellite plans: Radio Regulations Appendices 30 and 30A."""

MANUAL = "per the ITU Antenna Patterns Reference Manual (2007)"

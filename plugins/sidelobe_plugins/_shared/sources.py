"""Descriptions of sources, and frequency bands, that several patterns cite in their `standing`."""

ITU_MANUAL = "the ITU Bureau's Antenna Patterns Reference Manual (2007)"
F1336_SCAN = "a scan of F.1336-5, in Arabic"
THEORY_AND_F1336_SCAN = f"antenna theory, and {F1336_SCAN}"
S1528_TEXTS = "the S.1528-0 text, and the draft of S.1528-1 (Document 4/56, November 2025)"
S1528_LATER_EDITION = (
    "ITU-R S.1528-1 (2026), whose draft has the same equations for this pattern; the "
    "approved text was not read"
)
RUSSIAN_TEXTBOOK = "a Russian textbook alone"

AP30B_BANDS_GHZ = [(4.5, 4.8), (6.725, 7.025), (10.7, 10.95), (11.2, 11.45), (12.75, 13.25)]
"""The bands of the fixed-satellite plan, Radio Regulations Appendix 30B."""

"""The radiation pattern envelopes of ETSI, the European standards body.

- `point_to_point`: the classes of EN 302 217-4, for microwave links.
- `sector`: the classes of EN 302 326-3, for point-to-multipoint sectors.
- `base_station` and `terminal`: two envelopes for broadband wireless access, from a textbook.
- `_azimuth_mask`: the base class of the two envelopes that depend only on azimuth.
"""

SECOND_HAND_NOTE = (
    "The table is second-hand. No ETSI text was available, so no ETSI class is claimed."
)
TRANSCRIPTION_SOURCE = (
    "one unofficial copy of ETSI's tables (antenna-toolkit-dev), which may contain mistakes; "
    "read the ETSI standard before you state a class in a report"
)

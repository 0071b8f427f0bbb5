"""The radar antenna patterns of ITU-R M.1851.

- `rectangular` and `circular`: apertures with a choice of illumination.
- `cosecant_squared`: a ground radar whose beam is shaped in elevation.
- `_cuts`: the cuts of a rectangular aperture, and the base class that combines two cuts.
"""

IMPLEMENTATIONS_SOURCE = (
    "two implementations (a SHARC fork, mutual_antenna_gain); cosine3 and cosine4 on the second"
)

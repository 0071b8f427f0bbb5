"""Read the table of angles and gains that MMANA-GAL saves as CSV.

It is an ordinary table, except that its headings mislead: `ZENITH` is theta, and `AZIMUTH` is phi,
which runs anticlockwise. So this module corrects the headings, and leaves the rest to `_tables`.
"""

import re
from dataclasses import replace

import numpy as np

from sidelobe.formats import PatternData, TextFile
from sidelobe.toolkit import GAIN_FLOOR_DBI
from sidelobe_plugins.formats._tables import cells, columns, patterns

_ANGLE_HEADINGS = {"zenith": "theta (deg) from the zenith", "azimuth": "phi (deg) anticlockwise"}
_NO_FIELD_DBI = -999.0


def read(file: TextFile) -> list[PatternData]:
    """Return the pattern, with its total, vertical and horizontal gain."""
    table = cells.read_table(file)
    first_words = [re.split(r"[^a-z]", heading.lower())[0] for heading in table.headings]
    if not _ANGLE_HEADINGS.keys() <= set(first_words):
        raise file.error(table.header_line, "expected the headings ZENITH(DEG) and AZIMUTH(DEG)")
    headings = [
        _ANGLE_HEADINGS.get(word, heading)
        for word, heading in zip(first_words, table.headings, strict=True)
    ]
    body = np.where(table.body == _NO_FIELD_DBI, GAIN_FLOOR_DBI, table.body)
    sheet = columns.make_sheet(file, table._replace(headings=headings, body=body))
    return [replace(data, quantity="gain") for data in patterns.extract_patterns(sheet)]

"""Test element sets whose checksum is right, but which sgp4 would misread."""

import numpy as np
import pytest

from sidelobe_plugins.studies.orbits.element_sets import parse_tle
from support import ROOT, close

pytest.importorskip("sgp4")

LINES = (ROOT / "configs" / "constellation.tle").read_text().splitlines()[2:4]


def parse_edited(line, column, text):
    lines = list(LINES)
    body = (lines[line - 1][: column - 1] + text + lines[line - 1][column - 1 + len(text) :])[:68]
    lines[line - 1] = body + str(sum(int(c) if c.isdigit() else c == "-" for c in body) % 10)
    return parse_tle("\n".join(lines))


@pytest.mark.parametrize(("column", "text"), [(19, " 4"), (55, " 1027-3"), (55, "    0+0")])
def test_a_space_is_a_leading_zero(column, text):
    spaced, zeroed = (
        parse_edited(1, column, each)[0].sets[0].to_satrec()
        for each in (text, text.replace(" ", "0"))
    )
    days = zeroed.jdsatepoch + 2, 0.0
    assert np.isfinite(zeroed.sgp4(*days)[1]).all()
    close(spaced.sgp4(*days)[1], zeroed.sgp4(*days)[1])


def test_a_digit_between_two_fields_is_refused():
    assert parse_edited(2, 52, "1")[1] == [
        (2, "column 52 lies between two fields, and must be blank")
    ]

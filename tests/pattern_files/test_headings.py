"""What a heading says besides its column's name is applied, or reported."""

from itertools import product

import numpy as np
import pytest
from advice import attempt, options_in, warning_text
from test_tables import AROUND, UPWARD, WHOLE, flat, gain, table

from sidelobe import PatternFileError, read
from support import close, quietly, silently


def in_radians(decimals):
    return lambda a, e: np.radians([a, e]).round(decimals)


@pytest.mark.parametrize(
    ("heading", "angles"),
    [
        ("Azimuth (CCW),Elevation", lambda a, e: (-a, e)),
        ("azimuth_anticlockwise_deg,elevation_deg", lambda a, e: (-a, e)),
        ("Az [deg counter-clockwise],El (up)", lambda a, e: (-a, e)),
        ("Phi (CW),Theta (0 = zenith)", lambda a, e: (a, 90 - e)),
        ("Azimuth (0-360),Elevation (down positive)", lambda a, e: (a, -e)),
        ("Azimuth,Elevation (+ down)", lambda a, e: (a, -e)),
        ("Azimuth,Depression", lambda a, e: (a, -e)),
        ("Azimuth,Elevation from zenith", lambda a, e: (a, 90 - e)),
        ("Azimuth,Elevation (from the nadir)", lambda a, e: (a, 90 + e)),
        ("Azimuth,Theta (from horizon)", lambda a, e: (a, e)),
        ("Azimuth (arcmin),Elevation (arcsec)", lambda a, e: (60 * a, 3600 * e)),
        ("Azimuth (mRad),Elevation (gon)", lambda a, e: (np.radians(a) * 1000, e / 0.9)),
        *(("azimuth_rad,elevation_rad", in_radians(n)) for n in (2, 3, 4, 7)),
    ],
)
def test_a_unit_a_direction_or_an_origin_is_applied(write, heading, angles):
    rows = ((*angles(a, e), gain(a, e)) for a, e in product(AROUND, UPWARD))
    pattern = silently(read, write(table(f"{heading},dBi", rows), "a.csv"), boresight="x")
    azimuth, elevation, expected = np.transpose(WHOLE)
    close(pattern.gain(azimuth, elevation), expected)


@pytest.mark.parametrize(
    "heading",
    [
        "Az (mils),El",
        "Az (Grad),El",
        "Az (CW negative),El",
        "Az,El (90 = zenith)",
        "Az,El (0=up)",
        "Az,El (- down)",
        "Az,El (CCW)",
        "Az,Elevation (theta)",
    ],
)
def test_anything_else_is_reported_and_changes_nothing(write, heading):
    rows = ((a, e, gain(a, e)) for a, e in product(AROUND, UPWARD))
    pattern, message = attempt(path := write(table(f"{heading},dBi", rows), "a.csv"))
    assert "is not understood" in message
    confirmed = silently(read, path, **dict(options_in(message)))
    assert pattern.gain(30, -30) == confirmed.gain(30, -30) == 9


def test_a_new_heading_keeps_the_unit_and_the_direction(write):
    path = write(table("Angle (arcmin CCW),dBi", ((-60 * a, flat(a)) for a in AROUND)), "a.csv")
    close(silently(read, path, headings="azimuth", single_cut="flat").gain(60), flat(60))


@pytest.mark.parametrize(
    ("corner", "row", "column"),
    [
        ("El (down)/Az (CCW) dBi", np.negative, np.negative),
        ("el/az (rad) dBi", np.radians, np.radians),
        (r"Elevation/deg \ Phi/deg dBi", np.positive, np.negative),
    ],
)
def test_both_names_in_the_corner_of_a_matrix(write, corner, row, column):
    rows = ((row(e), *(gain(a, e) for a in AROUND)) for e in UPWARD)
    text = table(",".join([corner, *map(str, column(AROUND))]), rows)
    close(quietly(read, write(text, "a.csv")).gain([30, 90], [-30, 30]), [9, gain(90, 30)])


def test_the_advice_to_read_two_columns_as_polarizations(write):
    rows = ((a, flat(a) - 25, flat(a)) for a in AROUND)
    path = write(table("azimuth,Horizontal (dBi),Vertical (dBi)", rows), "a.csv")
    (headings,) = (v for _, v in options_in(warning_text(read, path)) if "_pol" in str(v))
    options = {"headings": headings, "polarization": "vertical", "single_cut": "flat"}
    close(silently(read, path, **options).gain(60), flat(60))


@pytest.mark.parametrize(
    ("heading", "angles"), [("azimuth", AROUND), ("azimuth", AROUND[::-1]), ("elevation", UPWARD)]
)
def test_every_angle_twice_is_two_cuts_unless_it_is_a_staircase(write, heading, angles):
    rows = [(a, flat(a) - lower) for a in angles for lower in (0, 9)]
    with pytest.raises(PatternFileError, match="twice with different values"):
        read(write(table(f"{heading},dBi", rows), "a.csv"))
    rows = [(a, -n - lower) for n, a in enumerate(angles) for lower in (0, 1)]
    stairs = quietly(read, write(table(f"{heading},dBi", rows), "a.csv"))
    middle = (angles[2] + angles[3]) / 2
    assert stairs.gain(*((middle, 0) if heading == "azimuth" else (0, middle))) == -3

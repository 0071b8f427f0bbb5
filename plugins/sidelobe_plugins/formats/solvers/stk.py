"""Read and write the external antenna pattern files of STK (Systems Tool Kit).

The header is lines of a keyword and perhaps a value. One keyword gives the type of the pattern.
Most types are a single table after `PatternData`, with one or two angles and a gain in dBi. Theta
is measured from boresight, which is the z axis. The type `ElevationAzimuthCuts` has two cuts
instead, each under its own count.
"""

from dataclasses import replace

import numpy as np

from sidelobe.formats import Cut, PatternData, Samples, TextFile
from sidelobe_plugins.formats._advice import PARTIAL, Option, peak_gain_option, suspect_input
from sidelobe_plugins.formats._parsing import NO_HEADER, Header, to_degrees
from sidelobe_plugins.formats._writing import format_rows, rows_by_theta
from sidelobe_plugins.formats.solvers import _far_field
from sidelobe_plugins.formats.solvers._cursor import Cursor

# The angles of each type of table, in the order of their columns.
_TABLE_TYPES = {
    "symmetricpattern": ("theta",),
    "thetaphipattern": ("theta", "phi"),
    "phithetapattern": ("phi", "theta"),
    "azelpattern": ("azimuth", "elevation"),
    "elazpattern": ("elevation", "azimuth"),
}
_CUT_KEYWORDS = {"numberofelevationdata": "elevation", "numberofazimuthdata": "azimuth"}
# This near to either cut, the usual definitions of azimuth and elevation agree well enough.
_NEAR_CUT_DEG = 15.0

_Headers = dict[str, Header]


def read(file: TextFile) -> list[PatternData]:
    """Read the one pattern of a file."""
    cursor, headers = Cursor(file), _Headers()
    while "patterndata" not in headers:
        is_table_described = _TABLE_TYPES.keys() & headers.keys() and "numberofpoints" in headers
        if cursor.is_at_numbers() and is_table_described:  # the keyword PatternData was left out
            break
        if not _take_keyword(cursor, headers):
            raise cursor.error("the file is truncated: it has no PatternData")
    line, unit = headers.get("angleunits", Header(1, "degrees"))
    if unit not in ("degrees", "radians"):
        raise file.error(line, "AngleUnits must be Degrees or Radians")
    for key, (line, value) in headers.items():
        if value == "linear" and "interpolation" not in key:
            raise file.error(line, "STK's linear gains are not read; export them in dB")
    angle_unit = unit[:3]  # "deg" or "rad"
    if "elevationazimuthcuts" in headers:
        return [_read_two_cuts(cursor, headers, angle_unit)]
    return [_read_table(cursor, headers, angle_unit)]


def _take_keyword(cursor: Cursor, headers: _Headers) -> str:
    """Take a line, add it to `headers` in lower case, and return its keyword."""
    key, value, *_ = [*cursor.take().lower().replace(",", " ").replace(";", " ").split(), "", ""]
    headers[key] = Header(cursor.line, value)
    return key


def _read_table(cursor: Cursor, headers: _Headers, unit: str) -> PatternData:
    """Take the rows of a pattern that is a single table."""
    file = cursor.file
    names = next((names for kind, names in _TABLE_TYPES.items() if kind in headers), None)
    if names is None:
        raise cursor.error("expected a type of pattern, such as ThetaPhiPattern, above this line")
    stated = headers.get("numberofpoints")
    count = cursor.valid_count(file.number(*stated), "points") if stated else None
    has_components = "ieee1979" in headers
    rows = cursor.take_rows(len(names) + (3 if has_components else 1), count)
    if cursor.peek().lower().startswith("end"):
        cursor.take()
    cursor.require_end()
    if len(names) == 2:
        _far_field.require_regular_grid(file, rows)
    else:
        backwards = np.flatnonzero(np.diff(rows.values[:, 0]) <= 0)
        if backwards.size:
            raise file.error(
                int(rows.lines[backwards[0] + 1]),
                "this angle is out of order with the angles above it",
            )
    angles = {name: to_degrees(rows.values[:, i], unit) for i, name in enumerate(names)}
    total, notes = rows.values[:, len(names)], []
    if has_components:
        fields = _far_field.db_to_field(rows.values[:, -3:-1])
        total = _far_field.power_to_db((fields**2).sum(axis=1))
        option = Option("polarization", "total")
        message = (
            f"the two IEEE1979 gains are taken as polarizations, and added; {option} confirms this"
        )
        notes.append(suspect_input(message, option))
    if "theta" in angles:
        data = _far_field.pattern_data(
            angles.get("phi"),
            angles["theta"],
            {"total": total},
            rows.last_line,
            complete=bool(count) or "phi" not in angles,
            quantity="gain",
            notes=notes,
        )
        return replace(data, boresight="z")
    if min(np.abs(values).max() for values in angles.values()) > _NEAR_CUT_DEG:
        option = Option("vertical_origin", "horizon")
        message = (
            "the elevation is read as the angle above the azimuth plane, which may differ from "
            f"STK's rectangular system in directions between the two cuts; {option} confirms this"
        )
        notes.append(suspect_input(message, option))
    samples = Samples(
        angles["azimuth"], angles["elevation"], {"total": total}, rows.last_line, bool(count)
    )
    return PatternData(
        values="dbi", quantity="gain", boresight="x", samples=samples, notes=tuple(notes)
    )


def _read_two_cuts(cursor: Cursor, headers: _Headers, unit: str) -> PatternData:
    """Take the rest of a pattern of the type `ElevationAzimuthCuts`."""
    file, cuts = cursor.file, dict[str, Cut]()
    beams = headers.get("numberofelevationbeams")
    if beams and beams.text != "1":
        raise file.error(beams.line, "STK's cuts of several beams are not read; export one beam")
    while cursor.peek():
        if cursor.is_at_numbers():
            cursor.require_end()  # numbers outside a cut are an error
        key = _take_keyword(cursor, headers)
        if key in _CUT_KEYWORDS:
            rows = cursor.take_rows(2, cursor.valid_count(file.number(*headers[key]), "points"))
            angles, gains = rows.values.T
            if "nogaindatavalue" in headers and file.number(*headers["nogaindatavalue"]) in gains:
                raise cursor.error("the cut that ends here has points marked as having no data")
            cuts[_CUT_KEYWORDS[key]] = Cut(to_degrees(angles, unit), gains, rows.last_line)
    has_own_azimuth = headers.get("azimuthcuttype", NO_HEADER).text == "userazimuthcutdata"
    if "elevation" not in cuts or (has_own_azimuth and "azimuth" not in cuts and not file.partial):
        raise cursor.error("the file is truncated: a cut is missing")
    azimuth, elevation = cuts.get("azimuth"), cuts["elevation"]
    notes = []
    if azimuth is None:
        message = (
            "STK's own azimuth profile is not applied, so the elevation cut is used at every "
            "azimuth; partial=true confirms this"
        )
        notes.append(suspect_input(message, PARTIAL))
    else:
        difference_db = elevation.values.max() - azimuth.values.max()
        if difference_db > 1:
            option = peak_gain_option(elevation.values.max())
            message = (
                f"the azimuth cut is raised by {difference_db:.1f} dB to meet the elevation cut's "
                f"peak; {option} confirms that peak"
            )
            notes.append(suspect_input(message, option))
        azimuth = _with_boresight_sample(azimuth, elevation)
    return PatternData(
        values="dbi", quantity="gain", azimuth=azimuth, elevation=elevation, notes=tuple(notes)
    )


def _with_boresight_sample(azimuth: Cut, elevation: Cut) -> Cut:
    """Add the elevation cut's peak to an azimuth cut that has no sample at boresight.

    Both cuts pass through boresight, so a peak there belongs to both. It is added only if it is
    within 1 dB of the azimuth cut's own maximum.
    """
    angles, gains, peak = azimuth.angles_deg, azimuth.values, elevation.values.argmax()
    if 0 in angles or elevation.angles_deg[peak] or abs(elevation.values[peak] - gains.max()) > 1:
        return azimuth
    return Cut(np.append(angles, 0), np.append(gains, elevation.values[peak]), azimuth.line)


def write(data: PatternData) -> str:
    """Write a `SymmetricPattern` if the gain depends on theta alone, or a `ThetaPhiPattern`."""
    assert data.grid is not None
    thetas, phis, rows = zip(*rows_by_theta(data.grid), strict=True)
    gains = np.array(rows)
    if np.ptp(gains, axis=1).max() < 5e-4:
        kind, count = "SymmetricPattern", len(thetas)
        parts = [format_rows("%.10g %.3f\n", thetas, gains[:, 0])]
    else:
        kind, count = "ThetaPhiPattern", gains.size
        cuts = zip(phis[0], gains.T, strict=True)
        parts = [format_rows("%.10g %.10g %.3f\n", thetas, phi, column) for phi, column in cuts]
    header = f"stk.v.11.0\n{kind}\nAngleUnits Degrees\nNumberOfPoints {count}\nPatternData\n"
    return header + "".join(parts)

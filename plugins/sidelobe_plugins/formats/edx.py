"""Read the `.pat` antenna files of EDX SignalPro.

The first line gives the name, the gain in dBi, and 1 for field values or 2 for relative dB. Rows
of azimuth and value follow, ended by the line `999`. The next line gives the number of vertical
slices and the number of rows in each. A slice is its azimuth, then rows of elevation and value.
"""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

import sidelobe
from sidelobe import Array
from sidelobe.formats import Cut, FileFormat, Grid, PatternData, TextFile, ValueKind
from sidelobe_plugins.formats import _parsing
from sidelobe_plugins.formats._advice import PARTIAL, invalid_file, suspect_input

_HEADER = re.compile(
    r"(?P<name>['‘].*['’]|[^\d'-][^,;]*)[\s,;]+(?P<gain>[-+]?\d+(?:[.,]\d+)?)[\s,;]+(?P<kind>[12])"
)
_END_OF_AZIMUTHS = re.compile(r"999([.,]0*)?")
_VALUE_KINDS: dict[str, ValueKind] = {"1": "field", "2": "relative"}

_NumberedLines = list[tuple[int, str]]


class Edx(FileFormat):
    """EDX: an azimuth cut, then vertical slices at given azimuths."""

    name = "edx"
    suffixes = (".pat",)
    self_contained = True

    def detect(self, file: TextFile) -> bool:
        """Return whether the content looks like an EDX file."""
        _, header = _find_header(file)
        if header is None:
            return False
        # A name without quotes is too weak a sign by itself.
        return file.path.suffix.lower() in self.suffixes or header["name"].startswith(("'", "‘"))

    def read(self, file: TextFile) -> list[PatternData]:
        """Return the one pattern of the file."""
        header_line, header = _find_header(file)
        if header is None:
            raise file.error(
                1,
                "expected the antenna's name in quotes, its gain in dBi, and then 1 for field "
                "values or 2 for dB",
            )
        body = [(line, text) for line, text in file.lines() if line > header_line]
        end = next(
            (index for index, (_, text) in enumerate(body) if _END_OF_AZIMUTHS.fullmatch(text)),
            None,
        )
        if not body[:end]:
            raise file.error(header_line, "the file is truncated: it has no azimuth rows")
        azimuth = _read_cut(file, body[:end])
        data = PatternData(values=_VALUE_KINDS[header["kind"]], azimuth=azimuth)
        if end is None:
            if np.ptp(azimuth.angles_deg) <= 180 and not file.partial:
                message = "the file is truncated; partial=true reads the rows that it has"
                raise file.error(azimuth.line, invalid_file(message, PARTIAL))
            message = (
                "the file ends before the line 999, so it has no vertical slices; partial=true "
                "confirms this"
            )
            data = replace(data, notes=(suspect_input(message, PARTIAL),))
        else:
            slices = _read_slices(file, body[end + 1 :])
            if len(slices) == 1:
                data = replace(data, elevation=next(iter(slices.values())))
            elif slices:
                grid = _grid_from_slices(azimuth, slices, is_field=data.values == "field")
                data = replace(data, azimuth=None, grid=grid)
        gain_dbi = file.number(header_line, header["gain"])
        return [replace(data, name=header["name"].strip("'‘’"), max_gain_dbi=gain_dbi)]


def _find_header(file: TextFile) -> tuple[int, re.Match[str] | None]:
    """Return the line number and the parts of the header, if the first ten lines hold one."""
    for line, text in islice(file.lines(), 10):
        match = _HEADER.fullmatch(text[:200])
        if match:
            return line, match
    return 0, None


def _read_cut(file: TextFile, lines: _NumberedLines) -> Cut:
    rows = [_parsing.parse_row(file, line, text) for line, text in lines]
    _parsing.require_distinct_angles(file, rows)
    return _parsing.cut_from_rows(rows)


def _read_slices(file: TextFile, lines: _NumberedLines) -> dict[float, Cut]:
    """Read the lines after `999`, and return each vertical slice by its azimuth."""
    if not lines:
        return {}
    first_line, last_line = lines[0][0], lines[-1][0]
    slice_count, row_count = file.numbers(*lines[0], 2)
    if min(slice_count, row_count) < 0 or slice_count % 1 or row_count % 1:
        raise file.error(
            first_line,
            "expected the number of vertical slices, and the number of rows in each slice",
        )
    declared = slice_count * (row_count + 1) if row_count else 0
    if len(lines) - 1 != declared:
        found = f"it has {len(lines) - 1} lines of slices, but {declared:g} are declared"
        raise file.error(last_line, f"the file is truncated or too long: {found}")
    slices = {}
    for start in range(1, len(lines), int(row_count) + 1):
        cut = _read_cut(file, lines[start + 1 : start + 1 + int(row_count)])
        if slice_count > 1 and np.abs(cut.angles_deg).max() > 90:
            raise file.error(cut.line, "the elevations of a slice must lie from -90° to 90°")
        (azimuth_deg,) = file.numbers(*lines[start], 1)
        slices[azimuth_deg % 360] = cut
    return slices


def _grid_from_slices(azimuth_cut: Cut, slices: dict[float, Cut], is_field: bool) -> Grid:
    """Combine the azimuth cut with several vertical slices.

    The azimuth cut sets the level at each azimuth. The slices set the shape in elevation, which
    is interpolated in dB between their azimuths.
    """

    def interpolate_db(cut: Cut, angles: Array, period: float | None = None) -> Array:
        values = 20 * np.log10(np.maximum(cut.values, 1e-5)) if is_field else cut.values
        order = np.argsort(cut.angles_deg)
        levels: Array = np.interp(angles, cut.angles_deg[order], values[order], period=period)
        return levels

    slice_azimuths = np.array(list(slices))
    azimuths = np.unique(np.append(azimuth_cut.angles_deg % 360, slice_azimuths))
    elevations = np.unique(np.concatenate([cut.angles_deg for cut in slices.values()]))
    levels = interpolate_db(azimuth_cut, azimuths, period=360)
    shapes = np.array([interpolate_db(cut, elevations) for cut in slices.values()])
    # The azimuth cut already holds the level of each slice at the elevation of the beam, so every
    # slice is normalised to 0 dB at that elevation.
    main_slice = shapes[interpolate_db(azimuth_cut, slice_azimuths, period=360).argmax()]
    shapes -= shapes[:, [main_slice.argmax()]]
    grid = np.array([np.interp(azimuths, slice_azimuths, row, period=360) for row in shapes.T])
    grid = np.minimum(grid + levels, levels.max())
    return Grid(azimuths, elevations, 10 ** (grid / 20) if is_field else grid)


@sidelobe.hookimpl
def sidelobe_formats() -> list[type[FileFormat]]:
    """Register the format."""
    return [Edx]

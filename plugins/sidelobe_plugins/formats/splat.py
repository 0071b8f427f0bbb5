"""Read the pair of `.az` and `.el` files that SPLAT! and Signal Server use for an antenna.

Both hold rows of angle and relative field, from 0 to 1. The first line of the `.az` file is the
rotation of the antenna. The first line of the `.el` file is the mechanical tilt, and the bearing
towards which the antenna is tilted. Vertical angles grow downward. The user names either file, and
the other is looked for beside it.
"""

import re
from itertools import islice

import numpy as np

import sidelobe
from sidelobe.formats import Cut, FileFormat, Grid, PatternData, TextFile
from sidelobe_plugins.formats import _parsing
from sidelobe_plugins.formats._advice import PARTIAL, invalid_file, suspect_input

# How an azimuth file starts: a rotation, and then rows of angle and field from 0° on.
_AZIMUTH_FILE = re.compile(
    r"-?\d[\d.,]*\n0[.,0]*[ \t]+[01]\S*(\n\d[\d.,]*[ \t]+[01]([.,]\d*)?){18}"
)


class Splat(FileFormat):
    """SPLAT!: an .az and an .el file of field values, each headed by its mounting."""

    name = "splat"
    suffixes = (".az", ".el")
    self_contained = True

    def detect(self, file: TextFile) -> bool:
        """Return whether the content looks like a SPLAT! file."""
        texts = [text for _, text in islice(file.lines(), 20)]
        if file.path.suffix.lower() in self.suffixes:
            return any(map(_parsing.is_numeric, texts))
        return bool(_AZIMUTH_FILE.fullmatch("\n".join(texts)))

    def read(self, file: TextFile) -> list[PatternData]:
        """Return one pattern from the `.az` file and the `.el` file."""
        other_suffix = ".az" if file.path.suffix.lower() == ".el" else ".el"
        other = file.companion(other_suffix)
        azimuth_file, elevation_file = (file, other) if other_suffix == ".el" else (other, file)
        azimuth = elevation = grid = None
        if azimuth_file is not None:
            (rotation_deg,), cut = _read_cut(azimuth_file, header_numbers=1, min_last_deg=181)
            azimuth = Cut(cut.angles_deg + rotation_deg % 360, cut.values, cut.line)
        if elevation_file is not None:
            header, elevation = _read_cut(elevation_file, header_numbers=2, min_last_deg=85)
            if np.abs(elevation.angles_deg).max() > 90:
                raise elevation_file.error(
                    elevation.line, "the elevation angles must lie from -90° to 90°"
                )
            tilt_deg, tilt_bearing_deg = header
            if tilt_deg:
                grid = _tilted_grid(azimuth, elevation, tilt_deg, tilt_bearing_deg)
                azimuth = elevation = None
        notes = []
        if other is None:
            missing = file.path.with_suffix(other_suffix).name
            message = f"{missing} is missing, so only one cut is used; partial=true confirms this"
            notes.append(suspect_input(message, PARTIAL))
        data = PatternData(
            values="field",
            vertical_direction="down",
            azimuth=azimuth,
            elevation=elevation,
            grid=grid,
            notes=tuple(notes),
        )
        return [data]


def _read_cut(file: TextFile, header_numbers: int, min_last_deg: float) -> tuple[list[float], Cut]:
    """Return the numbers of the first line, and the cut, which must reach `min_last_deg`."""
    lines = _parsing.lines_below_title(file)
    if len(lines) < 3:
        raise file.error(lines[-1][0] if lines else 1, "the file is truncated: it has no cut")
    header = file.numbers(*lines[0], header_numbers)
    rows = [_parsing.parse_row(file, line, text) for line, text in lines[1:]]
    _parsing.require_distinct_angles(file, rows)
    cut = _parsing.cut_from_rows(rows)
    if cut.angles_deg.max() < min_last_deg and not file.partial:
        message = "the cut is truncated; partial=true reads the rows that it has"
        raise file.error(cut.line, invalid_file(message, PARTIAL))
    return header, cut


def _tilted_grid(azimuth: Cut | None, elevation: Cut, tilt_deg: float, towards_deg: float) -> Grid:
    """Multiply the two cuts, with the antenna tilted down towards the bearing `towards_deg`."""
    bearings, depressions = np.arange(360.0), np.arange(-900, 901) / 10
    untilted = depressions[:, None] - tilt_deg * np.cos(np.radians(bearings - towards_deg))
    order = np.argsort(elevation.angles_deg)
    field = np.interp(untilted, elevation.angles_deg[order], elevation.values[order])
    if azimuth is not None:
        field *= np.interp(bearings, azimuth.angles_deg, azimuth.values, period=360)
    return Grid(bearings, depressions, field)


@sidelobe.hookimpl
def sidelobe_formats() -> list[type[FileFormat]]:
    """Register the format."""
    return [Splat]

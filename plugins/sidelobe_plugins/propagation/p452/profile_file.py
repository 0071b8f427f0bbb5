"""The reader of the CSV file that gives P.452 the terrain profile of one path.

The first row has headings that name the columns and their units, such as "distance (km)". Distance
and height are required. Ground cover and the radio-climatic zone are optional.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sidelobe import Array
from sidelobe.formats import TextFile
from sidelobe_plugins.propagation.p452.climate import COASTAL, INLAND, SEA, ZONE_CODES

_HEADINGS_HINT = "such as 'distance (km), height (m)'"
# The words that identify each kind of column. The first kind that matches is used, so the heading
# "ground cover height" is cover.
_HEADING_WORDS = {
    "zone": {"zone", "zones"},
    "cover": {"cover", "clutter"},
    "distance": {"d", "dist", "distance", "range"},
    "height": {"h", "height", "elevation", "elev", "altitude", "alt", "ground", "terrain"},
    "unused": {"lat", "latitude", "lon", "long", "longitude", "id", "point", "name", "note"},
}
_METRES_PER_UNIT = {
    **dict.fromkeys(("m", "metres", "meters"), 1.0),
    **dict.fromkeys(("km", "kilometres", "kilometers"), 1000.0),
    **dict.fromkeys(("ft", "feet"), 0.3048),
    **dict.fromkeys(("mi", "miles"), 1609.344),
}
_ZONE_SPELLINGS = {
    "a1": COASTAL,
    "a2": INLAND,
    "b": SEA,
    "1": COASTAL,
    "2": INLAND,
    "3": SEA,
    **ZONE_CODES,
}
_RANGES_M = {"distance": (0, 2e7), "height": (-500, 9000), "cover": (0, 300)}


@dataclass(frozen=True)
class ProfileFile:
    """The points of a profile, in order from the transmitter to the receiver."""

    distance_m: Array
    height_m: Array
    cover_m: Array | None
    zones: Array | None


def read_profile(path: Path) -> ProfileFile:
    """Read and check a profile file. Raise `PatternFileError`, with the line, for a fault."""
    file = TextFile(path)
    if "{begin of profile}" in file.text.lower():
        raise file.error(
            None,
            "the file is in the databank format of ITU-R Study Group 3, which Sidelobe does not "
            f"read; copy the rows of its profile to a CSV file with headings, {_HEADINGS_HINT}",
        )
    rows = [(line, cells) for line, cells in file.rows() if not cells[0].startswith("#")]
    if len(rows) < 4:
        raise file.error(None, f"a profile needs headings, {_HEADINGS_HINT}, and 3 points or more")
    columns = _parse_headings(file, *rows[0])
    points = [_parse_point(file, line, cells, columns) for line, cells in rows[1:]]
    values = {kind: np.array([point[kind] for point in points]) for kind in points[0]}
    if values["distance"][0] != 0:
        raise file.error(
            rows[1][0], "the first point is the transmitter, so its distance must be 0"
        )
    for index in np.flatnonzero(np.diff(values["distance"]) < 1e-6):
        raise file.error(rows[index + 2][0], "the distance must grow from each point to the next")
    return ProfileFile(
        values["distance"], values["height"], values.get("cover"), values.get("zone")
    )


def _parse_headings(file: TextFile, line: int, headings: list[str]) -> list[tuple[str, float]]:
    """Return the kind of each column, and the length of its unit in metres."""
    if file.delimiter is None:
        # The cells were split at spaces, so rejoin each name with its unit in brackets.
        headings = re.findall(r"\S+(?: [(\[]\w+[)\]])?", " ".join(headings))
    columns: list[tuple[str, float]] = []
    for heading in headings:
        words = set(re.findall(r"[a-z]+", heading.lower()))
        kind = next((kind for kind, names in _HEADING_WORDS.items() if names & words), None)
        if kind is None and heading:
            raise file.error(
                line,
                f"{heading[:40]!r} is not a heading for distance, height, ground cover or zone; "
                f"start with headings {_HEADINGS_HINT}",
            )
        units = {_METRES_PER_UNIT[word] for word in words if word in _METRES_PER_UNIT}
        if kind in _RANGES_M:
            if len(units) != 1:
                raise file.error(line, f"{heading[:40]!r} needs one unit: m, km, ft or mi")
            if kind in dict(columns):
                raise file.error(line, f"two columns give the {kind}; keep only one")
        columns.append((kind or "unused", units.pop() if units else 1.0))
    for kind in ("distance", "height"):
        if kind not in dict(columns):
            raise file.error(line, f"no column gives the {kind}; use headings {_HEADINGS_HINT}")
    return columns


def _parse_point(
    file: TextFile, line: int, cells: list[str], columns: list[tuple[str, float]]
) -> dict[str, float]:
    """Return the values in one row by kind of column: lengths in metres, and the zone code."""
    if len(cells) > len(columns):
        raise file.error(line, f"this row has {len(cells)} cells under {len(columns)} headings")
    point: dict[str, float] = {}
    for (kind, unit_m), cell in zip(columns, cells + [""] * len(columns), strict=False):
        if kind == "unused":
            continue
        if not cell:
            raise file.error(line, f"the {kind} is missing")
        if kind == "zone":
            if cell.lower() not in _ZONE_SPELLINGS:
                choices = "coastal (A1, 1), inland (A2, 2) or sea (B, 3)"
                raise file.error(line, f"{cell[:40]!r} is not a zone; use {choices}")
            if (
                point.setdefault(kind, _ZONE_SPELLINGS[cell.lower()])
                != _ZONE_SPELLINGS[cell.lower()]
            ):
                raise file.error(line, "the zone columns disagree; keep only one of them")
            continue
        value = file.number(line, cell) * unit_m
        low_m, high_m = _RANGES_M[kind]
        if not low_m <= value <= high_m:
            raise file.error(line, f"a {kind} of {value:g} m is outside {low_m:g} to {high_m:g} m")
        point[kind] = value
    return point

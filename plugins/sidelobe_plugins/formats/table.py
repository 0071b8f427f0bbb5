"""CSV and TSV."""

from itertools import islice
from typing import Any

import numpy as np

import sidelobe
from sidelobe import Array
from sidelobe.formats import Cut, FileFormat, PatternData, TextFile
from sidelobe_plugins.formats import _parsing
from sidelobe_plugins.formats._cells import SEARCH_ROWS, Table, is_data, read_table
from sidelobe_plugins.formats._columns import Column, columns_of, gain_columns, kind_of
from sidelobe_plugins.formats._headings import ANGLES

_MAX_PATTERNS = 1000


class Csv(FileFormat):
    """A table of angle and gain, of azimuth, elevation and gain, or a matrix of gains."""

    name = "csv"
    suffixes = (".csv",)
    generic = True
    holds_grid = True
    separator = ","

    def detect(self, file: TextFile) -> bool:
        return any(is_data(cells) for _, cells in islice(file.rows(), SEARCH_ROWS))

    def read(self, file: TextFile) -> list[PatternData]:
        table = read_table(file)
        columns = columns_of(file, table)
        keys = [column for column in columns if column[0].role in ("label", "frequency")]
        if not keys:
            return [_pattern(file, table, columns)]
        groups, member = np.unique([values for _, values in keys], axis=1, return_inverse=True)
        if groups.shape[1] > min(len(table.body) / 2, _MAX_PATTERNS):
            raise file.error(table.header_line, "its rows have too many names or frequencies")
        entries = []
        for index, group in enumerate(groups.T):
            identity: dict[str, Any] = {}
            for (heading, _), value in zip(keys, group, strict=True):
                if heading.role == "label":
                    identity["name"] = table.labels[int(value)]
                else:
                    unit = next(iter(heading.words & {"ghz", "mhz", "khz", "hz"}), "")
                    identity["frequency_ghz"] = _parsing.frequency_ghz(f"{value:f} {unit}")
            own = [(heading, values[member.ravel() == index]) for heading, values in columns]
            entries.append(_pattern(file, table, own, **identity))
        return entries

    def write(self, data: PatternData) -> str:
        grid = data.grid
        assert grid is not None
        layers = {"gain_dbi": grid.values, "cross_polar_gain_dbi": grid.cross_polar_values}
        present = {name: layer for name, layer in layers.items() if layer is not None}
        row = self.separator.join(["%.10g", "%.10g"] + ["%.3f"] * len(present)) + "\n"
        parts = [self.separator.join(["azimuth_deg", "elevation_deg", *present]) + "\n"]
        for index, elevation in enumerate(grid.elevation_deg):
            columns = [grid.azimuth_deg, np.full(grid.azimuth_deg.shape, elevation)]
            cells = np.transpose(columns + [layer[index] for layer in present.values()])
            parts.append(row * len(cells) % tuple(cells.ravel().tolist()))
        return "".join(parts)


class Tsv(Csv):
    """The same table, separated by tabs."""

    name = "tsv"
    suffixes = (".tsv",)
    separator = "\t"


def _pattern(file: TextFile, table: Table, columns: list[Column], **fields: Any) -> PatternData:
    notes: list[str] = []
    gains = gain_columns(file, table, columns)
    angles = {heading.role: values for heading, values in columns if heading.role in ANGLES}
    layers, first_angle = [values for _, values in gains.values()], next(iter(angles.values()))
    planes = next((values for heading, values in columns if heading.role == "plane"), None)
    if len({plane for _, plane in gains}) > 1 or (len(angles) == 1 and planes is None):
        for (cross_polar, plane), (_, values) in gains.items():
            plane = plane or ("elevation" if set(angles) == {"elevation"} else "azimuth")
            cut = Cut(angles.get(plane, first_angle), values, table.last_line)
            fields[("cross_polar_" if cross_polar else "") + plane] = cut
    elif planes is not None and len(angles) == 1:
        names_vertical = np.array([label[:1].lower() in ("v", "e") for label in table.labels])
        up = names_vertical[planes.astype(int)]
        fields |= _cuts(table, layers, azimuth=(first_angle, ~up), elevation=(first_angle, up))
    else:
        fields |= _two_angles(file, table, angles, layers, notes)
    kind = kind_of(gains, notes)
    return PatternData(values=kind, notes=tuple(notes), **fields)


def _cuts(table: Table, layers: list[Array], **planes: tuple[Array, Any]) -> dict[str, Cut]:
    return {
        prefix + plane: Cut(angles[rows], layer[rows], table.last_line)
        for plane, (angles, rows) in planes.items()
        for prefix, layer in zip(("", "cross_polar_"), layers, strict=False)
        if np.ptp(angles[rows] if rows.any() else [0])
    }


def _two_angles(
    file: TextFile, table: Table, angles: dict[str, Array], layers: list[Array], notes: list[str]
) -> dict[str, Any]:
    azimuths = angles.get("azimuth", angles.get("phi", angles.get("angle")))
    elevations = angles.get("elevation", angles.get("theta"))
    if azimuths is None or elevations is None:
        raise file.error(table.header_line, "head the angles azimuth_deg and elevation_deg")
    fields: dict[str, Any] = {}
    if "elevation" not in angles:
        is_polar = elevations.min() >= 0 or np.abs(elevations).max() > 90
        fields["vertical_origin"] = "zenith" if is_polar else "horizon"
        fields["azimuth_direction"] = "anticlockwise" if "phi" in angles else "clockwise"
        notes.append(
            f"theta is read from the {fields['vertical_origin']}, and azimuth as "
            f"{fields['azimuth_direction']}; vertical_origin=... and azimuth_direction=... set it"
        )
        if is_polar and elevations.min() < 0:
            azimuths, elevations, layers = _unfolded(azimuths, elevations, layers)
    level, upright = elevations == _commonest(elevations), azimuths == _commonest(azimuths)
    if (level | upright).all():
        cuts = _cuts(table, layers, azimuth=(azimuths, level), elevation=(elevations, upright))
        return fields | cuts
    return fields | {"grid": _parsing.grid_of(file, table.last_line, azimuths, elevations, *layers)}


def _unfolded(phi: Array, theta: Array, layers: list[Array]) -> tuple[Array, Array, list[Array]]:
    """A negative theta lies in the opposite half-plane, and the pole in both."""
    rows = np.append(np.arange(theta.size), np.flatnonzero(theta == 0))
    opposite = np.append(theta < 0, np.ones(rows.size - theta.size, bool))
    phi, theta = ((phi[rows] + 180 * opposite) % 360).round(9), np.abs(theta[rows])
    _, first = np.unique([phi, theta], axis=1, return_index=True)
    return phi[first], theta[first], [layer[rows][first] for layer in layers]


def _commonest(values: Array) -> float:
    distinct, counts = np.unique(values, return_counts=True)
    return float(distinct[counts.argmax()])


@sidelobe.hookimpl
def sidelobe_formats() -> list[type[FileFormat]]:
    return [Csv, Tsv]

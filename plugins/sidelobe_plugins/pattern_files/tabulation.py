"""One entry of a file as a table, which every pattern with the same options shares."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sidelobe import Array, ParameterError
from sidelobe._contracts.access import build_quietly
from sidelobe.formats import PatternData, TextFile
from sidelobe.geometry import peak_of
from sidelobe.plugin import warnings_of
from sidelobe_plugins.pattern_files import suspects
from sidelobe_plugins.pattern_files.coverage import Coverage
from sidelobe_plugins.pattern_files.frames import Frame, nearest_axis
from sidelobe_plugins.pattern_files.interpretation import to_arrays
from sidelobe_plugins.pattern_files.planes import LOWERED
from sidelobe_plugins.pattern_files.polarization import Components
from sidelobe_plugins.pattern_files.sphere import samples_to_arrays
from sidelobe_plugins.pattern_files.tabulated import Tabulated
from sidelobe_plugins.pattern_files.values import ABSOLUTE_KINDS, co_polar_values, settle_kind

_OVERRIDES = ("values", "azimuth_direction", "vertical_direction", "vertical_origin", "boresight")
_AS_HIGH_AS_PEAK_DB = 0.1


@dataclass(frozen=True, kw_only=True)
class Shaping:
    """The options of a `file` pattern on which its table depends."""

    values: str | None
    azimuth_direction: str | None
    vertical_direction: str | None
    vertical_origin: str | None
    boresight: str | None
    roll_deg: float | None
    polarization: str | None
    repeats: str | None
    method: str
    single_cut: str | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Tabulation:
    """Gains in the file's own frame and at its own level."""

    table: Tabulated
    frame: Frame
    kind: str
    mean_db: float | None
    """Of the total gain, if the file covers the sphere."""
    notes: list[str]
    doubts_about_level: list[str]
    """They apply where relative values are added to the peak gain as they stand."""

    @property
    def is_absolute(self) -> bool:
        """Whether the table is in dBi."""
        return self.kind in ABSOLUTE_KINDS


def tabulate(
    file: TextFile, data: PatternData, is_table: bool, shaping: Shaping, has_level: bool
) -> Tabulation:
    """`has_level` says that an option fixes the absolute level."""
    given: dict[str, Any] = {name: getattr(shaping, name) for name in _OVERRIDES}
    if (data.values, shaping.values) == ("linear", "power"):
        del given["values"]
    data = replace(data, **{name: value for name, value in given.items() if value})
    notes, frame = (
        [str(note) for note in data.notes],
        Frame(data.boresight or "x", shaping.roll_deg or 0.0),
    )
    kind = settle_kind(file, data, has_level, notes)
    complete = bool(data.samples and data.samples.complete)
    coverage = Coverage(file, notes, is_table or bool(data.samples), complete)
    mean_db = None
    try:
        if data.samples:
            components = Components(file, data, kind, frame)
            layers = components.layers(shaping.polarization, notes)
            arrays = whole = samples_to_arrays(data, layers, shaping.repeats, coverage, notes)
            is_scaled = file.options.get("quantity") == "directivity"
            if components.chosen != "total" and (data.quantity or is_scaled):
                if (total := components.total()) is not None:
                    silent = Coverage(file, [], True, complete)
                    whole = samples_to_arrays(data, [total], shaping.repeats, silent, [])
                elif is_scaled:
                    notes.append(
                        f"its directivity is found as if the {components.chosen} part were all "
                        "that it radiates; normalize=true confirms this"
                    )
        else:
            arrays = whole = to_arrays(data, kind, coverage)
        if coverage.is_whole and "gain_dbi" in whole:
            mean_db = _mean_db(whole["azimuth_deg"], whole["elevation_deg"], whole["gain_dbi"])
        table = build_quietly(
            Tabulated, arrays | {"method": shaping.method, "single_cut": shaping.single_cut}
        )
        notes += suspects.doubts_about_shape(arrays)
    except ParameterError as error:
        raise file.error(None, str(error).removeprefix("tabulated: ")) from None
    if data.samples and data.vertical_origin == "zenith" and not data.boresight:
        notes += _doubts_about_axis(table)
    doubts = []
    if kind not in ABSOLUTE_KINDS and (raw := co_polar_values(data)).size:
        highest = max(v.max() for k, v in arrays.items() if "gain" in k and "cross" not in k)
        doubts = list(suspects.doubts_about_values(raw, kind, highest, table.peak_gain_dbi))
    # A doubt about the level already says that the vertical cut is low, and names its option.
    notes += [n.message for n in warnings_of(table) if not (doubts and LOWERED in n.message)]
    return Tabulation(
        table=table,
        frame=frame,
        kind=kind,
        mean_db=mean_db,
        notes=notes,
        doubts_about_level=doubts,
    )


def _doubts_about_axis(table: Tabulated) -> list[str]:
    peak = peak_of(table)
    axis = nearest_axis(peak.azimuth_deg, peak.elevation_deg)
    if axis == "x" or table.gain(0, 0) > peak.gain_dbi - _AS_HIGH_AS_PEAK_DB:
        return []
    return [
        f"x is taken as its boresight, but its peak is nearest the {axis} axis; boresight={axis} "
        "points that axis forward, and boresight=x keeps the file's axes"
    ]


def _mean_db(azimuths: Array, elevations: Array, gains: Array) -> float:
    """The mean over the sphere, by the trapezoid rule."""
    across, upward = np.argsort(azimuths), np.argsort(elevations)
    gaps = np.diff(azimuths[across], append=azimuths.min() + 360)
    widths, bands = np.empty(azimuths.size), np.empty(elevations.size)
    widths[across] = gaps + np.roll(gaps, 1)
    rising = np.radians(elevations[upward])
    edges = np.r_[-np.pi / 2, (rising[1:] + rising[:-1]) / 2, np.pi / 2]
    bands[upward] = np.diff(edges) * np.cos(rising) + 1e-30
    highest = gains.max()
    power = np.array([10 ** ((row - highest) / 10) @ widths for row in gains])
    return float(highest + 10 * np.log10(power @ bands / (widths.sum() * bands.sum())))

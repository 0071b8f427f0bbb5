"""Choose and draw the antenna patterns of the report, with one plot for antennas that look alike.

A register often has hundreds of antennas that differ only by their frequency, or by a fraction of
a decibel. Two antennas share a plot if they have the same pattern, and each plotted cut of one is
within `TOLERANCE_DB` of the other's. On a steep slope, a shift of less than a pixel changes the
gain by many decibels, so the cuts may also be shifted sideways by about one pixel.

Each antenna is compared with the one that is drawn for a group, and not with the group's other
members. So a long series of small steps cannot join antennas that are far apart.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from sidelobe import AntennaPattern, Array
from sidelobe.plugin import format_value
from sidelobe.toolkit import Standing
from sidelobe_plugins.analysis.cuts import PLANES, Angles, BeamCut, main_beam
from sidelobe_plugins.studies.report.charts import Chart, Series, padded_range

TOLERANCE_DB = 1.0

_BINS_PER_DEG = 2.5  # a bin is about half a pixel wide
_BIN_ANGLES_DEG = np.arange(-180 * _BINS_PER_DEG, 180 * _BINS_PER_DEG + 1) / _BINS_PER_DEG
_SHIFT_BINS = 2
_DYNAMIC_RANGE_DB = 80
_SAMPLES_PER_DEG = 20

# These limits keep the page small, and quick to write for a large register.
_MAX_COMPARISONS = 500
_MAX_GROUPS = 24
_MAX_PLOTS = 12
_MAX_FURTHER_PLOTS = 6
_MAX_VALUES_LISTED = 3


class _Directions(NamedTuple):
    """The directions that are sampled along one cut, and the first sample of each bin."""

    azimuth_deg: Angles
    elevation_deg: Angles
    bin_starts: NDArray[np.intp]


def _directions_through_beam(antenna: AntennaPattern) -> list[_Directions]:
    """Return the directions of the azimuth cut and the elevation cut through the main beam."""
    beam, directions = main_beam(antenna), []
    for plane in PLANES:
        cut = BeamCut(plane, beam.azimuth_deg, beam.elevation_deg)
        angles_deg = cut.sample_angles(_SAMPLES_PER_DEG)
        bin_starts = np.searchsorted(angles_deg, _BIN_ANGLES_DEG - 1e-6)
        directions.append(_Directions(*cut.directions(angles_deg), bin_starts))
    return directions


class _Cuts(NamedTuple):
    """The plotted gains of an antenna in dBi, with a row for each plane."""

    directions: list[_Directions]
    gain_dbi: Array
    lowest_dbi: Array
    """The lowest gain that a similar antenna may have at each angle."""
    highest_dbi: Array

    @classmethod
    def of(cls, antenna: AntennaPattern, directions: list[_Directions]) -> "_Cuts":
        # Keeping only the highest gain in each bin shows narrow lobes in a small file.
        rows = [
            np.maximum.reduceat(antenna.gain(azimuth_deg, elevation_deg), bin_starts)
            for azimuth_deg, elevation_deg, bin_starts in directions
        ]
        gain_dbi = np.maximum(rows, antenna.peak_gain_dbi - _DYNAMIC_RANGE_DB)
        padded = np.pad(gain_dbi, ((0, 0), (_SHIFT_BINS, _SHIFT_BINS)), "edge")
        shifted = sliding_window_view(padded, gain_dbi.shape[1], axis=1)
        lowest_dbi = shifted.min(axis=1) - TOLERANCE_DB
        return cls(directions, gain_dbi, lowest_dbi, shifted.max(axis=1) + TOLERANCE_DB)

    def surrounds(self, other: "_Cuts") -> bool:
        """Return whether the other cuts stay within the tolerance of these."""
        gain_dbi = other.gain_dbi
        return bool(((self.lowest_dbi <= gain_dbi) & (gain_dbi <= self.highest_dbi)).all())


@dataclass
class AntennaGroup:
    """Antennas that share one plot. The first is the most used, and is the one that is drawn."""

    cuts: _Cuts
    antennas: list[AntennaPattern] = field(default_factory=list)
    users: dict[str, None] = field(default_factory=dict)
    """The names of the stations, populations and constellations that use them, in order."""

    def looks_like(self, antenna: AntennaPattern) -> bool:
        """Return whether this group's plot also shows another antenna of the same pattern."""
        # Using the directions of this plot saves the slow search for the other antenna's beam.
        cuts = _Cuts.of(antenna, self.cuts.directions)
        return self.cuts.surrounds(cuts) and cuts.surrounds(self.cuts)

    def chart(self) -> Chart:
        """Chart the gain in the azimuth and elevation cuts through the main beam."""
        antenna = self.antennas[0]
        series = [
            Series(plane, _BIN_ANGLES_DEG, gain_dbi, "line" if plane == "azimuth" else "dashed")
            for plane, gain_dbi in zip(PLANES, self.cuts.gain_dbi, strict=True)
        ]
        low_dbi, high_dbi = padded_range(list(self.cuts.gain_dbi), 10)
        peak_dbi = antenna.peak_gain_dbi
        y_range = max(low_dbi, peak_dbi - _DYNAMIC_RANGE_DB), min(high_dbi, peak_dbi + 5)
        paths = {str(each.parameters.get("path", "")) for each in self.antennas}
        file_name = Path(paths.pop()).name if len(paths) == 1 else ""
        name = file_name or antenna.name
        title = f"{name}, with a peak gain of {peak_dbi:.1f} dBi"
        x_label = "Angle in the antenna's own frame (°)"
        return Chart(title, x_label, "Gain (dBi)", series, (-180, 180), y_range)

    def parameters(self) -> dict[str, list[str]]:
        """Return the values of each parameter as text. Different numbers become one range."""
        values_by_key: dict[str, list[object]] = {}
        for antenna in self.antennas:
            for key, value in antenna.parameters.items():
                values_by_key.setdefault(key, []).append(value)
        return {key: _describe_values(values) for key, values in values_by_key.items()}


def _describe_values(values: list[object]) -> list[str]:
    numbers = [each for each in values if isinstance(each, float) or type(each) is int]
    if len(numbers) == len(values):
        return [" to ".join(dict.fromkeys(map(format_value, (min(numbers), max(numbers)))))]
    texts = list(dict.fromkeys(map(format_value, values)))
    others = len(texts) - _MAX_VALUES_LISTED
    return [*texts[:_MAX_VALUES_LISTED], f"{others} more"] if others > 0 else texts


def groups_to_plot(
    antennas: Sequence[tuple[AntennaPattern, list[str]]], important_users: Collection[str]
) -> list[AntennaGroup]:
    """Group the antennas, each of which comes with its users. Return the most used groups first.

    A few further groups are plotted for `important_users`, however little they are used.
    """

    def is_important(users: Collection[str]) -> bool:
        return any(name in important_users for name in users)

    by_use = sorted(antennas, key=lambda entry: -len(entry[1]))
    important = [entry for entry in by_use if is_important(entry[1])][:_MAX_PLOTS]
    groups = _group_similar(by_use, {id(antenna) for antenna, _ in important})
    groups.sort(key=lambda group: -len(group.users))
    further_groups = [group for group in groups[_MAX_PLOTS:] if is_important(group.users)]
    return groups[:_MAX_PLOTS] + further_groups[:_MAX_FURTHER_PLOTS]


def _group_similar(
    antennas: Sequence[tuple[AntennaPattern, list[str]]], always_grouped: Collection[int]
) -> list[AntennaGroup]:
    """Put each antenna into the first group whose plot looks like its own, or into a new group.

    Once the limits on the work are reached, an antenna is left out unless its `id` is in
    `always_grouped`.
    """
    groups_by_source: dict[tuple[str, ...], list[AntennaGroup]] = {}
    all_groups: list[AntennaGroup] = []
    comparisons = 0
    for antenna, users in antennas:
        is_optional = id(antenna) not in always_grouped
        if is_optional and comparisons >= _MAX_COMPARISONS:
            continue
        # The caption of a plot names one source and one basis.
        source = antenna.name, antenna.reference, Standing.of(antenna).describe_basis()
        groups, group = groups_by_source.setdefault(source, []), None
        comparisons += 1
        for candidate in groups:
            if abs(candidate.antennas[0].peak_gain_dbi - antenna.peak_gain_dbi) > TOLERANCE_DB:
                continue
            if candidate.looks_like(antenna):
                group = candidate
                break
            comparisons += 1
        if group is None:
            if is_optional and len(all_groups) >= _MAX_GROUPS:
                continue
            group = AntennaGroup(_Cuts.of(antenna, _directions_through_beam(antenna)))
            groups.append(group)
            all_groups.append(group)
        group.antennas.append(antenna)
        group.users |= dict.fromkeys(users)
    return all_groups

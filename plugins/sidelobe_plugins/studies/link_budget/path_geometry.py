"""The part of a link budget that depends only on the positions of the two ends.

`compute_path_geometry` finds the length and the angles of each path, and whether the Earth blocks
it. It lets each propagation model survey the unblocked paths, which means to compute whatever does
not change between trials, such as the radio horizons. It also flags the paths for which the result
is suspect. `VerticalSection` is the side view of one path, for a plot.
"""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sidelobe import (
    Array,
    Diagnostic,
    LossValidity,
    PathModel,
    Paths,
    PropagationModel,
    StudyError,
    formulas,
)
from sidelobe._propagation import calls as model_calls
from sidelobe._propagation.paths import Setting, with_setting
from sidelobe._propagation.profiles import Ground
from sidelobe.geometry import MEAN_RADIUS_M
from sidelobe_plugins.studies.geodesy.positions import (
    GROUND_PATH_CEILING_M,
    Position,
    is_blocked_by_earth,
)
from sidelobe_plugins.studies.link_budget.aiming import PathEnd, direction_for_gain
from sidelobe_plugins.studies.link_budget.channels import in_band_frequency_ghz
from sidelobe_plugins.studies.link_budget.endpoints import (
    BoolArray,
    FloatOrArray,
    IndexArray,
    TransmitterSites,
    Victim,
)
from sidelobe_plugins.studies.link_budget.wanted import at_medians
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.study import Study
from sidelobe_plugins.studies.terrain.terrain import MissingTerrainError, Terrain

SAME_PLACE_M = 1e-3
"""Two antennas that are closer than this are at the same position."""

GENERAL_FLAGS = ("near_field", "underground", "outside_range")
"""The flags that every path has. Any other flag is a validity limit of a propagation model."""

_MAX_REFRACTION_DEG = 1.0  # about the most that a standard atmosphere bends a ray from the ground
_STANDARD_RADIUS_M = 4 / 3 * MEAN_RADIUS_M
_GAIN_NOT_YET_KNOWN: FloatOrArray = np.nan


@dataclass(frozen=True, kw_only=True)
class PathGeometry:
    """The paths from some sites to one victim. Each array has a value for each path."""

    propagation: Propagation
    paths: Paths
    """The input to the models. The basic model's survey may have set the elevation angles."""
    surveys: tuple[Mapping[str, Array], ...]
    """The survey of each model. The values for a blocked path have no meaning."""
    bearing_deg: Array
    """The bearing of the victim from each site."""
    arrival_deg: Array
    """The bearing of each site from the victim."""
    transmit_direction_deg: tuple[Array, Array]
    """The bearing and the elevation at which each transmitting antenna is evaluated."""
    receive_gain_dbi: Array
    blocked: BoolArray
    """Whether the path is left out of the interference because the Earth blocks it."""
    flags: Mapping[str, BoolArray]
    """The paths that have each of the `GENERAL_FLAGS`, and those that break each model's limits."""
    unsupported: Mapping[int, BoolArray]
    """By the number of a model, the paths on which it does not support its loss, if it has any."""
    is_blockage_certain: bool = False
    """Whether a blocked path adds nothing by definition, as for an epfd."""
    is_wanted: bool = False
    """Whether this is the path of the victim's wanted signal, whose models are at their medians."""
    for_leakage: "PathGeometry | None" = None
    """The same paths at the victim's frequency, if `with_leakage` has computed them."""

    def __getitem__(self, index: slice | IndexArray) -> "PathGeometry":
        """Return the indexed paths, which may be repeated, without `flags`."""
        surveys = tuple(
            {key: values[index] for key, values in survey.items()} for survey in self.surveys
        )
        bearing_deg, elevation_deg = self.transmit_direction_deg
        return PathGeometry(
            propagation=self.propagation,
            paths=self.paths[index],
            surveys=surveys,
            bearing_deg=self.bearing_deg[index],
            arrival_deg=self.arrival_deg[index],
            receive_gain_dbi=self.receive_gain_dbi[index],
            blocked=self.blocked[index],
            flags={},
            unsupported={number: mask[index] for number, mask in self.unsupported.items()},
            transmit_direction_deg=(bearing_deg[index], elevation_deg[index]),
            is_blockage_certain=self.is_blockage_certain,
            is_wanted=self.is_wanted,
        )

    def select_with_flags(self, index: IndexArray) -> "PathGeometry":
        """Return the indexed paths, which may be repeated, with `flags`."""
        flags = {name: flag[index] if np.ndim(flag) else flag for name, flag in self.flags.items()}
        for_leakage = self.for_leakage and self.for_leakage.select_with_flags(index)
        return dataclasses.replace(self[index], flags=flags, for_leakage=for_leakage)

    def with_leakage(self, victim: Victim) -> "PathGeometry":
        """Return the paths with `for_leakage` set, unless they are at the victim's frequency."""
        if self.for_leakage or np.all(self.paths.frequency_ghz == victim.frequency_ghz):
            return self
        frequency_ghz: FloatOrArray = victim.frequency_ghz
        paths = dataclasses.replace(self.paths, frequency_ghz=frequency_ghz)
        paths, surveys, broken_limits, unsupported = _survey_paths(
            paths, ~self.blocked, self.propagation, victim.receiver.bandwidth_mhz
        )
        flags = {name: flag for name, flag in self.flags.items() if name in GENERAL_FLAGS}
        flags["outside_range"] = np.any([*broken_limits.values()], axis=0)
        for_leakage = dataclasses.replace(
            self, paths=paths, surveys=surveys, flags=flags | broken_limits, unsupported=unsupported
        )
        return dataclasses.replace(self, for_leakage=for_leakage)

    def with_tracking_gain(self, victim: Victim) -> "PathGeometry":
        """Return the paths with the receiving gain computed again, if the victim turns."""
        if victim.tracking_deg is None and victim.drawn_deg is None:
            return self
        gain_dbi = victim.gain_dbi(self.arrival_deg, self.paths.receiver_elevation_deg)
        return dataclasses.replace(self, receive_gain_dbi=gain_dbi)

    def paths_by_model(self) -> Iterator[tuple[PropagationModel, Paths]]:
        """Yield each model, and the paths with that model's survey attached."""
        for model, survey in zip(self.propagation.models, self.surveys, strict=True):
            yield model, with_setting(self.paths, survey=survey) if survey else self.paths

    @property
    def is_terrestrial(self) -> BoolArray:
        """Whether each path is low enough for diffraction, ducting or scatter to carry it."""
        highest_m = np.maximum(self.paths.transmitter_height_m, self.paths.receiver_height_m)
        return highest_m <= GROUND_PATH_CEILING_M

    @property
    def may_reach_beyond_horizon(self) -> BoolArray:
        """Whether the atmosphere could carry each path even if the Earth blocks the straight line.

        That holds for a terrestrial path, and for a path to space that is just below the horizon.
        """
        paths = self.paths
        lower_end_m = np.minimum(paths.transmitter_height_m, paths.receiver_height_m)
        lower_end_elevation_deg = np.where(
            paths.transmitter_height_m < paths.receiver_height_m,
            paths.transmitter_elevation_deg,
            paths.receiver_elevation_deg,
        )
        radius_m = MEAN_RADIUS_M + np.maximum(lower_end_m, 0)
        horizon_dip_deg = np.degrees(np.arccos(MEAN_RADIUS_M / radius_m))
        is_near_horizon = lower_end_elevation_deg > -horizon_dip_deg - _MAX_REFRACTION_DEG
        is_grazing: BoolArray = (lower_end_m <= GROUND_PATH_CEILING_M) & is_near_horizon
        return self.is_terrestrial | is_grazing

    def counts(self) -> dict[str, int]:
        """Return the number of blocked paths, and the number of paths with each flag."""
        flags = {"blocked": self.blocked, **self.flags}
        return {name: int(np.count_nonzero(flag)) for name, flag in flags.items()}

    def model_limit_counts(self) -> dict[str, int]:
        """Return the number of paths that break each validity limit of the models."""
        return {
            name: int(np.count_nonzero(flag))
            for name, flag in self.flags.items()
            if name not in GENERAL_FLAGS
        }


def compute_path_geometry(
    sites: TransmitterSites, victim: Victim, propagation: Propagation, study: Study, ground: Ground
) -> PathGeometry:
    """Compute the paths from the sites to the victim, with the victim's gain on each.

    If `propagation` is the study's, the victim's own models replace it. The path from the victim's
    wanted transmitter has its models at their medians. The result holds the models that were used.

    Raises `StudyError` if a site is at the victim's position.
    """
    propagation = victim.propagation_from(propagation, study)
    wanted = victim.receiver.wanted
    is_wanted = wanted is not None and np.size(sites.names) == 1 and np.all(sites.names == wanted)
    if is_wanted:
        propagation = at_medians(propagation)
    x, y, z = sites.place.offset_to(victim.place)
    distance_m = np.sqrt(x * x + y * y + z * z)
    _check_not_coincident(sites, victim, distance_m)
    bearing_deg, elevation_deg = sites.place.direction_of(x, y, z)
    arrival_deg, arrival_elevation_deg = victim.place.direction_of(-x, -y, -z)
    paths = Paths(
        distance_m=distance_m,
        frequency_ghz=in_band_frequency_ghz(sites.frequency_ghz, sites.bandwidth_mhz, victim),
        transmitter_elevation_deg=elevation_deg,
        receiver_elevation_deg=arrival_elevation_deg,
        transmitter_gain_dbi=_GAIN_NOT_YET_KNOWN,
        receiver_gain_dbi=_GAIN_NOT_YET_KNOWN,
        _setting=Setting(ground),
        **_fields_of_end("transmitter", sites.position, sites.ground_height_m),
        **_fields_of_end("receiver", victim.place.position, victim.ground_height_m),
    )

    blocked = np.zeros(distance_m.shape, bool)
    if earth_blocks_paths(study, propagation, victim):
        ground_heights_m = _plateau_m(sites, ground), _plateau_m(victim, ground)
        blocked = is_blocked_by_earth(
            sites.place, victim.place, distance_m, ground_heights_m, study.earth_radius_factor
        )
    straight_paths = paths
    paths, surveys, broken_limits, unsupported = _survey_paths(
        paths, ~blocked, propagation, sites.bandwidth_mhz
    )
    transmit_direction_deg, receive_direction_deg = (
        _direction_for_gain(role, end, end_bearing_deg, straight_paths, paths, surveys[0], ground)
        for role, end, end_bearing_deg in (
            ("transmitter", sites, bearing_deg),
            ("receiver", victim, arrival_deg),
        )
    )

    is_underground = _is_underground(sites.position, sites.ground_height_m, propagation, ground)
    is_underground = is_underground | _is_underground(
        victim.place.position, victim.ground_height_m, propagation, ground
    )
    larger_antenna_m = np.maximum(sites.size_m, victim.size_m)
    far_field_m = formulas.far_field_distance_m(larger_antenna_m, sites.frequency_ghz)
    flags = {
        "near_field": ~blocked & (distance_m < far_field_m),
        "underground": np.broadcast_to(is_underground, blocked.shape),
        "outside_range": np.any([*broken_limits.values()], axis=0),
    }
    return PathGeometry(
        propagation=propagation,
        paths=paths,
        surveys=surveys,
        bearing_deg=bearing_deg,
        arrival_deg=arrival_deg,
        transmit_direction_deg=transmit_direction_deg,
        receive_gain_dbi=victim.gain_dbi(*receive_direction_deg),
        blocked=blocked,
        flags=flags | broken_limits,
        unsupported=unsupported,
        is_blockage_certain=victim.measure.in_free_space,
        is_wanted=bool(is_wanted),
    )


def _plateau_m(end: TransmitterSites | Victim, ground: Ground) -> FloatOrArray:
    """Return the height of the level ground around one end, or NaN if it is not known.

    With terrain, high ground under an antenna may be a summit, so it is not taken as a plateau.
    """
    is_summit_possible = isinstance(ground, Terrain)
    return np.minimum(end.ground_height_m, 0) if is_summit_possible else end.ground_height_m


def _direction_for_gain(
    role: str,
    end: TransmitterSites | Victim,
    bearing_deg: Array,
    straight_paths: Paths,
    paths: Paths,
    survey: Mapping[str, Array],
    ground: Ground,
) -> tuple[Array, Array]:
    """Return the direction at which to evaluate the antenna of the `transmitter` or `receiver`."""
    key = f"{role}_elevation_deg"
    if end.target is None or key not in survey:
        return bearing_deg, getattr(paths, key)
    path_end = PathEnd(
        place=end.place,
        surface_m=np.nan_to_num(_plateau_m(end, ground)),
        bearing_deg=bearing_deg,
        straight_elevation_deg=getattr(straight_paths, key),
        radio_elevation_deg=getattr(paths, key),
        horizon_m=survey.get(f"{role}_horizon_m", np.nan),
        length_m=paths.distance_m,
    )
    # The survey of a blocked path holds zeros.
    radius_m = survey.get("effective_radius_m", 0.0)
    radius_m = np.where(radius_m > 0, radius_m, _STANDARD_RADIUS_M)
    return direction_for_gain(path_end, end.target, radius_m)


def earth_blocks_paths(study: Study, propagation: Propagation, victim: Victim) -> bool:
    """Return whether paths beyond the horizon are left out, because no model covers them."""
    if victim.measure.in_free_space:
        return True
    return study.earth_blockage and not propagation.includes("trans-horizon")


def _check_not_coincident(sites: TransmitterSites, victim: Victim, distance_m: Array) -> None:
    """Raise `StudyError` if a path has no length, because it then has no direction and no loss."""
    if distance_m.size and distance_m.min() < SAME_PLACE_M:
        names = sites.names
        name = names if isinstance(names, str) else names[int(distance_m.argmin())]
        message = (
            f"{name!r} is at the same position as the victim {victim.name!r}; separate them, or "
            "leave it out of study.interferers"
        )
        raise StudyError(Diagnostic("same-position", message, ("study", "interferers")))


def _fields_of_end(
    end: str, position: Position, ground_height_m: FloatOrArray
) -> dict[str, FloatOrArray]:
    """Return the fields of `Paths` that locate the `transmitter` or the `receiver`."""
    fields = {f"{end}_{key}": value for key, value in position._asdict().items()}
    fields[f"{end}_ground_height_m"] = np.minimum(np.nan_to_num(ground_height_m), position.height_m)
    return fields


def _is_underground(
    position: Position, ground_height_m: FloatOrArray, propagation: Propagation, ground: Ground
) -> BoolArray:
    """Return whether each antenna is below its own ground height, or below the terrain."""
    # An unknown ground is taken as sea level. That guess matters only to a terrain model.
    if propagation.includes("terrain"):
        ground_height_m = np.nan_to_num(ground_height_m)
    is_below: BoolArray = position.height_m < ground_height_m
    if isinstance(ground, Terrain) and propagation.uses_ground:
        # A ground height that the file states may put an antenna below the terrain around it.
        latitude_deg, longitude_deg, height_m = np.broadcast_arrays(*map(np.atleast_1d, position))
        terrain_m = ground.known_heights_m(latitude_deg, longitude_deg)
        is_below = is_below | (height_m + 1e-3 < terrain_m)
    return is_below


class _SurveyedPaths(NamedTuple):
    """The paths after the models' surveys, the surveys, and the paths that break each limit."""

    paths: Paths
    surveys: tuple[dict[str, Array], ...]
    broken_limits: dict[str, BoolArray]
    unsupported: dict[int, BoolArray]


def _outside_frequencies(
    model: PropagationModel, paths: Paths, bandwidth_mhz: FloatOrArray
) -> tuple[str, BoolArray]:
    """Name a model's range of frequencies, and find the paths whose band is wholly outside it."""
    lowest_ghz, highest_ghz = LossValidity.of(model).frequency_range_ghz
    limit = f"{model.name}: outside {lowest_ghz:g} to {highest_ghz:g} GHz"
    if lowest_ghz == highest_ghz:
        limit = f"{model.name}: not at {lowest_ghz:g} GHz"
    elif math.isinf(highest_ghz):
        limit = f"{model.name}: under {lowest_ghz:g} GHz"
        if not lowest_ghz:
            return limit, np.zeros(paths.distance_m.shape, bool)
    beyond_ghz = np.maximum(lowest_ghz - paths.frequency_ghz, paths.frequency_ghz - highest_ghz)
    return limit, beyond_ghz > bandwidth_mhz / 2e3


def _survey_paths(
    paths: Paths, is_clear: BoolArray, propagation: Propagation, bandwidth_mhz: FloatOrArray
) -> _SurveyedPaths:
    """Let each model survey the unblocked paths, and expand its results to all the paths."""
    if not propagation.has_path_model:
        limit, is_outside = _outside_frequencies(propagation.models[0], paths, bandwidth_mhz)
        is_outside &= is_clear
        if is_outside.any():
            return _SurveyedPaths(paths, ({},), {limit: is_outside}, {0: is_outside})
        return _SurveyedPaths(paths, ({},), {}, {})
    are_all_clear = is_clear.all()

    def expand(clear_values: NDArray[Any], blocked_value: bool | Array) -> NDArray[Any]:
        if are_all_clear:
            return clear_values
        values = np.full(is_clear.shape, blocked_value, np.result_type(clear_values, blocked_value))
        values[is_clear] = clear_values
        return values

    clear_paths = paths if are_all_clear else paths[is_clear]
    surveys: list[dict[str, Array]] = []
    broken_limits: dict[str, BoolArray] = {}
    unsupported = dict.fromkeys(propagation.repeated_clutter, is_clear)
    for number, model in enumerate(propagation.models):
        survey = model_calls.survey(model, clear_paths)
        angles: dict[str, Any] = {
            key: survey[key] for key in model_calls.ELEVATION_KEYS if key in survey
        }
        # Only the basic model may change the elevations, for example to those of the horizons.
        if number == 0 and angles:
            clear_paths = dataclasses.replace(clear_paths, **angles)
            angles = {key: expand(angle, getattr(paths, key)) for key, angle in angles.items()}
            paths = dataclasses.replace(paths, **angles)
        surveys.append({key: expand(values, False) for key, values in survey.items()})
        model_limits = model_calls.outside_range(model, with_setting(clear_paths, survey=survey))
        masks = {limit: expand(is_broken, False) for limit, is_broken in model_limits.items()}
        limit, is_outside = _outside_frequencies(model, paths, bandwidth_mhz)
        # A model that flags its frequencies in its own words needs no second flag.
        if (is_outside & is_clear & ~np.any([*masks.values()], axis=0)).any():
            masks[limit] = masks.get(limit, False) | (is_outside & is_clear)
        for limit, is_broken in masks.items():
            broken_limits[limit] = broken_limits.get(limit, False) | is_broken
            unsupported[number] = unsupported.get(number, False) | is_broken
    return _SurveyedPaths(paths, tuple(surveys), broken_limits, unsupported)


@dataclass(frozen=True, kw_only=True)
class VerticalSection:
    """The side view of one path: the ground profile, the two antennas and their radio horizons.

    It is drawn on an Earth of the effective radius, on which rays are straight lines. A point is
    a distance from the transmitter in km and a height in m.
    """

    distance_km: Array
    height_m: Array
    """The height of the ground above sea level."""
    bulge_m: Array
    """The height of sea level above the straight line that joins its two ends."""
    antennas: tuple[tuple[float, float], ...]
    """The points of the transmitting and the receiving antenna."""
    horizons: tuple[tuple[float, float], ...]
    """The horizon points of the transmitter and the receiver. A line-of-sight path has none."""
    radius_km: float
    """The effective radius of the Earth."""

    @classmethod
    def of(cls, geometry: PathGeometry, study: Study) -> "VerticalSection | None":
        """Return the section of the first path.

        The result is None for a path to space, and for a path whose terrain files are missing,
        which can happen if no model needed them.
        """
        model, paths = next(geometry[:1].paths_by_model())
        if not geometry.is_terrestrial[0]:
            return None
        try:
            (profile,) = model.profiles(paths) if isinstance(model, PathModel) else paths.profiles()
        except MissingTerrainError:
            return None
        distance_m, height_m = profile.distance_m[0], profile.height_m[0]
        survey_m = {
            key: float(values[0]) for key, values in paths.survey.items() if key.endswith("_m")
        }
        radius_m = survey_m.get("effective_radius_m") or study.earth_radius_factor * MEAN_RADIUS_M
        length_m = float(distance_m[-1])
        transmitter_mast_m = paths.transmitter_height_m[0] - paths.transmitter_ground_height_m[0]
        receiver_mast_m = paths.receiver_height_m[0] - paths.receiver_ground_height_m[0]
        transmitter = 0.0, height_m[0] + transmitter_mast_m
        receiver = length_m / 1e3, height_m[-1] + receiver_mast_m
        horizons = []
        ends = ("transmitter", transmitter, 1), ("receiver", receiver, -1)
        for end, (antenna_km, antenna_m), direction in ends:
            horizon_m = survey_m.get(f"{end}_horizon_m", math.nan)
            if horizon_m > 0:
                elevation_rad = math.radians(getattr(paths, f"{end}_elevation_deg")[0])
                rise_m = horizon_m * (math.tan(elevation_rad) + length_m / (2 * radius_m))
                horizons.append((antenna_km + direction * horizon_m / 1e3, antenna_m + rise_m))
        return cls(
            distance_km=distance_m / 1e3,
            height_m=height_m,
            bulge_m=distance_m * (length_m - distance_m) / (2 * radius_m),
            antennas=(transmitter, receiver),
            horizons=tuple(horizons),
            radius_km=radius_m / 1e3,
        )

    @property
    def ray(self) -> Array:
        """The ray between the antennas over the horizons, as a row of km and a row of m."""
        return np.transpose([self.antennas[0], *self.horizons, self.antennas[1]])

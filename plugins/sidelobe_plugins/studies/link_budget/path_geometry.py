"""The part of a link that depends only on where its ends are."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sidelobe import Array, Paths, PropagationModel, StudyError, formulas
from sidelobe._propagation import calls as models
from sidelobe._propagation.paths import Setting, within
from sidelobe._propagation.profiles import Ground
from sidelobe.geometry import MEAN_RADIUS_M
from sidelobe_plugins.studies.geodesy.positions import GROUND_PATH_CEILING_M, Position, is_blocked
from sidelobe_plugins.studies.link_budget.ends import Sites, Victim
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.study import Study
from sidelobe_plugins.studies.terrain.terrain import Terrain

SAME_PLACE_M = 1e-3
_REFRACTION_DEG = 1.0  # about the most that a standard atmosphere bends a ray from the ground
_UNKNOWN: Any = np.nan


@dataclass(frozen=True, kw_only=True)
class PathGeometry:
    """Paths from sites to one victim, at the elevations that the basic model gives them."""

    propagation: Propagation
    paths: Paths
    surveys: tuple[Mapping[str, Array], ...]
    """One for each model; a blocked path's values mean nothing."""
    bearing_deg: Array
    """Of the victim, from each site."""
    arrival_deg: Array
    receive_gain_dbi: Array
    blocked: Any
    flags: Mapping[str, Any]
    """Masks of `near_field`, `underground` and `outside_range`, and of each limit by its words."""
    visible: Any = None
    """Over a smooth Earth, whatever the models cover. A victim with an epfd always has it."""

    def __getitem__(self, index: Any) -> "PathGeometry":
        """Some paths, or repeats of them, without their flags."""
        return PathGeometry(
            propagation=self.propagation,
            paths=self.paths[index],
            surveys=tuple({k: v[index] for k, v in each.items()} for each in self.surveys),
            bearing_deg=self.bearing_deg[index],
            arrival_deg=self.arrival_deg[index],
            receive_gain_dbi=self.receive_gain_dbi[index],
            blocked=self.blocked[index],
            flags={},
        )

    def again(self, index: Any) -> "PathGeometry":
        """As `self[index]`, with the flags."""
        flags = {k: mask[index] if np.ndim(mask) else mask for k, mask in self.flags.items()}
        visible = None if self.visible is None else self.visible[index]
        return dataclasses.replace(self[index], flags=flags, visible=visible)

    def heard_by(self, victim: Victim) -> "PathGeometry":
        """With the gains of a victim that has a new aim on each path."""
        if victim.aims is None:
            return self
        gain_dbi = victim.gain_dbi(self.arrival_deg, self.paths.receiver_elevation_deg)
        return dataclasses.replace(self, receive_gain_dbi=gain_dbi)

    def by_model(self) -> Iterator[tuple[PropagationModel, Paths]]:
        """Each model, and the paths with its own survey."""
        for model, survey in zip(self.propagation.models, self.surveys, strict=True):
            yield model, within(self.paths, survey=survey) if survey else self.paths

    @property
    def on_ground(self) -> Any:
        """Which paths stay low enough for diffraction, ducting or scatter to carry them."""
        highest_m = np.maximum(self.paths.transmitter_height_m, self.paths.receiver_height_m)
        return highest_m <= GROUND_PATH_CEILING_M

    @property
    def may_arrive(self) -> Any:
        """Which paths the atmosphere may carry although the Earth blocks their straight line."""
        paths = self.paths
        is_lower = paths.transmitter_height_m < paths.receiver_height_m
        lower_m = np.minimum(paths.transmitter_height_m, paths.receiver_height_m)
        upward = np.where(is_lower, paths.transmitter_elevation_deg, paths.receiver_elevation_deg)
        dip_deg = np.degrees(np.arccos(MEAN_RADIUS_M / (MEAN_RADIUS_M + np.maximum(lower_m, 0))))
        is_grazing = (lower_m <= GROUND_PATH_CEILING_M) & (upward > -dip_deg - _REFRACTION_DEG)
        return self.on_ground | is_grazing

    def counts(self) -> dict[str, int]:
        """How many paths are blocked, and how many have each flag."""
        masks = {"blocked": self.blocked, **self.flags}
        return {key: int(np.count_nonzero(mask)) for key, mask in masks.items()}


def trace(
    sites: Sites, victim: Victim, propagation: Propagation, study: Study, ground: Ground
) -> PathGeometry:
    """Geometry, the models' surveys and the victim's gain."""
    x, y, z = sites.place.offset_to(victim.place)
    distance_m = np.sqrt(x * x + y * y + z * z)
    _require_apart(victim, distance_m, sites.names)
    bearing, elevation = sites.place.direction_of(x, y, z)
    arrival, arrival_elevation = victim.place.direction_of(-x, -y, -z)
    columns: dict[str, Any] = {}
    underground: Any = False
    for end, position, ground_m in (
        ("transmitter", sites.position, sites.ground_height_m),
        ("receiver", victim.place.position, victim.ground_height_m),
    ):
        columns |= {f"{end}_{key}": value for key, value in position._asdict().items()}
        assumed_m = np.nan_to_num(ground_m)
        columns[f"{end}_ground_height_m"] = np.minimum(assumed_m, position.height_m)
        # Sea level is only a guess at the ground, which matters only to a terrain model.
        floor_m = assumed_m if propagation.includes("terrain") else ground_m
        underground = underground | (position.height_m < floor_m)
    paths = Paths(
        distance_m=distance_m,
        frequency_ghz=sites.frequency_ghz,
        transmitter_elevation_deg=elevation,
        receiver_elevation_deg=arrival_elevation,
        transmitter_gain_dbi=_UNKNOWN,
        receiver_gain_dbi=_UNKNOWN,
        _setting=Setting(ground),
        **columns,
    )
    blocked = np.zeros(distance_m.shape, bool)
    blocks, visible = study.earth_blockage and not propagation.includes("trans-horizon"), None
    if blocks or victim.receiver.reference_bandwidth_khz:
        grounds_m = sites.ground_height_m, victim.ground_height_m
        hidden = is_blocked(
            sites.place, victim.place, distance_m, grounds_m, study.earth_radius_factor
        )
        blocked, visible = hidden if blocks else blocked, ~hidden
    paths, surveys, limits = _surveyed(paths, ~blocked, propagation)
    if isinstance(ground, Terrain) and propagation.uses_ground:
        underground = underground | _is_buried(sites.position, ground)
        underground = underground | _is_buried(victim.place.position, ground)
    far_field_m = formulas.far_field_distance_m(
        np.maximum(sites.size_m, victim.size_m), sites.frequency_ghz
    )
    flags = {
        "near_field": ~blocked & (distance_m < far_field_m),
        "underground": np.broadcast_to(underground, blocked.shape),
        "outside_range": np.any([*limits.values()], axis=0),
    }
    return PathGeometry(
        propagation=propagation,
        paths=paths,
        surveys=surveys,
        bearing_deg=bearing,
        arrival_deg=arrival,
        receive_gain_dbi=victim.gain_dbi(arrival, paths.receiver_elevation_deg),
        blocked=blocked,
        flags=flags | limits,
        visible=visible,
    )


def _surveyed(
    paths: Paths, clear: Any, propagation: Propagation
) -> tuple[Paths, tuple[dict[str, Array], ...], dict[str, Any]]:
    """No model sees a blocked path, so what they find is spread back over all the paths."""
    if not propagation.surveys_paths:
        return paths, ({},), {}
    is_whole = clear.all()

    def spread(column: Any, rest: Any) -> Any:
        if is_whole:
            return column
        whole = np.full(clear.shape, rest, np.result_type(column, rest))
        whole[clear] = column
        return whole

    seen = paths if is_whole else paths[clear]
    surveys, limits = list[dict[str, Array]](), dict[str, Any]()
    for model in propagation.models:
        found = models.survey(model, seen)
        angles: Any = {key: found[key] for key in models.ANGLES if key in found and not surveys}
        if angles:
            seen = dataclasses.replace(seen, **angles)
            everywhere = {key: spread(v, getattr(paths, key)) for key, v in angles.items()}
            paths = dataclasses.replace(paths, **everywhere)
        surveys.append({key: spread(column, False) for key, column in found.items()})
        for limit, mask in models.outside_range(model, within(seen, survey=found)).items():
            limits[limit] = limits.get(limit, False) | spread(mask, False)
    return paths, tuple(surveys), limits


def _is_buried(position: Position, terrain: Terrain) -> Any:
    """A stated ground height may sink an antenna into the terrain around it."""
    latitude_deg, longitude_deg, height_m = np.broadcast_arrays(*map(np.atleast_1d, position))
    return height_m + 1e-3 < terrain.known_heights_m(latitude_deg, longitude_deg)


def _require_apart(victim: Victim, distance_m: Array, names: Any) -> None:
    """A path of no length has no direction and no loss."""
    if distance_m.size and distance_m.min() < SAME_PLACE_M:
        name = names if isinstance(names, str) else names[int(distance_m.argmin())]
        raise StudyError(
            f"{name!r} is at the same position as the victim {victim.name!r}; separate them, or "
            "leave it out of study.interferers"
        )

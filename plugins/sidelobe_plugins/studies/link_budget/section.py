"""One path in vertical section: its ground, antennas and horizons."""

import math
from dataclasses import dataclass

import numpy as np

from sidelobe import Array, PathModel
from sidelobe.geometry import MEAN_RADIUS_M
from sidelobe_plugins.studies.link_budget.path_geometry import PathGeometry
from sidelobe_plugins.studies.scenario.study import Study
from sidelobe_plugins.studies.terrain.terrain import MissingTerrainError


@dataclass(frozen=True, kw_only=True)
class Section:
    """Drawn on the effective Earth, where rays are straight. Points are km and m."""

    distance_km: Array
    height_m: Array
    """Of the ground, above sea level."""
    bulge_m: Array
    """Of sea level, above the chord between the ends."""
    antennas: tuple[tuple[float, float], ...]
    horizons: tuple[tuple[float, float], ...]
    """The transmitter's and the receiver's; none on a line of sight."""
    radius_km: float

    @classmethod
    def of(cls, routes: PathGeometry, study: Study) -> "Section | None":
        """Of the first path. None for one to space, or over terrain that no model needed."""
        model, paths = next(routes[:1].by_model())
        if not routes.on_ground[0]:
            return None
        try:
            (profile,) = model.profiles(paths) if isinstance(model, PathModel) else paths.profiles()
        except MissingTerrainError:
            return None
        distance_m, height_m = profile.distance_m[0], profile.height_m[0]
        found = {
            key: float(column[0]) for key, column in paths.survey.items() if key.endswith("_m")
        }
        radius_m = found.get("effective_radius_m") or study.earth_radius_factor * MEAN_RADIUS_M
        length_m = float(distance_m[-1])
        bulge_m = distance_m * (length_m - distance_m) / (2 * radius_m)
        masts_m = (
            paths.transmitter_height_m[0] - paths.transmitter_ground_height_m[0],
            paths.receiver_height_m[0] - paths.receiver_ground_height_m[0],
        )
        antennas = (0.0, height_m[0] + masts_m[0]), (length_m / 1e3, height_m[-1] + masts_m[1])
        horizons = []
        for end, (start_km, start_m), sign in zip(
            ("transmitter", "receiver"), antennas, (1, -1), strict=True
        ):
            if (reach_m := found.get(f"{end}_horizon_m", math.nan)) > 0:
                elevation = math.radians(getattr(paths, f"{end}_elevation_deg")[0])
                rise_m = reach_m * (math.tan(elevation) + length_m / (2 * radius_m))
                horizons.append((start_km + sign * reach_m / 1e3, start_m + rise_m))
        return cls(
            distance_km=distance_m / 1e3,
            height_m=height_m,
            bulge_m=bulge_m,
            antennas=antennas,
            horizons=tuple(horizons),
            radius_km=radius_m / 1e3,
        )

    @property
    def ray(self) -> Array:
        """Rows of km and m, from antenna to antenna over the horizons."""
        return np.transpose([self.antennas[0], *self.horizons, self.antennas[1]])

"""The `p452` propagation model: clear-air loss between stations on the ground, by ITU-R P.452-18.

This module declares the parameters and connects the method to a study. The method is in the modules
below, which are imported at first use. In the order of the calculation:

- `profile_file` reads a terrain profile, if the user gives one in place of the study's terrain.
- `refractivity` gives ΔN and N0 at a path's centre, from two numbers or from ITU's maps.
- `path_geometry` turns paths and their profiles into the Recommendation's path parameters. It
  uses `profile_analysis` for the horizons and heights, and `climate` for the land and sea zones.
- `diffraction` and `mechanisms` compute the loss of each propagation mechanism.
- `prediction` combines those losses for a percentage of time.

Variables are named after the Recommendation's symbols, and numbers in brackets are its equations.
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

import sidelobe
from sidelobe import Array, Diagnostic, ParameterError, Paths, Profiles, parameter
from sidelobe_plugins.propagation._common import (
    BOTH_ENDS,
    BoolArray,
    Percent,
    above_ground_m,
    percent_parameter,
)

if TYPE_CHECKING:
    from sidelobe_plugins.propagation.p452.path_geometry import GroundDescription, PathGeometry
    from sidelobe_plugins.propagation.p452.prediction import MechanismLosses
    from sidelobe_plugins.propagation.p452.profile_file import ProfileFile
    from sidelobe_plugins.propagation.p452.refractivity import RefractivityMaps, UniformRefractivity

_ZONES = ["inland", "coastal", "sea"]
_ZONE_SECTION_SCHEMA = {
    "type": "object",
    "properties": {
        "zone": {"type": "string", "enum": _ZONES},
        "from_km": {"type": "number", "minimum": 0},
        "to_km": {"type": "number", "minimum": 0},
    },
    "required": ["zone"],
    "additionalProperties": False,
}
_MAX_STATION_HEIGHT_M = 20e3
_POINTS_PER_BLOCK = 32_768
_STUDY_SUFFIXES = (".yaml", ".yml", ".json")
_SEA_AS_INLAND = "taken as inland with over 5 km at sea level (if that is sea, give zones)"


def _coast_parameter(end: str) -> Any:
    """Declare the distance in km from one end of the path to the coast."""
    return parameter(
        f"The distance over land from the {end} to the coast, along the path. By default it "
        "follows from the zones, and is 500 on a path with no sea.",
        default=None,
        minimum=0,
        maximum=20_000,
    )


class P452(sidelobe.PathModel):
    """Clear-air loss between stations on the ground, from 0.1 to 50 GHz, over terrain.

    It blends line of sight, diffraction, troposcatter and ducting, with gases. It leaves out
    scatter by rain, and the clutter around each antenna.
    """

    name = "p452"
    reference = "ITU-R P.452-18, §3, §4 and Attachments 2 and 3"
    examples = (
        {"time_percent": 20, "delta_n": 45, "n0": 325},
        {"time_percent": "random", "delta_n": 45, "n0": 325},
    )
    includes: tuple[str, ...] = ("gases", "trans-horizon", "terrain")
    validity = sidelobe.LossValidity(time_range_percent=(0.001, 50), frequency_range_ghz=(0.1, 50))

    time_percent: Percent = percent_parameter(
        "Share of an average year in which the loss is not exceeded; `random` draws it each trial.",
        {"minimum": 0.001, "maximum": 50},
    )
    delta_n: float | None = parameter(
        "ΔN, the fall of refractivity through the lowest kilometre, in N-units; often near 45. "
        "It is required unless `refractivity_maps` is given.",
        default=None,
        exclusiveMinimum=0,
        exclusiveMaximum=157,
    )
    n0: float | None = parameter(
        "N0, the refractivity at sea level, in N-units; often near 325. "
        "It is required unless `refractivity_maps` is given.",
        default=None,
        minimum=200,
        maximum=500,
    )
    refractivity_maps: Path | None = parameter(
        "A folder with ITU's maps DN50.TXT and N050.TXT, in place of `delta_n` and `n0`. "
        "Both values are then read at the centre of each path.",
        default=None,
    )
    polarization: Literal["vertical", "horizontal"] = parameter(
        "The polarization, which changes only the diffraction over smooth ground.",
        default="vertical",
    )
    pressure_hpa: float = parameter(
        "The pressure of dry air.", default=1013.0, minimum=200, maximum=1100
    )
    temperature_c: float = parameter(
        "The temperature of the air.", default=15.0, minimum=-90, maximum=60
    )
    zones: Any = parameter(
        "The radio-climatic zones: one zone, `from-terrain`, or a list of sections by distance "
        "from the transmitter. Default: inland.",
        default=None,
        anyOf=[
            {"type": "string", "enum": [*_ZONES, "from-terrain"]},
            {"type": "array", "items": _ZONE_SECTION_SCHEMA},
        ],
    )
    ground_cover_m: float | None = parameter(
        "Height of the trees or buildings on all land. Default: none.",
        default=None,
        minimum=0,
        maximum=300,
    )
    transmitter_coast_km: float | None = _coast_parameter("transmitter")
    receiver_coast_km: float | None = _coast_parameter("receiver")
    profile: Path | None = parameter(
        "A CSV file of the ground along one path, in place of the study's terrain.", default=None
    )

    _file: "ProfileFile | None" = None
    _remedies = ((_SEA_AS_INLAND, "zones", "from-terrain"),)
    """For a limit of `outside_range`, a parameter and the value that a verdict suggests for it."""

    def prepare(self) -> None:
        """Read any maps and profile file, and collect the description of the ground."""
        self.random = self.time_percent == "random"
        self._refractivity = self._describe_refractivity()
        if self.profile is not None:
            self.includes = (*self.includes, "own-profile")
            self._file = _read_profile_parameter(self.profile)
        self._ground = self._describe_ground()
        if np.any(self._ground.cover_m):
            self.includes = (*self.includes, "ground-cover")

    def profiles(self, paths: Paths) -> Iterator[Profiles]:
        """Return the terrain profiles: those of the study, or the one in the `profile` file."""
        _check_stations_on_ground(paths)
        return (
            paths.profiles() if self._file is None else self._profiles_from_file(paths, self._file)
        )

    def geometry(self, paths: Paths) -> "PathGeometry":
        """Compute the parameters of each path by the path profile analysis of Attachment 2."""
        from sidelobe_plugins.propagation.p452.path_geometry import analyse_paths

        return analyse_paths(paths, self.profiles(paths), self._ground, self._refractivity)

    def survey(self, paths: Paths) -> Mapping[str, Array]:
        """Compute every term of the loss that depends on neither time nor antenna gain."""
        from sidelobe_plugins.propagation.p452.prediction import survey_paths

        frequency_ghz = np.asarray(paths.frequency_ghz, dtype=float)
        is_vertical = self.polarization == "vertical"
        return survey_paths(
            self.geometry(paths),
            frequency_ghz,
            is_vertical,
            self.pressure_hpa,
            self.temperature_c,
        )

    def loss_db(self, paths: Paths, generator: "np.random.Generator") -> Array:
        """Return the basic transmission loss in dB that is not exceeded for the time percentage."""
        from sidelobe_plugins.propagation.p452.prediction import blended_loss_db

        return blended_loss_db(*self._mechanism_losses(paths, generator))

    def terms(self, paths: Paths, generator: "np.random.Generator") -> Mapping[str, Array]:
        """Return the loss of each propagation mechanism, before they are blended.

        With maps, the result also has the ΔN and N0 that were read for each path.
        """
        survey, losses = self._mechanism_losses(paths, generator)
        terms = {
            "free_space_db": survey["free_space_db"],
            "gases_db": survey["lbfsg"] - survey["free_space_db"],
            "line_of_sight_db": losses.lb0p,
            "diffraction_db": losses.lbd,
            "troposcatter_db": losses.lbs,
            "ducting_db": losses.lba,
        }
        if self.refractivity_maps is not None:
            terms |= {"delta_n_per_km": survey["delta_n"], "n0_n_units": survey["n0"]}
        return terms

    def outside_range(self, paths: Paths) -> Mapping[str, BoolArray]:
        """Return a mask for each limit of the model, of the paths that break it."""
        from sidelobe_plugins.propagation.p452.path_geometry import ground_distance_km

        survey = paths.survey or self.survey(paths)
        highest_m = np.maximum(*(above_ground_m(paths, end) for end in BOTH_ENDS))
        masks = {
            "outside 0.1 to 50 GHz": (paths.frequency_ghz < 0.1) | (paths.frequency_ghz > 50),
            "over 10 000 km long": survey["length_km"] > 10_000,
            "with an antenna over 1 km above the ground": highest_m > 1000,
        }
        if self._all_inland_by_default:
            masks[_SEA_AS_INLAND] = survey["sea_level_km"] > 5
        if self._file is not None:
            length_km = self._file.distance_m[-1] / 1000
            description = f"over 1 % longer or shorter than the profile's {length_km:g} km"
            masks[description] = np.abs(ground_distance_km(paths) / length_km - 1) > 0.01
        return masks

    def assumptions(self) -> Sequence[str]:
        """Return the sentences that describe this model's settings in a report."""
        if self.time_percent == "random":
            time = "a percentage of time drawn for each trial and held within 0.001 to 50 %"
        else:
            time = f"{self.time_percent:g} % of an average year"
        if self.refractivity_maps is None:
            refractivity = f"ΔN {self.delta_n:g}, N0 {self.n0:g}"
        else:
            refractivity = "ΔN and N0 from the maps DN50.TXT and N050.TXT at each path's centre"
        sentences = [
            f"P.452-18 gives the loss not exceeded for {time}, on all paths at once, with "
            f"{refractivity}, {self.polarization} polarization, "
            f"{self.pressure_hpa:g} hPa and {self.temperature_c:g} °C.",
            "Scatter by rain, and reflections from off the path, are left out.",
        ]
        if self.profile is not None:
            sentences.append(f"The ground and the path's length are those of {self.profile.name}.")
        if self._all_inland_by_default:
            sentences.append("Every path is inland. Sea or coast would bring more ducting.")
        elif self.zones == "from-terrain":
            sentences.append(
                "Ground at or under sea level is sea, and low land near it is coastal."
            )
        elif isinstance(self.zones, str):
            sentences.append(f"Every path is wholly in the {self.zones} zone.")
        elif self.zones is not None:
            sentences.append("Every path has the same zones, by distance from its transmitter.")
        if np.any(self._ground.cover_m):
            sentences.append(
                f"Ground cover up to {np.max(self._ground.cover_m):g} m high starts 50 m from "
                "each antenna, and shields one that is lower."
            )
        else:
            sentences.append("The ground along each path is bare of trees and buildings.")
        return sentences

    @property
    def _all_inland_by_default(self) -> bool:
        """Whether every path is taken as inland only because the user gave no zones."""
        return self.zones is None and (self._file is None or self._file.zones is None)

    def _describe_refractivity(self) -> "UniformRefractivity | RefractivityMaps":
        """Return the source of ΔN and N0, which is either both numbers or the maps."""
        from sidelobe_plugins.propagation.p452.refractivity import UniformRefractivity

        if self.refractivity_maps is not None:
            for key in ("delta_n", "n0"):
                if key in self.parameters:
                    message = f"give refractivity_maps or {key}, not both"
                    raise ParameterError(Diagnostic("conflicting-keys", message, (key,)))
            return self._read_maps(self.refractivity_maps)
        if self.delta_n is None or self.n0 is None:
            key = "delta_n" if self.delta_n is None else "n0"
            message = (
                f"{key} is missing; give both delta_n and n0, or give the folder of ITU's maps in "
                "refractivity_maps"
            )
            raise ParameterError(Diagnostic("missing-key", message, (key,)))
        return UniformRefractivity(self.delta_n, self.n0)

    def _read_maps(self, folder: Path) -> "RefractivityMaps":
        """Read the maps, and warn if they or their folder are probably not what the user meant."""
        from sidelobe_plugins.propagation.p452.refractivity import read_maps

        key = "refractivity_maps"
        try:
            maps = read_maps(folder)
        except (ParameterError, sidelobe.PatternFileError) as error:
            raise ParameterError(f"{key}: {error}", parameter=key) from None
        altered = " and ".join(maps.altered_files())
        if altered:
            message = (
                f"the values in {altered} differ from those that ITU publishes with P.452; "
                "download the maps again, unless you changed them on purpose"
            )
            self.warn(Diagnostic("suspect-input", message, (key,)))
        if any(path.is_dir() or path.suffix in _STUDY_SUFFIXES for path in folder.iterdir()):
            message = (
                f"every file in {folder} counts as an input of the study, so results that are "
                "written there cannot be replaced or resumed; move the maps to their own folder"
            )
            self.warn(Diagnostic("suspect-input", message, (key,)))
        return maps

    def _describe_ground(self) -> "GroundDescription":
        """Combine the zones and the ground cover from the parameters and the profile file."""
        from sidelobe_plugins.propagation.p452.climate import ZoneSections
        from sidelobe_plugins.propagation.p452.path_geometry import GroundDescription

        zones: Any = self.zones
        if zones != "from-terrain":
            zones = ZoneSections.from_parameter(zones or "inland")
        cover_m: float | Array = self.ground_cover_m or 0.0
        if self._file is not None and self._file.zones is not None:
            if self.zones is not None:
                raise ParameterError(
                    "the profile file has a zone column, and zones is given too; keep only one",
                    parameter="zones",
                )
            zones = self._file.zones
        if self._file is not None and self._file.cover_m is not None:
            if self.ground_cover_m is not None:
                raise ParameterError(
                    "the profile file has a ground cover column, and ground_cover_m is given too; "
                    "keep only one",
                    parameter="ground_cover_m",
                )
            cover_m = self._file.cover_m
        return GroundDescription(
            zones, cover_m, (self.transmitter_coast_km, self.receiver_coast_km)
        )

    def _profiles_from_file(self, paths: Paths, file: "ProfileFile") -> Iterator[Profiles]:
        """Yield the file's profile for every path, in blocks. The paths must share their ends."""
        for name in (
            f"{end}_{axis}_deg" for end in BOTH_ENDS for axis in ("latitude", "longitude")
        ):
            column = getattr(paths, name)
            difference_deg = (column - column[:1] + 180) % 360 - 180
            if (np.abs(difference_deg) > 1e-5).any():
                raise sidelobe.StudyError(
                    "p452: a profile file describes the ground between two places, but these "
                    "paths have different end points; give `profile` in the `propagation` of one "
                    "station, or replace it by the study's `terrain`"
                )
        count = paths.distance_m.size
        block_size = max(_POINTS_PER_BLOCK // file.height_m.size, 1)
        for start in range(0, count, block_size):
            index = np.arange(start, min(start + block_size, count))
            shape = index.size, file.height_m.size
            yield Profiles(
                index=index,
                distance_m=np.broadcast_to(file.distance_m, shape),
                height_m=np.broadcast_to(file.height_m, shape),
            )

    def _mechanism_losses(
        self, paths: Paths, generator: "np.random.Generator"
    ) -> "tuple[Mapping[str, Array], MechanismLosses]":
        """Return the survey of the paths, and the loss of each mechanism in this trial."""
        from sidelobe_plugins.propagation.p452.prediction import mechanism_losses

        survey = paths.survey or self.survey(paths)
        percent: Array | float
        if self.time_percent == "random":
            percent = np.clip(paths.draw_percent("trial", generator), 0.001, 50)
        else:
            percent = self.time_percent
        gains_dbi = paths.transmitter_gain_dbi + paths.receiver_gain_dbi
        return survey, mechanism_losses(survey, percent, gains_dbi)


def _read_profile_parameter(path: Path) -> "ProfileFile":
    """Read the profile file, and report a fault in it as an error of the parameter `profile`."""
    from sidelobe_plugins.propagation.p452.profile_file import read_profile

    try:
        return read_profile(path)
    except sidelobe.PatternFileError as error:
        raise ParameterError(f"profile: {error}", parameter="profile") from None


def _check_stations_on_ground(paths: Paths) -> None:
    """Raise `StudyError` if a station is too high for P.452, as a satellite is."""
    for end in BOTH_ENDS:
        highest_m = getattr(paths, f"{end}_height_m").max(initial=0)
        if highest_m > _MAX_STATION_HEIGHT_M:
            raise sidelobe.StudyError(
                f"p452 is for stations on the ground, but a {end} is {highest_m / 1000:.6g} km "
                "high, as a satellite is; give that station, table or population its own "
                "`propagation`, such as free-space with p676"
            )


@sidelobe.hookimpl
def sidelobe_propagation_models() -> list[type[sidelobe.PropagationModel]]:
    """Register this model with Sidelobe."""
    return [P452]

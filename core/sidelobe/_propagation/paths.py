"""The radio paths that a propagation model receives.

`Paths` holds the geometry and frequency of many paths, with one array for each quantity. A study
also attaches a private `Setting`, through which a model reaches the terrain, the random draws of
the trial, and its own survey. A survey is what a model has computed in advance for each path.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, get_args

import numpy as np

from sidelobe._base.errors import ParameterError, quote_value
from sidelobe._engine.evaluation import wrap_angle
from sidelobe._engine.inputs import Array
from sidelobe._pickles.restore import pickled_as
from sidelobe._propagation.draws import Draws, Sharing
from sidelobe._propagation.geodesics import Geodesics
from sidelobe._propagation.profiles import Ground, Profiles

_ZERO: Any = 0.0


def _take(column: Any, index: Any, shape: tuple[int, ...]) -> Any:
    """Index a column.

    A column that repeats one value stays a view of that value, to save memory.
    """
    if column.strides == (0,) and column.size:
        return np.broadcast_to(column[0], shape)
    return column[index]


@dataclass(frozen=True)
class Setting:
    """The terrain, survey and random draws that a study attaches to its paths."""

    ground: Ground = field(default_factory=Ground)
    survey: Mapping[str, Array] = field(default_factory=dict)
    draws: Draws | None = None

    def __getitem__(self, index: Any) -> Setting:
        """Return the setting of some of the paths."""
        survey = {key: column[index] for key, column in self.survey.items()}
        return Setting(self.ground, survey, None if self.draws is None else self.draws[index])


@dataclass(frozen=True, kw_only=True)
class Paths:
    """Radio paths from transmitters to a receiver, as read-only 1-D arrays of one length.

    The arguments broadcast, so a value that all paths share may be given as one number. In a study,
    the receiver's values differ between paths only if it is in orbit, or on the links from users to
    their base stations. ``paths[index]`` selects some of the paths. Sea level is taken to be the
    WGS-84 ellipsoid.

    Parameters
    ----------
    distance_m : ndarray
        The length of the straight line between the antennas, in metres.
    frequency_ghz : ndarray
        The frequency in GHz.
    transmitter_latitude_deg, transmitter_longitude_deg : ndarray
        The position of the transmitter in degrees. Longitudes are wrapped to ±180.
    receiver_latitude_deg, receiver_longitude_deg : ndarray
        The position of the receiver in degrees.
    transmitter_height_m, receiver_height_m : ndarray
        The height of each antenna above sea level, in metres.
    transmitter_elevation_deg, receiver_elevation_deg : ndarray
        The elevation of the path above the horizontal at each end, in degrees.
    transmitter_ground_height_m, receiver_ground_height_m : ndarray
        The height of the ground under each antenna, in metres above sea level. It is never above
        the antenna. The default is 0.
    transmitter_gain_dbi, receiver_gain_dbi : ndarray
        The gain of each antenna along the path, in dBi. A study gives these to `loss_db` of a
        `PathModel` that is not `additional`. Other methods and models get NaN. The default is 0.

    Examples
    --------
    Two transmitters lie 1 km and 2 km north of a receiver.

    >>> import numpy as np
    >>> import sidelobe
    >>> paths = sidelobe.Paths(
    ...     distance_m=np.array([1000.0, 2000.0]),
    ...     frequency_ghz=3.5,
    ...     transmitter_latitude_deg=np.array([50.009, 50.018]),
    ...     transmitter_longitude_deg=7.0,
    ...     transmitter_height_m=10.0,
    ...     transmitter_elevation_deg=0.0,
    ...     receiver_latitude_deg=50.0,
    ...     receiver_longitude_deg=7.0,
    ...     receiver_height_m=10.0,
    ...     receiver_elevation_deg=0.0,
    ... )
    >>> paths.frequency_ghz.tolist()
    [3.5, 3.5]
    >>> paths[paths.distance_m > 1500].distance_m.tolist()
    [2000.0]
    """

    distance_m: Array
    frequency_ghz: Array
    transmitter_latitude_deg: Array
    transmitter_longitude_deg: Array
    transmitter_height_m: Array
    transmitter_elevation_deg: Array
    receiver_latitude_deg: Array
    receiver_longitude_deg: Array
    receiver_height_m: Array
    receiver_elevation_deg: Array
    transmitter_ground_height_m: Array = _ZERO
    receiver_ground_height_m: Array = _ZERO
    transmitter_gain_dbi: Array = _ZERO
    receiver_gain_dbi: Array = _ZERO
    _setting: Setting = field(default_factory=Setting, repr=False, compare=False)

    def __post_init__(self) -> None:
        columns = [np.asarray(getattr(self, name)) for name in _COLUMNS]
        shape = np.broadcast_shapes(*{column.shape for column in columns})
        for name, column in zip(_COLUMNS, columns, strict=True):
            if name.endswith("longitude_deg") and np.abs(column).max(initial=0) > 180:
                column = np.asarray(wrap_angle(column))
            object.__setattr__(self, name, _read_only(column, shape))

    def __getitem__(self, index: Any) -> Paths:
        distance_m = self.distance_m[index]
        columns = {
            name: _take(getattr(self, name), index, distance_m.shape) for name in _COLUMNS[1:]
        }
        return Paths(distance_m=distance_m, **columns, _setting=self._setting[index])

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, so that a copy is read-only too.
        columns, setting = {name: getattr(self, name) for name in _COLUMNS}, self._setting
        terrain = None if type(setting.ground) is Ground else setting.ground
        draws = None if setting.draws is None else vars(setting.draws)
        return pickled_as("paths", columns, terrain, dict(setting.survey), draws)

    @property
    def survey(self) -> Mapping[str, Array]:
        """The values that this model's `survey` returned for these paths; empty outside a study."""
        columns = self._setting.survey.items()
        return MappingProxyType(
            {key: np.broadcast_to(column, column.shape) for key, column in columns}
        )

    def profiles(self) -> Iterator[Profiles]:
        """Return the ground profiles of all paths, in groups that have the same number of points.

        Returns
        -------
        iterator of Profiles
            The study's terrain, or a smooth Earth if the study has none.

        Examples
        --------
        >>> import numpy as np
        >>> import sidelobe
        >>> paths = sidelobe.Paths(
        ...     distance_m=np.array([1000.0]), frequency_ghz=3.5,
        ...     transmitter_latitude_deg=50.009, transmitter_longitude_deg=7.0,
        ...     transmitter_height_m=10.0, transmitter_elevation_deg=0.0,
        ...     receiver_latitude_deg=50.0, receiver_longitude_deg=7.0,
        ...     receiver_height_m=10.0, receiver_elevation_deg=0.0,
        ... )
        >>> for group in paths.profiles():
        ...     print(group.index.tolist(), round(group.distance_m[0, -1]), group.is_terrain)
        [0] 1001 False
        """
        end_heights_m = self.transmitter_ground_height_m, self.receiver_ground_height_m
        return self._setting.ground.profiles(ground_lines(self), end_heights_m)

    def draw_percent(self, per: Sharing, generator: np.random.Generator) -> Array:
        """Draw a uniformly distributed percentage for each path, anew in each trial.

        Parameters
        ----------
        per : {"trial", "transmitter", "receiver"}
            Which paths share a draw in a study. ``"trial"`` gives one draw to all paths and all
            models, as a time percentage needs. The other two choices give one draw to each site at
            that end of the paths.
        generator : numpy.random.Generator
            The generator that `loss_db` received. It is used only outside a study.

        Returns
        -------
        ndarray
            A percentage between 0 and 100 for each path.

        Raises
        ------
        ParameterError
            If `per` is none of the three choices.
        PluginError
            In a study, if the model does not set `random`, or calls this from `survey`.

        Examples
        --------
        >>> import numpy as np
        >>> import sidelobe
        >>> paths = sidelobe.Paths(
        ...     distance_m=np.array([1000.0]), frequency_ghz=3.5,
        ...     transmitter_latitude_deg=50.009, transmitter_longitude_deg=7.0,
        ...     transmitter_height_m=10.0, transmitter_elevation_deg=0.0,
        ...     receiver_latitude_deg=50.0, receiver_longitude_deg=7.0,
        ...     receiver_height_m=10.0, receiver_elevation_deg=0.0,
        ... )
        >>> percent = paths.draw_percent("trial", np.random.default_rng(0))
        >>> percent.shape, bool(0 < percent[0] < 100)
        ((1,), True)
        """
        if per not in get_args(Sharing):
            raise ParameterError(
                f"per must be trial, transmitter or receiver, not {quote_value(per)}",
                parameter="per",
            )
        shape, draws = self.distance_m.shape, self._setting.draws
        if draws is None:
            drawn: Any = generator.uniform(1e-12, 100, shape if per == "transmitter" else ())
        else:
            drawn = draws.percent(per)
        return np.broadcast_to(drawn, shape)


_COLUMNS = tuple(column.name for column in dataclasses.fields(Paths) if column.name != "_setting")


def _read_only(column: Array, shape: tuple[int, ...]) -> Array:
    """Return a read-only view of this shape.

    This is faster than `np.broadcast_to`, which matters because a study builds very many `Paths`.
    """
    if column.shape == shape:
        view = column.view()
    elif not column.ndim and column.dtype == np.float64:
        view = np.ndarray(shape, np.float64, column, strides=(0,) * len(shape))
    else:
        return np.broadcast_to(column, shape)
    view.flags.writeable = False
    return view


def restore_paths(
    columns: Mapping[str, Any],
    terrain: Ground | None,
    survey: Mapping[str, Array],
    draws: Mapping[str, Any] | None,
) -> Paths:
    """Recreate pickled paths."""
    setting = Setting(terrain or Ground(), survey, None if draws is None else Draws(**draws))
    return Paths(**columns, _setting=setting)


def ground_lines(paths: Paths) -> Geodesics:
    """Return the geodesic under each path, from its transmitter to its receiver."""
    return Geodesics.between(
        paths.transmitter_latitude_deg,
        paths.transmitter_longitude_deg,
        paths.receiver_latitude_deg,
        paths.receiver_longitude_deg,
    )


def with_setting(paths: Paths, **setting: Any) -> Paths:
    """Return the same paths with some fields of their `Setting` replaced. No array is copied."""
    changed = object.__new__(Paths)
    vars(changed).update(vars(paths), _setting=dataclasses.replace(paths._setting, **setting))
    return changed

"""What a propagation model is told about the paths."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, get_args

import numpy as np

from sidelobe._base.errors import ParameterError, quote_value
from sidelobe._engine.evaluation import wrap_angle
from sidelobe._engine.inputs import Array
from sidelobe._propagation.draws import Draws, Sharing
from sidelobe._propagation.geodesics import Geodesics
from sidelobe._propagation.profiles import Ground, Profiles

_ZERO: Any = 0.0


def pick(column: Any, index: Any, shape: tuple[int, ...] | None = None) -> Any:
    """Some values of a column; one value repeated stays so, which takes no time or memory."""
    if shape is not None and column.strides == (0,) and column.size:
        return np.broadcast_to(column[0], shape)
    return column[index]


@dataclass(frozen=True)
class Setting:
    """What a study adds to its paths. It takes an index as their columns do."""

    ground: Ground = field(default_factory=Ground)
    survey: Mapping[str, Array] = field(default_factory=dict)
    draws: Draws | None = None

    def __getitem__(self, index: Any) -> "Setting":
        survey = {key: column[index] for key, column in self.survey.items()}
        return Setting(self.ground, survey, self.draws and self.draws[index])


@dataclass(frozen=True, kw_only=True)
class Paths:
    """Paths from transmitters to one receiver, as read-only 1-D arrays of one length.

    The receiver's columns vary only if it is in orbit, or on the links of users to their sites.
    `paths[index]` is some of them. Heights are above sea level, taken as the ellipsoid.
    """

    distance_m: Array
    """Along the straight line."""
    frequency_ghz: Array
    transmitter_latitude_deg: Array
    transmitter_longitude_deg: Array
    transmitter_height_m: Array
    transmitter_elevation_deg: Array
    """Of the path, above the transmitter's horizon."""
    receiver_latitude_deg: Array
    receiver_longitude_deg: Array
    receiver_height_m: Array
    receiver_elevation_deg: Array
    transmitter_ground_height_m: Array = _ZERO
    """Of the ground under the antenna, and never above it."""
    receiver_ground_height_m: Array = _ZERO
    transmitter_gain_dbi: Array = _ZERO
    """Along the path. A study gives it to `loss_db` of a basic `PathModel`, and NaN elsewhere."""
    receiver_gain_dbi: Array = _ZERO
    _setting: Setting = field(default_factory=Setting, repr=False, compare=False)

    def __post_init__(self) -> None:
        columns = [np.asarray(getattr(self, name)) for name in _COLUMNS]
        shape = np.broadcast_shapes(*{column.shape for column in columns})
        for name, column in zip(_COLUMNS, columns, strict=True):
            if name.endswith("longitude_deg") and np.abs(column).max(initial=0) > 180:
                column = np.asarray(wrap_angle(column))
            object.__setattr__(self, name, _read_only(column, shape))

    def __getitem__(self, index: Any) -> "Paths":
        distance_m = self.distance_m[index]
        columns = {
            name: pick(getattr(self, name), index, distance_m.shape) for name in _COLUMNS[1:]
        }
        return Paths(distance_m=distance_m, **columns, _setting=self._setting[index])

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, so that a copy is read-only too.
        return _rebuild, ({name: getattr(self, name) for name in (*_COLUMNS, "_setting")},)

    @property
    def survey(self) -> Mapping[str, Array]:
        """What this model's `survey` found for these paths; empty outside a study."""
        columns = self._setting.survey.items()
        return MappingProxyType({k: np.broadcast_to(v, v.shape) for k, v in columns})

    def profiles(self) -> Iterator[Profiles]:
        """The ground along every path, some at a time: the study's terrain, or a smooth Earth."""
        ends_m = self.transmitter_ground_height_m, self.receiver_ground_height_m
        return self._setting.ground.profiles(lines_of(self), ends_m)

    def draw_percent(self, per: Sharing, generator: "np.random.Generator") -> Array:
        """A uniform percentage for each path, drawn anew in each trial.

        `per="trial"` is one draw for all paths and models, as for time. `"transmitter"` and
        `"receiver"` are one for each site at that end. `generator` serves outside a study.
        """
        if per not in get_args(Sharing):
            raise ParameterError(f"per is {' or '.join(get_args(Sharing))}, not {quote_value(per)}")
        shape, draws = self.distance_m.shape, self._setting.draws
        if draws is None:
            drawn: Any = generator.uniform(1e-12, 100, shape if per == "transmitter" else ())
        else:
            drawn = draws.percent(per)
        return np.broadcast_to(drawn, shape)


_COLUMNS = tuple(each.name for each in dataclasses.fields(Paths) if each.name != "_setting")


def _read_only(column: Array, shape: tuple[int, ...]) -> Array:
    """As `np.broadcast_to`, whose cost a study would pay many times for each slab of links."""
    if column.shape == shape:
        view = column.view()
    elif not column.ndim and column.dtype == np.float64:
        view = np.ndarray(shape, np.float64, column, strides=(0,) * len(shape))
    else:
        return np.broadcast_to(column, shape)
    view.flags.writeable = False
    return view


def _rebuild(fields: Mapping[str, Any]) -> Paths:
    return Paths(**fields)


def lines_of(paths: Paths) -> Geodesics:
    """The paths along the ground, from their transmitters."""
    return Geodesics.between(
        paths.transmitter_latitude_deg,
        paths.transmitter_longitude_deg,
        paths.receiver_latitude_deg,
        paths.receiver_longitude_deg,
    )


def within(paths: Paths, **setting: Any) -> Paths:
    """The same paths with parts of their `Setting` replaced."""
    changed = object.__new__(Paths)
    vars(changed).update(vars(paths), _setting=dataclasses.replace(paths._setting, **setting))
    return changed

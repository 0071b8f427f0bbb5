"""An antenna on its mounting."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sidelobe._base.errors import AngleError, ParameterError, quote_value
from sidelobe._contracts.gain_calls import ANGLES, EAST_NORTH_UP, MOUNTING, GainCall
from sidelobe._contracts.parameters import comparable, to_plain_data
from sidelobe._contracts.pattern import (
    SCALAR_TYPES,
    AntennaPattern,
    evaluate_along,
    is_plain_direction,
)
from sidelobe._engine.evaluation import ELEVATION, Operand, bring_into_range
from sidelobe._engine.inputs import Array, as_numbers, is_labelled, labels_of, with_labels_of
from sidelobe._engine.peak import Peak
from sidelobe._engine.rotation import to_pattern_frame, to_station_frame

_DOWNTILT = ELEVATION._replace(name="the station's downtilt_deg")


class Station:
    """A pattern turned to `azimuth_deg`, then tilted, then rolled clockwise about boresight.

    Give `downtilt_deg` or its negative, `elevation_deg`. Each angle may be an array, which
    broadcasts with the directions, so one object can stand for many mountings. The labels of a
    pandas or xarray angle count as they do for a direction.
    """

    __slots__ = ("_labelled", "antenna", "azimuth_deg", "elevation_deg", "roll_deg")

    antenna: AntennaPattern
    azimuth_deg: Any
    elevation_deg: Any
    roll_deg: Any
    _labelled: tuple[Any, ...]
    """The three angles, under the labels that they came with."""

    def __init__(
        self,
        antenna: AntennaPattern,
        *,
        azimuth_deg: ArrayLike = 0.0,
        downtilt_deg: ArrayLike | None = None,
        elevation_deg: ArrayLike | None = None,
        roll_deg: ArrayLike = 0.0,
    ) -> None:
        if not isinstance(antenna, AntennaPattern):
            raise ParameterError(
                f"a station needs a pattern from sidelobe.create, not {quote_value(antenna)}"
            )
        if downtilt_deg is None:
            pitch = _mounting_angle(0.0 if elevation_deg is None else elevation_deg, MOUNTING[1])
        elif elevation_deg is None:
            pitch = 0.0 - _mounting_angle(downtilt_deg, _DOWNTILT)
        else:
            raise ParameterError("give downtilt_deg or elevation_deg, not both")
        if isinstance(pitch, np.ndarray):
            pitch.flags.writeable = False
        object.__setattr__(self, "antenna", antenna)
        object.__setattr__(self, "azimuth_deg", _mounting_angle(azimuth_deg, MOUNTING[0]))
        object.__setattr__(self, "elevation_deg", pitch)
        object.__setattr__(self, "roll_deg", _mounting_angle(roll_deg, MOUNTING[2]))
        labelled: tuple[Any, ...] = self._mounting()
        if not self._is_single():
            given = azimuth_deg, elevation_deg if downtilt_deg is None else downtilt_deg, roll_deg
            labelled = tuple(
                angle if type(angle) is float else with_labels_of(original, angle)
                for original, angle in zip(given, labelled, strict=True)
            )
        object.__setattr__(self, "_labelled", labelled)

    @property
    def downtilt_deg(self) -> Any:
        """The mechanical tilt below the horizon."""
        return 0.0 - self.elevation_deg

    @property
    def peak_gain_dbi(self) -> float:
        """The antenna's co-polar maximum."""
        return self.antenna.peak_gain_dbi

    @property
    def has_cross_polar(self) -> bool:
        """Whether `cross_polar_gain` is defined."""
        return self.antenna.has_cross_polar

    def gain(
        self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0, *, out: Array | None = None
    ) -> Any:
        """Co-polar gain in dBi towards a bearing from true north and an elevation."""
        azimuth: Any = azimuth_deg
        elevation: Any = elevation_deg
        if type(azimuth) in SCALAR_TYPES and 180.0 < azimuth <= 360.0:
            azimuth = azimuth - 360.0
        if out is None and is_plain_direction(azimuth, elevation) and self._is_single():
            turned = to_pattern_frame(float(azimuth), float(elevation), *self._mounting())
            return self.antenna._towards(self.antenna.formula, *map(float, turned))
        return self._evaluate("formula", (azimuth, elevation), out)

    def cross_polar_gain(
        self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0, *, out: Array | None = None
    ) -> Any:
        """Cross-polar gain in dBi, in the station frame."""
        return self._evaluate(self.antenna._cross_polar(), (azimuth_deg, elevation_deg), out)

    def steered_gain(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *steer: ArrayLike,
        out: Array | None = None,
        **named_steer: ArrayLike,
    ) -> Any:
        """As the pattern's `steered_gain`. The steering angles stay in the pattern frame."""
        operands, values = self.antenna._steering_inputs(steer, named_steer)
        return self._evaluate(
            "steered_formula", (azimuth_deg, elevation_deg), out, operands, values
        )

    def gain_enu(
        self, east: ArrayLike, north: ArrayLike, up: ArrayLike, *, out: Array | None = None
    ) -> Any:
        """Co-polar gain in dBi along vectors of any non-zero length."""
        return self._evaluate("formula", (east, north, up), out)

    def to_dict(self) -> dict[str, Any]:
        """The station-file entry that recreates this station."""
        if not self._is_single():
            raise ParameterError("a station file holds one mounting for each station, not arrays")
        pointing = {name: value for name, value in self._pointing().items() if value}
        return {"antenna": self.antenna.to_dict()} | ({"pointing": pointing} if pointing else {})

    @property
    def _peak(self) -> Peak:
        if not self._is_single():
            raise ParameterError("this needs a station with one mounting, not arrays of them")
        gain, azimuth, elevation = self.antenna._peak
        return Peak(gain, *to_station_frame(azimuth, elevation, *self._mounting()))

    def _mounting(self) -> tuple[Any, Any, Any]:
        return self.azimuth_deg, self.elevation_deg, self.roll_deg

    def _fixed_mounting(self) -> tuple[float | None, ...]:
        return tuple(angle if type(angle) is float else None for angle in self._mounting())

    def _is_single(self) -> bool:
        return type(self.azimuth_deg) is type(self.elevation_deg) is type(self.roll_deg) is float

    def _pointing(self) -> dict[str, Any]:
        return dict(
            zip(("azimuth_deg", "elevation_deg", "roll_deg"), self._mounting(), strict=True)
        )

    def _labelled_pointing(self) -> dict[str, Any]:
        return dict(zip(self._pointing(), self._labelled, strict=True))

    def _evaluate(
        self,
        formula: str,
        direction: Sequence[Any],
        out: Array | None,
        steering_operands: tuple[Operand, ...] = (),
        steering: Sequence[Any] = (),
    ) -> Any:
        given: Sequence[Any] = self._mounting()
        if not self._is_single() and _labels_fit(self._labelled, (*direction, *steering)):
            given = self._labelled
        varying = (angle for angle in given if type(angle) is not float)
        operands = EAST_NORTH_UP if len(direction) == 3 else ANGLES
        route = GainCall(formula, operands, self._fixed_mounting(), steering_operands)
        return evaluate_along(self.antenna, route, (*direction, *varying, *steering), out)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Station):
            return NotImplemented
        same_mounting = comparable(self._mounting()) == comparable(other._mounting())
        same_labels = [*map(labels_of, self._labelled)] == [*map(labels_of, other._labelled)]
        return bool(same_mounting and same_labels and self.antenna == other.antenna)

    def __hash__(self) -> int:
        return hash((self.antenna, comparable(self._mounting())))

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a Station is immutable; make a new one")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a Station is immutable; make a new one")

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self.antenna, self._labelled_pointing())

    def _repr_html_(self) -> str | None:
        from sidelobe._contracts.notebook import as_html

        is_single = self._is_single()  # many mountings have no one pair of cuts
        return as_html(self, self.antenna, self._peak, self._pointing()) if is_single else None

    def __repr__(self) -> str:
        angles = [
            f"{k}={to_plain_data(v)!r}" for k, v in self._pointing().items() if np.ndim(v) or v
        ]
        return f"sidelobe.Station({', '.join([repr(self.antenna), *angles])})"


def _rebuild(antenna: AntennaPattern, pointing: Mapping[str, Any]) -> Station:
    return Station(antenna, **pointing)


def _labels_fit(mounting: Sequence[Any], others: Sequence[Any]) -> bool:
    """False where plain arrays add axes to an xarray mounting, which then has no names for them."""
    named = [angle for angle in mounting if is_labelled(angle)]
    if not named or any(map(is_labelled, others)):
        return True
    sizes = tuple({name: size for angle in named for name, size in angle.sizes.items()}.values())
    shapes = [np.shape(each) for each in (*mounting, *others) if not is_labelled(each)]
    return all(
        len(shape) <= len(sizes)
        and all(own in (1, size) for own, size in zip(shape[::-1], sizes[::-1], strict=False))
        for shape in shapes
    )


def _mounting_angle(value: Any, operand: Operand) -> Any:
    """A float, or a read-only array of its own."""
    if type(value) is float and (abs(value) <= 360 if operand.wraps else abs(value) <= 90):
        return value
    try:
        angles = as_numbers(value, operand.name).astype(np.float64)
        if not np.isfinite(angles).all():
            raise AngleError(f"{operand.name} must be finite")
        if angles.size and not (operand.wraps and np.abs(angles).max() <= 360):
            angles = np.asarray(bring_into_range(angles, operand))
    except AngleError as error:
        raise ParameterError(str(error)) from None
    angles.flags.writeable = False
    return angles if angles.ndim else float(angles)


def with_antenna(station: Station, antenna: AntennaPattern) -> Station:
    """Another antenna on the same mounting."""
    return _rebuild(antenna, station._labelled_pointing())


def as_station(antenna: AntennaPattern | Station) -> Station:
    """A station as it is, or a pattern on a level mounting that faces north."""
    return antenna if isinstance(antenna, Station) else Station(antenna)

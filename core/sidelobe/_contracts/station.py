"""`Station`: an antenna pattern on its mounting.

A pattern knows only directions relative to its own boresight. A station adds the bearing, tilt and
roll of the antenna, so that its gain methods take bearings from true north and elevations from the
horizon. The rotation itself is in `sidelobe._engine.rotation`.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

import sidelobe
from sidelobe._base import errors
from sidelobe._base.diagnostics import Diagnostic
from sidelobe._base.errors import AngleError, ParameterError, quote_value, spelling_hint
from sidelobe._contracts import signatures
from sidelobe._contracts.gain_calls import ANGLES, EAST_NORTH_UP, MOUNTING, GainCall
from sidelobe._contracts.parameters import comparable, to_plain_data
from sidelobe._contracts.pattern import (
    SCALAR_TYPES,
    AntennaPattern,
    evaluate_along,
    is_plain_direction,
)
from sidelobe._engine import inputs
from sidelobe._engine.evaluation import ELEVATION, Operand, bring_into_range, evaluate
from sidelobe._engine.inputs import Array, as_numbers, is_labelled, labels_of, with_labels_of
from sidelobe._engine.peak import Peak
from sidelobe._engine.rotation import to_pattern_frame, to_station_frame
from sidelobe._pickles.restore import pickled_as

_DOWNTILT = ELEVATION._replace(name="the station's downtilt_deg")
_GAIN_METHODS = {"gain", "cross_polar_gain", "steered_gain", "gain_enu"}
_OVERRIDE_IS_IGNORED = (
    "the other gain methods, measure, check, write and studies do not call it; to change the gains "
    "everywhere, give the station a pattern with its own formula"
)
_lazy: Any = sidelobe  # for the private names that the package imports at first use


class Station(signatures.Mounted[signatures.Gain]):
    """An antenna pattern on a mounting, which gives gains by bearing and elevation.

    The antenna is turned to its azimuth, then tilted, then rolled. Each angle may be an array,
    which broadcasts with the directions, so that one object can stand for many mountings. As in
    a direction, xarray angles broadcast by the names of their dimensions, and pandas angles must
    have the same index as the other inputs. A station is immutable.

    In an annotation, ``Station[float]`` has one mounting and ``Station[Array]`` has arrays of them.
    The argument is the type of the gain in a single direction.

    Parameters
    ----------
    antenna : AntennaPattern
        The pattern, as from `sidelobe.create`.
    azimuth_deg : array_like
        The bearing of boresight, in degrees clockwise from true north.
    downtilt_deg : array_like, optional
        The mechanical tilt below the horizon, in degrees.
    elevation_deg : array_like, optional
        The elevation of boresight in degrees, which is the negative of the downtilt. Give at most
        one of the two.
    roll_deg : array_like
        The rotation about boresight in degrees, clockwise when looking along boresight.

    Attributes
    ----------
    antenna : AntennaPattern
        The pattern.
    azimuth_deg : float or ndarray
        The bearing of boresight in degrees.
    elevation_deg : float or ndarray
        The elevation of boresight in degrees.
    roll_deg : float or ndarray
        The rotation about boresight in degrees.

    Raises
    ------
    ParameterError
        If `antenna` is not a pattern, an angle is not valid, or both kinds of tilt are given.

    Examples
    --------
    >>> import sidelobe
    >>> dish = sidelobe.create("f699", max_gain_dbi=38)
    >>> sidelobe.Station(dish, azimuth_deg=120, downtilt_deg=2).gain(120, -2)
    38.0
    """

    __slots__ = ("_labelled_mounting", "antenna", "azimuth_deg", "elevation_deg", "roll_deg")

    antenna: AntennaPattern
    azimuth_deg: Any
    elevation_deg: Any
    roll_deg: Any
    _labelled_mounting: tuple[Any, ...]
    """The three mounting angles, with any pandas or xarray labels that they were given with."""

    @signatures.typed_as(signatures.station)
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
                f"a station needs a pattern from sidelobe.create, not {quote_value(antenna)}",
                parameter="antenna",
            )
        if downtilt_deg is None:
            pitch = _mounting_angle(0.0 if elevation_deg is None else elevation_deg, MOUNTING[1])
        elif elevation_deg is None:
            pitch = 0.0 - _mounting_angle(downtilt_deg, _DOWNTILT)
        else:
            raise ParameterError(
                "give downtilt_deg or elevation_deg, not both", parameter="downtilt_deg"
            )
        if isinstance(pitch, np.ndarray):
            pitch.flags.writeable = False
        object.__setattr__(self, "antenna", antenna)
        object.__setattr__(self, "azimuth_deg", _mounting_angle(azimuth_deg, MOUNTING[0]))
        object.__setattr__(self, "elevation_deg", pitch)
        object.__setattr__(self, "roll_deg", _mounting_angle(roll_deg, MOUNTING[2]))
        labelled: tuple[Any, ...] = self._mounting()
        if not self._has_one_mounting():
            given = azimuth_deg, elevation_deg if downtilt_deg is None else downtilt_deg, roll_deg
            labelled = tuple(
                angle if type(angle) is float else with_labels_of(original, angle)
                for original, angle in zip(given, labelled, strict=True)
            )
        object.__setattr__(self, "_labelled_mounting", labelled)

    def __init_subclass__(cls, **keywords: Any) -> None:
        """Warn of a subclass whose own gains most of Sidelobe would ignore."""
        super().__init_subclass__(**keywords)
        for name in sorted(_GAIN_METHODS & vars(cls).keys()):
            message = f"{cls.__name__} overrides {name}, but {_OVERRIDE_IS_IGNORED}"
            errors.warn(Diagnostic("no-effect", message), errors.PluginWarning)

    @classmethod
    def from_rotation(cls, antenna: AntennaPattern, rotation: Any) -> Self:
        """Return a station whose mounting is given as a SciPy rotation.

        Parameters
        ----------
        antenna : AntennaPattern
            The pattern, as from `sidelobe.create`.
        rotation : scipy.spatial.transform.Rotation
            It turns vectors in the antenna's axes (x along boresight, y to the left, z up) into
            east, north and up. Many rotations give a station whose angles are arrays.

        Returns
        -------
        Station
            The antenna on that mounting.

        Raises
        ------
        ParameterError
            If `antenna` is not a pattern, or `rotation` is not a `Rotation`.

        Examples
        --------
        >>> import sidelobe
        >>> from scipy.spatial.transform import Rotation
        >>> dipole = sidelobe.create("dipole")
        >>> sidelobe.Station.from_rotation(dipole, Rotation.identity()).azimuth_deg  # x points east
        90.0
        """
        return cls(antenna, **_lazy._mounting_of_rotation(rotation))

    def replace(self, **changes: Any) -> Station[Any]:
        """Return a copy with another antenna or other mounting angles.

        Parameters
        ----------
        **changes
            New values of the arguments of `Station`. Either kind of tilt replaces the old tilt.

        Returns
        -------
        Station
            A new station. This one is not changed.

        Raises
        ------
        ParameterError
            If a name is unknown or a value is not valid.

        Examples
        --------
        >>> import sidelobe
        >>> mast = sidelobe.Station(sidelobe.create("dipole"), azimuth_deg=120, downtilt_deg=2)
        >>> mast.replace(downtilt_deg=6).elevation_deg
        -6.0
        """
        kept = {"antenna": self.antenna, "downtilt_deg": None, **self._labelled_pointing()}
        for key in changes.keys() - kept.keys():
            raise ParameterError(f"Station has no {key}; {spelling_hint(key, kept)}", parameter=key)
        if changes.get("downtilt_deg") is not None:
            del kept["elevation_deg"]
        return type(self)(**(kept | changes))

    @property
    def downtilt_deg(self) -> Any:
        """The mechanical tilt below the horizon, in degrees."""
        return 0.0 - self.elevation_deg

    @property
    def peak_gain_dbi(self) -> float:
        """The antenna's maximum co-polar gain, in dBi."""
        return self.antenna.peak_gain_dbi

    @property
    def has_cross_polar(self) -> bool:
        """Whether `cross_polar_gain` is defined."""
        return self.antenna.has_cross_polar

    @signatures.typed_as(signatures.station_gain)
    def gain(
        self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0, *, out: Array | None = None
    ) -> Any:
        """Return the co-polar gain towards each direction in the station frame.

        Parameters
        ----------
        azimuth_deg : array_like
            The bearing in degrees, clockwise from true north. Any size is valid.
        elevation_deg : array_like
            The elevation above the horizon in degrees, from -90 to 90.
        out : ndarray, optional
            A float64 array of the broadcast shape, in which to store the result.

        Returns
        -------
        float or ndarray
            The gain in dBi. The directions broadcast with each other and with the mounting angles.
            Scalars give a float, and NaN gives NaN.

        Raises
        ------
        AngleError
            If an elevation is out of range, an input is not an angle, or the shapes do not fit.

        Examples
        --------
        This dish points east. ITU-R S.465 gives 7 dBi at 10° off its axis, and -10 dBi behind.

        >>> import sidelobe
        >>> dish = sidelobe.create("s465", diameter_m=3, frequency_ghz=14)
        >>> sidelobe.Station(dish, azimuth_deg=90).gain([100, 270]).tolist()
        [7.0, -10.0]
        """
        azimuth: Any = azimuth_deg
        elevation: Any = elevation_deg
        if type(azimuth) in SCALAR_TYPES and 180.0 < azimuth <= 360.0:
            azimuth = azimuth - 360.0
        if out is None and is_plain_direction(azimuth, elevation) and self._has_one_mounting():
            direction = to_pattern_frame(float(azimuth), float(elevation), *self._mounting())
            return self.antenna._apply_formula(self.antenna.formula, *map(float, direction))
        return self._evaluate("formula", (azimuth, elevation), out)

    @signatures.typed_as(signatures.station_gain)
    def cross_polar_gain(
        self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0, *, out: Array | None = None
    ) -> Any:
        """Return the cross-polar gain towards each direction in the station frame.

        Parameters
        ----------
        azimuth_deg, elevation_deg : array_like
            The bearing from true north and the elevation above the horizon, in degrees.
        out : ndarray, optional
            A float64 array of the broadcast shape, in which to store the result.

        Returns
        -------
        float or ndarray
            The gain in dBi.

        Raises
        ------
        ParameterError
            If the antenna defines no cross-polar gain. See `has_cross_polar`.

        Examples
        --------
        >>> import sidelobe
        >>> dish = sidelobe.create("bo1213", diameter_wavelengths=24, max_gain_dbi=35.5)
        >>> sidelobe.Station(dish, azimuth_deg=180, elevation_deg=30).cross_polar_gain(180, 30)
        10.5
        """
        return self._evaluate(
            self.antenna._cross_polar_formula_name(), (azimuth_deg, elevation_deg), out
        )

    @signatures.typed_as(signatures.station_steered_gain)
    def steered_gain(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *steer: ArrayLike,
        out: Array | None = None,
        **named_steer: ArrayLike,
    ) -> Any:
        """Return the co-polar gain with the beam steered separately for each direction.

        Parameters
        ----------
        azimuth_deg, elevation_deg : array_like
            The bearing from true north and the elevation above the horizon, in degrees.
        out : ndarray, optional
            A float64 array of the broadcast shape, in which to store the result.
        *steer, **named_steer : array_like
            Values of the parameters that the antenna's `steering` lists, in that order or by name.
            The steering angles are in degrees, in the pattern frame.
            To steer at a bearing and an elevation, convert them with `to_pattern_frame`.

        Returns
        -------
        float or ndarray
            The gain in dBi.

        Raises
        ------
        ParameterError
            If the antenna is not steerable, or a steering parameter is unknown or given twice.

        Examples
        --------
        Steer the beam at a user, and compute the gain towards the same user. This user is on
        boresight, so the gain is 8 + 10 log 64 dBi.

        >>> import sidelobe
        >>> panel = sidelobe.create("m2101", rows=8, columns=8, element_gain_dbi=8)
        >>> mast = sidelobe.Station(panel, azimuth_deg=120, downtilt_deg=6)
        >>> beam = mast.to_pattern_frame(120, -6)
        >>> round(mast.steered_gain(120, -6, *beam), 2)
        26.06
        """
        operands, values = self.antenna._steering_inputs(steer, named_steer)
        return self._evaluate(
            "steered_formula", (azimuth_deg, elevation_deg), out, operands, values
        )

    @signatures.typed_as(signatures.station_gain_enu)
    def gain_enu(
        self,
        east: ArrayLike,
        north: ArrayLike,
        up: ArrayLike,
        *steer: ArrayLike,
        out: Array | None = None,
        **named_steer: ArrayLike,
    ) -> Any:
        """Return the co-polar gain along vectors in local east, north and up coordinates.

        Parameters
        ----------
        east, north, up : array_like
            The components of vectors that point away from the station, all in one unit of length.
            Only the direction of a vector matters. Its length must not be zero.
        *steer, **named_steer : array_like, optional
            The steering angles in degrees, in the pattern frame, as for `steered_gain`.
        out : ndarray, optional
            A float64 array of the broadcast shape, in which to store the result.

        Returns
        -------
        float or ndarray
            The gain in dBi.

        Raises
        ------
        AngleError
            If a vector has zero length, the units differ, or the shapes do not fit.
        ParameterError
            If steering is given that the antenna does not have.

        Examples
        --------
        >>> import sidelobe
        >>> dish = sidelobe.create("f699", max_gain_dbi=38)
        >>> sidelobe.Station(dish, azimuth_deg=45).gain_enu(1000, 1000, 0)
        38.0
        """
        inputs.require_one_length_unit((east, north, up))
        steering = self.antenna._steering_inputs(steer, named_steer) if steer or named_steer else ()
        formula = "steered_formula" if steering else "formula"
        return self._evaluate(formula, (east, north, up), out, *steering)

    def field_enu(
        self,
        azimuth_deg: ArrayLike,
        elevation_deg: ArrayLike = 0.0,
        *,
        polarization: str | ArrayLike = "vertical",
        **named_steer: ArrayLike,
    ) -> Any:
        """Return the co-polar far field as complex east, north and up components.

        The polarization is defined in the pattern frame, and turns with the mounting. The pattern
        itself has no phase. With the fields ``a`` and ``b`` of two stations towards each other,
        ``abs(a @ b) ** 2`` is the product of their gains and the polarization match.

        Parameters
        ----------
        azimuth_deg, elevation_deg : array_like
            The bearing from true north and the elevation above the horizon, in degrees.
        polarization : str or array_like
            "vertical", "horizontal", "rhcp", "lhcp", or a slant angle in degrees. The slant is
            measured from vertical, clockwise when looking away from the antenna.
        **named_steer : array_like, optional
            The steering angles by name, in degrees and in the pattern frame, as for `steered_gain`.

        Returns
        -------
        ndarray
            Complex vectors on a last axis of length 3. The squared length is the linear gain.

        Raises
        ------
        ParameterError
            If the polarization is not one of these choices, or the antenna lacks the steering.
        AngleError
            If an elevation is out of range, an input is not an angle, or the shapes do not fit.

        Examples
        --------
        >>> import sidelobe
        >>> mast = sidelobe.Station(sidelobe.create("isotropic"))
        >>> abs(mast.field_enu(0, 0, polarization="horizontal")).round(6).tolist()
        [1.0, 0.0, 0.0]
        """
        gain: Any = self.steered_gain if named_steer else self.gain
        dbi = gain(azimuth_deg, elevation_deg, **named_steer)
        return _lazy._field_enu(self, (azimuth_deg, elevation_deg), dbi, polarization)

    def to_pattern_frame(
        self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0
    ) -> tuple[Any, Any]:
        """Convert directions from the station frame to the frame of the antenna's pattern.

        Parameters
        ----------
        azimuth_deg, elevation_deg : array_like
            The bearing from true north and the elevation above the horizon, in degrees.

        Returns
        -------
        azimuth_deg, elevation_deg : float or ndarray
            The angles from boresight in degrees, within ±180 and ±90. Steering takes these.

        Raises
        ------
        AngleError
            If an elevation is out of range, an input is not an angle, or the shapes do not fit.

        Examples
        --------
        >>> import sidelobe
        >>> mast = sidelobe.Station(sidelobe.create("m2101"), azimuth_deg=120, downtilt_deg=6)
        >>> mast.to_pattern_frame(120, -10)
        (0.0, -4.0)
        """
        return self._with_mounting(to_pattern_frame, azimuth_deg, elevation_deg)

    def to_station_frame(
        self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike = 0.0
    ) -> tuple[Any, Any]:
        """Convert directions from the frame of the antenna's pattern to the station frame.

        Parameters
        ----------
        azimuth_deg, elevation_deg : array_like
            The angles from boresight in degrees.

        Returns
        -------
        azimuth_deg, elevation_deg : float or ndarray
            The bearing, from -180 to 180, and the elevation above the horizon, in degrees.

        Raises
        ------
        AngleError
            If an elevation is out of range, an input is not an angle, or the shapes do not fit.

        Examples
        --------
        >>> import sidelobe
        >>> mast = sidelobe.Station(sidelobe.create("m2101"), azimuth_deg=120, downtilt_deg=6)
        >>> mast.to_station_frame(0, 0)
        (120.0, -6.0)
        """
        return self._with_mounting(to_station_frame, azimuth_deg, elevation_deg)

    def to_dict(self) -> dict[str, Any]:
        """Return the entry of a station file that recreates this station, as plain data.

        Returns
        -------
        dict
            The key ``antenna``, and the key ``pointing`` if any mounting angle is not 0.

        Raises
        ------
        ParameterError
            If the mounting angles are arrays.

        Examples
        --------
        >>> import sidelobe
        >>> sidelobe.Station(sidelobe.create("dipole"), azimuth_deg=120).to_dict()
        {'antenna': {'pattern': 'dipole'}, 'pointing': {'azimuth_deg': 120.0}}
        """
        if not self._has_one_mounting():
            raise ParameterError("to_dict() needs a station whose angles are numbers, not arrays")
        pointing = {name: value for name, value in self._pointing().items() if value}
        return {"antenna": self.antenna.to_dict()} | ({"pointing": pointing} if pointing else {})

    @property
    def _peak(self) -> Peak:
        """The antenna's maximum gain, and its direction in the station frame."""
        if not self._has_one_mounting():
            raise ParameterError("a peak needs a station with one mounting, not arrays of angles")
        gain, azimuth, elevation = self.antenna._peak
        return Peak(gain, *to_station_frame(azimuth, elevation, *self._mounting()))

    def _mounting(self) -> tuple[Any, Any, Any]:
        """Return the bearing, the pitch (which is the elevation of boresight) and the roll."""
        return self.azimuth_deg, self.elevation_deg, self.roll_deg

    def _fixed_mounting(self) -> tuple[float | None, ...]:
        """Return the mounting as a `GainCall` holds it, with None for an angle that is an array."""
        return tuple(angle if type(angle) is float else None for angle in self._mounting())

    def _has_one_mounting(self) -> bool:
        return type(self.azimuth_deg) is type(self.elevation_deg) is type(self.roll_deg) is float

    def _pointing(self) -> dict[str, Any]:
        return dict(
            zip(("azimuth_deg", "elevation_deg", "roll_deg"), self._mounting(), strict=True)
        )

    def _labelled_pointing(self) -> dict[str, Any]:
        return dict(zip(self._pointing(), self._labelled_mounting, strict=True))

    def _mounting_beside(self, *others: Any) -> tuple[Any, ...]:
        """Return the mounting angles, with their labels if those fit a call's other inputs."""
        if not self._has_one_mounting() and _labels_fit(self._labelled_mounting, others):
            return self._labelled_mounting
        return self._mounting()

    def _with_mounting(self, function: Callable[..., Any], *direction: Any) -> tuple[Any, Any]:
        """Apply a function of a direction and a mounting that gives two angles, to any input."""
        operands, values = ANGLES + MOUNTING, (*direction, *self._mounting_beside(*direction))
        first = evaluate(lambda *columns: function(*columns)[0], operands, values)
        return first, evaluate(lambda *columns: function(*columns)[1], operands, values)

    def _evaluate(
        self,
        formula: str,
        direction: Sequence[Any],
        out: Array | None,
        steering_operands: tuple[Operand, ...] = (),
        steering: Sequence[Any] = (),
    ) -> Any:
        """Apply the named formula to a direction, given as two angles or as a vector."""
        mounting = self._mounting_beside(*direction, *steering)
        varying = (angle for angle in mounting if type(angle) is not float)
        operands = EAST_NORTH_UP if len(direction) == 3 else ANGLES
        call = GainCall(formula, operands, self._fixed_mounting(), steering_operands)
        return evaluate_along(self.antenna, call, (*direction, *varying, *steering), out)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Station):
            return NotImplemented
        same_mounting = comparable(self._mounting()) == comparable(other._mounting())
        same_labels = [*map(labels_of, self._labelled_mounting)] == [
            *map(labels_of, other._labelled_mounting)
        ]
        return bool(same_mounting and same_labels and self.antenna == other.antenna)

    def __hash__(self) -> int:
        return hash((self.antenna, comparable(self._mounting())))

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a Station is immutable; use replace() to make a changed copy")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a Station is immutable; use replace() to make a changed copy")

    def __reduce__(self) -> tuple[Any, ...]:
        if type(self) is Station:
            return pickled_as("station", self.antenna, self._labelled_pointing())
        state: Any = object.__getstate__(self)  # the instance's dict, and its slots
        own = {k: v for k, v in ((state[0] or {}) | state[1]).items() if k not in Station.__slots__}
        return object.__new__, (type(self),), (self.antenna, self._labelled_pointing(), own)

    def __setstate__(self, state: tuple[AntennaPattern, dict[str, Any], dict[str, Any]]) -> None:
        """Restore an instance of a subclass, whose constructor may take other arguments."""
        antenna, pointing, own_attributes = state
        Station.__init__(self, antenna, **pointing)
        for name, value in own_attributes.items():
            object.__setattr__(self, name, value)

    def _repr_html_(self) -> str | None:
        """Return the parameters and two cuts as HTML, for a notebook, if there is one mounting."""
        from sidelobe._contracts.pattern import notebook_html

        return notebook_html(self) if self._has_one_mounting() else None

    def __repr__(self) -> str:
        angles = [
            f"{name}={to_plain_data(angle)!r}"
            for name, angle in self._pointing().items()
            if np.ndim(angle) or angle
        ]
        return f"sidelobe.Station({', '.join([repr(self.antenna), *angles])})"


def restore_station(antenna: AntennaPattern, pointing: Mapping[str, Any]) -> Station:
    """Recreate a pickled station."""
    return Station(antenna, **pointing)


def _labels_fit(mounting: Sequence[Any], others: Sequence[Any]) -> bool:
    """Return whether the mounting's xarray labels can label the result.

    They cannot if plain arrays among the other inputs add axes, which would have no names.
    """
    named = [angle for angle in mounting if is_labelled(angle)]
    if not named or any(map(is_labelled, others)):
        return True
    sizes = tuple({name: size for angle in named for name, size in angle.sizes.items()}.values())
    shapes = [np.shape(value) for value in (*mounting, *others) if not is_labelled(value)]
    return all(
        len(shape) <= len(sizes)
        and all(length in (1, size) for length, size in zip(shape[::-1], sizes[::-1], strict=False))
        for shape in shapes
    )


def _mounting_angle(value: Any, operand: Operand) -> Any:
    """Check a mounting angle, and return it as a float or as a new read-only array."""
    if type(value) is float and (abs(value) <= 360 if operand.wraps else abs(value) <= 90):
        return value
    try:
        angles = as_numbers(value, operand.name).astype(np.float64)
        if not np.isfinite(angles).all():
            raise AngleError(f"{operand.name} must be finite")
        if angles.size and not (operand.wraps and np.abs(angles).max() <= 360):
            angles = np.asarray(bring_into_range(angles, operand))
    except AngleError as error:
        raise ParameterError(str(error), parameter=operand.name.rpartition(" ")[2]) from None
    angles.flags.writeable = False
    return angles if angles.ndim else float(angles)


def with_antenna(station: Station, antenna: AntennaPattern) -> Station:
    """Return a station with another antenna on the same mounting."""
    result = copy.copy(station)  # this keeps the class and the attributes of a subclass
    object.__setattr__(result, "antenna", antenna)
    return result


def as_station(antenna: AntennaPattern | Station) -> Station:
    """Return a station for an argument that may be either a pattern or a station.

    Parameters
    ----------
    antenna : AntennaPattern or Station
        A station is returned as it is. A pattern is mounted level and facing north, so that its
        gains are unchanged.

    Returns
    -------
    Station
        The station itself, or a new station for a pattern.

    Raises
    ------
    ParameterError
        If `antenna` is neither type.

    Examples
    --------
    >>> import sidelobe
    >>> from sidelobe.plugin import as_station
    >>> station = as_station(sidelobe.create("dipole"))
    >>> station.azimuth_deg, as_station(station) is station
    (0.0, True)
    """
    return antenna if isinstance(antenna, Station) else Station(antenna)

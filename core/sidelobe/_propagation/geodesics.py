"""Compute geodesics, the shortest lines on the WGS-84 ellipsoid, many at a time.

The method is Vincenty's (1975). It maps a line to a great circle on an auxiliary sphere, and
corrects the arc length and the longitude by short series. In the code, `arc` is his σ, `alpha` is
the line's azimuth at the equator, and `cos_mid_arc` is cos 2σm. The suffixes 1 and 2 mark the sine
and cosine of the reduced latitude at the start and at the end.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sidelobe._base.errors import ParameterError, StudyError
from sidelobe._engine.inputs import Array

EQUATORIAL_RADIUS_M = 6_378_137.0
"""The semi-major axis of the WGS-84 ellipsoid, in metres."""
FLATTENING = 1 / 298.257223563
"""The flattening of the WGS-84 ellipsoid."""
MEAN_RADIUS_M = 6_371_000.0
"""The radius of a spherical Earth, in metres."""

_POLAR_RADIUS_M = EQUATORIAL_RADIUS_M * (1 - FLATTENING)
_KNOTS = np.array([0.0, 0.25, 0.75, 1.0])
_KNOTS_TO_COEFFICIENTS = np.linalg.inv(np.vander(_KNOTS))
# A cubic follows a line within 0.3 m if the line's length is less than this fraction of its
# distance from the Earth's axis.
_MAX_CUBIC_LENGTH_RATIO = 0.06


@dataclass(frozen=True)
class Geodesics:
    """Shortest lines on the WGS-84 ellipsoid, each given by its start, bearing and length.

    The arguments broadcast, and are held as arrays with an element for each line. ``len(lines)``
    counts the lines, and ``lines[index]`` selects some of them.

    Parameters
    ----------
    latitude_deg, longitude_deg : array_like
        The start of each line in degrees, positive to the north and to the east.
    bearing_deg : array_like
        The direction at the start, in degrees clockwise from true north.
    length_m : array_like
        The length along the ellipsoid, in metres.

    Raises
    ------
    ParameterError
        If a latitude lies beyond ±90°, or the shapes do not broadcast.

    Examples
    --------
    >>> from sidelobe.geometry import Geodesics
    >>> lines = Geodesics.between(0, 0, 0, [1, 2])
    >>> lines.length_m.round().tolist(), lines.bearing_deg.tolist()
    ([111319.0, 222639.0], [90.0, 90.0])
    >>> latitudes, longitudes = lines.at([0.5, 1])
    >>> longitudes.round(6).tolist()
    [[0.5, 1.0], [1.0, 2.0]]
    """

    latitude_deg: Array
    longitude_deg: Array
    bearing_deg: Array
    length_m: Array

    def __post_init__(self) -> None:
        for name, column in zip(vars(self), _as_columns(*vars(self).values()), strict=True):
            object.__setattr__(self, name, column)
        _require_latitude(self.latitude_deg)

    @classmethod
    def between(
        cls,
        latitude_deg: ArrayLike,
        longitude_deg: ArrayLike,
        end_latitude_deg: ArrayLike,
        end_longitude_deg: ArrayLike,
    ) -> Geodesics:
        """Return the lines between pairs of points.

        Parameters
        ----------
        latitude_deg, longitude_deg : array_like
            The start of each line, in degrees.
        end_latitude_deg, end_longitude_deg : array_like
            The end of each line, in degrees. All four arguments broadcast.

        Returns
        -------
        Geodesics
            Lines whose bearings run from -180° to 180°.

        Raises
        ------
        ParameterError
            If a latitude lies beyond ±90°, or the shapes do not broadcast.
        StudyError
            If two points are almost opposite on the Earth, where the method does not converge.

        Examples
        --------
        One degree of the equator is 2π × 6 378 137 m / 360 long.

        >>> from sidelobe.geometry import Geodesics
        >>> lines = Geodesics.between(0, 0, 0, 1)
        >>> lines.length_m.round().tolist(), lines.bearing_deg.tolist()
        ([111319.0], [90.0])
        """
        latitude, longitude, end_latitude, end_longitude = _as_columns(
            latitude_deg, longitude_deg, end_latitude_deg, end_longitude_deg
        )
        _require_latitude(end_latitude)
        (sin1, cos1), (sin2, cos2) = _reduced_latitude(latitude), _reduced_latitude(end_latitude)
        longitude_difference = np.radians((end_longitude - longitude + 180) % 360 - 180)
        sphere_longitude = longitude_difference
        for iteration in range(100):
            east = cos2 * np.sin(sphere_longitude)
            north = cos1 * sin2 - sin1 * cos2 * np.cos(sphere_longitude)
            sin_arc = np.hypot(east, north)
            cos_arc = sin1 * sin2 + cos1 * cos2 * np.cos(sphere_longitude)
            arc = np.arctan2(sin_arc, cos_arc)
            sin_alpha = cos1 * east / np.maximum(sin_arc, 1e-300)
            cos2_alpha = 1 - sin_alpha**2
            cos_mid_arc = np.clip(cos_arc - 2 * sin1 * sin2 / np.maximum(cos2_alpha, 1e-300), -1, 1)
            previous = sphere_longitude
            correction = _longitude_correction(arc, cos_mid_arc, sin_alpha)
            sphere_longitude = longitude_difference + correction
            # With a minimum of iterations, a line's result hardly depends on the other lines.
            if iteration > 3 and not np.abs(sphere_longitude - previous).max(initial=0) > 1e-12:
                break
        else:
            raise StudyError("a path has no profile if its ends are on opposite sides of the Earth")
        series_a, series_b = _series_coefficients(cos2_alpha)
        length_m = _POLAR_RADIUS_M * series_a * (arc - _arc_correction(arc, cos_mid_arc, series_b))
        return cls(latitude, longitude, np.degrees(np.arctan2(east, north)), length_m)

    def __getitem__(self, index: Any) -> Geodesics:
        return Geodesics(*(column[index] for column in vars(self).values()))

    def __len__(self) -> int:
        return len(self.length_m)

    def at(self, fractions: ArrayLike) -> tuple[Array, Array]:
        """Return points along the lines.

        Parameters
        ----------
        fractions : array_like
            The distances as fractions of each line's length: 0 is the start and 1 is the end.
            A 1-D array applies to every line, and a 2-D array has a row for each line.

        Returns
        -------
        latitude_deg, longitude_deg : ndarray
            A row for each line and a column for each fraction. Longitudes are not wrapped, so
            they may pass ±180°.

        Raises
        ------
        ParameterError
            If the lines are not held in 1-D arrays.

        Examples
        --------
        >>> from sidelobe.geometry import Geodesics
        >>> latitudes, longitudes = Geodesics.between(0, 10, 0, 14).at([0, 0.25, 1])
        >>> longitudes.round(6).tolist()
        [[10.0, 11.0, 14.0]]
        """
        if self.length_m.ndim != 1:
            raise ParameterError(f"at() needs 1-D lines, not lines of shape {self.length_m.shape}")
        fractions = np.asarray(fractions)
        sin1, cos1 = _reduced_latitude(self.latitude_deg[:, None])
        bearing = np.radians(self.bearing_deg[:, None])
        east, north = np.sin(bearing), np.cos(bearing)
        start_arc, sin_alpha = np.arctan2(sin1, cos1 * north), cos1 * east
        series_a, series_b = _series_coefficients(1 - sin_alpha**2)
        arc = uncorrected_arc = self.length_m[:, None] * fractions / (_POLAR_RADIUS_M * series_a)
        for _ in range(3):
            cos_mid_arc = np.cos(2 * start_arc + arc)
            arc = uncorrected_arc + _arc_correction(arc, cos_mid_arc, series_b)
        sin_arc, cos_arc = np.sin(arc), np.cos(arc)
        horizontal = np.hypot(sin_alpha, sin1 * sin_arc - cos1 * cos_arc * north)
        latitude = np.arctan2(
            sin1 * cos_arc + cos1 * sin_arc * north, (1 - FLATTENING) * horizontal
        )
        longitude_difference = np.arctan2(sin_arc * east, cos1 * cos_arc - sin1 * sin_arc * north)
        longitude_difference -= _longitude_correction(arc, cos_mid_arc, sin_alpha)
        return np.degrees(latitude), self.longitude_deg[:, None] + np.degrees(longitude_difference)

    def cubics(self) -> tuple[Array, NDArray[np.bool_]]:
        """Approximate each line by cubic polynomials, which are much faster to evaluate than `at`.

        Returns
        -------
        coefficients : ndarray
            The latitude and the longitude in degrees, as polynomials in the fraction of the
            length. The shape is (2, number of lines, 4), and the highest power comes first.
        is_accurate : ndarray of bool
            Whether each line is short enough for its cubics to follow it within 0.3 m.

        Examples
        --------
        >>> import numpy as np
        >>> from sidelobe.geometry import Geodesics
        >>> coefficients, is_accurate = Geodesics.between(0, 10, 0, 11).cubics()
        >>> round(float(np.polyval(coefficients[1, 0], 0.5)), 6), is_accurate.tolist()
        (10.5, [True])
        """
        knots = np.stack(self.at(_KNOTS))
        from_axis_m = MEAN_RADIUS_M * np.cos(np.radians(np.abs(knots[0]).max(axis=1)))
        coefficients = (knots[:, :, None, :] * _KNOTS_TO_COEFFICIENTS).sum(axis=-1)
        return coefficients, self.length_m < _MAX_CUBIC_LENGTH_RATIO * from_axis_m


def _as_columns(*values: ArrayLike) -> Sequence[Array]:
    """Convert the values to float64 arrays of one shape, with at least one dimension."""
    columns = [np.atleast_1d(np.asarray(value, np.float64)) for value in values]
    if len({column.shape for column in columns}) == 1:
        return columns
    try:
        return np.broadcast_arrays(*columns)
    except ValueError:
        shapes = ", ".join(str(column.shape) for column in columns)
        raise ParameterError(f"these shapes do not broadcast together: {shapes}") from None


def _require_latitude(latitude_deg: Array) -> None:
    """Raise an error for an impossible latitude, which is often a longitude in the wrong place."""
    for wrong in latitude_deg[np.abs(latitude_deg) > 90 + 1e-9]:
        message = f"a latitude must be from -90 to 90, not {wrong:g}; give it before the longitude"
        raise ParameterError(message)


def _reduced_latitude(latitude_deg: Array) -> tuple[Array, Array]:
    """Return the sine and cosine of the latitude on the auxiliary sphere."""
    reduced = np.arctan((1 - FLATTENING) * np.tan(np.radians(latitude_deg)))
    return np.sin(reduced), np.cos(reduced)


def _series_coefficients(cos2_alpha: Array) -> tuple[Array, Array]:
    """Return Vincenty's coefficients A and B."""
    u2 = cos2_alpha * ((EQUATORIAL_RADIUS_M / _POLAR_RADIUS_M) ** 2 - 1)
    return (
        1 + u2 / 16384 * (4096 + u2 * (-768 + u2 * (320 - 175 * u2))),
        u2 / 1024 * (256 + u2 * (-128 + u2 * (74 - 47 * u2))),
    )


def _arc_correction(arc: Array, cos_mid_arc: Array, series_b: Array) -> Array:
    """Return Vincenty's Δσ, the correction to the arc on the auxiliary sphere."""
    sin_arc, square = np.sin(arc), cos_mid_arc**2
    third_order = series_b / 6 * cos_mid_arc * (4 * sin_arc**2 - 3) * (4 * square - 3)
    higher_orders = np.cos(arc) * (2 * square - 1) - third_order
    correction: Array = series_b * sin_arc * (cos_mid_arc + series_b / 4 * higher_orders)
    return correction


def _longitude_correction(arc: Array, cos_mid_arc: Array, sin_alpha: Array) -> Array:
    """Return the longitude difference on the auxiliary sphere minus that on the ellipsoid."""
    cos2_alpha = 1 - sin_alpha**2
    c = FLATTENING / 16 * cos2_alpha * (4 + FLATTENING * (4 - 3 * cos2_alpha))
    periodic = c * np.sin(arc) * (cos_mid_arc + c * np.cos(arc) * (2 * cos_mid_arc**2 - 1))
    correction: Array = (1 - c) * FLATTENING * sin_alpha * (arc + periodic)
    return correction

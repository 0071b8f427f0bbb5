"""Shortest lines on the WGS-84 ellipsoid, many at once, by Vincenty's series (1975)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sidelobe._base.errors import StudyError
from sidelobe._engine.inputs import Array

EQUATORIAL_RADIUS_M = 6_378_137.0
FLATTENING = 1 / 298.257223563
MEAN_RADIUS_M = 6_371_000.0

_POLAR_RADIUS_M = EQUATORIAL_RADIUS_M * (1 - FLATTENING)
_KNOTS = np.array([0.0, 0.25, 0.75, 1.0])
_TO_POWERS = np.linalg.inv(np.vander(_KNOTS))
# Up to this share of its distance from the Earth's axis, a cubic follows a line within 0.3 m.
_CUBIC_REACH = 0.06


@dataclass(frozen=True)
class Geodesics:
    """Lines by their start, first bearing and length, as 1-D arrays."""

    latitude_deg: Array
    longitude_deg: Array
    bearing_deg: Array
    length_m: Array

    @classmethod
    def between(cls, *ends_deg: Any) -> "Geodesics":
        """From a latitude and longitude to another latitude and longitude."""
        latitude, longitude, far_latitude, far_longitude = np.broadcast_arrays(
            *map(np.atleast_1d, ends_deg)
        )
        (sin1, cos1), (sin2, cos2) = _reduced(latitude), _reduced(far_latitude)
        turn = apart = np.radians((far_longitude - longitude + 180) % 360 - 180)
        for step in range(100):
            east, north = cos2 * np.sin(turn), cos1 * sin2 - sin1 * cos2 * np.cos(turn)
            sine, cosine = np.hypot(east, north), sin1 * sin2 + cos1 * cos2 * np.cos(turn)
            arc = np.arctan2(sine, cosine)
            sin_alpha = cos1 * east / np.maximum(sine, 1e-300)
            cos2_alpha = 1 - sin_alpha**2
            middle = np.clip(cosine - 2 * sin1 * sin2 / np.maximum(cos2_alpha, 1e-300), -1, 1)
            previous, turn = turn, apart + _lag(arc, middle, sin_alpha)
            # Always four steps or more, so that a line hardly depends on its companions.
            if step > 3 and not np.abs(turn - previous).max(initial=0) > 1e-12:
                break
        else:
            raise StudyError("a ground path joins opposite sides of the Earth, so has no profile")
        scale, ripple = _series(cos2_alpha)
        length_m = _POLAR_RADIUS_M * scale * (arc - _excess(arc, middle, ripple))
        return cls(latitude, longitude, np.degrees(np.arctan2(east, north)), length_m)

    def __getitem__(self, index: Any) -> "Geodesics":
        return Geodesics(*(column[index] for column in vars(self).values()))

    def __len__(self) -> int:
        return len(self.length_m)

    def at(self, fractions: Array) -> tuple[Array, Array]:
        """Latitudes and longitudes, a row for each line. Longitudes may pass ±180."""
        sin1, cos1 = _reduced(self.latitude_deg[:, None])
        bearing = np.radians(self.bearing_deg[:, None])
        east, north = np.sin(bearing), np.cos(bearing)
        start, sin_alpha = np.arctan2(sin1, cos1 * north), cos1 * east
        scale, ripple = _series(1 - sin_alpha**2)
        arc = plain = self.length_m[:, None] * fractions / (_POLAR_RADIUS_M * scale)
        for _ in range(3):
            middle = np.cos(2 * start + arc)
            arc = plain + _excess(arc, middle, ripple)
        sine, cosine = np.sin(arc), np.cos(arc)
        level = np.hypot(sin_alpha, sin1 * sine - cos1 * cosine * north)
        latitude = np.arctan2(sin1 * cosine + cos1 * sine * north, (1 - FLATTENING) * level)
        turn = np.arctan2(sine * east, cos1 * cosine - sin1 * sine * north)
        turn -= _lag(arc, middle, sin_alpha)
        return np.degrees(latitude), self.longitude_deg[:, None] + np.degrees(turn)

    def cubics(self) -> tuple[Array, Any]:
        """Coefficients in the fraction of the length, highest first, and where they will do.

        Their shape is (latitude or longitude, line, 4).
        """
        knots = np.stack(self.at(_KNOTS))
        from_axis_m = MEAN_RADIUS_M * np.cos(np.radians(np.abs(knots[0]).max(axis=1)))
        coefficients = (knots[:, :, None, :] * _TO_POWERS).sum(axis=-1)
        return coefficients, self.length_m < _CUBIC_REACH * from_axis_m


def _reduced(latitude_deg: Array) -> tuple[Array, Array]:
    reduced = np.arctan((1 - FLATTENING) * np.tan(np.radians(latitude_deg)))
    return np.sin(reduced), np.cos(reduced)


def _series(cos2_alpha: Array) -> tuple[Array, Array]:
    """Vincenty's A and B."""
    u2 = cos2_alpha * ((EQUATORIAL_RADIUS_M / _POLAR_RADIUS_M) ** 2 - 1)
    return (
        1 + u2 / 16384 * (4096 + u2 * (-768 + u2 * (320 - 175 * u2))),
        u2 / 1024 * (256 + u2 * (-128 + u2 * (74 - 47 * u2))),
    )


def _excess(arc: Array, middle: Array, ripple: Array) -> Array:
    """Δσ, where `middle` is cos 2σm."""
    sine, square = np.sin(arc), middle**2
    inner = np.cos(arc) * (2 * square - 1) - ripple / 6 * middle * (4 * sine**2 - 3) * (
        4 * square - 3
    )
    excess: Array = ripple * sine * (middle + ripple / 4 * inner)
    return excess


def _lag(arc: Array, middle: Array, sin_alpha: Array) -> Array:
    """How far longitude on the ellipsoid falls behind that on the auxiliary sphere."""
    cos2_alpha = 1 - sin_alpha**2
    c = FLATTENING / 16 * cos2_alpha * (4 + FLATTENING * (4 - 3 * cos2_alpha))
    wave = c * np.sin(arc) * (middle + c * np.cos(arc) * (2 * middle**2 - 1))
    lag: Array = (1 - c) * FLATTENING * sin_alpha * (arc + wave)
    return lag

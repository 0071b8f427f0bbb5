"""The ways from a caller's columns to a formula, which NumPy, Numba and C all take."""

from typing import Any, NamedTuple

import numpy as np

from sidelobe._base.errors import AngleError
from sidelobe._engine.evaluation import AZIMUTH, ELEVATION, Operand
from sidelobe._engine.maths import is_traced
from sidelobe._engine.rotation import to_angles

ANGLES = AZIMUTH, ELEVATION
EAST_NORTH_UP = tuple(Operand(name, unit="m") for name in ("east", "north", "up"))
MOUNTING = (
    AZIMUTH._replace(name="the station's azimuth_deg"),
    ELEVATION._replace(name="the station's elevation_deg"),
    AZIMUTH._replace(name="the station's roll_deg"),
)
LEVEL = 0.0, 0.0, 0.0


class GainCall(NamedTuple):
    """Its columns are the direction, then the mounting angles that vary, then the steering."""

    formula: str
    direction: tuple[Operand, ...] = ANGLES
    mounting: tuple[float | None, ...] = LEVEL
    """Bearing, pitch and roll; None for an angle that varies."""
    steering: tuple[Operand, ...] = ()

    @property
    def operands(self) -> tuple[Operand, ...]:
        if None not in self.mounting:
            return self.direction + self.steering
        varying = (o for o, angle in zip(MOUNTING, self.mounting, strict=True) if angle is None)
        return (*self.direction, *varying, *self.steering)


CO_POLAR = GainCall("formula")


def bearing_of(east: Any, north: Any, up: Any) -> tuple[Any, Any]:
    """The azimuth and elevation of vectors of any length but 0."""
    size = np.maximum(np.maximum(np.abs(east), np.abs(north)), np.abs(up))
    if not is_traced(size) and size.min() == 0:
        raise AngleError("an east-north-up vector of zero length has no direction")
    return to_angles(north / size + 0.0, east / size, up / size)

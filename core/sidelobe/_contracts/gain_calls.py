"""Describe a call of a gain method: which formula it uses, and which inputs it takes.

`gain`, `cross_polar_gain`, `steered_gain`, `gain_enu` and `off_axis_gain` differ only in these
respects. Each makes a `GainCall`, and one function, `pattern.gains_along`, computes any of them.
NumPy runs that function directly, and the compiler traces it for Numba and for C.
"""

from typing import Any, NamedTuple

import numpy as np

from sidelobe._base.errors import AngleError
from sidelobe._engine.evaluation import AZIMUTH, ELEVATION, Operand
from sidelobe._engine.maths import is_traced
from sidelobe._engine.rotation import to_angles

ANGLES = AZIMUTH, ELEVATION
"""The inputs of a direction that is given as azimuth and elevation."""
EAST_NORTH_UP = tuple(Operand(name, unit="m") for name in ("east", "north", "up"))
"""The inputs of a direction that is given as a vector."""
MOUNTING = (
    AZIMUTH._replace(name="the station's azimuth_deg"),
    ELEVATION._replace(name="the station's elevation_deg"),
    AZIMUTH._replace(name="the station's roll_deg"),
)
"""The inputs of a mounting whose bearing, pitch and roll are arrays."""
_NO_ROTATION = 0.0, 0.0, 0.0


class GainCall(NamedTuple):
    """The formula and the inputs of one kind of gain call.

    It is hashable, so it can serve as the key of a compiled loop.
    """

    formula: str
    """The name of the pattern's method."""
    direction: tuple[Operand, ...] = ANGLES
    mounting: tuple[float | None, ...] = _NO_ROTATION
    """The bearing, pitch and roll in degrees, with None for an angle that is an array input."""
    steering: tuple[Operand, ...] = ()

    @property
    def operands(self) -> tuple[Operand, ...]:
        """The array inputs in order: the direction, the mounting angles that vary, the steering."""
        if None not in self.mounting:
            return self.direction + self.steering
        varying = (
            operand for operand, angle in zip(MOUNTING, self.mounting, strict=True) if angle is None
        )
        return (*self.direction, *varying, *self.steering)


CO_POLAR = GainCall("formula")


def enu_to_angles(east: Any, north: Any, up: Any) -> tuple[Any, Any]:
    """Return the bearing and elevation of east-north-up vectors, which must not be zero."""
    # Dividing by the largest component keeps the squares from overflowing or underflowing.
    largest = np.maximum(np.maximum(np.abs(east), np.abs(north)), np.abs(up))
    if not is_traced(largest) and largest.min() == 0:
        raise AngleError("an east-north-up vector of zero length has no direction")
    return to_angles(north / largest + 0.0, east / largest, up / largest)

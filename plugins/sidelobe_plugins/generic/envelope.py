"""The `envelope` pattern: a mask that the user writes as a list of points and segments."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import sidelobe
from sidelobe import Array, Diagnostic, ParameterError, parameter
from sidelobe.toolkit import (
    Line,
    Piecewise,
    Standing,
    below,
    beyond,
    gain_parameter,
    log_slope,
    lower,
    straight,
)

# The JSON Schema of one item of a curve: a point [angle, dB], or a segment a - b log ψ.
_ITEM_SCHEMA = {
    "anyOf": [
        {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2},
        {
            "type": "object",
            "properties": {
                "to_deg": {
                    "type": "number",
                    "exclusiveMinimum": 0,
                    "maximum": 180,
                    "description": "The off-axis angle ψ at which the segment ends.",
                },
                "a_db": {"type": "number", "description": "The constant a in a − b log ψ."},
                "b_db": {
                    "type": "number",
                    "default": 0,
                    "description": "The slope b in a − b log ψ, in dB for a tenfold angle.",
                },
            },
            "required": ["to_deg", "a_db"],
            "additionalProperties": False,
        },
    ]
}


class _UserCurve:
    """One curve of the user's mask, built from its points and segments.

    `key` names the parameter that lists the items, for messages. `offset_db` is added to every
    value, and no gain may exceed `max_gain_dbi`.
    """

    def __init__(
        self, key: str, items: Sequence[Any], offset_db: float, max_gain_dbi: float | None
    ) -> None:
        self._key, self._offset_db, self._max_gain_dbi = key, offset_db, max_gain_dbi
        self._lines: list[Line] = []
        self._corner_gains_dbi: list[float] = []
        # The curve is built outward. These two say where it ends so far.
        self._end_deg = 0.0
        self._end_dbi: float | None = None
        for item in items:
            if isinstance(item, Mapping):
                self._add_segment(item["to_deg"], item["a_db"], item.get("b_db", 0.0))
            else:
                self._add_point(item[0], item[1])
        if self._end_deg != 180 or self._end_dbi is None:
            raise self._error(f"{key} ends at {self._end_deg:g}°; continue it to 180")
        self.peak_dbi: float = max(self._corner_gains_dbi)
        if max_gain_dbi is not None and self.peak_dbi > max_gain_dbi + 1e-9:
            raise self._error(
                f"{key} reaches {self.peak_dbi:g} dBi, above max_gain_dbi ({max_gain_dbi:g})"
            )
        self._curve: Piecewise = Piecewise(*self._lines, beyond(self._end_dbi))

    def __call__(self, angle_deg: Array) -> Array:
        return lower(self._curve(angle_deg), self.peak_dbi)

    def _add_point(self, angle_deg: float, value_db: float) -> None:
        """Extend the curve by a straight line to a point, or by a step if the angle repeats."""
        self._check_angle(angle_deg, may_repeat=True)
        gain_dbi = value_db + self._offset_db
        if self._end_dbi is None:
            if angle_deg != 0:
                raise self._error(f"{self._key}: the first point must be at 0°, not {angle_deg:g}")
        elif angle_deg > self._end_deg:
            expression = straight((self._end_deg, self._end_dbi), (angle_deg, gain_dbi))
            self._lines.append(below(angle_deg, expression))
            self._corner_gains_dbi.append(self._end_dbi)
        self._corner_gains_dbi.append(gain_dbi)
        self._end_deg, self._end_dbi = angle_deg, gain_dbi

    def _add_segment(self, to_deg: float, a_db: float, b: float) -> None:
        """Extend the curve by the segment a - b log ψ, up to the angle `to_deg`."""
        self._check_angle(to_deg, may_repeat=False)
        a = a_db + self._offset_db
        end_dbi = a - b * math.log10(to_deg)
        if self._end_deg > 0:
            self._corner_gains_dbi += [a - b * math.log10(self._end_deg), end_dbi]
        elif b == 0:
            self._corner_gains_dbi.append(a)
        elif b > 0 and self._max_gain_dbi is not None:
            # The segment is infinite on the axis, so it is capped at the maximum gain.
            self._corner_gains_dbi.append(self._max_gain_dbi)
        else:
            raise self._error(
                f"{self._key}: a - b log ψ is infinite on the axis; give max_gain_dbi, or "
                "start with points"
            )
        self._lines.append(below(to_deg, log_slope(a, b) if b else a))
        self._end_deg, self._end_dbi = to_deg, end_dbi

    def _check_angle(self, angle_deg: float, may_repeat: bool) -> None:
        """Reject an angle that goes back toward the axis, or beyond 180°."""
        is_repeated = angle_deg == self._end_deg
        if not self._end_deg <= angle_deg <= 180 or (is_repeated and not may_repeat):
            raise self._error(
                f"{self._key}: angles must rise from 0 to 180, but {angle_deg:g} follows "
                f"{self._end_deg:g}"
            )

    def _error(self, message: str) -> ParameterError:
        """Return an error about the parameter that lists this curve."""
        return ParameterError(message, parameter=self._key)


class Envelope(sidelobe.AxisymmetricPattern):
    """Your own mask, as a function of the off-axis angle.

    Choose this pattern to type in a curve from a data sheet, a licence or a standard that
    Sidelobe does not have. The curve is the same in every plane through boresight.

    A curve is a list that runs from 0° to 180°. Each item is either a point, ``[angle, dB]``,
    or a segment, ``{to_deg, a_db, b_db}``.

    Equations
    ---------
        G          gain in dBi
        ψ          off-axis angle from boresight, from 0 to 180
        G0         max_gain_dbi
        ψ0, g0     angle and value at which the previous item of co_polar ends
        ψ1, g1     angle and value of a point
        ψ2, a, b   to_deg, a_db and b_db of a segment; b is 0 if it is not given

        Angles are in degrees, and log is to base 10.

        C = g0 + (g1 − g0) (ψ − ψ0)/(ψ1 − ψ0)   for ψ0 ≤ ψ < ψ1, before a point
          = a − b log ψ                         for ψ0 ≤ ψ < ψ2, in a segment

        G = C        if values is dbi
          = G0 + C   if values is relative

        A repeated angle is a step, and the later value applies at the step. At 180, the last
        value applies. If the first item is a segment, ψ0 is 0 and G is limited to G0. The
        cross-polar gain follows from cross_polar in the same way.
    """

    name = "envelope"
    reference = "Your own data"
    standing = Standing(
        "user-data",
        kind="own data",
        keywords=(
            "custom",
            "user-defined",
            "mask",
            "RPE",
            "radiation pattern envelope",
            "data sheet",
            "datasheet",
        ),
    )
    examples = (
        {
            "max_gain_dbi": 45,
            "co_polar": [
                {"to_deg": 20, "a_db": 29, "b_db": 25},
                {"to_deg": 48, "a_db": 32, "b_db": 25},
                {"to_deg": 180, "a_db": -10},
            ],
        },
        {
            "max_gain_dbi": 30,
            "values": "relative",
            "co_polar": [[0, 0], [5, -3], [15, -25], [90, -35], [90, -45], [180, -45]],
            "cross_polar": [[0, -30], [15, -35], [90, -50], [180, -50]],
        },
    )
    accepts_floats = True

    co_polar: Sequence[Any] = parameter(
        "The co-polar curve, as a list of points [angle, dB] and segments {to_deg, a_db, b_db}.",
        items=_ITEM_SCHEMA,
    )
    cross_polar: Sequence[Any] | None = parameter(
        "The cross-polar curve, in the same form as co_polar.", default=None, items=_ITEM_SCHEMA
    )
    values: Literal["dbi", "relative"] = parameter(
        "Whether the curves are in dBi or in dB relative to max_gain_dbi.", default="dbi"
    )
    max_gain_dbi: float | None = gain_parameter(
        "The maximum gain G0. It is required if the values are relative.", default=None
    )

    def prepare(self) -> None:
        """Build and check the user's co-polar curve, and the cross-polar one if it is given."""
        offset = 0.0 if self.values == "dbi" else self.max_gain_dbi
        if offset is None:
            message = "relative values need max_gain_dbi, because they are levels below that gain"
            raise ParameterError(Diagnostic("missing-key", message, ("max_gain_dbi",)))
        self._co_polar_curve = _UserCurve("co_polar", self.co_polar, offset, self.max_gain_dbi)
        self.peak_gain_dbi = self._co_polar_curve.peak_dbi
        if self.values == "dbi" and self.peak_gain_dbi == 0 and self.max_gain_dbi:
            message = "co_polar peaks at 0 dBi, not at max_gain_dbi; did you mean values: relative?"
            suggestions = (sidelobe.SuggestedChange({("values",): "relative"}),)
            self.warn(Diagnostic("suspect-input", message, ("values",), suggestions))
        self.has_cross_polar = self.cross_polar is not None
        if self.cross_polar is not None:
            self._cross_polar_curve = _UserCurve(
                "cross_polar", self.cross_polar, offset, self.max_gain_dbi
            )

    def formula(self, angle_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        return self._co_polar_curve(angle_deg)

    def cross_polar_formula(self, angle_deg: Array) -> Array:
        """Return the cross-polar gain in dBi."""
        return self._cross_polar_curve(angle_deg)


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Envelope]

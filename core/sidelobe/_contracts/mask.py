"""A pattern that is a limit, and what its source says beyond the curve."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from sidelobe._contracts.pattern import AntennaPattern
from sidelobe._engine.inputs import Array


@dataclass(frozen=True, kw_only=True)
class MaskRule:
    """How `check` and `check_classes` apply a mask. Angles are from boresight, ends included."""

    from_deg: float | Callable[[Array], Array] = 0.0
    """Where the co-polar limit starts: a number, or a function of the plane angle α."""
    cross_polar_deg: tuple[float, float] = (0.0, 180.0)
    plane: Literal["azimuth", "elevation"] | None = None
    """The only cut that the rule speaks of."""
    needs_elevation: bool = True
    """False if an azimuth cut suffices, and the limit applies to whatever else there is."""
    is_relative: bool = False
    """Whether the limit lies below the antenna's own peak, whatever gain the mask was given."""
    allowed_excess_db: float = 0.0
    """By how much a tenth of the angles beyond `allowance_from_deg` may exceed, co-polar."""
    allowance_from_deg: float = 0.0
    spillover_excess_db: float = 0.0
    """By how much the region of the reflector's spillover may exceed."""
    min_gain_dbi: float | None = None
    max_beamwidth_deg: float | None = None
    """In both planes. Where there is also a least gain, a class needs either."""
    polarization: Literal["horizontal", "vertical"] | None = None
    """The only one to which this curve applies."""
    left_out: str = ""
    """What the source also asks for, and nothing here checks."""


class Mask(AntennaPattern):
    """A limit for antennas, whose `prepare` sets `rule`. It combines with any other base."""

    rule: MaskRule = MaskRule()

    @classmethod
    def classes(
        cls, frequency_ghz: float, sector_width_deg: float | None
    ) -> Mapping[str, Mapping[str, Any]]:
        """For `check_classes`: each class at a frequency, with the parameters that build it.

        The width is None unless the antenna is a sector. Raise `ParameterError`, listing the
        bands, for a frequency in none of them.
        """
        return {}

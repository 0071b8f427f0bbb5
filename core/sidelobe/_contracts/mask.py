"""The base class of masks: patterns that state a limit for real antennas.

A standard usually says more than the curve of its limit, such as where the limit starts and how far
it may be exceeded. A mask states those terms in a `MaskRule`. The compliance check in the analysis
plugin applies them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from sidelobe._contracts.pattern import AntennaPattern
from sidelobe._engine.inputs import Array


@dataclass(frozen=True, kw_only=True)
class MaskRule:
    """The terms on which `check` and `check_classes` apply a mask.

    Angles are in degrees from boresight, and each range includes its ends.

    Parameters
    ----------
    from_deg : float or callable
        The angle at which the co-polar limit starts. A function receives the angles around
        boresight, as `plane_angle` gives them, and returns the start for each.
    cross_polar_deg : (float, float)
        The range of angles in which the cross-polar limit applies.
    plane : {"azimuth", "elevation"}, optional
        The only cut to which the limit applies.
    needs_elevation : bool
        False if an azimuth cut is enough for a verdict. The limit still applies to any other data.
    is_relative : bool
        True if the limit is relative to the antenna's own peak gain. The formula then returns dB
        relative to that peak, such as -40. It may return dBi instead, if the mask has a parameter
        ``max_gain_dbi``, or if the formula includes the top of a main beam.
    allowed_excess_db : float
        By how many dB the co-polar gain may exceed the limit at a tenth of the angles.
    allowance_from_deg : float
        The angle beyond which `allowed_excess_db` applies.
    spillover_excess_db : float
        By how many dB the gain may exceed the limit in the region of the reflector's spillover.
    min_gain_dbi : float, optional
        The lowest peak gain that the class allows, in dBi.
    max_beamwidth_deg : float, optional
        The widest beam that the class allows in both planes, in degrees. If `min_gain_dbi` is also
        set, an antenna needs to meet only one of the two.
    polarization : {"horizontal", "vertical"}, optional
        The only polarization to which the limit applies.
    left_out : str
        A description of what else the source requires, which Sidelobe does not check.

    Examples
    --------
    This limit starts 1° from boresight, and a tenth of the angles may exceed it by 3 dB.

    >>> from sidelobe.toolkit import MaskRule
    >>> rule = MaskRule(from_deg=1, allowed_excess_db=3)
    >>> rule.from_deg, rule.cross_polar_deg
    (1, (0.0, 180.0))
    """

    from_deg: float | Callable[[Array], Array] = 0.0
    cross_polar_deg: tuple[float, float] = (0.0, 180.0)
    plane: Literal["azimuth", "elevation"] | None = None
    needs_elevation: bool = True
    is_relative: bool = False
    allowed_excess_db: float = 0.0
    allowance_from_deg: float = 0.0
    spillover_excess_db: float = 0.0
    min_gain_dbi: float | None = None
    max_beamwidth_deg: float | None = None
    polarization: Literal["horizontal", "vertical"] | None = None
    left_out: str = ""


class Mask(AntennaPattern):
    """The base class of a pattern that is a limit for real antennas.

    `sidelobe.check` compares an antenna with a mask. This class can be combined with any other base
    class of patterns, such as `CurvePattern`.

    Parameters
    ----------
    **parameters
        The values of the declared parameters.

    Attributes
    ----------
    rule : MaskRule
        How the limit is applied. A subclass sets it in `prepare`.

    Examples
    --------
    >>> import numpy as np
    >>> import sidelobe
    >>> from sidelobe.toolkit import Mask, MaskRule
    >>> class Limit(Mask, sidelobe.AxisymmetricPattern):
    ...     name = "example-limit"
    ...
    ...     def prepare(self):
    ...         self.rule = MaskRule(from_deg=60)
    ...
    ...     def formula(self, angle_deg):
    ...         return np.full_like(angle_deg, -5.0)
    >>> dish = sidelobe.create("s465", diameter_m=3, frequency_ghz=14)  # -10 dBi beyond 48°
    >>> sidelobe.check(dish, Limit()).passed
    True
    """

    rule = MaskRule()  # with an annotation, a type checker would take it for a parameter

    @classmethod
    def classes(
        cls, frequency_ghz: float, sector_width_deg: float | None
    ) -> Mapping[str, Mapping[str, Any]]:
        """Return the antenna classes that the source defines at a frequency, for `check_classes`.

        Parameters
        ----------
        frequency_ghz : float
            The frequency in GHz.
        sector_width_deg : float or None
            The width of the sector in degrees, or None if the antenna is not a sector antenna.

        Returns
        -------
        mapping
            For the name of each class, the parameters that build its mask.

        Raises
        ------
        ParameterError
            If the frequency is in none of the source's bands. The message should list the bands.

        Examples
        --------
        >>> import sidelobe
        >>> from sidelobe.toolkit import Mask
        >>> class Limit(Mask):
        ...     floor_dbi: float = sidelobe.parameter("The limit far from boresight.")
        ...
        ...     @classmethod
        ...     def classes(cls, frequency_ghz, sector_width_deg):
        ...         return {"standard": {"floor_dbi": 0}, "high": {"floor_dbi": -10}}
        >>> Limit(**Limit.classes(18, None)["high"]).floor_dbi
        -10.0
        """
        return {}

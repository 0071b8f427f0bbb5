"""Parameter declarations that many patterns share, and the check of a source's validity range."""

import math
from typing import Any

from sidelobe._contracts.parameters import REQUIRED, parameter
from sidelobe._contracts.pattern import AntennaPattern


def gain_parameter(description: str = "Maximum gain G0.", *, default: Any = REQUIRED) -> Any:
    """Declare a gain in dBi. Its limits, -100 and 150 dBi, catch a misplaced digit.

    Parameters
    ----------
    description : str
        The text that users see in the help and in the schema.
    default : float, None or callable, optional
        As for `sidelobe.parameter`. Without a default, the parameter is required.

    Returns
    -------
    object
        The value to assign to an annotated attribute of the pattern class.

    Examples
    --------
    >>> import sidelobe
    >>> from sidelobe.toolkit import gain_parameter
    >>> class Horn(sidelobe.AntennaPattern):
    ...     max_gain_dbi: float = gain_parameter(default=15.0)
    >>> Horn().max_gain_dbi, Horn(max_gain_dbi=20).max_gain_dbi
    (15.0, 20.0)
    """
    return parameter(description, default=default, minimum=-100, maximum=150)


def beamwidth_parameter(description: str, *, maximum: float = 180, default: Any = REQUIRED) -> Any:
    """Declare a full beamwidth in degrees.

    Parameters
    ----------
    description : str
        The text that users see in the help and in the schema.
    maximum : float
        The widest beam that is accepted, in degrees.
    default : float, None or callable, optional
        As for `sidelobe.parameter`. Without a default, the parameter is required.

    Returns
    -------
    object
        The value to assign to an annotated attribute of the pattern class.

    Examples
    --------
    >>> import sidelobe
    >>> from sidelobe.toolkit import beamwidth_parameter
    >>> class Sector(sidelobe.AntennaPattern):
    ...     beamwidth_deg: float = beamwidth_parameter("The 3 dB beamwidth.", maximum=360)
    >>> Sector(beamwidth_deg=210).beamwidth_deg
    210.0
    """
    return parameter(description, default=default, minimum=1e-6, maximum=maximum)


def frequency_parameter(
    description: str = "Frequency; only checked against the source's range.",
    *,
    required: bool = False,
) -> Any:
    """Declare a frequency in GHz. A station passes its own frequency to `frequency_ghz`.

    Parameters
    ----------
    description : str
        The text that users see in the help and in the schema.
    required : bool
        Whether the frequency must be given. If not, its default is None.

    Returns
    -------
    object
        The value to assign to the annotated attribute `frequency_ghz` of the pattern class.

    Examples
    --------
    >>> import sidelobe
    >>> from sidelobe.toolkit import frequency_parameter
    >>> class Horn(sidelobe.AntennaPattern):
    ...     frequency_ghz: float | None = frequency_parameter()
    >>> Horn().frequency_ghz, Horn(frequency_ghz=18).frequency_ghz
    (None, 18.0)
    """
    return parameter(description, default=REQUIRED if required else None, minimum=1e-6, maximum=1e6)


def warn_outside(
    pattern: AntennaPattern, name: str, low: float = -math.inf, high: float = math.inf
) -> None:
    """Warn if a parameter is outside the range that the source states. Call this from `prepare`.

    Parameters
    ----------
    pattern : AntennaPattern
        The pattern that is being prepared.
    name : str
        The name of the parameter. A parameter whose value is None gives no warning.
    low, high : float
        The ends of the range, in the parameter's own unit. Both ends are inside the range.

    Examples
    --------
    >>> import warnings
    >>> import sidelobe
    >>> from sidelobe.toolkit import frequency_parameter, warn_outside
    >>> class Horn(sidelobe.AntennaPattern):
    ...     name = "horn"
    ...     frequency_ghz: float | None = frequency_parameter()
    ...
    ...     def prepare(self):
    ...         warn_outside(self, "frequency_ghz", 1, 40)
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     horn = Horn(frequency_ghz=60)
    >>> print(caught[0].message)
    horn: frequency_ghz is 60, outside the source's range (1 to 40)
    """
    value = getattr(pattern, name)
    if value is None or low <= value <= high:
        return
    if math.isinf(high):
        valid_range = f"{low:g} and above"
    elif math.isinf(low):
        valid_range = f"up to {high:g}"
    else:
        valid_range = f"{low:g} to {high:g}"
    message = f"{name} is {value:.6g}, outside the source's range ({valid_range})"
    pattern.warn(message, parameter=name)

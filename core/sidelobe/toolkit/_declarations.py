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
    declaration
        The value to assign to an annotated attribute of the pattern class.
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
    declaration
        The value to assign to an annotated attribute of the pattern class.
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
    declaration
        The value to assign to the annotated attribute `frequency_ghz` of the pattern class.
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

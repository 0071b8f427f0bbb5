"""Recognise two common mistakes in a pattern's formulas, so that a message can name them."""

import inspect
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

from sidelobe._engine.inputs import Array

_FORMULAS = ("formula", "cross_polar_formula", "steered_formula")
_AZIMUTH_NAME = re.compile(r"(?i)_*(az|azi|azim\w*)(_|deg|$)")
_ELEVATION_NAME = re.compile(r"(?i)_*(el|ele|elev\w*)(_|deg|$)")


def swapped_angle_messages(cls: type) -> Iterator[str]:
    """Yield a message for each formula that names the elevation first, or the azimuth second."""
    for formula in _FORMULAS:
        first, second, *_ = *_argument_names(cls, formula), "", ""
        if _ELEVATION_NAME.match(first) or _AZIMUTH_NAME.match(second):
            yield (
                f"{formula}() names its angles ({first}, {second}), but always receives the "
                "azimuth first and the elevation second, so its gains are wrong; write "
                "(azimuth_deg, elevation_deg)"
            )


def _argument_names(cls: type, method: str) -> list[str]:
    """Return the names of a method's arguments after `self`, or none if they cannot be known."""
    stored = next(vars(base)[method] for base in cls.__mro__ if method in vars(base))
    takes_self = hasattr(stored, "__get__") and not isinstance(stored, staticmethod | classmethod)
    with suppress(TypeError, ValueError):
        return list(inspect.signature(getattr(cls, method)).parameters)[takes_self:]
    return []


def takes_only_one_direction(formula: Callable[..., Any], angles: Sequence[Array]) -> bool:
    """Return whether a formula works for the first direction alone, but not for it given twice.

    Python's `if` and the functions of `math` have that effect.
    """

    def works(index: Any) -> bool:
        with suppress(Exception):
            formula(*(angle[index] for angle in angles))
            return True
        return False

    return not works([0, 0]) and (works(0) or works([0]))

"""Tell a type checker whether a gain method returns a float or an array.

The overloads are in `signatures.pyi`, where several methods share them. At run time the names here
do nothing, so a call of a gain method costs no more.
"""

from typing import TypeVar

Gain = TypeVar("Gain", covariant=True)
gain = off_axis_gain = steered_gain = None
station = station_gain = station_steered_gain = station_gain_enu = None


def typed_as(overloads):
    """Return a decorator that leaves a method as it is. A type checker sees the overloads."""
    return lambda method: method

"""Tell a type checker which parameters a pattern takes, and what each gain method returns.

The types are in `signatures.pyi`, where several methods share them. At run time the names here
do nothing, so a call of a gain method costs no more.
"""

from typing import Generic, TypeVar

from sidelobe._contracts.declared import Declared

Gain = TypeVar("Gain", covariant=True)
Mounted = Generic
TypedDeclared = Declared
gain = off_axis_gain = steered_gain = None
station = station_gain = station_steered_gain = station_gain_enu = None


def typed_as(overloads):
    """Return a decorator that leaves a method as it is. A type checker sees the overloads."""
    return lambda method: method

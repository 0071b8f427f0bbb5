"""Tell a type checker what the methods of a stack return.

The types are in `stack_signatures.pyi`. At run time the names here do nothing.
"""

Polarization = object
gain = steered_gain = gain_enu = to_frame = None


def typed_as(overloads):
    """Return a decorator that leaves a method as it is. A type checker sees the overloads."""
    return lambda method: method

"""Keep a study independent of how its host program has set NumPy to handle errors."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
T = TypeVar("T")


def with_default_float_errors(function: Callable[P, T]) -> Callable[P, T]:
    """Make a function run with NumPy's default handling of floating-point errors.

    A host program may have set NumPy to raise an error on underflow. But the power on a long path
    can rightly underflow to 0.
    """

    @functools.wraps(function)
    def run(*args: P.args, **keywords: P.kwargs) -> T:
        with np.errstate(all="warn", under="ignore"):
            return function(*args, **keywords)

    return run

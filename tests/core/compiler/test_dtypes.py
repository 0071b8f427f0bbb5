"""The tracer knows each array's dtype, so a stored fraction is cut off as NumPy cuts it off.

Each formula differs only in a patch that the tracer's own test directions miss.
"""

import numpy as np
import pytest
from third_party import pattern_of

from sidelobe import toolkit
from sidelobe._contracts.compiling import trace_gain_call, why_not_compilable
from sidelobe._contracts.gain_calls import CO_POLAR

AZIMUTH, ELEVATION = np.array([75.0, 75.001, 20, -100]), np.array([20.0, 20, 0, 5])

ARRAYS = {
    "where": lambda a: np.where(abs(a) < 60, 17, -8),
    "where of floats": lambda a: np.where(abs(a) < 60, 17, -8.0),
    "mask": lambda a: abs(a) < 60,
    "mask times an integer": lambda a: 25 * (abs(a) < 60) - 8,
    "true division": lambda a: np.where(a < 60, 17, -8) / 1,
    "floor division": lambda a: np.where(a < 60, 17, -8) // 2,
    "reciprocal": lambda a: np.reciprocal(np.where(a < 60, 1, -8)),
    "select": lambda a: np.select([a < 0, a < 60], [1, 2], 3),
    "full_like": lambda a: np.full_like(a, -10, dtype=int),
    "like a mask": lambda a: np.zeros_like(a < 0),
    "like integers": lambda a: np.full_like(np.where(a < 0, 1, 2), a / 7),
    "astype": lambda a: (a / 7).astype(int),
    "digitize": lambda a: np.digitize(a, [0, 50]),
    "table": lambda a: toolkit.look_up(np.array([3, 4, 5]), a / 50),
    "clip": lambda a: np.where(a < 60, 17, -8).clip(0, 9),
    "clip by a float": lambda a: np.clip(np.where(a < 60, 17, -8), 0, 9.0),
    "sum": lambda a: np.stack([a < 0, a < 60]).sum(axis=0),
    "mean": lambda a: np.stack([a < 0, a < 60]).mean(axis=0),
    "view": lambda a: np.where(a < 60, 17, -8)[:, None].T.ravel().copy(),
    "floats given a mask": lambda a: np.positive(1 * (a < 0), out=np.zeros_like(a)),
    "overflow": lambda a: np.where(a < 60, np.int8(17), np.int8(100)) * np.int8(2),
    "unsigned": lambda a: (a > 0).astype(np.uint8) - np.uint8(2),
}


def assign(gains, patch, value):
    gains[patch] = value


def assign_through_a_view(gains, patch, value):
    np.reshape(gains, (-1, 1))[patch] = value


def assign_a_variable(gains, patch, value):
    gains[:] = np.where(patch, value, gains)


def assert_traces_exactly(formula):
    pattern = pattern_of(formula)
    gains = trace_gain_call(pattern, CO_POLAR).run_with_numpy([AZIMUTH, ELEVATION])
    assert gains.tolist() == pattern.gain(AZIMUTH, ELEVATION).tolist()
    return gains


def patch_of(a, e):
    return np.hypot(a - 75, e - 20) < 0.01


@pytest.mark.parametrize("store", [assign, assign_through_a_view, assign_a_variable])
@pytest.mark.parametrize("name", ARRAYS)
def test_a_stored_fraction(name, store):
    def formula(a, e):
        gains = ARRAYS[name](a)
        store(gains, patch_of(a, e), 2.9)
        return gains + 0.0

    assert_traces_exactly(formula)


def test_a_strut_lobe_in_an_array_of_integers():
    def formula(a, e):
        gains = np.where(np.abs(a) < 60, 17, -8)
        gains[patch_of(a, e)] = 2.9
        return gains

    assert assert_traces_exactly(formula).tolist() == [2, 2, 17, -8]


def test_piecewise_keeps_the_dtype_of_its_argument():
    def formula(a, e):
        return np.piecewise(a.astype(int), [patch_of(a, e)], [-2.9, lambda x: x])

    assert assert_traces_exactly(formula).tolist() == [-2, -2, 20, -100]


def test_storing_in_single_precision_is_refused():
    def formula(a, e):
        gains = np.zeros_like(a, dtype=np.float32)
        gains[patch_of(a, e)] = a[patch_of(a, e)]
        return gains

    assert "float32" in why_not_compilable(pattern_of(formula))

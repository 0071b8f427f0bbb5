"""Formulas as their authors might write them, of an azimuth `a` and an elevation `e`."""

import math

import numpy as np
from scipy import special

import sidelobe
from sidelobe import toolkit

TABLE = np.random.default_rng(0).uniform(-30, 10, 73)
UNEVEN = np.sort(np.random.default_rng(1).integers(-170, 170, 73)).astype(float)
WEIGHTS = np.hamming(6)


class Custom(sidelobe.AntennaPattern):
    """Any function of the two angles."""

    name = "acme-custom"
    reference = "None"

    def formula(self, azimuth_deg, elevation_deg):
        return self.function(azimuth_deg, elevation_deg)


def pattern_of(function, **members):
    return type("Custom", (Custom,), {"function": staticmethod(function), **members})()


def db(power):
    return 10 * np.log10(np.maximum(power, 1e-9))


def off_axis(a, e):
    return np.degrees(np.arccos(np.cos(np.radians(a)) * np.cos(np.radians(e))))


def steps_of_own_off_axis_angle(a, e):
    psi = off_axis(a, e)
    return np.select([psi < 3, psi <= 20, psi < 48], [40, 20 - psi, 32 - 25 * np.log10(psi)], -10)


def piecewise(a, e):
    lines = [lambda x: -x / 9, -3.0, lambda x,: np.sqrt(x)]
    return np.piecewise(abs(a), [abs(a) < 90, abs(a) < 30], lines) - np.clip(e, -5, None)


def interpolation(a, e):
    few = np.interp(e, [-30, 0, 0, 45], [-9, 0, 2, -20], left=-40, right=-50)
    even = np.interp(a, np.linspace(-180, 180, 73), TABLE)
    around = np.interp(a + 77, [0, 100, 250], [1, 5, 2], period=360)
    return few + even + np.interp(a, UNEVEN, TABLE) + around


def special_functions(a, e):
    x = np.hypot(a / 60, e / 30)
    smooth = np.polyval([0.1, -2, 3], x) + np.polynomial.polynomial.polyval(x, [1, -0.2])
    return db(np.sinc(x) ** 2) + smooth + np.tanh(x) + np.log1p(x) + np.exp(-(x**4)) + 2.0**-x


def powers(a, e):
    cosine = np.cos(np.radians(a))
    front = np.maximum(cosine, 0) ** 0.3 + np.where(cosine > 0, cosine**2.7, 0)
    return db(front) + cosine**3 + cosine**11 + cosine**20 + np.power(2 + cosine, e / 50)


def loop_over_elements(a, e):
    total = np.zeros_like(a, dtype=complex)
    for number, weight in enumerate(WEIGHTS):
        total += weight * np.exp(1j * np.pi * number * np.sin(np.radians(e)))
    return db(np.abs(total) ** 2) + np.cos(np.angle(total + 5)) + (total / (total + 9)).real


def axis_of_elements(a, e):
    sine = np.sin(np.deg2rad(a))
    first = np.exp(1j * np.pi * sine[:, None] * np.arange(6)).mean(axis=1)
    second = np.exp(2j * np.outer(sine, np.arange(6))) @ WEIGHTS
    length = np.linalg.norm(np.stack([a, e], axis=-1), axis=-1)
    return db(abs(first) ** 2) + db((second * second.conj()).real) - length / 50


def in_place(a, e):
    x = a / 65
    same = x
    x *= x
    same += 1
    np.minimum(x, 4, out=x)
    np.negative(x, out=x, where=e > 0)
    part = x.real
    part += 2
    return x + same


def masks(a, e):
    gains = np.full_like(a, -10.0)
    near = (abs(a) < 48) & ~(abs(a) < 1) | ((e > 80) ^ (a > 0)) & (e >= 60)
    gains[near] = 32 - 25 * np.log10(abs(a[near]) + 1)
    gains[np.logical_and(e < -45, a != 0)] -= 3
    gains[np.where(e == 30)] = 7
    return gains + 2 * (a > 90) + np.sum([1, 2]) * (a < -90).astype(float)


def rounding(a, e):
    turned = (np.degrees(np.arctan2(np.sin(np.radians(e)), np.sin(np.radians(a)))) + 360) % 360
    levels = np.floor(turned / 45) + np.round(off_axis(a, e) / 10) + a // 30 + np.ceil(e / 7)
    levels += np.digitize(e, [30, 9, 0]) + np.digitize(a, [30, 9, 0], right=True)
    return levels + np.sign(e) + np.digitize(a, [-20, 0, 20]) + toolkit.look_up(TABLE, a / 5 + 30)


def out_of_the_kernels_range(a, e):
    tiny = np.log10(np.exp(-((a / 3) ** 2)) + 5e-324) / 100
    huge = np.sin(a * 1e7) + np.tan(e * 1e5).clip(-2, 2) + np.fmod(a * 1e17, 7)
    return tiny + huge + np.nan_to_num(np.log(a), nan=-3, neginf=-4) + np.arctan(1 / e)


def for_floats_too(a, e):
    return -abs(a) / 9 if isinstance(a, np.ndarray) else -math.fabs(a) / 9


def toolkit_parts(a, e):
    field = toolkit.circular_aperture_field(40 * toolkit.sin_deg(toolkit.off_axis_angle(a, e)))
    mask = toolkit.polyline(np.transpose([UNEVEN, TABLE]))
    return db(field**2) + mask(a) + toolkit.sin_deg(toolkit.plane_angle(a, e))


TRACEABLE = [
    steps_of_own_off_axis_angle, piecewise, interpolation, special_functions, powers,
    loop_over_elements, axis_of_elements, in_place, masks, rounding, out_of_the_kernels_range,
    for_floats_too, toolkit_parts,
]  # fmt: skip


def _swallows(a, e):
    try:
        return np.where(a == 180, special.j0(a), 0.0)
    except Exception:
        return 0 * a


def _changes_a_part(a, e):
    field = a + 1j * e
    part = field.imag
    part[a == 33] = 0
    return abs(field)


UNTRACEABLE = {
    "writes into .real, .imag": _changes_a_part,
    "branches in Python": lambda a, e: a / 9 if (a > 200).any() else -abs(a),
    "Python numbers": lambda a, e: np.array([math.cos(x) for x in a]),
    r"j1\(\), which is not from NumPy \(third_party.py, line": lambda a, e: special.j1(a),
    r"j0\(\)": _swallows,
    "toolkit.look_up": lambda a, e: TABLE[(a / 5 + 36).astype(int)],
    "other directions": lambda a, e: a / 9 + 0 * e.max(),
    "np.unwrap": lambda a, e: np.unwrap(a, period=1e9),
    "float32": lambda a, e: a.astype(np.float32),
    "would change the gains": lambda a, e: a / 9 + (type(a) is np.ndarray),
}


class Defensive(sidelobe.AxisymmetricPattern):
    """It converts its input, and fills an array of its own."""

    name = "acme-defensive"

    def formula(self, angle_deg):
        psi = np.asarray(angle_deg, dtype=float)
        gains = np.zeros(psi.shape)
        gains[psi >= 48] = -10
        return gains + self.ripple(psi)

    @staticmethod
    def ripple(psi):
        total = np.full(len(psi), 0.5)
        total[psi < 9] += np.array(psi)[psi < 9]
        return total

"""A steerable pattern needs one formula, and the conformance checks notice too much power."""

import pickle

import numpy as np
import pytest

import sidelobe
from sidelobe import toolkit
from sidelobe.testing import conformance_problems
from support import silently

AZIMUTHS, ELEVATIONS = np.random.default_rng(0).uniform(-90, 90, (2, 200))


class Beam(sidelobe.AntennaPattern):
    """A beam with one formula, which relies on getting its steering angle as an array."""

    name = "acme-beam"
    reference = "A test"
    examples = ({"steer_deg": 20},)
    steering = ("steer_deg",)

    steer_deg: float = sidelobe.parameter("Beam azimuth.", default=0.0, minimum=-60, maximum=60)

    def steered_formula(self, azimuth_deg, elevation_deg, steer_deg):
        loss = 12 * ((np.asarray(azimuth_deg) - steer_deg.clip(-60, 60)) / 30) ** 2
        return 15 - np.minimum(loss + 12 * (elevation_deg / 30) ** 2, 30)


class Ring(sidelobe.AxisymmetricPattern):
    steering = ("ring_deg",)
    accepts_floats = True

    ring_deg: float = sidelobe.parameter("The off-axis angle of the peak.")

    def steered_formula(self, angle_deg, ring_deg):
        return -abs(angle_deg - ring_deg)


def test_one_formula_gives_both_gain_methods():
    beam = Beam(steer_deg=20)
    expected = 15 - np.minimum(((AZIMUTHS - 20) ** 2 + ELEVATIONS**2) / 75, 30)
    assert beam.gain(AZIMUTHS, ELEVATIONS) == pytest.approx(expected)
    assert Beam().steered_gain(AZIMUTHS, ELEVATIONS, 20) == pytest.approx(expected)
    assert (beam.gain(35), beam.peak_gain_dbi) == pytest.approx((12, 15))
    assert pickle.loads(pickle.dumps(beam)).gain(20) == 15


def test_one_formula_registers_traces_and_compiles():
    # The checks warn if a formula cannot be traced, and compare the compiled loop with NumPy.
    assert silently(conformance_problems, Beam) == []


def test_an_axisymmetric_pattern_may_have_one_formula():
    ring = Ring(ring_deg=10)
    assert ring.off_axis_gain(4) == -6
    assert ring.gain([10, 30]) == pytest.approx([0, -20])
    assert ring.steered_gain(30, ring_deg=25) == pytest.approx(-5)


def test_a_written_formula_is_always_used():
    class Flat(sidelobe.AntennaPattern):
        def formula(self, azimuth_deg, elevation_deg):
            return np.full_like(azimuth_deg, 3)

    class Both(Beam):
        formula = Flat.formula

    class Mixed(Beam, Flat):
        pass

    assert (Both().gain(0), Mixed().gain(0), Mixed().steered_gain(0)) == (3, 3, 15)


def test_steering_without_any_formula_is_refused():
    class Empty(sidelobe.AntennaPattern):
        name = "acme-empty"
        steering = ("steer_deg",)

    with pytest.raises(sidelobe.PluginError, match="must define formula"):
        sidelobe.Registry(discover=False).register(Empty)


def pattern_with(formula, base=sidelobe.AntennaPattern):
    """Return a class that the conformance checks accept. It is not compiled, to save time."""
    members = {"__doc__": "A test.", "name": "acme-test", "reference": "A test", "examples": ({},)}
    return type("Test", (base,), members | {"formula": staticmethod(formula), "thread_safe": False})


def power_warnings(cls):
    with pytest.warns(sidelobe.PluginWarning) as caught:
        conformance_problems(cls)
    diagnostics = [each for warning in caught for each in warning.message.diagnostics]
    return [each.message for each in diagnostics if each.code == "suspect-input"]


def pencil_beam(gain_dbi):
    """Return a Gaussian beam of 0.1° at azimuth 40. Its directivity is 16 ln 2 / θ², 65.6 dBi."""
    return lambda az, el: np.maximum(gain_dbi - 1204 * ((az - 40) ** 2 + el**2), -60)


@pytest.mark.parametrize(
    ("formula", "excess"),
    [
        (lambda az, el: 63 * np.exp(-((az / 40) ** 2) - (el / 10) ** 2), "36.6 dB"),
        (lambda az, el: 6300 * np.exp(-((az / 4) ** 2) - el**2), "dB more"),
        # The mean of cos² a cos² e is 1/4, which is 6 dB below the peak.
        (lambda az, el: 15 + 20 * np.log10(abs(np.cos(az) * np.cos(el)) + 1e-3), "9.0 dB"),
        (pencil_beam(75.6), "10.0 dB"),
    ],
    ids=["power ratio", "large power ratio", "radians", "pencil beam"],
)
def test_too_much_power_gives_a_warning(formula, excess):
    (message,) = power_warnings(pattern_with(formula))
    assert excess in message


def test_a_sound_pencil_beam_and_a_mask_give_no_warning():
    assert power_warnings(pattern_with(pencil_beam(65.6))) == []
    assert power_warnings(pattern_with(lambda az, el: 20 + 0 * az, toolkit.Mask)) == []

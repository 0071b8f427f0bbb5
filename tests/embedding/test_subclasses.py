"""Steering reaches the right argument, and a subclass's changes are never dropped silently."""

import pickle

import pytest

import sidelobe
from sidelobe import ParameterError, PluginWarning, Station
from sidelobe.antennas import M2101, LinearArray
from support import close, silently

PANEL = M2101(rows=8, columns=8)
PEAK_DBI = 8 + 18.061799739838872  # the element's gain, and 10 log10(64)


class Beam(sidelobe.AntennaPattern):
    """A beam of 10 dBi, whose formula has its steering arguments in the other order."""

    steering = ("across_deg", "up_deg")

    across_deg: float = sidelobe.parameter("Beam azimuth.", default=0.0)
    up_deg: float = sidelobe.parameter("Beam elevation.", default=0.0)

    def steered_formula(self, azimuth, elevation, up_deg, across_deg):
        return 10 - abs(azimuth - across_deg) - abs(elevation - up_deg)


class OneName(Beam):
    def steered_formula(self, azimuth, elevation, other, across_deg):
        return super().steered_formula(azimuth, elevation, other, across_deg)


class NoNames(Beam):
    def steered_formula(self, azimuth, elevation, *steer):
        return super().steered_formula(azimuth, elevation, *steer[::-1])


class UpFirst(Beam):
    steering = ("up_deg", "across_deg")


@pytest.mark.parametrize("cls", [Beam, OneName, NoNames, UpFirst])
def test_steering_reaches_the_argument_of_its_name(cls):
    beam = {"across_deg": 20, "up_deg": -5}
    assert cls(**beam).gain(20, -5) == 10
    assert cls().steered_gain(20, -5, *(beam[name] for name in cls.steering)) == 10
    both = sidelobe.stack([cls(**beam), cls(across_deg=21, up_deg=-7)])
    close(both.gain(20, -5), [[10], [7]])
    close(both.steered_gain(20, -5, up_deg=-5), [[10], [9]])


def test_members_with_different_steering_take_it_only_by_name():
    for members in [Beam(), UpFirst()], [PANEL, LinearArray(elements=8)]:
        with pytest.raises(ParameterError, match="by name"):
            sidelobe.stack(members).steered_gain(20, 0, 20)
        with pytest.raises(ParameterError, match="by name"):
            sidelobe.stack(members).gain_enu(1, 1, 0, 20)
    mixed = sidelobe.stack([Beam(), UpFirst()])
    close(mixed.steered_gain(20, 0, across_deg=20), [[10], [10]])
    assert mixed.steered_gain(20, 0, 20, index=0) == 10


class Lossy(M2101):
    def steered_formula(self, azimuth, elevation, across, up):
        return super().steered_formula(azimuth, elevation, across, up) - 3


def test_overriding_the_steered_formula_changes_every_gain():
    class Descendant(Lossy):
        pass

    for cls in Lossy, Descendant:
        panel = cls(rows=8, columns=8)
        gains = panel.gain(0), panel.steered_gain(0, 0, 0, 0), sidelobe.stack([panel]).gain(0)[0, 0]
        close(gains, PEAK_DBI - 3)


def test_a_steered_formula_may_call_the_inherited_formula():
    class Turned(M2101):
        def steered_formula(self, azimuth, elevation, across, up):
            return self.formula(azimuth - across, elevation)

    close(silently(Turned(rows=8, columns=8).steered_gain, 30, 0, 30), PEAK_DBI)


def test_overriding_only_the_plain_formula_is_reported_when_steering():
    class Half(M2101):
        def formula(self, azimuth, elevation):
            return super().formula(azimuth, elevation) - 3

    with pytest.warns(PluginWarning, match="override both"):
        Half().steered_gain(0, 0, 10)


with pytest.warns(sidelobe.PluginWarning, match="overrides gain"):

    class WithFeeder(Station):
        def __init__(self, loss_db):
            super().__init__(PANEL, azimuth_deg=120)
            object.__setattr__(self, "loss_db", loss_db)

        def gain(self, *direction):
            return super().gain(*direction) - self.loss_db


def test_a_subclass_of_station_survives_pickling():
    copy = pickle.loads(pickle.dumps(WithFeeder(2)))
    assert type(copy) is WithFeeder
    close(copy.gain(120), PEAK_DBI - 2)


def test_a_subclass_of_station_survives_compiling():
    pytest.importorskip("numba")
    close(sidelobe.compiled(WithFeeder(2)).gain(120), PEAK_DBI - 2)


def test_an_overridden_gain_method_cannot_become_a_function():
    class Shifted(M2101):
        def steered_gain(self, *arguments):
            return super().steered_gain(*arguments) - 1

    for antenna in WithFeeder(2), Shifted():
        with pytest.raises(ParameterError, match="overrides"):
            sidelobe.to_function(antenna, "numba")

"""Objects and settings that a host program brings along must not change a gain in silence."""

import pickle

import numpy as np
import pandas as pd
import pytest

import sidelobe
from support import FIXTURES, close, sector


class Boosted(sidelobe.patterns()["isotropic"]):
    """It inherits the name of its base class."""

    def formula(self, angle_deg):
        return 20 + 0 * angle_deg


@pytest.mark.parametrize(
    "station",
    [
        {"antenna": Boosted()},
        sidelobe.Station(Boosted()),
        {"antenna": sidelobe.create("linear-array", elements=2, element=Boosted())},
    ],
)
def test_a_station_file_refuses_an_object_that_its_name_does_not_recreate(station):
    with pytest.raises(sidelobe.ConfigError, match="other gains"):
        sidelobe.load({"stations": {"a": station}})


@pytest.mark.filterwarnings("ignore::sidelobe.ValidityWarning")
def test_a_station_file_refuses_a_pattern_whose_file_has_changed(tmp_path):
    path = tmp_path / "panel.msi"
    sidelobe.write(sector(), path)
    pattern = sidelobe.read(path)
    close(sidelobe.load({"stations": {"a": {"antenna": pattern}}}).stations["a"].gain(0), 18, 0.01)
    path.unlink()
    sidelobe.write(sector(max_gain_dbi=12), path)
    with pytest.raises(sidelobe.ConfigError, match="other gains"):
        sidelobe.load({"stations": {"a": {"antenna": pattern}}})


def test_a_class_that_overrides_gain_is_warned_of():
    with pytest.warns(sidelobe.PluginWarning, match="override formula"):
        type("Lossy", (Boosted,), {"gain": lambda self, *angles: 0})


@pytest.mark.parametrize("method", ["gain", "cross_polar_gain", "steered_gain", "gain_enu"])
def test_a_station_class_that_overrides_a_gain_method_is_warned_of(method):
    with pytest.warns(sidelobe.PluginWarning, match=f"Lossy overrides {method}, but"):
        type("Lossy", (sidelobe.Station,), {method: lambda self, *angles: 0})


@pytest.mark.filterwarnings("error")
def test_a_station_class_may_add_other_methods():
    named = type("Named", (sidelobe.Station,), {"label": lambda self: "mast"})
    assert named(sector()).gain(0) == 18


def test_two_cuts_work_where_every_floating_point_error_is_raised():
    expected = sidelobe.read(FIXTURES / "v1" / "export.msi").gain([0, 40], [0, 20])
    with np.errstate(all="raise"):
        pattern = pickle.loads(pickle.dumps(sidelobe.read(FIXTURES / "v1" / "export.msi")))
        close(pattern.gain([0, 40], [0, 20]), expected)
        for example in sidelobe.patterns()["tabulated"].examples:
            assert np.isfinite(sidelobe.create("tabulated", **example).gain([0, 40], 20)).all()


def test_a_pandas_angle_in_radians_gives_a_warning():
    angles = pd.Series([np.pi / 2])
    angles.attrs["units"] = "rad"
    with pytest.warns(sidelobe.ValidityWarning, match="rad"):
        sector().gain(angles)


@pytest.mark.parametrize("wrap", [sidelobe.Station, lambda antenna: sidelobe.stack([antenna])])
def test_a_slant_with_another_index_is_refused(wrap):
    bearings, slants = pd.Series([0, 0], index=["a", "b"]), pd.Series([90, 0], index=["b", "a"])
    antenna = wrap(sidelobe.create("isotropic"))
    with pytest.raises(sidelobe.AngleError, match="indexes"):
        antenna.field_enu(bearings, polarization=slants)
    field = antenna.field_enu(bearings, polarization=slants[bearings.index])
    close(np.abs(field).reshape(2, 3), [[0, 0, 1], [1, 0, 0]])

"""Values with pandas or xarray labels are paired as their labels say, or else refused."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sidelobe
from sidelobe import AngleError, Station
from support import close

PANEL = sidelobe.create("tr36814", max_gain_dbi=15, electrical_downtilt_deg=0)
AZIMUTH = xr.DataArray([[0.0, 10], [20, 30]], dims=("x", "y"))
ELEVATION = xr.DataArray([[0.0, -2], [-8, -10]], dims=("x", "y"))
EXPECTED = (15 - 12 * (AZIMUTH / 70) ** 2 - 12 * (ELEVATION / 10) ** 2).values
BEARINGS = pd.Series([0.0, 120, 240], index=["a", "b", "c"])
USERS = xr.DataArray([0.0, 120, 240], {"user": [1, 2, 3]})


def test_out_holds_the_gains_that_the_names_pair():
    out = np.empty((2, 2))
    assert PANEL.gain(AZIMUTH, ELEVATION.T, out=out) is out
    close(out, EXPECTED)
    site = Station(PANEL, azimuth_deg=USERS.rename(user="sector"))
    close(site.gain(USERS, out=np.empty((3, 3))), np.where(np.eye(3), 15, -10))
    with pytest.raises(sidelobe.ParameterError, match=r"\(3, 3\)"):
        site.gain(USERS, out=np.empty(3))


def test_out_keeps_the_axes_of_numpy_where_names_and_positions_agree():
    azimuth, elevation = AZIMUTH[0], ELEVATION  # Broadcasting by name would put y first.
    expected = 15 - 12 * (azimuth.values / 70) ** 2 - 12 * (elevation.values / 10) ** 2
    close(PANEL.gain(azimuth, elevation, out=np.empty((2, 2))), expected)
    close(PANEL.gain(azimuth, elevation.values, out=np.empty((2, 2))), expected)


@pytest.mark.parametrize("units", [{"az": "deg", "range": "km"}, None, "", "dBm", "arc_degree"])
@pytest.mark.filterwarnings("error")
def test_the_attributes_of_a_frame_are_not_those_of_its_columns(units):
    frame = pd.DataFrame({"az": [0.0, 35], "north": [1.0, 2]})
    frame.attrs["units"] = units
    close(PANEL.gain(frame.az), [15, 12])
    close(Station(PANEL).gain_enu(0, frame.north, 1e-9), [15, 15])


@pytest.mark.parametrize(
    ("mounting", "direction", "cause"),
    [
        (0, (USERS, USERS[::-1] / 10), "do not match"),
        (0, (USERS, BEARINGS / 10), "mix pandas and xarray"),
        (BEARINGS, (USERS, 0), "mix pandas and xarray"),
        (BEARINGS, (BEARINGS[::-1], 0), "different indexes"),
        (BEARINGS, (pd.DataFrame(dict.fromkeys("uvw", BEARINGS)), 0), "to_frame"),
        (0, (pd.DataFrame({"u": [0], "v": [35]}), pd.DataFrame({"v": [-9], "u": [0]})), "order"),
    ],
)
@pytest.mark.parametrize("way", ["gain", "out", "field", "jax"])
def test_labels_that_contradict_each_other_are_refused(way, mounting, direction, cause):
    station = Station(PANEL, azimuth_deg=mounting)
    calls = {
        "gain": lambda: station.gain(*direction),
        "out": lambda: station.gain(*direction, out=np.empty(3)),
        "field": lambda: station.field_enu(*direction),
        "jax": lambda: sidelobe.to_function(station, "jax")(*direction),
    }
    with pytest.raises(AngleError, match=cause):
        calls[way]()


def test_a_function_that_pairs_by_position_refuses_other_dimensions():
    site = Station(PANEL, azimuth_deg=USERS.rename(user="sector"))
    for antenna, direction in (PANEL, (AZIMUTH, ELEVATION.T)), (site, (USERS, 0)):
        with pytest.raises(AngleError, match="different dimensions"):
            sidelobe.to_function(antenna, "jax")(*direction)


def test_data_frames_with_columns_of_their_own_are_paired_by_position():
    azimuth = pd.DataFrame(AZIMUTH.values, columns=["az1", "az2"])
    close(PANEL.gain(azimuth, pd.DataFrame(ELEVATION.values, columns=["el1", "el2"])), EXPECTED)
    site = Station(PANEL, azimuth_deg=BEARINGS.to_frame())
    close(site.gain(pd.DataFrame(dict.fromkeys("uvw", BEARINGS))), np.full((3, 3), 15))


def test_a_plain_array_cannot_add_an_axis_to_named_ones():
    with pytest.raises(AngleError, match="more axes"):
        Station(PANEL, azimuth_deg=[[0], [120]]).gain(USERS)


@pytest.mark.filterwarnings("error")
def test_a_field_in_another_polarization_than_the_data_gives_a_warning():
    mask = {"antenna_class": "3B", "frequency_ghz": 38, "diameter_m": 0.6}
    dish = sidelobe.create("etsi-point-to-point", polarization="horizontal", **mask)
    both = sidelobe.stack([PANEL, dish])
    for antenna in Station(dish), both:
        with pytest.warns(sidelobe.ValidityWarning, match='give polarization="horizontal"'):
            antenna.field_enu(0, 0)
        antenna.field_enu(0, 0, polarization="horizontal")
    both.field_enu(0, 0, index=0)

"""A station's frames, rotations, copies and vector inputs."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import sidelobe
from sidelobe import AngleError, ParameterError, Station
from support import close, directions, lopsided

PANEL = sidelobe.create("m2101", rows=8, columns=8)


def vectors(anticlockwise_deg, elevation_deg):
    a, e = np.radians([anticlockwise_deg, elevation_deg])
    return np.stack([np.cos(e) * np.cos(a), np.cos(e) * np.sin(a), np.sin(e)], axis=-1)


def test_frames_follow_scipy():
    special = Rotation.from_euler("ZYX", [[0, 0, 0], [30, 90, 0], [30, -90, 10]], degrees=True)
    quaternions = np.random.default_rng(0).normal(size=(97, 4))
    rotations = Rotation.concatenate([special, Rotation.from_quat(quaternions)])
    masts, (azimuth, elevation) = Station.from_rotation(PANEL, rotations), directions(100)
    bearing, rise = masts.to_station_frame(azimuth, elevation)
    close(vectors(90 - bearing, rise), rotations.apply(vectors(-azimuth, elevation)))
    close(masts.to_pattern_frame(bearing, rise), [azimuth, elevation], 1e-8)
    members = sidelobe.stack(Station.from_rotation(PANEL, each) for each in rotations)
    close(members.to_station_frame(azimuth, elevation, index=range(100)), [bearing, rise])
    close(members.to_pattern_frame(bearing[:, None], rise[:, None])[0][:, 0], azimuth, 1e-8)


def test_a_single_rotation_gives_plain_angles():
    rotation = Rotation.from_euler("ZYX", [-30, 6, 0], degrees=True)
    assert Station.from_rotation(PANEL, rotation) == Station(PANEL, azimuth_deg=120, downtilt_deg=6)
    with pytest.raises(ParameterError, match=r"Rotation\.from_matrix"):
        Station.from_rotation(PANEL, np.eye(3))


def test_frames_keep_the_conventions():
    mast = Station(lopsided(), azimuth_deg=350, downtilt_deg=7, roll_deg=15)
    close(mast.antenna.gain(*mast.to_pattern_frame(*directions(50))), mast.gain(*directions(50)))
    assert Station(PANEL, azimuth_deg=120).to_pattern_frame(528, 3) == (48.0, 3.0)
    assert np.isnan(mast.to_pattern_frame([np.nan, 1], 0)).tolist() == [[True, False]] * 2
    with pytest.raises(AngleError, match="zenith"):
        mast.to_station_frame(0, 100)


def test_a_beam_steered_at_a_user_has_the_whole_array_gain():
    mast = Station(PANEL, azimuth_deg=120, downtilt_deg=10, roll_deg=5)
    user, beam = (150, -20), mast.to_pattern_frame(150, -20)
    expected = 8 - 12 * (beam[0] / 65) ** 2 - 12 * (beam[1] / 65) ** 2 + 10 * np.log10(64)
    close(mast.steered_gain(*user, *beam), expected)
    east, north, up = vectors(90 - 150, -20)
    close(mast.gain_enu(east, north, up, *beam), expected)
    close(mast.gain_enu(east, north, up, beam[0], steer_elevation_deg=beam[1]), expected)
    with pytest.raises(ParameterError, match="not steerable"):
        Station(lopsided()).gain_enu(1, 0, 0, 5)


def test_replace():
    mast = Station(PANEL, azimuth_deg=120, downtilt_deg=6, roll_deg=5)
    assert mast.replace() == mast
    assert mast.replace(downtilt_deg=2) == Station(
        PANEL, azimuth_deg=120, downtilt_deg=2, roll_deg=5
    )
    assert mast.replace(elevation_deg=2).downtilt_deg == -2
    assert mast.replace(antenna=lopsided()).antenna == lopsided()
    with pytest.raises(ParameterError, match="not both"):
        mast.replace(downtilt_deg=1, elevation_deg=1)
    with pytest.raises(ParameterError, match=r"has no downtilt;.*downtilt_deg"):
        mast.replace(downtilt=1)


def test_lengths_in_two_units_are_refused():
    xr, units = pytest.importorskip("xarray"), pytest.importorskip("astropy.units")
    pd = pytest.importorskip("pandas")
    mast = Station(sidelobe.create("tr36814", max_gain_dbi=17), azimuth_deg=90)
    expected = 17 - 12 * (np.degrees(np.arctan(25 / 2000)) / 10) ** 2

    def length(value, unit):
        return xr.DataArray([value], dims="user", attrs={"units": unit})

    series = pd.Series([2.0])
    series.attrs["units"] = "km"
    for antenna in (mast, sidelobe.stack([mast])):
        for east in (length(2.0, "km"), [length(2.0, "km")], series):
            for up in (length(-25.0, "m"), length(-82.0, "ft"), -25, -25 * units.m):
                with pytest.raises(AngleError, match=r"mix the units .*km"):
                    antenna.gain_enu(east, 0, up)
        close(antenna.gain_enu(length(2.0, "km"), 0, length(-0.025, "kilometres")), expected)
        close(antenna.gain_enu(length(2000.0, "meters"), 0, -25), expected)
        close(antenna.gain_enu(2 * units.km, 0, length(-25.0, "m")), expected)

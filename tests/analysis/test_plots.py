import numpy as np
import pytest
from matplotlib.figure import Figure

import sidelobe
from support import close, sector


def test_cuts_pass_through_a_mounted_pencil_beam():
    dish = sidelobe.create("f699", diameter_wavelengths=700)
    station = sidelobe.Station(dish, azimuth_deg=123.456, elevation_deg=7.89)
    for cut, beam in (("azimuth", 123.456), ("elevation", 7.89)):
        ax = Figure().add_subplot()
        assert sidelobe.plot(station, ax, cut=cut) is ax
        angles, gains = ax.lines[0].get_data()
        close([angles[gains.argmax()], gains.max()], [beam, dish.max_gain_dbi], 1e-6)
        assert (gains > gains.max() - 3).sum() > 50


def test_overlays_with_dashed_cross_polar_and_literal_names():
    figure = Figure()
    named = {"$\\bad$": sector(), "_b": sidelobe.create("etsi-bwa-terminal")}
    ax = sidelobe.plot(named, figure.add_subplot(projection="polar"))
    figure.draw_without_rendering()
    assert [line.get_linestyle() for line in ax.lines] == ["-", "-", "--"]
    assert len(ax.get_legend().texts) == 3
    assert (ax.get_theta_direction(), ax.get_theta_offset()) == (-1, np.pi / 2)


def test_a_heat_map_is_upright():
    ax = sidelobe.plot(sector(electrical_downtilt_deg=30), Figure().add_subplot(), cut="sphere")
    gains = ax.images[0].get_array()
    assert np.unravel_index(gains.argmax(), gains.shape) == (240, 720)
    assert ax.images[0].origin == "lower"
    with pytest.raises(sidelobe.ParameterError, match="Cartesian"):
        sidelobe.plot(sector(), Figure().add_subplot(projection="polar"), cut="sphere")

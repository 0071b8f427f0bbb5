"""A written file that loses a lobe gives a warning, down to the gains at which masks apply."""

import warnings

import numpy as np
import pytest

import sidelobe

ANGLES = np.arange(-1800, 1800) / 10


def losses(pattern, path, step_deg):
    """Write the pattern, and return the messages about lost gains as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        sidelobe.write(pattern, path, step_deg=step_deg)
    messages = [item.message for warning in caught for item in warning.message.diagnostics]
    return "; ".join(message for message in messages if "cannot hold" in message)


def with_lobe(azimuth, elevation, gain_dbi, width_deg):
    """Return a 28 dBi beam and one side lobe, on a floor of -40 dBi."""

    class WithLobe(sidelobe.AntennaPattern):
        def formula(self, azimuth_deg, elevation_deg):
            beam = 28 - 12 * (azimuth_deg**2 + elevation_deg**2) / 25
            distance_squared = (azimuth_deg - azimuth) ** 2 + (elevation_deg - elevation) ** 2
            lobe = gain_dbi - 12 * distance_squared / width_deg**2
            return np.maximum(np.maximum(beam, lobe), -40)

    return WithLobe()


def dish_cut(angles):
    """Return the gains of a 43 dBi dish, whose floor is -20 dBi."""
    off_axis = np.maximum(np.abs(angles), 1e-6)
    beam, side_lobes = 43 - 12 * (off_axis / 1.1) ** 2, 24 - 25 * np.log10(off_axis)
    return np.maximum(np.where(off_axis < 1.5, beam, side_lobes), -20)


@pytest.mark.parametrize(
    ("lobe", "expected"),
    [
        ((40, 25, 0, 5), "a lobe at azimuth 40° and elevation 25° is 40.0 dB too low"),
        ((40, 25, -25, 5), "a lobe at azimuth 40° and elevation 25° is 15.0 dB too low"),
        ((101.3, 33.7, 0, 0.3), "a lobe at azimuth 101.25° and elevation 33.75° is 39.3 dB"),
    ],
)
def test_a_low_lobe_between_the_cuts_is_reported(tmp_path, lobe, expected):
    assert expected in losses(with_lobe(*lobe), tmp_path / "a.adf", 0.5)


def test_a_lobe_below_every_mask_is_not_reported(tmp_path):
    assert not losses(with_lobe(40, 25, -32, 5), tmp_path / "a.adf", 0.5)


@pytest.mark.parametrize(("angle", "step_deg"), [(-100.3, 0.2), (-100.3, 0.25), (-100.303, 0.2)])
def test_a_lobe_of_one_sample_in_a_cut_is_reported(tmp_path, angle, step_deg):
    angles = np.union1d(ANGLES, [angle - 0.001, angle, angle + 0.001])
    gains = np.where(angles == angle, 5, dish_cut(angles))
    table = sidelobe.create(
        "tabulated", azimuth_deg=angles, azimuth_gain_dbi=gains, single_cut="symmetric"
    )
    expected = f"a lobe at azimuth {angle}° and elevation 0° is 25.0 dB above the samples"
    assert expected in losses(table, tmp_path / "a.adf", step_deg)


@pytest.mark.parametrize("name", ["a.adf", "a.csv"])
def test_a_lobe_of_one_sample_in_a_grid_is_reported(tmp_path, name):
    azimuths = np.union1d(np.arange(-180, 180, 5), [131.01, 131.02, 131.03])
    elevations = np.arange(-90, 91, 5)
    gains = np.maximum(15 - 12 * (azimuths**2 + elevations[:, None] ** 2) / 1600, -20)
    gains[elevations == 35, azimuths == 131.02] = -10
    table = sidelobe.create(
        "tabulated", azimuth_deg=azimuths, elevation_deg=elevations, gain_dbi=gains
    )
    expected = "a lobe at azimuth 131.02° and elevation 35° is 10."
    assert expected in losses(table, tmp_path / name, 5)


@pytest.mark.parametrize("name", ["f699", "f1245", "s465"])
def test_an_ordinary_dish_loses_nothing(tmp_path, name):
    assert not losses(sidelobe.create(name, diameter_wavelengths=60), tmp_path / "a.adf", 0.1)

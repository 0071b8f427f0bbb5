"""The data loss of configs/published/radio-telescope.yaml, calculated without Sidelobe.

skyfield gives the satellites' directions and distances. The power, the pointings, the gain and the
averaging are written here from the source's figures and from the Recommendations.

To compare the whole study, run `python tests/studies/skyfield_data_loss.py`. It takes minutes.
"""

import itertools
import sys
from pathlib import Path

import numpy as np
import yaml
from sgp4.api import WGS72, Satrec
from skyfield.api import EarthSatellite, load, wgs84
from skyfield.nutationlib import iau2000b_radians

EXAMPLE = Path(__file__).parents[2] / "configs" / "published" / "radio-telescope.yaml"
START_JULIAN_DATE = 2458814.0  # noon on 26 November 2019
WINDOW_S = 2000
WAVELENGTH_M = 299_792_458 / 151e6
POWER_W = 10 * 0.1 * 1e-10 * 2.95e6 / 4e3  # 10 W in 4 kHz, a tenth of the time, at -100 dBc
LIMIT_W = 10 ** (-199 / 10)
SHELLS = ((12, 6, 97.69, 180), (40, 10, 54, 360))
"""The satellites, the planes, the inclination and the spread of the nodes. The phasing is 1."""


def satellites(timescale):
    """Yield the 52 satellites, in circular orbits at 600 km."""
    radius_km, earth_km, numbers = 6978.137, 6378.137, itertools.count(1)
    for count, planes, inclination_deg, spread_deg in SHELLS:
        inclination = np.radians(inclination_deg)
        # SGP4 takes Kozai's mean motion, which includes the flattening of the Earth.
        flattening = 0.75 * 1.08263e-3 * (earth_km / radius_km) ** 2
        motion = 60 * np.sqrt(398_600.4418 / radius_km**3)
        motion *= 1 + flattening * (3 * np.cos(inclination) ** 2 - 1)
        for plane, slot in np.ndindex(planes, count // planes):
            phase = 2 * np.pi * (slot * planes + plane) / count
            node = np.radians(spread_deg * plane / planes)
            record, epoch = Satrec(), START_JULIAN_DATE - 2433281.5
            elements = 0, 0, 0, 0, 0, inclination, phase, motion, node
            record.sgp4init(WGS72, "i", next(numbers), epoch, *elements)
            yield EarthSatellite.from_satrec(record, timescale)


def arrivals_by_window(timescale, windows, step_s):
    """Yield the azimuths and elevations in radians, and each arrival's share of the mean power."""
    site, fleet = wgs84.latlon(50, 0), list(satellites(timescale))
    seconds = np.arange(0, WINDOW_S, step_s)
    for window in range(windows):
        times = timescale.utc(2019, 11, 26, 12, 0, window * WINDOW_S + seconds)
        # skyfield's manual advises this shorter series for the nutation, which is much quicker.
        times._nutation_angles_radians = iau2000b_radians(times)
        seen = [(satellite - site).at(times).altaz() for satellite in fleet]
        every = np.hstack([(az.radians, el.radians, distance.m) for el, az, distance in seen])
        azimuth, elevation, distance_m = every[:, every[1] > 0]
        power_w = POWER_W * (WAVELENGTH_M / (4 * np.pi * distance_m)) ** 2
        yield azimuth, elevation, power_w / seconds.size


def gain_dbi(angle_deg):
    """Return the gain of ITU-R RA.1631 for a dish of 100 m with an efficiency of 50 %."""
    size = 100 / WAVELENGTH_M
    peak, first_lobe = 10 * np.log10(0.5 * (np.pi * size) ** 2), -1 + 15 * np.log10(size)
    ends = [20 / size * np.sqrt(peak - first_lobe), 15.85 * size**-0.6, 10, 34.1, 80, 120]
    log = np.log10(angle_deg)
    gains = [peak - 0.0025 * (size * angle_deg) ** 2, first_lobe, 29 - 25 * log, 34 - 30 * log]
    return np.select([angle_deg < end for end in ends], [*gains, -12, -7], -12)


def mean_power_w(arrivals, azimuth, elevation):
    """Return the mean power in one window for each pointing, whose angles are in radians."""
    parts = np.array_split(np.transpose(arrivals), len(arrivals[0]) // 20 + 1)
    total_w = 0
    for part in parts:
        from_azimuth, from_elevation, power_w = part.T[..., None]
        cosine = np.cos(elevation) * np.cos(from_elevation) * np.cos(azimuth - from_azimuth)
        cosine += np.sin(elevation) * np.sin(from_elevation)
        total_w += (power_w * 10 ** (gain_dbi(np.degrees(np.arccos(cosine))) / 10)).sum(axis=0)
    return total_w


def data_loss_and_margin(windows, step_s, pointings):
    """Return the data loss in percent, and the margin at 2 % in dB.

    The pointings follow a spiral that covers the sky evenly, and use no table of cells.
    """
    generator, number = np.random.default_rng(1), np.arange(pointings)
    means_w = []
    for arrivals in arrivals_by_window(load.timescale(), windows, step_s):
        azimuth = number * np.pi * (3 - np.sqrt(5)) + generator.uniform(0, 2 * np.pi)
        elevation = np.arcsin((number + generator.random()) / pointings)
        means_w.append(mean_power_w(arrivals, azimuth, elevation))
    loss_percent = 100 * np.mean(np.greater(means_w, LIMIT_W))
    return loss_percent, 10 * np.log10(LIMIT_W / np.percentile(means_w, 98))


def shortened_study(windows, step_s):
    study = yaml.safe_load(EXAMPLE.read_text(encoding="utf-8"))
    study["study"]["time"] |= {"duration_s": windows * WINDOW_S, "step_s": step_s}
    return study


if __name__ == "__main__":
    import sidelobe

    windows = int(sys.argv[1]) if sys.argv[1:] else 100
    print("skyfield: {:.3f} %, {:.3f} dB".format(*data_loss_and_margin(windows, 1, 2334)))
    victim = sidelobe.run_study(shortened_study(windows, 1))["victims"]["telescope"]
    loss_percent, margin_db = victim["sky"]["data_loss_percent"], victim["criteria"][0]["margin_db"]
    print(f"Sidelobe: {loss_percent:.3f} %, {margin_db:.3f} dB")

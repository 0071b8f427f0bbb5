"""The same work in Sidelobe and pycraf, timed only once the values agree."""

import warnings

import numpy as np

import sidelobe
from timing import SECTOR, best_in_turns, directions, header, row

with warnings.catch_warnings(action="ignore"):
    from astropy import units
    from pycraf import antenna, conversions

DEG, DB, ONE = units.deg, conversions.dB, conversions.dimless


def cases():
    azimuth, elevation = directions()
    az, el = azimuth * DEG, elevation * DEG
    peer_sector = antenna.imt_advanced_sectoral_avg_sidelobe_pattern_400_to_6000_mhz
    shape = 18 * DB, 65 * DEG, 7.5 * DEG, 0.7 * ONE, 0.8 * ONE, 0.7 * ONE
    level, tilt = (0 * DEG, 0 * DEG), (6 * DEG, 0 * DEG)
    sector = sidelobe.create("f1336-sector-below-6ghz", **SECTOR)
    mast = sidelobe.Station(sector, downtilt_deg=6)
    dish = sidelobe.create("f699", diameter_wavelengths=150, max_gain_dbi=51)
    angle = np.abs(azimuth)
    peer_dish = angle * DEG, 3 * units.m, 0.02 * units.m, 51 * DB
    panel = sidelobe.create("m2101", rows=8, columns=8, element_gain_dbi=5)
    peer_panel = *level, 5 * DB, 30 * DB, 30 * DB, 65 * DEG, 65 * DEG, 0.5 * ONE, 0.5 * ONE, 8, 8
    point = 20 * DEG, -5 * DEG
    yield (
        "F.1336 sector, average",
        lambda: sector.gain(azimuth, elevation),
        lambda: peer_sector(az, el, *shape, *level),
    )
    yield (
        "the same, with mechanical tilt",
        lambda: mast.gain(azimuth, elevation),
        lambda: peer_sector(az, el, *shape, *tilt),
    )
    yield (
        "F.699, off-axis angles",
        lambda: dish.off_axis_gain(angle),
        lambda: antenna.fl_pattern(*peer_dish),
    )
    yield (
        "M.2101, 8×8",
        lambda: panel.gain(azimuth, elevation),
        lambda: antenna.imt2020_composite_pattern(az, el, *peer_panel),
    )
    yield (
        "one scalar call, sector",
        lambda: sector.gain(20.0, -5.0),
        lambda: peer_sector(*point, *shape, *level),
    )


def main():
    header("Work", "Sidelobe", "pycraf", "Ratio", "Largest difference")
    for name, ours, theirs in cases():
        with np.errstate(divide="ignore"):
            expected = np.asarray(theirs().value)
            # pycraf sums phasors, which loses digits deep in a null.
            difference = np.abs(ours() - expected)[expected > -80].max()
            if not difference < 1e-6:
                raise SystemExit(f"{name}: the values differ by {difference} dB")
            number, scale, unit = (1, 1e3, "ms") if expected.ndim else (300, 1e6, "µs")
            peer, own = best_in_turns([theirs, ours], 8, number)
        times = (f"{scale * each:.1f} {unit}" for each in (own, peer))
        row(name, *times, f"{peer / own:.1f}×", f"{difference:.0e} dB")


if __name__ == "__main__":
    main()

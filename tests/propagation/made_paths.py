"""Paths for the models' tests, and the published values where they are at hand."""

import csv

import numpy as np
import pytest

import sidelobe
from sidelobe._propagation.paths import with_setting
from sidelobe._propagation.profiles import Ground, build_profiles, group_by_point_count
from support import ROOT

DATA = ROOT.parent / "shared" / "data"
RADIUS_M = 6371e3

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the published values are not at hand")


def rows_of(name):
    with (DATA / name).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def generator(seed=0):
    return np.random.default_rng(seed)


def loss(model, paths):
    return model.loss_db(paths, generator())


def flagged(model, paths):
    return {words: mask.tolist() for words, mask in model.outside_range(paths).items() if any(mask)}


def level(distance_m, frequency_ghz=2.0, heights_m=(10.0, 10.0), **changes):
    """Eastward along the equator, where the geodesic's length is simple."""
    distance_m = np.atleast_1d(distance_m).astype(float)
    columns = {
        "distance_m": distance_m,
        "frequency_ghz": frequency_ghz,
        "transmitter_latitude_deg": 0.0,
        "transmitter_longitude_deg": 0.0,
        "transmitter_height_m": heights_m[0],
        "transmitter_elevation_deg": 0.0,
        "receiver_latitude_deg": 0.0,
        "receiver_longitude_deg": np.degrees(distance_m / 6378137),
        "receiver_height_m": heights_m[1],
        "receiver_elevation_deg": 0.0,
    }
    return sidelobe.Paths(**columns | changes)


def slant(frequency_ghz, elevation_deg, low_m=0.0, high_m=1e6, downward=False):
    """A chord of a sphere, which leaves its lower end at this elevation."""
    low, high, angle = RADIUS_M + low_m, RADIUS_M + high_m, np.radians(elevation_deg)
    distance_m = np.sqrt(high**2 - (low * np.cos(angle)) ** 2) - low * np.sin(angle)
    far_deg = -np.degrees(np.arccos(np.minimum(low * np.cos(angle) / high, 1)))
    order = slice(None, None, -1 if downward else 1)
    angles = (elevation_deg, far_deg)[order]
    return level(
        distance_m,
        frequency_ghz,
        (low_m, high_m)[order],
        transmitter_elevation_deg=angles[0],
        receiver_elevation_deg=angles[1],
    )


def over(paths, height_of):
    """The paths on ground whose height is a function of km from the transmitter."""

    class Shaped(Ground):
        def profiles(self, lines, ends_m):
            for index, fractions in group_by_point_count(lines.length_m, 90.0):
                height_m = height_of(lines.length_m[index, None] * fractions / 1000)
                yield build_profiles(index, lines.length_m, fractions, height_m, ends_m)

    return with_setting(paths, ground=Shaped())


def surveyed(model, paths):
    return with_setting(paths, survey=model.survey(paths))

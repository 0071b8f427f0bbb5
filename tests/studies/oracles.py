"""Reference geometry and gains, computed with plain vectors and without the code under test."""

import csv
from contextlib import nullcontext
from unittest.mock import patch

import numpy as np
import pymap3d
import pytest

import sidelobe
from support import ROOT, quietly

PEERS = ROOT.parent / "shared" / "data" / "peers"
needs_peers = pytest.mark.skipif(not PEERS.is_dir(), reason="the shared data is absent")


def point(latitude, longitude, height):
    return np.stack(np.broadcast_arrays(*pymap3d.geodetic2ecef(latitude, longitude, height)), -1)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def dot(first, second):
    return (first * second).sum(axis=-1)


def angle_deg(first, second):
    return np.degrees(
        np.arctan2(np.linalg.norm(np.cross(first, second), axis=-1), dot(first, second))
    )


def local_axes(latitude, longitude):
    """Return the east, north and up unit vectors at a place."""
    north, east = np.radians(np.broadcast_arrays(latitude, longitude))
    up = np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], -1)
    eastward = np.stack([-np.sin(east), np.cos(east), 0 * east], -1)
    return eastward, np.cross(up, eastward), up


def panel_axes(axes, azimuth, elevation, roll=0):
    """Return a panel's forward, right and up vectors, given the right, ahead and up axes."""
    east, north, up = axes
    azimuth, elevation, roll = (
        np.radians(angle)[..., None] for angle in map(np.asarray, (azimuth, elevation, roll))
    )
    level = np.sin(azimuth) * east + np.cos(azimuth) * north
    forward = np.cos(elevation) * level + np.sin(elevation) * up
    right = np.cross(level, up)
    top = np.cross(right, forward)
    return (
        forward,
        np.cos(roll) * right - np.sin(roll) * top,
        np.cos(roll) * top + np.sin(roll) * right,
    )


def angles_in(panel, vectors):
    forward, right, up = (dot(axis, unit(vectors)) for axis in panel)
    return np.degrees(np.arctan2(right, forward)), np.degrees(np.arcsin(up.clip(-1, 1)))


def array_gain_db(panel, toward, beam, rows=8, columns=8):
    """Return the M.2101 gain of 5 dBi elements half a wavelength apart, by summing their fields."""
    azimuth, elevation = angles_in(panel, toward)
    loss = np.minimum(12 * (azimuth / 65) ** 2 + np.minimum(12 * (elevation / 65) ** 2, 30), 30)
    off = unit(toward) - unit(beam)
    field = sum(
        np.exp(1j * np.pi * (row * dot(off, panel[2]) + column * dot(off, panel[1])))
        for row in range(rows)
        for column in range(columns)
    )
    return 5 - loss + 10 * np.log10(abs(field) ** 2 / (rows * columns))


def total_db(levels_db, axis=None):
    with np.errstate(divide="ignore"):
        return 10 * np.log10(np.sum(10 ** (np.asarray(levels_db) / 10), axis=axis))


def run(study, folder, column="interference_dbw", victim="victim", report=False):
    """Run a study, and return its summary and one column of trials.csv, with -inf for a blank.

    The HTML report is slow to render, so it is skipped unless `report` is set.
    """
    with (
        nullcontext()
        if report
        else patch("sidelobe_plugins.studies.run.render_report", return_value="")
    ):
        summary = quietly(sidelobe.run_study, study, folder, workers=1, overwrite=True)
    return summary, np.array(
        [
            float(row[column] or "-inf")
            for row in rows_of(folder / "trials.csv")
            if row["victim"] == victim
        ]
    )


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))

"""Reference satellite positions, computed without the code under test."""

import numpy as np
import pytest

import oracles
import sidelobe
from oracles import angle_deg, local_axes, panel_axes, point, unit
from scenes import free_space_db

sgp4 = pytest.importorskip("sgp4.api")
erfa = pytest.importorskip("erfa")

START_DATE = 2462502.5  # 2030-01-01


def times_of(study):
    time = study["study"]["time"]
    return np.arange(0, time["duration_s"], time["step_s"])


def earth_fixed(vectors, times):
    turn = erfa.rz(erfa.gmst82(START_DATE, times / 86400), np.eye(3))
    return np.einsum("tij,stj->sti", turn, vectors)


def flown(sets, times):
    """Return the SGP4 positions and inertial velocities, indexed by satellite and time."""
    records = [sgp4.Satrec.twoline2rv(*text.splitlines()) for text in sets]
    states = [
        record.sgp4_array(np.full(times.size, START_DATE), times / 86400) for record in records
    ]
    return [
        earth_fixed(1e3 * np.array([state[part] for state in states]), times) for part in (1, 2)
    ]


def circled(shell, times):
    """Return a Walker shell's positions and flight directions, with the three J2 secular rates."""
    radius, tilt = 6378137 + 1e3 * shell["altitude_km"], np.radians(shell["inclination_deg"])
    motion = np.sqrt(3.986004418e14 / radius**3)
    k = 0.75 * 1.08262668e-3 * (6378137 / radius) ** 2 * motion
    rate = motion + k * (3 * np.cos(tilt) ** 2 - 1) + k * (5 * np.cos(tilt) ** 2 - 1)
    total, planes, frames = shell.get("satellites", 1), shell.get("planes", 1), []
    for plane in range(planes):
        node = shell.get("node_deg", 0) + shell.get("node_spread_deg", 360) / planes * plane
        for slot in range(total // planes):
            phase = 360 / (total / planes) * slot + 360 * shell.get("phasing", 0) / total * plane
            frame = erfa.rx(
                tilt, erfa.rz(np.radians(node) - 2 * k * np.cos(tilt) * times, np.eye(3))
            )
            frames.append(
                erfa.rz(np.radians(phase + shell.get("phase_deg", 0)) + rate * times, frame)
            )
    return [earth_fixed(radius * np.array(frames)[:, :, axis], times) for axis in (0, 1)]


def orbit_panel(position, velocity, azimuth=0, elevation=-90, roll=0):
    up = unit(position)
    right = unit(np.cross(velocity, up))
    return panel_axes((right, np.cross(up, right), up), azimuth, elevation, roll)


def gain(entry, panel, vectors):
    entry = dict(entry)
    return sidelobe.create(entry.pop("pattern"), **entry).gain(*oracles.angles_in(panel, vectors))


def elevation_deg(place, targets):
    return 90 - angle_deg(local_axes(*place)[2], targets - point(*place, 0))


def downlinks_dbw(place, positions):
    links = -free_space_db(np.linalg.norm(positions - point(*place, 0), axis=-1), 12)
    return np.where(elevation_deg(place, positions) > 0, links, -np.inf)

"""Paths and builders that many tests share."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import sidelobe

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests" / "fixtures"
SECTOR = "f1336-sector-below-6ghz"

every_example = pytest.mark.parametrize(
    ("name", "example"),
    [
        pytest.param(name, example, id=f"{name}-{index}")
        for name, cls in sidelobe.patterns().items()
        for index, example in enumerate(cls.examples)
    ],
)


def quietly(function, *arguments, **keywords):
    with warnings.catch_warnings(action="ignore", category=sidelobe.ValidityWarning):
        return function(*arguments, **keywords)


def silently(function, *arguments, **keywords):
    """Call a function that must not warn."""
    with warnings.catch_warnings(action="error"):
        return function(*arguments, **keywords)


def sector(**changes):
    return sidelobe.create(SECTOR, **{"max_gain_dbi": 18, "azimuth_beamwidth_deg": 65} | changes)


def lopsided():
    """A table that peaks at azimuth 30 and elevation -10, so that no mirror image equals it."""
    azimuth, elevation = np.arange(-180, 180, 5), np.arange(-90, 91, 5)
    across = (azimuth - 30 + 180) % 360 - 180
    gains = 15 - np.abs(across) / 6 - np.abs(elevation[:, None] + 10) / 4
    return sidelobe.create(
        "tabulated", azimuth_deg=azimuth, elevation_deg=elevation, gain_dbi=gains
    )


def directions(count, seed=0):
    generator = np.random.default_rng(seed)
    return generator.uniform(-180, 180, count), generator.uniform(-90, 90, count)


def close(actual, expected, tolerance=1e-9):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)

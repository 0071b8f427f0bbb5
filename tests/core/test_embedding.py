"""Other libraries' arrays, threads and processes."""

import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr
from astropy import units
from astropy.table import Column
from astropy.utils.masked import Masked

import sidelobe
from support import FIXTURES, close, directions, sector

PINT = pint.UnitRegistry()
DEGREES = np.array([0.0, 32.5, 180.0])
RADIANS = np.radians(DEGREES)
EXPECTED = [18, 15, -6.4569]


@pytest.mark.parametrize(
    "angles",
    [
        RADIANS * units.rad,
        DEGREES * 60 * units.arcmin,
        list(RADIANS * units.rad),
        Column(RADIANS, unit="rad"),
        RADIANS * PINT.radian,
        list(DEGREES * PINT.degree),
        xr.DataArray(RADIANS * PINT.radian),
        pd.Series(DEGREES, index=[9, 4, 1]),
        pd.Series(DEGREES, dtype="Float64"),
        pd.Index(DEGREES),
    ],
    ids=lambda angles: type(angles).__name__,
)
def test_quantities_and_labelled_arrays_are_converted(angles):
    close(np.asarray(sector().gain(angles)), EXPECTED, 1e-4)


@pytest.mark.parametrize(
    "angles",
    [
        DEGREES * units.m,
        DEGREES * units.one,
        DEGREES * PINT.meter,
        DEGREES * PINT.dimensionless,
        xr.DataArray(RADIANS, attrs={"units": "rad"}),
        pd.Series(["1", "2"]),
    ],
)
def test_other_units_are_refused(angles):
    with pytest.raises(sidelobe.AngleError):
        sector().gain(angles)


def test_quantities_as_parameters_and_mountings():
    close(sector(azimuth_beamwidth_deg=np.radians(65) * units.rad).gain(32.5), 15)
    close(sidelobe.Station(sector(), azimuth_deg=np.pi * PINT.radian).gain(180), 18)
    with pytest.raises(sidelobe.ParameterError, match="plain number"):
        sidelobe.create("f699", diameter_m=60 * units.cm, frequency_ghz=23)


def test_masked_values_stay_masked_and_are_not_checked():
    hidden = [0, 999, 0], [False, True, False]
    for elevation in (
        np.ma.array(hidden[0], mask=hidden[1]),
        Masked(hidden[0] * units.deg, hidden[1]),
    ):
        gains = sector().gain(DEGREES, elevation)
        assert gains.mask.tolist() == hidden[1]
        close(gains.compressed(), EXPECTED[::2], 1e-4)
    assert np.isnan(sector().gain(pd.Series([0, None], dtype="Int64"))).tolist() == [False, True]


def test_labels_decide_how_inputs_pair_up():
    gains = sector().gain(xr.DataArray(DEGREES, dims="a"), xr.DataArray([0, 5, 9], dims="e"))
    assert gains.dims == ("a", "e")
    close(gains[:, 0], EXPECTED, 1e-4)
    with pytest.raises(sidelobe.AngleError, match="different indexes"):
        sector().gain(pd.Series([0, 9], index=[0, 1]), pd.Series([0, 9], index=[1, 0]))


def test_apply_ufunc_over_dask():
    azimuth, elevation = directions(1000)
    lazy = [xr.DataArray(angles).chunk(128) for angles in (azimuth, elevation)]
    gains = xr.apply_ufunc(sector().gain, *lazy, dask="parallelized", output_dtypes=[float])
    assert gains.chunks and sector().gain(*lazy).chunks
    close(gains.compute(), sector().gain(azimuth, elevation))


@pytest.mark.parametrize("method", ["fork", "spawn"])
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_processes_after_threads_were_used(method, tmp_path):
    if method not in multiprocessing.get_all_start_methods():
        pytest.skip(f"no {method} here")
    path = tmp_path / "gone.msi"
    path.write_bytes((FIXTURES / "vendor" / "panel.msi").read_bytes())
    antennas = [sidelobe.Station(sector(), downtilt_deg=3), sidelobe.read(path)]
    path.unlink()
    angles = directions(300_000)
    expected = [antenna.gain(*angles) for antenna in antennas]
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        close([pool.submit(each.gain, *angles).result(60) for each in antennas], expected, 0)


def test_many_threads_at_once():
    station = sidelobe.Station(sector(), azimuth_deg=10, downtilt_deg=3)
    inputs = [directions(150_000 if seed % 2 else 50, seed) for seed in range(16)]
    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(lambda angles: station.gain(*angles), inputs))
    for angles, gains in zip(inputs, results, strict=True):
        close(gains, station.gain(*angles), 0)


def python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_omp_num_threads_is_respected():
    code = """
import threading, numpy, sidelobe
seen = set()
class Probe(sidelobe.AntennaPattern):
    def formula(self, azimuth_deg, elevation_deg):
        seen.add(threading.active_count())
        return azimuth_deg
Probe().gain(numpy.zeros(5_000_000))
print(max(seen))"""
    assert python(code, OMP_NUM_THREADS="1") == "1"
    assert python(code, OMP_NUM_THREADS="3") in ("2", "3")


def test_importing_and_using_leaves_global_state_alone():
    code = """
import sys, warnings, numpy
before = numpy.geterr(), list(warnings.filters)
import sidelobe
assert not [name for name in sys.modules if name.startswith(("sidelobe_plugins", "yaml"))]
sidelobe.create("dipole").gain(0, [90, 0])
print(before == (numpy.geterr(), warnings.filters))"""
    assert python(code) == "True"


def test_the_environment_can_allow_list_plugins():
    code = "import sidelobe; print(*sidelobe.patterns())"
    assert python(code, SIDELOBE_PLUGINS="f699,dipole") == "dipole f699"

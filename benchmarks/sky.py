"""The whole sky of a radio telescope, beside the same number of gains from its pattern (Linux).

The study is configs/published/radio-telescope.yaml: 2334 cells, 100 windows of 2000 s in steps of
1 s, and 52 satellites. It runs on one thread, and its time includes the tables and the report.

The bare gains are timed on a sample of the study's own directions, in the study's order and size of
block. Their angles and output arrays are made beforehand. The sample is timed each time that the
study reports progress, so that both meet the same load on the machine. The memory is the highest
so far in this process, and includes the sample.

Usage: python benchmarks/sky.py [WINDOWS]
"""

import re
import sys
import tempfile
import time
import timeit
import warnings
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import yaml

import sidelobe
from sidelobe_plugins.studies.simulation import sky
from timing import header, row

EXAMPLE = Path(__file__).parents[1] / "configs" / "published" / "radio-telescope.yaml"
WINDOW_S = 2000
ARRIVALS_PER_BLOCK, BLOCKS = 25, 40
OTHER_ANTENNAS = {
    "Elliptical Gaussian beam": {
        "pattern": "gaussian",
        "max_gain_dbi": 40,
        "azimuth_beamwidth_deg": 1,
        "elevation_beamwidth_deg": 3,
    },
    "Array of 8 × 8 elements": {"pattern": "m2101", "rows": 8, "columns": 8},
}
"""Antennas that are not axisymmetric. They run for a tenth of the windows."""


def study(windows, antenna=None):
    document = yaml.safe_load(EXAMPLE.read_text(encoding="utf-8"))
    document["study"]["time"]["duration_s"] = windows * WINDOW_S
    if antenna:
        document["stations"]["telescope"]["antenna"] = antenna
    return document


def directions_of(document):
    """Return the number of gains that a study needs, and some blocks of its directions.

    Each block has the azimuths and elevations of some arrivals, as each cell's antenna sees them.
    """
    calls = []

    def record(antenna, pointing, directions_deg, power_w):
        calls.append((pointing, sky._merge_and_sort(directions_deg, power_w)[0]))
        return np.zeros(pointing.azimuth_deg.size)

    with mock.patch.object(sky, "_received_in_cells_w", record):
        sidelobe.run_study(document, workers=1)
    count = sum(pointing.azimuth_deg.size * each.shape[1] for pointing, each in calls)
    generator, blocks = np.random.default_rng(1), []
    for index in generator.integers(len(calls), size=BLOCKS):
        pointing, directions_deg = calls[index]
        start = generator.integers(directions_deg.shape[1] - ARRIVALS_PER_BLOCK)
        arrivals = directions_deg[:, start : start + ARRIVALS_PER_BLOCK, None]
        station = sidelobe.Station(sidelobe.create("isotropic"), **pointing._asdict())
        blocks.append([angle.ravel() for angle in station.to_pattern_frame(*arrivals)])
    return count, blocks


def bare_calls(antenna, blocks):
    """Return calls that evaluate the blocks by `gain`, and by `off_axis_gain` if there is one."""
    out = np.empty(blocks[0][0].size)

    def evaluate(method, arguments):
        for block in arguments:
            method(*block, out=out)

    calls = [partial(evaluate, antenna.gain, blocks)]
    if isinstance(antenna, sidelobe.AxisymmetricPattern):
        cosines = np.cos(np.radians(blocks)).prod(axis=1, keepdims=True)
        calls.append(partial(evaluate, antenna.off_axis_gain, np.degrees(np.arccos(cosines))))
    return calls


def peak_megabytes():
    status = Path("/proc/self/status").read_text(encoding="utf-8")
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024


def measure(title, windows, antenna=None):
    document = study(windows, antenna)
    count, blocks = directions_of(document)
    calls = bare_calls(sidelobe.load(document).stations["telescope"].antenna, blocks)
    bare_s, study_s = [], []

    def take_turn(*_):
        nonlocal start
        study_s.append(time.process_time() - start)
        bare_s.append([timeit.timeit(call, timer=time.process_time, number=1) for call in calls])
        start = time.process_time()

    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        sidelobe.run_study(document, folder, workers=1, progress=take_turn)
        take_turn()
    all_gains_s = np.mean(bare_s, axis=0) * count / (len(blocks) * blocks[0][0].size)
    ratios = [f"{sum(study_s) / each:.2f}×" for each in all_gains_s]
    row(
        title,
        windows,
        f"{count / 1e6:.0f} million",
        f"{sum(study_s):.1f} s",
        *(*ratios, "–")[:2],
        f"{peak_megabytes():.0f} MB",
        f"{max(study_s[1:-1]):.1f} s",
    )


def main():
    warnings.simplefilter("ignore", sidelobe.ValidityWarning)
    sidelobe.set_threads(1)
    windows = int(sys.argv[1]) if sys.argv[1:] else 100
    header(
        "Antenna",
        "Windows",
        "Gains",
        "CPU",
        "Over `gain`",
        "Over `off_axis_gain`",
        "Memory",
        "Longest wait for progress",
    )
    measure("RA.1631 dish", windows)
    for title, antenna in OTHER_ANTENNAS.items():
        measure(title, max(windows // 10, 1), antenna)


if __name__ == "__main__":
    main()

"""The NumPy path beside release 1.1.0, which is taken from git. One thread, in processor time.

Usage: python benchmarks/versus_release.py [WORD]..., for only the rows with one of these words.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import timeit
import tomllib
import warnings
from functools import cache, partial
from pathlib import Path

import numpy as np

import sidelobe
from studies import ANTENNA, study
from timing import directions, header, row

ROOT = Path(__file__).parents[1]
RELEASE = "3a9659f"
ROUNDS = {"Array": 4, "Tilted": 3, "Scalar": 25, "Study": 2}
ANGLES = directions(131_072)
MOUNTING = {"azimuth_deg": 120, "downtilt_deg": 6}
BEAMS = {
    "fan": ANTENNA | {"electrical_downtilt_deg": 4},
    "broad": {"pattern": "m2101", "rows": 2, "columns": 2},
    "pencil": {"pattern": "f699", "max_gain_dbi": 30},
}
WORKS = {
    "Array": (1, lambda antenna: partial(antenna.gain, *ANGLES)),
    "Tilted": (1, lambda antenna: partial(sidelobe.Station(antenna, **MOUNTING).gain, *ANGLES)),
    "Scalar": (50, lambda antenna: partial(antenna.gain, 20.0, -5.0)),
}


def unpack_release(folder):
    """The import path of the release, with its own list of plugins."""
    archive = folder / "release.tar"
    parts = "core", "plugins", "pyproject.toml"
    subprocess.run(["git", "archive", "-o", archive, RELEASE, *parts], cwd=ROOT, check=True)
    subprocess.run(["tar", "xf", archive], cwd=folder, check=True)
    plugins = tomllib.loads((folder / parts[2]).read_text())["project"]["entry-points"]["sidelobe"]
    record = folder / "core" / "sidelobe-1.1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: sidelobe\nVersion: 1.1.0\n")
    lines = ["[sidelobe]", *(f"{name} = {module}" for name, module in plugins.items())]
    (record / "entry_points.txt").write_text("\n".join(lines))
    return os.pathsep.join(str(folder / part) for part in parts[:2])


@cache
def call_for(request):
    work, entry = json.loads(request)
    if work == "Study":
        return 1, partial(sidelobe.run_study, entry, workers=1)
    number, bind = WORKS[work]
    return number, bind(sidelobe.create(entry.pop("pattern"), **entry))


def serve():
    """Give the examples, and then a time for each request."""
    sidelobe.set_threads(1)
    warnings.simplefilter("ignore")
    examples = {name: cls.examples[0] for name, cls in sidelobe.patterns().items()}
    print(json.dumps(examples, default=str), flush=True)
    for request in sys.stdin:
        number, call = call_for(request)
        times = timeit.repeat(call, timer=time.process_time, repeat=2, number=number)
        print(min(times), flush=True)


def tables(folder):
    across, upward = np.arange(-180.0, 181), np.arange(-90.0, 91)
    for shape, entry in BEAMS.items():
        parameters = dict(entry)
        source = sidelobe.create(parameters.pop("pattern"), **parameters)
        path = folder / f"{shape}.msi"
        with warnings.catch_warnings(action="ignore"):  # two cuts cannot hold these exactly
            sidelobe.write(source, path)
        yield f"Vendor file, {shape} beam", {"pattern": "file", "path": str(path)}
    yield (
        "Vendor file, `method=sum`",
        {"pattern": "file", "path": str(folder / "fan.msi"), "method": "sum"},
    )
    cut = {"pattern": "tabulated", "azimuth_deg": across.tolist()}
    yield "One cut", cut | {"azimuth_gain_dbi": source.gain(across).tolist()}
    grid = source.gain(across, upward[:, None]).tolist()
    yield "Full grid", cut | {"elevation_deg": upward.tolist(), "gain_dbi": grid}


def ratio(servers, work, entry):
    def seconds(server):
        print(json.dumps([work, entry]), file=server.stdin, flush=True)
        return float(server.stdout.readline())

    times = [[seconds(each) for each in servers] for _ in range(ROUNDS[work])]
    then, now = np.min(times, axis=0)
    return f"{now / then:.2f}"


def compare(servers, folder, words):
    examples, _ = (json.loads(each.stdout.readline()) for each in servers)
    del examples["file"]
    entries = {f"`{name}`": {"pattern": name, **each} for name, each in examples.items()}
    header("Time over that of 1.1.0", *WORKS)
    for label, entry in (entries | dict(tables(folder))).items():
        if not words or any(word in label for word in words):
            row(label, *(ratio(servers, work, entry) for work in WORKS))
    if not words or "study" in words:
        slowing = ratio(servers, "Study", study(3, 300))
        print(f"\nA study of 10 000 sectors takes {slowing} of the time.")


def main(words):
    if hasattr(os, "sched_setaffinity"):  # the cores of a shared machine differ in speed
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    start = partial(
        subprocess.Popen,
        [sys.executable, __file__, "--serve"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )
    with tempfile.TemporaryDirectory() as name:
        release = os.environ | {"PYTHONPATH": unpack_release(Path(name))}
        with start(env=release) as then, start() as now:
            compare((then, now), Path(name), words)


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["--serve"] else main(sys.argv[1:])

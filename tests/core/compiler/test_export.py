"""Exported headers, built by a real compiler."""

import ctypes
import json
import re
import shutil
import subprocess

import numpy as np
import pytest
import third_party

import sidelobe
from sidelobe import Station
from sidelobe_plugins.embedding.c_header import build_c_header
from support import FIXTURES, ROOT, close, directions, quietly, sector

STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic"]
pytestmark = pytest.mark.skipif(
    not (shutil.which("cc") and shutil.which("c++")), reason="needs a C and a C++ compiler"
)


@pytest.fixture
def build(tmp_path):
    def build(text, *flags):
        """Each function of the header, by name, for arrays."""
        (tmp_path / "a.h").write_text(text, encoding="ascii")
        found = re.findall(r"(?m)^static inline double (\w+)\((.*)\)$", text)
        source = ['#include "a.h"'] * 2
        for name, arguments in found:
            passed = arguments.replace("double ", "")
            source.append(f"double call_{name}({arguments}) {{ return {name}({passed}); }}")
        (tmp_path / "a.c").write_text("\n".join(source) + "\n")
        for command in (
            ["cc", "-std=c99", *STRICT, *flags, "-shared", "-fPIC", "a.c", "-o", "a.so", "-lm"],
            ["c++", "-std=c++11", *STRICT, "-fsyntax-only", "-x", "c++", "a.c"],
        ):
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr[:2000]
        library, functions = ctypes.CDLL(str(tmp_path / "a.so")), {}
        for name, arguments in found:
            kind = ctypes.CFUNCTYPE(
                ctypes.c_double, *[ctypes.c_double] * arguments.count("double ")
            )
            function = np.vectorize(kind((f"call_{name}", library)), [float])
            functions[name] = np.errstate(all="ignore")(function)
        return functions

    return build


@pytest.mark.exhaustive
def test_vectors(build):
    lines = (
        line
        for path in ROOT.glob("tests/vectors/*.jsonl")
        for line in path.read_text().splitlines()
    )
    cases = {f"case{number}": json.loads(line) for number, line in enumerate(lines)}
    stations = {
        name: Station(quietly(sidelobe.create, case["pattern"], **case["parameters"]))
        for name, case in cases.items()
    }
    functions = build(build_c_header(stations)[0])
    for name, case in cases.items():
        azimuth, elevation, *gains = np.array(case["points"]).T
        for method, expected in zip(("gain", "cross_polar_gain"), gains, strict=False):
            close(functions[f"{name}_{method}_dbi"](azimuth, elevation), expected, 1e-6)


@pytest.mark.exhaustive
def test_every_example_and_vendor_file_on_a_mounting(build):
    antennas = [
        sidelobe.create(name, **example)
        for name, cls in sidelobe.patterns().items()
        for example in cls.examples
    ]
    antennas += [
        quietly(sidelobe.read, FIXTURES / "vendor" / name, **options)
        for name, options in [("dish.adf", {"select": 1}), ("panel.msi", {}), ("panel.csv", {})]
    ]
    mounting = {"azimuth_deg": 250, "downtilt_deg": 7, "roll_deg": 20}
    stations = {f"s{n}": Station(antenna, **mounting) for n, antenna in enumerate(antennas)}
    functions = build(build_c_header(stations)[0])
    azimuth, elevation = np.hstack(
        [directions(60), [[250, 1e22, np.nan, np.inf, 9], [-7, 3, 0, 0, np.nan]]]
    )
    for name, station in stations.items():
        steering = [np.linspace(-40, 40, azimuth.size)] * len(station.antenna.steering)
        for method, exists, more in [
            ("gain", True, []),
            ("cross_polar_gain", station.has_cross_polar, []),
            ("steered_gain", bool(steering), steering),
        ]:
            assert (f"{name}_{method}_dbi" in functions) == exists
            if exists:
                expected = getattr(station, method)(azimuth, elevation, *more)
                close(functions[f"{name}_{method}_dbi"](azimuth, elevation, *more), expected, 1e-6)
        assert np.isnan(functions[f"{name}_gain_dbi"](0, 90.001))


def test_third_party_formulas_and_breakpoints_survive_the_optimiser(build):
    stations = {f.__name__: Station(third_party.pattern_of(f)) for f in third_party.TRACEABLE}
    del stations["out_of_the_kernels_range"]  # it magnifies any rounding error
    dish = sidelobe.create("s580", diameter_wavelengths=200)
    stations["dish"] = Station(dish, azimuth_deg=7, downtilt_deg=4)
    functions = build(build_c_header(stations)[0], "-O2", "-march=native")
    for name, station in stations.items():
        close(functions[f"{name}_gain_dbi"](*directions(300)), station.gain(*directions(300)), 1e-6)
    assert functions["dish_gain_dbi"](7, [44, 22.3]).tolist() == [-10, -3.5]


def test_the_mounting_as_arguments(build, cli, tmp_path):
    assert cli("export m2101 rows=4 columns=2 --variable-mounting -o panel.hpp").code == 0
    functions = build((tmp_path / "panel.hpp").read_text())
    panel = sidelobe.create("m2101", rows=4, columns=2)
    (bearing, tilt), (roll, steer) = directions(50, seed=1), directions(50, seed=2)
    masts = Station(panel, azimuth_deg=bearing, downtilt_deg=tilt, roll_deg=roll)
    inputs = *directions(50), bearing, tilt, roll
    close(functions["m2101_mounted_gain_dbi"](*inputs), masts.gain(*inputs[:2]), 1e-6)
    steered = functions["m2101_mounted_steered_gain_dbi"](*inputs, 10, steer)
    close(steered, masts.steered_gain(*inputs[:2], 10, steer), 1e-6)
    assert np.isnan(functions["m2101_mounted_gain_dbi"](0, 0, 0, 91, 0))
    stations = {"a": Station(sector()), "a_mounted": Station(sector())}
    assert build_c_header(stations, variable_mounting=True)[1]["a_mounted"] == "a_mounted_2"


@pytest.mark.parametrize("name", ["d.m", "d.py", "d.CSV", "d.yaml"])
def test_c_is_not_written_under_another_suffix(name, cli, tmp_path):
    result = cli(f"export isotropic -o {name}")
    assert result.code == 2 and "'d.h'" in result.err and not (tmp_path / name).exists()


def test_names_stay_text(build):
    names = [
        "a-1",
        "a_1",
        "Å 1",
        "9",
        "東京",
        "",
        "int",
        "*/ #error x /*",
        "b\\",
        "c??/\n#error\u202e",
    ]
    names += ["t", "t_cross_polar"]
    terminal = sidelobe.create("etsi-bwa-terminal")
    stations = {name: Station(terminal.replace(max_gain_dbi=n)) for n, name in enumerate(names)}
    stations["source"] = Station(
        third_party.pattern_of(lambda a, e: a + 12, reference="*/ ??/\n\\")
    )
    text, prefixes = build_c_header(stations)
    functions = build(text)
    assert [functions[f"{each}_gain_dbi"](0, 0) for each in prefixes.values()] == list(range(13))
    assert [*prefixes.values()][:5] == ["a_1_2", "a_1", "A_1", "station_9", "station"]


def test_the_command_and_the_manuals_example(cli, tmp_path):
    result = cli("export -o antennas.h", ROOT / "configs" / "site.yaml")
    assert result.code == 0 and "'hilltop' is hilltop_gain_dbi" in result.err
    text = (tmp_path / "antennas.h").read_text()
    assert re.findall("#include.*", text) == ["#include <math.h>"]
    assert "Source: ITU-R F.1336-5" in text and "azimuth_beamwidth_deg: 65.0" in text
    page = (ROOT / "docs" / "how-to" / "export.md").read_text(encoding="utf-8")
    (tmp_path / "main.c").write_text(re.search(r"(?s)```c\n(.*?)```", page)[1])
    subprocess.run(["cc", *STRICT, "main.c", "-o", "main", "-lm"], check=True)
    assert subprocess.check_output(["./main"], text=True) == "18.00 dBi\n"


def test_a_formula_that_cannot_be_traced_is_refused():
    stations = {
        "a": Station(sector()),
        "b": Station(third_party.pattern_of(lambda a, e: np.unwrap(a))),
    }
    with pytest.raises(sidelobe.ParameterError, match=r"'b' cannot be written as C.*np\.unwrap"):
        build_c_header(stations)

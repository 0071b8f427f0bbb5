"""The equations that a pattern prints must give the gains that it computes."""

import inspect
import json
import math
import re
from functools import cache
from itertools import pairwise

import numpy as np
import pytest
from scipy.special import cosdg, sindg

import sidelobe
from printed_equations import Reader, equations_text, join_points, parse
from sidelobe.toolkit import Standing
from support import ROOT, close, quietly

PATTERNS = sidelobe.Registry(allow=["sidelobe"]).patterns()
OWN_DATA = ("envelope", "file", "tabulated")
COMPUTABLE = [name for name in PATTERNS if name not in OWN_DATA]

# Parameters for the printed lines that neither the examples nor the vectors reach.
MORE_CASES = {
    "gaussian": [{"azimuth_beamwidth_deg": 150, "elevation_beamwidth_deg": 20}],
    "bo1443": [{"diameter_wavelengths": 94 / 4}],
}
# A pole, and the narrow first side lobe of that small dish.
MORE_DIRECTIONS = [(0.0, 90.0), (4.0, 0.0)]


@pytest.mark.parametrize("name", PATTERNS)
def test_every_pattern_has_advice_and_equations(name):
    cls = PATTERNS[name]
    docstring, text = inspect.cleandoc(vars(cls)["__doc__"]), equations_text(cls)
    assert "choose" in docstring.removesuffix(text).lower()
    assert re.search(r"(?m)^ +G += ", text)
    assert all(line.startswith("    ") for line in text.splitlines() if line)
    assert max(map(len, docstring.splitlines())) <= 92


@cache
def filling_dish(max_gain_dbi, diameter_wavelengths):
    """Return the `f699` pattern whose printed equations give the symbol F of a mask."""
    size = {"max_gain_dbi": max_gain_dbi, "diameter_wavelengths": diameter_wavelengths}
    return quietly(sidelobe.create, "f699", **size)


def table_rows(pattern):
    return [line[4:] for line in equations_text(type(pattern)).splitlines()]


@cache
def fcc_row(pattern):
    """Return S and ψ1 from the printed table of `fcc-101-115`."""
    rows = table_rows(pattern)
    heading = next(row for row in rows if row.startswith("Band in GHz"))
    columns, bands = [int(word) for word in heading.split()[-7:]], []
    for row in rows[rows.index(heading) + 1 :]:
        bands = re.findall(r"([\d.]+)–([\d.]+)", row) or bands
        category, *cells = row.split()[-8:]
        is_in_band = any(float(low) <= pattern.frequency_ghz <= float(high) for low, high in bands)
        if is_in_band and category == (pattern.category or "all"):
            break
    steps = [(at, int(cell)) for at, cell in zip(columns, cells, strict=True) if cell != "-"]
    return {"S": lambda x: [db for at, db in steps if at <= x][-1], "ψ1": steps[0][0]}


@cache
def etsi_row(pattern):
    """Return C, X and ψ1 from the printed table of `etsi-point-to-point`."""
    rows, found, is_in_band = table_rows(pattern), None, False
    labels = (pattern.antenna_class, f"{pattern.antenna_class} {(pattern.polarization or 'v')[0]}")
    for row, next_row in pairwise(rows):
        if band := re.fullmatch(r"([\d.]+) to ([\d.]+) GHz", row):
            is_in_band = float(band[1]) <= pattern.frequency_ghz <= float(band[2])
        elif is_in_band and row[:8].strip() in map(str.upper, labels):
            found = [
                [
                    tuple(map(float, point.split(":")))
                    for point in line[9:].replace("−", "-").split()
                ]
                for line in (row, next_row)
            ]
    return {"C": found[0], "X": found[1], "ψ1": found[0][0][0]}


@cache
def taper_row(pattern, taper):
    """Return the constants of one taper from the printed table of a radar."""
    rows = [row.replace("−", "-").split() for row in table_rows(pattern)]
    names, values = (next(row[1:] for row in rows if row[:1] == [key]) for key in ("taper", taper))
    return dict(zip(names, map(json.loads, values), strict=True))


def known_symbols(pattern, azimuth, elevation, used):
    """Return the symbols that the text defines in words or in a table."""
    right, up = cosdg(elevation) * sindg(azimuth), sindg(elevation)
    psi = math.degrees(math.atan2(math.hypot(right, up), cosdg(elevation) * cosdg(azimuth)))
    known = {"φ": azimuth, "θ": elevation, "ψ": psi if elevation else abs(azimuth)}
    known["α"] = math.degrees(math.atan2(up, right)) % 360
    known = {key: value for key, value in known.items() if key not in parse(type(pattern))[1]}
    if "gain of f699" in equations_text(type(pattern)):
        dish = filling_dish(pattern.max_gain_dbi, pattern.diameter_wavelengths)
        known["F"] = Reader(dish, known, set()).value("G")
    if pattern.name in ("linear-array", "dolph-chebyshev"):
        element = pattern.element
        known["E"] = element.gain(azimuth, elevation) - element.peak_gain_dbi if element else 0
    elif pattern.name == "fcc-101-115":
        known |= fcc_row(pattern)
    elif pattern.name == "etsi-point-to-point":
        known |= etsi_row(pattern)
    elif pattern.name == "m1851-rectangular":
        constants = taper_row(pattern, pattern.elevation_taper)
        known["V"] = Reader(pattern, known | constants, used).value("V")
    if pattern.name in ("m1851-rectangular", "m1851-cosecant-squared"):
        known |= taper_row(pattern, pattern.taper)
    return known


def rounded_down(points):
    return [(math.floor(angle + 1e-9), math.floor(level + 1e-9)) for angle, level in points]


def increasing(points):
    angles = [angle for angle, _ in points]
    return [point for i, point in enumerate(points) if point[0] > max(angles[:i], default=-1)]


def compare(name, parameters, directions, used):
    pattern = quietly(sidelobe.create, name, **parameters)
    adjust = {"etsi-sector": rounded_down, "etsi-bwa-base-station": increasing}.get(name, list)
    readers = [
        Reader(pattern, known_symbols(pattern, *each, used), used, adjust) for each in directions
    ]
    gains = {"G": pattern.gain}
    if pattern.has_cross_polar:
        gains["Gx"] = pattern.cross_polar_gain
    for symbol, gain in gains.items():
        printed = [reader.value(symbol) for reader in readers]
        # The depth of a null under -150 dBi is only rounding error.
        close(np.maximum(printed, -150), np.maximum(gain(*np.array(directions).T), -150), 1e-5)


def directions_for(name, count):
    """Return directions near the beam, all around, and on each angle that the text names."""
    random = np.random.default_rng(1)
    near = np.geomspace(0.02, 60, count)[:, None] * random.uniform(-1, 1, (count, 2))
    far = random.uniform((-180, -90), (180, 90), (count // 2, 2))
    edges = re.findall(r"[ψx] [<≤] (\d+(?:\.\d+)?)\b", equations_text(PATTERNS[name]))
    return [(0.0, 0.0), *near.tolist(), *far.tolist(), *((float(x), 0.0) for x in set(edges))]


@pytest.mark.parametrize("name", COMPUTABLE)
def test_printed_equations_give_the_gains_of_the_examples(name):
    for parameters in PATTERNS[name].examples:
        compare(name, parameters, directions_for(name, 8), set())


def all_cases(name):
    cls, path = PATTERNS[name], ROOT / "tests" / "vectors" / f"{name}.jsonl"
    lines = path.read_text().splitlines() if path.exists() else []
    return [*cls.examples, *(json.loads(x)["parameters"] for x in lines), *MORE_CASES.get(name, [])]


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", COMPUTABLE)
def test_every_printed_line_is_right(name):
    used = set()
    for parameters in all_cases(name):
        compare(name, parameters, directions_for(name, 36) + MORE_DIRECTIONS, used)
    printed = {each.line_number for lines in parse(PATTERNS[name])[1].values() for each in lines}
    text = equations_text(PATTERNS[name]).splitlines()
    assert [text[number] for number in sorted(printed - used)] == []


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", ["etsi-point-to-point", "fcc-101-115"])
def test_every_row_of_a_printed_table_is_right(name):
    directions = [(angle, 0.0) for angle in (*range(0, 20, 2), *range(5, 181, 5))]
    for low, high in Standing.of(PATTERNS[name]).bands_ghz:
        for parameters in PATTERNS[name].classes((low + high) / 2, None).values():
            compare(name, parameters, directions, set())


def test_printed_rules_for_one_cut_and_for_the_sum_of_two():
    horizontal = [(-180, -20), (-40, -5), (0, 15), (60, 3), (180, -20)]
    vertical = [(-90, -10), (-20, 0), (0, 15), (30, 2), (90, -10)]
    (azimuths, along), (elevations, up) = (zip(*cut, strict=True) for cut in (horizontal, vertical))
    cut = {"azimuth_deg": azimuths, "azimuth_gain_dbi": along}
    second = {"elevation_deg": elevations, "elevation_gain_dbi": up, "method": "sum"}
    for options in ({"single_cut": "flat"}, {"single_cut": "symmetric"}, second):
        pattern = quietly(sidelobe.create, "tabulated", **cut, **options)
        for direction in directions_for("tabulated", 12):
            known = known_symbols(pattern, *direction, set()) | {"θ0": 0}
            known |= {"H": horizontal, "V": lambda x: join_points(vertical, x)}
            close(Reader(pattern, known, set()).value("G"), pattern.gain(*direction), 1e-6)

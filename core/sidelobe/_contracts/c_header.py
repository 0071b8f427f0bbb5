"""Stations as one self-contained C header."""

import hashlib
import itertools
import json
import re
import textwrap
import unicodedata
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from pathlib import Path

from sidelobe._base.errors import ParameterError, quote_value
from sidelobe._compiler.c_source import literal, statements
from sidelobe._compiler.program import Untraceable
from sidelobe._contracts.access import gain_calls_of, inputs_of, pointing_of
from sidelobe._contracts.compiling import program_of
from sidelobe._contracts.parameters import format_value
from sidelobe._contracts.station import Station
from sidelobe._engine.inputs import Array

_NUMBERS_AT_ONCE = 50_000
_PREAMBLE = """\
/* Antenna gains in dBi, exported by Sidelobe {version}. C99 or C++; link with -lm.
 *
 * azimuth_deg is a bearing, clockwise from true north, of any size. elevation_deg is upward from
 * the horizon. Steering angles are in the antenna's own frame. NaN, an elevation beyond +-90 or
 * a steering angle out of range gives NaN. Do not compile this with -ffast-math.
 */
#ifndef {guard}
#define {guard}

#include <math.h>
"""


def header(stations: Mapping[str, Station]) -> tuple[str, dict[str, str]]:
    """The header's text, and the prefix of each station's functions."""
    prefixes = _prefixes(stations)
    tables: dict[bytes, str] = {}
    lines: list[str] = []
    for name, station in stations.items():
        try:
            lines += [*_comment(name, station), *_functions(prefixes[name], station, tables)]
        except Untraceable as reason:
            raise ParameterError(
                f"{quote_value(name)} cannot be written as C, since {reason}"
            ) from None
    digest = hashlib.sha256()
    for line in lines:
        digest.update(line.encode())
    guard = f"SIDELOBE_{digest.hexdigest()[:16].upper()}_H"
    preamble = _PREAMBLE.format(version=version("sidelobe"), guard=guard)
    return "\n".join([preamble, *lines, "#endif\n"]), prefixes


def _functions(prefix: str, station: Station, tables: dict[bytes, str]) -> list[str]:
    """The tables that are new, and then the functions."""
    arrays: list[str] = []

    def name_of(table: Array) -> str:
        if (key := hashlib.sha256(table.data).digest()) not in tables:
            tables[key] = f"{prefix}_table_{len(tables) + 1}"
            arrays.append(f"static const double {tables[key]}[{table.size}] = {{")
            starts = range(0, table.size, _NUMBERS_AT_ONCE)
            arrays.extend(_rows(table[at : at + _NUMBERS_AT_ONCE]) for at in starts)
            arrays.append("};\n")
        return tables[key]

    lines = []
    for method, route in gain_calls_of(station).items():
        inputs = ["azimuth_deg", "elevation_deg"]
        for operand in route.steering:
            # The prefix keeps a plugin's name clear of C's words and of the other variables.
            word = "steer_" + _identifier(operand.name).removeprefix("steer_")
            inputs.append(word if word not in inputs else f"{word}_{len(inputs)}")
        body = statements(program_of(station.antenna, route, whole=True), inputs, name_of)
        arguments = ", ".join(f"double {each}" for each in inputs)
        lines += [f"static inline double {prefix}_{method}_dbi({arguments})", "{"]
        lines += [*(f"    {line}" for line in body), "}\n"]
    return [*arrays, *lines]


def _rows(part: Array) -> str:
    numbers = [f"{literal(number)}," for number in part.tolist()]
    step = 96 // (max(map(len, numbers)) + 1)
    return "\n".join("    " + " ".join(numbers[i : i + step]) for i in range(0, part.size, step))


def _prefixes(stations: Mapping[str, Station]) -> dict[str, str]:
    """Distinct for all stations. A name that is an identifier as it stands has the first choice."""
    prefixes: dict[str, str] = {}
    taken: set[str] = set()
    for name in sorted(stations, key=lambda name: _identifier(name) != name):
        stem, methods = _identifier(name), gain_calls_of(stations[name])
        for prefix in itertools.chain([stem], (f"{stem}_{n}" for n in itertools.count(2))):
            if taken.isdisjoint(functions := {f"{prefix}_{method}" for method in methods}):
                prefixes[name] = prefix
                taken |= functions
                break
    return {name: prefixes[name] for name in stations}


def _identifier(name: str) -> str:
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
    )
    words = "_".join(re.findall("[A-Za-z0-9]+", letters))[:100].rstrip("_")
    return words if words[:1].isalpha() else f"station_{words}".rstrip("_")


def _comment(name: str, station: Station) -> Iterator[str]:
    antenna = station.antenna
    facts = [
        f"Pattern: {antenna.name}",
        f"Source: {antenna.reference}",
        *(f"File: {Path(each.path).name}, SHA-256 {each.sha256}" for each in inputs_of(antenna)),
        "Parameters:",
        *(
            f"  {key}: {value!r}" if type(value) is float else f"  {key}: {format_value(value)}"
            for key, value in antenna.parameters.items()
            if not isinstance(value, Path)
        ),
        "Mounting: "
        + ", ".join(f"{key} {angle:.12g}" for key, angle in pointing_of(station).items()),
    ]
    yield f'/* Station "{_inert(name)}"'
    for fact in facts:
        for line in textwrap.wrap(
            _inert(fact), 96, subsequent_indent="    ", break_long_words=False
        ):
            yield f" * {line}"
    yield " */"


def _inert(text: str) -> str:
    """ASCII on one line, in which nothing opens or closes a comment, or makes a trigraph."""
    escaped = json.dumps(text)[1:-1].replace("\\\\", "\\u005c").replace("\x7f", "\\u007f")
    return escaped.replace("*", "\\u002a").replace("??", "?\\u003f")

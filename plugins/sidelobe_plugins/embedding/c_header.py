"""Export stations as one self-contained C header, for `sidelobe export`.

Each gain method of each station is traced into a program, which `c_source` turns into the body of a
C function. This module adds the rest: unique function names, the look-up tables, and a comment that
records each station's source and parameters.
"""

import hashlib
import itertools
import json
import re
import textwrap
import unicodedata
from collections.abc import Iterator, Mapping
from importlib.metadata import version
from pathlib import Path

from sidelobe import Array, ParameterError, Station
from sidelobe._contracts.access import gain_calls_of
from sidelobe._contracts.gain_calls import GainCall
from sidelobe.plugin import format_value, inputs_of, quote_value
from sidelobe_plugins.embedding.c_source import c_literal, c_statements
from sidelobe_plugins.embedding.gain_programs import trace_gain_method

_NUMBERS_AT_ONCE = 50_000
_MOUNTING_ARGUMENTS = "station_azimuth_deg", "downtilt_deg", "roll_deg"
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


def build_c_header(
    stations: Mapping[str, Station], variable_mounting: bool = False
) -> tuple[str, dict[str, str]]:
    """Return the text of the header, and the prefix of each station's function names.

    With `variable_mounting`, each function has a second form that takes the mounting as arguments.
    """
    prefixes = _function_prefixes(stations, variable_mounting)
    tables: dict[bytes, str] = {}
    lines: list[str] = []
    for name, station in stations.items():
        try:
            lines += [
                *_station_comment(name, station),
                *_station_functions(prefixes[name], station, tables, variable_mounting),
            ]
        except ParameterError as reason:
            message = f"the station {quote_value(name)} cannot be written as C: {reason}"
            raise ParameterError(message) from None
    digest = hashlib.sha256()
    for line in lines:
        digest.update(line.encode())
    guard = f"SIDELOBE_{digest.hexdigest()[:16].upper()}_H"
    preamble = _PREAMBLE.format(version=version("sidelobe"), guard=guard)
    return "\n".join([preamble, *lines, "#endif\n"]), prefixes


def _forms(station: Station, variable_mounting: bool) -> Iterator[tuple[str, str, GainCall, bool]]:
    """Yield each function's name, its method, its call, and whether it takes the mounting."""
    for method, call in gain_calls_of(station).items():
        yield method, method, call, False
        if variable_mounting:
            yield f"mounted_{method}", method, call, True


def _station_functions(
    prefix: str, station: Station, tables: dict[bytes, str], variable_mounting: bool
) -> list[str]:
    """Return the lines of a station's functions, after those of any tables that they add.

    `tables` holds the C name of each table so far by its hash, so that stations share equal tables.
    """
    table_lines: list[str] = []

    def name_of(table: Array) -> str:
        key = hashlib.sha256(table.data).digest()
        if key not in tables:
            tables[key] = f"{prefix}_table_{len(tables) + 1}"
            table_lines.append(f"static const double {tables[key]}[{table.size}] = {{")
            starts = range(0, table.size, _NUMBERS_AT_ONCE)
            table_lines.extend(
                _table_rows(table[start : start + _NUMBERS_AT_ONCE]) for start in starts
            )
            table_lines.append("};\n")
        return tables[key]

    lines = []
    for function, method, call, takes_mounting in _forms(station, variable_mounting):
        inputs = ["azimuth_deg", "elevation_deg", *(_MOUNTING_ARGUMENTS if takes_mounting else ())]
        for operand in call.steering:
            # The prefix keeps a plugin's name clear of C's keywords and of the other variables.
            argument = "steer_" + _identifier(operand.name).removeprefix("steer_")
            inputs.append(argument if argument not in inputs else f"{argument}_{len(inputs)}")
        program, _ = trace_gain_method(station, method, takes_mounting)
        body = c_statements(program, inputs, name_of)
        arguments = ", ".join(f"double {name}" for name in inputs)
        lines += [f"static inline double {prefix}_{function}_dbi({arguments})", "{"]
        lines += [*(f"    {line}" for line in body), "}\n"]
    return [*table_lines, *lines]


def _table_rows(values: Array) -> str:
    """Return numbers as the lines of a C array's initialiser."""
    numbers = [f"{c_literal(number)}," for number in values.tolist()]
    per_line = 96 // (max(map(len, numbers)) + 1)
    return "\n".join(
        "    " + " ".join(numbers[i : i + per_line]) for i in range(0, values.size, per_line)
    )


def _function_prefixes(stations: Mapping[str, Station], variable_mounting: bool) -> dict[str, str]:
    """Choose a prefix for each station, so that no two functions have the same name.

    A station whose name is already a C identifier has the first choice.
    """
    prefixes: dict[str, str] = {}
    taken: set[str] = set()
    for name in sorted(stations, key=lambda name: _identifier(name) != name):
        stem = _identifier(name)
        methods = [function for function, *_ in _forms(stations[name], variable_mounting)]
        for prefix in itertools.chain([stem], (f"{stem}_{n}" for n in itertools.count(2))):
            functions = {f"{prefix}_{method}" for method in methods}
            if taken.isdisjoint(functions):
                prefixes[name] = prefix
                taken |= functions
                break
    return {name: prefixes[name] for name in stations}


def _identifier(name: str) -> str:
    """Convert a name to a C identifier, by dropping accents and joining its words with `_`."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
    )
    words = "_".join(re.findall("[A-Za-z0-9]+", letters))[:100].rstrip("_")
    return words if words[:1].isalpha() else f"station_{words}".rstrip("_")


def _station_comment(name: str, station: Station) -> Iterator[str]:
    """Yield the lines of the comment that describes a station."""
    antenna = station.antenna
    facts = [
        f"Pattern: {antenna.name}",
        f"Source: {antenna.reference}",
        *(f"File: {Path(file.path).name}, SHA-256 {file.sha256}" for file in inputs_of(antenna)),
        "Parameters:",
        *(
            f"  {key}: {value!r}" if type(value) is float else f"  {key}: {format_value(value)}"
            for key, value in antenna.parameters.items()
            if not isinstance(value, Path)
        ),
        "Mounting: "
        + ", ".join(f"{key} {angle:.12g}" for key, angle in _pointing_of(station).items()),
    ]
    yield f'/* Station "{_escape_comment(name)}"'
    for fact in facts:
        for line in textwrap.wrap(
            _escape_comment(fact), 96, subsequent_indent="    ", break_long_words=False
        ):
            yield f" * {line}"
    yield " */"


def _escape_comment(text: str) -> str:
    """Return text as one line of ASCII that cannot open or close a comment, or form a trigraph."""
    escaped = json.dumps(text)[1:-1].replace("\\\\", "\\u005c").replace("\x7f", "\\u007f")
    return escaped.replace("*", "\\u002a").replace("??", "?\\u003f")


def _pointing_of(station: Station) -> dict[str, float]:
    """Return the three angles of a station's mounting, by name."""
    return {key: getattr(station, key) for key in ("azimuth_deg", "elevation_deg", "roll_deg")}

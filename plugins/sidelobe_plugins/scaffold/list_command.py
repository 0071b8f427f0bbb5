"""The command `list`, which shows the patterns and searches them."""

import inspect
import math
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

import click

import sidelobe
from sidelobe import ParameterError
from sidelobe._registry.registry import patterns_in
from sidelobe.cli import format_option, format_table, help_group, print_message, print_records
from sidelobe.io import printable
from sidelobe.plugin import default_registry

if TYPE_CHECKING:
    from sidelobe.toolkit import Standing

_FREQUENCY = re.compile(r"(?<![\w.,])(\d+(?:\.\d+)?) ?([kmg]hz)\b", re.IGNORECASE)
_UNITS_PER_GHZ = {"khz": 1e6, "mhz": 1e3, "ghz": 1.0}


@help_group("patterns")
@click.command("list")
@click.argument("words", nargs=-1)
@click.option("--frequency-ghz", type=float, help="Leave out patterns that are for other bands.")
@format_option
def list_patterns(words: Sequence[str], frequency_ghz: float | None, form: str | None) -> None:
    """List the antenna patterns, or search them by words.

    The patterns are grouped by kind of station. With WORDS, a pattern is listed only if every word
    occurs in its name, summary, source or keywords. The column "basis" says what the equations were
    written from, and `sidelobe describe NAME` explains it.

    \N{BACKSPACE}
    For example:
      sidelobe list
      sidelobe list earth station --frequency-ghz 14
    """
    from sidelobe._contracts.standing import describe_bands
    from sidelobe.toolkit import Standing

    if frequency_ghz is not None and not 0 < frequency_ghz < math.inf:
        raise ParameterError(f"--frequency-ghz must be above 0, not {frequency_ghz:g}")
    search = " ".join(words)
    found = []
    for name, cls in sidelobe.patterns(search).items():
        standing = Standing.of(cls)
        if _covers(standing.bands_ghz, frequency_ghz):
            summary = inspect.cleandoc(vars(cls)["__doc__"]).partition("\n")[0]
            found.append((name, summary, standing))
    if form in ("csv", "json"):
        rows = [
            (name, summary, standing.kind, standing.basis, describe_bands(standing.bands_ghz))
            for name, summary, standing in found
        ]
        print_records(("pattern", "summary", "kind", "basis", "bands_ghz"), rows, form)
    elif found:
        _print_groups(found)
    if not found:
        print_message("note", "no pattern matches; try fewer words, or `sidelobe list` alone")
    for hint in (*_frequency_hints(search), *_model_hints(words)):
        print_message("note", hint)
    for clash in patterns_in(default_registry()).open_clashes():
        print_message("warning", clash.message)


def _frequency_hints(search: str) -> Iterator[str]:
    """Yield the option to use for each frequency among the words.

    This is needed even if patterns were found, because those only mention the number.
    """
    for number, unit in _FREQUENCY.findall(search):
        frequency_ghz = float(number) / _UNITS_PER_GHZ[unit.lower()]
        yield (
            "the words are searched only as text; to list the patterns for "
            f"{frequency_ghz:g} GHz, give --frequency-ghz {frequency_ghz:g} in place of those words"
        )


def _model_hints(words: Sequence[str]) -> Iterator[str]:
    """Yield the command that explains each propagation model which the words name."""
    searched = {_plain_name(word) for word in (*words, "".join(words))}
    for name in default_registry().propagation_models():
        # The name of a Recommendation, such as P.2108, may be the first part of a model's name.
        if searched & {_plain_name(name), _plain_name(name.partition("-")[0])}:
            yield f"{name} is a propagation model, not a pattern; run `sidelobe describe {name}`"


def _plain_name(text: str) -> str:
    """Keep only the letters and digits, so that "P.452" equals "p452"."""
    return re.sub(r"[\W_]", "", text.casefold())


def _covers(bands_ghz: Sequence[tuple[float, float]], frequency_ghz: float | None) -> bool:
    """Return whether a pattern may suit the frequency. One that states no band suits any."""
    if frequency_ghz is None or not bands_ghz:
        return True
    return any(low <= frequency_ghz <= high for low, high in bands_ghz)


def _print_groups(found: "Sequence[tuple[str, str, Standing]]") -> None:
    """Print the names, summaries and standings, under a heading for each kind of station."""
    ordered = sorted(found, key=lambda pattern: pattern[2].kind)
    kinds = [standing.kind for _, _, standing in ordered]
    rows = [
        (name, standing.basis, _frequency_span(standing.bands_ghz), summary)
        for name, summary, standing in ordered
    ]
    header, *lines = format_table(("pattern", "basis", "GHz", "summary"), rows).splitlines()
    print(f"  {header}")
    for kind, group in groupby(zip(kinds, lines, strict=True), lambda pair: pair[0]):
        print(f"\n{printable(kind[0].upper() + kind[1:])}")
        print(*(f"  {line}" for _, line in group), sep="\n")


def _frequency_span(bands: Sequence[tuple[float, float]]) -> str:
    """Return the bands as a table cell. Several bands are shortened to their outer ends."""
    from sidelobe._contracts.standing import describe_bands

    if len(bands) > 1:
        return f"{min(low for low, _ in bands):g}...{max(high for _, high in bands):g}"
    return describe_bands(bands) or "-"

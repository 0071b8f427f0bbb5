"""The commands `list`, `describe` and `schema`, which show what the registry holds."""

import inspect
import json
import math
import re
import shlex
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sidelobe._base.errors import ParameterError
from sidelobe._base.output import printable
from sidelobe._cli.console import (
    PATH_TYPE,
    format_option,
    format_table,
    open_output,
    print_message,
    print_records,
)

if TYPE_CHECKING:
    from sidelobe._contracts.standing import Standing


@click.command("list")
@click.argument("words", nargs=-1)
@click.option("--frequency-ghz", type=float, help="Leave out patterns that state other bands.")
@format_option
def list_patterns(words: Sequence[str], frequency_ghz: float | None, form: str | None) -> None:
    """List the patterns by kind of station, or only those that have all the WORDS."""
    from sidelobe._contracts.access import summary_of
    from sidelobe._contracts.standing import Standing, describe_bands
    from sidelobe._registry.registry import DEFAULT_REGISTRY, patterns_in

    if frequency_ghz is not None and not 0 < frequency_ghz < math.inf:
        raise ParameterError(f"--frequency-ghz must be above 0, not {frequency_ghz:g}")
    catalogue, wanted = patterns_in(DEFAULT_REGISTRY), _searchable(" ".join(words)).split()
    found = []
    for name, cls in catalogue.items():
        standing = Standing.of(cls)
        text = _searchable(f"{name} {cls.__doc__} {cls.reference} {standing.kind} {standing.basis}")
        if _covers(standing.bands_ghz, frequency_ghz) and all(word in text for word in wanted):
            found.append((name, summary_of(cls), standing))
    if form in ("csv", "json"):
        rows = [
            (name, summary, standing.kind, standing.basis, describe_bands(standing.bands_ghz))
            for name, summary, standing in found
        ]
        print_records(("pattern", "summary", "kind", "basis", "bands_ghz"), rows, form)
    elif found:
        _print_groups(found)
    if not found:
        print_message("note", "no pattern matches; `sidelobe list` shows them all")
    for clash in catalogue.open_clashes():
        print_message("warning", clash.message)


def _covers(bands_ghz: Sequence[tuple[float, float]], frequency_ghz: float | None) -> bool:
    """Return whether a pattern may suit the frequency. One that states no band suits any."""
    if frequency_ghz is None or not bands_ghz:
        return True
    return any(low <= frequency_ghz <= high for low, high in bands_ghz)


def _searchable(text: str) -> str:
    """Simplify a text for searching, so that `F.699` finds `f699` and `radars` finds `radar`."""
    return re.sub(r"s\b", "", re.sub(r"[-_]", " ", text.casefold().replace(".", "")))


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


@click.command()
@click.argument("name")
def describe(name: str) -> None:
    """Show the source, validity and parameters of a pattern or propagation model."""
    from sidelobe._contracts.pattern import AntennaPattern
    from sidelobe._registry.registry import DEFAULT_REGISTRY, pattern_or_model

    cls = pattern_or_model(DEFAULT_REGISTRY, name)
    print(f"{cls.name}\n\n{inspect.cleandoc(cls.__doc__ or '')}\n")
    for label, text in facts_of(cls):
        print(textwrap.fill(f"{label}: {text}", 100, subsequent_indent="  "))
    print("\nParameters:")
    for key, values, default, description in parameter_rows(cls):
        print(f"  {key} ({values}; {default})")
        print(textwrap.fill(description, 100, initial_indent=" " * 6, subsequent_indent=" " * 6))
    for example in getattr(cls, "examples", ())[:1]:
        usage = f"propagation: {json.dumps({'model': cls.name, **example}, default=str)}"
        if issubclass(cls, AntennaPattern):
            usage = f"sidelobe gain {cls.name} {as_pairs(example)} --azimuth 0:180:30"
        print(f"\nExample:\n  {usage}")


@click.command()
@click.argument("name", required=False)
@click.option("--output", "-o", type=PATH_TYPE, help="Write to this file.")
def schema(name: str | None, output: Path | None) -> None:
    """Print the JSON Schema of station files, or of one pattern's or model's parameters."""
    from sidelobe._config.schema import config_schema
    from sidelobe._registry.registry import DEFAULT_REGISTRY, pattern_or_model

    document = config_schema()
    if name is not None:
        definitions = document["$defs"]
        document = pattern_or_model(DEFAULT_REGISTRY, name).schema()
        if "$ref" in json.dumps(document):
            document["$defs"] = definitions
    with open_output(output) as stream:
        stream.write(json.dumps(document, indent=2) + "\n")


def facts_of(cls: Any) -> list[tuple[str, str]]:
    """Return what a pattern or model declares about its source, as pairs of label and text."""
    from sidelobe._contracts.pattern import AntennaPattern
    from sidelobe._contracts.standing import Standing, describe_bands

    texts = {"Source": cls.reference}
    if issubclass(cls, AntennaPattern):
        standing = Standing.of(cls)
        bands = standing.bands_ghz and f"; {describe_bands(standing.bands_ghz)} GHz"
        texts |= {"Basis": standing.describe_basis(), "Kind": f"{standing.kind}{bands or ''}"}
    texts |= {label: getattr(cls, label.lower(), "") for label in ("Validity", "Departures")}
    return [(label, text) for label, text in texts.items() if text and isinstance(text, str)]


def parameter_rows(cls: Any) -> Iterator[tuple[str, str, str, str]]:
    """Yield the name, allowed values, default and description of each parameter, required first."""
    from sidelobe._contracts.parameters import format_value

    schema = cls.schema()
    for key in dict.fromkeys([*schema["required"], *schema["properties"]]):
        rule = schema["properties"][key]
        default = f"default {format_value(rule['default'])}" if "default" in rule else "optional"
        default = "required" if key in schema["required"] else default
        yield key, allowed_values(rule), default, rule["description"]


def allowed_values(rule: Mapping[str, Any]) -> str:
    """Return the type and range of a parameter's schema, in words."""
    from sidelobe._contracts.validation import describe_bounds

    if "anyOf" in rule:
        return " or ".join(map(allowed_values, rule["anyOf"]))
    if "enum" in rule:
        return ", ".join(map(str, rule["enum"]))
    words = {"array": "list", "boolean": "true, false", "string": "text", "object": "mapping"}
    kind = rule.get("type", "pattern" if "$ref" in rule else "any")
    if "minimum" in rule and "maximum" in rule:
        return f"{kind}, {rule['minimum']:g} to {rule['maximum']:g}"
    return ", ".join(filter(None, [words.get(kind, kind), describe_bounds(rule)]))


def as_pairs(parameters: Mapping[str, Any]) -> str:
    """Return parameters as `key=value` words, quoted for a shell."""
    from sidelobe._contracts.parameters import to_plain_data

    texts = {
        k: v if isinstance(v, str) else json.dumps(v) for k, v in to_plain_data(parameters).items()
    }
    return " ".join(f"{key}={shlex.quote(text)}" for key, text in texts.items())


COMMANDS = (list_patterns, describe, schema)

"""The command `describe`, which explains a pattern, a propagation model or a vendor file."""

import inspect
import json
import pkgutil
import shlex
import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from sidelobe._base.errors import ParameterError
from sidelobe._cli import targets
from sidelobe._cli.help_groups import help_group

_FILE_DESCRIBER = "sidelobe_plugins.pattern_files.description:describe_file"


@help_group("patterns")
@click.command()
@click.argument("words", nargs=-1, required=True, metavar="NAME_OR_FILE [KEY=VALUE]...")
def describe(words: Sequence[str]) -> None:
    """Explain a pattern, a propagation model or a vendor file.

    For the name of a pattern or a model, the command shows its source, the range in which it is
    valid, its parameters and an example.

    For a vendor's pattern file, it shows what the file states, what Sidelobe read from it, any
    warnings, and an entry to copy into a station file. If the file holds several antennas, they are
    listed. Give the options for reading the file as key=value pairs; `sidelobe describe file` lists
    those options.

    \N{BACKSPACE}
    For example:
      sidelobe describe f699
      sidelobe describe panel.msi
      sidelobe describe panel.msi max_gain_dbi=17
    """
    from sidelobe._registry.registry import DEFAULT_REGISTRY, models_in, pattern_or_model

    (word, pairs), *others = targets.split_targets(words)
    if others:
        raise ParameterError("describe takes one name or one file; run it once for each")
    if word in models_in(DEFAULT_REGISTRY) or not targets.names_a_file(word):
        cls = pattern_or_model(DEFAULT_REGISTRY, word)
        if pairs:
            raise ParameterError(f"describe takes no key=value pairs after the name {word}")
        _describe_class(cls)
    elif targets.is_station_file(Path(word)):
        raise ParameterError(f"{word} is a station file; `sidelobe validate` shows its stations")
    else:
        _, entry, pointing = targets.check_pairs({"pattern": "file", "path": word}, pairs)
        pkgutil.resolve_name(_FILE_DESCRIBER)(word, entry, pointing)


def _describe_class(cls: Any) -> None:
    """Print the description, the facts and the parameters of a pattern or a propagation model."""
    from sidelobe._contracts.help_text import parameter_rows
    from sidelobe._contracts.pattern import AntennaPattern

    # The docstring is not wrapped again, because the layout of its equations has a meaning.
    docstring = inspect.cleandoc(vars(cls)["__doc__"] or "")
    print(f"{cls.name}\n\n{_without_markup(docstring)}\n")
    for label, text in facts_of(cls):
        print(textwrap.fill(f"{label}: {_without_markup(text)}", 100, subsequent_indent="  "))
    rows = list(parameter_rows(cls))
    print("\nParameters:" if rows else "\nThere are no parameters.")
    for key, values, default, description in rows:
        print(f"  {key} ({values}; {default})")
        print(textwrap.indent(textwrap.fill(_without_markup(description), 94), " " * 6))
    for example in getattr(cls, "examples", ())[:1]:
        usage = f"propagation: {json.dumps({'model': cls.name, **example}, default=str)}"
        if issubclass(cls, AntennaPattern):
            usage = f"sidelobe gain {cls.name} {as_pairs(example)} --azimuth 0:180:30"
        print(f"\nExample:\n  {usage}")


def _without_markup(text: str) -> str:
    """Remove the double backticks with which a docstring marks a name for the manual."""
    return text.replace("``", "")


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


def as_pairs(parameters: Mapping[str, Any]) -> str:
    """Return parameters as `key=value` words, quoted for a shell."""
    from sidelobe._contracts.parameters import to_plain_data

    texts = {
        k: v if isinstance(v, str) else json.dumps(v) for k, v in to_plain_data(parameters).items()
    }
    return " ".join(f"{key}={shlex.quote(text)}" for key, text in texts.items())


COMMANDS = (describe,)

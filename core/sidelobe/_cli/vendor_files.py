"""`convert` and `envelope`."""

import json
import os
from pathlib import Path
from typing import Annotated

import typer

from sidelobe._base.errors import ParameterError
from sidelobe._cli import targets
from sidelobe._cli.console import Output, destination, report


def _refuse_to_replace_input(words: list[str], output: Path | None) -> None:
    if output and output.exists() and any(os.path.isfile(w) and output.samefile(w) for w in words):
        raise ParameterError(f"{output} is an input; write to another file")


def convert(
    target: targets.Targets,
    output: Annotated[Path, typer.Option("--output", "-o", help=".msi, .adf, .ant, .csv or .tsv.")],
    form: Annotated[str | None, typer.Option("--format", help="Default: by the suffix.")] = None,
    step_deg: Annotated[float, typer.Option(help="Between samples; it must divide 90.")] = 1.0,
    station: targets.StationNames = None,
) -> None:
    """Write an antenna, without its mounting, as a vendor file."""
    from sidelobe._files.writing import write, writer_for
    from sidelobe._registry.registry import DEFAULT

    _refuse_to_replace_input(target, output)
    writer = writer_for(output, form, DEFAULT)
    name, chosen = targets.resolve_one(target, station, "--station")
    write(chosen, output, format=form, step_deg=step_deg, name=name)
    gain = (
        "" if writer.holds_gain else f"; it holds no gain: max_gain_dbi={chosen.peak_gain_dbi:.3f}"
    )
    report("note", f"wrote {output}{gain}")


def envelope(
    target: targets.Targets,
    margin_db: Annotated[float, typer.Option(help="Added at every angle.")] = 0.0,
    name: Annotated[str, typer.Option(help="Of the antenna and station written.")] = "envelope",
    station: targets.StationNames = None,
    output: Output = None,
) -> None:
    """Derive the envelope of measured patterns, as a station file."""
    from sidelobe._analysis.envelopes import derive_envelope

    _refuse_to_replace_input(target, output)
    entry = derive_envelope(
        targets.resolve(target, station).values(), margin_db=margin_db
    ).to_dict()
    quoted = json.dumps(name, ensure_ascii=False)
    lines = ["version: 1", "antennas:", f"  {quoted}:", f"    pattern: {entry.pop('pattern')}"]
    for key, points in entry.items():
        lines.append(f"    {key}:  # off-axis angle in degrees, gain in dBi")
        lines += [f"      - [{angle:g}, {gain:g}]" for angle, gain in points]
    lines += ["stations:", f"  {quoted}: {{antenna: {quoted}}}"]
    with destination(output) as stream:
        stream.write("\n".join(lines) + "\n")

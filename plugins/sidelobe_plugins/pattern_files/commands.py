"""The `convert` command, which writes an antenna as a vendor file, and the `envelope` command."""

import json
from collections.abc import Sequence
from pathlib import Path

import click

from sidelobe import cli
from sidelobe.cli import PATH_TYPE, open_output, print_message


@click.command()
@cli.target_arguments
@click.option(
    "--output",
    "-o",
    type=PATH_TYPE,
    required=True,
    help=".msi, .adf, .ant, .csv, .tsv, .ffd, .uan or .pattern.",
)
@click.option("--format", "format_name", help="The format's name. Default: by the suffix.")
@click.option("--step-deg", default=1.0, help="Between samples; it must divide 90.")
def convert(
    target: Sequence[str],
    station: Sequence[str],
    output: Path,
    format_name: str | None,
    step_deg: float,
) -> None:
    """Write an antenna, without its mounting, as a vendor file."""
    from sidelobe.plugin import default_registry
    from sidelobe_plugins.pattern_files.writing import write, writer_for

    # Refuse an unknown format before the slower work of building the antenna.
    writer_for(output, format_name, default_registry())
    name, antenna = cli.resolve_target(target, station, "--station")
    write(antenna, output, format=format_name, step_deg=step_deg, name=name)
    print_message("note", f"wrote {output}")


@click.command()
@cli.target_arguments
@click.option("--margin-db", default=0.0, help="Added at every angle.")
@click.option("--name", default="envelope", help="Of the antenna and station written.")
@click.option("--output", "-o", type=PATH_TYPE, help="Write to this file.")
def envelope(
    target: Sequence[str], station: Sequence[str], margin_db: float, name: str, output: Path | None
) -> None:
    """Derive the envelope of measured patterns, as a station file."""
    from sidelobe_plugins.analysis.envelopes import derive_envelope

    entry = derive_envelope(
        cli.resolve_targets(target, station).values(), margin_db=margin_db
    ).to_dict()
    quoted = json.dumps(name, ensure_ascii=False)
    lines = ["version: 1", "antennas:", f"  {quoted}:", f"    pattern: {entry.pop('pattern')}"]
    for key, points in entry.items():
        lines.append(f"    {key}:  # off-axis angle in degrees, gain in dBi")
        lines += [f"      - [{angle:g}, {gain:g}]" for angle, gain in points]
    lines += ["stations:", f"  {quoted}: {{antenna: {quoted}}}"]
    with open_output(output) as stream:
        stream.write("\n".join(lines) + "\n")

"""The command `schema`, which lets an editor complete and check a station file."""

import json
from pathlib import Path

import click

import sidelobe
from sidelobe._registry.registry import patterns_in
from sidelobe.cli import PATH_TYPE, help_group, open_output
from sidelobe.plugin import default_registry


@help_group("station-files")
@click.command()
@click.argument("name", required=False)
@click.option("--output", "-o", type=PATH_TYPE, help="Write to this file.")
def schema(name: str | None, output: Path | None) -> None:
    """Print the JSON Schema of station files, for an editor.

    An editor that has the schema can complete the keys of a station file and mark mistakes. With
    the NAME of a pattern or a propagation model, the command prints only the schema of its
    parameters.

    \N{BACKSPACE}
    For example:
      sidelobe schema -o stations.schema.json
      sidelobe schema f699
    """
    document = sidelobe.config_schema()
    if name is not None:
        definitions = document["$defs"]
        patterns, models = patterns_in(default_registry()), default_registry().propagation_models()
        is_model = name in models and name not in patterns
        document = (models[name] if is_model else patterns.find(name)).schema()
        if "$ref" in json.dumps(document):
            document["$defs"] = definitions
    with open_output(output) as stream:
        stream.write(json.dumps(document, indent=2) + "\n")

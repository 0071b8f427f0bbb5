"""The commands `init` and `new-plugin`, and the hook that provides the package's commands."""

import re
import shutil
import sys
from pathlib import Path
from string import Template

import click

from sidelobe import ParameterError, hookimpl
from sidelobe.cli import PATH_TYPE, help_group, print_message
from sidelobe.io import text_output
from sidelobe.plugin import default_registry, quote_value
from sidelobe_plugins.scaffold.check_command import check_plugin
from sidelobe_plugins.scaffold.list_command import list_patterns
from sidelobe_plugins.scaffold.schema_command import schema

# Each template of a new plugin, with the file that it becomes.
_SCAFFOLD = {
    "pyproject.toml.in": "pyproject.toml",
    "README.md.in": "README.md",
    "pattern.py.in": "src/$module/__init__.py",
    "test_pattern.py.in": "tests/test_$module.py",
}


@help_group("station-files")
@click.command()
@click.argument("file", type=PATH_TYPE, default="stations.yaml")
@click.option("--overwrite", is_flag=True, help="Replace the file if it exists.")
def init(file: Path, overwrite: bool) -> None:
    """Write an example station file to start from.

    A station file is a YAML file that gives each station's antenna and where it points. The example
    has two stations, and comments that explain the keys. FILE is stations.yaml by default.

    \N{BACKSPACE}
    For example:
      sidelobe init my-site.yaml
    """
    if file.exists() and not overwrite:
        raise ParameterError(f"{file} already exists; name another file, or give --overwrite")
    starter = Path(__file__).with_name("templates") / "stations.yaml"
    with text_output(file) as stream:
        stream.write(starter.read_text(encoding="utf-8"))
    print_message("note", f"wrote {file}; now try: sidelobe gain {file} --azimuth 0:330:30")


@help_group("plugins")
@click.command("new-plugin")
@click.argument("name")
def new_plugin(name: str) -> None:
    """Start a plugin of your own, with one working pattern.

    The command writes a Python package with a pattern, its tests and a README into a new folder
    called NAME. The pattern has the same name. Write NAME in lower case with hyphens, and start it
    with the name of your organisation, so that it differs from the names in other plugins.

    \N{BACKSPACE}
    For example:
      sidelobe new-plugin acme-horn
    """
    import tempfile

    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)+", name) or len(name) > 60:
        raise ParameterError(
            f"{quote_value(name)} is not a valid name for a plugin; join two or more lower-case "
            "words with hyphens, in at most 60 characters. Start with the name of your "
            "organisation, as in acme-horn"
        )
    folder, module = Path(name), name.replace("-", "_")
    if folder.exists():
        raise ParameterError(f"{folder} already exists; remove it or choose another name")
    is_module_taken = module in sys.stdlib_module_names or module == "sidelobe_plugins"
    if name in default_registry().patterns() or is_module_taken:
        raise ParameterError(
            f"the name {name} is taken by a pattern or a Python module; choose another name"
        )
    fields = {"name": name, "module": module, "cls": name.title().replace("-", "")}
    with tempfile.TemporaryDirectory(dir=".", prefix=".sidelobe-") as scratch:
        for template, destination in _SCAFFOLD.items():
            text = (Path(__file__).with_name("templates") / template).read_text(encoding="utf-8")
            path = Path(scratch, name, Template(destination).substitute(fields))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(Template(text).substitute(fields), encoding="utf-8")
        shutil.move(Path(scratch, name), folder)
    commands = f"pip install ./{name} && sidelobe check-plugin {name}"
    print_message("note", f"wrote {folder}; to install and test the plugin, run: {commands}")


@hookimpl
def sidelobe_commands() -> list[click.Command]:
    """Return the commands that help a user to start."""
    return [list_patterns, init, schema, new_plugin, check_plugin]

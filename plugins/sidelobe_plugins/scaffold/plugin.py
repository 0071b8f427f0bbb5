"""The command `new-plugin`, and the hook through which it joins the program."""

import re
import shutil
import sys
from pathlib import Path
from string import Template

import click

from sidelobe import ParameterError, hookimpl
from sidelobe.cli import print_message
from sidelobe.plugin import default_registry, quote_value

# Each template of a new plugin, with the file that it becomes.
_SCAFFOLD = {
    "pyproject.toml.in": "pyproject.toml",
    "README.md.in": "README.md",
    "pattern.py.in": "src/$module/__init__.py",
    "test_pattern.py.in": "tests/test_$module.py",
}


@click.command("new-plugin")
@click.argument("name")
def new_plugin(name: str) -> None:
    """Write an installable package with one working pattern."""
    import tempfile

    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)+", name) or len(name) > 60:
        raise ParameterError(
            f"{quote_value(name)} will not do: use lower-case words and hyphens, starting with "
            "your vendor prefix, such as acme-horn"
        )
    folder, module = Path(name), name.replace("-", "_")
    if folder.exists():
        raise ParameterError(f"{folder} already exists; remove it or choose another name")
    is_module_taken = module in sys.stdlib_module_names or module == "sidelobe_plugins"
    if name in default_registry().patterns() or is_module_taken:
        raise ParameterError(f"the name {name} is taken; choose another")
    fields = {"name": name, "module": module, "cls": name.title().replace("-", "")}
    with tempfile.TemporaryDirectory(dir=".", prefix=".sidelobe-") as scratch:
        for template, destination in _SCAFFOLD.items():
            text = (Path(__file__).with_name("templates") / template).read_text(encoding="utf-8")
            path = Path(scratch, name, Template(destination).substitute(fields))
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(Template(text).substitute(fields), encoding="utf-8")
        shutil.move(Path(scratch, name), folder)
    print_message(
        "note", f"wrote {folder}; next: pip install ./{name} && sidelobe check-plugin {name}"
    )


@hookimpl
def sidelobe_commands() -> list[click.Command]:
    """Return the `new-plugin` command."""
    return [new_plugin]

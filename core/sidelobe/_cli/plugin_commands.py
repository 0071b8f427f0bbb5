"""The commands `plugins`, `new-plugin` and `check-plugin`, which serve the authors of plugins."""

import re
import shutil
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from string import Template

import click

from sidelobe._base.errors import ParameterError, PluginWarning, quote_value
from sidelobe._cli.console import EXIT_FAILED_CHECK, format_option, print_message, print_records

# Each template of a new plugin, with the file that it becomes.
_SCAFFOLD = {
    "pyproject.toml.in": "pyproject.toml",
    "README.md.in": "README.md",
    "pattern.py.in": "src/$module/__init__.py",
    "test_pattern.py.in": "tests/test_$module.py",
}


@click.command()
@format_option
def plugins(form: str | None) -> None:
    """List the plugins, what they provide, and any that failed to load."""
    from sidelobe._registry.hookspecs import HOOKS
    from sidelobe._registry.registry import DEFAULT_REGISTRY, name_clashes_in

    with warnings.catch_warnings(action="ignore", category=PluginWarning):
        found = DEFAULT_REGISTRY.plugins()
    rows = []
    for plugin in found:
        provided = {
            kind: getattr(plugin, hook.removeprefix("sidelobe_")) for hook, kind in HOOKS.items()
        }
        provides = "; ".join(
            f"{kind} {', '.join(names)}" for kind, names in provided.items() if names
        )
        error = "FAILED: " + "; ".join(plugin.errors) if plugin.errors else ""
        rows.append((plugin.name, plugin.distribution, plugin.version, provides, error))
    print_records(("plugin", "distribution", "version", "provides", "error"), rows, form)
    for clash in name_clashes_in(DEFAULT_REGISTRY):
        print_message("warning", clash.message)


@click.command("new-plugin")
@click.argument("name")
def new_plugin(name: str) -> None:
    """Write an installable package with one working pattern."""
    import tempfile

    from sidelobe._registry.registry import DEFAULT_REGISTRY

    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)+", name) or len(name) > 60:
        raise ParameterError(
            f"{quote_value(name)} will not do: use lower-case words and hyphens, starting with "
            "your vendor prefix, such as acme-horn"
        )
    folder, module = Path(name), name.replace("-", "_")
    if folder.exists():
        raise ParameterError(f"{folder} already exists; remove it or choose another name")
    is_module_taken = module in sys.stdlib_module_names or module == "sidelobe_plugins"
    if name in DEFAULT_REGISTRY.patterns() or is_module_taken:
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


@click.command("check-plugin")
@click.argument("patterns", nargs=-1, required=True)
def check_plugin(patterns: Sequence[str]) -> None:
    """Check that patterns or propagation models keep their contract. Exits with 1 if not."""
    from sidelobe.testing import conformance_problems

    failed = False
    for name in patterns:
        problems = conformance_problems(name)
        print("\n  ".join([f"{name}: {'FAIL' if problems else 'pass'}", *problems]))
        failed |= bool(problems)
    if failed:
        raise SystemExit(EXIT_FAILED_CHECK)


COMMANDS = (plugins, new_plugin, check_plugin)

"""An import-linter contract that lists, by name, what the plugins take from the core's private modules.

`pyproject.toml` holds the list. A name that is not listed breaks the contract, and so does a listed
name that nothing imports any longer, so that the list shrinks with the code.
"""

import ast
from pathlib import Path

from importlinter import Contract, ContractCheck, fields, output

PLUGINS = Path(__file__).parents[1] / "plugins"


def private_imports():
    """Yield the file and the dotted name of each import from a private part of the core."""
    for path in sorted(PLUGINS.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for alias in node.names:
                    name = prefix + alias.name
                    if name.startswith("sidelobe.") and "._" in name and "__" not in name:
                        yield path.relative_to(PLUGINS).as_posix(), name


class PrivateNames(Contract):
    applications = fields.ListField(subfield=fields.StringField())
    exceptions = fields.ListField(subfield=fields.StringField())

    def check(self, graph, verbose):
        found = list(private_imports())
        folders = tuple(f"sidelobe_plugins/{name}/" for name in self.applications)
        faults = [
            f"{file} imports the private name {name}"
            for file, name in found
            if name not in self.exceptions or not file.startswith(folders)
        ]
        unused = set(self.exceptions) - {name for _, name in found}
        faults += [f"no plugin imports {name}; remove it from the list" for name in sorted(unused)]
        return ContractCheck(kept=not faults, metadata={"faults": faults})

    def render_broken_contract(self, check):
        for fault in check.metadata["faults"]:
            output.print_error(fault)

"""An import-linter contract that lists each private name which the plugins take from the core.

`pyproject.toml` holds the list. A name that is not listed breaks the contract, and so does a listed
name that nothing imports any longer, so that the list shrinks with the code.
"""

import ast
from pathlib import Path

from importlinter import Contract, ContractCheck, fields, output

CORE = Path(__file__).parents[1] / "core"
PLUGINS = CORE.with_name("plugins")


def private_imports():
    """Yield the file and the dotted name of each import from a private part of the core."""
    for path in sorted(PLUGINS.rglob("*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        for node in nodes:
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for alias in node.names:
                    name = prefix + alias.name
                    if name.startswith("sidelobe.") and "._" in name and "__" not in name:
                        for used in names_used(name, alias.asname or alias.name, nodes):
                            yield path.relative_to(PLUGINS).as_posix(), used


def names_used(imported, local_name, nodes):
    """The imported name itself; or for a whole module, each of its names that the file uses."""
    if not (CORE / imported.replace(".", "/")).with_suffix(".py").is_file():
        return {imported}
    return {
        f"{imported}.{node.attr}"
        for node in nodes
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) == local_name
    }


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

"""List the public Python names by subject, and find their docstrings.

A public module is one subject, and its names are those of its `__all__`. The names of `sidelobe`
itself are too many for one page, so `SUBJECTS` divides them. Add each new one there.
"""

import ast
import functools
import importlib
import inspect
import itertools
import sys
from pathlib import Path
from typing import NamedTuple

import sidelobe
from manual_tools.markdown import escape, page, table

SUBJECTS = {
    "Patterns and the registry": (
        "create patterns AntennaPattern AxisymmetricPattern Registry register plugins PluginInfo"
    ),
    "Stations and station files": "Station load Config config_schema",
    "Vendor files": "read write list_antennas",
    "Measuring, checking and plotting": (
        "measure Measurement check MaskCheck CutCheck check_classes ClassCheck derive_envelope plot"
    ),
    "Studies": "run_study explain_path PathBudget find_distance map_zone",
    "Simulators and speed": "stack Stack to_function compiled set_threads",
    "Errors and warnings": (
        "SidelobeError ParameterError AngleError ConfigError PatternFileError PluginError "
        "StudyError MissingExtraError ValidityWarning PluginWarning Diagnostic SuggestedChange "
        "restore_pickled"
    ),
    "Writing a plugin": (
        "hookimpl parameter Array PropagationModel PathModel LossValidity Paths Profiles"
    ),
}


class Subject(NamedTuple):
    """The names on one page of the Python reference."""

    title: str
    module_name: str
    names: list[str]

    @property
    def file_name(self):
        return self.title.lower().replace(",", "").replace(" ", "-").replace(".", "-")

    @property
    def module(self):
        return importlib.import_module(self.module_name)


def subjects():
    """Return every subject, or raise an error if a public name belongs to none."""
    found = [Subject(title, "sidelobe", names.split()) for title, names in SUBJECTS.items()]
    listed = {name for subject in found for name in subject.names}
    different = listed ^ (set(sidelobe.__all__) - set(sidelobe._MODULES))
    if different:
        raise LookupError(f"SUBJECTS in {__file__} and sidelobe.__all__ differ in {different}")
    for name in (f"sidelobe.{each}" for each in sidelobe._MODULES):
        found.append(Subject(name, name, list(importlib.import_module(name).__all__)))
    return found


def public_objects():
    """Return every public object by its dotted name, without the classes of built-in patterns."""
    return {
        f"{subject.module_name}.{name}": getattr(subject.module, name)
        for subject in subjects()
        for name in subject.names
        if subject.module_name != "sidelobe.antennas"
    }


def is_class(value):
    """Return whether a value is a class, and not a type alias such as `tuple[int, ...]`."""
    return inspect.isclass(value) and not hasattr(value, "__origin__")


def is_function(value):
    return inspect.isfunction(inspect.unwrap(value)) if callable(value) else False


def own_members(cls, public_classes):
    """Return the public members of a class, without those that a public base class describes.

    The result gives the class that defines each member. An attribute may be only an annotation.
    """
    described = {
        base for each in cls.__mro__[1:] if each in public_classes for base in each.__mro__
    }
    members = {}
    for base in cls.__mro__:
        if base not in described and base.__module__.startswith("sidelobe"):
            for name in (*inspect.get_annotations(base), *vars(base)):
                if not name.startswith("_"):
                    members.setdefault(name, base)
    return members


@functools.cache
def _attribute_docstrings(path):
    """Return the strings that follow assignments in a file, by class name and attribute name."""
    tree = ast.parse(Path(path).read_text(encoding="utf-8"))
    found = {}
    for scope in (tree, *(node for node in tree.body if isinstance(node, ast.ClassDef))):
        for statement, following in itertools.pairwise(scope.body):
            targets = getattr(statement, "targets", [getattr(statement, "target", None)])
            text = getattr(following.value, "value", 0) if isinstance(following, ast.Expr) else 0
            if isinstance(targets[0], ast.Name) and isinstance(text, str):
                found[getattr(scope, "name", ""), targets[0].id] = inspect.cleandoc(text)
    return found


def attribute_docstring(name, value, class_name=""):
    """Return the docstring of a constant, or of an attribute if `value` is the class named.

    Python does not store such a docstring, and a public name does not say where it was defined.
    So this looks in the source of each module that holds the value.
    """
    for module_name, module in sorted(sys.modules.items()):
        if module_name.startswith("sidelobe") and vars(module).get(class_name or name) is value:
            text = _attribute_docstrings(module.__file__).get((class_name, name))
            if text:
                return text
    return ""


def docstring(name, value):
    if is_class(value) or is_function(value):
        return inspect.cleandoc(value.__doc__ or "")
    return attribute_docstring(name, value)


def overview(for_site=False):
    """Return the tables that name and summarise everything public."""

    def summary(text):
        return escape(text.partition("\n\n")[0])

    blocks, modules = [], []
    for subject in subjects():
        title = f"[{subject.title}](api/{subject.file_name}.rst)" if for_site else subject.title
        if subject.module_name != "sidelobe":
            modules.append((title if for_site else f"`{title}`", summary(subject.module.__doc__)))
            continue
        rows = [
            (
                f"{{py:obj}}`~sidelobe.{name}`" if for_site else f"`{name}`",
                summary(docstring(name, getattr(sidelobe, name))),
            )
            for name in subject.names
        ]
        blocks += [f"## {subject.title}", table(("Name", "Purpose"), rows)]
    return page(*blocks, "## Modules", table(("Module", "Purpose"), modules))

"""Each public name has a docstring with its parameters and an example, and the examples run."""

import functools
import inspect
import re
import subprocess
import sys

import pytest

import sidelobe
from manual_tools import public_names
from manual_tools.public_names import is_class, is_function
from support import ROOT


def run_docstring_examples(*files):
    command = [sys.executable, ROOT / "tests" / "docstring_examples.py", *files]
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")


@pytest.mark.exhaustive
def test_the_examples_in_docstrings_run():
    result = run_docstring_examples()
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.exhaustive
def test_a_wrong_example_in_a_docstring_is_found(write):
    source = '"""\n>>> 1 + 1\n2\n"""\nLIMIT = 2\n"""\n>>> 1 + 2  # doctest: +SKIP\n4\n"""\n'
    result = run_docstring_examples(write(source, "module.py"))
    assert result.returncode == 1
    assert result.stdout.endswith("2 statements ran, and 1 failed\n")


def undocumented_parameters(function, docstring):
    """Return the parameters that have no entry in a NumPy-style section of the docstring."""
    sections = re.split(r"(?m)^(\S.*)\n-{3,}$", docstring)
    entries = []
    for heading, text in zip(sections[1::2], sections[2::2], strict=True):
        if heading in ("Parameters", "Other Parameters", "Attributes"):
            entries += re.findall(r"(?m)^([^\s:][^:\n]*).*\n +\S", text)
    documented = {"self", "cls", *re.findall(r"\w+", " ".join(entries))}
    names = inspect.signature(function).parameters
    return [name for name in names if name not in documented and not name.startswith("_")]


def faults_of_class(name, cls, public_classes):
    docstring = inspect.cleandoc(cls.__doc__ or "")
    members = public_names.own_members(cls, public_classes)
    for constructor in (vars(cls).get("__init__"), vars(cls).get("__new__")):
        if is_function(constructor):
            yield from (f"{name}({key})" for key in undocumented_parameters(constructor, docstring))
    for member, owner in members.items():
        value = vars(owner).get(member)
        is_method = is_function(value) or isinstance(value, classmethod | staticmethod)
        if not (is_method or isinstance(value, property | functools.cached_property)):
            continue
        text = inspect.getdoc(getattr(cls, member))
        if not text:
            yield f"{name}.{member} has no docstring"
        elif is_method:
            missing = undocumented_parameters(getattr(cls, member), text)
            yield from (f"{name}.{member}({key})" for key in missing)


def test_each_public_name_has_its_parameters_and_an_example():
    """`name(key)` in a failure means that the docstring does not describe the parameter `key`."""
    objects, faults = public_names.public_objects(), []
    public_classes = set(filter(is_class, objects.values()))
    for name, value in objects.items():
        docstring = public_names.docstring(name.rpartition(".")[2], value)
        if not docstring:
            faults.append(f"{name} has no docstring")
        if (is_class(value) or is_function(value)) and ">>>" not in docstring:
            faults.append(f"{name} has no example")
        if is_class(value):
            faults += faults_of_class(name, value, public_classes)
        elif is_function(value):
            faults += [f"{name}({key})" for key in undocumented_parameters(value, docstring)]
    assert not faults, "\n".join(faults)


def test_a_parameter_needs_an_entry_with_a_description():
    def function(azimuth, elevation, gain, loss, *rest, tilt):
        """Use `tilt`.

        Parameters
        ----------
        azimuth, elevation : float
            Angles, unlike gain.
        loss : float
        *rest
            Others.

        Returns
        -------
        tilt : float
            An angle.
        """

    assert undocumented_parameters(function, inspect.getdoc(function)) == ["gain", "loss", "tilt"]


def test_a_new_public_name_needs_a_subject(monkeypatch):
    monkeypatch.setattr(sidelobe, "__all__", [*sidelobe.__all__, "new_name"])
    with pytest.raises(LookupError, match="new_name"):
        public_names.subjects()

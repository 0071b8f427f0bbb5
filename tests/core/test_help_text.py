"""`help()` lists the declared parameters, and each public function describes its arguments."""

import inspect
import pydoc
import re
from collections.abc import Sequence
from typing import Literal

import pytest

import sidelobe
from sidelobe import antennas, formats, formulas, geometry, testing, toolkit
from sidelobe._contracts.access import summary_of


class Horn(sidelobe.AntennaPattern):
    """A horn.

    It has a second paragraph.

    Equations
    ---------
    G = G0
    """

    flare: Literal["wide", "narrow"] = sidelobe.parameter("The flare.", default="wide")
    length_m: float = sidelobe.parameter("The length.", exclusiveMinimum=0, maximum=2)
    ridges_m: Sequence[float] | None = sidelobe.parameter("The ridges.", default=None)


HORN_HELP = """\
A horn.

It has a second paragraph.

Parameters
----------
length_m : number, above 0 and at most 2; required
    The length.
flare : wide, narrow; default wide
    The flare.
ridges_m : list; optional
    The ridges.

Equations
---------
G = G0"""


def help_of(subject):
    return pydoc.render_doc(subject, renderer=pydoc.plaintext)


def test_the_parameters_come_before_the_other_sections():
    assert inspect.getdoc(Horn) == inspect.getdoc(Horn(length_m=1)) == HORN_HELP


@pytest.mark.parametrize("subject", [Horn, Horn(length_m=1)], ids=["class", "instance"])
def test_help_lists_the_parameters_of_a_third_party(subject):
    assert "length_m : number, above 0 and at most 2; required" in help_of(subject)


def test_help_lists_the_parameters_of_a_model():
    class Wall(sidelobe.PropagationModel):
        value_db: float = sidelobe.parameter("The loss.", default=12.0, minimum=0)

    assert "value_db : number, at least 0; default 12" in help_of(Wall())


def test_each_built_in_pattern_lists_each_parameter_once():
    for cls in (getattr(antennas, name) for name in antennas.__all__):
        listed = re.findall(r"(?m)^(\w+) : .*; (?:required|optional|default)", inspect.getdoc(cls))
        assert sorted(listed) == sorted(cls.schema()["properties"]), cls.name


def test_the_authors_text_is_kept():
    assert "Parameters" not in vars(Horn)["__doc__"]
    assert summary_of(Horn) == "A horn."


def test_a_subclass_inherits_the_parameters_but_not_the_summary():
    class Longer(Horn):
        length_m: float = sidelobe.parameter("The length.", default=3.0)

    assert "length_m : number; default 3" in Longer.__doc__
    assert "flare : " in Longer.__doc__
    assert summary_of(Longer) == ""


def test_a_wrong_declaration_is_reported_on_building_and_not_by_help():
    class Wrong(sidelobe.AntennaPattern):
        """A mistake."""

        size: complex = sidelobe.parameter("The size.")

    assert Wrong.__doc__ == "A mistake."
    with pytest.raises(sidelobe.PluginError, match="needs an annotation"):
        Wrong(size=1)


def public_callables():
    modules = formats, formulas, geometry, testing, toolkit
    members = [getattr(module, name) for module in modules for name in module.__all__]
    members += [sidelobe.AntennaPattern, sidelobe.AxisymmetricPattern, sidelobe.Station]
    members += [sidelobe.PathModel, sidelobe.Paths, sidelobe.Profiles, sidelobe.LossValidity]
    for member in members:
        if inspect.isfunction(member):
            yield member
        elif inspect.isclass(member):
            methods = inspect.getmembers(member, inspect.isroutine)
            own = (method for name, method in methods if not name.startswith("_"))
            yield from (m for m in own if getattr(m, "__module__", "").startswith("sidelobe"))


def test_each_argument_of_a_public_function_is_described():
    for function in filter(callable, public_callables()):  # Python 3.13 lists properties too.
        described = re.findall(r"(?m)^([\w*, ]+?)(?: : .*)?\n    \S", inspect.getdoc(function))
        arguments = inspect.signature(function).parameters.keys() - {"self"}
        assert arguments <= set(re.findall(r"\w+", " ".join(described))), function.__qualname__


@pytest.mark.filterwarnings("ignore::sidelobe.ValidityWarning")
def test_the_help_of_each_pattern_has_an_example_that_runs():
    for name, cls in sidelobe.patterns().items():
        if cls.__module__.startswith("sidelobe_plugins."):
            variables = {"sidelobe": sidelobe}
            exec(inspect.cleandoc("\n" + cls.__doc__.partition("on the horizon::")[2]), variables)
            assert variables["antenna"].name == name
            assert -200 <= variables["gain_dbi"] <= variables["antenna"].peak_gain_dbi + 1e-9

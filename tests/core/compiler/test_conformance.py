"""The conformance kit, and its comparison of the back ends."""

import pytest
from scipy import special
from third_party import pattern_of

import sidelobe
from sidelobe.testing import conformance_problems
from support import ROOT

pytestmark = pytest.mark.usefixtures("narrow_loops")


@pytest.mark.parametrize("name", sidelobe.patterns())
@pytest.mark.filterwarnings("error::sidelobe.PluginWarning")
@pytest.mark.exhaustive
def test_every_built_in_passes(name, monkeypatch):
    if (ROOT / "tests" / "vectors" / f"{name}.jsonl").exists():
        # Compiling is slow, and its loops are held to the vectors already.
        monkeypatch.setattr("sidelobe.testing.has_numba", lambda: False)
    assert conformance_problems(name) == []


def test_the_kit_compares_the_back_ends_or_says_why_it_cannot():
    def problems(function):
        found = conformance_problems(type(pattern_of(function, examples=({},))))
        return [each for each in found if each.startswith("back ends")]

    (found,) = problems(lambda a, e: (a == 90) * -float(type(a).__name__ == "ndarray"))
    assert "gain(90, -90) is -1.0000000, but -0.0000000 when exported" in found
    with pytest.warns(sidelobe.PluginWarning, match=r"be compiled, since the formula uses j1"):
        assert not problems(lambda a, e: special.j1(a))

"""How far a pattern can be trusted, wherever a user looks."""

import json

import pytest

import sidelobe
from sidelobe._registry.registry import DEFAULT_REGISTRY
from sidelobe.toolkit import Standing
from support import ROOT, quietly

PROVISIONAL = "etsi-point-to-point etsi-sector f1891 m1851-circular rs1813 s672-elliptical"


class Older(sidelobe.AxisymmetricPattern):
    """Written before there was a standing."""

    name = "acme-older"
    basis, kind = "text", "horn"

    standing: float = sidelobe.parameter("A standing-wave ratio.", default=1.5)
    rule: str = sidelobe.parameter("A rule of its own.", default="flat")

    def formula(self, angle_deg):
        return 0 * angle_deg + self.standing


class Derived(sidelobe.patterns()["f699"]):
    name = "acme-derived"


@pytest.fixture
def older(monkeypatch):
    DEFAULT_REGISTRY.patterns()
    monkeypatch.setattr(DEFAULT_REGISTRY, "_registered", list(DEFAULT_REGISTRY._registered))
    monkeypatch.setattr(DEFAULT_REGISTRY, "_catalogues", {})
    sidelobe.register(Older)


def listed(cli, arguments):
    return [row["pattern"] for row in json.loads(cli(f"list {arguments} --format json").out)]


def test_every_built_in_pattern_declares_its_standing(cli):
    for cls in sidelobe.Registry(allow=["sidelobe"]).patterns().values():
        assert Standing.of(cls).basis != "undeclared" and Standing.of(cls).kind != "other", cls
    assert listed(cli, "provisional") == PROVISIONAL.split()


def test_a_plugin_that_uses_the_names_works_and_is_not_trusted(cli, older):
    assert sidelobe.create("acme-older", standing=3).gain(0) == 3
    assert listed(cli, "undeclared") == ["acme-older"]
    assert "Basis: undeclared" in cli("describe acme-older").out
    checked = cli("check isotropic --mask acme-older --cut azimuth")
    assert checked.code == 0 and "acme-older: undeclared" in checked.out
    assert Standing.of(Derived).basis == "undeclared"


def test_a_nested_pattern_lowers_the_basis():
    element = {"pattern": "f1891", "max_gain_dbi": 8}
    array = quietly(sidelobe.create, "linear-array", elements=4, element=element)
    assert (Standing.of(type(array)).basis, Standing.of(array).basis) == ("text", "provisional")


@pytest.mark.parametrize("fields", [{"basis": "sure"}, {"bands_ghz": (2, 31)}, {"kind": ""}])
def test_a_wrong_standing_is_refused(fields):
    with pytest.raises(sidelobe.PluginError):
        Standing(**fields)


def test_list_groups_and_filters(cli):
    assert "\nRadar\n  m1851-circular " in cli("list").out
    assert cli("list --format csv").out.startswith("pattern,summary,")
    assert listed(cli, "F.699") == ["f699"] and listed(cli, "FCC earth") == ["fcc-25-209"]
    assert "fcc-101-115" in listed(cli, "fixed links --frequency-ghz 6.2")
    assert "fcc-101-115" not in listed(cli, "--frequency-ghz 6.5")
    assert listed(cli, "1528 --frequency-ghz 40") == [] and "isotropic" in listed(
        cli, "--frequency-ghz 400"
    )
    assert cli("list --frequency-ghz nan").code == 2


def test_a_study_shows_the_basis(tmp_path):
    study = sidelobe.load(ROOT / "configs" / "fixed-links-into-satellite.yaml").to_dict()
    victim = next(each for each in study["stations"].values() if "receiver" in each)
    victim["antenna"] = {"pattern": "s672-elliptical", "max_gain_dbi": 33, "beamwidth_deg": 4}
    summary = quietly(sidelobe.run_study, study, output=tmp_path)
    bases = {each["pattern"]: each["basis"] for each in summary["antennas"]}
    assert bases["s672-elliptical"] == "provisional"
    assert any("s672-elliptical is provisional" in each for each in summary["assumptions"])
    assert "Basis: provisional" in (tmp_path / "report.html").read_text(encoding="utf-8")

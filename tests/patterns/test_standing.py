"""How far a pattern can be trusted, wherever a user looks."""

import json
import pickle

import pytest

import sidelobe
from sidelobe._contracts.standing import matches_search
from sidelobe._registry.registry import DEFAULT_REGISTRY
from sidelobe.toolkit import Standing
from support import ROOT, quietly

BUILT_IN = sidelobe.Registry(allow=["sidelobe"]).patterns()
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


@pytest.mark.parametrize(
    "fields",
    [
        {"basis": "sure"},
        {"bands_ghz": (2, 31)},
        {"kind": ""},
        {"keywords": "VSAT"},
        {"keywords": [5]},
        {"keywords": None},
        {"later_edition": 9},
    ],
)
def test_a_wrong_standing_is_refused(fields):
    with pytest.raises(sidelobe.PluginError):
        Standing(**fields)


def test_a_pickle_without_the_newer_fields_opens():
    stored = Standing("text", "a data sheet", "fixed link", [(6, 38)])
    del vars(stored)["keywords"], vars(stored)["later_edition"]
    assert b"keywords" not in pickle.dumps(stored)
    opened = pickle.loads(pickle.dumps(stored))
    assert opened == Standing("text", "a data sheet", "fixed link", [(6, 38)])
    assert opened.describe_basis().endswith("Rests on: a data sheet.")


def test_later_editions_are_named(cli):
    # From ITU's catalogue, as copied in the repository relaton/relaton-data-itu.
    editions = {"f699": "F.699-9", "m694": "M.694-1", "rs1813": "RS.1813-2"}
    editions |= dict.fromkeys(["s1528", "s1528-elliptical", "s1528-taylor"], "S.1528-1")
    assert {name for name, cls in BUILT_IN.items() if Standing.of(cls).later_edition} == {*editions}
    for name, edition in editions.items():
        assert f"Later edition: ITU-R {edition}" in " ".join(cli(f"describe {name}").out.split())


def test_a_nested_pattern_passes_on_its_later_edition():
    element = {"pattern": "f699", "max_gain_dbi": 30}
    for _ in range(2):
        element = {"pattern": "linear-array", "elements": 2, "element": element, "max_gain_dbi": 33}
        parameters = {key: value for key, value in element.items() if key != "pattern"}
        standing = Standing.of(sidelobe.create("linear-array", **parameters))
        assert standing.basis == "text" and standing.describe_basis().count("F.699-9") == 1


@pytest.mark.parametrize(
    ("model", "far_dbi", "angles", "gains"),
    [
        ("meo", 3, [3.2, 10, 20.5, 180], [23, 35.6 - 25, 3, 3]),
        ("leo", 5, [2.4, 10, 20.5, 180], [28.25, 37.76 - 25, 5, 5]),
    ],
)
def test_s1528_gives_the_examples_in_its_text(model, far_dbi, angles, gains):
    beam = {"max_gain_dbi": 35, "beamwidth_deg": 3.2, "far_sidelobe_dbi": far_dbi}
    pattern = sidelobe.create("s1528", model=model, **beam)
    assert pattern.gain(angles) == pytest.approx(gains, abs=0.03)  # Annex 1 rounds to 0.1 dB
    assert Standing.of(pattern).basis == "text"


def found(search):
    return [name for name, cls in BUILT_IN.items() if matches_search(cls, search)]


LINKS = "ade-dual-reflector etsi-point-to-point f1245 f699 fcc-101-115"
LOW_ORBITS = "s1528 s1528-elliptical s1528-taylor"
SEARCHES = {
    "5G": "f1336-sector-above-6ghz f1336-sector-below-6ghz m2101",
    "NR": "f1336-sector-below-6ghz m2101",
    "4G": "f1336-sector-below-6ghz tr36814",
    "LTE": "f1336-sector-below-6ghz tr36814",
    "massive MIMO": "m2101",
    "Wi-Fi": "dipole f1336-low-gain f1336-omni",
    "WiFi": "dipole f1336-low-gain f1336-omni",
    "VSAT": "fcc-25-209 s1428 s1855 s465 s580",
    "microwave": LINKS,
    "backhaul": LINKS,
    "point-to-point": LINKS,
    "3G": "f1336-sector-below-6ghz",
    "non GSO spacecraft": LOW_ORBITS,
    "parabolic radar": "m1851-circular",
    "omni": "cosine-omni dipole f1336-collinear f1336-omni isotropic",
    "LEO": LOW_ORBITS,
    "NGSO": f"bo1443 ra1631 s1428 {LOW_ORBITS}",
    "radio telescopes": "ra1631 sa509",
    "DTH dish": "ap30-receiver bo1213 bo1443",
    "horn": "gaussian",
    "patch": "f1336-low-gain",
    "ESIM": "fcc-25-209",
    "LTE cell tower": "f1336-sector-below-6ghz tr36814",
    "HAPS": "f1891",
    "MSI": "file",
    "F.699": "f699",
    "1528": LOW_ORBITS,
    "geostationary spacecraft elliptical": "ap30b-satellite s672-elliptical",
}


@pytest.mark.parametrize("search", SEARCHES)
def test_everyday_words_find_only_suitable_patterns(search):
    assert (
        found(search) == found(search.upper()) == found(search.lower()) == SEARCHES[search].split()
    )


def test_every_pattern_has_keywords_that_find_it():
    for cls in BUILT_IN.values():
        keywords = Standing.of(cls).keywords
        assert keywords and all(matches_search(cls, word) for word in keywords), cls


def test_a_pattern_without_keywords_is_found_by_its_whole_docstring():
    class Horn(Older):
        """A horn.

        It has corrugations (rings).
        """

    assert matches_search(Horn, "corrugation (rings") and not matches_search(Horn, "dish")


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


@pytest.mark.parametrize("search", ["5G", "lte", "massive MIMO", "Wi-Fi", "parabolic"])
def test_the_command_and_python_search_alike(cli, search):
    assert listed(cli, search) == list(sidelobe.patterns(search)) == found(search) != []


def test_a_study_names_the_later_edition_of_a_nested_pattern(tmp_path):
    study = sidelobe.load(ROOT / "configs" / "fixed-links-into-satellite.yaml").to_dict()
    victim = next(each for each in study["stations"].values() if "receiver" in each)
    element = {"pattern": "s1528", "max_gain_dbi": 33, "beamwidth_deg": 4}
    victim["antenna"] = {"pattern": "linear-array", "elements": 2, "element": element}
    assumptions = quietly(sidelobe.run_study, study, output=tmp_path)["assumptions"]
    assert any("linear-array has a later edition: ITU-R S.1528-1" in each for each in assumptions)
    assert "Later edition: ITU-R S.1528-1" in (tmp_path / "report.html").read_text(encoding="utf-8")

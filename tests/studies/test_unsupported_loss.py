"""A pass does not rest on a loss that its model does not support, and says what it assumes."""

import math

import numpy as np
import pytest

import sidelobe
from scenes import BOLTZMANN, free_space_db, link, mast, p452, ring_study, transmitter, victim_of

pytestmark = pytest.mark.filterwarnings("ignore::sidelobe.ValidityWarning")

NOISE_DBW = 10 * math.log10(BOLTZMANN * 290 * 10e6)
CLUTTER = {"model": "p2108", "end": "transmitter", "location_percent": "random"}
INDOORS = {"model": "p2109", "end": "transmitter", "building": "traditional"}


class LongPathsOnly(sidelobe.PathModel):
    name = "long-paths-only"

    def outside_range(self, paths):
        return {"under 10 km long": paths.distance_m < 10e3}

    def loss_db(self, paths, generator):
        return np.full(paths.distance_m.shape, 250.0)


class PlainTime(sidelobe.PropagationModel):
    name = "plain-time"
    time_percent: float = sidelobe.parameter("Of the time.", minimum=0)

    def loss_db(self, paths, generator):
        return np.full(paths.distance_m.shape, 250.0)


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    monkeypatch.setattr("sidelobe_plugins.studies.simulation.mean_loss.DRAWS_FOR_MEAN", 2)


@pytest.fixture(scope="module")
def registry():
    registry = sidelobe.Registry()
    registry.register(LongPathsOnly)
    registry.register(PlainTime)
    return registry


def codes(found):
    return [reason["code"] for reason in found["diagnostics"]]


def one_link(propagation, latitude_deg=50.05, **criterion):
    study = link((latitude_deg, 6, 10), (50, 6, 10), propagation=propagation)
    study["stations"]["victim"]["receiver"].update(criterion)
    return study


def with_free_space_margin(study, margin_db, distance_m=5561.5):
    """Set the power so that free space would give this margin. The default is 0.05° at 50° N."""
    power_dbw = NOISE_DBW - 10 + float(free_space_db(distance_m, 3.5)) - margin_db
    study["stations"]["tx"]["transmitter"]["power_dbw"] = power_dbw
    return study


def remedied(study, found):
    (change,) = found["diagnostics"][-1]["suggestions"]
    values = {tuple(path): value for path, value in change["values"]}
    return victim_of(sidelobe.SuggestedChange(values).apply(study))


def test_sea_that_is_taken_as_inland_gives_no_pass_even_if_free_space_would(tmp_path):
    (tmp_path / "N54E006.hgt").write_bytes(bytes(2 * 1201**2))
    study = link((54.975, 6.5, 20), (54.025, 6.5, 20), {"path": str(tmp_path)}, propagation=p452(1))
    found = victim_of(with_free_space_margin(study, 1, 105_750))
    assert codes(found) == ["path-outside-model"]
    assert remedied(study, found)["verdict"] == "fail"
    assert victim_of(with_free_space_margin(study, 5, 105_750))["verdict"] == "pass"


@pytest.mark.parametrize(
    ("margin_db", "code"), [(0.1, "criterion-met"), (-0.1, "path-outside-model")]
)
def test_a_path_outside_a_models_range_is_judged_in_free_space(registry, margin_db, code):
    study = with_free_space_margin(one_link("long-paths-only"), margin_db)
    found = victim_of(study, registry=registry)
    assert codes(found) == [code]
    assert margin_db > 0 or "from 'tx'" in found["reasons"][0]


def test_a_populations_paths_outside_the_range_count_too(registry):
    study = ring_study(20, count=20)
    study["study"]["propagation"] = "long-paths-only"
    study["stations"]["victim"]["receiver"]["max_exceedance_percent"] = 50
    assert codes(victim_of(study, registry=registry)) == ["path-outside-model"]


def test_a_distance_ends_where_the_unsupported_loss_no_longer_matters(registry):
    study = with_free_space_margin(one_link("long-paths-only"), 0)
    found = sidelobe.find_distance(study, "tx", bearing_deg=0, max_km=20, registry=registry)
    assert found["distance_km"] == pytest.approx(5.5615, abs=0.05)


def test_clutter_that_is_counted_twice_gives_no_pass():
    study = one_link([p452("random", ground_cover_m=15)], max_exceedance_percent=20)
    study["study"]["trials"] = 100
    study["stations"]["tx"]["transmitter"]["power_dbw"] += victim_of(study)["margin_db"] + 3
    study["study"]["propagation"].append(CLUTTER)
    assert codes(victim_of(study)) == ["clutter-counted-twice"]


def test_a_weak_link_outside_a_models_frequencies_does_not_matter():
    study = with_free_space_margin(one_link(p452(20)), 10)
    study["stations"]["victim"]["receiver"]["acs_db"] = 50
    other = mast(50.9, 6, 10, transmitter=transmitter()) | {"frequency_ghz": 80}
    study["stations"]["other"] = other
    assert victim_of(study)["verdict"] == "pass"
    other["transmitter"]["power_dbw"] = 85
    found = victim_of(study)
    assert codes(found) == ["frequency-outside-model"]
    assert "from 'other'" in found["reasons"][0]


@pytest.mark.parametrize(
    ("propagation", "percent", "least_margin_db", "code"),
    [
        (["free-space", INDOORS], 20, 0, "fixed-location-percent"),
        (p452("random"), 0, 2.6 * math.log10(50 / 0.001), "rare-event-not-sampled"),
        (p452(20), 0, 2.6 * math.log10(50 / 0.001), "fixed-time-percent"),
    ],
)
def test_a_limit_that_holds_at_the_least_loss_passes(propagation, percent, least_margin_db, code):
    study = one_link(propagation, max_exceedance_percent=percent)
    assert victim_of(with_free_space_margin(study, least_margin_db + 0.1))["verdict"] == "pass"
    assert codes(victim_of(with_free_space_margin(study, least_margin_db - 0.1))) == [code]


def test_a_limit_with_no_percentage_is_for_the_fixed_time_unless_it_plainly_means_never():
    study = with_free_space_margin(one_link(p452(20)), 5)
    assert "holds for all but 20 % of the time" in victim_of(study)["reasons"][0]
    assert sidelobe.run_study(sidelobe.run_study(study)["config"])["verdict"] == "pass"
    assert sidelobe.run_study(sidelobe.load(study).to_dict())["verdict"] == "pass"
    section = study["stations"]["victim"]["receiver"]
    section["criteria"] = [{"max_i_over_n_db": -10, "max_exceedance_percent": 20}]
    found = victim_of(study)
    assert codes(found) == ["fixed-time-percent", "criterion-met"]
    found["diagnostics"].pop()
    assert remedied(study, found)["verdict"] == "pass"


def test_a_plain_models_time_percent_counts(registry):
    study = one_link({"model": "plain-time", "time_percent": 50}, max_exceedance_percent=0.1)
    assert codes(victim_of(study, registry=registry)) == ["fixed-time-percent"]


@pytest.mark.parametrize(
    ("acs_db", "aclr_db", "words"),
    [(70, None, ["'tx'", "aclr_db"]), (None, 70, ["'victim'", "acs_db"]), (70, 70, [])],
)
def test_a_pass_names_the_end_that_is_taken_as_ideal(acs_db, aclr_db, words):
    study = one_link("free-space", **({"acs_db": acs_db} if acs_db else {}))
    study["stations"]["tx"]["frequency_ghz"] = 3.51
    study["stations"]["tx"]["transmitter"].update({"aclr_db": aclr_db} if aclr_db else {})
    found = victim_of(study)
    assert found["verdict"] == "pass"
    reason = found["reasons"][0]
    assert [word for word in ("'tx'", "'victim'", "aclr_db", "acs_db") if word in reason] == words


def test_a_level_just_over_the_limit_is_shown_to_differ_from_it():
    study = link((0, 0, 1010), (0, 0, 10))
    assert (
        "I/N is -9.998 dB" in victim_of(with_free_space_margin(study, -0.002, 1000))["reasons"][0]
    )

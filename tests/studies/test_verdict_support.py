"""A verdict claims no more than the models, the trials and the inputs support."""

import json
import math

import numpy as np
import pytest

import sidelobe
from scenes import (
    BOLTZMANN,
    free_space_db,
    link,
    mast,
    p452,
    receiver,
    ring_study,
    transmitter,
    victim_of,
    write_tiles,
)
from sidelobe.stationfile import Location
from sidelobe_plugins.studies.extensions import StudiesExtension
from support import close, quietly

FREE_SPACE = {"model": "free-space"}
CLUTTER = {"model": "p2108", "end": "transmitter"}
INDOORS = {"model": "p2109", "end": "transmitter", "building": "thermally-efficient"}
NOISE_DBW = 10 * math.log10(BOLTZMANN * 290 * 10e6)


@pytest.fixture(autouse=True)
def few_draws(monkeypatch):
    """A link's mean is slow, and only ranks the contributors."""
    monkeypatch.setattr("sidelobe_plugins.studies.simulation.static_links.DRAWS_FOR_MEAN", 2)


def limited(study, *criteria):
    """Give the victim these pairs of a limit on I/N and a percentage."""
    section = study["stations"]["victim"]["receiver"]
    del section["max_i_over_n_db"]
    section["criteria"] = [
        {"max_i_over_n_db": limit_db, "max_exceedance_percent": percent}
        for limit_db, percent in criteria
    ]
    return study


def far_link(*criteria, **study):
    return limited(link((50.9, 6, 30), (50, 6, 10), **study), *criteria)


def codes(found):
    return [reason["code"] for reason in found["diagnostics"]]


def with_remedy(study, reason, number=0):
    """Apply a suggestion of the summary, after it has been through JSON."""
    change = json.loads(json.dumps(reason))["suggestions"][number]
    values = {tuple(path): value for path, value in change["values"]}
    return sidelobe.SuggestedChange(values).apply(study)


def registry_with(model):
    registry = sidelobe.Registry()
    registry.register(model)
    return registry


def test_the_margin_is_in_the_summary_the_table_and_the_report(cli, write, tmp_path):
    study = limited(link((0, 0, 1010), (0, 0, 10)), (40, 0), (20, 20))
    level_db = -free_space_db(1000, 3.5) - NOISE_DBW
    result = cli("run -o", tmp_path / "out", write(json.dumps(study)))
    summary = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    found = summary["victims"]["victim"]
    close([each["margin_db"] for each in found["criteria"]], [40 - level_db, 20 - level_db], 1e-6)
    assert (found["margin_db"], summary["verdict"]) == (found["criteria"][1]["margin_db"], "fail")
    assert f"{20 - level_db:.2f}" in result.out
    assert f"{40 - level_db:.2f}" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def indoor_devices():
    study = ring_study(
        100,
        ring={"center": "victim", "inner_radius_km": 1, "outer_radius_km": 5},
        count=500,
        height_above_ground_m=1.5,
        frequency_ghz=6.5,
        transmitter={"power_dbw": 12, "bandwidth_mhz": 40},
    )
    del study["populations"]["crowd"]["height_m"]
    radio = {"bandwidth_mhz": 40, "noise_figure_db": 4, "max_i_over_n_db": -10}
    study["stations"]["victim"] = mast(50, 6, 40, frequency_ghz=6.5, receiver=radio)
    study["study"]["propagation"] = [FREE_SPACE, CLUTTER, INDOORS]
    return limited(study, (-10, 20))


def test_a_sum_of_medians_supports_no_pass():
    study = indoor_devices()
    found = victim_of(study)
    close(found["i_over_n_db"]["mean"], -19.4, 0.2)
    assert (found["verdict"], codes(found)) == ("inconclusive", ["fixed-location-percent"])
    drawn = victim_of(with_remedy(study, found["diagnostics"][0]))
    close(drawn["i_over_n_db"]["mean"], -5.0, 0.7)
    assert drawn["verdict"] == "fail"


@pytest.mark.parametrize(
    ("location_percent", "percent", "limit_db", "verdict"),
    [
        (10, 20, 10, "pass"),
        (50, 20, 10, "inconclusive"),
        (10, 0, 10, "inconclusive"),
        (50, 20, -50, "fail"),
        (10, 20, -50, "inconclusive"),
        (10, 0, -50, "fail"),
    ],
)
def test_one_path_at_a_fixed_percentage_of_locations(location_percent, percent, limit_db, verdict):
    models = [FREE_SPACE, CLUTTER | {"location_percent": location_percent}]
    study = limited(link((50.05, 6, 2), (50, 6, 40), propagation=models), (limit_db, percent))
    assert victim_of(study)["verdict"] == verdict


def test_a_median_that_reaches_no_victim_changes_nothing():
    study = limited(link((50.05, 6, 2), (50, 6, 40)), (50, 20))
    study["stations"]["other"] = mast(
        50.1, 6, 2, frequency_ghz=9, transmitter=transmitter(), propagation=[FREE_SPACE, CLUTTER]
    )
    assert victim_of(study)["verdict"] == "pass"


def test_a_loss_for_rare_times_does_not_fail_a_long_term_criterion():
    study = far_link((-10, 20), (25, 0.05), propagation=p452(0.05))
    found = quietly(victim_of, study)
    assert found["criteria"][0]["margin_db"] < 0
    assert [each["verdict"] for each in found["criteria"]] == ["inconclusive", "pass"]
    (_,) = found["diagnostics"][0]["suggestions"]  # no fixed percentage suits both criteria
    assert quietly(victim_of, with_remedy(study, found["diagnostics"][0]))["verdict"] == "pass"


@pytest.mark.parametrize(("criterion", "mended"), [((60, 0.0003), 0.001), ((-200, 80), 50)])
def test_a_percentage_outside_the_models_range(criterion, mended):
    found = quietly(victim_of, far_link(criterion, propagation=p452("random"), trials=50))
    assert found["verdict"] == "inconclusive" and "percent-outside-model" in codes(found)
    study = far_link((criterion[0], mended), propagation=p452(mended))
    assert quietly(victim_of, study)["verdict"] != "inconclusive"


def satellites(limit_db, step_s=10):
    """A dish under a shell whose satellites give -16 - 10 log(4π·1200 km²) = -148.6 in line."""
    study = link((0, 0, 1), (30, 0, 2))
    del study["stations"]["tx"]
    dish = study["stations"]["victim"]
    dish |= {"frequency_ghz": 11.7, "antenna": {"pattern": "f699", "max_gain_dbi": 24}}
    dish["pointing"] = {"elevation_deg": 90}
    dish["receiver"] = {"bandwidth_mhz": 36, "noise_temperature_k": 150}
    dish["receiver"] |= {"reference_bandwidth_khz": 40, "max_epfd_dbw_m2": limit_db}
    shell = {"satellites": 24, "planes": 24, "inclination_deg": 52, "altitude_km": 1200}
    shell["phasing"] = 1
    study["constellations"] = {
        "leo": {
            "walker": shell,
            "frequency_ghz": 11.7,
            "antenna": "isotropic",
            "transmitter": {"power_dbw": -16, "bandwidth_mhz": 0.04},
        }
    }
    study["study"]["time"] = {"start": "2030-01-01T00:00Z", "duration_s": 6600, "step_s": step_s}
    return study


def test_a_finite_run_is_bounded_by_the_in_line_level():
    found = victim_of(satellites(-149))
    assert found["passed"] and codes(found) == ["rare-event-not-sampled"]
    assert victim_of(satellites(-125))["verdict"] == "pass"


def test_a_finer_step_adds_no_confidence():
    intervals = [
        victim_of(satellites(-125, step_s))["exceedance"]["confidence_interval"]
        for step_s in (10, 5)
    ]
    close(*intervals, 1e-9)


@pytest.mark.parametrize(("limit_db", "verdict"), [(-0.5, "inconclusive"), (6, "pass")])
def test_a_site_could_stand_at_the_inner_edge_of_its_ring(limit_db, verdict):
    at_edge_db = -free_space_db(2000, 3.5) - NOISE_DBW
    study = limited(ring_study(10, count=1), (at_edge_db + limit_db, 0))
    assert victim_of(study)["verdict"] == verdict


def test_stations_that_no_trial_had_on_add_to_a_constant_population():
    grid = {"center": {"latitude_deg": 0, "longitude_deg": 0}, "site_distance_m": 1, "rings": 0}
    study = link((0, 0, 1010), (0, 0, 10), trials=20)
    study["stations"]["tx"]["transmitter"]["activity"] = 1e-9
    crowd = ring_study(1, hex=grid, height_m=1010, pointing={"azimuth_deg": 0})["populations"]
    del crowd["crowd"]["ring"], crowd["crowd"]["count"]
    study["populations"] = crowd
    each_db = -free_space_db(1000, 3.5) - NOISE_DBW
    found = victim_of(limited(study, (each_db + 2.9, 0), (each_db + 3.1, 0)))
    assert [each["verdict"] for each in found["criteria"]] == ["inconclusive", "pass"]


def short_run():
    study = satellites(-125)
    study["study"]["time"]["duration_s"] = 600
    return study


def rare_percentage_in_time():
    study = satellites(-125)
    study["stations"]["victim"]["receiver"]["max_exceedance_percent"] = 0.5
    return study


@pytest.mark.parametrize(
    ("study", "code"),
    [
        (far_link((-10, 0)), "blocked-paths"),
        (far_link((0, 1), propagation=p452(20)), "fixed-time-percent"),
        (far_link((-40, 20), propagation=p452(1)), "fixed-time-percent"),
        (far_link((60, 1), propagation=p452("random"), trials=50), "too-few-trials"),
        (far_link((0, 0), propagation=p452("random"), trials=50), "rare-event-not-sampled"),
        (satellites(-149), "rare-event-not-sampled"),
        (satellites(-125, step_s=200), "step-too-coarse"),
        (short_run(), "run-too-short"),
        (rare_percentage_in_time(), "too-few-trials"),
    ],
)
def test_every_suggested_change_settles_the_verdict(study, code):
    found = quietly(victim_of, study)
    (reason,) = [each for each in found["diagnostics"] if each["code"] != "criterion-met"]
    assert reason["code"] == code and reason["suggestions"]
    for number in range(len(reason["suggestions"])):
        assert quietly(victim_of, with_remedy(study, reason, number))["verdict"] != "inconclusive"


@pytest.mark.parametrize("seed", range(6))
def test_drawn_percentages_never_reverse_a_verdict(seed):
    generator = np.random.default_rng(seed)
    time_percent, location_percent = generator.choice([1, 5, 20, 50], 2).tolist()
    percents = [2, 10, 30, 50]

    def verdicts(time, location, limit_db):
        models = [p452(time), CLUTTER | {"location_percent": location}]
        criteria = [(limit_db + step, percent) for step in (-1, 1) for percent in percents]
        found = quietly(victim_of, far_link(*criteria, propagation=models, trials=1000))
        return found["i_over_n_db"]["max"], [each["verdict"] for each in found["criteria"]]

    level_db, _ = verdicts(time_percent, location_percent, 0)
    _, fixed = verdicts(time_percent, location_percent, level_db)
    _, drawn = verdicts("random", "random", level_db)
    assert not any({*pair} == {"pass", "fail"} for pair in zip(fixed, drawn, strict=True))


class Measured(sidelobe.PropagationModel):
    name = "measured"
    validity = sidelobe.LossValidity(frequency_range_ghz=(3.5, 3.5))

    def loss_db(self, paths, generator):
        return np.full(paths.distance_m.shape, 200.0)


class OwnValidity(Measured):
    """A plugin that was written before `LossValidity`, and has a parameter of that name."""

    name = "own-validity"
    validity: float = sidelobe.parameter("Anything.", default=3.0)


class Median(Measured):
    name = "median"
    validity = sidelobe.LossValidity(time_percent=50)


@pytest.mark.parametrize(
    ("model", "victim_ghz", "code"),
    [
        (Measured, 3.502, "criterion-met"),
        (Measured, 1.413, "frequency-outside-model"),
        (OwnValidity, 1.413, "criterion-met"),
        (Median, 3.5, "fixed-time-percent"),
    ],
)
def test_a_plugins_model_states_what_it_holds_for(model, victim_ghz, code):
    study = limited(link((50.05, 6, 20), (50, 6, 20), propagation=model.name), (-10, 20))
    study["stations"]["tx"]["transmitter"].update(power_dbw=20, aclr_db=45)
    study["stations"]["victim"]["frequency_ghz"] = victim_ghz
    assert codes(quietly(victim_of, study, registry=registry_with(model))) == [code]


@pytest.mark.parametrize(
    "fields",
    [
        {"time_percent": 120},
        {"location_percent": "median"},
        {"frequency_range_ghz": 3.5},
        {"time_range_percent": (50, 1)},
    ],
)
def test_a_wrong_statement_is_refused(fields):
    with pytest.raises(sidelobe.PluginError, match=next(iter(fields))):
        sidelobe.LossValidity(**fields)


def test_a_skipped_receiver_is_no_pass(cli, write):
    study = link((45, 5, 30), (45.1, 5, 10))
    study["stations"]["tx"]["transmitter"]["power_dbw"] = -60
    defaults = mast(45.008, 5, 10, receiver=receiver())
    path = write("pointing.elevation_deg\n0.1\n######\n", "receivers.csv")
    study["tables"] = {"earth": {"path": str(path), "defaults": defaults, "bad_rows": "skip"}}
    assert quietly(sidelobe.run_study, study)["verdict"] == "inconclusive"
    assert quietly(cli, "run -o out --strict", write(json.dumps(study))).code == 1
    path.write_text("pointing.elevation_deg\n0.1\n-12.5\n", encoding="utf-8")
    assert sidelobe.run_study(study)["verdict"] == "pass"


def test_a_guess_counts_even_if_its_warning_is_not_shown(monkeypatch):
    build = StudiesExtension.build

    def build_with_warnings(self):
        for number in range(30):
            self.file.log.warn(Location(), f"harmless {number}")
        if self.file.document["study"].get("seed") == 2:
            self.file.log.warn(Location(), "a guess; state it", code="input-guessed")
        return build(self)

    monkeypatch.setattr(StudiesExtension, "build", build_with_warnings)
    study = limited(link((50.05, 6, 20), (50, 6, 20)), (60, 0))
    study["study"]["sweep"] = {"field": "study.seed", "values": [1, 2]}
    summary = quietly(sidelobe.run_study, study)
    cases = [summary, *summary["sweep"]["cases"]]
    verdicts = [case["victims"]["victim"]["verdict"] for case in cases]
    assert (verdicts, summary["verdict"]) == (["pass", "pass", "inconclusive"], "inconclusive")
    assert cases[2]["victims"]["victim"]["reasons"][-1] == "a guess; state it"


def test_every_command_tells_of_terrain_that_was_left_out(tmp_path, monkeypatch):
    terrain = write_tiles(tmp_path / "dem", [(50, 6)]) | {"step_m": 500}
    study = limited(link((50.55, 6.5, 20), (50.5, 6.5, 20), terrain, propagation=p452()), (90, 20))
    config = sidelobe.load(study)
    store_type = type(config.extension("studies").scenario.terrain.store)
    warning = sidelobe.Diagnostic("input-left-out", "a file is not read; remove it")
    monkeypatch.setattr(store_type, "warnings", [warning])
    results = []
    for command in (
        lambda: sidelobe.run_study(config),
        lambda: sidelobe.find_distance(config, "tx", bearing_deg=0, max_km=5, step_km=1),
        lambda: sidelobe.map_zone(config, "tx", radius_km=5, points=4),
        lambda: sidelobe.explain_path(config, "tx", "victim"),
    ):
        with pytest.warns(sidelobe.ValidityWarning) as caught:
            results.append(command())
        assert warning in [each for found in caught for each in found.message.diagnostics]
    assert results[0]["verdict"] == results[1]["verdict"] == "inconclusive"
    assert results[2]["verdicts"]["inconclusive"] == 16

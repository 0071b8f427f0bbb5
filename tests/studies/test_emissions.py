"""Densities, field strengths, duty cycles and spurious levels, against separate calculations.

A single link is checked against its budget. Every other kind of transmitter is checked against the
same study with a total power that was converted here.
"""

import copy
import math
import pickle

import numpy as np
import pytest

import sidelobe
from oracles import point, total_db
from scenes import free_space_db, link, mast, receiver, ring_study, sky_study, victim_of
from support import close, quietly, silently

TX, VICTIM = (50.1, 6.5, 300), (50.2, 6.5, 300)
DISTANCE_M = np.linalg.norm(point(*TX) - point(*VICTIM))
FIELD = {"dbuv_m": 37, "distance_m": 30, "bandwidth_khz": 120}
# E² = 29.98·EIRP/d², where 29.98 Ω is the impedance of free space over 4π.
FIELD_EIRP_DBW = 10 * math.log10((10 ** (37 / 20) * 1e-6 * 30) ** 2 / 29.9792458)
FIELD_IN_10_MHZ_DBW = FIELD_EIRP_DBW + 10 * math.log10(10 / 0.12)
DISH = {"pattern": "f699", "max_gain_dbi": 30}
ARRAY = {"pattern": "m2101", "rows": 2, "columns": 2}
SPURIOUS = {"power_dbw": 0, "spurious_dbw_per_mhz": -43}


def one_link(sends, offset_mhz=0, **hears):
    """Return a study of a 10 MHz transmitter whose 30 dBi dish faces an isotropic victim."""
    study = link(TX, VICTIM)
    study["stations"]["tx"] |= {
        "antenna": DISH,
        "pointing": {"toward": "victim"},
        "transmitter": {"bandwidth_mhz": 10} | sends,
    }
    study["stations"]["victim"] |= {
        "frequency_ghz": 3.5 + offset_mhz / 1e3,
        "receiver": receiver(**hears),
    }
    return study


def level_dbw(study):
    return quietly(victim_of, study, workers=1)["interference_dbw"]["mean"]


def received_dbw(eirp_dbw, offset_mhz=0):
    return eirp_dbw - free_space_db(DISTANCE_M, 3.5 + offset_mhz / 1e3)


def errors_of(study):
    with pytest.raises(sidelobe.ConfigError) as caught:
        sidelobe.load(study)
    return caught.value.diagnostics


@pytest.mark.parametrize(
    ("sends", "eirp_dbw"),
    [
        ({"power_dbw_per_mhz": -7}, -7 + 10 - 2 + 30),
        ({"eirp_dbw_per_mhz": -7}, -7 + 10),
        ({"eirp_dbw_per_mhz": -7, "bandwidth_mhz": 0.1}, -7 - 10),
        ({"field_strength": FIELD}, FIELD_IN_10_MHZ_DBW),
        ({"field_strength": FIELD, "bandwidth_mhz": 0.01}, FIELD_EIRP_DBW),
        ({"power_dbw": 0, "duty_cycle": 0.01}, -20 - 2 + 30),
    ],
)
def test_the_power_of_one_link(sends, eirp_dbw):
    close(level_dbw(one_link(sends | {"feeder_loss_db": 2})), received_dbw(eirp_dbw), 1e-4)


@pytest.mark.parametrize(
    ("offset_mhz", "sends", "hears", "eirps_dbw"),
    [
        (10, {}, {}, [-33 + 30]),
        (5000, {"power_dbw": 40, "feeder_loss_db": 3}, {}, [-33 - 3 + 30]),
        (-100, {"duty_cycle": 0.1, "out_of_band_antenna": "isotropic"}, {}, [-33 - 10]),
        (20, {"aclr_db": 20}, {}, [-20 + 30]),
        (30, {"aclr_db": 20}, {}, [-33 + 30]),
        (25, {"aclr_db": 30}, {}, [-30 - 3.0103 + 30, -33 - 3.0103 + 30]),
        (30, {"emission_mask": [[5, -10], [25, -20]]}, {"bandwidth_mhz": 1}, [-43 + 30]),
    ],
)
def test_a_spurious_level_on_one_link(offset_mhz, sends, hears, eirps_dbw):
    expected_dbw = received_dbw(total_db(eirps_dbw), offset_mhz)
    close(level_dbw(one_link(SPURIOUS | sends, offset_mhz, **hears)), expected_dbw, 1e-4)


def test_selectivity_takes_in_the_spurious_level_and_the_carrier():
    spurious_dbw = received_dbw(-33 + 30 + 10 * math.log10(1 + 2 * (10**-0.3 - 1e-6)), 200)
    expected_dbw = total_db([spurious_dbw, received_dbw(-60 + 30)])
    close(level_dbw(one_link(SPURIOUS, 200, acs_db=[3, 60])), expected_dbw, 1e-4)


@pytest.mark.exhaustive
@pytest.mark.parametrize("seed", range(20))
def test_any_bands_agree_with_a_sum_over_frequency(seed):
    generator = np.random.default_rng(seed)
    offset_mhz, width_mhz = generator.uniform(-35, 35), generator.uniform(1, 40)
    sends = {"power_dbw": 0, "spurious_dbw_per_mhz": -25} | ({"aclr_db": 45} if seed % 2 else {})
    frequency_mhz = offset_mhz + width_mhz * (np.arange(-50_000, 50_000) + 0.5) / 100_000
    is_in_band = np.abs(frequency_mhz) < 5
    is_masked = (np.abs(frequency_mhz) < 25) & ("aclr_db" in sends)
    density_dbw = np.select([is_in_band, is_masked], [-10, -55], -25)
    levels_dbw = received_dbw(density_dbw + 30, np.where(is_in_band, 0, offset_mhz))
    expected_dbw = total_db(levels_dbw) + 10 * math.log10(width_mhz / 100_000)
    close(level_dbw(one_link(sends, offset_mhz, bandwidth_mhz=width_mhz)), expected_dbw, 0.01)


def test_the_epfd_has_the_mean_spurious_level_in_its_reference_bandwidth():
    study = one_link(SPURIOUS | {"duty_cycle": 0.5}, 100, reference_bandwidth_khz=40)
    eirp_w = 10 ** ((-43 + 30) / 10) * 0.04 * 0.5
    expected = 10 * math.log10(eirp_w / (4 * math.pi * DISTANCE_M**2))
    close(quietly(victim_of, study)["epfd_dbw_m2"]["mean"], expected, 1e-4)


# Every kind of transmitter


def population(sends, **more):
    return ring_study(3, count=4, sectors=2, transmitter=sends, **more)


def network(sends):
    return population(sends, antenna=ARRAY, users={"per_sector": 3, "max_distance_m": 200})


def uplink(sends, **users):
    study = population(None, users={"per_sector": 2, "max_distance_m": 200} | users)
    crowd = study["populations"]["crowd"]
    del crowd["transmitter"]
    crowd["users"]["transmitter"] = sends
    return study


def station_with_users(sends):
    study = link(TX, VICTIM, trials=3)
    users = {"per_sector": 3, "max_distance_m": 200}
    study["stations"]["tx"] |= {"antenna": ARRAY, "users": users, "transmitter": sends}
    return study


def constellation(sends):
    walker = {"satellites": 8, "planes": 2, "phasing": 1, "inclination_deg": 50}
    study = sky_study((0, 0), 180, 60, walker=walker | {"altitude_km": 20_000}, transmitter=sends)
    study["stations"]["victim"]["frequency_ghz"] = 3.5
    study["constellations"]["leo"]["frequency_ghz"] = 3.5
    return study


def in_orbit(name, sends):
    study = link(TX, VICTIM, earth_blockage=False)
    study["study"]["time"] = {"start": "2030-01-01T00:00:00Z", "duration_s": 180, "step_s": 60}
    study["stations"]["tx"]["transmitter"] = sends
    del study["stations"][name]["position"]
    study["stations"][name]["orbit"] = {"altitude_km": 800, "inclination_deg": 60}
    return study


KINDS = {
    "population": population,
    "network": network,
    "uplink": uplink,
    "station with users": station_with_users,
    "constellation": constellation,
    "station in orbit": lambda sends: in_orbit("tx", sends),
    "victim in orbit": lambda sends: in_orbit("victim", sends),
}
BAND = {"bandwidth_mhz": 10, "feeder_loss_db": 2}


def moved_off_channel(study):
    """Move every transmitter 1 GHz down, and leave the victim at 3.5 GHz."""
    for section in ("stations", "populations", "constellations"):
        for name, entry in study.get(section, {}).items():
            entry["frequency_ghz"] = 3.5 if name == "victim" else 2.5
    return study


@pytest.mark.parametrize("build", KINDS.values(), ids=list(KINDS))
def test_every_kind_of_transmitter(build):
    by_power, by_eirp = (level_dbw(build(BAND | {key: 0})) for key in ("power_dbw", "eirp_dbw"))
    pulsed_density = {"power_dbw_per_mhz": -7, "duty_cycle": 0.1}
    close(level_dbw(build(BAND | pulsed_density)), by_power - 7 + 10 - 10)
    close(level_dbw(build(BAND | {"field_strength": FIELD})), by_eirp + FIELD_IN_10_MHZ_DBW, 1e-6)
    spurious = {"eirp_dbw_per_mhz": 17, "spurious_dbw_per_mhz": -43, "duty_cycle": 0.1}
    close(level_dbw(moved_off_channel(build(BAND | spurious))), by_power - 43 + 10 - 10, 1e-6)


@pytest.mark.parametrize(
    "spread",
    [
        lambda add: {"uniform": [add - 5, add + 5]},
        lambda add: {"choice": [add, add + 9], "weights": [3, 1]},
        lambda add: {"normal": {"mean": add, "std": 6, "max": add + 2}},
    ],
)
def test_a_random_level_draws_the_same_numbers_in_every_form(spread):
    band = BAND | {"extra_loss_db": {"uniform": [0, 9]}}
    expected_dbw = level_dbw(population(band | {"eirp_dbw": spread(0)}))
    close(level_dbw(population(band | {"eirp_dbw_per_mhz": spread(-10)})), expected_dbw)
    field = FIELD | {"dbuv_m": spread(37 - FIELD_IN_10_MHZ_DBW)}
    close(level_dbw(population(band | {"field_strength": field})), expected_dbw, 1e-6)


def test_a_spurious_level_does_not_follow_a_random_or_a_controlled_power():
    spurious = BAND | {"power_dbw": {"uniform": [-30, 30]}, "spurious_dbw_per_mhz": -43}
    total = BAND | {"power_dbw": -33}
    close(level_dbw(moved_off_channel(population(spurious))), level_dbw(population(total)))
    control = {"p0_dbw": -150, "resource_blocks": 10, "alpha": 1}
    controlled = moved_off_channel(uplink(spurious, power_control=control))
    close(level_dbw(controlled), level_dbw(uplink(total)))


def test_a_spurious_level_and_a_duty_cycle_may_be_random():
    levels = {"choice": [-43, -20], "weights": [1, 0]}
    sends = SPURIOUS | {"spurious_dbw_per_mhz": levels, "duty_cycle": {"uniform": [0.1, 0.1]}}
    expected_dbw = level_dbw(population(BAND | {"power_dbw": -43}))
    close(level_dbw(moved_off_channel(population(BAND | sends))), expected_dbw)


def test_the_duty_cycle_scales_the_power_after_power_control():
    control = {"p0_dbw": -150, "resource_blocks": 10, "alpha": 1}
    full, pulsed = (
        level_dbw(uplink(BAND | {"power_dbw": 0, "duty_cycle": duty}, power_control=control))
        for duty in (1, 0.1)
    )
    close(pulsed, full - 10)


def test_a_duty_cycle_of_zero_sends_nothing():
    study = one_link(SPURIOUS | {"duty_cycle": 0}, 5)
    assert level_dbw(study) is None
    assert sidelobe.explain_path(study, "tx", "victim").lines["interference_dbw"] is None


def test_the_wanted_signal_is_its_power_while_on_without_spurious_emission():
    sends = {"power_dbw_per_mhz": -10, "duty_cycle": 0.1, "spurious_dbw_per_mhz": -10}
    study = one_link(sends, wanted="tx", bandwidth_mhz=20)
    study["stations"]["other"] = mast(*TX, transmitter={"power_dbw": 0, "bandwidth_mhz": 10})
    close(quietly(victim_of, study)["c_over_i_db"]["min"], 30, 1e-6)
    budget = quietly(sidelobe.explain_path, study, "tx", "victim")
    close(budget.lines["carrier_dbw"], received_dbw(30), 1e-4)
    assert idle_keys(study) == {"duty_cycle", "spurious_dbw_per_mhz"}


# Commands, reports and verdicts


def test_the_lines_of_a_path_add_up():
    study = one_link(SPURIOUS | {"power_dbw": 7, "duty_cycle": 0.01}, 100)
    budget = silently(sidelobe.explain_path, study, "tx", "victim")
    lines = budget.lines
    close([lines["power_dbw"], lines["duty_cycle_db"], lines["band_share_db"]], [7, -20, -40])
    close(lines["interference_dbw"], received_dbw(-33 - 20 + 30, 100), 1e-4)
    assert any("100 % of band_share_db is the spurious level" in note for note in budget.notes)


@pytest.mark.exhaustive
def test_a_separation_distance_from_a_spurious_level():
    study = one_link(SPURIOUS | {"duty_cycle": 0.1, "out_of_band_antenna": "isotropic"}, 100)
    limit_dbw = 10 * math.log10(1.380649e-23 * 290 * 1e7) - 10
    expected_km = 10 ** ((-43 - limit_dbw - free_space_db(1e3, 3.6)) / 20)
    found = quietly(sidelobe.find_distance, study, "tx", bearing_deg=0, max_km=5)
    close(found["distance_km"], expected_km, 0.005)


def test_a_sweep_of_a_field_strength_survives_a_pickle():
    study = one_link({"field_strength": FIELD, "spurious_dbw_per_mhz": -300})
    field = "stations.tx.transmitter.field_strength.dbuv_m"
    study["study"]["sweep"] = {"field": field, "values": [30, "47 dBuV/m"]}
    config = pickle.loads(pickle.dumps(quietly(sidelobe.load, study)))
    cases = quietly(sidelobe.run_study, config, workers=1)["sweep"]["cases"]
    levels_dbw = [case["victims"]["victim"]["interference_dbw"]["mean"] for case in cases]
    close(levels_dbw, received_dbw(FIELD_IN_10_MHZ_DBW + np.array([-7, 10])), 1e-4)


def test_a_spurious_level_states_the_leakage_of_a_neighbour():
    without = quietly(sidelobe.run_study, one_link({"power_dbw": 0}, 10))
    assert without["victims"]["victim"]["verdict"] == "inconclusive"
    sends = {"field_strength": FIELD, "spurious_dbw_per_mhz": -90, "duty_cycle": 0.5}
    summary = quietly(sidelobe.run_study, one_link(sends, 10))
    victim = summary["victims"]["victim"]
    assert victim["verdict"] == "pass" and "so give its acs_db" in str(victim)
    text = " ".join(summary["assumptions"])
    assert all(words in text for words in ("A field strength", "duty cycle", "only that level"))
    assert "sends nothing outside its band" not in text


@pytest.mark.parametrize("is_group", [False, True])
@pytest.mark.parametrize(("level", "could_break"), [(5, False), (20, True)])
def test_the_verdict_bounds_a_mean_spurious_level(is_group, level, could_break):
    """Straight overhead, at 800 km, an EIRP of 17 dBW would reach the limit."""
    sends = {"power_dbw": -99, "spurious_dbw_per_mhz": level, "duty_cycle": 0.1}
    study = moved_off_channel(in_orbit("victim", sends | {"bandwidth_mhz": 10}))
    if is_group:
        study["stations"]["tx"]["users"] = {"max_distance_m": 200}
    assert ("never exceeded" in quietly(victim_of, study)["reasons"][0]) == could_break


def idle_keys(study):
    warnings = quietly(sidelobe.load, study).warnings
    return {warning.path[-1] for warning in warnings if warning.code == "no-effect"}


@pytest.mark.parametrize(
    ("offset_mhz", "sends", "idle"),
    [
        (0, SPURIOUS, {"spurious_dbw_per_mhz"}),
        (20, SPURIOUS | {"aclr_db": [30, 45], "duty_cycle": 0.5}, {"spurious_dbw_per_mhz"}),
        (25, SPURIOUS | {"aclr_db": [30, 45]}, set()),
        (25, SPURIOUS | {"aclr_db": [30, 45, 60]}, {"aclr_db"}),
        (30, SPURIOUS | {"aclr_db": 30, "out_of_band_antenna": "isotropic"}, {"aclr_db"}),
        (0, {"power_dbw_per_mhz": 0, "feeder_loss_db": 1}, set()),
        (0, {"field_strength": FIELD, "feeder_loss_db": 1}, {"feeder_loss_db"}),
        (30, {"eirp_dbw": 0, "spurious_dbw_per_mhz": -43, "feeder_loss_db": 1}, set()),
    ],
)
def test_keys_with_no_effect(offset_mhz, sends, idle):
    assert idle_keys(one_link(sends, offset_mhz)) == idle


# Mistakes and units


@pytest.mark.parametrize("build", [one_link, population])
@pytest.mark.parametrize(
    ("sends", "code"),
    [
        ({"power_dbw": 0, "power_dbw_per_mhz": 0}, "conflicting-keys"),
        ({"eirp_dbw_per_mhz": 0, "field_strength": FIELD}, "conflicting-keys"),
        ({"spurious_dbw_per_mhz": -43}, "missing-key"),
        ({"field_strength": {"dbuv_m": 37, "distance_m": 30}}, "missing-key"),
        ({"power_dbw": 0, "duty_cycle": 10}, "out-of-range"),
        ({"power_dbw_per_mhz": "3 MHz"}, "wrong-unit"),
        ({"field_strength": FIELD | {"dbuv_m": "37 m"}}, "wrong-unit"),
    ],
)
def test_mistakes(build, sends, code):
    assert [error.code for error in errors_of(build({"bandwidth_mhz": 10} | sends))] == [code]


DENSITIES = {
    "-13 dBm/MHz": -43,
    "-100 dBW/Hz": -40,
    "-100 dB(W/Hz)": -40,
    "-36 dBm/100 kHz": -56,
    "-36 dBm per kHz": -36,
    "100 W/MHz": 20,
    "1 mW/10kHz": -10,
}


@pytest.mark.parametrize(
    ("key", "typed", "converted"),
    [
        *(("power_dbw_per_mhz", typed, converted) for typed, converted in DENSITIES.items()),
        ("power_dbw", "43 dBm", 13),
        ("power_dbw", "100 W", 20),
        ("power_dbw", "1 mW", -30),
        ("power_dbw", "1 MW", 60),
        ("eirp_dbw", "10 kW", 40),
        ("power_dbw", "0 W", None),
        ("power_dbw", "-13 dBm/MHz", None),
        ("power_dbw_per_mhz", "-13 dBm", None),
    ],
)
def test_a_power_in_another_unit_gets_its_converted_value(key, typed, converted):
    study = one_link({key: typed})
    (error,) = errors_of(study)
    assert error.code == "wrong-unit"
    if converted is None:
        assert not error.suggestions
    else:
        assert error.message.endswith(f"write {converted}")
        close(error.suggestions[0].apply(study)["stations"]["tx"]["transmitter"][key], converted)


@pytest.mark.parametrize(
    ("key", "value", "advice"),
    [
        ("power_dbm", 43, "write power_dbw: 13"),
        ("eirp_w", 100, "write eirp_dbw: 20"),
        ("power_dbm_per_mhz", -13, "write power_dbw_per_mhz: -43"),
        ("eirp_dbw_hz", -100, "write eirp_dbw_per_mhz: -40"),
        ("spurious_dbm_per_100khz", -36, "write spurious_dbw_per_mhz: -56"),
        ("power_w", 0, "convert the value to the unit of power_dbw"),
        ("power_dbm", {"uniform": [0, 1]}, "convert the value to the unit of power_dbw"),
    ],
)
def test_a_key_in_another_unit_is_never_simply_renamed(key, value, advice):
    (error,) = errors_of(one_link({key: value}))
    assert advice in error.message and not error.suggestions


# Registers


def register(folder, text, defaults=(), **options):
    (folder / "rows.csv").write_text(text, encoding="utf-8")
    study = one_link({})
    station = study["stations"].pop("tx")
    station["transmitter"] |= copy.deepcopy(dict(defaults))
    study["tables"] = {"rows": {"path": str(folder / "rows.csv"), "defaults": station} | options}
    return study


def test_a_rows_own_power_replaces_the_default_in_another_form(tmp_path):
    keys = "power_dbw", "power_dbw_per_mhz", "eirp_dbw_per_mhz", "field_strength.dbuv_m"
    header = ",".join(["name", *(f"transmitter.{key}" for key in keys)])
    rows = "a,-80,,,\nb,,-60 dBm/MHz,,\nc,,,-59,\nd,,,,40 dBµV/m\ne,,,,\n"
    own_dbw = [-80 + 30, -80 + 30, -49, FIELD_IN_10_MHZ_DBW + 3]
    measurement = {"distance_m": 30, "bandwidth_khz": 120}
    for defaults, default_dbw in (
        ({"field_strength": FIELD}, FIELD_IN_10_MHZ_DBW),
        ({"field_strength": measurement, "eirp_dbw": -48}, -48),
    ):
        summary = silently(victim_of, register(tmp_path, f"{header}\n{rows}", defaults))
        expected_dbw = received_dbw(total_db([*own_dbw, default_dbw]))
        close(summary["interference_dbw"]["mean"], expected_dbw, 1e-4)


def test_rows_have_their_own_spurious_levels_in_any_unit(tmp_path):
    rows = "".join(f"{typed},0.1\n" for typed in DENSITIES)
    text = f"transmitter.spurious_dbw_per_mhz,transmitter.duty_cycle\n{rows}"
    study = register(tmp_path, text, {"power_dbw": 0, "out_of_band_antenna": "isotropic"})
    study["stations"]["victim"]["frequency_ghz"] = 3.6
    expected_dbw = received_dbw(total_db(list(DENSITIES.values())) + 10 - 10, 100)
    close(silently(victim_of, study)["interference_dbw"]["mean"], expected_dbw, 1e-4)


@pytest.mark.parametrize(
    ("heading", "key", "options", "warning"),
    [
        ("PSD (dBm/MHz)", "power_dbw_per_mhz", {}, "unit: dBm/MHz"),
        ("psd_dbw_hz", "eirp_dbw_per_mhz", {}, "unit: dBW/Hz"),
        ("PSD (dB(W/4 kHz))", "power_dbw_per_mhz", {}, "unit: dBW/4kHz"),
        ("PSD (dBm/MHz)", "power_dbw_per_mhz", {"unit": "dBm/MHz"}, None),
        ("PSD (dBW/MHz)", "power_dbw_per_mhz", {}, None),
        ("Power (dBm)", "power_dbw_per_mhz", {}, "no bandwidth"),
        ("EIRP (dBW/MHz)", "power_dbw_per_mhz", {}, "map it to eirp_dbw_per_mhz"),
        ("Power (dBW/MHz)", "power_dbw", {}, "map it to power_dbw_per_mhz"),
        ("Field (µV/m)", "field_strength.dbuv_m", {}, "not in decibels"),
        ("Field (dB(µV/m))", "field_strength.dbuv_m", {}, None),
    ],
)
def test_headings_that_contradict_their_field(tmp_path, heading, key, options, warning):
    columns = {f"transmitter.{key}": {"column": heading} | options}
    defaults = {"field_strength": {"distance_m": 3, "bandwidth_khz": 9}} if "field" in key else {}
    study = register(tmp_path, f"{heading}\n-20\n", defaults, columns=columns)
    messages = [each.message for each in quietly(sidelobe.load, study).warnings]
    assert [warning in message for message in messages] == ([True] if warning else [])


def test_a_column_in_another_unit_is_not_simply_renamed(tmp_path):
    error, *_ = errors_of(register(tmp_path, "transmitter.power_dbm_per_mhz\n-13\n"))
    assert "transmitter.power_dbw_per_mhz: {column: ..., unit: dBm/MHz}" in error.message

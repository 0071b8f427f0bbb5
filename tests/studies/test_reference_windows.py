"""The level in a reference bandwidth is the highest anywhere in the receiver's band."""

import math

import numpy as np
import pytest

import sidelobe
from oracles import point
from scenes import free_space_db, sky_study, station, victim_of
from support import close, quietly, silently

TX, VICTIM = (50.0, 8.14, 100), (50.0, 8.0, 100)
DISTANCE_M = np.linalg.norm(point(*TX) - point(*VICTIM))
SPREADING_DB = 10 * math.log10(4 * math.pi * DISTANCE_M**2)
FLAT_MASK = [[0, -130], [90, -130]]
LIMITS = [
    {"max_pfd_dbw_m2": -130},
    {"max_pfd_dbw_m2": FLAT_MASK},
    {"max_epfd_dbw_m2": -130},
    {"max_interference_dbw": -170},
]
SPUR = [[5, 0], [6, -60], [59.4, -60], [59.5, -20], [60.5, -20], [60.6, -60]]
STEP_MHZ = 0.002
MOST_EXCESS_DB = 0.25


def constant_gain(gain_dbi):
    return {"pattern": "isotropic", "max_gain_dbi": gain_dbi}


def receiving(centre_ghz, bandwidth_mhz, reference_mhz=1, criteria=LIMITS, **more):
    receiver = {"bandwidth_mhz": bandwidth_mhz, "reference_bandwidth_khz": 1e3 * reference_mhz}
    receiver |= {"criteria": criteria} | more
    return station(*VICTIM, frequency_ghz=centre_ghz, receiver=receiver)


def one_link(victim, frequency_ghz=10, antenna="isotropic", **sends):
    transmitter = {"power_dbw": 0, "bandwidth_mhz": 10} | sends
    tx = station(*TX, antenna, frequency_ghz, transmitter=transmitter)
    return {"stations": {"victim": victim, "tx": tx}, "study": {}}


def as_population(study):
    tx = study["stations"].pop("tx")
    del tx["position"]
    ring = {"center": "victim", "inner_radius_km": 10, "outer_radius_km": 10.000001}
    study["populations"] = {"tx": tx | {"ring": ring, "count": 1, "height_m": 100}}
    study["study"]["trials"] = 3
    return study


def draw_transmitter(generator):
    """Return a transmitter of 0 dBW, whose mask rises and falls at random on each side."""
    bandwidth_mhz = float(generator.choice([0.4, 2, 10]))
    edge_mhz, sides = bandwidth_mhz / 2, []
    for _ in range(2):
        offsets = edge_mhz + np.append(0, np.cumsum(generator.integers(1, 40, 5)) / 10)
        sides.append(np.c_[offsets, generator.uniform(-60, 0, 6)])
    points = np.vstack([sides[0][::-1] * [-1, 1], sides[1]])
    sends = {"bandwidth_mhz": bandwidth_mhz, "emission_mask": points.tolist()}
    if generator.random() < 0.5:
        sends["spurious_dbw_per_mhz"] = generator.uniform(-50, -10)
    return sends


def brute_force_dbw(sends, lowest_mhz, highest_mhz, reference_mhz, gain_db, leakage_gain_db):
    """Slide the reference bandwidth over a fine grid, and return the highest weighted power."""
    count = round((highest_mhz - lowest_mhz) / STEP_MHZ)
    offsets_mhz = lowest_mhz + STEP_MHZ * (np.arange(count) + 0.5)
    bandwidth_mhz = sends["bandwidth_mhz"]
    is_in_band = np.abs(offsets_mhz) < bandwidth_mhz / 2
    is_spurious = (np.abs(offsets_mhz) > 2.5 * bandwidth_mhz) & ("spurious_dbw_per_mhz" in sends)
    mask = 10 ** (np.interp(offsets_mhz, *np.transpose(sends["emission_mask"])) / 10)
    window = np.full(round(reference_mhz / STEP_MHZ), STEP_MHZ)
    in_band, by_mask, spurious = (
        np.convolve(density, window, "valid")
        for density in (
            is_in_band / bandwidth_mhz,
            mask * ~(is_in_band | is_spurious) / bandwidth_mhz,
            is_spurious * 10 ** (sends.get("spurious_dbw_per_mhz", 0) / 10),
        )
    )
    gain, leakage_gain = 10 ** (gain_db / 10), 10 ** (leakage_gain_db / 10)
    total = np.minimum(in_band * gain + by_mask * leakage_gain, max(gain, leakage_gain))
    total += spurious * leakage_gain
    return 10 * math.log10(total.max())


@pytest.mark.parametrize("seed", range(24))
def test_a_wider_band_never_has_a_lower_level(seed):
    generator = np.random.default_rng(seed)
    sends, reference_mhz = draw_transmitter(generator), float(generator.choice([0.1, 1, 3]))
    gain_dbi, leakage_gain_dbi = generator.uniform(-20, 20, 2) * (seed % 4 > 0)
    start_mhz = generator.integers(-120, 120) / 10
    growth_mhz = np.cumsum(generator.integers(0, 50, (5, 2)), axis=0) / 10
    bands_mhz = (start_mhz + np.array([0, reference_mhz]) + growth_mhz * [-1, 1]).tolist()
    leaking = {"out_of_band_antenna": constant_gain(leakage_gain_dbi)}
    study = one_link(None, antenna=constant_gain(gain_dbi), **sends, **leaking)
    del study["stations"]["victim"]
    for number, (low, high) in enumerate(bands_mhz):
        study["stations"][f"v{number}"] = receiving(
            10 + (low + high) / 2e3, high - low, reference_mhz
        )
    victims = quietly(sidelobe.run_study, study)["victims"].values()

    levels_db = [victim["pfd_dbw_m2"]["max"] for victim in victims]
    assert (np.diff(levels_db) > -1e-6).all()
    for victim, (low, high) in zip(victims, bands_mhz, strict=True):
        band = sends, low, high, reference_mhz
        pfd_db = brute_force_dbw(*band, gain_dbi, leakage_gain_dbi) - SPREADING_DB
        power_dbw = brute_force_dbw(
            *band,
            gain_dbi - free_space_db(DISTANCE_M, 10),
            leakage_gain_dbi - free_space_db(DISTANCE_M, 10 + (low + high) / 2e3),
        )
        for key, expected in (
            ("pfd_dbw_m2", pfd_db),
            ("epfd_dbw_m2", pfd_db),
            ("pfd_over_mask_db", pfd_db + 130),
            ("reference_interference_dbw", power_dbw),
        ):
            assert -0.005 < victim[key]["max"] - expected < MOST_EXCESS_DB, key


@pytest.mark.parametrize(
    ("sends", "centre_ghz", "eirp_dbw"),
    [
        ({"emission_mask": SPUR}, 10.05, -30),
        ({"aclr_db": [60, 30, 60]}, 10.025, -40),
        ({"emission_mask": [[5, 0], [6, -60], [20, -60], [30, -30]]}, 10.03, -40),
        ({"aclr_db": 30, "out_of_band_antenna": constant_gain(35)}, 10.02, -5),
        ({"emission_mask": [[5, 0], [6, -60]]}, 10, -10),
    ],
)
def test_the_strongest_part_of_the_band_counts(sends, centre_ghz, eirp_dbw):
    study = one_link(receiving(centre_ghz, 40), **sends)
    close(quietly(victim_of, study)["pfd_dbw_m2"]["max"], eirp_dbw - SPREADING_DB, 1e-6)
    expected = eirp_dbw - 10 * math.log10(4 * math.pi * 1e8)
    close(quietly(victim_of, as_population(study))["pfd_dbw_m2"]["max"], expected, 1e-3)


def test_stations_with_different_masks_each_have_their_own_strongest_part():
    study = one_link(receiving(10.02, 100), aclr_db=30, out_of_band_antenna=constant_gain(35))
    for name, sends in ("plain", {}), ("spur", {"emission_mask": SPUR}):
        study["stations"][name] = one_link(None, **sends)["stations"]["tx"]
    expected = 10 * math.log10(10**-0.5 + 0.1 + 0.1) - SPREADING_DB
    close(quietly(victim_of, study)["pfd_dbw_m2"]["max"], expected, 1e-6)


@pytest.mark.parametrize(("bandwidth_mhz", "reference_mhz"), [(40, 1), (1, 8)])
def test_leakage_that_a_reference_bandwidth_takes_in_is_not_called_idle(
    bandwidth_mhz, reference_mhz
):
    victim = receiving(10.004, bandwidth_mhz, reference_mhz)
    silently(victim_of, one_link(victim, aclr_db=30, out_of_band_antenna=constant_gain(35)))


@pytest.mark.parametrize("reference", [{}, {"reference_bandwidth_khz": 30_000}])
def test_leakage_counts_beside_a_whole_carrier_that_lies_in_a_null(reference):
    receiver = {"bandwidth_mhz": 30, "max_interference_dbw": -170} | reference
    victim = station(*VICTIM, frequency_ghz=10, receiver=receiver)
    sends = {"aclr_db": 30, "out_of_band_antenna": constant_gain(5)}
    result = silently(victim_of, one_link(victim, antenna=constant_gain(-60), **sends))
    # The band holds the carrier at -60 dBi, and two channels that are 30 dB down at 5 dBi.
    level_dbw = 10 * math.log10(1e-6 + 2 * 10**-2.5) - free_space_db(DISTANCE_M, 10)
    close(result["margin_db"], -170 - level_dbw, 1e-3)


def test_a_satellite_counts_with_its_spur():
    def highest_epfd(sends, frequency_ghz):
        walker = {
            "satellites": 8,
            "planes": 2,
            "phasing": 1,
            "inclination_deg": 52,
            "altitude_km": 8000,
        }
        study = sky_study(VICTIM[:2], 600, 60, walker=walker, frequency_ghz=frequency_ghz)
        study["constellations"]["leo"]["transmitter"] |= sends
        study["stations"]["victim"] = receiving(10.05, 50)
        return quietly(victim_of, study)["epfd_dbw_m2"]["max"]

    close(highest_epfd({"emission_mask": SPUR}, 10), highest_epfd({}, 10.05) - 20, 1e-6)


def test_the_strongest_part_is_chosen_after_the_path_loss():
    # Oxygen absorbs the carrier at 57 GHz, but far less of its leakage at 53.5 GHz.
    def pfd_db(bandwidth_mhz):
        study = one_link(receiving(53.5, bandwidth_mhz), 57, aclr_db=20)
        study["study"]["propagation"] = ["free-space", "p676"]
        return quietly(victim_of, study)["pfd_dbw_m2"]["max"]

    close(pfd_db(7020), pfd_db(10), 1e-6)


@pytest.mark.parametrize("bandwidth_mhz", [1, 27])
def test_a_neighbour_of_a_wide_reference_bandwidth_needs_a_mask(bandwidth_mhz):
    victim = receiving(10, bandwidth_mhz, 27, [{"max_pfd_dbw_m2": -100}])
    result = quietly(victim_of, one_link(victim, 10.0141, power_dbw=40, bandwidth_mhz=1))
    assert result["verdict"] == "inconclusive"
    assert "neighbouring channel" in result["reasons"][0]


@pytest.mark.parametrize(("spurious_dbw_per_mhz", "verdict"), [(-10, "pass"), (18, "fail")])
def test_the_bound_on_a_satellite_takes_each_part_through_its_own_antenna(
    spurious_dbw_per_mhz, verdict
):
    # At the zenith, -10 dBW/MHz from 1000 km is -165 dB(W/m²) in 4 kHz, or 25 dB under the mask.
    study = sky_study(
        VICTIM[:2],
        21600,
        10,
        walker={
            "satellites": 48,
            "planes": 8,
            "phasing": 1,
            "inclination_deg": 52,
            "altitude_km": 1000,
        },
        antenna={"pattern": "s1528", "max_gain_dbi": 30, "beamwidth_deg": 5},
    )
    study["constellations"]["leo"]["transmitter"] |= {
        "spurious_dbw_per_mhz": spurious_dbw_per_mhz,
        "out_of_band_antenna": "isotropic",
    }
    mask = [[0, -150], [5, -150], [25, -140], [90, -140]]
    study["stations"]["victim"] = receiving(10, 500, 0.004, [{"max_pfd_dbw_m2": mask}])
    assert quietly(victim_of, study)["verdict"] == verdict


def test_a_pfd_mask_holds_the_wanted_transmitter_and_no_other_limit_does():
    study = one_link(receiving(10, 10, wanted="tx"), duty_cycle=0.1)
    result = silently(victim_of, study)
    assert [each["verdict"] for each in result["criteria"]] == ["pass", "fail", "pass", "pass"]
    close(result["pfd_over_mask_db"]["max"], -20 - SPREADING_DB + 130, 1e-6)


def test_a_mask_cannot_pass_if_the_wanted_transmitter_is_not_among_the_interferers():
    study = one_link(receiving(10, 10, criteria=[{"max_pfd_dbw_m2": FLAT_MASK}], wanted="tx"))
    study["stations"]["weak"] = one_link(None, power_dbw=-90)["stations"]["tx"]
    study["study"]["interferers"] = ["weak"]
    with pytest.warns(sidelobe.ValidityWarning, match="add 'tx' to study.interferers"):
        assert sidelobe.run_study(study)["verdict"] == "inconclusive"
    study["study"]["interferers"].append("tx")
    assert silently(sidelobe.run_study, study)["verdict"] == "fail"


def test_the_distance_of_a_wanted_transmitter_follows_from_the_mask():
    victim = receiving(10, 10, criteria=[{"max_pfd_dbw_m2": FLAT_MASK}], wanted="tx")
    found = quietly(sidelobe.find_distance, one_link(victim, power_dbw=-30), "tx", bearing_deg=90)
    close(found["distance_km"], math.sqrt(1e9 / (4 * math.pi)) / 1e3, 0.05)


@pytest.mark.parametrize(("distance_km", "verdict"), [(0.22, "inconclusive"), (0.26, "pass")])
def test_a_pass_cannot_rest_on_a_wanted_path_outside_the_range_of_a_model(distance_km, verdict):
    receiver = {"bandwidth_mhz": 10, "wanted": "own", "noise_temperature_k": 290}
    receiver["criteria"] = [
        {key: limit, "max_exceedance_percent": 10}
        for key, limit in (
            ("min_c_over_i_db", 10),
            ("min_c_over_n_plus_i_db", 10),
            ("max_i_over_n_db", 0),
        )
    ]
    study = one_link(station(*VICTIM, frequency_ghz=10, receiver=receiver), power_dbw=-30)
    own = one_link(None, power_dbw=20)["stations"]["tx"]
    own["position"] = {"from": "victim", "bearing_deg": 0, "distance_km": distance_km}
    own["position"]["height_above_ground_m"] = 25
    own["propagation"] = ["free-space", {"model": "p2108", "end": "transmitter"}]
    study["stations"]["own"] = own
    summary = quietly(sidelobe.run_study, study)
    criteria = summary["victims"]["victim"]["criteria"]
    assert [each["verdict"] for each in criteria] == [verdict, verdict, "pass"]
    has_warning = any("for the wanted signal" in warning for warning in summary["warnings"])
    assert has_warning == (verdict == "inconclusive")


def test_the_budget_of_one_path_ends_with_the_levels_in_the_reference_bandwidth():
    study = one_link(receiving(10.05, 50), emission_mask=SPUR, extra_loss_db=3)
    budget = quietly(sidelobe.explain_path, study, "tx", "victim")
    pfd_db = -30 - SPREADING_DB
    expected = {
        "pfd_dbw_m2": pfd_db - 3,
        "pfd_over_mask_db": pfd_db + 130,
        "epfd_dbw_m2": pfd_db,
        "reference_interference_dbw": -33 - free_space_db(DISTANCE_M, 10.05),
    }
    assert list(budget.lines)[-4:] == list(expected)
    close([budget.lines[key] for key in expected], list(expected.values()), 1e-6)
    assert any(f"{pfd_db:.2f} dB(W/m²), and the mask allows -130.00" in n for n in budget.notes)

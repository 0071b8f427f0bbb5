"""Adjacent channels, against the ACIR formula and a brute-force integral."""

import numpy as np
import pytest

import sidelobe
from scenes import link, ring_study, victim_of
from sidelobe_plugins.studies.link_budget.channels import receiver_coupling
from sidelobe_plugins.studies.link_budget.endpoints import Victim
from support import close, quietly


class FlatLoss(sidelobe.PropagationModel):
    """The same loss at every frequency."""

    name = "flat-loss"

    def loss_db(self, paths, generator):
        return np.full(paths.distance_m.shape, 100.0)


class Plugin:
    @sidelobe.hookimpl
    def sidelobe_propagation_models(self):
        return [FlatLoss]


REGISTRY = sidelobe.Registry()
REGISTRY.register(Plugin())


def scene(offset_mhz, sends, hears):
    study = link((0, 0.01, 10), (0, 0, 10))
    study["stations"]["victim"]["frequency_ghz"] = 3.5 + offset_mhz / 1e3
    study["stations"]["tx"]["transmitter"] |= sends
    study["stations"]["victim"]["receiver"] |= hears
    return study


def level_dbw(study):
    return quietly(victim_of, study)["interference_dbw"]["mean"]


def share_db(offset_mhz, sends, hears):
    """Return the share of the power, over a path whose loss is the same at any frequency."""
    levels_dbw = []
    for study in (scene(offset_mhz, sends, hears), scene(0, {}, {})):
        study["study"]["propagation"] = "flat-loss"
        levels_dbw.append(quietly(victim_of, study, registry=REGISTRY)["interference_dbw"]["mean"])
    return levels_dbw[0] - levels_dbw[1]


# The channels of a transmitter with ACLR [30, 50] and a receiver with ACS [20, 60], two apart.
BOTH_BANDS, GAP = 1e-5 + 1e-6, 1e-3 * 1e-2 - 1e-11
OUTER_CHANNELS = 1e-3 * 1e-6 + 1e-5 * 1e-2 - 2e-11


@pytest.mark.parametrize(
    ("offset_mhz", "sends", "hears", "share"),
    [
        (10, {"aclr_db": 45}, {"acs_db": 33}, 10**-4.5 + 10**-3.3),
        (-10, {"aclr_db": 45}, {}, 10**-4.5),
        (10, {}, {"acs_db": "33 dB"}, 10**-3.3),
        (20, {"aclr_db": [30, 50]}, {"acs_db": [20, 60]}, BOTH_BANDS + GAP + OUTER_CHANNELS),
        (500, {"aclr_db": [30, 50]}, {}, 1e-5),
        (0, {"aclr_db": 10}, {"acs_db": 10}, 1),
        (7.5, {"aclr_db": 30}, {"bandwidth_mhz": 5}, 0.5e-3),
    ],
)
def test_ratios(offset_mhz, sends, hears, share):
    close(share_db(offset_mhz, sends, hears), 10 * np.log10(share), 1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_random_masks(seed):
    generator = np.random.default_rng(seed)
    widths, offset = generator.uniform(2, 30, 2), generator.uniform(-70, 70)
    frequencies = np.linspace(-140, 140, 560_001)
    masks, total_db, last_db = [], 0, 0
    for centre, width in zip((0, offset), widths, strict=True):
        right = width / 2 + np.r_[0, np.sort(generator.uniform(0, 40, 3))]
        offsets = np.r_[-1.0 * right[::-1] - [3, 2, 1, 0], right]
        below, above = np.sort(generator.uniform(-60, -5, (2, 3)))
        levels = np.r_[below, 0, 0, above[::-1]]
        masks.append(np.c_[offsets, levels].tolist())
        total_db = total_db + np.interp(frequencies - centre, offsets, levels)
        outside_db = np.where(frequencies < centre, levels[0], levels[-1])
        last_db = last_db + np.where(abs(frequencies - centre) < width / 2, -np.inf, outside_db)
    product = 10 ** (total_db / 10) - 10 ** (last_db / 10)
    expected = min(np.mean(product) * np.ptp(frequencies) / widths[0], 1)
    sends = {"bandwidth_mhz": widths[0], "emission_mask": masks[0]}
    hears = {"bandwidth_mhz": widths[1], "selectivity_mask": masks[1]}
    close(share_db(offset, sends, hears), 10 * np.log10(expected), 1e-3)


def test_a_narrow_carrier_delivers_no_more_than_its_power():
    close(share_db(-100, {"bandwidth_mhz": 0.025, "aclr_db": 30}, {"bandwidth_mhz": 100}), 0, 1e-9)


@pytest.mark.parametrize("offset_mhz", [0.2, 10, 100, 500])
def test_a_guard_band_adds_nothing(offset_mhz):
    sends, hears = {"bandwidth_mhz": 0.2, "aclr_db": 30}, {"bandwidth_mhz": 0.2, "acs_db": 18}
    close(share_db(-offset_mhz, sends, hears), 10 * np.log10(10**-3 + 10**-1.8), 1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_the_share_is_at_most_one_and_never_rises_with_the_offset(seed):
    generator = np.random.default_rng(seed)

    def keys(ratio_key, mask_key):
        width = 10 ** generator.uniform(-1.5, 2)
        levels = np.sort(generator.uniform(0, 50, 3))
        offsets = width / 2 * (1 + np.sort(generator.uniform(0, 6, 3)))
        forms = {ratio_key: levels.tolist()}, {mask_key: np.c_[offsets, -levels].tolist()}, {}
        return {"bandwidth_mhz": width} | forms[generator.choice(3, p=[0.45, 0.45, 0.1])]

    study = scene(0, keys("aclr_db", "emission_mask"), keys("acs_db", "selectivity_mask"))
    sites = quietly(sidelobe.load, study).extension("studies").scenario.sites
    sender, victim = sites["tx"].transmitter, Victim.of("victim", sites["victim"])
    frequencies_ghz = 3.5 + np.r_[0, np.geomspace(1e-5, 1, 60)]
    shares = receiver_coupling(frequencies_ghz, sender.bandwidth_mhz, sender.mask, victim).shares
    assert shares.total.max() <= 1 + 1e-12
    assert (np.diff(shares.total) <= 1e-6 * shares.total[1:]).all()


@pytest.mark.parametrize("sign", [-1, 1])
def test_a_mask_of_one_side_serves_both_as_levels_or_attenuations(sign):
    mask = [[0, 0], [5, 0], [5, sign * 30], [15, sign * 30]]
    close(share_db(-10, {"emission_mask": mask}, {}), -30, 1e-6)


@pytest.mark.parametrize(
    ("sends", "message"),
    [
        ({"aclr_db": 30, "emission_mask": [[5, -30]]}, "not both"),
        ({"aclr_db": -30}, "at least 0"),
        ({"emission_mask": [[15, -30], [5, 0]]}, "must rise"),
        ({"emission_mask": [[6, 20], [15, -30]]}, "all be negative"),
        ({"out_of_band_antenna": "isotropic"}, "no effect without"),
        ({"eirp_dbw": 30}, "not both"),
    ],
)
def test_mistakes(sends, message):
    with pytest.raises(sidelobe.ConfigError, match=message):
        sidelobe.load(scene(10, sends, {}))


def test_offsets_from_the_edge_are_suspect():
    with pytest.warns(sidelobe.ValidityWarning, match="from the centre"):
        sidelobe.load(scene(10, {"emission_mask": [[0, -30], [10, -50]]}, {}))


def test_only_the_leaked_part_takes_the_out_of_band_antenna():
    sends = {"aclr_db": 30, "out_of_band_antenna": {"pattern": "isotropic", "max_gain_dbi": 7}}
    close(share_db(10, sends, {"acs_db": 25}), 10 * np.log10(10**-2.3 + 10**-2.5), 1e-6)
    in_band, adjacent = ring_study(5), ring_study(5)
    adjacent["populations"]["crowd"]["transmitter"] |= sends
    adjacent["stations"]["victim"]["frequency_ghz"] = 3.51
    close(level_dbw(adjacent) - level_dbw(in_band), -23 - 20 * np.log10(3.51 / 3.5), 1e-6)


def test_eirp_is_the_level_at_the_peak_whatever_the_feeder():
    for build, section in (
        (lambda: scene(0, {}, {}), ("stations", "tx")),
        (lambda: ring_study(5), ("populations", "crowd")),
    ):
        study = build()
        entry = study[section[0]][section[1]]
        entry["antenna"] = {"pattern": "isotropic", "max_gain_dbi": 12}
        entry["transmitter"] = {"eirp_dbw": 20, "feeder_loss_db": 3, "bandwidth_mhz": 10}
        close(level_dbw(study) - level_dbw(build()), 20, 1e-9)

"""Link budgets against separate calculations."""

import numpy as np
import pymap3d
import pytest
from scipy.stats import binomtest

import sidelobe
from scenes import BOLTZMANN, free_space_db, receiver, ring_study, station, transmitter, victim_of
from support import SECTOR, close, quietly, silently


def off_axis(origin, aimed_at, other):
    start, *ends = (np.array(pymap3d.geodetic2ecef(*each)) for each in (origin, aimed_at, other))
    a, b = (end - start for end in ends)
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b)), a @ b))


def pair(second, **study):
    victim = station(0, 0, 10, receiver=receiver())
    return {"stations": {"victim": victim, "other": second}, "study": study}


def test_a_single_link_with_every_term():
    here, there, partner = (48, 11, 40), (48.05, 11.1, 90), (48.1, 11.18, 70)
    dish = {"pattern": "f699", "diameter_m": 0.6}
    listens = {"bandwidth_mhz": 14, "noise_figure_db": 4, "feeder_loss_db": 2, "wanted": "partner"}
    sends = transmitter(power_dbw=-3, bandwidth_mhz=28, feeder_loss_db=1, extra_loss_db=5)
    aim = {"azimuth_deg": 200, "elevation_deg": 1}
    stations = {
        "victim": station(*here, dish, pointing={"toward": "partner"}, receiver=listens),
        "partner": station(
            *partner, dish, pointing={"toward": "victim"}, transmitter=transmitter()
        ),
        "other": station(*there, dish, 26.014, pointing=aim, transmitter=sends),
    }
    found = victim_of(
        {"stations": stations, "study": {"polarization_loss_db": 3, "extra_loss_db": 1}}
    )

    r, r_other = (0.6 * f * 1e9 / 299_792_458 for f in (26, 26.014))
    aimed_at = pymap3d.aer2geodetic(200, 1, 1000, *there)
    transmit = 52 - 10 * np.log10(r_other) - 25 * np.log10(off_axis(there, aimed_at, here))
    receive = 52 - 10 * np.log10(r) - 25 * np.log10(off_axis(here, partner, there))
    loss = free_space_db(pymap3d.geodetic2aer(*here, *there)[2], 26.014)
    interference = -3 - 1 - 5 + transmit + receive - loss - 2 - 3 - 1 + 10 * np.log10(7 / 28)
    noise = 10 * np.log10(BOLTZMANN * 290 * 10**0.4 * 14e6)
    carrier = 2 * (20 * np.log10(r) + 7.7) - 2
    carrier -= free_space_db(pymap3d.geodetic2aer(*here, *partner)[2], 26)
    close(found["interference_dbw"]["mean"], interference, 1e-3)
    close(found["i_over_n_db"]["max"], interference - noise, 1e-3)
    close(found["c_over_i_db"]["mean"], carrier - interference, 1e-3)


def test_many_links_into_a_satellite():
    satellite, gateway = (0, 10, 35_786_000), (45, 5, 0)
    beam = {"pattern": "s672", "max_gain_dbi": 33, "beamwidth_deg": 4}
    stations = {
        "victim": station(*satellite, beam, pointing={"toward": "gateway"}, receiver=receiver()),
        "gateway": station(*gateway),
    }
    total_w, hidden = 0, 0
    draws = np.random.default_rng(3).uniform((20, -90, 0, 0, -3), (85, 110, 50, 360, 9), (200, 5))
    for index, (*place, azimuth, elevation) in enumerate(draws):
        antenna = {"pattern": "f1245", "max_gain_dbi": 35 + index % 3}
        pointing = {"azimuth_deg": azimuth, "elevation_deg": elevation}
        stations[f"link{index}"] = station(
            *place, antenna, pointing=pointing, transmitter=transmitter()
        )
        _, above_horizon, distance = pymap3d.geodetic2aer(*satellite, *place)
        if above_horizon < -np.degrees(np.sqrt(2 * place[2] / 6.37e6)):
            hidden += 1
            continue
        aimed_at = pymap3d.aer2geodetic(azimuth, elevation, 1000, *place)
        gains = [
            sidelobe.create(entry["pattern"], **dict([*entry.items()][1:])).off_axis_gain(angle)
            for entry, angle in (
                (antenna, off_axis(place, aimed_at, satellite)),
                (beam, off_axis(satellite, gateway, place)),
            )
        ]
        total_w += 10 ** ((sum(gains) - free_space_db(distance, 26)) / 10)
    found = victim_of({"stations": stations, "study": {"victims": ["victim"]}})
    close(found["interference_dbw"]["mean"], 10 * np.log10(total_w), 1e-3)
    assert found["paths"]["blocked"] == hidden > 20


def ring_mean_dbw(count):
    inverse_square = 2 * np.log(10) / (20e3**2 - 2e3**2)
    return 10 * np.log10(count * inverse_square) - free_space_db(1, 3.5)


def test_a_ring_of_isotropic_sources_has_its_closed_form_mean():
    close(victim_of(ring_study(5000))["interference_dbw"]["mean"], ring_mean_dbw(200), 0.03)


def test_density_sectors_activity_and_drawn_power_scale_the_mean():
    sends = transmitter(
        activity={"uniform": [0.1, 0.4]}, power_dbw={"choice": [0, 10], "weights": [2, 1]}
    )
    study = ring_study(2000, sectors=3, density_per_km2=0.5, transmitter=sends)
    del study["populations"]["crowd"]["count"]
    found, sites = victim_of(study), round(0.5 * np.pi * (400 - 4))
    assert found["paths"]["total"] == 3 * sites
    close(found["interference_dbw"]["mean"], ring_mean_dbw(3 * sites * 0.25 * 4), 0.05)


@pytest.mark.parametrize(
    ("population", "gain_dbi"),
    [
        ({"pointing": {"toward": "victim"}}, 18),
        ({"pointing": {"azimuth_deg": 180, "downtilt_deg": 4}}, 18 - 12 * (4 / 8) ** 2),
        ({"pointing": {"azimuth_deg": 0}, "sectors": 2}, 18.017),
        (
            {
                "antenna": {"pattern": "m2101", "columns": 8},
                "pointing": {"azimuth_deg": 150},
                "steering": {"steer_azimuth_deg": {"choice": [30]}},
            },
            8 - 12 * (30 / 65) ** 2 + 9.031,
        ),
    ],
)
def test_a_population_in_one_spot_acts_as_one_station(population, gain_dbi):
    sector = {
        "pattern": SECTOR,
        "max_gain_dbi": 18,
        "azimuth_beamwidth_deg": 65,
        "elevation_beamwidth_deg": 8,
    }
    box = {
        "south_deg": 50.001,
        "north_deg": 50.00100001,
        "west_deg": 179.99,
        "east_deg": 179.99000001,
    }
    study = ring_study(3, count=1, box=box, **{"antenna": sector} | population)
    del study["populations"]["crowd"]["ring"]
    distance = pymap3d.geodetic2aer(50.001, 179.99, 30, 50, 179.99, 30)[2]
    close(
        victim_of(study)["interference_dbw"]["max"], gain_dbi - free_space_db(distance, 3.5), 0.005
    )


@pytest.mark.parametrize(
    ("distance_km", "settings", "blocked"),
    [
        (25.9, {}, 0),
        (26.2, {}, 1),
        (25, {"earth_radius_factor": 1}, 1),
        (900, {"earth_blockage": False}, 0),
    ],
)
def test_the_radio_horizon(distance_km, settings, blocked):
    # Two 10 m masts see each other to 2·sqrt(2·8495 km·10 m) = 26.07 km.
    other = station(0, 0, 0, transmitter=transmitter())
    other["position"] = {
        "from": "victim",
        "bearing_deg": 70,
        "distance_km": distance_km,
        "height_m": 10,
    }
    found = quietly(victim_of, pair(other, **settings))
    assert found["paths"]["blocked"] == blocked
    level = None if blocked else pytest.approx(-free_space_db(distance_km * 1e3, 26), abs=0.01)
    assert found["interference_dbw"]["mean"] == level


def test_an_adjacent_channel_does_not_interfere():
    with pytest.warns(sidelobe.ValidityWarning, match="1 is out of band"):
        found = victim_of(pair(station(0, 0.1, 10, frequency_ghz=26.01, transmitter=transmitter())))
    assert (found["i_over_n_db"]["max"], found["passed"]) == (None, True)


def test_near_field_and_no_distance_at_all():
    dish = {"pattern": "f699", "diameter_m": 3}  # its far field starts at 1561 m
    with pytest.warns(sidelobe.ValidityWarning, match="near field"):
        victim_of(pair(station(0, 0.0135, 10, dish, transmitter=transmitter())))
    silently(victim_of, pair(station(0, 0.0145, 10, dish, transmitter=transmitter())))
    with pytest.raises(sidelobe.StudyError, match="same position"):
        victim_of(pair(station(0, 0, 10, transmitter=transmitter())))


def test_exceedance_and_its_interval():
    found = victim_of(
        pair(station(0, 0.01, 10, transmitter=transmitter(activity=0.3)), trials=4000)
    )
    exceedance, levels = found["exceedance"], found["i_over_n_db"]
    close(exceedance["probability"], 0.3, 0.025)
    interval = binomtest(round(4000 * exceedance["probability"]), 4000).proportion_ci(
        method="wilson"
    )
    close(exceedance["confidence_interval"], interval)
    close(levels["mean"], levels["max"] + 10 * np.log10(exceedance["probability"]))
    assert (levels["p50"], levels["p80"], found["passed"]) == (None, levels["max"], False)


class Shadowed(sidelobe.PropagationModel):
    name = "acme-shadowed"
    random = True

    spread_db: float = sidelobe.parameter("Standard deviation.")

    def loss_db(self, paths, generator):
        return 100 + generator.normal(0, self.spread_db, paths.distance_m.shape)


def test_a_random_propagation_plugin_draws_in_every_trial():
    registry = sidelobe.Registry()
    registry.register(Shadowed)
    model = {"model": "acme-shadowed", "spread_db": "5 dB"}
    study = pair(station(0, 0.01, 10, transmitter=transmitter()), propagation=model, trials=20_000)
    levels = victim_of(study, registry=registry)["interference_dbw"]
    close([levels["p50"], levels["p90"]], [-100, -100 + 5 * 1.2816], 0.2)


def test_a_sweep_reaches_into_a_named_antenna():
    study = pair(station(0, 0.1, 10, "omni", transmitter=transmitter()))
    study["antennas"] = {"omni": {"pattern": "isotropic"}}
    study["study"]["sweep"] = {
        "field": "stations.other.antenna.max_gain_dbi",
        "values": ["3 dBi", 7],
    }
    summary = sidelobe.run_study(study)
    base = summary["victims"]["victim"]["i_over_n_db"]["mean"]
    cases = summary["sweep"]["cases"]
    close(
        [(c["value"], c["victims"]["victim"]["i_over_n_db"]["mean"] - base) for c in cases],
        [(3, 3), (7, 7)],
    )


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("study.victims", ["victm"], "did you mean 'victim'"),
        ("study.interferers", ["victim"], "has no transmitter"),
        ("study.propagation", "free-spaec", "did you mean 'free-space'"),
        ("study.sweep", {"field": "populations.crowd.cont", "values": [1]}, "did you mean 'count'"),
        ("study.sweep", {"field": "stations.lost.frequency_ghz", "values": [1]}, "no 'lost'"),
        ("stations.victim.receiver.noise_figure_db", 3, "not both"),
        ("stations.victim.receiver.wanted", "victim", "its own wanted"),
        ("stations.victim.pointing", {"toward": "victim"}, "same position"),
        ("stations.victim.position", {"height_m": 3}, "give latitude_deg"),
        ("populations.crowd.density_per_km2", 1, "not both"),
        ("populations.crowd.height_m", {"uniform": [9, 1]}, "lower limit"),
        ("populations.crowd.height_m", {"choice": [1, 2], "weights": [1]}, "one weight"),
        ("populations.crowd.ring.inner_radius_km", 99, "exceeds outer"),
        ("populations.crowd.steering", {"steer_deg": 3}, "not steerable"),
        ("populations.crowd.transmitter.activity", "50%", "percentage"),
    ],
)
def test_mistakes_in_a_study(path, value, message):
    section = study = ring_study(1)
    *parents, key = path.split(".")
    for parent in parents:
        section = section[parent]
    section[key] = value
    with pytest.raises(sidelobe.ConfigError, match=message):
        sidelobe.load(study)

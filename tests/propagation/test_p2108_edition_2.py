"""The provisional edition 2 of ITU-R P.2108, and the notes about later editions.

Literal losses are rows of the Clutter and BEL workbook of ITU-R Study Group 3, as listed in the
validation vectors of eeveetza/p619, commit 767ded27 (I. Stevanovic, OFCOM).
"""

import pickle

import numpy as np
import pytest
from made_paths import flagged, generator, level, loss

import sidelobe
from sidelobe_plugins.propagation.p676 import P676
from sidelobe_plugins.propagation.p2108 import P2108
from support import close, quietly

pytestmark = pytest.mark.filterwarnings("error")


def edition_2(percent=50, median_m=15, **changes):
    parameters = {"end": "transmitter", "edition": 2, "median_clutter_height_m": median_m}
    return quietly(P2108, location_percent=percent, **parameters | changes)


def uplink(frequency_ghz, elevation_deg, height_m):
    return level(1e6, frequency_ghz, (height_m, 5e5), transmitter_elevation_deg=elevation_deg)


@pytest.mark.parametrize(
    ("frequency_ghz", "elevation_deg", "percent", "height_m", "median_m", "expected_db"),
    [
        # No line of sight
        (0.5, 0, 32, 5, 8, 18.61999591),
        (0.5, 0, 17, 15, 20, 16.29501005),
        (5, 10, 88, 30, 25, 26.377222),
        (10, 30, 44, 8, 20, 15.81673483),
        (100, 30, 96, 8, 25, 43.76848436),
        # An obstructed Fresnel zone
        (0.5, 10, 44, 10, 5, 0.91775955),
        (0.5, 40, 57, 5, 5, 3.00983634),
        (0.5, 50, 48, 5, 20, 3.87435904),
        (1, 40, 74, 15, 20, 0.37112665),
        (10, 30, 26, 1.5, 10, 3.08699092),
        (2, 90, 92, 1.5, 25, 2.62595305),
        # A clear Fresnel zone
        (20, 60, 0.1, 15, 5, -4.06140363),
        (1, 30, 2, 1.5, 8, -0.64965346),
        (100, 20, 10, 15, 20, -0.32976139),
        (10, 20, 6, 5, 25, -0.25160486),
        (0.5, 50, 10, 20, 25, -0.50789577),
        # Exactly on the boundary between a clear path and no line of sight
        (10, 90, 95, 15, 8, -0.00186642),
        # The limit of equation (7) as k goes to 0. This value is from the repository's own code.
        (28, 70, 5, 2.6, 20, -0.68112616),
    ],
)
def test_the_workbook(frequency_ghz, elevation_deg, percent, height_m, median_m, expected_db):
    model, paths = edition_2(percent, median_m), uplink(frequency_ghz, elevation_deg, height_m)
    close(loss(model, paths), expected_db, 1e-7)
    assert flagged(model, paths) == {}


@pytest.mark.parametrize("median_m", [5, 15, 40])
def test_the_loss_is_finite_and_never_falls_with_the_percentage(median_m):
    draw = generator(median_m).uniform
    paths = uplink(10 ** draw(-2, 2.5, 500), draw(-5, 90, 500), 10 ** draw(-1, 2.47, 500))
    losses = np.array(
        [
            loss(edition_2(percent, median_m, clutter_height_m=300), paths)
            for percent in (1e-9, 1, 20, 50, 80, 99, 99.999999)
        ]
    )
    assert np.isfinite(losses).all() and losses.min() > -4.61
    assert (np.diff(losses, axis=0) >= 0).all()


def test_random_locations_have_the_same_distribution():
    """The workbook's loss at 44 % of locations is 15.8167 dB."""
    drawn = loss(edition_2("random", 20), uplink(10, np.full(20_000, 30.0), 8))
    close((drawn <= 15.8167).mean(), 0.44, 0.015)


def test_only_the_earth_space_method_changes():
    on_the_ground = level([300, 5000], 3.5)
    close(
        loss(edition_2(10), on_the_ground),
        loss(P2108(end="transmitter", location_percent=10), on_the_ground),
    )
    assert P2108(end="transmitter").edition == 1


def test_the_limits():
    model = edition_2()
    assert model.validity.frequency_range_ghz == (0.5, 100)
    assert list(flagged(model, uplink(0.4, 20, 5))) == ["Earth-space and outside 0.5 to 100 GHz"]
    assert "taken as 1 m" in next(iter(flagged(model, uplink(2, 20, 0.5))))
    close(loss(model, uplink(2, 20, 0.5)), loss(model, uplink(2, 20, 1)))
    assert loss(model, uplink(2, 0, 31)) == 0 and flagged(model, uplink(2, 0, 31))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"median_m": None}, "needs median_clutter_height_m"),
        ({"edition": 1}, "only the Earth-space method of edition 2 uses"),
        ({"method": "terrestrial"}, "only the Earth-space method of edition 2 uses"),
        ({"edition": 3}, "at most 2"),
    ],
)
def test_wrong_parameters_of_the_edition(changes, message):
    with pytest.raises(sidelobe.ParameterError, match=message):
        edition_2(**changes)


def test_edition_2_says_that_it_is_provisional():
    with pytest.warns(sidelobe.ValidityWarning, match="edition 2 is provisional"):
        model = P2108(end="receiver", edition=2, median_clutter_height_m=8)
    assert "provisional" in model.assumptions()[-1] and "low-rise" in model.assumptions()[-1]
    assert pickle.loads(pickle.dumps(model)) == model


@pytest.mark.parametrize(
    ("model", "later"), [(P2108(end="receiver"), "P.2108-2"), (P676(), "P.835-7")]
)
def test_later_editions_are_named(model, later, cli):
    assert later in cli(f"describe {model.name}").out
    assert any("later edition" in each and later in each for each in model.assumptions())

"""Find out by experiment whether a pointing angle or a model's parameter can change a result.

No pattern or model has to declare which of its settings are idle, so this works for a third party's
too. A setting is changed, and the gain or the loss is compared in many directions or on many paths.
If the experiment cannot be made, the setting is taken to have an effect.
"""

import functools
import warnings
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from sidelobe import AntennaPattern, Array, Paths, PropagationModel, Station
from sidelobe._propagation import calls as model_calls
from sidelobe._propagation.draws import Draws
from sidelobe._propagation.paths import with_setting
from sidelobe.geometry import MEAN_RADIUS_M

_ANGLES = "azimuth_deg", "elevation_deg", "roll_deg"
_SAME_DB = 1e-7
_DISTANCES_M = 300.0, 5e3, 40e3, 300e3
_HEIGHT_PAIRS_M = (1.5, 1.5), (5.0, 400.0), (400.0, 5.0), (40.0, 40.0), (2.0, 15e3), (15e3, 2.0)
_FREQUENCIES_GHZ = 0.2, 26.0


def angles_with_effect(antenna: AntennaPattern, is_level: bool) -> tuple[str, ...]:
    """Return the mounting angles that change the gain of a level antenna, or of a tilted one."""
    generator = np.random.default_rng(0)
    mounting = {"azimuth_deg": 0.0, "elevation_deg": 0.0 if is_level else 7.0, "roll_deg": 0.0}
    # The directions are densest near boresight, so that they also fall on a narrow beam.
    spread = np.geomspace(1e-4, 1, 200)
    azimuth_deg = 180 * spread * generator.uniform(-1, 1, spread.size)
    elevation_deg = mounting["elevation_deg"] + 83 * spread * generator.uniform(-1, 1, spread.size)

    def gain_dbi(**changes: float) -> Array:
        gains: Array = Station(antenna, **mounting | changes).gain(azimuth_deg, elevation_deg)
        return gains

    try:
        unchanged_dbi = gain_dbi()
        return tuple(key for key in _ANGLES if _differ(gain_dbi(**{key: 23.0}), unchanged_dbi))
    except Exception:  # The run reports a pattern that fails, with its cause.
        return _ANGLES


@functools.lru_cache(256)
def idle_model_parameters(
    model: PropagationModel, frequencies_ghz: tuple[float, ...]
) -> frozenset[str]:
    """Return the optional numbers of a model that its other settings make idle."""
    schema, idle = model.schema(), set()
    numbers = {
        name: value
        for name, value in model.to_dict().items()
        if name not in schema["required"] and type(value) in (int, float)
    }
    if not numbers:
        return frozenset()
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            paths = _sample_paths(frequencies_ghz)
            unchanged_db = _loss_db(model, paths)
            for name, value in numbers.items():
                others = _other_values(value, schema["properties"][name])
                losses_db = (_loss_db(model.replace(**{name: other}), paths) for other in others)
                if others and not any(_differ(loss_db, unchanged_db) for loss_db in losses_db):
                    idle.add(name)
    except Exception:  # A model may refuse the sample paths, as one with its own profile does.
        return frozenset()
    return frozenset(idle)


def _differ(first_db: Array, second_db: Array) -> bool:
    return not np.allclose(first_db, second_db, rtol=0, atol=_SAME_DB)


def _other_values(value: float, rule: Mapping[str, Any]) -> list[float]:
    """Return some other values that a parameter allows, both near and far."""
    limits = next((form for form in rule.get("anyOf", ()) if "enum" not in form), rule)
    lowest, highest = limits.get("minimum", -np.inf), limits.get("maximum", np.inf)
    candidates = value * 0.9, value + 1, value / 10, value * 10, lowest, highest
    allowed = (other for other in candidates if lowest <= other <= highest and np.isfinite(other))
    return [type(value)(other) for other in allowed if type(value)(other) != value]


def _sample_paths(frequencies_ghz: tuple[float, ...]) -> Paths:
    """Return short and long paths along the equator, between low and high antennas."""
    cases = product({*frequencies_ghz, *_FREQUENCIES_GHZ}, _DISTANCES_M, _HEIGHT_PAIRS_M)
    rows = [(frequency, distance, *heights) for frequency, distance, heights in cases]
    frequency_ghz, ground_m, transmitter_m, receiver_m = np.transpose(rows)
    rise_deg = np.degrees(np.arctan2(receiver_m - transmitter_m, ground_m))
    arc_deg, zero = np.degrees(ground_m / MEAN_RADIUS_M), np.zeros(ground_m.size)
    return Paths(
        distance_m=np.hypot(ground_m, receiver_m - transmitter_m),
        frequency_ghz=frequency_ghz,
        transmitter_latitude_deg=zero,
        transmitter_longitude_deg=arc_deg,
        transmitter_height_m=transmitter_m,
        transmitter_elevation_deg=rise_deg - arc_deg / 2,
        receiver_latitude_deg=zero,
        receiver_longitude_deg=zero,
        receiver_height_m=receiver_m,
        receiver_elevation_deg=-rise_deg - arc_deg / 2,
    )


def _loss_db(model: PropagationModel, paths: Paths) -> Array:
    """Return the model's loss on the paths, with the same draws in every call."""
    surveyed = with_setting(paths, survey=model_calls.survey(model, paths))
    draws = Draws(trial=np.arange(paths.distance_m.size))
    return model_calls.loss_db(model, surveyed, np.random.default_rng(0), draws)

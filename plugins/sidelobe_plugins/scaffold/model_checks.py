"""The conformance checks of a propagation model, which `sidelobe.testing` applies."""

import pickle
from collections.abc import Iterator
from typing import Any

import numpy as np

from sidelobe import Array, Paths, PropagationModel
from sidelobe._propagation import calls
from sidelobe._propagation.draws import Draws
from sidelobe._propagation.paths import with_setting

_PATH_COUNT = 24
_METRES_PER_DEG = 111_240.0


def model_problems(model: PropagationModel) -> Iterator[str]:
    """Check that a model's losses are repeatable, also in parts and after pickling."""
    paths = _ground_paths()
    try:
        whole = _call_as_in_study(model, paths)
        if not np.array_equal(whole, _call_as_in_study(model, paths)):
            yield "the same seed gives different losses; draw only from the generator argument"
            return
        parts = np.split(np.arange(_PATH_COUNT), [1, 7])
        pieces = np.concatenate([_call_as_in_study(model, paths[part]) for part in parts])
        if not model.random and not np.allclose(pieces, whole, rtol=0, atol=1e-6):
            yield "a path's loss depends on the other paths; compute each path on its own"
    except Exception as error:
        yield f"raises {error!r}"
        return
    try:
        copy = pickle.loads(pickle.dumps(model))
    except Exception as error:
        yield f"pickle fails with {error!r}; define the class at the top level of a module"
        return
    if not np.array_equal(whole, _call_as_in_study(copy, paths)):
        yield "a pickled copy differs; derive everything from the parameters, in prepare()"


def _call_as_in_study(model: PropagationModel, paths: Paths) -> Array:
    """Call each method of a model in the order that a study does, and return the losses."""
    generator = np.random.default_rng(0)
    surveyed = with_setting(paths, survey=calls.survey(model, paths))
    calls.outside_range(model, surveyed)
    calls.terms(model, surveyed, generator, Draws())
    return calls.loss_db(model, surveyed, generator, Draws())


def _ground_paths() -> Paths:
    """Return test paths along the ground, from 0.3 km to 200 km long, at three frequencies."""
    distance_m = np.geomspace(300, 200_000, _PATH_COUNT)
    slope_deg, dip_deg = np.degrees(20 / distance_m), distance_m / _METRES_PER_DEG / 2
    columns: dict[str, Any] = {
        "frequency_ghz": np.resize([2.0, 3.5, 18.0], _PATH_COUNT),
        "transmitter_latitude_deg": 50 + distance_m / _METRES_PER_DEG,
        "transmitter_longitude_deg": 7.0,
        "transmitter_height_m": 25.0,
        "transmitter_elevation_deg": -slope_deg - dip_deg,
        "receiver_latitude_deg": 50.0,
        "receiver_longitude_deg": 7.0,
        "receiver_height_m": 5.0,
        "receiver_elevation_deg": slope_deg - dip_deg,
    }
    return Paths(distance_m=distance_m, **columns)

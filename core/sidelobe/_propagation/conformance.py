"""The conformance kit's checks of a propagation model."""

import pickle
from collections.abc import Iterator
from typing import Any

import numpy as np

from sidelobe._engine.inputs import Array
from sidelobe._propagation import calls as models
from sidelobe._propagation.draws import Draws
from sidelobe._propagation.model import PropagationModel
from sidelobe._propagation.paths import Paths, within

_PATHS = 24
_METRES_PER_DEG = 111_240.0


def model_problems(model: PropagationModel) -> Iterator[str]:
    """What one instance does wrong on ground paths of 0.3 to 200 km, and how to mend it."""
    paths = _ground_paths()
    try:
        whole = _loss_db(model, paths)
        if not np.array_equal(whole, _loss_db(model, paths)):
            yield "the same seed gives other losses; draw only from the generator that is passed"
            return
        parts = np.split(np.arange(_PATHS), [1, 7])
        pieces = np.concatenate([_loss_db(model, paths[part]) for part in parts])
        if not model.random and not np.allclose(pieces, whole, rtol=0, atol=1e-6):
            yield "a path's loss depends on the other paths; treat each on its own"
    except Exception as error:
        yield f"raises {error!r}"
        return
    try:
        copy = pickle.loads(pickle.dumps(model))
    except Exception as error:
        yield f"pickle fails with {error!r}; define the class at the top level of a module"
        return
    if not np.array_equal(whole, _loss_db(copy, paths)):
        yield "a pickled copy differs; derive everything from the parameters, in prepare()"


def _loss_db(model: PropagationModel, paths: Paths) -> Array:
    generator, surveyed = (
        np.random.default_rng(0),
        within(paths, survey=models.survey(model, paths)),
    )
    models.outside_range(model, surveyed)
    models.terms(model, surveyed, generator, Draws())
    return models.loss_db(model, surveyed, generator, Draws())


def _ground_paths() -> Paths:
    distance_m = np.geomspace(300, 200_000, _PATHS)
    slope_deg, dip_deg = np.degrees(20 / distance_m), distance_m / _METRES_PER_DEG / 2
    columns: dict[str, Any] = {
        "frequency_ghz": np.resize([2.0, 3.5, 18.0], _PATHS),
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

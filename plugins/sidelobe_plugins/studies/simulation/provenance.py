"""What a run records so that it can be repeated."""

import hashlib
import json
import platform
from importlib.metadata import version
from typing import Any

from sidelobe.io import InputFile
from sidelobe_plugins.studies.scenario.study import LoadedStudy

_LIBRARIES = ("sidelobe", "numpy", "scipy", "pymap3d")


def inputs_read(loaded: LoadedStudy) -> list[InputFile]:
    """The files that the station file named, and the terrain that has been read since."""
    stores = [each.terrain.store for each in loaded.scenarios if each.terrain]
    tiles = dict.fromkeys(entry for store in stores for entry in store.inputs)
    return [*(entry for entry in loaded.inputs if entry not in tiles), *tiles]


def record(loaded: LoadedStudy) -> dict[str, Any]:
    """The resolved config, the hash of each input, and the versions of the code."""
    return {
        "config": loaded.to_data(),
        "inputs": [entry._asdict() for entry in inputs_read(loaded)],
        "plugins": dict(loaded.plugins),
        "versions": {"python": platform.python_version()} | {n: version(n) for n in _LIBRARIES},
    }


def fingerprint(loaded: LoadedStudy, recorded: dict[str, Any]) -> str:
    """Equal for two runs exactly when their batches are interchangeable."""
    # The station file counts by its content, so a changed comment does not forbid resuming.
    inputs = [each for each in recorded["inputs"] if each["path"] != str(loaded.file)]
    back_end = recorded["back_end"] | {"reason": None}
    return hashlib.sha256(
        json.dumps(recorded | {"inputs": inputs, "back_end": back_end}).encode()
    ).hexdigest()

"""The record of a run's inputs and software versions.

The record is written to `summary.json`, so that the run can be repeated. Its hash is the
fingerprint by which a checkpoint recognizes the run that it belongs to.
"""

import hashlib
import json
import platform
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from sidelobe.io import InputFile
from sidelobe_plugins.studies.orbits.element_sets import TleOrbits
from sidelobe_plugins.studies.scenario.study import LoadedStudy, Scenario

_LIBRARIES = ("sidelobe", "numpy", "scipy", "pymap3d")
_version_of = cache(version)  # Reading the metadata takes longer than a small study.


def inputs_read(loaded: LoadedStudy) -> list[InputFile]:
    """Return the files that were read during loading, and then the terrain tiles read so far."""
    stores = [scenario.terrain.store for scenario in loaded.scenarios if scenario.terrain]
    tiles = dict.fromkeys(entry for store in stores for entry in store.inputs)
    return [*(entry for entry in loaded.inputs if entry not in tiles), *tiles]


def record(loaded: LoadedStudy) -> dict[str, Any]:
    """Return the resolved station file, the hash of each input, and the software versions."""
    library_versions = {name: _version_of(name) for name in _LIBRARIES}
    for name in sorted({name for case in loaded.scenarios for name in _optional_libraries(case)}):
        with suppress(PackageNotFoundError):  # A pickled study may have been read elsewhere.
            library_versions[name] = _version_of(name)
    return {
        "config": loaded.to_data(),
        "inputs": [entry._asdict() for entry in inputs_read(loaded)],
        "plugins": dict(loaded.plugins),
        "versions": {"python": platform.python_version()} | library_versions,
    }


def _optional_libraries(scenario: Scenario) -> Iterator[str]:
    """Yield the optional libraries that read the scenario's files, or compute its orbits."""
    mounts = [site.orbital_mount for site in scenario.sites.values() if site.orbital_mount]
    mounts += [constellation.orbital_mount for constellation in scenario.constellations.values()]
    if any(isinstance(mount.orbits, TleOrbits) for mount in mounts):
        yield "sgp4"
    tiles = scenario.terrain.store.inputs if scenario.terrain else ()
    if any(".hgt" not in Path(tile.path).name.lower() for tile in tiles):
        yield "rasterio"
    tables = scenario.document.get("tables", {}).values()
    if any(zipfile.is_zipfile(table["path"]) for table in tables):
        yield "openpyxl"


def fingerprint(loaded: LoadedStudy, recorded: dict[str, Any]) -> str:
    """Return a hash that two runs share exactly when their batches are interchangeable.

    `recorded` is the result of `record`, with the run's `back_end` added.
    """
    # The station file is compared by its values, so a run can resume after a comment is edited.
    inputs = [entry for entry in recorded["inputs"] if entry["path"] != str(loaded.file)]
    back_end = recorded["back_end"] | {"reason": None}
    content = json.dumps(recorded | {"inputs": inputs, "back_end": back_end})
    return hashlib.sha256(content.encode()).hexdigest()

"""What a run records so that it can be repeated."""

import hashlib
import json
import platform
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from sidelobe._base.text import sha256_of
from sidelobe._config.config import Config
from sidelobe._config.scenario import Scenario
from sidelobe._model.pattern import AntennaPattern

_LIBRARIES = ("sidelobe", "numpy", "pymap3d")


def antennas_of(scenario: Scenario) -> list[tuple[AntennaPattern, list[str]]]:
    """Each distinct antenna in the study, and who uses it."""
    study, sites = scenario.study, scenario.sites
    assert study is not None
    wanted = [(sites[name].receiver or {}).get("wanted") for name in study.victims]
    users = {name: sites[name].station.antenna for name in [*study.victims, *wanted] if name}
    users |= {name: scenario.populations[name].antenna for name in study.populations}
    users |= {name: sites[name].station.antenna for name in study.stations}
    found: dict[int, tuple[AntennaPattern, list[str]]] = {}
    for name, antenna in users.items():
        found.setdefault(id(antenna), (antenna, []))[1].append(name)
    return list(found.values())


def _files_of(antenna: AntennaPattern) -> Iterator[Path]:
    yield from getattr(antenna, "_sources", ())
    for value in antenna._given.values():
        if isinstance(value, AntennaPattern):
            yield from _files_of(value)
        elif isinstance(value, Path) and value.is_file():
            yield value


def record(config: Config) -> dict[str, Any]:
    """The resolved config, the hash of each input, and the versions of the code."""
    files = [config._file] if config._file and config._file.is_file() else []
    for scenario in [config._scenario, *(case for _, case in config._sweep)]:
        files += [Path(table["path"]) for table in scenario.document.get("tables", {}).values()]
        files += [path for antenna, _ in antennas_of(scenario) for path in _files_of(antenna)]
    plugins: dict[str, Any] = {}
    for plugin in config._plugins:
        plugins[plugin.distribution or plugin.name] = plugin.version
    return {
        "config": config.to_dict(),
        "inputs": [{"path": str(path), "sha256": sha256_of(path)} for path in dict.fromkeys(files)],
        "plugins": plugins,
        "versions": {"python": platform.python_version()} | {n: version(n) for n in _LIBRARIES},
    }


def fingerprint(config: Config, recorded: dict[str, Any]) -> str:
    """Equal for two runs exactly when their batches are interchangeable."""
    # The station file counts by its content, so a changed comment does not forbid resuming.
    inputs = [each for each in recorded["inputs"] if each["path"] != str(config._file)]
    return hashlib.sha256(json.dumps(recorded | {"inputs": inputs}).encode()).hexdigest()

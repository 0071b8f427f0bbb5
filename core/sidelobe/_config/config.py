"""A station file, checked and resolved."""

import dataclasses
import os
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, TypeAlias

from sidelobe._base.errors import ConfigError, quote_value, warn
from sidelobe._base.input_files import recording_inputs
from sidelobe._base.text import looks_garbled, read_text
from sidelobe._config import yaml_tree
from sidelobe._config.diagnostic_log import DiagnosticLog, Location
from sidelobe._config.entries import LoadContext
from sidelobe._contracts.station import Station
from sidelobe._registry.registry import DEFAULT_REGISTRY, Registry
from sidelobe_plugins.studies.loading.scenario import resolve
from sidelobe_plugins.studies.loading.sweep import resolve_sweep
from sidelobe_plugins.studies.scenario.study import FORMAT_VERSION, LoadedStudy

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


class Config:
    """A station file's content. Get one from `load`."""

    _loaded: LoadedStudy
    _stations: dict[str, Station]

    @property
    def stations(self) -> Mapping[str, Station]:
        """The stations by name, those from tables included."""
        return MappingProxyType(self._stations)

    def to_dict(self) -> dict[str, Any]:
        """Plain data with clean values and absolute paths, which `load` takes back."""
        return self._loaded.to_data()

    def __repr__(self) -> str:
        return f"<Config of {len(self._stations)} stations from {self._loaded.file or 'a dict'}>"


def load(source: Source, *, registry: Registry | None = None) -> Config:
    """Read a station file, or a dict of the same shape. A ConfigError lists every mistake."""
    with recording_inputs() as inputs:
        loaded = _read(source, registry or DEFAULT_REGISTRY)
    config = Config()
    config._loaded = dataclasses.replace(loaded, inputs=tuple(inputs))
    config._stations = {name: site.station for name, site in loaded.scenario.sites.items()}
    for message in loaded.warnings:
        warn(message)
    return config


def loaded_from(source: Source | Config, registry: Registry | None = None) -> LoadedStudy:
    """The records behind a config, which is loaded first if need be."""
    return (source if isinstance(source, Config) else load(source, registry=registry))._loaded


def _read(source: Source, registry: Registry) -> LoadedStudy:
    if isinstance(source, Mapping):
        file, log, folder = None, DiagnosticLog(None, source), Path.cwd()
    else:
        path = Path(source)
        file, log, folder = path.absolute(), _parsed(path), path.parent
    version = str(log.tree.get("version", "")).strip()
    if version.replace(".", "", 1).isdecimal() and float(version) > FORMAT_VERSION:
        cause = f"{version} is newer than this Sidelobe reads ({FORMAT_VERSION}); upgrade Sidelobe"
        log.error(Location(), cause, "version")
        log.raise_errors()
    sources = LoadContext(registry, folder)
    scenario = resolve(log.tree, log, sources)
    log.raise_errors()
    sweep = resolve_sweep(scenario, log, sources)
    log.raise_errors()
    return LoadedStudy(
        file=file,
        scenario=scenario,
        sweep=tuple(sweep),
        plugins={each.distribution or each.name: each.version for each in registry.plugins()},
        warnings=tuple(log.warnings()),
    )


def _parsed(path: Path) -> DiagnosticLog:
    try:
        text = read_text(path, yaml_tree.MAX_BYTES)
        tree, problems = yaml_tree.parse(text)
    except yaml_tree.YamlError as error:
        raise ConfigError(f"{path}:{error.line}: {error}") from None
    except ValueError as error:
        raise ConfigError(f"{path}: the file {error}") from None
    if not isinstance(tree, Mapping):
        raise ConfigError(
            f"{path}:1: expected sections such as 'stations:', not {quote_value(tree)}"
        )
    log = DiagnosticLog(str(path), tree)
    if looks_garbled(text):
        log.note(Location(), "names may be garbled; save the file as UTF-8")
    for problem in problems:
        log.error(Location(problem.path, line=problem.line or 0), problem.message)
    return log

"""A station file, checked and resolved."""

import os
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, TypeAlias

from sidelobe._base.errors import ConfigError, shown, warn
from sidelobe._base.text import looks_garbled, read_text
from sidelobe._config import yaml_tree
from sidelobe._config.findings import Findings, Origin
from sidelobe._config.scenario import Scenario, resolve
from sidelobe._config.schema import FORMAT_VERSION
from sidelobe._config.sweep import resolve_sweep
from sidelobe._model.parameters import thaw
from sidelobe._model.station import Station
from sidelobe._registry.loading import PluginInfo
from sidelobe._registry.registry import DEFAULT, Registry

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


class Config:
    """A station file's content. Get one from `load`."""

    _file: Path | None
    _scenario: Scenario
    _sweep: list[tuple[Any, Scenario]]
    _stations: dict[str, Station]
    _plugins: list[PluginInfo]
    _warnings: list[str]

    @property
    def stations(self) -> Mapping[str, Station]:
        """The stations by name, those from tables included."""
        return MappingProxyType(self._stations)

    def to_dict(self) -> dict[str, Any]:
        """Plain data with clean values and absolute paths, which `load` takes back."""
        return {"version": FORMAT_VERSION, **thaw(self._scenario.document)}

    def __repr__(self) -> str:
        return f"<Config of {len(self._stations)} stations from {self._file or 'a dict'}>"


def load(source: Source, *, registry: Registry | None = None) -> Config:
    """Read a station file, or a dict of the same shape. A ConfigError lists every mistake."""
    config, registry = Config(), registry or DEFAULT
    if isinstance(source, Mapping):
        config._file, findings, folder = None, Findings(None, source), Path.cwd()
    else:
        path = Path(source)
        config._file, findings, folder = path.absolute(), _parsed(path), path.parent
    version = str(findings.tree.get("version", "")).strip()
    if version.replace(".", "", 1).isdecimal() and float(version) > FORMAT_VERSION:
        cause = f"{version} is newer than this Sidelobe reads ({FORMAT_VERSION}); upgrade Sidelobe"
        findings.error(Origin(), cause, "version")
        findings.raise_errors()
    config._scenario = scenario = resolve(findings.tree, findings, folder, registry)
    findings.raise_errors()
    config._sweep = resolve_sweep(scenario.document, findings, folder, registry)
    findings.raise_errors()
    config._stations = {name: site.station for name, site in scenario.sites.items()}
    config._plugins, config._warnings = registry.plugins(), findings.warnings()
    for message in config._warnings:
        warn(message)
    return config


def _parsed(path: Path) -> Findings:
    try:
        text = read_text(path, yaml_tree.MAX_BYTES)
        tree, problems = yaml_tree.parse(text)
    except yaml_tree.YamlError as error:
        raise ConfigError(f"{path}:{error.line}: {error}") from None
    except ValueError as error:
        raise ConfigError(f"{path}: the file {error}") from None
    if not isinstance(tree, Mapping):
        raise ConfigError(f"{path}:1: expected sections such as 'stations:', not {shown(tree)}")
    findings = Findings(str(path), tree)
    if looks_garbled(text):
        findings.note(Origin(), "names may be garbled; save the file as UTF-8")
    for line, problem in problems:
        findings.error(Origin(problem.path, line=line), problem.cause)
    return findings

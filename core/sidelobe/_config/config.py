"""A station file, checked and resolved."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType
from typing import Any, TypeAlias

from sidelobe._base.errors import ConfigError, shown, warn
from sidelobe._base.text import looks_garbled, read_text
from sidelobe._config import yaml_tree
from sidelobe._config.entries import Entries, locate
from sidelobe._config.findings import Findings, Origin
from sidelobe._config.populations import Population, build_population
from sidelobe._config.schema import DOCUMENT, FORMAT_VERSION
from sidelobe._config.sites import Listed, Site, SiteBuilder
from sidelobe._config.study import Study, build_study
from sidelobe._config.tables import TableReader
from sidelobe._model.conform import INVALID, is_valid, with_value
from sidelobe._model.parameters import thaw
from sidelobe._model.station import Station
from sidelobe._registry.loading import PluginInfo
from sidelobe._registry.registry import DEFAULT, Registry

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


@dataclass
class Scenario:
    """Everything that one checked document describes."""

    document: dict[str, Any]
    sites: dict[str, Site]
    populations: dict[str, Population] = field(default_factory=dict)
    study: Study | None = None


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
    config._scenario = scenario = _resolve(findings.tree, findings, folder, registry)
    findings.raise_errors()
    config._sweep = _resolve_sweep(scenario.document, findings, folder, registry)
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


def _resolve(tree: Any, findings: Findings, folder: Path, registry: Registry) -> Scenario:
    entries = Entries(registry, folder, tree.get("antennas"))
    document = _checked(tree, entries, findings)
    entries.named |= _section(document, "antennas")
    builder = SiteBuilder(_listed(document, entries, findings), entries, findings)
    scenario = Scenario(document, builder.sites())
    for name, entry in _section(document, "populations").items():
        if is_valid(entry) and (population := build_population(name, entry, builder)):
            scenario.populations[name] = population
    _check_unused_antennas(document, entries, findings)
    sections = [document.get(key) for key in ("stations", "tables", "populations")]
    if is_valid(document.get("study", INVALID)) and INVALID not in sections:
        scenario.study = build_study(document, scenario.sites, builder, registry)
    if not findings.errors and not (scenario.sites or scenario.populations or entries.named):
        findings.error(Origin(), "the file defines no stations; add a 'stations' section")
    return scenario


def _checked(tree: Mapping[str, Any], entries: Entries, findings: Findings) -> dict[str, Any]:
    # A section whose content is all commented out is simply empty.
    sections = ("antennas", "stations", "tables", "populations", "study")
    tree = {k: {} if k in sections and v in ("", None) else v for k, v in tree.items()}
    if isinstance(stations := tree.get("stations"), Mapping):
        plain = {k: v.to_dict() if isinstance(v, Station) else v for k, v in stations.items()}
        tree = {**tree, "stations": plain}
    checker = entries.checker()
    document: dict[str, Any] = checker.check(tree, DOCUMENT)
    for problem in checker.problems:
        findings.error(Origin(problem.path), problem.cause)
    for table in _section(document, "tables").values():
        if is_valid(table):
            table["path"] = locate(entries.folder, table["path"])
    return document


def _section(document: Mapping[str, Any], name: str) -> dict[str, Any]:
    section = document.get(name)
    return section if isinstance(section, dict) else {}


def _listed(document: Mapping[str, Any], entries: Entries, findings: Findings) -> dict[str, Listed]:
    listed = {
        name: Listed({"antenna": INVALID} if each is INVALID else each, Origin(("stations", name)))
        for name, each in _section(document, "stations").items()
    }
    tables, populations = _section(document, "tables"), _section(document, "populations")
    for group, table in tables.items():
        rows = TableReader(group, table, entries, findings).stations() if is_valid(table) else ()
        for name, entry, origin in rows:
            if name in listed:
                first = listed[name].origin
                place = f"line {first.line} of {first.table}" if first.table else "stations"
                findings.error(origin, f"duplicate name {shown(name)}; it is first in {place}")
            else:
                listed[name] = Listed(entry, origin, group)
    for section, names, others in (("tables", tables, {}), ("populations", populations, tables)):
        for name in names:
            if name in listed or name in others:
                findings.error(Origin((section, name)), "a station or table has this name too")
    return listed


def _check_unused_antennas(
    document: Mapping[str, Any], entries: Entries, findings: Findings
) -> None:
    """An antenna that nothing uses is still built, but may lack what a user would supply."""
    users = [*_section(document, "stations").values(), *_section(document, "populations").values()]
    used = {str(user.get("antenna")) for user in users if isinstance(user, dict)}
    for name in entries.named:
        if name not in used and "tables" not in document:
            built = entries.build(name, None)
            if isinstance(built, str) and built and "frequency_ghz" not in built:
                findings.error(Origin(("antennas", name)), built)


def _resolve_sweep(
    document: dict[str, Any], findings: Findings, folder: Path, registry: Registry
) -> list[tuple[Any, Scenario]]:
    study, origin = dict(document.get("study", {})), Origin(("study", "sweep"))
    sweep = study.pop("sweep", None)
    if sweep is None:
        return []
    try:
        base, keys = _prepared_for_sweep(document | {"study": study}, sweep["field"])
    except ValueError as error:
        findings.error(origin, str(error), "field")
        return []
    cases = []
    for index, value in enumerate(sweep["values"]):
        own = Findings(None, None)
        case = _resolve(with_value(base, keys, value), own, folder, registry)
        for message in own.errors:
            findings.error(origin, message, "values", index)
        for note in own.notes:
            findings.note(origin, note, "values", index)
        if not own.errors:
            clean: Any = case.document
            for key in keys:
                clean = clean.get(key) if isinstance(clean, dict) else None
            sweep["values"][index] = clean
            cases.append((thaw(clean), case))
    return cases


def _prepared_for_sweep(document: dict[str, Any], dotted: str) -> tuple[Any, tuple[str, ...]]:
    """The keys of a dotted field, whose names may hold dots, with named antennas on it inlined."""
    keys: tuple[str, ...] = ()
    section: Any = document
    parts = dotted.split(".")
    while parts:
        if isinstance(section, str) and keys[-1] in ("antenna", "element"):
            section = document.get("antennas", {}).get(section, {"pattern": section})
            document = with_value(document, keys, section)
        existing = section if isinstance(section, Mapping) else {}
        length = next((n for n in range(len(parts), 1, -1) if ".".join(parts[:n]) in existing), 1)
        key, parts = ".".join(parts[:length]), parts[length:]
        if len(keys) == 1 and keys != ("study",) and key not in existing:
            raise ValueError(f"{keys[0]} has no {shown(key)}")
        keys, section = (*keys, key), existing.get(key)
    if keys[:2] == ("study", "sweep") or len(keys) < 2:
        raise ValueError("name a field within a section, such as stations.NAME.pointing.roll_deg")
    return document, keys

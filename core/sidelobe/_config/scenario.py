"""From a parsed document to stations, populations and a study."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from sidelobe._base.errors import shown
from sidelobe._config.entries import Entries, locate
from sidelobe._config.findings import Findings, Origin
from sidelobe._config.populations import Population, build_population
from sidelobe._config.schema import DOCUMENT
from sidelobe._config.sites import Listed, Site, SiteBuilder
from sidelobe._config.study import Study, build_study
from sidelobe._config.tables import TableReader
from sidelobe._model.conform import INVALID, is_valid
from sidelobe._model.station import Station
from sidelobe._registry.registry import Registry


@dataclass
class Scenario:
    """Everything that one checked document describes."""

    document: dict[str, Any]
    sites: dict[str, Site]
    populations: dict[str, Population] = field(default_factory=dict)
    study: Study | None = None


def resolve(tree: Any, findings: Findings, folder: Path, registry: Registry) -> Scenario:
    """Check and build everything, recording each mistake in `findings`."""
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

"""From a parsed document to stations, populations and a study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sidelobe import Station, StudyError
from sidelobe._base.memory import with_memory_check
from sidelobe._config.diagnostic_log import DiagnosticLog, Location
from sidelobe._config.entries import EntryResolver, LoadContext
from sidelobe._config.schema import DOCUMENT
from sidelobe._contracts.validation import INVALID, is_valid
from sidelobe_plugins.studies.loading.constellations import build_constellation
from sidelobe_plugins.studies.loading.networks import Cells
from sidelobe_plugins.studies.loading.populations import build_population
from sidelobe_plugins.studies.loading.sites import Listed, SiteBuilder
from sidelobe_plugins.studies.loading.study import build_study
from sidelobe_plugins.studies.registers.defaults import plain_data
from sidelobe_plugins.studies.registers.names import Names
from sidelobe_plugins.studies.registers.reader import read_table
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.terrain.store import TileStore
from sidelobe_plugins.studies.terrain.terrain import Terrain

_SENDERS = "stations", "tables", "populations", "constellations"


def resolve(tree: Any, log: DiagnosticLog, sources: LoadContext) -> Scenario:
    """Check and build everything, recording each mistake in `findings`."""
    entries = EntryResolver(sources, tree.get("antennas"))
    document = _checked(tree, entries, log)
    entries.named |= _section(document, "antennas")
    terrain = _terrain(document, sources, log)
    builder = SiteBuilder(_listed(document, entries, log), entries, terrain, log)
    sites, populations, study = builder.sites(), {}, None
    for name, entry in _section(document, "populations").items():
        if is_valid(entry) and (population := build_population(name, entry, builder)):
            populations[name] = population
    constellations = {}
    for name, entry in _section(document, "constellations").items():
        if is_valid(entry) and (fleet := build_constellation(name, entry, builder)):
            constellations[name] = fleet
    cells = Cells(sites, builder)
    _check_unused_antennas(document, entries, log)
    skipped_rows = log.close_tables({each.origin.group for each in builder.listed.values()})
    sections = [document.get(key) for key in _SENDERS]
    if is_valid(document.get("study", INVALID)) and INVALID not in sections:
        study, groups, satellites = build_study(document, sites, cells, builder)
        populations, constellations = populations | groups, constellations | satellites
    if not log.errors and not (sites or populations or constellations or entries.named):
        log.error(Location(), "the file defines no stations; add a 'stations' section")
    return Scenario(
        document=document,
        sites=sites,
        populations=populations,
        constellations=constellations,
        study=study,
        terrain=terrain,
        skipped_rows=skipped_rows,
    )


def _checked(tree: Mapping[str, Any], entries: EntryResolver, log: DiagnosticLog) -> dict[str, Any]:
    # A section whose content is all commented out is simply empty.
    sections = ("antennas", *_SENDERS, "study")
    tree = {k: {} if k in sections and v in ("", None) else v for k, v in tree.items()}
    if isinstance(stations := tree.get("stations"), Mapping):
        plain = {k: v.to_dict() if isinstance(v, Station) else v for k, v in stations.items()}
        tree = {**tree, "stations": plain}
    if isinstance(tables := tree.get("tables"), Mapping):
        tree = {**tree, "tables": {name: _with_users_lifted(each) for name, each in tables.items()}}
    checker = entries.checker()
    document: dict[str, Any] = checker.check(tree, DOCUMENT)
    for problem in checker.diagnostics:
        log.error(Location(problem.path), problem.message)
    for table in filter(is_valid, _section(document, "tables").values()):
        # Recorded, so that the resolved document means the same from any folder.
        table.setdefault("folder", str(entries.folder.absolute()))
    return document


def _with_users_lifted(table: Any) -> Any:
    """`users` among a table's defaults is the table's own."""
    defaults = table.get("defaults") if isinstance(table, Mapping) else None
    if not isinstance(defaults, Mapping) or "users" not in defaults or "users" in table:
        return table
    rest = {key: value for key, value in defaults.items() if key != "users"}
    return {**table, "defaults": rest, "users": defaults["users"]}


def _section(document: Mapping[str, Any], name: str) -> dict[str, Any]:
    section = document.get(name)
    return section if isinstance(section, dict) else {}


def _terrain(
    document: Mapping[str, Any], sources: LoadContext, log: DiagnosticLog
) -> Terrain | None:
    if not is_valid(document.get("terrain", INVALID)):
        return None
    settings = dict(document["terrain"])
    path = Path(settings.pop("path"))
    try:
        if path not in sources.tiles:
            sources.tiles[path] = TileStore(path)
    except StudyError as error:
        log.error(Location(("terrain", "path")), str(error))
        return None
    return Terrain(sources.tiles[path], **settings)


def _listed(
    document: Mapping[str, Any], entries: EntryResolver, log: DiagnosticLog
) -> dict[str, Listed]:
    listed = {
        name: Listed(
            {"antenna": INVALID} if each is INVALID else each, Location(("stations", name))
        )
        for name, each in _section(document, "stations").items()
    }
    tables, populations = _section(document, "tables"), _section(document, "populations")
    roll, valid = Names(listed, log), {k: v for k, v in tables.items() if is_valid(v)}
    for group, table in valid.items():
        if table.get("bad_rows") == "skip":
            log.lenient.add(group)
        if "defaults" in table:
            table["defaults"] = plain_data(table["defaults"])
        own = entries.within(Path(table["folder"]))
        rows = read_table(group, table, own, listed, "terrain" in document, log)
        for name, entry, origin in with_memory_check(rows):
            for key in table.keys() & {"propagation", "users"}:
                entry.setdefault(key, table[key])
            roll.add(name, Listed(entry, origin))
    roll.check_references(document)
    for group, table in valid.items():
        roll.check_defaults(group, table.get("defaults", {}))
    for section, names, others in (("tables", tables, {}), ("populations", populations, tables)):
        for name in names:
            if name in listed or name in others:
                log.error(Location((section, name)), "a station or table has this name too")
    for name in _section(document, "constellations"):
        if name in listed or name in tables or name in populations:
            cause = "a station, table or population has this name too"
            log.error(Location(("constellations", name)), cause)
    return listed


def _check_unused_antennas(
    document: Mapping[str, Any], entries: EntryResolver, log: DiagnosticLog
) -> None:
    """An antenna that nothing uses is still built, but may lack what a user would supply."""
    users = [each for name in _SENDERS for each in _section(document, name).values()]
    used = {str(user.get("antenna")) for user in users if isinstance(user, dict)}
    for name in entries.named:
        if name not in used:
            built = entries.build(name, None)  # which also records its files as inputs
            may_be_partial = "tables" in document
            if (
                isinstance(built, str)
                and built
                and not (may_be_partial or "frequency_ghz" in built)
            ):
                log.error(Location(("antennas", name)), built)

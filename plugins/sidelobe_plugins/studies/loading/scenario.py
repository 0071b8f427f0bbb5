"""Build the scenario of a station file: its terrain, sites, populations, constellations and study."""

import dataclasses
from pathlib import Path

from sidelobe import Config, ConfigError, Diagnostic, Registry, StudyError, load
from sidelobe.io import printable
from sidelobe.stationfile import INVALID, ConfigSource, Location, StationFile, is_valid
from sidelobe_plugins.studies.loading.constellations import build_constellation
from sidelobe_plugins.studies.loading.networks import Cells
from sidelobe_plugins.studies.loading.populations import build_population
from sidelobe_plugins.studies.loading.sites import SiteBuilder
from sidelobe_plugins.studies.loading.study import build_study
from sidelobe_plugins.studies.loading.sweep import resolve_sweep
from sidelobe_plugins.studies.scenario.study import LoadedStudy, Scenario
from sidelobe_plugins.studies.terrain.store import TileStore
from sidelobe_plugins.studies.terrain.terrain import Terrain

_EMITTER_SECTIONS = "stations", "tables", "populations", "constellations"


def load_study(source: ConfigSource | Config, registry: Registry | None = None) -> LoadedStudy:
    """Return the records of a station file that has a study. The file is loaded if need be."""
    config = source if isinstance(source, Config) else load(source, registry=registry)
    loaded: LoadedStudy | None = config.extension("studies")
    if loaded is None or loaded.scenario.study is None:
        message = f"{config.file or 'the config'}: there is no 'study' section to run"
        raise ConfigError(Diagnostic("missing-key", message, ("study",)))
    warnings = tuple(printable(str(warning)) for warning in config.warnings)
    return dataclasses.replace(loaded, file=config.file, inputs=config.inputs, warnings=warnings)


def build_loaded_study(file: StationFile, builder: SiteBuilder) -> LoadedStudy:
    """Return the scenario as written, and one for each value of the sweep.

    The file's own path, inputs and warnings are not known yet, so `load_study` adds them.
    """
    scenario = _build_scenario(file, builder)
    sweep = [] if file.log.errors else resolve_sweep(scenario, file)
    if "plugin versions" not in file.cache:
        plugins = file.registry.plugins()
        file.cache["plugin versions"] = {p.distribution or p.name: p.version for p in plugins}
    return LoadedStudy(
        file=None,
        scenario=scenario,
        sweep=tuple(sweep),
        plugins=file.cache["plugin versions"],
        warnings=(),
    )


def load_terrain(file: StationFile) -> Terrain | None:
    """Return the file's terrain, or None if it has none or the section has a mistake."""
    if not is_valid(file.document.get("terrain", INVALID)):
        return None
    settings = dict(file.document["terrain"])
    path = Path(settings.pop("path"))
    key = "terrain tiles", path
    try:
        if key not in file.cache:
            file.cache[key] = TileStore(path)
    except StudyError as error:
        file.log.error(Location(("terrain", "path")), str(error), code="unreadable-file")
        return None
    return Terrain(file.cache[key], **settings)


def _build_scenario(file: StationFile, builder: SiteBuilder) -> Scenario:
    _check_names_differ(file)
    sites, populations, constellations, study = builder.sites(), {}, {}, None
    for name, entry in file.section("populations").items():
        population = build_population(name, entry, builder) if is_valid(entry) else None
        if population:
            populations[name] = population
    for name, entry in file.section("constellations").items():
        constellation = build_constellation(name, entry, builder) if is_valid(entry) else None
        if constellation:
            constellations[name] = constellation
    cells = Cells(sites, builder)
    document = file.document
    has_broken_section = any(document.get(key) is INVALID for key in _EMITTER_SECTIONS)
    if is_valid(document.get("study", INVALID)) and not has_broken_section:
        study, groups, satellites = build_study(document, sites, cells, builder)
        populations, constellations = populations | groups, constellations | satellites
    return Scenario(
        document=document,
        sites=sites,
        populations=populations,
        constellations=constellations,
        study=study,
        terrain=builder.terrain,
        skipped_rows=file.extension("registers") or (),
    )


def _check_names_differ(file: StationFile) -> None:
    """A study lists its interferers by name alone, so no two kinds of them may share a name."""
    tables, populations = file.section("tables"), file.section("populations")
    for name in populations:
        if name in file.entries or name in tables:
            message = "a station or table has this name too"
            file.log.error(Location(("populations", name)), message, code="duplicate-key")
    for name in file.section("constellations"):
        if name in file.entries or name in tables or name in populations:
            message = "a station, table or population has this name too"
            file.log.error(Location(("constellations", name)), message, code="duplicate-key")

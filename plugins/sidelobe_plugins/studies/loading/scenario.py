"""Build the whole scenario of a station file, and load a file for the commands that run a study.

`load_study` asks the core to load the file. The core calls `StudiesExtension`, which builds the
sites first and then calls `build_loaded_study` for all the other sections. `describe_site` and
`describe_populations` describe the result for `sidelobe validate`.
"""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from pathlib import Path

from sidelobe import Config, ConfigError, Diagnostic, Registry, StudyError, load
from sidelobe.io import printable
from sidelobe.plugin import format_value
from sidelobe.stationfile import (
    INVALID,
    POINTING_SCHEMA,
    ConfigSource,
    Location,
    StationFile,
    is_valid,
)
from sidelobe_plugins.studies.loading.emitters import build_constellation
from sidelobe_plugins.studies.loading.plausibility import warn_of_likely_mistakes
from sidelobe_plugins.studies.loading.populations import build_population
from sidelobe_plugins.studies.loading.sites import SiteBuilder
from sidelobe_plugins.studies.loading.study import build_study
from sidelobe_plugins.studies.loading.sweep import build_sweep_cases
from sidelobe_plugins.studies.loading.users import MovingBeamStations
from sidelobe_plugins.studies.scenario.emitters import Emitters
from sidelobe_plugins.studies.scenario.stations import Site
from sidelobe_plugins.studies.scenario.study import LoadedStudy, RelativePosition, Scenario
from sidelobe_plugins.studies.schema.study import POINTING_KEYS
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
    sweep = [] if file.log.errors else build_sweep_cases(scenario, file)
    if "plugin versions" not in file.cache:
        plugins = file.registry.plugins()
        file.cache["plugin versions"] = {
            plugin.distribution or plugin.name: plugin.version for plugin in plugins
        }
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


def describe_site(site: Site) -> Iterator[str]:
    """Yield lines that give the position, the transmitter and the receiver of a station."""
    if site.location:
        yield f"position: {format_value(site.location.position._asdict())}"
        if not math.isnan(site.location.ground_height_m):
            yield f"ground_height_m: {site.location.ground_height_m:.1f}"
    if site.random_pointing:
        yield "pointing: random in a study; other commands use the angles above"
    if site.transmitter:
        power_dbw, bandwidth_mhz = site.transmitter.power_dbw, site.transmitter.bandwidth_mhz
        line = f"transmitter: {power_dbw:.2f} dBW in {bandwidth_mhz:g} MHz"
        if site.transmitter.duty_cycle < 1:
            line += f", duty cycle {site.transmitter.duty_cycle:g}"
        if math.isfinite(site.transmitter.spurious_dbw_per_mhz):
            line += f", spurious level {site.transmitter.spurious_dbw_per_mhz:.2f} dBW/MHz"
        yield line
    if site.receiver:
        line = f"receiver: {site.receiver.bandwidth_mhz:g} MHz"
        if not math.isnan(site.receiver.noise_w):
            line += f", noise {10 * math.log10(site.receiver.noise_w):.2f} dBW"
        yield line
        for criterion in site.receiver.criteria:
            percent = criterion.max_exceedance_percent
            allowed = f", which {percent:g} % of the cases may break" if percent else ""
            yield f"limit: {criterion.describe_limit()}{allowed}"


def describe_groups(scenario: Scenario) -> Iterator[str]:
    """Yield the size and the antenna of each population and constellation of the file."""
    groups: list[tuple[str, Emitters]] = []
    for name in scenario.document.get("populations", ()):
        population = scenario.populations[name]
        groups.append((f"{name}: {population.count} sites of {population.sectors} x", population))
    for name in scenario.document.get("constellations", ()):
        constellation = scenario.constellations[name]
        count = len(constellation.orbital_mount.orbits)
        groups.append((f"{name}: {count} satellites with", constellation))
    for heading, group in groups:
        yield f"{heading} {group.antenna.name}"
        for key, value in group.antenna.parameters.items():
            yield f"  {key}: {format_value(value)}"


def _build_scenario(file: StationFile, builder: SiteBuilder) -> Scenario:
    """Build the populations, constellations and study, once all sites have been added."""
    _check_names_differ(file)
    sites = builder.sites()
    populations = {}
    for name, entry in file.section("populations").items():
        population = build_population(name, entry, builder) if is_valid(entry) else None
        if population:
            populations[name] = population
    constellations = {}
    for name, entry in file.section("constellations").items():
        constellation = build_constellation(name, entry, builder) if is_valid(entry) else None
        if constellation:
            constellations[name] = constellation
    moving_beams = MovingBeamStations(sites, builder)
    document = file.document
    has_broken_section = any(document.get(key) is INVALID for key in _EMITTER_SECTIONS)
    study = None
    if is_valid(document.get("study", INVALID)) and not has_broken_section:
        built = build_study(document, sites, moving_beams, builder)
        if built is not None:
            study = built.study
            populations |= built.populations
            constellations |= built.constellations
    registers = file.extension("registers")
    scenario = Scenario(
        document=document,
        sites=sites,
        populations=populations,
        constellations=constellations,
        study=study,
        terrain=builder.terrain,
        skipped_rows=registers.skipped_rows if registers else (),
        table_accounts=registers.accounts if registers else (),
        pointed_by_plugins=tuple(_pointed_by_plugins(file, sites)),
        relative_positions=tuple(_relative_positions(file, sites)) if study else (),
    )
    if study and not file.log.errors:
        warn_of_likely_mistakes(scenario, file)
    return dataclasses.replace(scenario, load_warnings=tuple(file.log.warnings))


def _pointed_by_plugins(file: StationFile, sites: Mapping[str, Site]) -> Iterator[str]:
    """Yield each station whose `pointing` has a key of a third party's extension."""
    entries, own_keys = file.entries, {*POINTING_SCHEMA["properties"], *POINTING_KEYS}
    for name in sites:
        if not own_keys.issuperset(entries[name].values.get("pointing", ())):
            yield name


def _relative_positions(file: StationFile, sites: Mapping[str, Site]) -> Iterator[RelativePosition]:
    """Yield each station, or row of a table, that is placed by bearing and distance."""
    entries = file.entries
    for name, site in sites.items():
        position = entries[name].values["position"] if site.location else {}
        if "from" in position:
            yield RelativePosition(
                name, position["from"], position["bearing_deg"], position["distance_km"]
            )


def _check_names_differ(file: StationFile) -> None:
    """Check that no two kinds of interferer share a name, since a study lists only names."""
    tables, populations = file.section("tables"), file.section("populations")
    for name in populations:
        if name in file.entries or name in tables:
            message = "a station or table has this name too; give the population another name"
            file.log.error(Location(("populations", name)), message, code="duplicate-key")
    for name in file.section("constellations"):
        if name in file.entries or name in tables or name in populations:
            message = (
                "a station, table or population has this name too; give the constellation another "
                "name"
            )
            file.log.error(Location(("constellations", name)), message, code="duplicate-key")

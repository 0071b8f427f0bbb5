"""Convert a `Config` that release 1.0.0 or 1.1.0 pickled, without reading any file.

Such a pickle holds the station file's document, and the private records that were built from it.
It does not hold the registers or the files of element sets. So `convert_config` writes each row of
a register as a station's entry, and the element sets as text. It also collects the antennas, the
models and the terrain tiles. `restore_old_config` then loads the document with those inputs, once
as it was written and once for each value of a sweep.
"""

import dataclasses
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from sidelobe import AntennaPattern, Config, Diagnostic, PropagationModel, Station
from sidelobe._config.config import restore_config, store_config_as
from sidelobe._pickles.restore import built_in_class, name_or_class
from sidelobe.plugin import to_plain_data
from sidelobe_plugins.old_pickles import OldRecord
from sidelobe_plugins.studies.extensions import RegistersExtension
from sidelobe_plugins.studies.registers.accounts import Registers
from sidelobe_plugins.studies.scenario.study import SkippedRow
from sidelobe_plugins.studies.terrain.pickles import convert_store

# The fields of the old records that were pickled without their names, in order.
_SITE_1_0 = "station position frequency_ghz transmitter receiver"
_SITE_1_1 = "station footing frequency_ghz transmitter receiver propagation aim ride follows"
_TRANSMITTER = (
    "power_dbw bandwidth_mhz feeder_loss_db extra_loss_db activity emission_mask "
    "out_of_band_antenna"
)
_RECEIVER = (
    "bandwidth_mhz noise_temperature_k noise_figure_db feeder_loss_db wanted "
    "reference_bandwidth_khz criteria selectivity_mask"
)
_POSITION = "latitude_deg longitude_deg height_m"


def convert_config(state: Mapping[str, Any]) -> Config:
    """Return today's `Config` for the attributes of an old one."""
    if "_loaded" in state:
        old = vars(state["_loaded"])
    else:
        old = {name.removeprefix("_"): value for name, value in state.items()}
    scenarios = [old["scenario"], *(scenario for _, scenario in old["sweep"])]
    folder = old["file"].parent if old["file"] else Path.cwd()
    old_stores = {each.terrain.store for each in scenarios if getattr(each, "terrain", None)}
    cache = {("terrain tiles", store.path): convert_store(store) for store in old_stores}
    return restore_old_config(
        [_scenario_as_data(scenario, folder) | {"cache": cache} for scenario in scenarios],
        [to_plain_data(value) for value, _ in old["sweep"]],
        None if old["file"] is None else str(old["file"]),
        [tuple(record) for record in old.get("inputs", ())],
        [Diagnostic("suspect-input", text) for text in old["warnings"]],
    )


def restore_old_config(
    scenarios: list[dict[str, Any]],
    sweep_values: list[Any],
    file: str | None,
    inputs: list[tuple[str, str]],
    warnings: list[Diagnostic],
) -> Config:
    """Return the `Config` for converted data. It is pickled again as these same arguments."""
    config, *variants = (_load(scenario, file, inputs, warnings) for scenario in scenarios)
    studies = config.extension("studies")
    if studies is not None:
        written, *cases = (
            _stored_scenario(loaded, data)
            for loaded, data in zip((config, *variants), scenarios, strict=True)
        )
        sweep = tuple(zip(sweep_values, cases, strict=True))
        studies = dataclasses.replace(studies, scenario=written, sweep=sweep)
    arguments = scenarios, sweep_values, file, inputs, warnings
    store_config_as(config, "old-config", arguments, scenarios[0]["document"], {"studies": studies})
    return config


def _load(
    data: Mapping[str, Any], file: str | None, inputs: list[Any], warnings: list[Diagnostic]
) -> Config:
    """Load one scenario, with the stored rows in place of the registers."""
    document = dict(data["document"])
    if "study" in document:
        document["study"] = {k: v for k, v in document["study"].items() if k != "sweep"}
        # An old pickle does not say which table a row came from, so rows are listed by name.
        if "interferers" in document["study"] and data["rows"]:
            document["study"]["interferers"] = data["interferers"]
    # An antenna that nothing used may need a third party's class, which the pickle does not name.
    names = {each.name for each in data["classes"] if not isinstance(each, str)}
    if "antennas" in document:
        document["antennas"] = {
            name: entry
            for name, entry in document["antennas"].items()
            if entry["pattern"] in names or built_in_class(entry["pattern"])
        }
    record = {name: data[name] for name in ("contents", "built", "cache", "classes")}
    record["cache"] = dict(record["cache"])
    record["added_stations"] = {((), "registers"): data["rows"]}
    skipped_rows = tuple(SkippedRow(*row) for row in data["skipped_rows"])
    record["extensions"] = [(RegistersExtension, Registers(skipped_rows, accounts=()))]
    folder = Path(file).parent if file else Path.cwd()
    return restore_config(document, file, str(folder), inputs, warnings, record)


def _stored_scenario(config: Config, data: Mapping[str, Any]) -> Any:
    """Return a loaded scenario with its document and its tables as they were stored."""
    scenario = config.extension("studies").scenario
    study = scenario.study
    if study is not None and data["tables"] is not None:
        study = dataclasses.replace(study, tables=frozenset(data["tables"]))
    return dataclasses.replace(scenario, document=data["document"], study=study)


def _scenario_as_data(scenario: Any, folder: Path) -> dict[str, Any]:
    """Describe an old scenario by plain data, patterns and models."""
    document, study = to_plain_data(scenario.document), scenario.study
    for table in document.get("tables", {}).values():
        table.setdefault("folder", str(folder))  # Release 1.0.0 did not record it.
    sites = {name: _site_fields(site) for name, site in scenario.sites.items()}
    built = list({id(each): each for each in _patterns_and_models(scenario, set())}.values())
    members = {
        name: getattr(population.area, "names", ())
        for name, population in scenario.populations.items()
    }
    interferers = []
    if study is not None:
        interferers += study.stations
        interferers += [each for name in study.populations for each in members[name] or [name]]
        interferers += getattr(study, "constellations", ())
    return {
        "document": document,
        "rows": _rows(document, sites, members),
        "interferers": interferers,
        "tables": sorted(study.tables) if hasattr(study, "tables") else None,
        "skipped_rows": [tuple(row) for row in getattr(scenario, "skipped_rows", ())],
        "contents": _element_set_files(document, sites, getattr(scenario, "constellations", {})),
        "built": [(each.to_dict(), each) for each in built],
        "classes": [name_or_class(cls) for cls in dict.fromkeys(map(type, built))],
    }


def _patterns_and_models(value: Any, seen: set[int]) -> Iterator[Any]:
    """Yield every pattern and propagation model in an old record, at any depth."""
    if isinstance(value, Station):
        value = value.antenna
    if id(value) in seen:
        return
    parts: Any = ()
    if isinstance(value, AntennaPattern | PropagationModel):
        yield value
        parts = value.parameters.values()
    elif isinstance(value, OldRecord):
        parts = vars(value).values()
    elif isinstance(value, Mapping):
        parts = value.values()
    elif isinstance(value, list | tuple):
        parts = value
    if parts:
        seen.add(id(value))
    for part in parts:
        yield from _patterns_and_models(part, seen)


def _named(record: Any, names: str) -> dict[str, Any]:
    """Return the fields of an old record that are not None, by name."""
    fields = zip(names.split(), record, strict=True)
    return {name: value for name, value in fields if value is not None}


def _site_fields(site: Any) -> dict[str, Any]:
    is_first_release = len(tuple(site)) == len(_SITE_1_0.split())
    return _named(site, _SITE_1_0 if is_first_release else _SITE_1_1)


def _rows(
    document: Mapping[str, Any], sites: Mapping[str, Any], members: Mapping[str, Any]
) -> list[tuple[str, dict[str, Any], tuple[Any, ...]]]:
    """Return the name, the entry and the location of each station that came from a table.

    An old pickle does not record a row's table. That matters only for the rows that a study gathers
    into a population, which is named after their table. Any other row is given to the first table
    that agrees with it in having users or not.
    """
    tables = document.get("tables", {})
    table_of = {
        row: table
        for label, names in members.items()
        for table in tables
        if names and label in (table, f"{table} (from {names[0]})")
        for row in names
    }
    antenna_entries: dict[int, dict[str, Any]] = {}
    rows: list[tuple[str, dict[str, Any], tuple[Any, ...]]] = []
    for name, site in sites.items():
        if name in document.get("stations", {}):
            continue
        antenna = site["station"].antenna
        if id(antenna) not in antenna_entries:
            antenna_entries[id(antenna)] = antenna.to_dict()
        entry = _entry(site, antenna_entries[id(antenna)])
        has_users = name in members and "follows" not in site
        likely = (table for table in tables if ("users" in tables[table]) == has_users)
        table = table_of.get(name) or next(likely, next(iter(tables)))
        if "users" in tables[table]:
            entry["users"] = tables[table]["users"]
        rows.append((name, entry, ((), tables[table]["path"], len(rows) + 1, table)))
    return rows


def _entry(site: Mapping[str, Any], antenna: dict[str, Any]) -> dict[str, Any]:
    """Return the entry of a station file that builds an old site again."""
    entry: dict[str, Any] = {"antenna": antenna, "pointing": _pointing(site)}
    derived_ghz = None
    if "frequency_ghz" not in antenna:
        derived_ghz = getattr(site["station"].antenna, "frequency_ghz", None)
    if site.get("frequency_ghz") != derived_ghz:
        entry["frequency_ghz"] = site["frequency_ghz"]
    if "position" in site:
        entry["position"] = _named(site["position"], _POSITION)
    if "footing" in site:
        entry["position"] = _position(*site["footing"])
    if "transmitter" in site:
        entry["transmitter"] = _radio(site["transmitter"], _TRANSMITTER)
    if "receiver" in site:
        entry["receiver"] = _radio(site["receiver"], _RECEIVER)
    if "propagation" in site:
        entry["propagation"] = [model.to_dict() for model in site["propagation"].models]
    return entry


def _position(place: Any, ground_height_m: float, is_absolute: bool) -> dict[str, float]:
    position = _named(place, _POSITION)
    if not math.isnan(ground_height_m):
        position["ground_height_m"] = ground_height_m
    if not is_absolute:
        above_ground_m = position.pop("height_m") - position.get("ground_height_m", 0)
        position["height_above_ground_m"] = above_ground_m
    return position


def _pointing(site: Mapping[str, Any]) -> dict[str, Any]:
    station = site["station"]
    pointing = {"roll_deg": station.roll_deg}
    if "follows" in site:
        return pointing | {"toward": site["follows"]}
    if "aim" not in site:
        return pointing | {
            "azimuth_deg": station.azimuth_deg,
            "elevation_deg": station.elevation_deg,
        }
    target, sets_tilt = site["aim"]
    pointing["toward"] = target if isinstance(target, str) else _named(target, _POSITION)
    if not sets_tilt:
        del pointing["toward"]["height_m"]
        pointing["elevation_deg"] = station.elevation_deg
    return pointing


def _radio(old: Any, names: str) -> dict[str, Any]:
    """Return the section of a transmitter or a receiver. Release 1.0.0 kept the section itself."""
    if isinstance(old, Mapping):
        return dict(old)
    section = _named(old, names)
    edge_mhz = section["bandwidth_mhz"] / 2
    for key in section.keys() & {"emission_mask", "selectivity_mask"}:
        below, above = section[key]
        section[key] = [
            *([-edge_mhz - offset_mhz, level_db] for offset_mhz, level_db in reversed(below)),
            *([edge_mhz + offset_mhz, level_db] for offset_mhz, level_db in above),
        ]
    if "out_of_band_antenna" in section:
        section["out_of_band_antenna"] = section["out_of_band_antenna"].to_dict()
    criteria = [
        {
            "max_epfd_dbw_m2" if criterion.is_epfd else "max_i_over_n_db": criterion.level_db,
            "max_exceedance_percent": criterion.max_exceedance_percent,
        }
        for criterion in section.pop("criteria", ())
    ]
    return section | ({"criteria": criteria} if criteria else {})


def _element_set_files(
    document: Mapping[str, Any], sites: Mapping[str, Any], constellations: Mapping[str, Any]
) -> dict[str, bytes]:
    """Return a text of the stored element sets for each file that the document names."""
    mounts = [
        (entry["orbit"]["tle"], sites[name]["ride"])
        for name, entry in document.get("stations", {}).items()
        if "tle" in entry.get("orbit", {})
    ]
    mounts += [
        (entry["tle"], constellations[name].ride)
        for name, entry in document.get("constellations", {}).items()
        if "tle" in entry
    ]
    texts_by_line: dict[str, dict[int, str]] = {}
    for path, mount in mounts:
        (element_sets,) = mount.orbits
        for name, line, first, second in element_sets:
            texts_by_line.setdefault(path, {})[line] = f"{name}\n{first}\n{second}\n"
    return {
        str(Path(path).absolute()): "".join(texts[line] for line in sorted(texts)).encode()
        for path, texts in texts_by_line.items()
    }

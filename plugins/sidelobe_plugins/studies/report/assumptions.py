"""What a study assumed and left out, as sentences for whoever signs it."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from sidelobe import PathModel, Station
from sidelobe._contracts.standing import MEANINGS
from sidelobe.plugin import format_value
from sidelobe.toolkit import Standing
from sidelobe_plugins.studies.geodesy.positions import HIGHEST_GROUND_M
from sidelobe_plugins.studies.report.scenes import scene_assumptions
from sidelobe_plugins.studies.scenario.population import Population
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.site import Site
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.simulation.cases import Case


def assumptions(case: Case) -> list[str]:
    """For the study as written."""
    parts = [_ground(case), *(_models(case, each) for each in case.propagations), _radios(case)]
    parts.append(scene_assumptions(case))
    parts.append(_patterns(case))
    return list(dict.fromkeys(sentence for part in parts for sentence in part))


def terrain_record(scenario: Scenario) -> dict[str, Any] | None:
    """The `settings.terrain` of summary.json."""
    if (terrain := scenario.terrain) is None:
        return None
    return {
        "step_m": terrain.step_m,
        "missing": terrain.missing,
        "files_read": len(terrain.store.inputs),
        "voids_filled": sum(each.voids_filled for each in terrain.store.readings.values()),
    }


def _grounds(scenario: Scenario) -> tuple[list[str], list[str], list[str]]:
    """Who is on ground of a stated height, on a mast with no such ground, and at `height_m`."""
    stated, unstated, absolute = list[str](), list[str](), list[str]()
    for name, user in scenario.users().items():
        if isinstance(user, Site) and user.location:
            is_stated, is_absolute = (
                not math.isnan(user.location.ground_height_m),
                user.location.is_absolute,
            )
            is_aloft = user.location.position.height_m >= HIGHEST_GROUND_M
        elif isinstance(user, Population):
            is_stated, is_absolute, is_aloft = (
                user.ground_height_m is not None,
                user.is_absolute,
                user.is_aloft,
            )
        else:
            continue
        if not is_aloft:
            (stated if is_stated else absolute if is_absolute else unstated).append(name)
    return stated, unstated, absolute


def ground_warnings(case: Case) -> Iterator[str]:
    """Doubts about the terrain, or about heights where there is none."""
    has_own_profile = any(each.includes("own-profile") for each in case.propagations)
    if has_own_profile and len({each.key for each in case.plan.victims}) > 1:
        yield (
            "a model's own profile is the ground of one path, but serves for victims in several "
            "places; name one in study.victims, or give the study terrain"
        )
    if case.scenario.terrain:
        yield from case.scenario.terrain.store.notes
        return
    stated, unstated, absolute = _grounds(case.scenario)
    if stated and unstated:
        yield (
            f"{stated[0]!r} has a ground_height_m but {unstated[0]!r} has none and there is no "
            "terrain, so it stands at sea level; give its ground_height_m, or terrain"
        )
    if absolute and has_own_profile:
        yield (
            f"{absolute[0]!r} has height_m, which is taken as its height above the model's own "
            "profile; give height_above_ground_m"
        )


def _ground(case: Case) -> Iterator[str]:
    if all(each.includes("own-profile") for each in case.propagations):
        return
    if record := terrain_record(case.scenario):
        yield (
            f"The ground is from the terrain files ({record['files_read']} read), at most "
            f"{record['step_m']:g} m apart along a path. Nodes filled in small voids: "
            f"{record['voids_filled']}."
        )
        if record["missing"] == "sea":
            yield "Where there is no terrain file, the ground is at sea level."
    else:
        stated, _, absolute = _grounds(case.scenario)
        yield (
            "There is no terrain: a path crosses a smooth Earth at its lower end's ground height."
            if stated
            else "There is no terrain: the ground is a smooth Earth at sea level."
        )
        if absolute and any(each.includes("terrain") for each in case.propagations):
            yield "An antenna given by height_m is on a mast of that height, from sea level."
    yield "Sea level is taken as the WGS-84 ellipsoid."


def _models(case: Case, propagation: Propagation) -> Iterator[str]:
    study, basic = case.plan.study, propagation.models[0]
    whose = "" if len(case.propagations) == 1 else f"With {propagation}: "
    if basic.name == "free-space":
        yield (
            "Free space leaves out hills, which add loss, and diffraction, ducting and scatter, "
            "which carry signals past the horizon."
        )
    for model in propagation.models:
        yield from map(str, model.assumptions()) if isinstance(model, PathModel) else ()
    if not propagation.includes("trans-horizon"):
        fate = "left out" if study.earth_blockage else "counted, with no loss for it"
        yield f"{whose}Paths that a smooth Earth blocks are {fate}."
    has = propagation.includes
    # A plain model does not say what it covers.
    if basic.name == "free-space" or isinstance(basic, PathModel):
        ends = [end for end in ("transmitter", "receiver") if not has(f"{end}-clutter")]
        missing = ["rain"] if has("gases") else ["rain", "gases"]
        if ends:
            missing.append(
                "clutter at either end" if len(ends) > 1 else f"clutter at the {ends[0]}"
            )
        yield f"{whose}No loss is added for {' or for '.join(missing)}."


def _facing_north(stations: Iterable[Station]) -> int:
    """How many directional antennas have the pointing that none at all would give."""
    antennas = [each.antenna for each in stations if not (each.azimuth_deg or each.elevation_deg)]
    distinct = {id(each): each for each in antennas}
    spread_db = {key: np.ptp(each.gain([0, 90, 180, 270])) for key, each in distinct.items()}
    return sum(spread_db[id(each)] > 3 for each in antennas)


def _patterns(case: Case) -> Iterator[str]:
    for antenna, _ in case.scenario.antennas():
        if (basis := Standing.of(antenna).basis) not in ("text", "user-data"):
            yield f"The pattern {antenna.name} is {basis}: {MEANINGS[basis]}."


def _radios(case: Case) -> Iterator[str]:
    study, scenario = case.plan.study, case.scenario
    emitters = [scenario.sites[name].transmitter for name in study.stations]
    interferer_groups = [each.emitters for each in case.plan.interferer_groups.values()]
    masks = [each.mask for each in (*emitters, *interferer_groups) if each]
    if None in masks:
        yield "A transmitter with no ACLR or mask sends nothing outside its band."
    if any(victim.receiver.mask is None for victim in case.plan.victims):
        yield "A receiver with no ACS or mask hears nothing outside its band."
    yield (
        "Each band is flat, and the path loss is at the transmitter's centre frequency. Harmonics, "
        "intermodulation and overload are left out."
    )
    yield f"Gains are co-polar, and the polarization loss is {study.polarization_loss_db:g} dB."
    extras = [study.extra_loss_db, *(each.extra_loss_db for each in emitters if each)]
    if any(extras) or any(
        np.any(each.emission["extra_loss_db"].entry) for each in interferer_groups
    ):
        yield "The file adds an extra_loss_db of its own, which no model here supports."
    if any(each is not None for each in case.plan.carriers_w):
        yield (
            "The wanted signal has its station's propagation or else the study's, with random "
            "percentages at their medians, and does not fade."
        )
    mountings = (scenario.sites[name].station for name in (*study.victims, *study.stations))
    if unaimed := _facing_north(mountings):
        yield f"Directional antennas that face due north and level, as with no pointing: {unaimed}."
    for name, table in scenario.document.get("tables", {}).items():
        if "keep" in table:
            yield f"Of the table {name}, only the rows with {format_value(table['keep'])} are read."
    if scenario.skipped_rows:
        yield f"Bad rows of tables are left out: {len(scenario.skipped_rows)}."

"""State what a study assumed and left out, in sentences for the engineer who signs it.

The sentences cover the ground, the propagation models, the radios, mobile networks, orbits and the
antenna patterns. They appear under `assumptions` in the summary, and in the HTML report.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypedDict

import numpy as np

from sidelobe import PathModel, Station
from sidelobe._contracts.standing import BASIS_MEANINGS
from sidelobe.plugin import format_value
from sidelobe.toolkit import Standing
from sidelobe_plugins.studies.geodesy.areas import HexGrid
from sidelobe_plugins.studies.geodesy.positions import HIGHEST_GROUND_M
from sidelobe_plugins.studies.orbits.element_sets import TleOrbits
from sidelobe_plugins.studies.report.criterion_assumptions import criterion_assumptions
from sidelobe_plugins.studies.scenario.emitters import Constellation, Emitters, Population, Uplink
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.stations import OrbitalMount, Site, Transmitter
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.simulation.cases import Case

_DIRECTIONAL_SPREAD_DB = 3  # an antenna whose gain varies more around the horizon is directional


class TerrainSummary(TypedDict):
    """The section `settings.terrain` of `summary.json`."""

    step_m: float
    below_sea_level: str | None
    missing: str
    files_read: int
    voids_filled: int


class HeightReferences(NamedTuple):
    """The names of the terrestrial stations and populations, by how their heights are given."""

    above_stated_ground: list[str]
    """Those whose ground height is known."""
    above_unknown_ground: list[str]
    """Those with `height_above_ground_m`, but no ground height."""
    above_sea_level: list[str]
    """Those with `height_m`, but no ground height."""


def list_assumptions(case: Case) -> list[str]:
    """Return the assumptions of one case as sentences, without repeats."""
    sentences = list(_ground_assumptions(case))
    for propagation in case.propagations:
        sentences += _propagation_assumptions(case, propagation)
    sentences += _radio_assumptions(case)
    sentences += _emission_assumptions(case)
    sentences += _input_assumptions(case)
    for name, population in case.plan.populations.items():
        sentences += [f"{name}: {text}" for text in _network_assumptions(case, population)]
    sentences += _orbit_assumptions(case)
    sentences += criterion_assumptions(case)
    sentences += _pattern_assumptions(case)
    return list(dict.fromkeys(sentences))


def summarise_terrain(scenario: Scenario) -> TerrainSummary | None:
    """Return the terrain's settings and how much of it was read, or None if there is none."""
    terrain = scenario.terrain
    if terrain is None:
        return None
    return TerrainSummary(
        step_m=terrain.step_m,
        below_sea_level=terrain.below_sea_level,
        missing=terrain.missing,
        files_read=len(terrain.store.inputs),
        voids_filled=sum(reading.voids_filled for reading in terrain.store.tiles_read.values()),
    )


def group_by_height_reference(scenario: Scenario) -> HeightReferences:
    """Sort the study's stations and populations by how their heights are given.

    Those that are higher than any ground, such as aircraft and satellites, are left out.
    """
    names = HeightReferences([], [], [])
    for name, member in scenario.participants().items():
        if isinstance(member, Site) and member.location:
            has_ground_height = not math.isnan(member.location.ground_height_m)
            is_absolute = member.location.is_absolute
            is_airborne = member.location.position.height_m >= HIGHEST_GROUND_M
        elif isinstance(member, Population):
            has_ground_height = member.ground_height_m is not None
            is_absolute = member.is_absolute
            is_airborne = member.is_above_all_terrain
        else:
            continue
        if is_airborne:
            continue
        if has_ground_height:
            names.above_stated_ground.append(name)
        elif is_absolute:
            names.above_sea_level.append(name)
        else:
            names.above_unknown_ground.append(name)
    return names


def _ground_assumptions(case: Case) -> Iterator[str]:
    """Say where the ground heights come from, unless every model brings its own profile."""
    if all(propagation.includes("own-profile") for propagation in case.propagations):
        return
    terrain = summarise_terrain(case.scenario)
    if terrain:
        yield (
            f"The heights of the ground are from the terrain files ({terrain['files_read']} "
            f"read). The points of a profile are at most {terrain['step_m']:g} m apart. The "
            f"number of missing heights that were filled in is {terrain['voids_filled']}."
        )
        if terrain["missing"] == "sea":
            yield "Where there is no terrain file, the ground is at sea level."
    else:
        names = group_by_height_reference(case.scenario)
        if names.above_stated_ground:
            yield (
                "There is no terrain, so each path crosses a smooth Earth at the ground height of "
                "its lower end."
            )
        else:
            yield "There is no terrain, so the ground is a smooth Earth at sea level."
        uses_profiles = any(propagation.includes("terrain") for propagation in case.propagations)
        if names.above_sea_level and uses_profiles:
            yield (
                "An antenna with height_m is taken to be on a mast of that height, which stands "
                "at sea level."
            )
    yield "Sea level is taken as the WGS-84 ellipsoid."


def _propagation_assumptions(case: Case, propagation: Propagation) -> Iterator[str]:
    """Say what one list of propagation models assumes, and which losses it leaves out."""
    base_model = propagation.models[0]
    prefix = "" if len(case.propagations) == 1 else f"With {propagation}: "
    if base_model.name == "free-space":
        yield (
            "Free space leaves out hills, which add loss, and diffraction, ducting and scatter, "
            "which carry signals past the horizon."
        )
    for model in propagation.models:
        if isinstance(model, PathModel):
            yield from map(str, model.assumptions())
    if not propagation.includes("trans-horizon"):
        treatment = (
            "left out" if case.plan.study.earth_blockage else "counted as if they were clear"
        )
        yield f"{prefix}Paths that a smooth Earth blocks are {treatment}."
    # Any other kind of model does not declare which losses it covers.
    if base_model.name == "free-space" or isinstance(base_model, PathModel):
        *others, last = _omitted_losses(propagation)
        omitted = f"{', '.join(others)} or {last}" if others else last
        yield f"{prefix}No loss is added for {omitted}."


def _omitted_losses(propagation: Propagation) -> list[str]:
    """Name the causes of loss that no model in the list covers."""
    omitted = ["rain"]
    if not propagation.includes("gases"):
        omitted.append("gases")
    ends = ("transmitter", "receiver")
    ends_without_clutter = [end for end in ends if not propagation.includes(f"{end}-clutter")]
    if len(ends_without_clutter) == 2:
        omitted.append("clutter at either end")
    elif ends_without_clutter:
        omitted.append(f"clutter at the {ends_without_clutter[0]}")
    return omitted


def _radio_assumptions(case: Case) -> Iterator[str]:
    """Say how bands, polarization, extra losses and the wanted signal are treated."""
    study = case.plan.study
    sites = [case.scenario.sites[name] for name in study.stations]
    transmitters = [site.transmitter for site in sites if site.transmitter]
    groups = [group.emitters for group in case.plan.interferer_groups.values()]
    masks = [transmitter.mask for transmitter in transmitters] + [group.mask for group in groups]
    if None in masks:
        yield "A transmitter with no ACLR or mask sends nothing outside its band."
    if any(victim.receiver.mask is None for victim in case.plan.victims):
        yield "A receiver with no ACS or mask receives nothing outside its band."
    yield (
        "Power is spread evenly over each band. Power in the transmitter's band has the path loss "
        "of that band, and leaked power has the path loss of the victim's frequency. Harmonics, "
        "intermodulation and overload are left out."
    )
    yield f"Gains are co-polar, and the polarization loss is {study.polarization_loss_db:g} dB."
    if (
        study.extra_loss_db
        or any(transmitter.extra_loss_db for transmitter in transmitters)
        or any(np.any(group.emission["extra_loss_db"].entry) for group in groups)
    ):
        yield (
            "The station file adds an extra_loss_db. That loss is the author's own figure, and "
            "does not come from a propagation model."
        )
    if any(carrier_w is not None for carrier_w in case.plan.carriers_w):
        yield (
            "The wanted signal does not fade, because every percentage of its propagation models "
            "is at the median. Those models are its own station's, or else the victim's, or else "
            "the study's."
        )


def _emission_assumptions(case: Case) -> Iterator[str]:
    """Say how field strengths, duty cycles and spurious levels are treated, if any is given."""
    sites = [case.scenario.sites[name] for name in case.plan.study.stations]
    transmitters = [site.transmitter for site in sites if site.transmitter]
    groups = [group.emitters for group in case.plan.interferer_groups.values()]
    interferers: list[Transmitter | Emitters] = [*transmitters, *groups]
    if any(each.has_field_strength for each in interferers):
        yield (
            "A field strength is taken as the far field of the antenna's peak in free space, with "
            "no reflection from the ground, and as the same in every part of the band."
        )
    if any(transmitter.duty_cycle < 1 for transmitter in transmitters) or any(
        np.any(group.emission["duty_cycle"].entry != 1) for group in groups
    ):
        yield (
            "An interferer with a duty cycle counts with its mean power, so the peaks of its "
            "pulses are not compared with any limit."
        )
    boundaries_mhz = {each.mask.spurious_from_mhz for each in interferers if each.mask} - {None}
    if boundaries_mhz:
        yield (
            "A spurious level is the same at every frequency where it holds, however far from the "
            "band, and does not follow the power. It passes through the feeder, and through the "
            "out_of_band_antenna or else the antenna's pattern for its own band."
        )
    if 0 in boundaries_mhz:
        yield (
            "A transmitter with a spurious level but no ACLR or mask sends only that level, even "
            "next to its band, where a real one sends more."
        )
    if boundaries_mhz - {0}:
        yield "A spurious level replaces the ACLR or mask beyond 2.5 bandwidths from the centre."


def _input_assumptions(case: Case) -> Iterator[str]:
    """Say which pointings may be missing from the input, and which rows of tables are unused."""
    study, scenario = case.plan.study, case.scenario
    stations = (scenario.sites[name].station for name in (*study.victims, *study.stations))
    unpointed = _count_unpointed_antennas(stations)
    if unpointed:
        yield (
            f"{unpointed} of the directional antennas face due north and are level. That is the "
            "default, so check whether their pointing is missing."
        )
    for name, table in scenario.document.get("tables", {}).items():
        if "keep" in table:
            yield f"Of the table {name}, only the rows with {format_value(table['keep'])} are read."
    for account in scenario.table_accounts:
        other = account.header + account.blank + account.comments
        yield (
            f"The table {account.table} has {account.lines} lines. The study uses {account.used}, "
            f"leaves out {account.filtered} because of the key keep, and skips {account.skipped} "
            f"with mistakes. Headings, comments and blank lines make up the other {other}."
        )
    if scenario.skipped_rows:
        yield (
            "Rows of tables that have mistakes are left out. Their number is "
            f"{len(scenario.skipped_rows)}."
        )


def _count_unpointed_antennas(stations: Iterable[Station]) -> int:
    """Count the directional antennas that have the default pointing: due north and level."""
    antennas = [
        station.antenna
        for station in stations
        if not station.azimuth_deg and not station.elevation_deg
    ]
    # A register has many stations but few patterns, so each pattern is evaluated only once.
    distinct = {id(antenna): antenna for antenna in antennas}
    spread_db = {key: np.ptp(antenna.gain([0, 90, 180, 270])) for key, antenna in distinct.items()}
    return sum(1 for antenna in antennas if spread_db[id(antenna)] > _DIRECTIONAL_SPREAD_DB)


def _network_assumptions(case: Case, population: Population) -> Iterator[str]:
    """Say how a population's sectors, tracking and users are modelled, if it has any."""
    azimuth = population.pointing.get("azimuth_deg")
    if isinstance(population.area, HexGrid) and azimuth and azimuth.is_random:
        yield "Each trial turns each site's sectors at random, so they do not follow the grid."
    if population.follows:
        yield (
            f"Each antenna follows {population.follows}, and does not transmit while that "
            "satellite is under the horizon."
        )
    may_state_eirp = "eirp_dbw" in population.emission or population.stations
    if population.has_varying_steering and population.emission and may_state_eirp:
        yield (
            "The power into the antenna does not change as its beam is steered. An EIRP or a field "
            "strength is converted to that power with the antenna's own peak gain of "
            f"{population.antenna.peak_gain_dbi:.2f} dBi, so a steered beam has another EIRP."
        )
    users = population.users
    if users is None:
        return
    ground = "their site's own ground"
    if case.scenario.terrain and population.has_users_on_terrain:
        ground = "the terrain"
    yield (
        f"Each sector has {users.per_sector} {'users' if users.per_sector > 1 else 'user'} on "
        f"{ground}. Users are spread evenly over the area from {users.min_distance_m:g} to "
        f"{users.max_distance_m:g} m, within ±{users.max_azimuth_deg:g}° of the sector's bearing. "
        "No user is handed over to a nearer sector."
    )
    if population.emission:
        yield (
            "A sector's beams share its power equally and are on together. Each beam fills the "
            "channel and is aimed at its user, but stays between the horizon and "
            f"{users.max_depression_deg:g}° below the horizon."
        )
    if users.uplink:
        yield _describe_power_control(users.uplink)
        yield (
            "Each user's antenna faces its site, and its power is spread over the channel. "
            + _describe_duplexing(users.uplink, population)
        )
    else:
        yield "The users do not transmit."


def _describe_power_control(uplink: Uplink) -> str:
    """Say how the users of a network choose their transmit power."""
    control = uplink.power_control
    if not control:
        return "Users have no power control, and always send their full power."
    models, has_extra_loss = control.propagation.models, bool(control.extra_loss_db.entry)
    text = (
        "Users follow the power control of ITU-R M.2101, with the path loss of "
        f"{control.propagation}"
    )
    text += " and an extra_loss_db." if has_extra_loss else "."
    if len(models) == 1 and models[0].name == "free-space" and not has_extra_loss:
        text += " Real streets have more loss than that, so the study understates the users' power."
    return text


def _describe_duplexing(uplink: Uplink, population: Population) -> str:
    """Say when the users of a network transmit, and when its base stations do."""
    if uplink.time_share is not None:
        percent = 100 * uplink.time_share
        return (
            f"The users transmit in {percent:g} % of trials, and the sites are silent in those "
            "trials."
        )
    return (
        "Users and sites transmit at the same time."
        if population.emission
        else "The sites are silent."
    )


def _orbit_assumptions(case: Case) -> Iterator[str]:
    """Say how satellites move, point and transmit, and what a time simulation leaves out."""
    plan = case.plan
    for name, constellation in plan.constellations.items():
        mount = _describe_orbital_mount(constellation.orbital_mount)
        yield f"{name}: {mount} {_describe_transmit_limits(constellation)}"
    for victim_index, victim in enumerate(plan.victims):
        if victim.orbit:
            mount = _describe_orbital_mount(victim.orbit[0])
            yield f"{victim.name}: {mount} The antenna does not scan."
        if victim.tracked_ephemeris:
            steps = case.levels(victim_index).size
            yield (
                f"{victim.name}: The antenna follows its satellite down to the horizon. The "
                f"statistics and percentages count only the {steps} steps in which that satellite "
                "is up."
            )
    if (
        plan.constellations
        or plan.tracked_ephemerides
        or any(victim.orbit for victim in plan.victims)
    ):
        yield (
            "This is a time simulation, not the examination of ITU-R S.1503. Its figures hold "
            "only for the period that was run. Its confidence intervals are too narrow if one "
            "pass of a satellite lasts for many steps, or for several averaging windows."
        )
        yield (
            "Paths to satellites are straight lines. The Earth's ellipsoid can block them, but "
            "the terrain cannot. Doppler shift and travel time are left out, and the time scale "
            "UT1 is taken as UTC."
        )


def _describe_orbital_mount(mount: OrbitalMount) -> str:
    """Say how the orbits are propagated, and where the satellites' antennas point."""
    if isinstance(mount.orbits, TleOrbits):
        motion = (
            "The orbit model SGP4 computes the positions from the element sets, with no manoeuvres."
        )
    else:
        motion = (
            "Orbits are circular and have no drag. They drift steadily because of the Earth's "
            "flattening (J2)."
        )
    if mount.toward is not None:
        return f"{motion} Boresight follows a place on the ground."
    if mount.elevation_deg == -90:
        return f"{motion} Boresight is at the Earth's centre."
    return (
        f"{motion} Boresight is {90 + mount.elevation_deg:g}° from the nadir, at "
        f"{mount.azimuth_deg:g}° from the direction of flight."
    )


def _describe_transmit_limits(constellation: Constellation) -> str:
    """Say at which elevations and angles from the geostationary arc a satellite is silent."""
    tracks_a_place = constellation.orbital_mount.toward is not None
    limits = []
    if constellation.min_elevation_deg is not None:
        limits.append(f"under {constellation.min_elevation_deg:g}° of elevation")
    elif tracks_a_place:
        limits.append("under the horizon")
    if constellation.exclusion_angle_deg:
        limits.append(f"within {constellation.exclusion_angle_deg:g}° of the geostationary arc")
    if not limits:
        return "Each satellite has one beam, and transmits all the time."
    viewpoint = "that place" if tracks_a_place else "each victim"
    return (
        f"Each satellite has one beam, and is wholly silent when it is {' or '.join(limits)}, as "
        f"seen from {viewpoint}. Beams to other places are left out."
    )


def _pattern_assumptions(case: Case) -> Iterator[str]:
    """Name each pattern that comes from an uncertain source, or from an older edition."""
    for antenna, _ in case.scenario.antennas():
        standing = Standing.of(antenna)
        basis = standing.basis
        if basis not in ("text", "user-data"):
            yield f"The pattern {antenna.name} is {basis}: {BASIS_MEANINGS[basis]}."
        if standing.later_edition:
            yield (
                f"A source of the pattern {antenna.name} has a later edition: "
                f"{standing.later_edition}."
            )

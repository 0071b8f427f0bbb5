"""Estimate the highest level that more trials, or a longer run, could reach.

No number of trials proves that a limit is never exceeded, so such a limit is compared with this
estimate. Fixed stations with fixed losses have an exact bound: the power with all of them on.

Where a position or a pointing changes from trial to trial, the highest levels come from rare
moments at which two beams are in line. The in-line level is that of one link with both antennas at
their peak gains, over the least possible distance, in free space. It is added to the highest trial.
A victim's beam that moves can cover many transmitters on the ground at once, and stations that
follow one satellite turn together. The in-line levels of such links are added up.

Many links can also rise together. To allow for that, the highest trial of each population or
constellation is raised by the ratio by which it already exceeds its mean. Each is taken alone,
because a steady interferer would otherwise hide the peaks of another, and lower the estimate.

A pfd mask holds each transmitter alone, so nothing is added up: the highest link is the estimate.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from sidelobe import Array, formulas
from sidelobe.geometry import MEAN_RADIUS_M, Geodesics, wrap_angle
from sidelobe_plugins.studies.criteria.pfd_bound import highest_pfd_over_mask
from sidelobe_plugins.studies.geodesy.areas import Box, FixedSites, Ring
from sidelobe_plugins.studies.geodesy.positions import HIGHEST_GROUND_M, LocalFrame, Position
from sidelobe_plugins.studies.link_budget.budget import watts
from sidelobe_plugins.studies.link_budget.endpoints import FloatOrArray, Victim
from sidelobe_plugins.studies.scenario.emitters import Distribution, Emitters, Population, Uplink
from sidelobe_plugins.studies.scenario.stations import Site
from sidelobe_plugins.studies.scenario.study import InterfererGroup
from sidelobe_plugins.studies.simulation.aggregation import group_shares_by_row
from sidelobe_plugins.studies.simulation.cases import Case
from sidelobe_plugins.studies.simulation.outcome import COUNTED
from sidelobe_plugins.studies.simulation.plan import Plan
from sidelobe_plugins.studies.simulation.static_links import stations_by_row

# So few trials show nothing of the spread, so the highest must be 20 dB under a strict limit.
_FEW_TRIALS = 10
_HEADROOM_AFTER_FEW_TRIALS = 100.0

_NORMAL_REACH = 6.0  # standard deviations; one draw in a thousand million lies beyond
_LEAST_DISTANCE_M = 1.0
_MERIDIAN_POINTS = 33


class GroupLinks(NamedTuple):
    """What is known about a victim's links that the trials compute anew, such as a population's."""

    in_line: float
    """The highest in-line level. It is 0 if those links are the same in every trial."""
    rising_together: float
    """The level that those links could reach together."""
    has_intermittent_stations: bool
    """Whether fixed stations that a trial had off could add to the power of those links."""
    is_each_alone: bool = False
    """Whether the limit is for each link alone, and not for their sum."""


def highest_possible(received: Array, all_on: float | Array, groups: GroupLinks | None) -> Array:
    """Return the estimate, as a power or a flux. The trials are on the first axis of `received`.

    `all_on` is from `level_with_all_stations_on`, and `groups` is from `find_group_links`.
    """
    highest = received.max(axis=0)
    estimate: Array = np.maximum(highest, all_on)
    if groups is None:
        return estimate
    if groups.is_each_alone:
        return np.maximum(estimate, groups.in_line)
    if groups.has_intermittent_stations:
        estimate = highest + all_on
    if not groups.in_line:
        return estimate
    with_rare_events: Array = np.maximum(estimate + groups.in_line, all_on + groups.rising_together)
    return with_rare_events


def level_with_all_stations_on(plan: Plan, meter_index: int) -> float:
    """Return the level if all the stations that ever transmit did so at once, on every path."""
    links = plan.static_links[meter_index]
    by_station_w = np.zeros(plan.activity.size)
    for group in links.groups:
        by_station_w[group.stations] += group.power_w
    return float(links.combine.reduce(by_station_w[plan.activity > 0], initial=0))


class _InLineLink(NamedTuple):
    """The most that one link of a changing geometry can send toward a victim."""

    eirp_w: float
    """The peak EIRP that falls in the victim's band."""
    extra_loss_db: float
    distance_m: float
    frequency_ghz: float
    together: int
    """How many such links can be in line along with the others. It is 0 for one that is alone."""
    group: str | None = None
    """The name of the group of interferers, if the link belongs to one."""


def find_group_links(case: Case, meter_index: int) -> GroupLinks | None:
    """Describe the links that the trials compute. Return None if a meter has only static ones."""
    plan, meter = case.plan, case.plan.meters[meter_index]
    links = [*_links_of_groups(case, meter), *_links_of_stations(case, meter)]
    if not links:
        return None
    levels = [_in_line_level(plan, meter, link) for link in links]
    if meter.measure.limit_by_elevation:
        return GroupLinks(max(levels), 0.0, False, is_each_alone=True)
    joint_level = sum(link.together * level for link, level in zip(links, levels, strict=True))
    # With a random pointing, the highest trial need not have had the stations in its beam.
    may_add_stations = bool((plan.activity % 1).any() or meter.random_pointing)
    together = _level_rising_together(case, meter_index)
    return GroupLinks(max(*levels, joint_level), together, may_add_stations)


def _in_line_level(plan: Plan, meter: Victim, link: _InLineLink) -> float:
    """Return what one link gives with both beams in line, in the unit of the meter's measure."""
    study, measure = plan.study, meter.measure
    flux = link.eirp_w / (4 * math.pi * max(link.distance_m, _LEAST_DISTANCE_M) ** 2)
    if measure.limit_by_elevation:
        ephemeris = plan.ephemerides.get(link.group or "")
        height_m = float(np.max(meter.place.position.height_m))
        is_on_ground = not meter.orbit and height_m <= HIGHEST_GROUND_M
        if link.group and ephemeris and ephemeris.motion_bounds and is_on_ground and flux:
            constellation, motion = plan.constellations[link.group], ephemeris.motion_bounds
            eirp_w = partial(_highest_eirp_w, constellation, meter)
            return highest_pfd_over_mask(constellation, eirp_w, motion, height_m, measure)
        return float(flux * watts(-min(limit_db for _, limit_db in measure.limit_by_elevation)))
    if not measure.in_free_space:
        flux *= watts(-study.extra_loss_db - link.extra_loss_db)
    if measure.is_flux:
        return float(flux)
    gain_db = meter.station.peak_gain_dbi - meter.receiver.feeder_loss_db
    wavelength_m = formulas.wavelength_m(min(link.frequency_ghz, meter.frequency_ghz))
    aperture_m2 = wavelength_m**2 / (4 * math.pi) * watts(gain_db - study.polarization_loss_db)
    return float(flux * aperture_m2)


def _level_rising_together(case: Case, meter_index: int) -> float:
    """Return the sum of each group's highest trial, raised by its ratio to that group's mean."""
    totals, trials = case.outcome.totals[meter_index], case.levels(meter_index).size
    spreads = totals.power_spreads.values()
    if trials < _FEW_TRIALS:
        return _HEADROOM_AFTER_FEW_TRIALS * math.fsum(spread.highest for spread in spreads)
    return math.fsum(highest * (highest * trials / total) for highest, total in spreads if total)


def _links_of_groups(case: Case, victim: Victim) -> Iterator[_InLineLink]:
    """Yield a link for each population, uplink and constellation that reaches the victim."""
    plan = case.plan
    for name, group in plan.groups_reaching(victim).items():
        emitters = group.emitters
        if COUNTED not in group_shares_by_row(emitters, victim):
            continue
        ephemeris = plan.ephemerides.get(name)
        if _is_constant(plan, group, victim):
            distance_m = math.inf  # the trials already show all that this group gives
        elif ephemeris is None:
            distance_m = _least_distance_m(plan, plan.populations[group.owner], emitters, victim)
        elif ephemeris.motion_bounds:
            distance_m = _height_gap_m(*ephemeris.motion_bounds[:2], victim)
        else:
            continue
        lowest, highest = _emission_extremes(emitters)
        if highest.get("activity", 1):
            yield _InLineLink(
                eirp_w=float(_highest_eirp_w(emitters, victim, *_peak_gains_dbi(emitters))),
                extra_loss_db=lowest.get("extra_loss_db", 0),
                distance_m=distance_m,
                frequency_ghz=emitters.frequency_ghz,
                together=_in_line_together(plan, group, victim),
                group=name,
            )


def _emission_extremes(emitters: Emitters) -> tuple[dict[str, float], dict[str, float]]:
    """Return the lowest and the highest value of each key of a group's emission."""
    lowest = {key: _extremes(value)[0] for key, value in emitters.emission.items()}
    highest = {key: _extremes(value)[1] for key, value in emitters.emission.items()}
    return lowest, highest


def _highest_eirp_w(
    emitters: Emitters, victim: Victim, gain_dbi: FloatOrArray, leakage_gain_dbi: FloatOrArray
) -> FloatOrArray:
    """Return the most EIRP that one of a group puts into a victim's band, with these gains."""
    lowest, highest = _emission_extremes(emitters)
    power_dbw = highest.get("power_dbw", 0) - lowest.get("feeder_loss_db", 0)
    if "eirp_dbw" in highest:
        power_dbw = highest["eirp_dbw"] - emitters.antenna.peak_gain_dbi
    spurious_dbw = highest.get("spurious_dbw_per_mhz", -math.inf) - lowest["feeder_loss_db"]
    shares = group_shares_by_row(emitters, victim)[COUNTED]
    shares = shares.with_spurious_level(spurious_dbw, power_dbw)
    mean_power_w = watts(power_dbw) * highest["duty_cycle"]
    return mean_power_w * shares.most_radiated(gain_dbi, leakage_gain_dbi)


def _in_line_together(plan: Plan, group: InterfererGroup, victim: Victim) -> int:
    """Return how many transmitters of a group one movement of a beam can bring into line."""
    population = plan.populations.get(group.owner)
    if population is None or (_is_stationary(victim) and not population.follows):
        return 0
    # The beams of a sector share its power, but each user has a power of its own.
    is_uplink = isinstance(group.emitters, Uplink)
    return group.paths_per_trial if is_uplink else population.count * population.sectors


def _links_of_stations(case: Case, victim: Victim) -> Iterator[_InLineLink]:
    """Yield a link for each fixed station, if the victim moves or turns."""
    plan = case.plan
    if not (victim.moves and plan.stations and plan.activity.size):
        return
    if victim.random_pointing:  # Its static links are at the peak gain, and are a closer bound.
        return
    if _is_stationary(victim) and not (plan.activity % 1).any():
        return
    contributes, shares = stations_by_row(plan.stations, victim)[0][COUNTED]
    positions = Position(*plan.stations.position)
    if victim.orbit:
        distances_m = np.array([_height_gap_m(each, each, victim) for each in positions.height_m])
    else:
        distances_m = np.linalg.norm(LocalFrame(positions).offset_to(victim.place), axis=0)
    together = int(not _is_stationary(victim))
    indices = np.flatnonzero(contributes & (plan.activity > 0)).tolist()
    sites = {index: case.scenario.sites[plan.study.stations[index]] for index in indices}
    gains_dbi = np.zeros((2, plan.activity.size))
    for index, site in sites.items():  # A peak may need a search, so the others are left at 0 dBi.
        gains_dbi[:, index] = _peak_gains_dbi(site)
    eirps_w = plan.stations.mean_eirp_w(shares, *gains_dbi)
    for index, site in sites.items():
        eirp_w = float(eirps_w[index])
        assert site.transmitter and site.frequency_ghz
        extra_loss_db = site.transmitter.extra_loss_db
        yield _InLineLink(eirp_w, extra_loss_db, distances_m[index], site.frequency_ghz, together)


def _is_stationary(victim: Victim) -> bool:
    """Return whether a victim keeps its place and its pointing, as seen from the Earth."""
    ephemeris = victim.orbit[1] if victim.orbit else victim.tracked_ephemeris
    return not victim.random_pointing and (ephemeris is None or not ephemeris.repeat_period_s)


def _is_constant(plan: Plan, group: InterfererGroup, victim: Victim) -> bool:
    """Return whether a group gives a victim the same power in every trial."""
    emission = group.emitters.emission
    values = list(emission.values())
    if group.owner in plan.ephemerides:
        changes = bool(plan.ephemerides[group.owner].repeat_period_s)
    else:
        population = plan.populations[group.owner]
        values += [
            population.height_m,
            *population.pointing.values(),
            *population.steering.values(),
        ]
        changes = population.fixed_sites is None or bool(population.users or population.follows)
    if changes or any(value.is_random for value in values) or not _is_stationary(victim):
        return False
    return "activity" not in emission or not np.any(emission["activity"].entry % 1)


def _peak_gains_dbi(owner: Site | Emitters) -> tuple[float, float]:
    """Return the peak gain for the power in a transmitter's band, and for the leaked power."""
    in_band_dbi = owner.antenna.peak_gain_dbi
    if isinstance(owner, Population):
        in_band_dbi = owner.highest_gain_dbi
    leaking = owner.out_of_band_antenna
    return in_band_dbi, leaking.peak_gain_dbi if leaking else in_band_dbi


def _extremes(value: Distribution) -> tuple[float, float]:
    """Return the lowest and the highest number that a distribution gives."""
    entry = value.entry
    if not isinstance(entry, dict):
        return float(np.min(entry)), float(np.max(entry))
    if "normal" not in entry:
        numbers = entry.get("uniform") or entry["choice"]
        return min(numbers), max(numbers)
    normal = entry["normal"]
    reach = _NORMAL_REACH * normal["std"]
    limits = normal.get("min", value.low), normal.get("max", value.high)
    lowest, highest = np.clip([normal["mean"] - reach, normal["mean"] + reach], *limits).tolist()
    return lowest, highest


def _height_gap_m(lowest_m: float, highest_m: float, victim: Victim) -> float:
    """Return the least difference between a range of heights and any height of the victim."""
    bounds = victim.orbit[1].motion_bounds if victim.orbit else None
    victim_lowest_m, victim_highest_m = (
        bounds[:2] if bounds else [victim.place.position.height_m] * 2
    )
    return float(max(lowest_m - victim_highest_m, victim_lowest_m - highest_m, 0))


def _least_distance_m(
    plan: Plan, population: Population, emitters: Emitters, victim: Victim
) -> float:
    """Return the least distance from a victim to any site, or any user, of a population."""
    users = population.users if isinstance(emitters, Uplink) else None
    lowest_m, highest_m = _extremes(users.height_above_ground_m if users else population.height_m)
    if users or not population.is_absolute:
        ground_m = 0.0 if population.stations else population.ground_height_m or 0.0
        lowest_m, highest_m = lowest_m + ground_m, highest_m + ground_m
        if plan.terrain or population.stations:  # the ground may then have any height
            lowest_m, highest_m = lowest_m - HIGHEST_GROUND_M, highest_m + HIGHEST_GROUND_M
    along_ground_m = 0.0
    if not victim.orbit:
        along_ground_m = _ground_distance_m(population, *victim.place.position[:2])
        along_ground_m = max(along_ground_m - (users.max_distance_m if users else 0), 0)
    chord_m = 2 * MEAN_RADIUS_M * math.sin(along_ground_m / MEAN_RADIUS_M / 2)
    return math.hypot(chord_m, _height_gap_m(lowest_m, highest_m, victim))


def _ground_distance_m(population: Population, latitude_deg: float, longitude_deg: float) -> float:
    """Return the distance along the ground from a point to the nearest possible site."""
    area, sites = population.area, population.fixed_sites
    if isinstance(area, Ring):
        to_centre_m = float(
            Geodesics.between(latitude_deg, longitude_deg, *area.middle).length_m[0]
        )
        inner_m, outer_m = 1e3 * area.inner_radius_km, 1e3 * area.outer_radius_km
        return max(inner_m - to_centre_m, to_centre_m - outer_m, 0)
    if isinstance(area, Box):
        middle_deg = area.middle[1]
        half_width_deg = middle_deg - area.west_deg
        east_deg = np.clip(wrap_angle(longitude_deg - middle_deg), -half_width_deg, half_width_deg)
        latitudes_deg = np.linspace(area.south_deg, area.north_deg, _MERIDIAN_POINTS)
        beside_deg = np.clip(latitude_deg, area.south_deg, area.north_deg)
        sites = FixedSites(np.append(latitudes_deg, beside_deg), middle_deg + east_deg)
    assert sites is not None
    lines = Geodesics.between(latitude_deg, longitude_deg, sites.latitude_deg, sites.longitude_deg)
    return float(lines.length_m.min())

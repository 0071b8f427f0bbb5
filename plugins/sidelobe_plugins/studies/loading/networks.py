"""Checked `users` sections become records, and the stations that have them become populations."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from sidelobe.stationfile import Location, is_valid
from sidelobe_plugins.studies.loading.emitters import distribution, sender_fields, silent_fields
from sidelobe_plugins.studies.loading.models import FREE_SPACE
from sidelobe_plugins.studies.loading.sites import SiteBuilder
from sidelobe_plugins.studies.scenario.emitters import (
    BEAM_ANGLES,
    Distribution,
    Population,
    PowerControl,
    Uplink,
    Users,
    population_fields_of,
)
from sidelobe_plugins.studies.scenario.stations import Site
from sidelobe_plugins.studies.schema import EMITTERS, USERS

_LAYOUT = "per_sector", "min_distance_m", "max_distance_m", "max_azimuth_deg", "max_depression_deg"
_EMISSION = "power_dbw", "feeder_loss_db", "extra_loss_db", "activity"
_STATION_AZIMUTH_DEG = 60.0
_TALLEST_MAST_M = 150


def build_users(
    owner: Mapping[str, Any], azimuth_deg: float, origin: Location, sites: SiteBuilder
) -> Users | None:
    """The users of a population or a station, or None once their mistakes are recorded."""
    section, origin, log = owner["users"], origin.below("users"), sites.log
    known, uplink = len(log.errors), None
    if section.get("min_distance_m", 0) > section["max_distance_m"]:
        log.error(origin, "exceeds max_distance_m", "min_distance_m")
    if "transmitter" in section:
        uplink = _uplink(owner, origin, sites)
    else:
        for key in section.keys() & {*EMITTERS, "power_control", "uplink_percent"}:
            log.error(origin, "has no effect unless the users have a transmitter", key)
    layout = {key: section[key] for key in _LAYOUT if key in section}
    layout.setdefault("max_azimuth_deg", azimuth_deg)
    users = Users(
        **layout,
        height_above_ground_m=distribution("height_above_ground_m", section, USERS, origin, log),
        uplink=uplink,
    )
    return users if len(log.errors) == known else None


def _uplink(owner: Mapping[str, Any], origin: Location, sites: SiteBuilder) -> Uplink | None:
    inherited = {key: owner[key] for key in ("frequency_ghz", "propagation") if key in owner}
    section = {"antenna": {"pattern": "isotropic"}} | inherited | owner["users"]
    control = section.get("power_control")
    if control:
        below, rules = origin.below("power_control"), USERS["properties"]["power_control"]
        built = {
            "propagation": sites.models.own(FREE_SPACE | control, below),
            "extra_loss_db": distribution("extra_loss_db", control, rules, below, sites.log),
        }
        control = PowerControl(**control | built)
    if (fields := sender_fields(section, origin, sites)) is None:
        return None
    if "activity" not in section["transmitter"]:
        del fields["emission"]["activity"]
    share = section["uplink_percent"] / 100 if "uplink_percent" in section else None
    return Uplink(**fields, power_control=control, time_share=share)


def note_doubts(population: Population, origin: Location, sites: SiteBuilder) -> None:
    """Warn where users would not do what was probably meant."""
    if population.users is None:
        return
    antenna, origin = population.antenna, origin.below("users")
    if not (population.uplink or set(antenna.steering) >= set(BEAM_ANGLES)):
        cause = f"{antenna.name} cannot aim a beam at a user, so the sectors keep their own pattern"
        sites.log.warn(origin, cause)
    if population.is_absolute and not sites.terrain:
        heights_m = population.height_m.draw(np.random.default_rng(0), (population.count,))
        ground_m = np.array(population.ground_height_m, float)
        if np.any(np.isnan(ground_m) & (heights_m > _TALLEST_MAST_M)):
            cause = "stand at sea level, far under their site's height_m; give its ground_height_m"
            sites.log.warn(origin, cause)


class Cells:
    """The stations whose beams change from trial to trial: with users, or following a satellite."""

    def __init__(self, sites: Mapping[str, Site], builder: SiteBuilder) -> None:
        self._sites, self._builder = sites, builder
        self._users: dict[str, Users | None] = {}
        built: dict[Any, Users | None] = {}
        for name, site in sites.items():
            entry = builder.listed[name].values
            if "users" in entry and is_valid(entry) and site.frequency_ghz:
                key = id(entry["users"]), site.frequency_ghz, id(site.propagation)
                if key not in built:
                    owner = {**entry, "frequency_ghz": site.frequency_ghz}
                    built[key] = build_users(
                        owner, _STATION_AZIMUTH_DEG, self._origin(name), builder
                    )
                self._users[name] = built[key]

    def __contains__(self, name: str) -> bool:
        return bool(self._users.get(name) or self._sites[name].follows)

    def _origin(self, name: str) -> Location:
        origin = self._builder.listed[name].location
        return Location(("tables", origin.group)) if origin.group else origin

    def grouped(self, names: Iterable[str], alone: set[str]) -> dict[str, Population]:
        """Like rows of a table go together, but for those in `alone`, which some victim omits."""
        groups: dict[Any, list[str]] = {}
        for name in filter(self.__contains__, names):
            site, table = self._sites[name], self._builder.listed[name].location.group
            band: Any = site.transmitter and (site.transmitter.bandwidth_mhz, site.transmitter.mask)
            shared = map(id, (self._users.get(name), site.antenna, site.out_of_band_antenna))
            band = band, site.follows, site.frequency_ghz
            key = (table, band, *shared) if table and name not in alone else name
            groups.setdefault(key, []).append(name)
        populations = {}
        for key, members in groups.items():
            label = key if isinstance(key, str) else key[0]
            label += f" (from {members[0]})" if label in populations else ""
            populations[label] = self._population(members)
            note_doubts(populations[label], self._origin(members[0]), self._builder)
        return populations

    def _population(self, names: list[str]) -> Population:
        chosen: list[Any] = [self._sites[name] for name in names]
        first, fields = chosen[0], silent_fields()
        if first.transmitter:
            fields = {
                "bandwidth_mhz": first.transmitter.bandwidth_mhz,
                "emission": {
                    k: _column(getattr(s.transmitter, k) for s in chosen) for k in _EMISSION
                },
                "mask": first.transmitter.mask,
                "out_of_band_antenna": first.out_of_band_antenna,
            }
        return Population(
            **fields,
            antenna=first.antenna,
            frequency_ghz=first.frequency_ghz,
            propagation=first.propagation,
            **population_fields_of(names, self._sites),
            count=len(names),
            is_absolute=True,
            toward=None,
            steering={},
            users=self._users.get(names[0]),
            follows=first.follows,
        )


def _column(values: Iterable[float]) -> Distribution:
    return Distribution(np.fromiter(values, float))

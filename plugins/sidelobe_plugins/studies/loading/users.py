"""Build the user terminals of a mobile network, and group the stations whose beams move.

A `users` section says where the terminals of each sector are, and may give them an uplink
transmitter. Both a population and a single station can have one.

The simulation evaluates a fixed link only once, but evaluates a population in every trial. So a
station whose beam moves, because it serves users or follows a satellite, is turned into a
population with fixed sites. `MovingBeamStations` does that.
"""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from sidelobe.stationfile import Location, is_valid
from sidelobe_plugins.studies.loading.emitters import (
    build_distribution,
    emitter_fields,
    fields_without_transmitter,
)
from sidelobe_plugins.studies.loading.propagation import FREE_SPACE, location_of_shared_keys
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
from sidelobe_plugins.studies.schema.groups import EMITTER_KEYS, USERS

_LAYOUT_KEYS = (
    "per_sector",
    "min_distance_m",
    "max_distance_m",
    "max_azimuth_deg",
    "max_depression_deg",
)
_UPLINK_KEYS = {*EMITTER_KEYS, "power_control", "uplink_percent"}
_EMISSION_FIELDS = (
    *("power_dbw", "feeder_loss_db", "extra_loss_db", "activity"),
    *("duty_cycle", "spurious_dbw_per_mhz"),
)
_STATION_MAX_AZIMUTH_DEG = 60.0  # A single station is taken as one of three sectors.
_TALLEST_MAST_M = 150


def build_users(
    owner: Mapping[str, Any], max_azimuth_deg: float, location: Location, builder: SiteBuilder
) -> Users | None:
    """Build the users of a population or station. Return None if they have a mistake.

    `owner` is the entry that has the `users` section, and `location` is where that entry is.
    `max_azimuth_deg` is the default for the key of that name.
    """
    section, log = owner["users"], builder.log
    location = location.below("users")
    earlier_errors = len(log.errors)
    if section.get("min_distance_m", 0) > section["max_distance_m"]:
        log.error(location, "exceeds max_distance_m", "min_distance_m", code="out-of-range")
    uplink = None
    if "transmitter" in section:
        uplink = _build_uplink(owner, location, builder)
    else:
        for key in section.keys() & _UPLINK_KEYS:
            message = "this key has no effect unless the users have a transmitter"
            log.error(location, message, key, code="no-effect")
    layout = {key: section[key] for key in _LAYOUT_KEYS if key in section}
    layout.setdefault("max_azimuth_deg", max_azimuth_deg)
    height_m = build_distribution("height_above_ground_m", section, USERS, location, log)
    users = Users(**layout, height_above_ground_m=height_m, uplink=uplink)
    return users if len(log.errors) == earlier_errors else None


def _build_uplink(
    owner: Mapping[str, Any], location: Location, builder: SiteBuilder
) -> Uplink | None:
    """Build what the users transmit. By default they have their owner's frequency and models."""
    inherited = {key: owner[key] for key in ("frequency_ghz", "propagation") if key in owner}
    section = {"antenna": {"pattern": "isotropic"}} | inherited | owner["users"]
    power_control = None
    if section.get("power_control"):
        control_location = location.below("power_control")
        power_control = _build_power_control(section["power_control"], control_location, builder)
    fields = emitter_fields(section, location, builder)
    if fields is None:
        return None
    if "activity" not in section["transmitter"]:
        # The users then have the activity of their sector, and not the default of 1.
        del fields["emission"]["activity"]
    time_share = section["uplink_percent"] / 100 if "uplink_percent" in section else None
    return Uplink(**fields, power_control=power_control, time_share=time_share)


def _build_power_control(
    section: dict[str, Any], location: Location, builder: SiteBuilder
) -> PowerControl:
    schema = USERS["properties"]["power_control"]
    fields: dict[str, Any] = section | {
        "propagation": builder.propagation.build(FREE_SPACE | section, location),
        "extra_loss_db": build_distribution(
            "extra_loss_db", section, schema, location, builder.log
        ),
    }
    return PowerControl(**fields)


def warn_of_suspect_users(population: Population, location: Location, builder: SiteBuilder) -> None:
    """Warn if the users have no effect on the beams, or would stand far below their site."""
    if population.users is None:
        return
    antenna, location = population.antenna, location.below("users")
    can_steer = set(antenna.steering) >= set(BEAM_ANGLES)
    if not (population.uplink or can_steer):
        message = (
            f"{antenna.name} cannot aim a beam at a user, so the sectors keep their own pattern"
        )
        builder.log.warn(location, message, code="no-effect")
    if population.is_absolute and not builder.terrain:
        heights_m = population.height_m.draw(np.random.default_rng(0), (population.count,))
        ground_m = np.array(population.ground_height_m, float)
        if np.any(np.isnan(ground_m) & (heights_m > _TALLEST_MAST_M)):
            message = (
                "the users stand at sea level, far under the height_m of their site; give the "
                "site's ground_height_m"
            )
            builder.log.warn(location, message, code="suspect-input")


class MovingBeamStations:
    """The stations that serve users or follow a satellite, so that their beams move in a study."""

    def __init__(self, sites: Mapping[str, Site], builder: SiteBuilder) -> None:
        """Build the users of every station that has them."""
        self._sites, self._builder = sites, builder
        self._users: dict[str, Users | None] = {}
        # The rows of a table share their section, so they can share the record too.
        shared_users: dict[tuple[int, float, int], Users | None] = {}
        for name, site in sites.items():
            entry = builder.entries[name].values
            if not ("users" in entry and is_valid(entry) and site.frequency_ghz):
                continue
            key = id(entry["users"]), site.frequency_ghz, id(site.propagation)
            if key not in shared_users:
                owner = {**entry, "frequency_ghz": site.frequency_ghz}
                location = self._owner_location(name)
                shared_users[key] = build_users(owner, _STATION_MAX_AZIMUTH_DEG, location, builder)
            self._users[name] = shared_users[key]

    def as_populations(self, names: Iterable[str], separate: set[str]) -> dict[str, Population]:
        """Return the populations that replace those of the named stations whose beams move.

        Rows of one table with the same equipment form one population, which is quicker to evaluate.
        Each station in `separate` gets a population of its own, because a victim must be able to
        leave out itself and its wanted transmitter.
        """
        groups: dict[tuple[Hashable, ...], list[str]] = {}
        for name in names:
            if not (self._users.get(name) or self._sites[name].follows):
                continue
            table = self._builder.entries[name].location.group
            can_share = table and name not in separate
            key = (table, self._equipment_key(name)) if can_share else (name,)
            groups.setdefault(key, []).append(name)
        populations: dict[str, Population] = {}
        for (name_or_table, *_), members in groups.items():
            label = str(name_or_table)
            if label in populations:
                label += f" (from {members[0]})"
            populations[label] = self._build_population(members)
            location = self._owner_location(members[0])
            warn_of_suspect_users(populations[label], location, self._builder)
        return populations

    def _owner_location(self, name: str) -> Location:
        return location_of_shared_keys(self._builder.entries[name].location)

    def _equipment_key(self, name: str) -> Hashable:
        """Return a value that is equal for stations that can be sites of one population."""
        site = self._sites[name]
        transmitter = site.transmitter
        band = (transmitter.bandwidth_mhz, transmitter.mask) if transmitter else None
        shared_objects = id(self._users.get(name)), id(site.antenna), id(site.out_of_band_antenna)
        return band, site.follows, site.frequency_ghz, shared_objects

    def _build_population(self, names: list[str]) -> Population:
        """Build the population whose sites are these stations, which have the same equipment."""
        first = self._sites[names[0]]
        fields = fields_without_transmitter()
        if first.transmitter:
            transmitters = filter(None, (self._sites[name].transmitter for name in names))
            fields = {
                "bandwidth_mhz": first.transmitter.bandwidth_mhz,
                "emission": {key: self._values_by_site(key, names) for key in _EMISSION_FIELDS},
                "mask": first.transmitter.mask,
                "out_of_band_antenna": first.out_of_band_antenna,
                "has_field_strength": any(each.has_field_strength for each in transmitters),
            }
        fields["frequency_ghz"] = first.frequency_ghz
        return Population(
            **fields,
            antenna=first.antenna,
            propagation=first.propagation,
            **population_fields_of(names, self._sites),
            count=len(names),
            is_absolute=True,
            toward=None,
            steering={},
            users=self._users.get(names[0]),
            follows=first.follows,
        )

    def _values_by_site(self, field: str, names: list[str]) -> Distribution:
        """Return one field of the stations' transmitters, with a fixed value for each site."""
        values = (getattr(self._sites[name].transmitter, field) for name in names)
        return Distribution(np.fromiter(values, float))

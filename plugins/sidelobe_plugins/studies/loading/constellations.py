"""Checked constellation entries, and stations that send from an orbit, become records."""

from collections.abc import Mapping
from typing import Any

from sidelobe.stationfile import Location
from sidelobe_plugins.studies.loading.emitters import sender_fields
from sidelobe_plugins.studies.loading.orbits import fleet_orbits
from sidelobe_plugins.studies.loading.sites import SiteBuilder
from sidelobe_plugins.studies.scenario.emitters import Constellation
from sidelobe_plugins.studies.scenario.stations import Site

LIMITS = "min_elevation_deg", "exclusion_angle_deg"


def build_constellation(
    name: str, entry: Mapping[str, Any], sites: SiteBuilder
) -> Constellation | None:
    """The constellation, or None once its mistakes are recorded."""
    origin = Location(("constellations", name))
    orbital_mount = sites.orbital_mount(fleet_orbits(entry, origin, sites.log), entry, origin)
    fields = sender_fields(entry, origin, sites)
    if orbital_mount is None or fields is None:
        return None
    return Constellation(
        **fields, orbital_mount=orbital_mount, **{k: entry[k] for k in LIMITS if k in entry}
    )


def lone_satellite(name: str, site: Site, sites: SiteBuilder) -> Constellation | None:
    """A station with an orbit and a transmitter."""
    entry, origin = sites.listed[name]
    fields = sender_fields({**entry, "frequency_ghz": site.frequency_ghz}, origin, sites)
    return (
        Constellation(**fields, orbital_mount=site.orbital_mount)
        if fields and site.orbital_mount
        else None
    )

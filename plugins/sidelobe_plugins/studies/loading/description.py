"""The lines that `sidelobe validate` prints about sites and populations."""

import math
from collections.abc import Iterator

from sidelobe.plugin import format_value
from sidelobe_plugins.studies.scenario.stations import Site
from sidelobe_plugins.studies.scenario.study import Scenario


def describe_site(site: Site) -> Iterator[str]:
    """Yield the resolved position and the transmitted power of one station."""
    if site.location:
        yield f"position: {format_value(site.location.position._asdict())}"
        if not math.isnan(site.location.ground_height_m):
            yield f"ground_height_m: {site.location.ground_height_m:.1f}"
    if site.transmitter:
        power_dbw, bandwidth_mhz = site.transmitter.power_dbw, site.transmitter.bandwidth_mhz
        yield f"transmitter: {power_dbw:.2f} dBW in {bandwidth_mhz:g} MHz"


def describe_populations(scenario: Scenario) -> Iterator[str]:
    """Yield the size of each population, and the parameters of its antenna."""
    for name, population in scenario.populations.items():
        antenna = population.antenna
        yield f"{name}: {population.count} sites of {population.sectors} x {antenna.name}"
        yield from (f"  {key}: {format_value(value)}" for key, value in antenna.parameters.items())

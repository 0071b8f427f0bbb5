"""The meters of a study: one `Victim` record for each thing that is added up at a victim.

The first meter of a victim is the victim itself, and adds up the power at its receiver's input. A
criterion on something else, such as a power flux-density, gets a further meter: a copy of the
victim with another `Measure`. The trials treat all meters alike, and so does the verdict. So every
kind of limit gets the same checks for blocked paths, unmasked neighbours and unsupported losses.
"""

from dataclasses import replace

from sidelobe import Station
from sidelobe_plugins.generic.isotropic import Isotropic
from sidelobe_plugins.propagation.free_space import FreeSpace
from sidelobe_plugins.studies.link_budget.endpoints import Victim
from sidelobe_plugins.studies.scenario.criteria import RECEIVED_POWER, Measure
from sidelobe_plugins.studies.scenario.propagation import Propagation


def further_meters(victim: Victim) -> list[Victim]:
    """Return the meters that a victim needs besides itself."""
    measures = dict.fromkeys(quantity.measure for quantity in victim.receiver.quantities)
    meters = [as_meter(victim, measure) for measure in measures if measure != RECEIVED_POWER]
    on_grid = (replace(meter, is_sky_grid=True) for meter in (victim, *meters))
    return meters + [meter for meter in on_grid if meter.criteria]


def as_meter(victim: Victim, measure: Measure) -> Victim:
    """Return a copy of a victim that adds up another measure."""
    meter = replace(victim, measure=measure)
    if measure.in_free_space:
        meter = replace(meter, propagation=Propagation((FreeSpace(),)))
    if measure.uses_antenna:
        return meter
    meter = replace(
        meter,
        station=Station(Isotropic()),
        size_m=0.0,
        target=None,
        tracked_ephemeris=None,
        random_pointing=None,
    )
    return meter.during(range(1))

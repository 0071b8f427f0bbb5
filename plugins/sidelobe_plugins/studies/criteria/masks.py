"""Say which end of a neighbouring channel a pass has taken as ideal.

If only one end has a mask, the other is ideal: it leaks nothing, or hears nothing outside its band.
A real one may let far more power through, so the reason for a pass names that end.
"""

from dataclasses import replace

import numpy as np

from sidelobe_plugins.studies.criteria.model_support import ModelsInUse
from sidelobe_plugins.studies.link_budget.channels import receiver_coupling


def describe_ideal_ends(models_in_use: ModelsInUse, meter_index: int) -> list[str]:
    """Return a clause about the ends with no mask, if a victim has such neighbours."""
    plan = models_in_use.case.plan
    victim = plan.meters[meter_index]
    if victim.measure.is_flux:  # No selectivity applies, so a neighbour needs a mask of its own.
        return []
    has_selectivity = victim.receiver.mask is not None
    unmasked = replace(victim, receiver=replace(victim.receiver, mask=None))
    frequency_ghz, bandwidth_mhz, has_mask = models_in_use.station_bands
    index = np.flatnonzero((has_mask != has_selectivity) & (plan.activity > 0))
    coupling = receiver_coupling(frequency_ghz[index], bandwidth_mhz[index], None, unmasked)
    names = [plan.study.stations[each] for each in index[coupling.neighbour_share > 0]]
    names = [name for name in names if name not in (victim.name, victim.receiver.wanted)]
    for name, group in plan.interferer_groups.items():
        emitters = group.emitters
        if (emitters.mask is not None) != has_selectivity and plan.interferes(name, victim):
            band = emitters.frequency_ghz, emitters.bandwidth_mhz
            if receiver_coupling(*band, None, unmasked).neighbour_share:
                names.append(name)
    if not names:
        return []
    if not has_selectivity:
        return [
            f"the receiver {victim.name!r} is taken to hear nothing of the neighbouring channels, "
            "so give its acs_db"
        ]
    if len(names) == 1:
        return [f"the transmitter {names[0]!r} is taken to leak nothing, so give its aclr_db"]
    return [
        f"{len(names)} transmitters, such as {min(names)!r}, are taken to leak nothing, so give "
        "their aclr_db"
    ]

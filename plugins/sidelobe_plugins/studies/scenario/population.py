# FORWARD
from sidelobe_plugins.studies.scenario.emitters import (
    BEAM_ANGLES,
    Distribution,
    Emitters,
    Population,
    PowerControl,
    Uplink,
    Users,
)

__all__ = [
    "BEAM_ANGLES",
    "Distribution",
    "Emitters",
    "Population",
    "PowerControl",
    "Uplink",
    "Users",
]

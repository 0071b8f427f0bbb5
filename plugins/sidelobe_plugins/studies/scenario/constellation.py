# FORWARD
from sidelobe_plugins.studies.scenario.emitters import Constellation
from sidelobe_plugins.studies.scenario.stations import OrbitalMount

__all__ = ["Constellation", "OrbitalMount"]

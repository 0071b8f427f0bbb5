# FORWARD
from sidelobe_plugins.studies.link_budget.endpoints import TransmitterSites as Sites
from sidelobe_plugins.studies.link_budget.endpoints import Victim, site_keys

__all__ = ["Sites", "Victim", "site_keys"]

# FORWARD
from sidelobe_plugins.studies.link_budget.path_geometry import VerticalSection as Section

__all__ = ["Section"]

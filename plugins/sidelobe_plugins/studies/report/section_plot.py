# FORWARD
from sidelobe_plugins.studies.report.path_profile import save_profile_figure as save_section

__all__ = ["save_section"]

# FORWARD
from sidelobe_plugins.analysis.compliance.classes import ClassCheck, check_classes

__all__ = ["ClassCheck", "check_classes"]

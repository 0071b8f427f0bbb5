# FORWARD
from sidelobe_plugins.analysis.commands.masks import check, classes

__all__ = ["check", "classes"]

# FORWARD
from sidelobe_plugins.analysis.commands.arrays import array

__all__ = ["array"]

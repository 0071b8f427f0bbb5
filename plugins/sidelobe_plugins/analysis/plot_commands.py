# FORWARD
from sidelobe_plugins.analysis.commands.patterns import measure, plot

__all__ = ["measure", "plot"]

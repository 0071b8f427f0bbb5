# FORWARD
from sidelobe_plugins.analysis.plots import new_figure, save_patterns
from sidelobe_plugins.analysis.plots import save_figure as save

__all__ = ["new_figure", "save", "save_patterns"]

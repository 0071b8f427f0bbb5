# FORWARD
from sidelobe_plugins.studies.orbits.element_sets import ElementSet as ElementSet
from sidelobe_plugins.studies.orbits.element_sets import TleOrbits as ElementSets
from sidelobe_plugins.studies.orbits.element_sets import _sgp4 as _sgp4

__all__ = ["ElementSet", "ElementSets", "_sgp4"]

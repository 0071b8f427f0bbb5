# FORWARD
from sidelobe_plugins.studies.orbits.geostationary_arc import (
    angle_from_arc_deg as angle_from_arc_deg,
)
from sidelobe_plugins.studies.orbits.geostationary_arc import visible_arc as visible_arc

__all__ = ["angle_from_arc_deg", "visible_arc"]

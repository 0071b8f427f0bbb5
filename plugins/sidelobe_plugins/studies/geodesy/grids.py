# FORWARD
from sidelobe_plugins.studies.geodesy.areas import FixedSites as Spots
from sidelobe_plugins.studies.geodesy.areas import HexGrid as Hex
from sidelobe_plugins.studies.geodesy.areas import repeat_to_length as repeated

__all__ = ["Hex", "Spots", "repeated"]

# FORWARD
from sidelobe_plugins.studies.simulation.terrain_preload import (
    collect_missing_tiles as gathering_missing,
)

__all__ = ["gathering_missing"]

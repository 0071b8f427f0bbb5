# FORWARD
from sidelobe_plugins.pattern_files.data_coverage import CutCoverage as Extent
from sidelobe_plugins.pattern_files.data_coverage import cut_coverage as extent_of
from sidelobe_plugins.pattern_files.data_coverage import describe_missing_angles as shortfall
from sidelobe_plugins.pattern_files.data_coverage import (
    has_data_between_cuts,
    is_within_grid,
    lacks_cut,
    stated_frequency_ghz,
    stated_polarization,
)

__all__ = [
    "Extent",
    "extent_of",
    "has_data_between_cuts",
    "is_within_grid",
    "lacks_cut",
    "shortfall",
    "stated_frequency_ghz",
    "stated_polarization",
]

# FORWARD
from sidelobe_plugins.analysis.compliance.missing_data import (
    can_estimate_between_cuts as has_estimates,
)
from sidelobe_plugins.analysis.compliance.missing_data import compared_extent

__all__ = ["compared_extent", "has_estimates"]

# FORWARD
from sidelobe_plugins.analysis.compliance.allowances import TOLERANCE_DB

__all__ = ["TOLERANCE_DB"]

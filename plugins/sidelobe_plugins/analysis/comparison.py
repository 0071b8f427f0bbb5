# FORWARD
from sidelobe_plugins.analysis.compliance.comparison import Comparison
from sidelobe_plugins.analysis.compliance.comparison import mask_rule_of as rule_of

__all__ = ["Comparison", "rule_of"]

# FORWARD
from sidelobe_plugins.analysis.compliance.results import CutCheck, MaskCheck
from sidelobe_plugins.analysis.compliance.results import cut_title as title_of
from sidelobe_plugins.analysis.compliance.results import format_margin as margin_in_words

__all__ = ["CutCheck", "MaskCheck", "margin_in_words", "title_of"]

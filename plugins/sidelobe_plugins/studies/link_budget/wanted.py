"""The propagation models of a wanted signal, which is always taken at its median.

A study chooses a small percentage of time or of locations in order to see strong interference. The
same percentage would make the wanted signal stronger than it usually is, and C/I too good.
"""

import warnings
from collections.abc import Mapping
from typing import Any

from sidelobe import PropagationModel, ValidityWarning
from sidelobe_plugins.studies.scenario.propagation import Propagation

_MEDIAN_PERCENT = 50.0
_STATISTICAL_WORDS = {"time", "location", "locations"}


def at_medians(propagation: Propagation) -> Propagation:
    """Return the same models with each fixed percentage of time or of locations set to 50."""
    return Propagation(tuple(map(_model_at_median, propagation.models)))


def _model_at_median(model: PropagationModel) -> PropagationModel:
    """Return the model at 50 %, or at the nearest percentage that it accepts."""
    changes = {}
    for name, rule in model.schema()["properties"].items():
        value = model.parameters.get(name)
        if isinstance(value, int | float) and _is_statistical_percentage(name, rule):
            median = _MEDIAN_PERCENT
            for form in (rule, *rule.get("anyOf", ())):
                median = max(min(median, form.get("maximum", median)), form.get("minimum", 0))
            if median != value:
                changes[name] = median
    if not changes:
        return model
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ValidityWarning)  # The loader has already shown them.
        return model.replace(**changes)


def _is_statistical_percentage(name: str, rule: Mapping[str, Any]) -> bool:
    """Return whether a parameter selects a percentile of the loss, unlike `humidity_percent`."""
    words = set(name.split("_"))
    may_be_drawn = any("random" in form.get("enum", ()) for form in rule.get("anyOf", ()))
    return "percent" in words and (may_be_drawn or not words.isdisjoint(_STATISTICAL_WORDS))

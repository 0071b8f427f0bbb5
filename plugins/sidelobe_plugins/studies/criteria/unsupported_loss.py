"""Word the reason why a pass would rest on a loss that its model does not support.

The trials have already shown that the criterion is broken without those losses; see
`link_budget.least_loss`. This module finds the interferers and the limits that are the cause.
"""

from sidelobe import Diagnostic, SuggestedChange
from sidelobe.plugin import KeyPath
from sidelobe_plugins.studies.criteria.model_support import CriterionModels, ModelUse
from sidelobe_plugins.studies.simulation.outcome import ALL_STATIONS

_CONSEQUENCE = (
    "the limit would be broken without a loss that the propagation model does not support"
)


def _remedies_of_models(
    models: CriterionModels, limits: set[str]
) -> tuple[list[str], dict[KeyPath, object]]:
    """Return what the models themselves advise for these broken limits, as text and as changes."""
    remedies = []
    changes: dict[KeyPath, object] = {}
    for use in models.uses:
        for limit, key, value in getattr(use.model, "_remedies", ()):
            if f"{use.model.name}: {limit}" in limits:
                remedies.append(f"give {key}: {value}")
                entries = models.study.entries.get(use.model.name, {})
                changes |= {(*path, key): value for path in entries if key not in entries[path]}
    return remedies, changes


def explain_unsupported_loss(models: CriterionModels) -> Diagnostic:
    """Return the reason, which names the interferers and the limits that their paths break."""
    limits_by_source = _broken_limits(models)
    limits = {limit for of_source in limits_by_source.values() for limit in of_source}
    causes = [
        f"a path from {source} is outside the range of {' and of '.join(of_source)}"
        for source, of_source in limits_by_source.items()
        if of_source
    ]
    code = "path-outside-model"
    remedies, changes = _remedies_of_models(models, limits)
    flagged = [use for use in models.uses if any(_is_of(use, limit) for limit in limits)]
    if any(map(_has_band_outside, flagged)) and not changes:
        code = "frequency-outside-model"
    if causes and not remedies:
        remedies.append("correct the model's parameters, or use a model that covers the path")
    if any(each.repeated_clutter for each in models.study.case.propagations):
        code = code if causes else "clutter-counted-twice"
        causes.append("a clutter model may count the ground cover a second time")
        remedies.append("leave out either the ground cover or the clutter model")
    paths = [*changes]
    paths += [path for use in flagged for path in models.study.entries.get(use.model.name, ())]
    message = f"{_CONSEQUENCE}: {'; '.join([*causes, *dict.fromkeys(remedies)])}"
    suggestions = (SuggestedChange(changes),) if changes else ()
    return Diagnostic(code, message, paths[0] if paths else (), suggestions)


def _broken_limits(models: CriterionModels) -> dict[str, list[str]]:
    """Return the limits that are broken by the strongest such station, and by each group."""
    case, by_source = models.study.case, {}
    links = case.plan.static_links[models.meter_index].unsupported
    if links:
        strongest = max(links)
        by_source[repr(strongest.station)] = list(strongest.limits)
    for name, totals in case.outcome.totals[models.meter_index].by_group.items():
        by_source["the stations" if name == ALL_STATIONS else repr(name)] = [
            key
            for key, count in sorted(totals.counts.items())
            if count and any(_is_of(use, key) for use in models.uses)
        ]
    return by_source


def _is_of(use: ModelUse, limit: str) -> bool:
    """Return whether the key of a path count is a limit of this model."""
    return limit.startswith(f"{use.model.name}: ")


def _has_band_outside(use: ModelUse) -> bool:
    lowest_ghz, highest_ghz = use.validity.frequency_range_ghz
    return any(band[1] < lowest_ghz or band[0] > highest_ghz for band in use.bands_ghz)

"""Build the list of propagation models that a `propagation` key describes.

A list has one basic model, such as free space, and any number of additional losses, such as
clutter. Their losses add, so this module also checks that no effect is counted twice.
"""

import json
from collections.abc import Mapping
from itertools import combinations
from typing import Any

from sidelobe import PropagationModel
from sidelobe.plugin import to_plain_data
from sidelobe.stationfile import Location, StationFile, is_valid
from sidelobe_plugins.studies.scenario.propagation import Propagation, effects_of, is_additional

FREE_SPACE = {"propagation": {"model": "free-space"}}
"""The default for a section that must have a model. Write ``FREE_SPACE | section``."""


class PropagationBuilder:
    """Builds each distinct list of models only once, however many stations use it."""

    def __init__(self, file: StationFile) -> None:
        self._file = file
        self._by_content: dict[str, Propagation | None] = {}
        # The rows of a table share their entry, so its identity is a quick key. The entry is kept
        # too, so that no other object can take that identity.
        self._by_identity: dict[int, tuple[object, Propagation | None]] = {}

    def build(self, section: Mapping[str, Any], location: Location) -> Propagation | None:
        """Return the models of a section, or None if it gives none or they have a mistake."""
        entry = section.get("propagation")
        if entry is None:
            return None
        if id(entry) not in self._by_identity:
            content = json.dumps(to_plain_data(entry), sort_keys=True, default=repr)
            if content not in self._by_content:
                entry_location = location_of_shared_keys(location).below("propagation")
                self._by_content[content] = self._build_entry(entry, entry_location)
            self._by_identity[id(entry)] = entry, self._by_content[content]
        return self._by_identity[id(entry)][1]

    def _build_entry(self, entry: object, location: Location) -> Propagation | None:
        if not is_valid(entry):
            return None
        if isinstance(entry, list):
            items = [(item, location.below(index)) for index, item in enumerate(entry)]
        else:
            items = [(entry, location)]
        built = [self._file.build_model(item, item_location) for item, item_location in items]
        models = [model for model in built if model is not None]
        if len(models) < len(built):
            return None
        conflict = _describe_conflict(models)
        if conflict:
            self._file.log.error(location, conflict, code="invalid-value")
            return None
        if _may_count_clutter_twice(models):
            message = (
                "the ground cover already shields an antenna that is lower than the cover, so a "
                "clutter model at that end counts it twice; keep either the ground cover or the "
                "clutter model"
            )
            self._file.log.warn(location, message, code="suspect-input")
        return Propagation(tuple(sorted(models, key=is_additional)))


def location_of_shared_keys(location: Location) -> Location:
    """Return the location of a row's table, or the same location for anything that is no row.

    All rows of a table share its `propagation` and `users`. A mistake in those is reported at the
    table, so that `bad_rows: skip` cannot hide it.
    """
    return Location(("tables", location.group)) if location.group else location


def _may_count_clutter_twice(models: list[PropagationModel]) -> bool:
    effects = {effect for model in models for effect in effects_of(model)}
    return "ground-cover" in effects and any(effect.endswith("-clutter") for effect in effects)


def _describe_conflict(models: list[PropagationModel]) -> str:
    """Return why the losses of these models cannot be added, or an empty text if they can."""
    basic = [model.name for model in models if not is_additional(model)]
    if not basic:
        return (
            f"{models[0].name} is only an additional loss; list it with a basic model, such as "
            "free-space or p452"
        )
    if len(basic) > 1:
        return (
            f"{basic[0]} and {basic[1]} are both basic models, whose losses do not add; keep only "
            "one of them"
        )
    for first, second in combinations(models, 2):
        shared_effects = (set(effects_of(first)) & set(effects_of(second))) - {"terrain"}
        if shared_effects:
            effect = min(shared_effects)
            return (
                f"{effect} would be counted twice, by {first.name} and {second.name}; keep only "
                "one of them"
            )
    return ""

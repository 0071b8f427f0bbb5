"""Checked `propagation` entries become lists of models."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

from sidelobe import PropagationModel
from sidelobe._contracts.parameters import comparable, freeze
from sidelobe.stationfile import Location, StationFile, is_valid
from sidelobe_plugins.studies.scenario.propagation import Propagation, effects_of, is_additional

FREE_SPACE = {"propagation": {"model": "free-space"}}


class Models:
    """Builds each distinct entry once, however many rows of a table share it."""

    def __init__(self, file: StationFile) -> None:
        self._file, self._log = file, file.log
        self._by_content: dict[Any, Propagation | None] = {}
        self._by_identity: dict[int, tuple[Any, Propagation | None]] = {}

    def own(self, section: Mapping[str, Any], origin: Location) -> Propagation | None:
        """The section's `propagation`; None if it has none, or once its mistakes are recorded."""
        entry = section.get("propagation")
        if entry is None:
            return None
        if id(entry) not in self._by_identity:
            key = comparable(freeze(entry))
            if key not in self._by_content:
                # A mistake in what rows share is the table's, and so is never skipped.
                place = Location(("tables", origin.group)) if origin.group else origin
                self._by_content[key] = self._built(entry, place.below("propagation"))
            self._by_identity[id(entry)] = entry, self._by_content[key]
        return self._by_identity[id(entry)][1]

    def _built(self, entry: Any, origin: Location) -> Propagation | None:
        if not is_valid(entry):
            return None
        entries = entry if isinstance(entry, list) else [entry]
        models = []
        for index, each in enumerate(entries):
            model = self._file.build_model(
                each, origin.below(index) if entries is entry else origin
            )
            if model is not None:
                models.append(model)
        if len(models) < len(entries):
            return None
        if conflict := _conflict(models):
            self._log.error(origin, conflict)
            return None
        if _doubles_clutter(models):
            cause = (
                "ground cover shields an antenna that is lower than it, so a clutter loss at that "
                "end counts it twice; keep one of them"
            )
            self._log.warn(origin, cause)
        return Propagation(tuple(sorted(models, key=is_additional)))


def _doubles_clutter(models: list[PropagationModel]) -> bool:
    effects = {effect for model in models for effect in effects_of(model)}
    return "ground-cover" in effects and any(each.endswith("-clutter") for each in effects)


def _conflict(models: list[PropagationModel]) -> str:
    basic = [model.name for model in models if not is_additional(model)]
    if not basic:
        return (
            f"{models[0].name} is only an additional loss; list it with a basic model, such as "
            "free-space or p452"
        )
    if len(basic) > 1:
        return f"{basic[0]} and {basic[1]} are both basic models, whose losses do not add; keep one"
    for first, second in combinations(models, 2):
        if both := sorted({*effects_of(first)} & {*effects_of(second)} - {"terrain"}):
            return f"{both[0]} would be counted twice, by {first.name} and {second.name}; keep one"
    return ""

"""A list of propagation models whose losses add."""

from dataclasses import dataclass
from typing import Any

from sidelobe import PathModel, PropagationModel
from sidelobe.plugin import to_plain_data


def is_additional(model: PropagationModel) -> bool:
    """Whether the model only adds to another's loss."""
    return isinstance(model, PathModel) and model.additional


def effects_of(model: PropagationModel) -> tuple[str, ...]:
    """What the model says that it includes."""
    return tuple(model.includes) if isinstance(model, PathModel) else ()


@dataclass(frozen=True)
class Propagation:
    """The basic model first, and then the additional ones."""

    models: tuple[PropagationModel, ...]

    @property
    def random(self) -> bool:
        """Whether the loss changes from trial to trial."""
        return any(model.random for model in self.models)

    @property
    def surveys_paths(self) -> bool:
        """Whether any model tells more than its loss."""
        return any(isinstance(model, PathModel) for model in self.models)

    @property
    def time_percent(self) -> Any:
        """The basic model's: a number, `random`, or None if its loss does not vary in time."""
        basic = self.models[0]
        return basic.parameters.get("time_percent") if isinstance(basic, PathModel) else None

    @property
    def uses_ground(self) -> bool:
        """Whether the study's own ground shapes the loss."""
        return self.includes("terrain") and not self.includes("own-profile")

    def includes(self, effect: str) -> bool:
        """Whether any of the models counts this effect."""
        return any(effect in effects_of(model) for model in self.models)

    def to_data(self) -> Any:
        """The entry, or the list of them, with every default filled in."""
        entries = [{"model": model.name} | to_plain_data(model.parameters) for model in self.models]
        return entries if len(entries) > 1 else entries[0]

    def __str__(self) -> str:
        return " + ".join(model.name for model in self.models)

"""The list of propagation models that applies to a path.

A study, a station or a population names one basic model, such as free space or ITU-R P.452, and
any number of additional ones, such as clutter. Their losses add in dB.
"""

from dataclasses import dataclass
from typing import Any

from sidelobe import LossValidity, PathModel, PropagationModel
from sidelobe.plugin import to_plain_data


def is_additional(model: PropagationModel) -> bool:
    """Return whether the model only adds to the loss of a basic model."""
    return isinstance(model, PathModel) and model.additional


def effects_of(model: PropagationModel) -> tuple[str, ...]:
    """Return the effects that the model declares to be part of its loss, such as `terrain`."""
    return tuple(model.includes) if isinstance(model, PathModel) else ()


@dataclass(frozen=True)
class Propagation:
    """The propagation models of a path: the basic model first, and then the additional ones."""

    models: tuple[PropagationModel, ...]

    @property
    def random(self) -> bool:
        """Whether the loss changes from trial to trial."""
        return any(model.random for model in self.models)

    @property
    def has_path_model(self) -> bool:
        """Whether any model is a `PathModel`, which can survey paths and report its limits."""
        return any(isinstance(model, PathModel) for model in self.models)

    @property
    def time_percent(self) -> float | str | None:
        """The basic model's time percentage: a number, `"random"`, or None if it has none."""
        return LossValidity.of(self.models[0]).time_percent

    @property
    def uses_ground(self) -> bool:
        """Whether the loss depends on the study's terrain, and not on a profile in the model."""
        return self.includes("terrain") and not self.includes("own-profile")

    @property
    def repeated_clutter(self) -> list[int]:
        """The numbers of the clutter models whose loss a ground cover may already include."""
        if not self.includes("ground-cover"):
            return []
        return [
            number
            for number, model in enumerate(self.models)
            if is_additional(model) and any(each.endswith("-clutter") for each in effects_of(model))
        ]

    def includes(self, effect: str) -> bool:
        """Return whether the loss of any of the models includes this effect."""
        return any(effect in effects_of(model) for model in self.models)

    def to_data(self) -> dict[str, Any] | list[dict[str, Any]]:
        """Return the models as a station file would give them, with every default filled in."""
        entries = [{"model": model.name} | to_plain_data(model.parameters) for model in self.models]
        return entries if len(entries) > 1 else entries[0]

    def __str__(self) -> str:
        return " + ".join(model.name for model in self.models)

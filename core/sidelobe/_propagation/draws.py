"""Random numbers that belong to a trial or a site, whoever asks for them and in what order."""

import zlib
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from sidelobe._engine.inputs import Array

Sharing: TypeAlias = Literal["trial", "transmitter", "receiver"]


def key_of(text: str) -> int:
    """A number that stands for a name, the same in every process."""
    return zlib.crc32(text.encode("utf-8", "replace"))


def generator_for(seed: int, purpose: str, *position: int) -> "np.random.Generator":
    """A stream of its own for each purpose and slab, so results do not depend on who runs them."""
    sequence = np.random.SeedSequence(seed, spawn_key=(key_of(purpose), *position))
    return np.random.Generator(np.random.PCG64(sequence))


def mixed(*keys: Any) -> Any:
    """A 64-bit hash of integers or arrays of them, by SplitMix64's finaliser."""
    state: Any = np.zeros(1, np.uint64)
    for key in keys:
        state = (state ^ np.asarray(key).astype(np.uint64)) + np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            state = (state ^ (state >> np.uint64(shift))) * np.uint64(factor)
    return state


@dataclass(frozen=True)
class Draws:
    """The trial and the two sites of each path. Without trials, every draw is the median."""

    seed: int = 0
    trial: Any = None
    transmitter: Any = 0
    receiver: Any = 0
    stream: int = 0
    """Keeps apart the sites' draws of the models in a list."""
    time_percent: Any = None
    """Replaces the trials' own draws."""

    def __getitem__(self, index: Any) -> "Draws":
        columns = {k: v[index] for k, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **columns)

    def percent(self, per: Sharing) -> Any:
        """Uniform between 0 and 100, and never either."""
        if per == "trial" and self.time_percent is not None:
            return self.time_percent
        if self.trial is None:
            return 50.0
        seed = np.random.SeedSequence(self.seed).generate_state(1, np.uint64)
        site = () if per == "trial" else (self.stream, getattr(self, per))
        bits = mixed(seed, key_of(per), *site, self.trial) >> np.uint64(12)
        percent: Array = (bits + 0.5) * (100 / 2**52)
        return percent

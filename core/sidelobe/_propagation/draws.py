"""Random numbers that belong to a trial or to a site.

A study must give the same result however its work is divided among processes. Some draws must also
be shared: all paths of a trial have the same time percentage. So such a draw is not taken from a
sequential generator. It is a hash of the seed, the trial and the site, which gives the same number
wherever and whenever it is asked for.
"""

import zlib
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from sidelobe._engine.inputs import Array

Sharing: TypeAlias = Literal["trial", "transmitter", "receiver"]
"""Which paths share one draw: all those of a trial, of a transmitter, or of a receiver."""


def hash_name(text: str) -> int:
    """Return an integer for a name. Unlike `hash`, it is the same in every process."""
    return zlib.crc32(text.encode("utf-8", "replace"))


def generator_for(seed: int, purpose: str, *position: int) -> "np.random.Generator":
    """Return an independent generator for one purpose and one position in the study's work."""
    sequence = np.random.SeedSequence(seed, spawn_key=(hash_name(purpose), *position))
    return np.random.Generator(np.random.PCG64(sequence))


def hash_integers(*keys: Any) -> Any:
    """Combine integers, or arrays of them, into 64-bit hashes, by the finaliser of SplitMix64."""
    state: Any = np.zeros(1, np.uint64)
    for key in keys:
        state = (state ^ np.asarray(key).astype(np.uint64)) + np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            state = (state ^ (state >> np.uint64(shift))) * np.uint64(factor)
    return state


@dataclass(frozen=True)
class Draws:
    """The trial, transmitter and receiver of each path, from which its random draws follow.

    Each is one integer or an array with one for each path. Without trials, every draw is the
    median.
    """

    seed: int = 0
    trial: Any = None
    transmitter: Any = 0
    receiver: Any = 0
    stream: int = 0
    """Makes the draws for a site differ between the models of one list."""
    time_percent: Any = None
    """If it is set, this replaces the percentage that would be drawn for each trial."""

    def __getitem__(self, index: Any) -> "Draws":
        """Return the draws of some of the paths."""
        columns = {
            name: value[index]
            for name, value in vars(self).items()
            if isinstance(value, np.ndarray)
        }
        return replace(self, **columns)

    def percent(self, per: Sharing) -> Any:
        """Return a uniform percentage for each path, strictly between 0 and 100."""
        if per == "trial" and self.time_percent is not None:
            return self.time_percent
        if self.trial is None:
            return 50.0
        seed = np.random.SeedSequence(self.seed).generate_state(1, np.uint64)
        site = () if per == "trial" else (self.stream, getattr(self, per))
        bits = hash_integers(seed, hash_name(per), *site, self.trial) >> np.uint64(12)
        percent: Array = (bits + 0.5) * (100 / 2**52)
        return percent

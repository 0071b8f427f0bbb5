"""How far a pattern can be trusted, and what it is for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from sidelobe._base.errors import PluginError, quote_value
from sidelobe._contracts.pattern import AntennaPattern

Basis: TypeAlias = Literal["text", "user-data", "second-hand", "undeclared", "provisional"]

# From the firmest to the weakest.
MEANINGS: dict[Basis, str] = {
    "text": "written from the standard's own text; for a textbook antenna, from theory",
    "user-data": "as good as the data that it is given",
    "second-hand": "written from manuals, books or other programs, without the standard's text",
    "undeclared": "its author does not say what it rests on",
    "provisional": "written from one unconfirmed source, so it supports no claim of compliance",
}


@dataclass(frozen=True)
class Standing:
    """A pattern declares one as `standing`, in its own class body.

    It is no member of `AntennaPattern`, so a plugin is free to use that name for something else.
    """

    basis: Basis = "undeclared"
    rests_on: str = ""
    """What was read, in a phrase."""
    kind: str = "other"
    """The kind of station, by which `sidelobe list` groups."""
    bands_ghz: Sequence[tuple[float, float]] = ()
    """The source's ranges of frequency, if it states any."""

    def __post_init__(self) -> None:
        if self.basis not in tuple(MEANINGS):
            raise PluginError(
                f"a basis is one of {', '.join(MEANINGS)}; not {quote_value(self.basis)}"
            )
        if not (isinstance(self.rests_on, str) and isinstance(self.kind, str) and self.kind):
            raise PluginError("a standing's rests_on and kind are text, and kind is not empty")
        try:
            are_ranges = all(0 <= low <= high < math.inf for low, high in self.bands_ghz)
        except (TypeError, ValueError):
            are_ranges = False
        if not are_ranges:
            raise PluginError(
                f"bands_ghz is a list like [(2, 31)], not {quote_value(self.bands_ghz)}"
            )

    @staticmethod
    def of(pattern: AntennaPattern | type[AntennaPattern]) -> "Standing":
        """What its own class declares: a subclass has other equations, and inherits no trust.

        An instance takes the weakest basis among the patterns nested in it.
        """
        declared = vars(pattern if isinstance(pattern, type) else type(pattern)).get("standing")
        standing = declared if isinstance(declared, Standing) else Standing()
        ranks = list(MEANINGS)
        for part in () if isinstance(pattern, type) else pattern.parameters.values():
            for each in part if isinstance(part, tuple) else (part,):
                if isinstance(each, AntennaPattern):
                    basis = Standing.of(each).basis
                    if ranks.index(basis) > ranks.index(standing.basis):
                        standing = replace(standing, basis=basis, rests_on=f"{each.name} within it")
        return standing


def basis_in_words(standing: Standing) -> str:
    """The basis, what it means, and what was read."""
    evidence = f" Rests on: {standing.rests_on}." if standing.rests_on else ""
    return f"{standing.basis} ({MEANINGS[standing.basis]}).{evidence}"


def bands_in_words(bands_ghz: Sequence[tuple[float, float]]) -> str:
    """Such as `2-31, 71-76`, without the unit."""
    return ", ".join(f"{low:g}-{high:g}" if low else f"up to {high:g}" for low, high in bands_ghz)

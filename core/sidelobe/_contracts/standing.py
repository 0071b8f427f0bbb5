"""Record how well the equations of a pattern are confirmed, and what the pattern is for.

Not every standard is freely available, so some patterns were written from secondary sources. Each
pattern states its basis in a `Standing`. The catalogue, compliance checks and study reports show
it, so that a user knows how far to trust a result.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from sidelobe._base.errors import PluginError, quote_value
from sidelobe._contracts.pattern import AntennaPattern

Basis: TypeAlias = Literal["text", "user-data", "second-hand", "undeclared", "provisional"]

# The order is from the most reliable basis to the least reliable.
BASIS_MEANINGS: dict[Basis, str] = {
    "text": "written from the standard's own text; for a textbook antenna, from theory",
    "user-data": "as good as the data that it is given",
    "second-hand": "written from manuals, books or other programs, without the standard's text",
    "undeclared": "its author does not say what it rests on",
    "provisional": "written from one unconfirmed source, so it supports no claim of compliance",
}


@dataclass(frozen=True)
class Standing:
    """The source of a pattern's equations, and the stations and bands that the pattern is for.

    A pattern declares this as `standing` in its own class body. `AntennaPattern` has no such
    member, so a plugin remains free to use that name for something else.

    Parameters
    ----------
    basis : {"text", "user-data", "second-hand", "undeclared", "provisional"}
        What the equations were written from, in order of reliability: the source's own text, the
        user's data, other books or programs, an unstated source, or one unconfirmed source.
    rests_on : str
        A phrase that names the documents which were read.
    kind : str
        The kind of station, by which `sidelobe list` groups the patterns.
    bands_ghz : sequence of (float, float)
        The frequency ranges in GHz that the source states, if any.

    Raises
    ------
    PluginError
        If a field is not valid.
    """

    basis: Basis = "undeclared"
    rests_on: str = ""
    kind: str = "other"
    bands_ghz: Sequence[tuple[float, float]] = ()

    def __post_init__(self) -> None:
        if self.basis not in tuple(BASIS_MEANINGS):
            raise PluginError(
                f"a basis is one of {', '.join(BASIS_MEANINGS)}; not {quote_value(self.basis)}"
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

    def describe_basis(self) -> str:
        """Return sentences that give the basis, its meaning, and the documents that were read."""
        evidence = f" Rests on: {self.rests_on}." if self.rests_on else ""
        return f"{self.basis} ({BASIS_MEANINGS[self.basis]}).{evidence}"

    @staticmethod
    def of(pattern: AntennaPattern | type[AntennaPattern]) -> "Standing":
        """Return the standing of a pattern.

        A subclass does not inherit the standing of its base, because it has other equations.

        Parameters
        ----------
        pattern : AntennaPattern or its class
            An instance takes the least reliable basis among itself and the patterns nested in it.

        Returns
        -------
        Standing
            The default, with the basis ``"undeclared"``, if the class declares none.
        """
        declared = vars(pattern if isinstance(pattern, type) else type(pattern)).get("standing")
        standing = declared if isinstance(declared, Standing) else Standing()
        if isinstance(pattern, type):
            return standing
        ranking = list(BASIS_MEANINGS)
        for nested in _nested_patterns(pattern):
            basis = Standing.of(nested).basis
            if ranking.index(basis) > ranking.index(standing.basis):
                standing = replace(standing, basis=basis, rests_on=f"{nested.name} within it")
        return standing


def _nested_patterns(pattern: AntennaPattern) -> Iterator[AntennaPattern]:
    """Yield the patterns that are parameters of this one, alone or in a list."""
    for value in pattern.parameters.values():
        items = value if isinstance(value, tuple) else (value,)
        yield from (item for item in items if isinstance(item, AntennaPattern))


def describe_bands(bands_ghz: Sequence[tuple[float, float]]) -> str:
    """Return frequency ranges as text such as `2-31, 71-76`, without the unit."""
    return ", ".join(f"{low:g}-{high:g}" if low else f"up to {high:g}" for low, high in bands_ghz)

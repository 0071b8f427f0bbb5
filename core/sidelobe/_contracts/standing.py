"""Record how well the equations of a pattern are confirmed, and what the pattern is for.

Not every standard is freely available, so some patterns were written from secondary sources. Each
pattern states its basis in a `Standing`. The catalogue, compliance checks and study reports show
it, so that a user knows how far to trust a result. `matches_search` finds patterns by these facts.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from sidelobe._base.errors import PluginError, quote_value
from sidelobe._contracts.pattern import AntennaPattern

Basis: TypeAlias = Literal["text", "user-data", "second-hand", "undeclared", "provisional"]

# The order is from the most reliable basis to the least reliable.
BASIS_MEANINGS: dict[Basis, str] = {
    "text": "written directly from the source that it names, or from theory",
    "user-data": "as good as the data that it is given",
    "second-hand": "written from manuals, books or other programs, without the standard's text",
    "undeclared": "the class sets no 'standing' to say what its equations were written from",
    "provisional": "written from one unconfirmed source, so it supports no claim of compliance",
}
# These words are true of every pattern, or say nothing, so a search ignores them.
_FILLER_WORDS = {"", "antenna", "pattern", "radiation", "for", "of", "the"}


@dataclass(frozen=True)
class Standing:
    """The source of a pattern's equations, and the stations and bands that the pattern is for.

    A pattern declares this as ``standing`` in its own class body. ``AntennaPattern`` has no such
    member, so a plugin remains free to use that name for something else.

    Parameters
    ----------
    basis : {"text", "user-data", "second-hand", "undeclared", "provisional"}
        What the equations were written from, in order of reliability: the source's own text, the
        user's data, other books or programs, an unstated source, or one unconfirmed source.
    rests_on : str
        A phrase that names the documents which were read.
    kind : str
        The kind of station, by which ``sidelobe list`` groups the patterns.
    bands_ghz : sequence of (float, float)
        The frequency ranges in GHz that the source states, if any.
    keywords : sequence of str
        Everyday words under which a search should find the pattern, such as ``"VSAT"``. Letter
        case does not matter. List only uses for which the pattern is suitable.
    later_edition : str
        A phrase that names a later edition of the source than the one that the pattern follows.
        It is empty if no later edition is known.

    Raises
    ------
    PluginError
        If a field is not valid.

    Examples
    --------
    >>> from sidelobe.toolkit import Standing
    >>> standing = Standing(
    ...     "text",
    ...     "ACME data sheet 7",
    ...     kind="fixed link",
    ...     bands_ghz=[(6, 38)],
    ...     keywords=["microwave", "dish"],
    ...     later_edition="ACME data sheet 8",
    ... )
    >>> standing.basis, standing.keywords
    ('text', ['microwave', 'dish'])
    """

    basis: Basis = "undeclared"
    rests_on: str = ""
    kind: str = "other"
    bands_ghz: Sequence[tuple[float, float]] = ()
    # An older pickle lacks the fields below, and takes these defaults from the class.
    keywords: Sequence[str] = ()
    later_edition: str = ""

    def __post_init__(self) -> None:
        if self.basis not in tuple(BASIS_MEANINGS):
            choices = ", ".join(BASIS_MEANINGS)
            raise PluginError(f"the basis must be one of {choices}, not {quote_value(self.basis)}")
        texts = (self.rests_on, self.kind or None, self.later_edition)
        if not all(isinstance(text, str) for text in texts):
            raise PluginError("rests_on, kind and later_edition take text; kind may not be empty")
        words = self.keywords if isinstance(self.keywords, list | tuple) else [None]
        if not all(isinstance(word, str) for word in words):
            raise PluginError(
                "keywords must be a list in which every item is text, such as ['horn', '5G'], "
                f"not {quote_value(self.keywords)}"
            )
        try:
            are_ranges = all(0 <= low <= high < math.inf for low, high in self.bands_ghz)
        except (TypeError, ValueError):
            are_ranges = False
        if not are_ranges:
            raise PluginError(
                f"bands_ghz must be a list such as [(2, 31)], not {quote_value(self.bands_ghz)}"
            )

    def describe_basis(self) -> str:
        """Describe the basis, the documents that were read, and any later edition.

        Returns
        -------
        str
            The text that ``sidelobe describe`` prints after "Basis:".

        Examples
        --------
        >>> from sidelobe.toolkit import Standing
        >>> Standing("user-data", later_edition="data sheet 8").describe_basis()
        'user-data (as good as the data that it is given). Later edition: data sheet 8.'
        """
        facts = {"Rests on": self.rests_on, "Later edition": self.later_edition}
        details = "".join(f" {label}: {text}." for label, text in facts.items() if text)
        return f"{self.basis} ({BASIS_MEANINGS[self.basis]}).{details}"

    @staticmethod
    def of(pattern: AntennaPattern | type[AntennaPattern]) -> "Standing":
        """Return the standing of a pattern.

        A subclass does not inherit the standing of its base, because it has other equations.

        Parameters
        ----------
        pattern : AntennaPattern or its class
            An instance takes the least reliable basis among itself and the patterns nested in it.
            It also takes their later editions.

        Returns
        -------
        Standing
            The default, with the basis ``"undeclared"``, if the class declares none.

        Examples
        --------
        >>> import sidelobe
        >>> from sidelobe.toolkit import Standing
        >>> Standing.of(sidelobe.create("f699", max_gain_dbi=40)).kind
        'fixed link'
        """
        declared = vars(pattern if isinstance(pattern, type) else type(pattern)).get("standing")
        standing = declared if isinstance(declared, Standing) else Standing()
        if isinstance(pattern, type):
            return standing
        ranking = list(BASIS_MEANINGS)
        for nested in _nested_patterns(pattern):
            inner = Standing.of(nested)
            if ranking.index(inner.basis) > ranking.index(standing.basis):
                standing = replace(standing, basis=inner.basis, rests_on=f"{nested.name} within it")
            if inner.later_edition not in standing.later_edition:
                editions = filter(None, (standing.later_edition, inner.later_edition))
                standing = replace(standing, later_edition="; ".join(editions))
        return standing


def _nested_patterns(pattern: AntennaPattern) -> Iterator[AntennaPattern]:
    """Yield the patterns that are parameters of this one, alone or in a list."""
    for value in pattern.parameters.values():
        items = value if isinstance(value, tuple) else (value,)
        yield from (item for item in items if isinstance(item, AntennaPattern))


def matches_search(cls: type[AntennaPattern], search: str) -> bool:
    """Return whether a pattern has every word of a search, in any letter case.

    A word matches the start of a word of the pattern, so "omni" finds "omnidirectional". A number
    may also follow a letter, so "1528" finds "s1528". No letter may follow a match of up to three
    characters, so "3G" does not find "3GPP". Words that hyphens join must stay together, so
    "point-to-point" does not find "point-to-multipoint". A space before a number may be left out,
    so "tr38901" finds "TR 38.901". Words such as "antenna" and "pattern" are ignored.

    A pattern without keywords is searched in its whole docstring. Otherwise only the summary
    counts, because the rest also says what the pattern is not suitable for.
    """
    standing = Standing.of(cls)
    about = [cls._summary(), *standing.keywords] if standing.keywords else [vars(cls)["__doc__"]]
    text = _searchable(" ".join([cls.name, cls.reference, standing.kind, standing.basis, *about]))
    words = set(map(_searchable, re.findall(r"(?i)(?:non )?\S+", search))) - _FILLER_WORDS
    exact = (re.escape(word) + ("" if len(word) > 3 else "(?![a-z])") for word in words)
    starts = (re.sub(r"(?<=[a-z])(?=\d)", " ?", start) for start in exact)
    return all(re.search(rf"((?<![a-z\d])|(?<=[a-z])(?=\d)){start}", text) for start in starts)


def _searchable(text: str) -> str:
    """Simplify a text, so that "F.699" finds "f699" and "radars" finds "radar".

    "non-" is joined to the next word, so that "geostationary" does not find "non-geostationary".
    """
    return re.sub(r"s\b|(?<=\bnon) ", "", re.sub(r"[-_]", " ", text.casefold().replace(".", "")))


def describe_bands(bands_ghz: Sequence[tuple[float, float]]) -> str:
    """Return frequency ranges as text such as `2-31, 71-76`, without the unit."""
    return ", ".join(f"{low:g}-{high:g}" if low else f"up to {high:g}" for low, high in bands_ghz)

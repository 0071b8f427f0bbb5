"""Look up by name what the plugins provide through one hook, and settle clashes of names.

If several plugins claim one name, a built-in plugin keeps it. Among third parties, the claim with
the higher priority wins: `tryfirst` is above the default, and `trylast` is below it. Equal claims
make the name an error to ask for, because a guess could give the wrong gain.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from sidelobe._base.diagnostics import Diagnostic
from sidelobe._base.errors import ParameterError, PluginError, quote_value, spelling_hint
from sidelobe._registry.plugins import Plugin

Item = TypeVar("Item")


class Claim(NamedTuple, Generic[Item]):
    """A class or command that a plugin provides under a name."""

    name: str
    item: Item
    plugin: Plugin
    priority: int

    @property
    def rank(self) -> tuple[bool, int]:
        """The claim with the highest rank gets the name."""
        return self.plugin.is_built_in, self.priority


class Catalogue(Mapping[str, Item]):
    """The items of one kind, by name, in alphabetical order."""

    def __init__(
        self, kind: str, claims: Iterable[Claim[Item]], plugins: Sequence[Plugin], allow_note: str
    ) -> None:
        self._kind, self._plugins, self._allow_note = kind, plugins, allow_note
        by_name: dict[str, dict[int, Claim[Item]]] = {}
        for claim in claims:
            by_name.setdefault(claim.name, {}).setdefault(id(claim.item), claim)
        self._winners: dict[str, Claim[Item]] = {}
        self._clashes: dict[str, Diagnostic] = {}
        for name, distinct in by_name.items():
            first, *others = sorted(distinct.values(), key=lambda claim: claim.rank, reverse=True)
            if not others or first.rank > others[0].rank:
                self._winners[name] = first
            if others:
                self._clashes[name] = self._describe_clash(first, others)

    def __getitem__(self, name: str) -> Item:
        if name in self._clashes and name not in self._winners:
            raise PluginError(self._clashes[name])
        return self._winners[name].item

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._winners))

    def __contains__(self, name: object) -> bool:
        return name in self._winners or name in self._clashes

    def __len__(self) -> int:
        return len(self._winners)

    def __repr__(self) -> str:
        return f"<{self._kind}s: {', '.join(self)}>"

    def in_call_order(self) -> list[Claim[Item]]:
        """Return the claims that hold their names, in the order in which pluggy returned them."""
        return list(self._winners.values())

    def settled_clashes(self) -> list[Diagnostic]:
        """Return a record for each name that one plugin keeps although another claims it too."""
        return [clash for name, clash in self._clashes.items() if name in self._winners]

    def open_clashes(self) -> list[Diagnostic]:
        """Return a record for each name that cannot be used, because its claims are equal."""
        return [clash for name, clash in self._clashes.items() if name not in self._winners]

    def find(self, name: str) -> Item:
        """Return the item of that name, or raise an error that says what to do next."""
        if isinstance(name, str) and name in self:
            return self[name]
        hint = self.search_hint(str(name)) or spelling_hint(str(name), [*self, *self._clashes])
        message = f"unknown {self._kind} {quote_value(name)}; {hint}{self.describe_failures()}"
        raise ParameterError(Diagnostic("unknown-name", message))

    def search_hint(self: "Catalogue[Any]", name: str) -> str:
        """Return the end of a message that lists the patterns which a search for `name` finds.

        The text is empty if none is found. A search is a better guide than the spelling, since
        `tr38901` looks like `tr36814`, but the antenna of TR 38.901 is `m2101`.
        """
        from sidelobe._contracts.standing import matches_search

        word = name[:100] if self._kind == "pattern" and any(map(str.isalnum, name)) else ""
        found = [key for key in self if word and matches_search(self[key], word)]
        found = [key for key in found if key.startswith(word)] or found
        if len(found) > 1:
            return f"a search for that word finds {', '.join(found)}"
        return f"did you mean '{found[0]}'?" if found else ""

    def describe_failures(self) -> str:
        """Return the end of a message about an unknown name: which plugins are not loaded."""
        return self._allow_note + "".join(
            f" (the plugin {plugin} failed to load: {plugin.errors[0]})"
            for plugin in self._plugins
            if plugin.errors
        )

    def _describe_clash(self, first: Claim[Item], others: list[Claim[Item]]) -> Diagnostic:
        plugins = " and ".join(sorted(str(claim.plugin) for claim in (first, *others)))
        if first.name not in self._winners:
            outcome = "uninstall one, or allow only one"
        elif first.plugin.is_built_in:
            outcome = f"the built-in {self._kind} is used, so give the other a name of its own"
        else:
            outcome = f"that of {first.plugin} is used, because its hook has the higher priority"
        claimed = f"the {self._kind} name '{first.name}' is claimed by the plugins {plugins}"
        return Diagnostic("name-clash", f"{claimed}; {outcome}")

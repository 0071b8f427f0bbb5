"""Convert diagnostics into the messages that the page shows.

The page puts a message beside the field that its path names. Each value that a diagnostic suggests
becomes an offer: a button that types the value into its field.
"""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Literal, NotRequired, TypeAlias, TypedDict

from sidelobe import Diagnostic, SidelobeError
from sidelobe.plugin import KeyPath
from sidelobe_plugins.explorer.catalogue import as_field_text

Level: TypeAlias = Literal["error", "warning", "note"]


class Offer(TypedDict):
    """A button that sets the field at `path` to the text `value`."""

    path: KeyPath
    value: str
    confirms: NotRequired[bool]
    """Whether the value leaves the gains as they are. It is absent if that is not known."""


class Message(TypedDict):
    """An error, a warning or a note about the field at `path`."""

    level: Level
    path: KeyPath
    text: str
    offers: list[Offer]


def make_message(level: Level, path: KeyPath, text: str, offers: Iterable[Offer] = ()) -> Message:
    """Return a message in the form that is sent to the page."""
    return Message(level=level, path=path, text=text, offers=list(offers))


def offers_of(diagnostics: Iterable[Diagnostic], form_path: KeyPath) -> list[Offer]:
    """Return one offer for each distinct value that the diagnostics suggest.

    `form_path` leads to the form that the diagnostics are about. A button can only set a field, so
    a suggestion that also removes a key is not offered.
    """
    offers: list[Offer] = []
    for diagnostic in diagnostics:
        for change in diagnostic.suggestions:
            if change.removed:
                continue
            for path, value in change.values.items():
                offer = Offer(path=(*form_path, *path), value=as_field_text(value))
                if change.confirms is not None:
                    offer["confirms"] = change.confirms
                if offer not in offers:
                    offers.append(offer)
    return offers


def diagnostics_of(problem: Exception) -> tuple[Diagnostic, ...]:
    """Return the diagnostics of an error or a warning. One from outside Sidelobe has none."""
    return getattr(problem, "diagnostics", ())


def describe_error(error: Exception) -> str:
    """Return the text of an error. A plugin's own exception may mean nothing without its type."""
    return str(error) if isinstance(error, SidelobeError) else repr(error)


@contextmanager
def collecting_warnings() -> Iterator[list[Warning]]:
    """Suppress the warnings of a block, and put them in the yielded list when the block ends."""
    collected: list[Warning] = []
    with warnings.catch_warnings(record=True, action="always") as records:
        yield collected
    collected += [record.message for record in records or () if isinstance(record.message, Warning)]

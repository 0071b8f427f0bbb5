"""Build the diagnostics that suggest options for reading a file, and drop the answered ones.

The reader never repairs suspect input silently. It warns, and suggests each option that would
confirm or correct its guess. Once the user gives one of those options, the warning is dropped.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any

from sidelobe import Diagnostic, SuggestedChange
from sidelobe.plugin import suggest_values

# These options apply to one column at a time, so only the table format can tell whether they
# answer one of its notes.
_COLUMN_OPTIONS = frozenset({"column", "headings"})

# A note names an option as `option=`. Only the user knows the peak gain, so that needs no `=`.
_OPTION_IN_TEXT = re.compile(r"\b(\w+(?==)|max_gain_dbi)")
_OPTION_AND_VALUE_IN_TEXT = re.compile(r"\b(\w+)=([^\s;]*[^\s;,.)])")


def with_choices(
    message: str, code: str = "suspect-input", /, **choices: Iterable[object]
) -> Diagnostic:
    """Return a diagnostic that suggests each of the given values of each option.

    The first option is the one that the diagnostic is about, and becomes its path.

    >>> diagnostic = with_choices("the cuts are low", normalize=[True, False])
    >>> diagnostic.path, [change.apply({}) for change in diagnostic.suggestions]
    (('normalize',), [{'normalize': True}, {'normalize': False}])
    """
    suggestions = tuple(
        suggest_values(**{option: value}) for option, values in choices.items() for value in values
    )
    return Diagnostic(code, message, (next(iter(choices)),), suggestions)


def with_removal(message: str, code: str, option: str) -> Diagnostic:
    """Return a diagnostic that suggests leaving an option out."""
    return Diagnostic(code, message, (option,), (SuggestedChange(removed=((option,),)),))


def format_choices(option: str, values: Iterable[object]) -> str:
    """Write the choices for a message, as in `values=dbi or values=dbd`."""
    return " or ".join(f"{option}={value}" for value in values)


def unanswered_warnings(
    notes: Iterable[str | Diagnostic],
    given_options: Set[str],
    option_schemas: Callable[[], Mapping[str, Any]],
) -> list[Diagnostic]:
    """Return a warning for each note that the user's options do not answer, without repeats.

    A third party's format may give a note as plain text that names its remedy as `option=value`.
    This is the only place that reads such text. `option_schemas` returns the JSON Schema of each
    option, which gives the type of the value.
    """
    by_message: dict[str, Diagnostic] = {}
    for note in notes:
        if isinstance(note, Diagnostic):
            warning, advised = note, _suggested_options(note)
        else:
            warning, advised = _from_plain_text(str(note), option_schemas())
        if not _is_answered(advised, given_options):
            by_message.setdefault(warning.message, warning)
    return list(by_message.values())


def _suggested_options(note: Diagnostic) -> set[str]:
    """Return the options to which the suggestions of a note give a value.

    Only the user knows the peak gain, so a note advises that option by its path, with no value.
    """
    options = {str(path[0]) for change in note.suggestions for path in change.values if path}
    return options | {"max_gain_dbi"} if note.path == ("max_gain_dbi",) else options


def _is_answered(advised_options: Set[str], given_options: Set[str]) -> bool:
    """Return whether the user gave one of the options that a note advises."""
    answers = advised_options - _COLUMN_OPTIONS
    if "normalize" in answers:
        # A warning about the level still applies if the user names another kind of relative value.
        answers -= {"values"}
    return not answers.isdisjoint(given_options)


def _from_plain_text(text: str, schemas: Mapping[str, Any]) -> tuple[Diagnostic, set[str]]:
    """Convert a plain-text note to a diagnostic, and return it with the options that it names.

    The text may name an option without a usable value. Giving that option still answers the note,
    although there is no change to suggest.
    """
    named = [option for option in _OPTION_IN_TEXT.findall(text) if option in schemas]
    suggestions = []
    for option, word in dict.fromkeys(_OPTION_AND_VALUE_IN_TEXT.findall(text)):
        value = _parse_value(word, schemas[option]) if option in schemas else None
        if value is not None:
            suggestions.append(suggest_values(**{option: value}))
    return Diagnostic("suspect-input", text, tuple(named[:1]), tuple(suggestions)), set(named)


def _parse_value(word: str, schema: Mapping[str, Any]) -> bool | float | str | None:
    """Return the value of an option that a word spells, or None if the option cannot take it."""
    if "enum" in schema:
        return word if word in schema["enum"] else None
    if schema.get("type") == "boolean":
        return {"true": True, "false": False}.get(word.lower())
    if schema.get("type") == "number":
        try:
            return float(word)
        except ValueError:
            return None
    return word

"""Build the diagnostics that suggest options for reading a file, and drop the answered ones.

The reader never repairs suspect input silently. It warns, and suggests each option that would
confirm or correct its guess. Once the user gives one of those options, the warning is dropped.
`advice_check` tries the suggestions that remain.
"""

from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any

from sidelobe import Diagnostic, SuggestedChange
from sidelobe.plugin import suggest_values
from sidelobe_plugins.pattern_files.advice_text import options_named_in

# These options apply to one column at a time, so only the table format can tell whether they
# answer one of its notes.
_COLUMN_OPTIONS = frozenset({"column", "headings"})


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
    `option_schemas` returns the JSON Schema of each option, by its name.
    """
    by_message: dict[str, Diagnostic] = {}
    for note in notes:
        if isinstance(note, Diagnostic):
            warning, advised = note, _suggested_options(note)
        else:
            named = options_named_in(str(note), option_schemas())
            warning, advised = Diagnostic("suspect-input", str(note), tuple(named[:1])), set(named)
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

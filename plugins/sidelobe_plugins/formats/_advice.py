"""Notes and errors that advise the user to give an option, such as `partial=true`.

A format adds a note when it has to assume something about a file, and raises an error when it
cannot. The message names the options that settle the question. The same options are attached as
suggested changes, so that no program has to read the message. A note is not shown if the user has
already given one of its options.
"""

from typing import NamedTuple

from sidelobe import Diagnostic
from sidelobe.plugin import suggest_values


class Option(NamedTuple):
    """An option of the `file` pattern with a value. As text, it reads `name=value`."""

    name: str
    value: str | float | bool

    def __str__(self) -> str:
        if isinstance(self.value, bool):
            return f"{self.name}={str(self.value).lower()}"
        if isinstance(self.value, float):
            return f"{self.name}={self.value:g}"
        return f"{self.name}={self.value}"


PARTIAL = Option("partial", True)
"""The option by which the user accepts an incomplete file."""


def peak_gain_option(gain_dbi: float) -> Option:
    """Return the option that sets the peak gain, rounded as a message shows it."""
    return Option("max_gain_dbi", float(f"{gain_dbi:g}"))


def any_of(*options: Option) -> str:
    """Write alternative options for a message, as in `values=dbi or values=dbd`."""
    return " or ".join(map(str, options))


def suspect_input(message: str, *options: Option) -> Diagnostic:
    """Return a note for `PatternData.notes`. Each option is one way to settle the note."""
    return _diagnostic("suspect-input", message, options)


def invalid_file(message: str, *options: Option) -> Diagnostic:
    """Return a cause for `TextFile.error`. Each option is one way to get past the error."""
    return _diagnostic("invalid-pattern-file", message, options)


def _diagnostic(code: str, message: str, options: tuple[Option, ...]) -> Diagnostic:
    """Build a diagnostic whose path is the first option, with a suggestion for each option."""
    path = (options[0].name,) if options else ()
    suggestions = tuple(suggest_values(**{option.name: option.value}) for option in options)
    return Diagnostic(code, message, path, suggestions)

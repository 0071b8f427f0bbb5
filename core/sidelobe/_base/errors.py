"""The exceptions and warnings of Sidelobe, and helpers for writing their messages."""

import difflib
import importlib
import sys
import warnings
from collections.abc import Iterable
from types import FrameType, ModuleType
from typing import ClassVar

from sidelobe._base.diagnostics import Diagnostic

OWN_PACKAGES = ("sidelobe", "sidelobe_plugins")
"""The top-level packages of this distribution: the core and the built-in plugins."""

_MAX_CHOICES_LISTED = 40


class _WithDiagnostics(Exception):
    """An error or warning that programs can read as records, as well as people as text.

    The first argument is the message, or one `Diagnostic`. A message that sums up several records
    comes with all of them in `diagnostics`.
    """

    _default_code: ClassVar[str]
    _diagnostics: tuple[Diagnostic, ...] = ()

    def __init__(self, *args: object, diagnostics: Iterable[Diagnostic] = ()) -> None:
        if args and isinstance(args[0], Diagnostic):
            diagnostics, args = [args[0]], (args[0].message, *args[1:])
        super().__init__(*args)
        self._diagnostics = tuple(diagnostics)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """One record for each problem, with its code, its path and any suggested changes."""
        return self._diagnostics or (Diagnostic(self._default_code, str(self)),)

    @diagnostics.setter
    def diagnostics(self, records: Iterable[Diagnostic]) -> None:
        self._diagnostics = tuple(records)


class SidelobeError(_WithDiagnostics):
    """The base class of every error that Sidelobe raises on purpose."""

    _default_code = "error"


class ParameterError(SidelobeError, ValueError):
    """A parameter, option or name is unknown, missing or impossible.

    A pattern can name the parameter that is at fault, as in
    ``ParameterError("the dish is too small", parameter="diameter_m")``. The explorer then shows
    the message beside that parameter.
    """

    _default_code = "impossible-parameters"

    def __init__(
        self, *args: object, parameter: str | None = None, diagnostics: Iterable[Diagnostic] = ()
    ) -> None:
        super().__init__(*args, diagnostics=diagnostics)
        if parameter is not None:
            self._diagnostics = (Diagnostic(self._default_code, str(self), (parameter,)),)


class AngleError(SidelobeError, ValueError):
    """A direction is out of range, has the wrong shape, or is not an angle."""

    _default_code = "invalid-direction"


class ConfigError(SidelobeError, ValueError):
    """A station file is wrong. The message has one line for each mistake."""

    _default_code = "invalid-station-file"


class PatternFileError(SidelobeError, ValueError):
    """A vendor's pattern file is damaged, or is ambiguous without an option."""

    _default_code = "invalid-pattern-file"


class PluginError(SidelobeError):
    """A plugin breaks its contract, or two plugins claim one name."""

    _default_code = "broken-plugin"


class StudyError(SidelobeError):
    """A study cannot run, or would overwrite earlier results."""

    _default_code = "study-cannot-run"


class MissingExtraError(SidelobeError, ImportError):
    """A feature needs an optional dependency that is not installed."""

    _default_code = "missing-extra"

    def __init__(self, *args: object, name: str | None = None, path: str | None = None) -> None:
        super().__init__(*args)
        self.name, self.path = name, path  # as on every ImportError


class ValidityWarning(_WithDiagnostics, UserWarning):
    """The result is computed, but the input is suspect or outside the range of its source."""

    _default_code = "suspect-input"


class PluginWarning(_WithDiagnostics, UserWarning):
    """An installed plugin failed to load, wholly or in part, or cannot be compiled."""

    _default_code = "broken-plugin"


class InvalidValueError(ValueError):
    """A single value is wrong. The caller knows where the value is, and reports it there.

    `replacements` are values that the user could give in its place.
    """

    def __init__(self, message: str, code: str = "invalid-value", *replacements: object) -> None:
        super().__init__(message)
        self.code, self.replacements = code, replacements


def warn(
    message: str | Diagnostic,
    category: type[ValidityWarning | PluginWarning] = ValidityWarning,
    *,
    diagnostics: Iterable[Diagnostic] = (),
) -> None:
    """Issue a warning that points at the user's own code, and not at a line of Sidelobe.

    Parameters
    ----------
    message : str or Diagnostic
        The text of the warning, or the one record that it reports.
    category : type
        `ValidityWarning` or `PluginWarning`.
    diagnostics : iterable of Diagnostic
        The records behind a message that is given as text.
    """
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in OWN_PACKAGES:
        frame, level = frame.f_back, level + 1
    warnings.warn(category(message, diagnostics=diagnostics), stacklevel=level)


def quote_value(value: object, limit: int = 60) -> str:
    """Quote a user's value for a message, shortened and without control characters.

    Parameters
    ----------
    value : object
        The value. It is shown as `repr` shows it.
    limit : int
        The largest number of characters. A longer text is cut, and ends in ``...``.

    Returns
    -------
    str

    Examples
    --------
    >>> print(quote_value("a very long station name", limit=15))
    'a very long...
    """
    text = repr(str(value) if isinstance(value, str) else value)
    return text if len(text) <= limit else text[: max(limit - 3, 0)] + "..."


def nearest_choice(word: str, choices: Iterable[str]) -> str | None:
    """Return the choice that a misspelt word probably means, or None if no choice is close."""
    by_lower_case = {choice.casefold(): choice for choice in choices}
    lower_case = word.casefold()[:100]
    # A common mistake is to leave out the unit, as in `diameter` for `diameter_m`.
    near = [choice for choice in by_lower_case if choice.startswith(lower_case + "_")]
    near = near or difflib.get_close_matches(lower_case, by_lower_case, n=1)
    return by_lower_case[near[0]] if near else None


def corrected_typo(word: str, choices: Iterable[str]) -> str | None:
    """Return the choice from which a word differs by one slip of the finger, or else None.

    This is stricter than `nearest_choice`, because a program may apply the result unseen. A near
    name often has another meaning or unit, as `erp_dbw`, `uptilt_deg` and `power_dbm` have.
    """
    nearest = nearest_choice(word, choices)
    if nearest is None or word.count("_") != nearest.count("_"):
        return None
    parts = zip(word.casefold().split("_"), nearest.casefold().split("_"), strict=True)
    for typed, meant in parts:
        edits = [line for line in difflib.ndiff(typed, meant) if line[0] != " "]
        is_reordered = len(meant) > 3 and sorted(typed) == sorted(meant)
        is_one_letter = len({line[0] for line in edits}) == len(edits) and typed.isalpha()
        if edits and not is_reordered and not (len(meant) > 4 and is_one_letter):
            return None
    return nearest


def spelling_hint(word: str, choices: Iterable[str]) -> str:
    """Return the end of a message about an unknown word: the nearest choice, or all of them.

    Parameters
    ----------
    word : str
        The word that the user gave.
    choices : iterable of str
        The words that are accepted. Case is ignored in the comparison.

    Returns
    -------
    str
        A phrase in lower case, to follow a semicolon.

    Examples
    --------
    >>> spelling_hint("diameter", ["diameter_m", "frequency_ghz"])
    "did you mean 'diameter_m'?"
    >>> spelling_hint("size", ["diameter_m", "frequency_ghz"])
    'choose from diameter_m, frequency_ghz'
    """
    names = list({choice.casefold(): choice for choice in choices}.values())
    nearest = nearest_choice(word, names)
    if nearest is not None:
        return f"did you mean {quote_value(nearest)}?"
    if not names:
        return "there is none to choose from"
    more = ", ..." if len(names) > _MAX_CHOICES_LISTED else ""
    return "choose from " + ", ".join(sorted(names)[:_MAX_CHOICES_LISTED]) + more


def import_extra(module: str, extra: str) -> ModuleType:
    """Import a dependency that belongs to one of Sidelobe's optional extras.

    Parameters
    ----------
    module : str
        The module to import, such as ``"numba"``.
    extra : str
        The extra of Sidelobe that installs the module, such as ``"fast"``.

    Returns
    -------
    module

    Raises
    ------
    MissingExtraError
        If the import fails. The message says how to install ``sidelobe[extra]``.
    """
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs the '{extra}' extra, sidelobe[{extra}] ({error}). "
            f'In a checkout, run pip install ".[{extra}]"; or else '
            f'pip install "sidelobe[{extra}] @ git+URL"'
        ) from error

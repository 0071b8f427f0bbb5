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
    """The base class of every error that Sidelobe raises on purpose.

    Parameters
    ----------
    *args : str or Diagnostic
        The message, or the one ``Diagnostic`` that is reported.
    diagnostics : iterable of Diagnostic, optional
        The records behind a message that is given as text.

    Attributes
    ----------
    diagnostics : tuple of Diagnostic
        One record for each problem, with its code, its path and any suggested changes. A program
        should read these records, because the wording of a message may change.

    Examples
    --------
    >>> import sidelobe
    >>> try:
    ...     sidelobe.create("no-such-pattern")
    ... except sidelobe.SidelobeError as error:
    ...     print(error.diagnostics[0].code)
    unknown-name
    """

    _default_code = "error"


class ParameterError(SidelobeError, ValueError):
    """A parameter, option or name is unknown, missing or impossible.

    A pattern can name the parameter that is at fault, as in
    ``ParameterError("the dish is too small", parameter="diameter_m")``. The explorer then shows
    the message beside that parameter.

    Parameters
    ----------
    *args : str or Diagnostic
        The message, or the one ``Diagnostic`` that is reported.
    parameter : str, optional
        The name of the parameter that is at fault.
    diagnostics : iterable of Diagnostic, optional
        The records behind a message that is given as text.

    Examples
    --------
    >>> import sidelobe
    >>> try:
    ...     sidelobe.create("f699", max_gain_dbi=40, diameter=1.2)
    ... except sidelobe.ParameterError as error:
    ...     print(error.diagnostics[0].code, error.diagnostics[0].path)
    unknown-key ('diameter',)
    """

    _default_code = "impossible-parameters"

    def __init__(
        self, *args: object, parameter: str | None = None, diagnostics: Iterable[Diagnostic] = ()
    ) -> None:
        super().__init__(*args, diagnostics=diagnostics)
        if parameter is not None:
            self._diagnostics = (Diagnostic(self._default_code, str(self), (parameter,)),)


class AngleError(SidelobeError, ValueError):
    """A direction is out of range, has the wrong shape, or is not an angle.

    Parameters
    ----------
    *args : str or Diagnostic
        The message, or the one ``Diagnostic`` that is reported.
    diagnostics : iterable of Diagnostic, optional
        The records behind a message that is given as text.

    Examples
    --------
    >>> import sidelobe
    >>> try:
    ...     sidelobe.create("isotropic").gain(0, 120)  # An elevation is at most 90°.
    ... except sidelobe.AngleError as error:
    ...     print(error.diagnostics[0].code)
    invalid-direction
    """

    _default_code = "invalid-direction"


class ConfigError(SidelobeError, ValueError):
    """A station file is wrong. The message has one line for each mistake.

    Parameters
    ----------
    *args : str or Diagnostic
        The message, or the one ``Diagnostic`` that is reported.
    diagnostics : iterable of Diagnostic, optional
        The records behind a message that is given as text.

    Examples
    --------
    >>> import sidelobe
    >>> try:
    ...     sidelobe.load({"stations": {"mast": {"frequency_ghz": 3.5}}})
    ... except sidelobe.ConfigError as error:
    ...     print(error.diagnostics[0].code, error.diagnostics[0].path)
    missing-key ('stations', 'mast', 'antenna')
    """

    _default_code = "invalid-station-file"


class PatternFileError(SidelobeError, ValueError):
    """A vendor's pattern file is damaged, or is ambiguous without an option.

    Parameters
    ----------
    *args : str or Diagnostic
        The message, or the one ``Diagnostic`` that is reported.
    diagnostics : iterable of Diagnostic, optional
        The records behind a message that is given as text.

    Examples
    --------
    >>> import sidelobe
    >>> try:
    ...     sidelobe.read("missing.msi")
    ... except sidelobe.PatternFileError as error:
    ...     print(error.diagnostics[0].code)
    invalid-pattern-file
    """

    _default_code = "invalid-pattern-file"


class PluginError(SidelobeError):
    """A plugin breaks its contract, or two plugins claim one name.

    Parameters
    ----------
    *args : str or Diagnostic
        The message, or the one ``Diagnostic`` that is reported.
    diagnostics : iterable of Diagnostic, optional
        The records behind a message that is given as text.

    Examples
    --------
    >>> import sidelobe
    >>> class Horn(sidelobe.AntennaPattern):
    ...     name = "acme-horn"
    >>> try:
    ...     sidelobe.Registry(discover=False).register(Horn)
    ... except sidelobe.PluginError as error:
    ...     print(error)
    Horn must define formula()
    """

    _default_code = "broken-plugin"


class StudyError(SidelobeError):
    """A study cannot run, or would overwrite earlier results.

    Parameters
    ----------
    *args : str or Diagnostic
        The message, or the one ``Diagnostic`` that is reported.
    diagnostics : iterable of Diagnostic, optional
        The records behind a message that is given as text.

    Examples
    --------
    >>> from pathlib import Path
    >>> import sidelobe
    >>> def station(latitude_deg, **radio):
    ...     position = {"latitude_deg": latitude_deg, "longitude_deg": 8, "height_m": 30}
    ...     return {"antenna": "isotropic", "frequency_ghz": 6, "position": position, **radio}
    >>> stations = {
    ...     "link": station(50.0, transmitter={"power_dbw": 0, "bandwidth_mhz": 10}),
    ...     "dish": station(50.1, receiver={"noise_figure_db": 3, "bandwidth_mhz": 10}),
    ... }
    >>> Path("notes.txt").touch()  # The results need a folder, and this is a file.
    >>> try:
    ...     sidelobe.run_study({"stations": stations, "study": {"victims": ["dish"]}}, "notes.txt")
    ... except sidelobe.StudyError as error:
    ...     print(error.diagnostics[0].path)
    ('output',)
    """

    _default_code = "study-cannot-run"


class MissingExtraError(SidelobeError, ImportError):
    """A feature needs an optional dependency that is not installed.

    Parameters
    ----------
    *args : str or Diagnostic
        The message, which says how to install the dependency.
    name, path : str, optional
        The name and the file of the module, as for any ``ImportError``.

    Examples
    --------
    >>> import sidelobe
    >>> from sidelobe.plugin import import_extra
    >>> try:
    ...     import_extra("a_module_that_is_not_installed", "plot")
    ... except sidelobe.MissingExtraError as error:
    ...     print(error.diagnostics[0].code)
    missing-extra
    """

    _default_code = "missing-extra"

    def __init__(self, *args: object, name: str | None = None, path: str | None = None) -> None:
        super().__init__(*args)
        self.name, self.path = name, path  # as on every ImportError


class ValidityWarning(_WithDiagnostics, UserWarning):
    """The result is computed, but the input is suspect or outside the range of its source.

    Parameters
    ----------
    *args : str or Diagnostic
        The message, or the one ``Diagnostic`` that is reported.
    diagnostics : iterable of Diagnostic, optional
        The records behind a message that is given as text.

    Attributes
    ----------
    diagnostics : tuple of Diagnostic
        One record for each problem, with its code, its path and any suggested changes. A program
        should read these records, because the wording of a message may change.

    Examples
    --------
    Recommendation ITU-R F.1245 does not cover 99 GHz. This filter makes the warning an error:

    >>> import warnings
    >>> import sidelobe
    >>> with warnings.catch_warnings(action="error", category=sidelobe.ValidityWarning):
    ...     try:
    ...         sidelobe.create("f1245", max_gain_dbi=40, frequency_ghz=99)
    ...     except sidelobe.ValidityWarning as warning:
    ...         print(warning.diagnostics[0].path)
    ('frequency_ghz',)
    """

    _default_code = "suspect-input"


class PluginWarning(_WithDiagnostics, UserWarning):
    """An installed plugin failed to load, wholly or in part, or cannot be compiled.

    Parameters
    ----------
    *args : str or Diagnostic
        The message, or the one ``Diagnostic`` that is reported.
    diagnostics : iterable of Diagnostic, optional
        The records behind a message that is given as text.

    Attributes
    ----------
    diagnostics : tuple of Diagnostic
        One record for each problem, with its code, its path and any suggested changes. A program
        should read these records, because the wording of a message may change.

    Examples
    --------
    This filter makes a program stop if a plugin is broken:

    >>> import warnings
    >>> import sidelobe
    >>> with warnings.catch_warnings(action="error", category=sidelobe.PluginWarning):
    ...     list(sidelobe.Registry(allow=["f699"]).patterns())
    ['f699']
    """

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
        ``ValidityWarning`` or ``PluginWarning``.
    diagnostics : iterable of Diagnostic
        The records behind a message that is given as text.

    Examples
    --------
    >>> import warnings
    >>> from sidelobe.plugin import warn
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     warn("the mast is over 500 m high; check the unit of height_m")
    >>> caught[0].category.__name__
    'ValidityWarning'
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
        The value. It is shown as ``repr`` shows it.
    limit : int
        The largest number of characters. A longer text is cut, and ends in ``...``.

    Returns
    -------
    str
        The value on one line. Text is in quotation marks.

    Examples
    --------
    >>> from sidelobe.plugin import quote_value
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
    near = near or difflib.get_close_matches(lower_case, by_lower_case)
    return next((by_lower_case[each] for each in near if _are_alike(lower_case, each)), None)


def _are_alike(first: str, second: str) -> bool:
    """Return whether two names are still alike without the words that they share.

    A shared unit or quantity is no sign of a misspelling: `bearing_deg` is not `elevation_deg`, and
    `min_gain_dbi` is not `max_gain_dbi`. A name that only lacks words of the other is alike.
    """
    shared = set(first.split("_")) & set(second.split("_"))
    rests = ["".join(w for w in name.split("_") if w not in shared) for name in (first, second)]
    return not all(rests) or bool(difflib.get_close_matches(rests[0], rests[1:]))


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
    >>> from sidelobe.plugin import spelling_hint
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
        return "there are no names to choose from"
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
        The imported module.

    Raises
    ------
    MissingExtraError
        If the import fails. The message says how to install ``sidelobe[extra]``.

    Examples
    --------
    >>> from sidelobe.plugin import import_extra
    >>> import_extra("matplotlib", "plot").__name__
    'matplotlib'
    """
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"this needs the '{extra}' extra, a set of optional packages ({error}). "
            f'To install it, run pip install ".[{extra}]" in the source folder of Sidelobe. '
            f'If you have a wheel file, run pip install "FILE.whl[{extra}]" with its name. '
            f'If you installed from Git, run pip install "sidelobe[{extra}] @ git+URL", '
            "where URL is the address of the repository"
        ) from error

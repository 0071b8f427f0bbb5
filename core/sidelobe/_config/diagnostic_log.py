"""Collect the errors and warnings of one station file, each with its file, line and key."""

import dataclasses
from collections.abc import Collection, Mapping
from typing import NamedTuple

from sidelobe._base.diagnostics import Diagnostic, KeyPath, nested_under
from sidelobe._base.errors import ConfigError
from sidelobe._base.output import printable
from sidelobe._config.yaml_tree import line_of
from sidelobe._contracts.validation import INVALID

_MAX_ERRORS_SHOWN = 1000
_MAX_WARNINGS_SHOWN = 20


class Location(NamedTuple):
    """Where something is defined: under keys of the station file, or on a line of another file.

    Attributes
    ----------
    path : tuple of str and int
        The keys that lead to it, such as ``("stations", "mast", "pointing")``.
    file : str
        The other file, such as a register. It is empty for the station file itself.
    line : int
        The line, counted from 1. With 0, the line is looked up in the station file from ``path``.
    group : str
        A name for the stations that were added together, such as the rows of one table.

    Examples
    --------
    >>> from sidelobe.stationfile import Location
    >>> in_station_file = Location(("stations", "mast"))
    >>> in_register = Location(file="links.csv", line=12, group="links")
    >>> in_station_file.path, in_register.line
    (('stations', 'mast'), 12)
    """

    path: KeyPath = ()
    file: str = ""
    line: int = 0
    group: str = ""

    def below(self, *keys: str | int) -> "Location":
        """Return the location of a value that is nested inside this one.

        Parameters
        ----------
        *keys : str or int
            The further keys and list indices that lead to the value.

        Returns
        -------
        Location
            A location with a longer path, and the same file, line and group.

        Examples
        --------
        >>> from sidelobe.stationfile import Location
        >>> Location(("stations", "mast")).below("pointing", "azimuth_deg").path
        ('stations', 'mast', 'pointing', 'azimuth_deg')
        """
        return Location((*self.path, *keys), self.file, self.line, self.group)


class DiagnosticLog:
    """Collects every mistake in a station file, so that the user can correct them all at once.

    An extension finds the log as ``self.file.log``. ``sidelobe.load`` raises one ``ConfigError``
    for all the errors, and issues the warnings.

    Parameters
    ----------
    file : str, optional
        The path of the station file, for messages.
    tree : object, optional
        The parsed file, in which the log looks up the line of a key. Only Sidelobe gives this.

    Examples
    --------
    >>> from sidelobe.stationfile import DiagnosticLog, Location
    >>> log, mast = DiagnosticLog(), Location(("stations", "mast"))
    >>> log.error(mast, "the height must be above 0", "acme_height_m")
    >>> [str(error) for error in log.errors]
    ['stations.mast.acme_height_m: the height must be above 0']
    """

    def __init__(self, file: str | None = None, tree: object = None) -> None:
        self._file, self._tree = file, tree
        self._errors: dict[Diagnostic, None] = {}
        self._warnings: dict[str, Diagnostic] = {}
        self._skippable_groups: set[str] = set()
        self._skipped: dict[tuple[str, int], Diagnostic] = {}

    @property
    def errors(self) -> Collection[Diagnostic]:
        """The errors so far, in the order in which they were recorded."""
        return self._errors.keys()

    @property
    def warnings(self) -> Collection[Diagnostic]:
        """The warnings so far."""
        return self._warnings.values()

    @property
    def skipped(self) -> Mapping[tuple[str, int], Diagnostic]:
        """The first mistake of each station that is left out, by its group and its line."""
        return self._skipped

    def error(
        self,
        location: Location,
        message: str | Diagnostic,
        *keys: str | int,
        code: str = "invalid-value",
    ) -> None:
        """Record a mistake.

        Parameters
        ----------
        location : Location
            Where the mistake is.
        message : str or Diagnostic
            What is wrong. The paths in a ``Diagnostic`` start from the location.
        *keys : str or int
            Further keys below the location.
        code : str
            The code of the diagnostic, for a message that is given as text.

        Examples
        --------
        >>> from sidelobe.stationfile import DiagnosticLog, Location
        >>> log, mast = DiagnosticLog(), Location(("stations", "mast"))
        >>> log.error(mast, "the height must be above 0", "acme_height_m", code="out-of-range")
        >>> [(error.code, error.path) for error in log.errors]
        [('out-of-range', ('stations', 'mast', 'acme_height_m'))]
        """
        diagnostic = self._located(location.below(*keys), message, code)
        if location.group in self._skippable_groups:
            self._skipped.setdefault((location.group, location.line), diagnostic)
        else:
            self._errors.setdefault(diagnostic)

    def warn(
        self,
        location: Location,
        message: str | Diagnostic,
        *keys: str | int,
        code: str = "suspect-input",
        first: bool = False,
    ) -> None:
        """Record a warning, which does not stop the file from loading.

        Each message is kept only at its first location, so that a large table does not repeat it.

        Parameters
        ----------
        location : Location
            Where the suspect value is.
        message : str or Diagnostic
            What is suspect. The paths in a ``Diagnostic`` start from the location.
        *keys : str or int
            Further keys below the location.
        code : str
            The code of the diagnostic, for a message that is given as text.
        first : bool
            Whether to put this warning before all others. Only the first twenty warnings are shown.

        Examples
        --------
        >>> from sidelobe.stationfile import DiagnosticLog, Location
        >>> log, mast = DiagnosticLog(), Location(("stations", "mast"))
        >>> log.warn(mast, "900 m is very high; check the unit", "acme_height_m")
        >>> [str(warning) for warning in log.warnings]
        ['stations.mast.acme_height_m: 900 m is very high; check the unit']
        """
        text = message if isinstance(message, str) else message.message
        if text and text not in self._warnings:
            self._warnings[text] = self._located(location.below(*keys), message, code)
            if first:
                self._warnings = {text: self._warnings[text], **self._warnings}

    def check_exclusive(
        self, location: Location, section: Mapping[str, object], *keys: str, required: bool = False
    ) -> bool:
        """Record an error if a section has more than one of some keys that exclude each other.

        Parameters
        ----------
        location : Location
            Where the section is.
        section : mapping
            The checked keys and values of the section.
        *keys : str
            The keys that exclude each other.
        required : bool
            Whether it is also an error if the section has none of the keys.

        Returns
        -------
        bool
            True if the section has an acceptable number of the keys.

        Examples
        --------
        >>> from sidelobe.stationfile import DiagnosticLog, Location
        >>> log, mast = DiagnosticLog(), Location(("stations", "mast"))
        >>> log.check_exclusive(mast, {"power_dbw": 10, "eirp_dbw": 28}, "power_dbw", "eirp_dbw")
        False
        >>> [error.message for error in log.errors]
        ['give power_dbw or eirp_dbw, not both']
        """
        present = [key for key in keys if key in section]
        if len(present) > 1:
            message = f"give {present[0]} or {present[1]}, not both"
            self.error(location, message, present[1], code="conflicting-keys")
        elif required and not present and not has_invalid_value(section):
            self.error(location, f"this section needs {' or '.join(keys)}", code="missing-key")
        return len(present) == 1 or not (present or required)

    def skip_bad_stations(self, group: str) -> None:
        """Leave out each station of this group that has a mistake, in place of refusing the file.

        Call this from ``add_stations``. Give each station of the group a ``Location`` with this
        ``group`` and its own ``line``. The user is warned, and a study with skipped stations cannot
        pass.

        Parameters
        ----------
        group : str
            The name of the group, as in ``Location.group``.

        Examples
        --------
        >>> from sidelobe.stationfile import DiagnosticLog, Location
        >>> log, row = DiagnosticLog(), Location(file="links.csv", line=12, group="links")
        >>> log.skip_bad_stations("links")
        >>> log.error(row, "the frequency is missing")
        >>> list(log.errors), list(log.skipped)
        ([], [('links', 12)])
        """
        self._skippable_groups.add(group)

    def is_skipped(self, location: Location) -> bool:
        """Return whether the station at this location is left out because of a mistake.

        Parameters
        ----------
        location : Location
            The location with which the station was added.

        Returns
        -------
        bool
            True if the station has a mistake, and its group was given to ``skip_bad_stations``.

        Examples
        --------
        >>> from sidelobe.stationfile import DiagnosticLog, Location
        >>> log, row = DiagnosticLog(), Location(file="links.csv", line=12, group="links")
        >>> log.skip_bad_stations("links")
        >>> log.error(row, "the frequency is missing")
        >>> log.is_skipped(row)
        True
        """
        return (location.group, location.line) in self._skipped

    def _located(self, location: Location, message: str | Diagnostic, code: str) -> Diagnostic:
        diagnostic = Diagnostic(code, message) if isinstance(message, str) else message
        diagnostic = nested_under(location.path, diagnostic)
        file = location.file or self._file
        line = location.line or line_of(self._tree, diagnostic.path)
        return dataclasses.replace(
            diagnostic,
            message=printable(diagnostic.message),
            # A suggested change edits the station file, so it cannot mend another file.
            suggestions=() if location.file else diagnostic.suggestions,
            file=file,
            line=line if file else None,
        )


def stop_skipping(log: DiagnosticLog) -> None:
    """Make every later mistake an error, whichever group it is in."""
    log._skippable_groups.clear()


def raise_errors(log: DiagnosticLog) -> None:
    """Raise one `ConfigError` for all errors, in the order of their lines, if there is any."""
    if not log.errors:
        return

    def place_in_files(error: Diagnostic) -> tuple[str, int]:
        return "" if error.file == log._file else error.file or "", error.line or 0

    errors = sorted(log.errors, key=place_in_files)
    lines = [printable(str(error)) for error in errors[:_MAX_ERRORS_SHOWN]]
    if len(errors) > _MAX_ERRORS_SHOWN:
        lines.append(f"and {len(errors) - _MAX_ERRORS_SHOWN} more errors")
    raise ConfigError("\n".join(lines), diagnostics=errors)


def warnings_to_show(log: DiagnosticLog) -> tuple[Diagnostic, ...]:
    """Return the warnings. If a large table gave many, the last record only counts the rest."""
    warnings = list(log.warnings)
    hidden = len(warnings) - _MAX_WARNINGS_SHOWN
    if hidden > 0:
        warnings[_MAX_WARNINGS_SHOWN:] = [
            Diagnostic("more-warnings", f"and {hidden} more warnings")
        ]
    return tuple(warnings)


def has_invalid_value(section: Mapping[str, object]) -> bool:
    """Return whether a key directly in a checked section is already reported as wrong.

    Test this before you report a missing key, because the user may just have misspelt that key.
    Unlike ``is_valid``, it does not look inside nested values.

    Parameters
    ----------
    section : mapping
        A checked part of the station file.

    Returns
    -------
    bool
        True if one of the section's own values is ``INVALID``.

    Examples
    --------
    >>> from sidelobe.stationfile import INVALID, has_invalid_value
    >>> has_invalid_value({"height_m": INVALID}), has_invalid_value({"height_m": 30.0})
    (True, False)
    """
    return any(value is INVALID for value in section.values())

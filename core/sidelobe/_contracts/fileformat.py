"""The contract of a vendor's pattern file format.

A format is a subclass of `FileFormat`. It receives a `TextFile`, and returns a `PatternData` for
each antenna and frequency in it. The format only parses: it returns the numbers as the file has
them, and says which conventions they follow. The `pattern_files` plugin then converts them to gains
in Sidelobe's frame. Plugins import these names from `sidelobe.formats`.
"""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar, Literal, TypeAlias

from numpy.typing import NDArray

from sidelobe._base.diagnostics import Diagnostic
from sidelobe._base.errors import PatternFileError, PluginError, quote_value
from sidelobe._base.memory import with_memory_check
from sidelobe._base.numerals import plain_signs, split_number
from sidelobe._base.text import (
    MalformedRowError,
    delimited_rows,
    filled_width,
    find_delimiter,
    iter_lines,
    read_text,
)
from sidelobe._engine.inputs import Array

MAX_FILE_BYTES = 2**30


class TextFile:
    r"""A decoded pattern file, with methods to read its numbers and to report its faults.

    Sidelobe passes one to `FileFormat.detect` and to `FileFormat.read`. Build one yourself only to
    test a format.

    Parameters
    ----------
    path : pathlib.Path
        The file.
    partial : bool
        Whether the user asked to read whatever an incomplete file holds.

    Attributes
    ----------
    path : pathlib.Path
        The file.
    partial : bool
        Whether `FileFormat.read` should accept an incomplete file.
    text : str
        The content, with ``\n`` as the line end and with ASCII in place of typographic signs.
    options : mapping of str to str
        The options ``column``, ``headings``, ``quantity`` and ``vertical_origin``, if the user gave
        them.

    Raises
    ------
    PatternFileError
        If the file cannot be read as text.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sidelobe.formats import TextFile
    >>> _ = Path("horn.txt").write_text("# angle, gain\n0 9,5\n60 6\n")
    >>> file = TextFile(Path("horn.txt"))
    >>> [file.numbers(line, text, 2) for line, text in file.lines()]
    [[0.0, 9.5], [60.0, 6.0]]
    """

    options: Mapping[str, str] = MappingProxyType({})

    def __init__(self, path: Path, *, partial: bool = False) -> None:
        self.path = path
        self.partial = partial
        try:
            self.text = plain_signs(read_text(path, MAX_FILE_BYTES))
        except ValueError as error:
            raise self.error(None, str(error)) from None

    @cached_property
    def delimiter(self) -> str | None:
        """The character that separates the cells of `rows`, or None for white space."""
        return find_delimiter(self.text)

    def lines(self) -> Iterator[tuple[int, str]]:
        r"""Iterate over the lines that are neither blank nor ``#`` comments.

        Yields
        ------
        number : int
            The line number, counted from 1.
        text : str
            The line, without the quotation marks and trailing separators that a spreadsheet adds.

        Examples
        --------
        >>> from pathlib import Path
        >>> from sidelobe.formats import TextFile
        >>> _ = Path("horn.txt").write_text("# a comment\nGAIN 9 dBi\n\n0 0\n")
        >>> list(TextFile(Path("horn.txt")).lines())
        [(2, 'GAIN 9 dBi'), (4, '0 0')]
        """
        for number, line in enumerate(with_memory_check(iter_lines(self.text)), 1):
            trimmed = line.replace('","', ";").replace('"', "").rstrip(" \t\n;,").strip()
            if trimmed and not trimmed.startswith("#"):
                yield number, trimmed

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        r"""Iterate over the file as a table of delimited cells. Empty rows are skipped.

        Yields
        ------
        number : int
            The line number, counted from 1.
        cells : list of str
            The cells, up to the last one that is not empty.

        Raises
        ------
        PatternFileError
            If a row cannot be split into cells.

        Examples
        --------
        >>> from pathlib import Path
        >>> from sidelobe.formats import TextFile
        >>> _ = Path("horn.csv").write_text("angle;gain\n0;9,5\n")
        >>> list(TextFile(Path("horn.csv")).rows())
        [(1, ['angle', 'gain']), (2, ['0', '9,5'])]
        """
        try:
            for line, cells in delimited_rows(self.text, self.delimiter):
                yield line, cells[: filled_width(cells)]
        except MalformedRowError as error:
            raise self.error(error.line, str(error)) from None

    def quantity(self, line: int, text: str) -> tuple[float, str]:
        r"""Read a number and its unit. A point and a comma are both taken as the decimal mark.

        Parameters
        ----------
        line : int
            The line number, for an error message.
        text : str
            The text, such as ``"17,5 dBi"``.

        Returns
        -------
        value : float
            The number, which is not converted to any other unit.
        unit : str
            Whatever follows the number, in lower case. It is empty if nothing does.

        Raises
        ------
        PatternFileError
            If the text does not start with a number.

        Examples
        --------
        >>> from pathlib import Path
        >>> from sidelobe.formats import TextFile
        >>> _ = Path("horn.txt").write_text("GAIN 17,5 dBi\n")
        >>> TextFile(Path("horn.txt")).quantity(1, "17,5 dBi")
        (17.5, 'dbi')
        """
        try:
            value, unit = split_number(text, decimal_marks=".,")
        except ValueError as error:
            raise self.error(line, f"{quote_value(text)} {error}") from None
        if abs(value) > 1e15:
            raise self.error(line, f"{quote_value(text)} is too large")
        return value, unit.strip(" .,;()[]").lower()

    def number(self, line: int, text: str) -> float:
        r"""Read a number, which may be followed by a degree sign, ``deg`` or ``dB``.

        Parameters
        ----------
        line : int
            The line number, for an error message.
        text : str
            The number, with a decimal point or a decimal comma.

        Returns
        -------
        float
            The number.

        Raises
        ------
        PatternFileError
            If the text is anything else.

        Examples
        --------
        >>> from pathlib import Path
        >>> from sidelobe.formats import TextFile
        >>> _ = Path("horn.txt").write_text("TILT 2,5 deg\n")
        >>> TextFile(Path("horn.txt")).number(1, "2,5 deg")
        2.5
        """
        value, unit = self.quantity(line, text)
        if unit not in ("", "°", "º", "deg", "db") or re.search(r"\d[ _']\d", text):
            raise self.error(line, f"{quote_value(text)} is not a number")
        return value

    def numbers(self, line: int, text: str, count: int) -> list[float]:
        r"""Read several numbers that are separated by white space, semicolons or commas.

        Parameters
        ----------
        line : int
            The line number, for an error message.
        text : str
            The numbers.
        count : int
            How many numbers there must be. This also tells a decimal comma from a separator.

        Returns
        -------
        list of float
            The numbers, in the order of the text.

        Raises
        ------
        PatternFileError
            If the text is not exactly so many numbers.

        Examples
        --------
        >>> from pathlib import Path
        >>> from sidelobe.formats import TextFile
        >>> _ = Path("horn.txt").write_text("10,5 -3\n")
        >>> file = TextFile(Path("horn.txt"))
        >>> file.numbers(1, "10,5 -3", 2), file.numbers(1, "10,5 -3", 3)
        ([10.5, -3.0], [10.0, 5.0, -3.0])
        """
        for separator in (r"\s*;\s*|,?\s+,?\s*", r"[\s,;]+"):
            cells = re.split(separator, text)
            if len(cells) == count:
                return [self.number(line, cell) for cell in cells]
        plural = "s" if count > 1 else ""
        raise self.error(line, f"expected {count} number{plural}, not {quote_value(text)}")

    def companion(self, suffix: str) -> TextFile | None:
        r"""Open the file beside this one that has the same name and another suffix.

        Parameters
        ----------
        suffix : str
            The suffix with its dot. It is tried in lower case and in upper case.

        Returns
        -------
        TextFile or None
            None if there is no such file.

        Examples
        --------
        >>> from pathlib import Path
        >>> from sidelobe.formats import TextFile
        >>> _ = Path("horn.az").write_text("0 1.0\n"), Path("horn.el").write_text("0 0.9\n")
        >>> list(TextFile(Path("horn.az")).companion(".el").lines())
        [(1, '0 0.9')]
        """
        for spelling in (suffix.lower(), suffix.upper()):
            path = self.path.with_suffix(spelling)
            if path.is_file():
                return TextFile(path, partial=self.partial)
        return None

    def archive_member(self, name: str) -> TextFile | None:
        r"""Open another file of the ZIP archive that holds this one.

        Parameters
        ----------
        name : str
            The path of the other file, relative to this one. Letter case is ignored.

        Returns
        -------
        TextFile or None
            None if there is no such file, or if this file is not in an archive.

        Examples
        --------
        >>> from pathlib import Path
        >>> from sidelobe.formats import TextFile
        >>> _ = Path("index.txt").write_text("horn.txt\n")
        >>> TextFile(Path("index.txt")).archive_member("horn.txt") is None  # not in an archive
        True
        """
        return None

    def error(self, line: int | None, cause: str | Diagnostic) -> PatternFileError:
        r"""Return an error to raise, whose message names the file and the line.

        Parameters
        ----------
        line : int or None
            The line number, or None if the fault is not on one line.
        cause : str or Diagnostic
            What is wrong. Give a `Diagnostic` to attach a code, or options that would resolve it.

        Returns
        -------
        PatternFileError
            The error. This method does not raise it.

        Examples
        --------
        >>> from pathlib import Path
        >>> from sidelobe.formats import TextFile
        >>> _ = Path("horn.txt").write_text("ACME\n")
        >>> print(TextFile(Path("horn.txt")).error(1, "the file ends before its table of gains"))
        horn.txt:1: the file ends before its table of gains
        """
        if not isinstance(cause, Diagnostic):
            cause = Diagnostic("invalid-pattern-file", cause)
        located = dataclasses.replace(cause, file=str(self.path), line=line or None)
        place = f"{self.path}:{line}" if line else str(self.path)
        return PatternFileError(f"{place}: {cause.message}", diagnostics=[located])


ValueKind: TypeAlias = Literal["dbi", "dbd", "relative", "loss", "field", "power", "linear"]
"""What the numbers in a file mean.

- ``"dbi"`` and ``"dbd"`` are gains in dB over an isotropic antenna and over a half-wave dipole.
- ``"relative"`` is the level in dB relative to the peak, which is 0 or negative.
- ``"loss"`` is the attenuation in dB below the peak, which is 0 or positive.
- ``"field"`` and ``"power"`` are the ratios of field strength and of power to those at the peak.
- ``"linear"`` is the gain as a power ratio to an isotropic antenna.
"""
SolverAxis: TypeAlias = Literal["x", "y", "z", "-x", "-y", "-z"]
"""An axis of the coordinate system of an electromagnetic solver."""


@dataclass(frozen=True)
class Cut:
    """The values of a file around one circle, in azimuth or in elevation.

    Parameters
    ----------
    angles_deg : ndarray
        The angles in degrees, in any order. An angle that appears twice is a step in the gain.
    values : ndarray
        The value at each angle, of the kind that `PatternData.values` states.
    line : int, optional
        The line on which the cut ends in its file, for messages.
    plane_deg : float, optional
        Where the cut was taken, if the file says: the vertical angle of a horizontal cut, or the
        azimuth of a vertical cut. It follows the same conventions as the other cut's angles.
        Cross-polar cuts lie in the planes of the co-polar ones.

    Examples
    --------
    >>> import numpy as np
    >>> from sidelobe.formats import Cut, PatternData
    >>> cut = Cut(np.array([0.0, 90, 180, 270]), np.array([0.0, 12, 25, 12]))
    >>> data = PatternData(values="loss", max_gain_dbi=15, azimuth=cut)
    >>> data.azimuth.values.tolist()
    [0.0, 12.0, 25.0, 12.0]
    """

    angles_deg: Array
    values: Array
    line: int | None = None
    plane_deg: float | None = None


@dataclass(frozen=True)
class Grid:
    """The values of a file on a grid over the sphere.

    Parameters
    ----------
    azimuth_deg, elevation_deg : ndarray
        The 1-D axes of the grid, in degrees.
    values : ndarray
        The co-polar values, with a row for each elevation and a column for each azimuth.
    cross_polar_values : ndarray, optional
        The cross-polar values, in the same shape.
    line : int, optional
        A line of the file, for messages.

    Examples
    --------
    >>> import numpy as np
    >>> from sidelobe.formats import Grid, PatternData
    >>> azimuth_deg, elevation_deg = np.arange(0.0, 360, 30), np.arange(-90.0, 91, 30)
    >>> grid = Grid(azimuth_deg, elevation_deg, np.zeros((7, 12)))
    >>> PatternData(values="dbi", grid=grid).grid.values.shape
    (7, 12)
    """

    azimuth_deg: Array
    elevation_deg: Array
    values: Array
    cross_polar_values: Array | None = None
    line: int | None = None


@dataclass(frozen=True)
class Samples:
    """The values of a file as a list of directions, in any order.

    Sidelobe finds the grid or the cuts that the directions form. For a solver's frame, give phi as
    the azimuth and theta as the elevation, and state in `PatternData` that they run anticlockwise
    and from the zenith.

    Parameters
    ----------
    azimuth_deg : ndarray or None
        The azimuth of each sample in degrees, or None if the file is a single vertical cut.
    elevation_deg : ndarray or None
        The elevation of each sample in degrees, or None if the file is a single horizontal cut.
    values : mapping of str to ndarray
        The values by polarization. The keys are ``total``, or a pair: ``theta`` and ``phi``,
        ``x`` and ``y`` (Ludwig 3), ``rhcp`` and ``lhcp``, ``co`` and ``cross``, or ``vertical``
        and ``horizontal``. A complex array is a field whose squared magnitude is the gain.
    line : int, optional
        A line of the file, for messages.
    complete : bool
        True if the file proves that no row is lost, so that a gap in the directions does not mean
        that the file was cut short.

    Examples
    --------
    A solver's table has a row for each direction, with phi, theta and the total gain.

    >>> import numpy as np
    >>> from sidelobe.formats import PatternData, Samples
    >>> phi, theta, gain_dbi = np.transpose([(0.0, 90, 8), (90, 90, -2), (180, 90, -15)])
    >>> data = PatternData(
    ...     values="dbi",
    ...     azimuth_direction="anticlockwise",
    ...     vertical_origin="zenith",
    ...     samples=Samples(phi, theta, {"total": gain_dbi}),
    ... )
    >>> data.samples.values["total"].tolist()
    [8.0, -2.0, -15.0]
    """

    azimuth_deg: Array | None
    elevation_deg: Array | None
    values: Mapping[str, NDArray[Any]]
    line: int | None = None
    complete: bool = False


@dataclass(frozen=True, kw_only=True)
class PatternData:
    """One antenna at one frequency, as cuts, a grid or samples, in the conventions of its file.

    A user can override each field that states a convention, by the option of the same name.

    Parameters
    ----------
    values : ValueKind or None
        What the numbers mean. The choices are ``"dbi"``, ``"dbd"``, ``"relative"`` (dB relative to
        the peak), ``"loss"`` (dB below the peak), ``"field"`` and ``"power"`` (ratios to the peak),
        and ``"linear"`` (the gain as a power ratio). Give None if the file does not say. The user
        must then state the meaning.
    azimuth_direction : {"clockwise", "anticlockwise"}
        The direction in which the file's azimuths grow, as seen from above.
    vertical_direction : {"up", "down"}
        The direction in which the file's vertical angles grow.
    vertical_origin : {"horizon", "zenith", "nadir"}
        Where the file's vertical angle is 0.
    name : str
        The name of the antenna.
    model : str
        The product that the pattern belongs to, if the file has a name for each of its patterns.
    electrical_tilt_deg : float, optional
        The electrical tilt that the file states, in degrees and positive downward. It only serves
        to pick the pattern, because the tilt is already in the values.
    polarization : str
        The polarization of the data. With `samples`, it is the one to use unless the user picks
        another, and the default is the total.
    frequency_ghz : float, optional
        The frequency of the data, in GHz.
    band_ghz : (float, float), optional
        The range of frequencies that the antenna is made for, in GHz.
    quantity : str, optional
        ``directivity``, ``gain`` or ``realized_gain``, if the file says which.
    boresight : str, optional
        The solver's axis that the antenna points along, such as ``"z"``, if the file says.
    max_gain_dbi : float, optional
        The maximum gain that the file states, in dBi.
    azimuth, elevation : Cut, optional
        The co-polar cuts.
    cross_polar_azimuth, cross_polar_elevation : Cut, optional
        The cross-polar cuts.
    grid : Grid, optional
        The values over the sphere.
    samples : Samples, optional
        The values as a list of directions.
    notes : tuple of str or Diagnostic
        Warnings about the file. A note is left out if the user has already given an option that
        it advises, as ``option=value`` in a text or as a suggestion in a `Diagnostic`.
    load : callable, optional
        For a library of many patterns: a function that returns this entry with its values. It is
        called only for the pattern that the user picks, so the entry itself needs no values.

    Examples
    --------
    This file gives the attenuation below a peak of 15 dBi, and its vertical angles grow downward.

    >>> import numpy as np
    >>> from sidelobe.formats import Cut, PatternData
    >>> angles_deg = np.array([0.0, 90, 180, 270])
    >>> data = PatternData(
    ...     values="loss",
    ...     vertical_direction="down",
    ...     max_gain_dbi=15,
    ...     azimuth=Cut(angles_deg, np.array([0.0, 12, 25, 12])),
    ...     elevation=Cut(angles_deg, np.array([0.0, 30, 25, 30])),
    ... )
    >>> data.azimuth_direction, data.vertical_origin
    ('clockwise', 'horizon')
    """

    values: ValueKind | None
    azimuth_direction: Literal["clockwise", "anticlockwise"] = "clockwise"
    vertical_direction: Literal["up", "down"] = "up"
    vertical_origin: Literal["horizon", "zenith", "nadir"] = "horizon"
    name: str = ""
    model: str = ""
    electrical_tilt_deg: float | None = None
    polarization: str = ""
    frequency_ghz: float | None = None
    band_ghz: tuple[float, float] | None = None
    quantity: str | None = None
    boresight: SolverAxis | None = None
    max_gain_dbi: float | None = None
    azimuth: Cut | None = None
    elevation: Cut | None = None
    cross_polar_azimuth: Cut | None = None
    cross_polar_elevation: Cut | None = None
    grid: Grid | None = None
    samples: Samples | None = None
    notes: tuple[str | Diagnostic, ...] = ()
    load: Callable[[], PatternData] | None = None


class FileFormat:
    r"""The base class of a vendor's pattern file format.

    A subclass sets `name` and `suffixes`, and defines `detect` and `read`. It may define `write`.
    Pass the class to `sidelobe.register`, and `sidelobe.read` then recognises the format.

    A format only parses. It returns the numbers as the file has them, and states their conventions
    in a `PatternData`. Sidelobe converts them to dBi, applies the user's options and interpolates.

    Attributes
    ----------
    name : str
        The name by which a user selects the format.
    suffixes : tuple of str
        The usual file suffixes, in lower case and with the dot. They choose the format to write.
        They also decide between two formats that both detect a file.
    generic : bool, default False
        True for a layout so plain that it is tried only when no other format matches.
    self_contained : bool, default False
        Set this to True if `read` uses only its `TextFile` and that file's companions. The file is
        then parsed only once for all the patterns that are built from it.
    holds_grid : bool, default False
        True if `write` takes a grid, and False if it takes cuts.
    holds_gain : bool, default True
        False if a written file has no place for the peak gain.
    holds_cross_polar : bool, default True
        False if a written file has no place for the cross-polar gain.
    boresight : {"x", "y", "z", "-x", "-y", "-z"}, default "x"
        The axis of a written grid that the antenna points along.
    fixed_step_deg : float, optional
        The step in degrees, if `write` can store only one step.

    Examples
    --------
    >>> from pathlib import Path
    >>> import numpy as np
    >>> import sidelobe
    >>> from sidelobe.formats import Cut, FileFormat, PatternData
    >>> class Acme(FileFormat):
    ...     name = "acme-text"
    ...     suffixes = (".acme",)
    ...
    ...     def detect(self, file):
    ...         return file.text.startswith("ACME")
    ...
    ...     def read(self, file):
    ...         rows = [file.numbers(line, text, 2) for line, text in file.lines() if line > 1]
    ...         angles_deg, gains_dbi = np.transpose(rows)
    ...         return [PatternData(values="dbi", azimuth=Cut(angles_deg, gains_dbi))]
    >>> registry = sidelobe.Registry()
    >>> _ = registry.register(Acme)
    >>> _ = Path("horn.acme").write_text("ACME\n0 9\n60 6\n180 -10\n300 6\n")
    >>> sidelobe.read("horn.acme", registry=registry).gain(30)
    7.5
    """

    name: ClassVar[str] = ""
    suffixes: ClassVar[tuple[str, ...]] = ()
    generic: ClassVar[bool] = False
    holds_grid: ClassVar[bool] = False
    holds_gain: ClassVar[bool] = True
    holds_cross_polar: ClassVar[bool] = True
    boresight: ClassVar[SolverAxis] = "x"
    self_contained: ClassVar[bool] = False
    fixed_step_deg: ClassVar[float | None] = None

    def detect(self, file: TextFile) -> bool:
        r"""Return whether a file looks like this format. Every subclass must define this.

        Parameters
        ----------
        file : TextFile
            A file that may have any format.

        Returns
        -------
        bool
            True if `read` should be given the file. Leave the search for damage to `read`.

        Examples
        --------
        >>> from pathlib import Path
        >>> from sidelobe.formats import FileFormat, TextFile
        >>> class Acme(FileFormat):
        ...     def detect(self, file):
        ...         return file.text.startswith("ACME")
        >>> _ = Path("horn.acme").write_text("ACME\n0 9\n")
        >>> Acme().detect(TextFile(Path("horn.acme")))
        True
        """
        raise PluginError(f"{type(self).__name__} must define detect()")

    def read(self, file: TextFile) -> list[PatternData]:
        r"""Parse a file. Every subclass must define this.

        Parameters
        ----------
        file : TextFile
            The file.

        Returns
        -------
        list of PatternData
            An entry for each antenna and frequency in the file.

        Raises
        ------
        PatternFileError
            If the file is damaged. Make the error with `TextFile.error`.

        Examples
        --------
        >>> from pathlib import Path
        >>> import numpy as np
        >>> from sidelobe.formats import Cut, FileFormat, PatternData, TextFile
        >>> class TwoColumns(FileFormat):
        ...     def read(self, file):
        ...         rows = [file.numbers(line, text, 2) for line, text in file.lines()]
        ...         if not rows:
        ...             raise file.error(None, "the file has no rows of angle and gain")
        ...         return [PatternData(values="dbi", azimuth=Cut(*np.transpose(rows)))]
        >>> _ = Path("horn.txt").write_text("0 9\n180 -10\n")
        >>> TwoColumns().read(TextFile(Path("horn.txt")))[0].azimuth.values.tolist()
        [9.0, -10.0]
        """
        raise PluginError(f"{type(self).__name__} must define read()")

    def write(self, data: PatternData) -> str:
        r"""Return the text of a file in this format. A subclass may define this.

        Parameters
        ----------
        data : PatternData
            The antenna. Its values are in dBi. Its cuts start at 0°, have even steps, and run
            clockwise and upward. It has a grid in place of cuts if `holds_grid` is set.

        Returns
        -------
        str
            The whole content of the file, which `sidelobe.write` saves.

        Examples
        --------
        >>> import numpy as np
        >>> from sidelobe.formats import Cut, FileFormat, PatternData
        >>> class TwoColumns(FileFormat):
        ...     def write(self, data):
        ...         rows = zip(data.azimuth.angles_deg, data.azimuth.values)
        ...         return "".join(f"{angle:g} {gain:.2f}\n" for angle, gain in rows)
        >>> cut = Cut(np.array([0.0, 180]), np.array([9.0, -10]))
        >>> TwoColumns().write(PatternData(values="dbi", azimuth=cut)).splitlines()
        ['0 9.00', '180 -10.00']
        """
        raise PluginError(f"{type(self).__name__} must define write()")

"""Turn users' files into text, and delimited text into rows of cells.

Vendors and spreadsheets save text in many encodings and with many separators, and seldom say which.
Both are detected here, in one place, for station files, registers and pattern files. The bytes come
from `input_files`, and `numerals` reads the numbers in the cells.
"""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterator

from sidelobe._base.input_files import DEFAULT_MAX_BYTES, PathLike, read_bytes
from sidelobe._base.memory import with_memory_check

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BINARY_SIGNATURES = {
    b"PK\x03\x04": "a ZIP archive or an Excel workbook",
    b"\xd0\xcf\x11\xe0": "an Excel or Word document",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "a gzip archive",
}
# Maps the escape that Python gives to each byte that is not UTF-8 to its Windows-1252 character.
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_GARBLED_TEXT = re.compile(r"[\xa1-\xff]{4}|[ƒ‚‹][^\s,;]?[ƒ‚‹\xa1-\xff]|\ufffd")


def read_text(
    path: PathLike, max_bytes: int = DEFAULT_MAX_BYTES, encoding: str | None = None
) -> str:
    r"""Read a text file in any common encoding, and record it as an input.

    Parameters
    ----------
    path : str or path-like
        The file.
    max_bytes : int
        The largest size to accept, in bytes. The default is 256 MiB.
    encoding : str, optional
        The encoding, if it is known. See ``decode_text`` for how it is detected otherwise.

    Returns
    -------
    str
        The text, in which every line ends in ``\n``.

    Raises
    ------
    ValueError
        If the file cannot be read, is too large, or is not text. The message does not name the
        file. It is worded to follow the name, as in ``f"{path} {error}"``.

    Examples
    --------
    >>> from pathlib import Path
    >>> from sidelobe.io import read_text
    >>> _ = Path("tilt.txt").write_bytes("tilt 4°\r\n".encode("utf-16"))
    >>> read_text("tilt.txt")
    'tilt 4°\n'
    """
    return decode_text(read_bytes(path, max_bytes)[0], encoding)


def decode_text(data: bytes, encoding: str | None = None) -> str:
    r"""Decode the content of a text file.

    UTF-16 and UTF-32 are recognised by their byte order mark, and UTF-16 also by its zero bytes.
    Other text is read as UTF-8, and any byte that is not valid there is read as Windows-1252.

    Parameters
    ----------
    data : bytes
        The content of the file.
    encoding : str, optional
        The encoding to use, unless the content has a byte order mark or is clearly UTF-16.

    Returns
    -------
    str
        The text, in which every line ends in ``\n``, without a byte order mark.

    Raises
    ------
    ValueError
        If the content is binary, or does not fit the encoding. The message is worded to follow the
        name of the file.

    Examples
    --------
    >>> from sidelobe.io import decode_text
    >>> decode_text(b"65\xb0\r\n")
    '65°\n'
    """
    for signature, kind in _BINARY_SIGNATURES.items():
        if data.startswith(signature):
            raise ValueError(f"is {kind}; unpack it or save it as text")
    text = _decode(data, encoding).replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise ValueError(f"is binary or corrupt, because line {line} has a NUL character")
    return text


def _decode(data: bytes, encoding: str | None) -> str:
    """Decode bytes by their detected encoding, the given one, or UTF-8, in that order."""
    encoding = _detect_unicode_encoding(data) or encoding
    if encoding:
        try:
            return data.decode(encoding)
        except LookupError:
            raise ValueError(
                f"cannot be read, because {encoding!r} is an unknown encoding"
            ) from None
        except UnicodeError as error:
            raise ValueError(f"is truncated, or is not {encoding} text: {error}") from None
    try:
        return data.decode("utf-8")
    except UnicodeError:
        # Byte by byte, so that one stray byte does not garble a UTF-8 file.
        return data.decode("utf-8", errors="surrogateescape").translate(_WINDOWS_1252)


def looks_garbled(text: str) -> bool:
    """Guess whether text in a script such as Cyrillic or Japanese was decoded as Windows-1252.

    Parameters
    ----------
    text : str
        Text from ``read_text`` or ``decode_text``.

    Returns
    -------
    bool
        True if the user should be asked for the encoding.

    Examples
    --------
    >>> from sidelobe.io import decode_text, looks_garbled
    >>> looks_garbled(decode_text("Москва".encode("cp1251"))), looks_garbled("Zürich")
    (True, False)
    """
    return not text.isascii() and bool(_GARBLED_TEXT.search(text))


def _detect_unicode_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte order mark or UTF-16's zero bytes show, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even_zeros, odd_zeros = data[0:400:2].count(0), data[1:400:2].count(0)
    if abs(even_zeros - odd_zeros) > len(data[:400]) / 4:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return None


_DELIMITERS = "\t;|,"  # the earlier wins a tie, since commas also occur inside numbers
_SEPARATOR_LINE = re.compile(r'\s*"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_LINE = re.compile(r"[^\n]*\n|[^\n]+")


class MalformedRowError(ValueError):
    r"""A row of delimited text cannot be split into cells.

    Parameters
    ----------
    line : int
        The line on which the row starts, counted from 1. It is kept as the attribute ``line``.
    cause : str
        The message.

    Examples
    --------
    >>> from sidelobe.io import MalformedRowError, delimited_rows
    >>> try:
    ...     rows = list(delimited_rows('angle,gain\n0,"17.5\n1,17.4\n', ","))
    ... except MalformedRowError as error:
    ...     print(f"line {error.line}: {error}")
    line 2: a quotation mark is never closed
    """

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def iter_lines(text: str) -> Iterator[str]:
    """Yield the lines with their line ends, without making a second copy of a large file."""
    return (match[0] for match in _LINE.finditer(text))


def find_delimiter(text: str) -> str | None:
    r"""Detect the character that separates the cells of delimited text.

    A first line such as ``sep=;`` decides. Otherwise the delimiter is the one that splits most of
    the first 200 lines into equally many cells.

    Parameters
    ----------
    text : str
        The table, as ``read_text`` returns it.

    Returns
    -------
    str or None
        A tab, ``;``, ``|``, ``,`` or the declared character. None stands for white space.

    Examples
    --------
    >>> from sidelobe.io import find_delimiter
    >>> find_delimiter("0;17,5\n1;17,4\n")
    ';'
    """
    if declared := _SEPARATOR_LINE.match(text):
        return declared[1]
    # A quotation mark after a digit means seconds or inches, and does not open a quotation.
    unquoted = re.sub(r'"[^"]*"|\d ?"(?=[ NSEW]*(?:[\t;|,]|$))', "x", text[:200_000], flags=re.M)
    sample = [line.rstrip() for line in unquoted.split("\n")[:200] if line.strip()]
    scores = {delimiter: _count_consistent_lines(sample, delimiter) for delimiter in _DELIMITERS}
    best_score = max(scores.values())
    space_separated_lines = sum(
        bool(re.fullmatch(r"\s*[-+\d.,]*\d( +[-+\d.,]*\d)+", line)) for line in sample
    )
    if best_score == 0 or space_separated_lines > len(sample) / 2:
        return None
    return next(delimiter for delimiter in _DELIMITERS if scores[delimiter] >= 0.6 * best_score)


def _count_consistent_lines(lines: list[str], delimiter: str) -> int:
    """Return the largest number of lines that contain the delimiter equally often."""
    lines_by_count = Counter(line.count(delimiter) for line in lines if delimiter in line)
    return max(lines_by_count.values(), default=0)


def filled_width(cells: list[str]) -> int:
    """Count the cells of a row, without the empty cells that a spreadsheet adds at its end.

    Parameters
    ----------
    cells : list of str
        One row, as ``delimited_rows`` gives it.

    Returns
    -------
    int
        The number of cells up to and including the last one that is not empty.

    Examples
    --------
    >>> from sidelobe.io import filled_width
    >>> filled_width(["0", "", "17.5", "", ""])
    3
    """
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def delimited_rows(text: str, delimiter: str | None) -> Iterator[tuple[int, list[str]]]:
    r"""Split delimited text into rows of cells. Empty rows and a ``sep=`` line are skipped.

    Parameters
    ----------
    text : str
        The table, as ``read_text`` returns it.
    delimiter : str or None
        The one character between cells, as from ``find_delimiter``. None splits at white space.

    Yields
    ------
    line : int
        The line on which the row starts, counted from 1.
    cells : list of str
        The cells, without surrounding spaces. With a delimiter, CSV quotation marks are removed.

    Raises
    ------
    MalformedRowError
        If a quotation mark is never closed, or a cell is too long.

    Examples
    --------
    >>> from sidelobe.io import delimited_rows
    >>> list(delimited_rows("angle;gain\n\n0;17,5\n", ";"))
    [(1, ['angle', 'gain']), (3, ['0', '17,5'])]
    """
    if delimiter is None:
        for number, row_text in enumerate(iter_lines(text), 1):
            if row_text.strip():
                yield number, row_text.split()
        return
    reader = csv.reader(iter_lines(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in with_memory_check(reader):
            cells = [cell.strip() for cell in row]
            if reader.line_num > line and any(_contains_rows(cell, delimiter) for cell in cells):
                raise MalformedRowError(line, "a quotation mark is never closed")
            if any(cells) and not (line == 1 and cells[0].lower().startswith("sep=")):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise MalformedRowError(
            line, f"a cell is too long, or a quotation mark is never closed ({error})"
        ) from None


def _contains_rows(cell: str, delimiter: str) -> bool:
    """Return whether a cell of several lines contains what look like further rows of numbers."""
    number = re.compile(r"\s*[-+]?[\d.,]+\s*")
    return any(
        sum(bool(number.fullmatch(part)) for part in line.split(delimiter)) >= 2
        for line in cell.split("\n")[1:]
    )

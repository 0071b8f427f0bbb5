"""Split a file of orbit mean-elements messages (OMM) into one record for each satellite.

The file may be CSV, JSON or XML, and its content decides which. Every value stays text and keeps
its line number, so that `omm` can check the three forms in one way and say where a mistake is.
"""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.parsers import expat

from sidelobe.io import MalformedRowError, delimited_rows, filled_width, find_delimiter

_COMMON_KEYWORDS = frozenset({"EPOCH", "MEAN_MOTION", "ECCENTRICITY", "INCLINATION"})
"""A row of a CSV file is taken as the headings if it has at least two of these."""
_BETWEEN_JSON_OBJECTS = re.compile(r"[\s,\[\]]*")


class OmmError(Exception):
    """A mistake in an OMM file, with the number of its line."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


class Field(NamedTuple):
    """One keyword of a message with its value, which is empty if the file gives none."""

    keyword: str
    text: str
    line: int
    unit: str = ""
    """The unit that the file states. Only XML can state one."""


class Record(NamedTuple):
    """The fields of one satellite's message, and the line on which the message starts."""

    line: int
    fields: list[Field]
    decimal_marks: str = "."


def split_records(text: str) -> Iterator[Record]:
    """Yield the records of a file. Raise `OmmError` where the syntax is damaged."""
    first_character = text.lstrip()[:1]
    if first_character == "<":
        return iter(_XmlReader(text).read())
    if first_character in ("[", "{"):
        return _json_records(text)
    return _csv_records(text)


def _keyword(name: str) -> str:
    """Return a heading, key or tag in the spelling of the standard, such as ``MEAN_MOTION``."""
    return "_".join(name.upper().split())


def _csv_records(text: str) -> Iterator[Record]:
    """Yield a record for each row. Files that were joined may repeat the row of headings."""
    delimiter = find_delimiter(text) or ","
    decimal_marks = "." if delimiter == "," else ".,"
    keywords: list[str] = []
    rows_before_headings: list[int] = []
    for line, cells in _csv_rows(text, delimiter):
        if len(_COMMON_KEYWORDS.intersection(map(_keyword, cells))) >= 2:
            if rows_before_headings:
                cause = "this row has no headings above it; move the row of headings to the top"
                raise OmmError(rows_before_headings[0], cause)
            keywords = [_keyword(cell) for cell in cells[: filled_width(cells)]]
        elif not keywords:
            # A title has few cells, and the row of a satellite has at least eight.
            if filled_width(cells) >= 8:
                rows_before_headings.append(line)
        elif filled_width(cells) <= len(keywords) <= len(cells):
            fields = [Field(*pair, line) for pair in zip(keywords, cells, strict=False)]
            yield Record(line, fields, decimal_marks)
        else:
            count = filled_width(cells)
            raise OmmError(
                line,
                f"this row has {count} cell{'s' * (count != 1)}, but there are {len(keywords)} "
                f"headings; check that the row is complete, and that no value holds {delimiter!r}",
            )


def _csv_rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the line number and the cells of each row that is not a comment."""
    try:
        for line, cells in delimited_rows(text, delimiter):
            if not cells[0].startswith("#"):
                yield line, cells
    except MalformedRowError as error:
        raise OmmError(error.line, str(error)) from None


def _json_records(text: str) -> Iterator[Record]:
    """Yield a record for each object of a JSON list, or for a single object."""
    # An object becomes a tuple of pairs, so that a repeated key is not lost.
    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=tuple
    )
    _check_json_syntax(decoder, text)
    # The json module gives no line numbers, so each object is decoded again at its own position.
    line, previous_start, end = 1, 0, 0
    while True:
        separator = _BETWEEN_JSON_OBJECTS.match(text, end)
        assert separator is not None
        start = separator.end()
        if start == len(text):
            return
        line += text.count("\n", previous_start, start)
        pairs, end = decoder.raw_decode(text, start)
        if not isinstance(pairs, tuple):
            raise OmmError(line, "each item of the JSON list must be the object of one satellite")
        fields, source = [], text[start:end]
        for key, value in pairs:
            lines_down = source.count("\n", 0, max(source.find(f'"{key}"'), 0))
            value_text = "" if value is None else str(value).strip()
            fields.append(Field(_keyword(key), value_text, line + lines_down))
        yield Record(line, fields)
        previous_start = start


def _check_json_syntax(decoder: json.JSONDecoder, text: str) -> None:
    try:
        decoder.decode(text)
    except json.JSONDecodeError as error:
        reason = error.msg.removesuffix(" at").removesuffix(" starting")
        cause = f"the JSON is damaged or incomplete at column {error.colno} ({reason})"
        raise OmmError(error.lineno, cause) from None
    except RecursionError:
        raise OmmError(1, "the JSON is nested too deeply to be a list of satellites") from None


class _XmlReader:
    """Collects the elements inside each ``segment`` element, which describes one satellite.

    It uses expat directly, because ElementTree does not keep line numbers.
    """

    def __init__(self, text: str) -> None:
        # XML allows nothing before its declaration, but a copied file may start with blank lines.
        self._text = text.lstrip()
        self._skipped_lines = text.count("\n", 0, len(text) - len(self._text))
        self._records: list[Record] = []
        self._in_segment = False
        self._empty_message: Record | None = None
        """The record of the current ``omm`` element, for as long as that has no segment."""
        self._field: Field | None = None
        self._characters: list[str] = []
        self._parser = expat.ParserCreate()
        self._parser.StartDoctypeDeclHandler = self._refuse_document_type
        self._parser.StartElementHandler = self._start_element
        self._parser.CharacterDataHandler = self._characters.append
        self._parser.EndElementHandler = self._end_element

    def read(self) -> list[Record]:
        """Parse the whole text, and return its records."""
        try:
            self._parser.Parse(self._text, True)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            cause = f"the XML is damaged or incomplete at column {error.offset + 1} ({reason})"
            raise OmmError(error.lineno + self._skipped_lines, cause) from None
        return self._records

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._skipped_lines

    def _refuse_document_type(self, *declaration: object) -> None:
        # A document type can define entities that expand to a huge text.
        cause = "an OMM file has no DOCTYPE declaration; check that this file is not a web page"
        raise OmmError(self._line, cause)

    def _start_element(self, tag: str, attributes: dict[str, str]) -> None:
        keyword = _keyword(tag.rpartition(":")[2])
        if keyword == "OMM":
            self._empty_message = Record(self._line, [])
        elif keyword == "SEGMENT":
            self._in_segment, self._empty_message = True, None
            self._records.append(Record(self._line, []))
        elif not self._in_segment and keyword in _COMMON_KEYWORDS:
            raise OmmError(self._line, f"{keyword} must be inside a <segment> element")
        self._field = Field(keyword, "", self._line, attributes.get("units", ""))
        self._characters.clear()

    def _end_element(self, tag: str) -> None:
        if self._in_segment and self._field is not None:
            text = "".join(self._characters).strip()
            self._records[-1].fields.append(self._field._replace(text=text))
        self._field = None
        keyword = _keyword(tag.rpartition(":")[2])
        if keyword == "SEGMENT":
            self._in_segment = False
        elif keyword == "OMM" and self._empty_message is not None:
            self._records.append(self._empty_message)
            self._empty_message = None

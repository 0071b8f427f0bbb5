"""The one place where users' files become text."""

import codecs
import re
from pathlib import Path

from sidelobe._base.input_files import read_bytes

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTAINERS = {
    b"PK\x03\x04": "a ZIP archive or an Excel workbook",
    b"\xd0\xcf\x11\xe0": "an Excel or Word document",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "a gzip archive",
}
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_RUN_OF_LEGACY_LETTERS = re.compile(r"[\xa1-\xff]{4}|[ƒ‚‹][^\s,;]?[ƒ‚‹\xa1-\xff]|\ufffd")


def read_text(path: Path, max_bytes: int, encoding: str | None = None) -> str:
    """Decode a file, with every line end as `\\n`. Raises ValueError with the cause."""
    return decode_text(read_bytes(path, max_bytes)[0], encoding)


def decode_text(data: bytes, encoding: str | None = None) -> str:
    """As `read_text`, for a file that is already read."""
    for signature, kind in _CONTAINERS.items():
        if data.startswith(signature):
            raise ValueError(f"is {kind}; unpack it or save it as text")
    text = _decode(data, encoding).replace("\r\n", "\n").replace("\r", "\n")
    text = text.replace("\ufeff", "").rstrip("\x1a\x00")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise ValueError(f"is binary or corrupt: line {line} holds a NUL character")
    return text


def _decode(data: bytes, encoding: str | None) -> str:
    encoding = _marked_encoding(data) or encoding
    if encoding:
        try:
            return data.decode(encoding)
        except LookupError:
            raise ValueError(f"cannot be read: unknown encoding {encoding!r}") from None
        except UnicodeError as error:
            raise ValueError(f"is truncated, or is not {encoding} text: {error}") from None
    try:
        return data.decode("utf-8")
    except UnicodeError:
        # Byte by byte, so that one stray byte does not garble a UTF-8 file.
        return data.decode("utf-8", errors="surrogateescape").translate(_WINDOWS_1252)


def looks_garbled(text: str) -> bool:
    """Whether text seems to be another script, decoded as Windows-1252."""
    return not text.isascii() and bool(_RUN_OF_LEGACY_LETTERS.search(text))


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even_zeros, odd_zeros = data[0:400:2].count(0), data[1:400:2].count(0)
    if abs(even_zeros - odd_zeros) > len(data[:400]) / 4:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return None

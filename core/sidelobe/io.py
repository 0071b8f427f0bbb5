"""Read users' files and write results in the way that Sidelobe itself does.

A file that is read through this module is decoded, limited in size, and recorded as an input. A
file that is written through it appears whole or not at all, and never replaces an input.
"""

from sidelobe._base.delimited import MalformedRowError, delimited_rows, find_delimiter
from sidelobe._base.input_files import (
    InputFile,
    hash_file,
    read_bytes,
    recording_inputs,
    refuse_to_replace,
)
from sidelobe._base.numerals import parse_number, plain_signs, split_number, unit_of
from sidelobe._base.output import atomic_output, printable, text_output, write_csv
from sidelobe._base.text import decode_text, looks_garbled, read_text

__all__ = [
    "InputFile",
    "MalformedRowError",
    "atomic_output",
    "decode_text",
    "delimited_rows",
    "find_delimiter",
    "hash_file",
    "looks_garbled",
    "parse_number",
    "plain_signs",
    "printable",
    "read_bytes",
    "read_text",
    "recording_inputs",
    "refuse_to_replace",
    "split_number",
    "text_output",
    "unit_of",
    "write_csv",
]

"""Read users' files and write results in the way that Sidelobe itself does.

Reading:

- ``read_bytes``, ``read_text`` and ``hash_file`` read a file and record it as an ``InputFile``.
- ``decode_text`` and ``looks_garbled`` deal with encodings.
- ``find_delimiter`` and ``delimited_rows`` split a table into cells.
- ``parse_number``, ``split_number``, ``plain_signs`` and ``unit_of`` read numbers and units.

Writing:

- ``atomic_output`` and ``text_output`` make a file appear completely or not at all.
- ``write_csv`` and ``printable`` keep users' text from acting as a formula or a control character.
- Inside ``recording_inputs``, no output can replace a file that was read. See
  ``refuse_to_replace``.

A path may be a ``str`` or a path-like object. The functions that read files and numbers raise
``ValueError`` with a message that is worded to follow the name of the file or the quoted text. The
caller can then say where the value came from::

    try:
        text = read_text(path)
    except ValueError as error:
        raise sidelobe.ParameterError(f"{path} {error}") from None
"""

from sidelobe import _publish_classes
from sidelobe._base.input_files import (
    InputFile,
    hash_file,
    read_bytes,
    recording_inputs,
    refuse_to_replace,
)
from sidelobe._base.numerals import parse_number, plain_signs, spellings_of, split_number, unit_of
from sidelobe._base.output import atomic_output, printable, text_output, write_csv
from sidelobe._base.text import (
    MalformedRowError,
    decode_text,
    delimited_rows,
    filled_width,
    find_delimiter,
    looks_garbled,
    read_text,
)

__all__ = [
    "InputFile",
    "MalformedRowError",
    "atomic_output",
    "decode_text",
    "delimited_rows",
    "filled_width",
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
    "spellings_of",
    "split_number",
    "text_output",
    "unit_of",
    "write_csv",
]


_publish_classes(__name__)

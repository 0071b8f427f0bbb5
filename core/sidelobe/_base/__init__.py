"""The lowest layer: errors, and the reading and writing of files. It knows nothing about antennas.

- `diagnostics`: the record behind every error and warning.
- `errors`: the exceptions and warnings, and helpers for their messages.
- `input_files`: reading the bytes of a file, and recording which files a result depends on.
- `text`: decoding those bytes, and splitting delimited text into rows.
- `numerals`: reading numbers as people type them, with decimal commas and units.
- `output`: writing a file completely or not at all.
- `memory`: noticing in good time that memory is running out.

Plugins use these through `sidelobe.io` and `sidelobe.plugin`.
"""

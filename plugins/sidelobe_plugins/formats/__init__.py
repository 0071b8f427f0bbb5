"""Parsers and writers for the antenna pattern files of vendors and tools.

A format only parses. It turns the text of a file into `PatternData`, in the file's own units and
angle conventions. The `pattern_files` package then converts and interpolates those data.

- `msi`, `nsma`, `edx`, `splat`, `radio_mobile` and `ngmn` each hold one planning tool's format.
- `planning_tools` holds the libraries of Atoll and Planet, and `.DIA` files.
- `table` holds CSV and TSV. `_tables` works out what the columns of such a table mean.
- `solvers` holds the exports of electromagnetic solvers and measurement chambers.
- `_mixed_units` holds the record of a table whose columns have different units.
- `_parsing`, `_writing` and `_advice` hold the helpers that the formats share.
"""

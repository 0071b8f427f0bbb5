"""Work out the antenna patterns in a spreadsheet table whose layout is not known in advance.

The CSV and TSV formats use this package, and so does the reader of HFSS reports. In the order in
which they act on a file, the modules are:

- `cells` finds the headings and the block of numbers.
- `headings` classifies the words of one heading.
- `columns` joins each column to its heading, in a `Sheet`.
- `angles` decides which columns are angles, and which way those angles run.
- `gains` chooses the columns of gains, and decides their unit.
- `units` finds the chosen columns that have another unit.
- `patterns` runs the last three steps, and splits the rows into one `PatternData` for each pattern.

Each guess adds a note that names the option which confirms or changes it. A table that is too
ambiguous for a guess raises an error that lists the options.
"""

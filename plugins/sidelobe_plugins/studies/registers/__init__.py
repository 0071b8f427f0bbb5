"""Read stations from registers: CSV files and Excel workbooks with one station in each row.

The station file names each register under `tables`, and says which column fills which field of a
station. A field is written as a dotted path, such as `position.height_m`.

- `tables` runs the steps below for each table, and adds the stations. Start reading there.
- `sheet` defines the rows and cells of a file, and `delimited` reads them from CSV text.
- `workbook` reads them from the sheet of an Excel workbook that `sheet_choice` chooses.
- `number_formats` finds the unit or hemisphere that a workbook displays beside a number.
- `columns` finds the header and the columns of each field.
- `headings` warns of a heading that contradicts its field, such as by stating another unit.
- `selection` chooses the rows to read, and finds those with too many cells.
- `wanted_numbers` finds the cells that `keep` rejects although they may state a wanted number.
- `damage` warns of lines that are left out or cut short, and that look damaged.
- `misalignment` finds the rows that `keep` rejects only because their cells have moved.
- `fields` lists the fields, says which of them need or exclude each other, and checks the defaults.
- `cells` reads the value of a cell, with the help of `units` and `angles`.
- `rows` combines a row's values with the defaults, and `antennas` does so for its antennas.
- `plausibility` warns of finished rows that contradict a heading, or that lie at 0°, 0°.
- `names` makes the names of the rows unique, and `accounts` counts what became of each line.
"""

"""Read and write antenna patterns as CSV and TSV tables.

A table has no fixed layout, so reading one means working out what its columns are. The `_tables`
package does that. Every command loads this module, so `_tables` is imported only for a file.
"""

import sidelobe
from sidelobe.formats import FileFormat, PatternData, TextFile
from sidelobe_plugins.formats._writing import format_rows


class Csv(FileFormat):
    """A table of angle and gain, of azimuth, elevation and gain, or a matrix of gains."""

    name = "csv"
    suffixes = (".csv",)
    generic = True
    holds_grid = True
    self_contained = True
    separator = ","

    def detect(self, file: TextFile) -> bool:
        """Return whether the content looks like a table of numbers."""
        from sidelobe_plugins.formats._tables.cells import looks_like_table

        return looks_like_table(file)

    def read(self, file: TextFile) -> list[PatternData]:
        """Return a pattern for each name and frequency in the table."""
        from sidelobe_plugins.formats._tables import cells, columns, patterns

        sheet = columns.make_sheet(file, cells.read_table(file))
        return patterns.extract_patterns(sheet)

    def write(self, data: PatternData) -> str:
        """Return the text of a table of the whole sphere."""
        grid = data.grid
        assert grid is not None
        gains = {"gain_dbi": grid.values}
        if grid.cross_polar_values is not None:
            gains["cross_polar_gain_dbi"] = grid.cross_polar_values
        row_format = self.separator.join(["%.10g", "%.10g"] + ["%.3f"] * len(gains)) + "\n"
        parts = [self.separator.join(["azimuth_deg", "elevation_deg", *gains]) + "\n"]
        for index, elevation in enumerate(grid.elevation_deg):
            columns = [values[index] for values in gains.values()]
            parts.append(format_rows(row_format, grid.azimuth_deg, elevation, *columns))
        return "".join(parts)


class Tsv(Csv):
    """The same table, separated by tabs."""

    name = "tsv"
    suffixes = (".tsv",)
    separator = "\t"


@sidelobe.hookimpl
def sidelobe_formats() -> list[type[FileFormat]]:
    """Register the formats."""
    return [Csv, Tsv]

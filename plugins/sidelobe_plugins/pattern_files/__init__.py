"""Patterns that are tables of gains, and the reading and writing of vendors' pattern files.

- `tabulated` is the pattern that interpolates arrays of gains.
- `file_pattern` is the pattern that reads a file into such a table. It has `sidelobe.read`.
- `reading` has the steps from the bytes of a file to the table.
- `interpolation` has the steps from the table to a gain in any direction.
- `writing` has `sidelobe.write`, and `export_warnings` finds what a written file loses.
- `lost_lobes` searches the sphere for the lobes that a written file loses.
- `stated_facts` holds what a file states besides its gains, and `export_facts` passes that on.
- `data_coverage` tells the analysis which directions of a table are data, and which are filled in.
- `frames` rotates between the axes of a field solver and those of a pattern.
- `advice` builds the diagnostics that suggest options, and drops those that the user has answered.
- `advice_check` tries each suggested option on the file, and `advice_text` rewrites the message.
- `library` has `sidelobe.list_antennas`.
- `description` prints what `sidelobe describe` shows for a vendor file.
- `commands` has the `convert` and `antennas` commands.

The syntax of each file format is in the package `sidelobe_plugins.formats`.
"""

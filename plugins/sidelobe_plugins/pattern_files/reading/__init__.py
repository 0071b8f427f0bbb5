"""The steps that turn a vendor's file into the table of gains behind a `file` pattern.

`FilePattern.prepare` runs these four steps in order, and then tries the advice that they give:

1. `parsing` finds the file's format and has it parse the file into `PatternData` entries. It uses
   `source_files` and `archives` for the bytes, and `unsupported_formats` to refuse other files.
2. `selection` picks one entry by name, frequency, tilt and polarization. It uses `entry_names` and
   `frequencies`.
3. `tabulation` builds a `tabulated` pattern from that entry.
4. `gain_levels` finds the offset that puts the table at its absolute level in dBi.

Step 3 uses the other modules:

- `mixed_units` converts the columns of a table to one unit.
- `cuts_and_grids` converts cuts and grids to Sidelobe's angles, and to decibels.
- `polarization` computes the wanted polarization from a solver's field components.
- `samples` finds the cuts or the grid in rows that each give one direction. It uses
  `polar_samples` for rows in theta and phi, and `sample_grid` to arrange the rows.
- `gaps` reports the parts of the sphere that the file leaves out.
- `fillers` finds the values, such as -999, that stand for "not measured".
- `plausibility` warns where the data suggest that the file was misunderstood.
"""

"""The classes that plugins derive from, and the station that mounts a pattern.

Declared parameters:

- `parameters`: how a parameter is declared, and how its JSON Schema follows from that.
- `validation`: checking a value against such a schema.
- `help_text`: the parameters in words, for `help()` and for the command `describe`.
- `declared`: the immutable base class of patterns and propagation models.
- `file_snapshots`: the content of the files that such an object was built from, for its copies.

Antennas:

- `pattern`: `AntennaPattern`, the base class of every pattern.
- `formula_mistakes`: recognising swapped angles, and a formula that cannot take arrays.
- `mask`: a pattern that is a limit for real antennas.
- `standing`: how well a pattern's equations are confirmed, and what the pattern is for.
- `station`: a pattern on its mounting.
- `gain_calls`: a description of the inputs of one gain method.
- `signatures`: what a type checker knows about parameters and about the results of gain methods.
- `access`: functions that give the rest of Sidelobe the private state of these objects.

Other forms of an antenna:

- `compiling`: the same antenna, with its formulas compiled by Numba.

Vendor files:

- `fileformat`: the base class of a file format, and the records that its parser returns.
"""

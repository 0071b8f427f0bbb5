"""The JSON Schema of the sections and keys that studies and registers add to the station file.

Sidelobe imports this package for every station file, so it imports nothing else of the studies. A
`default` here repeats that of the record which the key fills, and a test keeps the two equal.

A name that ends in `_KEYS` holds the schemas of several keys, by key. Most other names hold the
schema of one value or section. The descriptions appear in the reference and in editors.

- `stations` has the keys of one station.
- `groups` has populations and their users, and `orbits` has satellites and time steps.
- `registers` has the section `tables`.
- `study` has the terrain and the study, and lists all the keys for `extensions`.
"""

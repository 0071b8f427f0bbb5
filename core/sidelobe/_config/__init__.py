"""The station file: from its YAML text to a `Config` with stations.

- `yaml_tree` parses the text into plain containers that remember their line numbers.
- `schema` composes the file's JSON Schema, and `schema_builders` has short ways to write one.
- `antennas` checks the entries that name a pattern or a model, and builds the antennas.
- `extensions` has the class through which a plugin adds sections and keys.
- `station_file` resolves the stations, and calls the extensions at each step.
- `diagnostic_log` collects every mistake with its file and line.
- `config` has `load`, which runs all of this, and its result `Config`.
"""

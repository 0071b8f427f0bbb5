"""The `sidelobe` program.

- `app` collects the commands from the plugins, and turns errors into messages and exit codes.
- `console` prints results and messages, and `targets` turns arguments into stations.
- `help_groups` lists the commands by job in `sidelobe --help`.
- `registry_commands`, `station_commands` and `plugin_commands` are the core's own commands, and
  `plugin` is the hook that provides them.

Every run imports all of these, so each imports NumPy only inside the functions that need it.
"""

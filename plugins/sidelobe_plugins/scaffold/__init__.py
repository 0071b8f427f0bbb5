"""The commands that give a user something to start from.

- `list_command` has `list`, which finds a pattern.
- `plugin` has `init`, which writes a station file, and `new-plugin`, which writes a package with
  one working pattern.
- `schema_command` has `schema`, which lets an editor check a station file.
- `check_command` has `check-plugin`, which tests such a package's patterns.
- `model_checks` and `schema_checks` have the checks of a propagation model and of declared
  parameters, which `sidelobe.testing` applies.
- `templates` has the files that `init` and `new-plugin` write.
"""

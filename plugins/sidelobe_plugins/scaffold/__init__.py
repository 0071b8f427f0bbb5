"""The command `new-plugin`, which writes a package with one working pattern from `templates`."""

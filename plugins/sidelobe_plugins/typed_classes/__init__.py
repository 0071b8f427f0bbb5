"""Supply the classes of `sidelobe.antennas`, which are the built-in patterns' own classes.

`make docs` writes the other two files from the patterns' declarations:

- `homes.py` says where each class is defined.
- `__init__.pyi` gives each class a typed constructor. Type checkers read it, not this file.
"""

import pkgutil

from sidelobe_plugins.typed_classes.homes import HOMES

__all__ = list(HOMES)


def __getattr__(name: str) -> type:
    if name not in HOMES:
        raise AttributeError(f"module 'sidelobe.antennas' has no attribute {name!r}")
    return pkgutil.resolve_name(HOMES[name])

"""A class for each built-in pattern, whose parameters an editor and a type checker know.

The name of a class is that of its pattern with capitals and without hyphens, so ``f1336-omni`` is
`F1336Omni`. Two numbers are separated by an underscore, as in `Fcc25_209`. A class builds the same
object as `sidelobe.create`. Each pattern is imported when its class is first used.
Call ``help()`` on a class to see its parameters, with their ranges and defaults.

Examples
--------
>>> from sidelobe.antennas import F699
>>> F699(max_gain_dbi=40).gain(0)
40.0
"""

import pkgutil
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sidelobe_plugins.typed_classes import *  # noqa: F403
else:
    __all__ = pkgutil.resolve_name("sidelobe_plugins.typed_classes:__all__")
    __getattr__ = pkgutil.resolve_name("sidelobe_plugins.typed_classes:__getattr__")
    __dir__ = __all__.copy

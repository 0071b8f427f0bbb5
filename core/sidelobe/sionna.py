"""Use any Sidelobe antenna in the ray tracer Sionna RT. This needs the ``sionna`` extra."""

import pkgutil
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sidelobe_plugins.embedding.sionna_pattern import register
else:
    register = pkgutil.resolve_name("sidelobe_plugins.embedding.sionna_pattern:register")

__all__ = ["register"]

"""Every hook that a plugin can implement."""

import pluggy

from sidelobe._contracts.fileformat import FileFormat
from sidelobe._contracts.pattern import AntennaPattern
from sidelobe._propagation.model import PropagationModel

hookspec = pluggy.HookspecMarker("sidelobe")
hookimpl = pluggy.HookimplMarker("sidelobe")


@hookspec
def sidelobe_patterns() -> list[type[AntennaPattern]]:
    """Return pattern classes. A third party's names start with its own prefix."""
    return []


@hookspec
def sidelobe_formats() -> list[type[FileFormat]]:
    """Return vendor file formats, for `read`, `write` and the `file` pattern."""
    return []


@hookspec
def sidelobe_propagation_models() -> list[type[PropagationModel]]:
    """Return propagation models, for a study's `propagation.model`."""
    return []


CONTRACTS: dict[str, type] = {
    "sidelobe_patterns": AntennaPattern,
    "sidelobe_formats": FileFormat,
    "sidelobe_propagation_models": PropagationModel,
}

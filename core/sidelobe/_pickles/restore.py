"""`restore_pickled`, which rebuilds each object that pickle cannot build from a public class alone.

Such an object is pickled as a kind, a version and arguments. The arguments hold only plain data,
public objects and other objects of these kinds. Users keep their pickles, so a function in
`_RESTORERS` may move, but must accept the same arguments for ever. To store other arguments, add a
line with a higher version.
"""

import functools
import pkgutil
from collections.abc import Callable
from typing import Any

from sidelobe._base.errors import SidelobeError

_RESTORERS = {
    ("compiled", 1): "sidelobe._contracts.compiling:with_loops",
    ("config", 1): "sidelobe._config.config:restore_config",
    ("expression", 1): "sidelobe.toolkit._lines:restore_expression",
    ("file-pattern", 1): "sidelobe_plugins.pattern_files.pickles:restore_file_pattern",
    ("file-snapshot", 1): "sidelobe._contracts.file_snapshots:restore_snapshot",
    ("old-config", 1): "sidelobe_plugins.studies.old_pickles:restore_old_config",
    ("paths", 1): "sidelobe._propagation.paths:restore_paths",
    ("pattern-or-model", 1): "sidelobe._contracts.declared:restore_declared",
    ("stack", 1): "sidelobe_plugins.embedding.stack:restore_stack",
    ("station", 1): "sidelobe._contracts.station:restore_station",
    ("terrain", 1): "sidelobe_plugins.studies.terrain.terrain:Terrain",
    ("terrain-tiles", 1): "sidelobe_plugins.studies.terrain.pickles:restore_store",
}


def restore_pickled(kind: str, version: int, *arguments: Any) -> Any:
    """Rebuild an object for ``pickle``. It is public only so that stored pickles can name it.

    Parameters
    ----------
    kind : str
        The kind of object.
    version : int
        The version of the form in which that kind was stored.
    *arguments
        What was stored. Their form is not public, so do not call this function yourself.

    Returns
    -------
    object
        The object that was pickled.

    Raises
    ------
    SidelobeError
        If the pickle was made by a later release, in a form that this release does not know.

    Examples
    --------
    ``pickle.loads`` calls this function for you:

    >>> import pickle
    >>> import sidelobe
    >>> stored = pickle.dumps(sidelobe.create("f699", max_gain_dbi=40))
    >>> pickle.loads(stored).gain(0)
    40.0
    """
    if (kind, version) not in _RESTORERS:
        raise SidelobeError(
            f"this pickle was made by a later release (it holds version {version} of '{kind}'); "
            "upgrade Sidelobe to open it"
        )
    return _restorer(kind, version)(*arguments)


restore_pickled.__module__ = "sidelobe"


def pickled_as(kind: str, *arguments: object, version: int = 1) -> tuple[Any, ...]:
    """Return the result of `__reduce__` for an object that `restore_pickled` rebuilds."""
    return restore_pickled, (kind, version, *arguments)


@functools.cache
def _restorer(kind: str, version: int) -> Callable[..., Any]:
    function: Callable[..., Any] = pkgutil.resolve_name(_RESTORERS[kind, version])
    return function


@functools.cache
def built_in_class(name: str) -> Any:
    """Return the built-in pattern or propagation model class of this name, or else None.

    Only that class's module is imported, so that a study's worker process starts quickly.
    """
    if name not in _built_in_modules():
        return None
    module = pkgutil.resolve_name(_built_in_modules()[name])
    hooks = "sidelobe_patterns", "sidelobe_propagation_models"
    classes = [cls for hook in hooks for cls in getattr(module, hook, list)()]
    return next((cls for cls in classes if cls.name == name), None)


@functools.cache
def _built_in_modules() -> dict[str, str]:
    """Return the module of each built-in entry point. A pattern or model has the same name."""
    from importlib.metadata import entry_points

    found = entry_points(group="sidelobe")
    return {each.name: each.module for each in found if each.module.startswith("sidelobe_plugins.")}


def is_built_in(cls: type) -> bool:
    """Return whether a class belongs to one of Sidelobe's own plugins."""
    return cls.__module__.startswith("sidelobe_plugins.")


def name_or_class(cls: Any) -> Any:
    """Return how a pickle refers to a pattern or model class: by its name if it is built in."""
    return cls.name if is_built_in(cls) and built_in_class(cls.name) is cls else cls


def class_of(reference: Any) -> Any:
    """Return the class for a result of `name_or_class`."""
    cls = built_in_class(reference) if isinstance(reference, str) else reference
    if cls is None:
        raise SidelobeError(
            f"this pickle needs the pattern or model '{reference}', which this release does not "
            "have; upgrade Sidelobe"
        )
    return cls

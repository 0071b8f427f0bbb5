"""Give public classes the name of their public module, for pickles and for tracebacks."""

import inspect
import sys
from collections.abc import Iterable, Mapping


def publish_classes(
    module_name: str, namespace: Mapping[str, object], names: Iterable[str]
) -> None:
    """Set `__module__` of each named class of Sidelobe that still has its private module's name."""
    for name in names:
        cls = namespace.get(name)
        if isinstance(cls, type) and cls.__module__.startswith(_PRIVATE_MODULES):
            # Doctest skips a class that names another module, unless `__test__` lists the class.
            vars(sys.modules[cls.__module__]).setdefault("__test__", {})[name] = cls
            # Annotations that are text can be evaluated only while the class names its own module.
            cls.__annotations__ = inspect.get_annotations(cls, eval_str=True)
            cls.__module__ = module_name


_PRIVATE_MODULES = ("sidelobe._", "sidelobe.toolkit._", "sidelobe_plugins.")

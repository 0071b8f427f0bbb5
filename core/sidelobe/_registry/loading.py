"""Load one plugin, so that whatever is wrong with it harms no other."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from types import FunctionType, ModuleType
from typing import Any

import pluggy

from sidelobe._base.errors import PluginError, quote_value, spelling_hint
from sidelobe._contracts.access import name_key_of, shared_schema
from sidelobe._contracts.declared import Declared
from sidelobe._contracts.pattern import AntennaPattern
from sidelobe._registry import hookspecs
from sidelobe._registry.hookspecs import CONTRACTS


@dataclass(frozen=True, kw_only=True)
class PluginInfo:
    """A plugin, what it provides and what went wrong with it."""

    name: str
    distribution: str | None
    version: str | None
    patterns: tuple[str, ...]
    formats: tuple[str, ...]
    propagation_models: tuple[str, ...]
    errors: tuple[str, ...]


class _Manager(pluggy.PluginManager):
    """Passes quickly over a module's other names, which would take much of the start-up time."""

    def parse_hookspec_opts(self, module_or_class: Any, name: str) -> Any:
        return super().parse_hookspec_opts(module_or_class, name) if name in CONTRACTS else None

    def parse_hookimpl_opts(self, plugin: Any, name: str) -> Any:
        if type(plugin) is ModuleType and name in vars(plugin):
            value = vars(plugin)[name]
            is_bare_function = type(value) is FunctionType and not vars(value)
            if is_bare_function or isinstance(value, type) or not callable(value):
                return None
        return super().parse_hookimpl_opts(plugin, name)


@dataclass
class Plugin:
    """The registry's own record of a plugin."""

    name: str
    distribution: str | None = None
    version: str | None = None
    classes: dict[str, list[Any]] = field(default_factory=lambda: {hook: [] for hook in CONTRACTS})
    errors: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return f"'{self.name}' ({self.distribution})" if self.distribution else f"'{self.name}'"

    def info(self) -> PluginInfo:
        """The public view of this record."""
        names = {
            hook.removeprefix("sidelobe_"): tuple(cls.name for cls in classes)
            for hook, classes in self.classes.items()
        }
        return PluginInfo(
            name=self.name,
            distribution=self.distribution,
            version=self.version,
            errors=tuple(self.errors),
            **names,
        )

    def load(self, importer: Callable[[], object]) -> None:
        """Import the plugin and collect what its hooks return."""
        manager = _Manager("sidelobe")
        manager.add_hookspecs(hookspecs)
        try:
            namespace = importer()
            manager.register(namespace, self.name)
            self._check_hook_names(manager, namespace)
            for hook in CONTRACTS:
                for result in getattr(manager.hook, hook)():
                    self._collect(hook, result)
        except (Exception, SystemExit) as error:
            self.errors.append(f"{type(error).__name__}: {error}")

    def add(self, hook: str, cls: Any) -> None:
        """Take one class, or raise PluginError if it breaks its contract."""
        contract = CONTRACTS[hook]
        if not (isinstance(cls, type) and issubclass(cls, contract)):
            raise PluginError(
                f"{quote_value(cls)} is not a subclass of sidelobe's {contract.__name__}"
            )
        name = getattr(cls, "name", None)
        if not (isinstance(name, str) and re.fullmatch(r"\w[\w.+-]*", name)):
            raise PluginError(
                f"{cls.__name__} needs a name such as 'acme-horn', not {quote_value(name)}"
            )
        if issubclass(cls, AntennaPattern) and cls.formula is AntennaPattern.formula:
            raise PluginError(f"{cls.__name__} must define formula()")
        if issubclass(cls, Declared):
            for key in shared_schema(cls)["properties"]:
                if key == name_key_of(cls) or hasattr(contract, key):
                    raise PluginError(f"{cls.__name__}: '{key}' is reserved; rename the parameter")
        self.classes[hook].append(cls)

    def _collect(self, hook: str, result: Any) -> None:
        if not isinstance(result, Collection | Iterator) or isinstance(result, str):
            self.errors.append(f"{hook} must return a list of classes, not {quote_value(result)}")
            return
        for cls in result:
            try:
                self.add(hook, cls)
            except PluginError as error:
                self.errors.append(f"{hook}: {error}")

    def _check_hook_names(self, manager: pluggy.PluginManager, namespace: object) -> None:
        marked = False
        for name in dir(namespace):
            options = manager.parse_hookimpl_opts(namespace, name)
            if options is None:
                if name in CONTRACTS:
                    self.errors.append(f"{name} lacks the @sidelobe.hookimpl decorator")
                continue
            marked = True
            hook = options.get("specname") or name
            if hook not in CONTRACTS and not options.get("optionalhook"):
                self.errors.append(f"unknown hook '{hook}'; {spelling_hint(hook, CONTRACTS)}")
        if not marked and not self.errors:
            self.errors.append(f"it implements none of the hooks: {', '.join(CONTRACTS)}")


def installed_plugins(allow: Collection[str] | None) -> list[Plugin]:
    """Load the entry points that `allow` names, by their own name or their distribution's."""
    from importlib.metadata import entry_points

    allowed = None if allow is None else set(map(_normalised, allow))
    origins: dict[int, tuple[str | None, str | None]] = {}
    plugins = []
    for entry in entry_points(group="sidelobe"):
        # Metadata is parsed anew on each access, and one distribution has many entry points.
        if id(entry.dist) not in origins:
            metadata = entry.dist.metadata if entry.dist else None
            origins[id(entry.dist)] = (
                (metadata["Name"], metadata["Version"]) if metadata else (None, None)
            )
        plugin = Plugin(entry.name, *origins[id(entry.dist)])
        names = {_normalised(plugin.name), _normalised(plugin.distribution or "")}
        if allowed is None or names & allowed:
            plugin.load(entry.load)
            plugins.append(plugin)
    return sorted(plugins, key=lambda plugin: (plugin.distribution or "", plugin.name))


def _normalised(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name.strip()).lower()

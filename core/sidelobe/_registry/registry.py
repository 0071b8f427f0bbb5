"""Find patterns, file formats and propagation models by name."""

import dataclasses
import os
import threading
from collections.abc import Collection, Iterator, Mapping
from typing import Any, TypeVar

from sidelobe._base.diagnostics import Diagnostic, nested_under
from sidelobe._base.errors import (
    ParameterError,
    PluginError,
    PluginWarning,
    SidelobeError,
    quote_value,
    spelling_hint,
    warn,
)
from sidelobe._contracts.access import (
    build_quietly,
    issue_warnings,
    label_of,
    shared_schema,
    warnings_of,
)
from sidelobe._contracts.fileformat import FileFormat
from sidelobe._contracts.parameters import PATTERN_REFERENCE
from sidelobe._contracts.pattern import AntennaPattern
from sidelobe._propagation.model import PropagationModel
from sidelobe._registry.hookspecs import CONTRACTS
from sidelobe._registry.loading import Plugin, PluginInfo, installed_plugins

T = TypeVar("T")


class Catalogue(Mapping[str, T]):
    """Classes by name. A name that two plugins claim is left out, and is an error to ask for."""

    def __init__(self, kind: str, hook: str, plugins: list[Plugin]) -> None:
        self._kind = kind
        self._failed = [plugin for plugin in plugins if plugin.errors]
        self._claims: dict[str, dict[T, Plugin]] = {}
        for plugin in plugins:
            for cls in plugin.classes[hook]:
                self._claims.setdefault(cls.name, {}).setdefault(cls, plugin)

    def __getitem__(self, name: str) -> T:
        claims = self._claims[name]
        if len(claims) > 1:
            raise PluginError(self.conflicts()[name])
        return next(iter(claims))

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(name for name, claims in self._claims.items() if len(claims) == 1))

    def __contains__(self, name: object) -> bool:
        return name in self._claims

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        return f"<{self._kind}s: {', '.join(self)}>"

    def conflicts(self) -> dict[str, str]:
        """A message for each name that several plugins claim."""
        return {
            name: f"the {self._kind} name '{name}' is claimed by the plugins "
            f"{' and '.join(map(str, claims.values()))}; uninstall one, or allow only one"
            for name, claims in self._claims.items()
            if len(claims) > 1
        }

    def find(self, name: str) -> T:
        """The class, or an error that says what to do next."""
        if isinstance(name, str) and name in self:
            return self[name]
        message = (
            f"unknown {self._kind} {quote_value(name)}; {spelling_hint(str(name), self._claims)}"
        )
        for plugin in self._failed:
            message += f" (the plugin {plugin} failed to load: {plugin.errors[0]})"
        raise ParameterError(message)


class Registry:
    """A set of plugins that shares no state with any other.

    Installed plugins load at first use. `discover=False` loads none, and `allow` only those
    whose entry point or distribution it names; the built-in ones are the distribution `sidelobe`.
    """

    def __init__(self, *, discover: bool = True, allow: Collection[str] | None = None) -> None:
        self._undiscovered = discover
        self._allow = [allow] if isinstance(allow, str) else allow
        self._plugins: list[Plugin] = []
        self._catalogues: dict[str, Catalogue[Any]] = {}
        self._lock = threading.RLock()

    def register(self, plugin: T) -> T:
        """Add a class, or a module or object with hooks. Returns it, so it can decorate a class.

        A class defined again under the same name, as in a notebook, replaces the earlier one.
        """
        if isinstance(plugin, type):
            record = Plugin(f"{plugin.__module__}.{plugin.__qualname__}")
            hook = next((h for h, base in CONTRACTS.items() if issubclass(plugin, base)), None)
            record.add(hook or "sidelobe_patterns", plugin)
        else:
            record = Plugin(getattr(plugin, "__name__", type(plugin).__qualname__))
            record.load(lambda: plugin)
            if record.errors:
                raise PluginError(f"the plugin {record}: {'; '.join(record.errors)}")
        with self._lock:
            self._plugins = [each for each in self._plugins if each.info() != record.info()]
            self._plugins.append(record)
            self._catalogues = {}
        return plugin

    def create(self, pattern: str, /, **parameters: Any) -> AntennaPattern:
        """Build the named pattern. A nested pattern may be a `{"pattern": name, ...}` dict."""
        built = build_pattern(self, patterns_in(self).find(pattern), parameters)
        issue_warnings(built)
        return built

    def patterns(self) -> Mapping[str, type[AntennaPattern]]:
        """The pattern classes by name."""
        return patterns_in(self)

    def formats(self) -> Mapping[str, type[FileFormat]]:
        """Return the classes of the vendor file formats by name."""
        return formats_in(self)

    def propagation_models(self) -> Mapping[str, type[PropagationModel]]:
        """Return the classes of the propagation models by name."""
        return models_in(self)

    def plugins(self) -> list[PluginInfo]:
        """Every plugin, including those that failed to load."""
        return [plugin.info() for plugin in self._loaded()]

    def _catalogue(self, kind: str, hook: str) -> Catalogue[Any]:
        with self._lock:
            if hook not in self._catalogues:
                catalogue: Catalogue[Any] = Catalogue(kind, hook, self._loaded())
                self._catalogues[hook] = catalogue
            return self._catalogues[hook]

    def _loaded(self) -> list[Plugin]:
        with self._lock:
            if self._undiscovered:
                self._undiscovered = False
                found = installed_plugins(self._allow)
                self._plugins = found + self._plugins
                self._catalogues = {}
                for plugin in found:
                    if plugin.errors:
                        warn(f"the plugin {plugin}: {'; '.join(plugin.errors)}", PluginWarning)
            return self._plugins


def _allowed_by_environment() -> list[str] | None:
    setting = os.environ.get("SIDELOBE_PLUGINS")
    return None if setting is None else setting.split(",")


DEFAULT_REGISTRY = Registry(allow=_allowed_by_environment())


def default_registry() -> Registry:
    """Return the registry that `sidelobe.create` and the command line use."""
    return DEFAULT_REGISTRY


def create(pattern: str, /, **parameters: Any) -> AntennaPattern:
    """Build the named pattern from the default registry."""
    return DEFAULT_REGISTRY.create(pattern, **parameters)


def patterns() -> Mapping[str, type[AntennaPattern]]:
    """The default registry's pattern classes by name."""
    return DEFAULT_REGISTRY.patterns()


def plugins() -> list[PluginInfo]:
    """The default registry's plugins, including those that failed to load."""
    return DEFAULT_REGISTRY.plugins()


def register(plugin: T) -> T:
    """Add a class, or a module or object with hooks, to the default registry."""
    return DEFAULT_REGISTRY.register(plugin)


def patterns_in(registry: Registry) -> Catalogue[type[AntennaPattern]]:
    """For other rooms, as the next three: a method would be public."""
    return registry._catalogue("pattern", "sidelobe_patterns")


def formats_in(registry: Registry) -> Catalogue[type[FileFormat]]:
    """The file formats by name."""
    return registry._catalogue("format", "sidelobe_formats")


def pattern_or_model(registry: Registry, name: str) -> type[AntennaPattern | PropagationModel]:
    """The class of that name, or an error that says what to do next."""
    patterns, models = patterns_in(registry), models_in(registry)
    return models[name] if name in models and name not in patterns else patterns.find(name)


def models_in(registry: Registry) -> Catalogue[type[PropagationModel]]:
    """The propagation models by name."""
    return registry._catalogue("propagation model", "sidelobe_propagation_models")


def build_pattern(
    registry: Registry, pattern: str | type[AntennaPattern], parameters: Mapping[str, Any]
) -> AntennaPattern:
    """Build a pattern and those nested in it, without warning."""
    cls = patterns_in(registry).find(pattern) if isinstance(pattern, str) else pattern
    values = dict(parameters)
    inner_warnings: list[Diagnostic] = []
    for key, schema in shared_schema(cls)["properties"].items():
        if schema.get("$ref") == PATTERN_REFERENCE and isinstance(values.get(key), Mapping):
            values[key] = inner = _build_nested_pattern(registry, cls, key, values[key])
            for each in warnings_of(inner):
                labelled = dataclasses.replace(each, message=f"{label_of(inner)}: {each.message}")
                inner_warnings.append(nested_under((key,), labelled))
    built = build_quietly(cls, values, registry)
    warnings_of(built).extend(inner_warnings)
    return built


def _build_nested_pattern(
    registry: Registry, outer: type[AntennaPattern], key: str, entry: Mapping[str, Any]
) -> AntennaPattern:
    """Build the pattern that is the parameter `key` of another, such as an array's element."""
    parameters = dict(entry)
    if "pattern" not in parameters:
        raise ParameterError(f"{outer.name}: {key} needs a 'pattern' key", parameter=key)
    try:
        return build_pattern(registry, str(parameters.pop("pattern")), parameters)
    except SidelobeError as error:
        error.diagnostics = [nested_under((key,), each) for each in error.diagnostics]
        raise

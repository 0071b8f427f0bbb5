"""Find and import plugins, and keep a broken plugin from harming any other.

Pluggy stops a hook call at the first exception, and does not say which plugin returned which
result. So a plugin's own functions are not given to pluggy. Each is replaced by a guard with the
same options, which calls the function, checks what it returns and records any fault on the plugin.
"""

import inspect
import re
from collections.abc import Callable, Collection, Generator, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple, TypeAlias

import pluggy

from sidelobe._base.errors import PluginError, quote_value, spelling_hint
from sidelobe._registry.hookspecs import HOOKS, hookimpl
from sidelobe._registry.requirements import check_item

OWN_DISTRIBUTION = "sidelobe"

DEFAULT_PLUGINS = {
    "core-commands": "sidelobe._cli.plugin",
    "analysis": "sidelobe_plugins.analysis.plugin",
    "embedding": "sidelobe_plugins.embedding.plugin",
    "explorer": "sidelobe_plugins.explorer.plugin",
    "pattern-files": "sidelobe_plugins.pattern_files.plugin",
    "scaffold": "sidelobe_plugins.scaffold.plugin",
    "studies": "sidelobe_plugins.studies.plugin",
}
"""The plugins that provide the built-in commands and station-file sections, with their modules.

Every registry has them, whatever its allow-list says.
"""

HookResults: TypeAlias = list[list[Any]]
"""What pluggy returns for a hook: one list of classes or commands from each implementation."""


@dataclass(frozen=True, kw_only=True)
class PluginInfo:
    """A plugin, the names of what it provides, and what went wrong with it.

    Attributes
    ----------
    name : str
        The name of its entry point, or of the object that was registered.
    distribution, version : str or None
        The installed package that it comes from.
    patterns, formats, propagation_models, commands, station_file_extensions : tuple of str
        The names of what each of its hooks returned.
    errors : tuple of str
        Why the plugin, or a part of it, failed to load. It is empty for a sound plugin.

    Examples
    --------
    >>> import sidelobe
    >>> (plugin,) = sidelobe.Registry(allow=["f699"]).plugins()
    >>> plugin.distribution, plugin.patterns, plugin.errors
    ('sidelobe', ('f699',), ())
    """

    name: str
    distribution: str | None
    version: str | None
    patterns: tuple[str, ...]
    formats: tuple[str, ...]
    propagation_models: tuple[str, ...]
    errors: tuple[str, ...]
    commands: tuple[str, ...] = ()
    station_file_extensions: tuple[str, ...] = ()


class _Implementation(NamedTuple):
    """One function of a plugin, with the options that it gave to `hookimpl`."""

    hook: str
    function: Callable[[], Any]
    options: Mapping[str, Any]

    @property
    def is_wrapper(self) -> bool:
        return bool(self.options.get("wrapper") or self.options.get("hookwrapper"))


class _Guards:
    """Holds one plugin's guards as its attributes."""

    def __dir__(self) -> list[str]:
        # Pluggy inspects every name listed here. The inherited ones would slow the start-up.
        return list(vars(self))


@dataclass(eq=False)
class Plugin:
    """A registry's record of one plugin."""

    name: str
    distribution: str | None = None
    version: str | None = None
    importer: Callable[[], object] | None = None
    """Returns the module or object that has the hooks. It is called only once."""
    is_loaded: bool = False
    """Whether the import has ended, well or badly."""
    errors: list[str] = field(default_factory=list)
    _implementations: list[_Implementation] = field(default_factory=list)
    _results: dict[int, list[Any]] = field(default_factory=dict)
    """The sound items that each implementation returned or added, by its index."""

    def __str__(self) -> str:
        return f"'{self.name}' ({self.distribution})" if self.distribution else f"'{self.name}'"

    @property
    def is_built_in(self) -> bool:
        """Whether the plugin is part of Sidelobe itself."""
        return self.distribution == OWN_DISTRIBUTION

    def load(self) -> None:
        """Import the plugin and find its hook implementations, unless that is already done."""
        importer, self.importer = self.importer, None
        if importer is None:
            return
        try:
            self._find_implementations(importer())
        except (Exception, SystemExit) as error:
            self._record_exception(error)
        self.is_loaded = True

    def add_item(self, hook: str, item: object) -> None:
        """Provide one class directly. Raise `PluginError` if it breaks its contract."""
        check_item(hook, item)
        self._implementations.append(_Implementation(hook, lambda: [item], {}))
        self.is_loaded = True

    def replaces(self, earlier: "Plugin") -> bool:
        """Return whether this is an earlier plugin defined again, as in a notebook."""
        return self.name == earlier.name and self._signature() == earlier._signature()

    def _signature(self) -> list[tuple[str, list[str]]]:
        """Return each implementation's hook with the names it provides, or a wrapper's own name."""
        return [
            (each.hook, [getattr(each.function, "__qualname__", "")])
            if each.is_wrapper
            else (each.hook, [item.name for item in self._call(index)])
            for index, each in enumerate(self._implementations)
        ]

    def provided(self, hook: str) -> Iterator[tuple[Any, int]]:
        """Yield each item that the plugin provides through a hook, with its priority.

        The priority is 1 for an implementation with `tryfirst`, -1 with `trylast`, and else 0.
        """
        for index, implementation in enumerate(self._implementations):
            if implementation.hook == hook:
                options = implementation.options
                priority = bool(options.get("tryfirst")) - bool(options.get("trylast"))
                is_wrapper = implementation.is_wrapper
                items = self._results.get(index, []) if is_wrapper else self._call(index)
                yield from ((item, priority) for item in items)

    def info(self) -> PluginInfo:
        """Return the public view of this record."""
        names = {
            hook.removeprefix("sidelobe_"): tuple(item.name for item, _ in self.provided(hook))
            for hook in HOOKS
        }
        return PluginInfo(
            name=self.name,
            distribution=self.distribution,
            version=self.version,
            errors=tuple(self.errors),
            **names,
        )

    def guards(self) -> "_Guards":
        """Return the object to register with pluggy in place of the plugin itself."""
        guards = _Guards()
        for index in range(len(self._implementations)):
            setattr(guards, f"guard_{index}", self._guard(index))
        return guards

    def _guard(self, index: int) -> Callable[[], Any]:
        implementation = self._implementations[index]

        def call() -> list[Any]:
            return list(self._call(index))

        def wrap() -> Generator[None, HookResults, HookResults]:
            return (yield from self._run_wrapper(index))

        guard: Callable[[], Any] = wrap if implementation.is_wrapper else call
        return hookimpl(
            specname=implementation.hook,
            wrapper=implementation.is_wrapper,
            tryfirst=implementation.options.get("tryfirst", False),
            trylast=implementation.options.get("trylast", False),
        )(guard)

    def _call(self, index: int) -> list[Any]:
        """Return the sound items of an ordinary implementation, which is called only once."""
        if index not in self._results:
            # This is set first, in case the function itself asks the registry for something.
            self._results[index] = []
            hook, function, _ = self._implementations[index]
            try:
                self._results[index] = self._sound_items(hook, function())
            except (Exception, SystemExit) as error:
                self._record_exception(error)
        return self._results[index]

    def _run_wrapper(self, index: int) -> Generator[None, HookResults, HookResults]:
        """Run a wrapper around the other implementations. If it fails, their results stand."""
        implementation = self._implementations[index]
        try:
            wrapper = implementation.function()
            next(wrapper)
        except (Exception, SystemExit) as error:
            self._record_exception(error)
            return (yield)
        results = yield
        try:
            changed = _finish_wrapper(wrapper, implementation, [list(part) for part in results])
            changed = [self._sound_items(implementation.hook, part) for part in changed]
        except (Exception, SystemExit) as error:
            self._record_exception(error)
            return results
        known = {id(item) for part in results for item in part}
        self._results[index] = [item for part in changed for item in part if id(item) not in known]
        return changed

    def _sound_items(self, hook: str, result: object) -> list[Any]:
        """Return the items that keep their contract, and record why the others do not."""
        if result is None:
            return []
        if not isinstance(result, Collection | Iterator) or isinstance(result, str):
            raise PluginError(f"{hook} must return a list, not {quote_value(result)}")
        items = []
        for item in result:
            try:
                check_item(hook, item)
            except PluginError as error:
                self.record_error(f"{hook}: {error}")
            else:
                items.append(item)
        return items

    def _find_implementations(self, namespace: object) -> None:
        has_marked_function = False
        for name, function, options in _callable_members(namespace):
            if options is None:
                if name in HOOKS:
                    self.record_error(f"{name} lacks the @sidelobe.hookimpl decorator")
                continue
            has_marked_function = True
            hook = options.get("specname") or name
            if hook in HOOKS:
                self._implementations.append(_Implementation(hook, function, options))
            elif not options.get("optionalhook"):
                self.record_error(f"unknown hook '{hook}'; {spelling_hint(hook, HOOKS)}")
        if not has_marked_function and not self.errors:
            self.record_error(f"the plugin has no hook; implement one of {', '.join(HOOKS)}")

    def record_error(self, message: str) -> None:
        """Record a fault of this plugin, once."""
        if message not in self.errors:
            self.errors.append(message)

    def _record_exception(self, error: BaseException) -> None:
        is_explained = isinstance(error, PluginError)
        self.record_error(str(error) if is_explained else f"{type(error).__name__}: {error}")


def _finish_wrapper(
    wrapper: Generator[None, Any, Any], implementation: _Implementation, results: HookResults
) -> HookResults:
    """Send the results into a wrapper that has yielded, and return them as it leaves them."""
    is_old_style = implementation.options.get("hookwrapper")
    outcome = pluggy.Result.from_call(lambda: results)
    try:
        wrapper.send(outcome if is_old_style else results)
    except StopIteration as stop:
        changed = outcome.get_result() if is_old_style else stop.value
    else:
        raise PluginError(f"the wrapper of {implementation.hook} must yield only once")
    if not isinstance(changed, list | tuple):
        raise PluginError(
            f"the wrapper of {implementation.hook} returned {quote_value(changed)}; it must "
            "return a list of lists, like the one that it receives from yield"
        )
    return list(changed)


def _callable_members(namespace: object) -> Iterator[tuple[str, Any, Mapping[str, Any] | None]]:
    """Yield the name, the value and the `hookimpl` options of each function of a plugin.

    Pluggy's own search is not used, because it overlooks a function under `functools.cache`.
    """
    is_module = isinstance(namespace, ModuleType)
    for name in dir(namespace):
        if is_module:
            stored = vars(namespace).get(name)
        else:
            stored = inspect.getattr_static(namespace, name, None)  # This runs no property.
        is_function = callable(stored) and not isinstance(stored, type)
        if is_function or isinstance(stored, classmethod):
            function = getattr(namespace, name)
            options = _marker_of(function) or _marker_of(stored)
            yield name, function, options


def _marker_of(function: object) -> Mapping[str, Any] | None:
    options = getattr(function, "__dict__", {}).get("sidelobe_impl")
    return options if isinstance(options, Mapping) else None


def default_plugins() -> list[Plugin]:
    """Return a record for each default plugin, without importing it."""
    import sidelobe

    return [
        Plugin(name, OWN_DISTRIBUTION, sidelobe.__version__, partial(import_module, module))
        for name, module in DEFAULT_PLUGINS.items()
    ]


def installed_plugins(allow: Collection[str] | None) -> list[Plugin]:
    """Return a record for each entry point that the allow-list admits, without importing it."""
    from importlib.metadata import entry_points

    # A distribution's metadata is parsed anew on each access, and it may have many entry points.
    name_and_version: dict[int, tuple[str | None, str | None]] = {}
    plugins = []
    for entry in entry_points(group="sidelobe"):
        if id(entry.dist) not in name_and_version:
            metadata = entry.dist.metadata if entry.dist else None
            name_and_version[id(entry.dist)] = (
                (metadata["Name"], metadata["Version"]) if metadata else (None, None)
            )
        plugins.append(Plugin(entry.name, *name_and_version[id(entry.dist)], entry.load))
    return [plugin for plugin in plugins if is_allowed(plugin, allow)]


def is_allowed(plugin: Plugin, allow: Collection[str] | None) -> bool:
    """Return whether an allow-list names the plugin or its distribution. None allows them all."""
    if allow is None:
        return True
    names = {_normalised(plugin.name), _normalised(plugin.distribution or "")}
    return any(_normalised(allowed) in names for allowed in allow)


def describe_allow_list(allow: Collection[str] | None, plugins: Collection[Plugin]) -> str:
    """Return what a message about an unknown name says of the allow-list, if there is one.

    A name that matches no plugin gives no warning earlier, because it may be an optional plugin.
    """
    note = "an allow-list, such as SIDELOBE_PLUGINS, limits the plugins"
    unmatched = [name for name in allow or () if not any(is_allowed(p, [name]) for p in plugins)]
    if any(unmatched):
        note += f"; no installed plugin matches {' or '.join(map(quote_value, unmatched))}"
        note += "; list a package by the name that you give to pip, not by its import name"
    return "" if allow is None else f" ({note})"


def _normalised(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name.strip()).lower()

"""The registry, which holds a set of plugins and looks up by name what they provide.

A plugin is imported only when something that it could provide is first needed. So a program that
wants one gain imports no application, and `sidelobe --help` imports no built-in pattern.
"""

import os
import threading
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any, TypeVar, cast

import pluggy

from sidelobe._base.diagnostics import Diagnostic
from sidelobe._base.errors import PluginError, PluginWarning, warn
from sidelobe._registry import hookspecs
from sidelobe._registry.catalogue import Catalogue, Claim
from sidelobe._registry.plugins import (
    Plugin,
    PluginInfo,
    default_plugins,
    describe_allow_list,
    installed_plugins,
    is_allowed,
)
from sidelobe._registry.requirements import hook_for_class

if TYPE_CHECKING:
    import click

    from sidelobe._config.extensions import StationFileExtension
    from sidelobe._contracts.fileformat import FileFormat
    from sidelobe._contracts.pattern import AntennaPattern
    from sidelobe._contracts.signatures import AnyPattern
    from sidelobe._propagation.model import PropagationModel

T = TypeVar("T")

# The default plugins implement only these hooks, and the built-in entry points only the others.
_APPLICATION_HOOKS = (hookspecs.COMMANDS, hookspecs.STATION_FILE_EXTENSIONS)


class Registry:
    """A set of plugins that shares no state with any other registry.

    Most programs need only the default registry, which the functions ``sidelobe.create``,
    ``sidelobe.patterns``, ``sidelobe.plugins`` and ``sidelobe.register`` use. Those four take
    no ``registry`` argument. With a registry of your own, call its methods of the same names, as in
    ``registry.create("f699", max_gain_dbi=40)``.

    These functions take a registry of your own as ``registry=``: ``load``, ``config_schema``,
    ``read``, ``write``, ``list_antennas``, ``check_classes``, ``derive_envelope``, ``run_study``,
    ``explain_path``, ``find_distance``, ``map_zone``, and the checks in ``sidelobe.testing``.

    Parameters
    ----------
    discover : bool
        Whether to load the installed plugins, which happens at first use.
    allow : collection of str, optional
        Load only the plugins that have one of these names. Name a package by the name that you give
        to pip, and not by its import name. The name of a single entry point also works. The
        built-in patterns, formats and models are the package ``sidelobe``. The built-in commands
        and station-file sections are always there. A name that matches no installed plugin is no
        error, so you may list optional plugins. The error for an unknown pattern lists such names.

    Examples
    --------
    >>> from sidelobe import Registry
    >>> list(Registry(allow=["f699"]).patterns())
    ['f699']
    """

    def __init__(self, *, discover: bool = True, allow: Collection[str] | None = None) -> None:
        self._discover = discover
        self._allow = [allow] if isinstance(allow, str) else allow
        self._defaults = default_plugins()
        self._installed: list[Plugin] | None = None if discover else []
        self._registered: list[Plugin] = []
        self._manager = pluggy.PluginManager("sidelobe")
        self._manager.add_hookspecs(hookspecs)
        self._managed: list[Plugin] = []
        self._catalogues: dict[str, Catalogue[Any]] = {}
        self._issued_warnings: set[Diagnostic] = set()
        self._lock = threading.RLock()

    def register(self, plugin: T) -> T:
        """Add a class, or a module or object that implements hooks.

        A class that is defined again under the same name, as in a notebook, replaces the earlier
        one.

        Parameters
        ----------
        plugin : class, module or object
            A pattern, format, propagation model or station-file extension; or anything with
            functions that are marked with ``sidelobe.hookimpl``.

        Returns
        -------
        object
            The same ``plugin``, so that this method can decorate a class.

        Raises
        ------
        PluginError
            If the plugin breaks its contract.

        Examples
        --------
        >>> import sidelobe
        >>> registry = sidelobe.Registry()
        >>> @registry.register
        ... class Flat(sidelobe.AxisymmetricPattern):
        ...     name = "acme-flat"
        ...     def formula(self, off_axis_deg):
        ...         return 0 * off_axis_deg - 3
        >>> registry.create("acme-flat").gain(30)
        -3.0
        """
        if isinstance(plugin, type):
            record = Plugin(f"{plugin.__module__}.{plugin.__qualname__}")
            record.add_item(hook_for_class(plugin), plugin)
        else:
            name = getattr(plugin, "__name__", type(plugin).__qualname__)
            record = Plugin(name, importer=lambda: plugin)
            record.load()
        record.info()  # This calls every hook, so that a fault shows now.
        if record.errors:
            raise PluginError(_describe_errors(record))
        with self._lock:
            self._registered = [each for each in self._registered if not record.replaces(each)]
            self._registered.append(record)
            self._catalogues = {}
        return plugin

    def create(self, pattern: str, /, **parameters: Any) -> "AnyPattern":
        """Build a pattern of this registry from its name and its parameters.

        Parameters
        ----------
        pattern : str
            The name of the pattern, such as ``"f699"``. ``Registry.patterns`` lists the names.
        **parameters
            The parameters of that pattern, each in the unit that ends its name. A parameter that is
            itself a pattern may be given as a dict such as ``{"pattern": "dipole"}``.

        Returns
        -------
        AntennaPattern
            The pattern, which cannot be changed.

        Raises
        ------
        ParameterError
            If the name is unknown, or a parameter is unknown, missing or impossible.

        Warns
        -----
        ValidityWarning
            If the parameters are outside the range that the pattern's source states.

        Examples
        --------
        >>> import sidelobe
        >>> sidelobe.Registry().create("f699", max_gain_dbi=40).gain(0)
        40.0
        """
        from sidelobe._contracts.access import issue_warnings
        from sidelobe._registry.building import build_pattern

        built = build_pattern(self, patterns_in(self).find(pattern), parameters)
        issue_warnings(built)
        return cast("AnyPattern", built)

    def patterns(self) -> "Mapping[str, type[AntennaPattern]]":
        """Return the pattern classes by name.

        Returns
        -------
        mapping of str to class
            Each subclass of ``AntennaPattern``, in alphabetical order. The mapping is read-only.

        Examples
        --------
        >>> import sidelobe
        >>> list(sidelobe.Registry(allow=["f699", "dipole"]).patterns())
        ['dipole', 'f699']
        """
        return patterns_in(self)

    def formats(self) -> "Mapping[str, type[FileFormat]]":
        """Return the classes of the vendor file formats by name.

        Returns
        -------
        mapping of str to class
            Each subclass of ``FileFormat``, in alphabetical order. The mapping is read-only.

        Examples
        --------
        >>> import sidelobe
        >>> ".msi" in sidelobe.Registry().formats()["msi"].suffixes
        True
        """
        return formats_in(self)

    def propagation_models(self) -> "Mapping[str, type[PropagationModel]]":
        """Return the classes of the propagation models by name.

        Returns
        -------
        mapping of str to class
            Each subclass of ``PropagationModel``, in alphabetical order. The mapping is read-only.

        Examples
        --------
        >>> import sidelobe
        >>> list(sidelobe.Registry(allow=["f699", "free-space"]).propagation_models())
        ['free-space']
        """
        return models_in(self)

    def plugins(self) -> list[PluginInfo]:
        """Return a record of each plugin that was registered, or was found and allowed.

        Plugins that failed to load are included, with their errors.

        Returns
        -------
        list of PluginInfo
            The name of each plugin, what it provides, and its errors.

        Examples
        --------
        >>> import sidelobe
        >>> [plugin.name for plugin in sidelobe.Registry(allow=["f699", "msi"]).plugins()]
        ['f699', 'msi']
        """
        with self._lock:
            for hook in hookspecs.HOOKS:
                self._catalogue(hook)
            listed = [*(self._installed or [])]
            if self._discover:
                listed += [plugin for plugin in self._defaults if is_allowed(plugin, self._allow)]
            listed.sort(key=lambda plugin: (plugin.distribution or "", plugin.name))
            return [plugin.info() for plugin in (*listed, *self._registered)]

    def _catalogue(self, hook: str, *, quiet: bool = False) -> Catalogue[Any]:
        """Return what the plugins provide through a hook, and warn once about each fault."""
        with self._lock:
            if hook not in self._catalogues:
                catalogue = self._call_hook(hook)
                self._catalogues[hook] = catalogue
                if not quiet:
                    self._warn_about_faults()
            return self._catalogues[hook]

    def _call_hook(self, hook: str) -> Catalogue[Any]:
        plugins = self._load_plugins_for(hook)
        items = [item for part in getattr(self._manager.hook, hook)() for item in part]
        claim_of = {
            id(item): Claim(item.name, item, plugin, priority)
            for plugin in reversed(plugins)
            for item, priority in plugin.provided(hook)
        }
        claims = [claim_of[id(item)] for item in items]
        if hook == hookspecs.STATION_FILE_EXTENSIONS:
            claims = _without_key_clashes(claims)
        allow_note = describe_allow_list(self._allow, [*self._defaults, *(self._installed or [])])
        return Catalogue(hookspecs.HOOKS[hook], claims, plugins, allow_note)

    def _load_plugins_for(self, hook: str) -> list[Plugin]:
        """Import the plugins that could implement a hook, and return all that are now loaded."""
        if self._installed is None:
            self._installed = installed_plugins(self._allow)
            self._installed.sort(key=lambda plugin: (plugin.distribution or "", plugin.name))
        built_in = [plugin for plugin in self._installed if plugin.is_built_in]
        third_party = [plugin for plugin in self._installed if not plugin.is_built_in]
        for plugin in [*(self._defaults if hook in _APPLICATION_HOOKS else built_in), *third_party]:
            if plugin.importer is not None:
                plugin.load()
                if not plugin.is_built_in:
                    self._catalogues = {}  # It may have used the registry while it was imported.
        # Pluggy calls the last registered first, so third parties come before the built-in plugins.
        candidates = [*self._defaults, *built_in, *third_party, *self._registered]
        loaded = [plugin for plugin in candidates if plugin.is_loaded]
        if loaded != self._managed:
            for name, _ in self._manager.list_name_plugin():
                self._manager.unregister(name=name)
            for index, plugin in enumerate(loaded):
                self._manager.register(plugin.guards(), f"{index}:{plugin.name}")
            self._managed = loaded
        return loaded

    def _warn_about_faults(self) -> None:
        broken = [plugin for plugin in self._managed if plugin.errors]
        faults = [Diagnostic("broken-plugin", _describe_errors(plugin)) for plugin in broken]
        for catalogue in self._catalogues.values():
            faults += catalogue.settled_clashes()
        for fault in faults:
            if fault not in self._issued_warnings:
                self._issued_warnings.add(fault)
                warn(fault, PluginWarning)


def _describe_errors(plugin: Plugin) -> str:
    return f"the plugin {plugin} has a fault: {'; '.join(plugin.errors)}"


def _without_key_clashes(claims: list[Claim[Any]]) -> list[Claim[Any]]:
    """Leave out each extension that declares a key which one of a higher rank has declared.

    Between equal ranks both are left out, since neither has the better right to a user's key.
    """
    kept = []
    for claim in claims:
        rivals = [each for each in claims if each.name != claim.name and each.rank >= claim.rank]
        clashes = [
            (key, rival)
            for rival in rivals
            for _, key in claim.item._declared_keys() & rival.item._declared_keys()
        ]
        for key, rival in clashes:
            claim.plugin.record_error(
                f"the extension '{claim.name}' is not used, because the extension '{rival.name}' "
                f"declares the key '{key}' too"
            )
        if not clashes:
            kept.append(claim)
    return kept


def _allowed_by_environment() -> list[str] | None:
    setting = os.environ.get("SIDELOBE_PLUGINS")
    return None if setting is None else setting.split(",")


DEFAULT_REGISTRY = Registry(allow=_allowed_by_environment())


def default_registry() -> Registry:
    """Return the registry that ``sidelobe.create`` and the command line use.

    The environment variable ``SIDELOBE_PLUGINS``, a list with commas, is its allow-list.

    Returns
    -------
    Registry
        The same registry at every call.

    Examples
    --------
    >>> from sidelobe.plugin import default_registry
    >>> "msi" in default_registry().formats()
    True
    """
    return DEFAULT_REGISTRY


def create(pattern: str, /, **parameters: Any) -> "AnyPattern":
    """Build an antenna pattern from its name and its parameters.

    Parameters
    ----------
    pattern : str
        The name of the pattern, such as ``"f699"``. ``sidelobe.patterns`` lists the names.
    **parameters
        The parameters of that pattern, each in the unit that ends its name. A parameter that is
        itself a pattern may be given as a dict such as ``{"pattern": "dipole"}``.

    Returns
    -------
    AntennaPattern
        The pattern, which cannot be changed.

    Raises
    ------
    ParameterError
        If the name is unknown, or a parameter is unknown, missing or impossible.

    Warns
    -----
    ValidityWarning
        If the parameters are outside the range that the pattern's source states.

    Examples
    --------
    >>> import sidelobe
    >>> dish = sidelobe.create("f699", max_gain_dbi=40)
    >>> dish.gain([0, 10]).round(2).tolist()
    [40.0, 10.85]
    """
    return DEFAULT_REGISTRY.create(pattern, **parameters)


def patterns(search: str = "") -> "Mapping[str, type[AntennaPattern]]":
    """Return the classes of all the installed and registered patterns, by name.

    Give a name to ``sidelobe.create`` to build the pattern. ``help()`` on a class describes the
    pattern.

    Parameters
    ----------
    search : str, optional
        Words such as ``"VSAT"`` or ``"5G"``, in any letter case. Only the patterns that have all of
        them in their name, summary, source or keywords are returned, as by ``sidelobe list``.

    Returns
    -------
    mapping of str to class
        Each subclass of ``AntennaPattern``, in alphabetical order. The mapping is read-only.

    Examples
    --------
    >>> import sidelobe
    >>> [name for name in sidelobe.patterns() if name.startswith("f1336-sector")]
    ['f1336-sector-above-6ghz', 'f1336-sector-below-6ghz']
    >>> "max_gain_dbi" in sidelobe.patterns()["f699"].schema()["properties"]
    True
    """
    from sidelobe._contracts.standing import matches_search

    if not search:
        return DEFAULT_REGISTRY.patterns()
    return {name: cls for name, cls in patterns().items() if matches_search(cls, search)}


def plugins() -> list[PluginInfo]:
    """Return a record of each plugin of the default registry, even if it failed to load.

    Returns
    -------
    list of PluginInfo
        The name of each plugin, what it provides, and its errors.

    Examples
    --------
    >>> import sidelobe
    >>> [plugin.name for plugin in sidelobe.plugins() if "msi" in plugin.formats]
    ['msi']
    """
    return DEFAULT_REGISTRY.plugins()


def register(plugin: T) -> T:
    """Add a pattern of your own, or any other plugin, to the default registry.

    ``sidelobe.create`` and station files can then use it by its name, until the program ends. A
    class that is defined again under the same name, as in a notebook, replaces the earlier one. To
    keep a class out of the default registry, use ``Registry.register``.

    Parameters
    ----------
    plugin : class, module or object
        A pattern, format, propagation model or station-file extension; or anything with
        functions that are marked with ``sidelobe.hookimpl``.

    Returns
    -------
    object
        The same ``plugin``, so that this function can decorate a class.

    Raises
    ------
    PluginError
        If the plugin breaks its contract.

    Examples
    --------
    >>> import sidelobe
    >>> @sidelobe.register
    ... class Flat(sidelobe.AxisymmetricPattern):
    ...     name = "my-flat"
    ...     def formula(self, off_axis_deg):
    ...         return 0 * off_axis_deg - 3
    >>> sidelobe.create("my-flat").gain(30)
    -3.0
    """
    return DEFAULT_REGISTRY.register(plugin)


# These give the rest of Sidelobe the whole `Catalogue`. As methods, they would be public.


def patterns_in(registry: Registry) -> "Catalogue[type[AntennaPattern]]":
    """Return the catalogue of a registry's patterns."""
    return registry._catalogue(hookspecs.PATTERNS)


def formats_in(registry: Registry) -> "Catalogue[type[FileFormat]]":
    """Return the catalogue of a registry's vendor file formats."""
    return registry._catalogue(hookspecs.FORMATS)


def models_in(registry: Registry) -> "Catalogue[type[PropagationModel]]":
    """Return the catalogue of a registry's propagation models."""
    return registry._catalogue(hookspecs.PROPAGATION_MODELS)


def extensions_in(registry: Registry) -> "Catalogue[type[StationFileExtension]]":
    """Return the catalogue of a registry's station-file extensions."""
    return registry._catalogue(hookspecs.STATION_FILE_EXTENSIONS)


def commands_in(registry: Registry) -> "Catalogue[click.Command]":
    """Return the catalogue of a registry's commands.

    A broken plugin gives no warning yet, because `sidelobe plugins` reports it in its own way.
    """
    return registry._catalogue(hookspecs.COMMANDS, quiet=True)


def name_clashes_in(registry: Registry) -> list[Diagnostic]:
    """Return a record for each name, of any kind, that several plugins claim."""
    catalogues = [registry._catalogue(hook) for hook in hookspecs.HOOKS]
    return [
        clash for each in catalogues for clash in (*each.settled_clashes(), *each.open_clashes())
    ]


def pattern_or_model(registry: Registry, name: str) -> "type[AntennaPattern | PropagationModel]":
    """Return the class of that name, or raise an error that says what to do next."""
    patterns, models = patterns_in(registry), models_in(registry)
    return models[name] if name in models and name not in patterns else patterns.find(name)

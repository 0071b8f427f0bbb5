"""The class through which a plugin adds sections and keys to the station file."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from sidelobe._base.errors import PluginError
from sidelobe._contracts.parameters import MODEL_REFERENCE, PATTERN_REFERENCE
from sidelobe._contracts.validation import USER_KEY_PREFIX
from sidelobe._pickles.restore import is_built_in

if TYPE_CHECKING:
    from sidelobe._config.station_file import StationFile
    from sidelobe._contracts.station import Station


class StationFileExtension:
    """Adds sections and keys to the station file, and builds an object from them.

    A subclass declares the JSON Schema of its keys, and overrides the methods that it needs. A
    plugin returns the subclass from the hook ``sidelobe_station_file_extensions``.

    Sidelobe makes one instance for each file that uses any of the declared keys. It first checks
    the whole file against the schemas, and then calls these methods in order:

    1. ``add_stations``
    2. ``resolve_pointing`` and ``check_station``, for each station
    3. ``build``

    The methods run even if the file has mistakes, so that the user sees all mistakes at once. A
    wrong value is already reported, and has been replaced by ``INVALID``. So test a value with
    ``is_valid`` before using it. Report further mistakes to ``self.file.log``.

    Parameters
    ----------
    file : StationFile
        The file that is being loaded. Sidelobe gives it when it makes the instance.

    Attributes
    ----------
    name : str
        The name for ``Config.extension``. A third party starts it with its own prefix.
    sections : mapping of str to JSON Schema
        The keys that this extension adds at the top level of the file.
    station_keys : mapping of str to JSON Schema
        The keys that it adds to each station.
    pointing_keys : mapping of str to JSON Schema
        The keys that it adds to a station's ``pointing``. ``resolve_pointing`` must turn them into
        angles.
    file : StationFile
        The file that is being loaded.

    Examples
    --------
    This extension adds a key to each station, and collects its values:

    >>> from sidelobe import Registry, load, stationfile
    >>> class Site(stationfile.StationFileExtension):
    ...     name = "acme-site"
    ...     station_keys = {"acme_owner": stationfile.text("The owner of the station.")}
    ...     def build(self):
    ...         entries = self.file.entries
    ...         return {name: entries[name].values.get("acme_owner") for name in entries}
    >>> registry = Registry()
    >>> _ = registry.register(Site)
    >>> content = {"stations": {"mast": {"antenna": "dipole", "acme_owner": "Acme"}}}
    >>> load(content, registry=registry).extension("acme-site")
    {'mast': 'Acme'}
    """

    name: ClassVar[str] = ""
    sections: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    station_keys: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    pointing_keys: ClassVar[Mapping[str, Mapping[str, Any]]] = {}

    def __init__(self, file: "StationFile") -> None:
        self.file = file

    def add_stations(self) -> None:
        """Add the stations that this extension describes, with ``StationFile.add_station``.

        Examples
        --------
        >>> from sidelobe import Registry, load, stationfile
        >>> class Site(stationfile.StationFileExtension):
        ...     name = "acme-site"
        ...     sections = {"acme_sectors": stationfile.whole("The number of sectors.", 1, 6)}
        ...     def add_stations(self):
        ...         count = self.file.document["acme_sectors"]
        ...         location = stationfile.Location(("acme_sectors",))
        ...         for index in range(count if stationfile.is_valid(count) else 0):
        ...             pointing = {"azimuth_deg": 360 * index / count}
        ...             values = {"antenna": "dipole", "pointing": pointing}
        ...             self.file.add_station(f"sector-{index + 1}", values, location)
        >>> registry = Registry()
        >>> _ = registry.register(Site)
        >>> config = load({"acme_sectors": 3}, registry=registry)
        >>> {name: station.azimuth_deg for name, station in config.stations.items()}
        {'sector-1': 0.0, 'sector-2': 120.0, 'sector-3': 240.0}
        """

    def resolve_pointing(self, name: str, pointing: Mapping[str, Any]) -> Mapping[str, Any] | None:
        """Replace this extension's own pointing keys by angles.

        Parameters
        ----------
        name : str
            The name of the station.
        pointing : mapping
            Its pointing, in which every value is valid. It may be empty, and may hold the keys of
            other extensions, which must be kept.

        Returns
        -------
        mapping or None
            The pointing without this extension's keys. The angles are ``azimuth_deg``,
            ``roll_deg``, and either ``downtilt_deg`` or ``elevation_deg``. Return None after
            reporting a mistake.

        Examples
        --------
        >>> from sidelobe import Registry, load, stationfile
        >>> class Site(stationfile.StationFileExtension):
        ...     name = "acme-site"
        ...     pointing_keys = {"acme_hour": stationfile.whole("The bearing as an hour.", 1, 12)}
        ...     def resolve_pointing(self, name, pointing):
        ...         angles = dict(pointing)
        ...         if "acme_hour" in angles:
        ...             angles["azimuth_deg"] = 30.0 * angles.pop("acme_hour")
        ...         return angles
        >>> registry = Registry()
        >>> _ = registry.register(Site)
        >>> content = {"stations": {"mast": {"antenna": "dipole", "pointing": {"acme_hour": 3}}}}
        >>> load(content, registry=registry).stations["mast"].azimuth_deg
        90.0
        """
        return pointing

    def check_station(self, name: str, station: "Station | None") -> None:
        """Read this extension's keys of one station, and report what is wrong with them.

        Parameters
        ----------
        name : str
            The name of the station. Its keys are in ``self.file.entries[name].values``.
        station : Station or None
            Its antenna and mounting, or None if one of those has a mistake.

        Examples
        --------
        >>> from sidelobe import Registry, load, stationfile
        >>> class Site(stationfile.StationFileExtension):
        ...     name = "acme-site"
        ...     station_keys = {"acme_limit_dbi": stationfile.number("The highest gain allowed.")}
        ...     def check_station(self, name, station):
        ...         values, location = self.file.entries[name]
        ...         limit_dbi = values.get("acme_limit_dbi", stationfile.INVALID)
        ...         if station is not None and stationfile.is_valid(limit_dbi):
        ...             if station.peak_gain_dbi > limit_dbi:
        ...                 self.file.log.error(location, "the gain is above the limit")
        >>> registry = Registry()
        >>> _ = registry.register(Site)
        >>> content = {"stations": {"mast": {"antenna": "dipole", "acme_limit_dbi": 0}}}
        >>> try:
        ...     load(content, registry=registry)
        ... except ValueError as error:
        ...     print(error)
        stations.mast: the gain is above the limit
        """

    def build(self) -> object:
        """Build the object that ``Config.extension`` gives. All stations are resolved by now.

        Returns
        -------
        object
            Any object that can be pickled. The default is None.

        Examples
        --------
        >>> from sidelobe import Registry, load, stationfile
        >>> class Owner(stationfile.StationFileExtension):
        ...     name = "acme-owner"
        ...     sections = {"acme_owner": stationfile.text("The owner of the site.")}
        ...     def build(self):
        ...         return self.file.document["acme_owner"]
        >>> registry = Registry()
        >>> _ = registry.register(Owner)
        >>> config = load({"acme_owner": "Acme"}, registry=registry)
        >>> config.extension("acme-owner")
        'Acme'
        """
        return None

    @classmethod
    def describe_station(cls, built: Any, name: str) -> Iterable[str]:
        """Return lines for ``sidelobe validate`` to print under one station.

        Parameters
        ----------
        built : object
            What ``build`` returned. The method is not called if that was None.
        name : str
            The name of the station.

        Returns
        -------
        iterable of str
            The lines, without indentation. The default is no lines.
        """
        return ()

    @classmethod
    def describe(cls, built: Any) -> Iterable[str]:
        """Return lines for ``sidelobe validate`` to print after all the stations.

        Parameters
        ----------
        built : object
            What ``build`` returned. The method is not called if that was None.

        Returns
        -------
        iterable of str
            The lines, without indentation. The default is no lines.
        """
        return ()

    @classmethod
    def _declared_keys(cls) -> set[tuple[str, str]]:
        """Return each key that the class declares, with the attribute that declares it."""
        attributes = "sections", "station_keys", "pointing_keys"
        return {(attribute, key) for attribute in attributes for key in getattr(cls, attribute)}

    @classmethod
    def _check_declarations(cls) -> None:
        """Raise `PluginError` if a declaration is malformed, or uses a key that is reserved."""
        from sidelobe._config.schema import CORE_KEYS

        for attribute, core_keys in CORE_KEYS.items():
            schemas = getattr(cls, attribute)
            is_mapping = isinstance(schemas, Mapping)
            if not is_mapping or not all(isinstance(rule, Mapping) for rule in schemas.values()):
                raise PluginError(
                    f"{cls.__name__}.{attribute} must map each key to its JSON Schema"
                )
            for key in schemas:
                _check_schema(f"{cls.__name__}: {key!r}", schemas[key])
                # The built-in studies let the core's pointing angles be random.
                is_taken = key in core_keys and not is_built_in(cls)
                if not isinstance(key, str) or is_taken or key.startswith(USER_KEY_PREFIX):
                    raise PluginError(f"{cls.__name__}: {key!r} is reserved; rename the key")


def _check_schema(label: str, schema: object) -> None:
    """Refuse the parts of JSON Schema through which the loader cannot convert a user's text."""
    if isinstance(schema, Mapping):
        reference = schema.get("$ref")
        if isinstance(reference, str) and reference not in (PATTERN_REFERENCE, MODEL_REFERENCE):
            raise PluginError(f"{label} has a $ref; replace it with the schema that it refers to")
        has_branches = any(isinstance(schema.get(key), list) for key in ("oneOf", "allOf"))
        if has_branches and not schema.keys() & {"type", "properties"}:
            raise PluginError(f"{label} has oneOf or allOf but no type; add a type, or use anyOf")
        schema = list(schema.values())
    for part in schema if isinstance(schema, list | tuple) else ():
        _check_schema(label, part)

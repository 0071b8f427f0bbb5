"""Resolve a parsed station file into stations, and call the extensions at each step.

The steps are: check the document against its schema, let the extensions add stations, build each
station's antenna and pointing, and let the extensions build their own objects. A mistake is
recorded in the log and does not stop the later steps.
"""

import contextlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from sidelobe._base.diagnostics import Diagnostic, SuggestedChange
from sidelobe._base.errors import PluginError, SidelobeError, quote_value
from sidelobe._base.input_files import recording_inputs
from sidelobe._base.memory import with_memory_check
from sidelobe._config import yaml_tree
from sidelobe._config.antennas import EntryResolver, LoadContext, lacks_only_frequency, on_one_line
from sidelobe._config.diagnostic_log import (
    DiagnosticLog,
    Location,
    has_invalid_value,
    stop_skipping,
)
from sidelobe._config.extensions import StationFileExtension
from sidelobe._config.load_record import VariantKey
from sidelobe._config.schema import POINTING_SCHEMA, document_schema
from sidelobe._contracts.access import build_quietly, warning_text_of, warnings_of
from sidelobe._contracts.parameters import to_plain_data
from sidelobe._contracts.pattern import AntennaPattern
from sidelobe._contracts.station import Station
from sidelobe._contracts.validation import INVALID, USER_KEY_PREFIX, Validator, is_valid
from sidelobe._pickles.restore import is_built_in
from sidelobe._propagation.model import PropagationModel
from sidelobe._registry.registry import Registry, models_in


class StationEntry(NamedTuple):
    """One station as the file describes it.

    Attributes
    ----------
    values : mapping
        Its checked keys and values, such as ``antenna`` and ``pointing``.
    location : Location
        Where it is defined, for messages.

    Examples
    --------
    >>> from sidelobe.stationfile import Location, StationEntry
    >>> entry = StationEntry({"frequency_ghz": 3.5}, Location(("stations", "mast")))
    >>> values, location = entry
    >>> values["frequency_ghz"], location.below("frequency_ghz").path
    (3.5, ('stations', 'mast', 'frequency_ghz'))
    """

    values: Mapping[str, Any]
    location: Location


class StationFile:
    """A station file while it is being loaded, as a ``StationFileExtension`` sees it.

    An extension finds this object as ``self.file``. Do not create one yourself.

    Parameters
    ----------
    tree, log, context
        The parsed file and the state of the loader, which Sidelobe gives.

    Attributes
    ----------
    document : dict
        The checked content. Numbers are converted, paths are absolute, and each wrong value is
        ``INVALID``. ``Config.to_dict`` returns this content.
    log : DiagnosticLog
        Collects the errors and warnings.
    registry : Registry
        The registry with which the file is loaded.
    folder : pathlib.Path
        The folder from which the file's relative paths start.
    cache : dict
        A place for what is costly to read. The variants of one file share it.

    Examples
    --------
    >>> from sidelobe import Registry, load, stationfile
    >>> class Site(stationfile.StationFileExtension):
    ...     name = "acme-site"
    ...     keys = {"height_m": stationfile.number("The height of the site.")}
    ...     sections = {"acme_site": stationfile.mapping(keys)}
    ...     def build(self):
    ...         return self.file.section("acme_site"), list(self.file.stations)
    >>> registry = Registry()
    >>> _ = registry.register(Site)
    >>> content = {"acme_site": {"height_m": "30 m"}, "stations": {"mast": {"antenna": "dipole"}}}
    >>> load(content, registry=registry).extension("acme-site")
    ({'height_m': 30.0}, ['mast'])
    """

    def __init__(self, tree: Mapping[str, Any], log: DiagnosticLog, context: LoadContext) -> None:
        self.log = log
        self.registry: Registry = context.registry
        self.folder: Path = context.folder
        self.cache = context.record.cache
        self._context, self._record = context, context.record
        self._variant: VariantKey = ()
        self._variant_counts: Counter[str] = Counter()
        self._running_name = ""
        self._resolver = EntryResolver(context, tree.get("antennas"))
        self._classes = self._record.extension_classes(self.registry)
        self._schema = document_schema(self._classes)
        self._active: dict[str, StationFileExtension] = {}
        self._built: dict[str, object] = {}
        self._has_all_stations = False
        self._third_party_groups: set[str] = set()
        self._stations: dict[str, Station] = {}
        self._antennas: dict[
            tuple[int, Any], tuple[Any, AntennaPattern | SidelobeError | None]
        ] = {}
        self.document: dict[str, Any] = self._check_document(tree)
        self._resolver.named_antennas |= self.section("antennas")
        self._entries = {
            name: _station_entry(values, Location(("stations", name)))
            for name, values in self.section("stations").items()
        }

    @property
    def entries(self) -> Mapping[str, StationEntry]:
        """The description of each station by name, with those that extensions have added."""
        return MappingProxyType(self._entries)

    @property
    def stations(self) -> Mapping[str, Station]:
        """The stations that are resolved and have no mistake, by name."""
        return MappingProxyType(self._stations)

    def section(self, key: str) -> dict[str, Any]:
        """Return one top-level section of the document.

        Parameters
        ----------
        key : str
            The name of the section, such as ``"stations"``.

        Returns
        -------
        dict
            The checked keys and values. It is empty if the section is absent or is not a mapping.
        """
        section = self.document.get(key)
        return section if isinstance(section, dict) else {}

    def extension(self, name: str) -> Any:
        """Return what another extension has built from this file.

        Parameters
        ----------
        name : str
            The name of that extension.

        Returns
        -------
        object
            The result of its ``build``, or None if the file does not use it or it has not yet run.
        """
        return self._built.get(name)

    def check(self, value: object, schema: Mapping[str, Any], location: Location) -> Any:
        """Check a value against a JSON Schema, as the file's own values are checked.

        Use this for a value from another source, such as a cell of a table. Each mistake is
        recorded in the log.

        Parameters
        ----------
        value : object
            The value. Text such as ``"3,5 GHz"`` is accepted where the schema expects a number.
        schema : mapping
            The JSON Schema.
        location : Location
            Where the value is, for messages.

        Returns
        -------
        object
            The value converted to the schema's types, with ``INVALID`` in place of each wrong part.

        Examples
        --------
        >>> from sidelobe import Registry, load, stationfile
        >>> class Site(stationfile.StationFileExtension):
        ...     name = "acme-site"
        ...     sections = {"acme_heights": stationfile.text("Heights, separated by semicolons.")}
        ...     def build(self):
        ...         cells = self.file.document["acme_heights"].split(";")
        ...         schema = stationfile.listing(stationfile.number("A height.", 0), "The heights.")
        ...         return self.file.check(cells, schema, stationfile.Location(("acme_heights",)))
        >>> registry = Registry()
        >>> _ = registry.register(Site)
        >>> config = load({"acme_heights": "12,5;30"}, registry=registry)
        >>> config.extension("acme-site")
        [12.5, 30.0]
        """
        validator = self._resolver.validator()
        checked = validator.check(value, schema)
        for diagnostic in validator.diagnostics:
            self.log.error(location, diagnostic)
        return checked

    def add_station(
        self, name: str, values: Mapping[str, Any], location: Location, *, checked: bool = False
    ) -> None:
        """Add a station, from ``StationFileExtension.add_stations``.

        Parameters
        ----------
        name : str
            Its name. A name that is already in ``entries`` is recorded as an error.
        values : mapping
            Its keys, as they would be written under ``stations``.
        location : Location
            Where the user described it, for messages.
        checked : bool
            True promises that the values are already checked, which saves time in a large table.

        Raises
        ------
        PluginError
            If the method is called after the step ``add_stations`` has ended.

        Examples
        --------
        >>> from sidelobe import Registry, load, stationfile
        >>> class Site(stationfile.StationFileExtension):
        ...     name = "acme-site"
        ...     sections = {"acme_probe": stationfile.text("The name of an isotropic probe.")}
        ...     def add_stations(self):
        ...         name, location = self.file.document["acme_probe"], stationfile.Location()
        ...         if stationfile.is_valid(name):
        ...             self.file.add_station(name, {"antenna": "isotropic"}, location)
        >>> registry = Registry()
        >>> _ = registry.register(Site)
        >>> list(load({"acme_probe": "roof"}, registry=registry).stations)
        ['roof']
        """
        if self._has_all_stations:
            problem = f"the extension '{self._running_name}' added a station too late"
            raise PluginError(f"{problem}; call add_station only from add_stations")
        if name in self._entries:
            message = f"there is already a station named {quote_value(name)}"
            self.log.error(location, message, code="duplicate-key")
            return
        if not checked:
            schema = self._schema["properties"]["stations"]["additionalProperties"]
            values = self.check(values, schema, location)
        self._entries[name] = _station_entry(values, location)

    def build_antenna(
        self, entry: Any, owner: Mapping[str, Any], location: Location
    ) -> AntennaPattern | None:
        """Build an antenna, and record its errors and warnings.

        Parameters
        ----------
        entry : str or mapping
            A value that has been checked against ``ANTENNA_SCHEMA``.
        owner : mapping
            The station or section that has the antenna. Its ``frequency_ghz``, if it has one,
            reaches the antenna.
        location : Location
            Where the entry is.

        Returns
        -------
        AntennaPattern or None
            The pattern, or None if the entry has a mistake.

        Examples
        --------
        >>> from sidelobe import Registry, load, stationfile
        >>> class Site(stationfile.StationFileExtension):
        ...     name = "acme-site"
        ...     sections = {"acme_spare": stationfile.ANTENNA_SCHEMA}
        ...     def build(self):
        ...         location = stationfile.Location(("acme_spare",))
        ...         return self.file.build_antenna(self.file.document["acme_spare"], {}, location)
        >>> registry = Registry()
        >>> _ = registry.register(Site)
        >>> content = {"acme_spare": {"pattern": "f699", "max_gain_dbi": 40}}
        >>> load(content, registry=registry).extension("acme-site").gain(0)
        40.0
        """
        frequency_ghz = owner.get("frequency_ghz")
        # The rows of a table share their entry, so its identity is a quick key. The cache holds the
        # entry itself too, so that no other object can take its identity.
        key = id(entry), frequency_ghz
        if key not in self._antennas:
            self._antennas[key] = entry, self._try_to_build(entry, frequency_ghz, location)
        built = self._antennas[key][1]
        if not isinstance(built, SidelobeError):
            return built
        # If the frequency key is misspelt, that is already reported.
        if not (lacks_only_frequency(built) and has_invalid_value(owner)):
            name = f" (antenna {quote_value(entry)})" if isinstance(entry, str) else ""
            message = on_one_line(built) + name
            self.log.error(location, self._antenna_diagnostic(entry, message, built.diagnostics))
        return None

    def build_model(self, entry: Any, location: Location) -> PropagationModel | None:
        """Build a propagation model, and record its errors and warnings.

        Parameters
        ----------
        entry : mapping
            A value that has been checked against ``MODEL_SCHEMA``.
        location : Location
            Where the entry is.

        Returns
        -------
        PropagationModel or None
            The model, or None if the entry has a mistake.

        Examples
        --------
        >>> from sidelobe import Registry, load, stationfile
        >>> class Site(stationfile.StationFileExtension):
        ...     name = "acme-site"
        ...     sections = {"acme_model": stationfile.MODEL_SCHEMA}
        ...     def build(self):
        ...         location = stationfile.Location(("acme_model",))
        ...         return self.file.build_model(self.file.document["acme_model"], location)
        >>> registry = Registry()
        >>> _ = registry.register(Site)
        >>> load({"acme_model": "free-space"}, registry=registry).extension("acme-site").name
        'free-space'
        """
        if not is_valid(entry):
            return None
        parameters = dict(entry)
        try:
            cls = models_in(self.registry).find(parameters.pop("model"))
            model: PropagationModel = self._record.stored(entry) or build_quietly(cls, parameters)
        except SidelobeError as error:
            self.log.error(location, on_one_line(error), code=error.diagnostics[0].code)
            return None
        self._record.keep(entry, model)
        if warnings_of(model):
            self.log.warn(location, warning_text_of(model), code=warnings_of(model)[0].code)
        return model

    def load_variant(self, document: Mapping[str, Any]) -> "StationFile":
        """Resolve a changed copy of the document, as a sweep does for each of its values.

        The variant has a log of its own, which the caller must look at. It runs every extension
        again, so leave out of ``document`` the key that asks for variants.

        Parameters
        ----------
        document : mapping
            The whole content of the variant, in the shape of a station file.

        Returns
        -------
        StationFile
            The variant, with its stations and extensions built.

        Examples
        --------
        >>> from sidelobe import Registry, load, stationfile
        >>> class Site(stationfile.StationFileExtension):
        ...     name = "acme-site"
        ...     sections = {"acme_spare": stationfile.ANTENNA_SCHEMA}
        ...     def build(self):
        ...         spare = {"antenna": self.file.document["acme_spare"]}
        ...         variant = self.file.load_variant({"stations": {"spare": spare}})
        ...         for error in variant.log.errors:
        ...             self.file.log.error(stationfile.Location(("acme_spare",)), error.message)
        ...         return list(variant.stations)
        >>> registry = Registry()
        >>> _ = registry.register(Site)
        >>> load({"acme_spare": "dipole"}, registry=registry).extension("acme-site")
        ['spare']
        """
        variant = StationFile(document, DiagnosticLog(), self._context)
        self._variant_counts[self._running_name] += 1
        number = self._variant_counts[self._running_name]
        variant._variant = (*self._variant, self._running_name, number)
        variant._resolve()
        return variant

    def _check_document(self, tree: Mapping[str, Any]) -> dict[str, Any]:
        content = {}
        for key, value in tree.items():
            schema = self._schema["properties"].get(key, {})
            # A section whose lines are all commented out is simply empty.
            may_be_empty = schema.get("type") == "object" and not schema.get("required")
            is_blank = value is None or (isinstance(value, str) and not value)
            content[key] = {} if may_be_empty and is_blank else value
        stations = tree.get("stations")
        if isinstance(stations, Mapping):
            content["stations"] = {
                name: station.to_dict() | {"antenna": station.antenna}
                if isinstance(station, Station)
                else station
                for name, station in stations.items()
            }
        document: dict[str, Any] = self.check(content, self._schema, Location())
        self._keep_user_keys(tree, document, Location())
        for name, station in stations.items() if isinstance(stations, Mapping) else ():
            checked = document["stations"][str(name)]
            if isinstance(station, Mapping) and isinstance(checked, dict):
                self._keep_user_keys(station, checked, Location(("stations", str(name))))
        return document

    def _keep_user_keys(
        self, given: Mapping[str, Any], checked: dict[str, Any], location: Location
    ) -> None:
        """Put the values of the user's own `x-` keys into the checked section, as JSON data."""
        for key in given:
            if isinstance(key, str) and key.startswith(USER_KEY_PREFIX):
                try:
                    checked[key] = yaml_tree.json_value(given, key)
                except ValueError as error:
                    self.log.error(location, str(error), key, code="wrong-type")

    def _resolve(self) -> None:
        self._activate_extensions()
        for extension in list(self._active.values()):
            self._add_stations_of(extension)
        self._activate_extensions()  # The added stations may use the keys of other extensions.
        self._has_all_stations = True
        for name in with_memory_check(list(self._entries)):
            self._resolve_station(name)
        for name, entry in list(self._entries.items()):
            if self.log.is_skipped(entry.location):
                del self._entries[name]
                self._stations.pop(name, None)
        self._record.drop_skipped(self._variant, self._entries)
        stop_skipping(self.log)
        for (group, _), mistake in self.log.skipped.items():
            if group in self._third_party_groups:  # The registers word their own warning.
                message = "a station is skipped, and that may change a verdict; correct this"
                self.log.warn(Location(), f"{message}: {mistake}", code="skipped-rows", first=True)
        for name, extension in self._active.items():
            with self._running(type(extension)):
                self._built[name] = extension.build()

    def _add_stations_of(self, extension: StationFileExtension) -> None:
        known = len(self._entries)
        with self._running(type(extension)):
            extension.add_stations()
        if not is_built_in(type(extension)):
            added = list(self._entries.values())[known:]
            self._third_party_groups.update(entry.location.group for entry in added)
        if self._record.is_recording(extension):
            self._record.added_stations[self._variant, extension.name] = [
                (name, to_plain_data(values, json_ready=False), tuple(location))
                for name, (values, location) in list(self._entries.items())[known:]
            ]

    def _activate_extensions(self) -> None:
        """Make an instance of each extension whose keys the file uses."""
        station_keys: set[str] = set()
        pointing_keys: set[str] = set()
        angles = POINTING_SCHEMA["properties"]
        for values, _ in self._entries.values():
            station_keys.update(values)
            if isinstance(values.get("pointing"), (dict, Mapping)):  # A dict is quicker to test.
                # An angle that is a plain number needs no extension.
                pointing = values["pointing"].items()
                pointing_keys.update(
                    key for key, value in pointing if key not in angles or isinstance(value, dict)
                )
        earlier, self._active = self._active, {}
        for cls in self._classes:
            is_used = (
                self.document.keys() & cls.sections
                or station_keys.intersection(cls.station_keys)
                or pointing_keys.intersection(cls.pointing_keys)
            )
            if is_used:
                with self._running(cls):
                    self._active[cls.name] = earlier.get(cls.name) or cls(self)
                    if self._record.is_recording(self._active[cls.name]):
                        self._record.added_stations.setdefault((self._variant, cls.name), [])

    @contextlib.contextmanager
    def _running(self, cls: type[StationFileExtension]) -> Iterator[None]:
        """Turn an exception from an extension's code into a clear error."""
        self._running_name = cls.name
        try:
            # A recording of its own keeps a third party's files out of the load's record.
            with contextlib.nullcontext() if is_built_in(cls) else recording_inputs():
                yield
        except Exception as error:
            self._handle_failure(cls, error)

    def _handle_failure(self, cls: type[StationFileExtension], error: Exception) -> None:
        if isinstance(error, MemoryError | PluginError | ImportError | Warning):
            raise error
        if isinstance(error, SidelobeError):
            section = tuple(key for key in cls.sections if key in self.document)[:1]
            self.log.error(Location(section), on_one_line(error), code=error.diagnostics[0].code)
        elif not self.log.errors:
            message = f"the station-file extension '{cls.name}' failed: {type(error).__name__}"
            raise PluginError(f"{message}: {error}") from error
        # Otherwise it probably met an INVALID value, and the user's mistake is the better message.

    def _resolve_station(self, name: str) -> None:
        values, location = self._entries[name]
        # Most rows of a table have the antenna of an earlier row, and so need no location for it.
        key = id(values["antenna"]), values.get("frequency_ghz")
        antenna = self._antennas[key][1] if key in self._antennas else None
        if antenna is None or isinstance(antenna, SidelobeError):
            antenna = self.build_antenna(values["antenna"], values, location.below("antenna"))
        pointing = self._resolve_pointing(name)
        station = None
        if antenna is not None and pointing is not None:
            station = self._stations[name] = Station(antenna, **pointing)
        for extension in self._active.values():
            try:
                extension.check_station(name, station)
            except Exception as error:
                self._handle_failure(type(extension), error)

    def _resolve_pointing(self, name: str) -> Mapping[str, Any] | None:
        """Return a station's pointing as angles alone, or None if it has a mistake."""
        values, location = self._entries[name]
        pointing = values.get("pointing", {})
        if not is_valid(pointing):
            return None
        for extension in self._active.values():
            try:
                given = dict(pointing) if self._record.is_recording(extension) else None
                pointing = extension.resolve_pointing(name, pointing)
            except Exception as error:
                self._handle_failure(type(extension), error)
                return None
            if pointing is None:
                self._require_reported(extension, name)
                return None
            if given is not None and pointing != given:
                _check_angles(extension, name, pointing)
                self._record.pointings[self._variant, extension.name, name] = dict(pointing)
        for key in pointing:
            if key not in POINTING_SCHEMA["properties"]:
                raise PluginError(f"no extension replaced the pointing key '{key}' with angles")
        if "downtilt_deg" in pointing and "elevation_deg" in pointing:
            tilts = "downtilt_deg", "elevation_deg"
            self.log.check_exclusive(location.below("pointing"), pointing, *tilts)
            return None
        angles: Mapping[str, Any] = pointing
        return angles

    def _require_reported(self, extension: StationFileExtension, name: str) -> None:
        """Make sure that no station is lost without a message."""
        if not self.log.errors and not self.log.is_skipped(self._entries[name].location):
            message = f"the extension '{extension.name}' could not resolve this pointing"
            self.log.error(self._entries[name].location, message, "pointing")

    def _try_to_build(
        self, entry: Any, frequency_ghz: float | None, location: Location
    ) -> AntennaPattern | SidelobeError | None:
        try:
            pattern = self._resolver.build(entry, frequency_ghz)
        except SidelobeError as error:
            return error
        if pattern is not None and warnings_of(pattern):
            message = warning_text_of(pattern)
            self.log.warn(location, self._antenna_diagnostic(entry, message, warnings_of(pattern)))
        return pattern

    def _antenna_diagnostic(
        self, entry: Any, message: str, causes: Iterable[Diagnostic]
    ) -> Diagnostic:
        """Sum up the diagnostics of a pattern as one diagnostic about its entry in the file.

        Each suggestion replaces the whole entry, because the file may give the entry as a name.
        """
        causes = list(causes)
        suggestions = tuple(
            SuggestedChange(
                {(): to_plain_data(change.apply(self._resolver.complete_entry(entry)))},
                confirms=change.confirms,
            )
            for cause in causes
            for change in cause.suggestions
        )
        return Diagnostic(causes[0].code, message, (), suggestions)

    def _check_unused_antennas(self) -> None:
        """Build each named antenna that nothing uses, to find its mistakes and its input files."""
        # An extension that adds stations may complete an antenna, as a register's columns do.
        may_be_incomplete = self._entries.keys() != self.section("stations").keys()
        for name in self._resolver.named_antennas:
            if name in self._resolver.used_names:
                continue
            try:
                self._resolver.build(name)
            except SidelobeError as error:
                if not (may_be_incomplete or lacks_only_frequency(error)):
                    self._report_unused_antenna(name, error)

    def _report_unused_antenna(self, name: str, error: SidelobeError) -> None:
        location = Location(("antennas", name))
        diagnostic = self._antenna_diagnostic(name, on_one_line(error), error.diagnostics)
        # Stored files may hold such an antenna if it takes a frequency, and they must still load.
        if self._resolver.takes_frequency(name):
            self.log.warn(location, diagnostic)
        else:
            self.log.error(location, diagnostic)


def _check_angles(extension: StationFileExtension, name: str, pointing: Mapping[str, Any]) -> None:
    """Raise `PluginError` if a third party's extension has returned an impossible angle."""
    angles = {key: pointing[key] for key in pointing.keys() & POINTING_SCHEMA["properties"]}
    validator = Validator()
    validator.check(angles, POINTING_SCHEMA, ("stations", name, "pointing"))
    for mistake in validator.diagnostics:
        raise PluginError(f"the extension '{extension.name}' gave a wrong angle: {mistake}")


def _station_entry(values: Any, location: Location) -> StationEntry:
    return StationEntry({"antenna": INVALID} if values is INVALID else values, location)


def resolve_station_file(
    tree: Mapping[str, Any], log: DiagnosticLog, context: LoadContext
) -> StationFile:
    """Check and build everything in a parsed station file, and record each mistake in `log`."""
    file = StationFile(tree, log, context)
    file._resolve()
    if context.record.is_repeat:
        return file
    file._check_unused_antennas()
    sections = [key for extension in file._active.values() for key in extension.sections]
    has_content = file.stations or any(file.document.get(key) for key in ("antennas", *sections))
    if not log.errors and not has_content:
        message = "the file defines no stations; add a 'stations' section"
        log.error(Location(), message, code="missing-key")
    return file


def built_extensions(file: StationFile) -> dict[type[StationFileExtension], object]:
    """Return the class of every extension, with what it built. That is None if it was not used."""
    return {cls: file.extension(cls.name) for cls in file._classes}


def entry_resolver_of(file: StationFile) -> EntryResolver:
    """Return the file's resolver, for the registers, which check a large table column by column."""
    return file._resolver

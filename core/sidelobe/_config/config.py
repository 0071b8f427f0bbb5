"""`load`, which reads a station file, and `Config`, which holds the result."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Any, TypeAlias

from sidelobe._base.diagnostics import Diagnostic
from sidelobe._base.errors import ConfigError, ParameterError, quote_value, spelling_hint, warn
from sidelobe._base.input_files import InputFile, keeping_contents, recording_inputs
from sidelobe._base.output import printable
from sidelobe._base.text import looks_garbled, read_text
from sidelobe._config import yaml_tree
from sidelobe._config.antennas import LoadContext
from sidelobe._config.diagnostic_log import DiagnosticLog, Location, raise_errors, warnings_to_show
from sidelobe._config.extensions import StationFileExtension
from sidelobe._config.load_record import LoadRecord
from sidelobe._config.schema import FORMAT_VERSION
from sidelobe._config.station_file import StationFile, built_extensions, resolve_station_file
from sidelobe._contracts.parameters import to_plain_data
from sidelobe._contracts.station import Station
from sidelobe._pickles.restore import pickled_as
from sidelobe._registry.registry import DEFAULT_REGISTRY, Registry

ConfigSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
"""The path of a station file, or a dict of the same shape."""


class Config:
    """The content of a station file, checked and with its stations built.

    Do not create this class yourself: ``sidelobe.load`` returns it. It can be pickled, and the
    pickle opens without the station file or the vendor files.

    Examples
    --------
    >>> import sidelobe
    >>> config = sidelobe.load({"stations": {"mast": {"antenna": "isotropic"}}})
    >>> list(config.stations), config.warnings
    (['mast'], ())
    >>> config.stations["mast"].gain(120, -5)
    0.0
    """

    _file: Path | None
    _document: dict[str, Any]
    _stations: dict[str, Station]
    _extensions: dict[type[StationFileExtension], object]
    _inputs: tuple[InputFile, ...]
    _warnings: tuple[Diagnostic, ...]
    _reduce: Callable[[], tuple[Any, ...]]
    """Returns the form in which this object is pickled."""

    @property
    def stations(self) -> Mapping[str, Station[float]]:
        """The stations by name, including the rows of registers. The mapping is read-only."""
        return MappingProxyType(self._stations)

    @property
    def file(self) -> Path | None:
        """The absolute path of the station file, or None if a dict was loaded."""
        return self._file

    @property
    def inputs(self) -> tuple[InputFile, ...]:
        """An ``InputFile``, with the path and the hash, for each file that loading read."""
        return self._inputs

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """A ``Diagnostic`` for each warning. After twenty, one last record counts the rest."""
        return self._warnings

    def extension(self, name: str) -> Any:
        """Return the object that a station-file extension built from its sections and keys.

        Parameters
        ----------
        name : str
            The name of the extension. What the built-in extensions build is not public.

        Returns
        -------
        object
            What the extension's ``build`` returned, or None if the file uses none of its keys.

        Raises
        ------
        ParameterError
            If no extension of this name was installed when the file was loaded.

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
        by_name = {cls.name: built for cls, built in self._extensions.items()}
        if name not in by_name:
            hint = spelling_hint(str(name), by_name)
            message = f"unknown station-file extension {quote_value(name)}; {hint}"
            raise ParameterError(Diagnostic("unknown-name", message))
        return by_name[name]

    def to_dict(self) -> dict[str, Any]:
        """Return the content as plain data, which ``sidelobe.load`` accepts from any folder.

        Typed text is converted to numbers, and paths are absolute. Keys that start with ``x-``
        are kept.

        Returns
        -------
        dict
            A new dict with the sections of the file, which can be saved as JSON or YAML.

        Examples
        --------
        >>> import sidelobe
        >>> mast = {"antenna": "isotropic", "frequency_ghz": "3.5 GHz"}
        >>> sidelobe.load({"stations": {"mast": mast}}).to_dict()["stations"]
        {'mast': {'antenna': {'pattern': 'isotropic'}, 'frequency_ghz': 3.5}}
        """
        return {"version": FORMAT_VERSION, **to_plain_data(self._document)}

    def __reduce__(self) -> tuple[Any, ...]:
        return self._reduce()

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        # Only the pickles of releases 1.0.0 and 1.1.0 have a state.
        import pkgutil

        convert = pkgutil.resolve_name("sidelobe_plugins.studies.old_pickles:convert_config")
        vars(self).update(vars(convert(state)))

    def __repr__(self) -> str:
        return f"<Config of {len(self._stations)} stations from {self._file or 'a dict'}>"


def load(source: ConfigSource, *, registry: Registry | None = None) -> Config:
    """Read a station file, check it, and build its stations.

    Parameters
    ----------
    source : str, path or mapping
        The path of a YAML or JSON station file, or a dict of the same shape. Relative paths start
        from the file's folder, or for a dict from the current folder. A dict may hold patterns and
        stations as objects. Each is built again from its ``to_dict``, so a subclass of ``Station``
        becomes a plain station.
    registry : Registry, optional
        Where to find the patterns, models and extensions. The default has all that are installed.

    Returns
    -------
    Config
        The stations, and what the extensions built.

    Raises
    ------
    ConfigError
        If the file has mistakes. Its message has a line for each, and so has its ``diagnostics``.

    Warns
    -----
    ValidityWarning
        If a value is suspect, or is outside the range that a pattern's source states.

    Examples
    --------
    >>> from pathlib import Path
    >>> import sidelobe
    >>> _ = Path("stations.yaml").write_text('''
    ... stations:
    ...   mast:
    ...     antenna: {pattern: f699, max_gain_dbi: 40}
    ...     pointing: {azimuth_deg: 90}
    ... ''')
    >>> config = sidelobe.load("stations.yaml")
    >>> config.stations["mast"].gain(90)
    40.0
    """
    with recording_inputs() as inputs:
        if isinstance(source, Mapping):
            path, tree, log = None, source, DiagnosticLog()
        else:
            path = Path(source)
            tree, log = _parse_file(path)
        _refuse_newer_version(tree, log)
        context = LoadContext(registry or DEFAULT_REGISTRY, path.parent if path else Path.cwd())
        with keeping_contents(context.record.contents, is_repeat=False):
            file = resolve_station_file(tree, log, context)
    raise_errors(log)
    context.record.finish(file, built_extensions(file))
    config = _config_of(
        file, context.record, path.absolute() if path else None, inputs, warnings_to_show(log)
    )
    for warning in config.warnings:
        warn(printable(str(warning)), diagnostics=[warning])
    return config


def _config_of(
    file: StationFile,
    record: LoadRecord,
    path: Path | None,
    inputs: Iterable[InputFile],
    warnings: Iterable[Diagnostic],
) -> Config:
    config = Config()
    config._file = path
    config._document = file.document
    config._stations = dict(file.stations)
    config._extensions = built_extensions(file)
    config._inputs = tuple(inputs)
    config._warnings = tuple(warnings)
    folder = str(file.folder.absolute())
    config._reduce = partial(
        _reduce_loaded, file.document, path, folder, config._inputs, config._warnings, record
    )
    return config


def _reduce_loaded(
    document: Mapping[str, Any],
    path: Path | None,
    folder: str,
    inputs: Iterable[InputFile],
    warnings: Iterable[Diagnostic],
    record: LoadRecord,
) -> tuple[Any, ...]:
    """Return the form in which a loaded file is pickled, with the arguments of `restore_config`."""
    content, file = to_plain_data(document, json_ready=False), path and str(path)
    hashes = [tuple(each) for each in inputs]
    return pickled_as("config", content, file, folder, hashes, list(warnings), record.to_data())


def restore_config(
    document: Mapping[str, Any],
    path: str | None,
    folder: str,
    inputs: Iterable[tuple[str, str]],
    warnings: Iterable[Diagnostic],
    stored: Mapping[str, Any],
) -> Config:
    """Load a pickled document again, from its stored inputs, without issuing its warnings."""
    record, log = LoadRecord(**stored), DiagnosticLog()
    record.is_repeat = True
    context = LoadContext(record.registry(), Path(folder), record=record)
    with keeping_contents(record.contents, is_repeat=True):
        file = resolve_station_file(document, log, context)
    raise_errors(log)
    records = [InputFile(*each) for each in inputs]
    return _config_of(file, record, Path(path) if path else None, records, warnings)


def store_config_as(
    config: Config,
    kind: str,
    arguments: Iterable[object],
    document: dict[str, Any],
    built: Mapping[str, object],
) -> None:
    """Finish a `Config` that was converted from an old pickle, and say how it is pickled again.

    `document` replaces its content, and `built` replaces what the named extensions built.
    """
    config._document = document
    config._extensions = {cls: built.get(cls.name, old) for cls, old in config._extensions.items()}
    config._reduce = partial(pickled_as, kind, *arguments)


def describe_extensions(config: Config, station: str | None = None) -> Iterator[str]:
    """Yield the extensions' lines about one station, or else about the rest of the file."""
    for cls, built in config._extensions.items():
        if built is not None:
            yield from (
                cls.describe(built) if station is None else cls.describe_station(built, station)
            )


def _parse_file(path: Path) -> tuple[Mapping[str, Any], DiagnosticLog]:
    """Return the parsed file, and a log with the mistakes that did not stop the parser."""
    try:
        text = read_text(path, yaml_tree.MAX_BYTES)
        tree, mistakes = yaml_tree.parse(text)
    except yaml_tree.YamlError as error:
        raise _file_error("invalid-yaml", str(error), path, error.line) from None
    except ValueError as error:
        raise _file_error("unreadable-file", f"the file {error}", path, None) from None
    if not isinstance(tree, Mapping):
        message = f"expected sections such as 'stations:', not {quote_value(tree)}"
        raise _file_error("wrong-type", message, path, 1)
    log = DiagnosticLog(str(path), tree)
    if looks_garbled(text):
        log.warn(Location(), "some letters seem garbled by the encoding; save the file as UTF-8")
    for mistake in mistakes:
        log.error(Location(line=mistake.line or 0), mistake)
    return tree, log


def _file_error(code: str, message: str, path: Path, line: int | None) -> ConfigError:
    diagnostic = Diagnostic(code, message, file=str(path), line=line)
    return ConfigError(str(diagnostic), diagnostics=[diagnostic])


def _refuse_newer_version(tree: Mapping[str, Any], log: DiagnosticLog) -> None:
    """Stop early, because a newer file would give many misleading errors about unknown keys."""
    version = str(tree.get("version", "")).strip()
    if version.replace(".", "", 1).isdecimal() and float(version) > FORMAT_VERSION:
        message = f"{version} is newer than the format version {FORMAT_VERSION}; upgrade Sidelobe"
        log.error(Location(), message, "version", code="out-of-range")
        raise_errors(log)

"""The class through which a plugin adds sections and keys to the station file."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from sidelobe._base.errors import PluginError
from sidelobe._contracts.parameters import MODEL_REFERENCE, PATTERN_REFERENCE
from sidelobe._contracts.validation import USER_KEY_PREFIX

if TYPE_CHECKING:
    from sidelobe._config.station_file import StationFile
    from sidelobe._contracts.station import Station


class StationFileExtension:
    """Adds sections and keys to the station file, and builds an object from them.

    A subclass declares the JSON Schema of its keys, and overrides the methods that it needs. A
    plugin returns the subclass from the hook ``sidelobe_station_file_extensions``.

    Sidelobe makes one instance for each file that uses any of the declared keys. It first checks
    the whole file against the schemas, and then calls these methods in order:

    1. `add_stations`
    2. `resolve_pointing` and `check_station`, for each station
    3. `build`

    The methods run even if the file has mistakes, so that the user sees all mistakes at once. A
    wrong value is already reported, and has been replaced by `INVALID`. So test a value with
    `is_valid` before using it. Report further mistakes to ``self.file.log``.

    Attributes
    ----------
    name : str
        The name for `Config.extension`. A third party starts it with its own prefix.
    sections : mapping of str to JSON Schema
        The keys that this extension adds at the top level of the file.
    station_keys : mapping of str to JSON Schema
        The keys that it adds to each station.
    pointing_keys : mapping of str to JSON Schema
        The keys that it adds to a station's ``pointing``. `resolve_pointing` must turn them into
        angles.
    file : StationFile
        The file that is being loaded.
    """

    name: ClassVar[str] = ""
    sections: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    station_keys: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    pointing_keys: ClassVar[Mapping[str, Mapping[str, Any]]] = {}

    def __init__(self, file: "StationFile") -> None:
        self.file = file

    def add_stations(self) -> None:
        """Add the stations that this extension describes, with `StationFile.add_station`."""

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
        """

    def build(self) -> object:
        """Return the object that `Config.extension` gives. All stations are resolved by now."""
        return None

    @classmethod
    def describe_station(cls, built: Any, name: str) -> Iterable[str]:
        """Return lines for ``sidelobe validate`` to print under one station."""
        return ()

    @classmethod
    def describe(cls, built: Any) -> Iterable[str]:
        """Return lines for ``sidelobe validate`` to print after all the stations."""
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
                if not isinstance(key, str) or key in core_keys or key.startswith(USER_KEY_PREFIX):
                    raise PluginError(f"{cls.__name__}: {key!r} is reserved; rename the key")


def _check_schema(label: str, schema: object) -> None:
    """Refuse the parts of JSON Schema through which the loader cannot convert a user's text."""
    if isinstance(schema, Mapping):
        reference = schema.get("$ref")
        if isinstance(reference, str) and reference not in (PATTERN_REFERENCE, MODEL_REFERENCE):
            raise PluginError(f"{label} has a $ref; put the schema itself in its place")
        has_branches = any(isinstance(schema.get(key), list) for key in ("oneOf", "allOf"))
        if has_branches and not schema.keys() & {"type", "properties"}:
            raise PluginError(f"{label} has oneOf or allOf with no type; use anyOf")
        schema = list(schema.values())
    for part in schema if isinstance(schema, list | tuple) else ():
        _check_schema(label, part)

"""Record what loading a station file took from outside the document, so that it can be repeated.

A `Config` is pickled as its document and a `LoadRecord`. To open the pickle, Sidelobe loads the
document again, and answers every request for an input from the record and never from a file. So
the pickle holds none of the private objects that the built-in extensions make.

The built-in extensions run again. A third party's extension does not, because it may read files in
ways that Sidelobe cannot see. `_RepeatedExtension` stands in for it, and repeats what it did.
"""

from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

from sidelobe._base.errors import SidelobeError
from sidelobe._config.diagnostic_log import Location
from sidelobe._config.extensions import StationFileExtension
from sidelobe._contracts.parameters import comparable, freeze, to_plain_data
from sidelobe._pickles.restore import class_of, is_built_in, name_or_class
from sidelobe._registry.registry import DEFAULT_REGISTRY, Registry, extensions_in

if TYPE_CHECKING:
    from sidelobe._config.station_file import StationFile

VariantKey: TypeAlias = tuple[str | int, ...]
"""The extension that asked for a variant of the file, and the variant's number. () is the file."""


@dataclass
class LoadRecord:
    """The inputs of one station file and its variants. Pickles store these fields by name."""

    contents: dict[str, bytes] = field(default_factory=dict)
    """The bytes of each file that a built-in extension read, such as a register, by its path."""
    built: list[tuple[dict[str, Any], Any]] = field(default_factory=list)
    """Each entry whose pattern or model read a file, with that object or with its error."""
    cache: dict[Any, Any] = field(default_factory=dict)
    """The `StationFile.cache`. A pickle has the values whose `is_stored_input` is true."""
    added_stations: dict[tuple[VariantKey, str], list[Any]] = field(default_factory=dict)
    """The name, values and location of the stations that each third party's extension added."""
    pointings: dict[tuple[VariantKey, str, str], dict[str, Any]] = field(default_factory=dict)
    """Each pointing that such an extension changed, by the variant, extension and station."""
    classes: list[Any] = field(default_factory=list)
    """The patterns and models that are in use, as `name_or_class` gives them."""
    extensions: list[Any] = field(default_factory=list)
    """The extensions in order. Each is its name, or else a class to repeat and what it built."""

    def __post_init__(self) -> None:
        self.is_repeat = False
        self._names: set[str] = set()
        self._by_entry = {_key_of(entry): built for entry, built in self.built}

    def stored(self, entry: Mapping[str, Any]) -> Any:
        """Return the stored pattern or model of an entry, or None. A stored error is raised."""
        built = self._by_entry.get(_key_of(entry)) if self._by_entry else None
        if isinstance(built, SidelobeError):
            raise built.with_traceback(None)
        return built

    def keep(self, entry: Mapping[str, Any], built: Any) -> None:
        """Keep a pattern, a model or an error, unless the entry alone can build it again."""
        if self.is_repeat:
            return
        self._names.update(_names_in(entry))
        if isinstance(built, SidelobeError) or built._inputs:
            self.built.append((to_plain_data(entry), built))

    def drop_skipped(self, variant: VariantKey, kept: Container[str]) -> None:
        """Forget the added stations that were left out for their mistakes."""
        for (key, _), stations in self.added_stations.items():
            if key == variant and not self.is_repeat:
                stations[:] = [station for station in stations if station[0] in kept]

    def is_recording(self, extension: StationFileExtension) -> bool:
        """Return whether this extension's results must be kept, because it will not run again."""
        return not self.is_repeat and not is_built_in(type(extension))

    def finish(
        self, file: "StationFile", built: Mapping[type[StationFileExtension], object]
    ) -> None:
        """Note the registry and the extensions of a file that has been loaded."""
        used = {name for _, name in self.added_stations}
        self.extensions = [
            (cls, result) if cls.name in used else cls.name for cls, result in built.items()
        ]
        self._registry, self._document = file.registry, file.document

    def to_data(self) -> dict[str, Any]:
        """Return the fields as a pickle stores them."""
        data = {name: getattr(self, name) for name in self.__dataclass_fields__}
        data["cache"] = {
            key: value for key, value in self.cache.items() if hasattr(value, "is_stored_input")
        }
        if not self.is_repeat:
            # An antenna that nothing uses is never built, but its class must still check it.
            names = self._names.union(_texts_in(self._document))
            catalogues = self._registry.patterns(), self._registry.propagation_models()
            data["classes"] = [
                name_or_class(catalogue[name])
                for catalogue in catalogues
                for name in catalogue
                if name in names
            ]
        return data

    def registry(self) -> Registry:
        """Return a registry that has the stored classes. It is the default one if that has them."""
        classes = [class_of(reference) for reference in self.classes]
        catalogues = DEFAULT_REGISTRY.patterns(), DEFAULT_REGISTRY.propagation_models()
        available = {catalogue[name] for catalogue in catalogues for name in catalogue}
        if available.issuperset([*classes, class_of("free-space")]):
            return DEFAULT_REGISTRY
        registry = Registry(allow=["sidelobe"])
        for cls in classes:
            if not is_built_in(cls):
                registry.register(cls)
        return registry

    def extension_classes(self, registry: Registry) -> list[type[StationFileExtension]]:
        """Return the extensions to run for a file, with stand-ins if the load is a repeat."""
        installed = [claim.item for claim in extensions_in(registry).in_call_order()]
        if not self.is_repeat:
            return installed
        built_in = {cls.name: cls for cls in installed if is_built_in(cls)}
        classes = []
        for stored in self.extensions:
            if isinstance(stored, str):
                unused = type("Unused", (StationFileExtension,), {"name": stored})
                classes.append(built_in.pop(stored, unused))
            else:
                built_in.pop(stored[0].name, None)
                classes.append(_stand_in_for(stored[0], stored[1], self))
        return [*classes, *built_in.values()]


class _RepeatedExtension(StationFileExtension):
    """Repeats what an extension did when the file was first loaded."""

    record: ClassVar[LoadRecord]
    results: ClassVar[list[object]]
    """A list of the one object that was built. A function alone would become a method here."""

    def add_stations(self) -> None:
        key = self.file._variant, self.name
        for name, values, location in self.record.added_stations.get(key, ()):
            self.file.add_station(name, values, Location(*location), checked=True)

    def resolve_pointing(self, name: str, pointing: Mapping[str, Any]) -> Mapping[str, Any] | None:
        return self.record.pointings.get((self.file._variant, self.name, name), pointing)

    def build(self) -> object:
        return self.results[0]


def _stand_in_for(
    cls: type[StationFileExtension], built: object, record: LoadRecord
) -> type[StationFileExtension]:
    kept = "name", "sections", "station_keys", "pointing_keys", "describe", "describe_station"
    members = {name: getattr(cls, name) for name in kept} | {"record": record, "results": [built]}
    return type(cls.__name__, (_RepeatedExtension,), members)


def _key_of(entry: Mapping[str, Any]) -> Any:
    return comparable(freeze(to_plain_data(entry)))


def _names_in(entry: Mapping[str, Any]) -> Iterator[str]:
    """Yield the name of an entry's pattern or model, and of each pattern that is nested in it."""
    for key, value in entry.items():
        if isinstance(value, Mapping):
            yield from _names_in(value)
        elif key in ("pattern", "model"):
            yield value


def _texts_in(value: object) -> Iterator[str]:
    """Yield every text among the values of a document, at any depth."""
    if isinstance(value, str):
        yield value.strip()
    elif isinstance(value, Mapping | list | tuple):
        items: Iterable[object] = value.values() if isinstance(value, Mapping) else value
        for item in items:
            yield from _texts_in(item)

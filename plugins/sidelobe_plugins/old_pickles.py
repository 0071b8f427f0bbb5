"""Supply the private names that the pickles of releases 1.0.0 and 1.1.0 use.

Python asks this module for a `sidelobe._*` module only after it has failed to find that module.
An old name of a public class leads to today's class. An old private class becomes an `OldRecord`,
which only holds what was pickled. A converter then builds today's object from those records, so
today's private classes are free to change.

A few old names are not here, because their modules still exist: the errors in `_base.errors`,
`Config` in `_config.config`, `_Mapping` and `_List` in `_config.yaml_tree`, `Peak` in
`_engine.peak`, and the classes in `toolkit._lines` and `toolkit._piecewise`. If one of those
modules moves, add it to the tables below.
"""

import pkgutil
from collections.abc import Iterable, Mapping
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from sidelobe import restore_pickled

_HERE = __name__

# Each old name that stands for a class or a function of today, as "module:name".
_FORWARDED = {
    "_analysis.classes": {"ClassCheck": "sidelobe:ClassCheck"},
    "_analysis.compliance": {"CutCheck": "sidelobe:CutCheck", "MaskCheck": "sidelobe:MaskCheck"},
    "_analysis.measurement": {"Measurement": "sidelobe:Measurement"},
    "_analysis.verdicts": {"CutCheck": "sidelobe:CutCheck", "MaskCheck": "sidelobe:MaskCheck"},
    "_base.ledger": {"Input": "sidelobe.io:InputFile"},
    "_earth.profiles": {"Profiles": "sidelobe:Profiles"},
    "_earth.terrain": {"MissingTerrainError": "sidelobe:StudyError"},
    "_files.file_pattern": {"_blank": "sidelobe_plugins.pattern_files.pickles:OldFilePattern"},
    "_files.tabulated": {"Tabulated": "sidelobe_plugins.pattern_files.tabulated:Tabulated"},
    "_model.compiling": {"with_loops": "sidelobe._contracts.compiling:with_loops"},
    "_model.declared": {"_rebuild": f"{_HERE}:_convert_pattern_or_model"},
    "_model.fileformat": {
        name: f"sidelobe.formats:{name}"
        for name in ("Cut", "FileFormat", "Grid", "PatternData", "Samples", "TextFile")
    },
    "_model.mask": {"MaskRule": "sidelobe.toolkit:MaskRule"},
    "_model.paths": {"_rebuild": f"{_HERE}:_convert_paths"},
    "_model.propagation": {"Paths": f"{_HERE}:_OldPaths"},
    "_model.standing": {"Standing": "sidelobe.toolkit:Standing"},
    "_model.station": {"_rebuild": "sidelobe._contracts.station:restore_station"},
    "_model.textfile": {"TextFile": "sidelobe.formats:TextFile"},
    "_registry.loading": {"PluginInfo": "sidelobe:PluginInfo"},
}

# The old private classes, which become subclasses of `OldRecord`.
_RECORDS = {
    "_config.populations": "Distribution Population",
    "_config.scenario": "Scenario",
    "_config.sites": "Site",
    "_config.study": "Study",
    "_earth.areas": "Box Ring",
    "_earth.clock": "Clock",
    "_earth.elements": "ElementSet ElementSets",
    "_earth.geotiff": "GeoTiffFiles _Axis _Raster",
    "_earth.grids": "Hex Spots",
    "_earth.orbits": "Walker",
    "_earth.positions": "Place Point Position",
    "_earth.profiles": "Ground",
    "_earth.srtm": "SrtmFiles",
    "_earth.store": "TileStore",
    "_earth.terrain": "Terrain",
    "_earth.tiles": "Cell Reading Tile",
    "_scenario.constellation": "Constellation Ride",
    "_scenario.population": "Distribution Population PowerControl Uplink Users",
    "_scenario.propagation": "Propagation",
    "_scenario.radios": "Criterion Mask Receiver Transmitter",
    "_scenario.site": "Aim Footing Site",
    "_scenario.study": "Loaded Scenario SkippedRow Study",
    "_files.frames": "Frame",
    "_geometry.areas": "Box Ring",
    "_geometry.earth": "Position",
    "_geometry.peak": "Peak",
    "_model.carried": "Carried",
    "_model.draws": "Draws",
    "_model.paths": "Setting",
}

_MODULES = _FORWARDED.keys() | _RECORDS.keys()
_PACKAGES = {name.partition(".")[0] for name in _MODULES}


class OldRecord:
    """What a pickle holds of an instance of a private class that no longer exists.

    The entries of a pickled ``__dict__`` become attributes. The fields of a named tuple or of a
    dataclass with slots have no names in a pickle, and iterating gives them in order.
    """

    _values: tuple[Any, ...]

    def __new__(cls, *values: Any) -> Self:
        """Keep the values that a pickle passes for the fields of a named tuple."""
        record = super().__new__(cls)
        record._values = values
        return record

    def __setstate__(self, state: Any) -> None:
        if isinstance(state, dict):
            vars(self).update(state)
        else:
            self._values = tuple(state)

    def __iter__(self) -> Any:
        return iter(self._values)

    def become(self, replacement: object) -> None:
        """Turn this record into a copy of `replacement`, since pickle keeps the object it made."""
        vars(self).clear()
        vars(self).update(vars(replacement))
        self.__class__ = type(replacement)  # type: ignore[assignment]


class _OldModuleLoader(Loader):
    """Makes a module that looks up each old name when a pickle asks for it."""

    def exec_module(self, module: ModuleType) -> None:
        key = module.__name__.removeprefix("sidelobe.")

        def look_up(name: str) -> Any:
            if name in _FORWARDED.get(key, {}):
                return pkgutil.resolve_name(_FORWARDED[key][name])
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

        vars(module)["__getattr__"] = look_up
        for name in _RECORDS.get(key, "").split():
            setattr(module, name, type(name, (OldRecord,), {}))


def find_old_module(name: str) -> ModuleSpec | None:
    """Return the specification of a module of an old release, or None if no pickle names it."""
    key = name.removeprefix("sidelobe.")
    if key in _MODULES or key in _PACKAGES:
        return ModuleSpec(name, _OldModuleLoader(), is_package=key in _PACKAGES)
    return None


def _convert_pattern_or_model(
    cls: type,
    parameters: Mapping[str, Any],
    carried: Mapping[Path, Any] | None = None,
    inputs: Iterable[tuple[str, str]] = (),
) -> object:
    snapshots = {
        str(path): restore_pickled("file-snapshot", 1, str(old.path), old.inputs, old.contents)
        for path, old in (carried or {}).items()
    }
    return restore_pickled("pattern-or-model", 1, cls, parameters, snapshots, inputs)


def _convert_paths(fields: Mapping[str, Any]) -> object:
    columns = dict(fields)
    setting = columns.pop("_setting")
    draws = setting.draws and {k: v for k, v in vars(setting.draws).items() if k != "_values"}
    terrain = None
    if hasattr(setting.ground, "store"):
        convert = pkgutil.resolve_name("sidelobe_plugins.studies.terrain.pickles:convert_terrain")
        terrain = convert(setting.ground)
    return restore_pickled("paths", 1, columns, terrain, setting.survey, draws)


class _OldPaths(OldRecord):
    """The `Paths` of release 1.0.0, which were pickled as their columns."""

    def __setstate__(self, state: Any) -> None:
        from sidelobe import Paths

        self.become(Paths(**state))

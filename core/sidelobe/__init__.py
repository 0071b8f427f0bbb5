"""Reference antenna radiation patterns, and the interference studies that use them.

Sidelobe gives the gain of an antenna in any direction. The antenna can be a reference pattern from
the ITU-R, ETSI or the FCC, a textbook antenna, or a vendor's pattern file. Angles are in degrees
and gains are in dBi. The name of a parameter ends in its unit, as in ``frequency_ghz``.

Start with these functions and classes. Each has an example in its own ``help()``.

- ``patterns`` lists the patterns, and ``create`` builds one from its name and parameters.
- ``read`` builds a pattern from a vendor's file, and ``write`` saves a pattern as such a file.
- ``Station`` points a pattern in a direction, and ``load`` reads stations from a YAML file.
- ``plot`` draws a pattern, ``measure`` finds its beamwidths, and ``check`` compares it with a mask.
- ``run_study`` runs an interference study. ``find_distance`` and ``map_zone`` find where it passes.
- ``stack``, ``compiled`` and ``to_function`` make patterns fast inside your own simulator.
- ``AntennaPattern`` and ``register`` add a pattern of your own.

In a terminal, ``sidelobe list`` shows the patterns, and ``sidelobe describe f699`` explains one.

The public modules are ``antennas`` (a typed class for each pattern), ``formulas``, ``geometry`` and
``sionna``. The authors of plugins also use ``toolkit``, ``testing``, ``formats``, ``stationfile``,
``cli``, ``io`` and ``plugin``. Only these modules and the names in ``__all__`` are public. Each is
imported at first use, so importing the package is quick.

Examples
--------
Build a 40 dBi dish with the pattern of Recommendation ITU-R F.699. Then get its gain on boresight,
and at 10° in azimuth:

>>> import sidelobe
>>> dish = sidelobe.create("f699", max_gain_dbi=40)
>>> dish.gain([0, 10]).round(2).tolist()
[40.0, 10.85]

Point the dish to the east. The azimuths are now bearings from true north:

>>> station = sidelobe.Station(dish, azimuth_deg=90)
>>> station.gain([90, 100]).round(2).tolist()
[40.0, 10.85]
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sidelobe import antennas as antennas
    from sidelobe import formulas
    from sidelobe._base.diagnostics import Diagnostic, SuggestedChange
    from sidelobe._base.errors import (
        AngleError,
        ConfigError,
        MissingExtraError,
        ParameterError,
        PatternFileError,
        PluginError,
        PluginWarning,
        SidelobeError,
        StudyError,
        ValidityWarning,
    )
    from sidelobe._config.config import Config, load
    from sidelobe._config.schema import config_schema
    from sidelobe._contracts.compiling import compiled
    from sidelobe._contracts.parameters import parameter
    from sidelobe._contracts.pattern import AntennaPattern, AxisymmetricPattern
    from sidelobe._contracts.station import Station
    from sidelobe._engine.blocks import set_threads
    from sidelobe._engine.inputs import Array
    from sidelobe._pickles.restore import restore_pickled
    from sidelobe._propagation.model import LossValidity, PathModel, PropagationModel
    from sidelobe._propagation.paths import Paths
    from sidelobe._propagation.profiles import Profiles
    from sidelobe._registry.hookspecs import hookimpl
    from sidelobe._registry.plugins import PluginInfo
    from sidelobe._registry.registry import Registry, create, patterns, plugins, register
    from sidelobe_plugins.analysis.compliance.classes import ClassCheck, check_classes
    from sidelobe_plugins.analysis.compliance.mask_check import check
    from sidelobe_plugins.analysis.compliance.results import CutCheck, MaskCheck
    from sidelobe_plugins.analysis.envelopes import derive_envelope
    from sidelobe_plugins.analysis.measurement import Measurement, measure
    from sidelobe_plugins.analysis.plots import plot
    from sidelobe_plugins.embedding.functions import to_function
    from sidelobe_plugins.embedding.stack import Stack, stack
    from sidelobe_plugins.pattern_files.file_pattern import read
    from sidelobe_plugins.pattern_files.library import list_antennas
    from sidelobe_plugins.pattern_files.writing import write
    from sidelobe_plugins.studies.path import PathBudget, explain_path
    from sidelobe_plugins.studies.run import run_study
    from sidelobe_plugins.studies.zones.distance import find_distance
    from sidelobe_plugins.studies.zones.zone import map_zone

__version__ = "1.2.0"

__all__ = [
    "AngleError",
    "AntennaPattern",
    "Array",
    "AxisymmetricPattern",
    "ClassCheck",
    "Config",
    "ConfigError",
    "CutCheck",
    "Diagnostic",
    "LossValidity",
    "MaskCheck",
    "Measurement",
    "MissingExtraError",
    "ParameterError",
    "PathBudget",
    "PathModel",
    "Paths",
    "PatternFileError",
    "PluginError",
    "PluginInfo",
    "PluginWarning",
    "Profiles",
    "PropagationModel",
    "Registry",
    "SidelobeError",
    "Stack",
    "Station",
    "StudyError",
    "SuggestedChange",
    "ValidityWarning",
    "check",
    "check_classes",
    "compiled",
    "config_schema",
    "create",
    "derive_envelope",
    "explain_path",
    "find_distance",
    "formulas",
    "hookimpl",
    "list_antennas",
    "load",
    "map_zone",
    "measure",
    "parameter",
    "patterns",
    "plot",
    "plugins",
    "read",
    "register",
    "restore_pickled",
    "run_study",
    "set_threads",
    "stack",
    "to_function",
    "write",
]  # fmt: skip

_MODULES = (
    "antennas", "cli", "formats", "formulas", "geometry", "io", "plugin", "sionna", "stationfile",
    "testing", "toolkit",
)  # fmt: skip
# The module that defines each public name. The applications' names are only re-exported here.
_HOMES = {
    "sidelobe._base.diagnostics": "Diagnostic SuggestedChange",
    "sidelobe._base.errors": (
        "AngleError ConfigError MissingExtraError ParameterError PatternFileError PluginError "
        "PluginWarning SidelobeError StudyError ValidityWarning"
    ),
    "sidelobe._config.config": "Config load",
    "sidelobe._config.schema": "config_schema",
    "sidelobe._contracts.compiling": "compiled",
    "sidelobe._contracts.parameters": "parameter",
    "sidelobe._contracts.pattern": "AntennaPattern AxisymmetricPattern",
    "sidelobe._contracts.station": "Station",
    "sidelobe._engine.blocks": "set_threads",
    "sidelobe._engine.inputs": "Array",
    "sidelobe._pickles.restore": "restore_pickled",
    "sidelobe._propagation.model": "LossValidity PathModel PropagationModel",
    "sidelobe._propagation.paths": "Paths",
    "sidelobe._propagation.profiles": "Profiles",
    "sidelobe._registry.hookspecs": "hookimpl",
    "sidelobe._registry.plugins": "PluginInfo",
    "sidelobe._registry.registry": "Registry create patterns plugins register",
    "sidelobe_plugins.analysis.compliance.classes": "ClassCheck check_classes",
    "sidelobe_plugins.analysis.compliance.mask_check": "check",
    "sidelobe_plugins.analysis.compliance.results": "CutCheck MaskCheck",
    "sidelobe_plugins.analysis.envelopes": "derive_envelope",
    "sidelobe_plugins.analysis.measurement": "Measurement measure",
    "sidelobe_plugins.analysis.plots": "plot",
    # These two are not public. They do the arithmetic of two methods of `Station`.
    "sidelobe_plugins.embedding.polarization": "_field_enu _mounting_of_rotation",
    "sidelobe_plugins.embedding.stack": "Stack stack",
    "sidelobe_plugins.embedding.functions": "to_function",
    "sidelobe_plugins.pattern_files.file_pattern": "read",
    "sidelobe_plugins.pattern_files.library": "list_antennas",
    "sidelobe_plugins.pattern_files.writing": "write",
    "sidelobe_plugins.studies.path": "PathBudget explain_path",
    "sidelobe_plugins.studies.run": "run_study",
    "sidelobe_plugins.studies.zones.distance": "find_distance",
    "sidelobe_plugins.studies.zones.zone": "map_zone",
}


def _publish_classes(module_name: str) -> None:
    """Give their public names to the classes of one public module, and to those loaded so far."""
    from sidelobe._pickles.public_names import publish_classes

    for home, names in _HOMES.items():
        if home in sys.modules:
            publish_classes(__name__, vars(sys.modules[home]), names.split())
    module = sys.modules[module_name]
    publish_classes(module_name, vars(module), module.__all__)


class _OldModuleFinder:
    """Finds the private modules that are gone, but that the pickles of old releases name."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> Any:
        if not name.startswith("sidelobe._"):
            return None
        return importlib.import_module("sidelobe_plugins.old_pickles").find_old_module(name)


# The finder comes last, so Python asks it only for a module that does not exist.
sys.meta_path.append(_OldModuleFinder)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in _MODULES:
            return importlib.import_module(f"sidelobe.{name}")
        for home, names in _HOMES.items():
            if name in names.split():
                globals()[name] = getattr(importlib.import_module(home), name)
                _publish_classes(__name__)
                return globals()[name]
        raise AttributeError(f"module 'sidelobe' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

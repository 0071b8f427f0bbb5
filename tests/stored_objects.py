"""One object of every public kind, and the results by which a copy of it is recognised.

`fixtures/v1/pickles/make.py` runs this module on each release, so it uses public names only.
"""

import builtins
import dataclasses
import shutil
import tempfile
import zipfile
from collections.abc import Mapping
from functools import partial
from importlib.metadata import entry_points
from pathlib import Path

import numpy as np

import sidelobe
import stored_plugins
from sidelobe import formats

FIXTURES = Path(__file__).parent / "fixtures"
SINCE_1_1_0 = sidelobe.__version__ != "1.0.0"
SINCE_1_2_0 = sidelobe.__version__ not in ("1.0.0", "1.1.0")

# Directions in the principal planes, and between them.
ON_CUTS = [0, 0.7, 4, 25, -50, 100, 0, 0, 0], [0, 0, 0, 0, 0, 0, -10, 3, 35]
OFF_CUTS = [0.4, 12, -70, 160], [0.3, -7, 40, -25]


def copy_inputs(folder):
    """Fill an existing folder with the files that the objects are read from."""
    shutil.copytree(FIXTURES / "vendor", folder / "vendor")
    shutil.copytree(FIXTURES / "v1", folder / "v1", ignore=shutil.ignore_patterns("pickles"))
    (folder / "gains.txt").write_text("0 20\n10 12\n60 -5\n180 -18\n")
    (folder / "horn.txt").write_text("ACME\n0 9\n60 6\n180 -10\n300 6\n")
    (folder / "two-stations.csv").write_text("name,pointing.azimuth_deg\nnorth,0\neast,90\n")
    with zipfile.ZipFile(folder / "panel.zip", "w") as archive:
        archive.writestr(zipfile.ZipInfo("panel.msi"), (folder / "vendor/panel.msi").read_bytes())


def builders(folder):
    """A function that builds each kind of object from the inputs in the folder, by name."""
    found = {}
    for group in (_patterns, _file_patterns, _records, _configs):
        found |= group(folder)
    return found | (_added_in_1_2_0(folder) if SINCE_1_2_0 else {})


def _added_in_1_2_0(folder):
    def mixed_stack():
        panel = sidelobe.read(folder / "vendor/panel.msi")
        return sidelobe.stack([_dish(), sidelobe.Station(_array(), azimuth_deg=20), panel])

    def diagnostics():
        wrong = {"stations": {"a": {"antenna": "f69"}, "b": {"antena": "dipole"}}}
        return list(_raised(sidelobe.load, wrong).diagnostics)

    return {
        "stack": mixed_stack,
        "stack-compiled": lambda: sidelobe.compiled(mixed_stack()),
        "diagnostics": diagnostics,
        "loss-validity": lambda: [sidelobe.LossValidity.of(each) for each in _models()["p452"]],
        "config-limits": partial(sidelobe.load, folder / "v1/1.2.0/limits.yaml"),
        "config-telescope": partial(sidelobe.load, folder / "v1/1.2.0/telescope.yaml"),
    }


def _dish():
    return sidelobe.create("f1245", diameter_wavelengths=60)


def _array():
    return sidelobe.create("m2101", rows=4, columns=4)


def _nested(element):
    return sidelobe.create("dolph-chebyshev", elements=6, sidelobe_ratio_db=25, element=element)


def _examples(name):
    return [sidelobe.create(name, **example) for example in sidelobe.patterns()[name].examples]


def _models():
    models = {}
    for plugin in sidelobe.plugins():
        if plugin.distribution == "sidelobe" and plugin.propagation_models:
            module = entry_points(group="sidelobe")[plugin.name].load()
            for cls in module.sidelobe_propagation_models():
                examples = getattr(cls, "examples", None) or [{}]
                models[cls.name] = [cls(**example) for example in examples]
    return models


def _registry():
    registry = sidelobe.Registry()
    for name in ("Cosine", "Measured", "Shadowed", "AcmeFormat"):
        registry.register(getattr(stored_plugins, name))
    return registry


def _patterns(folder):
    plugins = [each for each in sidelobe.plugins() if each.distribution == "sidelobe"]
    names = sorted({name for each in plugins for name in each.patterns} - {"file", "tabulated"})
    panel = partial(sidelobe.read, folder / "vendor/panel.msi")
    station = partial(sidelobe.Station, azimuth_deg=20, downtilt_deg=4, roll_deg=10)
    sectors = partial(sidelobe.Station, azimuth_deg=[[0], [120], [240]], downtilt_deg=6)
    found = {
        "patterns": lambda: {name: _examples(name) for name in names},
        "pattern-nested": lambda: _nested(sidelobe.create("dipole")),
        "pattern-nested-file": lambda: _nested(panel(method="sum")),
        "pattern-derived-envelope": lambda: sidelobe.derive_envelope([_dish()], margin_db=1),
        "pattern-tabulated-cuts": lambda: _examples("tabulated")[0],
        "pattern-tabulated-grid": lambda: _examples("tabulated")[1],
        "propagation-models": _models,
        "station": lambda: station(_dish()),
        "station-array-angles": lambda: sectors(_array()),
        "station-file": lambda: sidelobe.Station(panel(), azimuth_deg=20),
        "third-party-pattern": lambda: stored_plugins.Cosine(max_gain_dbi=12),
        "third-party-path": lambda: stored_plugins.Measured(path=folder / "gains.txt"),
        "third-party-model": lambda: stored_plugins.Shadowed(shadowing_db=4),
        "third-party-format": lambda: sidelobe.read(folder / "horn.txt", registry=_registry()),
    }
    if SINCE_1_1_0:
        found |= {
            "compiled-pattern": lambda: sidelobe.compiled(_dish()),
            "compiled-file": lambda: sidelobe.compiled(panel()),
            "compiled-station": lambda: sidelobe.compiled(station(_dish())),
            "third-party-toolkit": lambda: stored_plugins.AcmeDish(
                max_gain_dbi=42, path=folder / "gains.txt"
            ),
        }
    return found


def _file_patterns(folder):
    def read(name, **options):
        return partial(sidelobe.read, folder / name, **options)

    found = {
        "file-two-cuts-blend": read("vendor/panel.msi"),
        "file-two-cuts-sum": read("vendor/panel.msi", method="sum"),
        "file-two-cuts-new-gain": read("vendor/panel.msi", max_gain_dbi=17),
        "file-two-cuts-dish": read("v1/export.adf"),
        "file-grid": read("vendor/panel.csv"),
        "file-single-cut-flat": read("vendor/panel.msi", single_cut="flat"),
        "file-single-cut-symmetric": read("vendor/panel.msi", single_cut="symmetric"),
        "file-cross-polar": read("vendor/dish.adf", frequency_ghz=19.7),
    }
    if SINCE_1_1_0:
        found |= {
            "file-solver": read("v1/1.1.0/export.ffd"),
            "file-solver-turned": read("v1/1.1.0/export.uan", boresight="z", roll_deg=30),
            "file-zip": read("panel.zip"),
        }
    return found


def _paths():
    """Three paths to one receiver, from the north."""
    return sidelobe.Paths(
        distance_m=np.array([11_120.0, 22_240.0, 55_600.0]),
        frequency_ghz=np.full(3, 7.5),
        transmitter_latitude_deg=np.array([45.1, 45.2, 45.5]),
        transmitter_longitude_deg=np.full(3, 5.0),
        transmitter_height_m=np.full(3, 30.0),
        transmitter_elevation_deg=np.array([-0.15, -0.15, -0.27]),
        receiver_latitude_deg=np.full(3, 45.0),
        receiver_longitude_deg=np.full(3, 5.0),
        receiver_height_m=np.full(3, 10.0),
        receiver_elevation_deg=np.array([0.05, -0.05, -0.23]),
    )


def _exceptions():
    classes = {name: getattr(sidelobe, name) for name in sidelobe.__all__}
    return {
        name: cls("first line\nsecond line")
        for name, cls in classes.items()
        if name.endswith(("Error", "Warning"))
    }


def _raised(function, *arguments):
    try:
        function(*arguments)
    except sidelobe.SidelobeError as error:
        return error
    raise AssertionError(f"{function} raised no error")


def _pattern_data():
    cut = formats.Cut(np.array([0.0, 90, 180]), np.array([10.0, 0, -10]), 3)
    grid = formats.Grid(np.array([0.0, 180]), np.array([-90.0, 90]), np.eye(2))
    found = [
        formats.PatternData(values="dbi", name="cuts", azimuth=cut, elevation=cut),
        formats.PatternData(values="relative", max_gain_dbi=3, grid=grid),
    ]
    if SINCE_1_1_0:
        samples = formats.Samples(cut.angles_deg, np.zeros(3), {"total": cut.values})
        found.append(formats.PatternData(values="dbi", samples=samples))
    return found


def _records(folder):
    def check():
        # A check holds its curves, and level ones compress well.
        mask = sidelobe.create("envelope", co_polar=[[0, 10], [10, 10], [10, -1], [180, -1]])
        return sidelobe.check(sidelobe.create("isotropic"), mask, cut="azimuth")

    found = {
        "measurement": lambda: sidelobe.measure(_nested(sidelobe.create("dipole"))),
        "mask-check": check,
        "cut-check": lambda: check().cuts[0],
        "paths": _paths,
        "plugin-info": lambda: [each for each in sidelobe.plugins() if each.name == "f699"],
        "exceptions": _exceptions,
        "exceptions-raised": lambda: [
            _raised(sidelobe.create, "f699"),
            _raised(_dish().gain, 0, 120),
            _raised(sidelobe.load, {"stations": {"a": {"antenna": "f69"}, "b": {"antena": 1}}}),
            _raised(sidelobe.read, folder / "missing.msi"),
        ],
        "formats-data": _pattern_data,
        "formats-text-file": lambda: formats.TextFile(folder / "horn.txt"),
        "formats-file-format": lambda: [formats.FileFormat(), stored_plugins.AcmeFormat()],
        "parameters": lambda: [each.parameters for each in (_dish(), *_examples("envelope"))],
        "schema": lambda: _dish().schema(),
        "study-summary": lambda: sidelobe.run_study(_small_study()),
    }
    if not SINCE_1_1_0:
        return found
    from sidelobe import toolkit

    ground = folder / "v1/1.1.0/ground.yaml"
    return found | {
        "class-checks": lambda: sidelobe.check_classes(_dish(), 23)[:4],
        "path-budget": lambda: sidelobe.explain_path(_small_study(), "mast", "dish"),
        "path-budget-terrain": lambda: sidelobe.explain_path(ground, "A", "dish"),
        "profiles": lambda: next(_paths().profiles()),
        "distance": lambda: sidelobe.find_distance(_small_study(), "mast", max_km=60, step_km=20),
        "zone": lambda: sidelobe.map_zone(_small_study(), "mast", radius_km=20, points=5),
        "toolkit-standing": lambda: toolkit.Standing("text", "a sheet", "radar", [(6, 38)]),
        "toolkit-mask-rule": lambda: toolkit.MaskRule(from_deg=5, plane="azimuth"),
        "toolkit-piecewise": lambda: toolkit.Piecewise(
            toolkit.below(1, toolkit.parabola(40, 3)),
            toolkit.up_to(5, toolkit.straight((1, 30), (5, 12))),
            *toolkit.down_to(-10, 29, 25),
        ),
        "toolkit-polyline": lambda: toolkit.polyline([(5, 20), (20, 8), (70, -5), (70, -10)]),
    }


def _small_study(antenna="isotropic", propagation="free-space"):
    mast = {
        "position": {"latitude_deg": 45.1, "longitude_deg": 5, "height_m": 30},
        "frequency_ghz": 1.8,
        "antenna": antenna,
        "pointing": {"azimuth_deg": 170},
        "transmitter": {"power_dbw": 0, "bandwidth_mhz": 20},
    }
    dish = {
        "position": {"latitude_deg": 45, "longitude_deg": 5, "height_m": 30},
        "frequency_ghz": 1.8,
        "antenna": {"pattern": "f1245", "diameter_m": 3},
        "pointing": {"azimuth_deg": 40},
        "receiver": {"bandwidth_mhz": 20, "noise_figure_db": 4, "max_i_over_n_db": -10},
    }
    return {"stations": {"mast": mast, "dish": dish}, "study": {"propagation": propagation}}


def _population_study():
    study = _small_study()
    study["study"] |= {"trials": 50, "seed": 1}
    common = {
        "count": 4,
        "sectors": 3,
        "height_m": {"uniform": [15, 25]},
        "frequency_ghz": 1.8,
        "antenna": {"pattern": "m2101", "rows": 4, "columns": 4},
        "pointing": {"downtilt_deg": 10},
        "steering": {
            "steer_azimuth_deg": {"normal": {"mean": 0, "std": 30, "min": -60, "max": 60}}
        },
        "transmitter": {"power_dbw": 13, "bandwidth_mhz": 20, "activity": 0.5},
    }
    ring = {"center": "dish", "inner_radius_km": 5, "outer_radius_km": 10}
    box = {"south_deg": 45.02, "north_deg": 45.08, "west_deg": 5.05, "east_deg": 5.1}
    study["populations"] = {"ring": common | {"ring": ring}, "box": common | {"box": box}}
    return study


def _configs(folder):
    def load(name):
        return partial(sidelobe.load, folder / name)

    def load_and_run(name):
        # A run reads the terrain tiles, which a pickle then carries.
        config = sidelobe.load(folder / name)
        sidelobe.run_study(config)
        return config

    def load_sweep():
        study = _small_study()
        study["study"]["sweep"] = {"field": "stations.dish.pointing.azimuth_deg", "values": [5, 90]}
        return sidelobe.load(study)

    def load_third_party(antenna):
        study = _small_study(antenna, {"model": "acme-shadowed", "shadowing_db": 4})
        return sidelobe.load(study, registry=_registry())

    panel = {"pattern": "file", "path": str(folder / "vendor/panel.msi"), "single_cut": "flat"}
    measured = {"pattern": "acme-measured", "path": str(folder / "gains.txt")}
    table = {"path": str(folder / "two-stations.csv"), "defaults": {"antenna": "dipole"}}
    found = {
        "config-plain-file": load("v1/manual/configs/site.yaml"),
        "config-dict": lambda: sidelobe.load(_small_study()),
        "config-vendor-file": lambda: sidelobe.load(_small_study(panel)),
        "config-table": lambda: sidelobe.load({"tables": {"rows": table}}),
        "config-register-csv": load("v1/manual/configs/fixed-links-into-satellite.yaml"),
        "config-populations": lambda: sidelobe.load(_population_study()),
        "config-sweep": load_sweep,
        "config-sweep-register-vendor-file": load("v1/stations.yaml"),
        "config-third-party": lambda: load_third_party(
            {"pattern": "acme-cosine", "max_gain_dbi": 9}
        ),
        "config-third-party-path": lambda: load_third_party(measured),
    }
    if SINCE_1_1_0:
        book = {"path": str(folder / "v1/1.1.0/register.xlsx"), "sheet": "Links"}
        found |= {
            "config-register-workbook": lambda: sidelobe.load({"tables": {"book": book}}),
            "config-terrain": load("v1/1.1.0/ground.yaml"),
            "config-terrain-after-run": partial(load_and_run, "v1/1.1.0/ground.yaml"),
            "config-element-sets": load("v1/1.1.0/element-sets.yaml"),
            "config-walker-users": load("v1/1.1.0/sky.yaml"),
        }
    return found


def uses(value):
    """What a user can ask of an object, as functions that return plain data, by name."""
    asked = {"class": lambda: _public_class(value)}
    if isinstance(value, sidelobe.Config):
        asked |= {
            "station_names": lambda: list(value.stations),
            "stations": lambda: {name: _beam(each) for name, each in value.stations.items()},
            "to_dict": lambda: plain(value.to_dict()),
        }
        if "study" in value.to_dict():
            asked["run_study"] = lambda: _main_figures(value)
    elif isinstance(value, sidelobe.AntennaPattern | sidelobe.Station):
        asked |= {
            "on_cuts_dbi": lambda: plain(value.gain(*ON_CUTS)),
            "off_cuts_dbi": lambda: plain(value.gain(*OFF_CUTS)),
            "peak_gain_dbi": lambda: plain(value.peak_gain_dbi),
            "to_dict": lambda: plain(value.to_dict()),
        }
        if value.has_cross_polar:
            asked["cross_polar_dbi"] = lambda: plain(value.cross_polar_gain(*ON_CUTS))
    elif SINCE_1_2_0 and isinstance(value, sidelobe.Stack):
        asked["on_cuts_dbi"] = lambda: plain(value.gain(*ON_CUTS))
        asked["off_cuts_dbi"] = lambda: plain(value.gain(*OFF_CUTS))
    elif isinstance(value, sidelobe.PropagationModel):
        asked |= {"to_dict": lambda: plain(value.to_dict()), "loss_db": lambda: _loss_db(value)}
    elif isinstance(value, Exception):
        asked |= {"message": lambda: str(value), "args": lambda: plain(value.args)}
    elif isinstance(value, formats.TextFile):
        asked |= {"path": lambda: plain(value.path), "lines": lambda: plain(list(value.lines()))}
    elif isinstance(value, formats.FileFormat):
        asked["name"] = lambda: value.name
    elif _public_class(value) == "Piecewise":
        asked["values"] = lambda: plain(value(np.array([0.5, 3, 10, 70, 120])))
    elif dataclasses.is_dataclass(value):
        names = [each.name for each in dataclasses.fields(value) if each.name[0] != "_"]
        names += [name for name in ("passed", "verdict", "worst_margin_db") if hasattr(value, name)]
        asked |= {name: partial(_member, value, name) for name in names}
        if hasattr(value, "save_plot"):
            asked["save_plot"] = lambda: _saves_plot(value)
    else:
        return {"content": lambda: plain(value)}
    return asked


def plain(value):
    """A value as JSON can hold it."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Path):
        return value.as_posix()
    if value is None or isinstance(value, str | int | float):
        return value
    asked = uses(value)
    if "content" in asked:
        raise TypeError(f"no results are defined for {type(value)}")
    return {name: use() for name, use in asked.items()}


def _member(value, name):
    return plain(getattr(value, name))


def _public_class(value):
    """The name of the nearest class that a user can import."""
    modules = [stored_plugins, sidelobe, formats, builtins]
    if SINCE_1_1_0:
        from sidelobe import toolkit

        modules.append(toolkit)
    if isinstance(value, sidelobe.AntennaPattern | sidelobe.PropagationModel):
        return value.name
    return next(
        cls.__name__
        for cls in type(value).__mro__
        if any(getattr(module, cls.__name__, None) is cls for module in modules)
    )


def _beam(station):
    gains_dbi = station.gain(station.azimuth_deg + np.array([0, 5, -50]), -station.downtilt_deg)
    return plain({"gains_dbi": gains_dbi, "to_dict": station.to_dict()})


def _loss_db(model):
    return plain(model.loss_db(_paths(), np.random.default_rng(0)))


def _main_figures(config):
    def of_victims(victims):
        return {
            name: {key: victim["i_over_n_db"][key] for key in ("mean", "p50", "max")}
            | {"noise_dbw": victim["noise_dbw"], "passed": victim["passed"]}
            for name, victim in victims.items()
        }

    # With a folder, the report and the tables are made too.
    with tempfile.TemporaryDirectory() as folder:
        summary = sidelobe.run_study(config, folder, workers=1)
    cases = (summary.get("sweep") or {}).get("cases", [])
    return {
        "trials": summary["trials"],
        "victims": of_victims(summary["victims"]),
        "sweep": [of_victims(case["victims"]) for case in cases],
    }


def _saves_plot(value):
    with tempfile.TemporaryDirectory() as folder:
        value.save_plot(Path(folder, "plot.svg"))
        return Path(folder, "plot.svg").exists()

"""Pickles of every release open and give the same results, without the files they were read from.

`fixtures/v1/pickles/make.py` stores a release's pickles, and `stored_objects` builds the objects.
The folder `1.1.0-more` has two further studies that release 1.1.0 pickled: one on a GeoTIFF file of
random heights, and one with three tables, of which one has users and one does not interfere.
"""

import contextlib
import copy
import doctest
import importlib
import inspect
import json
import lzma
import pickle
import pickletools
import shutil
import subprocess
import sys
import typing
import warnings
from pathlib import Path

import pytest

import sidelobe
import stored_objects
import stored_plugins
from sidelobe.stationfile import Location, StationFileExtension

PICKLES = stored_objects.FIXTURES / "v1" / "pickles"
RESULTS = {
    path.parent.name: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(PICKLES.glob("*/results.json"))
}

# Release 1.2.0 corrected these results, as the page of changes says. A pickle must then give
# what the same object gives today when it is built from its files.
CORRECTED_OBJECTS = {
    *("compiled-file", "file-zip", "station-file", "pattern-tabulated-cuts"),
    *("file-two-cuts-blend", "file-two-cuts-dish", "file-two-cuts-new-gain"),
    *("config-sweep-register-vendor-file", "config-terrain", "config-terrain-after-run"),
}
CORRECTED_USES = {"on_cuts_dbi", "off_cuts_dbi", "run_study"}
# This study has no builder. Its random draws have changed, so it agrees only to its sampling error.
TOLERANCE_DB = {"config-three-tables-users": 0.3}

# These hold read-only mappings, which no release could pickle.
NOT_PICKLABLE = {"parameters", "path-budget", "path-budget-terrain"}

pytestmark = pytest.mark.filterwarnings("ignore::sidelobe.ValidityWarning")


def marks_of(name):
    """The objects that run a study of some size, or that compile, are slow."""
    is_slow = name.startswith(("config-terrain", "config-walker", "config-telescope", "stack-comp"))
    return [pytest.mark.exhaustive] if is_slow else []


def differences(actual, expected, where="", tolerance=1e-6):
    """Each place where plain data differ. A later release may add keys."""
    if isinstance(expected, dict) and isinstance(actual, dict):
        for key, item in expected.items():
            if key in actual:
                yield from differences(actual[key], item, f"{where}/{key}", tolerance)
            else:
                yield f"{where}/{key} is missing"
    elif isinstance(expected, list) and isinstance(actual, list) and len(actual) == len(expected):
        for index, item in enumerate(expected):
            yield from differences(actual[index], item, f"{where}/{index}", tolerance)
    else:
        if isinstance(expected, float):
            expected = pytest.approx(expected, rel=0, abs=tolerance, nan_ok=True)
        if actual != expected:
            yield f"{where} is {actual!r}, not {expected!r}"


def expected_results(release, name, inputs):
    expected = dict(RESULTS[release][name]["gives"])
    if name in CORRECTED_OBJECTS and release in ("1.0.0", "1.1.0"):
        with contextlib.chdir(inputs):
            uses = stored_objects.uses(stored_objects.builders(inputs)[name]())
            expected |= {use: uses[use]() for use in expected.keys() & CORRECTED_USES}
    return expected


@pytest.mark.parametrize(
    ("release", "name"),
    [
        pytest.param(release, name, marks=marks_of(name))
        for release, results in RESULTS.items()
        for name, result in results.items()
        if "open" not in result["fails"]
    ],
)
def test_a_stored_pickle_gives_what_its_release_gave(release, name, inputs):
    data = stored(release, name)
    if sys.platform == "win32" and b"PosixPath" in data:
        pytest.skip("Python cannot open a POSIX path's pickle on Windows")
    uses = stored_objects.uses(pickle.loads(data))
    expected = expected_results(release, name, inputs)
    actual = {use: uses[use]() for use in expected}
    assert list(differences(actual, expected, tolerance=TOLERANCE_DB.get(name, 1e-6))) == []


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=marks_of(name))
        for name in sorted(stored_objects.builders(Path()).keys() - NOT_PICKLABLE)
    ],
)
def test_a_new_pickle_works_without_its_inputs(name, tmp_path):
    folder = tmp_path / "inputs"
    folder.mkdir()
    stored_objects.copy_inputs(folder)
    with contextlib.chdir(folder):
        original = stored_objects.builders(folder)[name]()
        uses = stored_objects.uses(original)
        if name == "station-array-angles":
            del uses["to_dict"]  # A station file holds no arrays of angles.
        expected = {use: ask() for use, ask in uses.items()}
        data = pickle.dumps(original)
    shutil.rmtree(folder)

    uses = stored_objects.uses(pickle.loads(data))
    assert list(differences({use: uses[use]() for use in expected}, expected)) == []


PUBLIC_MODULES = [
    f"sidelobe{suffix}"
    for suffix in ("", ".formats", ".geometry", ".io", ".stationfile", ".toolkit")
]
# Once Dask is imported, tblib pickles every exception.
OTHER_PACKAGES = {"numpy", "tblib", "stored_plugins", __name__}


def private_names(value):
    """Each name in a new pickle that a later release would be free to move."""
    # Protocol 3 writes a module and a name together, in one opcode.
    opcodes = pickletools.genops(pickle.dumps(value, 3))
    for module, name in (text.split() for code, text, _ in opcodes if code.name == "GLOBAL"):
        package = module.partition(".")[0]
        if module in PUBLIC_MODULES:
            if name not in importlib.import_module(module).__all__:
                yield f"{module}.{name}"
        elif package not in {*sys.stdlib_module_names, *OTHER_PACKAGES}:
            yield f"{module}.{name}"


def stored(release, name):
    return lzma.decompress((PICKLES / release / f"{name}.pickle.xz").read_bytes())


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    stored_objects.copy_inputs(folder)
    return folder


@pytest.mark.parametrize("name", sorted(stored_objects.builders(Path()).keys() - NOT_PICKLABLE))
def test_a_new_pickle_names_only_public_things(name, inputs):
    with contextlib.chdir(inputs):
        original = stored_objects.builders(inputs)[name]()
    assert list(private_names(original)) == []
    assert list(private_names(copy.deepcopy(original))) == []


@pytest.mark.skipif(sys.platform == "win32", reason="the stored pickles hold POSIX paths")
@pytest.mark.parametrize(
    ("release", "name"),
    [
        ("1.0.0", "config-sweep-register-vendor-file"),
        ("1.0.0", "file-cross-polar"),
        ("1.1.0", "config-element-sets"),
        pytest.param("1.1.0", "config-terrain-after-run", marks=pytest.mark.exhaustive),
        ("1.1.0", "file-solver-turned"),
    ],
)
def test_an_old_pickle_opens_in_a_new_process_and_can_be_stored_again(release, name, inputs):
    program = (
        "import pickle, sys; "
        "sys.stdout.buffer.write(pickle.dumps(pickle.loads(sys.stdin.buffer.read())))"
    )
    command = [sys.executable, "-W", "error", "-c", program]
    data = subprocess.run(command, input=stored(release, name), capture_output=True, check=True)
    value = pickle.loads(data.stdout)
    assert list(private_names(value)) == []
    expected, uses = expected_results(release, name, inputs), stored_objects.uses(value)
    assert list(differences({use: uses[use]() for use in expected}, expected)) == []


def test_a_config_ignores_changed_files_and_repeats_no_warning(tmp_path):
    stored_objects.copy_inputs(tmp_path)
    original = sidelobe.load(tmp_path / "v1/1.1.0/ground.yaml")
    expected = stored_objects.plain(original)
    for record in original.inputs:
        Path(record.path).write_text("changed")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        opened = pickle.loads(pickle.dumps(original))
    assert original.warnings
    assert (opened.warnings, opened.inputs) == (original.warnings, original.inputs)
    assert stored_objects.plain(opened) == expected


class Masts(StationFileExtension):
    """A third party's extension, which reads a file in a way that Sidelobe cannot see."""

    name = "acme-masts"
    sections: typing.ClassVar = {"acme_masts": {"type": "string"}}
    pointing_keys: typing.ClassVar = {"acme_turn": {"type": "number"}}

    def __init__(self, file):
        super().__init__(file)
        self.bearing_deg = float(Path(file.document["acme_masts"]).read_text())

    def add_stations(self):
        values = {"antenna": "dipole", "pointing": {"acme_turn": 1}}
        self.file.add_station("added", values, Location(("acme_masts",)))

    def resolve_pointing(self, name, pointing):
        if "acme_turn" not in pointing:
            return pointing
        return {"azimuth_deg": self.bearing_deg + pointing["acme_turn"]}

    def build(self):
        return {"bearing_deg": self.bearing_deg}


def test_a_config_keeps_what_a_third_party_extension_did(tmp_path):
    registry = sidelobe.Registry()
    registry.register(Masts)
    registry.register(stored_plugins.Cosine)
    (tmp_path / "bearing.txt").write_text("30")
    document = stored_objects._small_study() | {"acme_masts": str(tmp_path / "bearing.txt")}
    document["antennas"] = {"unused": {"pattern": "acme-cosine", "max_gain_dbi": 9}}
    document["stations"]["dish"]["pointing"] = {"acme_turn": 0}
    document["study"]["sweep"] = {"field": "stations.dish.pointing.acme_turn", "values": [-30, 60]}
    original = sidelobe.load(document, registry=registry)
    (tmp_path / "bearing.txt").write_text("200")

    opened = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(original))))
    assert list(private_names(opened)) == []
    assert opened.extension("acme-masts") == {"bearing_deg": 30}
    assert opened.stations["added"].azimuth_deg == 31
    assert stored_objects.plain(opened) == stored_objects.plain(original)


def test_a_shared_pattern_is_rebuilt_once(inputs):
    panel = sidelobe.read(inputs / "vendor/panel.msi")
    stations = [sidelobe.Station(panel, azimuth_deg=bearing) for bearing in range(100)]
    opened = pickle.loads(pickle.dumps(stations))
    assert len({id(station.antenna) for station in opened}) == 1
    assert opened == stations


def test_a_pickle_from_a_later_release_says_so():
    with pytest.raises(sidelobe.SidelobeError, match="upgrade Sidelobe"):
        sidelobe.restore_pickled("config", 99)


@pytest.mark.parametrize("module_name", PUBLIC_MODULES)
def test_a_public_class_names_its_public_module_and_keeps_its_type_hints(module_name):
    module = importlib.import_module(module_name)
    for cls in filter(inspect.isclass, (getattr(module, name) for name in module.__all__)):
        if cls.__module__.startswith("sidelobe"):
            assert cls.__module__ in PUBLIC_MODULES
            typing.get_type_hints(cls)


def test_doctest_finds_the_example_of_a_public_class():
    home = inspect.getmodule(sidelobe.Station.gain)
    found = doctest.DocTestFinder().find(home)
    assert any(test.examples and test.name.endswith(".Station") for test in found)

"""The mistakes of a newcomer get a hint that leads to the right result."""

import importlib
import inspect
import typing
from pathlib import Path

import numpy as np
import pytest

import sidelobe
from sidelobe.plugin import inputs_of, spelling_hint


def station_with(**keys):
    return {"stations": {"mast": {"antenna": "isotropic", **keys}}}


@pytest.mark.parametrize(
    ("key", "remedy"),
    [
        ("subarray_downtilt_deg", "steer_elevation_deg to -6"),
        ("subarray_spacing_wavelengths", "row_spacing_wavelengths"),
    ],
)
def test_a_subarray_key_without_subarrays_gives_a_warning(key, remedy):
    with pytest.warns(sidelobe.ValidityWarning, match=remedy) as caught:
        sidelobe.create("m2101", rows=8, **{key: 6})
    assert [(each.code, each.path) for each in caught[0].message.diagnostics] == [
        ("no-effect", (key,))
    ]
    sidelobe.create("m2101", rows=8, subarray_elements=2, **{key: 6})  # a warning would fail


@pytest.mark.parametrize(
    ("key", "needed", "other"),
    [("steer_azimuth_deg", "columns", "rows"), ("steer_elevation_deg", "rows", "columns")],
)
@pytest.mark.filterwarnings("error")
def test_steering_in_a_plane_with_one_element_gives_a_warning(key, needed, other):
    with pytest.warns(sidelobe.ValidityWarning, match=f"because {needed} is 1"):
        panel = sidelobe.create("m2101", **{key: 30, other: 8})
    assert panel.gain(0, 0) == pytest.approx(8 + 10 * np.log10(8))  # the beam has not moved
    sidelobe.create("m2101", **{key: 30, needed: 8})


def test_the_advised_steering_tilts_the_beam_down():
    panel = sidelobe.create("m2101", rows=8, steer_elevation_deg=-6)
    assert panel.gain(0, -6) == pytest.approx(8 - 12 * (6 / 65) ** 2 + 10 * np.log10(8))


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64, np.longdouble])
def test_a_parameter_may_be_a_float_of_any_size(kind):
    with np.errstate(all="raise"):
        assert sidelobe.create("m2101", element_gain_dbi=kind(5)).gain(0, 0) == 5
    with pytest.raises(sidelobe.ParameterError, match="finite"):
        sidelobe.create("m2101", element_gain_dbi=kind("inf"))


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("tr38901", "did you mean 'm2101'"),
        ("TR 38.901", "did you mean 'm2101'"),
        ("tr36841", "did you mean 'tr36814'"),
        ("vsat", "a search for that word finds .*s465"),
    ],
)
def test_an_unknown_pattern_is_searched_for_among_the_keywords(name, hint):
    with pytest.raises(sidelobe.ParameterError, match=hint):
        sidelobe.create(name)
    for antenna in (name, {"pattern": name}):
        with pytest.raises(sidelobe.ConfigError, match=hint):
            sidelobe.load(station_with(antenna=antenna))


def test_the_name_of_an_antenna_in_the_file_comes_before_the_search():
    content = station_with(antenna="sector") | {"antennas": {"sector1": "isotropic"}}
    with pytest.raises(sidelobe.ConfigError, match="did you mean 'sector1'"):
        sidelobe.load(content)


@pytest.mark.parametrize(
    ("key", "meant"),
    [("bearing_deg", "azimuth_deg"), ("heading", "azimuth_deg"), ("uptilt_deg", "elevation_deg")],
)
def test_another_word_for_a_pointing_angle_leads_to_that_angle(key, meant):
    with pytest.raises(sidelobe.ConfigError, match=f"did you mean '{meant}'"):
        sidelobe.load(station_with(pointing={key: 30}))


@pytest.mark.parametrize(
    ("word", "choice", "is_alike"),
    [
        ("bearing_deg", "elevation_deg", False),
        ("min_gain_dbi", "max_gain_dbi", False),
        ("electrical_downtilt_deg", "subarray_downtilt_deg", False),
        ("horizontal_beamwidth_deg", "elevation_beamwidth_deg", False),
        ("elevaton_deg", "elevation_deg", True),
        ("gain_dbi", "max_gain_dbi", True),
        ("maxgain_dbi", "max_gain_dbi", True),
    ],
)
def test_shared_words_do_not_make_two_keys_alike(word, choice, is_alike):
    assert spelling_hint(word, [choice]).startswith("did you mean") == is_alike


def public_functions():
    for suffix in ("", *(f".{name}" for name in sidelobe._MODULES)):
        module = importlib.import_module(f"sidelobe{suffix}")
        for value in (getattr(module, name) for name in module.__all__):
            names = dir(value) if inspect.isclass(value) else []
            members = [getattr(value, n, None) for n in names if n == "__init__" or n[0] != "_"]
            yield from filter(inspect.isroutine, [value, *members])


def test_help_shows_short_signatures():
    functions = {each for each in public_functions() if hasattr(each, "__code__")}
    assert sidelobe.Station.gain_enu in functions
    for function in functions:
        signature = inspect.signature(function)
        assert "numpy._" not in str(signature), function
        # A record with many fields needs more room than a function with two arguments.
        assert len(str(signature)) <= 70 * (len(signature.parameters) + 1), function
    assert len(str(inspect.signature(sidelobe.Station.gain_enu))) < 200


def test_short_signatures_still_give_their_types():
    assert typing.get_type_hints(sidelobe.Station.gain_enu)["east"] == np.typing.ArrayLike
    assert typing.get_type_hints(sidelobe.Paths)["distance_m"] == sidelobe.Array
    for function in public_functions():
        if "annotations" in getattr(function, "__globals__", {}):
            typing.get_type_hints(function)


def test_the_help_of_a_registry_names_each_function_that_takes_one():
    for name in sidelobe.__all__:
        value = getattr(sidelobe, name)
        if inspect.isfunction(value) and "registry" in inspect.signature(value).parameters:
            assert f"``{name}``" in sidelobe.Registry.__doc__


def test_an_unknown_name_reports_what_the_allow_list_did_not_match():
    registry = sidelobe.Registry(allow=["sidelob", "dipole", "studies"])
    assert list(registry.patterns()) == ["dipole"]  # an optional plugin gives no warning
    note = "no installed plugin matches 'sidelob'; .* give to pip"
    with pytest.raises(sidelobe.ParameterError, match=note):
        registry.create("f699")
    with pytest.raises(sidelobe.ConfigError, match=note):
        sidelobe.load(station_with(), registry=registry)
    with pytest.raises(sidelobe.ParameterError, match=r"limits the plugins\)$"):
        sidelobe.Registry(allow=["dipole"]).create("f699")


def test_a_file_loads_once_its_tag_is_removed(tmp_path):
    path = tmp_path / "site.yaml"
    text = "stations: {mast: {antenna: isotropic, x-built: !!timestamp '2020-01-02 03:04:05'}}"
    path.write_text(text)
    with pytest.raises(sidelobe.ConfigError, match=r"'!!timestamp' .* remove the tag"):
        sidelobe.load(path)
    path.write_text(text.replace("!!timestamp", ""))
    assert list(sidelobe.load(path).stations) == ["mast"]


def test_a_default_file_and_a_file_from_read_are_recorded(tmp_path):
    table, vendor_file = tmp_path / "horn.csv", tmp_path / "dipole.msi"
    table.write_text("0,15\n180,-15\n")
    sidelobe.write(sidelobe.create("dipole"), vendor_file)

    class Horn(sidelobe.AxisymmetricPattern):
        name = "acme-horn"
        path: Path = sidelobe.parameter("A table.", default=table)

        def prepare(self):
            self.angles_deg, self.gains_dbi = np.loadtxt(self.path, delimiter=",", unpack=True)
            sidelobe.read(vendor_file)

        def formula(self, angle_deg):
            return np.interp(angle_deg, self.angles_deg, self.gains_dbi)

    assert Horn().gain(90) == 0
    assert {Path(each.path) for each in inputs_of(Horn())} == {table, vendor_file}

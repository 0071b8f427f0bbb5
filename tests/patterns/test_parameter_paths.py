"""Errors and warnings name the parameter at fault, so that no program has to read their text."""

import pytest

import sidelobe

SECTOR = {"max_gain_dbi": 16, "sector_width_deg": 90}


@pytest.mark.parametrize(
    ("name", "parameters", "code", "parameter"),
    [
        ("f699", {}, "missing-key", "frequency_ghz"),
        ("f699", {"diameter_m": 1.2}, "missing-key", "frequency_ghz"),
        ("f699", {"frequency_ghz": 18}, "missing-key", "diameter_m"),
        ("s1428", {}, "missing-key", "frequency_ghz"),
        ("s1855", {"max_gain_dbi": 40, "gso_diameter_m": 1}, "missing-key", "frequency_ghz"),
        ("f1336-omni", {"max_gain_dbi": 10}, "missing-key", "frequency_ghz"),
        ("fcc-101-115", {"diameter_m": 1.8, "category": "A"}, "missing-key", "frequency_ghz"),
        ("fcc-101-115", {"diameter_m": 1.8, "frequency_ghz": 6.2}, "missing-key", "category"),
        (
            "etsi-sector",
            SECTOR | {"frequency_ghz": 15, "antenna_class": "SS1"},
            "impossible-parameters",
            "frequency_ghz",
        ),
        (
            "etsi-sector",
            SECTOR | {"frequency_ghz": 3.5, "antenna_class": "SS9"},
            "not-a-choice",
            "antenna_class",
        ),
        ("envelope", {"co_polar": [[0, 30], [90, 0]]}, "impossible-parameters", "co_polar"),
    ],
)
def test_an_error_names_its_parameter(name, parameters, code, parameter):
    with pytest.raises(sidelobe.ParameterError) as caught:
        sidelobe.create(name, **parameters)
    (diagnostic,) = caught.value.diagnostics
    assert (diagnostic.code, diagnostic.path) == (code, (parameter,))


def test_each_warning_names_its_parameter():
    with pytest.warns(sidelobe.ValidityWarning) as caught:
        sidelobe.create("f699", diameter_wavelengths=100, max_gain_dbi=60, frequency_ghz=100)
    paths = [diagnostic.path for diagnostic in caught[0].message.diagnostics]
    assert paths == [("max_gain_dbi",), ("frequency_ghz",)]


def test_an_envelope_that_looks_relative_suggests_saying_so():
    parameters = {"max_gain_dbi": 30, "co_polar": [[0, 0], [180, -40]]}
    with pytest.warns(sidelobe.ValidityWarning) as caught:
        sidelobe.create("envelope", **parameters)
    (change,) = caught[0].message.diagnostics[0].suggestions
    assert sidelobe.create("envelope", **change.apply(parameters)).gain(0) == 30

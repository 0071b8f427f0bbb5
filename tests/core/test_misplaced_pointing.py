"""A pointing angle that is given to a pattern leads to the station, never to another antenna."""

import pytest

import sidelobe

SECTOR = {"max_gain_dbi": 17, "azimuth_beamwidth_deg": 65}
NAME = "f1336-sector-below-6ghz"
KEYS = [
    ("downtilt_deg", "downtilt_deg"),
    ("downtilt", "downtilt_deg"),
    ("downtlit_deg", "downtilt_deg"),
    ("tilt_deg", "downtilt_deg"),
    ("mechanical_downtilt_deg", "downtilt_deg"),
    ("azimuth_deg", "azimuth_deg"),
    ("Azimuth", "azimuth_deg"),
    ("bearing_deg", "azimuth_deg"),
    ("elevation_deg", "elevation_deg"),
    ("roll_deg", "roll_deg"),
    ("toward", "toward"),
]


def diagnostics_of(function, *arguments, **keywords):
    with pytest.raises(sidelobe.SidelobeError) as caught:
        function(*arguments, **keywords)
    return caught.value.diagnostics


def assert_leads_to_pointing(diagnostics, path, meant):
    (diagnostic,) = diagnostics
    assert (diagnostic.code, diagnostic.path, diagnostic.suggestions) == ("unknown-key", path, ())
    assert f"pointing.{meant}" in diagnostic.message
    assert "Station" in diagnostic.message
    assert "electrical" not in diagnostic.message


@pytest.mark.parametrize(("key", "meant"), KEYS)
def test_python_and_station_files_lead_to_the_pointing(key, meant):
    given = {**SECTOR, key: 4}
    assert_leads_to_pointing(diagnostics_of(sidelobe.create, NAME, **given), (key,), meant)
    antenna = {"pattern": NAME, **given}
    array = {"pattern": "linear-array", "elements": 4, "element": antenna}
    for content, path in [
        ({"stations": {"a": {"antenna": antenna}}}, ("stations", "a", "antenna")),
        ({"stations": {"a": {"antenna": array}}}, ("stations", "a", "antenna", "element")),
        ({"stations": {"a": {"antenna": "dipole", key: 4}}}, ("stations", "a")),
        ({"antennas": {"a": antenna}}, ("antennas", "a")),
    ]:
        assert_leads_to_pointing(diagnostics_of(sidelobe.load, content), (*path, key), meant)


def test_the_command_line_leads_to_a_pair_that_works(cli):
    start = f"gain {NAME} max_gain_dbi=17 azimuth_beamwidth_deg=65"
    refused = cli(f"{start} downtilt_deg=4")
    assert refused.code == 2
    assert "pointing.downtilt_deg" in refused.err
    assert "electrical" not in refused.err
    assert "17" in cli(f"{start} pointing.downtilt_deg=4 --azimuth 0 --elevation -4").out


def test_no_built_in_pattern_offers_one_of_its_parameters_instead():
    for name, cls in sidelobe.Registry(allow=["sidelobe"]).patterns().items():
        for key in {"azimuth_deg", "downtilt_deg", "elevation_deg", "roll_deg"}:
            if key not in cls.schema()["properties"]:
                found = diagnostics_of(sidelobe.create, name, **cls.examples[0], **{key: 4})
                assert_leads_to_pointing(found, (key,), key)


def test_a_pointing_key_does_not_hide_a_missing_parameter():
    found = diagnostics_of(sidelobe.create, NAME, max_gain_dbi=17, azimuth_deg=65)
    assert [each.code for each in found] == ["unknown-key", "missing-key"]


@pytest.mark.parametrize(
    ("name", "given", "meant"),
    [
        (NAME, {**SECTOR, "electrical_downtilt": 4}, "electrical_downtilt_deg"),
        ("tabulated", {"azimuth": [0, 180]}, "azimuth_deg"),
        ("m2101", {"steer_azimuth": 4}, "steer_azimuth_deg"),
    ],
)
def test_a_misspelt_parameter_keeps_its_hint(name, given, meant):
    (diagnostic,) = diagnostics_of(sidelobe.create, name, **given)
    assert f"did you mean '{meant}'" in diagnostic.message

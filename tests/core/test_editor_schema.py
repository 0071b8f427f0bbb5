"""The example files, and the JSON Schema that editors check station files with."""

import jsonschema
import pytest
import yaml

import sidelobe
from sidelobe import load
from sidelobe._contracts.validation import Validator
from support import ROOT, silently


@pytest.fixture(scope="module")
def editor():
    schema = sidelobe.config_schema()
    validator = jsonschema.validators.validator_for(schema)
    validator.check_schema(schema)
    return validator(schema)


@pytest.mark.parametrize("path", sorted((ROOT / "configs").glob("*.yaml")), ids=lambda p: p.stem)
@pytest.mark.exhaustive
def test_example_configs_load_run_and_match_the_editor_schema(path, editor, tmp_path):
    document, config = yaml.safe_load(path.read_text(encoding="utf-8")), silently(load, path)
    editor.validate(document)
    assert set(document["stations"]) <= set(config.stations)
    if "study" in document:
        victims = silently(sidelobe.run_study, config, tmp_path, workers=1)["victims"]
        assert [victim["passed"] for victim in victims.values()] == [True]


def test_the_editor_schema_rejects_what_the_loader_rejects(editor):
    for antenna in ({"pattern": "f699", "diameter": 1}, {"pattern": "f699", "diameter_m": -1}, {}):
        with pytest.raises(jsonschema.ValidationError):
            editor.validate({"stations": {"a": {"antenna": antenna}}})


@pytest.mark.parametrize("name", sidelobe.patterns())
def test_the_loader_reads_a_schema_as_jsonschema_does(name):
    values = [-1e3, -90, -1, 0, 0.5, 1, 2, 3.0, 90, 180, 1e8, True, "peak", "x", [], [1, 2], {}]
    for rule in sidelobe.patterns()[name].schema()["properties"].values():
        if "$ref" not in rule and rule.get("format") != "ndarray":
            for value in values:
                checker = Validator()
                checker.check(value, rule)
                assert (not checker.diagnostics) == jsonschema.Draft202012Validator(rule).is_valid(
                    value
                )

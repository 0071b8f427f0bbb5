"""Check the properties of studies on generated ones.

A few studies run for each property. `SIDELOBE_GENERATED_STUDIES=500` runs 500 for each, and `-rP`
then shows what they compared. A failure names its seed, and `-k` with that seed repeats it.
"""

import os
from itertools import pairwise

import key_effects
import moved_stations
import pytest
import same_results
import study_properties
from study_files import Workspace, leaves
from study_generator import StudyGenerator

import sidelobe
from sidelobe_plugins.studies.schema import study as schema
from sidelobe_plugins.studies.schema.stations import TABLE_STATION

CHECKS = [
    key_effects.check_key,
    study_properties.check_more_interference,
    same_results.check_rewriting,
    moved_stations.check_zone,
    study_properties.check_refinement,
    study_properties.check_damaged_register,
    study_properties.check_power,
    study_properties.check_remedies,
    moved_stations.check_distance,
    same_results.check_workers,
]
STUDIES_FOR_EACH = int(os.environ.get("SIDELOBE_GENERATED_STUDIES", "3"))
QUICK_SEEDS = range(10, 20)
"""One study for each property, of a kind that runs quickly. The others are exhaustive tests."""

# The generator does not foresee these, and Sidelobe must refuse them with a clear error.
EXPECTED_REFUSALS = {"same-position", "study-cannot-run", "invalid-value", "impossible-parameters"}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    return Workspace(tmp_path_factory.mktemp("generated"))


@pytest.mark.parametrize(
    ("seed", "check"),
    [
        pytest.param(seed, check, marks=() if seed in QUICK_SEEDS else pytest.mark.exhaustive)
        for seed, check in enumerate(CHECKS * STUDIES_FOR_EACH)
    ],
    ids=lambda value: getattr(value, "__name__", f"seed{value}"),
)
def test_a_generated_study_has_the_property(seed, check, workspace):
    generator = StudyGenerator(seed)
    try:
        print(check(generator.study(), generator, workspace))
    except sidelobe.SidelobeError as error:
        assert {diagnostic.code for diagnostic in error.diagnostics} <= EXPECTED_REFUSALS
        pytest.skip(f"the study is refused: {error}")


def keys_of(rule, section):
    """Yield each key of a schema, with the name of the section that it stands in."""
    for alternative in rule.get("anyOf", ()):
        yield from keys_of(alternative, section)
    for name in ("items", "additionalProperties"):
        if isinstance(rule.get(name), dict):
            yield from keys_of(rule[name], section)
    for key, inner in rule.get("properties", {}).items():
        yield section, key
        yield from keys_of(inner, key)


def keys_in(path):
    """Yield each key on the path to a value, with the name of its section."""
    keys = [key for key in path if isinstance(key, str)]
    if keys[0] not in ("study", "terrain"):
        del keys[1]  # the name of a station or a group
    if keys[:2] == ["tables", "columns"]:
        del keys[2]  # a station's field
    yield from pairwise(keys)


def test_the_generator_uses_every_key_of_the_schema():
    sections = schema.STUDY_SECTIONS | schema.REGISTER_SECTIONS
    sections["stations"] = {"properties": TABLE_STATION["properties"] | schema.STATION_KEYS}
    accepted = {pair for name, rule in sections.items() for pair in keys_of(rule, name)}
    for model in sidelobe.Registry().propagation_models().values():
        accepted.update(keys_of(model.schema(), "propagation"))
    paths = {path for seed in range(600) for path, _ in leaves(StudyGenerator(seed).study())}
    used = {pair for path in paths for pair in keys_in(path)}
    # One piece of code draws every distribution, whichever key it is given to.
    distributions = {"uniform", "normal", "choice", "weights"}
    assert distributions <= {key for _, key in used}
    assert {pair for pair in accepted - used if pair[1] not in distributions} == set()

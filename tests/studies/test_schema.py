"""The schema of the study sections agrees with the records that those sections fill."""

import dataclasses

import pytest

from sidelobe.stationfile import defaults_of
from sidelobe_plugins.studies.geodesy.areas import HexGrid
from sidelobe_plugins.studies.orbits.orbits import Walker
from sidelobe_plugins.studies.scenario.criteria import Criterion
from sidelobe_plugins.studies.scenario.emitters import Population, Users
from sidelobe_plugins.studies.scenario.stations import Receiver, Transmitter
from sidelobe_plugins.studies.scenario.study import Study
from sidelobe_plugins.studies.schema.groups import POPULATION, USERS
from sidelobe_plugins.studies.schema.orbits import CONSTELLATION, ORBIT
from sidelobe_plugins.studies.schema.study import STATION_KEYS, STUDY, TERRAIN
from sidelobe_plugins.studies.terrain.terrain import Terrain

RECEIVER = STATION_KEYS["receiver"]

# Each case has a record, its schema, and the keys whose default is not the record's to hold.
CASES = {
    "transmitter": (Transmitter, STATION_KEYS["transmitter"], ()),
    "population's transmitter": (Transmitter, POPULATION["properties"]["transmitter"], ()),
    # This key fills a Criterion.
    "receiver": (Receiver, RECEIVER, ("max_exceedance_percent",)),
    # The loader takes this default from the schema, and makes a distribution of it.
    "users": (Users, USERS, ("height_above_ground_m",)),
    "population": (Population, POPULATION, ()),
    "criterion": (Criterion, RECEIVER["properties"]["criteria"]["items"], ()),
    "hex": (HexGrid, POPULATION["properties"]["hex"], ()),
    "walker": (Walker, CONSTELLATION["properties"]["walker"], ()),
    "orbit": (Walker, ORBIT, ()),
    "terrain": (Terrain, TERRAIN, ()),
    "study": (Study, STUDY, ()),
}


@pytest.mark.parametrize(("record", "schema", "other_keys"), CASES.values(), ids=list(CASES))
def test_each_default_in_the_schema_is_that_of_the_record(record, schema, other_keys):
    in_schema = {key: value for key, value in defaults_of(schema).items() if key not in other_keys}
    in_record = {field.name: field.default for field in dataclasses.fields(record)}
    assert in_schema
    assert in_schema == {key: in_record[key] for key in in_schema}

"""A zone's outline and its files."""

import csv
import hashlib
import json
import math
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
import yaml
from pymap3d.vincenty import vreckon
from shapely.geometry import shape

import sidelobe
from scenes import link, mast, p452, transmitter
from support import quietly, silently

KML = "{http://www.opengis.net/kml/2.2}"
FILES = ["zone.csv", "zone.geojson", "zone.json", "zone.kml", "zone.png"]


def pair(latitude=50.5, longitude=6.5, power_dbw=-20, **study):
    scene = link((10, 10, 20), (latitude, longitude, 20), **study)
    scene["stations"]["tx"]["transmitter"]["power_dbw"] = power_dbw
    return scene


def valid(feature):
    """The feature's shape, which must keep the rules of RFC 7946."""
    assert feature["geometry"]["type"] == "MultiPolygon"
    for polygon in feature["geometry"]["coordinates"]:
        for number, ring in enumerate(polygon):
            assert len(ring) >= 4 and ring[0] == ring[-1]
            assert shapely.LinearRing(ring).is_ccw == (number == 0)
            assert (np.abs(ring) <= (180, 90)).all()
            jumps = np.abs(np.diff(np.array(ring)[:, 0])) > 180
            assert (np.abs(np.array(ring)[1:][jumps, 1]) == 90).all()
    area = shape(feature["geometry"])
    assert area.is_valid, shapely.is_valid_reason(area)
    return area


def assert_holds_the_nodes(zone):
    """Each feature has just the nodes of its verdicts, but for those on its very edge."""
    nodes = zone["nodes"]
    inner = np.zeros(nodes["verdict"].shape, bool)
    inner[1:-1, 1:-1] = np.abs(nodes["margin_db"][1:-1, 1:-1]) > 0.05
    inner &= np.isfinite(nodes["margin_db"])
    for feature in zone["outline"]["features"]:
        inside = shapely.intersects_xy(
            valid(feature), nodes["longitude_deg"], nodes["latitude_deg"]
        )
        is_zone = feature["properties"]["kind"] == "zone"
        expected = nodes["verdict"] != "pass" if is_zone else nodes["verdict"] == "fail"
        assert (inside == expected)[inner].all()


@pytest.mark.parametrize(
    ("latitude", "longitude", "parts"),
    [(50.5, 6.5, 1), (-17, 179.97, 2), (0, -180, 2), (60, 359.99, 1), (89.95, 30, 1), (-90, 0, 1)],
)
def test_a_smooth_earth_zone_is_the_circle_of_the_distance(latitude, longitude, parts):
    study = pair(latitude, longitude)
    radius_km = sidelobe.find_distance(study, "tx", bearing_step_deg=90, step_km=5)["distance_km"]
    zone = silently(sidelobe.map_zone, study, "tx", radius_km=15, points=61)
    (feature,) = zone["outline"]["features"]
    area = valid(feature)
    assert len(area.geoms) == parts
    assert zone["area_km2"] == pytest.approx(math.pi * radius_km**2, rel=2e-3)
    # pymap3d takes no bearing from a pole.
    start = np.clip(latitude, -89.99999, 89.99999), longitude
    for bearing in range(3, 360, 17):
        for factor in (0.002, 0.5, 0.998, 1.002):
            north, east = vreckon(*start, factor * radius_km * 1e3, bearing)
            assert shapely.intersects_xy(area, (east + 180) % 360 - 180, north) == (factor < 1)


def test_zone_and_distance_agree_beyond_the_horizon():
    study = pair(power_dbw=20, propagation=p452(10))
    found = quietly(sidelobe.find_distance, study, "tx", bearing_step_deg=90, step_km=10)
    zone = quietly(sidelobe.map_zone, study, "tx", radius_km=70, points=41)
    assert found["distance_km"] > 40
    assert zone["farthest_km"] == pytest.approx(found["distance_km"], rel=5e-3)
    assert zone["area_km2"] == pytest.approx(math.pi * found["distance_km"] ** 2, rel=1e-2)


@pytest.mark.parametrize("place", [(50, 6), (-5, 180), (89.99, 100), (-89.93, -179)])
def test_a_ring_has_its_hole(place):
    """A high mast's beam passes over whoever stands near it."""
    study = pair(*place, power_dbw=-32)
    dish = {"pattern": "cosine-omni", "elevation_beamwidth_deg": 6}
    study["stations"]["victim"] |= {"antenna": dish}
    study["stations"]["victim"]["position"]["height_above_ground_m"] = 400
    zone = sidelobe.map_zone(study, "tx", radius_km=15, points=40)
    assert zone["nodes"]["verdict"][20, 20] == "pass" and zone["verdicts"]["fail"] > 100
    assert not shapely.intersects_xy(valid(zone["outline"]["features"][0]), *place[::-1])
    assert_holds_the_nodes(zone)


@pytest.mark.parametrize(("seed", "near_deg"), [*enumerate([-90, 90, 0, 70])])
def test_ragged_zones_are_valid_anywhere(seed, near_deg):
    """Clutter drawn for each place gives many islands and holes."""
    generator = np.random.default_rng(seed)
    latitude = near_deg * generator.uniform(0.999, 1)
    clutter = {"model": "p2108", "end": "transmitter", "location_percent": "random"}
    models = [{"model": "free-space"}, clutter]
    study = pair(float(latitude), generator.uniform(179.9, 180.1), 5, propagation=models, trials=2)
    # Two trials can show only this much. With one of them over the limit, a place is inconclusive.
    study["stations"]["victim"]["receiver"]["max_exceedance_percent"] = 70
    zone = quietly(sidelobe.map_zone, study, "tx", radius_km=20, points=24 + seed)
    assert min(zone["verdicts"]["pass"], zone["verdicts"]["fail"]) > 10
    assert len(zone["outline"]["features"]) == 2
    assert_holds_the_nodes(zone)


@pytest.mark.parametrize("place", [(50, 6), (0, 180), (89.99, 0)])
def test_a_zone_that_reaches_the_edge_is_closed_there(place):
    with pytest.warns(sidelobe.ValidityWarning, match="reaches the grid's edge"):
        zone = sidelobe.map_zone(pair(*place), "tx", radius_km=5, points=11)
    assert zone["reaches_edge"] and zone["area_km2"] == pytest.approx(100)
    assert_holds_the_nodes(zone)


def test_what_may_lie_between_the_nodes_is_warned_of():
    with pytest.warns(sidelobe.ValidityWarning, match="a smaller one may lie between"):
        zone = sidelobe.map_zone(pair(power_dbw=-70), "tx", radius_km=10, points=10)
    assert zone["outline"] == {"type": "FeatureCollection", "features": []}
    study = pair(power_dbw=-70)
    study["stations"]["victim"]["antenna"] = {"pattern": "f699", "max_gain_dbi": 45}
    with pytest.warns(sidelobe.ValidityWarning, match="beam of 'victim' is .* wide"):
        sidelobe.map_zone(study, "tx", radius_km=10, points=21)


def test_a_station_in_another_band_is_no_obstacle():
    study = pair()
    study["stations"]["tx"]["frequency_ghz"] = 10
    study["stations"]["other"] = mast(50.6, 6.5, 20, transmitter=transmitter(power_dbw=-40))
    zone = quietly(sidelobe.map_zone, study, "tx", radius_km=5, points=3)
    assert zone["verdicts"]["pass"] == 9


def test_the_files_agree_and_names_stay_text(cli, write, tmp_path):
    study, names = pair(0, 179.99), ["=<b>&]]>$\\x$\x07", "_<img src=x> $^$"]
    study["stations"] = dict(zip(names[::-1], study["stations"].values(), strict=True))
    file = write(yaml.safe_dump(study))
    assert cli("zone --radius-km 15 --points 15 -o out", file, "--move", names[1]).code == 0
    out = tmp_path / "out"
    assert sorted(each.name for each in out.iterdir()) == FILES
    (feature,) = json.loads((out / "zone.geojson").read_text())["features"]
    kml = ElementTree.parse(out / "zone.kml")
    texts = [each.text for each in kml.iter(KML + "name")]
    assert names[1] in texts[1] and texts[2] == names[0].replace("\x07", " ")
    assert not [*kml.iter(KML + "description"), *kml.iter(KML + "b"), *kml.iter(KML + "img")]
    rings = [
        [[float(each) for each in point.split(",")] for point in ring[0].text.split()]
        for ring in kml.iter(KML + "LinearRing")
    ]
    assert rings == [ring for polygon in feature["geometry"]["coordinates"] for ring in polygon]
    rows = list(csv.DictReader((out / "zone.csv").read_text().splitlines()))
    assert len(rows) == 225 and rows[0]["victim"].startswith("'=")
    assert (rows[112]["margin_db"], rows[112]["verdict"]) == ("", "fail")
    digest = hashlib.sha256(file.read_bytes()).hexdigest()
    inputs = json.loads((out / "zone.json").read_text())["inputs"]
    assert inputs == [{"path": str(file), "sha256": digest}]


def test_earlier_results_survive_a_refusal_or_a_failed_write(cli, write, tmp_path, monkeypatch):
    def contents():
        return {each.name: each.read_bytes() for each in (tmp_path / "out").iterdir()}

    file, line = write(yaml.safe_dump(pair())), "zone --move tx --radius-km 15 --points 5"
    assert cli(f"{line} -o out", file).code == 0
    before = contents()
    assert "--overwrite" in cli(f"{line} -o out", file).err
    assert "is a file" in cli(f"{line} -o stations.yaml/out", file).err
    own = write(json.dumps(pair()), "zone.json")
    assert "is an input" in cli(f"{line} -o . --overwrite", own).err

    def full_at_the_map(path, data, write_bytes=Path.write_bytes):
        if path.suffix == ".png":
            raise OSError(28, "No space left on device")
        write_bytes(path, data)

    monkeypatch.setattr(Path, "write_bytes", full_at_the_map)
    assert cli(f"{line} --points 7 -o out --overwrite", file).code == 2
    assert contents() == before


@pytest.mark.parametrize("options", [{"radius_km": 0}, {"radius_km": "5"}, {"points": 2.5}])
def test_bad_grids(options):
    with pytest.raises(sidelobe.ParameterError, match=next(iter(options))):
        sidelobe.map_zone(pair(), "tx", **{"radius_km": 5} | options)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely", None)
    with pytest.raises(sidelobe.MissingExtraError, match=r"sidelobe\[zones\]"):
        sidelobe.map_zone(pair(), "tx", radius_km=5)

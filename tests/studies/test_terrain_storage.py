"""Heights stay right when terrain is pickled, cached on disk, or used in parts."""

import pickle
import zipfile

import numpy as np
import pytest

from scenes import hills, link, mast, p452, tile_bytes, transmitter, victim_of, write_tiles
from sidelobe import StudyError
from sidelobe_plugins.studies.simulation import static_links
from sidelobe_plugins.studies.terrain import cache
from sidelobe_plugins.studies.terrain.store import TileStore
from sidelobe_plugins.studies.terrain.terrain import Terrain
from support import close, quietly

rasterio = pytest.importorskip("rasterio")
HILLS = np.frombuffer(tile_bytes(50, 6), ">i2").reshape(121, 121).astype("i2")
LATITUDES, LONGITUDES = np.array([[50.25, 50.9], [6.5, 6.1]])
STEP = 1 / 120
GRID = rasterio.Affine(STEP, 0, 6 - STEP / 2, 0, -STEP, 51 + STEP / 2)


def write_geotiff(path, heights=HILLS, transform=GRID, unit=None):
    with rasterio.open(path, "w", "GTiff", 121, 121, 1, "EPSG:4326", transform, heights.dtype) as f:
        f.write(heights, 1)
        if unit:
            f.units = (unit,)
    return path


def assert_has_hills(terrain, east_deg=0):
    heights_m = terrain.heights_m(LATITUDES, LONGITUDES + east_deg)
    close(heights_m, np.round(hills(LATITUDES, LONGITUDES + east_deg)), 0.01)


@pytest.mark.parametrize("is_read_first", [True, False])
def test_pickled_geotiff_terrain_keeps_its_heights_and_their_unit(tmp_path, is_read_first):
    path = write_geotiff(tmp_path / "a.tif", (HILLS / 0.3048).astype("f4"), unit="ft")
    terrain = Terrain(TileStore(tmp_path))
    if is_read_first:
        assert_has_hills(terrain)
    stored = pickle.dumps(terrain)
    if is_read_first:
        path.unlink()
    assert_has_hills(pickle.loads(stored))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"transform": rasterio.Affine(STEP, 0.001, 6, 0.001, -STEP, 51)}, "rotated grid"),
        ({"unit": "fathom"}, "fathom"),
        ({"heights": HILLS.astype("u1")}, "not heights"),
    ],
)
def test_a_raster_that_would_give_wrong_heights_is_refused(tmp_path, options, cause):
    write_geotiff(tmp_path / "a.tif", **options)
    with pytest.raises(StudyError, match=cause):
        TileStore(tmp_path)


def test_an_archive_that_holds_another_tile_is_not_taken_as_sea(tmp_path):
    with zipfile.ZipFile(tmp_path / "N50E006.hgt.zip", "w") as archive:
        archive.writestr("N40E006.hgt", tile_bytes(40, 6))
    with pytest.raises(StudyError, match=r"no \.hgt file"):
        Terrain(TileStore(tmp_path), missing="sea").heights_m(LATITUDES, LONGITUDES)


def test_a_truncated_archive_is_reported(tmp_path):
    write_tiles(tmp_path, [(50, 6)])
    (tmp_path / "more.tar.gz").write_bytes(b"\x1f\x8b\x08")
    (warning,) = TileStore(tmp_path).warnings
    assert (warning.code, "more.tar.gz" in warning.message) == ("input-left-out", True)


def test_a_tile_that_the_cache_loses_is_read_again_unless_it_has_changed(tmp_path, monkeypatch):
    def fail(_):
        raise OSError("too many open files")

    monkeypatch.setattr(cache, "CACHE_BYTES", 1)
    monkeypatch.setattr(cache._TileOnDisk, "map", fail)
    write_tiles(tmp_path, [(50, 6), (50, 7)])
    terrain = Terrain(TileStore(tmp_path))
    for east_deg in 0, 1, 0, 1:
        assert_has_hills(terrain, east_deg)
    write_tiles(tmp_path, [(50, 6), (50, 7)], surface=lambda *_: 9)
    with pytest.raises(StudyError, match="changed while in use"):
        terrain.heights_m(np.full(2, 50.5), np.array([6.5, 7.5]))


def test_stations_that_are_split_by_bearing_each_count_once(tmp_path, monkeypatch):
    terrain = write_tiles(tmp_path, [(50, 6)]) | {"step_m": 500}
    study = link((50.4, 6.5, 300), (50.5, 6.5, 300), terrain, propagation=p452())
    for index, place in enumerate([(50.6, 6.4), (50.45, 6.6), (50.5, 6.3), (50.55, 6.6)]):
        study["stations"][f"tx{index}"] = mast(
            *place, 300, transmitter=transmitter(power_dbw=index)
        )
    together = quietly(victim_of, study)["interference_dbw"]["mean"]
    monkeypatch.setattr(static_links, "_PROFILES_AT_ONCE", 2)
    close(quietly(victim_of, study)["interference_dbw"]["mean"], together)

"""Test terrain heights and profiles against SciPy's interpolation along PROJ's geodesics."""

import gzip
import hashlib
import pickle
import zipfile

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

import sidelobe
from scenes import hills, link, p452, ring_study, tile_bytes, victim_of, write_tiles
from sidelobe import ConfigError, StudyError
from sidelobe_plugins.studies.terrain import cache, srtm, store, terrain
from support import close, quietly, silently

GEOD = pytest.importorskip("pyproj").Geod(ellps="WGS84")
NEAR, FAR = (50.2, 6.3, 20), (50.7, 6.8, 10)


class Recorder(sidelobe.PropagationModel):
    """A third-party propagation model that records the last profile that it is given."""

    name = "acme-recorder"
    seen = None

    def loss_db(self, paths, generator):
        for group in paths.profiles():
            type(self).seen = group.distance_m[0], group.height_m[0], paths
        return np.full(paths.distance_m.shape, 100.0)


REGISTRY = sidelobe.Registry()
REGISTRY.register(Recorder)


def profile(transmitter, receiver, source):
    study = link(transmitter, receiver, source, propagation="acme-recorder", earth_blockage=False)
    sidelobe.run_study(study, registry=REGISTRY)
    return Recorder.seen[:2]


def expected_heights(transmitter, receiver, count, surface=hills):
    line = GEOD.inv_intermediate(
        transmitter[1], transmitter[0], receiver[1], receiver[0], count,
        initial_idx=0, terminus_idx=0, return_back_azimuth=True,
    )  # fmt: skip
    latitudes, longitudes = np.array(line.lats), np.unwrap(line.lons, period=360)
    axes = [
        np.arange(np.floor(each.min()) * 120, np.ceil(each.max()) * 120 + 1) / 120
        for each in (latitudes, longitudes)
    ]
    grid = np.round(surface(axes[0][:, None], axes[1]))
    return RegularGridInterpolator(axes, grid)((latitudes, longitudes))


@pytest.mark.parametrize(("south", "west"), [(50, 6), (-1, -1), (-34, 179), (78, 15)])
def test_random_profiles_across_tiles(tmp_path, south, west):
    corners = [(south + i, (west + j + 180) % 360 - 180) for i in (0, 1, 2) for j in (0, 1)]
    source = write_tiles(tmp_path, corners) | {"step_m": 130}
    for ends in np.add(np.random.default_rng(1).uniform(0.05, 1.95, (6, 2, 2)), (south, west)):
        transmitter, receiver = ((*end, 10) for end in ends.tolist())
        distance_m, height_m = profile(transmitter, receiver, source)
        length_m = GEOD.inv(transmitter[1], transmitter[0], receiver[1], receiver[0])[2]
        close(distance_m, np.linspace(0, length_m, int(np.ceil(length_m / 130)) + 1), 1e-3)
        close(height_m, expected_heights(transmitter, receiver, distance_m.size), 0.1)


def test_a_mast_stands_on_the_terrain_unless_its_ground_is_given(tmp_path):
    study = link(NEAR, FAR, write_tiles(tmp_path, [(50, 6)]), propagation="acme-recorder")
    study["stations"]["victim"]["position"]["ground_height_m"] = 900
    silently(sidelobe.run_study, study, registry=REGISTRY)
    _, height_m, paths = Recorder.seen
    close(paths.transmitter_height_m, round(hills(50.2, 6.3)) + 20, 1e-6)
    close([paths.receiver_height_m[0], height_m[-1]], [910, 900])


def test_without_terrain_the_ground_is_level_with_the_lower_end():
    assert not profile(NEAR, FAR, None)[1].any()
    study = link(NEAR, FAR, propagation="acme-recorder")
    study["stations"]["tx"]["position"]["ground_height_m"] = 700
    with pytest.warns(sidelobe.ValidityWarning, match="'victim' has none"):
        sidelobe.run_study(study, registry=REGISTRY)
    study["stations"]["victim"]["position"]["ground_height_m"] = 200
    silently(sidelobe.run_study, study, registry=REGISTRY)
    assert Recorder.seen[1][[0, 1, -2, -1]].tolist() == [700, 200, 200, 200]


def test_a_mast_typed_as_height_m_is_warned_of_and_cannot_pass(tmp_path):
    study = link(NEAR, FAR, write_tiles(tmp_path, [(50, 6)]), propagation=p452())
    position = study["stations"]["tx"]["position"]
    position["height_m"] = position.pop("height_above_ground_m")
    with pytest.warns(sidelobe.ValidityWarning, match="height_above_ground_m"):
        found = victim_of(study)
    assert (found["passed"], found["verdict"]) == (True, "inconclusive")


@pytest.mark.parametrize(
    "name", ["n50e006.HGT", "N50E006.hgt.gz", "N50E006.SRTMGL3.hgt.zip", "M32.zip"]
)
def test_tiles_as_they_are_published(tmp_path, name):
    path, data = tmp_path / "srtm" / name, tile_bytes(50, 6)
    path.parent.mkdir()
    if name.endswith("zip"):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("M32/N50E006.hgt", data)
    else:
        path.write_bytes(gzip.compress(data) if name.endswith("gz") else data)
    for source in (path, tmp_path):
        _, height_m = profile(NEAR, FAR, {"path": source})
        close(height_m, expected_heights(NEAR, FAR, height_m.size), 0.1)


def test_the_edges_of_a_tile_need_no_neighbour(tmp_path):
    _, height_m = profile((51, 7, 5), (50, 7, 5), write_tiles(tmp_path, [(50, 6)]))
    close(height_m[[0, -1]], np.round(hills(np.array([51, 50]), 7)), 0.01)


def test_missing_tiles_are_named_together(tmp_path):
    source = write_tiles(tmp_path, [(50, 6), (50, 9), (53, 6)])
    study = link((50.5, 9.5, 10), NEAR, source, propagation=p452())
    study["stations"]["north"] = link((53.5, 6.5, 10), NEAR)["stations"]["tx"]
    with pytest.raises(
        StudyError, match=r"N50E007.hgt, N50E008.hgt, N51E006.hgt, N52E006.hgt; .*sea"
    ):
        sidelobe.run_study(study)
    with pytest.raises(ConfigError, match=r"terrain.path: .*S01W001.hgt"):
        sidelobe.load(link((-0.5, -0.5, 10), NEAR, source))
    _, height_m = quietly(profile, (50.5, 9.5, 10), NEAR, source | {"missing": "sea"})
    assert height_m[height_m.size // 2] == 0 < height_m[10]


def test_a_population_needs_the_tiles_on_the_way_only_if_its_model_asks(tmp_path):
    study = ring_study(
        2, box={"south_deg": 50.2, "north_deg": 50.4, "west_deg": 8.1, "east_deg": 8.3}, count=3
    )
    population = study["populations"]["crowd"]
    del population["ring"]
    population["height_above_ground_m"] = population.pop("height_m")
    study["stations"] = {"victim": link(FAR, NEAR)["stations"]["victim"]}
    study["terrain"] = write_tiles(tmp_path, [(50, 6), (50, 8)])
    assert len(quietly(sidelobe.run_study, study)["inputs"]) == 2
    population["propagation"] = p452()
    with pytest.raises(StudyError, match=r"add N50E007.hgt;"):
        sidelobe.run_study(study)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("N50E006.hgt", tile_bytes(50, 6)[:-100], "truncated"),
        ("N50E006.hgt", b"", "truncated"),
        ("N50E006.hgt.gz", gzip.compress(tile_bytes(50, 6))[:-100], "truncated"),
        ("N50E006.hgt.zip", b"PK\x03\x04 and no more", "truncated"),
        ("N50E006.hgt", tile_bytes(50, 6)[1:] + b"\0", "byte order"),
        ("eifel.hgt", tile_bytes(50, 6), "named for its south-west corner"),
        ("notes.txt", b"", "holds no terrain"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_tile_is_named(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ConfigError, match=message):
        sidelobe.load(link(NEAR, FAR, {"path": tmp_path}))


@pytest.mark.parametrize("width", [3, 30])
def test_small_voids_are_filled_and_counted_and_large_ones_refused(tmp_path, width):
    heights = np.full((1201, 1201), 250, ">i2")
    heights[590 : 590 + width, 599 : 599 + width] = -32768
    (tmp_path / "N50E006.hgt").write_bytes(heights.tobytes())
    ends = (50.4, 6.5, 10), (50.6, 6.5, 10), {"path": tmp_path}
    if width == 30:
        with pytest.raises(StudyError, match=r"void .* latitude 50.48"):
            profile(*ends)
    else:
        close(profile(*ends)[1], 250)
        summary = sidelobe.run_study(link(*ends))
        assert summary["settings"]["terrain"]["voids_filled"] == 9


def write_tiff(path, heights, north, west, step, crs="EPSG:4326", **more):
    rasterio = pytest.importorskip("rasterio")
    transform = rasterio.Affine(step, 0, west - step / 2, 0, -step, north + step / 2)
    shape = {"height": heights.shape[0], "width": heights.shape[1], "dtype": heights.dtype}
    with rasterio.open(
        path, "w", "GTiff", count=1, crs=crs, transform=transform, **shape, **more
    ) as file:
        file.write(heights, 1)


def test_a_geotiff_mosaic_gives_the_heights_of_the_same_tile(tmp_path):
    heights = np.frombuffer(tile_bytes(50, 6), ">i2").reshape(121, 121).astype("f4")
    write_tiff(tmp_path / "west.tif", heights[:, :60], 51, 6, 1 / 120)
    write_tiff(tmp_path / "east.tiff", heights[:, 60:].astype("i2"), 51, 6.5, 1 / 120)
    _, height_m = silently(profile, NEAR, FAR, {"path": tmp_path})
    close(height_m, expected_heights(NEAR, FAR, height_m.size), 0.1)
    with pytest.raises(ConfigError, match="GeoTIFF files that cover N50E006"):
        profile(NEAR, FAR, {"path": tmp_path / "west.tif"})


def heights_at(folder, *places):
    tile_store = store.TileStore(folder)
    return terrain.Terrain(tile_store).heights_m(*np.transpose(places)), tile_store


def test_a_mosaic_of_unlike_grids_takes_the_finest_and_interpolates_the_rest(tmp_path):
    coarse = np.tile(np.arange(121, dtype="f4") % 2 * 200 + 100, (121, 1))
    write_tiff(tmp_path / "coarse.tif", coarse, 51, 6, 1 / 120)
    inset = np.full((61, 61), 100, "f4")
    inset[30] = 160
    write_tiff(tmp_path / "fine.tif", inset, 50.8, 6.2, 1 / 1200)
    heights_m, tile_store = heights_at(tmp_path, (50.775, 6.22), (50.2, 6.5 + 0.4 / 120))
    close(heights_m, [160, 180], 0.01)
    assert "fine.tif and coarse.tif overlap and differ" in tile_store.warnings[0].message


def test_a_geotiff_is_read_with_all_that_describes_it(tmp_path):
    heights = np.full((601, 601), 1000, "f4")
    heights[300, 300] = -99
    write_tiff(tmp_path / "a.tif", heights, 51, 6, 1 / 600, "EPSG:4979", nodata=-99)
    with pytest.importorskip("rasterio").open(tmp_path / "a.tif", "r+") as file:
        file.write_mask(True)
    scale = '<PAMDataset><PAMRasterBand band="1"><Scale>0.1</Scale></PAMRasterBand></PAMDataset>'
    (tmp_path / "a.tif.aux.xml").write_text(scale)
    heights_m, tile_store = heights_at(tmp_path, (50.5, 6.5))
    close(heights_m, 100, 1e-4)
    assert any(each.path.endswith("aux.xml") for each in tile_store.inputs)
    assert "above the ellipsoid" in tile_store.warnings[0].message


def test_a_geotiff_whose_sea_has_no_data(tmp_path):
    heights = np.full((600, 600), 40, "i2")
    heights[200:400] = -9999
    write_tiff(tmp_path / "isles.tif", heights, 51, 6, 1 / 600, nodata=-9999)
    with pytest.raises(StudyError, match="missing: sea"):
        profile(NEAR, FAR, {"path": tmp_path})
    _, height_m = quietly(profile, NEAR, FAR, {"path": tmp_path, "missing": "sea"})
    assert height_m[[0, height_m.size // 2, -1]].tolist() == [40, 0, 40]


@pytest.mark.parametrize(
    ("place", "options", "message"),
    [
        ((5_600_000, 300_000, 30), {"crs": "EPSG:32632"}, r"projected \(EPSG:32632\).*gdalwarp"),
        ((5_600_000, 300_000, 30), {}, "not degrees"),
        ((51, 6, 0.01), {"crs": None}, "no coordinate system"),
        ((51, 6, 0.01), {"crs": "EPSG:4230"}, "shifted from WGS-84"),
        ((51, 6, 0.01), {"crs": "+proj=longlat +ellps=bessel"}, "shifted from WGS-84"),
        ((51, 6, 0.01), {"crs": "EPSG:4326+5715"}, "holds depths"),
        ((51, 6, 0.01), {"cut": True}, "truncated"),
    ],
)
def test_an_unusable_geotiff_is_named(tmp_path, place, options, message):
    path, cut = tmp_path / "dem.tif", options.pop("cut", False)
    write_tiff(path, np.full((101, 101), 100, "f4"), *place, **options)
    if cut:
        path.write_bytes(path.read_bytes()[:20_000])
    with pytest.raises(ConfigError, match=f"dem.tif .*{message}"):
        sidelobe.load(link(NEAR, FAR, {"path": path}))


def test_the_tiles_that_were_read_are_hashed_and_travel_with_a_copy(tmp_path):
    study = link(
        NEAR,
        (50.5, 7.5, 10),
        write_tiles(tmp_path, [(50, 6), (50, 7), (60, 6)]),
        propagation=p452(),
    )
    config = sidelobe.load(study)
    summary, used = sidelobe.run_study(config), sorted(tmp_path.glob("N50*"))
    assert summary["inputs"] == [
        {"path": str(path), "sha256": hashlib.sha256(path.read_bytes()).hexdigest()}
        for path in used
    ]
    copy = pickle.dumps(config)
    for path in used:
        path.unlink()
    assert sidelobe.run_study(pickle.loads(copy)) == summary


@pytest.mark.parametrize("has_disk", [True, False])
def test_a_small_cache_gives_the_same_results(tmp_path, monkeypatch, has_disk):
    source = write_tiles(tmp_path, [(49 + i, 5 + j) for i in range(3) for j in range(3)])
    study = link(NEAR, (50.5, 6.5, 10), source | {"step_m": 500}, propagation=p452())
    for number, place in enumerate(
        np.random.default_rng(2).uniform((49.1, 5.1), (51.9, 7.9), (300, 2))
    ):
        study["stations"][f"t{number}"] = link((*place, 30), NEAR)["stations"]["tx"]
    expected, reads, read = victim_of(study), [], srtm.SrtmReader.read
    monkeypatch.setattr(cache, "CACHE_BYTES", 3 * 2 * 121**2)
    monkeypatch.setattr(cache, "_MAX_MAPPED_TILES", 4)
    if not has_disk:
        monkeypatch.setattr(cache.tempfile, "tempdir", str(tmp_path / "absent"))
    monkeypatch.setattr(srtm.SrtmReader, "read", lambda *a: reads.append(a) or read(*a))
    close(victim_of(study)["i_over_n_db"]["mean"], expected["i_over_n_db"]["mean"])
    assert len(reads) == 9 if has_disk else len(reads) > 9


def test_heights_are_right_across_many_tiles(tmp_path):
    corners = [(south, west) for south in range(-2, 2) for west in range(-2, 2)]
    write_tiles(tmp_path, corners[1:], surface=lambda north, east: 900 + 120 * north + 240 * east)
    north, east = np.random.default_rng(0).uniform(-2, 2, (2, 30, 40))
    expected = np.where((north < -1) & (east < -1), np.inf, 900 + 120 * north + 240 * east)
    np.testing.assert_allclose(
        terrain.Terrain(store.TileStore(tmp_path)).sample(north, east), expected
    )


def test_missing_terrain_suggests_a_change_that_works(tmp_path):
    source = write_tiles(tmp_path, [(50, 6), (50, 8)])
    study = link((50.5, 8.5, 10), NEAR, source, propagation=p452())
    with pytest.raises(StudyError) as caught:
        sidelobe.run_study(study)
    (diagnostic,) = pickle.loads(pickle.dumps(caught.value)).diagnostics
    assert (diagnostic.code, diagnostic.path) == ("missing-terrain", ("terrain", "path"))
    quietly(sidelobe.run_study, diagnostic.suggestions[0].apply(study))

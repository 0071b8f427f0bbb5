"""Every terrain file is used or reported, and water has a surface."""

import pickle
import shutil

import numpy as np
import pytest

import sidelobe
from scenes import hills, link, p452, ring_study, tile_bytes, write_tiles
from sidelobe import ConfigError, StudyError
from sidelobe_plugins.studies.terrain.store import TileStore
from sidelobe_plugins.studies.terrain.terrain import Terrain
from support import ROOT, close, quietly

rasterio = pytest.importorskip("rasterio")
FAULTS = ROOT.parent / "shared" / "faults"
HILLS = np.frombuffer(tile_bytes(50, 6), ">i2").reshape(121, 121).astype("i2")
NODES = (50.25, 6.5), (50.9, 6.1), (50.0, 7.0)


def write_raster(path, heights=HILLS, driver="GTiff", crs="EPSG:4326", **more):
    """Write a grid whose nodes span the square degree N50E006."""
    path.parent.mkdir(parents=True, exist_ok=True)
    rows, columns = heights.shape
    step, across = 1 / (rows - 1), 1 / (columns - 1)
    transform = rasterio.Affine(across, 0, 6 - across / 2, 0, -step, 51 + step / 2)
    with rasterio.open(
        path, "w", driver, columns, rows, 1, crs, transform, heights.dtype, **more
    ) as file:
        file.write(heights, 1)


def look_up(path, *places, **settings):
    """Return the heights at places, and the warnings by their codes."""
    terrain = Terrain(TileStore(path), **settings)
    heights_m = terrain.heights_m(*np.transpose(places))
    return heights_m, {warning.code: warning for warning in terrain.store.warnings}


def hills_at(*places):
    return np.round(hills(*np.transpose(places)))


def level(study):
    (victim,) = quietly(sidelobe.run_study, study)["victims"].values()
    return victim["i_over_n_db"]["mean"]


@pytest.mark.parametrize(
    ("name", "driver"), [("a.asc", "AAIGrid"), ("a.bil", "EHdr"), ("e006/n50.dt0", "DTED")]
)
def test_other_formats_are_read_and_a_cut_file_is_refused(tmp_path, name, driver):
    # North of 50°, DTED has half as many columns as rows.
    write_raster(tmp_path / name, HILLS[:, ::2] if driver == "DTED" else HILLS, driver)
    heights_m, warnings = look_up(tmp_path, *NODES)
    close(heights_m, hills_at(*NODES), 0.01)
    assert not warnings
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:9000])
    with pytest.raises(StudyError, match="truncated"):
        look_up(tmp_path, *NODES)


def test_a_missing_coordinate_system_is_a_guess_with_a_remedy(tmp_path):
    write_raster(tmp_path / "a.asc", driver="AAIGrid", crs=None)
    message = look_up(tmp_path, *NODES)[1]["input-guessed"].message
    (tmp_path / "a.prj").write_text(message[message.index("GEOGCS") :])
    heights_m, warnings = look_up(tmp_path, *NODES)
    close(heights_m, hills_at(*NODES), 0.01)
    assert not warnings


@pytest.mark.parametrize("archive", [None, "zip", "tar", "gztar"])
def test_only_the_heights_of_a_package_become_terrain(tmp_path, archive):
    path, product = tmp_path / "package", "Copernicus_DSM_10_N50_00_E006_00"
    write_raster(path / "DEM" / f"{product}_DEM.tif")
    layers = {"HEM": "f4", "WBM": "u1", "XYZ": "f4"}  # The last is known only by its companion.
    for layer, dtype in layers.items():
        write_raster(path / "AUXFILES" / f"{product}_{layer}.tif", np.ones((121, 121), dtype))
    write_raster(path / "dem_error.tif", np.ones((241, 241), "f4"))
    (path / f"{product}.xml").write_text("<metadata/>")
    if archive:
        path = type(path)(shutil.make_archive(tmp_path / "packed", archive, path))
    heights_m, warnings = look_up(path, *NODES)
    close(heights_m, hills_at(*NODES), 0.01)
    assert list(warnings) == ["terrain-file-unused"]
    assert all(name in warnings["terrain-file-unused"].message for name in [*layers, "dem_error"])


def test_an_error_map_alone_is_no_terrain(tmp_path):
    write_raster(tmp_path / "N50E006_HEM.tif")
    with pytest.raises(StudyError, match=r"no terrain.*not heights.*N50E006_HEM.tif"):
        TileStore(tmp_path)


def test_heights_that_are_not_used_are_reported(tmp_path):
    def codes(folder):
        return list(look_up(tmp_path / folder, NODES[0])[1])

    write_raster(tmp_path / "rivals" / "a.tif")
    write_raster(tmp_path / "rivals" / "b.tif", HILLS + 5)
    assert codes("rivals") == ["input-guessed"]
    write_raster(tmp_path / "broken" / "a.tif")
    (tmp_path / "broken" / "b.asc").write_text("no grid")
    assert codes("broken") == ["input-left-out"]
    write_tiles(tmp_path / "mixed", [(50, 6)])
    write_raster(tmp_path / "mixed" / "a.tif")
    assert codes("mixed") == ["input-left-out"]
    write_tiles(tmp_path / "copies", [(50, 6)])
    write_tiles(tmp_path / "copies" / "old", [(50, 6)])
    assert codes("copies") == ["terrain-file-unused"]
    write_tiles(tmp_path / "copies" / "old", [(50, 6)], surface=lambda *_: 9)
    assert codes("copies") == ["input-guessed"]


def strait(depth_m):
    return lambda _, longitude: np.where(abs(longitude % 1 - 0.5) < 0.4, -depth_m, 20)


@pytest.mark.parametrize("depth_m", [30, 400, 3000])
def test_a_sea_bed_has_a_surface(tmp_path, depth_m):
    def study(name, depth_m, **settings):
        source = write_tiles(tmp_path / name, [(40, 10)], surface=strait(depth_m)) | settings
        return link((40.5, 10.05, 20), (40.5, 10.5, 20), source, propagation=p452())

    expected = level(study("surface", 0))
    close(level(study("bed", depth_m)), expected)
    warning = look_up(tmp_path / "bed", (40.5, 10.5))[1]["input-guessed"]
    close(level(warning.suggestions[0].apply(study("bed", depth_m))), expected)
    assert not look_up(tmp_path / "bed", (40.5, 10.5), below_sea_level="sea")[1]
    assert not look_up(tmp_path / "bed", (40.5, 10.02))[1]
    heights_m, warnings = look_up(tmp_path / "bed", (40.5, 10.5), below_sea_level="land")
    assert (heights_m[0], bool(warnings)) == (-depth_m, depth_m == 3000)


@pytest.mark.parametrize(("corner", "depth_m"), [((31, 35), 400), ((52, 4), 5)])
def test_land_below_sea_level_keeps_its_heights(tmp_path, corner, depth_m):
    write_tiles(tmp_path, [corner], surface=strait(depth_m))
    for settings, codes in (({}, ["input-guessed"]), ({"below_sea_level": "land"}, [])):
        heights_m, warnings = look_up(tmp_path, np.add(corner, 0.5), **settings)
        assert (heights_m[0], list(warnings)) == (-depth_m, codes)


def test_noise_at_a_coast_and_a_mine_need_no_guess(tmp_path):
    heights = np.full((1201, 1201), 60, ">i2")
    heights[:, :400] = 0
    heights[:, 400:430] = np.random.default_rng(0).integers(-6, 3, (1201, 30))
    heights[580:620, 870:930] = -200
    (tmp_path / "N50E006.hgt").write_bytes(heights.tobytes())
    places = [(50.5, longitude) for longitude in np.linspace(6, 7, 1201)]
    heights_m, warnings = look_up(tmp_path, *places)
    close(heights_m, heights[600], 0.01)
    assert not warnings


@pytest.mark.parametrize("is_raster", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_missing_tile_is_sea_only_beside_a_low_edge(tmp_path, is_raster, seed):
    heights = np.zeros((121, 121), "i2")
    heights[10:-10, 10:-10] = 300
    heights[40:60, -10:] = 300  # A headland reaches the eastern edge, before the turn.
    heights = np.rot90(heights, seed).copy()
    if is_raster:
        write_raster(tmp_path / "a.tif", heights)
    else:
        (tmp_path / "N50E006.hgt").write_bytes(heights.astype(">i2").tobytes())
    beside = [(50.5, 7.5), (51.5, 6.5), (50.5, 5.5), (49.5, 6.5)]
    names = ["N50E007", "N51E006", "N50E005", "N49E006"]
    for turn, (place, name) in enumerate(zip(beside, names, strict=True)):
        heights_m, warnings = look_up(tmp_path, place, missing="sea")
        code = "input-guessed" if turn == seed else "terrain-taken-as-sea"
        assert (heights_m[0], list(warnings)) == (0, [code])
        assert name in warnings[code].message


def test_a_void_is_sea_only_behind_a_shore(tmp_path):
    heights = np.tile(np.clip(np.arange(601) - 200, 0, 300), (601, 1)).astype("i2")
    heights[:, :200] = heights[280:320, 500:540] = heights[:40, 500:540] = -9999
    write_raster(tmp_path / "a.tif", heights, nodata=-9999)
    heights_m, warnings = look_up(tmp_path, (50.5, 6.1), missing="sea")
    assert (heights_m[0], list(warnings)) == (0, ["terrain-taken-as-sea"])
    for inland in ((50.5, 6.87), (50.98, 6.87)):
        with pytest.raises(StudyError, match=r"void .* not sea"):
            look_up(tmp_path, inland, missing="sea")


def test_the_guesses_of_trials_are_known_before_any_worker_starts(tmp_path):
    from sidelobe_plugins.studies.loading.scenario import load_study
    from sidelobe_plugins.studies.simulation.plan import Plan

    source = write_tiles(tmp_path, [(40, 10)], surface=strait(100)) | {"missing": "sea"}
    study = link((40.5, 10.04, 20), (40.5, 10.05, 20), source, propagation=p452(), trials=5)
    study["populations"] = ring_study(1, count=5)["populations"]
    population = study["populations"]["crowd"]
    population["height_above_ground_m"] = population.pop("height_m")
    scenario = load_study(study).scenario
    assert not scenario.terrain.store.warnings
    Plan.of(scenario)
    before = scenario.terrain.store.warnings
    assert [warning.code for warning in before] == ["input-guessed"] * 2
    assert pickle.loads(pickle.dumps(scenario.terrain)).store.warnings == before


@pytest.mark.skipif(not FAULTS.exists(), reason="needs the shared cases")
def test_the_reported_cases():
    close(level(FAULTS / "registers/02-sea-bed-as-terrain/platform.yaml"), 8.7, 0.05)
    package = FAULTS / "registers/04-copernicus-package"
    for name in ("whole", "pictures-removed"):
        close(level(package / f"{name}.yaml"), level(package / "right.yaml"))
    with pytest.raises(ConfigError, match="void"):
        sidelobe.load(FAULTS / "studies/05-land-as-sea/void.yaml")
    warnings = look_up(FAULTS / "studies/05-land-as-sea/one", (50.35, 7.04), missing="sea")[1]
    assert "N50E007" in warnings["input-guessed"].message
    # This real tile has an open-pit mine, 193 m deep at this place.
    heights_m, warnings = look_up(FAULTS / "studies/05-land-as-sea/one", (51 - 1 / 12, 6.5))
    assert (round(heights_m[0]), warnings) == (-193, {})
    study = link((54.975, 6.5, 20), (54.025, 6.5, 20), propagation=p452(1, zones="from-terrain"))
    bed, surface = (
        level(study | {"terrain": {"path": FAULTS / "studies/06-sea-bed" / name}})
        for name in ("depth30", "depth0")
    )
    close(bed, surface)


@pytest.mark.parametrize("names", ["ab", "ba"])
@pytest.mark.parametrize("has_fine_inset", [False, True])
def test_one_ridge_makes_overlapping_files_a_guess(tmp_path, names, has_fine_inset):
    flat = np.full((121, 121), 100, "i2")
    ridge = flat.copy()
    ridge[60, 50:60] = 300
    for name, heights in zip(names, (flat, ridge), strict=True):
        write_raster(tmp_path / f"{name}.tif", heights)
    if has_fine_inset:
        inset = np.full((241, 241), np.nan, "f4")
        inset[:20, :20] = 100
        write_raster(tmp_path / "inset.tif", inset)
    assert "by up to 200 m" in look_up(tmp_path, NODES[0])[1]["input-guessed"].message


def test_a_summit_that_only_the_finer_file_resolves_is_no_guess(tmp_path):
    fine = np.full((241, 241), 100, "i2")
    fine[101, 101] = 300
    write_raster(tmp_path / "fine.tif", fine)
    write_raster(tmp_path / "coarse.tif", fine[::2, ::2])
    assert list(look_up(tmp_path, NODES[0])[1]) == ["suspect-input"]


@pytest.mark.parametrize("archive", [None, "zip", "gztar"])
@pytest.mark.parametrize("counts", [(120, 121), (122, 121), (120, 122)])
def test_an_ascii_line_of_the_wrong_length_is_refused(tmp_path, counts, archive):
    path = tmp_path / "dem"
    write_raster(path / "a.asc", driver="AAIGrid")
    lines = (path / "a.asc").read_text().splitlines()
    lines[10], lines[50] = (" 100" * count for count in counts)
    (path / "a.asc").write_text("\n".join(lines))
    if archive:
        path = type(path)(shutil.make_archive(tmp_path / "packed", archive, path))
    with pytest.raises(StudyError, match=f"line 11 has {counts[0]} values, not 121"):
        look_up(path, NODES[0])


def test_a_bil_file_must_have_the_size_that_its_header_says(tmp_path):
    write_raster(tmp_path / "dem" / "a.bil", driver="EHdr")
    grid, header = tmp_path / "dem" / "a.bil", tmp_path / "dem" / "a.hdr"
    grid.write_bytes(bytes(8) + grid.read_bytes())
    with pytest.raises(StudyError, match=r"does not match its \.hdr file"):
        look_up(grid, NODES[0])
    header.write_text(header.read_text() + "SKIPBYTES 8\n")
    packed = type(grid)(shutil.make_archive(tmp_path / "packed", "zip", tmp_path, "dem"))
    close(look_up(packed, *NODES)[0], hills_at(*NODES), 0.01)


@pytest.mark.parametrize("marker", [-9999, -999, -99, -5000])
def test_an_undeclared_void_is_not_low_ground(tmp_path, marker):
    heights = np.full((601, 601), 100, "i2")
    heights[299:302, 299:302] = heights[100:140, 100:140] = marker
    write_raster(tmp_path / "a.tif", heights)
    heights_m, warnings = look_up(tmp_path, (50.5, 6.5), below_sea_level="sea")
    close(heights_m, [100], 0.01)
    assert f"{marker} is taken as a void" in warnings["suspect-input"].message
    with pytest.raises(StudyError, match="void"):
        look_up(tmp_path, (50.8, 6.2), below_sea_level="sea")


def test_a_sea_bed_may_slope_through_the_value_of_a_marker(tmp_path):
    write_raster(tmp_path / "a.tif", np.tile(-9 * np.arange(121, dtype="i2"), (121, 1)))
    heights_m, warnings = look_up(tmp_path, (50.5, 6 + 111 / 120), below_sea_level="sea")
    assert (heights_m.tolist(), warnings) == ([0], {})

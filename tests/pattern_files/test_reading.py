"""Every fixture named `panel` is one synthetic antenna: 15 dBi, 10° down at azimuth 0."""

import json
import random
import re
import shutil

import numpy as np
import pytest
from advice import assert_all_advice_works

import sidelobe
from sidelobe import PatternFileError, ValidityWarning, read
from support import FIXTURES, close, quietly, silently

VENDOR = FIXTURES / "vendor"
PANELS = sorted(path.name for path in VENDOR.glob("panel*"))
AZIMUTH, ELEVATION = [0, 30, -30, 45, 180, 0, 0, 0], [-10, -10, -10, -10, -10, 0, -30, 10]
GAINS = [15, 13, 12.5, 10, -10, 13, 6.25, 8.5]


def text_of(name):
    return (VENDOR / name).read_text()


def options_for(name):
    return {"max_gain_dbi": 15} if name.endswith((".ant", ".az", ".el")) else {}


def assert_is_the_panel(pattern):
    close(pattern.gain(AZIMUTH, ELEVATION), GAINS, 2e-3)


@pytest.fixture
def changed(tmp_path):
    """Read a fixture after a change to its text."""

    def changed(name, change, **options):
        for suffix in (".az", ".el") if name.endswith((".az", ".el")) else ():
            shutil.copy(VENDOR / f"panel{suffix}", tmp_path)
        content = change(text_of(name))
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(tmp_path / name, **options_for(name) | options)

    return changed


@pytest.mark.parametrize("name", PANELS)
@pytest.mark.parametrize(
    "change",
    [
        str,
        str.lower,
        str.upper,
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", " \r\n\r\n").replace("Test", "Tést").encode("cp1252"),
    ],
)
def test_every_format_in_any_encoding_and_case(changed, name, change):
    assert_is_the_panel(silently(changed, name, change))


@pytest.mark.parametrize("name", [name for name in PANELS if not name.endswith("json")])
@pytest.mark.parametrize(
    "change",
    [
        lambda text: "Measured antenna data, 2026\n\n" + text,
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t").replace("-", "−"),
    ],
)
def test_titles_separators_and_decimal_commas(changed, name, change):
    assert_is_the_panel(silently(changed, name, change))


@pytest.mark.parametrize("name", ["panel.msi", "panel.adf", "panel.pat", "panel.json", "panel.csv"])
def test_the_content_decides_the_format(write, name):
    assert_is_the_panel(read(write(text_of(name), "antenna.ant")))


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("12.85 dBd", "15dBi"),
        ("GAIN 12.85 dBd", "GAIN (dBi) 15"),
        ("NAME", "H_WIDTH N/A\nFILENAME"),
        ("1800", "1800.00 MHz"),
        ("VERTICAL", "360 0\nVERTICAL"),
        (" ", ";"),
        (" ", ","),
    ],
)
def test_msi_quirks(changed, clean, typed):
    assert_is_the_panel(silently(changed, "panel.msi", lambda text: text.replace(clean, typed)))


def losses(function):
    return lambda text: re.sub(
        r"(?m)^(\d+) (\S+)$", lambda m: f"{m[1]} {function(float(m[2]))}", text
    )


def turned(text):
    head, _, rows = text.partition("VERTICAL")
    return head + "VERTICAL" + re.sub(r"(?m)^\d+(?= )", lambda m: str((int(m[0]) + 90) % 360), rows)


@pytest.mark.parametrize(
    ("name", "change", "warning", "option"),
    [
        ("panel.msi", lambda t: t.replace("12.85 dBd", "15"), "17.15 dBi", {"max_gain_dbi": 15}),
        ("panel.msi", losses(lambda loss: loss + 3), "normalize", {"normalize": True}),
        ("panel.msi", losses(lambda loss: -loss), "relative dB", {"values": "relative"}),
        ("panel.msi", losses(lambda loss: 10 ** (-loss / 20)), "like field", {"values": "field"}),
        ("panel.msi", turned, "vertical_origin=zenith", {"vertical_origin": "zenith"}),
        (
            "panel.adf",
            lambda t: t.replace("NUMCUT:,2", "NUMCUT:,3"),
            "2 of the 3",
            {"partial": True},
        ),
        ("panel-cuts.csv", lambda t: t.replace("dBi", "dBr"), r"\+15.00", None),
        ("panel.pat", lambda t: t.replace("15.0, 2", "15.0, 1"), "field", {"values": "relative"}),
    ],
)
def test_suspect_files_warn_and_an_option_settles_them(
    changed, tmp_path, name, change, warning, option
):
    with pytest.warns(ValidityWarning, match=warning):
        changed(name, change, **({} if option else {"max_gain_dbi": 15}))
    assert_is_the_panel(silently(changed, name, change, **(option or {"values": "dbi"})))
    assert_all_advice_works(tmp_path / name)


def test_direction_options_mirror_the_pattern():
    mirrored = read(
        VENDOR / "panel.msi", azimuth_direction="anticlockwise", vertical_direction="up"
    )
    close(mirrored.gain(np.negative(AZIMUTH), np.negative(ELEVATION)), GAINS)


def test_the_two_cut_method():
    # H(90) = 14.5 and V(40) = 15. Near the beam, the front half of the sphere is their sum.
    panel = read(VENDOR / "panel.msi")
    close(panel.gain(90, -15), 15 - 14.5 + panel.gain(0, -15) - 15)
    close(read(VENDOR / "panel.msi", method="sum").gain(90, -40), 15 - 14.5 - 15)


def test_a_dish_envelope():
    with pytest.raises(PatternFileError, match=r"frequency_ghz.*17\.7 GHz.*19\.7 GHz"):
        read(VENDOR / "dish.adf")
    dish = silently(read, VENDOR / "dish.adf", frequency_ghz=19.5)
    close(
        dish.gain([0, 3, 0, 60 - 1e-8, 60, -60, 180], [0, 0, 3, 0, 0, 0, 0]),
        [40, 26, 26, -5, -12, -12, -24],
        1e-6,
    )
    close(dish.cross_polar_gain([0, 0], [0, -5]), [10, 0])
    with pytest.warns(ValidityWarning, match="the data are for 19.7 GHz"):
        read(VENDOR / "dish.adf", frequency_ghz=38)


def test_several_antennas_in_one_file(changed):
    def twice(text):
        return text.replace("12.85", "5").replace("Test panel", "other") + text

    with pytest.raises(PatternFileError, match=r"select.*1 'other'.*2 'Test panel'"):
        changed("panel.msi", twice)
    for select in (2, "test panel"):
        assert_is_the_panel(changed("panel.msi", twice, select=select))


@pytest.mark.parametrize(
    ("system", "phi", "theta"),
    [
        ("SPCS_CCW", lambda p: -p % 360, lambda t: t),
        ("SPCS_Polar", lambda p: -p % 360, lambda t: t + 90),
    ],
)
def test_ngmn_coordinate_systems(changed, system, phi, theta):
    def change(text):
        document = json.loads(text) | {"Coordinate_System": system}
        document["Data_Set"] = [[phi(p), theta(t), *rest] for p, t, *rest in document["Data_Set"]]
        return json.dumps(document)

    pattern = quietly(changed, "panel.json", change)
    assert_is_the_panel(pattern)
    close(pattern.cross_polar_gain(0, -10), -5)


def test_splat_mounting_lines(changed):
    close(changed("panel.az", lambda text: "100" + text[1:]).gain(130, -10), 13, 1e-3)
    tilted = changed("panel.el", lambda text: text.replace("0.0\t0.0", "5 0", 1))
    close(tilted.gain([0, 90, 180], [-15, -10, -5]), [15, 0.5, -10], 1e-2)


def test_edx_slices_shape_their_own_side(changed):
    back = "180\n" + "".join(
        f"{e}, {-25 if e == -10 else -31}\n" for e in (90, 30, 10, 0, -10, -20, -40, -90)
    )
    pattern = changed("panel.pat", lambda text: text.replace("1, 8", "2, 8") + back)
    assert_is_the_panel(pattern)
    close(pattern.gain(180, 30), -16)


@pytest.mark.parametrize(
    ("text", "options", "points"),
    [
        ("0,5\n90,0\n180,-9\n270,1\n", {"values": "dbi"}, [(0, 40, 5), (-90, 0, 1)]),
        ("0,-30\n90,-35\n180,-50\n270,-34\n", {"max_gain_dbi": 8}, [(0, 0, 8), (90, 0, 3)]),
        (
            "Angle,Lin,Level_dB\n0,1,0\n120,0.1,-20\n240,0.1,-20\n",
            {"max_gain_dbi": 8},
            [(60, 0, -2)],
        ),
        ("elevation,gain\ndeg,dBd\n-90,-9\n0,4\n30,2\n90,-9\n", {}, [(123, 15, 5.15)]),
        ("angle (rad),dBi\n0,5\n2.0943951,-1\n4.1887902,-3\n", {}, [(120, 0, -1)]),
        ("el/az dBi,0,120,240\n-90,0,0,0\n0,9,3,1\n90,0,0,0\n", {}, [(120, 0, 3), (0, 45, 4.5)]),
        (
            "cut,angle,gain_dbi\nH,0,9\nH,120,3\nH,240,1\nV,-90,-9\nV,0,9\nV,90,-1\n",
            {},
            [(-120, 0, 1), (0, 45, 4)],
        ),
        (
            "station,angle,gain_dbi\n"
            + "".join(f"{n:03},{a},{n}\n" for n in (1, 2) for a in (0, 120, 240)),
            {"select": "002"},
            [(0, 0, 2)],
        ),
        (
            "Phi,Total dB=-3.1415926536,-90,0,90,180\n0,-9,1,-5,4,-9\n90,-9,2,-5,3,-9\n",
            {"values": "dbi"},
            [(0, 0, 4), (-90, 0, 3), (180, 0, 1), (90, 0, 2), (0, 90, -5)],
        ),
    ],
)
def test_table_layouts(write, text, options, points):
    azimuth, elevation, expected = np.transpose(points)
    close(quietly(read, write(text, "a.csv"), **options).gain(azimuth, elevation), expected, 1e-3)


@pytest.mark.parametrize(
    ("name", "clean", "typed", "message"),
    [
        ("panel.msi", "60 8\n", "60 8x\n", r"panel.msi:8: '8x' is not a number"),
        ("panel.msi", "60 8\n", "", r"panel.msi:12: .*truncated: it has only 7 of the 8"),
        ("panel.msi", "60 8\n", "30 8\n", r"panel.msi:8: .*repeated"),
        ("panel.msi", "dBd", "dBm", r"panel.msi:3: GAIN"),
        ("panel.adf", "DBI/DBR", "DBI/XYZ", r"panel.adf:3: GUNITS"),
        ("panel.adf", "ENDFIL:,EOF", "", "truncated"),
        ("panel.ant", "-2\n", "", "partial=true"),
        ("panel.csv", "30,-10,13\n", "", "30, -10 is missing"),
        ("panel.csv", "gain_dbi", "value", "values=dbi"),
        ("panel-cuts.csv", "-180,-10,", "-180,n/a,", r"cuts.csv:2: 'n/a' is not a number"),
        ("panel-cuts.csv", "-180,-10,", "-180,,", r"cuts.csv:2: a number is missing"),
        ("panel.json", "SPCS_CW", "Other", r"panel.json:4: Coordinate_System"),
    ],
)
def test_a_corrupt_file_gets_its_name_line_and_cause(changed, name, clean, typed, message):
    with pytest.raises(PatternFileError, match=message):
        changed(name, lambda text: text.replace(clean, typed, 1))


@pytest.mark.parametrize("name", ["panel.msi", "panel.adf", "panel.pat", "panel.json", "panel.ant"])
@pytest.mark.parametrize("share", [0.1, 0.3, 0.7, 0.9])
def test_truncation_is_an_error(changed, name, share):
    with pytest.raises(PatternFileError, match=rf"{name}:\d+: "):
        changed(name, lambda text: text[: int(share * len(text))])


def test_a_format_without_gain_needs_one():
    with pytest.raises(PatternFileError, match="max_gain_dbi"):
        read(VENDOR / "panel.ant")


def test_a_partial_table_holds_its_edge(write):
    path = write(
        "elevation_deg,gain_dbi\n" + "".join(f"{e},{-abs(e) / 10}\n" for e in range(-90, 60)),
        "a.csv",
    )
    with pytest.warns(ValidityWarning, match="-90° to 59°"):
        close(read(path).gain(0, 70), -5.9)


@pytest.mark.parametrize("name", [*PANELS, "dish.adf"])
def test_mutation_gives_a_pattern_or_a_clear_error(changed, name):
    generator = random.Random(name)
    junk = ["", "999", "1e308", "-1e9", "nan", *'\n-,;"0\0é [.']

    def mutate(text):
        for _ in range(generator.randint(1, 3)):
            start = generator.randrange(len(text) + 1)
            stop = start + generator.choice([0, 1, 1, 4, 30, 10_000])
            text = text[:start] + generator.choice([*junk, text[start:stop] * 2]) + text[stop:]
        return text

    for _ in range(70):
        try:
            pattern = quietly(changed, name, mutate, frequency_ghz=17.7)
        except PatternFileError as error:
            assert name[:4] in str(error)
        else:
            assert np.isfinite(pattern.gain(AZIMUTH, ELEVATION)).all()


def test_tabulated_refuses_what_it_cannot_place():
    for arrays, message in (
        (
            {"azimuth_deg": [0, 90], "elevation_deg": [0, 9, 20], "gain_dbi": np.zeros((2, 3))},
            "shape",
        ),
        ({"azimuth_deg": [0], "elevation_deg": [0, 180], "gain_dbi": [[0], [0]]}, "zenith"),
        ({"azimuth_deg": [0, 90], "azimuth_gain_dbi": [0, np.nan]}, "finite"),
        ({"azimuth_deg": [0, 400], "azimuth_gain_dbi": [0, 1]}, "more than a turn"),
    ):
        with pytest.raises(sidelobe.ParameterError, match=message):
            sidelobe.create("tabulated", **arrays)


@pytest.mark.parametrize("seed", range(9))
def test_a_grid_interpolates_as_scipy_does(seed):
    from scipy.interpolate import RegularGridInterpolator

    generator = np.random.default_rng(seed)
    inner = [
        np.arange(1, 36) * 10.0,
        generator.permutation(359)[:20] + 1.0,
        generator.uniform(0, 360, 20),
    ]
    azimuth = np.r_[0, np.sort(inner[seed % 3]), 360]
    elevation = np.r_[-90, np.sort(inner[seed // 3]) / 2 - 90, 90]
    gains = generator.uniform(-30, 20, (elevation.size, azimuth.size))
    gains[:, -1] = gains[:, 0]
    table = sidelobe.create(
        "tabulated", azimuth_deg=azimuth, elevation_deg=elevation[::-1], gain_dbi=gains[::-1]
    )
    points = np.vstack([generator.uniform((-90, 0), (90, 360), (500, 2)), [[90, 180], [-90, 360]]])
    close(
        table.gain(*points.T[::-1]),
        RegularGridInterpolator((elevation, azimuth), gains)(points),
        1e-6,
    )
    assert table.peak_gain_dbi == gains.max()

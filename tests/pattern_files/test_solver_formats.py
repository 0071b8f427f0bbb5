"""Each solver's format, its variants, and what is refused. `exports` has the antenna."""

import random
import re

import numpy as np
import pytest
from advice import assert_all_advice_works, attempt, warning_text

import exports as x
import sidelobe
from sidelobe import PatternFileError, read
from support import close, quietly, sector, silently

THETA, PHI = np.array([0, 15, 45, 90, 120, 165]), np.array([0, 30, 330, 120, 210, 270])
BOTH_SIDES, HALF_TURN = np.arange(-180, 181, 15.0), np.arange(0, 180, 30.0)
REALIZED = 10 * np.log10(0.4 / 0.5)
PLAIN = {
    "cst-ascii": x.cst(),
    "cst-ffs": x.ffs(powers=(0.4, 0.4, 0.4)),
    "hfss-ffd": x.ffd(),
    "hfss-csv": x.hfss(),
    "feko-ffe": x.ffe(),
    "grasp-cut": x.cut(),
    "nec": x.nec(),
    "mininec": x.mininec(),
    "remcom-uan": x.uan(),
    "stk": x.stk(),
    "ets-emquest": x.ets(),
}
OPTIONS = {"boresight": "x", "frequency_ghz": 2}


def power(*fields):
    return 10 ** (x.db(*fields) / 10)


def traces():
    heading = [f"\"dB(GainTotal) [] - $h='2mm' Freq='2000MHz' Phi='{p:g}deg'\"" for p in HALF_TURN]
    lines = (",".join(f"{v:.6g}" for v in (t, *x.total(t, HALF_TURN))) for t in BOTH_SIDES)
    return "\n".join([",".join(['"Theta [deg]"', *heading]), *lines, ""])


def library_cut():
    cuts = x.cut(x.fields, 1, BOTH_SIDES, np.arange(0, 360, 30.0))
    return "Export\n2000.000 MHz\n" + re.sub(r"Field.*\n(.*) 1 2\n", r"\1\n", cuts)


VARIANTS = {
    "CST, linear": x.cst(power, heading=x.cst_heading("Grlz", "")),
    "CST, both sides of the axis": x.cst(thetas=BOTH_SIDES, phis=HALF_TURN),
    "CST, circular": x.cst(pair=x.circular, heading=x.cst_heading("Gain", "dBi", "Right", "Left ")),
    "CST, the total alone": "Theta [deg.]  Phi [deg.]  Abs(Dir.)[   ]\n"
    + "-" * 40
    + "\n"
    + x.rows("%g ", lambda t, p: [t, p, power(*x.fields(t, p))]),
    "CST, a script's empty total": x.cst(lambda *f: x.db(*f) * (len(f) == 1)),
    "CST, decimal commas": re.sub(r"(?<=\d)\.", ",", x.cst()),
    "ffs, two frequencies": x.ffs((0.4, 0.4, 0.4), (2e9, 3e9)),
    "ffd, no frequency": x.ffd(()),
    "ffd, two frequencies": x.ffd((2e9, 3e9)).replace("Frequencies", "Freq"),
    "ffd, commas": x.ffd().lower().replace(" ", ", ").replace("y,", "y").replace("s,", "s"),
    "ffd, every direction twice": x.ffd(thetas=BOTH_SIDES, phis=x.PHIS - 180),
    "HFSS, linear": x.hfss([("abs(GainTotal)", lambda t, p: power(*x.fields(t, p)))]),
    "HFSS, components": x.hfss(
        [
            (f"dB(RealizedGain{n}) []", lambda t, p, i=i: x.db(x.fields(t, p)[i]))
            for i, n in enumerate(["Theta", "Phi"])
        ]
    ),
    "HFSS, co and cross": x.hfss(
        [
            (f"dB(Gain{n}Polar) []", lambda t, p, i=i: x.db(x.ludwig(t, p)[i]))
            for i, n in enumerate(["Co", "Cross"])
        ]
    ),
    "HFSS, a design variable": x.hfss(
        [("$angle [deg]", lambda t, p: 5), ("dB(GainTotal) []", x.total)]
    ),
    "HFSS, a column for each trace": traces(),
    "FEKO, two requests": x.ffe("Gain")
    + x.ffe("Gain").partition("comment\n")[2].replace("2.00000000E+009", "3E+009"),
    "TICRA, theta and phi": x.cut(x.fields, 1, BOTH_SIDES, HALF_TURN),
    "TICRA, circular and blank text": x.cut(x.circular, 2, text=" "),
    "TICRA, conical": x.cut(conical=True, phis=x.PHIS),
    "TICRA, the ellipse": x.cut(lambda t, p: [abs(f) + 0j for f in x.ludwig(t, p)], 4),
    "TICRA, the total": x.cut(lambda t, p: [np.sqrt(power(*x.ludwig(t, p))) + 0j, 1 + 0j], 9),
    "TICRA, a library's": library_cut(),
    "TICRA, Fortran exponents": x.cut()
    .replace("0.0000000000E+00  0.0", "0.1234567890-101  0.0")
    .replace("E-", "D-"),
    "NEC-2D": x.nec(x.nec_table("- - - RADIATION PATTERNS - - -", thetas=x.THETAS - 180)).replace(
        "Y : ", "Y= "
    ),
    "NEC, a blank sense": x.nec().replace("LEFT", "    ", 9),
    "NEC, a cut beside the sphere": x.nec(
        x.nec_table(), x.nec_table(thetas=[90], phis=np.arange(0, 360, 7))
    ),
    "MININEC, saved": f" {x.THETAS.size * x.PHIS.size} , 4.9E-03 ,D\n" + x.mininec_rows("%g ,"),
    "Remcom, linear and radians": x.uan(power, "linear", np.radians, "radians"),
    "STK, phi first": x.stk("PhiThetaPattern", lambda t, p: [p, t, x.total(t, p)]),
    "STK, radians": x.stk(
        columns=lambda t, p: [*np.radians([t, p]), x.total(t, p)], unit="Radians"
    ),
    "STK, rounded radians": x.stk(
        columns=lambda t, p: [*np.radians([t, p]).round(4), x.total(t, p)], unit="Radians"
    ),
    "STK, azimuth and elevation": x.stk(
        "AzElPattern", lambda t, p: [180 - p, 90 - t, x.total(t, p + 180)]
    ),
    "STK, IEEE 1979": x.stk(
        "IEEE1979\nThetaPhiPattern", lambda t, p: [t, p, *map(x.db, x.circular(t, p)), 0]
    ),
    "ETS, axes swapped": x.ets(swapped=True),
}


def assert_is_the_antenna(pattern, offset_db=0.0):
    close(pattern.gain(-PHI, 90 - THETA), x.total(THETA, PHI) + offset_db, 0.006)


@pytest.mark.parametrize("name", PLAIN)
@pytest.mark.parametrize(
    "change",
    [
        str,
        str.lower,
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode("utf-16-be"),
        lambda text: ("Größe\n" + text.replace("\n", " \r\n\r\n")).encode("cp1252"),
    ],
)
def test_each_format_in_any_encoding(tmp_path, name, change):
    content, path = change(PLAIN[name]), tmp_path / "antenna.dat"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    options = {"quantity": "realized_gain"} if name == "hfss-ffd" else {}
    assert_is_the_antenna(silently(read, path, **OPTIONS, **options))
    if change is str:
        assert_is_the_antenna(silently(read, path, format=name, **OPTIONS, **options))


@pytest.fixture
def saved(write):
    return lambda text, name="antenna.txt": write(text.encode(), name)


@pytest.mark.parametrize("name", VARIANTS)
def test_variants(saved, name):
    assert_is_the_antenna(quietly(read, saved(VARIANTS[name]), **OPTIONS))


@pytest.mark.parametrize("name", [*PLAIN, "STK, IEEE 1979", "ffd, two frequencies"])
def test_all_advice_works(saved, name):
    assert_all_advice_works(saved(PLAIN.get(name) or VARIANTS[name]))


@pytest.mark.parametrize(
    ("text", "quantity"),
    [
        (x.cst(), "directivity"),
        (VARIANTS["CST, linear"], "realized_gain"),
        (x.hfss(), "directivity"),
        (VARIANTS["HFSS, components"], "realized_gain"),
        (x.ffe("Gain"), "gain"),
        (x.cut(text="Cut file normalized to directivity"), "directivity"),
        (x.nec(x.nec_table(gains="DIRECTIVE")), "directivity"),
    ],
    ids=lambda each: each[:12],
)
def test_the_result_says_what_it_is(saved, text, quantity):
    assert silently(read, saved(text), **OPTIONS).parameters["quantity"] == quantity


def test_the_powers_of_a_source_give_each_quantity(saved):
    path, gain = saved(x.ffs()), 10 * np.log10(0.4 / 0.45)
    assert_is_the_antenna(silently(read, path, **OPTIONS), REALIZED)
    for quantity, offset_db in (("directivity", 0), ("gain", gain), ("realized_gain", REALIZED)):
        assert_is_the_antenna(silently(read, path, quantity=quantity, **OPTIONS), offset_db)
    feko = saved(x.ffe(keys="#Efficiency: 8.0E-001\n"))
    assert_is_the_antenna(read(feko, quantity="gain", **OPTIONS), REALIZED)
    with pytest.raises(PatternFileError, match=r"not hold the realized gain.*quantity=directivity"):
        read(feko, quantity="realized_gain", **OPTIONS)


def test_an_assumed_level_is_said_and_checked(saved):
    assert "1 W" in warning_text(read, saved(x.ffd()), **OPTIONS)
    weak = saved(x.ffd(volts=x.VOLTS / 10))
    assert "sphere is -20.0 dB" in warning_text(read, weak, quantity="realized_gain", **OPTIONS)
    scaled = silently(read, weak, quantity="directivity", **OPTIONS)
    close(scaled.gain(-PHI, 90 - THETA), x.total(THETA, PHI), 0.05)
    close(silently(read, weak, max_gain_dbi=9, **OPTIONS).peak_gain_dbi, 9)


@pytest.mark.parametrize(
    "text",
    [
        x.cst(
            lambda *f: 7 * np.sqrt(power(*f)) * (len(f) == 1),
            heading="# A script's\n" + x.cst_heading("E   ", ""),
        ),
        x.ffs(powers=(-1, -1, -1)),
        x.hfss([("mag(rETotal) [mV]", lambda t, p: 900 * np.sqrt(power(*x.fields(t, p))))]),
        x.hfss(
            [
                (f"{n} [V]", lambda t, p, i=i: x.parts(*x.fields(t, p))[i])
                for i, n in enumerate(["re(rETheta)", "im(rETheta)", "re(rEPhi)", "im(rEPhi)"])
            ]
        ),
    ],
    ids=["CST", "ffs", "HFSS", "HFSS parts"],
)
def test_a_field_alone_fixes_no_level(saved, text):
    with pytest.raises(PatternFileError, match=r"max_gain_dbi.*quantity=directivity"):
        read(saved(text), **OPTIONS)
    peak = x.total(x.THETAS, 30).max()
    assert_is_the_antenna(silently(read, saved(text), max_gain_dbi=peak, **OPTIONS))


def test_choosing_a_frequency_or_a_set(saved):
    with pytest.raises(PatternFileError, match=r"frequency_ghz=2 .*frequency_ghz=3 "):
        read(saved(x.ets()))
    assert_is_the_antenna(read(saved(x.ets()), frequency_ghz=2.9, boresight="x"), -2)
    sets = saved(x.cut() + x.cut(lambda t, p: [f / np.sqrt(2) for f in x.ludwig(t, p)]))
    assert "first is used; select=1 confirms this; select=2 gives" in warning_text(read, sets)
    assert_is_the_antenna(silently(read, sets, select=2, **OPTIONS), -3.0103)


def test_choosing_a_column(saved):
    path = saved(
        x.hfss([("dB(DirTotal) []", x.total), ("dB(GainTotal) []", lambda t, p: x.total(t, p) - 1)])
    )
    assert "column=dB_DirTotal" in warning_text(read, path, **OPTIONS)
    assert_is_the_antenna(silently(read, path, column="dB(DirTotal)", **OPTIONS))
    assert_is_the_antenna(silently(read, path, quantity="gain", **OPTIONS), -1)


def test_a_part_is_scaled_by_the_directivity_of_the_total(saved):
    def part(index, pair=x.circular):
        return lambda t, p: x.db(pair(t, p)[index]) - 4

    right, left = ("dB(GainRHCP) []", part(0)), ("dB(GainLHCP) []", part(1))
    options = OPTIONS | {"quantity": "directivity"}
    for text, choice in (
        (x.hfss([right, left]), {"column": "dB(GainRHCP)"}),
        (x.ffs(powers=(-1, -1, -1)), {"polarization": "rhcp"}),
    ):
        pattern = silently(read, saved(text), **choice, **options)
        close(pattern.gain(-PHI, 90 - THETA), part(0)(THETA, PHI) + 4, 0.05)
    assert "as if the rhcp part" in warning_text(
        read, saved(x.hfss([right])), polarization="r", **options
    )
    co_polar = silently(read, saved(VARIANTS["HFSS, co and cross"]), column=4, **OPTIONS)
    close(co_polar.gain(-PHI, 90 - THETA), x.db(x.ludwig(THETA, PHI)[0]), 0.006)


def test_no_polarization_lies_along_the_beam(saved):
    def on_z(t, p):
        return [np.exp(-t / 40 - 1j * np.radians(p)) * each for each in (1, -1j)]

    with pytest.raises(PatternFileError, match="that axis; give polarization=x or polarization=y"):
        read(saved(x.cut(on_z, 1)), polarization="z")


def test_4nec2(saved):
    path = saved(x.rows("%g\t", lambda t, p: [p, t, x.total(t, p) - 9], BOTH_SIDES))
    assert_is_the_antenna(
        read(path, format="4nec2-table", max_gain_dbi=9, normalize=False, **OPTIONS)
    )


def test_stk_is_round_about_its_boresight(saved):
    text = x.stk("SymmetricPattern", lambda t, p: [t, 8 - t / 8], phis=[0])
    close(
        silently(read, saved(text)).gain([0, 0, -90, 180, 45], [0, 90, 0, 0, 45]),
        [8, -3.25, -3.25, -14.5, 0.5],
    )


STK_CUTS = (
    "ElevationAzimuthCuts v1\nAngleUnits Degrees\nNumberOfElevationBeams 1\n\nPatternData\nBeam 1\n"
    "AzimuthCutType UserAzimuthCutData\nNoGainDataValue 40\nNumberOfElevationData 5\n"
    "-180 -20\n-20 2\n0 10\n10 8\n180 -20\n\n"
    "NumberOfAzimuthData 5\n-180 -30\n-60 -9\n0 0\n50 -3\n180 -30\n"
)


def test_stk_cuts(saved):
    pattern, message = attempt(saved(STK_CUTS))
    assert "raised by 10.0 dB" in message
    close(pattern.gain([0, 0, 50, -60], [-20, 10, 0, 0]), [2, 8, 7, 1])


def test_the_first_nsma_format(saved):
    path = saved(x.nsma_1989())
    dish = silently(read, path, polarization="V", frequency_ghz=18)
    close(dish.gain([0, 2, 0, 180], [0, 0, 10, 0]), [38.5, 35.5, 10.5, -19.5])
    close(dish.cross_polar_gain(0), 8.5)
    close(quietly(read, path).gain(10), 8.5)
    assert "17.7 to 19.7 GHz" in warning_text(read, path, frequency_ghz=7)
    with pytest.raises(PatternFileError, match="max_gain_dbi"):
        read(saved(x.nsma_1989("NONE")))


def test_a_stated_peak_that_the_gains_lack(saved):
    assert "max_gain_dbi=12 " in warning_text(
        read, saved(x.uan(keys="maximum_gain 12\n")), **OPTIONS
    )


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (x.ffe("RCS"), "radar cross-section"),
        (x.ffe().replace("Far field", "Electric near field"), "FEKO near field"),
        (x.ffe().replace('"Theta"', '"U"').replace('"Phi"', '"V"'), "u and v coordinates"),
        (x.cst(heading=x.cst_heading("RCS ", "dB(m^2)")), "radar cross-section"),
        (x.cst().replace("Theta [deg.]  Phi   [deg.]", "u [ ]  v [ ]"), "u and v coordinates"),
        ("x [mm]  y [mm]  z [mm]  ExRe [V/m]\n----\n0 0 1 5\n0 1 1 4\n", "near field"),
        (x.hfss([("dB(RCSTotal) []", x.total)]), "radar cross-section"),
        (re.sub(r"(?m)(E.\d\d)$", r"\1 0 0", x.cut()).replace(" 1 2\n", " 1 3\n"), "near field"),
        (x.hfss([("dB(MonostaticRCSTotal) []", x.total)]), "radar cross-section"),
        ("u  v  Abs(Grlz)[dBi   ]\n" + "-" * 30 + "\n0 0 1\n0 1 2\n", "u and v coordinates"),
        (x.stk().replace("AngleUnits", "GainValuesScale Linear\nAngleUnits"), "linear gains"),
        ('{"horizontalPlane": {"gains": [{"angleInDegrees": 0, "dBi": 3}]}}', "Ekahau"),
        ("1/02/97 ; title\n 98.00\n1\n0 0 0 1 0\nvoltage\n-180 0.2 0\n", "RFS unit pattern"),
        ("ncols 3\nnrows 1\ncellsize 1\n1 2 3\n", "ESRI terrain grid"),
        (x.cut(icomp=7), "ICOMP 7 holds ratios"),
        (
            "Field data in grid\n++++\n1\n1 3 2 1\n0 0\n-1 -1 1 1\n2 2 0\n1 0 0 0\n",
            r"TICRA grid \(.grd\)",
        ),
        (
            x.nec().replace("\n\n     ---", "\n PLANE WAVE - THETA: 90 deg\n ---", 1),
            "radar cross-section",
        ),
        (x.nec("\n"), "no RADIATION PATTERNS"),
        ("CM dipole\nCE\nGW 1 9 0 0 -1 0 0 1 .01\nGE 0\n", "NEC input deck"),
        (x.uan().replace("mag_phase", "real_imag"), "'real_imag' is not read"),
        (STK_CUTS.replace("Beams 1", "Beams 2"), "several beams"),
        ("stk.v.9.0\nBEGIN AzElMask\n0 5\n90 6\n", "STK file with no type of antenna pattern"),
        ("! S11\n# GHz S MA R 50\n1 0.5 20\n2 0.4 30\n", "Touchstone"),
    ],
    ids=lambda each: each[:24],
)
def test_what_is_recognised_and_not_read_is_refused_by_name(saved, text, name):
    with pytest.raises(PatternFileError, match=rf"antenna.txt:\d+: .*{name}"):
        read(saved(text))


def damage(text, generator):
    """A cut, or a row of the pattern lost, doubled or spoilt."""
    lines = text.splitlines(keepends=True)
    data = [n for n, line in enumerate(lines) if re.fullmatch(r"[-+\d.,Ee\sLFT]*\d[\s,]*", line)]
    number = generator.choice(data[len(data) // 4 : -2])
    line, kind = lines[number], generator.randrange(6)
    spot = generator.choice([m.start() for m in re.finditer(r"\d", line)])
    if kind == 0:
        return "".join(lines[:number]) + line[:spot]
    if kind == 1:
        return "".join(lines[:number])
    spoilt = [line[:spot] + generator.choice(["x", "?", "nan", "\0"]) + line[spot + 1 :]]
    spoilt += ["", line.rstrip(", \n") + " 7,7\n", line[: len(line) // 3] + "\n"]
    return "".join([*lines[:number], spoilt[kind - 2], *lines[number + 1 :]])


@pytest.mark.parametrize("name", [*PLAIN, "nsma-1989"])
def test_damage_is_an_error_with_its_line(saved, name):
    generator, text = random.Random(name), PLAIN.get(name) or x.nsma_1989()
    for _ in range(24):
        damaged = damage(text, generator)
        pattern, message = attempt(saved(damaged), **OPTIONS)
        if pattern is None:
            assert re.search(r"antenna.txt:\d+: |line \d+", message), message
        else:
            # With no counts, a file that ends between two cuts may be a whole one of fewer cuts.
            assert name in ("cst-ascii", "hfss-csv", "grasp-cut", "nsma-1989"), damaged
            assert text.startswith(damaged) and "partial=true" in message, damaged


@pytest.mark.parametrize("name", ["cst-ffs", "hfss-ffd", "feko-ffe", "grasp-cut", "remcom-uan"])
def test_a_cut_in_the_last_number_is_seen(saved, name):
    assert_is_the_antenna(quietly(read, saved(PLAIN[name].rstrip()), **OPTIONS))
    with pytest.raises(PatternFileError, match="truncated in its last number"):
        read(saved(PLAIN[name].rstrip()[:-6]), **OPTIONS)


@pytest.mark.parametrize("name", [*PLAIN, "nsma-1989", "stk cuts"])
def test_any_change_to_a_header_gives_a_pattern_or_a_clear_error(saved, name):
    text = PLAIN.get(name) or (x.nsma_1989() if "nsma" in name else STK_CUTS)
    generator = random.Random(name)
    junk = ["", "\n", "-", ",", '"', "0", "999999", "1e308", "-1e9", "nan", "é", " ", "[", "."]
    for _ in range(16):
        start = generator.randrange(min(len(text), 600))
        stop = start + generator.choice([0, 1, 1, 4, 30, len(text)])
        pattern, message = attempt(
            saved(text[:start] + generator.choice(junk) + text[stop:]), **OPTIONS
        )
        assert (
            np.isfinite(pattern.gain(-PHI, 90 - THETA)).all()
            if pattern
            else "antenna.txt" in message
        )


@pytest.mark.parametrize("suffix", [".ffd", ".uan", ".pattern"])
def test_a_written_file_reads_back(tmp_path, suffix):
    pattern = sector(electrical_downtilt_deg=6, elevation_beamwidth_deg=20)
    frequency_ghz = None if suffix == ".pattern" else 2  # an STK file has no frequency
    path = tmp_path / f"a{suffix}"
    silently(sidelobe.write, pattern, path, step_deg=2, frequency_ghz=frequency_ghz)
    copy = quietly(read, path)
    for directions in ((np.arange(-178, 180, 2), 0), (0, np.arange(-88, 90, 2))):
        close(copy.gain(*directions), pattern.gain(*directions), 0.001)
    close(copy.gain(-31, -7), pattern.gain(-31, -7), 0.05)


def test_what_other_tools_will_find_in_written_files(tmp_path):
    dish = sidelobe.create("f699", max_gain_dbi=30)
    sidelobe.write(dish, tmp_path / "a.ant", format="stk")
    lines = (tmp_path / "a.ant").read_text().splitlines()
    assert lines[1:6] == [
        "SymmetricPattern",
        "AngleUnits Degrees",
        "NumberOfPoints 181",
        "PatternData",
        "0 30.000",
    ]
    squinted = sidelobe.create("m2101", rows=2, columns=2, steer_azimuth_deg=30)
    sidelobe.write(squinted, tmp_path / "a.ffd", step_deg=2)
    volts = np.loadtxt(tmp_path / "a.ffd", skiprows=2).reshape(91, 181, 4)
    close(20 * np.log10(volts[45, 165, 0]) - 17.7785, squinted.gain(30, 0), 1e-3)
    sidelobe.write(squinted, tmp_path / "a.pattern", step_deg=2)
    table = {(t, p): g for t, p, g in np.loadtxt(tmp_path / "a.pattern", skiprows=5)}
    close([table[30, 180], table[20, 90]], squinted.gain([30, 0], [0, 20]), 1e-3)


@pytest.mark.parametrize("export", [x.cst, x.hfss])
def test_a_lone_cut_that_lost_rows(saved, export):
    lines = export(thetas=BOTH_SIDES, phis=[90]).splitlines(keepends=True)
    for kept, message in (
        (lines[:9] + lines[10:], "is missing"),
        (lines[:-3], "only -180° to 135°"),
    ):
        with pytest.raises(PatternFileError, match=rf":\d+: .*{message}"):
            read(path := saved("".join(kept)))
        assert_all_advice_works(path)


def test_a_report_that_ends_within_a_later_frequency(saved):
    later = re.sub(r"(?m)^2,", "3,", x.hfss()).splitlines(keepends=True)[1:27]
    with pytest.raises(PatternFileError, match="from 26 to 169 rows"):
        read(saved(x.hfss() + "".join(later)), **OPTIONS)


def test_a_spoilt_number_in_a_large_table(saved):
    text = "Theta[deg],Phi[deg],dB(GainTotal)\n"
    text += "".join(f"{t},{p},-1.25\n" for t in range(181) for p in range(240))
    with pytest.raises(PatternFileError, match=r":21609: '-1#25' is not a number"):
        read(saved(text.replace("\n90,7,-1.25", "\n90,7,-1#25")))

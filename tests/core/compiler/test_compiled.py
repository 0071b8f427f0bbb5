"""`compiled` gives what NumPy gives, or says why it does not compile."""

import copy
import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
import third_party
from third_party import pattern_of

import sidelobe
from sidelobe import PluginWarning, Station, compiled
from support import ROOT, close, directions, lopsided, quietly, sector, silently

pytest.importorskip("numba")
pytestmark = pytest.mark.filterwarnings("error::sidelobe.PluginWarning")

GRID = np.reshape(np.meshgrid(np.arange(-180.0, 181, 3), np.arange(-90.0, 91, 3)), (2, -1))
EVERYWHERE = np.hstack([GRID, directions(2000), np.divide(directions(300), 50)])


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/vectors/*.jsonl")), ids=lambda p: p.stem)
def test_vectors(path, narrow_loops):
    for case in map(json.loads, path.read_text().splitlines()):
        pattern = compiled(quietly(sidelobe.create, case["pattern"], **case["parameters"]))
        azimuth, elevation, co_polar, *cross_polar = np.array(case["points"]).T
        close(pattern.gain(azimuth, elevation), co_polar, 1e-6)
        for expected in cross_polar:
            close(pattern.cross_polar_gain(azimuth, elevation), expected, 1e-6)


@pytest.mark.parametrize("function", third_party.TRACEABLE, ids=lambda f: f.__name__)
def test_plain_numpy_compiles_and_keeps_its_breakpoints(function, narrow_loops):
    pattern = pattern_of(function)
    close(compiled(pattern).gain(*EVERYWHERE), pattern.gain(*EVERYWHERE), 1e-7)


def test_a_formula_may_convert_its_input_and_fill_its_own_arrays():
    close(compiled(third_party.Defensive()).off_axis_gain([3, 47, -48]), [3.5, 0.5, -9.5])
    assert third_party.np is np


@pytest.mark.parametrize("reason", third_party.UNTRACEABLE)
def test_what_cannot_be_traced_runs_through_numpy_and_says_why_once(reason):
    pattern = pattern_of(third_party.UNTRACEABLE[reason])
    with pytest.warns(PluginWarning, match=reason) as caught:
        station = Station(fast := compiled(pattern), downtilt_deg=5)
        assert np.array_equal(fast.gain(*GRID), pattern.gain(*GRID))
        assert np.array_equal(station.gain(*GRID), Station(pattern, downtilt_deg=5).gain(*GRID))
    assert [warning.filename for warning in caught] == [__file__]


def test_numpy_takes_over_if_numbas_internals_change(monkeypatch):
    from sidelobe._compiler import numba_loop, on_demand

    monkeypatch.setattr(numba_loop, "_compile", numba_loop._compile.__wrapped__)
    monkeypatch.delattr(numba_loop, "cgutils")
    fast = compiled(sector())
    with pytest.warns(PluginWarning, match="NumPy computes the same") as caught:
        for _ in range(2):
            assert np.array_equal(fast.gain(*GRID), sector().gain(*GRID))
    assert [each.message.diagnostics[0].code for each in caught] == ["numba-incompatible"]
    geometry = on_demand.compilable(lambda x, y: (x + y, x - y))
    with on_demand.use_compiled_loops(True), pytest.warns(PluginWarning, match="Numba"):
        close(geometry(np.array([1.0, 2]), np.array([3.0, 5])), [[4, 7], [-2, -3]])


def test_a_formula_with_state_is_not_traced():
    with pytest.warns(PluginWarning, match="thread_safe"):
        compiled(pattern_of(lambda a, e: a, thread_safe=False))


def test_the_loop_does_the_work_and_numpy_only_the_uncertain_directions():
    seen = []

    def counting(a, e):
        seen.append(a.size if type(a) is np.ndarray else 0)
        return third_party.steps_of_own_off_axis_angle(a, e)

    fast = compiled(pattern_of(counting))
    seen.clear()
    fast.gain(*np.hstack([directions(200_000), [[48, np.nan, 7000], [0, 0, 5]]]))
    assert seen == [1]


@pytest.mark.parametrize(
    "names",
    [
        "sin cos tan arcsin arccos arctan sinh cosh tanh arcsinh arccosh arctanh",
        "exp exp2 expm1 log log2 log10 log1p cbrt sqrt floor trunc rint",
        "arctan2 hypot power fmod copysign",
    ],
)
def test_kernels_equal_numpy_or_hand_over(names, narrow_loops):
    from sidelobe._compiler.numba_loop import Loop
    from sidelobe._compiler.program import Node, flatten
    from sidelobe._engine.evaluation import Operand

    generator = np.random.default_rng(0)
    edges = np.array([0, 5e-324, 1e-310, 1e-200, 0.5, 1, 2, np.pi / 2, np.pi, 709, 745, 1e6, 1e308])
    edges = np.r_[edges, -edges, np.inf, -np.inf]
    wide = generator.choice([-1, 1], (2, 4000)) * 10 ** generator.uniform(-12, 7, (2, 4000))
    usual = generator.uniform(0.01, 1, (2, 4000)) * [[1], [9]]
    x, y = np.hstack([usual, wide, np.reshape(np.meshgrid(edges, edges), (2, -1))])
    for name in names.split():
        ufunc, out = getattr(np, name), np.empty(x.size)
        columns = [x + (name == "arccosh"), y][: ufunc.nin]
        program = flatten(Node(name, *(Node("input", i) for i in range(ufunc.nin))))
        Loop(program, [Operand("x", -np.inf, np.inf)] * ufunc.nin)((), out, columns)
        with np.errstate(all="ignore"):
            expected = ufunc(*columns)
        is_reliable = out != np.inf
        assert is_reliable[:4000].all(), name
        rtol = 2e-15 if name in ("sin", "cos", "arctan2") else 1e-10
        atol = 1e-25 if name in ("sin", "cos") else 1e-320  # π is held to 86 bits
        np.testing.assert_allclose(
            out[is_reliable], expected[is_reliable], rtol, atol, err_msg=name
        )


def test_a_value_beyond_the_loops_range_is_not_mistaken_for_the_formulas_own_nan(narrow_loops):
    def formula(a, e):
        huge = np.sin(a * 1e7)
        return np.nan_to_num(huge, nan=9) + np.fmax(e, np.cos(a * 1e8)) + np.copysign(1, huge)

    pattern = pattern_of(formula)
    close(compiled(pattern).gain(*directions(99)), pattern.gain(*directions(99)))


def test_bad_and_odd_input_is_treated_as_numpy_treats_it():
    plain = Station(sector(), azimuth_deg=300, downtilt_deg=4)
    fast = compiled(plain)
    azimuth = [np.nan, 3, np.inf, -np.inf, 1e22, -7e9, 720, 540, 0, 33, 33]
    elevation = [0, np.nan, 0, 1, 2, 3, 4, 5, 90 + 1e-12, 90, -90]
    for count in (0, 1, 11, 16, 32, 33, 140_001):
        angles = np.resize(azimuth, count), np.resize(elevation, count)
        close(silently(fast.gain, *angles), plain.gain(*angles))
    close(
        fast.gain(GRID[0, :9, None].astype(int), np.float32([1, 2])),
        plain.gain(GRID[0, :9, None], [1, 2]),
    )
    masked = fast.gain(np.ma.array([1.0, 2], mask=[0, 1]))
    assert masked.mask.tolist() == [False, True] and type(fast.gain(400, 3)) is float
    out = np.zeros((GRID.shape[1], 2))[:, 0]
    assert fast.gain(*GRID, out=out) is out
    close(out, plain.gain(*GRID))
    for angles in ([0, 0], [1, 91]), ([np.nan, 0], [-100, 0]):
        with pytest.raises(sidelobe.AngleError, match="zenith angle"):
            fast.gain(*angles)


def test_a_formula_that_is_not_finite_is_still_an_error():
    fast = compiled(pattern_of(lambda a, e: np.where(a == 7, np.nan, np.log10(abs(e)))))
    close(fast.gain([1, 2], [0, 10]), [-200, 1])
    with pytest.raises(sidelobe.PluginError, match=r"formula\(7, 1\) is nan"):
        fast.gain([1, 7], 1)


def test_mountings_steering_and_vectors(narrow_loops):
    panel = sidelobe.create("m2101", rows=4, columns=8, correlation=0.9)
    dish = sidelobe.create("s580", diameter_wavelengths=200)
    array = sidelobe.create("linear-array", taper=[1, 3, 2], element={"pattern": "dipole"})
    etsi = sidelobe.create("etsi-bwa-base-station", max_gain_dbi=9, sector_width_deg=90)
    azimuth, elevation = EVERYWHERE  # with the antennas' own poles, where azimuth is rounding error
    tilted = Station(panel, azimuth_deg=azimuth[::-1], downtilt_deg=6, roll_deg=30)
    for plain, method, angles in [
        (Station(panel, azimuth_deg=120, downtilt_deg=6), "gain", EVERYWHERE),
        (Station(etsi, azimuth_deg=30, downtilt_deg=6), "cross_polar_gain", EVERYWHERE),
        (tilted, "steered_gain", (azimuth, elevation, azimuth[::-1] / 3, -8)),
        (array, "steered_gain", (azimuth, elevation / 2, elevation[::-1])),
        (Station(lopsided(), azimuth_deg=[[0], [77]]), "gain", EVERYWHERE),
        (Station(dish, azimuth_deg=7, downtilt_deg=4), "gain_enu", (azimuth, elevation, 3)),
    ]:
        close(getattr(compiled(plain), method)(*angles), getattr(plain, method)(*angles), 1e-7)
    assert compiled(plain).gain(7, [44, 22.3, -4]).tolist() == [-10, -3.5, dish.max_gain_dbi]
    with pytest.raises(sidelobe.AngleError, match="zero length"):
        compiled(plain).gain_enu([1, 0], 0, 0)
    with pytest.raises(sidelobe.AngleError, match="steer_deg is 95"):
        compiled(array).steered_gain(0, 0, [0, 95])


def test_different_dishes_share_a_few_loops():
    from numba.core import event

    generator = np.random.default_rng(0)
    with event.install_recorder("numba:compile") as recorder:
        for size, bearing, tilt in generator.uniform((20, 1, 1), (400, 359, 9), (60, 3)):
            dish = sidelobe.create("f699", diameter_wavelengths=size)
            station = compiled(Station(dish, azimuth_deg=bearing, downtilt_deg=tilt))
            assert station.gain([bearing], -tilt) == dish.max_gain_dbi
    assert sum(each.is_start for _, each in recorder.buffer) <= 4


def test_masks_with_other_corners_share_a_few_loops():
    from sidelobe._contracts.compiling import trace_gain_call
    from sidelobe._contracts.gain_calls import CO_POLAR

    cls = sidelobe.patterns()["etsi-point-to-point"]
    dishes = [cls(**each) for f in (5, 18, 23, 38, 80) for each in cls.classes(f, None).values()]
    assert len(dishes) > 15 and len({trace_gain_call(each, CO_POLAR).steps for each in dishes}) <= 4


def test_half_turns_and_the_sign_of_zero_do_not_depend_on_the_back_end(narrow_loops):
    pattern = pattern_of(lambda a, e: np.copysign(1, a))
    azimuth = [-0.0, 0, 180, -180, 540, -540, 900, 1e22]
    assert compiled(pattern).gain(azimuth).tolist() == [pattern.gain(each) for each in azimuth]


def test_a_compiled_antenna_is_the_same_value_and_stays_compiled():
    plain = sector()
    fast = compiled(plain)
    assert (fast, hash(fast), type(fast), fast.to_dict()) == (
        plain,
        hash(plain),
        type(plain),
        plain.to_dict(),
    )
    assert compiled(fast) is fast and "compiled" not in repr(plain)
    for twin in (eval(repr(fast)), pickle.loads(pickle.dumps(fast)), copy.deepcopy(fast)):
        assert repr(twin) == f"sidelobe.compiled({plain!r})"
    close(fast.replace(max_gain_dbi=15).gain([0]), 15)
    with pytest.raises(sidelobe.ParameterError, match="pattern or a Station"):
        compiled("f699")


def test_labels_and_lazy_arrays():
    xarray = pytest.importorskip("xarray")
    pytest.importorskip("dask")
    station = Station(sector(), azimuth_deg=xarray.DataArray([0.0, 120], dims="sector"))
    users = xarray.DataArray([120.0, 0, 9], dims="user")
    xarray.testing.assert_allclose(compiled(station).gain(users.chunk(2)), station.gain(users))


def test_numba_is_loaded_only_when_asked_for():
    code = """if True:
        import sys, sidelobe
        dish = sidelobe.create("f699", max_gain_dbi=40)
        sidelobe.Station(dish, downtilt_deg=3).gain(range(300_000))
        sidelobe.run_study("configs/fixed-links-into-satellite.yaml", workers=1)
        assert not {"numba", "llvmlite"} & set(sys.modules)
        sys.modules["numba"] = None
        sidelobe.compiled(dish)
    """
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert "MissingExtraError: this needs the 'fast' extra" in done.stderr

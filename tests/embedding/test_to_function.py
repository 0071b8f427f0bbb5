"""`to_function` gives the vectors' gains, and the slopes of finite differences.

JAX and PyTorch share one table of rules. NumPy can run that table too, with no time spent on
compiling, so every pattern is tested in that way. The tests marked `exhaustive` repeat the same
checks under each real library. They take one set of parameters for each pattern, and compare the
slopes of a few patterns. Set SIDELOBE_ALL_CASES=1 to take them all, which needs far longer.
"""

import json
import os
import sys
from contextlib import nullcontext

import numpy as np
import pytest

import sidelobe
from sidelobe import ParameterError, Station
from sidelobe._compiler.program import APPROXIMATE_OPS, BOOLEAN_OPS, EXACT_OPS
from sidelobe_plugins.embedding.array_rules import DERIVATIVE_RULES, ArrayLibrary, run_steps
from sidelobe_plugins.embedding.gain_programs import GainProgram, GainPrograms, Input, _trace
from sidelobe_plugins.embedding.gradients import gradient
from support import FIXTURES, ROOT, close, directions, lopsided, quietly, sector

NUMPY = ArrayLibrary(np, np.asarray, lambda table, index: table[index.astype(int)])
VECTORS = sorted(ROOT.glob("tests/vectors/*.jsonl"))
ALL_CASES = os.environ.get("SIDELOBE_ALL_CASES") == "1"
SAMPLE_FOR_SLOPES = {"dipole", "f1336-sector-below-6ghz", "f699", "linear-array", "m2101"}
exhaustive = pytest.mark.exhaustive


def slowly(*values):
    return [pytest.param(value, marks=exhaustive) for value in values]


def import_library(library):
    return np if library == "rules" else pytest.importorskip(library)


def pattern_of(function):
    members = {
        "name": "acme",
        "formula": lambda self, azimuth, elevation: function(azimuth, elevation),
    }
    return type("Acme", (sidelobe.AntennaPattern,), members)()


def gains_by(library, antenna, azimuth, elevation, cross_polar=False):
    """Return the gains of an antenna on its own mounting."""
    module = import_library(library)
    if library == "rules":
        method = "cross_polar_gain" if cross_polar else "gain"
        program = _trace(Station(antenna), method, takes_mounting=False)
        with np.errstate(all="ignore"):
            return run_steps(program, NUMPY, [azimuth, elevation])[-1]
    gain = sidelobe.to_function(antenna, library, cross_polar=cross_polar)
    if library == "numba":
        return [gain(*direction) for direction in zip(azimuth, elevation, strict=True)]
    if library == "torch":
        return gain(module.tensor(azimuth), module.tensor(elevation)).numpy()
    with module.enable_x64(True):
        return np.asarray(module.jit(gain)(azimuth, elevation))


def gains_and_slopes(library, antenna, inputs):
    """Return the gains, and a row of slopes for each row of direction, mounting and steering."""
    module = import_library(library)
    if library == "rules":
        method = "steered_gain" if len(inputs) > 5 else "gain"
        program = _trace(Station(antenna), method, takes_mounting=True)
        with np.errstate(all="ignore"):
            gains = run_steps(program, NUMPY, inputs)[-1]
            return gains, np.array(gradient(program, NUMPY, inputs, gains))
    gain = sidelobe.to_function(antenna, library)

    def of_rows(rows):
        return gain(rows[0], rows[1], tuple(rows[2:5]), *rows[5:])

    if library == "torch":
        rows = module.tensor(inputs, requires_grad=True)
        gains = of_rows(rows)
        gains.sum().backward()
        return gains.detach().numpy(), rows.grad.numpy()
    with module.enable_x64(True):
        gains, pull_back = module.vjp(of_rows, inputs)
        return np.asarray(gains), np.asarray(pull_back(np.ones(gains.shape))[0])


def numpy_gains(antenna, rows):
    station = Station(antenna, azimuth_deg=rows[2], downtilt_deg=rows[3], roll_deg=rows[4])
    return station.steered_gain(*rows[:2], *rows[5:]) if len(rows) > 5 else station.gain(*rows[:2])


def finite_differences(antenna, inputs, step=1e-4):
    """Return slopes from NumPy's gains, and a mask of those that are not near a breakpoint.

    Each side gives a one-sided difference of second order, and the two must agree. At a pole there
    is only one side, whose result must not depend on the step.
    """

    def one_side(row, steps):
        moved = np.repeat(inputs[:, None], 3, axis=1)
        moved[row] += np.outer([0, 1, 2], steps)
        return np.array([-1.5, 2, -0.5]) @ numpy_gains(antenna, moved) / steps

    slopes, is_smooth = [], []
    for row, values in enumerate(inputs):
        first = np.where(values == 90, -step, step)
        a, b = one_side(row, first), one_side(row, np.where(abs(values) == 90, first / 2, -first))
        slopes.append((a + b) / 2)
        is_smooth.append(abs(a - b) < 1e-5 * (1 + abs(a)))
    return np.array(slopes), np.broadcast_to(np.all(is_smooth, axis=0), inputs.shape)


SPECIAL = np.transpose(
    [
        [0, 0, 0, 0, 0],  # boresight
        [40, -6, 40, 6, 0],
        [0, 89.3, 0, -90, 0],  # an antenna that points at the zenith
        [0, 0.7, 0, 0, 0],  # the principal planes
        [0, 33.3, 0, 0, 0],
        [0.7, 0, 0, 0, 0],
        [33.3, 0, 0, 0, 0],
        [180, 0, 0, 0, 0],  # the back
        [180, 12.3, 0, 0, 0],
        [90, 0, 0, 0, 0],
        [0, 90, 0, 0, 0],  # the poles of the antenna, and of the station
        [33.3, -90, 0, 0, 0],
        [0, 84, 0, 6, 0],
        [33.3, 90, 10, 6.1, 3],
        [33.3, -90, 10, 6.1, 3],
    ]
).astype(float)


def check_slopes(library, antenna):
    generator = np.random.default_rng(0)
    mountings = generator.uniform(-20, 20, (3, 40))
    near_beam = np.vstack(
        [mountings[:2] * [[1], [-1]] + generator.normal(0, 1, (2, 40)), mountings]
    )
    inputs = np.hstack([SPECIAL, near_beam, np.vstack([directions(40), mountings])])
    if antenna.steering:
        steering = generator.uniform(-30, 30, (len(antenna.steering), inputs.shape[1]))
        steering[:, :4] = 0
        inputs = np.vstack([inputs, steering])
    gains, slopes = gains_and_slopes(library, antenna, inputs)
    expected_gains = numpy_gains(antenna, inputs)
    close(np.maximum(gains, -100), np.maximum(expected_gains, -100), 1e-6)
    expected, is_smooth = finite_differences(antenna, inputs)
    assert np.isfinite(slopes).all() and is_smooth.mean() > 0.5
    is_wrong = is_smooth & ~np.isclose(slopes, expected, rtol=1e-4, atol=1e-4)
    assert not is_wrong.any(), (
        inputs.T[is_wrong.any(axis=0)],
        slopes[is_wrong],
        expected[is_wrong],
    )


@pytest.mark.parametrize("library", ["rules", *slowly("jax", "torch", "numba")])
@pytest.mark.parametrize("path", VECTORS, ids=lambda path: path.stem)
def test_vectors(path, library):
    cases = [json.loads(line) for line in path.read_text().splitlines()]
    for case in cases if ALL_CASES or library == "rules" else cases[:1]:
        pattern = quietly(sidelobe.create, case["pattern"], **case["parameters"])
        azimuth, elevation, *columns = np.array(case["points"], float).T
        for index, expected in enumerate(columns):
            close(gains_by(library, pattern, azimuth, elevation, index == 1), expected, 1e-6)


def patterns_and_libraries():
    for name in sorted(set(sidelobe.patterns()) - {"file"}):
        yield name, "rules"
        yield pytest.param(name, "torch", marks=exhaustive)
        if ALL_CASES or name in SAMPLE_FOR_SLOPES:
            yield pytest.param(name, "jax", marks=exhaustive)


@pytest.mark.parametrize(("name", "library"), list(patterns_and_libraries()))
def test_slopes_of_every_pattern(name, library):
    examples = sidelobe.patterns()[name].examples
    for example in examples if ALL_CASES and library == "torch" else examples[:1]:
        check_slopes(library, sidelobe.create(name, **example))


def tables():
    yield lopsided()
    for name, options in [("dish.adf", {"select": 1}), ("panel.msi", {}), ("panel.csv", {})]:
        yield quietly(sidelobe.read, FIXTURES / "vendor" / name, **options)


@pytest.mark.parametrize("library", ["rules", *slowly("jax", "torch")])
def test_slopes_of_tables(library):
    for table in tables() if ALL_CASES or library != "jax" else [lopsided()]:
        check_slopes(library, table)


@pytest.mark.parametrize("library", slowly("jax", "torch", "numba"))
def test_first_examples_and_tables_on_a_mounting(library):
    has_no_vectors = set(sidelobe.patterns()) - {path.stem for path in VECTORS} - {"file"}
    examples = [
        sidelobe.patterns()[name](**sidelobe.patterns()[name].examples[0])
        for name in sorted(has_no_vectors)
    ]
    for antenna in [*examples, *tables()]:
        station = Station(antenna, azimuth_deg=250, downtilt_deg=7, roll_deg=20)
        close(gains_by(library, station, *directions(200)), station.gain(*directions(200)), 1e-6)


def naive_dish(azimuth, elevation):
    angle = np.degrees(np.arccos(np.cos(np.radians(azimuth)) * np.cos(np.radians(elevation))))
    return np.where(angle < 2, 40 - 3 * angle**2, 32 - 25 * np.log10(angle)) + np.sin(azimuth / 9)


def removable_singularities(azimuth, elevation):
    ratio = np.where(
        azimuth == 0, 1 + elevation, np.expm1(azimuth / 99) / (azimuth / 99) + elevation
    )
    return ratio + np.sinc(elevation / 50) + np.round(elevation / 7, 12)


def smooth_at_the_poles(azimuth, elevation):
    horizontal = np.cos(np.radians(elevation))
    return 9 * horizontal * np.cos(np.radians(azimuth - 25)) + 4 * np.sin(np.radians(elevation))


@pytest.mark.parametrize("library", ["rules", *slowly("jax", "torch")])
@pytest.mark.parametrize("formula", [naive_dish, removable_singularities, smooth_at_the_poles])
def test_slopes_of_a_third_partys_formula(formula, library):
    check_slopes(library, pattern_of(formula))


def test_slopes_at_a_pole_at_boresight_and_in_a_null_have_their_closed_forms():
    per_deg = np.pi / 180
    _, slopes = gains_and_slopes("rules", pattern_of(smooth_at_the_poles), SPECIAL[:, [10]])
    forward, right = 9 * np.cos(25 * per_deg) * per_deg, 9 * np.sin(25 * per_deg) * per_deg
    # Tilting down moves the zenith backwards in the pattern frame, and rolling moves it left.
    close(slopes[:, 0], [0, -forward, 0, -forward, -right], 1e-6)
    dish = sidelobe.create("f699", diameter_wavelengths=150)
    boresights = np.column_stack([SPECIAL[:, :2], [0, 90, 0, -90, 0]])
    close(gains_and_slopes("rules", dish, boresights)[1], 0, 1e-8)
    gains, slopes = gains_and_slopes("rules", sidelobe.create("dipole"), SPECIAL[:, 10:12])
    assert gains.tolist() == [-200, -200] and not slopes.any()
    pair = sidelobe.create("m2101", columns=4)  # its first null is where sin φ = 1/2
    gains, slopes = gains_and_slopes("rules", pair, np.array([[30.0], *[[0.0]] * 4]))
    assert gains.tolist() == [-200] and not slopes.any()


def primitive_program(op, count):
    """Return a program that applies one primitive to its inputs."""
    steps = [("input", (index,)) for index in range(count)]
    inputs = (Input("x", -np.inf, np.inf, wraps=False),) * count
    return GainProgram((*steps, (op, tuple(range(count)))), (), (), inputs)


def arguments_of(op):
    x, y = np.random.default_rng(0).uniform(0.1, 0.9, (2, 12))
    if op not in ("sqrt", "power", "arccosh") and not op.startswith("log"):
        x[::2] *= -1
        y[::3] *= -1
    return [x + (op == "arccosh"), y][: getattr(np, op).nin]


@pytest.mark.parametrize("op", sorted(EXACT_OPS | APPROXIMATE_OPS))
def test_each_primitives_derivative(op):
    columns, ufunc = arguments_of(op), getattr(np, op)
    slopes = gradient(primitive_program(op, len(columns)), NUMPY, columns, ufunc(*columns))
    for slope, step in zip(slopes, 1e-6 * np.eye(len(columns))[:, :, None], strict=True):
        close(slope, (ufunc(*(columns + step)) - ufunc(*(columns - step))) / 2e-6, 1e-6)
    assert (op in DERIVATIVE_RULES) != (op in ("floor", "trunc", "rint"))


@pytest.mark.parametrize("library", slowly("jax", "torch", "numba"))
def test_each_primitives_value(library):
    module = pytest.importorskip(library)
    ops = sorted(EXACT_OPS | APPROXIMATE_OPS | BOOLEAN_OPS - {"logical_and", "logical_or"})
    arguments = {op: arguments_of(op) for op in ops}
    programs = {op: primitive_program(op, len(arguments[op])) for op in ops}
    if library == "numba":
        from sidelobe_plugins.embedding.numba_function import _scalar_function

        values = {op: [*map(_scalar_function(programs[op]), *arguments[op])] for op in ops}
    else:
        xp = module.numpy if library == "jax" else module

        def run(arguments):
            return {
                op: run_steps(programs[op], NUMPY._replace(xp=xp), [*map(xp.asarray, columns)])[-1]
                for op, columns in arguments.items()
            }

        with module.enable_x64(True) if library == "jax" else nullcontext():
            values = (module.jit(run) if library == "jax" else run)(arguments)
    for op in ops:
        close(np.asarray(values[op], float), getattr(np, op)(*arguments[op]), 1e-13)


ODD_DIRECTIONS = np.transpose(
    [[np.nan, 0], [0, np.nan], [np.inf, 0], [0, 90.001], [0, -91], [725, 0], [-7e9, 90 + 1e-12]]
)


@pytest.mark.parametrize("library", ["rules", "numba", *slowly("jax", "torch")])
def test_bad_values_give_nan_and_azimuths_wrap(library):
    gains = gains_by(library, pattern_of(lambda a, e: a + e), *ODD_DIRECTIONS)
    close(gains, [np.nan] * 5 + [5, -160 + 90])


def test_a_bad_value_has_no_slope():
    inputs = np.vstack([ODD_DIRECTIONS, np.zeros((3, 7))])
    slopes = gains_and_slopes("rules", sector(), inputs)[1]
    assert not slopes[:, :5].any() and np.isfinite(slopes[:, 5:]).all()


@pytest.mark.parametrize("library", slowly("jax", "torch"))
def test_a_masked_element_adds_nothing_to_a_shared_gradient(library):
    module = pytest.importorskip(library)
    xp, grad = (module.numpy, module.grad) if library == "jax" else (module, module.func.grad)
    gain = sidelobe.to_function(pattern_of(lambda azimuth, elevation: azimuth / 2), library)
    azimuth = xp.asarray([12.0, np.nan, np.inf])
    for loss, expected in [
        (lambda gains: gains[0], -0.5),
        (lambda gains: xp.nansum(gains**2), -5.0),  # the square sends NaN back
    ]:
        of_bearing = grad(lambda bearing, loss=loss: loss(gain(azimuth, 0.0, (bearing, 0.0, 0.0))))
        close(float(of_bearing(xp.asarray(2.0))), expected, 1e-5)


@exhaustive
def test_jax_transforms_in_single_precision():
    jax = pytest.importorskip("jax")
    panel = sidelobe.create("m2101", rows=4, columns=4)
    gain = sidelobe.to_function(Station(panel, azimuth_deg=120, downtilt_deg=6), "jax")
    azimuth, elevation = np.float32([120, 131, 300]), np.float32([-6, 3, 90.00001])
    expected = Station(panel, azimuth_deg=120, downtilt_deg=6).steered_gain(
        azimuth, elevation, 0, 5
    )
    for gains in (
        gain(azimuth, elevation, steer_elevation_deg=5),
        jax.vmap(jax.jit(gain), (0, 0, None, None, None))(azimuth, elevation, (120, 6, 0), 0, 5),
    ):
        assert gains.dtype == np.float32
        close(gains, expected, 1e-5)
    slope = jax.jit(jax.vmap(jax.grad(lambda tilt: gain(131, 3, (120, tilt, 0)))))(elevation[:2])
    inputs = np.transpose([[131.0, 3, 120, tilt, 0] for tilt in (-6, 3)])
    close(slope, finite_differences(panel, inputs)[0][3], 1e-5)
    with pytest.raises(ParameterError, match="first derivatives only"):
        jax.hessian(gain)(1.0)
    masts = Station(panel, azimuth_deg=[[0], [120]])
    with jax.enable_x64(True):
        gains = sidelobe.to_function(masts, "jax")(azimuth, 3.0)
    assert gains.dtype == np.float32
    close(gains, masts.gain(azimuth, 3), 1e-5)


def test_jax_keeps_breakpoints_and_narrow_beams_in_single_precision():
    jax = pytest.importorskip("jax")
    dish = sidelobe.create("s465", diameter_wavelengths=10_000)
    azimuth = np.float32([0, 0.002, 47.99999, 48])
    gains = jax.jit(sidelobe.to_function(Station(dish, downtilt_deg=4), "jax"))(0, azimuth - 4)
    assert gains.dtype == np.float32
    close(gains, Station(dish, downtilt_deg=4).gain(0, azimuth - 4), 1e-5)
    assert gains[-1] == -10


@exhaustive
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_torch_transforms_in_single_precision():
    torch = pytest.importorskip("torch")
    antenna = lopsided()
    station = Station(antenna, azimuth_deg=[[0], [120]], downtilt_deg=6)
    gain = sidelobe.to_function(station, "torch")
    azimuth, elevation = torch.tensor([121, 132.0, 301]), torch.tensor([-7, 3.0, 90.00001])
    expected = station.gain(azimuth.numpy(), elevation.numpy())
    for function in (gain, torch.compile(gain, fullgraph=True, backend="aot_eager")):
        gains = function(azimuth, elevation)
        assert gains.dtype == torch.float32
        close(gains, expected, 1e-5)
    assert gain(np.array([121.0])).dtype == torch.float64
    assert gain(azimuth, np.float64(3)).dtype == torch.float32
    assert gain(azimuth.to("meta")).device.type == "meta"

    def of_tilt(tilt):
        return gain(131, 3, (120, tilt, 0))

    inputs = np.transpose([[131.0, 3, 120, tilt, 0] for tilt in (-7, 3)])
    expected = finite_differences(antenna, inputs)[0][3]
    close(torch.vmap(torch.func.grad(of_tilt))(elevation[:2]), expected, 1e-5)
    close(torch.func.grad(lambda x: torch.vmap(of_tilt)(x).sum())(elevation[:2]), expected, 1e-5)
    tilts = elevation[:2].clone().requires_grad_()
    torch.compile(of_tilt, backend="aot_eager")(tilts).sum().backward()
    close(tilts.grad, expected, 1e-5)
    with pytest.raises(ParameterError, match="first derivatives only"):
        torch.func.grad(torch.func.grad(of_tilt))(elevation[0])


@exhaustive
def test_numba_code_can_mount_and_steer():
    numba = pytest.importorskip("numba")
    panel = sidelobe.create("m2101", rows=4, columns=4, steer_azimuth_deg=9)
    own, other = Station(panel, azimuth_deg=20), Station(panel, downtilt_deg=6.5, roll_deg=3)
    gain = sidelobe.to_function(own, "numba")

    @numba.njit
    def calls(mounting):
        return (
            gain(25),
            gain(25, 4.0, mounting),
            gain(25, 4, None, 12, -3),
            gain(25, 4, mounting, steer_elevation_deg=-3),
        )

    expected = (
        own.gain(25),
        other.gain(25, 4),
        own.steered_gain(25, 4, 12, -3),
        other.steered_gain(25, 4, 9, -3),
    )
    close(calls((0, 6.5, 3)), expected)
    close(gain(25, 4, np.array([0, 6.5, 3])), expected[1])
    for mounting in 12.0, (1.0, 2.0):
        with pytest.raises(ParameterError, match="Steering angles come after the mounting"):
            gain(25, 4, mounting, -3.0)
    with pytest.raises(ParameterError, match="arrays of mountings"):
        sidelobe.to_function(Station(panel, azimuth_deg=[0, 1]), "numba")


def test_the_arguments_choose_a_program():
    panel = sidelobe.create("m2101", rows=2, steer_azimuth_deg=9)
    choose = GainPrograms(Station(panel), cross_polar=False).choose
    assert choose((1, 2), None, (), {}) == ((False, False), [1, 2])
    named = {"steer_elevation_deg": 6}
    assert choose((1, 2), (3, 4, 5), (), named) == ((True, True), [1, 2, 3, 4, 5, 9, 6])
    for mounting in (7, (1, 2), np.zeros((3, 3))):
        with pytest.raises(ParameterError, match="mounting must be the tuple"):
            choose((1, 2), mounting, (), {})
    for steer, names in ((1, 2), named), ((1, 2, 3), {}), ((), {"steer_deg": 1}):
        with pytest.raises(ParameterError, match="each of them at most once"):
            choose((1, 2), None, steer, names)


def test_what_cannot_become_a_function_is_refused(monkeypatch):
    pytest.importorskip("numba")
    for arguments, options, reason in [
        (("f699", "numba"), {}, "pattern or a Station"),
        ((sector(), "tensorflow"), {}, "library must be"),
        ((sector(), "numba"), {"cross_polar": True}, "no cross-polar"),
        ((pattern_of(lambda a, e: np.unwrap(a)), "numba"), {}, "cannot be traced.*np.unwrap"),
    ]:
        with pytest.raises(ParameterError, match=reason):
            sidelobe.to_function(*arguments, **options)
    monkeypatch.setitem(sys.modules, "jax", None)
    with pytest.raises(sidelobe.MissingExtraError, match="jax"):
        sidelobe.to_function(sector(), "jax")

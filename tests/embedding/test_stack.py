"""A stack gives the gains of its members, whatever they are."""

import copy
import json
import pickle
import pickletools
import tracemalloc
import warnings
from contextlib import suppress

import numpy as np
import pytest

import sidelobe
from sidelobe import AngleError, ParameterError, Station, parameter
from sidelobe.toolkit import cos_deg
from sidelobe_plugins.embedding import stack_families
from support import ROOT, close, directions, lopsided, quietly, sector

MOUNTINGS = [(0, 0, 0), (120, 0, 0), (240, -6, 0), (0, 3, 20), (-75, 0, -40)]


def mounted(patterns):
    angles = [MOUNTINGS[number % len(MOUNTINGS)] for number in range(len(patterns))]
    return [
        Station(pattern, azimuth_deg=a, elevation_deg=e, roll_deg=r)
        for pattern, (a, e, r) in zip(patterns, angles, strict=True)
    ]


def loop(members, method, *arguments, **keywords):
    return np.array([getattr(member, method)(*arguments, **keywords) for member in members])


def cell(**parameters):
    return sidelobe.create("tr36814", **{"max_gain_dbi": 17} | parameters)


class Branching(sidelobe.AntennaPattern):
    """Its parameters choose between Python branches, exponents and constant conditions."""

    level: float = parameter("Level.")
    exponent: float = parameter("Exponent.", default=2.0)
    flag: float = parameter("A constant condition.", default=0.0)

    def formula(self, azimuth_deg, elevation_deg):
        gain = self.level - np.abs(azimuth_deg / 90) ** self.exponent
        if self.level > 5:
            gain -= np.maximum(elevation_deg / 9, self.level)
        return np.where(self.flag, gain, gain - 1)


class Untraceable(sidelobe.AntennaPattern):
    name = "untraceable"
    level: float = parameter("Level.")

    def formula(self, azimuth_deg, elevation_deg):
        return np.array([self.level - abs(angle) / 10 for angle in azimuth_deg.tolist()])


class DifferentWhenTraced(sidelobe.AntennaPattern):
    level: float = parameter("Level.")

    def formula(self, azimuth_deg, elevation_deg):
        extra = 3.0 if self.level == 70 and type(azimuth_deg) is np.ndarray else 0.0
        return self.level + extra - abs(azimuth_deg) / 10


class Random(sidelobe.AntennaPattern):
    """Equal patterns of this class have different gains."""

    generator = np.random.default_rng(0)

    def prepare(self):
        self.error_db = float(self.generator.normal())

    def formula(self, azimuth_deg, elevation_deg):
        return self.error_db - abs(azimuth_deg) / 10


class Cone(sidelobe.AxisymmetricPattern):
    """Its breakpoint is on a cosine, whose last digit is different in a traced program."""

    edge_deg: float = parameter("Edge.")

    def formula(self, angle_deg):
        return np.where(cos_deg(angle_deg) >= cos_deg(self.edge_deg), 20.0, 0.0)


with pytest.warns(sidelobe.PluginWarning, match="overrides gain"):

    class WithFeeder(Station):
        def gain(self, azimuth_deg, elevation_deg=0.0, *, out=None):
            return super().gain(azimuth_deg, elevation_deg) - 2


@pytest.fixture(scope="module")
def mix():
    cells = [cell(max_gain_dbi=gain, electrical_downtilt_deg=gain - 10) for gain in range(10, 20)]
    dishes = [sidelobe.create("f699", max_gain_dbi=gain) for gain in range(30, 40)]
    others = [lopsided(), Untraceable(level=1), Untraceable(level=2), sector()]
    return [*mounted(cells + dishes + others), cells[0], dishes[0], WithFeeder(cells[1])]


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/vectors/*.jsonl")), ids=lambda p: p.stem)
def test_vectors(path):
    cases = [json.loads(line) for line in path.read_text().splitlines()]
    members = sidelobe.Stack(
        quietly(sidelobe.create, case["pattern"], **case["parameters"]) for case in cases
    )
    index = np.repeat(range(len(cases)), [len(case["points"]) for case in cases])
    points = [point for case in cases for point in case["points"]]
    azimuth, elevation, expected = np.array([point[:3] for point in points]).T
    close(members.gain(azimuth, elevation, index=index), expected, 1e-6)
    has = np.array([len(point) > 3 for point in points])
    if has.any():
        gains = members.cross_polar_gain(azimuth[has], elevation[has], index=index[has])
        close(gains, [point[3] for point in points if len(point) > 3], 1e-6)


def random_patterns(cls, generator):
    """Each example several times, with most of its real parameters scaled at random."""
    patterns = []
    for example in cls.examples[:2] * 5:
        floats = {
            key: value * generator.uniform(0.7, 1.3) if value else generator.uniform(0, 1)
            for key, value in quietly(sidelobe.create, cls.name, **example).parameters.items()
            if type(value) is float and generator.random() < (0.9 if key in example else 0.3)
        }
        for changes in (floats, {key: floats[key] for key in floats if key in example}, {}):
            with suppress(ParameterError):
                patterns.append(quietly(sidelobe.create, cls.name, **example | changes))
                break
    return patterns


@pytest.mark.parametrize("name", sidelobe.Registry(allow=["sidelobe"]).patterns())
def test_random_parameters_against_the_loop(name, monkeypatch):
    # Without the stack's own comparison, a wrong program cannot be hidden by the fallback.
    monkeypatch.setattr(stack_families, "_passes_probe", lambda *_: True)
    monkeypatch.setattr(stack_families, "_rows_that_agree", lambda each, *_: [*range(len(each))])
    generator = np.random.default_rng(list(name.encode()))
    members = mounted(random_patterns(sidelobe.patterns()[name], generator))
    azimuth, elevation = np.array(directions(120)) * np.geomspace(1e-3, 1e2, 120).clip(max=1)
    azimuth, elevation = np.r_[azimuth, 0, 48, 180, 0, 30], np.r_[elevation, 0, 0, 0, 48, 90]
    calls = {"gain": (azimuth, elevation)}
    if all(member.has_cross_polar for member in members):
        calls["cross_polar_gain"] = azimuth, elevation
    if members[0].antenna.steering:
        calls["steered_gain"] = azimuth, elevation, elevation[::-1]
    for method, arguments in calls.items():
        gains = getattr(sidelobe.Stack(members), method)(*arguments)
        close(gains, loop(members, method, *arguments), 1e-6)


def test_similar_patterns_are_not_traced_one_by_one(monkeypatch):
    traces, trace = [], stack_families.trace_gain_call
    monkeypatch.setattr(
        stack_families, "trace_gain_call", lambda *a, **k: traces.append(a) or trace(*a, **k)
    )
    members = [sector(max_gain_dbi=15 + number / 10) for number in range(20)]
    cells = sidelobe.stack(members)
    assert len(traces) == 1
    monkeypatch.setattr(type(members[0]), "formula", None)  # the program alone gives the gains
    close(cells.gain(0, 0)[:, 0], 15 + np.arange(20) / 10)


@pytest.mark.parametrize(
    "members",
    [
        [Branching(level=x, exponent=y, flag=x % 2) for x in range(10) for y in (0, 1.3, 1.7, 2)],
        [DifferentWhenTraced(level=level) for level in range(72)],
        [Random() for _ in range(5)],
        [sidelobe.create("linear-array", elements=4, element=Random()) for _ in range(3)],
    ],
    ids=lambda members: type(members[0]).__name__,
)
def test_no_member_gets_the_branch_or_constants_of_another(members):
    close(sidelobe.stack(members).gain(*directions(30)), loop(members, "gain", *directions(30)))


def test_breakpoints_are_hit_exactly():
    edges = np.arange(1.0, 90.0)
    assert (sidelobe.stack(Cone(edge_deg=x) for x in edges).gain(edges[:, None]) == 20).all()
    dishes = [sidelobe.create("s465", diameter_wavelengths=size) for size in (110, 120, 130)]
    members = [*dishes, *(Station(dish, azimuth_deg=0.1) for dish in dishes)]
    angles = [np.nextafter(48, 0), 48, 48.1]
    assert np.array_equal(sidelobe.stack(members).gain(angles), loop(members, "gain", angles))


def test_shapes_and_links(mix):
    members, (azimuth, elevation) = sidelobe.stack(mix), directions(700)
    expected = loop(mix, "gain", azimuth, elevation)
    close(members.gain(azimuth, elevation), expected)
    close(members.gain(np.tile(azimuth + 720, (len(mix), 1)), elevation), expected, 1e-8)
    close(pickle.loads(pickle.dumps(members[:-1])).gain(azimuth, elevation), expected[:-1])
    index = np.random.default_rng(0).integers(-len(mix), len(mix), 700)
    out = np.empty(700)
    assert members.gain(azimuth, elevation, index=index, out=out) is out
    close(out, expected[index, range(700)])
    close(members.gain(10, 5), loop(mix, "gain", [10], 5))
    assert members.gain(0, 0, index=10) == 30.0
    assert members.gain([], index=[]).shape == (0,)
    assert sidelobe.stack([]).gain([1, 2]).shape == (0, 2)
    close(members.gain_enu(azimuth, 3, elevation)[:-1], members.gain(
        np.degrees(np.arctan2(azimuth, 3)), np.degrees(np.arctan2(elevation, np.hypot(azimuth, 3)))
    )[:-1], 1e-8)  # fmt: skip


def test_nan_masks_and_labels(mix):
    members = sidelobe.stack(mix)
    assert (np.isnan(members.gain([0, np.nan, np.inf])) == [False, True, True]).all()
    assert (members.gain(np.ma.array([1, 2], mask=[0, 1])).mask == [False, True]).all()
    xr = pytest.importorskip("xarray")
    bearings = xr.DataArray([10.0, 20.0], dims="user")
    close(members.gain(bearings), loop(mix, "gain", [10, 20]))
    named = members.gain(bearings, index=xr.DataArray([3, 12], dims="cell"))
    close(named.transpose("cell", "user"), loop([mix[3], mix[12]], "gain", [10, 20]))
    with pytest.raises(AngleError, match="different dimensions"):
        members.gain(bearings, xr.DataArray([1.0, 2.0], dims="cell"))


def test_steering():
    panels = [
        sidelobe.create("m2101", rows=4, columns=4, element_gain_dbi=x, steer_elevation_deg=-x)
        for x in range(1, 8)
    ]
    masts, (azimuth, elevation) = mounted(panels), directions(40)
    members, beams = sidelobe.stack(masts), np.linspace(-60, 60, 40)
    expected = loop(masts, "steered_gain", azimuth, elevation, beams)
    close(members.steered_gain(azimuth, elevation, beams), expected, 1e-7)
    close(members.steered_gain(azimuth, elevation, steer_azimuth_deg=beams), expected, 1e-7)
    close(
        members.gain_enu(azimuth, 5, -3, steer_elevation_deg=beams),
        loop(masts, "gain_enu", azimuth, 5, -3, steer_elevation_deg=beams),
        1e-7,
    )
    with pytest.raises(AngleError, match="steer_elevation_deg is 91"):
        members.steered_gain(0, 0, 0, 91)
    with pytest.raises(ParameterError, match="has no steer_deg"):
        members.steered_gain(np.nan, 0, steer_deg=1)
    some = sidelobe.stack([*masts, cell()])
    close(some.steered_gain(azimuth, elevation, beams, index=2), expected[2], 1e-7)
    with pytest.raises(ParameterError, match=r"member 7 of the stack \(tr36814\) is not steerable"):
        some.steered_gain(0, 0, 0)


@pytest.mark.exhaustive
def test_compiled():
    pytest.importorskip("numba")
    cells = [cell(max_gain_dbi=gain, front_to_back_db=gain + 5) for gain in range(10, 16)]
    dishes = [sidelobe.create("s465", diameter_wavelengths=size) for size in (110, 120, 130)]
    members = [
        *(Station(each, azimuth_deg=120 * number) for number, each in enumerate(cells * 2)),
        *(Station(dish, downtilt_deg=number + 1) for number, dish in enumerate(dishes)),
        Untraceable(level=1),
    ]
    with pytest.warns(sidelobe.PluginWarning, match="untraceable: formula"):
        fast = sidelobe.compiled(sidelobe.stack(members))
    azimuth, elevation = directions(300)
    azimuth[:4], elevation[:4] = [0, np.nan, 700, 0], [47, 0, 0, 46]  # 48° from two boresights
    expected = loop(members, "gain", azimuth, elevation)
    with warnings.catch_warnings(action="error"):
        for each in (fast, pickle.loads(pickle.dumps(fast))):
            close(each.gain(azimuth, elevation), expected, 1e-8)
            assert repr(each).startswith("sidelobe.compiled(sidelobe.stack([")
    close(fast[:12].gain(azimuth, elevation), expected[:12], 1e-8)
    assert (
        sum(bool(group._loops[next(iter(group._loops))]) for group in fast._plans["formula"].groups)
        == 2
    )
    with pytest.raises(AngleError, match="zenith"):
        fast.gain(0, 91)


def test_compiled_steering_along_vectors():
    pytest.importorskip("numba")
    panels = [sidelobe.create("m2101", columns=2, steer_azimuth_deg=x) for x in (1, 2, 3)]
    masts, (east, up) = [Station(each) for each in panels], directions(50)
    fast = sidelobe.compiled(sidelobe.stack(masts))
    expected = loop(masts, "gain_enu", east, 20, up, steer_elevation_deg=up / 2)
    close(fast.gain_enu(east, 20, up, steer_elevation_deg=up / 2), expected, 1e-7)
    with pytest.raises(AngleError, match="zero length"):
        fast.gain_enu([0, 1], 0, 0, steer_elevation_deg=0)
    with pytest.raises(AngleError, match="steer_elevation_deg is 91"):
        fast.gain_enu(1, 0, 0, steer_elevation_deg=91)


def test_a_stack_is_an_immutable_sequence(mix):
    members = sidelobe.stack(iter(mix))
    assert (len(members), list(members), members[-1]) == (len(mix), mix, mix[-1])
    assert list(pickle.loads(pickle.dumps(members))[:-1]) == mix[:-1]
    assert members[1:3] == members[[1, 2]] == sidelobe.stack(mix[1:3]) != members
    assert hash(members[:2]) == hash(copy.deepcopy(members[:2]))
    assert members[:12].peak_gain_dbi.tolist() == [*range(10, 20), 30, 31]
    assert not members.has_cross_polar
    with pytest.raises(ValueError, match="read-only"):
        members[:2].peak_gain_dbi[0] = 0
    with pytest.raises(AttributeError, match="immutable"):
        members.peak_gain_dbi = 0


def test_a_pickle_names_only_public_things(mix):
    stored = pickle.dumps(sidelobe.stack(mix[:21]), protocol=2)
    names = {arg for op, arg, _ in pickletools.genops(stored) if op.name == "GLOBAL"}
    assert {name for name in names if "sidelobe" in name} == {"sidelobe restore_pickled"}
    close(pickle.loads(stored).gain(*directions(9)), loop(mix[:21], "gain", *directions(9)))


def test_memory_is_the_output_and_a_bounded_amount(monkeypatch):
    monkeypatch.setattr("sidelobe._engine.blocks._chosen_threads", 1)
    sidelobe.stack([cell()]).gain(0)  # the engine's first call makes one large allocation
    members = sidelobe.stack(cell(max_gain_dbi=10 + number / 10) for number in range(100))
    azimuth, out = np.linspace(0, 360, 20_000), np.empty((100, 20_000))
    tracemalloc.start()
    members.gain(azimuth, out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < out.nbytes / 3


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"a": cell()}, r"pass its values\(\)"),
        (cell(), "needs a list"),
        ([cell(), "f699"], "member 1 must be a pattern or a Station"),
        ([Station(cell(), azimuth_deg=[0, 1])], "member 0 has arrays"),
    ],
)
def test_bad_members(members, cause):
    with pytest.raises(ParameterError, match=cause):
        sidelobe.stack(members)


@pytest.mark.parametrize(
    "index", [2, [-3], [0.0], [True, False], "a", [[0], [0, 1]], np.ma.array([0], mask=True)]
)
def test_bad_index(index):
    with pytest.raises(ParameterError, match="index"):
        sidelobe.stack([cell(), cell()]).gain(0, index=index)


def test_bad_calls():
    class Undefined(sidelobe.AntennaPattern):
        name = "undefined"
        hole: float = parameter("Where the gain is NaN.")

        def formula(self, azimuth_deg, elevation_deg):
            return (azimuth_deg - self.hole) / (azimuth_deg - self.hole)

    members = sidelobe.stack(Undefined(hole=hole) for hole in (1, 2, 3))
    with pytest.raises(sidelobe.PluginError, match=r"formula\(2, 0\) is nan"):
        members.gain([2, 7])
    with pytest.raises(AngleError, match=r"members \(or index\) \(3, 1\), azimuth_deg \(2, 2\)"):
        members.gain(np.zeros((2, 2)))
    with pytest.raises(ParameterError, match="defines no cross-polar"):
        members.cross_polar_gain(0)


def test_a_compiled_stack_falls_back_to_numpy_if_numba_cannot_build_its_loop(monkeypatch):
    def broken(*_):
        raise AttributeError("an internal name is gone")

    monkeypatch.setattr("sidelobe._compiler.numba_loop.Loop", broken)
    members = [sector(max_gain_dbi=gain_dbi) for gain_dbi in (15, 16, 17, 18)]
    azimuth, elevation = directions(20_000)
    with pytest.warns(sidelobe.PluginWarning, match="NumPy computes the same"):
        gains = sidelobe.compiled(sidelobe.stack(members)).gain(azimuth, elevation)
    close(gains, [member.gain(azimuth, elevation) for member in members])

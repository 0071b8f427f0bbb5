"""The polarized field, against closed forms and Sionna RT."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import sidelobe
from sidelobe import ParameterError, Station
from support import close, directions, lopsided

ISOTROPIC = sidelobe.create("isotropic")


def rotations(count, seed):
    return Rotation.from_quat(np.random.default_rng(seed).normal(size=(count, 4)))


def unit_vectors(bearing_deg, elevation_deg):
    a, e = np.radians([bearing_deg, elevation_deg])
    return np.stack([np.cos(e) * np.sin(a), np.cos(e) * np.cos(a), np.sin(e)], axis=-1)


def coupling(first, second, bearing, elevation, polarizations):
    a = first.field_enu(bearing, elevation, polarization=polarizations[0])
    b = second.field_enu(bearing + 180, -elevation, polarization=polarizations[1])
    return abs((a * b).sum(axis=-1)) ** 2


@pytest.mark.parametrize("polarization", ["vertical", "horizontal", "rhcp", "lhcp", -45])
def test_the_field_is_transverse_and_has_the_gain(polarization):
    masts, angles = Station.from_rotation(lopsided(), rotations(50, 0)), directions(50)
    field = masts.field_enu(*angles, polarization=polarization)
    assert (field.shape, field.dtype) == ((50, 3), np.complex128)
    close(10 * np.log10((abs(field) ** 2).sum(axis=-1)), masts.gain(*angles))
    close((field * unit_vectors(*angles)).sum(axis=-1), 0)


def test_two_half_wave_dipoles():
    turns, angles = (rotations(200, 1), rotations(200, 2)), directions(200)
    path, fields = unit_vectors(*angles), []
    for turn in turns:
        wire = turn.apply([0, 0, 1])
        cosine = (wire * path).sum(axis=-1, keepdims=True)
        shape = np.cos(np.pi / 2 * cosine) / (1 - cosine**2)
        fields.append(np.sqrt(1.641) * shape * (wire - cosine * path))
    expected = (fields[0] * fields[1]).sum(axis=-1) ** 2
    masts = [Station.from_rotation(sidelobe.create("dipole"), turn) for turn in turns]
    close(10 * np.log10(coupling(*masts, *angles, ["vertical"] * 2) / expected), 0, 0.01)


@pytest.mark.parametrize(
    ("polarizations", "expected"),
    [
        (("rhcp", "rhcp"), 1),
        (("lhcp", "lhcp"), 1),
        (("rhcp", "lhcp"), 0),
        (("rhcp", 20), 0.5),
        (("vertical", "horizontal"), 0),
        ((45, -45), 1),
        ((45, 45), 0),
    ],
)
def test_facing_antennas(polarizations, expected):
    pair = Station(ISOTROPIC, azimuth_deg=30), Station(ISOTROPIC, azimuth_deg=210)
    close(coupling(*pair, 30, 0, polarizations), expected)


def test_senses():
    mast = Station(ISOTROPIC)
    # Looking north, a right-hand field points up, and a quarter of a period later it points east.
    field = mast.field_enu(0, 0, polarization="rhcp") * np.sqrt(2)
    close([field.real, (1j * field).real], [[0, 0, 1], [1, 0, 0]])
    close(mast.field_enu(0, 0, polarization=30), mast.replace(roll_deg=30).field_enu(0, 0))
    close(mast.field_enu([0, 90], 90), [[0, -1, 0], [-1, 0, 0]])


def test_stacks_steering_and_other_inputs():
    panel = sidelobe.create("m2101", rows=4, columns=4)
    masts = [Station.from_rotation(panel, turn) for turn in rotations(3, 3)]
    angles, slants = directions(5), [45, -45, 0]
    expected = [
        mast.field_enu(*angles, 10, -5, polarization=slant)
        for mast, slant in zip(masts, slants, strict=True)
    ]
    close(10 * np.log10((abs(expected[0]) ** 2).sum(-1)), masts[0].steered_gain(*angles, 10, -5))
    close(sidelobe.stack(masts).field_enu(*angles, 10, -5, polarization=np.c_[slants]), expected)
    assert np.isnan(masts[0].field_enu([0, np.nan])).tolist() == [[False] * 3, [True] * 3]
    assert masts[0].field_enu(np.ma.array([0, 1], mask=[0, 1])).mask.sum() == 3
    xr = pytest.importorskip("xarray")
    sectors = masts[0].replace(azimuth_deg=xr.DataArray([0, 120], dims="sector"))
    field = sectors.field_enu(xr.DataArray([5, 15], dims="user"))
    close(field.isel(sector=1, user=0), masts[0].replace(azimuth_deg=120).field_enu(5))


@pytest.mark.parametrize("polarization", ["V", "circular", None, True, np.nan, 1j])
def test_bad_polarization(polarization):
    with pytest.raises(ParameterError, match="polarization"):
        Station(ISOTROPIC).field_enu(0, polarization=polarization)


def test_coupling_agrees_with_sionna():
    rt = pytest.importorskip("sionna.rt", exc_type=ImportError)
    if pytest.importorskip("drjit").detail.llvm_version() < (19,):
        pytest.skip("Sionna's path solver can abort the process with an LLVM older than 19")
    # Sionna uses its own TR 38.901 element, which is the default element of m2101.
    element, (bearing, elevation) = sidelobe.create("m2101"), directions(8, seed=4)
    turns = np.random.default_rng(4).uniform(-1.2, 1.2, (9, 3))
    scene = rt.load_scene()
    scene.frequency = 3.5e9
    single = {"num_rows": 1, "num_cols": 1, "pattern": "tr38901"}
    scene.tx_array = rt.PlanarArray(polarization="cross", **single)
    scene.rx_array = rt.PlanarArray(polarization="VH", **single)
    scene.add(rt.Transmitter("tx", position=[0, 0, 0], orientation=turns[0].tolist()))
    for number, place in enumerate(100 * unit_vectors(bearing, elevation)):
        orientation = turns[number + 1].tolist()
        scene.add(rt.Receiver(f"rx{number}", position=place.tolist(), orientation=orientation))
    real, imaginary = (part.numpy() for part in rt.PathSolver()(scene, max_depth=0).a)
    power = (real**2 + imaginary**2).reshape(8, 2, 2) * (4 * np.pi * 100 * 3.5e9 / 299_792_458) ** 2
    pair = [
        Station.from_rotation(element, Rotation.from_euler("ZYX", angles))
        for angles in (turns[0], turns[1:])
    ]
    ours = [
        [coupling(*pair, bearing, elevation, (slant, received)) for slant in (-45, 45)]
        for received in ("vertical", "horizontal")
    ]
    close(10 * np.log10(np.moveaxis(ours, -1, 0) / power), 0, 0.01)

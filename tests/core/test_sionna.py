import numpy as np
import pytest

import sidelobe
import sidelobe.sionna
from support import close, lopsided


@pytest.fixture(scope="module")
def rt():
    module = pytest.importorskip("sionna.rt", exc_type=ImportError)
    import drjit

    if drjit.detail.llvm_version() < (19,):
        pytest.skip("Sionna's path solver can abort the process with an LLVM older than 19")
    return module


@pytest.mark.parametrize("mounted", [False, True])
def test_line_of_sight_path_gain_follows_the_pattern(rt, mounted):
    antenna = (
        sidelobe.Station(lopsided(), azimuth_deg=70, downtilt_deg=8) if mounted else lopsided()
    )
    sidelobe.sionna.register(f"lopsided-{mounted}", antenna, step_deg=0.25)
    scene = rt.load_scene()
    scene.frequency = 3.5e9
    single = {"num_rows": 1, "num_cols": 1, "polarization": "V"}
    scene.tx_array = rt.PlanarArray(pattern=f"lopsided-{mounted}", **single)
    scene.rx_array = rt.PlanarArray(pattern="iso", **single)
    scene.add(rt.Transmitter("tx", position=[0, 0, 0]))
    azimuth, elevation = np.array([[30, -30, 0, 100, -135, 179.9], [-10, -10, 0, 40, -60, 12]])
    a, e = np.radians([azimuth, elevation])
    places = 100 * np.transpose([np.cos(e) * np.cos(a), -np.cos(e) * np.sin(a), np.sin(e)])
    for index, place in enumerate(places):
        scene.add(rt.Receiver(f"rx{index}", position=place.tolist()))
    real, imaginary = (part.numpy().ravel() for part in rt.PathSolver()(scene, max_depth=0).a)
    free_space = 20 * np.log10(4 * np.pi * 100 * 3.5e9 / 299_792_458)
    close(10 * np.log10(real**2 + imaginary**2) + free_space, antenna.gain(azimuth, elevation), 0.1)


def test_a_table_too_coarse_for_the_beam_warns(rt):
    with pytest.warns(sidelobe.ValidityWarning, match="lower step_deg"):
        sidelobe.sionna.register("dish", sidelobe.create("f699", max_gain_dbi=50), step_deg=1)

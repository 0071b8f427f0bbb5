"""The error of a sphere rebuilt from its own two cuts, and the speed beside `method=sum`.

The public files need SIDELOBE_SAMPLES, and the simulated panels need the program `nec2c`. The
column for release 1.1.0 needs SIDELOBE_RELEASE, a folder with that release installed in it, as by
`pip install --target`.
"""

import os
import pickle
import shutil
import subprocess
import sys
import warnings
from functools import partial

import numpy as np

import sidelobe
from spheres import FOLDER, TEST_PANELS, TUNING_PANELS, real_spheres, simulated
from timing import SECTOR, cpu_seconds, directions, header, row

ANGLES = np.arange(-180.0, 180)
RANGE_DB = 40
RELEASE = os.environ.get("SIDELOBE_RELEASE")
IN_RELEASE = """
import pickle, sys, warnings, sidelobe
warnings.simplefilter("ignore")
parameters, angles = pickle.load(sys.stdin.buffer)
pickle.dump(sidelobe.create("tabulated", **parameters).gain(*angles), sys.stdout.buffer)
"""


def cuts_of(gain):
    """Every degree, over the top at azimuth 0 and around the cone through that cut's peak."""
    behind = np.abs(ANGLES) > 90
    vertical = gain(180.0 * behind, np.where(behind, np.copysign(180, ANGLES) - ANGLES, ANGLES))
    tilt = ANGLES[np.lexsort([np.abs(ANGLES), -vertical.round(9), behind])[0]]
    horizontal = gain(ANGLES, tilt)
    return as_parameters(horizontal, vertical + horizontal.max() - gain(0, tilt))


def as_parameters(horizontal, vertical):
    gains = {"azimuth_gain_dbi": horizontal, "elevation_gain_dbi": vertical}
    return {"azimuth_deg": ANGLES, "elevation_deg": ANGLES, **gains}


def released_gains(cuts, angles):
    if not RELEASE:
        return np.full(angles[0].shape, np.nan)
    done = subprocess.run(
        [sys.executable, "-c", IN_RELEASE],
        input=pickle.dumps((cuts, angles)),
        env=os.environ | {"PYTHONPATH": RELEASE},
        capture_output=True,
        check=True,
    )
    return pickle.loads(done.stdout)


def errors(gain, angles):
    """Rebuilt minus true for each method, both raised to 40 dB under the peak; and the loss."""
    cuts, true = cuts_of(gain), gain(*angles)
    peak = max(true.max(), cuts["azimuth_gain_dbi"].max())
    methods = [
        sidelobe.create("tabulated", **cuts, method="sum").gain(*angles),
        released_gains(cuts, angles),
        sidelobe.create("tabulated", **cuts).gain(*angles),
    ]
    floor = peak - RANGE_DB
    return np.vstack([np.maximum(methods, floor) - np.maximum(true, floor), peak - true])


def report(name, found):
    found, in_beam = found[:-1], found[-1] < 10
    whole, beam = (np.sqrt(np.mean(each**2, axis=1)) for each in (found, found[:, in_beam]))
    low, high = np.percentile(found[-1], [5, 95])
    cells = (
        f"{a:.2f} ({b:.2f})".replace("nan (nan)", "–") for a, b in zip(whole, beam, strict=True)
    )
    row(name, *cells, f"{low:+.1f} to {high:+.1f}")


def report_group(total, gains, angles, each=True):
    found = {name: errors(gain, angles) for name, gain in gains.items()}
    for name in found if each else ():
        report(name, found[name])
    report(f"**{total}**", np.hstack(list(found.values())))


def on_its_side(gain):
    def rolled(azimuth, elevation):
        a, e = np.radians(azimuth), np.radians(elevation)
        across = np.arctan2(np.sin(e), np.cos(e) * np.cos(a))
        return gain(np.degrees(across), np.degrees(np.arcsin(-np.cos(e) * np.sin(a))))

    return rolled


def report_errors():
    generator = np.random.default_rng(0)
    azimuth, height = generator.uniform((-180, -1), (180, 1), (200_000, 2)).T
    angles = azimuth, np.degrees(np.arcsin(height))
    header("Antenna", "`sum`", "Release 1.1.0", "`blend`", "90 % of its errors")
    if shutil.which("nec2c"):
        for total, panels in (("Tuning panels", TUNING_PANELS), ("Test panels", TEST_PANELS)):
            gains = {f"Panel, {panel.describe()}": simulated(panel) for panel in panels}
            report_group(total, gains, angles, each=panels is TEST_PANELS)
    if FOLDER.is_dir():
        spheres = dict(real_spheres())
        report_group("Public files", spheres, angles)
        rolled = {name: on_its_side(gain) for name, gain in spheres.items()}
        report_group("Public files, rolled by 90°", rolled, angles, each=False)
    for name, model in {
        "Model: F.699 dish, 30 dBi": sidelobe.create("f699", max_gain_dbi=30),
        "Model: F.1336 sector": sidelobe.create("f1336-sector-below-6ghz", **SECTOR),
        "Model: M.2101, 4×2": sidelobe.create("m2101", rows=4, columns=2),
        "Model: M.2101, 8×8": sidelobe.create("m2101", rows=8, columns=8),
    }.items():
        report(name, errors(model.gain, angles))


def lobe(width, centre=0):
    return -np.minimum(12 * (((ANGLES - centre + 180) % 360 - 180) / width) ** 2, 30)


def report_speed():
    angles = directions(250_000)
    header("Beam", "Time of `blend` over that of `sum`")
    for name, cuts in {
        "Tilted panel": (lobe(65), lobe(7, -6)),
        "Panel off boresight": (lobe(40, 32), lobe(7, -4)),
        "Omni with ripple": (-np.cos(np.radians(3 * ANGLES)), np.maximum(lobe(9), lobe(9, 180))),
        "Patch or Yagi": (lobe(70), lobe(60, -3)),
        "Dish": (lobe(4), lobe(4)),
        "Tilted dish, under 10° wide": (lobe(4), lobe(4, -5)),
    }.items():
        patterns = [
            sidelobe.create("tabulated", **as_parameters(*cuts), method=method)
            for method in ("blend", "sum")
        ]
        blend, summed = cpu_seconds([partial(each.gain, *angles) for each in patterns], rounds=8)
        row(name, f"{blend / summed:.2f}")


def main():
    warnings.simplefilter("ignore", sidelobe.ValidityWarning)
    report_errors()
    print()
    report_speed()


if __name__ == "__main__":
    main()

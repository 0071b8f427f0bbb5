"""Start-up time beside `import numpy`, and memory for a hundred million directions (Linux)."""

import subprocess
import sys
from pathlib import Path

from timing import SECTOR, best_seconds, header, in_new_process, row

SITE = Path(__file__).parents[1] / "configs" / "site.yaml"
MEMORY = f"""
import resource, numpy, sidelobe
mast = sidelobe.Station(sidelobe.create("f1336-sector-below-6ghz", **{SECTOR}), downtilt_deg=4)
azimuth, elevation = numpy.random.default_rng(0).uniform(-90, 90, (2, 100_000_000))
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
gains = mast.gain(azimuth, elevation)
print((resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) * 1024 - gains.nbytes)
"""


def seconds(*arguments):
    command = [sys.executable, *arguments]
    return best_seconds(lambda: subprocess.run(command, check=True, capture_output=True), 10)


def main():
    header("Process", "Time", "Over `import numpy`")
    numpy = seconds("-c", "import numpy")
    for label, time in (
        ("`import numpy`", numpy),
        ("`import sidelobe`", seconds("-c", "import sidelobe")),
        ("and the first `create`", seconds("-c", "import sidelobe; sidelobe.create('dipole')")),
        ("`sidelobe gain configs/site.yaml`", seconds("-m", "sidelobe", "gain", SITE)),
    ):
        row(label, f"{1e3 * time:.0f} ms", f"{time / numpy:.2f}×")
    (extra,) = in_new_process(MEMORY)
    print(f"\nA hundred million directions need the output plus {max(extra, 0) / 1e6:.0f} MB.")


if __name__ == "__main__":
    main()

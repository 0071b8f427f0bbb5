"""Start-up time beside `import numpy`, and memory for a hundred million directions (Linux)."""

import subprocess
import sys
from functools import partial
from pathlib import Path

from timing import SECTOR, best_in_turns, header, in_new_process, row

SITE = Path(__file__).parents[1] / "configs" / "site.yaml"
MEMORY = f"""
import resource, numpy, sidelobe
mast = sidelobe.Station(sidelobe.create("f1336-sector-below-6ghz", **{SECTOR}), downtilt_deg=4)
azimuth, elevation = numpy.random.default_rng(0).uniform(-90, 90, (2, 100_000_000))
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
gains = mast.gain(azimuth, elevation)
print((resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) * 1024 - gains.nbytes)
"""


PROCESSES = {
    "`import numpy`": ("-c", "import numpy"),
    "`import sidelobe`": ("-c", "import sidelobe"),
    "and the first `create`": ("-c", "import sidelobe; sidelobe.create('dipole')"),
    "`sidelobe gain configs/site.yaml`": ("-m", "sidelobe", "gain", SITE),
}


def main():
    header("Process", "Time", "Over `import numpy`")
    run = partial(subprocess.run, check=True, capture_output=True)
    times = best_in_turns([partial(run, [sys.executable, *each]) for each in PROCESSES.values()], 6)
    for label, time in zip(PROCESSES, times, strict=True):
        row(label, f"{1e3 * time:.0f} ms", f"{time / times[0]:.2f}×")
    (extra,) = in_new_process(MEMORY)
    print(f"\nA hundred million directions need the output plus {max(extra, 0) / 1e6:.0f} MB.")


if __name__ == "__main__":
    main()

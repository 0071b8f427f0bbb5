"""Listing and reading a library of 5000 antennas, beside only splitting its file (Linux)."""

import tempfile
from pathlib import Path

from exports import MEASURE
from timing import header, in_new_process, row

# The tests have the writers of both formats. Their module has the same name as this one.
WRITE = """
import sys
sys.path.insert(0, {tests!r})
from pathlib import Path
from libraries import Antenna, atoll, planet_members, zipped
panels = [Antenna("P", 700 + 5 * (n // 10), n % 10, 15) for n in range(5000)]
Path({folder!r}, "atoll.txt").write_text(atoll(panels, step=1), encoding="utf-8")
Path({folder!r}, "planet.pafx").write_bytes(zipped(planet_members(panels, step=1)))
print(0)
"""
PEERS = {
    "atoll.txt": "import csv; list(csv.reader(open({path!r}, encoding='utf-8'), delimiter='\\t'))",
    "planet.pafx": "import zipfile, xml.etree.ElementTree as tree; "
    "tree.fromstring(zipfile.ZipFile({path!r}).read('antenna.paf'))",
}
TASKS = {
    "List": "from sidelobe_plugins.pattern_files.library import *; list_antennas({path!r})",
    "Read one": "sidelobe.read({path!r}, frequency_ghz=1.8, electrical_tilt_deg=4)",
    "Refuse, with checked advice": "try: sidelobe.read({path!r})\nexcept ValueError: pass",
}


def main():
    header("Library", "Size", "Task", "CPU time", "Over splitting it", "Peak memory")
    tests = str(Path(__file__).resolve().parents[1] / "tests" / "pattern_files")
    with tempfile.TemporaryDirectory() as folder:
        in_new_process(WRITE.format(tests=tests, folder=folder))
        for name, peer in PEERS.items():
            path = Path(folder, name)
            peer_seconds, _ = in_new_process(MEASURE.format(call=peer.format(path=str(path))))
            for task, call in TASKS.items():
                seconds, megabytes = in_new_process(
                    MEASURE.format(call=call.format(path=str(path)))
                )
                size, ratio = f"{path.stat().st_size / 1e6:.0f} MB", seconds / peer_seconds
                row(name, size, task, f"{seconds:.1f} s", f"{ratio:.1f}×", f"{megabytes:.0f} MB")


if __name__ == "__main__":
    main()

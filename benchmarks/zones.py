"""Time a zone of 200 × 200 nodes against pycraf's `atten_map_fast`, on one core each (Linux).

Usage: python benchmarks/zones.py [N50E006.hgt.gz]. Without that SRTM tile, the hills are made up.
"""

import contextlib
import gzip
import io
import sys
import tempfile
import time
from pathlib import Path

from terrain import AIR, DEG, GHZ, PERCENT, VICTIM, M, pathprof, study, write_terrain
from timing import PEAK_MEGABYTES, header, in_new_process, row

POINTS, RADIUS_KM = 200, 30
# The small zone pays for the imports, as pycraf's first call does.
RUN = """
import time, warnings, sidelobe
warnings.simplefilter("ignore")
sidelobe.set_threads(1)
arguments = {study}, {move!r}, {output!r}
sidelobe.map_zone(*arguments, radius_km=1, points=3, overwrite=True)
start = time.process_time()
sidelobe.map_zone(*arguments, radius_km={radius}, points={points}, overwrite=True)
print(time.process_time() - start)
"""
CASES = (
    ("Transmitter moved, 10 % of the time", "tx", {}, False),
    ("The same, with its five files", "tx", {}, True),
    ("Victim moved", "victim", {}, False),
    ("Random time, 100 000 trials", "tx", {"time_percent": "random"}, False),
    (
        "Random time and activity, 1000 trials",
        "tx",
        {"time_percent": "random", "activity": 0.5},
        False,
    ),
)


def zone_study(folder, time_percent=10, activity=1):
    """Return a study of one transmitter and one victim, over the terrain in `folder`."""
    document = study(folder, "population", 1)
    emitter = document.pop("populations")["crowd"]
    position = {"latitude_deg": 50.6, "longitude_deg": 6.6, "height_above_ground_m": 30}
    document["stations"]["tx"] = {key: emitter[key] for key in ("frequency_ghz", "antenna")} | {
        "position": position,
        "transmitter": emitter["transmitter"] | {"activity": activity},
    }
    criterion = {"max_i_over_n_db": -10, "max_exceedance_percent": 10}
    document["stations"]["victim"]["receiver"] |= criterion
    document["study"]["propagation"]["time_percent"] = time_percent
    document["study"]["trials"] = 1
    if time_percent == "random":
        document["study"]["trials"] = 100_000 if activity == 1 else 1000
    return document


def time_pycraf():
    """Return pycraf's total time, its time to prepare the profiles, and its number of pixels.

    It maps the same square with as many pixels. Its profiles then have a point every 98 m.
    """
    start, size = time.process_time(), 2 * RADIUS_KM / 111.2 * DEG
    centre = VICTIM[1] * DEG, VICTIM[0] * DEG
    with contextlib.redirect_stdout(io.StringIO()):
        ground = pathprof.height_map_data(*centre, size, size, map_resolution=size / (POINTS - 1))
    prepared = time.process_time()
    losses = pathprof.atten_map_fast(3.7 * GHZ, *AIR, 10 * M, 30 * M, 10 * PERCENT, ground)
    return time.process_time() - start, prepared - start, losses["L_b"].size


def main():
    with tempfile.TemporaryDirectory() as name, tempfile.TemporaryDirectory() as output:
        write_terrain(folder := Path(name))
        if sys.argv[1:]:
            (folder / "N50E006.hgt").write_bytes(gzip.decompress(Path(sys.argv[1]).read_bytes()))
        pathprof.set_num_threads(1)
        with pathprof.SrtmConf.set(srtm_dir=name, download="never"):
            pycraf_s, preparing, pixels = min(time_pycraf() for _ in range(3))
        print(f"pycraf: {pycraf_s:.1f} s for {pixels} pixels, {preparing:.1f} s of it preparing.\n")
        header(f"{POINTS} × {POINTS} nodes", "CPU time", "Memory", "Speed over `atten_map_fast`")
        for label, move, settings, writes in CASES:
            code = RUN.format(
                study=zone_study(folder, **settings),
                move=move,
                output=output if writes else None,
                radius=RADIUS_KM,
                points=POINTS,
            )
            seconds, megabytes = min(in_new_process(code + PEAK_MEGABYTES) for _ in range(3))
            row(label, f"{seconds:.1f} s", f"{megabytes:.0f} MB", f"{pycraf_s / seconds:.2g}×")


if __name__ == "__main__":
    main()

"""P.452 over terrain beside pycraf, on one core each, with profile extraction counted (Linux)."""

import tempfile
import time
import warnings
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np

from timing import PEAK_MEGABYTES, header, in_new_process, row

with warnings.catch_warnings(action="ignore"):
    from astropy import units
    from pycraf import conversions, pathprof

VICTIM, STEP_M, PEER_PATHS = (50.5, 6.5), 90, 300
DEG, M, GHZ, PERCENT = units.deg, units.m, units.GHz, units.percent
AIR = 288.15 * units.K, 1013 * units.hPa
# The first study pays for the imports, as pycraf's first call does.
RUN = """
import time, sidelobe
sidelobe.set_threads(1)
sidelobe.run_study({small})
start = time.perf_counter()
sidelobe.run_study({study}, workers=1)
print(time.perf_counter() - start)
"""


def write_terrain(folder):
    """Three tiles of 3 arc seconds, with made-up hills."""
    for west in (5, 6, 7):
        latitude, longitude = np.linspace(51, 50, 1201)[:, None], np.linspace(west, west + 1, 1201)
        waves = (np.sin(k * latitude + k) * np.cos(0.7 * k * longitude) / k for k in (17, 43, 131))
        (400 + 3000 * sum(waves)).astype(">i2").tofile(folder / f"N50E00{west}.hgt")


def places(count):
    """47 to 53 km from the victim."""
    distance_km, bearing = np.random.default_rng(0).uniform((47, 0), (53, 2 * np.pi), (count, 2)).T
    north, east = distance_km * np.cos(bearing) / 111.2, distance_km * np.sin(bearing) / 70.9
    return np.c_[VICTIM[0] + north, VICTIM[1] + east]


def study(folder, kind, count):
    radio = {"frequency_ghz": 3.7, "antenna": "isotropic"}
    sends = radio | {"transmitter": {"power_dbw": 0, "bandwidth_mhz": 10}}
    position = {"latitude_deg": VICTIM[0], "longitude_deg": VICTIM[1], "height_above_ground_m": 10}
    receiver = {"bandwidth_mhz": 10, "noise_figure_db": 3}
    model = {"model": "p452", "time_percent": 10, "delta_n": 45, "n0": 325}
    document = {
        "terrain": {"path": str(folder), "step_m": STEP_M},
        "stations": {"victim": radio | {"position": position, "receiver": receiver}},
        "study": {"propagation": model, "trials": 1},
    }
    if kind == "population":
        ring = {"center": "victim", "inner_radius_km": 47, "outer_radius_km": 53}
        crowd = sends | {"ring": ring, "count": count, "height_above_ground_m": 30}
        return document | {"populations": {"crowd": crowd}}
    path, headings = folder / f"{count}.csv", "position.latitude_deg,position.longitude_deg"
    np.savetxt(path, places(count), "%.6f", ",", header=headings, comments="")
    defaults = sends | {"position": {"height_above_ground_m": 30}}
    return document | {"tables": {"links": {"path": str(path), "defaults": defaults}}}


def peer_path(latitude, longitude):
    ends = longitude * DEG, latitude * DEG, VICTIM[1] * DEG, VICTIM[0] * DEG
    path = pathprof.PathProp(3.7 * GHZ, *AIR, *ends, 30 * M, 10 * M, STEP_M * M, 10 * PERCENT)
    return pathprof.loss_complete(path, 0 * conversions.dBi, 0 * conversions.dBi)


def peer_seconds():
    """For each path, by two calls; and for each pixel of a map, whose corners are 53 km away."""
    peer_path(*places(1)[0])
    start = time.perf_counter()
    for place in places(PEER_PATHS):
        peer_path(*place)
    single, start = (time.perf_counter() - start) / PEER_PATHS, time.perf_counter()
    for latitude, longitude in places(PEER_PATHS):
        ends = longitude * DEG, latitude * DEG, VICTIM[1] * DEG, VICTIM[0] * DEG
        pathprof.losses_complete(3.7 * GHZ, *AIR, *ends, 30 * M, 10 * M, STEP_M * M, 10 * PERCENT)
    batched, start = (time.perf_counter() - start) / PEER_PATHS, time.perf_counter()
    centre, size = (VICTIM[1] * DEG, VICTIM[0] * DEG), 0.68 * DEG
    ground = pathprof.height_map_data(*centre, size, size, map_resolution=STEP_M / 111_200 * DEG)
    losses = pathprof.atten_map_fast(3.7 * GHZ, *AIR, 10 * M, 30 * M, 10 * PERCENT, ground)
    return single, batched, (time.perf_counter() - start) / losses["L_b"].size


def cache_seconds(folder, cache_bytes):
    """Return the time for 20 trials of a population, with this much memory for tiles."""
    document = study(folder, "population", 1000)
    document["study"]["trials"] = 20
    limit = f"from sidelobe_plugins.studies.terrain import cache\ncache.CACHE_BYTES = {cache_bytes}"
    code = limit + RUN.format(small=study(folder, "population", 3), study=document)
    return min(in_new_process(code + PEAK_MEGABYTES)[0] for _ in range(3))


def main():
    with tempfile.TemporaryDirectory() as name:
        write_terrain(folder := Path(name))
        pathprof.set_num_threads(1)
        with pathprof.SrtmConf.set(srtm_dir=name, download="never"), redirect_stdout(None):
            peers = np.min([peer_seconds() for _ in range(2)], axis=0)
        names = "`PathProp` and `loss_complete`", "`losses_complete`", "`atten_map_fast`"
        listed = (f"{name} {1e6 * each:.1f} µs" for name, each in zip(names, peers, strict=True))
        print(f"pycraf, for each path or pixel: {', '.join(listed)}.\n")
        header("Paths of 50 km", "Time", "For each", "Memory", *(f"Over {each}" for each in names))
        for kind in ("table", "population"):
            for count in (10_000, 100_000):
                code = RUN.format(small=study(folder, kind, 3), study=study(folder, kind, count))
                runs = (in_new_process(code + PEAK_MEGABYTES) for _ in range(3))
                seconds, megabytes = min(runs)
                ratios = (f"{each * count / seconds:.3g}×" for each in peers)
                times = f"{seconds:.2f} s", f"{1e6 * seconds / count:.0f} µs"
                row(f"{count} from a {kind}", *times, f"{megabytes:.0f} MB", *ratios)
        ratio = cache_seconds(folder, 3 * 2**20) / cache_seconds(folder, 200 * 2**20)
        print(f"\nWith memory for only one of the three tiles, a study takes {ratio:.2f}× as long.")


if __name__ == "__main__":
    main()

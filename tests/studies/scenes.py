"""Small studies for the tests, as the content of station files."""

import numpy as np

import sidelobe
from support import SECTOR

BOLTZMANN = 1.380649e-23


def station(latitude, longitude, height, antenna="isotropic", frequency_ghz=26, **more):
    position = {"latitude_deg": latitude, "longitude_deg": longitude, "height_m": height}
    return {"position": position, "antenna": antenna, "frequency_ghz": frequency_ghz} | more


def mast(latitude, longitude, above_ground, antenna="isotropic", frequency_ghz=3.5, **more):
    entry = station(latitude, longitude, None, antenna, frequency_ghz, **more)
    entry["position"] = {"latitude_deg": latitude, "longitude_deg": longitude}
    entry["position"]["height_above_ground_m"] = above_ground
    return entry


def p452(time_percent=20, **more):
    return {"model": "p452", "time_percent": time_percent, "delta_n": 45, "n0": 325} | more


def free_space_db(distance_m, frequency_ghz):
    return 20 * np.log10(4 * np.pi * distance_m * frequency_ghz * 1e9 / 299_792_458)


def hills(latitude, longitude):
    return 300 + 200 * np.sin(31 * latitude) * np.cos(np.radians(1440 * longitude))


def tile_bytes(south, west, surface=hills, side=121):
    latitudes, longitudes = np.linspace(south + 1, south, side), np.linspace(west, west + 1, side)
    heights = np.broadcast_to(surface(latitudes[:, None], longitudes), (side, side))
    return np.round(heights).astype(">i2").tobytes()


def write_tiles(folder, corners, **options):
    folder.mkdir(exist_ok=True)
    for south, west in corners:
        name = f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}.hgt"
        (folder / name).write_bytes(tile_bytes(south, west, **options))
    return {"path": str(folder)}


def link(there, here, terrain=None, **study):
    """Return a study of one link. Each end is a latitude, longitude and height above ground."""
    stations = {
        "tx": mast(*there, transmitter=transmitter()),
        "victim": mast(*here, receiver=receiver()),
    }
    return {"stations": stations, "study": study} | ({"terrain": terrain} if terrain else {})


def receiver(**more):
    return {"bandwidth_mhz": 10, "noise_temperature_k": 290, "max_i_over_n_db": -10} | more


def transmitter(**more):
    return {"power_dbw": 0, "bandwidth_mhz": 10} | more


def ring_study(trials, **population):
    defaults = {
        "ring": {"center": "victim", "inner_radius_km": 2, "outer_radius_km": 20},
        "count": 200,
        "height_m": 30,
        "frequency_ghz": 3.5,
        "antenna": "isotropic",
        "transmitter": transmitter(),
    }
    return {
        "stations": {"victim": station(50, 179.99, 30, frequency_ghz=3.5, receiver=receiver())},
        "populations": {"crowd": defaults | population},
        "study": {"trials": trials, "seed": 5},
    }


def busy_study(trials=400):
    """Return a study that has every kind of randomness, and runs in several batches."""
    study = ring_study(
        trials,
        count=3000,
        sectors=3,
        height_m={"uniform": [5, 40]},
        antenna={"pattern": SECTOR, "max_gain_dbi": 18, "azimuth_beamwidth_deg": 65},
        pointing={"downtilt_deg": {"normal": {"mean": 6, "std": 2}}},
        transmitter=transmitter(activity=0.5, power_dbw={"choice": [0, 6], "weights": [3, 1]}),
    )
    study["stations"]["fixed"] = station(
        50.01, 179.99, 30, frequency_ghz=3.5, transmitter=transmitter(activity=0.3)
    )
    return study


def hilly_study(folder):
    """Return a study over two terrain tiles, with random time and clutter, in three batches."""
    clutter = {"model": "p2108", "end": "both", "location_percent": "random"}
    terrain = write_tiles(folder, [(50, 6), (50, 7)]) | {"step_m": 500}
    study = link(
        (50.3, 6.5, 20),
        (50.5, 6.95, 10),
        terrain,
        propagation=[p452("random"), clutter],
        trials=200,
    )
    study["populations"] = ring_study(1, count=100, sectors=3)["populations"]
    population = study["populations"]["crowd"]
    population["height_above_ground_m"] = population.pop("height_m")
    return study


def victim_of(study, name="victim", **options):
    return sidelobe.run_study(study, **options)["victims"][name]


def element_set(number, tilt, node, eccentricity, perigee, anomaly, motion, drag=" 00000+0"):
    """Return an invented two-line element set, with its epoch at the start of 2030."""
    lines = (
        f"1 {number:05}U 29001A   30001.00000000  .00000000  00000+0 {drag} 0    1",
        f"2 {number:05} {tilt:8.4f} {node:8.4f} {round(eccentricity * 1e7):07} {perigee:8.4f} "
        f"{anomaly:8.4f} {motion:11.8f}    1",
    )
    sums = (sum(int(c) if c.isdigit() else c == "-" for c in line) for line in lines)
    return "\n".join(f"{line}{total % 10}" for line, total in zip(lines, sums, strict=True))


def sky_study(place, duration_s, step_s, **constellation):
    leo = {"frequency_ghz": 12, "antenna": "isotropic", "transmitter": transmitter()}
    time = {"start": "2030-01-01T00:00:00Z", "duration_s": duration_s, "step_s": step_s}
    return {
        "stations": {"victim": station(*place, 0, frequency_ghz=12, receiver=receiver())},
        "constellations": {"leo": leo | constellation},
        "study": {"time": time},
    }


def crowded_sky(folder):
    """Return a study of two networks, a constellation and three kinds of victim, over terrain."""
    terrain = write_tiles(folder, [(50, 6), (50, 7)]) | {"step_m": 500}
    sets = (element_set(n + 1, 53, 7.1 * n % 360, 0.001, 0, 31.3 * n % 360, 15) for n in range(900))
    (folder / "fleet.tle").write_text("\n".join(sets))
    (folder / "sites.csv").write_text(
        "position.latitude_deg,position.longitude_deg\n50.4,6.9995\n50.45,6.8\n"
    )
    sending = transmitter(activity=0.5)
    study = sky_study(
        (0, 0), 3000, 12, tle=str(folder / "fleet.tle"), frequency_ghz=3.5, transmitter=sending
    )
    hearing = receiver(reference_bandwidth_khz=40)
    study["stations"] = {
        "victim": mast(50.5, 6.9, 10, receiver=hearing),
        "sensor": {
            "orbit": {
                "altitude_km": 30_000,
                "inclination_deg": 60,
                "node_deg": 60,
                "phase_deg": 60,
            },
            "antenna": "isotropic",
            "frequency_ghz": 3.5,
            "receiver": hearing,
        },
        "tx": mast(50.6, 6.9, 10, transmitter=sending),
    }
    study["stations"]["tracker"] = mast(
        50.55, 6.95, 10, receiver=hearing, transmitter=sending, pointing={"toward": "sensor"}
    )
    control = {"p0_dbw": -120, "resource_blocks": 10, "alpha": 1}
    users = {
        "max_distance_m": 300,
        "per_sector": 2,
        "transmitter": sending,
        "power_control": control,
    }
    radio = {
        "antenna": {"pattern": "m2101", "rows": 4, "columns": 4},
        "frequency_ghz": 3.5,
        "transmitter": sending,
    }
    grid = {
        "center": {"latitude_deg": 50.3, "longitude_deg": 6.9},
        "site_distance_m": 500,
        "rings": 1,
    }
    study["populations"] = {
        "imt": radio | {"hex": grid, "height_above_ground_m": 20, "users": users}
    }
    defaults = radio | {"position": {"height_above_ground_m": 20}}
    study["tables"] = {
        "sites": {
            "path": str(folder / "sites.csv"),
            "defaults": defaults,
            "users": users | {"uplink_percent": 30},
        }
    }
    study["study"]["propagation"] = [
        "free-space",
        {"model": "p2108", "end": "transmitter", "location_percent": "random"},
    ]
    return study | {"terrain": terrain}

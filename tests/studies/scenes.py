"""Small studies, as dicts."""

import sidelobe
from support import SECTOR

BOLTZMANN = 1.380649e-23


def station(latitude, longitude, height, antenna="isotropic", frequency_ghz=26, **more):
    position = {"latitude_deg": latitude, "longitude_deg": longitude, "height_m": height}
    return {"position": position, "antenna": antenna, "frequency_ghz": frequency_ghz} | more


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
    """Everything random at once, in several batches."""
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


def victim_of(study, name="victim", **options):
    return sidelobe.run_study(study, **options)["victims"][name]

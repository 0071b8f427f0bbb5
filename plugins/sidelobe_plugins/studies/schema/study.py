"""The schema of the terrain and the study, and the lists of all that the extensions declare."""

from sidelobe.stationfile import (
    either,
    listing,
    mapping,
    named,
    number,
    text,
    whole,
)
from sidelobe_plugins.studies.schema.groups import POPULATION, USERS
from sidelobe_plugins.studies.schema.orbits import CONSTELLATION, ORBIT, TIME
from sidelobe_plugins.studies.schema.registers import TABLE
from sidelobe_plugins.studies.schema.stations import (
    EXTRA_LOSS,
    MAX_SWEEP_CASES,
    MAX_TRIALS,
    PROPAGATION,
    RANDOM_ANGLE_KEYS,
    SKY,
    TABLE_STATION_KEYS,
    TOWARD,
    described,
)

_TERRAIN_KEYS = {
    "path": text(
        "The path of a file, a folder or an archive of heights. The formats are SRTM, GeoTIFF, "
        "DTED, ESRI ASCII and BIL.",
        format="path",
    ),
    "step_m": number(
        "The greatest distance between two points of a path's profile.", 1, 10_000, default=90.0
    ),
    "missing": text(
        "This says whether a place with no terrain file is an error, or is taken as sea.",
        enum=["error", "sea"],
        default="error",
    ),
    "below_sea_level": text(
        "This says whether a height below 0 m is dry land, or a sea bed under water. Without it, "
        "Sidelobe guesses and gives a warning.",
        enum=["land", "sea"],
    ),
}
TERRAIN = mapping(
    _TERRAIN_KEYS, "path", description="The heights of the ground are read from these files."
)
_SWEPT_FIELD = text(
    "The path of the key to change, with dots between its levels, such as antennas.macro.sidelobes."
)
_SWEEP_KEYS = {
    "field": either(
        _SWEPT_FIELD, listing(_SWEPT_FIELD, "The keys in a list all take each value together.")
    ),
    "values": listing(
        {}, "The study runs once with each of these values.", maxItems=MAX_SWEEP_CASES
    ),
}
_SWEEP = mapping(
    _SWEEP_KEYS, *_SWEEP_KEYS, description="A sweep repeats the study for several values of a key."
)
_STUDY_KEYS = {
    "victims": listing(
        {"type": "string"},
        "The names of the stations to protect. The default is every station with a receiver.",
    ),
    "interferers": listing(
        {"type": "string"},
        "The names of the stations, tables, populations and constellations that interfere. The "
        "default is every transmitter.",
    ),
    "trials": whole(
        "The number of trials. The default is 1000, or 1 if nothing is random.", 1, MAX_TRIALS
    ),
    "time": TIME,
    "seed": whole(
        "The seed of the random draws. The same seed gives the same results.", 0, default=0
    ),
    "propagation": described(
        PROPAGATION,
        "The model of the path loss. A list holds one basic model and any additional losses. The "
        "default is free space.",
    ),
    "earth_blockage": {
        "type": "boolean",
        "description": (
            "If this is true, the paths that the Earth blocks are left out, unless the "
            "propagation model reaches beyond the horizon."
        ),
        "default": True,
    },
    "earth_radius_factor": number(
        "The factor on the Earth's radius that gives the radio horizon for earth_blockage.",
        0.1,
        1000,
        default=4 / 3,
    ),
    "polarization_loss_db": number(
        "The loss from a mismatch of polarization, on every interfering path.", 0, 1000, default=0
    ),
    "extra_loss_db": EXTRA_LOSS,
    "sweep": either(
        _SWEEP,
        listing(
            _SWEEP, "With a list of sweeps, the study runs with every combination of their values."
        ),
    ),
}
STUDY = mapping(
    _STUDY_KEYS, description="The settings of the interference study that sidelobe run computes."
)

# What the two extensions declare

REGISTER_SECTIONS = {
    "tables": named(
        TABLE, "The registers from which stations are read. Each is a CSV file or a workbook."
    )
}
STUDY_SECTIONS = {
    "terrain": TERRAIN,
    "populations": named(
        POPULATION,
        "The groups of transmitters that are placed at random in each trial, or on a grid.",
    ),
    "constellations": named(
        CONSTELLATION, "The groups of satellites, which move through the steps of study.time."
    ),
    "study": STUDY,
}
STATION_KEYS = TABLE_STATION_KEYS | {"orbit": ORBIT, "users": USERS}
POINTING_KEYS = RANDOM_ANGLE_KEYS | {"toward": TOWARD, "sky": SKY}

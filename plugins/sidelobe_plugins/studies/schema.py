"""The JSON Schema of the sections and keys that studies and registers add to the station file.

Sidelobe imports this module for every station file, so it imports nothing else of the studies. A
`default` here repeats that of the record which the key fills, and a test keeps the two equal.

A name that ends in `_KEYS` holds the schemas of several keys, by key. Most other names hold the
schema of one value or section. The descriptions appear in the reference and in editors.
"""

from sidelobe.stationfile import (
    ANTENNA_SCHEMA,
    MODEL_SCHEMA,
    POINTING_SCHEMA,
    STATION_SCHEMA,
    JsonSchema,
    either,
    listing,
    mapping,
    named,
    number,
    text,
    whole,
)

MAX_POPULATION = 10_000_000
MAX_TRIALS = 10_000_000
MAX_SWEEP_CASES = 1000


def _fixed_or_random(fixed: JsonSchema) -> JsonSchema:
    """Return the schema of a number that may also be a distribution to draw it from."""
    value = {key: rule for key, rule in fixed.items() if key not in ("default", "description")}
    normal = mapping(
        {"mean": value, "std": number("Standard deviation.", 0), "min": value, "max": value},
        "mean",
        "std",
        description="Draws beyond min, max or the field's own range are clipped.",
    )
    distribution = mapping(
        {
            "uniform": listing(value, "Lowest and highest value.", minItems=2, maxItems=2),
            "normal": normal,
            "choice": listing(value, "Values to pick from."),
            "weights": listing({"type": "number", "minimum": 0}, "Relative odds of each choice."),
        }
    )
    return {"description": fixed["description"], "anyOf": [fixed, distribution]}


# Stations, populations and their users

PROPAGATION = either(MODEL_SCHEMA, listing(MODEL_SCHEMA, "A basic model and additional losses."))
EXTRA_LOSS = number("Further loss on interfering paths.", 0, 1000, default=0)

_FREQUENCY = STATION_SCHEMA["properties"]["frequency_ghz"]
_LATITUDE = number("WGS-84, north positive.", -90, 90)
_LONGITUDE = number("WGS-84, east positive.", -180, 360)
_COORDINATE_KEYS = {"latitude_deg": _LATITUDE, "longitude_deg": _LONGITUDE}
_HEIGHT_KEYS = {
    "height_m": number("Above the WGS-84 ellipsoid.", -12_000, 1e13),
    "height_above_ground_m": number("Of the antenna, instead of height_m.", 0, 100_000),
    "ground_height_m": number("Above sea level; it overrides the terrain.", -500, 9000),
}
_BANDWIDTH = number("Width of the flat band about frequency_ghz.", 1e-9, 1e9)
_FEEDER_LOSS = number("Between the radio and the antenna.", 0, 1000, default=0)
_TOWARD = either(
    text("The station to aim at, instead of angles."),
    mapping(
        _COORDINATE_KEYS | _HEIGHT_KEYS, *_COORDINATE_KEYS, description="The position to aim at."
    ),
)
_ANGLE_KEYS = POINTING_SCHEMA["properties"]
_POSITION_KEYS = (
    _COORDINATE_KEYS
    | _HEIGHT_KEYS
    | {
        "from": text("A station to measure from, instead of latitude and longitude."),
        "bearing_deg": number("From that station."),
        "distance_km": number("From that station, along the ground.", 0, 19_000),
    }
)


def _adjacent_channel_ratios(quantity: str) -> JsonSchema:
    """Return the schema of an ACLR or ACS: one ratio, or one for each adjacent channel."""
    ratio = number(f"{quantity}, on both sides.", 0, 300)
    return either(ratio, listing(ratio, "For the first adjacent channel, the second and so on."))


_MASK = listing(
    listing(number("MHz or dB.", -1e9, 1e9), "Offset and level.", minItems=2, maxItems=2),
    "Points of offset from the centre in MHz, and dB.",
)
EMISSION_KEYS = {
    "power_dbw": number("Total power into the feeder.", -300, 150),
    "eirp_dbw": number("At the antenna's peak, instead of power_dbw.", -300, 200),
    "feeder_loss_db": _FEEDER_LOSS,
    "extra_loss_db": EXTRA_LOSS,
    "activity": number("Probability of transmitting in a trial.", 0, 1, default=1),
}
"""The numbers of a transmitter that a group of transmitters may draw at random."""
_SPECTRUM_KEYS = {
    "bandwidth_mhz": _BANDWIDTH,
    "aclr_db": _adjacent_channel_ratios("Adjacent channel leakage ratio"),
    "emission_mask": _MASK,
    "out_of_band_antenna": ANTENNA_SCHEMA,
}
_CRITERION_KEYS = {
    "max_i_over_n_db": number("The protection criterion.", -300, 300),
    "max_epfd_dbw_m2": number("A criterion on epfd, in the reference bandwidth.", -400, 100),
    "max_exceedance_percent": number("Share of trials that may exceed it.", 0, 100, default=0),
}
_RECEIVER_KEYS = {
    "bandwidth_mhz": _BANDWIDTH,
    "noise_temperature_k": number("At the receiver input.", 1e-6, 1e12),
    "noise_figure_db": number("Gives T = 290·10^(NF/10).", 0, 100),
    "feeder_loss_db": _FEEDER_LOSS,
    **_CRITERION_KEYS,
    "criteria": listing(mapping(_CRITERION_KEYS), "Long-term and short-term limits."),
    "reference_bandwidth_khz": number("Gives the epfd in this bandwidth.", 1e-3, 1e9),
    "wanted": text("The wanted transmitter, which gives C/I."),
    "acs_db": _adjacent_channel_ratios("Adjacent channel selectivity"),
    "selectivity_mask": _MASK,
}

_POINTING = mapping(_ANGLE_KEYS | {"toward": _TOWARD})
_TABLE_STATION_KEYS = {
    "position": mapping(_POSITION_KEYS),
    "transmitter": mapping(EMISSION_KEYS | _SPECTRUM_KEYS, "bandwidth_mhz"),
    "receiver": mapping(_RECEIVER_KEYS, "bandwidth_mhz"),
    "propagation": PROPAGATION,
}
TABLE_STATION = mapping(
    STATION_SCHEMA["properties"] | {"pointing": _POINTING} | _TABLE_STATION_KEYS, "antenna"
)
"""A station with the keys that the columns of a table can fill."""

_RANDOM_TRANSMITTER = mapping(
    {key: _fixed_or_random(rule) for key, rule in EMISSION_KEYS.items()} | _SPECTRUM_KEYS,
    "bandwidth_mhz",
)
EMITTER_KEYS = {
    "antenna": ANTENNA_SCHEMA,
    "frequency_ghz": _FREQUENCY,
    "transmitter": _RANDOM_TRANSMITTER,
    "propagation": PROPAGATION,
}
"""The keys that a population, its users and a constellation have in common."""
_POWER_CONTROL_KEYS = {
    "p0_dbw": number("The power aimed for at the site, in one resource block.", -300, 0),
    "resource_blocks": whole("That each user has.", 1, 100_000),
    "alpha": number("The share of the coupling loss that is made up for.", 0, 1),
    "propagation": PROPAGATION | {"description": "From a user to its site. Default: free space."},
    "extra_loss_db": _fixed_or_random(
        number("Further loss from a user to its site.", 0, 1000, default=0)
    ),
}
_USERS_ACTIVITY = _fixed_or_random(
    number("Probability that a sector's users send. Default: its own.", 0, 1)
)
_USERS_KEYS = {
    "per_sector": whole("Each has one beam.", 1, 1000, default=1),
    "min_distance_m": number("From the site, along the ground.", 0, 500_000, default=0),
    "max_distance_m": number("From the site, along the ground.", 1, 500_000),
    "max_azimuth_deg": number(
        "Each side of the sector's bearing. Default: 180 / sectors, or 60 for a station.", 0, 180
    ),
    "height_above_ground_m": _fixed_or_random(
        number("Of a user's antenna.", 0, 100_000, default=1.5)
    ),
    "max_depression_deg": number(
        "The lowest that a beam goes, under the horizon.", 0, 90, default=90
    ),
    **EMITTER_KEYS,
    "transmitter": _RANDOM_TRANSMITTER
    | {"properties": _RANDOM_TRANSMITTER["properties"] | {"activity": _USERS_ACTIVITY}},
    "power_control": mapping(_POWER_CONTROL_KEYS, "p0_dbw", "resource_blocks", "alpha"),
    "uplink_percent": number("Of the trials, in which users send and sites do not.", 0, 100),
}
USERS = mapping(_USERS_KEYS, "max_distance_m")

_CENTER = either(text("A station."), mapping(_COORDINATE_KEYS, *_COORDINATE_KEYS))
_HEX_KEYS = {
    "center": _CENTER,
    "site_distance_m": number("Between neighbouring sites.", 1, 1e6),
    "rings": whole("Around the centre site: 1 gives 7 sites, and 2 gives 19.", 0, 500),
    "bearing_deg": number("Of a nearest neighbour, from the centre.", default=0),
}
_RING_KEYS = {
    "center": _CENTER,
    "inner_radius_km": number("Along the ground.", 0, 20_000, default=0),
    "outer_radius_km": number("Along the ground.", 1e-6, 20_000),
}
_BOX_KEYS = {
    "south_deg": _LATITUDE,
    "north_deg": _LATITUDE,
    "west_deg": _LONGITUDE,
    "east_deg": _LONGITUDE,
}
_POPULATION_KEYS = {
    "ring": mapping(_RING_KEYS, "center", "outer_radius_km"),
    "box": mapping(_BOX_KEYS, *_BOX_KEYS),
    "hex": mapping(_HEX_KEYS, "center", "site_distance_m", "rings"),
    "count": whole("Number of sites.", 0, MAX_POPULATION),
    "density_per_km2": number("Sites on each square kilometre.", 0, 1e12),
    "sectors": whole("Evenly spaced sectors on each site.", 1, 360, default=1),
    "height_m": _fixed_or_random(_HEIGHT_KEYS["height_m"]),
    "height_above_ground_m": _fixed_or_random(_HEIGHT_KEYS["height_above_ground_m"]),
    "ground_height_m": _HEIGHT_KEYS["ground_height_m"],
    **EMITTER_KEYS,
    "pointing": mapping(
        {key: _fixed_or_random(rule) for key, rule in _ANGLE_KEYS.items()} | {"toward": _TOWARD}
    ),
    "steering": named(_fixed_or_random(number("An angle.")), "The antenna's steering parameters."),
    "users": USERS,
}
POPULATION = mapping(_POPULATION_KEYS, "antenna", "frequency_ghz")

# Orbits, constellations and time

_TLE = text("A file of two-line element sets; it needs the orbits extra.", format="path")
CIRCULAR_ORBIT_KEYS = {
    "altitude_km": number("Of a circular orbit, over the equator.", 100, 500_000),
    "inclination_deg": number("To the equator.", 0, 180),
    "node_deg": number(
        "Right ascension of the first ascending node, at the start.", -360, 360, default=0
    ),
    "phase_deg": number(
        "Of the first satellite past that node, at the start.", -360, 360, default=0
    ),
}
_WALKER_KEYS = {
    "satellites": whole("In all the planes together.", 1, 200_000),
    "planes": whole("Evenly spaced.", 1, 200_000),
    "phasing": whole("Walker's f, from 0 to planes - 1.", 0, 200_000),
    **CIRCULAR_ORBIT_KEYS,
    "node_spread_deg": number("360 for a delta, 180 for a star.", 0, 360, default=360),
}
ORBIT = mapping(
    {"tle": _TLE, "satellite": text("Its name or number, if the file has several.")}
    | CIRCULAR_ORBIT_KEYS,
    description="Instead of a position: an element set, or a circular orbit.",
)
CONSTELLATION = mapping(
    {
        "tle": _TLE,
        "walker": mapping(
            _WALKER_KEYS, "satellites", "planes", "phasing", "inclination_deg", "altitude_km"
        ),
        **EMITTER_KEYS,
        "pointing": _POINTING,
        "min_elevation_deg": number(
            "A satellite is silent when lower, as seen from pointing.toward or else the victim.",
            -90,
            90,
        ),
        "exclusion_angle_deg": number(
            "It is silent when nearer to the geostationary arc, as seen from there.", 0, 90
        ),
    },
    "antenna",
    "frequency_ghz",
    "transmitter",
)
_TIME_KEYS = {
    "start": text("Such as 2030-01-01T00:00:00Z.", format="date-time"),
    "duration_s": number("Steps begin at the start, and stop short of its end.", 1e-3, 1e10),
    "step_s": number("Each step is a trial.", 1e-3, 1e10),
}
TIME = mapping(_TIME_KEYS, *_TIME_KEYS)

# Registers

_HEADING_FORMS = text("The column's heading."), whole("The column's number, with header: false.")
_HEADING = either(*_HEADING_FORMS)
_COLUMN_KEYS = {
    "column": _HEADING,
    "unit": text("Of cells that carry none, such as dBm, W, MHz or ft."),
    "unit_column": _HEADING | {"description": "The column that has each row's unit."},
    "scale": number("Multiplies each cell.", default=1),
    "offset": number("Is added last, in the field's own unit.", default=0),
    "dms": listing(
        _HEADING,
        "Instead of column: those of degrees, minutes, seconds and hemisphere.",
        minItems=2,
        maxItems=4,
    ),
}
_CELL_FORMS = text("The cell's text."), number("The cell's number.")
MAX_STATIONS = 10_000_000
"""The limit on the stations of a file, times the cases of its sweep."""
TABLE = mapping(
    {
        "path": text("A CSV file or an Excel workbook with a station in each row.", format="path"),
        "sheet": either(text("The workbook's sheet."), whole("Its visible tab, from 1.")),
        "header": {
            "type": "boolean",
            "description": "Without a header, the columns are named 1, 2 and so on.",
            "default": True,
        },
        "keep": named(
            either(*_CELL_FORMS, listing(either(*_CELL_FORMS), "Any of these.")),
            "Columns, and what a row must have in each to be read.",
        ),
        "columns": named(
            either(*_HEADING_FORMS, mapping(_COLUMN_KEYS)),
            "Station fields, such as position.height_m, and their columns.",
        ),
        "defaults": {"type": "object", "description": "Station fields for every row."},
        "encoding": text("Such as cp1251. Default: detected, else Windows-1252."),
        "decimal_mark": text("Default: detected.", enum=["point", "comma"]),
        "bad_rows": text(
            "What a row with a mistake gives.", enum=["error", "skip"], default="error"
        ),
        "folder": text(
            "Where paths in cells and defaults start. Default: the station file's folder.",
            format="path",
        ),
        "propagation": PROPAGATION,
        "users": USERS,
    },
    "path",
)

# Terrain and the study

_TERRAIN_KEYS = {
    "path": text(
        "A file, folder or archive of SRTM, GeoTIFF, DTED, ESRI ASCII or BIL.", format="path"
    ),
    "step_m": number("The greatest spacing of a profile's points.", 1, 10_000, default=90.0),
    "missing": text("What a place with no tile is.", enum=["error", "sea"], default="error"),
    "below_sea_level": text(
        "What a height below 0 m is: dry land, or a sea bed under a surface at 0 m. "
        "Default: guessed, with a warning.",
        enum=["land", "sea"],
    ),
}
TERRAIN = mapping(_TERRAIN_KEYS, "path")
_SWEPT_FIELD = text("A dotted path, such as antennas.macro.sidelobes.")
_SWEEP_KEYS = {
    "field": either(_SWEPT_FIELD, listing(_SWEPT_FIELD, "Fields that all take each value.")),
    "values": listing({}, "The study runs once with each.", maxItems=MAX_SWEEP_CASES),
}
_STUDY_KEYS = {
    "victims": listing({"type": "string"}, "Stations. Default: every receiver."),
    "interferers": listing(
        {"type": "string"},
        "Stations, tables, populations and constellations. Default: every transmitter.",
    ),
    "trials": whole("Default: 1000, or 1 if nothing is random.", 1, MAX_TRIALS),
    "time": TIME,
    "seed": whole("Of the random draws.", 0, default=0),
    "propagation": PROPAGATION,
    "earth_blockage": {
        "type": "boolean",
        "description": "Leave out the paths that the Earth blocks, unless the model covers them.",
        "default": True,
    },
    "earth_radius_factor": number(
        "For the horizon that blocks ground paths.", 0.1, 1000, default=4 / 3
    ),
    "polarization_loss_db": number("On every interfering path.", 0, 1000, default=0),
    "extra_loss_db": EXTRA_LOSS,
    "sweep": either(
        mapping(_SWEEP_KEYS, *_SWEEP_KEYS),
        listing(
            mapping(_SWEEP_KEYS, *_SWEEP_KEYS), "The study runs with every combination of values."
        ),
    ),
}
STUDY = mapping(_STUDY_KEYS)

# What the two extensions declare

REGISTER_SECTIONS = {"tables": named(TABLE, "Stations from registers: CSV files or workbooks.")}
STUDY_SECTIONS = {
    "terrain": TERRAIN,
    "populations": named(POPULATION, "Transmitters placed at random in each trial."),
    "constellations": named(CONSTELLATION, "Satellites, followed through study.time."),
    "study": STUDY,
}
STATION_KEYS = _TABLE_STATION_KEYS | {"orbit": ORBIT, "users": USERS}
POINTING_KEYS = {"toward": _TOWARD}

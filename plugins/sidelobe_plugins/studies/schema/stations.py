"""The schema of a station's keys: its position, pointing, transmitter and receiver."""

from sidelobe.stationfile import (
    ANTENNA_SCHEMA,
    MODEL_SCHEMA,
    POINTING_SCHEMA,
    STATION_SCHEMA,
    JsonSchema,
    either,
    listing,
    mapping,
    number,
    text,
)

MAX_POPULATION = 10_000_000
MAX_TRIALS = 10_000_000
MAX_SWEEP_CASES = 1000


def described(schema: JsonSchema, description: str) -> JsonSchema:
    """Return a copy of a schema with another description."""
    return schema | {"description": description}


def fixed_or_random(fixed: JsonSchema) -> JsonSchema:
    """Return the schema of a number that may also be a distribution to draw it from."""
    value = {key: rule for key, rule in fixed.items() if key not in ("default", "description")}
    normal = mapping(
        {
            "mean": described(value, "The mean of the distribution."),
            "std": number("The standard deviation of the distribution.", 0),
            "min": described(value, "A lower draw is set to this value."),
            "max": described(value, "A higher draw is set to this value."),
        },
        "mean",
        "std",
        description=(
            "The value is drawn from a normal distribution. A draw beyond min, max or the key's "
            "own range is set to that limit."
        ),
    )
    distribution = mapping(
        {
            "uniform": listing(
                value,
                "The value is drawn evenly between these two numbers. The lower one comes first.",
                minItems=2,
                maxItems=2,
            ),
            "normal": normal,
            "choice": listing(value, "One of these values is drawn."),
            "weights": listing(
                {"type": "number", "minimum": 0},
                "The relative probability of each value in choice. By default they are equally "
                "likely.",
            ),
        },
        description="The value is drawn at random. Give one of uniform, normal and choice.",
    )
    return {"description": fixed["description"], "anyOf": [fixed, distribution]}


PROPAGATION = described(
    either(MODEL_SCHEMA, listing(MODEL_SCHEMA, "The losses of these models are added.")),
    "The model of the path loss, which replaces the study's. A list holds one basic model and any "
    "additional losses.",
)
EXTRA_LOSS = number(
    "Any further loss on the interfering paths, such as that of a wall.", 0, 1000, default=0
)

FREQUENCY = STATION_SCHEMA["properties"]["frequency_ghz"]
LATITUDE = number("The latitude on WGS-84, which is positive to the north.", -90, 90)
LONGITUDE = number("The longitude on WGS-84, which is positive to the east.", -180, 360)
COORDINATE_KEYS = {"latitude_deg": LATITUDE, "longitude_deg": LONGITUDE}
HEIGHT_KEYS = {
    "height_m": number(
        "The height of the antenna above the WGS-84 ellipsoid. Use it for aircraft and satellites.",
        -12_000,
        1e13,
    ),
    "height_above_ground_m": number(
        "The height of the antenna above the ground. Give this key or height_m.", 0, 100_000
    ),
    "ground_height_m": number(
        "The height of the ground above sea level. It replaces the height from the terrain.",
        -500,
        9000,
    ),
}
_BANDWIDTH = number(
    "The width of the band, which is flat and is centred on frequency_ghz.", 1e-9, 1e9
)
_FEEDER_LOSS = number("The loss between the radio and its antenna.", 0, 1000, default=0)
TOWARD = either(
    text("With a name, the antenna aims at that station, and needs no angles."),
    mapping(
        COORDINATE_KEYS | HEIGHT_KEYS,
        *COORDINATE_KEYS,
        description=(
            "With a position, it aims there. A position with no height sets only the bearing."
        ),
    ),
)
_ANGLE_KEYS = POINTING_SCHEMA["properties"]
RANDOM_ANGLE_KEYS = {key: fixed_or_random(rule) for key, rule in _ANGLE_KEYS.items()}
SKY = mapping(
    {
        "min_elevation_deg": number(
            "The antenna does not point below this elevation.", 0, 89, default=0
        )
    },
    description="A receiver points at each cell of the sky in turn, as in ITU-R S.1586.",
)
_POSITION_KEYS = (
    COORDINATE_KEYS
    | HEIGHT_KEYS
    | {
        "from": text(
            "The name of the station from which bearing_deg and distance_km are measured. These "
            "three keys replace the latitude and the longitude."
        ),
        "bearing_deg": number(
            "The bearing at which this station lies, as seen from the station in the key from."
        ),
        "distance_km": number(
            "The distance along the ground from the station in the key from.", 0, 19_000
        ),
    }
)


def _adjacent_channel_ratios(quantity: str) -> JsonSchema:
    """Return the schema of an ACLR or ACS: one ratio, or one for each adjacent channel."""
    ratio = number(f"The {quantity}, which applies to both sides of the band.", 0, 300)
    return either(
        ratio,
        listing(
            ratio,
            "A list gives the first adjacent channel, the second and so on. Its last value holds "
            "for all further channels.",
        ),
    )


_MASK = listing(
    listing(
        number("An offset in MHz, or a level in dB.", -1e9, 1e9),
        "A point is an offset in MHz and a level in dB.",
        minItems=2,
        maxItems=2,
    ),
    "The mask outside the band, as points of [offset from the centre in MHz, dB]. Straight lines "
    "join the points, and the last level holds beyond them.",
)
FIELD_STRENGTH_KEYS = {
    "dbuv_m": number(
        "The field strength in dB(µV/m), in the direction of the antenna's peak gain.", -150, 300
    ),
    "distance_m": number(
        "The distance in free space at which the field has that strength.", 1e-3, 1e9
    ),
    "bandwidth_khz": number("The bandwidth in which the field is measured.", 1e-6, 1e9),
}
FIELD_STRENGTH = mapping(
    FIELD_STRENGTH_KEYS,
    *FIELD_STRENGTH_KEYS,
    description=(
        "The power is stated as a field strength, as in a limit for electromagnetic compatibility."
    ),
)
EMISSION_KEYS = {
    "power_dbw": number("The total power into the feeder.", -300, 150),
    "eirp_dbw": number(
        "The total equivalent isotropically radiated power (EIRP), in the direction of the peak "
        "gain. It replaces power_dbw.",
        -300,
        200,
    ),
    "power_dbw_per_mhz": number(
        "The power into the feeder in each MHz of the band. It replaces power_dbw.", -300, 150
    ),
    "eirp_dbw_per_mhz": number(
        "The EIRP in each MHz of the band, in the direction of the peak gain. It replaces "
        "power_dbw.",
        -300,
        200,
    ),
    "spurious_dbw_per_mhz": number(
        "The spurious level into the feeder. It holds everywhere outside the band or, with an "
        "ACLR or a mask, beyond 2.5 bandwidths from the centre.",
        -300,
        150,
    ),
    "duty_cycle": number(
        "The share of the time that pulses are on. It multiplies the power in every trial.",
        0,
        1,
        default=1,
    ),
    "feeder_loss_db": _FEEDER_LOSS,
    "extra_loss_db": EXTRA_LOSS,
    "activity": number("The probability that the transmitter is on in a trial.", 0, 1, default=1),
}
"""The numbers of a transmitter that a group of transmitters may draw at random."""
SPECTRUM_KEYS = {
    "bandwidth_mhz": _BANDWIDTH,
    "aclr_db": _adjacent_channel_ratios("adjacent channel leakage ratio (ACLR)"),
    "emission_mask": _MASK,
    "out_of_band_antenna": described(
        ANTENNA_SCHEMA,
        "The pattern for what is sent outside the band. The default is the antenna itself.",
    ),
}
_PFD_MASK = listing(
    listing(
        number("An elevation in degrees, or a limit in dB(W/m²).", -400, 100),
        "A point is an elevation and the limit at that elevation.",
        minItems=2,
        maxItems=2,
    ),
    "Points of [elevation in degrees, limit in dB(W/m²)] are a mask, which each transmitter must "
    "meet alone.",
)
_CRITERION_KEYS = {
    "max_i_over_n_db": number("The highest ratio of interference to noise.", -300, 300),
    "max_interference_dbw": number(
        "The highest interference at the receiver's input. It is in the reference bandwidth if "
        "that is given, and otherwise in the receiver's band.",
        -400,
        100,
    ),
    "max_pfd_dbw_m2": either(
        number("The highest total power flux-density, in the reference bandwidth.", -400, 100),
        _PFD_MASK,
    ),
    "max_epfd_dbw_m2": number(
        "The highest equivalent power flux-density (epfd), in the reference bandwidth.", -400, 100
    ),
    "min_c_over_i_db": number("The lowest ratio of the wanted signal to interference.", -300, 300),
    "min_c_over_n_plus_i_db": number(
        "The lowest ratio of the wanted signal to noise plus interference.", -300, 300
    ),
    "max_fdp_percent": number(
        "The highest fractional degradation of performance, which is the mean of I/N.", 1e-12, 1e12
    ),
    "standard": text(
        "The limit is computed from the receiver's noise and bandwidth. ra769 is the threshold of "
        "ITU-R RA.769 for radio astronomy.",
        enum=["ra769"],
    ),
    "max_exceedance_percent": number(
        "The share of the trials or windows that may break the limit. The default is 0, or 2 for "
        "ra769.",
        0,
        100,
        default=0,
    ),
    "averaging_s": number(
        "The limit applies to the mean power in each window of this length. By default there is "
        "no averaging, but ra769 takes 2000 s.",
        1e-3,
        1e10,
    ),
}
_RECEIVER_KEYS = {
    "bandwidth_mhz": _BANDWIDTH,
    "noise_temperature_k": number("The noise temperature at the receiver's input.", 1e-6, 1e12),
    "noise_figure_db": number(
        "The noise figure NF, which gives the noise temperature 290·10^(NF/10) K. It replaces "
        "noise_temperature_k.",
        0,
        100,
    ),
    "feeder_loss_db": _FEEDER_LOSS,
    **_CRITERION_KEYS,
    "criteria": listing(
        mapping(
            _CRITERION_KEYS,
            description=(
                "A protection criterion is one limit, with the share of the trials that may break "
                "it."
            ),
        ),
        "Several protection criteria, such as one for the long term and one for the short term.",
    ),
    "reference_bandwidth_khz": number(
        "The bandwidth in which a limit on the pfd, the epfd or the interference power is stated.",
        1e-3,
        1e9,
    ),
    "wanted": text(
        "The name of the station that sends the wanted signal. The results then include C/I."
    ),
    "acs_db": _adjacent_channel_ratios("adjacent channel selectivity (ACS)"),
    "selectivity_mask": _MASK,
}

POINTING = mapping(
    _ANGLE_KEYS | {"toward": TOWARD},
    description="The direction of the antenna, as angles or as a target.",
)
TABLE_STATION_KEYS = {
    "position": mapping(_POSITION_KEYS, description="The place and the height of the antenna."),
    "transmitter": mapping(
        EMISSION_KEYS | {"field_strength": FIELD_STRENGTH} | SPECTRUM_KEYS,
        "bandwidth_mhz",
        description=(
            "What the station sends. Give the bandwidth, and one of the keys that state a power."
        ),
    ),
    "receiver": mapping(
        _RECEIVER_KEYS,
        "bandwidth_mhz",
        description="What the station receives, and the limits that protect it.",
    ),
    "propagation": PROPAGATION,
}
TABLE_STATION = mapping(
    STATION_SCHEMA["properties"] | {"pointing": POINTING} | TABLE_STATION_KEYS,
    "antenna",
    description="A station that is read from one row of a table.",
)
"""A station with the keys that the columns of a table can fill."""

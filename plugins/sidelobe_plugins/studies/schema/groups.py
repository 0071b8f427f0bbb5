"""The schema of groups of transmitters: what they all have, populations, and their users."""

from sidelobe.stationfile import (
    ANTENNA_SCHEMA,
    either,
    mapping,
    named,
    number,
    text,
    whole,
)
from sidelobe_plugins.studies.schema.stations import (
    COORDINATE_KEYS,
    EMISSION_KEYS,
    FIELD_STRENGTH,
    FIELD_STRENGTH_KEYS,
    FREQUENCY,
    HEIGHT_KEYS,
    LATITUDE,
    LONGITUDE,
    MAX_POPULATION,
    PROPAGATION,
    RANDOM_ANGLE_KEYS,
    SPECTRUM_KEYS,
    TOWARD,
    described,
    fixed_or_random,
)

_RANDOM_FIELD_STRENGTH = FIELD_STRENGTH | {
    "properties": FIELD_STRENGTH_KEYS | {"dbuv_m": fixed_or_random(FIELD_STRENGTH_KEYS["dbuv_m"])}
}
_RANDOM_TRANSMITTER = mapping(
    {key: fixed_or_random(rule) for key, rule in EMISSION_KEYS.items()}
    | {"field_strength": _RANDOM_FIELD_STRENGTH}
    | SPECTRUM_KEYS,
    "bandwidth_mhz",
    description="What each transmitter sends. Its power, losses and activity may be random.",
)
EMITTER_KEYS = {
    "antenna": described(ANTENNA_SCHEMA, "The antenna of each transmitter."),
    "frequency_ghz": FREQUENCY,
    "transmitter": _RANDOM_TRANSMITTER,
    "propagation": PROPAGATION,
}
"""The keys that a population, its users and a constellation have in common."""
_POWER_CONTROL_KEYS = {
    "p0_dbw": number(
        "The power that the site should receive from a user in one resource block.", -300, 0
    ),
    "resource_blocks": whole("The number of resource blocks that each user has.", 1, 100_000),
    "alpha": number(
        "The share of the coupling loss, in dB, that a user makes up for by sending more power.",
        0,
        1,
    ),
    "propagation": described(
        PROPAGATION, "The model of the loss from a user to its own site. The default is free space."
    ),
    "extra_loss_db": fixed_or_random(
        number("Any further loss from a user to its own site.", 0, 1000, default=0)
    ),
}
_USERS_ACTIVITY = fixed_or_random(
    number(
        "The probability that the users of a sector transmit in a trial. The default is the "
        "sector's own activity.",
        0,
        1,
    )
)
_USERS_KEYS = {
    "per_sector": whole(
        "The number of users in each sector. The sector aims one beam at each user.",
        1,
        1000,
        default=1,
    ),
    "min_distance_m": number(
        "The least distance along the ground from a site to its users.", 0, 500_000, default=0
    ),
    "max_distance_m": number(
        "The greatest distance along the ground from a site to its users.", 1, 500_000
    ),
    "max_azimuth_deg": number(
        "The users are within this angle on each side of the sector's bearing. The default is 180 "
        "divided by the number of sectors, or 60 for a station.",
        0,
        180,
    ),
    "height_above_ground_m": fixed_or_random(
        number("The height of a user's antenna above the ground.", 0, 100_000, default=1.5)
    ),
    "max_depression_deg": number(
        "A beam points at most this far below the horizon.", 0, 90, default=90
    ),
    **EMITTER_KEYS,
    "transmitter": _RANDOM_TRANSMITTER
    | {"properties": _RANDOM_TRANSMITTER["properties"] | {"activity": _USERS_ACTIVITY}},
    "power_control": mapping(
        _POWER_CONTROL_KEYS,
        "p0_dbw",
        "resource_blocks",
        "alpha",
        description="The users set their power by the rule of ITU-R M.2101.",
    ),
    "uplink_percent": number(
        "The share of the trials in which the users transmit and the sites do not.", 0, 100
    ),
}
USERS = mapping(
    _USERS_KEYS,
    "max_distance_m",
    description="The users of a mobile network, who are placed at random around each site.",
)

_CENTER = described(
    either(
        text("The name of the station at the centre."),
        mapping(COORDINATE_KEYS, *COORDINATE_KEYS, description="The coordinates of the centre."),
    ),
    "The centre of the area, as the name of a station or as coordinates.",
)
_HEX_KEYS = {
    "center": _CENTER,
    "site_distance_m": number("The distance between neighbouring sites.", 1, 1e6),
    "rings": whole(
        "The number of rings around the central site. One ring gives 7 sites, and two rings give "
        "19.",
        0,
        500,
    ),
    "bearing_deg": number(
        "The bearing from the central site to one of its nearest neighbours.", default=0
    ),
}
_RING_KEYS = {
    "center": _CENTER,
    "inner_radius_km": number(
        "The least distance along the ground from the centre to a site.", 0, 20_000, default=0
    ),
    "outer_radius_km": number(
        "The greatest distance along the ground from the centre to a site.", 1e-6, 20_000
    ),
}
_BOX_KEYS = {
    "south_deg": described(LATITUDE, "The latitude of the southern edge."),
    "north_deg": described(LATITUDE, "The latitude of the northern edge."),
    "west_deg": described(LONGITUDE, "The longitude of the western edge."),
    "east_deg": described(LONGITUDE, "The longitude of the eastern edge."),
}
_POPULATION_KEYS = {
    "ring": mapping(
        _RING_KEYS,
        "center",
        "outer_radius_km",
        description="The sites are placed at random between two circles.",
    ),
    "box": mapping(
        _BOX_KEYS,
        *_BOX_KEYS,
        description="The sites are placed at random between two latitudes and two longitudes.",
    ),
    "hex": mapping(
        _HEX_KEYS,
        "center",
        "site_distance_m",
        "rings",
        description="The sites stand on a fixed hexagonal grid.",
    ),
    "count": whole("The number of sites.", 0, MAX_POPULATION),
    "density_per_km2": number(
        "The number of sites on each square kilometre. It replaces count.", 0, 1e12
    ),
    "sectors": whole(
        "The number of sectors on each site. They are evenly spaced in azimuth.", 1, 360, default=1
    ),
    "height_m": fixed_or_random(HEIGHT_KEYS["height_m"]),
    "height_above_ground_m": fixed_or_random(HEIGHT_KEYS["height_above_ground_m"]),
    "ground_height_m": HEIGHT_KEYS["ground_height_m"],
    **EMITTER_KEYS,
    "pointing": mapping(
        RANDOM_ANGLE_KEYS | {"toward": TOWARD},
        description="The direction of each site's first sector. The azimuth is random by default.",
    ),
    "steering": named(
        fixed_or_random(number("The value of one steering parameter, which is an angle.")),
        "The values of the antenna's steering parameters, which may be random.",
    ),
    "users": USERS,
}
POPULATION = mapping(
    _POPULATION_KEYS,
    "antenna",
    "frequency_ghz",
    description="A population is a number of similar transmitters in an area.",
)

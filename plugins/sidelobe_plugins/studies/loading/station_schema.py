"""The keys of a station, and of a population of them."""

from sidelobe._config.schema_builders import (
    JsonSchema,
    drawn,
    either,
    listing,
    mapping,
    named,
    number,
    text,
    whole,
    with_defaults,
)
from sidelobe._contracts.parameters import PATTERN_REFERENCE
from sidelobe_plugins.studies.geodesy.grids import Hex
from sidelobe_plugins.studies.scenario.population import Population, Users
from sidelobe_plugins.studies.scenario.radios import Criterion, Receiver, Transmitter

PROPAGATION_REFERENCE = "#/$defs/propagation"
MAX_POPULATION = 10_000_000

ANTENNA = {"$ref": PATTERN_REFERENCE}
_MODEL = {"$ref": PROPAGATION_REFERENCE}
PROPAGATION = either(_MODEL, listing(_MODEL, "A basic model and additional losses."))
EXTRA_LOSS = number("Further loss on interfering paths.", 0, 1000)

_FREQUENCY = number("Centre frequency; it also reaches the antenna.", 1e-6, 1e6)
_LATITUDE = number("WGS-84, north positive.", -90, 90)
_LONGITUDE = number("WGS-84, east positive.", -180, 360)
_COORDINATES = {"latitude_deg": _LATITUDE, "longitude_deg": _LONGITUDE}
_HEIGHTS = {
    "height_m": number("Above the WGS-84 ellipsoid.", -12_000, 1e13),
    "height_above_ground_m": number("Of the antenna, instead of height_m.", 0, 100_000),
    "ground_height_m": number("Above sea level; it overrides the terrain.", -500, 9000),
}
_BANDWIDTH = number("Width of the flat band about frequency_ghz.", 1e-9, 1e9)
_FEEDER_LOSS = number("Between the radio and the antenna.", 0, 1000)
_TOWARD = either(
    text("The station to aim at, instead of angles."),
    mapping(_COORDINATES | _HEIGHTS, *_COORDINATES, description="The position to aim at."),
)
_ANGLES = {
    "azimuth_deg": number("Bearing of boresight from true north."),
    "downtilt_deg": number("Mechanical tilt, positive downward.", -90, 90),
    "elevation_deg": number("The same as a negative downtilt_deg.", -90, 90),
    "roll_deg": number("Clockwise, looking along boresight."),
}
MOUNTING = mapping(_ANGLES)
_POSITION = (
    _COORDINATES
    | _HEIGHTS
    | {
        "from": text("A station to measure from, instead of latitude and longitude."),
        "bearing_deg": number("From that station."),
        "distance_km": number("From that station, along the ground.", 0, 19_000),
    }
)


def _ratios(what: str) -> JsonSchema:
    ratio = number(f"{what}, on both sides.", 0, 300)
    return either(ratio, listing(ratio, "For the first adjacent channel, the second and so on."))


_MASK = listing(
    listing(number("MHz or dB.", -1e9, 1e9), "Offset and level.", minItems=2, maxItems=2),
    "Points of offset from the centre in MHz, and dB.",
)
DRAWN_EMISSION = with_defaults(
    Transmitter,
    {
        "power_dbw": number("Total power into the feeder.", -300, 150),
        "eirp_dbw": number("At the antenna's peak, instead of power_dbw.", -300, 200),
        "feeder_loss_db": _FEEDER_LOSS,
        "extra_loss_db": EXTRA_LOSS,
        "activity": number("Probability of transmitting in a trial.", 0, 1),
    },
)
_SPECTRUM = {
    "bandwidth_mhz": _BANDWIDTH,
    "aclr_db": _ratios("Adjacent channel leakage ratio"),
    "emission_mask": _MASK,
    "out_of_band_antenna": ANTENNA,
}
_CRITERION = with_defaults(
    Criterion,
    {
        "max_i_over_n_db": number("The protection criterion.", -300, 300),
        "max_epfd_dbw_m2": number("A criterion on epfd, in the reference bandwidth.", -400, 100),
        "max_exceedance_percent": number("Share of trials that may exceed it.", 0, 100),
    },
)
_RECEIVER = {
    "bandwidth_mhz": _BANDWIDTH,
    "noise_temperature_k": number("At the receiver input.", 1e-6, 1e12),
    "noise_figure_db": number("Gives T = 290·10^(NF/10).", 0, 100),
    "feeder_loss_db": _FEEDER_LOSS,
    **_CRITERION,
    "criteria": listing(mapping(_CRITERION), "Long-term and short-term limits."),
    "reference_bandwidth_khz": number("Gives the epfd in this bandwidth.", 1e-3, 1e9),
    "wanted": text("The wanted transmitter, which gives C/I."),
    "acs_db": _ratios("Adjacent channel selectivity"),
    "selectivity_mask": _MASK,
}

STATION = mapping(
    {
        "antenna": ANTENNA,
        "frequency_ghz": _FREQUENCY,
        "pointing": mapping(_ANGLES | {"toward": _TOWARD}),
        "position": mapping(_POSITION),
        "transmitter": mapping(DRAWN_EMISSION | _SPECTRUM, "bandwidth_mhz"),
        "receiver": mapping(with_defaults(Receiver, _RECEIVER), "bandwidth_mhz"),
        "propagation": PROPAGATION,
    },
    "antenna",
)

_DRAWN_TRANSMITTER = mapping(
    {k: drawn(v) for k, v in DRAWN_EMISSION.items()} | _SPECTRUM, "bandwidth_mhz"
)
EMITTERS = {
    "antenna": ANTENNA,
    "frequency_ghz": _FREQUENCY,
    "transmitter": _DRAWN_TRANSMITTER,
    "propagation": PROPAGATION,
}
_POWER_CONTROL = {
    "p0_dbw": number("The power aimed for at the site, in one resource block.", -300, 0),
    "resource_blocks": whole("That each user has.", 1, 100_000),
    "alpha": number("The share of the coupling loss that is made up for.", 0, 1),
    "propagation": PROPAGATION | {"description": "From a user to its site. Default: free space."},
    "extra_loss_db": drawn(number("Further loss from a user to its site.", 0, 1000, default=0)),
}
_USERS_ACTIVITY = drawn(number("Probability that a sector's users send. Default: its own.", 0, 1))
_USERS = {
    "per_sector": whole("Each has one beam.", 1, 1000),
    "min_distance_m": number("From the site, along the ground.", 0, 500_000),
    "max_distance_m": number("From the site, along the ground.", 1, 500_000),
    "max_azimuth_deg": number(
        "Each side of the sector's bearing. Default: 180 / sectors, or 60 for a station.", 0, 180
    ),
    "height_above_ground_m": drawn(number("Of a user's antenna.", 0, 100_000, default=1.5)),
    "max_depression_deg": number("The lowest that a beam goes, under the horizon.", 0, 90),
    **EMITTERS,
    "transmitter": _DRAWN_TRANSMITTER
    | {"properties": _DRAWN_TRANSMITTER["properties"] | {"activity": _USERS_ACTIVITY}},
    "power_control": mapping(_POWER_CONTROL, "p0_dbw", "resource_blocks", "alpha"),
    "uplink_percent": number("Of the trials, in which users send and sites do not.", 0, 100),
}
USERS = mapping(with_defaults(Users, _USERS), "max_distance_m")

_CENTER = either(text("A station."), mapping(_COORDINATES, *_COORDINATES))
_HEX = {
    "center": _CENTER,
    "site_distance_m": number("Between neighbouring sites.", 1, 1e6),
    "rings": whole("Around the centre site: 1 gives 7 sites, and 2 gives 19.", 0, 500),
    "bearing_deg": number("Of a nearest neighbour, from the centre."),
}
_RING = {
    "center": _CENTER,
    "inner_radius_km": number("Along the ground.", 0, 20_000, default=0),
    "outer_radius_km": number("Along the ground.", 1e-6, 20_000),
}
_BOX = {
    "south_deg": _LATITUDE,
    "north_deg": _LATITUDE,
    "west_deg": _LONGITUDE,
    "east_deg": _LONGITUDE,
}
_POPULATION = {
    "ring": mapping(_RING, "center", "outer_radius_km"),
    "box": mapping(_BOX, *_BOX),
    "hex": mapping(with_defaults(Hex, _HEX), "center", "site_distance_m", "rings"),
    "count": whole("Number of sites.", 0, MAX_POPULATION),
    "density_per_km2": number("Sites on each square kilometre.", 0, 1e12),
    "sectors": whole("Evenly spaced sectors on each site.", 1, 360),
    **{key: rule if "ground_h" in key else drawn(rule) for key, rule in _HEIGHTS.items()},
    **EMITTERS,
    "pointing": mapping({k: drawn(v) for k, v in _ANGLES.items()} | {"toward": _TOWARD}),
    "steering": named(drawn(number("An angle.")), "The antenna's steering parameters."),
    "users": USERS,
}
POPULATION = mapping(with_defaults(Population, _POPULATION), "antenna", "frequency_ghz")

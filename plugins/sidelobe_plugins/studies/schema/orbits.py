"""The schema of orbits, constellations and the time steps of a study."""

from sidelobe.stationfile import (
    mapping,
    number,
    text,
    whole,
)
from sidelobe_plugins.studies.schema.groups import EMITTER_KEYS
from sidelobe_plugins.studies.schema.stations import POINTING

_TLE = text(
    "The path of a file of two-line element sets. Reading it needs the orbits extra.", format="path"
)
_OMM = text(
    "The path of a file of orbit mean-elements messages, as CSV, JSON or XML. Reading it needs "
    "the orbits extra.",
    format="path",
)
CIRCULAR_ORBIT_KEYS = {
    "altitude_km": number("The altitude of a circular orbit above the equator.", 100, 500_000),
    "inclination_deg": number("The angle between the plane of the orbit and the equator.", 0, 180),
    "node_deg": number(
        "The right ascension of the first plane's ascending node, at the start of the run.",
        -360,
        360,
        default=0,
    ),
    "phase_deg": number(
        "The angle by which the first satellite has passed the ascending node, at the start of "
        "the run.",
        -360,
        360,
        default=0,
    ),
}
_WALKER_KEYS = {
    "satellites": whole("The number of satellites in all the planes together.", 1, 200_000),
    "planes": whole("The number of orbital planes. They are evenly spaced.", 1, 200_000),
    "phasing": whole(
        "Walker's phasing parameter f, which is from 0 to the number of planes less one.",
        0,
        200_000,
    ),
    **CIRCULAR_ORBIT_KEYS,
    "node_spread_deg": number(
        "The angle over which the planes are spread. It is 360 for a Walker delta, and 180 for a "
        "Walker star.",
        0,
        360,
        default=360,
    ),
}
ORBIT = mapping(
    {
        "tle": _TLE,
        "omm": _OMM,
        "satellite": text(
            "The name or the catalogue number of the satellite, if the file has several."
        ),
    }
    | CIRCULAR_ORBIT_KEYS,
    description=(
        "The station is in orbit, and so has no position. Give a file of element sets, or a "
        "circular orbit."
    ),
)
CONSTELLATION = mapping(
    {
        "tle": _TLE,
        "omm": _OMM,
        "walker": mapping(
            _WALKER_KEYS,
            "satellites",
            "planes",
            "phasing",
            "inclination_deg",
            "altitude_km",
            description="The satellites form a Walker constellation of circular orbits.",
        ),
        **EMITTER_KEYS,
        "pointing": POINTING,
        "min_elevation_deg": number(
            "A satellite does not transmit below this elevation. The angle is seen from "
            "pointing.toward, or else from the victim.",
            -90,
            90,
        ),
        "exclusion_angle_deg": number(
            "A satellite does not transmit within this angle of the geostationary arc. The angle "
            "is seen from pointing.toward, or else from the victim.",
            0,
            90,
        ),
    },
    "antenna",
    "frequency_ghz",
    "transmitter",
    description="A constellation is a set of similar satellites. Give one of tle, omm and walker.",
)
_TIME_KEYS = {
    "start": text(
        "The date and time of the first step, such as 2030-01-01T00:00:00Z.", format="date-time"
    ),
    "duration_s": number(
        "The length of the run. There is a step at its start, but none at its end.", 1e-3, 1e10
    ),
    "step_s": number("The time between two steps. Each step is one trial.", 1e-3, 1e10),
}
TIME = mapping(
    _TIME_KEYS,
    *_TIME_KEYS,
    description="The study runs through these steps in time, in place of random trials.",
)

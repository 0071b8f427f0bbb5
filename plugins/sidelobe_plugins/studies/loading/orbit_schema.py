"""The keys of a constellation, of a station's orbit, and of a study's time."""

from sidelobe._config.schema_builders import mapping, number, text, whole, with_defaults
from sidelobe_plugins.studies.loading.station_schema import EMITTERS, STATION
from sidelobe_plugins.studies.orbits.orbits import Walker

MAX_TRIALS = 10_000_000

_TLE = text("A file of two-line element sets; it needs the orbits extra.", format="path")
CIRCLE = with_defaults(
    Walker,
    {
        "altitude_km": number("Of a circular orbit, over the equator.", 100, 500_000),
        "inclination_deg": number("To the equator.", 0, 180),
        "node_deg": number("Right ascension of the first ascending node, at the start.", -360, 360),
        "phase_deg": number("Of the first satellite past that node, at the start.", -360, 360),
    },
)
_WALKER = {
    "satellites": whole("In all the planes together.", 1, 200_000),
    "planes": whole("Evenly spaced.", 1, 200_000),
    "phasing": whole("Walker's f, from 0 to planes - 1.", 0, 200_000),
    **CIRCLE,
    "node_spread_deg": number("360 for a delta, 180 for a star.", 0, 360, default=360),
}
ORBIT = mapping(
    {"tle": _TLE, "satellite": text("Its name or number, if the file has several.")} | CIRCLE,
    description="Instead of a position: an element set, or a circular orbit.",
)
CONSTELLATION = mapping(
    {
        "tle": _TLE,
        "walker": mapping(
            _WALKER, "satellites", "planes", "phasing", "inclination_deg", "altitude_km"
        ),
        **EMITTERS,
        "pointing": STATION["properties"]["pointing"],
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
_TIME = {
    "start": text("Such as 2030-01-01T00:00:00Z.", format="date-time"),
    "duration_s": number("Steps begin at the start, and stop short of its end.", 1e-3, 1e10),
    "step_s": number("Each step is a trial.", 1e-3, 1e10),
}
TIME = mapping(_TIME, *_TIME)

"""A view: everything that the page's address holds, and that each request sends."""

import inspect
from collections.abc import Mapping
from typing import Any, get_args

from sidelobe import Diagnostic, ParameterError, Station
from sidelobe._contracts.validation import Validator
from sidelobe.plugin import inputs_of
from sidelobe.stationfile import (
    POINTING_SCHEMA,
    JsonSchema,
    defaults_of,
    either,
    listing,
    mapping,
    number,
    text,
    whole,
)
from sidelobe_plugins.analysis.compliance import check
from sidelobe_plugins.explorer.shelf import Shelf, map_texts

MAX_ANTENNAS = 12

_CHECK = inspect.signature(check).parameters
_SPILLOVER = ("spillover_from_deg", "spillover_to_deg")
_ANGLES = POINTING_SCHEMA["properties"]
_LIMITS = listing(number("Degrees.", -720, 720), "From and to.", minItems=2, maxItems=2)

POINTING = mapping(
    {key: _ANGLES[key] | {"default": 0} for key in ("azimuth_deg", "downtilt_deg", "roll_deg")}
)
FORMS: dict[str, JsonSchema] = {
    "check": mapping(
        {
            **{
                key: text("As in check.", enum=get_args(each.annotation), default=each.default)
                for key, each in _CHECK.items()
                if key in ("rule", "cut")
            },
            "min_angle_deg": number("Either side of boresight.", 0, 180, default=0),
            "max_angle_deg": number("Either side of boresight.", 0, 180, default=180),
            "co_polar_only": {"type": "boolean", "default": False},
            "as_drawn": {"type": "boolean", "default": False},
            **dict.fromkeys(_SPILLOVER, number("Either side of boresight.", 0, 180)),
        }
    ),
    "towards": mapping(
        {
            "azimuth_deg": number("Of the direction to read the gains in.", default=0),
            "elevation_deg": number("Of the direction to read the gains in.", -90, 90, default=0),
        }
    ),
}
"""The parts of a view, other than antennas, that the user types."""

_ANTENNA = mapping(
    {"name": {}, "colour": {}, "antenna": {"type": "object"}, "pointing": {}}, "antenna"
)
_VIEW = mapping(
    {
        "antennas": listing(_ANTENNA, "Overlaid."),
        "selected": whole("The antenna in the form, the map and the 3-D view.", 0),
        "mask": whole("The antenna that the others are checked against.", 0),
        "polar": {"type": "boolean"},
        "span": either(
            text("Default: to fit the beam.", enum=["whole"]), number("Degrees.", 1e-3, 360)
        ),
        "range_db": number("Below the peak.", 1, 400),
        "zoom": mapping({"azimuth": _LIMITS, "elevation": _LIMITS}),
        "camera": {},
        **{key: {} for key in FORMS},
    },
    "antennas",
)


def checked(body: Any) -> tuple[dict[str, Any], list[Diagnostic]]:
    """The view, and the mistakes in its forms. Any other mistake is an error."""
    checker = Validator(typed=True)
    view = checker.check(body, _VIEW)
    if checker.diagnostics:
        raise ParameterError(f"the address is not a view: {checker.diagnostics[0]}")
    count = len(view["antennas"])
    if count > MAX_ANTENNAS:
        raise ParameterError(f"a view holds at most {MAX_ANTENNAS} antennas; remove one")
    if count and max(view.setdefault("selected", 0), view.get("mask", 0)) >= count:
        raise ParameterError("the address is not a view: it picks an antenna that it lacks")
    if any(not 1e-6 <= high - low <= 720 for low, high in view.get("zoom", {}).values()):
        del view["zoom"]
    for key, schema in FORMS.items():
        is_hidden = key == "check" and "mask" not in view
        given = checker.check({} if is_hidden else view.get(key, {}), schema, (key,))
        view[key] = defaults_of(schema) | (given if isinstance(given, dict) else {})
    limits = view["check"]
    if not checker.diagnostics and limits["min_angle_deg"] >= limits["max_angle_deg"]:
        checker.reject(("check", "max_angle_deg"), "out-of-range", "must be above min_angle_deg")
    ends = tuple(limits.pop(key, None) for key in _SPILLOVER)
    if not checker.diagnostics and ends.count(None) == 1:
        checker.reject(
            ("check", _SPILLOVER[ends.index(None)]), "missing-key", "give both ends, or neither"
        )
    limits["spillover_deg"] = None if None in ends else ends
    return view, checker.diagnostics


def first_view(stations: Mapping[str, Station], shelf: Shelf) -> dict[str, Any]:
    """The view of the command line's stations, whose files go on the shelf."""
    return {
        "antennas": [
            {"name": name, "antenna": _entry_of(station, shelf), "pointing": mounting_of(station)}
            for name, station in stations.items()
        ]
    }


def mounting_of(station: Station) -> dict[str, float]:
    """The angles that are not 0."""
    return {key: angle for key in POINTING["properties"] if (angle := getattr(station, key))}


def _entry_of(station: Station, shelf: Shelf) -> Any:
    entry, texts = station.antenna.to_dict(), list[str]()
    map_texts(entry, texts.append)
    handles = shelf.keep_named(inputs_of(station.antenna), texts)
    return map_texts(entry, lambda each: handles.get(each, each))

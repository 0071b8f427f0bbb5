"""The view: everything that the user has chosen on the page.

The page keeps the view in its address, and sends all of it with every request, so the server keeps
no state but the uploaded files. This module has the view's schema, validates a view that arrives,
and makes the first view from the command line's stations.

Users save and share these addresses, so the keys of a view must not change.
"""

import inspect
from collections.abc import Mapping
from typing import Any, Literal, NotRequired, TypedDict, get_args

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
from sidelobe_plugins.analysis.compliance.mask_check import check
from sidelobe_plugins.explorer.uploads import Uploads, map_texts, texts_in

MAX_ANTENNAS = 12


class AntennaForm(TypedDict):
    """One antenna of a view, as the user typed it. `antennas` validates these values."""

    antenna: dict[str, Any]
    """The pattern's name and parameters, as in a station file."""
    name: NotRequired[object]
    pointing: NotRequired[object]


class View(TypedDict):
    """A validated view, without the keys that only the page reads."""

    antennas: list[AntennaForm]
    selected: int
    """The index of the antenna that the form, the heat map and the 3-D view show."""
    mask: NotRequired[int]
    """The index of the antenna that the others are checked against."""
    polar: NotRequired[bool]
    span: NotRequired[float | Literal["whole"]]
    range_db: NotRequired[float]
    zoom: NotRequired[dict[str, list[float]]]
    """The lowest and highest angle to show, for each plane in which the user has zoomed."""
    check: dict[str, Any]
    """The keyword arguments for `sidelobe.check`."""
    towards: dict[str, float]
    """The direction in which the table gives each antenna's gain."""


def _choice_of_check(option: str, description: str) -> JsonSchema:
    """Return the schema of an option of `sidelobe.check` that has a fixed set of values."""
    parameter = inspect.signature(check).parameters[option]
    return text(description, enum=get_args(parameter.annotation), default=parameter.default)


def _flag(description: str) -> JsonSchema:
    """Return the schema of an option that is off by default."""
    return {"type": "boolean", "description": description, "default": False}


_SPILLOVER_KEYS = ("spillover_from_deg", "spillover_to_deg")
_ZOOM_RANGE = listing(number("Degrees.", -720, 720), "From and to.", minItems=2, maxItems=2)

POINTING_FORM_SCHEMA = mapping(
    {
        key: POINTING_SCHEMA["properties"][key] | {"default": 0}
        for key in ("azimuth_deg", "downtilt_deg", "roll_deg")
    }
)
FORM_SCHEMAS: dict[str, JsonSchema] = {
    "check": mapping(
        {
            "rule": _choice_of_check("rule", "s580 lets 10 % of the side-lobe peaks exceed."),
            "cut": _choice_of_check(
                "cut", "The choice both includes the directions between the cuts."
            ),
            "min_angle_deg": number("Check from this angle off boresight.", 0, 180, default=0),
            "max_angle_deg": number("Check up to this angle off boresight.", 0, 180, default=180),
            "co_polar_only": _flag("Do not check the mask's cross-polar curve."),
            "as_drawn": _flag("Use the whole curve, and ignore the conditions in its standard."),
            **dict.fromkeys(
                _SPILLOVER_KEYS, number("One end of the reflector's spillover.", 0, 180)
            ),
        }
    ),
    "towards": mapping(
        {
            "azimuth_deg": number("The table gives the gains in this direction.", default=0),
            "elevation_deg": number(
                "The table gives the gains in this direction.", -90, 90, default=0
            ),
        }
    ),
}
"""The schemas of the forms that the user fills in, other than those of the antennas."""

# An empty schema accepts any value. Such a value is validated later, or only the page reads it.
_ANTENNA_FORM_SCHEMA = mapping(
    {"name": {}, "colour": {}, "antenna": {"type": "object"}, "pointing": {}}, "antenna"
)
_VIEW_SCHEMA = mapping(
    {
        "antennas": listing(_ANTENNA_FORM_SCHEMA, "Overlaid."),
        "selected": whole("The antenna in the form, the map and the 3-D view.", 0),
        "mask": whole("The antenna that the others are checked against.", 0),
        "polar": {"type": "boolean"},
        "span": either(
            text("Default: to fit the beam.", enum=["whole"]), number("Degrees.", 1e-3, 360)
        ),
        "range_db": number("Below the peak.", 1, 400),
        "zoom": mapping({"azimuth": _ZOOM_RANGE, "elevation": _ZOOM_RANGE}),
        "camera": {},
        **{key: {} for key in FORM_SCHEMAS},
    },
    "antennas",
)


def validate_view(body: object) -> tuple[View, list[Diagnostic]]:
    """Return the view in a request, and the user's mistakes in the forms of `FORM_SCHEMAS`.

    Any other mistake means that the page's address is damaged, and raises ParameterError.
    """
    validator = Validator(typed=True)
    view: View = validator.check(body, _VIEW_SCHEMA)
    if validator.diagnostics:
        raise ParameterError(f"the page's address is damaged: {validator.diagnostics[0]}")
    count = len(view["antennas"])
    if count > MAX_ANTENNAS:
        raise ParameterError(f"the explorer shows at most {MAX_ANTENNAS} antennas; remove one")
    view.setdefault("selected", 0)
    if count and max(view["selected"], view.get("mask", 0)) >= count:
        raise ParameterError("the page's address is damaged: it selects an antenna that is missing")
    if any(not 1e-6 <= high - low <= 720 for low, high in view.get("zoom", {}).values()):
        del view["zoom"]
    # Without a mask the page hides the check's form, so a mistake in it could not be corrected.
    typed_check = view.get("check", {}) if "mask" in view else {}
    view["check"] = _validate_form("check", typed_check, validator)
    view["towards"] = _validate_form("towards", view.get("towards", {}), validator)
    _finish_check_options(view["check"], validator)
    return view, validator.diagnostics


def _validate_form(key: str, typed: object, validator: Validator) -> dict[str, Any]:
    """Return the values of one form, with a default for each field that is blank."""
    values = validator.check(typed, FORM_SCHEMAS[key], (key,))
    return defaults_of(FORM_SCHEMAS[key]) | (values if isinstance(values, dict) else {})


def _finish_check_options(options: dict[str, Any], validator: Validator) -> None:
    """Check the fields that depend on each other, and join the spillover's ends into one option."""
    if not validator.diagnostics and options["min_angle_deg"] >= options["max_angle_deg"]:
        validator.reject(("check", "max_angle_deg"), "out-of-range", "must be above min_angle_deg")
    ends = tuple(options.pop(key, None) for key in _SPILLOVER_KEYS)
    if not validator.diagnostics and ends.count(None) == 1:
        blank_key = _SPILLOVER_KEYS[ends.index(None)]
        validator.reject(
            ("check", blank_key), "missing-key", "give both ends of the spillover, or neither"
        )
    options["spillover_deg"] = None if None in ends else ends


def initial_view(stations: Mapping[str, Station], uploads: Uploads) -> dict[str, list[AntennaForm]]:
    """Return the view that shows the command line's stations, and add their files to `uploads`."""
    forms = [
        AntennaForm(
            name=name,
            antenna=_entry_with_handles(station, uploads),
            pointing=nonzero_pointing(station),
        )
        for name, station in stations.items()
    ]
    return {"antennas": forms}


def nonzero_pointing(station: Station) -> dict[str, float]:
    """Return a station's mounting angles by their keys, without those that are 0."""
    angles = {key: getattr(station, key) for key in POINTING_FORM_SCHEMA["properties"]}
    return {key: angle for key, angle in angles.items() if angle}


def _entry_with_handles(station: Station, uploads: Uploads) -> dict[str, Any]:
    """Return a station's antenna entry, with a handle in place of each file path."""
    entry = station.antenna.to_dict()
    handles = uploads.add_named(inputs_of(station.antenna), texts_in(entry))
    with_handles: dict[str, Any] = map_texts(entry, lambda value: handles.get(value, value))
    return with_handles

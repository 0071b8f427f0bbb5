"""The property that every key has an effect on the output, or draws a message."""

from study_files import SECTIONS, leaves, value_at, with_value
from study_generator import POWER_KEYS

import sidelobe

_CHOICES = [
    ("transmitter", "receiver", "both"),
    ("traditional", "thermally-efficient"),
    ("urban", "suburban", "open"),
    ("horizontal", "vertical"),
    ("sea", "coastal", "inland", "from-terrain"),
    ("FX", "RA", "FB"),
    ("dBm", "dBW"),
    ("dBm/MHz", "dBW/MHz"),
    ("2030-01-01T00:00:00Z", "2030-01-01T07:00:00Z"),
    ("1", "2", "3", "4"),
    ("equivalent-height", "line-by-line"),
    ("height-gain", "terrestrial"),
    ("random", 3),
    ("Lat", "Lon", "Mast", "Bearing", "Power", "Zero"),
]

# These keys say how to read an input, or what to do with a fault in it. An input that has no such
# fault, or that reads the same either way, rightly gives the same result.
_READING_KEYS = {
    *("bad_rows", "encoding", "decimal_mark", "folder", "sheet", "header", "keep"),
    *("missing", "below_sea_level"),
    "name",  # The names of rows appear only among the contributors, which the summary lacks.
}
# A change of these keys needs other keys or files to change too.
_STRUCTURAL_KEYS = {
    "model",
    "pattern",
    "path",
    "tle",
    "omm",
    "profile",
    "refractivity_maps",
    "field",
}
_COMPOUND_KEYS = {"emission_mask", "selectivity_mask", "aclr_db", "acs_db", "normal", "zones"}
_REFERENCE_LEVEL_KEYS = (
    *("reference_interference_dbw", "epfd_dbw_m2"),
    *("pfd_dbw_m2", "pfd_over_mask_db"),
)
_LEVEL_KEYS = "interference_dbw", "carrier_dbw", *_REFERENCE_LEVEL_KEYS


def other_values(value, content):
    """Return changes of a value from small to large, since a small one may cross no threshold."""
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int | float):
        small = value + (1 if isinstance(value, int) else 0.01)
        large = [value + 25, value - 25, value + 70, value - 70, value + 140, value - 140]
        return [small, value * 3, value // 2, *large, 0, value / 30, value * 30, 89]
    names = [name for section in SECTIONS for name in content.get(section, ())]
    choices = next((each for each in [*_CHOICES, names] if value in each), ())
    return [*(choice for choice in choices if choice != value), None]


def changes_of(path, content):
    """Yield the content with other values of a key.

    A mask, a list of ratios and a distribution each count as one key. A single number of theirs
    may be idle, such as a point of a mask that is far from every band.
    """
    length = next((n + 1 for n, key in enumerate(path) if key in _COMPOUND_KEYS), len(path))
    parts = dict(leaves(value_at(content, path[:length]), path[:length]))
    for part in dict.fromkeys([path, *parts]):
        for other in other_values(parts[part], content):
            yield with_value(content, part, other)
    if path[length - 1] == "normal":
        # Its limits may keep every change of one number on the same side of a threshold.
        for other in other_values(value_at(content, path[:length])["mean"], content):
            yield with_value(content, path[: length - 1], other)


def sends_only_spurious(sender, receivers):
    """Return whether every receiver lies wholly where a transmitter has its spurious level."""
    sending = sender.get("transmitter", {})
    if "spurious_dbw_per_mhz" not in sending or "frequency_ghz" not in sender:
        return False
    has_skirts = sending.keys() & {"aclr_db", "emission_mask"}
    reach_mhz = sending["bandwidth_mhz"] * (2.5 if has_skirts else 0.5)
    return not any(
        each["receiver"].keys() & {"acs_db", "selectivity_mask"}
        or 1e3 * abs(each["frequency_ghz"] - sender["frequency_ghz"])
        < reach_mhz + each["receiver"]["bandwidth_mhz"] / 2 - 1e-6
        for each in receivers
    )


def is_required_but_idle(path, content, victims):
    """Return whether a key cannot be left out, although nothing needs its value."""
    if path[-1] == "site_distance_m":
        return value_at(content, path[:-1])["rings"] == 0
    if any(part in POWER_KEYS for key in path for part in str(key).split(".")):
        # A transmitter must state its power, although its spurious level does not follow that.
        entry = value_at(content, path[:2])
        sender = entry.get("defaults", entry) | (entry["users"] if "users" in path else {})
        if sends_only_spurious(sender, [content["stations"][name] for name in victims]):
            return True
    if path[0] in SECTIONS and path[2:] == ("antenna", "beamwidth_deg"):
        # A beam that is aimed at the only victim has its peak gain there, whatever its width.
        target = value_at(content, path[:2]).get("pointing", {}).get("toward")
        if [target] == list(victims):
            return True
    entry = value_at(content, path[:2]) if path[0] == "populations" else {}
    is_uplink_alone = "users" in entry and "transmitter" not in entry
    # The gain of a site that sends nothing counts only for power control, and so does its height.
    is_of_mast = is_uplink_alone and path[2] in ("antenna", "height_above_ground_m", "height_m")
    return is_of_mast and "power_control" not in entry["users"]


def output_of(summary):
    """Return the values of a summary, without those that only copy the station file."""
    copies = "config", "inputs", "settings", "antennas", "seed"
    return {
        path: value
        for path, value in leaves(summary)
        if path[0] not in copies and path[-1] != "reference_bandwidth_khz"
    }


def levels_of(summary):
    return [[victim.get(key) for key in _LEVEL_KEYS] for victim in summary["victims"].values()]


def is_unheard(content, path, summary, workspace):
    """Return whether no power travels on the paths that a key belongs to.

    Such paths are blocked, out of band or silent, and the summary counts them as such.
    """
    owner = path[:2]
    if {"acs_db", "selectivity_mask"}.intersection(path):
        # The only transmitter outside the receiver's band may follow a satellite that stays down.
        stations = content["stations"]
        for name, entry in stations.items():
            target = str(entry.get("pointing", {}).get("toward"))
            is_follower = "orbit" in stations.get(target, ())
            if is_follower and is_unheard(content, ("stations", name), summary, workspace):
                return True
    if path[-1] == "reference_bandwidth_khz":
        # A flux has no selectivity, so power from a neighbouring channel need not give any.
        victim = summary["victims"].get(owner[1], {})
        levels = [victim[key] for key in _REFERENCE_LEVEL_KEYS if key in victim]
        if levels and all(level["max"] is None for level in levels):
            return True
    if path[0] in ("study", "terrain", "antennas") or owner[1] in summary["victims"]:
        victims = summary["victims"]
        victims = [victims[owner[1]]] if owner[1] in victims else victims.values()
        if all(victim["interference_dbw"]["max"] is None for victim in victims):
            return True
    if path[0] not in SECTIONS:
        return False
    entry = value_at(content, owner)
    if "users" in path and "transmitter" in entry["users"] and path[3] != "per_sector":
        owner = (*owner, "users")
    elif path[0] == "tables":
        owner = (*owner, "defaults")
    if "transmitter" not in value_at(content, owner):
        return False
    weaker = with_value(content, (*owner, "transmitter", "extra_loss_db"), 77)
    return levels_of(workspace.run(weaker)) == levels_of(summary)


def check_key(study, generator, workspace):
    """Changing a key changes the output, or the key draws a warning or an error."""
    content = workspace.write(study)
    summary = workspace.run(content)
    candidates = {}
    for path, _ in leaves(content):
        if not (_READING_KEYS | _STRUCTURAL_KEYS).intersection(path):
            name = next(key for key in reversed(path) if isinstance(key, str))
            candidates.setdefault(name, []).append(path)
    path = generator.choice(generator.choice(list(candidates.values())))
    is_accepted = False
    for other in changes_of(path, content):
        try:
            changed = workspace.run(other)
        except sidelobe.SidelobeError:
            continue
        if output_of(changed) != output_of(summary):
            return "changes the output"
        if not is_accepted:
            warned = [warning.path for warning in workspace.load(content).warnings]
            if any(each and path[: len(each)] == each for each in warned):
                return "draws a warning"
            if is_unheard(content, path, summary, workspace):
                return "belongs to paths that carry no power"
        is_accepted = True
    if is_accepted and "roll_deg" in path:
        # The roll of a round antenna still turns its polarization, which a study does not use.
        return "turns only the polarization"
    if path[-1] in ("transmitter_coast_km", "receiver_coast_km"):
        # P.452 uses them only for ducting over a path that is mostly sea.
        return "crosses no threshold on these paths"
    if is_required_but_idle(path, content, summary["victims"]):
        return "is required, but idle"
    assert not is_accepted, f"{path} has no effect, and draws no message"
    return "draws an error"

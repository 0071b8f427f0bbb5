"""The properties that hold for every study, each as a check of one generated study.

A check takes the study, its generator and a `Workspace`. It returns a word that says what it
compared, or `NOT_APPLICABLE`. It raises `AssertionError` if the property does not hold.

`key_effects`, `same_results` and `moved_stations` have further checks of the same form.
"""

import copy
import math
from pathlib import Path

from study_files import criteria_of, leaves, margin_of, value_at, with_value
from study_generator import LIMIT_KEYS, NOISE_KEYS, POWER_KEYS, ROWS

import sidelobe
from scenes import BOLTZMANN

NOT_APPLICABLE = "not applicable"
TOLERANCE_DB = 1e-6
MOST_TRIALS = 10_000
"""A change that would need more trials or time steps than this is not tried."""


def all_victims(summary):
    """Return the result of each victim, by its name and the number of the sweep's case."""
    cases = [summary, *summary.get("sweep", {}).get("cases", ())]
    return {
        (name, number): victim
        for number, case in enumerate(cases)
        for name, victim in case["victims"].items()
    }


def paired_criteria(first, second):
    """Yield each victim's name, with the two results of each of its criteria."""
    others = all_victims(second)
    for key, victim in all_victims(first).items():
        for pair in zip(victim["criteria"], others[key]["criteria"], strict=True):
            yield key[0], *pair


def trials_of(study):
    time = study["study"].get("time")
    return time["duration_s"] / time["step_s"] if time else study["study"].get("trials", 0)


def remedies_in(summary):
    """Return each suggested change, after the name of its victim and its reason."""
    return [
        (name, reason, suggestion)
        for name, victim in summary["victims"].items()
        for reason in victim["diagnostics"]
        for suggestion in reason["suggestions"]
    ]


def with_remedy(study, suggestion):
    values = {tuple(path): value for path, value in suggestion["values"]}
    return sidelobe.SuggestedChange(values, tuple(map(tuple, suggestion["removed"]))).apply(study)


def move_limit(section, rise_db):
    """Move the limit in a section, so that its margin rises by `rise_db`."""
    (key,) = section.keys() & LIMIT_KEYS
    if key == "standard":
        return

    def moved(limit_db):
        limit_db += -rise_db if key.startswith("min") else rise_db
        return min(max(round(limit_db, 3), -300), 100)

    if key == "max_fdp_percent":
        section[key] = 10 ** (max(moved(10 * math.log10(section[key])), -110) / 10)
    elif isinstance(section[key], list):
        section[key] = [[angle_deg, moved(limit_db)] for angle_deg, limit_db in section[key]]
    else:
        section[key] = moved(section[key])


def move_noise(receiver, noise_dbw):
    """Give a receiver the noise temperature that has this noise, as far as the schema allows."""
    for key in NOISE_KEYS:
        receiver.pop(key, None)
    kelvin = 10 ** (noise_dbw / 10) / (BOLTZMANN * receiver["bandwidth_mhz"] * 1e6)
    receiver["noise_temperature_k"] = min(max(kelvin, 1e-6), 1e12)


def with_close_limits(study, generator, workspace, margins_db):
    """Return the study with each limit moved, so that its margin is one of `margins_db`."""
    study, summary = copy.deepcopy(study), workspace.run(study)
    # A standard's limit follows from the noise. That changes other margins, so it is moved first.
    has_new_noise = False
    for name, victim in summary["victims"].items():
        for result in victim["criteria"]:
            if "standard" in result and result["margin_db"] is not None:
                rise_db = generator.choice(margins_db) - result["margin_db"]
                move_noise(study["stations"][name]["receiver"], victim["noise_dbw"] + rise_db)
                has_new_noise = True
    for name, victim in (workspace.run(study) if has_new_noise else summary)["victims"].items():
        sections = criteria_of(study["stations"][name]["receiver"])
        for section, result in zip(sections, victim["criteria"], strict=True):
            if result["margin_db"] is not None:
                move_limit(section, generator.choice(margins_db) - result["margin_db"])
    return study


# More interference never improves a margin

_OTHER_LEVEL_KEYS = {"spurious_dbw_per_mhz", "duty_cycle"}
_RISING_KEYS = {*POWER_KEYS, *_OTHER_LEVEL_KEYS, "dbuv_m", "Power"} - {"field_strength"}


def limited_signals(study):
    """Return the names of the wanted stations whose power is the C of some limit."""
    return {
        study["stations"][path[1]]["receiver"]["wanted"]
        for path, _ in leaves(study)
        if str(path[-1]).startswith("min_c_over")
    }


def with_more_power(study, generator):
    """Raise one power, spurious level or duty cycle. More of a wanted signal would be a help."""
    wanted, levels = limited_signals(study), {}
    for path, value in leaves(study):
        length = next((n + 1 for n, key in enumerate(path) if key in _RISING_KEYS), 0)
        is_signal = path[1] in wanted and {"users", *_OTHER_LEVEL_KEYS}.isdisjoint(path)
        if length and not (is_signal or {"std", "weights"}.intersection(path)):
            levels.setdefault(path[:length], []).append((path, value))
    rise_db = generator.choice([0.1, 3, 20])
    for path, value in generator.choice([*levels.values()] or [()]):
        if "duty_cycle" in path:
            study = with_value(study, path, min(value * 10 ** (rise_db / 10), 1))
        else:
            study = with_value(study, path, round(value + rise_db, 3))
    return study


def with_one_more_interferer(study, generator):
    study, name = copy.deepcopy(study), generator.choice(["another", "yet another"])
    section, entry = generator.interferer(name)
    entries = [*study.get(section, {}).items()]
    entries.insert(generator.randint(0, len(entries)), (name, entry))
    study[section] = dict(entries)
    study["study"].get("interferers", []).append(name)
    return study


def with_one_more_row(study, generator):
    """Add a row to a table. Rows with users are drawn together, so another changes their draws."""
    study = copy.deepcopy(study)
    for table in study.get("tables", {}).values():
        if "users" not in table:
            row = generator.choice([row for row in table[ROWS] if row["Kind"] == "FX"])
            row = row | {"Call": "another", "Lon": generator.coordinates()["longitude_deg"]}
            table[ROWS].insert(generator.randint(0, len(table[ROWS])), row)
    return study


def check_more_interference(study, generator, workspace):
    """More power, or one more interferer, improves no margin and turns no verdict into a pass."""
    study = with_close_limits(study, generator, workspace, [-1, 0.5, 3, 10, 25])
    changes = [with_more_power, with_one_more_interferer, with_one_more_interferer]
    change = generator.choice(changes + [with_one_more_row] * ("tables" in study))
    before, after = workspace.run(study), workspace.run(change(study, generator))
    for name, first, second in paired_criteria(before, after):
        assert margin_of(second) <= margin_of(first) + TOLERANCE_DB, (change, name, first, second)
        assert second["verdict"] != "pass" or first["verdict"] == "pass", (change, name, second)
    return change.__name__


# A pass stays a pass


def with_more_trials(study):
    """Return the study with another seed, and with more trials or a longer and finer run."""
    study = copy.deepcopy(study)
    settings = study["study"]
    settings["seed"] = settings.get("seed", 0) + 1
    if "time" in settings:
        settings["time"]["duration_s"] *= 7
        settings["time"]["step_s"] *= 0.47
    else:
        settings["trials"] = max(800, 4 * trials_of(study))
    return study


def with_drawn_percentages(study):
    study = with_more_trials(study)
    for path, value in list(leaves(study)):
        model = value_at(study, path[:-1])
        if path[-1] != "model":
            continue
        if value == "p452":
            model["time_percent"] = "random"
        elif value in ("p2108", "p2109") and model.get("method") != "height-gain":
            model["location_percent"] = "random"
    return study


def widened_interval(criterion):
    """Return the stated 95 % interval, widened so that chance leaves it about once in 10 000."""
    share = criterion["exceedance"]["probability"]
    return [share + 2.5 * (end - share) for end in criterion["exceedance"]["confidence_interval"]]


def has_a_pass(summary):
    victims = summary["victims"].values()
    return any(each["verdict"] == "pass" for victim in victims for each in victim["criteria"])


def check_refinement(study, generator, workspace):
    """A criterion that passes is not broken, beyond its stated confidence, by a finer study."""
    study = with_close_limits(study, generator, workspace, [0.1, 1, 3, 10, 25])
    study["study"].pop("sweep", None)
    before = workspace.run(study)
    if not has_a_pass(before):
        # Do what a user would do, and follow the advice.
        for _, _, suggestion in remedies_in(before):
            advised = with_remedy(study, suggestion)
            study = advised if trials_of(advised) <= MOST_TRIALS / 10 else study
        before = workspace.run(study)
    if not has_a_pass(before):
        return NOT_APPLICABLE
    change = generator.choice([with_more_trials, with_drawn_percentages, with_drawn_percentages])
    fixed_times = [
        value for path, value in leaves(study) if path[-1] == "time_percent" and value != "random"
    ]
    outcome = "still met"
    for name, first, second in paired_criteria(before, workspace.run(change(study))):
        if first["verdict"] != "pass" or second["passed"]:
            continue
        outcome, percent = "broken within the confidence", first["max_exceedance_percent"]
        if not percent and change is with_drawn_percentages and fixed_times:
            # A limit with no percentage is judged at the model's fixed percentage of time.
            percent, outcome = max(fixed_times), "met at the fixed percentage of time"
        assert percent, (change, name, first, second)
        upper = max(percent / 100, widened_interval(first)[1])
        assert widened_interval(second)[0] <= upper, (change, name, first, second)
    return f"{change.__name__}, {outcome}"


# A damaged line of a register


def damaged(line, generator):
    place = generator.randrange(len(line))
    return generator.choice(
        [
            *(line[:place] + mark + line[place:] for mark in '"",;\n#\0'),
            line[:place] + line[place + 1 :],
            line[:place] + "\n",
            line[:-1],
            '"' + line,
        ]
    )


def check_damaged_register(study, generator, workspace):
    """If damage to one line removes the station of another, the study says so and cannot pass."""
    study = copy.deepcopy(study)
    table = generator.table("register") | {"path": "register.csv"}
    table.pop("sheet", None)
    study.setdefault("tables", {})["register"] = table
    study["study"].get("interferers", []).append("register")
    study = with_close_limits(study, generator, workspace, [60])
    content = workspace.write(study)
    path, stations = Path(content["tables"]["register"]["path"]), workspace.load(content).stations
    lines = path.read_text().splitlines(keepends=True)
    index = generator.randrange(len(lines))
    others = {name for name in stations if name not in lines[index].replace(";", ",").split(",")}
    lines[index] = damaged(lines[index], generator)
    path.write_text("".join(lines))
    try:
        remaining, summary = workspace.load(content).stations, workspace.run(content)
    except sidelobe.SidelobeError:
        return "an error"
    if others <= set(remaining):
        return "the other rows are read"
    assert summary["warnings"], lines
    assert all(victim["verdict"] != "pass" for victim in all_victims(summary).values()), lines
    return "a warning, and no pass"


# No more power arrives than was sent

_WIDEST_RECEIVER_MHZ = 50  # 40 MHz, and on each side a slope of 20 dB or more in 20 MHz


def total_of(sending, level):
    """Return the key and the value of the total that a level gives, in a transmitter's way."""
    (key,) = sending.keys() & POWER_KEYS
    if key == "field_strength":
        # E = √(30·EIRP) / d, where 30 Ω is more exactly the speed of light times 10⁻⁷ H/m.
        field = sending[key]
        bands = max(1e3 * sending["bandwidth_mhz"] / field["bandwidth_khz"], 1)
        ratio = field["distance_m"] ** 2 / 29.9792458 * bands
        return "eirp_dbw", level - 120 + 10 * math.log10(ratio)
    if key.endswith("_per_mhz"):
        return key.removesuffix("_per_mhz"), level + 10 * math.log10(sending["bandwidth_mhz"])
    return key, level


def most_power_w(entry, workspace):
    """Return the most that one transmitter of an entry feeds to its antenna."""
    if "transmitter" not in entry:
        return 0
    sending = entry["transmitter"]
    (key,) = sending.keys() & POWER_KEYS
    level = sending[key]["dbuv_m"] if key == "field_strength" else sending[key]
    total_key, level_dbw = total_of(sending, level)
    if total_key == "eirp_dbw":
        station = {"antenna": entry.get("antenna", "isotropic"), "frequency_ghz": 3.5}
        level_dbw -= workspace.load({"stations": {"a": station}}).stations["a"].peak_gain_dbi
    # The spurious level has no end, so the receiver's band and the slopes of its mask bound it.
    spurious_w = 10 ** (sending.get("spurious_dbw_per_mhz", -math.inf) / 10) * _WIDEST_RECEIVER_MHZ
    return sending.get("duty_cycle", 1) * (10 ** (level_dbw / 10) + spurious_w)


def check_power(study, generator, workspace):
    """One station, aimed at the victim from nearby, delivers no more than its own power."""
    study = copy.deepcopy(study)
    entry = generator.station(transmitter=generator.transmitter())
    position = study["stations"]["victim"]["position"]
    heights = {key: value for key, value in position.items() if "height" in key}
    place = {"from": "victim", "bearing_deg": generator.number(0, 360)}
    entry["position"] = heights | place | {"distance_km": 10 ** generator.uniform(-5, -1)}
    entry["pointing"] = {"toward": "victim"}
    study["stations"]["near"], study["study"]["interferers"] = entry, ["near"]
    study["stations"]["victim"]["pointing"] = {"toward": "near"}
    for victim in all_victims(workspace.run(study)).values():
        highest_dbw = victim["interference_dbw"]["max"]
        if highest_dbw is not None:
            assert highest_dbw <= 10 * math.log10(most_power_w(entry, workspace)) + TOLERANCE_DB
    return "one station"


# A suggested change removes its reason


def topic_of(reason):
    """Return the code of a reason, and the criterion that it is about."""
    criterion, separator, _ = reason["message"].partition(" is not proven to be ")
    return reason["code"], reason["path"], criterion if separator else None


def check_remedies(study, generator, workspace):
    """Each inconclusive verdict has a reason, and a change that it suggests removes that reason."""
    study = with_close_limits(study, generator, workspace, [-3, 0.5, 3, 10, 25])
    summary = workspace.run(study)
    for victim in summary["victims"].values():
        codes = {reason["code"] for reason in victim["diagnostics"]}
        assert victim["verdict"] != "inconclusive" or codes - {"criterion-met"}
    remedies = [
        (name, reason, with_remedy(study, suggestion))
        for name, reason, suggestion in remedies_in(summary)
    ]
    remedies = [remedy for remedy in remedies if trials_of(remedy[2]) <= MOST_TRIALS]
    if not remedies:
        return NOT_APPLICABLE
    name, reason, advised = generator.choice(remedies)
    try:
        before, after = summary["victims"][name], workspace.run(advised)["victims"][name]
    except sidelobe.SidelobeError as error:
        raise AssertionError(f"the remedy of {reason} is refused: {error}") from error
    remaining = [each for each in after["diagnostics"] if topic_of(each) == topic_of(reason)]
    if remaining and reason["code"] == "too-few-trials":
        # The advised number is an estimate. It is too small if the new trials exceed more often.
        for first, second in zip(before["criteria"], after["criteria"], strict=True):
            if second["exceedance"]["probability"] > first["exceedance"]["probability"]:
                return "too-few-trials, again after a higher exceedance"
        # The estimate for a mean is too small if the new trials raise that mean.
        if "the mean of" in reason["message"] and after["fdp_percent"] > before["fdp_percent"]:
            return "too-few-trials, again after a higher mean"
        # It is also too small if the victim's satellite is in view for less of the longer run.
        steps = trials_of(study), trials_of(advised)
        in_view = before.get("steps_in_contact", 0), after.get("steps_in_contact", 0)
        if in_view[1] * steps[0] < in_view[0] * steps[1]:
            return "too-few-trials, again after less contact"
    assert not remaining, (reason, remaining)
    return reason["code"]

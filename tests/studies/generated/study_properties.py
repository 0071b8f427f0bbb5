"""The properties that hold for every study, each as a check of one generated study.

A check takes the study, its generator and a `Workspace`. It returns a word that says what it
compared, or `NOT_APPLICABLE`. It raises `AssertionError` if the property does not hold.
"""

import copy
import json
import math
from pathlib import Path

import pytest
from study_files import SECTIONS, criteria_of, leaves, margin_of, value_at, with_value
from study_generator import ROWS

import sidelobe

NOT_APPLICABLE = "not applicable"
VERDICTS = ["pass", "inconclusive", "fail"]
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


def with_close_limits(study, generator, workspace, margins_db):
    """Return the study with each limit moved, so that its margin is one of `margins_db`."""
    study = copy.deepcopy(study)
    for name, victim in workspace.run(study)["victims"].items():
        sections = criteria_of(study["stations"][name]["receiver"])
        for section, result in zip(sections, victim["criteria"], strict=True):
            key = "max_i_over_n_db" if "max_i_over_n_db" in section else "max_epfd_dbw_m2"
            if result["margin_db"] is not None:
                limit_db = section[key] - result["margin_db"] + generator.choice(margins_db)
                section[key] = min(max(round(limit_db, 3), -300), 100)
    return study


# More interference never improves a margin


def with_more_power(study, generator):
    powers = [
        (path, value)
        for path, value in leaves(study)
        if {"power_dbw", "eirp_dbw", "Power"}.intersection(path)
    ]
    chosen, _ = generator.choice(powers)
    length = 1 + next(
        n for n, key in enumerate(chosen) if key in ("power_dbw", "eirp_dbw", "Power")
    )
    rise_db = generator.choice([0.1, 3, 20])
    for path, value in powers:
        if path[:length] == chosen[:length] and not {"std", "weights"}.intersection(path):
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


# The same study, written in another way


def reordered(study, generator):
    def shuffle(value, key=None):
        if isinstance(value, dict):
            items = generator.sample(list(value.items()), len(value))
            return {key: shuffle(item, key) for key, item in items}
        if key in ("victims", "interferers", ROWS, "propagation") and isinstance(value, list):
            return generator.sample(value, len(value))
        return value

    return shuffle(study), {}


def renamed(study, generator):
    names = [name for section in SECTIONS for name in study.get(section, ())]
    new_names = {name: f"{generator.choice('azé')}{generator.randrange(10**6)}" for name in names}
    text = json.dumps(study)
    for name, new_name in new_names.items():
        text = text.replace(f'"{name}"', f'"{new_name}"')
        text = text.replace(f'"stations.{name}.', f'"stations.{new_name}.')
    return json.loads(text), new_names


def moved_into_table(study, generator):
    """Make a station the only row of a table. Each plain value is a cell or a default."""
    study = copy.deepcopy(study)
    names = [name for name, entry in study["stations"].items() if "orbit" not in entry]
    if "sweep" in study["study"]:
        names.remove("victim")  # The sweep names one of its keys.
    if not names:
        return study, {}
    name = generator.choice(names)
    entry = study["stations"].pop(name)
    table = {key: entry.pop(key) for key in ("propagation", "users") if key in entry}
    row = {"name": name}
    for path, value in list(leaves(entry)):
        is_plain = all(isinstance(key, str) for key in path) and "out_of_band_antenna" not in path
        if is_plain and path[0] != "antenna" and generator.chance(0.7):
            row[".".join(path)] = value
            del value_at(entry, path[:-1])[path[-1]]
    defaults = without_empty_sections(entry)
    table |= {"path": "moved.csv", "defaults": defaults, ROWS: [row]}
    study.setdefault("tables", {})["moved"] = table
    if not study["stations"]:
        del study["stations"]
    return study, {}


def without_empty_sections(value):
    if not isinstance(value, dict):
        return value
    items = {key: without_empty_sections(item) for key, item in value.items()}
    return {key: item for key, item in items.items() if item != {}}


def has_draws(study):
    """Return whether a study may draw anything, as far as its keys show."""
    keys = {"uniform", "normal", "choice", "activity", "users", "ring", "box"}
    if any(value == "random" or keys.intersection(path) for path, value in leaves(study)):
        return True
    return any("pointing" not in entry for entry in study.get("populations", {}).values())


def assert_same_results(first, second):
    keys = (
        "i_over_n_db",
        "epfd_dbw_m2",
        "c_over_i_db",
        "carrier_dbw",
        "criteria",
        "paths",
        "verdict",
    )
    first, second = (dict(leaves({key: each.get(key) for key in keys})) for each in (first, second))
    differing = {
        path: (value, second.get(path))
        for path, value in first.items()
        if second.get(path) != pytest.approx(value, abs=TOLERANCE_DB)
    }
    assert not differing, differing


def assert_same_distribution(first, second, trials):
    """Compare two samples. By chance, they differ this much less than once in 100 000 times."""
    trials = first.get("steps_in_contact", trials)
    assert first["paths"]["total"] == second["paths"]["total"]
    assert first.get("carrier_dbw") == pytest.approx(second.get("carrier_dbw"), abs=TOLERANCE_DB)
    for one, other in zip(first["criteria"], second["criteria"], strict=True):
        shares = one["exceedance"]["probability"], other["exceedance"]["probability"]
        mean = sum(shares) / 2
        error = math.sqrt(2 * mean * (1 - mean) / trials)
        assert abs(shares[0] - shares[1]) <= 4.5 * error, (one, other)


def check_rewriting(study, generator, workspace):
    """Order, names and tables change no result, apart from the sampling error of random draws."""
    study = with_close_limits(study, generator, workspace, [-2, -0.3, 0.3, 10])
    change = generator.choice([reordered, renamed, moved_into_table])
    rewritten, new_names = change(study, generator)
    before = workspace.run(study)
    try:
        after = all_victims(workspace.run(rewritten))
    except sidelobe.SidelobeError as error:
        raise AssertionError(f"refused once it is {change.__name__}: {error}") from error
    for (name, number), victim in all_victims(before).items():
        other = after[new_names.get(name, name), number]
        if has_draws(study):
            assert_same_distribution(victim, other, before["trials"])
        else:
            assert_same_results(victim, other)
    return f"{change.__name__}, {'random' if has_draws(study) else 'fixed'}"


# A zone's node equals a run


def placed_at(study, name, latitude_deg, longitude_deg):
    """Return the study with a station, or the centre of a population, typed in at another place."""
    study, place = copy.deepcopy(study), {"latitude_deg": latitude_deg}
    place["longitude_deg"] = longitude_deg
    if name in study["stations"]:
        heights = study["stations"][name]["position"]
        for key in ("from", "bearing_deg", "distance_km"):
            heights.pop(key, None)
        heights |= place
    else:
        heights = study["populations"][name]
        (heights.get("ring") or heights["hex"])["center"] = place
    if "terrain" in study:
        heights.pop("ground_height_m", None)  # The manual says that the terrain replaces it.
    return study


def check_zone(study, generator, workspace):
    """A node of a zone has the margin and the verdict of a run with the station typed in there."""
    study = with_close_limits(study, generator, workspace, [-3, 1, 6, 25])
    study["study"].pop("sweep", None)
    place = generator.coordinates() | {"height_above_ground_m": 1}
    study["stations"]["origin"] = {"antenna": "isotropic", "position": place}
    before = workspace.run(study)["victims"]
    interferers = study["study"].get("interferers")
    movable = [
        name
        for section in ("stations", "populations")
        for name, entry in study.get(section, {}).items()
        if entry.keys() & {"position", "ring", "hex"}
        and (name in before or ("transmitter" in entry and name in (interferers or [name])))
    ]
    name, radius_km = generator.choice(movable), 0.15 * generator.reach_km + 0.01
    options = {"radius_km": radius_km, "points": 3, "origin": "origin", "workers": 1}
    zone = workspace.call(sidelobe.map_zone, study, name, **options)
    assert not any("fast method" in each or "not confirm" in each for each in zone["warnings"])
    is_on_guessed_terrain = any(
        each["code"] == "input-guessed" and "terrain" in study for each in zone["diagnostics"]
    )
    for index in generator.sample(range(9), 2):
        node = {key: column.flat[index] for key, column in zone["nodes"].items()}
        place = float(node["latitude_deg"]), float(node["longitude_deg"])
        victims = workspace.run(placed_at(study, name, *place))["victims"]
        judged = [victims.pop(victim) for victim in zone["victims"]]
        margin_db = min(map(margin_of, judged))
        assert node["margin_db"] == pytest.approx(margin_db, abs=1e-4), (name, node, margin_db)
        verdict = max((victim["verdict"] for victim in judged), key=VERDICTS.index)
        # Guessed terrain under one node makes the nodes after it inconclusive too.
        allowed = [verdict, *["inconclusive"] * (is_on_guessed_terrain and verdict == "pass")]
        assert node["verdict"] in allowed, (name, node, [each["reasons"] for each in judged])
        for other, victim in victims.items():
            assert margin_of(victim) == pytest.approx(margin_of(before[other])), (name, other)
    return "population" if name in study.get("populations", ()) else "station"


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


def most_power_w(entry, workspace):
    """Return the most that one transmitter of an entry feeds to its antenna."""
    if "transmitter" not in entry:
        return 0
    sending = entry["transmitter"]
    level = sending.get("power_dbw", sending.get("eirp_dbw"))
    level_dbw = max(value for path, value in leaves(level) if not {"std", "weights"} & {*path})
    if "eirp_dbw" in sending:
        station = {"antenna": entry.get("antenna", "isotropic"), "frequency_ghz": 3.5}
        level_dbw -= workspace.load({"stations": {"a": station}}).stations["a"].peak_gain_dbi
    return 10 ** (level_dbw / 10)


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
    criterion, separator, _ = reason["message"].partition(" is not shown to be ")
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
        # It is also too small if the victim's satellite is in view for less of the longer run.
        steps = trials_of(study), trials_of(advised)
        in_view = before.get("steps_in_contact", 0), after.get("steps_in_contact", 0)
        if in_view[1] * steps[0] < in_view[0] * steps[1]:
            return "too-few-trials, again after less contact"
    assert not remaining, (reason, remaining)
    return reason["code"]

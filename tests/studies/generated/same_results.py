"""The properties that a study gives the same results, however it is written or run."""

import copy
import json
import math
import pickle

import pytest
from study_files import SECTIONS, leaves, value_at
from study_generator import POWER_KEYS, ROWS
from study_properties import TOLERANCE_DB, all_victims, total_of, with_close_limits

import sidelobe
from sidelobe_plugins.studies.simulation import cases, executors, plan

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


def restated(study, generator):
    """State each power that is a density or a field strength as the total that it gives."""
    study = copy.deepcopy(study)
    for path, value in list(leaves(study)):
        if ("transmitter" in path and path[-1] in POWER_KEYS) or path[-1] == "dbuv_m":
            sending = value_at(study, path[: path.index("transmitter") + 1])
            (key,) = sending.keys() & POWER_KEYS
            total_key, total_dbw = total_of(sending, value)
            del sending[key]
            sending[total_key] = total_dbw
    return study, {}


def has_random_pointing(station):
    pointing = station.get("pointing", {})
    return any(isinstance(value, dict) for key, value in pointing.items() if key != "toward")


def moved_into_table(study, generator):
    """Make a station the only row of a table. Each plain value is a cell or a default."""
    study = copy.deepcopy(study)
    names = [name for name, entry in study["stations"].items() if "orbit" not in entry]
    # A row cannot have a random pointing, and the sweep names a key of the first victim.
    names = [name for name in names if not has_random_pointing(study["stations"][name])]
    if "sweep" in study["study"] and "victim" in names:
        names.remove("victim")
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
    keys = {"uniform", "normal", "choice", "activity", "users", "ring", "box", "sky"}
    if any(value == "random" or keys.intersection(path) for path, value in leaves(study)):
        return True
    return any("pointing" not in entry for entry in study.get("populations", {}).values())


def assert_same_results(first, second):
    keys = first.keys() - {"wanted", "reasons", "diagnostics"}  # These have names in them.
    first, second = (dict(leaves({key: each.get(key) for key in keys})) for each in (first, second))
    differing = {
        path: (value, second.get(path))
        for path, value in first.items()
        if second.get(path) != pytest.approx(value, abs=TOLERANCE_DB)
    }
    assert not differing, differing


def assert_same_distribution(first, second, trials, step_s):
    """Compare two samples. By chance, they differ this much less than once in 100 000 times."""
    trials = first.get("steps_in_contact", trials)
    assert first["paths"]["total"] == second["paths"]["total"]
    assert first.get("carrier_dbw") == pytest.approx(second.get("carrier_dbw"), abs=TOLERANCE_DB)
    for one, other in zip(first["criteria"], second["criteria"], strict=True):
        shares = one["exceedance"]["probability"], other["exceedance"]["probability"]
        mean = sum(shares) / 2
        windows = trials // max(one.get("averaging_s", 0) / step_s, 1)
        if one["quantity"] == "fdp_percent" and "averaging_s" not in one:
            windows = 1  # One mean over all the trials is a single sample.
        error = math.sqrt(2 * mean * (1 - mean) / max(windows, 1))
        assert abs(shares[0] - shares[1]) <= 4.5 * error, (one, other)


def check_rewriting(study, generator, workspace):
    """Order, names, tables and the way to state a power change no result, beyond sampling error."""
    study = with_close_limits(study, generator, workspace, [-2, -0.3, 0.3, 10])
    change = generator.choice([reordered, renamed, moved_into_table, restated])
    rewritten, new_names = change(study, generator)
    before = workspace.run(study)
    try:
        after = all_victims(workspace.run(rewritten))
    except sidelobe.SidelobeError as error:
        raise AssertionError(f"refused once it is {change.__name__}: {error}") from error
    for (name, number), victim in all_victims(before).items():
        other = after[new_names.get(name, name), number]
        if has_draws(study) and change is not restated:
            step_s = study["study"].get("time", {}).get("step_s", math.inf)
            assert_same_distribution(victim, other, before["trials"], step_s)
        else:
            assert_same_results(victim, other)
    return f"{change.__name__}, {'random' if has_draws(study) else 'fixed'}"


# Workers agree


def execute_as_workers(plans, jobs, workers, scheduler):
    """Run each batch on a copy of the plans, from the last to the first.

    That is all that workers do differently, and no process has to be started.
    """
    for job in reversed(jobs):
        ((_, outcome),) = executors.execute(pickle.loads(pickle.dumps(plans)), [job], 1, None)
        yield job, pickle.loads(pickle.dumps(outcome))


def check_workers(study, generator, workspace):
    """Workers give the results of one process, although their batches cut across the windows."""
    study = with_close_limits(study, generator, workspace, [-2, -0.3, 0.3, 10])
    whole = workspace.run(study)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plan, "_MAX_TRIALS_PER_BATCH", generator.choice([13, 23]))
        alone = workspace.run(study)
        patch.setattr(cases, "execute", execute_as_workers)
        shared = workspace.run(study)
    assert all_victims(shared) == all_victims(alone)
    # The draws of a group depend on the batches. Those of a receiver's pointing do not.
    steady = copy.deepcopy(study)
    for station in filter(has_random_pointing, steady["stations"].values()):
        del station["pointing"]
    if has_draws(steady):
        return "the same batches"
    for key, victim in all_victims(whole).items():
        assert_same_results(victim, all_victims(shared)[key])
    return "other batches too"

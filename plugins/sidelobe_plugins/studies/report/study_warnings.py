"""Find the warnings that become known only once a study has run.

They concern ground heights, the victims' paths, orbits and sweeps. Each is a `Diagnostic`. The
commands `run`, `path`, `distance` and `zone` all get theirs from `study_warnings`. Their summaries
store the messages, after those from loading the file.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import TypedDict

import numpy as np

from sidelobe import Diagnostic
from sidelobe_plugins.studies.criteria.random_inputs import find_random_inputs
from sidelobe_plugins.studies.criteria.reasons import station_key_path, with_prefix
from sidelobe_plugins.studies.criteria.samples import Samples
from sidelobe_plugins.studies.criteria.statistics import percent_of_trials
from sidelobe_plugins.studies.criteria.time_sampling import check_time_step, has_decayed_paths
from sidelobe_plugins.studies.orbits.clock import DAY_S
from sidelobe_plugins.studies.orbits.element_sets import TleOrbits
from sidelobe_plugins.studies.orbits.ephemeris import Ephemeris
from sidelobe_plugins.studies.report.assumptions import group_by_height_reference
from sidelobe_plugins.studies.report.victims import JsonObject, count_paths, is_model_limit
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.simulation.cases import Case

_MAX_ELEMENT_SET_AGE_DAYS = 14


class Decay(TypedDict):
    """A satellite that is lost during the run, as `summary.json` lists it."""

    satellite: str
    line: int
    """The line of its element set in the file."""
    time: str


def study_warnings(
    scenario: Scenario, of_paths: Iterable[Diagnostic], case: Case | None = None
) -> list[Diagnostic]:
    """Return the warnings of any command, once it has computed its paths and read their terrain.

    `of_paths` are the warnings about the paths that the command computed. `case` is its run, if it
    made one, which the warnings about orbits need.
    """
    return [*_ground_warnings(scenario), *of_paths, *(_orbit_warnings(case) if case else ())]


def describe_flag(flag: str) -> tuple[str, str]:
    """Return the code and the text of the warning about a path that has a flag."""
    if flag == "near_field":
        return "near-field", (
            "a path lies inside an antenna's near field (2D²/λ), where far-field gains and "
            "free-space loss do not hold"
        )
    if flag == "underground":
        return "antenna-underground", (
            "an antenna is under the ground; check its height_m or ground_height_m"
        )
    return "outside-validity", f"a path is outside the range of {flag}"


def _ground_warnings(scenario: Scenario) -> Iterator[Diagnostic]:
    """Yield the warnings about the terrain or, if there is none, about the antennas' heights."""
    assert scenario.study is not None
    has_own_profile = any(models.includes("own-profile") for models in scenario.propagations())
    locations = [scenario.sites[name].location for name in scenario.study.victims]
    if has_own_profile and len({each and each.position[:2] for each in locations}) > 1:
        yield Diagnostic(
            "suspect-input",
            "a model's own profile describes one path, but it is used for victims in several "
            "places; name one victim in study.victims, or give the study terrain",
            ("study", "victims"),
        )
    if scenario.terrain:
        yield from scenario.terrain_warnings
        return
    names = group_by_height_reference(scenario)
    if names.above_stated_ground and names.above_unknown_ground:
        with_ground, without_ground = names.above_stated_ground[0], names.above_unknown_ground[0]
        yield Diagnostic(
            "suspect-input",
            f"{with_ground!r} has a ground_height_m, but {without_ground!r} has none and there is "
            f"no terrain, so {without_ground!r} stands at sea level; give its ground_height_m, or "
            "give terrain",
            station_key_path(scenario, without_ground, "position"),
        )
    if names.above_sea_level and has_own_profile:
        name = names.above_sea_level[0]
        yield Diagnostic(
            "suspect-input",
            f"{name!r} has height_m, which is taken as its height above the model's own "
            "profile; give height_above_ground_m",
            station_key_path(scenario, name, "position", "height_m"),
        )


def path_warnings(case: Case) -> Iterator[Diagnostic]:
    """Yield the warnings about the paths to each victim."""
    for victim_index, victim in enumerate(case.plan.victims):
        path = station_key_path(case.scenario, victim.name)
        for code, message in _path_problems(case, victim_index):
            yield Diagnostic(code, f"victim {victim.name!r}: {message}", path)


def _path_problems(case: Case, victim_index: int) -> Iterator[tuple[str, str]]:
    """Yield the code and the message of each problem that one victim's path counts reveal."""
    counts = Counter(count_paths(case, victim_index))
    total = counts["total"]
    if counts["near_field"]:
        code, problem = describe_flag("near_field")
        yield code, f"{problem}; see paths.near_field"
    inactive = counts["silent"] + counts["decayed"]
    meters = case.plan.meters_of(victim_index)
    is_silent = not case.outcome.power_w[meters].any()
    yield from _hidden_from_free_space(case, victim_index)
    yield from _brief_events_not_averaged(case, victim_index)
    left_out = counts["blocked"] + counts["out_of_band"] + inactive
    if is_silent and math.isclose(total, left_out, rel_tol=1e-14):
        causes = {
            "blocked by the Earth": counts["blocked"],
            "out of band": counts["out_of_band"],
            "from silent or decayed satellites": inactive,
        }
        yield "no-interference", f"nothing interferes: {_describe_causes(causes, total)}"
    if counts["underground"]:
        code, problem = describe_flag("underground")
        yield code, f"on {counts['underground']:.6g} of {total} paths, {problem}"
    for limit in sorted(filter(is_model_limit, counts)):
        message = f"{counts[limit]:.6g} of {total} paths are outside the range of {limit}"
        yield "outside-validity", message
    for code, problem in map(describe_flag, case.plan.carrier_flags[victim_index]):
        yield code, f"for the wanted signal, {problem}"
    if case.plan.carriers_w[victim_index] == 0:
        yield "no-wanted-signal", "the wanted signal is blocked or out of band, so there is no C/I"


def _brief_events_not_averaged(case: Case, victim_index: int) -> Iterator[tuple[str, str]]:
    """Warn if a limit on means is met only because each draw is taken to last for a whole window.

    Without `study.time`, each trial stands for a window. But bursts, or a rotating antenna, put
    the mean of all the trials into every window.
    """
    plan = case.plan
    criteria = () if plan.study.clock else plan.victims[victim_index].receiver.criteria
    for index, criterion in enumerate(criteria):
        if not criterion.averaging_s or criterion.is_mean_of_run:
            continue
        samples = Samples(case, victim_index, index)
        # The mean of the static links is exact, and holds even if no trial drew a rare burst.
        static_mean = plan.static_links[samples.meter_index].mean_total_w
        mean = np.full(1, max(samples.values.mean(), static_mean))
        excess_db = -criterion.margin_db(mean, plan.reference(samples.meter_index))[0]
        allowed = percent_of_trials(criterion.max_exceedance_percent, samples.values.size)
        drawn = find_random_inputs(plan, samples.meter_index)
        brief = [each for each in drawn if each.may_be_brief]
        if brief and excess_db > 0 and samples.exceeding <= allowed:
            message = (
                f"{criterion} is met only if {brief[0].name} stays the same for a whole window of "
                f"{criterion.averaging_s:g} s. If it changes many times in a window, the mean is "
                f"{excess_db:.1f} dB beyond the limit; {brief[0].remedy}"
            )
            yield "draws-averaged", message


def _describe_causes(counts: Mapping[str, float], total: float) -> str:
    """Say how many paths have each cause. Counts that are means over trials become percentages."""
    if any(count % 1 for count in counts.values()):
        shares = [f"{100 * n / total:.3g} % are {cause}" for cause, n in counts.items() if n]
        return f"of the paths in all the trials, {' and '.join(shares)}"
    parts = [f"{n} {'is' if n == 1 else 'are'} {cause}" for cause, n in counts.items() if n]
    if not parts:
        return "there is no path from an interferer"
    return f"of {total} {'path' if total == 1 else 'paths'}, {' and '.join(parts)}"


def _hidden_from_free_space(case: Case, victim_index: int) -> Iterator[tuple[str, str]]:
    """Warn if a limit on a flux in free space leaves out stations that reach the receiver."""
    plan = case.plan

    def blocked(index: int) -> int:
        groups = case.outcome.totals[index].by_group.items()
        on_ground = [totals for name, totals in groups if name not in plan.ephemerides]
        in_trials = sum(totals.counts["blocked"] for totals in on_ground)
        return plan.static_links[index].counts["blocked"] * plan.trials + in_trials

    for index in plan.meters_of(victim_index):
        meter = plan.meters[index]
        if (
            meter.measure.in_free_space
            and meter.criteria
            and blocked(index) > blocked(victim_index)
        ):
            yield (
                "no-interference",
                "an epfd or a pfd mask is defined in free space, so it leaves out transmitters "
                "that are beyond a smooth Earth's horizon but do reach this receiver; to count "
                "them, give max_pfd_dbw_m2 as a number",
            )


def _orbit_warnings(case: Case) -> Iterator[Diagnostic]:
    """Yield the warnings about decayed satellites, old element sets and a coarse time step."""
    plan = case.plan
    ephemerides = {victim.name: victim.orbit[1] for victim in plan.victims if victim.orbit}
    ephemerides |= plan.tracked_ephemerides
    ephemerides |= plan.ephemerides
    for name, ephemeris in ephemerides.items():
        yield from _decay_warnings(case, name, ephemeris)
        yield from _element_set_age_warnings(name, ephemeris)
    for victim_index, victim in enumerate(plan.victims):
        # The receiving antenna does not matter to a victim whose only limits are on the pfd.
        meters = [plan.meter_for(victim_index, each) for each in victim.receiver.criteria]
        meter_index = min(meters, default=victim_index)
        for diagnostic in check_time_step(case, meter_index):
            yield with_prefix(f"victim {victim.name!r}: ", diagnostic)


def list_decays(ephemeris: Ephemeris) -> list[Decay]:
    """List the satellites that decay during the run, or for which SGP4 fails."""
    element_sets = ephemeris.orbits.sets if isinstance(ephemeris.orbits, TleOrbits) else ()
    return [
        Decay(
            satellite=element_sets[satellite].name,
            line=element_sets[satellite].line,
            time=ephemeris.clock.format_times(time_s),
        )
        for satellite, time_s in ephemeris.decay_times_s().items()
    ]


def _decay_warnings(case: Case, name: str, ephemeris: Ephemeris) -> Iterator[Diagnostic]:
    """Warn if satellites of one constellation are missing for part of the run."""
    decays = list_decays(ephemeris)
    if decays:
        first = min(decays, key=lambda decay: decay["time"])
        yield Diagnostic(
            "satellite-decayed",
            f"{name!r}: {len(decays)} of {len(ephemeris.orbits)} satellites have decayed, or the "
            "orbit model SGP4 fails for them, so they send nothing from then on; the first is "
            f"{first['satellite']!r} (line {first['line']}) at {first['time']}; see "
            "constellations in summary.json",
        )
    elif any(has_decayed_paths(case, index, name) for index in range(len(case.plan.victims))):
        yield Diagnostic(
            "satellite-decayed",
            f"{name!r}: SGP4 fails for a satellite at some steps; see paths.decayed",
        )


def _element_set_age_warnings(name: str, ephemeris: Ephemeris) -> Iterator[Diagnostic]:
    """Warn if some part of the run is too far from the epoch of an element set."""
    if not isinstance(ephemeris.orbits, TleOrbits):
        return
    epochs_s = ephemeris.orbits.epochs_s(ephemeris.clock)
    ages_days = np.maximum(epochs_s, ephemeris.clock.last_s - epochs_s) / DAY_S
    too_old = int((ages_days > _MAX_ELEMENT_SET_AGE_DAYS).sum())
    if too_old:
        oldest = ephemeris.orbits.sets[ages_days.argmax()]
        yield Diagnostic(
            "outside-validity",
            f"{name!r}: {too_old} of {ages_days.size} element sets are used over "
            f"{_MAX_ELEMENT_SET_AGE_DAYS} days from their epoch, where their positions are "
            f"inaccurate; the worst is {ages_days.max():.0f} days (line {oldest.line}); use "
            "element sets whose epochs are nearer to study.time",
            ("study", "time"),
        )


def sweep_warnings(sweep: JsonObject) -> Iterator[Diagnostic]:
    """Warn of each swept field that changes no result. `sweep` is that section of the summary."""
    for axis, field in enumerate(sweep.get("fields", [sweep["field"]])):
        if _has_no_effect(sweep, axis):
            yield Diagnostic(
                "no-effect",
                f"the sweep of {field} has no effect: every value gives the same results; check "
                "that the study uses that field, and that nothing overrides it",
                ("study", "sweep"),
            )


def _has_no_effect(sweep: JsonObject, axis: int) -> bool:
    """Return whether one swept field takes several values, none of which changes a result."""
    first_by_other_values: dict[str, tuple[object, JsonObject]] = {}
    is_varied = False
    for case in sweep["cases"]:
        values = list(case["value"]) if "fields" in sweep else [case["value"]]
        value = values.pop(axis)
        other_values = repr(values)
        if other_values not in first_by_other_values:
            first_by_other_values[other_values] = value, case["victims"]
            continue
        first_value, first_results = first_by_other_values[other_values]
        if case["victims"] != first_results:
            return False
        is_varied = is_varied or value != first_value
    return is_varied

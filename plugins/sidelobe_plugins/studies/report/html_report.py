"""Render a study's results as one self-contained HTML page, `report.html`.

This module chooses the charts for each victim, and fills the template `report.html.jinja` with them
and with the summary. A report is meant to be sent to other people, so it names the input files
without the folders that they are in.
"""

import json
import os
import re
from collections.abc import Callable
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from sidelobe.plugin import format_value
from sidelobe.toolkit import Standing
from sidelobe_plugins.studies.criteria.samples import Samples
from sidelobe_plugins.studies.geodesy.positions import Position
from sidelobe_plugins.studies.link_budget.endpoints import TransmitterSites
from sidelobe_plugins.studies.link_budget.path_geometry import (
    VerticalSection,
    compute_path_geometry,
)
from sidelobe_plugins.studies.report import antenna_plots, charts, columns
from sidelobe_plugins.studies.report.charts import Chart
from sidelobe_plugins.studies.report.map_chart import victim_map
from sidelobe_plugins.studies.report.path_profile import profile_chart
from sidelobe_plugins.studies.report.result_charts import (
    distribution_chart,
    exceedance_chart,
    levels_to_chart,
    margin_chart,
    sweep_chart,
)
from sidelobe_plugins.studies.report.sky_map import data_loss_map
from sidelobe_plugins.studies.report.summary import SweptCases
from sidelobe_plugins.studies.report.time_charts import sky_plot, time_series_chart
from sidelobe_plugins.studies.report.victims import Contributor, JsonObject, top_contributors
from sidelobe_plugins.studies.scenario.criteria import FDP, I_OVER_N
from sidelobe_plugins.studies.simulation.cases import Case

# These limits keep the page small. The summary and the CSV files hold the rest.
_MAX_VICTIMS = 20
_MAX_MAPS_WITH_RELIEF = 6
_MAX_CONTRIBUTORS = 10


class _VictimSection(NamedTuple):
    """What the report shows of one victim, besides its entry in the summary."""

    name: str
    charts: list[Chart]
    contributors: list[Contributor]


def render_report(summary: JsonObject, case: Case, swept: SweptCases) -> str:
    """Return the report's HTML. `case` is the study as written. All users' text is escaped."""
    import jinja2

    hide_folders = _folder_remover(summary)
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # Markup from the template's own macros is a subclass of str, and must stay as it is.
        finalize=lambda value: hide_folders(value) if type(value) is str else value,
    )
    environment.filters["db"] = lambda value: "none" if value is None else f"{value:.2f}"
    environment.filters["percent"] = lambda probability: f"{100 * probability:.4g}"
    environment.filters["format_value"] = format_value
    environment.filters["basis"] = lambda antenna: Standing.of(antenna).describe_basis()
    environment.filters["hide_folders"] = hide_folders
    template = files(__package__).joinpath("report.html.jinja").read_text(encoding="utf-8")

    antennas, study = case.scenario.antennas(), case.plan.study
    # A victim or a population is only one user of its antenna, but matters more than a table's row.
    important_users = {*study.victims, *case.plan.interferer_groups}
    victim_indices = range(min(len(case.plan.victims), _MAX_VICTIMS))
    config = _map_strings(summary["config"], hide_folders)
    return environment.from_string(template).render(
        summary=summary,
        models=[str(propagation) for propagation in case.propagations],
        sections=[_victim_section(summary, case, swept, index) for index in victim_indices],
        antenna_groups=antenna_plots.groups_to_plot(antennas, important_users),
        tolerance_db=antenna_plots.TOLERANCE_DB,
        antenna_count=len(antennas),
        config=json.dumps(config, indent=2, ensure_ascii=False),
        level_columns=columns.level_columns(summary, [case, *(each for _, each in swept)]),
        is_lower_limit=columns.is_lower_limit,
        is_limit_on_one_mean=columns.is_limit_on_one_mean,
        frame=charts,
    )


def _victim_section(
    summary: JsonObject, case: Case, swept: SweptCases, victim_index: int
) -> _VictimSection:
    """Build the charts that apply to one victim, and list its top contributors."""
    plan, victim = case.plan, case.plan.victims[victim_index]
    name, clock = victim.name, plan.study.clock
    contributors = top_contributors(case, victim_index)[:_MAX_CONTRIBUTORS]
    terrestrial = [row for row in contributors if row["interferer"] not in plan.ephemerides]
    levels = levels_to_chart(victim.receiver)
    samples = (Samples(case, victim_index, index) for index in range(len(victim.receiver.criteria)))

    shown = [data_loss_map(each) for each in samples if each.is_sky_grid]
    shown += [exceedance_chart(name, case, swept, level) for level in levels]
    if clock:
        shown += [time_series_chart(case, victim_index, level, clock) for level in levels]
        if plan.ephemerides:
            shown.append(sky_plot(case, victim_index, clock))
    if victim.orbit or plan.populations or plan.study.stations:
        with_relief = victim_index < _MAX_MAPS_WITH_RELIEF
        shown.append(victim_map(case, victim_index, terrestrial, with_relief))
    if terrestrial and not victim.orbit:
        profile = _trace_profile(case, victim_index, terrestrial[0])
        if profile:
            shown.append(profile_chart(profile, terrestrial[0]["interferer"]))
    if swept:
        if victim.receiver.criteria:
            shown.append(margin_chart(name, summary["sweep"]))
        # An FDP is drawn as the curve of the mean I/N.
        quantities = dict.fromkeys(I_OVER_N if each == FDP else each for each, _ in levels)
        shown += [sweep_chart(name, summary["sweep"], quantity) for quantity in quantities]
    elif plan.is_random:
        shown.append(distribution_chart(name, case, levels[0]))
    return _VictimSection(name, shown, contributors)


def _trace_profile(
    case: Case, victim_index: int, contributor: Contributor
) -> VerticalSection | None:
    """Return the profile of the path from a contributor to a victim, if that path has one."""
    name, study, scenario = contributor["interferer"], case.plan.study, case.scenario
    is_station = contributor["kind"] == "station"
    emitter = scenario.sites[name] if is_station else case.plan.interferer_groups[name].emitters
    site = TransmitterSites(
        names=name,
        position=Position(*(np.array([contributor[key]]) for key in Position._fields)),
        ground_height_m=contributor["ground_height_m"],
        frequency_ghz=emitter.frequency_ghz,
        size_m=1.0,
    )
    propagation = emitter.propagation or study.propagation
    geometry = compute_path_geometry(
        site, case.plan.victims[victim_index], propagation, study, scenario.ground
    )
    return VerticalSection.of(geometry, study)


def _folder_remover(summary: JsonObject) -> Callable[[str], str]:
    """Return a function that removes the folders of the study's input files from any text."""
    # Any string in the station file or among a pattern's parameters may be a path.
    strings = [input_file["path"] for input_file in summary["inputs"]]
    _map_strings([summary["config"], summary["antennas"]], strings.append)
    paths = {text for text in strings if os.path.isabs(text) and os.path.dirname(text) != text}

    replacements = {path: os.path.basename(path) for path in paths}
    for table in summary["config"].get("tables", {}).values():
        replacements[table["folder"]] = "."

    # A folder can also appear inside a message. A root, such as "/" or "C:\", is too short to
    # be removed safely. The longest folders come first, because one may contain another.
    folders = {os.path.join(os.path.dirname(path), "") for path in paths if os.path.exists(path)}
    prefixes = sorted((folder for folder in folders if len(folder) > 3), key=len, reverse=True)
    matches_nothing = "(?!)"
    any_folder = re.compile("|".join(map(re.escape, prefixes)) or matches_nothing)
    return lambda text: replacements.get(text) or any_folder.sub("", text)


def _map_strings(data: object, function: Callable[[str], object]) -> object:
    """Return a copy of nested dicts and lists, with a function applied to each string value."""
    if isinstance(data, dict):
        return {key: _map_strings(item, function) for key, item in data.items()}
    if isinstance(data, list):
        return [_map_strings(item, function) for item in data]
    return function(data) if isinstance(data, str) else data

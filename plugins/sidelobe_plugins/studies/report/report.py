"""The self-contained HTML report."""

import json
import os
import re
from collections.abc import Callable, Iterator
from importlib.resources import files
from typing import Any

import numpy as np

from sidelobe._contracts.standing import basis_in_words
from sidelobe.plugin import format_value
from sidelobe.toolkit import Standing
from sidelobe_plugins.studies.geodesy.positions import Position
from sidelobe_plugins.studies.link_budget.ends import Sites
from sidelobe_plugins.studies.link_budget.path_geometry import trace
from sidelobe_plugins.studies.link_budget.section import Section
from sidelobe_plugins.studies.report import charts, figures, maps, sky
from sidelobe_plugins.studies.report.charts import Chart
from sidelobe_plugins.studies.report.summary import Swept
from sidelobe_plugins.studies.report.victims import contributors
from sidelobe_plugins.studies.simulation.cases import Case

_MAX_VICTIMS, _MAX_RELIEFS, _MAX_ANTENNAS, _MAX_CONTRIBUTORS = 20, 6, 12, 10


def render_report(summary: dict[str, Any], case: Case, swept: Swept) -> str:
    """The page. Everything that users wrote passes through Jinja's escaping."""
    import jinja2

    shorten = _shortener(summary)
    environment = jinja2.Environment(
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: shorten(value) if type(value) is str else value,
    )
    environment.filters["db"] = lambda value: "none" if value is None else f"{value:.2f}"
    environment.filters["percent"] = lambda share: f"{100 * share:.4g} %"
    environment.filters["brief"] = format_value
    environment.filters["basis"] = lambda antenna: basis_in_words(Standing.of(antenna))
    environment.filters["shorten"] = shorten
    template = files(__package__).joinpath("report.html.jinja").read_text(encoding="utf-8")
    antennas = case.scenario.antennas()
    shown = range(min(len(case.plan.victims), _MAX_VICTIMS))
    return environment.from_string(template).render(
        summary=summary,
        models=[str(each) for each in case.propagations],
        details=[_detail(summary, case, swept, index) for index in shown],
        antennas=[(each, users, figures.cuts(each)) for each, users in antennas[:_MAX_ANTENNAS]],
        antenna_count=len(antennas),
        config=json.dumps(_map_text(summary["config"], shorten), indent=2, ensure_ascii=False),
        has_epfd_criteria=any(c.is_epfd for v in case.plan.victims for c in v.receiver.criteria),
        has_epfd=any(v.receiver.reference_bandwidth_khz for v in case.plan.victims),
        frame=charts,
    )


def _detail(summary: dict[str, Any], case: Case, swept: Swept, index: int) -> dict[str, Any]:
    name, worst = case.plan.victims[index].name, contributors(case, index)[:_MAX_CONTRIBUTORS]
    victim, clock = case.plan.victims[index], case.plan.study.clock
    quantities = [figures.I_OVER_N, figures.EPFD][
        : 1 + bool(victim.receiver.reference_bandwidth_khz)
    ]
    drawn = [figures.exceedance(name, case, swept, each) for each in quantities]
    if clock:
        drawn += [sky.over_time(case, index, each, clock) for each in quantities]
        drawn += [sky.sky_plot(case, index, clock)] if case.plan.flights else []
    grounded = [row for row in worst if row["interferer"] not in case.plan.flights]
    if victim.orbit or case.plan.populations or case.plan.study.stations:
        drawn.append(maps.around(case, index, grounded, index < _MAX_RELIEFS))
    if grounded and not victim.orbit:
        drawn += _worst_path(case, index, grounded[0])
    if swept:
        drawn += [figures.over_sweep(name, summary["sweep"], each) for each in quantities]
    elif case.plan.is_random:
        drawn.append(figures.distribution(name, case, swept))
    return {"name": name, "charts": drawn, "contributors": worst}


def _worst_path(case: Case, index: int, row: dict[str, Any]) -> Iterator[Chart]:
    name, study, scenario = row["interferer"], case.plan.study, case.scenario
    sender = (
        scenario.sites[name]
        if row["kind"] == "station"
        else case.plan.interferer_groups[name].emitters
    )
    site = Sites(
        names=name,
        position=Position(*(np.array([row[key]]) for key in Position._fields)),
        ground_height_m=row["ground_height_m"],
        frequency_ghz=sender.frequency_ghz,
        size_m=1.0,
    )
    routes = trace(
        site,
        case.plan.victims[index],
        sender.propagation or study.propagation,
        study,
        scenario.ground,
    )
    if section := Section.of(routes, study):
        yield figures.profile(section, name)


def _shortener(summary: dict[str, Any]) -> Callable[[str], str]:
    """A report is sent to others, so it names files without the folders that they were in."""
    paths = [each["path"] for each in summary["inputs"]]
    _map_text([summary["config"], summary["antennas"]], paths.append)
    absolute = {path for path in paths if os.path.isabs(path) and os.path.dirname(path) != path}
    tables = summary["config"].get("tables", {}).values()
    short = {path: os.path.basename(path) for path in absolute} | {t["folder"]: "." for t in tables}
    folders = {os.path.join(os.path.dirname(path), "") for path in absolute if os.path.exists(path)}
    prefixes = sorted((each for each in folders if len(each) > 3), key=len, reverse=True)
    pattern = re.compile("|".join(map(re.escape, prefixes)) or "(?!)")
    return lambda text: short.get(text) or pattern.sub("", text)


def _map_text(data: Any, change: Callable[[str], Any]) -> Any:
    if isinstance(data, dict):
        return {key: _map_text(item, change) for key, item in data.items()}
    if isinstance(data, list):
        return [_map_text(item, change) for item in data]
    return change(data) if isinstance(data, str) else data

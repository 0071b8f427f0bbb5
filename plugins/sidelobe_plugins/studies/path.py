"""One path of a study, explained."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType

import numpy as np

from sidelobe import Config, ParameterError, Registry
from sidelobe._engine.float_errors import usual_float_errors
from sidelobe._propagation import calls as models
from sidelobe._propagation.draws import Draws
from sidelobe.io import InputFile, recording_inputs
from sidelobe.plugin import quote_value, spelling_hint, warn
from sidelobe.stationfile import ConfigSource
from sidelobe_plugins.studies.link_budget.budget import Links
from sidelobe_plugins.studies.link_budget.channels import Shares
from sidelobe_plugins.studies.link_budget.ends import Victim
from sidelobe_plugins.studies.link_budget.path_geometry import trace
from sidelobe_plugins.studies.link_budget.section import Section
from sidelobe_plugins.studies.link_budget.stations import StationColumns
from sidelobe_plugins.studies.link_budget.units import decibels, watts
from sidelobe_plugins.studies.loading.scenario import load_study
from sidelobe_plugins.studies.report.section_plot import save_section
from sidelobe_plugins.studies.scenario.site import Site
from sidelobe_plugins.studies.scenario.study import Scenario
from sidelobe_plugins.studies.simulation.provenance import inputs_read
from sidelobe_plugins.studies.simulation.static_links import DRAWS_FOR_MEAN, typical_loss_db

_DOUBTS = {
    "near_field": "the path lies inside an antenna's near field (2D²/λ), where far-field gains and "
    "free-space loss do not hold",
    "underground": "an antenna is under the ground; check its height_m or ground_height_m",
    "outside_range": "",
}


@dataclass(frozen=True, kw_only=True)
class PathBudget:
    """The link from one station to another. Get one from `explain_path`."""

    transmitter: str
    receiver: str
    lines: Mapping[str, float | None]
    """In order; each key ends in its unit. A model's are `NAME.loss_db` and `NAME.MECHANISM_db`.

    None stands for no power at all, or for the loss of a blocked path.
    """
    notes: tuple[str, ...]
    _section: Section | None = field(repr=False, compare=False)
    _inputs: tuple[InputFile, ...] = field(repr=False, compare=False)

    def save_plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the profile with its horizons, as PNG, SVG or PDF."""
        if self._section is None:
            raise ParameterError(
                "this path has no profile: an end is over 20 km high, or its terrain is missing"
            )
        loss_db = self.lines["path_loss_db"]
        title = f"{self.lines['distance_km']:.1f} km, " + (
            "blocked" if loss_db is None else f"path loss {loss_db:.1f} dB"
        )
        with recording_inputs(self._inputs):
            save_section(self._section, (self.transmitter, self.receiver), title, path)


@usual_float_errors
def explain_path(
    source: ConfigSource | Config,
    transmitter: str,
    receiver: str,
    *,
    registry: Registry | None = None,
) -> PathBudget:
    """The budget of one link under the study's settings, with random percentages at 50."""
    loaded = load_study(source, registry)
    scenario, study = loaded.scenario, loaded.scenario.study
    assert study is not None
    sender = _station(scenario, transmitter, "transmitter")
    victim = Victim.of(receiver, _station(scenario, receiver, "receiver"))
    sends, hears = sender.transmitter, victim.receiver
    assert sends is not None
    column, index = (
        StationColumns([transmitter], scenario.sites, study.propagation),
        np.zeros(1, int),
    )
    routes = trace(
        column.sites(index), victim, sender.propagation or study.propagation, study, scenario.ground
    )
    shares, _ = column.shares(victim)
    share, is_wanted = float(shares.total[0]), hears.wanted == transmitter
    links = Links.of(
        routes,
        column.beams(index),
        shares if share else Shares(1.0),
        victim,
        None if is_wanted else study,
    )
    loss_db, paths = float(typical_loss_db(links, study.seed)[0, 0]), routes.paths
    power_w = float(watts(links.before_loss_dbw[0, 0] - loss_db)) if share else 0.0
    kind = ("carrier_dbw", "c_over_n_db") if is_wanted else ("interference_dbw", "i_over_n_db")
    lines = {
        "distance_km": paths.distance_m[0] / 1e3,
        "frequency_ghz": paths.frequency_ghz[0],
        "transmitter_bearing_deg": routes.bearing_deg[0] % 360,
        "transmitter_elevation_deg": paths.transmitter_elevation_deg[0],
        "receiver_bearing_deg": routes.arrival_deg[0] % 360,
        "receiver_elevation_deg": paths.receiver_elevation_deg[0],
        "power_dbw": sends.power_dbw,
        "transmitter_feeder_loss_db": sends.feeder_loss_db,
        "transmit_gain_dbi": links.transmit_gain_dbi[0, 0],
        "path_loss_db": None if routes.blocked[0] else loss_db,
        **({} if routes.blocked[0] else dict(_mechanisms(links, study.seed))),
        "polarization_loss_db": 0.0 if is_wanted else study.polarization_loss_db,
        "extra_loss_db": 0.0 if is_wanted else study.extra_loss_db + sends.extra_loss_db,
        "receive_gain_dbi": routes.receive_gain_dbi[0],
        "receiver_feeder_loss_db": hears.feeder_loss_db,
        "band_share_db": decibels(share),
        kind[0]: decibels(power_w),
        "noise_dbw": decibels(hears.noise_w),
        kind[1]: decibels(power_w / hears.noise_w),
    }
    for flag in (flag for flag, mask in routes.flags.items() if np.any(mask)):
        if doubt := _DOUBTS.get(flag, f"the path is outside the range of {flag}"):
            warn(doubt)
    notes = list(_notes(links, share, sends.activity))
    if any(transmitter in each.stations for each in scenario.populations.values()):
        notes.append("the antenna has its own steering here; a run aims its beams at its users")
    return PathBudget(
        transmitter=transmitter,
        receiver=receiver,
        lines=MappingProxyType({k: v if v is None else float(v) for k, v in lines.items()}),
        notes=tuple(notes),
        _section=Section.of(routes, study),
        _inputs=tuple(inputs_read(loaded)),
    )


def _station(scenario: Scenario, name: str, role: str) -> Site:
    if name in scenario.constellations or (
        name in scenario.sites and scenario.sites[name].orbital_mount
    ):
        raise ParameterError(
            f"{quote_value(name)} is in orbit, so has no fixed path; run the study"
        )
    if name in scenario.populations and not scenario.populations[name].stations:
        raise ParameterError(
            f"{quote_value(name)} is a population, which has no fixed path; name a station"
        )
    if name not in scenario.sites:
        names = [key for key, site in scenario.sites.items() if getattr(site, role)]
        raise ParameterError(f"unknown station {quote_value(name)}; {spelling_hint(name, names)}")
    site = scenario.sites[name]
    if site.follows:
        raise ParameterError(
            f"{quote_value(name)} follows a satellite, so has no fixed aim; run the study"
        )
    parts = {
        role: getattr(site, role),
        "position": site.location,
        "frequency_ghz": site.frequency_ghz,
    }
    for key in (key for key, part in parts.items() if part is None):
        raise ParameterError(f"the station {quote_value(name)} has no {key}")
    return site


def _mechanisms(links: Links, seed: int) -> Iterator[tuple[str, float]]:
    generator, seen = np.random.default_rng(seed), list[str]()
    for model, paths, draws in links.calls(Draws(seed)):
        seen.append(model.name)
        name = model.name + (f"#{count}" if (count := seen.count(model.name)) > 1 else "")
        losses = [
            models.loss_db(model, paths, generator, draws)[0]
            for _ in range(DRAWS_FOR_MEAN if model.random else 1)
        ]
        yield f"{name}.loss_db", -10 * np.log10(watts(-np.array(losses)).mean())
        for key, values in models.terms(model, paths, generator, draws).items():
            if np.isfinite(values[0]):
                yield f"{name}.{key}", values[0]


def _notes(links: Links, share: float, activity: float) -> Iterator[str]:
    routes = links.routes
    if routes.blocked[0]:
        yield "a smooth Earth blocks the path, and the model does not reach beyond the horizon"
    elif "transmitter_horizon_m" in (survey := routes.surveys[0]):
        is_open = np.isnan(survey["transmitter_horizon_m"][0])
        yield (
            "a line of sight"
            if is_open
            else "beyond the horizon: the gains are toward the radio horizons"
        )
    if not share:
        yield "the bands do not overlap, and neither end has a mask"
    if routes.propagation.random:
        yield "random percentages are at 50; other draws are averaged in power"
    if activity < 1:
        yield f"the transmitter is on, as it is in {100 * activity:g} % of trials"

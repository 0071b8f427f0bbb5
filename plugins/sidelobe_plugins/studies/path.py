"""Explain the budget of one link of a study, line by line.

The link is computed by the same code as in a full run, so a user can check a study's result by
hand. This module is behind `sidelobe.explain_path` and the command `sidelobe path`.
"""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType

import numpy as np

from sidelobe import Config, Diagnostic, ParameterError, Registry
from sidelobe._propagation import calls as model_calls
from sidelobe._propagation.draws import Draws
from sidelobe.io import InputFile, recording_inputs
from sidelobe.plugin import quote_value, spelling_hint, warn
from sidelobe.stationfile import ConfigSource
from sidelobe_plugins.studies.link_budget.budget import Links, decibels, watts
from sidelobe_plugins.studies.link_budget.channels import PowerShares
from sidelobe_plugins.studies.link_budget.endpoints import Victim
from sidelobe_plugins.studies.link_budget.path_geometry import (
    PathGeometry,
    VerticalSection,
    compute_path_geometry,
)
from sidelobe_plugins.studies.link_budget.stations import StationColumns
from sidelobe_plugins.studies.loading.scenario import load_study
from sidelobe_plugins.studies.report.path_profile import save_profile_figure
from sidelobe_plugins.studies.report.study_warnings import describe_flag, study_warnings
from sidelobe_plugins.studies.scenario.criteria import Quantity
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.stations import Receiver, Site, Transmitter
from sidelobe_plugins.studies.scenario.study import Scenario, Study
from sidelobe_plugins.studies.simulation.float_errors import with_default_float_errors
from sidelobe_plugins.studies.simulation.meters import as_meter
from sidelobe_plugins.studies.simulation.provenance import inputs_read
from sidelobe_plugins.studies.simulation.static_links import DRAWS_FOR_MEAN, typical_loss_db


@dataclass(frozen=True, kw_only=True)
class PathBudget:
    """The budget of the link from one station to another, as ``explain_path`` returns it.

    Attributes
    ----------
    transmitter : str
        The name of the transmitting station.
    receiver : str
        The name of the receiving station.
    lines : mapping of str to float or None
        The quantities of the budget, in order. Each key ends in its unit. The loss of each
        propagation model is ``NAME.loss_db``, and its mechanisms are ``NAME.MECHANISM_db``. A
        value is None if it is the level of no power at all, or the loss of a blocked path. It is
        also None if it needs a noise that the receiver does not state. If the receiver has
        limits in a reference bandwidth, their levels come last, with the keys of a study's summary.
    notes : tuple of str
        Remarks that help to read the budget, such as whether the path is a line of sight.

    Examples
    --------
    The interference is the power, plus both gains, less the path loss.

    >>> import sidelobe
    >>> def station(latitude_deg, **radio):
    ...     position = {"latitude_deg": latitude_deg, "longitude_deg": 8, "height_m": 30}
    ...     return {"antenna": "isotropic", "frequency_ghz": 6, "position": position, **radio}
    >>> stations = {
    ...     "link": station(50.0, transmitter={"power_dbw": 0, "bandwidth_mhz": 10}),
    ...     "dish": station(50.1, receiver={"noise_figure_db": 3, "bandwidth_mhz": 10}),
    ... }
    >>> budget = sidelobe.explain_path({"stations": stations, "study": {}}, "link", "dish")
    >>> for key in "power_dbw", "transmit_gain_dbi", "path_loss_db", "interference_dbw":
    ...     print(key, round(budget.lines[key], 1))
    power_dbw 0.0
    transmit_gain_dbi 0.0
    path_loss_db 128.9
    interference_dbw -128.9
    """

    transmitter: str
    receiver: str
    lines: Mapping[str, float | None]
    notes: tuple[str, ...]
    _section: VerticalSection | None = field(repr=False, compare=False)
    _inputs: tuple[InputFile, ...] = field(repr=False, compare=False)

    def save_plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the path's ground profile, with the antennas and their radio horizons.

        Parameters
        ----------
        path : str or path
            The file to write. Its suffix selects PNG, SVG or PDF.

        Raises
        ------
        ParameterError
            If the path has no profile, because an end is over 20 km high or terrain is missing.
        MissingExtraError
            If the ``plot`` extra is not installed.

        Examples
        --------
        >>> import sidelobe
        >>> def station(latitude_deg, **radio):
        ...     position = {"latitude_deg": latitude_deg, "longitude_deg": 8, "height_m": 30}
        ...     return {"antenna": "isotropic", "frequency_ghz": 6, "position": position, **radio}
        >>> stations = {
        ...     "link": station(50.0, transmitter={"power_dbw": 0, "bandwidth_mhz": 10}),
        ...     "dish": station(50.1, receiver={"noise_figure_db": 3, "bandwidth_mhz": 10}),
        ... }
        >>> budget = sidelobe.explain_path({"stations": stations, "study": {}}, "link", "dish")
        >>> budget.save_plot("profile.png")
        """
        if self._section is None:
            raise ParameterError(
                "this path has no profile to plot, because one end is over 20 km high or its "
                "terrain is missing"
            )
        loss_db = self.lines["path_loss_db"]
        loss_text = "blocked" if loss_db is None else f"path loss {loss_db:.1f} dB"
        title = f"{self.lines['distance_km']:.1f} km, {loss_text}"
        with recording_inputs(self._inputs):
            save_profile_figure(self._section, (self.transmitter, self.receiver), title, path)


@with_default_float_errors
def explain_path(
    source: ConfigSource | Config,
    transmitter: str,
    receiver: str,
    *,
    registry: Registry | None = None,
) -> PathBudget:
    """Compute the budget of one link, with the settings of the station file's study.

    The transmitter is taken to be on, and any random percentage of a model is set to 50. If the
    transmitter is the receiver's ``wanted`` station, the budget is that of the wanted signal.

    Parameters
    ----------
    source : str, path, mapping or Config
        A station file, its content, or the result of ``sidelobe.load``. It must have a ``study``.
    transmitter : str
        The name of the transmitting station.
    receiver : str
        The name of the receiving station.
    registry : Registry, optional
        The registry of patterns and propagation models. The default has all installed plugins.

    Returns
    -------
    PathBudget
        Each term of the budget, with notes and a method that plots the profile.

    Raises
    ------
    ConfigError
        If the station file is wrong, or has no ``study`` section.
    ParameterError
        If a name is not that of a station with a fixed position and pointing, or the station
        lacks a frequency, or lacks its transmitter or receiver.
    StudyError
        If the two stations are at the same position, or terrain that a model needs is missing.

    Examples
    --------
    >>> import sidelobe
    >>> def station(latitude_deg, **radio):
    ...     position = {"latitude_deg": latitude_deg, "longitude_deg": 8, "height_m": 30}
    ...     return {"antenna": "isotropic", "frequency_ghz": 6, "position": position, **radio}
    >>> stations = {
    ...     "link": station(50.0, transmitter={"power_dbw": 0, "bandwidth_mhz": 10}),
    ...     "dish": station(50.1, receiver={"noise_figure_db": 3, "bandwidth_mhz": 10}),
    ... }
    >>> content = {"stations": stations, "study": {"victims": ["dish"]}}
    >>> budget = sidelobe.explain_path(content, "link", "dish")
    >>> round(budget.lines["distance_km"], 1), round(budget.lines["path_loss_db"], 1)
    (11.1, 128.9)
    """
    loaded = load_study(source, registry)
    scenario, study = loaded.scenario, loaded.scenario.study
    assert study is not None
    site = _fixed_station(scenario, transmitter, "transmitter")
    victim = Victim.of(receiver, _fixed_station(scenario, receiver, "receiver"))
    assert site.transmitter is not None

    station = StationColumns([transmitter], scenario.sites, study.propagation)
    index = np.zeros(1, int)
    propagation = site.propagation or study.propagation
    geometry = compute_path_geometry(
        station.sites(index), victim, propagation, study, scenario.ground
    )
    is_wanted = victim.receiver.wanted == transmitter
    if is_wanted:
        beams, shares = station.wanted_signal(index, victim)
    else:
        beams, shares = station.beams(index), station.receiver_coupling(victim).shares
    received = shares.with_spurious_level(beams.spurious_dbw_per_mhz, beams.power_dbw)
    band_share = float(received.total[0])
    if not band_share:
        shares = PowerShares(1.0)  # the gains and losses are shown even if no power is in band
    links = Links.of(geometry, beams, shares, victim, None if is_wanted else study)

    lines = _budget_lines(links, site.transmitter, victim.receiver, study, band_share, is_wanted)
    quantities = dict.fromkeys(criterion.quantity for criterion in victim.receiver.criteria)
    levels = dict(_reference_levels(quantities, station, propagation, victim, scenario))
    lines |= {quantity.summary_key: level_db for quantity, level_db in levels.items()}
    flags = links.flags_raised()
    section = VerticalSection.of(geometry, study)  # this may read more terrain
    for warning in study_warnings(scenario, (Diagnostic(*describe_flag(flag)) for flag in flags)):
        warn(warning)
    notes = list(_notes(geometry, band_share, site.transmitter.activity))
    notes += _emission_notes(site.transmitter, received, is_wanted)
    _, arrival_deg = victim.place.direction_of(*victim.place.offset_to(station.sites(index).place))
    notes += _reference_notes(levels, victim.receiver, float(arrival_deg[0]))
    if links.leakage:
        notes.append(
            "path_loss_db includes the leaked power, which travels at the receiver's frequency; "
            "the lines of each model are at frequency_ghz"
        )
    if any(transmitter in population.stations for population in scenario.populations.values()):
        notes.append(
            "this budget uses the antenna's own steering; a run aims its beams at its users"
        )
    return PathBudget(
        transmitter=transmitter,
        receiver=receiver,
        lines=MappingProxyType(lines),
        notes=tuple(notes),
        _section=section,
        _inputs=tuple(inputs_read(loaded)),
    )


def _fixed_station(scenario: Scenario, name: str, role: str) -> Site:
    """Return the named station, if it can be the `transmitter` or `receiver` of a fixed path."""

    def error(message: str, code: str = "invalid-value") -> ParameterError:
        return ParameterError(Diagnostic(code, message, (role,)))

    site, quoted = scenario.sites.get(name), quote_value(name)
    if name in scenario.constellations or (site is not None and site.orbital_mount):
        raise error(f"{quoted} is in orbit, so it has no fixed path; run the study instead")
    if name in scenario.populations and not scenario.populations[name].stations:
        raise error(f"{quoted} is a population, which has no fixed path; name a station")
    if site is None:
        choices = [key for key, candidate in scenario.sites.items() if getattr(candidate, role)]
        raise error(f"unknown station {quoted}; {spelling_hint(name, choices)}", "unknown-name")
    if site.follows:
        raise error(f"{quoted} follows a satellite, so it has no fixed aim; run the study instead")
    if site.random_pointing:
        raise error(
            f"{quoted} has a random pointing, so it has no fixed aim; run the study instead"
        )
    required = {
        role: getattr(site, role),
        "position": site.location,
        "frequency_ghz": site.frequency_ghz,
    }
    for key, value in required.items():
        if value is None:
            raise error(f"the station {quoted} has no {key}")
    return site


def _budget_lines(
    links: Links,
    transmitter: Transmitter,
    receiver: Receiver,
    study: Study,
    band_share: float,
    is_wanted: bool,
) -> dict[str, float | None]:
    """Return the lines of the budget of a single link, in the order in which they are shown."""
    geometry = links.geometry
    paths, is_blocked = geometry.paths, geometry.blocked[0]
    loss_db = float(typical_loss_db(links, study.seed)[0, 0])
    power_w = float(watts(links.before_loss_dbw[0, 0] - loss_db)) if band_share else 0.0
    model_lines = {} if is_blocked else dict(_model_lines(links, study.seed))
    duty_cycle_lines = {}
    if transmitter.duty_cycle < 1 and not is_wanted:
        duty_cycle_lines["duty_cycle_db"] = decibels(transmitter.duty_cycle)
    if is_wanted:
        power_key, ratio_key = "carrier_dbw", "c_over_n_db"
        polarization_loss_db = extra_loss_db = 0.0
    else:
        power_key, ratio_key = "interference_dbw", "i_over_n_db"
        polarization_loss_db = study.polarization_loss_db
        extra_loss_db = study.extra_loss_db + transmitter.extra_loss_db
    lines = {
        "distance_km": paths.distance_m[0] / 1e3,
        "frequency_ghz": paths.frequency_ghz[0],
        "transmitter_bearing_deg": geometry.bearing_deg[0].round(9) % 360,
        "transmitter_elevation_deg": paths.transmitter_elevation_deg[0],
        "receiver_bearing_deg": geometry.arrival_deg[0].round(9) % 360,
        "receiver_elevation_deg": paths.receiver_elevation_deg[0],
        "power_dbw": transmitter.power_dbw,
        **duty_cycle_lines,
        "transmitter_feeder_loss_db": transmitter.feeder_loss_db,
        "transmit_gain_dbi": links.transmit_gain_dbi[0, 0],
        "path_loss_db": None if is_blocked else loss_db,
        **model_lines,
        "polarization_loss_db": polarization_loss_db,
        "extra_loss_db": extra_loss_db,
        "receive_gain_dbi": geometry.receive_gain_dbi[0],
        "receiver_feeder_loss_db": receiver.feeder_loss_db,
        "band_share_db": decibels(band_share),
        power_key: decibels(power_w),
        "noise_dbw": decibels(receiver.noise_w),
        ratio_key: decibels(power_w / receiver.noise_w),
    }
    return {key: None if value is None else float(value) for key, value in lines.items()}


def _model_lines(links: Links, seed: int) -> Iterator[tuple[str, float]]:
    """Yield the key and the value of each model's loss, followed by those of its mechanisms."""
    generator = np.random.default_rng(seed)
    uses: Counter[str] = Counter()
    for model, paths, draws in links.model_inputs(Draws(seed)):
        uses[model.name] += 1
        label = model.name if uses[model.name] == 1 else f"{model.name}#{uses[model.name]}"
        losses_db = [
            model_calls.loss_db(model, paths, generator, draws)[0]
            for _ in range(DRAWS_FOR_MEAN if model.random else 1)
        ]
        yield f"{label}.loss_db", -10 * np.log10(watts(-np.array(losses_db)).mean())
        for key, values in model_calls.terms(model, paths, generator, draws).items():
            if np.isfinite(values[0]):
                yield f"{label}.{key}", values[0]


def _reference_levels(
    quantities: Iterable[Quantity],
    station: StationColumns,
    propagation: Propagation,
    victim: Victim,
    scenario: Scenario,
) -> Iterator[tuple[Quantity, float | None]]:
    """Yield each of the quantities that is in the reference bandwidth, with the link's level."""
    study, index = scenario.study, np.zeros(1, int)
    assert study is not None
    for quantity in quantities:
        meter = as_meter(victim, quantity.measure)
        if not (meter.measure.in_reference_bandwidth and station.are_counted_by(meter)[0]):
            continue
        shares = station.receiver_coupling(meter).shares
        if not shares.total[0]:
            yield quantity, None
            continue
        models = meter.propagation_from(propagation, study)
        geometry = compute_path_geometry(
            station.sites(index), meter, models, study, scenario.ground
        )
        links = Links.of(geometry, station.beams(index), shares, meter, study)
        level_db = links.before_loss_dbw - typical_loss_db(links, study.seed)
        yield quantity, decibels(float(watts(level_db[0, 0])))


def _reference_notes(
    levels: Mapping[Quantity, float | None], receiver: Receiver, elevation_deg: float
) -> Iterator[str]:
    """Yield the remarks on the levels in the reference bandwidth, and on the limit of a mask."""
    for quantity, level_db in levels.items():
        note = (
            f"{quantity.summary_key} is for the strongest {receiver.reference_bandwidth_khz:g} kHz "
            "in the receiver's band"
        )
        if quantity.measure.limit_by_elevation and level_db is not None:
            limit_db = -float(quantity.measure.weight_db(np.array(elevation_deg)))
            note += (
                f"; the pfd in free space is {limit_db + level_db:.2f} dB(W/m²), and the mask "
                f"allows {limit_db:.2f} dB(W/m²) at its angle of arrival"
            )
        yield note


def _emission_notes(
    transmitter: Transmitter, received: PowerShares, is_wanted: bool
) -> Iterator[str]:
    """Yield the remarks on the spurious level and the duty cycle."""
    spurious_percent = float(100 * np.sum(received.spurious) / (np.sum(received.total) or 1))
    if spurious_percent:
        yield (
            f"{spurious_percent:.3g} % of band_share_db is the spurious level of "
            f"{transmitter.spurious_dbw_per_mhz:g} dBW/MHz, which does not depend on power_dbw"
        )
    if is_wanted and transmitter.duty_cycle < 1:
        yield "carrier_dbw is the power while the transmitter is on, without its duty_cycle"


def _notes(geometry: PathGeometry, band_share: float, activity: float) -> Iterator[str]:
    """Yield the remarks that help a user to read the budget."""
    basic_survey = geometry.surveys[0]
    if geometry.blocked[0]:
        yield "a smooth Earth blocks the path, and the model does not reach beyond the horizon"
    elif "transmitter_horizon_m" in basic_survey:
        if np.isnan(basic_survey["transmitter_horizon_m"][0]):
            yield "the path is a line of sight"
        else:
            yield "the path goes beyond the horizon, so the gains are toward the radio horizons"
    if not band_share:
        yield "the bands do not overlap, and neither end has a mask"
    if geometry.propagation.random:
        yield "each random percentage is set to 50, and other random losses are averaged in power"
    if activity < 1:
        yield (
            f"the transmitter is on in this budget; in a run, it is on in {100 * activity:g} % of "
            "trials"
        )

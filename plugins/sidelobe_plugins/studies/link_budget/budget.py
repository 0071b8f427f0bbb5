"""The link budget from many transmitters to one victim.

In decibels, the interference of one link is

    I = P + Gt − path loss + Gr − feeder loss − polarization loss − extra loss + 10 log(share)

where P is the mean power, which includes the duty cycle, and `share` is the power that falls in the
victim's band as a fraction of P, with any spurious emission. `Links` holds the sum of every term
except the path loss. The path loss is separate, because a random propagation model gives a new loss
in every trial while the other terms may stay the same.

The power that a transmitter leaks outside its band travels at the victim's frequency. The power in
its own band travels at its own frequency. Where a victim takes in both, the path loss of the link
is the loss of their sum.

A reference bandwidth may have several windows, which are its positions in the victim's band. Each
takes in its own mixture of the two parts. The budget holds the window with the highest EIRP, and
the path loss is lowered where another window is stronger on arrival.
"""

import dataclasses
import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from sidelobe import Array, PathModel, Paths, PropagationModel, formulas
from sidelobe._propagation import calls as model_calls
from sidelobe._propagation.draws import Draws
from sidelobe_plugins.studies.link_budget.channels import PowerShares
from sidelobe_plugins.studies.link_budget.endpoints import (
    Beams,
    BoolArray,
    FloatOrArray,
    IndexArray,
    Victim,
)
from sidelobe_plugins.studies.link_budget.path_geometry import GENERAL_FLAGS, PathGeometry
from sidelobe_plugins.studies.scenario.propagation import is_additional
from sidelobe_plugins.studies.scenario.study import Study

_LOG_PER_DB = math.log(10) / 10


def watts(level_dbw: FloatOrArray) -> FloatOrArray:
    """Convert dBW to watts, or any other level in dB to a power ratio."""
    return np.exp(level_dbw * _LOG_PER_DB)


def decibels(ratio: float) -> float | None:
    """Convert a power ratio to dB. Zero gives None, because JSON cannot hold minus infinity."""
    return 10 * math.log10(ratio) if ratio > 0 else None


@dataclass(frozen=True)
class Links:
    """The budgets of links to one victim, complete except for the path loss.

    The arrays have a row for each beam and a column for each site.
    """

    geometry: PathGeometry
    transmit_gain_dbi: Array
    before_loss_dbw: Array
    """The power that the victim would receive if the path loss were 0 dB."""
    leakage: "tuple[Array, PathGeometry] | None" = None
    """The in-band and the leaked power as fractions of that power, and the paths at the victim's
    frequency. The axes of the fractions are those two parts, the window, the beam and the site.
    It is None if all the power travels at the frequency of `geometry`."""

    @classmethod
    def of(
        cls,
        geometry: PathGeometry,
        beams: Beams,
        shares: PowerShares,
        victim: Victim,
        study: Study | None,
    ) -> "Links":
        """Add up the power, the gains and the fixed losses of the links.

        With `study=None`, the polarization loss and the extra losses are left out. That is the
        budget of a wanted signal.
        """
        if victim.measure.in_free_space:
            study = None
        links, fractions = cls._at_one_frequency(geometry, beams, shares, victim, study)
        if victim.measure.is_flux:
            links, fractions = links._as_flux(fractions, victim, study)
        leaked = geometry.with_leakage(victim).for_leakage if np.any(shares.leaked) else None
        if leaked is None:
            return links
        leaked = dataclasses.replace(leaked, receive_gain_dbi=geometry.receive_gain_dbi)
        if not np.any(shares.in_band):
            return dataclasses.replace(links, geometry=leaked)
        flags = _flags_of_both(geometry, leaked, shares)
        shape = *fractions.shape[:2], *links.before_loss_dbw.shape
        return dataclasses.replace(
            links,
            geometry=dataclasses.replace(geometry, flags=flags),
            leakage=(np.broadcast_to(fractions, shape), leaked),
        )

    def _as_flux(
        self, fractions: Array, victim: Victim, study: Study | None
    ) -> "tuple[Links, Array]":
        """Convert the budgets from W to W/m², and return the fractions of that flux.

        A flux is a received power divided by the aperture λ²/4π of an isotropic antenna, at the
        frequency at which the power travels. The receiver's losses do not reduce it, and its gain
        counts only relative to the peak (Radio Regulations, 22.5C).
        """
        paths = self.geometry.paths
        in_band = fractions[0] * 4 * np.pi / formulas.wavelength_m(paths.frequency_ghz) ** 2
        leaked = fractions[1] * 4 * np.pi / formulas.wavelength_m(victim.frequency_ghz) ** 2
        per_m2 = (in_band + leaked).max(axis=0)
        correction_db = victim.receiver.feeder_loss_db - victim.station.peak_gain_dbi
        correction_db += study.polarization_loss_db if study else 0
        weight_db = victim.measure.weight_db(paths.receiver_elevation_deg)
        level_db = self.before_loss_dbw + (10 * np.log10(per_m2) + correction_db + weight_db)
        fractions = np.array([in_band / per_m2, leaked / per_m2])
        return dataclasses.replace(self, before_loss_dbw=level_db), fractions

    @classmethod
    def _at_one_frequency(
        cls,
        geometry: PathGeometry,
        beams: Beams,
        shares: PowerShares,
        victim: Victim,
        study: Study | None,
    ) -> "tuple[Links, Array]":
        """Return the budgets without `leakage`, and the fractions that `leakage` would hold."""
        shares = shares.with_spurious_level(beams.spurious_dbw_per_mhz, beams.power_dbw)
        direction = geometry.transmit_direction_deg
        gain_dbi = np.atleast_2d(beams.gain_dbi(*direction))
        share = shares.most_radiated(0.0, 0.0)
        if beams.out_of_band_gain_dbi is not None and np.any(shares.leaked):
            # The leaked power has its own pattern, so the two gains are averaged by their shares.
            parts = shares.radiated(gain_dbi, beams.out_of_band_gain_dbi(*direction))
            radiated = parts.sum(axis=0).max(axis=-1)
            gain_dbi = 10 * np.log10(radiated / share)
        else:
            parts, radiated = shares.radiated(np.zeros((1, 1)), 0.0), share
        with np.errstate(divide="ignore"):  # A duty cycle may be 0.
            mean_share_db = 10 * np.log10(share * beams.duty_cycle)
        level_dbw = beams.power_dbw + (mean_share_db - victim.receiver.feeder_loss_db)
        if study is not None:
            other_losses_db = beams.extra_loss_db + study.extra_loss_db + study.polarization_loss_db
            level_dbw = level_dbw - other_losses_db
        before_loss_dbw = gain_dbi + geometry.receive_gain_dbi
        before_loss_dbw += level_dbw
        return cls(geometry, gain_dbi, before_loss_dbw), np.moveaxis(parts, -1, 1) / radiated

    def __getitem__(self, index: IndexArray) -> "Links":
        """Return the links of the indexed sites, which may be repeated."""
        leakage = self.leakage and (self.leakage[0][..., index], self.leakage[1][index])
        return Links(
            self.geometry[index],
            self.transmit_gain_dbi[:, index],
            self.before_loss_dbw[:, index],
            leakage,
        )

    def by_frequency(self) -> "list[tuple[FloatOrArray, Links]]":
        """Return the fraction of the power at each frequency, with the links at that frequency.

        Give any sum that is weighted by these fractions to `strongest_window`.
        """
        if self.leakage is None:
            return [(1.0, self)]
        fractions, leaked = self.leakage
        return [
            (fractions[0], dataclasses.replace(self, leakage=None)),
            (fractions[1], dataclasses.replace(self, geometry=leaked, leakage=None)),
        ]

    def strongest_window(self, by_window: FloatOrArray) -> FloatOrArray:
        """Return the highest value of any window, from a sum over `by_frequency`."""
        return by_window if self.leakage is None else by_window.max(axis=0)

    def loss_db(self, generator: "np.random.Generator", draws: Draws) -> Array:
        """Return the path loss, summed over the models. It is infinite on a blocked path.

        The result has a column for each site, and either one row or a row for each beam.
        """
        if self.leakage is None:
            return self.without_amplification(self.loss_of_models_db(generator, draws))
        state, terms = generator.bit_generator.state, []
        for fraction, links in self.by_frequency():
            generator.bit_generator.state = state  # Both frequencies take the same draws.
            with np.errstate(divide="ignore"):
                log_fraction = np.log(fraction)
            terms.append(log_fraction - _LOG_PER_DB * links.loss_of_models_db(generator, draws))
        log_ratio = self.strongest_window(np.logaddexp(*terms))
        return self.without_amplification(-log_ratio / _LOG_PER_DB)

    def without_amplification(self, loss_db: Array) -> Array:
        """Raise the loss to the sum of the two gains, so that no more power arrives than is sent.

        Only antennas in each other's near field come close to that limit.
        """
        transmit_dbi, receive_dbi = self.transmit_gain_dbi, self.geometry.receive_gain_dbi
        if not loss_db.size or loss_db.min() >= transmit_dbi.max() + receive_dbi.max():
            return loss_db
        limited_db: Array = np.maximum(loss_db, transmit_dbi + receive_dbi)
        return limited_db

    def loss_of_models_db(
        self,
        generator: "np.random.Generator",
        draws: Draws,
        numbers: Collection[int] | None = None,
    ) -> Array:
        """Return the loss at the frequency of `geometry`, of the numbered models or of all."""
        site_count = self.geometry.blocked.size
        unblocked = np.flatnonzero(~self.geometry.blocked)
        is_any_blocked = unblocked.size < site_count
        total_db: FloatOrArray = 0.0
        inputs = self.model_inputs(draws, unblocked if is_any_blocked else None, numbers)
        for model, paths, model_draws in inputs:
            loss_db = model_calls.loss_db(model, paths, generator, model_draws)
            total_db = total_db + loss_db.reshape(-1 if unblocked.size else 1, unblocked.size)
        if not is_any_blocked:
            return np.asarray(total_db)
        all_sites_db = np.full((len(total_db), site_count), np.inf)
        all_sites_db[:, unblocked] = total_db
        return all_sites_db

    def model_inputs(
        self, draws: Draws, sites: IndexArray | None = None, numbers: Collection[int] | None = None
    ) -> Iterator[tuple[PropagationModel, Paths, Draws]]:
        """Yield each model with its paths and its draws, for the indexed sites or for all.

        The loss of a basic `PathModel` may depend on the antenna gains, so such a model gets a
        path for each beam. Any other model gets one path for each site.
        """
        selection = slice(None) if sites is None else sites
        for number, (model, paths) in enumerate(self.geometry.paths_by_model()):
            if numbers is not None and number not in numbers:
                continue
            # A model that is listed twice must not draw the same numbers twice.
            earlier_models = self.geometry.propagation.models[:number]
            earlier_uses = sum(earlier.name == model.name for earlier in earlier_models)
            model_draws = dataclasses.replace(draws, stream=earlier_uses)
            needs_gains = isinstance(model, PathModel) and not is_additional(model)
            beam_count = len(self.transmit_gain_dbi) if needs_gains else 1
            index = sites
            if beam_count > 1:
                index = np.tile(np.arange(paths.distance_m.size)[selection], beam_count)
            if index is not None:
                paths, model_draws = paths[index], model_draws[index]
            if needs_gains:
                paths = dataclasses.replace(
                    paths,
                    transmitter_gain_dbi=self.transmit_gain_dbi[:, selection].reshape(-1),
                    receiver_gain_dbi=np.tile(
                        self.geometry.receive_gain_dbi[selection], beam_count
                    ),
                )
            yield model, paths, model_draws

    def blocked_power_w(self) -> Array | None:
        """Return the power that blocked paths would deliver if they had only free-space loss.

        Only paths that could reach beyond the horizon count. The result is None if there are none.
        """
        geometry = self.geometry
        if geometry.is_blockage_certain or not geometry.blocked.any():
            return None
        could_arrive = geometry.blocked & geometry.may_reach_beyond_horizon
        if not could_arrive.any():
            return None
        power_ratio: FloatOrArray = 0.0
        for fraction, links in self.by_frequency():
            wavelength_m = formulas.wavelength_m(links.geometry.paths.frequency_ghz)
            field_ratio = np.minimum(wavelength_m / (4 * np.pi * geometry.paths.distance_m), 1)
            power_ratio = power_ratio + fraction * field_ratio**2
        power_ratio = self.strongest_window(power_ratio)
        power_w: Array = watts(self.before_loss_dbw) * (could_arrive * power_ratio)
        return power_w

    def flags_raised(self) -> list[str]:
        """Return the flags that any path has, without the one that sums up the models' limits."""
        flags = self.geometry.flags
        return [name for name in flags if name != "outside_range" and np.any(flags[name])]

    def describe_link(self, beam: int, site: int, loss_db: Array) -> dict[str, float]:
        """Return the figures of one link, as a row in the table of contributors shows them."""
        paths = self.geometry.paths
        path_loss_db = float(loss_db[beam % len(loss_db), site])  # one row may serve all beams
        return {
            "link_dbw": float(self.before_loss_dbw[beam, site]) - path_loss_db,
            "latitude_deg": float(paths.transmitter_latitude_deg[site]),
            "longitude_deg": float(paths.transmitter_longitude_deg[site]),
            "height_m": float(paths.transmitter_height_m[site]),
            "ground_height_m": float(paths.transmitter_ground_height_m[site]),
            "distance_km": float(paths.distance_m[site]) / 1e3,
            "transmit_gain_dbi": float(self.transmit_gain_dbi[beam, site]),
            "receive_gain_dbi": float(self.geometry.receive_gain_dbi[site]),
            "path_loss_db": path_loss_db,
        }


def _flags_of_both(
    in_band: PathGeometry, leaked: PathGeometry, shares: PowerShares
) -> dict[str, BoolArray]:
    """Return the flags that each path has at any frequency at which it carries power."""
    flags: dict[str, BoolArray] = {}
    for geometry, share in ((in_band, shares.in_band), (leaked, shares.leaked)):
        for name, flag in geometry.flags.items():
            flags[name] = flags.get(name, False) | (flag & np.greater(share, 0))
    return {name: flag for name, flag in flags.items() if name in GENERAL_FLAGS or np.any(flag)}

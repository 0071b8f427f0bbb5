"""The link budget from many transmitters to one victim.

In decibels, the interference of one link is

    I = P + Gt − path loss + Gr − feeder loss − polarization loss − extra loss + 10 log(share)

where `share` is the fraction of the power that falls in the victim's band. `Links` holds the sum of
every term except the path loss. The path loss is separate, because a random propagation model gives
a new loss in every trial while the other terms may stay the same.
"""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sidelobe import Array, PathModel, Paths, PropagationModel, formulas
from sidelobe._propagation import calls as model_calls
from sidelobe._propagation.draws import Draws
from sidelobe_plugins.studies.link_budget.channels import PowerShares
from sidelobe_plugins.studies.link_budget.endpoints import Beams, FloatOrArray, IndexArray, Victim
from sidelobe_plugins.studies.link_budget.path_geometry import PathGeometry
from sidelobe_plugins.studies.scenario.propagation import is_additional
from sidelobe_plugins.studies.scenario.study import Study


def watts(level_dbw: FloatOrArray) -> FloatOrArray:
    """Convert dBW to watts, or any other level in dB to a power ratio."""
    return np.exp(level_dbw * (math.log(10) / 10))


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
        budget of a wanted signal or of an epfd.
        """
        direction = geometry.bearing_deg, geometry.paths.transmitter_elevation_deg
        gain_dbi = np.atleast_2d(beams.gain_dbi(*direction))
        if beams.out_of_band_gain_dbi is not None and np.any(shares.leaked):
            # The leaked power has its own pattern, so the two gains are averaged by their shares.
            leaked = shares.leaked * watts(beams.out_of_band_gain_dbi(*direction))
            gain_dbi = 10 * np.log10((shares.in_band * watts(gain_dbi) + leaked) / shares.total)
        level_dbw = beams.power_dbw + (10 * np.log10(shares.total) - victim.receiver.feeder_loss_db)
        if study is not None:
            other_losses_db = beams.extra_loss_db + study.extra_loss_db + study.polarization_loss_db
            level_dbw = level_dbw - other_losses_db
        before_loss_dbw = gain_dbi + geometry.receive_gain_dbi
        before_loss_dbw += level_dbw
        return cls(geometry, gain_dbi, before_loss_dbw)

    def __getitem__(self, index: IndexArray) -> "Links":
        """Return the links of the indexed sites, which may be repeated."""
        return Links(
            self.geometry[index], self.transmit_gain_dbi[:, index], self.before_loss_dbw[:, index]
        )

    def loss_db(self, generator: "np.random.Generator", draws: Draws) -> Array:
        """Return the path loss, summed over the models. It is infinite on a blocked path.

        The result has a column for each site, and either one row or a row for each beam.
        """
        site_count = self.geometry.blocked.size
        unblocked = np.flatnonzero(~self.geometry.blocked)
        is_any_blocked = unblocked.size < site_count
        total_db: FloatOrArray = 0.0
        inputs = self.model_inputs(draws, unblocked if is_any_blocked else None)
        for model, paths, model_draws in inputs:
            loss_db = model_calls.loss_db(model, paths, generator, model_draws)
            total_db = total_db + loss_db.reshape(-1 if unblocked.size else 1, unblocked.size)
        if not is_any_blocked:
            return np.asarray(total_db)
        all_sites_db = np.full((len(total_db), site_count), np.inf)
        all_sites_db[:, unblocked] = total_db
        return all_sites_db

    def model_inputs(
        self, draws: Draws, sites: IndexArray | None = None
    ) -> Iterator[tuple[PropagationModel, Paths, Draws]]:
        """Yield each model with its paths and its draws, for the indexed sites or for all.

        The loss of a basic `PathModel` may depend on the antenna gains, so such a model gets a
        path for each beam. Any other model gets one path for each site.
        """
        selection = slice(None) if sites is None else sites
        for number, (model, paths) in enumerate(self.geometry.paths_by_model()):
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
        if not geometry.blocked.any():
            return None
        could_arrive = geometry.blocked & geometry.may_reach_beyond_horizon
        if not could_arrive.any():
            return None
        wavelength_m = formulas.wavelength_m(geometry.paths.frequency_ghz)
        field_ratio = np.minimum(wavelength_m / (4 * np.pi * geometry.paths.distance_m), 1)
        power_w: Array = watts(self.before_loss_dbw) * (could_arrive * field_ratio**2)
        return power_w

    def flux_w_m2(self, victim: Victim) -> Array:
        """Return the term of the epfd for each link, which is 0 where the Earth is in the way.

        The term is P·Gt/(4πd²) · Gr/Gr,max (Radio Regulations, 22.5C). The links must have been
        built with `study=None`.
        """
        # The budget includes the feeder loss and Gr, but the epfd has only Gr/Gr,max.
        correction_db = victim.receiver.feeder_loss_db - victim.station.peak_gain_dbi
        spreading_per_m2 = self.geometry.visible / (4 * np.pi * self.geometry.paths.distance_m**2)
        flux_w_m2: Array = watts(self.before_loss_dbw + correction_db) * spreading_per_m2
        return flux_w_m2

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

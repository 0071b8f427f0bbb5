"""The link budget: I = P + Gt − loss + Gr − feeder − polarization − extra + 10 log(share)."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from sidelobe import Array, PathModel, Paths, PropagationModel, formulas
from sidelobe._propagation import calls as models
from sidelobe._propagation.draws import Draws
from sidelobe_plugins.studies.link_budget.channels import Shares
from sidelobe_plugins.studies.link_budget.ends import Beams, Victim
from sidelobe_plugins.studies.link_budget.path_geometry import PathGeometry
from sidelobe_plugins.studies.link_budget.units import watts
from sidelobe_plugins.studies.scenario.propagation import is_additional
from sidelobe_plugins.studies.scenario.study import Study


@dataclass(frozen=True)
class Links:
    """All but the path loss. Arrays have a row for each beam and a column for each site."""

    routes: PathGeometry
    transmit_gain_dbi: Array
    before_loss_dbw: Array

    @classmethod
    def of(
        cls, routes: PathGeometry, beams: Beams, shares: Shares, victim: Victim, study: Study | None
    ) -> "Links":
        """Without a study this is a wanted signal, which has no polarization or extra loss."""
        direction = routes.bearing_deg, routes.paths.transmitter_elevation_deg
        gain = np.atleast_2d(beams.gain_dbi(*direction))
        if beams.out_of_band_gain_dbi is not None and np.any(shares.leaked):
            leak = shares.leaked * watts(beams.out_of_band_gain_dbi(*direction))
            gain = 10 * np.log10((shares.in_band * watts(gain) + leak) / shares.total)
        level = beams.power_dbw + (10 * np.log10(shares.total) - victim.receiver.feeder_loss_db)
        if study is not None:
            level = level - (beams.extra_loss_db + study.extra_loss_db + study.polarization_loss_db)
        before_loss = gain + routes.receive_gain_dbi
        before_loss += level
        return cls(routes, gain, before_loss)

    def __getitem__(self, index: Any) -> "Links":
        return Links(
            self.routes[index], self.transmit_gain_dbi[:, index], self.before_loss_dbw[:, index]
        )

    def loss_db(self, generator: "np.random.Generator", draws: Draws) -> Array:
        """The sum over the models, which broadcasts with the beams; infinite where blocked."""
        clear, sites = np.flatnonzero(~self.routes.blocked), self.routes.blocked.size
        total: Any = 0.0
        for model, paths, own in self.calls(draws, clear if clear.size < sites else None):
            loss = models.loss_db(model, paths, generator, own)
            total = total + loss.reshape(-1 if clear.size else 1, clear.size)
        if clear.size == sites:
            return np.asarray(total)
        whole = np.full((len(total), sites), np.inf)
        whole[:, clear] = total
        return whole

    def calls(
        self, draws: Draws, sites: Any = None
    ) -> Iterator[tuple[PropagationModel, Paths, Draws]]:
        """What each model is given. One that sees the gains gets a path for each beam."""
        for number, (model, paths) in enumerate(self.routes.by_model()):
            earlier = sum(
                each.name == model.name for each in self.routes.propagation.models[:number]
            )
            own = dataclasses.replace(draws, stream=earlier)
            sees_gains = isinstance(model, PathModel) and not is_additional(model)
            chosen = slice(None) if sites is None else sites
            beams = len(self.transmit_gain_dbi) if sees_gains else 1
            index = sites
            if beams > 1:
                index = np.tile(np.arange(paths.distance_m.size)[chosen], beams)
            if index is not None:
                paths, own = paths[index], own[index]
            if sees_gains:
                paths = dataclasses.replace(
                    paths,
                    transmitter_gain_dbi=self.transmit_gain_dbi[:, chosen].reshape(-1),
                    receiver_gain_dbi=np.tile(self.routes.receive_gain_dbi[chosen], beams),
                )
            yield model, paths, own

    def dropped_w(self) -> Array | None:
        """What blocked paths that may arrive would bring at free-space loss; None if none may."""
        routes = self.routes
        if not routes.blocked.any() or not (dropped := routes.blocked & routes.may_arrive).any():
            return None
        spreading = formulas.wavelength_m(routes.paths.frequency_ghz) / (
            4 * np.pi * routes.paths.distance_m
        )
        power_w: Array = watts(self.before_loss_dbw) * (dropped * np.minimum(spreading, 1) ** 2)
        return power_w

    def flux_w_m2(self, victim: Victim) -> Array:
        """P·Gt/(4πd²) · Gr/Gr,max where visible (Radio Regulations, 22.5C). Build with no study."""
        referred_db = victim.receiver.feeder_loss_db - victim.station.peak_gain_dbi
        spreading = self.routes.visible / (4 * np.pi * self.routes.paths.distance_m**2)
        flux: Array = watts(self.before_loss_dbw + referred_db) * spreading
        return flux

    def record(self, beam: int, site: int, loss_db: Array) -> dict[str, float]:
        """One link, as a row of contributors shows it."""
        paths, loss = self.routes.paths, float(loss_db[beam % len(loss_db), site])
        return {
            "link_dbw": float(self.before_loss_dbw[beam, site]) - loss,
            "latitude_deg": float(paths.transmitter_latitude_deg[site]),
            "longitude_deg": float(paths.transmitter_longitude_deg[site]),
            "height_m": float(paths.transmitter_height_m[site]),
            "ground_height_m": float(paths.transmitter_ground_height_m[site]),
            "distance_km": float(paths.distance_m[site]) / 1e3,
            "transmit_gain_dbi": float(self.transmit_gain_dbi[beam, site]),
            "receive_gain_dbi": float(self.routes.receive_gain_dbi[site]),
            "path_loss_db": loss,
        }

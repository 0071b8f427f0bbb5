"""Users as columns of emitters, with the power control of M.2101."""

import dataclasses
from collections import Counter
from typing import Any

import numpy as np

from sidelobe import Array, Station
from sidelobe._propagation.draws import Draws
from sidelobe._propagation.profiles import Ground
from sidelobe_plugins.studies.geodesy.positions import Place, Position
from sidelobe_plugins.studies.link_budget.budget import Links
from sidelobe_plugins.studies.link_budget.channels import Shares
from sidelobe_plugins.studies.link_budget.ends import Beams, Sites, Victim, size_m
from sidelobe_plugins.studies.link_budget.path_geometry import trace
from sidelobe_plugins.studies.link_budget.populations import Drawn, beams_of, is_on
from sidelobe_plugins.studies.link_budget.users import for_each_user
from sidelobe_plugins.studies.scenario.population import Population
from sidelobe_plugins.studies.scenario.radios import Receiver
from sidelobe_plugins.studies.scenario.study import Study


class Terminals:
    """The users of some drawn sites. Each is a column, after the others of its site."""

    def __init__(
        self, name: str, population: Population, cells: Drawn, generator: "np.random.Generator"
    ) -> None:
        """Each user's antenna faces its site."""
        served, uplink = cells.served, population.uplink
        assert served is not None and uplink is not None
        self._population, self._cells, self._served = population, cells, served
        self._uplink, self._generator = uplink, generator
        self._shape = served.ground_height_m.shape
        sites = Sites(
            names=name,
            position=Position(*map(self._flat, served.position)),
            ground_height_m=self._flat(served.ground_height_m),
            frequency_ghz=uplink.frequency_ghz,
            size_m=size_m(uplink.antenna, uplink.frequency_ghz),
        )
        self._masts = Place(Position(*map(self._flat, cells.sites.position)))
        azimuth, elevation = sites.place.direction_of(*sites.place.offset_to(self._masts))
        self._numbers = {
            key: each.draw(generator, azimuth.shape)
            for key, each in uplink.emission.items()
            if key != "activity"
        }
        beams = beams_of(
            uplink,
            self._numbers,
            lambda each: Station(each, azimuth_deg=azimuth, elevation_deg=elevation).gain,
        )
        activity = cells.activity
        if own := uplink.emission.get("activity"):
            sectors = population.sectors, self._shape[1]
            activity = for_each_user(
                is_on(own.draw(generator, sectors), sectors, generator), population
            )
        self._drawn = Drawn(sites, beams, None if activity is None else self._flat(activity))

    def _flat(self, values: Any) -> Array:
        return np.broadcast_to(values, self._shape).T.reshape(-1)

    def controlled(self, study: Study, ground: Ground, draws: Draws) -> tuple[Drawn, Counter[str]]:
        """At the power that each needs, and how many of their links break a model's limits."""
        control, drawn = self._uplink.power_control, self._drawn
        if control is None:
            return drawn, Counter()
        loss_db, limits = self._coupling_loss_db(study, ground, draws)
        feeder_db = self._numbers["feeder_loss_db"]
        loss_db += feeder_db + control.extra_loss_db.draw(self._generator, loss_db.shape)
        needed_dbw = (
            10 * np.log10(control.resource_blocks) + control.p0_dbw + control.alpha * loss_db
        )
        power_dbw = np.minimum(drawn.beams.power_dbw, needed_dbw - feeder_db)
        return drawn._replace(beams=dataclasses.replace(drawn.beams, power_dbw=power_dbw)), limits

    def _coupling_loss_db(
        self, study: Study, ground: Ground, draws: Draws
    ) -> tuple[Array, Counter[str]]:
        """From each user's antenna to its site's radio, through the beam that is aimed at it."""
        population, cells, control = self._population, self._cells, self._uplink.power_control
        assert control is not None
        gain, rows = self._served.gain(population.antenna), self._shape[::-1]
        site = Victim(
            name="its own site",
            station=Station(population.antenna),
            receiver=Receiver(bandwidth_mhz=self._uplink.bandwidth_mhz),
            place=self._masts,
            ground_height_m=self._flat(cells.sites.ground_height_m),
            frequency_ghz=self._uplink.frequency_ghz,
            size_m=cells.sites.size_m,
            steered=lambda *angles: self._flat(gain(*(each.reshape(rows).T for each in angles))),
        )
        unblocked = dataclasses.replace(study, earth_blockage=False)
        routes = trace(self._drawn.sites, site, control.propagation, unblocked, ground)
        beams = Beams(power_dbw=0.0, extra_loss_db=0.0, gain_dbi=self._drawn.beams.gain_dbi)
        links = Links.of(routes, beams, Shares(1.0), site, None)
        loss_db = (links.loss_db(self._generator, draws) - links.before_loss_dbw)[0]
        limits = {
            f"{limit}, from a user to its site": count
            for limit, count in routes.counts().items()
            if ": " in limit
        }
        return loss_db + self._flat(cells.feeder_loss_db), Counter(limits)

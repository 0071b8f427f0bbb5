"""The users of a network as transmitters, with the uplink power control of ITU-R M.2101.

The module `populations` has already placed the users. Here each becomes a transmitting site with
one beam that faces its base station. Power control needs the coupling loss from each user to its
base station. That loss comes from the same link budget as the interference, with the base station
in the role of the victim.
"""

import dataclasses
from collections import Counter

import numpy as np

from sidelobe import AntennaPattern, Array, Station
from sidelobe._propagation.draws import Draws
from sidelobe._propagation.profiles import Ground
from sidelobe_plugins.studies.geodesy.positions import LocalFrame, Position
from sidelobe_plugins.studies.link_budget.budget import Links
from sidelobe_plugins.studies.link_budget.channels import PowerShares
from sidelobe_plugins.studies.link_budget.endpoints import (
    Beams,
    FloatOrArray,
    GainFunction,
    TransmitterSites,
    Victim,
    antenna_size_m,
)
from sidelobe_plugins.studies.link_budget.path_geometry import compute_path_geometry
from sidelobe_plugins.studies.link_budget.populations import (
    DrawnEmitters,
    build_beams,
    draw_is_on,
    repeat_for_users,
)
from sidelobe_plugins.studies.scenario.emitters import Population
from sidelobe_plugins.studies.scenario.stations import Receiver
from sidelobe_plugins.studies.scenario.study import Study


class UplinkTerminals:
    """The transmitting users of some drawn base stations.

    The arrays have a column for each user. The users of one base station are next to one another.
    """

    def __init__(
        self,
        name: str,
        population: Population,
        base_stations: DrawnEmitters,
        generator: "np.random.Generator",
    ) -> None:
        """Point each user's antenna at its base station, and draw its power and its activity."""
        users, uplink = base_stations.users, population.uplink
        assert users is not None and uplink is not None
        self._population = population
        self._base_stations = base_stations
        self._users = users
        self._uplink = uplink
        self._generator = generator
        self._users_shape = users.ground_height_m.shape

        serving_position = Position(*map(self._per_user, base_stations.sites.position))
        sites = TransmitterSites(
            names=name,
            position=Position(*map(self._per_user, users.position)),
            ground_height_m=self._per_user(users.ground_height_m),
            frequency_ghz=uplink.frequency_ghz,
            size_m=antenna_size_m(uplink.antenna, uplink.frequency_ghz),
            bandwidth_mhz=uplink.bandwidth_mhz,
            target=serving_position,
        )
        self._serving_place = LocalFrame(serving_position)
        offset = sites.place.offset_to(self._serving_place)
        azimuth_deg, elevation_deg = sites.place.direction_of(*offset)

        def mounted_gain(antenna: AntennaPattern) -> GainFunction:
            return Station(antenna, azimuth_deg=azimuth_deg, elevation_deg=elevation_deg).gain

        self._emission = {
            key: value.draw(generator, azimuth_deg.shape)
            for key, value in uplink.emission.items()
            if key != "activity"
        }
        beams = build_beams(uplink, self._emission, mounted_gain)
        is_on = base_stations.is_on
        if "activity" in uplink.emission:
            # The users of one sector are all on or all off together.
            sectors_shape = population.sectors, self._users_shape[1]
            activity = uplink.emission["activity"].draw(generator, sectors_shape)
            is_on = repeat_for_users(draw_is_on(activity, sectors_shape, generator), population)
        if is_on is not None:
            is_on = self._per_user(is_on)
        self._at_full_power = DrawnEmitters(sites, beams, is_on)

    def _per_user(self, values: FloatOrArray) -> FloatOrArray:
        """Flatten values with a row for each beam and a column for each site to one per user."""
        return np.broadcast_to(values, self._users_shape).T.reshape(-1)

    def apply_power_control(
        self, study: Study, ground: Ground, draws: Draws
    ) -> tuple[DrawnEmitters, Counter[str]]:
        """Return the users at their controlled power, or at full power if there is no control.

        The second result counts the paths to the base stations that break each model's limits.
        """
        control, terminals = self._uplink.power_control, self._at_full_power
        if control is None:
            return terminals, Counter()
        loss_db, limit_counts = self._coupling_loss_db(study, ground, draws)
        feeder_loss_db = self._emission["feeder_loss_db"]
        loss_db += feeder_loss_db + control.extra_loss_db.draw(self._generator, loss_db.shape)
        needed_dbw = (
            10 * np.log10(control.resource_blocks) + control.p0_dbw + control.alpha * loss_db
        )
        power_dbw = np.minimum(terminals.beams.power_dbw, needed_dbw - feeder_loss_db)
        beams = dataclasses.replace(terminals.beams, power_dbw=power_dbw)
        return terminals._replace(beams=beams), limit_counts

    def _coupling_loss_db(
        self, study: Study, ground: Ground, draws: Draws
    ) -> tuple[Array, Counter[str]]:
        """Return the loss from each user's antenna port to the receiver of its base station.

        The second result counts the paths that break each validity limit of the models.
        """
        control, terminals = self._uplink.power_control, self._at_full_power
        assert control is not None
        base_station = self._base_stations_as_victim()
        without_blockage = dataclasses.replace(study, earth_blockage=False)
        geometry = compute_path_geometry(
            terminals.sites, base_station, control.propagation, without_blockage, ground
        )
        beams = Beams(power_dbw=0.0, extra_loss_db=0.0, gain_dbi=terminals.beams.gain_dbi)
        links = Links.of(geometry, beams, PowerShares(1.0), base_station, None)
        # These links send 0 dBW, so this is the path loss less the gains of both antennas.
        loss_db = (links.loss_db(self._generator, draws) - links.before_loss_dbw)[0]
        limit_counts = {
            f"{limit}, from a user to its site": count
            for limit, count in geometry.model_limit_counts().items()
        }
        return loss_db + self._per_user(self._base_stations.feeder_loss_db), Counter(limit_counts)

    def _base_stations_as_victim(self) -> Victim:
        """Return a receiver with a column for each user, which has the beam aimed at that user."""
        antenna, sites = self._population.antenna, self._base_stations.sites
        sector_gain = self._users.sector_gain(antenna)
        transposed_shape = self._users_shape[::-1]

        def gain_dbi(bearing_deg: Array, elevation_deg: Array) -> Array:
            gain_by_beam_dbi = sector_gain(
                bearing_deg.reshape(transposed_shape).T, elevation_deg.reshape(transposed_shape).T
            )
            gain_by_user_dbi: Array = self._per_user(gain_by_beam_dbi)
            return gain_by_user_dbi

        return Victim(
            name="its own site",
            station=Station(antenna),
            receiver=Receiver(bandwidth_mhz=self._uplink.bandwidth_mhz),
            place=self._serving_place,
            ground_height_m=self._per_user(sites.ground_height_m),
            frequency_ghz=self._uplink.frequency_ghz,
            size_m=sites.size_m,
            steered_gain_dbi=gain_dbi,
        )

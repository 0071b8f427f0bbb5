"""Find the keys of a station file that can change the result of its study.

The search starts at the study, and follows what its victims and interferers need. A key counts as
used only if a function here names it. `idle_keys` warns of every other key, so a new key draws a
warning until the code that reads it is named here too.

A station's key has the path `stations.NAME.KEY`. All rows of a table share `tables.NAME.KEY`, so a
key of a table is in use if any row uses it.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from sidelobe.plugin import KeyPath
from sidelobe.stationfile import StationEntry
from sidelobe_plugins.studies.geodesy.positions import GROUND_PATH_CEILING_M, HIGHEST_GROUND_M
from sidelobe_plugins.studies.loading.criteria import LIMIT_KEYS, QUALIFYING_KEYS
from sidelobe_plugins.studies.loading.probes import angles_with_effect, idle_model_parameters
from sidelobe_plugins.studies.loading.transmitters import POWER_KEYS
from sidelobe_plugins.studies.scenario.emitters import Constellation, Emitters, Population
from sidelobe_plugins.studies.scenario.propagation import Propagation
from sidelobe_plugins.studies.scenario.stations import Site
from sidelobe_plugins.studies.scenario.study import Scenario

_STUDY_KEYS = "victims", "interferers", "sweep", "polarization_loss_db", "extra_loss_db"
_STATION_KEYS = "antenna", "frequency_ghz", "position", "orbit"
_GROUP_KEYS = (
    *("antenna", "frequency_ghz", "ring", "box", "count", "density_per_km2", "sectors"),
    *("height_m", "height_above_ground_m", "ground_height_m", "steering"),
    *("tle", "omm", "walker", "min_elevation_deg", "exclusion_angle_deg"),
)
_RECEIVER_KEYS = (
    *("bandwidth_mhz", "noise_temperature_k", "noise_figure_db", "feeder_loss_db", "wanted"),
    *(*LIMIT_KEYS, "criteria", "reference_bandwidth_khz"),
)
_USERS_KEYS = (
    *("per_sector", "min_distance_m", "max_distance_m", "max_azimuth_deg"),
    *("height_above_ground_m", "antenna", "frequency_ghz", "uplink_percent"),
)
_INTERFERER_KEYS = "extra_loss_db", "activity", "duty_cycle"
_POWER_CONTROL_KEYS = "p0_dbw", "resource_blocks", "alpha", "extra_loss_db"


class _Band(NamedTuple):
    """The edges of a band in MHz, and whether its station has a mask."""

    lowest_mhz: float
    highest_mhz: float
    has_mask: bool
    slope_mhz: float
    """How far beyond the band's edges the mask differs from its last level."""
    spurious_from_mhz: float | None = None
    """How far beyond the band's edges a transmitter's spurious level starts, if it has one."""
    has_own_antenna: bool = False
    """Whether a transmitter leaks through an `out_of_band_antenna`."""

    @classmethod
    def of(cls, frequency_ghz: float | None, radio: Any) -> "_Band":
        """Return the band of a transmitter, a receiver or a group of transmitters."""
        centre_mhz, half_mhz = (frequency_ghz or 0) * 1e3, radio.bandwidth_mhz / 2
        lowest_mhz, highest_mhz = round(centre_mhz - half_mhz, 9), round(centre_mhz + half_mhz, 9)
        if radio.mask is None:
            return cls(lowest_mhz, highest_mhz, False, 0.0)
        slope_ends_mhz = [
            next_offset_mhz
            for skirt in (radio.mask.below, radio.mask.above)
            for (_, level_db), (next_offset_mhz, _) in pairwise(skirt)
            if level_db != skirt[-1][1]
        ]
        slope_mhz = max(slope_ends_mhz, default=0.0)
        leakage = radio.mask.spurious_from_mhz, radio.mask.has_own_antenna
        return cls(lowest_mhz, highest_mhz, True, slope_mhz, *leakage)

    def widened(self, by_mhz: float) -> "_Band":
        """Return the band with each edge moved outward."""
        lowest_mhz, highest_mhz = self.lowest_mhz - by_mhz, self.highest_mhz + by_mhz
        return self._replace(lowest_mhz=round(lowest_mhz, 9), highest_mhz=round(highest_mhz, 9))

    def overlaps(self, other: "_Band") -> bool:
        return self.lowest_mhz < other.highest_mhz and other.lowest_mhz < self.highest_mhz

    def contains(self, other: "_Band") -> bool:
        return self.lowest_mhz <= other.lowest_mhz and other.highest_mhz <= self.highest_mhz

    def takes_leakage_of(self, sent: "_Band") -> bool:
        """Return whether a transmitter's ACLR or mask matters to a receiver with this band.

        Nothing counts where both masks are at their last levels; see `link_budget.channels`.
        """
        heard = self.widened(self.slope_mhz)
        takes_skirt = not sent.contains(heard)
        if sent.spurious_from_mhz is not None:
            takes_skirt &= heard.overlaps(sent.widened(sent.spurious_from_mhz))
        elif self.contains(sent) and not sent.has_own_antenna:
            return False
        return takes_skirt or (self.has_mask and sent.slope_mhz > 0)

    def takes_spurious_of(self, sent: "_Band") -> bool:
        """Return whether a receiver with this band reaches a transmitter's spurious domain."""
        if sent.spurious_from_mhz is None:
            return False
        return not sent.widened(sent.spurious_from_mhz).contains(self.widened(self.slope_mhz))


def owner_path(name: str, entry: StationEntry) -> KeyPath:
    """Return the path under which the keys of a station or of a table's row are counted."""
    table = entry.location.group
    return ("tables", table) if table else ("stations", name)


class KeysInUse:
    """The keys that one scenario's study reads.

    Attributes
    ----------
    paths : set of tuple
        The path of each such key. Everything below one of these paths is in use too.
    participants : set of str
        The stations whose antennas are at an end of some path.
    """

    def __init__(self, scenario: Scenario, entries: Mapping[str, StationEntry]) -> None:
        assert scenario.study is not None
        self._scenario, self._study, self._entries = scenario, scenario.study, entries
        self.paths: set[KeyPath] = set()
        self.participants: set[str] = set()
        self._victims = {name: scenario.sites[name] for name in self._study.victims}
        self._victim_bands = {
            _Band.of(site.frequency_ghz, site.receiver) for site in self._victims.values()
        }
        self._reference_bands = {
            _Band.of(site.frequency_ghz, site.receiver).widened(
                max(site.receiver.reference_bandwidth_khz / 1e3 - site.receiver.bandwidth_mhz, 0)
                / 2
            )
            for site in self._victims.values()
            if site.receiver and site.receiver.reference_bandwidth_khz
        }
        self._has_low_victim = any(map(_is_near_ground, self._victims.values()))
        self._transmit_bands: set[_Band] = set()
        self._models: dict[int, Propagation] = {}
        self._models_by_place: set[tuple[KeyPath, int]] = set()
        self._ground_models: dict[int, Propagation] = {}
        self._has_draws = self._needs_ground = False
        self._uses_default_models = self._uses_default_on_ground = False
        self._angles: dict[tuple[int, bool], tuple[str, ...]] = {}
        # No station interferes with itself, or with a victim that wants its signal.
        own_links = [
            {name, site.receiver and site.receiver.exempt_transmitter}
            for name, site in self._victims.items()
        ]
        self._unheard = set.intersection(*own_links)
        self._row_kinds: set[Hashable] = set()

        self._add_interferers()
        for site in self._victims.values():
            self._add_wanted(site)
        for name, site in self._victims.items():
            self._add_victim(name, site)
        self._add_study()

    def _use(self, section: KeyPath, keys: Iterable[str]) -> None:
        self.paths.update([(*section, key) for key in keys])

    def _add_interferers(self) -> None:
        scenario, study = self._scenario, self._study
        for name in [*study.stations, *scenario.population_members(), *study.constellations]:
            if name in scenario.sites:
                self._add_interfering_station(name)
        for section, groups, names in (
            ("populations", scenario.populations, study.populations),
            ("constellations", scenario.constellations, study.constellations),
        ):
            for name in scenario.document.get(section, {}).keys() & names:
                self._add_group((section, name), scenario.document[section][name], groups[name])
        for name in study.populations:
            population = scenario.populations[name]
            if population.stations and population.users:
                first = population.stations[0]
                entry = self._entries[first]
                self._add_users(owner_path(first, entry), entry.values, population)

    def _add_interfering_station(self, name: str) -> None:
        site, entry = self._scenario.sites[name], self._entries[name]
        is_heard = name not in self._unheard
        if not (is_heard or "users" in entry.values):
            return
        if is_heard and entry.location.group:
            kind = _kind_of_row(site, entry)
            if kind in self._row_kinds:
                self.participants.add(name)
                self._add_places(entry.values)
                return
            self._row_kinds.add(kind)
        path = self._add_station(name)
        if site.transmitter and is_heard:
            self._add_transmitter(
                path, entry.values, _Band.of(site.frequency_ghz, site.transmitter)
            )
            self._use((*path, "transmitter"), _INTERFERER_KEYS)
            self._has_draws |= site.transmitter.activity % 1 != 0
            self._add_paths_from(path, entry.values, site.propagation, _is_near_ground(site))

    def _add_wanted(self, victim: Site) -> None:
        name = victim.receiver.wanted if victim.receiver else None
        if name is None:
            return
        site, values = self._scenario.sites[name], self._entries[name].values
        path = self._add_station(name)
        band = _Band.of(site.frequency_ghz, site.transmitter)
        self._add_transmitter(path, values, band, is_wanted=True)
        self._add_paths_from(path, values, site.propagation, _is_near_ground(site))

    def _add_victim(self, name: str, site: Site) -> None:
        path, values = self._add_station(name), self._entries[name].values
        keys = list(_RECEIVER_KEYS)
        if values["receiver"].keys() & LIMIT_KEYS:
            keys += QUALIFYING_KEYS
        if site.random_pointing:
            self._has_draws = True
            self._use((*path, "pointing"), ["sky"])
        band = _Band.of(site.frequency_ghz, site.receiver)
        hears_spurious = band.slope_mhz and any(map(band.takes_spurious_of, self._transmit_bands))
        if hears_spurious or (band.has_mask and not all(map(band.contains, self._transmit_bands))):
            keys += ["acs_db", "selectivity_mask"]
        self._use((*path, "receiver"), keys)
        if name not in self._study.populations:
            self._use(path, ["users"])  # The module `study` warns of a victim's users.
        if site.propagation and not site.receiving_propagation and not self._sends(name):
            self._use(path, ["propagation"])  # The module `study` warns that it is left out.
        if self._uses_default_models:
            propagation = site.receiving_propagation
            if propagation:
                self._add_models(path, values, propagation)
            else:
                propagation = self._study.propagation
                self._add_models(("study",), self._scenario.document["study"], propagation)
            if self._uses_default_on_ground and _is_near_ground(site):
                self._ground_models[id(propagation)] = propagation

    def _sends(self, name: str) -> bool:
        """Return whether a victim is at the transmitting end of a path that has its own models."""
        path = owner_path(name, self._entries[name])
        return (path, id(self._victims[name].propagation)) in self._models_by_place

    def _add_station(self, name: str) -> KeyPath:
        """Add the antenna and the position of a station at the end of a path. Return its path."""
        site, entry = self._scenario.sites[name], self._entries[name]
        path = owner_path(name, entry)
        if name not in self.participants:
            self.participants.add(name)
            self._use(path, _STATION_KEYS)
            self._add_pointing(path, entry.values, site)
            self._add_places(entry.values)
        return path

    def _add_pointing(
        self, path: KeyPath, values: Mapping[str, Any], owner: Site | Emitters
    ) -> None:
        """Add the keys of `pointing` that can change the gain of these antennas."""
        pointing = values.get("pointing")
        if not pointing or (*path, "pointing") in self.paths:
            return
        if "users" in values and not ("receiver" in values or _uses_beams(values)):
            self._use((*path, "pointing"), ("azimuth_deg", "toward", "roll_deg"))
            return
        if "users" in values or "steering" in values:
            self._use(path, ["pointing"])
            return
        keys = {"roll_deg"}  # It also states the polarization.
        is_level = pointing.keys() <= {"azimuth_deg"} and isinstance(owner, Site | Population)
        is_level = is_level and "orbit" not in values
        for antenna in filter(None, (owner.antenna, owner.out_of_band_antenna)):
            if (id(antenna), is_level) not in self._angles:
                self._angles[id(antenna), is_level] = angles_with_effect(antenna, is_level)
            angles = self._angles[id(antenna), is_level]
            keys.update(angles)
            if "elevation_deg" in angles:
                keys.update(("downtilt_deg", "toward"))
        # A target also decides when a satellite transmits, and when a tracking station works.
        if isinstance(owner, Constellation) or "orbit" in values or getattr(owner, "follows", None):
            keys.add("toward")
        if path[0] != "tables":
            self._use((*path, "pointing"), keys)
        elif not keys.isdisjoint(pointing):
            self._use(path, ["pointing"])  # One row decides, so the other antennas need no test.

    def _add_places(self, values: Mapping[str, Any]) -> None:
        """Add the stations that an entry is placed from or aimed at, and note a need of terrain."""
        toward = values.get("pointing", {}).get("toward")
        position = values.get("position", {})
        area = values.get("ring") or values.get("hex") or {}
        if self._needs_ground and not (toward or area or "from" in position):
            return
        for section in (values, position, toward):
            if isinstance(section, dict) and "ground_height_m" not in section:
                height_m = section.get("height_m", HIGHEST_GROUND_M)
                is_low = isinstance(height_m, dict) or height_m < HIGHEST_GROUND_M
                self._needs_ground |= is_low or "height_above_ground_m" in section
        for name in (toward, position.get("from"), area.get("center")):
            if not isinstance(name, str) or name not in self._entries:
                continue
            entry = self._entries[name]
            path = owner_path(name, entry)
            is_new = (*path, "position") not in self.paths
            self._use(path, ("position", "orbit", "antenna"))  # No station can lack an antenna.
            if is_new:
                self._add_places({"position": entry.values.get("position", {})})

    def _add_transmitter(
        self, path: KeyPath, values: Mapping[str, Any], band: _Band, *, is_wanted: bool = False
    ) -> None:
        """Add the keys that set the power of any transmitter, wanted or not."""
        keys = ["bandwidth_mhz", *POWER_KEYS]
        if "power_dbw" in map(POWER_KEYS.get, values["transmitter"]) or "power_control" in values:
            keys.append("feeder_loss_db")
        has_skirts = band.has_mask and band.spurious_from_mhz != 0
        takes_leakage = any(victim.takes_leakage_of(band) for victim in self._victim_bands)
        if band.spurious_from_mhz is None:  # A reference bandwidth may lie beside the carrier.
            takes_leakage |= not all(map(band.contains, self._reference_bands))
        if has_skirts and takes_leakage:
            keys += ["aclr_db", "emission_mask", "out_of_band_antenna"]
        if any(victim.takes_spurious_of(band) for victim in self._victim_bands):
            if not is_wanted:
                keys += ["spurious_dbw_per_mhz", "out_of_band_antenna", "feeder_loss_db"]
            elif has_skirts:
                keys.append("spurious_dbw_per_mhz")  # It is no part of C, but it ends the skirts.
        self._transmit_bands.add(band)
        self._use((*path, "transmitter"), keys)

    def _add_group(self, path: KeyPath, values: Mapping[str, Any], group: Emitters) -> None:
        """Add an entry of `populations` or `constellations`."""
        self._use(path, _GROUP_KEYS)
        if "hex" in values:
            self._use((*path, "hex"), ["center", "site_distance_m", "rings"])
            if values["hex"]["rings"]:
                self._use((*path, "hex"), ["bearing_deg"])
        self._add_pointing(path, values, group)
        self._add_places(values)
        if group.emission:
            self._add_emitters(path, values, group)
        if isinstance(group, Population):
            drawn = [group.height_m, *group.pointing.values(), *group.steering.values()]
            self._has_draws |= group.fixed_sites is None or any(item.is_random for item in drawn)
            self._add_users(path, values, group)

    def _add_emitters(self, path: KeyPath, values: Mapping[str, Any], emitters: Emitters) -> None:
        self._add_transmitter(path, values, _Band.of(emitters.frequency_ghz, emitters))
        self._use((*path, "transmitter"), _INTERFERER_KEYS)
        self._has_draws |= any(value.is_random for value in emitters.emission.values())
        activity = emitters.emission.get("activity")
        self._has_draws |= activity is not None and activity.entry not in (0, 1)
        is_near_ground = not isinstance(emitters, Constellation)
        self._add_paths_from(path, values, emitters.propagation, is_near_ground)

    def _add_users(self, owner: KeyPath, values: Mapping[str, Any], population: Population) -> None:
        if population.users is None:
            return
        path, section, uplink = (*owner, "users"), values["users"], population.uplink
        self._has_draws = True
        self._needs_ground |= population.has_users_on_terrain
        self._use(path, _USERS_KEYS)
        # The module `users` warns of a downlink whose antenna cannot aim a beam.
        if uplink is None or (_uses_beams(values) and population.antenna.steering):
            self._use(path, ["max_depression_deg"])
        if uplink is None:
            return
        if uplink.propagation and "propagation" not in section:
            self._add_models(owner, values, uplink.propagation)
        self._add_emitters(path, section, uplink)
        if uplink.power_control and not self._is_only_spurious(uplink):
            path = (*path, "power_control")
            self._use(path, _POWER_CONTROL_KEYS)
            self._add_models(path, section["power_control"], uplink.power_control.propagation)

    def _is_only_spurious(self, emitters: Emitters) -> bool:
        """Return whether the victims receive only a spurious level, which no power changes."""
        band = _Band.of(emitters.frequency_ghz, emitters)
        if band.spurious_from_mhz is None:
            return False
        with_skirts = band.widened(band.spurious_from_mhz)
        return not any(each.has_mask or each.overlaps(with_skirts) for each in self._victim_bands)

    def _add_paths_from(
        self, path: KeyPath, values: Mapping[str, Any], own: Propagation | None, is_low: bool
    ) -> None:
        """Add a transmitter's own models, or note that it takes the victims' or the study's."""
        if own is None:
            self._uses_default_models = True
            self._uses_default_on_ground |= is_low
            return
        self._add_models(path, values, own)
        if is_low and self._has_low_victim:
            self._ground_models[id(own)] = own

    def _add_models(
        self, owner: KeyPath, values: Mapping[str, Any], propagation: Propagation
    ) -> None:
        """Add the `propagation` of a section, without the parameters that change no loss."""
        if (owner, id(propagation)) in self._models_by_place:
            return
        self._models_by_place.add((owner, id(propagation)))
        self._models[id(propagation)] = propagation
        path, entry = (*owner, "propagation"), values.get("propagation")
        if entry is None:
            return
        lowest_mhz = min(band.highest_mhz for band in self._victim_bands)
        highest_mhz = max(band.highest_mhz for band in self._victim_bands)
        for item_path, item in _model_entries(path, entry):
            # The models are not in the order of the file, and one may be listed twice.
            idle = [
                idle_model_parameters(model, (lowest_mhz / 1e3, highest_mhz / 1e3))
                for model in propagation.models
                if model.name == item["model"]
            ]
            self._use(item_path, item.keys() - frozenset.intersection(*idle))

    def _add_study(self) -> None:
        study, propagations = self._study, self._models.values()
        keys = list(_STUDY_KEYS)
        if self._has_draws or any(propagation.random for propagation in propagations):
            keys += ["seed", "trials", "time"]
        sites = [self._scenario.sites[name] for name in self.participants]
        if study.constellations or any(site.orbital_mount or site.follows for site in sites):
            keys.append("time")
        if not all(propagation.includes("trans-horizon") for propagation in propagations):
            keys.append("earth_blockage")
        on_ground = self._ground_models.values()
        has_horizon = not all(propagation.includes("trans-horizon") for propagation in on_ground)
        receivers = [site.receiver for site in self._victims.values() if site.receiver]
        in_free_space = any(
            quantity.measure.in_free_space for each in receivers for quantity in each.quantities
        )
        if (study.earth_blockage and has_horizon) or (in_free_space and on_ground):
            keys.append("earth_radius_factor")
        self._use(("study",), keys)
        self._add_terrain()

    def _add_terrain(self) -> None:
        """Add the terrain's keys if a model reads profiles, or a station stands on the ground."""
        if any(map(_may_read_terrain, self._models.values())):
            self.paths.add(("terrain",))
        elif self._needs_ground:
            self._use(("terrain",), self._scenario.document.get("terrain", {}).keys() - {"step_m"})


def _kind_of_row(site: Site, entry: StationEntry) -> Hashable:
    """Return all that decides which keys an interfering row uses, apart from its places.

    Most rows of a register are of a few kinds, and one row of each kind is examined. So whatever
    `KeysInUse._add_interfering_station` reads from a station must be listed here.
    """
    values, radio = entry.values, site.transmitter
    return (
        entry.location.group,
        tuple(values),
        tuple(values.get("pointing", ())),
        tuple(values.get("transmitter", ())),
        id(site.station.antenna),
        id(site.propagation),
        site.frequency_ghz,
        site.follows,
        _is_near_ground(site),
        radio and (radio.bandwidth_mhz, radio.activity, radio.mask, id(radio.out_of_band_antenna)),
    )


def _uses_beams(values: Mapping[str, Any]) -> bool:
    """Return whether the gain of a site with users counts. Otherwise only its bearing does."""
    return "transmitter" in values or "power_control" in values["users"]


def _model_entries(path: KeyPath, entry: Any) -> Iterator[tuple[KeyPath, Mapping[str, Any]]]:
    """Yield the path and the entry of each model of a `propagation` key."""
    if isinstance(entry, list):
        yield from (((*path, index), item) for index, item in enumerate(entry))
    else:
        yield path, entry


def _is_near_ground(site: Site) -> bool:
    return site.location is not None and site.location.position.height_m <= GROUND_PATH_CEILING_M


def _may_read_terrain(propagation: Propagation) -> bool:
    """Return whether a model uses the terrain. A third party's may do so without declaring it."""
    packages = {type(model).__module__.partition(".")[0] for model in propagation.models}
    return propagation.uses_ground or packages != {"sidelobe_plugins"}

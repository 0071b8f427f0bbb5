"""Make small random studies that mix every feature. A seed always gives the same study.

A study is the content of a station file, except that each table holds its rows under `ROWS`.
`study_files.write_study` turns those into a file. Keys are drawn independently where the schema
allows it, so many studies have keys that are idle or that meet in unusual ways.
"""

import math
import random

ROWS = "x-rows"

ANTENNAS = {
    "isotropic": {"pattern": "isotropic"},
    "dish": {"pattern": "f699", "max_gain_dbi": 32},
    "large dish": {"pattern": "f1245", "max_gain_dbi": 46},
    "panel": {
        "pattern": "f1336-sector-below-6ghz",
        "max_gain_dbi": 16,
        "azimuth_beamwidth_deg": 65,
    },
    "array": {"pattern": "m2101", "rows": 2, "columns": 4},
    "beam": {"pattern": "s672", "max_gain_dbi": 24, "beamwidth_deg": 10},
}
ON_THE_GROUND = "isotropic", "dish", "large dish", "panel", "array"
IN_ORBIT = "isotropic", "beam"

# The keys of a transmitter that state its power, and the keys of a criterion that state its limit.
POWER_KEYS = "power_dbw", "eirp_dbw", "power_dbw_per_mhz", "eirp_dbw_per_mhz", "field_strength"
LIMIT_KEYS = (
    *("max_i_over_n_db", "max_epfd_dbw_m2", "max_interference_dbw", "max_pfd_dbw_m2"),
    *("min_c_over_i_db", "min_c_over_n_plus_i_db", "max_fdp_percent", "standard"),
)
NOISE_KEYS = {"noise_temperature_k", "noise_figure_db"}
_STEPS = 60


class StudyGenerator(random.Random):
    """Draws one study, and then any further interferers that fit into it."""

    def __init__(self, seed):
        super().__init__(seed)
        self.is_fixed = self.chance(0.35)
        self.has_time = self.chance(0.4)
        self.has_terrain = self.chance(0.3)
        self.has_orbiting_victim = self.has_time and self.chance(0.3)
        self.step_s = self.choice([5, 60, 900, 1500, 1500])
        self.frequency_ghz = self.choice([2.4, 3.5, 3.5, 5.8, 12])
        self.reach_km = self.choice([0.02, 2, 10, 10, 25, *([] if self.has_terrain else [120])])
        self.centre = self.choice([(50.5, 6.5), (-33.0, 179.98), (0.01, -60.0), (78.0, 15.0)])
        if self.has_terrain:
            self.centre = 50.5, 6.5
        self.anchors = []
        """The stations with coordinates, which others may be placed from or aimed at."""

    def chance(self, probability):
        return self.random() < probability

    def number(self, low, high):
        return round(self.uniform(low, high), 3)

    def some(self, probability, **values):
        """Return each of the keys with this probability."""
        return {key: value for key, value in values.items() if self.chance(probability)}

    def one(self, **values):
        key = self.choice(list(values))
        return {key: values[key]}

    def drawn(self, low, high):
        """Return a number, or a distribution of numbers, in a range."""
        first, second = sorted([self.number(low, high), self.number(low, high)])
        if self.is_fixed or self.chance(0.55):
            return self.number(low, high)
        normal = {"mean": first, "std": round((high - low) / 6, 3), "min": low, "max": high}
        weights = self.some(0.5, weights=[1, self.randint(2, 9)])
        return self.choice(
            [
                {"uniform": [first, second]},
                {"normal": normal},
                {"choice": [first, second]} | weights,
            ]
        )

    # Places

    def coordinates(self):
        distance_deg = self.reach_km * self.uniform(0.1, 1) / 111
        bearing = self.uniform(0, 2 * math.pi)
        latitude_deg, longitude_deg = self.centre
        longitude_deg += distance_deg * math.sin(bearing) / math.cos(math.radians(latitude_deg))
        return {
            "latitude_deg": round(latitude_deg + distance_deg * math.cos(bearing), 7),
            "longitude_deg": round((longitude_deg + 180) % 360 - 180, 7),
        }

    def height(self, draw=None):
        draw = draw or self.number
        if self.chance(0.15):
            return {"height_m": draw(520, 900) if self.has_terrain else draw(10, 140)}
        ground_m = self.number(500, 600) if self.has_terrain else self.number(0, 600)
        return {"height_above_ground_m": draw(3, 45)} | self.some(0.15, ground_height_m=ground_m)

    def position(self):
        if self.anchors and self.chance(0.2):
            place = {"from": self.choice(self.anchors), "bearing_deg": self.number(0, 360)}
            place["distance_km"] = round(self.reach_km * self.uniform(0.05, 0.3), 5)
            return place | self.height()
        return self.coordinates() | self.height()

    def target(self):
        if self.anchors and self.chance(0.65):
            return self.choice(self.anchors)
        return self.coordinates() | self.height()

    def pointing(self, draw=None):
        is_station, draw = draw is None, draw or self.number
        roll = self.some(0.15, roll_deg=draw(-40, 40))
        if self.chance(0.4):
            return {"toward": self.target()} | roll
        tilt = self.one(downtilt_deg=draw(0, 10), elevation_deg=draw(-3, 30))
        if is_station and self.chance(0.1):
            return {"toward": self.coordinates()} | tilt
        return {"azimuth_deg": draw(0, 360)} | (tilt if self.chance(0.7) else {}) | roll

    def random_pointing(self):
        """Return a pointing that is not known. A high least elevation keeps a sky study small."""
        roll = self.some(0.15, roll_deg=self.drawn(-40, 40))
        if self.chance(0.5):
            return {"sky": {"min_elevation_deg": self.choice([62, 75, 80, 84])}} | roll
        tilt = self.one(downtilt_deg=self.drawn(0, 10), elevation_deg=self.drawn(-3, 30))
        azimuth_deg = self.choice([{"uniform": [0, 360]}, self.drawn(0, 360)])
        return {"azimuth_deg": azimuth_deg} | (tilt if self.chance(0.7) else {}) | roll

    # Propagation

    def percent(self, *fixed):
        return self.choice(fixed) if self.is_fixed or self.chance(0.4) else "random"

    def p452(self):
        model = {"model": "p452", "time_percent": self.percent(0.1, 1, 10, 20, 50)}
        refractivity = {"delta_n": self.number(35, 60), "n0": self.number(310, 340)}
        model |= {"refractivity_maps": "maps"} if self.chance(0.15) else refractivity
        stretch = [{"zone": "sea", "from_km": self.reach_km / 20, "to_km": self.reach_km}]
        return model | self.some(
            0.1,
            polarization="horizontal",
            pressure_hpa=990,
            temperature_c=25,
            zones=self.choice(["sea", "coastal", "from-terrain", stretch]),
            transmitter_coast_km=2,
            receiver_coast_km=1,
            ground_cover_m=10,
        )

    def additional_loss(self, name):
        if name == "p676":
            return {"model": name} | self.some(
                0.2,
                surface_height_m=50,
                pressure_hpa=990,
                temperature_c=25,
                water_vapour_g_m3=3,
                method="equivalent-height",
            )
        model = {"model": name, "end": self.choice(["transmitter", "receiver", "both"])}
        model |= self.some(0.85, location_percent=self.percent(1, 5, 50, 70))
        if name == "p2109":
            return model | {"building": self.choice(["traditional", "thermally-efficient"])}
        if self.chance(0.15):
            model.pop("location_percent", None)
            model |= {"method": "height-gain", "clutter": self.choice(["urban", "suburban"])}
            model |= self.some(0.3, street_width_m=20)
        elif self.chance(0.3):
            model |= {"edition": 2, "median_clutter_height_m": self.choice([5, 15, 30])}
        return model | self.some(0.1, clutter_height_m=50)

    def propagation(self, *, on_ground=True):
        uses_p452 = on_ground and not self.has_orbiting_victim and self.chance(0.45)
        models = [self.p452() if uses_p452 else {"model": "free-space"}]
        for name, probability in ("p2108", 0.25), ("p2109", 0.12), ("p676", 0.1 * (not uses_p452)):
            if self.chance(probability):
                models.append(self.additional_loss(name))
        return models if len(models) > 1 else models[0]

    # Radios

    def antenna(self, kinds):
        kinds = [kind for kind in kinds if kind != "panel" or self.frequency_ghz < 6]
        return dict(ANTENNAS[self.choice(kinds)])

    def frequency(self):
        offset_mhz = self.choice([0] * 9 + [4, -12, 20, 20, -45, 300])
        return round(self.frequency_ghz + offset_mhz / 1e3, 6)

    def spectrum(self, ratio_key, mask_key):
        width_mhz = self.choice([0.2, 5, 20, 20, 20, 40])
        section = {"bandwidth_mhz": width_mhz}
        if self.chance(0.4):
            mask = [[width_mhz / 2, 0], [width_mhz, -self.number(20, 35)], [3 * width_mhz, -55]]
            ratios_db = self.choice([self.number(20, 50), [self.number(20, 40), 50]])
            section |= self.one(**{ratio_key: ratios_db, mask_key: mask})
        return section

    def power(self, draw):
        if self.chance(0.6):
            return self.one(power_dbw=draw(-30, 10), eirp_dbw=draw(-10, 35))
        field = {"dbuv_m": draw(70, 110), "distance_m": self.choice([3, 30])}
        return self.one(
            power_dbw_per_mhz=draw(-40, 0),
            eirp_dbw_per_mhz=draw(-20, 25),
            field_strength=field | {"bandwidth_khz": self.choice([120, 1000])},
        )

    def transmitter(self, draw=None):
        draw = draw or self.number
        section = self.power(draw) | self.spectrum("aclr_db", "emission_mask")
        section |= self.some(0.25, spurious_dbw_per_mhz=draw(-70, -20), duty_cycle=draw(0.01, 0.9))
        leaks = section.keys() & {"aclr_db", "emission_mask", "spurious_dbw_per_mhz"}
        if leaks and self.chance(0.3):
            section["out_of_band_antenna"] = self.antenna(["isotropic", "dish"])
        if not self.is_fixed:
            section |= self.some(0.3, activity=draw(0.05, 0.95))
        return section | self.some(0.2, feeder_loss_db=draw(0.5, 4), extra_loss_db=draw(1, 12))

    def pfd_mask(self):
        low_db = self.number(-160, -120)
        return [[0, low_db], [5, low_db], [25, low_db + self.choice([10, 10, -6])]]

    def limit(self, receiver):
        """Return a limit of any kind for which the receiver has the keys."""
        limits = [{"max_interference_dbw": self.number(-150, -110)}]
        has_noise = receiver.keys() & NOISE_KEYS
        if has_noise:
            limits += [{"max_i_over_n_db": self.number(-20, 20)}] * 2
            limits += [{"max_fdp_percent": self.number(1, 50)}, {"standard": "ra769"}]
        if "reference_bandwidth_khz" in receiver:
            limits += [{"max_epfd_dbw_m2": self.number(-170, -110)}] * 2
            limits += [{"max_pfd_dbw_m2": self.number(-170, -110)}] * 2
            limits += [{"max_pfd_dbw_m2": self.pfd_mask()}] * 2
        if "wanted" in receiver:
            limits += [{"min_c_over_i_db": self.number(-10, 30)}] * 3
            if has_noise:
                limits += [{"min_c_over_n_plus_i_db": self.number(-10, 30)}] * 3
        return dict(self.choice(limits))

    def criterion(self, receiver):
        section = self.limit(receiver)
        is_run_short = self.has_time and _STEPS * self.step_s < 2000  # the window of RA.769
        if self.chance(0.5 if self.has_time else 0.1) or ("standard" in section and is_run_short):
            section["averaging_s"] = self.step_s * self.choice([0.5, 2, 3, 4.5, 25])
        percent = self.choice([0.1, 1, 10, 20, 20, 50])
        return section | self.some(0.7, max_exceedance_percent=percent)

    def receiver(self):
        """Return a receiver with no limit. `add_criteria` adds those once its links are known."""
        section = self.spectrum("acs_db", "selectivity_mask")
        if self.chance(0.85):
            section |= self.one(noise_temperature_k=self.number(80, 600), noise_figure_db=4)
        section |= self.some(0.4, reference_bandwidth_khz=self.choice([4, 40, 1000]))
        return section | self.some(0.2, feeder_loss_db=1.5)

    def add_criteria(self, receiver):
        if self.chance(0.65):
            receiver |= self.criterion(receiver)
            if self.chance(0.8):
                return
        receiver["criteria"] = [self.criterion(receiver) for _ in range(self.randint(1, 2))]

    def users(self):
        reach_m = min(400, 300 * self.reach_km)
        section = {"max_distance_m": reach_m} | self.some(
            0.3,
            per_sector=2,
            min_distance_m=reach_m / 10,
            max_azimuth_deg=40,
            height_above_ground_m=self.drawn(1, 6),
            max_depression_deg=self.number(2, 20),
        )
        if self.chance(0.5):
            return section
        control = {"p0_dbw": self.number(-130, -110), "resource_blocks": 10, "alpha": 0.8}
        control |= self.some(0.3, propagation=self.propagation(), extra_loss_db=self.drawn(0, 25))
        section["transmitter"] = self.transmitter(self.drawn)
        section |= self.some(0.45, power_control=control, uplink_percent=self.number(15, 60))
        return section | self.some(
            0.2,
            antenna=self.antenna(["isotropic", "dish"]),
            frequency_ghz=self.frequency(),
            propagation=self.propagation(),
        )

    # Stations and groups

    def station(self, **radios):
        entry = {"position": self.position(), "antenna": self.antenna(ON_THE_GROUND)}
        entry |= {"frequency_ghz": self.frequency()} | self.some(0.8, pointing=self.pointing())
        return entry | self.some(0.2, propagation=self.propagation()) | radios

    def interfering_station(self):
        entry = self.station(transmitter=self.transmitter())
        if not self.is_fixed and self.chance(0.12):
            entry |= {"antenna": self.antenna(["array"] * 4 + ["dish"]), "users": self.users()}
        elif not self.has_time and self.chance(0.04):
            model = {key: value for key, value in self.p452().items() if key != "zones"}
            entry["propagation"] = model | {"profile": "profile.csv"}
        return entry

    def circular_orbit(self):
        orbit = {"altitude_km": self.choice([1400, 8000, 20_000, 20_000])}
        orbit["inclination_deg"] = self.number(30, 98)
        return orbit | self.some(0.8, node_deg=self.number(0, 360), phase_deg=self.number(0, 360))

    def in_orbit(self):
        """Return the keys that a satellite and a constellation have in common."""
        angles = {"azimuth_deg": self.number(0, 360), "elevation_deg": self.number(-90, -70)}
        pointing = self.choice([angles, {"toward": self.target()}])
        entry = {"antenna": self.antenna(IN_ORBIT), "frequency_ghz": self.frequency()}
        entry["propagation"] = self.propagation(on_ground=False)
        return entry | self.some(0.6, pointing=pointing)

    def element_sets(self):
        return self.one(tle="fleet.tle", omm=self.choice(["fleet-omm.csv", "fleet-omm.json"]))

    def satellite(self, **radios):
        orbit = self.circular_orbit()
        if self.chance(0.25):
            orbit = self.element_sets() | {"satellite": str(self.randint(1, 4))}
        return {"orbit": orbit} | self.in_orbit() | radios

    def constellation(self):
        planes = self.randint(1, 3)
        walker = {"satellites": 3 * planes, "planes": planes, "phasing": self.randrange(planes)}
        walker |= self.circular_orbit() | self.some(0.2, node_spread_deg=180)
        entry = self.element_sets() if self.chance(0.3) else {"walker": walker}
        entry |= self.in_orbit() | {"transmitter": self.transmitter(self.drawn)}
        if "toward" in entry.get("pointing", ()) or not self.has_orbiting_victim:
            entry |= self.some(0.3, min_elevation_deg=15, exclusion_angle_deg=12)
        return entry

    def area(self):
        centre = self.choice(self.anchors) if self.chance(0.4) else self.coordinates()
        kind = "hex" if self.is_fixed else self.choice(["ring", "box", "hex"])
        if kind == "hex":
            # A site of the grid would be on top of a station at its centre.
            centre = centre if self.chance(0.3) else self.coordinates()
            grid = {"center": centre, "site_distance_m": 100 * self.reach_km}
            grid |= {"rings": self.choice([0, 1])} | self.some(0.5, bearing_deg=self.number(0, 60))
            return {"hex": grid}
        outer_km = 0.3 * self.reach_km
        if kind == "ring":
            ring = {"center": centre, "outer_radius_km": outer_km}
            ring |= self.some(0.7, inner_radius_km=outer_km / 3)
            return {"ring": ring} | self.one(count=3, density_per_km2=1 / outer_km**2)
        south_deg, west_deg = self.coordinates().values()
        box = {"south_deg": south_deg, "north_deg": south_deg + outer_km / 111}
        box |= {"west_deg": west_deg, "east_deg": west_deg + outer_km / 111}
        return {"box": box, "count": self.randint(1, 4)}

    def population(self):
        entry = self.area() | self.height(self.drawn) | {"frequency_ghz": self.frequency()}
        entry |= {"antenna": self.antenna(ON_THE_GROUND), "pointing": self.pointing(self.drawn)}
        entry |= {"transmitter": self.transmitter(self.drawn)}
        if not self.is_fixed and self.chance(0.2):
            del entry["pointing"]
        if not self.is_fixed and self.chance(0.3):
            entry |= {"antenna": self.antenna(["array"]), "users": self.users()}
            if "transmitter" in entry["users"] and self.chance(0.2):
                del entry["transmitter"]
        elif entry["antenna"] == ANTENNAS["array"]:
            entry["steering"] = {"steer_azimuth_deg": self.drawn(-50, 50)}
        return entry | self.some(0.25, sectors=3, propagation=self.propagation())

    def row(self, name):
        return {
            "Kind": "FX",
            "Call": name,
            **dict(zip(("Lat", "Lon"), self.coordinates().values(), strict=True)),
            "Mast": self.number(5, 45),
            "Bearing": self.number(0, 360),
            "Power": self.number(0, 40),
            "Unit": "dBm",
            "Zero": 0,
        }

    def table(self, name):
        rows = [self.row(f"{name} {number}") for number in range(self.randint(2, 4))]
        power = self.choice(
            [{"unit": "dBm"}, {"unit_column": "Unit"}, {"scale": 0.5, "offset": -9}]
        )
        columns = {
            "name": "Call",
            "position.latitude_deg": "Lat",
            "position.longitude_deg": "Lon",
            "position.height_above_ground_m": "Mast",
            "pointing.azimuth_deg": "Bearing",
            "transmitter.power_dbw": {"column": "Power"} | power,
        }
        if self.chance(0.25):
            del columns["transmitter.power_dbw"]
            key = self.choice(["power_dbw_per_mhz", "eirp_dbw_per_mhz"])
            columns[f"transmitter.{key}"] = {"column": "Power", "unit": "dBm/MHz"}
        if self.centre[0] == 50.5 and self.chance(0.3):
            columns["position.latitude_deg"] = {"dms": ["Degrees", "Minutes"]}
            for row in rows:
                degrees, fraction = divmod(row["Lat"], 1)
                row |= {"Degrees": int(degrees), "Minutes": round(60 * fraction, 6)}
        sending = self.transmitter()
        sending = {key: sending[key] for key in sending if key not in POWER_KEYS}
        defaults = {"antenna": self.antenna(ON_THE_GROUND), "frequency_ghz": self.frequency()}
        table = {"columns": columns, "defaults": defaults | {"transmitter": sending}, ROWS: rows}
        if self.anchors and self.chance(0.2):
            del columns["pointing.azimuth_deg"]
            table["defaults"]["pointing"] = {"toward": self.choice(self.anchors)}
        if self.chance(0.3):
            defaults = table["defaults"]
            defaults["position"], rows[0]["Mast"] = {"height_above_ground_m": 18}, ""
        if self.chance(0.4):
            table["keep"] = {"Kind": self.choice(["FX", ["FX", "FB"]])}
            rows.insert(self.randint(0, len(rows)), rows[-1] | {"Kind": "RA", "Call": "radar"})
        if self.chance(0.35):
            table["bad_rows"] = "skip"
            if self.chance(0.2):
                rows.append(rows[0] | {"Kind": "FX", "Call": "bad", "Lon": "unknown"})
        if not self.is_fixed and self.chance(0.15):
            table["users"], table["defaults"]["antenna"] = self.users(), self.antenna(["array"])
        self.choice([table, table["defaults"]]).update(
            self.some(0.3, propagation=self.propagation())
        )
        return table | self.table_format(name)

    def table_format(self, name):
        if self.chance(0.06):
            return {"path": f"{name}.xlsx"} | self.some(0.5, sheet=self.choice([1, "Sheet"]))
        return {"path": f"{name}.csv"} | self.some(
            0.12,
            header=False,
            encoding="cp1251",
            decimal_mark=self.choice(["point", "comma"]),
            folder=".",
        )

    def interferer(self, name):
        """Return the section and the entry of an interferer of any kind that suits this study."""
        kinds = ["station"] * 3 + ["table", "population", "population"]
        kind = self.choice(
            kinds + ["constellation"] * 4 * self.has_time + ["orbit"] * self.has_time
        )
        if kind == "station":
            return "stations", self.interfering_station()
        if kind == "orbit":
            return "stations", self.satellite(transmitter=self.transmitter())
        return f"{kind}s", self.table(name) if kind == "table" else getattr(self, kind)()

    # The study

    def add_station(self, study, name, entry):
        study["stations"][name] = entry
        if "latitude_deg" in entry.get("position", ()):
            self.anchors.append(name)

    def add_victims(self, study):
        self.add_station(study, "victim", self.station(receiver=self.receiver()))
        if self.chance(0.3):
            radios = {"receiver": self.receiver()} | self.some(0.3, transmitter=self.transmitter())
            self.add_station(study, "second", self.station(**radios))
        if self.has_orbiting_victim:
            study["stations"]["sensor"] = self.satellite(receiver=self.receiver())

    def add_links(self, study):
        """Let stations follow a satellite, want a transmitter, or point at a later station."""
        stations = study["stations"]
        satellites = [name for name, entry in stations.items() if "orbit" in entry]
        if self.has_time and not satellites and self.chance(0.2):
            stations["relay"], satellites = self.satellite(), ["relay"]
        steady = []
        for name, entry in stations.items():
            others = [other for other in self.anchors if other != name]
            if "orbit" in entry:
                continue
            if satellites and "users" not in entry and self.chance(0.25):
                entry["pointing"] = {"toward": self.choice(satellites)}
                continue
            if others and self.chance(0.2):
                entry["pointing"] = {"toward": self.choice(others)}
            steady.append(name)
        for name in steady:
            senders = [each for each in steady if each != name and "transmitter" in stations[each]]
            if "receiver" in stations[name] and senders and self.chance(0.35):
                stations[name]["receiver"]["wanted"] = self.choice(senders)

    def complete_victims(self, study):
        """Give each receiver its limits, and give some of them a pointing that is not known."""
        for entry in study["stations"].values():
            if "receiver" not in entry:
                continue
            self.add_criteria(entry["receiver"])
            is_steady = entry.keys() & {"orbit", "transmitter"} or "wanted" in entry["receiver"]
            if not (self.is_fixed or is_steady) and self.chance(0.3):
                entry["pointing"] = self.random_pointing()

    def settings(self, study, interferers):
        settings = self.some(0.7, propagation=self.propagation()) | self.some(
            0.15,
            seed=self.randrange(1000),
            earth_blockage=False,
            earth_radius_factor=self.number(0.7, 3),
            polarization_loss_db=3,
            extra_loss_db=self.number(1, 10),
            victims=["victim"],
            interferers=self.sample(interferers, self.randint(1, len(interferers))),
        )
        if self.has_time:
            time = {"start": "2030-01-01T00:00:00Z", "step_s": self.step_s}
            settings["time"] = time | {"duration_s": _STEPS * self.step_s}
        elif not self.is_fixed or self.chance(0.1):
            settings["trials"] = self.choice([40, 60, 100])
        if self.chance(0.08):
            sweep = {"field": "stations.victim.receiver.bandwidth_mhz", "values": [10, 30]}
            other = {"field": ["study.extra_loss_db"], "values": [2]}
            settings["sweep"] = self.choice([sweep, [sweep, other]])
        return settings

    def study(self):
        """Return a whole study."""
        study = {"stations": {}}
        self.add_victims(study)
        interferers = [f"source {number}" for number in range(self.choice([1, 1, 2, 2, 3]))]
        for name in interferers:
            section, entry = self.interferer(name)
            study.setdefault(section, {})[name] = entry
            if section == "stations":
                self.add_station(study, name, entry)
        self.add_links(study)
        self.complete_victims(study)
        if self.has_terrain:
            terrain = {"path": self.choice(["hills", "hills", "coast"]), "step_m": 1000}
            study["terrain"] = terrain | self.some(0.3, missing="sea")
            if self.chance(0.8 if terrain["path"] == "coast" else 0.1):
                study["terrain"]["below_sea_level"] = self.choice(["land", "sea"])
        if self.chance(0.15):
            study["antennas"] = {"shared": study["stations"]["victim"]["antenna"]}
            study["stations"]["victim"]["antenna"] = "shared"
        return study | {"study": self.settings(study, interferers)}

"""What networks and constellations assume, as sentences for the report."""

from collections.abc import Iterator

from sidelobe_plugins.studies.geodesy.grids import Hex
from sidelobe_plugins.studies.orbits.elements import ElementSets
from sidelobe_plugins.studies.scenario.constellation import Constellation, OrbitalMount
from sidelobe_plugins.studies.scenario.population import Population, Uplink
from sidelobe_plugins.studies.simulation.cases import Case


def scene_assumptions(case: Case) -> Iterator[str]:
    """Nothing for a study of stations and plain populations."""
    plan = case.plan
    for name, population in plan.populations.items():
        yield from (f"{name}: {sentence}" for sentence in _network(case, population))
    for name, fleet in plan.constellations.items():
        yield f"{name}: {_ride(fleet.orbital_mount)} {_silence(fleet)}"
    for index, victim in enumerate(plan.victims):
        if victim.orbit:
            yield f"{victim.name}: {_ride(victim.orbit[0])} The antenna does not scan."
        if victim.followed:
            yield (
                f"{victim.name}: It follows its satellite down to the horizon, and its statistics "
                f"and percentages are of the {case.levels(index).size} steps in which that is up."
            )
    if plan.constellations or plan.followed or any(victim.orbit for victim in plan.victims):
        yield (
            "This is a time simulation, not the examination of ITU-R S.1503. Its figures hold for "
            "the span that was run, and its confidence intervals treat the steps as independent, "
            "so are too narrow where one pass lasts many steps."
        )
        yield (
            "Paths to orbit are straight, and only the ellipsoid hides them, not the terrain. "
            "Doppler shift and travel time are left out, and UT1 is taken as UTC."
        )
    if any(victim.receiver.reference_bandwidth_khz for victim in plan.victims):
        yield (
            "The epfd is that of Radio Regulations 22.5C, over the transmitters that are visible "
            "across a smooth Earth, with no loss but spreading. Each counts with the most that it "
            "sends in one reference bandwidth within the victim's band, whatever its channel."
        )


def _network(case: Case, population: Population) -> Iterator[str]:
    azimuth = population.pointing.get("azimuth_deg")
    if isinstance(population.area, Hex) and azimuth and azimuth.is_random:
        yield "Each trial turns each site's sectors at random, so they do not follow the grid."
    if population.follows:
        yield f"It follows {population.follows}, and is silent while that is under the horizon."
    if (users := population.users) is None:
        return
    ground = "their site's own ground"
    if case.scenario.terrain and population.has_users_on_terrain:
        ground = "the terrain"
    yield (
        f"Each sector has {users.per_sector} user{'s' * (users.per_sector > 1)} on {ground}, "
        f"spread evenly in area from {users.min_distance_m:g} to {users.max_distance_m:g} m and "
        f"within ±{users.max_azimuth_deg:g}°. None is handed over to a nearer sector."
    )
    if population.emission:
        yield (
            "A sector's beams share its power equally and are on together. Each fills the channel, "
            f"and is aimed at its user, from the horizon to {users.max_depression_deg:g}° under it."
        )
    yield from _uplink(users.uplink, population) if users.uplink else ["Its users do not transmit."]


def _uplink(uplink: Uplink, population: Population) -> Iterator[str]:
    if control := uplink.power_control:
        is_bare = control.propagation.models[0].name == "free-space" and not (
            control.extra_loss_db.entry or control.propagation.models[1:]
        )
        extra = " and an extra_loss_db" if control.extra_loss_db.entry else ""
        caution = " That is less loss than real streets give, so understates their power." * is_bare
        yield f"Users follow M.2101's power control, over {control.propagation}{extra}.{caution}"
    else:
        yield "Users have no power control, and always send their full power."
    if uplink.time_share is not None:
        turns = (
            f"They send in {100 * uplink.time_share:g} % of trials, and the sites in none of those."
        )
    else:
        turns = "Users and sites send at once." if population.emission else "The sites are silent."
    yield f"Each user's antenna faces its site, and its power is spread over the channel. {turns}"


def _ride(orbital_mount: OrbitalMount) -> str:
    motion = (
        "SGP4 flies the element sets, with no manoeuvres."
        if isinstance(orbital_mount.orbits, ElementSets)
        else "Orbits are circular, with the steady drift of J2 and no drag."
    )
    if orbital_mount.toward is not None:
        return f"{motion} Boresight follows a place on the ground."
    if orbital_mount.elevation_deg == -90:
        return f"{motion} Boresight is at the Earth's centre."
    return (
        f"{motion} Boresight is {90 + orbital_mount.elevation_deg:g}° from the nadir, at "
        f"{orbital_mount.azimuth_deg:g}° from the direction of flight."
    )


def _silence(fleet: Constellation) -> str:
    limits, is_aimed = [], fleet.orbital_mount.toward is not None
    if fleet.min_elevation_deg is not None:
        limits.append(f"under {fleet.min_elevation_deg:g}° of elevation")
    elif is_aimed:
        limits.append("under the horizon")
    if fleet.exclusion_angle_deg:
        limits.append(f"within {fleet.exclusion_angle_deg:g}° of the geostationary arc")
    if not limits:
        return "Each satellite has one beam, and sends wherever it is."
    return (
        f"Each satellite has one beam, and is wholly silent when {' or '.join(limits)}, as seen "
        f"from {'that place' if is_aimed else 'each victim'}; beams to other places are left out."
    )

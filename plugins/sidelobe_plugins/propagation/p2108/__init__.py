"""The `p2108` propagation model: the clutter loss of ITU-R P.2108.

The loss is added to that of a basic model. This module decides which of the Recommendation's three
methods applies at each end of each path. The methods of P.2108-1 are in `equations`. The draft of
P.2108-2 replaces the Earth-space method, and `edition_2` has that replacement. Both modules are
imported at first use, because they need SciPy.
"""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

import sidelobe
from sidelobe import Array, Diagnostic, Paths, parameter
from sidelobe_plugins.propagation._common import (
    BOTH_ENDS,
    BoolArray,
    End,
    Percent,
    above_ground_m,
    describe_location_percent,
    elevation_deg,
    ends_of,
    location_fraction,
    location_parameter,
    opposite,
)

_CLUTTER_HEIGHTS_M = {
    "water": 10,
    "open": 10,
    "suburban": 10,
    "urban": 15,
    "forest": 15,
    "dense-urban": 20,
}
_RANGES_GHZ = {
    "auto": (0.5, 100.0),
    "terrestrial": (0.5, 67.0),
    "earth-space": (10.0, 100.0),
    "height-gain": (0.03, 3.0),
}
_EDITION_2_RANGES_GHZ = _RANGES_GHZ | {"earth-space": (0.5, 100.0)}
_PROVISIONAL = (
    "edition 2 is provisional, because it follows a draft of P.2108-2 and has not been compared "
    "with the published text"
)
_DEFAULT_STREET_WIDTH_M = 27.0
# The statistical methods state no clutter height. This one is above the roofs of most towns.
_DEFAULT_CLUTTER_HEIGHT_M = 30.0
_TALLEST_CLUTTER_M = 300.0
# A millimetre short, so that rounding leaves a path of just that length inside the range.
_MIN_LENGTH_ONE_END_M = 249.999
_MIN_LENGTH_BOTH_ENDS_M = 999.999
_EARTH_SPACE_METHODS = ("auto", "earth-space")
_TERRESTRIAL_KEYS = ("median", "spread", "median_2_km", "spread_2_km")


class P2108(sidelobe.PathModel):
    """Clutter loss at one end of a path or both: terrestrial, Earth-space or height gain.

    An antenna above the clutter gets no loss. Above a method's frequency range, the loss is that
    at the highest frequency. Below the range, the equations are extrapolated.
    """

    name = "p2108"
    reference = (
        "ITU-R P.2108-1, §3.1 to §3.3. ITU lists a later edition, P.2108-2. The parameter "
        "`edition: 2` selects its Earth-space method, which is provisional here because it follows "
        "the draft, Document 3/41(Rev.2)."
    )
    examples = ({"end": "transmitter", "location_percent": "random"},)
    additional = True

    end: Literal["transmitter", "receiver", "both"] = parameter("Which end is in clutter.")
    location_percent: Percent = location_parameter()
    method: Literal["auto", "terrestrial", "earth-space", "height-gain"] = parameter(
        "`auto` selects `earth-space` where the other end is an aircraft or a satellite, and "
        "`terrestrial` elsewhere.",
        default="auto",
    )
    clutter: Literal["water", "open", "suburban", "urban", "forest", "dense-urban"] | None = (
        parameter("The surroundings, for `height-gain`.", default=None)
    )
    clutter_height_m: float | None = parameter(
        "An antenna above this height gets no clutter loss. Default: 30, or for `height-gain` the "
        "usual height of `clutter`.",
        default=None,
        minimum=1,
        maximum=_TALLEST_CLUTTER_M,
    )
    street_width_m: float | None = parameter(
        "The width of the street, for `height-gain`. Default: 27.", default=None, exclusiveMinimum=0
    )
    edition: int = parameter(
        "The edition of P.2108. Edition 2 is provisional, and changes only the Earth-space method.",
        default=1,
        minimum=1,
        maximum=2,
    )
    median_clutter_height_m: float | None = parameter(
        "The median height of the buildings, which the Earth-space method of edition 2 requires. "
        "An area is low-rise up to 8 m, mid-rise up to 20 m, and high-rise above that.",
        default=None,
        exclusiveMinimum=0,
        maximum=_TALLEST_CLUTTER_M,
    )

    def prepare(self) -> None:
        """Check that the parameters suit the method, and find the height of the clutter."""
        if self.method != "height-gain":
            if self.clutter or self.street_width_m:
                raise sidelobe.ParameterError(
                    "clutter and street_width_m belong to method height-gain, and the other "
                    "methods do not use them; remove them, or give method: height-gain",
                    parameter="clutter" if self.clutter else "street_width_m",
                )
        elif self.clutter is None:
            message = f"method height-gain needs clutter: one of {', '.join(_CLUTTER_HEIGHTS_M)}"
            raise sidelobe.ParameterError(Diagnostic("missing-key", message, ("clutter",)))
        elif self.location_percent != 50:
            raise sidelobe.ParameterError(
                "method height-gain gives only the median; leave out location_percent",
                parameter="location_percent",
            )
        self._check_edition()
        self._ranges_ghz = _EDITION_2_RANGES_GHZ if self.edition == 2 else _RANGES_GHZ
        usual_m = _CLUTTER_HEIGHTS_M[self.clutter] if self.clutter else _DEFAULT_CLUTTER_HEIGHT_M
        self._clutter_height_m = self.clutter_height_m or usual_m
        self.random = self.location_percent == "random"
        self.validity = sidelobe.LossValidity(
            location_percent=self.location_percent,
            frequency_range_ghz=self._ranges_ghz[self.method],
        )
        self.includes = tuple(f"{end}-clutter" for end in ends_of(self.end))

    def survey(self, paths: Paths) -> Mapping[str, Array]:
        """Compute what no trial changes: the height-gain loss, or the distribution of the loss.

        The column `one_end` is 1 where a path is too short to have clutter loss at both ends.
        """
        ends = ends_of(self.end)
        if self.method == "height-gain":
            return {f"{end}_clutter_db": self._height_gain_db(paths, end) for end in ends}
        survey = {
            f"{end}_{name}": values
            for end in ends
            for name, values in self._distribution(paths, end).items()
        }
        if self.end == "both":
            survey["one_end"] = self._too_short_for_both(paths).astype(float)
        return survey

    def loss_db(self, paths: Paths, generator: "np.random.Generator") -> Array:
        """Return the total clutter loss of each path, in dB."""
        return sum(self.terms(paths, generator).values(), np.zeros(paths.distance_m.shape))

    def terms(self, paths: Paths, generator: "np.random.Generator") -> Mapping[str, Array]:
        """Return the clutter loss at each end that is in clutter."""
        survey = paths.survey or self.survey(paths)
        if self.method == "height-gain":
            return survey
        losses: dict[End, Array] = {}
        for end in ends_of(self.end):
            fraction = location_fraction(self.location_percent, paths, end, generator)
            losses[end] = self._statistical_loss_db(survey, end, fraction)
        if self.end == "both":
            # A path that is too short for clutter at both ends keeps only the smaller loss.
            is_short = survey["one_end"] > 0
            is_transmitter_greater = losses["transmitter"] > losses["receiver"]
            losses["transmitter"][is_short & is_transmitter_greater] = 0
            losses["receiver"][is_short & ~is_transmitter_greater] = 0
        return {f"{end}_clutter_db": loss for end, loss in losses.items()}

    def outside_range(self, paths: Paths) -> Mapping[str, BoolArray]:
        """Return a mask for each limit of the model, of the paths that break it."""
        masks: dict[str, BoolArray] = {}
        for end in ends_of(self.end):
            for description, mask in self._range_violations(paths, end).items():
                masks[description] = masks.get(description, False) | mask
        if self.end == "both" and self.method != "height-gain":
            description = "under 1 km long (clutter loss at one end only)"
            masks[description] = self._too_short_for_both(paths)
        return masks

    def assumptions(self) -> Sequence[str]:
        """Return the sentences that describe this model's settings in a report."""
        ends = " and ".join(ends_of(self.end))
        if self.method == "height-gain":
            method = (
                f"Each {ends} under {self._clutter_height_m:g} m has the median height-gain "
                f"correction of P.2108-{self.edition} for {self.clutter} surroundings. It presumes "
                "a basic loss that holds at that height."
            )
        else:
            kind = "terrestrial or Earth-space" if self.method == "auto" else self.method
            method = (
                f"Each {ends} up to {self._clutter_height_m:g} m above the ground is in urban or "
                f"suburban clutter, with the {kind} loss of P.2108-{self.edition} "
                f"{describe_location_percent(self.location_percent)}."
            )
        return [method, self._describe_edition()]

    def _describe_edition(self) -> str:
        """Say how the selected edition relates to the latest one."""
        if self.edition == 1:
            sentence = "ITU lists a later edition of the clutter model, P.2108-2."
            if self.method in _EARTH_SPACE_METHODS:
                sentence += (
                    " Its Earth-space loss can be lower by more than 10 dB. To compare, give p2108 "
                    "the provisional edition: 2."
                )
            return sentence
        if self.median_clutter_height_m is None:
            detail = f"The {self.method} method is the same as in edition 1."
        else:
            detail = (
                f"Its Earth-space loss is for a {self._area} area, with a median clutter height "
                f"of {self.median_clutter_height_m:g} m."
            )
        return f"The clutter model's {_PROVISIONAL}. {detail}"

    def _check_edition(self) -> None:
        """Check that the median clutter height is given exactly when the method uses it."""
        key = "median_clutter_height_m"
        is_used = self.edition == 2 and self.method in _EARTH_SPACE_METHODS
        if is_used and self.median_clutter_height_m is None:
            message = (
                f"the Earth-space method of edition 2 needs {key}, the median height of the "
                "buildings; give up to 8 for a low-rise area, up to 20 for a mid-rise area, or "
                "more for a high-rise area"
            )
            raise sidelobe.ParameterError(Diagnostic("missing-key", message, (key,)))
        if not is_used and self.median_clutter_height_m is not None:
            raise sidelobe.ParameterError(
                f"only the Earth-space method of edition 2 uses {key}; remove it, or give "
                "edition: 2 with the method auto or earth-space",
                parameter=key,
            )
        if self.edition == 2:
            self.warn(_PROVISIONAL, parameter="edition")

    @property
    def _area(self) -> str | None:
        """The kind of built-up area for edition 2's Earth-space method, if that is in use."""
        from sidelobe_plugins.propagation.p2108.edition_2 import environment

        height_m = self.median_clutter_height_m
        return None if height_m is None else environment(height_m)

    def _paths_by_method(self, paths: Paths, end: End) -> tuple[BoolArray, BoolArray]:
        """Return masks of the paths that use the terrestrial and the Earth-space method at one end.

        A path whose antenna at this end is above the clutter is in neither mask.
        """
        in_clutter = above_ground_m(paths, end) <= self._clutter_height_m
        aloft: BoolArray | np.bool_ = np.bool_(self.method == "earth-space")
        if self.method == "auto":
            far_height_m = above_ground_m(paths, opposite(end))
            # A far end below 1 km may be a mast, unless the path clearly climbs over the roofs.
            aloft = (far_height_m > 1000) | ((far_height_m > 100) & (elevation_deg(paths, end) > 5))
        return in_clutter & ~aloft, in_clutter & aloft

    def _too_short_for_both(self, paths: Paths) -> BoolArray:
        """Return a mask of the terrestrial paths that are long enough for one clutter loss only."""
        at_transmitter, at_receiver = (self._paths_by_method(paths, end)[0] for end in BOTH_ENDS)
        return (
            at_transmitter
            & at_receiver
            & (paths.distance_m >= _MIN_LENGTH_ONE_END_M)
            & (paths.distance_m < _MIN_LENGTH_BOTH_ENDS_M)
        )

    def _distribution(self, paths: Paths, end: End) -> dict[str, Array]:
        """Compute the constants of both statistical methods at one end of each path.

        The column `earth_space` is 1 on the paths that use that method. The terrestrial constants
        give no loss on the paths to which they do not apply.
        """
        from sidelobe_plugins.propagation.p2108 import edition_2, equations

        terrestrial, earth_space = self._paths_by_method(paths, end)
        terrestrial &= paths.distance_m >= _MIN_LENGTH_ONE_END_M
        frequency_ghz = np.minimum(paths.frequency_ghz, 67.0)
        distance_km = np.maximum(paths.distance_m / 1000, 0.25)
        at_path_length = equations.terrestrial_distribution(frequency_ghz, distance_km)
        at_2_km = equations.terrestrial_distribution(frequency_ghz, 2)
        constants = zip(_TERRESTRIAL_KEYS, (*at_path_length, *at_2_km), strict=True)
        survey = {name: values * terrestrial for name, values in constants}
        survey["earth_space"] = earth_space.astype(float)
        frequency_ghz = np.minimum(paths.frequency_ghz, 100.0)
        angle_deg = np.clip(elevation_deg(paths, end), 0.0, 90.0)
        if self._area is None:
            scale, exponent = equations.earth_space_distribution(frequency_ghz, angle_deg)
            return survey | {"scale": scale, "exponent": exponent}
        height_m = np.clip(above_ground_m(paths, end), 1.0, self._clutter_height_m)
        distribution = edition_2.distribution(frequency_ghz, angle_deg, height_m, self._area)
        return survey | distribution._asdict()

    def _statistical_loss_db(self, survey: Mapping[str, Array], end: End, fraction: Array) -> Array:
        """Compute the clutter loss at one end that is not exceeded at a fraction of locations."""
        from sidelobe_plugins.propagation.p2108 import edition_2, equations

        def columns(names: Sequence[str]) -> list[Array]:
            return [survey[f"{end}_{name}"] for name in names]

        median, spread, median_2_km, spread_2_km = columns(_TERRESTRIAL_KEYS)
        loss = equations.terrestrial_db(median, spread, median_2_km, spread_2_km, fraction)
        is_earth_space = survey[f"{end}_earth_space"] > 0
        if not is_earth_space.any():
            return loss
        if self._area is None:
            scale, exponent = columns(("scale", "exponent"))
            earth_space_loss = equations.earth_space_db(scale, exponent, fraction)
        else:
            distribution = edition_2.Distribution(*columns(edition_2.Distribution._fields))
            earth_space_loss = edition_2.loss_db(distribution, fraction)
        return np.where(is_earth_space, earth_space_loss, loss)

    def _height_gain_db(self, paths: Paths, end: End) -> Array:
        """Compute the height-gain correction at one end. It is 0 above the clutter."""
        from sidelobe_plugins.propagation.p2108 import equations

        height_m = np.clip(above_ground_m(paths, end), 1.0, self._clutter_height_m)
        arguments = np.minimum(paths.frequency_ghz, 3.0), height_m, self._clutter_height_m
        if self.clutter in ("water", "open"):
            loss = equations.open_height_gain_db(*arguments)
        else:
            loss = equations.obstructed_height_gain_db(
                *arguments, self.street_width_m or _DEFAULT_STREET_WIDTH_M
            )
        return np.where(height_m < self._clutter_height_m, np.maximum(loss, 0.0), 0.0)

    def _range_violations(self, paths: Paths, end: End) -> dict[str, BoolArray]:
        """Return a mask for each limit of the methods, of the paths that break it at one end."""

        def outside(method: str) -> BoolArray:
            lowest_ghz, highest_ghz = self._ranges_ghz[method]
            return (paths.frequency_ghz < lowest_ghz) | (paths.frequency_ghz > highest_ghz)

        height_m = above_ground_m(paths, end)
        # A user who describes the clutter expects some masts to be above it. So in that case,
        # warn only about an end that is as high as an aircraft.
        warning_height_m = (
            _TALLEST_CLUTTER_M
            if self.clutter_height_m or self.clutter
            else _DEFAULT_CLUTTER_HEIGHT_M
        )
        description = (
            f"with the {end} over {warning_height_m:g} m above the ground (no clutter loss there)"
        )
        violations = {description: height_m > warning_height_m}
        if self.method == "height-gain":
            return violations | {
                "outside 0.03 to 3 GHz": (height_m < self._clutter_height_m)
                & outside("height-gain"),
                f"with the {end} under 1 m above the ground (taken as 1 m)": height_m < 1,
                "to an end over 1 km above the ground (height gain is for terrestrial paths)": (
                    (height_m < self._clutter_height_m)
                    & (above_ground_m(paths, opposite(end)) > 1000)
                ),
            }
        terrestrial, earth_space = self._paths_by_method(paths, end)
        aloft = above_ground_m(paths, opposite(end)) > 1000
        is_descending = elevation_deg(paths, end) < -1e-6
        lowest_ghz = self._ranges_ghz["earth-space"][0]
        if self.edition == 2:
            description = f"Earth-space with the {end} under 1 m above the ground (taken as 1 m)"
            violations[description] = earth_space & (height_m < 1)
        return violations | {
            "under 0.25 km long (no clutter loss)": terrestrial
            & (paths.distance_m < _MIN_LENGTH_ONE_END_M),
            "terrestrial and outside 0.5 to 67 GHz": terrestrial & outside("terrestrial"),
            "taken as terrestrial with an end over 1 km above the ground": terrestrial & aloft,
            f"Earth-space and outside {lowest_ghz:g} to 100 GHz": earth_space
            & outside("earth-space"),
            "Earth-space and below the horizontal (taken as 0°)": earth_space & is_descending,
        }


@sidelobe.hookimpl
def sidelobe_propagation_models() -> list[type[sidelobe.PropagationModel]]:
    """Register this model with Sidelobe."""
    return [P2108]

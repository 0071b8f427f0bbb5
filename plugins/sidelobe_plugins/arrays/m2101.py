"""The `m2101` pattern: the steerable planar array of IMT stations, from ITU-R M.2101.

The gain is that of one element plus the array factor. The array factor is the product of three
uniform linear arrays: the rows, the columns and the vertical sub-array.
"""

from __future__ import annotations

from functools import reduce
from math import log10
from operator import mul
from typing import Any, TypeVar

import sidelobe
from sidelobe import Array, Diagnostic, parameter
from sidelobe.toolkit import (
    Standing,
    beamwidth_parameter,
    decibels,
    gain_parameter,
    lower,
    sin_cos_deg,
    sin_deg,
    uniform_array_power,
)
from sidelobe_plugins._shared import keywords

Values = TypeVar("Values", float, Array)

_SUBARRAY_SPACING_WAVELENGTHS = 0.7


def _count_parameter(description: str) -> Any:
    """Declare a number of elements, which is 1 by default."""
    return parameter(description, default=1, minimum=1, maximum=10_000)


def _spacing_parameter(description: str, default: float) -> Any:
    """Declare a distance between elements, in wavelengths."""
    return parameter(description, default=default, exclusiveMinimum=0, maximum=1000)


def _elevation_parameter(description: str) -> Any:
    """Declare a vertical angle in degrees, which is 0 by default."""
    return parameter(description, default=0.0, minimum=-90, maximum=90)


class M2101(sidelobe.AntennaPattern):
    """IMT beamforming panel, which steers its beam electronically.

    Choose this pattern for the active antenna system (AAS) of a 5G base station or terminal.
    For a passive panel with a fixed beam, choose ``f1336-sector-below-6ghz``. With all the
    defaults, the panel is a single element, which is that of 3GPP TR 38.901.

    Equations
    ---------
        G    gain in dBi
        φ    azimuth from boresight, from −180 to 180
        θ    elevation, from −90 to 90
        Ge   element_gain_dbi
        φ3   azimuth_beamwidth_deg
        θ3   elevation_beamwidth_deg
        Am   front_to_back_db
        Av   vertical_sidelobe_ratio_db
        Nr   rows
        Nc   columns
        Ns   subarray_elements
        dr   row_spacing_wavelengths
        dc   column_spacing_wavelengths
        ds   subarray_spacing_wavelengths
        φs   steer_azimuth_deg
        θs   steer_elevation_deg
        t    subarray_downtilt_deg
        ρ    correlation

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        E = Ge − min(min(12 (φ/φ3)², Am) + min(12 (θ/θ3)², Av), Am)

        P(n, x) = n                               for x = floor(x), a whole number
                = sin²(180 n x)/(n sin²(180 x))   otherwise

        Ar = P(Nr, dr (sin θ − sin θs))
        Ac = P(Nc, dc (cos θ sin φ − cos θs sin φs))
        As = P(Ns, ds (sin θ + sin t))
        G  = max(E + 10 log(1 + ρ (Ar Ac As − 1)), −200)

        M.2101 has no sub-arrays. With Ns = 1, the factor As is 1, and G is that of M.2101.
    """

    name = "m2101"
    reference = "ITU-R M.2101-0, section 5"
    standing = Standing(
        "second-hand",
        "public implementations",
        kind="base station",
        keywords=(
            *keywords.MILLIMETRE_WAVE,
            *keywords.CELL_SITE,
            "5G",
            "6G",
            "NR",
            "IMT-2020",
            "AAS",
            "active antenna",
            "massive MIMO",
            "beam steering",
            "phased array",
            "planar array",
            "gNodeB",
            "gNB",
            "cellular",
            "mobile",
            "3GPP",
            "TR 38.901",
        ),
    )
    departures = "Vertical sub-arrays are an extension; one element in each leaves them out."
    examples = (
        {"rows": 8, "columns": 8, "element_gain_dbi": 5},
        {
            "rows": 4,
            "columns": 8,
            "subarray_elements": 3,
            "subarray_downtilt_deg": 3,
            "row_spacing_wavelengths": 2.1,
            "steer_azimuth_deg": 25,
            "steer_elevation_deg": -8,
            "correlation": 0.9,
        },
    )
    steering = ("steer_azimuth_deg", "steer_elevation_deg")
    accepts_floats = True

    rows: int = _count_parameter("The number of elements, or of sub-arrays, above one another.")
    columns: int = _count_parameter("The number of elements side by side.")
    element_gain_dbi: float = gain_parameter("The maximum gain of one element.", default=8.0)
    azimuth_beamwidth_deg: float = beamwidth_parameter(
        "The full 3 dB beamwidth φ3 of one element in azimuth.", maximum=360, default=65.0
    )
    elevation_beamwidth_deg: float = beamwidth_parameter(
        "The full 3 dB beamwidth θ3 of one element in elevation.", default=65.0
    )
    front_to_back_db: float = parameter(
        "The front-to-back ratio Am of one element.", default=30.0, minimum=0
    )
    vertical_sidelobe_ratio_db: float = parameter(
        "The greatest attenuation Av in the elevation cut of one element.", default=30.0, minimum=0
    )
    row_spacing_wavelengths: float = _spacing_parameter(
        "The vertical distance between rows. With sub-arrays, it is the distance between their "
        "centres.",
        0.5,
    )
    column_spacing_wavelengths: float = _spacing_parameter(
        "The horizontal distance between columns.", 0.5
    )
    steer_azimuth_deg: float = parameter(
        "The azimuth of the beam from boresight, positive clockwise.", default=0.0
    )
    steer_elevation_deg: float = _elevation_parameter(
        "The elevation of the beam from boresight, positive upward."
    )
    correlation: float = parameter(
        "The correlation ρ between the elements. 1 gives full beamforming, and 0 gives the "
        "pattern of one element.",
        default=1.0,
        minimum=0,
        maximum=1,
    )
    subarray_elements: int = _count_parameter("The number of elements in each vertical sub-array.")
    subarray_spacing_wavelengths: float = _spacing_parameter(
        "The distance between the elements of a sub-array.", _SUBARRAY_SPACING_WAVELENGTHS
    )
    subarray_downtilt_deg: float = _elevation_parameter(
        "The fixed electrical tilt of each sub-array, positive downward. It needs "
        "subarray_elements above 1. To tilt the beam of the whole panel, set steer_elevation_deg."
    )

    def prepare(self) -> None:
        """Store the beam direction. Without steering or tilt, the peak gain has a closed form."""
        if self.subarray_elements == 1:
            self._warn_about_unused_subarray_keys()
        self._warn_about_impossible_steering()
        self._element_count = self.rows * self.columns * self.subarray_elements
        self._beam_cosines = _direction_cosines(self.steer_azimuth_deg, self.steer_elevation_deg)
        self._subarray_up = -sin_deg(self.subarray_downtilt_deg)
        if not any((*self._beam_cosines, self._subarray_up)):
            array_gain = 1 + self.correlation * (self._element_count - 1)
            self.peak_gain_dbi = self.element_gain_dbi + 10 * log10(array_gain)

    def _warn_about_impossible_steering(self) -> None:
        """Warn of a steering angle in a plane in which the panel has only one element."""
        for key, count_key in ("steer_azimuth_deg", "columns"), ("steer_elevation_deg", "rows"):
            if getattr(self, key) and getattr(self, count_key) == 1:
                message = (
                    f"{key} cannot steer the beam in that plane, because {count_key} is 1; "
                    f"set {count_key} above 1, or turn the antenna with the station's pointing"
                )
                self.warn(Diagnostic("no-effect", message, (key,)))

    def _warn_about_unused_subarray_keys(self) -> None:
        """Warn of each setting of the sub-arrays that differs from its default."""
        remedies = {}
        if self.subarray_downtilt_deg:
            remedies["subarray_downtilt_deg"] = (
                f"to tilt the beam electrically, set steer_elevation_deg to "
                f"{-self.subarray_downtilt_deg:g}{'' if self.rows > 1 else ' and rows above 1'}"
            )
        if self.subarray_spacing_wavelengths != _SUBARRAY_SPACING_WAVELENGTHS:
            remedies["subarray_spacing_wavelengths"] = (
                "to space the rows, set row_spacing_wavelengths"
            )
        for key, remedy in remedies.items():
            message = f"{key} has no effect, because subarray_elements is 1; {remedy}"
            self.warn(Diagnostic("no-effect", message, (key,)))

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        return self._gain(azimuth_deg, elevation_deg, *self._beam_cosines)

    def steered_formula(
        self,
        azimuth_deg: Array,
        elevation_deg: Array,
        steer_azimuth_deg: Array,
        steer_elevation_deg: Array,
    ) -> Array:
        """Return the gain in dBi, with a separate beam for each direction."""
        beam = _direction_cosines(steer_azimuth_deg, steer_elevation_deg)
        return self._gain(azimuth_deg, elevation_deg, *beam)

    def _gain(
        self, azimuth: Array, elevation: Array, beam_right: Array | float, beam_up: Array | float
    ) -> Array:
        """Compute the gain in dBi for a beam that is given by its two direction cosines."""
        element = self._element_gain(azimuth, elevation)
        if self._element_count == 1:
            return element
        right, up = _direction_cosines(azimuth, elevation)
        factors = (
            uniform_array_power(count, spacing * (cosine - beam))
            for count, spacing, cosine, beam in (
                (self.rows, self.row_spacing_wavelengths, up, beam_up),
                (self.columns, self.column_spacing_wavelengths, right, beam_right),
                (self.subarray_elements, self.subarray_spacing_wavelengths, up, self._subarray_up),
            )
            if count > 1
        )
        rho = self.correlation
        return decibels(rho * self._element_count * reduce(mul, factors) + (1 - rho), element)

    def _element_gain(self, azimuth: Array, elevation: Array) -> Array:
        """Compute the gain of one element, in dBi."""
        # The azimuth term needs no limit of its own: the sum has the same one.
        horizontal = 12 / self.azimuth_beamwidth_deg**2 * azimuth**2
        vertical = 12 / self.elevation_beamwidth_deg**2 * elevation**2
        loss = horizontal + lower(vertical, self.vertical_sidelobe_ratio_db)
        return self.element_gain_dbi - lower(loss, self.front_to_back_db)


def _direction_cosines(azimuth_deg: Values, elevation_deg: Values) -> tuple[Values, Values]:
    """Return the direction cosines to the right and upward, cos θ sin φ and sin θ."""
    sine, cosine = sin_cos_deg(elevation_deg)
    return cosine * sin_deg(azimuth_deg), sine


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [M2101]

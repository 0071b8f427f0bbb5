"""The `m2101` pattern: the steerable planar array of IMT stations, from ITU-R M.2101.

The gain is that of one element plus the array factor. The array factor is the product of three
uniform linear arrays: the rows, the columns and the vertical sub-array.
"""

from functools import reduce
from math import log10
from operator import mul
from typing import Any, TypeVar

import sidelobe
from sidelobe import Array, parameter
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

Values = TypeVar("Values", float, Array)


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
    """IMT beamforming panel.

    One element with the defaults is the element of 3GPP TR 38.901.
    """

    name = "m2101"
    reference = "ITU-R M.2101-0, section 5"
    standing = Standing("second-hand", "public implementations", kind="base station")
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

    rows: int = _count_parameter("Elements, or sub-arrays, above one another.")
    columns: int = _count_parameter("Elements side by side.")
    element_gain_dbi: float = gain_parameter("Gain of one element.", default=8.0)
    azimuth_beamwidth_deg: float = beamwidth_parameter(
        "The element's 3 dB beamwidth φ3.", maximum=360, default=65.0
    )
    elevation_beamwidth_deg: float = beamwidth_parameter(
        "The element's 3 dB beamwidth θ3.", default=65.0
    )
    front_to_back_db: float = parameter(
        "The element's front-to-back ratio Am.", default=30.0, minimum=0
    )
    vertical_sidelobe_ratio_db: float = parameter(
        "The element's vertical side-lobe limit Av.", default=30.0, minimum=0
    )
    row_spacing_wavelengths: float = _spacing_parameter("Vertical distance between rows.", 0.5)
    column_spacing_wavelengths: float = _spacing_parameter(
        "Horizontal distance between columns.", 0.5
    )
    steer_azimuth_deg: float = parameter("Beam azimuth, clockwise.", default=0.0)
    steer_elevation_deg: float = _elevation_parameter("Beam elevation, upward.")
    correlation: float = parameter(
        "Correlation ρ between elements; 0 leaves the element pattern.",
        default=1.0,
        minimum=0,
        maximum=1,
    )
    subarray_elements: int = _count_parameter("Elements in each vertical sub-array.")
    subarray_spacing_wavelengths: float = _spacing_parameter("Distance within a sub-array.", 0.7)
    subarray_downtilt_deg: float = _elevation_parameter("Fixed tilt of each sub-array, downward.")

    def prepare(self) -> None:
        """Store the beam direction. Without steering or tilt, the peak gain has a closed form."""
        self._element_count = self.rows * self.columns * self.subarray_elements
        self._beam_cosines = _direction_cosines(self.steer_azimuth_deg, self.steer_elevation_deg)
        self._subarray_up = -sin_deg(self.subarray_downtilt_deg)
        if not any((*self._beam_cosines, self._subarray_up)):
            array_gain = 1 + self.correlation * (self._element_count - 1)
            self.peak_gain_dbi = self.element_gain_dbi + 10 * log10(array_gain)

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

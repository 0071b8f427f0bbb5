"""The base class of evenly spaced linear arrays: their gain, steering, directivity and beamwidth.

The array factor depends only on the phase step between neighbouring elements. That step is measured
in turns of 360°, and equals d (sin θ - sin θs), where d is the spacing in wavelengths, θ is the
angle from broadside and θs is the steering angle. A subclass supplies the taper, which is the set
of element amplitudes. `FourierSeries` evaluates long sums over the elements quickly.
"""

import math
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

import sidelobe
from sidelobe import Array, parameter
from sidelobe.toolkit import cos_deg, decibels, gain_parameter, log10, look_up, sin_deg

MAX_ELEMENTS = 100_000
_DIRECTIONAL_ELEMENT_DBI = 3.0
_OVERSAMPLING = 4  # more would need fewer Taylor terms, but tables too large for the cache
_TAYLOR_TERMS = 15  # with that oversampling, the remainder is near rounding error


def _default_gain(array: "LinearArray") -> float:
    """Return the directivity in dBi as the default gain, which then varies with the steering."""
    array.check_taper()
    array._gain_follows_steering = True
    if array.element is not None and array.element.peak_gain_dbi > _DIRECTIONAL_ELEMENT_DBI:
        array.warn(
            "the default gain is the directivity with isotropic elements, which leaves out what "
            "this element adds; give max_gain_dbi",
            parameter="max_gain_dbi",
        )
    return array.directivity_dbi


def array_gain_parameter() -> Any:
    """Declare `max_gain_dbi`. An array declares it last, because its default needs the taper."""
    return gain_parameter(
        "The gain G0 where the array factor and the element both peak. Default: the exact "
        "directivity with isotropic elements.",
        default=_default_gain,
    )


class LinearArray(sidelobe.AntennaPattern):
    """The base class of linear arrays with evenly spaced elements.

    A subclass declares `elements` and `max_gain_dbi`, and defines `excitations` and `power_factor`.
    """

    steering = ("steer_deg",)

    elements: int
    max_gain_dbi: float
    _gain_follows_steering = False

    spacing_wavelengths: float = parameter(
        "The distance d between neighbouring elements.", default=0.5, minimum=1e-3, maximum=1000
    )
    axis: Literal["vertical", "horizontal"] = parameter(
        "The direction in which the line of elements runs.", default="vertical"
    )
    steer_deg: float = parameter(
        "The angle of the beam from broadside. It is positive upward for a vertical array, and "
        "clockwise for a horizontal one.",
        default=0.0,
        minimum=-90,
        maximum=90,
    )
    element: sidelobe.AntennaPattern | None = parameter(
        "The pattern of one element, whose relative gain multiplies the array factor. Default: an "
        "isotropic element.",
        default=None,
    )

    def check_taper(self) -> None:
        """Raise `ParameterError` if the parameters of the taper contradict each other."""

    def excitations(self) -> Array:
        """Return the amplitude of each element, at any scale."""
        raise NotImplementedError

    def power_factor(self, turns: Array) -> Array:
        """Return the squared array factor, 1 at its peak, for phase steps given in turns."""
        raise NotImplementedError

    def prepare(self) -> None:
        """Check the taper. With isotropic elements, the peak gain is known without a search."""
        self.check_taper()
        if self.element is None:
            self.peak_gain_dbi = self.max_gain_dbi

    @cached_property
    def weights(self) -> Array:
        """The amplitudes of the elements, scaled so that the largest is 1."""
        excitations = self.excitations()
        weights: Array = excitations / excitations.max()
        weights.flags.writeable = False
        return weights

    @cached_property
    def directivity_dbi(self) -> float:
        """The exact directivity in dBi that the array has with isotropic elements."""
        phases = 2 * np.pi * self._steer_turns * np.arange(self.elements)
        return -10 * math.log10(np.sum(self._mean_power_terms * np.cos(phases)))

    @cached_property
    def beamwidth_deg(self) -> float | None:
        """The exact half-power beamwidth of the array factor, in degrees.

        It is None if the beam does not fall to half power on both sides.
        """
        turns = np.linspace(0, 0.5, 8 * self.elements + 1)
        # Each round narrows the interval that holds the half-power point.
        for _ in range(8):
            below_half_power = np.flatnonzero(self.power_factor(turns) < 0.5)
            if not below_half_power.size:
                return None
            turns = np.linspace(turns[below_half_power[0] - 1], turns[below_half_power[0]], 33)
        # The half-width and the centre of the beam, both as sines of the angle from broadside.
        half_width = turns[16] / self.spacing_wavelengths
        centre = math.sin(math.radians(self.steer_deg))
        if abs(centre) + half_width > 1:
            return None
        return math.degrees(math.asin(centre + half_width) - math.asin(centre - half_width))

    @cached_property
    def _mean_power_terms(self) -> Array:
        """The Fourier coefficients of the mean power over the sphere, by steering phase.

        The mean power is a sum over all pairs of elements. Term k collects the pairs that are k
        spacings apart. The directivity is the reciprocal of the mean power.
        """
        count = self.elements
        spectrum = np.fft.rfft(self.weights / self.weights.sum(), 2 * count)
        terms: Array = np.fft.irfft(np.abs(spectrum) ** 2)[:count]
        terms *= np.sinc(2 * self.spacing_wavelengths * np.arange(count))
        terms[1:] *= 2
        return terms

    @cached_property
    def _mean_power(self) -> "FourierSeries":
        """The mean power over the sphere, as a function of the steering phase in turns."""
        return FourierSeries(self._mean_power_terms)

    @cached_property
    def _steer_turns(self) -> float:
        """The phase step between elements, in turns, that steers the beam to `steer_deg`."""
        return float(self.spacing_wavelengths * sin_deg(self.steer_deg))

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        return self._gain(azimuth_deg, elevation_deg, self._steer_turns, self.max_gain_dbi)

    def steered_formula(self, azimuth_deg: Array, elevation_deg: Array, steer_deg: Array) -> Array:
        """Return the gain in dBi, with a separate beam for each direction."""
        steer_turns = self.spacing_wavelengths * sin_deg(steer_deg)
        peak_dbi: Array | float = self.max_gain_dbi
        if self._gain_follows_steering:
            peak_dbi = -10 * log10(self._mean_power(steer_turns).real)
        return self._gain(azimuth_deg, elevation_deg, steer_turns, peak_dbi)

    def _gain(
        self, azimuth: Array, elevation: Array, steer_turns: Array | float, peak_dbi: Array | float
    ) -> Array:
        """Compute the gain in dBi from the array factor and the element's relative gain."""
        if self.axis == "vertical":
            direction_cosine = sin_deg(elevation)
        else:
            direction_cosine = cos_deg(elevation) * sin_deg(azimuth)
        if self.element is not None:
            peak_dbi = peak_dbi + self.element.gain(azimuth, elevation) - self.element.peak_gain_dbi
        return decibels(
            self.power_factor(self.spacing_wavelengths * direction_cosine - steer_turns), peak_dbi
        )

    def _max_phase_step_turns(self) -> float:
        """Return the largest phase step in any real direction. A grating lobe peaks at 1."""
        return self.spacing_wavelengths + abs(self._steer_turns)

    def _uniform_beamwidth_deg(self) -> float:
        """Estimate the beamwidth of a uniform broadside array of the same length."""
        return math.degrees(2.782 / (self.elements * math.pi * self.spacing_wavelengths))


class FourierSeries:
    """The sum Σ c[k]·exp(2πi k x), evaluated in a time that does not depend on its length.

    FFTs tabulate the sum and its derivatives on a fine grid of x. A call then evaluates the Taylor
    expansion about the nearest grid point.
    """

    def __init__(self, coefficients: Array) -> None:
        self._size = 1 << (_OVERSAMPLING * len(coefficients) - 1).bit_length()
        rate = 2j * np.pi * np.arange(len(coefficients)) / self._size
        terms = [
            np.fft.ifft(coefficients * rate**order, self._size, norm="forward")
            / math.factorial(order)
            for order in reversed(range(_TAYLOR_TERMS))
        ]
        self._terms = [np.append(term, term[0]) for term in terms]  # x = 1 repeats x = 0

    def __call__(self, turns: Array) -> NDArray[np.complex128]:
        position = (turns - np.floor(turns)) * self._size
        nearest = np.rint(position)
        index, offset = nearest.astype(np.intp), (position - nearest).astype(np.complex128)
        total: NDArray[np.complex128] = look_up(self._terms[0], index)
        for term in self._terms[1:]:
            total *= offset
            total += look_up(term, index)
        return total

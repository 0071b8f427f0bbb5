"""The `dolph-chebyshev` pattern: the linear array with the narrowest beam for its side lobes."""

import cmath
import math
from functools import cached_property

import numpy as np

import sidelobe
from sidelobe import Array, parameter
from sidelobe.toolkit import Piecewise, Standing, beyond, cos_deg, lower, up_to
from sidelobe_plugins.arrays._linear import MAX_ELEMENTS, LinearArray, array_gain_parameter


class DolphChebyshev(LinearArray):
    """Linear array whose side lobes are all equal.

    Choose this pattern to design a line of elements for a given side-lobe level. The
    Dolph-Chebyshev amplitudes give a narrow beam for that level.

    In Python, the pattern also has the exact ``weights``, ``directivity_dbi`` and
    ``beamwidth_deg``. The paper's estimates are ``broadening_factor``,
    ``estimated_beamwidth_deg`` and ``estimated_directivity_dbi``.

    Equations
    ---------
        G    gain in dBi
        φ    azimuth from boresight, from −180 to 180
        θ    elevation, from −90 to 90
        G0   max_gain_dbi
        N    elements
        d    spacing_wavelengths
        θs   steer_deg
        E    gain of element in this direction minus its peak gain; 0 dB if it is not given
        R    sidelobe_ratio_db

        Angles are in degrees, also inside sin and cos, and log is to base 10. Where several
        lines could apply, use the first.

        x = d (sin θ − sin θs)         if axis is vertical
          = d (cos θ sin φ − sin θs)   if axis is horizontal

        R0 = 10^(R/20)
        z0 = cosh(arccosh(R0)/(N − 1))
        z  = z0 |cos(180 x)|

        A = cos((N − 1) arccos z)/R0     for 0 ≤ z ≤ 1
          = cosh((N − 1) arccosh z)/R0   for z > 1

        G = max(G0 + E + 20 log |A|, −200)

        If max_gain_dbi is not given, G0 is the directivity with isotropic elements, which is
        −10 log of the mean of A² over the sphere.
    """

    name = "dolph-chebyshev"
    reference = 'F. Ghanem, "Design of linear antenna array using Dolph-Chebyshev method", 2016'
    standing = Standing(
        "text",
        "array theory, and Ghanem's paper",
        kind="array",
        keywords=(
            "phased array",
            "array factor",
            "beam steering",
            "beamforming",
            "Tschebyscheff",
            "taper",
            "equal ripple",
        ),
    )
    validity = (
        "No mutual coupling. The estimates are for a broadside beam and 20 to 60 dB, and ignore "
        "grating lobes."
    )
    departures = "Under 21.28 dB the broadening factor's root is imaginary, and cosh becomes cos."
    examples = (
        {"elements": 10, "sidelobe_ratio_db": 26},
        {
            "elements": 16,
            "sidelobe_ratio_db": 30,
            "axis": "horizontal",
            "steer_deg": 20,
            "element": {"pattern": "m2101"},
            "max_gain_dbi": 18,
        },
    )

    elements: int = parameter("The number of elements N.", minimum=2, maximum=MAX_ELEMENTS)
    sidelobe_ratio_db: float = parameter(
        "The ratio R of the main lobe to the side lobes, as a positive number of dB.",
        exclusiveMinimum=0,
        maximum=200,
    )
    max_gain_dbi: float = array_gain_parameter()

    @cached_property
    def _r0(self) -> float:
        """R0, the voltage ratio of the main lobe to the side lobes."""
        return math.pow(10, self.sidelobe_ratio_db / 20)

    @cached_property
    def _z0(self) -> float:
        """The argument z0 at which the Chebyshev polynomial equals R0."""
        return math.cosh(math.acosh(self._r0) / (self.elements - 1))

    def prepare(self) -> None:
        """Warn if a grating lobe rises above the other side lobes."""
        super().prepare()
        if self._max_phase_step_turns() > 1 - math.acos(1 / self._z0) / math.pi + 1e-12:
            self.warn(
                "a grating lobe rises above the design side-lobe level; reduce "
                "spacing_wavelengths or steer_deg",
                parameter="spacing_wavelengths",
            )

    def excitations(self) -> Array:
        """Compute the element amplitudes as the Fourier transform of the array factor."""
        # N samples of the pattern fix N weights; unlike factorial sums, the transform is stable.
        order, phase = self.elements - 1, np.pi * np.arange(self.elements) / self.elements
        z = self._z0 * np.cos(phase)
        samples = np.cosh(order * np.arccosh(np.abs(z) + 0j)).real * np.where(z < 0, -1, 1) ** order
        weights = np.fft.fft(samples * np.exp(1j * order * phase)).real
        symmetric: Array = weights + weights[::-1]
        return symmetric

    @cached_property
    def _chebyshev(self) -> Piecewise:
        """The Chebyshev polynomial T(z): a cosine up to z = 1, and a cosh in the main lobe."""
        order = self.elements - 1
        return Piecewise(
            up_to(1, lambda z: cos_deg(order * 180 / math.pi * np.arccos(lower(z, 1.0)))),
            beyond(lambda z: np.cosh(order * np.arccosh(z))),
        )

    def power_factor(self, turns: Array) -> Array:
        """Return the squared array factor, (T(z0 cos πx)/R0)², for a phase step of x turns."""
        z = self._z0 * abs(cos_deg(180 * turns))
        return lower((self._chebyshev(z) / self._r0) ** 2, 1.0)

    @property
    def broadening_factor(self) -> float:
        """The paper's factor f: the ratio of the beamwidth to that of a uniform array."""
        root = cmath.sqrt(math.acosh(self._r0) ** 2 - math.pi**2)
        return 1 + 0.636 * (2 / self._r0 * cmath.cosh(root).real) ** 2

    @property
    def estimated_beamwidth_deg(self) -> float:
        """The paper's estimate of the beamwidth, f·2.782/(Nπd) radians, in degrees."""
        return self.broadening_factor * self._uniform_beamwidth_deg()

    @property
    def estimated_directivity_dbi(self) -> float:
        """The paper's estimate of the directivity, 2R0²/(1 + (R0² - 1) f/(Nd)), in dBi."""
        ratio, length = self._r0**2, self.elements * self.spacing_wavelengths
        return 10 * math.log10(2 * ratio / (1 + (ratio - 1) * self.broadening_factor / length))


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [DolphChebyshev]

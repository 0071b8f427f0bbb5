"""The `tabulated` pattern, which interpolates gains that are given as arrays.

This module checks the arrays and picks a surface from the `interpolation` package. The `file`
pattern builds a `tabulated` pattern from every file that it reads.
"""

from typing import Any, Literal

from sidelobe import AntennaPattern, Array, ParameterError, hookimpl, parameter
from sidelobe.toolkit import Standing
from sidelobe_plugins.pattern_files.interpolation.linear import Curve
from sidelobe_plugins.pattern_files.interpolation.surfaces import (
    GridSurface,
    SingleCutSurface,
    Surface,
    has_narrow_beam,
    vertical_curve,
)

_CUT_GAINS = (
    "azimuth_gain_dbi",
    "elevation_gain_dbi",
    "cross_polar_azimuth_gain_dbi",
    "cross_polar_elevation_gain_dbi",
)


def optional_parameter(description: str, **keywords: Any) -> Any:
    """Declare a parameter whose default is None."""
    return parameter(description, default=None, **keywords)


class InterpolatedPattern(AntennaPattern):
    """The base of the `tabulated` and `file` patterns, with the options that both have for cuts."""

    method: Literal["blend", "sum"] = parameter(
        "How two cuts become a sphere: blend them as suits the beam's shape, or sum the losses, "
        "with the front half of the vertical cut only.",
        default="blend",
    )
    single_cut: Literal["symmetric", "flat"] | None = optional_parameter(
        "Use the azimuth cut alone: turned about boresight, or the same at every elevation. "
        "Default, where it is the only cut: symmetric for a beam at boresight up to 30° wide."
    )


class Tabulated(InterpolatedPattern):
    """Your own gains, given as a grid over the sphere, as two cuts, or as one cut.

    Choose this pattern when you have measured or simulated gains as lists of numbers. If the
    gains are in a file, choose ``file``.

    Equations
    ---------
        G   gain in dBi
        φ   azimuth from boresight, from −180 to 180
        θ   elevation, from −90 to 90
        ψ   off-axis angle from boresight, from 0 to 180
        α   angle around boresight, from 0 to 360: 0 is to the right and 90 is above
        H   horizontal cut: azimuth_gain_dbi against azimuth_deg
        V   vertical cut: elevation_gain_dbi against elevation_deg

        Angles are in degrees, also inside sin and cos.

        A cut is interpolated linearly in dB. Between the samples (x0, g0) and (x1, g1):

        g(x) = g0 + (g1 − g0) (x − x0)/(x1 − x0)   for x0 ≤ x < x1

        A grid (gain_dbi) is interpolated in the same way, in azimuth and then in elevation.
        Azimuths are joined around the circle, and a cut from exactly 0 to 180 is mirrored. A
        repeated angle is a step. Beyond the first and the last elevation, the edge value holds.

        With H alone, single_cut selects the rule:

        G = H(φ)                                       if single_cut is flat
          = (1 + cos α) H(ψ)/2 + (1 − cos α) H(−ψ)/2   if single_cut is symmetric

        With both cuts, method selects the rule. The cuts are first shifted so that they agree
        where they cross. θ0 is the elevation at which H was taken.

        G = H(φ) + V(θ) − V(θ0)   if method is sum
          = (1 − r) A + r R       if method is blend

        A is the sum of the cuts, corrected behind the antenna and near the poles. R turns the
        cuts about the beam: cos² α H(±ψ) + sin² α V(±ψ), with the half of each cut on the side
        of the direction. The weight r is 1 for a narrow round beam and 0 for a fan beam. The
        manual's page "From two cuts to the sphere" gives A and r, and the error to expect.
    """

    name = "tabulated"
    reference = "Your own data"
    standing = Standing(
        "user-data",
        kind="own data",
        keywords=(
            "custom",
            "user-defined",
            "measured",
            "measurement",
            "table",
            "samples",
            "interpolation",
            "NumPy",
        ),
    )
    examples = (
        {
            "azimuth_deg": [0, 30, 60, 120, 180],
            "azimuth_gain_dbi": [15, 12.5, 5, -10, -13],
            "elevation_deg": [-90, -20, -9, -4, 1, 12, 90],
            "elevation_gain_dbi": [-15, -3, 12, 15, 12, -3, -15],
        },
        {
            "azimuth_deg": [0, 90, 180, 270],
            "elevation_deg": [-90, 0, 90],
            "gain_dbi": [[-10, -10, -10, -10], [8, 2, -5, 0], [-10, -10, -10, -10]],
        },
    )

    azimuth_deg: Array | None = optional_parameter("Azimuths of the grid or of the horizontal cut.")
    elevation_deg: Array | None = optional_parameter(
        "Elevations of the grid or of the vertical cut, where 90 is up and 180 behind."
    )
    gain_dbi: Array | None = optional_parameter("The grid: a row for each elevation.")
    cross_polar_gain_dbi: Array | None = optional_parameter("The cross-polar grid.")
    azimuth_gain_dbi: Array | None = optional_parameter("The horizontal cut.")
    elevation_gain_dbi: Array | None = optional_parameter(
        "The vertical cut; its front holds the peak."
    )
    cross_polar_azimuth_deg: Array | None = optional_parameter("Default: azimuth_deg.")
    cross_polar_azimuth_gain_dbi: Array | None = optional_parameter(
        "The cross-polar horizontal cut."
    )
    cross_polar_elevation_deg: Array | None = optional_parameter("Default: elevation_deg.")
    cross_polar_elevation_gain_dbi: Array | None = optional_parameter(
        "The cross-polar vertical cut."
    )
    horizontal_cut_elevation_deg: float | None = optional_parameter(
        "The elevation at which the horizontal cut was taken. Default: that of the beam.",
        minimum=-90,
        maximum=90,
    )
    vertical_cut_azimuth_deg: float | None = optional_parameter(
        "The azimuth at which the vertical cut was taken. Default: 0, or that of a side beam.",
        minimum=-360,
        maximum=360,
    )

    def prepare(self) -> None:
        """Check the arrays, and build the surfaces that interpolate them."""
        self._cross_surface: Surface | None = None
        has_cuts = any(getattr(self, name) is not None for name in _CUT_GAINS)
        if has_cuts and (self.gain_dbi is not None or self.cross_polar_gain_dbi is not None):
            raise ParameterError("give a grid or cuts, not both")
        planes = self.horizontal_cut_elevation_deg, self.vertical_cut_azimuth_deg
        if not has_cuts and planes != (None, None):
            raise ParameterError("only cuts can have a stated plane, and no cut is given")
        self._surface: Surface = self._from_cuts() if has_cuts else self._from_grid()
        self._peak = self._surface.peak
        self.has_cross_polar = self._cross_surface is not None

    def _from_grid(self) -> Surface:
        """Return the co-polar surface of a grid, and store the cross-polar one if it is given."""
        azimuths, elevations = self.azimuth_deg, self.elevation_deg
        if azimuths is None or elevations is None or self.gain_dbi is None:
            raise ParameterError(
                "give azimuth_deg and elevation_deg with gain_dbi for a grid, or with "
                "azimuth_gain_dbi and elevation_gain_dbi for cuts"
            )
        shape = (*elevations.shape, *azimuths.shape)
        for name in ("gain_dbi", "cross_polar_gain_dbi"):
            gains = getattr(self, name)
            if gains is not None and (gains.shape != shape or gains.ndim != 2):
                raise ParameterError(
                    f"{name} has shape {gains.shape}, but a row for each elevation and a column "
                    f"for each azimuth make {shape}",
                    parameter=name,
                )
        if self.cross_polar_gain_dbi is not None:
            self._cross_surface = GridSurface(azimuths, elevations, self.cross_polar_gain_dbi)
        return GridSurface(azimuths, elevations, self.gain_dbi)

    def _from_cuts(self) -> Surface:
        """Return the co-polar surface of the cuts, and store the cross-polar one if it is given."""
        horizontal, vertical, cross_horizontal, cross_vertical = map(self._curve, _CUT_GAINS)
        if self.single_cut is not None:
            vertical = cross_vertical = None
        if vertical is None:
            if horizontal is None or cross_vertical is not None:
                raise ParameterError(
                    "the co-polar horizontal cut is missing; give azimuth_gain_dbi too",
                    parameter="azimuth_gain_dbi",
                )
            symmetric = self.single_cut == "symmetric" or (
                self.single_cut is None and has_narrow_beam(horizontal)
            )
            if cross_horizontal is not None:
                self._cross_surface = SingleCutSurface(cross_horizontal, symmetric)
            return SingleCutSurface(horizontal, symmetric)
        # Imported here, because every command loads this module and few need two cuts.
        from sidelobe_plugins.pattern_files.interpolation.two_cuts import (
            CutPair,
            StatedPlanes,
            estimate_sphere,
        )

        cross_elevations = self.cross_polar_elevation_deg
        if cross_elevations is None:
            cross_elevations = self.elevation_deg
        estimate = estimate_sphere(
            CutPair(horizontal, vertical, self.elevation_deg),
            CutPair(cross_horizontal, cross_vertical, cross_elevations),
            self.method,
            StatedPlanes(self.vertical_cut_azimuth_deg, self.horizontal_cut_elevation_deg),
        )
        for warning in estimate.warnings:
            self.warn(warning)
        self._cross_surface = estimate.cross_polar
        return estimate.co_polar

    def _curve(self, gains_name: str) -> Curve | None:
        """Return the cut whose gains are the named parameter, or None if it is not given."""
        gains = getattr(self, gains_name)
        if gains is None:
            return None
        angles_name = gains_name.replace("gain_dbi", "deg")
        if getattr(self, angles_name) is None:
            angles_name = angles_name.removeprefix("cross_polar_")
        angles = getattr(self, angles_name)
        if angles is None or angles.shape != gains.shape or gains.ndim != 1:
            raise ParameterError(
                f"{gains_name} and {angles_name} must be lists of the same length",
                parameter=gains_name,
            )
        return vertical_curve(angles, gains) if "elevation" in gains_name else Curve(angles, gains)

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the co-polar gain in dBi."""
        return self._surface(azimuth_deg, elevation_deg)

    def cross_polar_formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the cross-polar gain in dBi."""
        assert self._cross_surface is not None
        return self._cross_surface(azimuth_deg, elevation_deg)


@hookimpl
def sidelobe_patterns() -> list[type[AntennaPattern]]:
    """Register the `tabulated` pattern."""
    return [Tabulated]

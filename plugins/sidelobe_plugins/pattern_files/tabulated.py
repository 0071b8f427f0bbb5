"""The `tabulated` pattern."""

from typing import Any, Literal

import numpy as np

from sidelobe import AntennaPattern, Array, ParameterError, hookimpl, parameter
from sidelobe.toolkit import Standing
from sidelobe_plugins.pattern_files.interpolation import Curve
from sidelobe_plugins.pattern_files.surfaces import (
    GridSurface,
    OneCut,
    Surface,
    is_dish,
    vertical_curve,
)

_NEAR_POLE_DEG = 80.0
_CUT_GAINS = (
    "azimuth_gain_dbi",
    "elevation_gain_dbi",
    "cross_polar_azimuth_gain_dbi",
    "cross_polar_elevation_gain_dbi",
)


def optional(description: str, **keywords: Any) -> Any:
    """Declare a parameter that may be left out."""
    return parameter(description, default=None, **keywords)


class Interpolated(AntennaPattern):
    """The choices in going from cuts to the sphere."""

    method: Literal["blend", "sum"] = parameter(
        "How two cuts become a sphere: blend them as suits the beam's shape, or sum the losses, "
        "with the front half of the vertical cut only.",
        default="blend",
    )
    single_cut: Literal["symmetric", "flat"] | None = optional(
        "Use the azimuth cut alone: turned about boresight, or the same at every elevation. "
        "Default, where it is the only cut: symmetric for a beam at boresight up to 30° wide."
    )


class Tabulated(Interpolated):
    """Gains as arrays: a grid over the sphere, two cuts, or one.

    Interpolation is linear in dB. Azimuths are joined around the circle, and a cut from exactly
    0° to 180° is mirrored. Beyond the first and last elevation, the edge value holds. A repeated
    angle is a step.
    """

    name = "tabulated"
    reference = "Your own data"
    standing = Standing("user-data", kind="own data")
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

    azimuth_deg: Array | None = optional("Azimuths of the grid or of the horizontal cut.")
    elevation_deg: Array | None = optional(
        "Elevations of the grid or of the vertical cut, where 90 is up and 180 behind."
    )
    gain_dbi: Array | None = optional("The grid: a row for each elevation.")
    cross_polar_gain_dbi: Array | None = optional("The cross-polar grid.")
    azimuth_gain_dbi: Array | None = optional("The horizontal cut.")
    elevation_gain_dbi: Array | None = optional("The vertical cut; its front holds the peak.")
    cross_polar_azimuth_deg: Array | None = optional("Default: azimuth_deg.")
    cross_polar_azimuth_gain_dbi: Array | None = optional("The cross-polar horizontal cut.")
    cross_polar_elevation_deg: Array | None = optional("Default: elevation_deg.")
    cross_polar_elevation_gain_dbi: Array | None = optional("The cross-polar vertical cut.")

    def prepare(self) -> None:
        self._cross_surface: Surface | None = None
        has_cuts = any(getattr(self, name) is not None for name in _CUT_GAINS)
        if has_cuts and (self.gain_dbi is not None or self.cross_polar_gain_dbi is not None):
            raise ParameterError("give a grid or cuts, not both")
        self._surface: Surface = self._from_cuts() if has_cuts else self._from_grid()
        self._peak = self._surface.peak
        self.has_cross_polar = self._cross_surface is not None

    def _from_grid(self) -> Surface:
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
                    f"for each azimuth make {shape}"
                )
        if self.cross_polar_gain_dbi is not None:
            self._cross_surface = GridSurface(azimuths, elevations, self.cross_polar_gain_dbi)
        return GridSurface(azimuths, elevations, self.gain_dbi)

    def _from_cuts(self) -> Surface:
        horizontal, vertical, cross_horizontal, cross_vertical = map(self._curve, _CUT_GAINS)
        if self.single_cut is not None:
            vertical = cross_vertical = None
        if vertical is None:
            if horizontal is None or cross_vertical is not None:
                raise ParameterError("these cuts need the co-polar horizontal one too")
            symmetric = self.single_cut == "symmetric" or (
                self.single_cut is None and is_dish(horizontal)
            )
            if cross_horizontal is not None:
                self._cross_surface = OneCut(cross_horizontal, symmetric)
            return OneCut(horizontal, symmetric)
        blend = self.method == "blend" and horizontal is not None
        if horizontal is None:
            horizontal = Curve(np.array([0.0, 180.0]), np.full(2, vertical.summit(90)[1]))
        # Imported here, since every command loads this module and few join two cuts.
        from sidelobe_plugins.pattern_files.planes import doubts_about_levels
        from sidelobe_plugins.pattern_files.two_cuts import TwoCuts

        surface = TwoCuts.co_polar(horizontal, vertical, blend, _poles(self.elevation_deg))
        for doubt in (*doubts_about_levels(horizontal, vertical, blend), *surface.doubts()):
            self.warn(doubt)
        if cross_horizontal is not None or cross_vertical is not None:
            own = self.cross_polar_elevation_deg
            angles = self.elevation_deg if own is None else own
            poles = _poles(None if cross_vertical is None else angles)
            self._cross_surface = surface.cross_polar(cross_horizontal, cross_vertical, poles)
        return surface

    def _curve(self, gains_name: str) -> Curve | None:
        gains = getattr(self, gains_name)
        if gains is None:
            return None
        angles_name = gains_name.replace("gain_dbi", "deg")
        if getattr(self, angles_name) is None:
            angles_name = angles_name.removeprefix("cross_polar_")
        angles = getattr(self, angles_name)
        if angles is None or angles.shape != gains.shape or gains.ndim != 1:
            raise ParameterError(f"{gains_name} and {angles_name} must be lists of one length")
        return vertical_curve(angles, gains) if "elevation" in gains_name else Curve(angles, gains)

    def formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        return self._surface(azimuth_deg, elevation_deg)

    def cross_polar_formula(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        assert self._cross_surface is not None
        return self._cross_surface(azimuth_deg, elevation_deg)


def _poles(elevation_deg: Array | None) -> tuple[bool, bool]:
    """Whether a vertical cut measures the nadir and the zenith, or only holds its edge there."""
    if elevation_deg is None:
        return False, False
    low, high = float(elevation_deg.min()), float(elevation_deg.max())
    is_circle = max(-low, high) > 90
    return is_circle or low <= -_NEAR_POLE_DEG, is_circle or high >= _NEAR_POLE_DEG


@hookimpl
def sidelobe_patterns() -> list[type[AntennaPattern]]:
    return [Tabulated]

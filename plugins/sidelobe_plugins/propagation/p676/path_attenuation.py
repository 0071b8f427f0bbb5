"""The gaseous attenuation along whole paths, by both methods of ITU-R P.676-13.

`LayeredAtmosphere` tabulates the specific attenuation γ against height. The line-by-line method of
Annex 1 integrates γ along each refracted ray. The approximate method of Annex 2 uses the
attenuation toward the zenith. The optical radius, n·r, is explained in `rays`.
"""

from functools import lru_cache

import numpy as np

from sidelobe import Array, ParameterError
from sidelobe_plugins.propagation._common import BoolArray, IntArray
from sidelobe_plugins.propagation.p676.atmosphere import TOP_KM, TROPOPAUSE_KM, Air, air_column
from sidelobe_plugins.propagation.p676.rays import EARTH_RADIUS_KM, Chords, RadialTable, trace_rays

_LEVEL_COUNT = 5001
# The spectral lines are summed only at these levels, because log γ is nearly linear between them.
_SAMPLED_LEVELS = np.unique(
    np.round(np.linspace(0, 1, 180) ** 2 * (_LEVEL_COUNT - 1)).astype(np.intp)
)
# A shorter path is taken as straight, because refraction lifts it by less than 0.2 m.
_MAX_STRAIGHT_PATH_KM = 5.0
_PATHS_PER_BLOCK = 2048
# Annex 2: a line's frequency in GHz, and its two coefficients in the height of water vapour.
_VAPOUR_LINES = (
    (22.235080, 2.6846, 2.7649),
    (183.310087, 5.8905, 4.9219),
    (325.152888, 2.9810, 3.0748),
)


class LayeredAtmosphere:
    """An atmosphere from a surface up to 100 km, tabulated for tracing rays."""

    def __init__(self, surface_km: float, surface: Air) -> None:
        self.surface_km = surface_km
        self._height_km = np.linspace(surface_km, TOP_KM, _LEVEL_COUNT)
        air = air_column(surface, self._height_km)
        self._sampled_air = Air(*(values[_SAMPLED_LEVELS] for values in vars(air).values()))
        self._radius = EARTH_RADIUS_KM + self._height_km
        index = air.refractive_index()
        self._optical_radius = index * self._radius
        self._optical_slope = np.gradient(self._optical_radius, self._radius, edge_order=2)
        if self._optical_slope.min() < 0.15:
            raise ParameterError(
                "water_vapour_g_m3 is so high for this temperature that the air would trap rays "
                "in a duct, which P.676 does not cover",
                parameter="water_vapour_g_m3",
            )
        self._optical_excess = RadialTable(
            self._bounds(self._radius), self._optical_radius - self._radius
        )
        self._bending = self._table_by_optical_radius(
            (index / self._optical_slope - 1) / self._optical_radius**2
        )

    def _table_by_optical_radius(self, values: Array) -> RadialTable:
        """Resample values that are given at each level to evenly spaced optical radii."""
        even_radii = np.linspace(self._optical_radius[0], self._optical_radius[-1], _LEVEL_COUNT)
        return RadialTable(
            self._bounds(self._optical_radius), np.interp(even_radii, self._optical_radius, values)
        )

    def _bounds(self, radii: Array) -> tuple[float, float, float]:
        """Pick the radii of the surface, the tropopause and the top from those of all levels."""
        return radii[0], float(np.interp(TROPOPAUSE_KM, self._height_km, radii)), radii[-1]

    def gamma_db_km(self, frequency_ghz: float) -> tuple[Array, Array]:
        """Compute the specific attenuation of dry air and of water vapour at every level."""
        logarithms = np.log(np.maximum(self._sampled_air.specific_db_km(frequency_ghz), 1e-300))
        heights = self._height_km, self._height_km[_SAMPLED_LEVELS]
        dry, wet = (np.exp(np.interp(*heights, logarithm)) for logarithm in logarithms)
        return dry, wet

    def attenuation_tables(self, frequency_ghz: float) -> tuple[RadialTable, RadialTable]:
        """Tabulate the dB per km for a straight path, and for the chord of a refracted ray."""
        gamma = np.add(*self.gamma_db_km(frequency_ghz))
        return RadialTable(self._bounds(self._radius), gamma), self._table_by_optical_radius(
            gamma / self._optical_slope
        )

    def line_by_line(
        self, frequency_ghz: float, height_km: Array, elevation_rad: Array, length_km: Array
    ) -> tuple[Array, Array]:
        """Compute each path's loss in dB by Annex 1, and its length in km beyond the horizon.

        A path is given by the height and the geometric elevation at its lower end, and by its
        straight-line length.
        """
        straight, refracted = _cached_tables(self, frequency_ghz)
        radius = EARTH_RADIUS_KM + height_km
        start = radius * np.sin(elevation_rad)
        closest, stop = radius * np.abs(np.cos(elevation_rad)), start + length_km
        loss, beyond_km = np.zeros((2, length_km.size))
        for rows in _index_blocks(length_km < _MAX_STRAIGHT_PATH_KM):
            loss[rows] = Chords(closest[rows], start[rows], stop[rows]).integral(straight)
        for rows in _index_blocks(length_km >= _MAX_STRAIGHT_PATH_KM):
            far_radius = np.hypot(closest[rows], stop[rows])
            angle = np.arctan2(stop[rows], closest[rows]) - np.arctan2(start[rows], closest[rows])
            ends = (
                self._optical_radius_at(np.minimum(radius[rows], far_radius)),
                self._optical_radius_at(np.maximum(radius[rows], far_radius)),
            )
            rays, beyond_angle = trace_rays(self._bending, *ends, angle)
            # The part of a path between the two radio horizons is taken along the surface.
            beyond_km[rows] = beyond_angle * self._radius[0]
            loss[rows] = rays.integral(refracted) + beyond_km[rows] * straight.values[0]
        return loss, beyond_km

    def equivalent_zenith_db(self, frequency_ghz: float, height_km: Array) -> Array:
        """Compute the attenuation from each height to the zenith, by Annex 2.

        The attenuation of oxygen is integrated over height, in place of the Annex's table of
        coefficients for its equivalent height.
        """
        dry, wet = self.gamma_db_km(frequency_ghz)
        layers = (dry[1:] + dry[:-1]) / 2 * np.diff(self._height_km)
        dry_above = np.append(np.cumsum(layers[::-1])[::-1], 0)
        vapour_km = 5.6585e-5 * frequency_ghz + 1.8348
        vapour_km += sum(a / ((frequency_ghz - line) ** 2 + b) for line, a, b in _VAPOUR_LINES)
        zenith_db: Array = np.interp(height_km, self._height_km, dry_above + wet * vapour_km)
        return zenith_db

    def _optical_radius_at(self, radius: Array) -> Array:
        """Convert distances from the Earth's centre to optical radii, not below the surface's."""
        optical_radius: Array = np.maximum(radius, self._radius[0]) + self._optical_excess.at(
            radius
        )
        return optical_radius


@lru_cache(maxsize=64)
def _cached_tables(
    atmosphere: LayeredAtmosphere, frequency_ghz: float
) -> tuple[RadialTable, RadialTable]:
    """Return the attenuation tables for a frequency, computing them only once."""
    return atmosphere.attenuation_tables(frequency_ghz)


@lru_cache(maxsize=8)
def cached_atmosphere(surface_km: float, surface: Air) -> LayeredAtmosphere:
    """Return the atmosphere above a surface, building it only once in each process.

    A model is rebuilt each time that it is sent to a worker, and would otherwise lose its tables.
    """
    return LayeredAtmosphere(surface_km, surface)


def _index_blocks(mask: BoolArray) -> list[IntArray]:
    """Split the indices that a mask selects into blocks, to limit the memory in use."""
    rows = np.flatnonzero(mask)
    return [rows[i : i + _PATHS_PER_BLOCK] for i in range(0, rows.size, _PATHS_PER_BLOCK)]

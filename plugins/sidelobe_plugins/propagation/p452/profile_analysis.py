"""The point-by-point analysis of terrain profiles, by ITU-R P.452-18, Attachment 2 and §4.2.1.

It finds the horizons, the smooth-Earth surface, the roughness and the Bullington point of each
path. Every array has a row for each path. Distances are in km, heights in m and slopes in m/km. The
suffixes `t` and `r` stand for the transmitter and the receiver.

Heights are measured above the straight line between the two antennas. This shortens most of the
equations: each becomes the maximum, along the path, of a height times a function of distance.
"""

import numpy as np

from sidelobe import Array
from sidelobe_plugins.propagation._common import IntArray

EARTH_RADIUS_KM = 6371.0
BETA_RADIUS_KM = 3 * EARTH_RADIUS_KM  # (6b)
_NO_COVER_KM = 0.05 - 1e-9  # ground cover starts 50 m from each end; 1e-9 allows for rounding


class _InnerPoints:
    """The profile points between the two ends, with the distance terms that every search uses.

    `distance_t` and `distance_r` are the distances from each end, and `inverse_t` and `inverse_r`
    are their reciprocals.
    """

    def __init__(self, di: Array) -> None:
        self.d = di[:, -1]
        # All the work arrays are one reused block. New temporary arrays would double the run
        # time, through page faults.
        block = np.empty((9, len(di), di.shape[1] - 2))
        self.distance_t, self.distance_r, self.inverse_t, self.inverse_r = block[:4]
        self._inverse_geometric_mean = block[4]
        self._product, self._flat, self._curved, self._scratch = block[5:]
        self.distance_t[:] = di[:, 1:-1]
        np.subtract(self.d[:, None], self.distance_t, out=self.distance_r)
        np.divide(1, block[:2], out=block[2:4])
        np.multiply(self.distance_t, self.distance_r, out=self._product)
        np.multiply(self.inverse_t, self.inverse_r, out=self._scratch)
        np.sqrt(self._scratch, out=self._inverse_geometric_mean)

    def heights_above_line(self, heights: Array | None, first: Array, last: Array) -> Array:
        """Return heights above the line from the height `first` to the height `last`.

        None stands for ground at 0 m. The next call overwrites the result.
        """
        flat: Array = np.multiply(
            self.distance_t, ((first - last) / self.d)[:, None], out=self._flat
        )
        flat -= first[:, None]
        if heights is not None:
            flat += heights
        return flat

    def add_bulge(self, flat: Array, radius_km: Array | float) -> Array:
        """Return the heights with the Earth's bulge added. The next call overwrites the result."""
        factor = 500 / (radius_km[:, None] if isinstance(radius_km, np.ndarray) else radius_km)
        curved: Array = np.multiply(self._product, factor, out=self._curved)
        curved += flat
        return curved

    def max_product(
        self, heights: Array, factor: Array, last: bool = False
    ) -> tuple[Array, IntArray]:
        """Return the maximum of heights × factor in each row, and its first or last index."""
        products = np.multiply(heights, factor, out=self._scratch)
        index = -1 - products[:, ::-1].argmax(axis=1) if last else products.argmax(axis=1)
        return products[np.arange(index.size), index], index % products.shape[1]

    def highest_nu(self, heights: Array) -> tuple[Array, IntArray]:
        """Return the highest scaled ν of each path, and the index of the point that has it."""
        return self.max_product(heights, self._inverse_geometric_mean)  # (16), (141a)

    def bullington_nu(self, heights: Array) -> Array:
        """Compute the diffraction parameter ν of the Bullington point, divided by √(0.002 d/λ).

        On a trans-horizon path, substituting (19) in (20) leaves the geometric mean of the steepest
        slopes from the two ends.
        """
        slope_t, _ = self.max_product(heights, self.inverse_t)  # (14) less (15)
        nu, is_obstructed = np.zeros_like(slope_t), slope_t >= 0
        if is_obstructed.any():
            slope_r, _ = self.max_product(heights, self.inverse_r)
            nu = np.sqrt(np.abs(slope_t * slope_r))  # (18) to (20)
        if not is_obstructed.all():
            nu = np.where(is_obstructed, nu, self.highest_nu(heights)[0])
        return nu


def analyse_profiles(
    di: Array, hi: Array, cover_m: Array | None, htg: Array, hrg: Array, ae: Array | float
) -> dict[str, Array]:
    """Compute the fields of `PathGeometry` that come from the heights of a group of profiles.

    `di` and `hi` are the distances and heights of the points, and `cover_m` is the ground cover at
    the inner points. `htg` and `hrg` are the antenna heights above the ground, and `ae` is the
    effective Earth radius, either for each path or for all of them.
    """
    points, inner = _InnerPoints(di), hi[:, 1:-1]
    h0, hn = hi[:, 0], hi[:, -1]
    hts, hrs = h0 + htg, hn + hrg
    flat = points.heights_above_line(inner, hts, hrs)  # (151d)
    values, ilt, ilr = _horizons(points, points.add_bulge(flat, ae))

    hst, hsr = _least_squares(di, hi)
    hstd, hsrd = _diffraction_surface(points, flat, hst, hsr)
    hstd, hsrd = np.minimum(hstd, h0), np.minimum(hsrd, hn)  # (153)
    hst, hsr = np.minimum(hst, h0), np.minimum(hsr, hn)  # (154)

    if cover_m is not None:
        flat += cover_m * (np.minimum(points.distance_t, points.distance_r) >= _NO_COVER_KM)  # (6e)
        values["nu_actual_50"] = points.bullington_nu(points.add_bulge(flat, ae))
    values["nu_actual_beta"] = points.bullington_nu(points.add_bulge(flat, BETA_RADIUS_KM))
    smooth = points.heights_above_line(None, hts - hstd, hrs - hsrd)  # (38)
    values["nu_smooth_50"] = points.bullington_nu(points.add_bulge(smooth, ae))
    values["nu_smooth_beta"] = points.bullington_nu(points.add_bulge(smooth, BETA_RADIUS_KM))
    return values | {
        "d": points.d,
        "hts": hts,
        "hrs": hrs,
        "hstd": hstd,
        "hsrd": hsrd,
        "hte": hts - hst,  # (156)
        "hre": hrs - hsr,
        "hm": _maximum_between(points.heights_above_line(inner, hst, hsr), ilt, ilr),  # (157)
    }


def _horizons(points: _InnerPoints, heights: Array) -> tuple[dict[str, Array], IntArray, IntArray]:
    """Find both horizons by §4 and §5.1 of Attachment 2. Return their fields and their indices.

    On a line-of-sight path, the point with the highest ν takes the place of both horizons.
    """
    slope_t, ilt = points.max_product(heights, points.inverse_t)
    slope_r, ilr = points.max_product(heights, points.inverse_r, last=True)
    bullington_nu, is_obstructed = np.sqrt(np.abs(slope_t * slope_r)), slope_t > 0  # (136)
    if not is_obstructed.all():
        nu, nu_index = points.highest_nu(heights)
        ilt, ilr = np.where(is_obstructed, ilt, nu_index), np.where(is_obstructed, ilr, nu_index)
        bullington_nu = np.where(is_obstructed, bullington_nu, nu)
    rows = np.arange(len(heights))
    values = {
        "slope_t": slope_t,
        "slope_r": slope_r,
        "dlt": points.distance_t[rows, ilt],  # (141)
        "dlr": points.distance_r[rows, ilr],  # (144)
        "nu_actual_50": bullington_nu,
    }
    return values, ilt, ilr


def _least_squares(di: Array, hi: Array) -> tuple[Array, Array]:
    """Fit a straight line to each profile by §5.1.6.2, and return its heights at the two ends."""
    d, step = di[:, -1], np.diff(di, axis=1)
    area, moment = step * (hi[:, 1:] + hi[:, :-1]), di * hi
    v1 = area.sum(axis=1)  # (147)
    v2 = np.einsum("ij,ij->i", area, di[:, 1:] + di[:, :-1])
    v2 += np.einsum("ij,ij->i", step, moment[:, 1:] + moment[:, :-1])
    return (2 * v1 * d - v2) / d**2, (v2 - v1 * d) / d**2  # (149), (150)


def _diffraction_surface(
    points: _InnerPoints, flat: Array, hst: Array, hsr: Array
) -> tuple[Array, Array]:
    """Lower the ends of the fitted line to allow for the highest obstruction, by §5.1.6.3."""
    hobs = flat.max(axis=1)  # (151a)
    if not (hobs > 0).any():
        return hst, hsr
    alpha_t, alpha_r = (
        points.max_product(flat, inverse)[0] for inverse in (points.inverse_t, points.inverse_r)
    )
    share = np.divide(hobs, alpha_t + alpha_r, out=np.zeros_like(hobs), where=hobs > 0)
    return hst - share * alpha_t, hsr - share * alpha_r  # (152)


def _maximum_between(values: Array, first: IntArray, last: IntArray) -> Array:
    """Return the maximum of each row between two column indices, both included."""
    offset = np.arange(len(values)) * values.shape[1]
    first, last = offset + np.minimum(first, last), offset + np.maximum(first, last)
    flat = values.ravel()
    # `reduceat` also reduces the gaps between the ranges, which [::2] drops. It leaves out the
    # last point of each range.
    spans = np.maximum.reduceat(flat, np.column_stack([first, last]).ravel())[::2]
    maximum: Array = np.maximum(spans, flat[last])
    return maximum

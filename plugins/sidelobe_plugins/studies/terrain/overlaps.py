"""Compare the heights of two terrain files where they overlap.

One ridge can decide a verdict, so the files are compared by their largest difference. Two grids
that sample the same slope at different points also differ, by up to the relief around a node. That
part of a difference is not counted against a finer file, nor along a seam.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe import Diagnostic
from sidelobe_plugins.studies.terrain.rasters import Raster
from sidelobe_plugins.studies.terrain.tiles import terrain_warning

_Heights: TypeAlias = NDArray[np.float32]

_SAME_HEIGHTS_M = 1.0  # the largest difference up to which two files hold the same heights
_SAME_GROUND_M = 30.0  # the largest difference that two surveys of the same ground may have


def overlap_warning(
    used: Raster, used_m: _Heights, other: Raster, other_m: _Heights, step_deg: float
) -> Diagnostic | None:
    """Return the warning for two files that give different heights for one place, if they do.

    Both arrays are on one grid with rows `step_deg` apart, and have NaN where a file has no height.
    To prefer the finer file is a stated rule. It is a guess if neither file is finer, or if they
    differ so much that they cannot show the same ground.
    """
    difference_m = np.abs(used_m - other_m)
    in_both = np.isfinite(difference_m)
    largest_m = float(difference_m.max(where=in_both, initial=0))
    if largest_m <= _SAME_HEIGHTS_M:
        return None
    # Neighbouring files often share a few rows or columns, which may differ harmlessly.
    is_seam = in_both.sum() <= 4 * (in_both.any(axis=0).sum() + in_both.any(axis=1).sum())
    is_finer = used.pixel_area < other.pixel_area
    is_guess = not (is_finer or is_seam)
    if not is_guess and largest_m > _SAME_GROUND_M:
        reach = math.ceil(max(abs(each.rows.step_deg) for each in (used, other)) / step_deg)
        relief_m = _relief_m(used_m, reach)
        if not is_finer:  # The result must not depend on which of two equal files comes first.
            relief_m = np.minimum(relief_m, _relief_m(other_m, reach))
        is_guess = bool((difference_m[in_both] - relief_m[in_both]).max() > _SAME_GROUND_M)
    message = (
        f"the terrain files {used.file.name} and {other.file.name} overlap and differ by up to "
        f"{largest_m:.0f} m; the first is used where it has heights"
    )
    if is_guess:
        remedy = "move the wrong file out of the folder, or merge them into one file"
        return terrain_warning("input-guessed", f"{message}; {remedy}")
    return None if is_seam else terrain_warning("suspect-input", message)


def _relief_m(heights_m: _Heights, reach: int) -> _Heights:
    """Return the span of the known heights within `reach` nodes of each node."""
    from scipy import ndimage

    is_known, size = np.isfinite(heights_m), 2 * reach + 1
    highest_m = ndimage.maximum_filter(np.where(is_known, heights_m, -np.inf), size)
    lowest_m = ndimage.minimum_filter(np.where(is_known, heights_m, np.inf), size)
    relief_m: _Heights = highest_m - lowest_m
    return relief_m

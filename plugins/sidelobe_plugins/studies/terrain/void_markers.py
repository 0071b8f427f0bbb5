"""Find the voids that a file marks with a value such as -9999, without declaring that value.

Such a value could also be the depth of a sea bed. A real bed slopes down to that depth, but a void
has a sheer step all around it.
"""

import numpy as np
from numpy.typing import NDArray

from sidelobe import Diagnostic
from sidelobe_plugins.studies.terrain.tiles import terrain_warning

_USUAL_MARKERS = np.array([-99, -99.9, -999, -999.9, -8888, -9998, -9999, -9999.9], np.float32)
_SHEER_STEP_M = 50.0
_LOWEST_LAND_M = -500.0


def clear_undeclared_voids(values: NDArray[np.float32], file_name: str) -> list[Diagnostic]:
    """Replace the undeclared voids of a grid by NaN in place, and return a warning for each value.

    An area of a usual marker is a void unless a node beside it has nearly the same height. An area
    of any other value is a void if it is the lowest, is deeper than any land, and has land all
    around it.
    """
    lowest = np.fmin.reduce(values, axis=None)
    if not lowest <= _USUAL_MARKERS.max():
        return []
    from scipy import ndimage

    warnings, neighbours = [], np.ones((3, 3), bool)
    for marker in sorted({*_USUAL_MARKERS, *([lowest] if lowest < _LOWEST_LAND_M else [])}):
        is_marked = values == marker
        if not is_marked.any():
            continue
        is_usual = marker in _USUAL_MARKERS
        is_similar = np.abs(values - marker) < _SHEER_STEP_M if is_usual else ~(values > 0)
        is_beside_similar = ndimage.maximum_filter(
            is_similar & ~is_marked, 3, mode="constant", cval=not is_usual
        )
        is_real = ndimage.binary_propagation(is_beside_similar & is_marked, neighbours, is_marked)
        is_void = is_marked & ~is_real
        if is_void.any():
            values[is_void] = np.nan
            message = (
                f"in the terrain file {file_name}, the value {marker:g} is taken as a void, "
                "although the file does not declare it as its no-data value"
            )
            warnings.append(terrain_warning("suspect-input", message))
    return warnings

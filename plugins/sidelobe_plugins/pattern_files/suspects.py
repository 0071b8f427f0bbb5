"""Signs that a well-formed file does not mean what its format says."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe_plugins.pattern_files.interpolation import Curve, is_even
from sidelobe_plugins.pattern_files.planes import crossing_of
from sidelobe_plugins.pattern_files.surfaces import vertical_curve


def doubts_about_values(raw: Array, kind: str, highest_db: float, peak_db: float) -> Iterator[str]:
    """For values relative to the stated gain. `peak_db` is where the pattern's peak ends up."""
    if kind in ("loss", "relative") and raw.min() >= 0 and 0.9 <= raw.max() <= 1:
        yield "its values lie between 0 and 1, like field rather than dB; if so, give values=field"
    elif highest_db > 0.5:
        yield (
            f"its relative values peak at {highest_db:+.2f} dB, above the stated gain; if they "
            "are absolute, give values=dbi, or else give normalize=true"
        )
    elif peak_db < -1 or (peak_db < -0.1 and highest_db < -0.02):
        short = "its cuts do" if highest_db < -0.02 else "the front of its vertical cut does"
        yield (
            f"{short} not reach 0 dB, so the peak is {-peak_db:.2f} dB under the stated gain; "
            "normalize=true raises it, and normalize=false confirms it"
        )


def doubts_about_shape(arrays: Mapping[str, Any]) -> Iterator[str]:
    """For the arrays of a `tabulated` pattern."""
    cuts = []
    if "azimuth_gain_dbi" in arrays:
        cuts.append(Curve(arrays["azimuth_deg"], arrays["azimuth_gain_dbi"]))
    if "elevation_gain_dbi" in arrays:
        cuts.append(vertical_curve(arrays["elevation_deg"], arrays["elevation_gain_dbi"]))
        is_reversed = len(cuts) == 2 and crossing_of(*cuts).is_reversed
        yield from _doubts_about_origin(cuts[-1], is_reversed)
    if "gain_dbi" in arrays:
        gains = arrays["gain_dbi"]
        row, column = np.unravel_index(gains.argmax(), gains.shape)
        cuts.append(Curve(arrays["azimuth_deg"], gains[row]))
        cuts.append(vertical_curve(arrays["elevation_deg"], gains[:, column]))
    for cut in cuts:
        angle, highest = cut.summit(180)
        step = float(cut.nodes[1] - cut.nodes[0])
        neighbours = cut(np.array([angle - step, angle + step]).clip(-360, 360))
        if is_even(cut.nodes) and neighbours.max() < highest - 3.5:
            yield (
                f"its {step:g}° grid is coarser than the beam, so gains near the peak are rough; "
                "use a finer file or a reference pattern"
            )
            return


def _doubts_about_origin(vertical: Curve, is_reversed: bool) -> Iterator[str]:
    angle, highest = vertical.summit(180)
    if abs(abs(angle) - 90) <= 20 and vertical(0.0) < highest - 3:
        origin = "zenith" if angle < 0 else "nadir"
        yield (
            f"its vertical cut peaks at elevation {angle:g}°, near a pole; if its angles start at "
            f"a pole, give vertical_origin={origin}, or else confirm vertical_origin=horizon"
        )
    elif vertical.summit(90)[1] < highest - 3 and not is_reversed:
        yield "its vertical cut peaks behind the antenna; vertical_origin=horizon confirms this"

"""Warn where a well-formed file probably does not mean what its format says.

Files often break the conventions of their format. They may hold field ratios in place of decibels,
measure elevation from a pole, or point along another axis. These checks look for the signs of such
mistakes in the table. They change nothing, and only suggest the options that would correct it.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from sidelobe import AntennaPattern, Array, Diagnostic
from sidelobe.formats import DBD_TO_DBI, PatternData
from sidelobe.geometry import peak_of, vertical_circle
from sidelobe_plugins.pattern_files.advice import with_choices
from sidelobe_plugins.pattern_files.frames import nearest_axis
from sidelobe_plugins.pattern_files.interpolation.linear import Curve, is_evenly_spaced
from sidelobe_plugins.pattern_files.interpolation.surfaces import vertical_curve
from sidelobe_plugins.pattern_files.interpolation.two_cuts import faces_backward
from sidelobe_plugins.pattern_files.reading.cuts_and_grids import TableArrays
from sidelobe_plugins.pattern_files.reading.entry_names import is_from_library
from sidelobe_plugins.pattern_files.reading.gain_levels import MEAN_TOLERANCE_DB

if TYPE_CHECKING:
    from sidelobe_plugins.pattern_files.reading.tabulation import GainTable

_ORIGINS = ("horizon", "zenith", "nadir")
_LOWEST_EFFICIENCY_DB = -6.0
_AS_HIGH_AS_PEAK_DB = 0.1
_MAX_FALL_IN_ONE_STEP_DB = 3.5
_TILT_TOLERANCE_DEG = 1.5
_TILT_TOLERANCE_DB = 1.0
_NORMALIZED_PEAK_DB = 1.0
_MAX_DIRECTIVITY_AT_0_DBI = 10.0  # a ratio; a real antenna would then lose 90 % of its power
_GAIN_BEAMWIDTH_PRODUCT = 30_000.0  # directivity times both beamwidths, in square degrees


def relative_value_warnings(
    raw_values: Array, kind: str, highest_db: float, peak_db: float
) -> Iterator[Diagnostic]:
    """Yield a warning if values that are relative to the stated gain do not peak at 0 dB.

    `raw_values` are the file's own numbers, and `highest_db` is the highest of them in decibels.
    `peak_db` is the peak of the pattern, which is lower if the vertical cut is lower.
    """
    if kind in ("loss", "relative") and raw_values.min() >= 0 and 0.9 <= raw_values.max() <= 1:
        yield with_choices(
            "the values lie between 0 and 1, so they look like field values and not like dB; if "
            "they are field values, give values=field",
            values=["field"],
        )
    elif highest_db > 0.5:
        yield with_choices(
            f"the relative values peak at {highest_db:+.2f} dB, above the stated gain; if they "
            "are absolute, give values=dbi, or else give normalize=true",
            values=["dbi"],
            normalize=[True],
        )
    elif peak_db < -1 or (peak_db < -0.1 and highest_db < -0.02):
        subject = "the cuts do" if highest_db < -0.02 else "the front of the vertical cut does"
        yield with_choices(
            f"{subject} not reach 0 dB, so the peak is {-peak_db:.2f} dB under the stated gain; "
            "normalize=true raises the peak, and normalize=false confirms the lower peak",
            normalize=[True, False],
        )


def mean_gain_warnings(data: PatternData, gain_table: "GainTable") -> Iterator[Diagnostic]:
    """Yield a warning if the antenna radiates more power than it is fed, or loses most of it."""
    mean_db = gain_table.mean_db
    # A file that states its boresight is a model for a planning tool, and often an envelope.
    if mean_db is None or data.boresight or not data.quantity or not gain_table.is_absolute:
        return
    lowest_db = -MEAN_TOLERANCE_DB if data.quantity == "directivity" else _LOWEST_EFFICIENCY_DB
    if not lowest_db <= mean_db <= MEAN_TOLERANCE_DB:
        yield with_choices(
            f"the mean gain over the sphere is {mean_db:+.1f} dB, but that of a lossless antenna "
            "is 0 dB; quantity=directivity scales it to 0 dB, and normalize=false keeps it",
            quantity=["directivity"],
            normalize=[False],
        )


def normalized_gain_warnings(data: PatternData, gain_table: "GainTable") -> Iterator[Diagnostic]:
    """Yield a warning if absolute values peak near 0 dB, although the beam is narrow.

    Such values were probably normalized to their peak, so every gain is far too low.
    """
    table, is_dbd = gain_table.pattern, gain_table.value_kind == "dbd"
    peak = peak_of(table)
    if not gain_table.is_absolute or abs(peak.gain_dbi - is_dbd * DBD_TO_DBI) > _NORMALIZED_PEAK_DB:
        return
    # Each width is the sum of all the angles within 3 dB of the peak, so several beams add up.
    offsets = np.arange(-18_000, 18_000) / 100
    cuts = (
        table.gain(peak.azimuth_deg + offsets, peak.elevation_deg),
        table.gain(*vertical_circle(peak.azimuth_deg, peak.elevation_deg + offsets)),
    )
    horizontal_deg, vertical_deg = (360 * np.mean(cut >= peak.gain_dbi - 3) for cut in cuts)
    beam_area = max(horizontal_deg, 0.01) * np.clip(vertical_deg, 0.01, 180)
    directivity = _GAIN_BEAMWIDTH_PRODUCT / beam_area
    if directivity <= _MAX_DIRECTIVITY_AT_0_DBI:
        return
    peak_dbi = round(peak.gain_dbi, 3) + 0.0
    stated = "" if data.max_gain_dbi is None else f" (the file states {data.max_gain_dbi:g} dBi)"
    yield with_choices(
        f"the gains peak at {peak_dbi:g} dBi, but a beam this narrow has about "
        f"{10 * np.log10(directivity):.0f} dBi, so the values may be relative to the peak; give "
        f"the true peak gain as max_gain_dbi{stated}; max_gain_dbi={peak_dbi:g} confirms this "
        "low gain",
        max_gain_dbi=[peak_dbi],
    )


def boresight_warnings(table: AntennaPattern) -> Iterator[Diagnostic]:
    """Yield a warning if the beam of a solver's export points along an axis other than x."""
    peak = peak_of(table)
    axis = nearest_axis(peak.azimuth_deg, peak.elevation_deg)
    if axis == "x" or table.gain(0, 0) > peak.gain_dbi - _AS_HIGH_AS_PEAK_DB:
        return
    yield with_choices(
        f"the x axis is taken as the boresight, but the peak is nearest the {axis} axis; "
        f"boresight={axis} points that axis forward, and boresight=x keeps the file's axes",
        boresight=[axis, "x"],
    )


def tilt_warnings(
    data: PatternData, table: AntennaPattern, is_picked_by_tilt: bool
) -> Iterator[Diagnostic]:
    """Yield a warning if the beam is not at the electrical tilt that the file states.

    Converters write a tilt of 0 for any antenna, so 0 is checked only if it picked the pattern.
    Outside a library, a tilt that picked nothing is checked only for a beam that is upside down.
    """
    tilt_deg = data.electrical_tilt_deg
    if tilt_deg is None or not (tilt_deg or is_picked_by_tilt):
        return
    if not (data.elevation or data.grid or data.samples):
        return
    peak = peak_of(table)

    def is_in_beam(elevation_deg: float) -> bool:
        if abs(elevation_deg - peak.elevation_deg) <= _TILT_TOLERANCE_DEG:
            return True
        if abs(elevation_deg) > 90:
            return False
        return table.gain(peak.azimuth_deg, elevation_deg) >= peak.gain_dbi - _TILT_TOLERANCE_DB

    if is_in_beam(-tilt_deg):
        return
    is_mirrored = is_in_beam(tilt_deg)
    if not (is_picked_by_tilt or is_from_library(data) or (is_mirrored and tilt_deg > 0)):
        return
    present = data.vertical_direction
    directions = [present]
    message = (
        f"the file states an electrical tilt of {_describe_elevation(-tilt_deg)}, but the beam "
        f"points {_describe_elevation(peak.elevation_deg)}; vertical_direction={present} confirms "
        "this"
    )
    if is_mirrored:
        directions.append("up" if present == "down" else "down")
        message += f", and vertical_direction={directions[1]} turns the beam to the stated tilt"
    yield with_choices(message, vertical_direction=directions)


def _describe_elevation(elevation_deg: float) -> str:
    side = " upward" if elevation_deg > 0 else " downward" if elevation_deg < 0 else ""
    return f"{abs(elevation_deg):.3g}°{side}"


def shape_warnings(arrays: TableArrays, origin: str) -> Iterator[Diagnostic]:
    """Yield warnings if the vertical cut peaks in an odd direction, or the steps miss the beam.

    `origin` is where the file's vertical angles were taken to start.
    """
    cuts = []
    if "azimuth_gain_dbi" in arrays:
        cuts.append(Curve(arrays["azimuth_deg"], arrays["azimuth_gain_dbi"]))
    if "elevation_gain_dbi" in arrays:
        cuts.append(vertical_curve(arrays["elevation_deg"], arrays["elevation_gain_dbi"]))
        is_reversed = len(cuts) == 2 and faces_backward(*cuts)
        yield from _vertical_origin_warnings(cuts[-1], is_reversed, origin)
    if "gain_dbi" in arrays:
        gains = arrays["gain_dbi"]
        row, column = np.unravel_index(gains.argmax(), gains.shape)
        cuts.append(Curve(arrays["azimuth_deg"], gains[row]))
        cuts.append(vertical_curve(arrays["elevation_deg"], gains[:, column]))
    for cut in cuts:
        angle, highest = cut.maximum_within(180)
        step = float(cut.nodes[1] - cut.nodes[0])
        neighbours = cut(np.array([angle - step, angle + step]).clip(-360, 360))
        if is_evenly_spaced(cut.nodes) and neighbours.max() < highest - _MAX_FALL_IN_ONE_STEP_DB:
            yield Diagnostic(
                "suspect-input",
                f"the file's {step:g}° grid is coarser than the beam, so gains near the peak are "
                "inaccurate; use a finer file or a reference pattern",
            )
            return


def _vertical_origin_warnings(
    vertical: Curve, is_reversed: bool, origin: str
) -> Iterator[Diagnostic]:
    """Yield a warning if the vertical cut peaks near a pole or behind the antenna.

    `is_reversed` says that the horizontal cut also peaks behind, which makes that plausible.
    """
    angle, highest = vertical.maximum_within(180)
    if abs(abs(angle) - 90) <= 20 and vertical(0.0) < highest - 3:
        yield with_choices(
            f"the vertical cut peaks at elevation {angle:g}°, near a pole, so its angles may not "
            "start where the reader assumes",
            vertical_origin=sorted(_ORIGINS, key=lambda other: other != origin),
        )
    elif vertical.maximum_within(90)[1] < highest - 3 and not is_reversed:
        yield with_choices(
            "the vertical cut peaks behind the antenna",
            vertical_origin=[origin],
        )

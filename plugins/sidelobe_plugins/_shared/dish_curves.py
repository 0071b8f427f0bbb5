"""The ITU-R curves of dish antennas that more than one pattern uses.

Recommendations often repeat one another's equations, so each set is written once here. Every curve
gives the gain in dBi as a function of the off-axis angle ψ in degrees. `g0` is the maximum gain in
dBi, and `r` is the diameter in wavelengths, D/λ. The flag `large` selects the equations for D/λ
above 100. The caller sets it, because the sources disagree on which side 100 itself lies.
"""

import math

from sidelobe import Array
from sidelobe.toolkit import (
    Line,
    Piecewise,
    below,
    beyond,
    log10,
    log_slope,
    near_lines,
    sin_deg,
    up_to,
)


def f699_lines(g0: float, r: float, large: bool, end_deg: float, a: float = 32) -> list[Line]:
    """Return the lines of F.699 from the axis to `end_deg`, where the back region starts.

    The side lobes of a large dish are a - 25 log ψ. F.699 itself has a = 32.
    """
    if large:
        plateau_end, gain_at_1_deg = 15.85 * r**-0.6, a
    else:
        plateau_end, gain_at_1_deg = 100 / r, a + 20 - 10 * log10(r)
    near = near_lines(g0, a - 30 + 15 * log10(r), r, plateau_end)
    return [*near, below(end_deg, log_slope(gain_at_1_deg, 25))]


def f699_back_gain_dbi(r: float, large: bool) -> float:
    """Return the gain of F.699 in the back region, for 1 to 70 GHz."""
    return -10.0 if large else 10 - 10 * log10(r)


def f699_curve(g0: float, r: float, large: bool) -> Piecewise:
    """Return the peak side-lobe curve of F.699 for 1 to 70 GHz."""
    return Piecewise(*f699_lines(g0, r, large, 48), beyond(f699_back_gain_dbi(r, large)))


def f1245_curve(g0: float, r: float, back_deg: float = 48, drop_db: float = 0) -> Piecewise:
    """Return the average side-lobe curve of F.1245, recommends 2.

    The back region starts at `back_deg`, and `drop_db` lowers its gain. The defaults are the values
    for 1 to 70 GHz.
    """
    g1 = 2 + 15 * log10(r)
    if r > 100:
        return Piecewise(
            *near_lines(g0, g1, r, plateau_end=12.02 * r**-0.6),
            below(back_deg, log_slope(29, 25)),
            beyond(-13 - drop_db),
        )
    return Piecewise(
        *near_lines(g0, g1, r, plateau_end=0),
        below(back_deg, log_slope(39 - 5 * log10(r), 25)),
        beyond(-3 - 5 * log10(r) - drop_db),
    )


def ripple_db(phase_deg: Array) -> Array:
    """Compute the side-lobe ripple of the statistical patterns, 10 log(0.9 sin²(phase) + 0.1)."""
    return 10 * log10(0.9 * sin_deg(phase_deg) ** 2 + 0.1)


S465_ENVELOPE = Piecewise(below(48, log_slope(32, 25)), beyond(-10))
"""The side-lobe envelope of ITU-R S.465."""


def appendix7_curve(g0: float, r: float, large: bool) -> Piecewise:
    """Return the earth-station curve of Radio Regulations Appendix 7."""
    if large:
        near = near_lines(g0, -1 + 15 * math.log10(r), r, plateau_end=15.85 * r**-0.6)
    else:
        near = near_lines(g0, -21 + 25 * math.log10(r), r, plateau_end=100 / r)
    return Piecewise(*near, below(36, log_slope(29, 25)), beyond(-10))


def large_dish_curve(g0: float, r: float) -> Piecewise:
    """Return the curve of S.1428 for D/λ above 100, which RA.1631 and BO.1443 also use."""
    return Piecewise(
        *appendix7_curve(g0, r, large=True).lines_until(10),
        below(34.1, log_slope(34, 30)),
        below(80, -12),
        below(120, -7),
        beyond(-12),
    )


def medium_dish_lines(g0: float, r: float) -> list[Line]:
    """Return the main lobe and a first side lobe that meets 29 - 25 log ψ at ψ = 95/r."""
    return near_lines(g0, 29 - 25 * math.log10(95 / r), r, plateau_end=95 / r)


def medium_dish_curve(g0: float, r: float) -> Piecewise:
    """Return the curve of S.1428 for D/λ from 25 to 100, which BO.1443 also uses."""
    far = below(33.1, log_slope(29, 25)), up_to(80, -9), up_to(120, -4), beyond(-9)
    return Piecewise(*medium_dish_lines(g0, r), *far)

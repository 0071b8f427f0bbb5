"""F.1245's average lines, which F.1336 borrows for low-gain antennas."""

from math import log10

from sidelobe_plugins._shared.dish import near_lines
from sidelobe_plugins._shared.piecewise import Piecewise, below, beyond, log_slope


def average_curve(g0: float, r: float, back_deg: float = 48, drop_db: float = 0) -> Piecewise:
    """F.1245 recommends 2."""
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

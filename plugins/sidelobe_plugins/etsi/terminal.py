"""The `etsi-bwa-terminal` pattern: the envelope of a broadband wireless access terminal."""

import sidelobe
from sidelobe.toolkit import CurvePattern, Standing, gain_parameter, polyline
from sidelobe_plugins._shared import keywords, sources
from sidelobe_plugins.etsi import SECOND_HAND_NOTE

_CO_POLAR = [(0, 0), (8, 0), (20, -20), (90, -22), (150, -35), (180, -35)]
_CROSS_POLAR = [(0, -25), (90, -25), (150, -35), (180, -35)]


class Terminal(CurvePattern):
    """Envelope of a broadband wireless access terminal.

    Choose this pattern for the directional antenna at a subscriber's premises, when you need a
    cross-polar curve too. The shape of the envelope does not change with the gain.

    Equations
    ---------
        G    co-polar gain in dBi
        Gx   cross-polar gain in dBi
        ψ    off-axis angle from boresight, from 0 to 180
        G0   max_gain_dbi

        Angles are in degrees.

        C and X are lists of points (angle, dB), which are joined by straight lines in dB.

        C = (0, 0), (8, 0), (20, −20), (90, −22), (150, −35), (180, −35)
        X = (0, −25), (90, −25), (150, −35), (180, −35)

        G  = G0 + C(ψ)
        Gx = G0 + X(ψ)
    """

    name = "etsi-bwa-terminal"
    reference = "ETSI, as Table 2.8 of a Russian textbook on electromagnetic compatibility"
    standing = Standing(
        "second-hand",
        sources.RUSSIAN_TEXTBOOK,
        kind="terminal",
        keywords=(*keywords.WIRELESS_ACCESS, "BWA", "WiMAX", "subscriber", "CPE"),
    )
    departures = SECOND_HAND_NOTE
    examples = ({"max_gain_dbi": 18},)

    max_gain_dbi: float = gain_parameter(default=10.0)

    def prepare(self) -> None:
        """Build the co-polar and cross-polar curves."""
        g0 = self.max_gain_dbi
        self.use_curves(g0, polyline(_CO_POLAR, g0), polyline(_CROSS_POLAR, g0))


@sidelobe.hookimpl
def sidelobe_patterns() -> list[type[sidelobe.AntennaPattern]]:
    """Register this pattern with Sidelobe."""
    return [Terminal]

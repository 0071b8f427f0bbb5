"""The `etsi-bwa-terminal` pattern: the envelope of a broadband wireless access terminal."""

import sidelobe
from sidelobe.toolkit import CurvePattern, Standing, gain_parameter, polyline
from sidelobe_plugins._shared import sources
from sidelobe_plugins.etsi import SECOND_HAND_NOTE

_CO_POLAR = [(0, 0), (8, 0), (20, -20), (90, -22), (150, -35), (180, -35)]
_CROSS_POLAR = [(0, -25), (90, -25), (150, -35), (180, -35)]


class Terminal(CurvePattern):
    """Envelope of a broadband wireless access terminal."""

    name = "etsi-bwa-terminal"
    reference = "ETSI, as Table 2.8 of a Russian textbook on electromagnetic compatibility"
    standing = Standing("second-hand", sources.RUSSIAN_TEXTBOOK, kind="terminal")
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

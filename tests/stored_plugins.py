"""A third party's classes. Stored pickles name this module and these classes, so keep the names."""

from pathlib import Path

import numpy as np

import sidelobe
from sidelobe import formats


class Cosine(sidelobe.AxisymmetricPattern):
    """Cosine-power beam."""

    name = "acme-cosine"

    max_gain_dbi: float = sidelobe.parameter("Gain on the axis.")

    def formula(self, angle_deg):
        return self.max_gain_dbi + 20 * np.log10(np.maximum(np.cos(np.radians(angle_deg)), 0.01))


class Measured(sidelobe.AxisymmetricPattern):
    """Gains from a data file."""

    name = "acme-measured"

    path: Path = sidelobe.parameter("Rows of an off-axis angle and a gain.")

    def prepare(self):
        self._angles_deg, self._gains_dbi = np.loadtxt(self.path, unpack=True)

    def formula(self, angle_deg):
        return np.interp(angle_deg, self._angles_deg, self._gains_dbi)


class Shadowed(sidelobe.PropagationModel):
    """Free space and a fixed loss."""

    name = "acme-shadowed"

    shadowing_db: float = sidelobe.parameter("The loss beyond free space.")

    def loss_db(self, paths, generator):
        return 32.45 + 20 * np.log10(paths.distance_m * paths.frequency_ghz) + self.shadowing_db


class AcmeFormat(formats.FileFormat):
    """Rows of an azimuth and a gain, under the heading ACME."""

    name = "acme-text"

    def detect(self, file):
        return file.text.startswith("ACME")

    def read(self, file):
        rows = [file.numbers(line, text, 2) for line, text in file.lines() if line > 1]
        return [formats.PatternData(values="dbi", azimuth=formats.Cut(*np.transpose(rows)))]


# Release 1.0.0 imports this module too, and has no toolkit.
if sidelobe.__version__ != "1.0.0":
    from sidelobe import toolkit

    class AcmeDish(toolkit.Dish, toolkit.CurvePattern, toolkit.Mask):
        """A side-lobe mask whose floor is in a data file."""

        name = "acme-dish"
        standing = toolkit.Standing("text", "the data sheet", kind="fixed link")

        path: Path = sidelobe.parameter("Rows of an off-axis angle and a gain.")

        def prepare(self):
            super().prepare()
            g0, r = self.max_gain_dbi, self.diameter_wavelengths
            near = toolkit.near_lines(g0, 2 + 15 * toolkit.log10(r), r, plateau_end=100 / r)
            floor_dbi = float(np.loadtxt(self.path)[-1, 1])
            self.use_curves(g0, toolkit.Piecewise(*near, *toolkit.down_to(floor_dbi, 29, 25)))
            self.rule = toolkit.MaskRule(from_deg=5)

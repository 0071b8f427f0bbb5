"""Draw the gallery's pictures: a plot and a thumbnail of each pattern's first example."""

import hashlib
import math
import pickle
from pathlib import Path
from typing import NamedTuple

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator
from PIL import Image

import sidelobe
from manual_tools import DOCS, built_in
from manual_tools.gallery import patterns_by_kind
from sidelobe_plugins.analysis.cuts import BeamCut

NARROW_ROUND_BEAM_DEG = 15
NARROW_BEAM_DEG = 5
MAX_RANGE_DB = 100
RANGE_WITH_NULLS_DB = 60


class Cut(NamedTuple):
    """One curve of gain against angle, with the cross-polar curve if the pattern has one."""

    label: str
    colour: str
    angles_deg: np.ndarray
    gains_dbi: np.ndarray
    cross_polar_dbi: np.ndarray | None

    @property
    def beamwidth_deg(self):
        return np.ptp(self.angles_deg[self.gains_dbi >= self.gains_dbi.max() - 3])


def cuts_of(pattern):
    def cut(label, colour, angles, directions):
        cross = pattern.cross_polar_gain(*directions) if pattern.has_cross_polar else None
        return Cut(label, colour, angles, pattern.gain(*directions), cross)

    positive = np.union1d(np.geomspace(1e-3, 180, 1500), np.linspace(0, 180, 1801))
    if isinstance(pattern, sidelobe.AxisymmetricPattern):
        return [cut("Off-axis angle (°)", "tab:blue", positive, (positive, 0.0))]
    azimuths = np.union1d(-positive, positive)
    elevations = azimuths[np.abs(azimuths) <= 90]
    beam = BeamCut.through(pattern, "azimuth")
    return [
        cut("Azimuth (°)", "tab:blue", azimuths, (azimuths, beam.elevation_deg)),
        cut("Elevation (°)", "tab:orange", elevations, (beam.azimuth_deg, elevations)),
    ]


def gain_limits(cuts):
    """Return limits that show the whole of an envelope, but not the depth of every null."""
    curves = [each for cut in cuts for each in (cut.gains_dbi, cut.cross_polar_dbi)]
    gains = np.concatenate([each for each in curves if each is not None])
    peak, depth = gains.max(), np.ptp(gains)
    if depth > MAX_RANGE_DB:
        depth = RANGE_WITH_NULLS_DB
    return peak - max(depth, 10) - 4, peak + 4


def set_angle_axis(ax, cut, cuts):
    """Choose the scale and the ticks, and return words to add to the label of the axis."""
    end, width = cut.angles_deg[-1], min(each.beamwidth_deg for each in cuts)
    if len(cuts) == 1 and 2 * width < NARROW_ROUND_BEAM_DEG:
        start = 10.0 ** math.floor(math.log10(max(width, 0.03) / 3))
        ticks = [tick for tick in (0.01, 0.1, 1, 10, 180) if tick >= start]
        ax.set_xscale("log")
        ax.set(xticks=ticks, xlim=(start, end))
        note = ", logarithmic"
    elif len(cuts) == 2 and width < NARROW_BEAM_DEG:
        # This scale changes smoothly from linear to logarithmic, so it adds no corner to a curve.
        ax.set_xscale("asinh", linear_width=3)
        ticks = [-end, -30, -10, -3, 0, 3, 10, 30, end]
        ax.set(xticks=ticks, xlim=(-end, end))
        ax.xaxis.set_minor_locator(NullLocator())
        ax.tick_params(axis="x", labelsize=9)
        note = ", expanded near 0°"
    else:
        start = cut.angles_deg[0]
        ax.set(xticks=np.linspace(start, end, 7), xlim=(start, end))
        note = ""
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}".replace("-", "−")))
    return note


def draw_cut(ax, cut, width=1.4):
    ax.plot(cut.angles_deg, cut.gains_dbi, color=cut.colour, linewidth=width, label="Co-polar")
    if cut.cross_polar_dbi is not None:
        style = {"color": cut.colour, "linewidth": 1.1, "linestyle": "--"}
        ax.plot(cut.angles_deg, cut.cross_polar_dbi, label="Cross-polar", **style)
    ax.grid(alpha=0.3)


def save_plot(cuts, path):
    figure = Figure(figsize=(7.4, 3.3))
    figure.subplots_adjust(left=0.09, right=0.97, bottom=0.16, top=0.96, wspace=0.14)
    axes = figure.subplots(1, len(cuts), sharey=True, squeeze=False)[0]
    for ax, cut in zip(axes, cuts, strict=True):
        draw_cut(ax, cut)
        ax.set_xlabel(cut.label + set_angle_axis(ax, cut, cuts))
    axes[0].set(ylabel="Gain (dBi)", ylim=gain_limits(cuts))
    if cuts[0].cross_polar_dbi is not None:
        # The legend stands above the axes, where it can cover no curve.
        figure.subplots_adjust(top=0.9)
        for ax in axes:
            ax.legend(
                loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, borderaxespad=0, frameon=False
            )
    figure.savefig(path, dpi=150)


def draw_thumbnail(ax, cuts):
    # The first curve is the wider, so that it still shows where the second lies on top of it.
    for cut, width in zip(cuts, (1.8, 0.9), strict=False):
        draw_cut(ax, cut, width)
    set_angle_axis(ax, cuts[0], cuts)
    ax.set_xticks([tick for tick in ax.get_xticks() if tick in (-180, -10, 0, 0.1, 1, 10, 180)])
    ax.set_ylim(gain_limits(cuts))
    ax.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    ax.tick_params(labelsize=8, length=2, pad=2)


def save_thumbnail(cuts, path):
    figure = Figure(figsize=(2.4, 1.5))
    draw_thumbnail(figure.add_axes((0.14, 0.15, 0.8, 0.8)), cuts)
    figure.savefig(path, dpi=170)


def save_all(folder):
    """Draw the pictures whose curves or drawing code have changed since the last build."""
    folder.mkdir(parents=True, exist_ok=True)
    drawing_code = Path(__file__).read_bytes(), matplotlib.__version__
    for name, cls in built_in().patterns().items():
        cuts = cuts_of(cls(**cls.examples[0]))
        digest = hashlib.sha256(pickle.dumps((drawing_code, cuts))).hexdigest()
        record = folder / f"{name}.sha256"
        if not record.exists() or record.read_text() != digest:
            save_plot(cuts, folder / f"{name}.png")
            save_thumbnail(cuts, folder / f"{name}-small.png")
            record.write_text(digest)


def save_overview(path=DOCS / "images" / "gallery.png", columns=5):
    """Draw all the thumbnails as one picture, for those who read the gallery in the repository."""
    patterns = [cls for kind in patterns_by_kind().values() for cls in kind.values()]
    rows = math.ceil(len(patterns) / columns)
    figure = Figure(figsize=(2.4 * columns, 1.6 * rows), layout="constrained")
    for index, cls in enumerate(patterns, 1):
        ax = figure.add_subplot(rows, columns, index)
        draw_thumbnail(ax, cuts_of(cls(**cls.examples[0])))
        ax.set_title(cls.name, fontsize=10)
    figure.supxlabel("Angle (°)")
    figure.supylabel("Gain (dBi)")
    figure.savefig(path, dpi=90)
    with Image.open(path) as image:
        few_colours = image.convert("RGB").quantize(64, method=Image.Quantize.FASTOCTREE)
    few_colours.save(path, optimize=True)


if __name__ == "__main__":
    save_overview()

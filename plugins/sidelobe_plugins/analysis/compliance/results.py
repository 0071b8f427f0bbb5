"""The results of a mask check: their records, their wording and their plot."""

import os
import textwrap
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import numpy as np

from sidelobe import Array
from sidelobe_plugins.analysis.compliance.allowances import TOLERANCE_DB
from sidelobe_plugins.analysis.cuts import Plane

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RuleName = Literal["strict", "s580"]


def verdict_of(basis: str, failed: bool, is_undecided: bool = False) -> str:
    """Return "fail", "undecided", "provisional pass" or "pass".

    Every verdict is worded here, so that a mask whose `basis` is provisional never gives a plain
    "pass". A failure takes precedence over missing data.
    """
    if failed:
        return "fail"
    if is_undecided:
        return "undecided"
    return "provisional pass" if basis == "provisional" else "pass"


@dataclass(frozen=True, kw_only=True)
class CutCheck:
    """The result of comparing one cut with the mask, in one polarization.

    Attributes
    ----------
    cut : {"azimuth", "elevation", "oblique"}
        The plane. An oblique cut is reported only if it fails where the principal cuts pass.
    cross_polar : bool
        True for the cross-polar gain, and False for the co-polar gain.
    passed : bool
        Whether the cut complies under the rule that was applied.
    worst_margin_db : float
        The least value of the mask's gain minus the antenna's, in dB. An excess is negative.
    worst_angle_deg : float
        The angle along the cut, in degrees, at which the margin is least.
    exceeding_ranges_deg : tuple of (float, float)
        The start and the end of each range of angles in which the antenna exceeds the mask.
    peaks : int
        The number of side-lobe peaks in the range that was checked.
    peaks_over_mask : int
        The number of those side lobes that exceed the mask.
    plane_deg : float or None
        For an oblique cut, the rotation of its plane about boresight. The positive angles of the
        cut lie to the right at 0, and above at 90.
    reason : str
        Why the cut fails, under a rule that permits some excess. Otherwise it is empty.
    basis : str
        How well the mask has been verified against its source, such as ``"provisional"``.

    Examples
    --------
    This antenna has a side lobe of 12 dBi at 90°, where the mask allows 10 dBi.

    >>> import sidelobe
    >>> mask = sidelobe.create("envelope", co_polar=[[0, 45], [10, 10], [180, 10]])
    >>> dish = sidelobe.create("envelope", co_polar=[[0, 40], [5, 0], [90, 12], [180, 0]])
    >>> cut = sidelobe.check(dish, mask).cuts[0]
    >>> cut.cut, cut.verdict
    ('azimuth', 'fail')
    >>> round(cut.worst_margin_db, 1), round(abs(cut.worst_angle_deg))
    (-2.0, 90)
    """

    cut: Plane | Literal["oblique"]
    cross_polar: bool
    passed: bool
    worst_margin_db: float
    worst_angle_deg: float
    exceeding_ranges_deg: tuple[tuple[float, float], ...]
    peaks: int
    peaks_over_mask: int
    plane_deg: float | None = None
    reason: str = ""
    basis: str = "undeclared"
    # For the plot: the angles, the antenna's gain, and the mask's gain or NaN where unchecked.
    _curves: tuple[Array, Array, Array] = field(repr=False, compare=False)

    @property
    def verdict(self) -> str:
        """The verdict on this cut: ``"pass"``, ``"provisional pass"`` or ``"fail"``."""
        return verdict_of(self.basis, failed=not self.passed)


@dataclass(frozen=True, kw_only=True)
class MaskCheck:
    """The result of ``check``. In an ``if`` statement, it is true if the antenna passed.

    Attributes
    ----------
    rule : {"strict", "s580"}
        The rule that was applied.
    cuts : tuple of CutCheck
        The result for each cut and polarization that was compared.
    undecided : str
        What could not be checked for lack of data. It is empty if everything was checked.
    basis : str
        How well the mask has been verified against its source, such as ``"provisional"``.
    notes : tuple of str
        Sentences that say how the conditions in the mask's source were applied.

    Examples
    --------
    This antenna has a side lobe of 12 dBi at 90°, where the mask allows 10 dBi.

    >>> import sidelobe
    >>> mask = sidelobe.create("envelope", co_polar=[[0, 45], [10, 10], [180, 10]])
    >>> dish = sidelobe.create("envelope", co_polar=[[0, 40], [5, 0], [90, 12], [180, 0]])
    >>> result = sidelobe.check(dish, mask)
    >>> result.verdict, result.passed, round(result.worst_margin_db, 1)
    ('fail', False, -2.0)
    >>> sidelobe.check(dish, mask, max_angle_deg=60).verdict
    'pass'
    """

    rule: Literal["strict", "s580"]
    cuts: tuple[CutCheck, ...]
    undecided: str = ""
    basis: str = "undeclared"
    notes: tuple[str, ...] = ()
    # For the plot: the names of the antenna and the mask. An old pickle has none.
    _subjects: tuple[str, ...] = field(default=(), repr=False, compare=False)

    @property
    def verdict(self) -> str:
        """The verdict: ``"pass"``, ``"provisional pass"``, ``"fail"`` or ``"undecided"``."""
        failed = not all(cut.passed for cut in self.cuts)
        return verdict_of(self.basis, failed, is_undecided=bool(self.undecided))

    @property
    def passed(self) -> bool:
        """Whether every cut passed, and nothing is undecided."""
        return not self.undecided and all(cut.passed for cut in self.cuts)

    @property
    def worst_margin_db(self) -> float:
        """The least margin on any cut, in dB. It is negative if the antenna exceeds the mask."""
        return min(cut.worst_margin_db for cut in self.cuts)

    def save_plot(self, path: str | os.PathLike[str]) -> None:
        """Save a plot of each cut against the mask, with every excess shaded.

        Parameters
        ----------
        path : str or path-like
            The file to write. Its suffix must be ``.png``, ``.svg`` or ``.pdf``.

        Raises
        ------
        ParameterError
            If the suffix is none of these.
        MissingExtraError
            If matplotlib is not installed.

        Examples
        --------
        >>> import sidelobe
        >>> dish = sidelobe.create("f1245", diameter_wavelengths=60)
        >>> mask = sidelobe.create("s465", diameter_wavelengths=60)
        >>> sidelobe.check(dish, mask).save_plot("check.png")
        """
        from sidelobe_plugins.analysis.plots import escape_label, new_figure, save_figure

        figure = new_figure(path, 10, 1.5 + 3.2 * len(self.cuts))
        title = f"{self.verdict.upper()} by the {self.rule} rule"
        if self.verdict == "undecided":
            title += f": {self.undecided}"
        lines = [title]
        lines += [
            ": ".join(pair) for pair in zip(("Antenna", "Mask"), self._subjects, strict=False)
        ]
        figure.suptitle("\n".join(textwrap.fill(escape_label(line), 100) for line in lines))
        panels = figure.subplots(len(self.cuts), squeeze=False)[:, 0]
        for ax, cut in zip(panels, self.cuts, strict=True):
            _draw_cut(ax, cut)
        # One legend below all the panels cannot cover a curve.
        entries = {line.get_label(): line for ax in panels for line in ax.get_lines()}
        figure.legend(entries.values(), entries, loc="outside lower center", ncols=4, frameon=False)
        save_figure(figure, path)

    def __bool__(self) -> bool:
        return self.passed


def format_margin(margin_db: float) -> str:
    """Write a margin to 0.01 dB, or with more decimals if an excess would round to zero."""
    if -0.005 <= margin_db < -TOLERANCE_DB:
        one_digit = float(f"{margin_db:.1g}")
        return f"{one_digit:f}".rstrip("0")
    return f"{round(margin_db, 2) + 0.0:.2f}"  # adding 0.0 turns -0.0 into 0.0


def cut_title(cut: CutCheck) -> str:
    """Name the plane and the polarization of a cut, as in "azimuth, co-polar"."""
    plane = "" if cut.plane_deg is None else f" plane at {cut.plane_deg:.1f}°"
    return f"{cut.cut}{plane}, {'cross' if cut.cross_polar else 'co'}-polar"


def describe_side_lobes(cut: CutCheck) -> str:
    """Say how many side-lobe peaks exceed the mask, or where the excess is if none does."""
    if cut.peaks_over_mask or not cut.exceeding_ranges_deg:
        return f"{cut.peaks_over_mask} of {cut.peaks} side-lobe peaks over the mask"
    if not cut.peaks:
        return "the excess is not on a side-lobe peak, as the checked range has none"
    return "the excess is on the main lobe or its slope, before the first side lobe"


def _draw_cut(ax: "Axes", cut: CutCheck) -> None:
    """Draw the antenna and the mask along one cut, and mark the worst margin."""
    angles, gains, limits = cut._curves
    style, label = ("--", "antenna, cross-polar") if cut.cross_polar else ("-", "antenna")
    ax.plot(angles, gains, style, label=label, linewidth=1.1)
    ax.plot(angles, limits, color="0.15", label="mask", linewidth=1.1)
    for start, stop in cut.exceeding_ranges_deg:
        ax.axvspan(start, stop, color="crimson", alpha=0.2, linewidth=0.5)
    worst = np.searchsorted(angles, cut.worst_angle_deg)
    ax.plot(angles[worst], gains[worst], "o", color="crimson", label="worst margin")
    lowest_of_interest = min(np.percentile(gains, 5), np.nanmin(limits))
    bottom = max(lowest_of_interest, gains.max() - 100) - 5
    ax.set(xlim=(-180, 180), xticks=range(-180, 181, 30), ylabel="Gain (dBi)")
    angle_name = cut.cut.capitalize() if cut.plane_deg is None else "Angle from boresight"
    ax.set(xlabel=f"{angle_name} (°)", ylim=(bottom, None))
    ax.set_title(
        f"{cut_title(cut).capitalize()}: "
        f"{cut.verdict if cut.passed else 'FAIL'}, worst margin "
        f"{format_margin(cut.worst_margin_db)} dB at {cut.worst_angle_deg:.2f}°"
    )
    ax.grid(True, alpha=0.35)

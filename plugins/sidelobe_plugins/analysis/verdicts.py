"""What a comparison with a mask finds."""

import os
from dataclasses import dataclass, field
from typing import Literal

from sidelobe import Array
from sidelobe_plugins.analysis.allowances import TOLERANCE_DB
from sidelobe_plugins.analysis.cuts import Plane


def verdict_of(basis: str, failed: bool, is_undecided: bool = False) -> str:
    """The one place where a pass is worded, so that a provisional mask's is never bare."""
    if failed or is_undecided:
        return "fail" if failed else "undecided"
    return "provisional pass" if basis == "provisional" else "pass"


@dataclass(frozen=True, kw_only=True)
class CutCheck:
    """One cut in one polarization. A margin is the mask minus the antenna."""

    cut: Plane | Literal["oblique"]
    cross_polar: bool
    passed: bool
    worst_margin_db: float
    worst_angle_deg: float
    exceeding_ranges_deg: tuple[tuple[float, float], ...]
    peaks: int
    """Side-lobe peaks in the range."""
    peaks_over_mask: int
    plane_deg: float | None = None
    """Of an oblique cut: how far its positive side is turned up from the right, about boresight."""
    reason: str = ""
    """Why it fails, where the rule excuses some excess."""
    basis: str = "undeclared"
    """The mask's."""
    _curves: tuple[Array, Array, Array] = field(repr=False, compare=False)

    @property
    def verdict(self) -> str:
        """`pass`, `provisional pass` or `fail`."""
        return verdict_of(self.basis, failed=not self.passed)


@dataclass(frozen=True, kw_only=True)
class MaskCheck:
    """What `check` finds. It is true if it passed."""

    rule: Literal["strict", "s580"]
    cuts: tuple[CutCheck, ...]
    undecided: str = ""
    """What could not be checked, if anything."""
    basis: str = "undeclared"
    """The mask's."""
    notes: tuple[str, ...] = ()
    """How the mask's own rule was applied."""

    @property
    def verdict(self) -> str:
        """`pass`, `provisional pass`, `fail` or `undecided`."""
        failed = not all(cut.passed for cut in self.cuts)
        return verdict_of(self.basis, failed, is_undecided=bool(self.undecided))

    @property
    def passed(self) -> bool:
        """Whether every cut passed, and nothing is undecided."""
        return not self.undecided and all(cut.passed for cut in self.cuts)

    @property
    def worst_margin_db(self) -> float:
        """The least margin on any cut; negative where the antenna exceeds the mask."""
        return min(cut.worst_margin_db for cut in self.cuts)

    def save_plot(self, path: str | os.PathLike[str]) -> None:
        """Draw each cut against the mask, as PNG, SVG or PDF."""
        from sidelobe_plugins.analysis.figures import save_mask_check

        save_mask_check(self, path)

    def __bool__(self) -> bool:
        return self.passed


def margin_in_words(margin_db: float) -> str:
    """To a hundredth, unless that would hide an excess."""
    if -0.005 <= margin_db < -TOLERANCE_DB:
        return f"{float(f'{margin_db:.1g}'):f}".rstrip("0")
    return f"{round(margin_db, 2) + 0.0:.2f}"


def title_of(cut: CutCheck) -> str:
    """The plane and the polarization, in words."""
    plane = "" if cut.plane_deg is None else f" plane at {cut.plane_deg:.1f}°"
    return f"{cut.cut}{plane}, {'cross' if cut.cross_polar else 'co'}-polar"

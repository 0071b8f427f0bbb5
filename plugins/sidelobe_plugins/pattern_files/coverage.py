"""Find the parts of the sphere that a file leaves out, and say how they are filled."""

from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe.formats import Cut, TextFile
from sidelobe_plugins.pattern_files.interpolation import Curve, is_half_circle
from sidelobe_plugins.pattern_files.surfaces import is_dish

_WIDEST_CAP_DEG = 15.0
_HOLE_DEG = 15.0
_FEWEST_DOUBLED, _MANY_STEPS = 6, 20


def are_holes(steps: Array, strict: bool) -> Any:
    """An envelope's steps are as wide as they need be. Among even steps, a wide one is a hole.

    In a `strict` table, so is one beside a long run of even steps.
    """
    holes = np.zeros(steps.size, bool)
    is_wide = (steps > _HOLE_DEG) & (steps > 3.5 * np.median(steps))
    if steps.size >= _MANY_STEPS and np.ptp(steps[~is_wide]) < 1e-2:
        holes = is_wide & np.r_[False, ~is_wide[:-1]] & np.r_[~is_wide[1:], False]
    for at in np.flatnonzero((steps > _HOLE_DEG) & strict):
        for run in (steps[:at][-_MANY_STEPS:], steps[at + 1 :][:_MANY_STEPS]):
            holes[at] |= run.size == _MANY_STEPS and np.ptp(run) < 1e-2 and steps[at] > 3.5 * run[0]
    return holes


def pole_slack(steps: Array) -> Array:
    """How far short of each pole the rows may stop, and still reach it."""
    slack: Array = np.minimum(1.5 * steps[[0, -1]], _WIDEST_CAP_DEG) + 1e-9
    return slack


class Coverage:
    """Notes what is filled in one file.

    A table is `strict`. A vendor's format gives its own meaning to a lone or a sparse cut.
    """

    def __init__(self, file: TextFile, notes: list[str], strict: bool, complete: bool) -> None:
        self.file, self._notes, self._strict, self._complete = file, notes, strict, complete
        self.is_whole = True

    def filled(self, how: str) -> None:
        """Note a part of the sphere that the file does not give."""
        self.is_whole = False
        self.sparse(how)

    def sparse(self, how: str) -> None:
        """Note samples that span the sphere, but far apart."""
        self._notes.append(f"{how}; partial=true confirms this")

    def gap(self, what: str, span: str, remedy: str, line: int | None, hint: str = "") -> None:
        """As `filled`, for a gap that is an error where the end of the file may be lost."""
        if not (self._complete or self.file.partial):
            raise self.file.error(
                line, f"the {what} is truncated: it covers only {span}; partial=true {remedy}{hint}"
            )
        self.filled(f"the {what} covers only {span}, and the reader {remedy}")

    def check_circle(self, what: str, cut: Cut) -> None:
        """For the angles of a cut, or the azimuths of a grid."""
        angles = np.unique(cut.angles_deg)
        width, span = angles[-1] - angles[0], span_of(angles)
        if width > 360 + 1e-9 or np.abs(angles).max() > 1080:
            raise self.file.error(
                cut.line, f"the {what} that ends here spans more than a turn: {span}"
            )
        if is_half_circle(angles) and "elevation" not in what:
            is_envelope = cut.values.ndim == 1 and is_dish(Curve(cut.angles_deg, cut.values))
            if self._strict or not (is_envelope or "cross" in what):
                self.filled(
                    f"the {what.removeprefix('cross polar ')} covers {span} and is mirrored"
                )
        elif 360 - width > 1.5 * np.diff(angles).max(initial=0):
            hint = "; if its angles are radians, convert them" if width < 7 else ""
            if "elevation" in what and angles[0] >= 0:
                if is_half_circle(angles):
                    raise self.file.error(cut.line, zenith_advice(f"the {what} runs", angles))
                hint = "; if its angles are from the zenith, give vertical_origin=zenith"
            self.gap(what, span, "joins its ends", cut.line, hint)
        else:
            self._note_holes(what, angles)

    def check_elevations(self, elevations: Array, as_theta: bool = False) -> None:
        """For a grid, or the front half of a vertical cut."""
        angles = np.unique(elevations)
        own = 90 - angles[::-1] if as_theta else angles
        steps = np.diff(angles) if angles.size > 1 else np.zeros(1)
        slack = pole_slack(steps)
        # -90 to +10 is all that SPLAT! files ever hold.
        is_usual = not self._strict and (angles[0], angles[-1]) == (-90, 10)
        if (angles[0] > slack[0] - 90 or angles[-1] < 90 - slack[1]) and not is_usual:
            what = "theta covers" if as_theta else "elevations cover"
            self.filled(f"its {what} only {span_of(own)}, and the edge values hold beyond")
        self._note_holes("vertical angle", own)

    def note_lone_azimuth_cut(self, cut: Cut) -> None:
        """One horizontal cut stands for the whole sphere."""
        self.is_whole = False
        ways = {"flat": "holds it at every elevation", "symmetric": "turns it about boresight"}
        used, other = sorted(ways, reverse=is_dish(Curve(cut.angles_deg, cut.values)))
        if self._strict:
            self._notes.append(
                f"it has only an azimuth cut, and the reader {ways[used]}; single_cut={used} "
                f"confirms this, and single_cut={other} {ways[other]}"
            )

    def _note_holes(self, what: str, angles: Array) -> None:
        """Few even steps are enough to show one here, since a warning costs little."""
        steps = np.diff(angles)
        if not (self._strict and steps.size):
            return
        is_wide = (steps > _HOLE_DEG) & (steps > 3.5 * steps.min())
        is_even = is_wide.sum() < steps.size / 2 and np.ptp(steps[~is_wide]) < 1e-2
        for index in np.flatnonzero(is_wide if is_even else are_holes(steps, strict=True)):
            span = span_of(angles[index : index + 2])
            self.filled(f"the {what} has no rows from {span}, where it is interpolated")

    def refuse_repeats(self, what: str, cut: Cut) -> None:
        """A step repeats its angle in the next row. Other repeats are a second cut."""
        order = np.argsort(cut.angles_deg, kind="stable")
        angles, values = cut.angles_deg[order], cut.values[order]
        differs = (np.diff(angles) == 0) & (np.diff(values) != 0)
        repeats = differs if _is_interleaved(cut) else differs & (np.diff(order) > 1)
        if self._strict and repeats.sum() > 2:
            raise self.file.error(
                cut.line,
                f"the {what} that ends here passes {angles[repeats.argmax()] + 0:g}° twice with "
                "different values; tell its cuts apart with a column of names",
            )


def _is_interleaved(cut: Cut) -> bool:
    """Whether nearly every angle is repeated, and the values between are no level treads."""
    is_repeat, changes = np.diff(cut.angles_deg) == 0, np.diff(cut.values)
    jumps = np.flatnonzero((is_repeat & (changes != 0))[:-1])
    is_doubled = is_repeat.sum() >= max(0.75 * np.unique(cut.angles_deg).size, _FEWEST_DOUBLED)
    return bool(is_doubled and np.count_nonzero(changes[jumps + 1]) > jumps.size / 2)


def span_of(angles: Array) -> str:
    """The range of some angles, in words."""
    return f"{angles.min() + 0:g}° to {angles.max() + 0:g}°"


def zenith_advice(subject: str, angles: Array) -> str:
    """For elevations that cannot be elevations."""
    return (
        f"{subject} from {span_of(angles)}, beyond ±90; if these are zenith angles, give "
        "vertical_origin=zenith"
    )

"""Find the parts of the sphere that a file leaves out, and report how they are filled.

A missing part gives a warning, which `partial=true` confirms. It gives an error if the file may be
truncated. This module only reports: the filling is done by `polar_samples` and by interpolation.
"""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array, Diagnostic
from sidelobe.formats import Cut, TextFile
from sidelobe_plugins.pattern_files.advice import with_choices
from sidelobe_plugins.pattern_files.interpolation.linear import Curve, is_half_circle
from sidelobe_plugins.pattern_files.interpolation.surfaces import has_narrow_beam

_MAX_POLE_GAP_DEG = 15.0
_MIN_HOLE_DEG = 15.0
_MIN_REPEATED_ANGLES = 6
_MANY_STEPS = 20


def find_holes(steps: Array, strict: bool) -> NDArray[np.bool_]:
    """Return whether each step between angles is a hole, where rows are missing.

    A wide step alone is not a hole, because an envelope lists only its corners. It is one if it
    stands between even steps. With `strict`, it is also one if it is next to a long run of even
    steps.
    """
    holes = np.zeros(steps.size, bool)
    is_wide = (steps > _MIN_HOLE_DEG) & (steps > 3.5 * np.median(steps))
    if steps.size >= _MANY_STEPS and np.ptp(steps[~is_wide]) < 1e-2:
        holes = is_wide & np.r_[False, ~is_wide[:-1]] & np.r_[~is_wide[1:], False]
    for index in np.flatnonzero((steps > _MIN_HOLE_DEG) & strict):
        for run in (steps[:index][-_MANY_STEPS:], steps[index + 1 :][:_MANY_STEPS]):
            is_long_and_even = run.size == _MANY_STEPS and np.ptp(run) < 1e-2
            holes[index] |= is_long_and_even and steps[index] > 3.5 * run[0]
    return holes


def pole_tolerance_deg(steps: Array) -> Array:
    """Return how far before the nadir and the zenith the rows may stop and still count as whole."""
    tolerance: Array = np.minimum(1.5 * steps[[0, -1]], _MAX_POLE_GAP_DEG) + 1e-9
    return tolerance


class GapReporter:
    """Checks the angles of one entry for gaps, and adds a warning to `notes` for each.

    `strict` is true for a plain table or a solver's samples. It is false for a vendor's own format,
    in which a single cut or a sparse cut is normal. `complete` is true if the file proves that no
    row is lost. `is_table` is true for a plain table. `may_have_fillers` is false for a solver's
    samples, in which a very low value is a true null. `value_kind` says what the numbers of the
    file are, and `other_kinds` gives the kind of each cut or polarization that differs.
    """

    def __init__(
        self,
        file: TextFile,
        notes: list[Diagnostic],
        *,
        strict: bool,
        complete: bool,
        is_table: bool = False,
        value_kind: str = "dbi",
        other_kinds: Mapping[str, str | None] | None = None,
    ) -> None:
        self.value_kind, self.other_kinds = value_kind, other_kinds or {}
        self.is_table, self.may_have_fillers = is_table, is_table or not strict
        self.file, self.notes, self._strict, self.complete = file, notes, strict, complete
        self.covers_sphere = True
        """False once any part of the sphere has been found missing."""
        self.unmeasured_deg: dict[str, tuple[tuple[float, float], ...]] = {}
        """The ranges of angles that the file marks as not measured, by the name of their cut."""

    def note_filled(self, description: str) -> None:
        """Warn that a part of the sphere is missing, and say how it is filled."""
        self.covers_sphere = False
        self.note_sparse(description)

    def note_sparse(self, description: str) -> None:
        """Warn that the samples are far apart, although they span the sphere."""
        message = f"{description}; partial=true confirms this"
        self.notes.append(with_choices(message, partial=[True]))

    def report_truncation(
        self,
        what: str,
        span: str,
        remedy: str,
        line: int | None,
        hint: str = "",
        **hinted_options: list[str],
    ) -> None:
        """Report a gap that may mean that the end of the file is lost.

        It is an error, unless the file proves that it is complete or the user gave `partial`.
        `hint` ends the error's message, and `hinted_options` are the options that it advises.
        """
        if not (self.complete or self.file.partial):
            message = f"the {what} is truncated: it covers only {span}; partial=true {remedy}{hint}"
            error = with_choices(message, "invalid-pattern-file", partial=[True], **hinted_options)
            raise self.file.error(line, error)
        self.note_filled(f"the {what} covers only {span}, and the reader {remedy}")

    def check_circle(
        self, what: str, cut: Cut, *, is_vertical: bool = False, is_cross_polar: bool = False
    ) -> None:
        """Check that the angles of a cut, or the azimuths of a grid, go once around the circle.

        `what` names the cut or the grid in messages.
        """
        angles = np.unique(cut.angles_deg)
        width, span = angles[-1] - angles[0], describe_range(angles)
        if width > 360 + 1e-9 or np.abs(angles).max() > 1080:
            raise self.file.error(
                cut.line, f"the {what} that ends here spans more than a turn of 360°: {span}"
            )
        if is_half_circle(angles) and not is_vertical:
            # A dish's envelope is usually given for one side only.
            is_envelope = cut.values.ndim == 1 and has_narrow_beam(
                Curve(cut.angles_deg, cut.values)
            )
            if self._strict or not (is_envelope or is_cross_polar):
                # Both polarizations give the same text, so the warning appears once.
                subject = "azimuth cut" if is_cross_polar else what
                self.note_filled(f"the {subject} covers {span} and is mirrored to the other side")
        elif 360 - width > 1.5 * np.diff(angles).max(initial=0):
            if is_vertical and is_half_circle(angles):
                raise self.file.error(cut.line, zenith_angles_error(f"the {what} runs", angles))
            hint, origins = "", []
            if is_vertical and angles[0] >= 0:
                hint = "; if its angles are from the zenith, give vertical_origin=zenith"
                origins = ["zenith"]
            elif width < 7:
                hint = "; if its angles are radians, convert them"
            self.report_truncation(
                what, span, "joins its ends", cut.line, hint, vertical_origin=origins
            )
        else:
            self._note_holes(what, angles)

    def check_elevations(self, elevations: Array, as_theta: bool = False) -> None:
        """Check that a grid, or the front half of a vertical cut, runs from pole to pole.

        With `as_theta`, the messages give angles from the zenith.
        """
        angles = np.unique(elevations)
        file_angles = 90 - angles[::-1] if as_theta else angles
        steps = np.diff(angles) if angles.size > 1 else np.zeros(1)
        tolerance = pole_tolerance_deg(steps)
        # -90 to +10 is all that SPLAT! files ever hold.
        is_usual = not self._strict and (angles[0], angles[-1]) == (-90, 10)
        if (angles[0] > tolerance[0] - 90 or angles[-1] < 90 - tolerance[1]) and not is_usual:
            what = "theta covers" if as_theta else "elevations cover"
            self.note_filled(
                f"the file's {what} only {describe_range(file_angles)}, so the edge values are "
                "used beyond that range"
            )
        self._note_holes("vertical angle", file_angles)

    def note_lone_azimuth_cut(self, cut: Cut) -> None:
        """Record that one horizontal cut is used for the whole sphere, and warn if `strict`."""
        self.covers_sphere = False
        effects = {
            "flat": "uses that cut at every elevation",
            "symmetric": "uses that cut in every plane through boresight",
        }
        if has_narrow_beam(Curve(cut.angles_deg, cut.values)):
            used, other = "symmetric", "flat"
        else:
            used, other = "flat", "symmetric"
        if self._strict:
            message = (
                f"the file has only an azimuth cut, and the reader {effects[used]}; "
                f"single_cut={used} confirms this, and single_cut={other} {effects[other]}"
            )
            self.notes.append(with_choices(message, single_cut=[used, other]))

    def _note_holes(self, what: str, angles: Array) -> None:
        """Warn about each hole in the angles, if `strict`.

        This accepts weaker evidence than `find_holes` does, because a needless warning costs
        little.
        """
        steps = np.diff(angles)
        if not (self._strict and steps.size):
            return
        is_wide = (steps > _MIN_HOLE_DEG) & (steps > 3.5 * steps.min())
        is_mostly_even = is_wide.sum() < steps.size / 2 and np.ptp(steps[~is_wide]) < 1e-2
        for index in np.flatnonzero(is_wide if is_mostly_even else find_holes(steps, strict=True)):
            span = describe_range(angles[index : index + 2])
            self.note_filled(f"the {what} has no rows from {span}, where the gain is interpolated")

    def refuse_repeated_angles(self, what: str, cut: Cut) -> None:
        """Raise an error if `strict` and the rows are really two cuts with the same angles.

        An angle that is repeated in the very next row is allowed, because it marks a step in the
        gain.
        """
        order = np.argsort(cut.angles_deg, kind="stable")
        angles, values = cut.angles_deg[order], cut.values[order]
        differs = (np.diff(angles) == 0) & (np.diff(values) != 0)
        repeats = differs if _is_interleaved(cut) else differs & (np.diff(order) > 1)
        if self._strict and repeats.sum() > 2:
            raise self.file.error(
                cut.line,
                f"the {what} that ends here has the angle {angles[repeats.argmax()] + 0:g}° twice "
                "with different values; if these are several cuts, add a column that names each "
                "cut",
            )


def _is_interleaved(cut: Cut) -> bool:
    """Return whether the rows alternate between two cuts.

    Nearly every angle is then repeated. A staircase envelope repeats its angles too, but its value
    stays level from one step to the next.
    """
    is_repeat, changes = np.diff(cut.angles_deg) == 0, np.diff(cut.values)
    jumps = np.flatnonzero((is_repeat & (changes != 0))[:-1])
    is_doubled = is_repeat.sum() >= max(0.75 * np.unique(cut.angles_deg).size, _MIN_REPEATED_ANGLES)
    return bool(is_doubled and np.count_nonzero(changes[jumps + 1]) > jumps.size / 2)


def describe_range(angles: Array) -> str:
    """Write the range of some angles for a message, such as `0° to 180°`."""
    return f"{angles.min() + 0:g}° to {angles.max() + 0:g}°"


def zenith_angles_error(subject: str, angles: Array) -> Diagnostic:
    """Return the error for elevations beyond ±90°, which are probably zenith angles."""
    return with_choices(
        f"{subject} from {describe_range(angles)}, beyond ±90°; if these are zenith angles, give "
        "vertical_origin=zenith",
        "invalid-pattern-file",
        vertical_origin=["zenith"],
    )

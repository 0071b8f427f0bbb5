"""Convert and check the far fields that solvers export.

Solvers give directions as theta from the zenith and phi anticlockwise. They give values as gains
in dB or as complex fields, for each polarization component. `Samples` accepts both, provided that
a field is scaled so that its squared magnitude is the gain. The checks at the end of this module
find the rows that a damaged or truncated file has lost.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array, Diagnostic
from sidelobe.formats import PatternData, Samples, TextFile, ValueKind
from sidelobe_plugins.formats._advice import PARTIAL, invalid_file
from sidelobe_plugins.formats.solvers._cursor import Rows

Field: TypeAlias = NDArray[np.complex128]
Component: TypeAlias = NDArray[Any]
"""The values of one polarization: gains in dB if they are real, or fields if they are complex."""

ISOTROPIC_VOLTS = float(np.sqrt(2 * 376.73 / (4 * np.pi)))
"""The field rE of an isotropic antenna that radiates 1 W, from gain = 4π|rE|² / (2ηP)."""

_LOWEST_DB, _HIGHEST_DB = -300.0, 300.0


def pattern_data(
    phi: Array | None,
    theta: Array | None,
    components: Mapping[str, Component],
    line: int,
    complete: bool,
    *,
    values: ValueKind = "dbi",
    quantity: str | None = None,
    name: str = "",
    frequency_ghz: float | None = None,
    notes: Sequence[Diagnostic] = (),
) -> PatternData:
    """Return a pattern with a solver's angle conventions. The arguments are as in `Samples`.

    `complete` says that the file proves that no row is lost, as a declared count of rows does.
    """
    return PatternData(
        values=values,
        quantity=quantity,
        name=name,
        frequency_ghz=frequency_ghz,
        notes=tuple(notes),
        azimuth_direction="anticlockwise",
        vertical_origin="zenith",
        samples=Samples(phi, theta, components, line, complete),
    )


def complex_columns(values: Array) -> list[Field]:
    """Combine alternating columns of real and imaginary parts into complex columns."""
    return list(np.ascontiguousarray(values).view(np.complex128).T)


def phasor(magnitude: Array, phase_deg: Array) -> Field:
    """Return the complex field that has this magnitude and phase."""
    field: Component = magnitude * np.exp(1j * np.radians(phase_deg))
    return field


def db_to_field(gain_db: Array) -> Array:
    """Convert a gain in dB to the magnitude of a field, whose square is that gain as a ratio."""
    return 10 ** (np.clip(gain_db, _LOWEST_DB, _HIGHEST_DB) / 20)


def power_to_db(power: Array) -> Array:
    """Convert a power ratio to dB. Zero gives -300 dB."""
    return 10 * np.log10(np.maximum(power, 10 ** (_LOWEST_DB / 10)))


def scale_to_total(total_db: Array, theta: Field, phi: Field) -> dict[str, Component]:
    """Return the total gain, and the two fields scaled so that their powers add up to it."""
    magnitude = np.hypot(np.abs(theta), np.abs(phi))
    if not magnitude.any():
        return {"total": total_db}
    scale = db_to_field(total_db) / np.where(magnitude > 1e-150, magnitude, np.inf)
    return {"total": total_db, "theta": theta * scale, "phi": phi * scale}


def normalised(data: PatternData) -> PatternData:
    """Scale a pattern so that its total peaks at 0 dB, for a file that gives no absolute gain."""
    assert data.samples is not None
    components = data.samples.values
    parts = [components["total"]] if "total" in components else list(components.values())[:2]
    fields = [part if np.iscomplexobj(part) else db_to_field(part) for part in parts]
    peak_db = power_to_db(np.max(sum(np.abs(field) ** 2 for field in fields)))
    scaled = {
        name: values / db_to_field(peak_db) if np.iscomplexobj(values) else values - peak_db
        for name, values in components.items()
    }
    samples = replace(data.samples, values=scaled)
    return replace(data, values="relative", quantity=None, samples=samples)


def require_regular_grid(file: TextFile, rows: Rows) -> None:
    """Raise an error unless the angles in the first two columns form a whole grid, in order.

    One angle, the inner one, must make the same sweep for each value of the outer one. The length
    and the angles of that sweep are taken as medians, so that the error names the row that is
    wrong even if it is in the first sweep.
    """
    inner, outer = rows.values[:, 0], rows.values[:, 1]
    if file.partial or inner.size < 3:
        return
    if np.count_nonzero(np.diff(inner)) < np.count_nonzero(np.diff(outer)):
        inner, outer = outer, inner
    sweep_starts = np.flatnonzero(np.diff(outer)) + 1
    lengths = np.diff(np.r_[0, sweep_starts, outer.size])
    length = int(np.median(lengths).round()) if lengths.size > 2 else int(lengths.max())
    whole_sweeps = inner[: inner.size // length * length].reshape(-1, length)
    sweep = np.sort(whole_sweeps[:3], axis=0)[min(len(whole_sweeps), 3) // 2]

    index = np.arange(inner.size)
    is_wrong = (inner != sweep[index % length]) | (outer != outer[index - index % length])
    for angles, rows_per_step in ((sweep, 1), (outer[::length], length)):
        direction = np.sign(np.median(np.diff(angles)) if angles.size > 1 else 1)
        steps = np.diff(angles) * direction
        is_backward = (steps <= 0) & (steps > -180)  # a larger step back wraps from 360 to 0
        is_wrong[(np.flatnonzero(is_backward) + 1) * rows_per_step] = True
    if is_wrong.any():
        row = int(is_wrong.argmax())
        shown = ", ".join(f"{angle:g}" for angle in rows.values[row, :2])
        raise file.error(
            int(rows.lines[row]),
            f"the direction {shown} is out of step with the rows above, so a row is missing "
            "or an angle is wrong",
        )
    if length == inner.size:
        require_no_missing_row(file, inner, rows.last_line)
    if inner.size % length:
        raise file.error(
            rows.last_line,
            f"the data are truncated: the last cut has {inner.size % length} of {length} rows",
        )


def require_no_missing_row(file: TextFile, angles: Array, line: int | None) -> None:
    """Raise an error if an even sweep has exactly one double step, which shows a lost row."""
    angles = np.unique(angles)
    if angles.size <= 8 or file.partial:
        return
    relative_steps = np.diff(angles) / np.median(np.diff(angles))
    uneven = np.flatnonzero(np.abs(relative_steps - 1) > 0.1)
    if uneven.size == 1 and abs(relative_steps[uneven[0]] - 2) < 0.1:
        message = f"the row after {angles[uneven[0]]:g}° is missing; partial=true interpolates it"
        raise file.error(line, invalid_file(message, PARTIAL))

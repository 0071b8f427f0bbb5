"""Read and write the `.uan` files (user-defined antenna) of Remcom's XFdtd and Wireless InSite.

Lines of keyword and value lie between `begin_<parameters>` and `end_<parameters>`. Each row then
holds theta and phi, the gains of the theta and phi polarizations, and usually their two phases.
"""

import numpy as np

from sidelobe import Array, Diagnostic
from sidelobe.formats import PatternData, TextFile
from sidelobe_plugins.formats._advice import peak_gain_option, suspect_input
from sidelobe_plugins.formats._parsing import Header, to_degrees
from sidelobe_plugins.formats._writing import format_rows, rows_by_theta
from sidelobe_plugins.formats.solvers import _far_field
from sidelobe_plugins.formats.solvers._cursor import Cursor, Rows, parse_numbers
from sidelobe_plugins.formats.solvers._far_field import Component

# The values that can be read for each keyword. The first is the default.
_CHOICES = {
    "pattern": ("gain",),
    "polarization": ("theta_phi",),
    "magnitude": ("db", "linear"),
    "direction": ("degrees", "radians"),
    "phase": ("degrees", "radians"),
}

_Headers = dict[str, Header]


def read(file: TextFile) -> list[PatternData]:
    """Read the one pattern of a file."""
    cursor = Cursor(file)
    headers = _read_parameters(cursor)
    if cursor.peek().lower() == "begin_<data>":
        cursor.take()
    has_phase = "mag_phase" in headers or len(parse_numbers(cursor.peek()) or []) != 4
    rows = cursor.take_rows(6 if has_phase else 4)
    if cursor.peek().lower() == "end_<data>":
        cursor.take()
    cursor.require_end()
    _far_field.require_regular_grid(file, rows)
    is_declared = _check_declared_grid(file, headers, rows)

    # The units are "degrees" or "radians", which `to_degrees` knows by their first three letters.
    angle_unit, phase_unit = headers["direction"].text[:3], headers["phase"].text[:3]
    columns = rows.values.T
    is_in_db = headers["magnitude"].text == "db"
    gains = columns[2:4] if is_in_db else _far_field.power_to_db(columns[2:4])
    magnitudes = _far_field.db_to_field(gains)
    components: Component = gains
    if has_phase:
        components = _far_field.phasor(magnitudes, to_degrees(columns[4:], phase_unit))
    notes = _notes_on_peak_gain(file, headers, magnitudes)
    hertz = file.number(*headers["frequencyhz"]) if "frequencyhz" in headers else 0
    data = _far_field.pattern_data(
        to_degrees(columns[1], angle_unit),
        to_degrees(columns[0], angle_unit),
        {"theta": components[0], "phi": components[1]},
        rows.last_line,
        complete=is_declared,
        quantity="gain",
        frequency_ghz=hertz / 1e9 if hertz > 0 else None,
        notes=notes,
    )
    return [data]


def _notes_on_peak_gain(file: TextFile, headers: _Headers, magnitudes: Array) -> list[Diagnostic]:
    """Return a note if the peak of the data is more than 0.5 dB from the stated maximum gain."""
    peak_dbi = float(_far_field.power_to_db((magnitudes**2).sum(axis=0).max()))
    stated_dbi = file.number(*headers["maximum_gain"]) if "maximum_gain" in headers else 0
    if not stated_dbi or abs(stated_dbi - peak_dbi) <= 0.5:
        return []
    as_data, as_stated = peak_gain_option(round(peak_dbi, 2)), peak_gain_option(stated_dbi)
    message = (
        f"the gains peak at {peak_dbi:.2f} dBi and are used unchanged, but the file's "
        f"maximum_gain is {stated_dbi:g}; give max_gain_dbi={peak_dbi:.2f} or {as_stated}"
    )
    return [suspect_input(message, as_data, as_stated)]


def _read_parameters(cursor: Cursor) -> _Headers:
    """Take the lines up to `end_<parameters>`, and return their values in lower case."""
    headers = {key: Header(1, choices[0]) for key, choices in _CHOICES.items()}
    for text in cursor:
        key, value, *_ = [*text.lower().split(), ""]
        if key == "end_<parameters>":
            return headers
        if key == "real_imag" or value not in _CHOICES.get(key, (value,)):
            raise cursor.error(
                f"Remcom's {text[:40]!r} is not read; export theta and phi gains as mag_phase"
            )
        if len(parse_numbers(text) or []) > 1:
            raise cursor.error("expected end_<parameters> above this line")
        headers[key] = Header(cursor.line, value)
    raise cursor.error("the file is truncated: it has no end_<parameters>")


def _check_declared_grid(file: TextFile, headers: _Headers, rows: Rows) -> bool:
    """Return whether the header declares a grid. If it does, the rows must fill that grid."""
    counts, spans = {}, {}
    for angle in ("theta", "phi"):
        if not all(f"{angle}_{part}" in headers for part in ("min", "max", "inc")):
            return False
        low, high, step = (
            file.number(*headers[f"{angle}_{part}"]) for part in ("min", "max", "inc")
        )
        counts[angle] = round(abs((high - low) / step)) + 1 if abs(step) > 1e-9 else 1
        spans[angle] = high - low
    found, declared = len(rows.lines), counts["theta"] * counts["phi"]
    # Some writers leave out phi = 360°, which repeats phi = 0°.
    lacks_only_phi_360 = (
        spans["phi"] == 360
        and found == declared - counts["theta"]
        and found == counts["theta"] * np.unique(rows.values[:, 1]).size
    )
    if found != declared and not (lacks_only_phi_360 or (file.partial and found < declared)):
        raise file.error(
            rows.last_line,
            f"the file is truncated or too long: it has {found} rows, not {declared}",
        )
    return True


def write(data: PatternData) -> str:
    """Write the gains as vertically polarized, and all in phase."""
    assert data.grid is not None
    step = f"{data.grid.azimuth_deg[1]:.10g}"
    lines = ["begin_<parameters>", "format free", "phi_min 0", "phi_max 360", f"phi_inc {step}"]
    lines += ["theta_min 0", "theta_max 180", f"theta_inc {step}", "complex", "mag_phase"]
    lines += ["pattern gain", "magnitude dB", "direction degrees"]
    if data.frequency_ghz:
        lines.append(f"frequencyHz {data.frequency_ghz * 1e9:.10g}")
    lines += ["phase degrees", "polarization theta_phi", "end_<parameters>", ""]
    row_format = "%.10g %.10g %.3f -300 0 0\n"
    body = (format_rows(row_format, *columns) for columns in rows_by_theta(data.grid))
    return "\n".join(lines) + "".join(body)

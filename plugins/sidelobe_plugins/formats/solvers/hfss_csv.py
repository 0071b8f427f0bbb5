"""Read a table that was exported from a report in Ansys HFSS.

The general table reader, `_tables`, does most of the work. HFSS headings such as
`dB(RealizedGainTotal) []` have an exact meaning, however, so this module interprets them first, and
the general reader need not guess. The export of a plot has a column for each *trace*, whose
heading ends in its settings, as in `dB(GainTotal) [] - Freq='2GHz' Phi='90deg'`. Such columns are
first rearranged into one long table.
"""

import re
from dataclasses import replace

import numpy as np

from sidelobe.formats import PatternData, Samples, TextFile, ValueKind
from sidelobe_plugins.formats._advice import PARTIAL, invalid_file
from sidelobe_plugins.formats._tables.cells import read_table
from sidelobe_plugins.formats._tables.columns import Column, Sheet, make_sheet
from sidelobe_plugins.formats._tables.headings import Heading, interpret_heading
from sidelobe_plugins.formats._tables.patterns import extract_patterns
from sidelobe_plugins.formats.solvers import _far_field

# The quantity "re" is the field rE, which fixes no gain. The function "re" is the real part.
_QUANTITIES = {"realizedgain": "realized_gain", "gain": "gain", "dir": "directivity", "re": None}
_COMPONENTS = {"l3x": "x", "l3y": "y", "copolar": "co", "crosspolar": "cross"}
_EXPRESSION = re.compile(
    r"(?:(?P<function>\w+)\()?(?P<quantity>realizedgain|gain|dir|re)"
    r"(?P<component>total|theta|phi|[lr]hcp|l3[xy]|copolar|crosspolar)\)?"
    r"(?:_\d+)?\s*(?:\[(?P<unit>\w*)\])?"
)
_SETTING = re.compile(r"([$\w]+)='([^']*)'")
_VOLTS_PER_UNIT = {"kv": 1e3, "v": 1.0, "mv": 1e-3, "uv": 1e-6, "nv": 1e-9}
_GHZ_PER_UNIT = {"hz": 1e-9, "khz": 1e-6, "mhz": 1e-3, "ghz": 1.0, "thz": 1e3}
_DEGREES_PER_UNIT = {"deg": 1.0, "rad": 180 / np.pi}

_Settings = tuple[tuple[str, str], ...]
"""The name and the value of each setting of a trace."""


def read(file: TextFile) -> list[PatternData]:
    """Read a file, which has a pattern for each frequency and design variation."""
    sheet = make_sheet(file, read_table(file))
    _stack_traces(sheet)
    sheet.columns = [
        column if column.is_settled else _interpret_column(sheet, column)
        for column in sheet.columns
    ]
    _add_total_field(sheet)
    patterns = extract_patterns(sheet)
    if "column" not in file.options:  # use the total gain, and not the co-polar gain
        patterns = [replace(data, polarization="") for data in patterns]
    _require_whole_sweeps(file, [data.samples for data in patterns if data.samples])
    return [
        _far_field.normalised(data) if data.values == "relative" and data.samples else data
        for data in patterns
    ]


def _stack_traces(sheet: Sheet) -> None:
    """Put the traces one under another, and add a column for each of their settings."""
    traces: dict[_Settings, dict[str, Column]] = {}
    for column in sheet.columns:
        settings = tuple(_SETTING.findall(column.text))
        if settings:
            traces.setdefault(settings, {})[_expression_of(column)] = column
    if not traces:
        return
    first_settings, first_trace = next(iter(traces.items()))
    setting_names = [name for name, _ in first_settings]
    for settings, trace in traces.items():
        if trace.keys() != first_trace.keys() or [name for name, _ in settings] != setting_names:
            raise sheet.error(
                "the traces of the report show different quantities; export one kind of trace"
            )

    shared = [column for column in sheet.columns if not _SETTING.search(column.text)]
    sheet.columns = [
        replace(column, values=np.tile(column.values, len(traces))) for column in shared
    ]
    for expression, column in first_trace.items():
        stacked = np.concatenate([trace[expression].values for trace in traces.values()])
        sheet.columns.append(replace(column, text=expression, values=stacked))
    for position, name in enumerate(setting_names):
        column = _setting_column(sheet, name, [settings[position][1] for settings in traces])
        index = len(sheet.table.headings) + position
        repeated = np.repeat(column.values, len(sheet.table.body))
        sheet.columns.append(replace(column, index=index, values=repeated))


def _expression_of(column: Column) -> str:
    """Return a trace's heading without its settings, or the `_1` that HFSS adds to a repeat."""
    expression = re.split(r"\s*-\s*(?=[$\w]+=')", column.text)[0]
    return re.sub(r"(?<=\))_\d+", "", expression)


def _setting_column(sheet: Sheet, name: str, texts: list[str]) -> Column:
    """Return a column with the value of one setting for each trace. The caller sets its index."""
    if name.lower() not in ("freq", "phi", "theta"):
        # Any other setting is a design variable. If it varies, it names the patterns.
        first_label = len(sheet.table.labels)
        distinct = list(dict.fromkeys(texts))
        sheet.table.labels.extend(f"{name}_{text}" for text in distinct)
        indices = np.array([first_label + distinct.index(text) for text in texts], dtype=np.float64)
        role = "label" if len(distinct) > 1 else "unused"
        return Column(0, name, Heading(role), indices, is_text=True, is_settled=True)
    is_frequency = name.lower() == "freq"
    factors = _GHZ_PER_UNIT if is_frequency else _DEGREES_PER_UNIT
    values = []
    for text in texts:
        value, unit = sheet.file.quantity(sheet.table.header_line, text)
        if unit not in factors:
            raise sheet.error(f"{name} is {text[:20]!r}, which has no known unit")
        values.append(round(value * factors[unit], 9))
    heading = f"{name} [{'GHz' if is_frequency else 'deg'}]"
    return Column(0, heading, interpret_heading(heading), np.array(values), is_settled=True)


def _interpret_column(sheet: Sheet, column: Column) -> Column:
    """Give a column the meaning that its heading has in HFSS."""
    text = column.text.lower()
    if re.fullmatch(r"(theta|phi|freq)\s*\[\w+\]", text):
        return replace(column, is_settled=True)
    expression = _EXPRESSION.fullmatch(text)
    if expression and not column.is_text:
        return _interpret_expression(sheet, column, expression)
    if "(" in text or re.search("gain|dir|axial", text):  # some other result
        return replace(column, heading=Heading("unused" if column.role == "unused" else "unknown"))
    is_swept_variable = np.unique(column.values).size > 1 and not np.isnan(column.values).any()
    return column.with_role("label" if is_swept_variable else "unused")


def _interpret_expression(sheet: Sheet, column: Column, expression: re.Match[str]) -> Column:
    """Convert a column of gains or fields to dB or a power ratio, and give it an exact heading."""
    if np.isnan(column.values).any():
        raise sheet.error(f"{column.label} has cells that are not numbers")
    quantity = _QUANTITIES[expression["quantity"]]
    is_gain = quantity is not None
    function = expression["function"] or "abs"
    is_normalised = function.endswith("normalize")
    function = function.removesuffix("normalize")
    kind: ValueKind = "dbi" if is_gain and not is_normalised else "relative"
    # dB() is 10 log of a gain and 20 log of a field. dB10() and dB20() force one of the two.
    db_factors = {"db": 1.0, "db10": 1.0 if is_gain else 2.0, "db20": 0.5 if is_gain else 1.0}
    values = column.values
    if function in db_factors:
        values = values * db_factors[function]
    elif function not in ("abs", "mag", ""):
        return column.with_role("unused")
    elif kind == "dbi":
        kind = "linear"
    else:
        magnitudes = values * _VOLTS_PER_UNIT.get(expression["unit"], 1.0)
        values = _far_field.power_to_db(magnitudes ** (1 if is_gain else 2))
    component = _COMPONENTS.get(expression["component"], expression["component"])
    heading = Heading(
        "value", kind, in_decibels=kind != "linear", component=component, quantity=quantity
    )
    return replace(column, heading=heading, values=values)


def _add_total_field(sheet: Sheet) -> None:
    """If the table has no gain, add the total field, from the real and imaginary parts of rE."""
    volts = {}
    for column in sheet.columns:
        expression = _EXPRESSION.fullmatch(column.text.lower())
        if expression and expression["quantity"] == "re" and not column.is_text:
            factor = _VOLTS_PER_UNIT.get(expression["unit"], 1.0)
            volts[expression["function"], expression["component"]] = column.values * factor
    needed = [(part, component) for part in ("re", "im") for component in ("theta", "phi")]
    if not sheet.columns_of("value") and all(key in volts for key in needed):
        total_db = _far_field.power_to_db(np.sum([volts[key] ** 2 for key in needed], axis=0))
        index = max(column.index for column in sheet.columns) + 1
        heading = Heading("value", "relative", in_decibels=True)
        sheet.columns.append(Column(index, "rETotal", heading, total_db))


def _require_whole_sweeps(file: TextFile, patterns: list[Samples]) -> None:
    """Raise an error if rows are missing. All patterns of a report have the same directions."""
    row_counts = {len(next(iter(samples.values.values()))) for samples in patterns}
    if len(row_counts) > 1 and not file.partial:
        message = (
            f"the file is truncated: its patterns have from {min(row_counts)} to "
            f"{max(row_counts)} rows; partial=true reads them"
        )
        raise file.error(patterns[-1].line, invalid_file(message, PARTIAL))
    if patterns:
        first = patterns[0]
        for angles in (first.azimuth_deg, first.elevation_deg):
            if angles is not None:
                _far_field.require_no_missing_row(file, angles, first.line)

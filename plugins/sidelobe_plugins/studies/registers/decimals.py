"""Which mark is decimal, which settles cells such as 1,500."""

import re
from collections.abc import Mapping
from typing import Any

from sidelobe.io import plain_signs, unit_of
from sidelobe.plugin import quote_value
from sidelobe.stationfile import DiagnosticLog
from sidelobe_plugins.studies.registers.columns import Column
from sidelobe_plugins.studies.registers.fields import FIELDS
from sidelobe_plugins.studies.registers.grid import Row

_SAMPLE_ROWS = 5000
_PROOF = r"(?m)^[-+]?(\d+[{0}](\d\d?|\d{{4,}})|(0|\d{{4,}})[{0}]\d+){1}"
_DOUBTFUL = re.compile(r"(?m)^[-+]?[1-9]\d{0,2}\.\d{3}(?![\d.,])")


def decimal_marks(
    table: Mapping[str, Any],
    rows: list[Row],
    columns: list[Column],
    delimiter: str | None,
    log: DiagnosticLog,
) -> str:
    """The mark that is given, or that some cell proves; none if that leaves a doubt."""
    if "decimal_mark" in table:
        return "," if table["decimal_mark"] == "comma" else "."
    # Text proves nothing: an antenna may be called 0.6m in any language.
    numeric = [
        c for c in columns if c.field not in FIELDS or FIELDS[c.field].get("type") == "number"
    ]
    samples = [_sample(column, rows) for column in numeric]
    proofs = [_proven(column, sample) for column, sample in zip(numeric, samples, strict=True)]
    proven = set().union(*proofs)
    if len(proven) > 1:
        for column, sample, proof in zip(numeric, samples, proofs, strict=True):
            if "." not in proof and (doubtful := _DOUBTFUL.search(sample)):
                cause = (
                    f"the table has both decimal marks, and the point in {quote_value(doubtful[0])} is "
                    "taken as decimal; set the table's decimal_mark"
                )
                log.warn(column.origin, cause)
    return "," if proven == {","} else "." if proven or delimiter not in (";", None) else ""


def _sample(column: Column, rows: list[Row]) -> str:
    positions = column.positions if "dms" in column.spec else column.positions[:1]
    cells = (row[i] for _, row in rows[:_SAMPLE_ROWS] for i in positions if i < len(row))
    # A workbook's own numbers say nothing of how its text is typed.
    return plain_signs("\n".join(cell for cell in cells if type(cell) is str))


def _proven(column: Column, sample: str) -> set[str]:
    # An antenna's parameter with no unit may be text, so only a bare number counts there.
    end = r"(?![\d.,])" if unit_of(column.key) else "$"
    return {mark for mark in ".," if re.search(_PROOF.format(mark, end), sample)}

"""Rebuild a `file` pattern from a pickle, without its file.

The pickle holds the options, and the cuts or the grid as a `tabulated` pattern. That pattern is
built again from its arrays, so an old pickle gets today's interpolation.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sidelobe import Diagnostic
from sidelobe.io import InputFile
from sidelobe_plugins.old_pickles import OldRecord
from sidelobe_plugins.pattern_files.file_pattern import FilePattern
from sidelobe_plugins.pattern_files.frames import Frame
from sidelobe_plugins.pattern_files.stated_facts import StatedFacts


def restore_file_pattern(options: Mapping[str, Any], stored: Mapping[str, Any]) -> FilePattern:
    """Return the pattern for the arguments that `FilePattern.__reduce__` gives."""
    pattern = FilePattern.__new__(FilePattern)
    given = {name: tuple(v) if isinstance(v, list) else v for name, v in options.items()}
    pattern._given = given | {"path": Path(options["path"])}
    for name, schema in FilePattern.schema()["properties"].items():
        setattr(pattern, name, pattern._given.get(name, schema.get("default")))
    pattern.quantity = stored["quantity"]
    pattern.polarization = stored.get("polarization", pattern.polarization)
    pattern._stated = StatedFacts(**stored.get("stated", {}))
    pattern._table = stored["table"]
    pattern._shift_db = stored["shift_db"]
    pattern._stated_frequency_ghz = stored["stated_frequency_ghz"]
    pattern._is_whole_grid = stored["is_whole_grid"]
    pattern._is_generic = stored["is_generic"]
    pattern._unmeasured_deg = stored.get("unmeasured_deg", {})
    if stored["axes"] is not None:
        pattern._frame = Frame.from_axes(stored["axes"])
    pattern._warnings = list(stored["warnings"])
    pattern._inputs = tuple(InputFile(*record) for record in stored["inputs"])
    pattern._peak = pattern._find_peak()
    pattern.has_cross_polar = pattern._table.has_cross_polar
    pattern._frozen = True
    return pattern


class OldFilePattern(OldRecord):
    """A `file` pattern of release 1.0.0 or 1.1.0, which was pickled as its attributes."""

    def __setstate__(self, state: Any) -> None:
        frame = state.get("_frame")
        # Release 1.0.0 kept the paths of its files, but not their hashes.
        unhashed = [(str(path), "") for path in state.get("_sources", ())]
        stored = {
            "quantity": state.get("quantity"),
            "table": state["_table"],
            "shift_db": state.get("_shift_db", 0.0),
            "stated_frequency_ghz": state["_stated_frequency_ghz"],
            "is_whole_grid": state.get("_is_whole_grid", False),
            "is_generic": state.get("_is_generic", False),
            "axes": None if frame is None else frame.axes,
            "warnings": [Diagnostic("suspect-input", note) for note in state["_notes"]],
            "inputs": state.get("_inputs", unhashed),
        }
        self.become(restore_file_pattern(state["_given"], stored))

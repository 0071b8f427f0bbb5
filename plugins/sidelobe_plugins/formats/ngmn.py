"""Read the JSON files in which NGMN BASTA exchanges three-dimensional base-station patterns.

`Data_Set` is a list of rows, whose columns are named by `Data_Set_Row_Structure`. They hold losses
in dB below `Gain`. The directions are in columns of their own, or else follow from `Phi_Sampling`
and `Theta_Sampling`. `Coordinate_System` says which way the angles run.
"""

import json
import re
from typing import Any, Literal, NamedTuple

import numpy as np

import sidelobe
from sidelobe import Array, Diagnostic, PatternFileError
from sidelobe.formats import DBD_TO_DBI, FileFormat, PatternData, Samples, TextFile
from sidelobe.plugin import quote_value
from sidelobe_plugins.formats import _parsing
from sidelobe_plugins.formats._advice import suspect_input


class _CoordinateSystem(NamedTuple):
    """The angle conventions of one value of `Coordinate_System`, as `PatternData` names them."""

    azimuth_direction: Literal["clockwise", "anticlockwise"]
    vertical_direction: Literal["up", "down"]
    vertical_origin: Literal["horizon", "zenith"]


_SYSTEMS = {
    "SPCS_CW": _CoordinateSystem("clockwise", "down", "horizon"),
    "SPCS_CCW": _CoordinateSystem("anticlockwise", "down", "horizon"),
    "SPCS_POLAR": _CoordinateSystem("anticlockwise", "up", "zenith"),
}
_LOSS_COLUMNS = {
    "co": "magattenuationco",
    "cross": "magattenuationcr",
    "total": "magattenuationtp",
}
_ROUNDING_DEG = 0.06


class Ngmn(FileFormat):
    """NGMN BASTA JSON: losses over the whole sphere."""

    name = "ngmn"
    suffixes = (".json",)
    self_contained = True

    def detect(self, file: TextFile) -> bool:
        """Return whether the content looks like an NGMN BASTA file."""
        starts_as_json = file.text[:1000].lstrip().startswith("{")
        return starts_as_json and bool(re.search(r'(?i)"(BASTA_|Data_Set)', file.text))

    def read(self, file: TextFile) -> list[PatternData]:
        """Return the one pattern of the file."""
        try:
            document = _Document(file, json.loads(file.text, object_pairs_hook=_JsonObject))
        except json.JSONDecodeError as error:
            raise file.error(
                error.lineno, f"the file is truncated or invalid JSON: {error.msg}"
            ) from None
        except (RecursionError, ValueError) as error:
            raise file.error(1, f"the JSON in the file cannot be read: {error}") from None
        system = str(document.get("Coordinate_System")).strip().upper()
        if system not in _SYSTEMS:
            raise document.error("Coordinate_System", f"must be one of {', '.join(_SYSTEMS)}")
        columns = document.columns()
        losses = {name: columns[key] for name, key in _LOSS_COLUMNS.items() if key in columns}
        if not losses.keys() - {"cross"}:
            raise document.error("Data_Set_Row_Structure", "names no MagAttenuationCo")
        if "phi" in columns and "theta" in columns:
            phi, theta = columns["phi"], columns["theta"]
        else:
            row_count = next(iter(losses.values())).size
            phi, theta = document.sampled_directions(row_count)
            document.compare_angles(columns, Phi=phi, Theta=theta)
        data = PatternData(
            values="loss",
            name=str(document.get("Antenna_Model") or ""),
            frequency_ghz=_parsing.parse_frequency_ghz(document.quantity("Frequency")),
            max_gain_dbi=document.gain_dbi(),
            polarization="co" if "co" in losses else "total",
            boresight="x",
            samples=Samples(phi, theta, losses, document.line_of("Data_Set")),
            notes=tuple(dict.fromkeys(document.notes)),
            **_SYSTEMS[system]._asdict(),
        )
        return [data]


class _JsonObject(dict[str, Any]):
    """A JSON object with its keys in lower case. A repeated key has its last value."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__()
        self.conflicting_keys: set[str] = set()
        for written_key, value in pairs:
            key = written_key.strip().lower()
            if key in self and self[key] != value:
                self.conflicting_keys.add(key)
            self[key] = value


class _Document:
    """The parsed JSON of a file. Keys match in any case, and an error names the key's line."""

    def __init__(self, file: TextFile, content: object) -> None:
        if not isinstance(content, _JsonObject):
            raise ValueError("expected an object")
        self._file, self._content = file, content
        self.notes: list[Diagnostic] = []

    def get(self, key: str) -> Any:
        """Return the JSON value of a top-level key, or None."""
        value = self._content.get(key.lower())
        has_conflict_inside = isinstance(value, _JsonObject) and value.conflicting_keys
        if has_conflict_inside or key.lower() in self._content.conflicting_keys:
            self._note_repeat(key)
        return value

    def _note_repeat(self, subject: str) -> None:
        message = (
            f"{subject} is given more than once with different values, and the last is used; "
            "keep only the right one in the file"
        )
        self.notes.append(suspect_input(message))

    def line_of(self, key: str) -> int:
        """Return the line on which a key first appears, or 1 if it does not."""
        match = re.search(f'(?i)"{key}"', self._file.text)
        return self._file.text.count("\n", 0, match.start() if match else 0) + 1

    def error(self, key: str, cause: str) -> PatternFileError:
        """Return an error about a key. `cause` continues a sentence that starts with the key."""
        return self._file.error(self.line_of(key), f"{key} {cause}")

    def quantity(self, key: str) -> str:
        """Return a key's value and unit as one text, such as "17 dBi", or "" if it has none."""
        entry = self.get(key)
        entry = entry if isinstance(entry, dict) else {"value": entry}
        return "" if entry.get("value") is None else f"{entry['value']} {entry.get('unit', '')}"

    def gain_dbi(self) -> float | None:
        """Return the peak gain, if the file states it."""
        text = self.quantity("Gain")
        if not text:
            return None
        gain, unit = self._file.quantity(self.line_of("Gain"), text)
        if unit not in ("dbi", "dbd"):
            raise self.error("Gain", "must be in dBi or dBd")
        return gain + (DBD_TO_DBI if unit == "dbd" else 0)

    def _numbers(self, key: str, dimensions: int) -> Array:
        """Return a key's value as an array of finite numbers with so many dimensions."""
        try:
            array = np.array(self.get(key), dtype=np.float64)
        except (TypeError, ValueError, OverflowError):
            array = np.array(np.nan)
        if array.ndim != dimensions or not array.size or not np.isfinite(array).all():
            shape = "rows of numbers, all of one length" if dimensions == 2 else "a list of numbers"
            raise self.error(key, f"must be {shape}")
        return array

    def columns(self) -> dict[str, Array]:
        """Return the columns of `Data_Set` by their names, in lower case."""
        names, rows = self.get("Data_Set_Row_Structure"), self._numbers("Data_Set", 2)
        if not isinstance(names, list) or len(names) != rows.shape[1]:
            raise self.error("Data_Set_Row_Structure", f"must name the {rows.shape[1]} columns")
        columns: dict[str, Array] = {}
        for name, column in zip(names, rows.T, strict=True):
            key = str(name).strip().lower()
            is_used = key in ("phi", "theta", *_LOSS_COLUMNS.values())
            if is_used and not np.array_equal(columns.get(key, column), column):
                self._note_repeat(f"the column {quote_value(name)}")
            columns[key] = column
        return columns

    def compare_angles(self, columns: dict[str, Array], **sampled_deg: Array) -> None:
        """Add a note if a column of angles differs from the angles that the sampling gives."""
        for name, angles_deg in sampled_deg.items():
            difference_deg = columns.get(name.lower(), angles_deg) - angles_deg
            if np.abs((difference_deg + 180) % 360 - 180).max() > _ROUNDING_DEG:
                message = (
                    f"the column {name} contradicts {name}_Sampling, and is not used; give the "
                    "file a Phi and a Theta column, or order its rows with Phi changing fastest"
                )
                self.notes.append(suspect_input(message))

    def sampled_directions(self, rows: int) -> tuple[Array, Array]:
        """Return phi and theta for each row, from the sampling keys. Phi changes fastest."""
        axes = []
        for key in ("Phi_Sampling", "Theta_Sampling"):
            sampling = self._numbers(key, 1)
            if sampling.size != 3 or not sampling[1]:
                raise self.error(key, "must be a start, a step and a stop")
            start, step, stop = map(float, sampling)
            count = (stop - start) / step + 1
            if not 1 <= count <= rows or abs(count - round(count)) > 1e-6:
                raise self.error(key, f"does not fit the {rows} rows of Data_Set")
            axes.append(np.linspace(start, stop, round(count)))
        phi, theta = axes
        needed = phi.size * theta.size
        if needed != rows:
            raise self.error(
                "Data_Set", f"is truncated or too long: it has {rows} rows, not {needed}"
            )
        return np.tile(phi, theta.size), np.repeat(theta, phi.size)


@sidelobe.hookimpl
def sidelobe_formats() -> list[type[FileFormat]]:
    """Register the format."""
    return [Ngmn]

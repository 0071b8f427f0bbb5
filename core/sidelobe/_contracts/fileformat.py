"""The contract of a vendor file format: it parses, and the core interprets."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, TypeAlias

from numpy.typing import NDArray

from sidelobe._base.diagnostics import Diagnostic
from sidelobe._base.errors import PluginError
from sidelobe._contracts.textfile import TextFile
from sidelobe._engine.inputs import Array

ValueKind: TypeAlias = Literal["dbi", "dbd", "relative", "loss", "field", "power", "linear"]
SolverAxis: TypeAlias = Literal["x", "y", "z", "-x", "-y", "-z"]


@dataclass(frozen=True)
class Cut:
    """Values around one circle, in any order; a repeated angle is a step."""

    angles_deg: Array
    values: Array
    line: int | None = None
    """Where the cut ends in its file, for messages."""


@dataclass(frozen=True)
class Grid:
    """Values over the sphere, with a row for each elevation and a column for each azimuth."""

    azimuth_deg: Array
    elevation_deg: Array
    values: Array
    cross_polar_values: Array | None = None
    line: int | None = None


@dataclass(frozen=True)
class Samples:
    """A row for each direction, in any order. The core finds the grid or the cuts in them.

    For a solver's frame, give phi and theta, which run anticlockwise and from the zenith.
    """

    azimuth_deg: Array | None
    """None for a lone vertical cut, as `elevation_deg` is for a lone horizontal one."""
    elevation_deg: Array | None
    values: Mapping[str, NDArray[Any]]
    """By polarization: total, or theta and phi, x and y (Ludwig 3), rhcp and lhcp, co and cross,
    vertical and horizontal. A complex array is a field whose squared magnitude is the gain."""
    line: int | None = None
    complete: bool = False
    """True if the file proves that no row is lost, so that a gap is not a sign of truncation."""


@dataclass(frozen=True, kw_only=True)
class PatternData:
    """One antenna at one frequency, as cuts, a grid or samples, in the file's own terms.

    The fields that say what the numbers mean are also the options by which a user overrides them.
    """

    values: ValueKind | None
    """None if the file does not say; the user then has to."""
    azimuth_direction: Literal["clockwise", "anticlockwise"] = "clockwise"
    vertical_direction: Literal["up", "down"] = "up"
    vertical_origin: Literal["horizon", "zenith", "nadir"] = "horizon"
    name: str = ""
    polarization: str = ""
    """With `samples`, the one to use unless the user picks another. Default: the total."""
    frequency_ghz: float | None = None
    band_ghz: tuple[float, float] | None = None
    """The frequencies that the antenna is made for."""
    quantity: str | None = None
    """directivity, gain or realized_gain, if the file says."""
    boresight: SolverAxis | None = None
    """The axis that the antenna points along, if the file says."""
    max_gain_dbi: float | None = None
    azimuth: Cut | None = None
    elevation: Cut | None = None
    cross_polar_azimuth: Cut | None = None
    cross_polar_elevation: Cut | None = None
    grid: Grid | None = None
    samples: Samples | None = None
    notes: tuple[str | Diagnostic, ...] = ()
    """Doubts about the file, which become a warning unless they name, as `option=`, one given."""


class FileFormat:
    """A vendor file format. Subclasses write `detect` and `read`, and optionally `write`."""

    name: ClassVar[str] = ""
    suffixes: ClassVar[tuple[str, ...]] = ()
    """Lower case, with the dot. They choose the format to write, and break ties in reading."""
    generic: ClassVar[bool] = False
    """True for a layout so plain that it is tried only when no other format matches."""
    holds_grid: ClassVar[bool] = False
    """True if `write` takes a grid, not cuts."""
    holds_gain: ClassVar[bool] = True
    """False if a written file has no place for the peak gain."""
    holds_cross_polar: ClassVar[bool] = True
    """False if a written file has no place for the cross-polar gain."""
    boresight: ClassVar[SolverAxis] = "x"
    """The axis of a written grid that the antenna points along."""
    self_contained: ClassVar[bool] = False
    """True promises that `read` uses only its `TextFile` and that file's companions. Many patterns
    of one file then share one parse and one table."""
    fixed_step_deg: ClassVar[float | None] = None
    """The only step that `write` can store, if there is just one."""

    def detect(self, file: TextFile) -> bool:
        """Whether the content looks like this format."""
        raise PluginError(f"{type(self).__name__} must define detect()")

    def read(self, file: TextFile) -> list[PatternData]:
        """Every antenna and frequency in the file. Raise `file.error(...)` for a fault."""
        raise PluginError(f"{type(self).__name__} must define read()")

    def write(self, data: PatternData) -> str:
        """The file's text. Values are dBi; cuts run clockwise and upward from 0, in even steps."""
        raise PluginError(f"{type(self).__name__} must define write()")

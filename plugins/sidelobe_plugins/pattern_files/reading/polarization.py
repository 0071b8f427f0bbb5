"""Compute the co-polar and cross-polar gains from the field components in a solver's export.

An export gives a pair of orthogonal components, such as theta and phi. If they are magnitudes, only
those two and their total are available. If they are complex, any other polarization can be derived:
circular, vertical and horizontal, or linear along an axis by Ludwig's third definition.
"""

import re
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sidelobe import Array, Diagnostic, PatternFileError
from sidelobe.formats import PatternData, TextFile
from sidelobe.plugin import quote_value
from sidelobe_plugins.pattern_files.advice import format_choices, with_choices
from sidelobe_plugins.pattern_files.frames import AXES, Frame, unit_vectors
from sidelobe_plugins.pattern_files.reading.cuts_and_grids import to_clockwise, to_elevations
from sidelobe_plugins.pattern_files.reading.gain_levels import to_decibels

Field: TypeAlias = NDArray[Any]
"""One component in each sampled direction: a complex field, or real values of the file's kind."""

_ORTHOGONAL_PAIRS = (
    ("theta", "phi"),
    ("x", "y"),
    ("rhcp", "lhcp"),
    ("vertical", "horizontal"),
    ("co", "cross"),
)
_ORTHOGONAL_TO = {name: other for pair in _ORTHOGONAL_PAIRS for name, other in (pair, pair[::-1])}
_SPELLINGS = {
    "rhcp": "rhc right r",
    "lhcp": "lhc left l",
    "vertical": "v",
    "horizontal": "h",
    "co": "copol copolar",
    "cross": "cx xpol crosspol crosspolar",
    "x": "l3x ludwig3x",
    "y": "l3y ludwig3y",
}
_STANDARD_NAMES = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_NO_FIELD_DB = -100.0
_NEAR_PEAK_DB = 0.05
_COSINE_NEAR_AXIS = np.cos(np.radians(16))
_DB_TO_NEPERS = np.log(10) / 10


class FieldComponents:
    """The components in one entry's samples, and the polarizations that follow from them."""

    def __init__(self, file: TextFile, data: PatternData, kind: str, frame: Frame) -> None:
        assert data.samples is not None
        self._file, self._data, self._kind, self._frame = file, data, kind, frame
        self._samples, self._components = data.samples, data.samples.values
        self.selected = "total"
        """The name of the polarization that `select` last returned."""
        self._pair = next(
            (pair for pair in _ORTHOGONAL_PAIRS if set(pair) <= self._components.keys()), None
        )
        """The names of two orthogonal components that the file has, if it has any."""
        self._has_phase = (
            self._pair is not None
            and self._pair[0] in ("theta", "x", "rhcp")
            and all(np.iscomplexobj(self._components[name]) for name in self._pair)
            and data.samples.azimuth_deg is not None
            and data.samples.elevation_deg is not None
        )
        """Whether the file has the complex fields from which any polarization can be derived."""

    @property
    def available(self) -> list[str]:
        """The names that the option `polarization` can take for this entry."""
        total = ["total"] if self._pair else []
        derived = [*_ORTHOGONAL_TO, "z"] if self._has_phase else []
        return list(dict.fromkeys([*total, *self._components, *derived]))

    def total(self) -> Array | None:
        """Return the total gain in dB, or None if the file has only one component."""
        if "total" in self._components:
            return self._to_decibels(self._components["total"])
        if self._pair is None:
            return None
        first, second = (
            self._to_decibels(self._components[name]) * _DB_TO_NEPERS for name in self._pair
        )
        total: Array = np.logaddexp(first, second) / _DB_TO_NEPERS
        return total

    def select(self, requested: str | None, notes: list[Diagnostic]) -> list[Array]:
        """Return the co-polar gains in dB, followed by the cross-polar gains if there are any."""
        name = self.selected = self._resolve_name(requested, notes)
        if name == "total":
            total = self.total()
            assert total is not None
            if "cross" in self._components and not requested:
                return [total, self._to_decibels(self._components["cross"])]
            return [total]
        if name in self._components and not (self._has_phase and name in AXES):
            pair = name, _ORTHOGONAL_TO.get(name, "")
            components = [self._components[part] for part in pair if part in self._components]
        else:
            if name in AXES:
                self._refuse_along_beam(name)
            components = self._derive_pair(name)
        layers = [self._to_decibels(component) for component in components]
        if layers[0].max() < _NO_FIELD_DB and self._pair:
            message = f"the file has no {name} field; give polarization=total"
            raise self._choice_error(message, ["total"])
        return layers

    def _resolve_name(self, requested: str | None, notes: list[Diagnostic]) -> str:
        """Return the standard name of the polarization to use, which is one of `available`."""
        word = re.sub(r"[\W_]", "", (requested or self._data.polarization or "total").lower())
        name = _STANDARD_NAMES.get(word, word)
        if name in self.available:
            return name
        advice = format_choices("polarization", self.available)
        if requested is not None:
            message = f"the file holds no polarization {quote_value(requested)}; give {advice}"
            raise self._choice_error(message, self.available)
        name = self.available[0]
        message = f"the file holds no total gain, so the {name} part is used; give {advice}"
        notes.append(with_choices(message, polarization=self.available))
        return name

    def _choice_error(self, message: str, choices: list[str]) -> PatternFileError:
        """Return an error about the option `polarization`, which suggests these values."""
        return self._file.error(None, with_choices(message, "not-a-choice", polarization=choices))

    def _refuse_along_beam(self, name: str) -> None:
        """Raise an error if the beam points along this axis, since a far field is transverse."""
        samples, total = self._samples, self.total()
        assert not (total is None or samples.azimuth_deg is None or samples.elevation_deg is None)
        strongest = total >= total.max() - _NEAR_PEAK_DB
        azimuth = to_clockwise(self._data, samples.azimuth_deg[strongest])
        directions = unit_vectors(
            azimuth, to_elevations(self._data, samples.elevation_deg[strongest])
        )
        if np.abs(AXES[name] @ directions).min() > _COSINE_NEAR_AXIS:
            other_axes = [axis for axis in "xyz" if axis != name]
            advice = format_choices("polarization", other_axes)
            raise self._choice_error(
                f"the beam points along the {name} axis, so it cannot be polarized along that "
                f"axis; give {advice}",
                other_axes,
            )

    def _to_decibels(self, values: Field) -> Array:
        """Convert one component to a gain in dB."""
        return to_decibels(self._file, self._kind, values, self._samples.line)

    def _derive_pair(self, name: str) -> list[Field]:
        """Return the complex field in a polarization, and in the one orthogonal to it.

        The time convention is exp(+jωt).
        """
        if name in ("phi", "lhcp", "horizontal", "cross"):
            return self._derive_pair(_ORTHOGONAL_TO[name])[::-1]
        assert self._samples.azimuth_deg is not None and self._samples.elevation_deg is not None
        azimuth = to_clockwise(self._data, self._samples.azimuth_deg)
        elevation = to_elevations(self._data, self._samples.elevation_deg)
        theta, phi = self._theta_and_phi(np.radians(self._samples.azimuth_deg))
        if name == "theta":
            return [theta, phi]
        if name == "rhcp":
            return [(theta + 1j * phi) / np.sqrt(2), (theta - 1j * phi) / np.sqrt(2)]
        power = np.abs(theta) ** 2 + np.abs(phi) ** 2
        if name == "co":
            # The co-polar component is whichever one is strongest at the peak.
            candidates = (self._derive_pair(other) for other in ("x", "y", "z", "rhcp", "lhcp"))
            return max(candidates, key=lambda pair: abs(pair[0][power.argmax()]))
        directions = unit_vectors(azimuth, elevation)
        if name == "vertical":
            reference = self._frame.axes[2][:, None]
        else:
            axis = _beam_axis(directions[:, power >= 0.99 * power.max()], name)
            along = np.array(AXES[name])
            # Ludwig's third definition: the polarization at the axis, carried along great circles.
            reference = along[:, None] * (1 + axis @ directions) - axis[:, None] * (
                along @ directions
            )
        # The tilt is the angle from the theta unit vector to the reference, towards phi.
        tilt = np.arctan2(
            (reference * unit_vectors(azimuth - 90, 0 * azimuth)).sum(axis=0),
            (reference * unit_vectors(azimuth, elevation - 90)).sum(axis=0),
        )
        sine, cosine = np.sin(tilt), np.cos(tilt)
        return [theta * cosine + phi * sine, phi * cosine - theta * sine]

    def _theta_and_phi(self, phi_rad: Array) -> tuple[Field, Field]:
        """Return the theta and phi components of the field, whichever pair the file gives."""
        assert self._pair is not None
        first, second = (self._components[name] for name in self._pair)
        if self._pair[0] == "theta":
            return first, second
        if self._pair[0] == "rhcp":
            first, second = (first + second) / np.sqrt(2), 1j * (second - first) / np.sqrt(2)
        sine, cosine = np.sin(phi_rad), np.cos(phi_rad)
        return first * cosine + second * sine, second * cosine - first * sine


def _beam_axis(strongest: Array, polarization: str) -> Array:
    """Return the axis nearest the beam, of those perpendicular to the polarization.

    `strongest` holds unit vectors towards the peak. In a tie, the z axis is returned.
    """
    perpendicular = [name for name in ("z", "x", "y", "-z", "-x", "-y") if name[-1] != polarization]
    nearest = max(perpendicular, key=lambda name: round(float((AXES[name] @ strongest).max()), 1))
    return np.array(AXES[nearest], dtype=np.float64)

"""The gain in one polarization and in its partner, from the components that a file gives."""

import re
from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe.formats import PatternData, TextFile
from sidelobe.plugin import quote_value
from sidelobe_plugins.pattern_files.frames import AXES, Frame, unit_vectors
from sidelobe_plugins.pattern_files.interpretation import clockwise, to_elevations
from sidelobe_plugins.pattern_files.selection import either
from sidelobe_plugins.pattern_files.values import decibels

_PAIRS = ("theta phi", "x y", "rhcp lhcp", "vertical horizontal", "co cross")
_PARTNERS = {a: b for pair in _PAIRS for a, b in (pair.split(), pair.split()[::-1])}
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
_NAMES = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_NO_FIELD_DB = -100.0
_AS_STRONG_DB = 0.05
_ALONG_AXIS = np.cos(np.radians(16))
_DB_TO_NEPERS = np.log(10) / 10


class Components:
    """The polarizations of one set of samples, in dB."""

    def __init__(self, file: TextFile, data: PatternData, kind: str, frame: Frame) -> None:
        assert data.samples is not None
        self._file, self._data, self._kind, self._frame = file, data, kind, frame
        self._samples, self._given = data.samples, data.samples.values
        self.chosen = "total"
        """The polarization that `layers` gave."""
        self._pair = next(
            (pair.split() for pair in _PAIRS if set(pair.split()) <= self._given.keys()), None
        )
        self._has_phase = (
            self._pair is not None
            and self._pair[0] in ("theta", "x", "rhcp")
            and all(np.iscomplexobj(self._given[name]) for name in self._pair)
            and data.samples.azimuth_deg is not None
            and data.samples.elevation_deg is not None
        )

    @property
    def names(self) -> list[str]:
        """What can be asked for."""
        derived = [*_PARTNERS, "z"] if self._has_phase else []
        return list(dict.fromkeys([*(["total"] if self._pair else []), *self._given, *derived]))

    def total(self) -> Array | None:
        """Over both components, if the file has them."""
        if "total" in self._given:
            return self._decibels(self._given["total"])
        if self._pair is None:
            return None
        first, second = (self._decibels(self._given[name]) * _DB_TO_NEPERS for name in self._pair)
        total: Array = np.logaddexp(first, second) / _DB_TO_NEPERS
        return total

    def layers(self, asked: str | None, notes: list[str]) -> list[Array]:
        """The co-polar gains, and the cross-polar ones where there are any."""
        word = re.sub(r"[\W_]", "", (asked or self._data.polarization or "total").lower())
        name = _NAMES.get(word, word)
        if name not in self.names:
            if asked is not None:
                advice = either("polarization", self.names)
                raise self._file.error(
                    None, f"it holds no polarization {quote_value(asked)}; give {advice}"
                )
            name = self.names[0]
            advice = either("polarization", self.names)
            notes.append(f"it holds no total gain, and the {name} part is used; give {advice}")
        self.chosen = name
        if name == "total":
            total = self.total()
            assert total is not None
            cross = [self._given["cross"]] if "cross" in self._given and not asked else []
            return [total, *map(self._decibels, cross)]
        if name in self._given and not (self._has_phase and name in AXES):
            wanted = [
                self._given[each] for each in (name, _PARTNERS.get(name, "")) if each in self._given
            ]
        else:
            if name in AXES:
                self._refuse_along_beam(name)
            wanted = self._resolved(name)
        layers = [self._decibels(each) for each in wanted]
        if layers[0].max() < _NO_FIELD_DB and self._pair:
            raise self._file.error(None, f"it has no {name} field; give polarization=total")
        return layers

    def _refuse_along_beam(self, name: str) -> None:
        """No wave is polarized along its own direction."""
        samples, total = self._samples, self.total()
        assert not (total is None or samples.azimuth_deg is None or samples.elevation_deg is None)
        strongest = total >= total.max() - _AS_STRONG_DB
        azimuth = clockwise(self._data, samples.azimuth_deg[strongest])
        toward = unit_vectors(azimuth, to_elevations(self._data, samples.elevation_deg[strongest]))
        if np.abs(AXES[name] @ toward).min() > _ALONG_AXIS:
            across = either("polarization", (each for each in "xyz" if each != name))
            raise self._file.error(None, f"its beam points along {name}; give {across}")

    def _decibels(self, values: Any) -> Array:
        return decibels(self._file, self._kind, values, self._samples.line)

    def _resolved(self, name: str) -> list[Any]:
        """The field along a polarization and along its partner. Time goes as exp(+jωt)."""
        if name in ("phi", "lhcp", "horizontal", "cross"):
            return self._resolved(_PARTNERS[name])[::-1]
        assert self._samples.azimuth_deg is not None and self._samples.elevation_deg is not None
        azimuth = clockwise(self._data, self._samples.azimuth_deg)
        elevation = to_elevations(self._data, self._samples.elevation_deg)
        theta, phi = self._theta_and_phi(np.radians(self._samples.azimuth_deg))
        if name == "theta":
            return [theta, phi]
        if name == "rhcp":
            return [(theta + 1j * phi) / np.sqrt(2), (theta - 1j * phi) / np.sqrt(2)]
        power = np.abs(theta) ** 2 + np.abs(phi) ** 2
        if name == "co":
            candidates = (self._resolved(each) for each in ("x", "y", "z", "rhcp", "lhcp"))
            return max(candidates, key=lambda pair: abs(pair[0][power.argmax()]))
        toward = unit_vectors(azimuth, elevation)
        if name == "vertical":
            reference = self._frame.axes[2][:, None]
        else:
            axis = _beam_axis(toward[:, power >= 0.99 * power.max()], name)
            along = np.array(AXES[name])
            # Ludwig's third definition: the polarization at the axis, carried along great circles.
            reference = along[:, None] * (1 + axis @ toward) - axis[:, None] * (along @ toward)
        tilt = np.arctan2(
            (reference * unit_vectors(azimuth - 90, 0 * azimuth)).sum(axis=0),
            (reference * unit_vectors(azimuth, elevation - 90)).sum(axis=0),
        )
        sine, cosine = np.sin(tilt), np.cos(tilt)
        return [theta * cosine + phi * sine, phi * cosine - theta * sine]

    def _theta_and_phi(self, phi_rad: Array) -> tuple[Any, Any]:
        assert self._pair is not None
        first, second = (self._given[name] for name in self._pair)
        if self._pair[0] == "theta":
            return first, second
        if self._pair[0] == "rhcp":
            first, second = (first + second) / np.sqrt(2), 1j * (second - first) / np.sqrt(2)
        sine, cosine = np.sin(phi_rad), np.cos(phi_rad)
        return first * cosine + second * sine, second * cosine - first * sine


def _beam_axis(strongest: Array, polarization: str) -> Array:
    """The axis across the polarization that is nearest the beam; z wins a tie."""
    across = [name for name in ("z", "x", "y", "-z", "-x", "-y") if name[-1] != polarization]
    nearest = max(across, key=lambda name: round(float((AXES[name] @ strongest).max()), 1))
    return np.array(AXES[nearest], dtype=np.float64)

"""How much of a transmitter's spectrum a receiver takes in."""

import functools
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sidelobe_plugins.studies.link_budget.ends import Victim
from sidelobe_plugins.studies.scenario.radios import Mask, Receiver

_NEIGHBOURING_CHANNELS = 2  # out to 250 % of the bandwidth, where the out-of-band domain ends
_SLIVER = 0.1  # an overlap under this share of the narrower band may be outweighed by leakage


class Shares(NamedTuple):
    """Parts of the transmitter's power, as floats or columns."""

    in_band: Any
    """Sent in the transmitter's own band, and received."""
    leaked: Any = 0.0
    """Sent outside it, and received."""

    @property
    def total(self) -> Any:
        """All that is received."""
        return self.in_band + self.leaked


def _overlap_mhz(frequency_ghz: Any, bandwidth_mhz: Any, victim: Victim) -> Any:
    """Negative for a gap."""
    # Rounding to a millihertz keeps adjacent channels from overlapping by float error.
    apart_mhz = np.round(np.abs(frequency_ghz - victim.frequency_ghz) * 1e3, 9)
    return np.round((bandwidth_mhz + victim.receiver.bandwidth_mhz) / 2 - apart_mhz, 12)


def shares(frequency_ghz: Any, bandwidth_mhz: Any, mask: Mask | None, victim: Victim) -> Shares:
    """For transmitters that have the same mask, or none."""
    receiver = victim.receiver
    if mask is None and receiver.mask is None:
        narrower_mhz = np.minimum(bandwidth_mhz, receiver.bandwidth_mhz)
        overlap_mhz = _overlap_mhz(frequency_ghz, bandwidth_mhz, victim)
        return Shares(np.clip(overlap_mhz, 0, narrower_mhz) / bandwidth_mhz)

    def integrate(offset_mhz: float, width_mhz: float) -> tuple[float, float]:
        return _integral(offset_mhz, width_mhz, mask, receiver.bandwidth_mhz, receiver.mask)

    offset_mhz = np.round((victim.frequency_ghz - frequency_ghz) * 1e3, 9)
    return Shares(*np.vectorize(integrate, otypes=[float, float])(offset_mhz, bandwidth_mhz))


def share_if_in_band(
    frequency_ghz: Any, bandwidth_mhz: Any, mask: Mask | None, victim: Victim
) -> Any:
    """What a neighbouring channel with no mask at either end would add in band; 0 for others."""
    own_mhz = victim.receiver.bandwidth_mhz
    narrower_mhz, wider_mhz = np.minimum(bandwidth_mhz, own_mhz), np.maximum(bandwidth_mhz, own_mhz)
    overlap_mhz = _overlap_mhz(frequency_ghz, bandwidth_mhz, victim)
    is_near = (-_NEIGHBOURING_CHANNELS * wider_mhz < overlap_mhz) & (
        overlap_mhz < _SLIVER * narrower_mhz
    )
    is_unknown = mask is None and victim.receiver.mask is None
    return (is_near & is_unknown) * (narrower_mhz - np.maximum(overlap_mhz, 0)) / bandwidth_mhz


def heard_shares(*band: Any) -> tuple[Shares, Any]:
    """`shares` and `share_if_in_band`."""
    return shares(*band), share_if_in_band(*band)


def reference_shares(
    frequency_ghz: Any, bandwidth_mhz: Any, mask: Mask | None, victim: Victim
) -> tuple[Shares, Any]:
    """The same for an epfd.

    The reference bandwidth lies within the victim's band, as near to each transmitter as it can.
    """
    assert victim.receiver.reference_bandwidth_khz
    width_mhz = victim.receiver.reference_bandwidth_khz / 1e3
    play_ghz = max(victim.receiver.bandwidth_mhz - width_mhz, 0) / 2e3
    centre_ghz = np.clip(
        frequency_ghz, victim.frequency_ghz - play_ghz, victim.frequency_ghz + play_ghz
    )
    window = replace(victim, frequency_ghz=centre_ghz, receiver=Receiver(bandwidth_mhz=width_mhz))
    found = shares(frequency_ghz, bandwidth_mhz, mask, window)
    # The receiver's selectivity says nothing of what a transmitter leaks into its band.
    bare = replace(victim, receiver=replace(victim.receiver, mask=None))
    is_unknown = share_if_in_band(frequency_ghz, bandwidth_mhz, mask, bare) > 0
    return found, is_unknown * np.maximum(np.minimum(width_mhz / bandwidth_mhz, 1) - found.total, 0)


@functools.lru_cache(65_536)
def _integral(
    offset_mhz: float,
    sent_mhz: float,
    emission: Mask | None,
    heard_mhz: float,
    hearing: Mask | None,
) -> tuple[float, float]:
    """Emission times selectivity over both bands and the gap, with the transmitter at 0 MHz."""
    curves = [(0.0, sent_mhz / 2, emission), (offset_mhz, heard_mhz / 2, hearing)]
    edges = [centre + side * half for centre, half, _ in curves for side in (-1, 1)]
    corners = [
        centre + side * (half + beyond)
        for centre, half, mask in curves
        for side, skirt in zip((-1, 1), mask or (), strict=False)
        for beyond, _ in skirt
    ]
    knots = np.unique(np.clip([*edges, *corners], min(edges), max(edges)).round(10))
    starts, widths = knots[:-1], np.diff(knots)
    # Between knots the product is a straight line in dB; two points inside it avoid any step.
    first, second = (
        np.add(*(_level_db(starts + part * widths, *curve) for curve in curves))
        for part in (0.25, 0.75)
    )
    heard = np.isfinite(first + second)
    nepers = math.log(10) / 10
    middle, half_rise = (
        nepers * (first + second)[heard] / 2,
        nepers * np.abs(second[heard] - first[heard]),
    )
    half_rise = np.maximum(half_rise, 1e-9)
    parts = widths[heard] * np.exp(middle) * np.sinh(half_rise) / half_rise / sent_mhz
    is_own = np.abs(starts + widths / 2)[heard] < sent_mhz / 2
    return float(parts[is_own].sum()), float(parts[~is_own].sum())


def _level_db(frequency_mhz: Any, centre_mhz: float, half_mhz: float, mask: Mask | None) -> Any:
    beyond = np.abs(frequency_mhz - centre_mhz) - half_mhz
    outside: Any = -np.inf
    if mask is not None:
        below, above = (np.interp(beyond, *np.transpose(skirt)) for skirt in mask)
        outside = np.where(frequency_mhz < centre_mhz, below, above)
    return np.where(beyond <= 0, 0.0, outside)

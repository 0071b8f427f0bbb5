"""The fraction of a transmitter's power that a receiver takes in, given their bands and masks.

Without masks, the fraction is the overlap of the two flat bands. With a mask at either end, it is
the integral of the emission times the selectivity over all frequencies. Both curves are straight
lines in dB between their breakpoints, so each piece has an exact integral.

The last level of a mask holds without end, which needs two corrections. Outside both bands, the
product of the two last levels is left out, because its integral would grow with the guard band.
And the fraction is at most 1, because a narrow carrier could otherwise leak more than it sends.

A spurious level is absolute, so its power is no fixed fraction of a power that is random or
controlled. The coupling therefore gives only the bandwidth of that level which the receiver takes
in, and `PowerShares.with_spurious_level` turns it into a fraction once the power is known.

In a reference bandwidth, the fraction also depends on where that bandwidth lies in the victim's
band. The coupling then lists the positions that can be the strongest; see `reference_windows`.

A "neighbour" is a transmitter in a nearby channel when neither end has a mask. Its leakage is not
known, so it adds nothing to the interference. This module also gives the most that a neighbour
could add, so that the verdict can tell whether the missing masks matter.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sidelobe import Array
from sidelobe_plugins.studies.link_budget.endpoints import FloatOrArray, IndexArray, Victim
from sidelobe_plugins.studies.link_budget.reference_windows import candidate_windows
from sidelobe_plugins.studies.scenario.stations import Receiver, SpectrumMask

_NEIGHBOURING_CHANNELS = 2  # out to 250 % of the bandwidth, where the out-of-band domain ends
_SAME_FREQUENCY = 0.02  # a relative difference that changes the free-space loss by under 0.2 dB
_SMALL_OVERLAP = 0.1  # leakage may outweigh an overlap below this fraction of the narrower band
_FLAT_SKIRT = ((0.0, 0.0),)


class PowerShares(NamedTuple):
    """The fractions of a transmitter's power that the victim receives."""

    in_band: FloatOrArray
    """The received fraction that is emitted inside the transmitter's own band."""
    by_mask: FloatOrArray = 0.0
    """The received fraction that is emitted outside that band, under an ACLR or a mask."""
    spurious: FloatOrArray = 0.0
    """The received fraction that is spurious emission. Until `with_spurious_level` is called, it is
    that of a level of 0 dB per MHz relative to the power, so it equals a bandwidth in MHz."""
    windows: Array | None = None
    """Those three fractions for each position of a reference bandwidth that can be the strongest.
    The last two axes are the position and the fraction. If this is given, each of the other fields
    is the highest at any position, and so shows only whether that part is received."""

    @classmethod
    def of_windows(cls, windows: Array) -> "PowerShares":
        """Return the shares that have these `windows`."""
        in_band, by_mask, spurious = np.moveaxis(windows.max(axis=-2), -1, 0)
        return cls(in_band, by_mask, spurious, windows if windows.shape[-2] > 1 else None)

    @classmethod
    def gather(
        cls, count: int, groups: "Sequence[tuple[IndexArray, PowerShares]]"
    ) -> "PowerShares":
        """Return the shares of `count` transmitters, from the indices and the shares of groups."""
        by_group = [(index, shares.as_windows()) for index, shares in groups]
        window_count = max((windows.shape[-2] for _, windows in by_group), default=1)
        of_all = np.zeros((count, window_count, 3))
        for index, windows in by_group:
            of_all[index, : windows.shape[-2]] = windows
        return cls.of_windows(of_all)

    def as_windows(self) -> Array:
        """Return `windows`, or else the three fractions as a single window."""
        if self.windows is not None:
            return self.windows
        fractions = np.broadcast_arrays(self.in_band, self.by_mask, self.spurious)
        return np.stack(fractions, axis=-1)[..., None, :]

    @property
    def leaked(self) -> FloatOrArray:
        """The received fraction from outside the band. It travels at the victim's frequency."""
        return self.by_mask + self.spurious

    @property
    def total(self) -> FloatOrArray:
        """The whole received fraction. Call `with_spurious_level` first, except to test for 0."""
        return self.in_band + self.leaked

    def with_spurious_level(
        self, spurious_dbw_per_mhz: FloatOrArray, power_dbw: FloatOrArray
    ) -> "PowerShares":
        """Return the shares for this spurious level and this total power, both at the same port."""
        if not np.any(self.spurious):
            return self
        ratio_per_mhz = 10 ** ((spurious_dbw_per_mhz - power_dbw) / 10)
        windows = self.windows
        if windows is not None:
            windows = windows * np.where([0, 0, 1], np.expand_dims(ratio_per_mhz, (-2, -1)), 1)
        return self._replace(spurious=self.spurious * ratio_per_mhz, windows=windows)

    def radiated(self, gain_dbi: FloatOrArray, leakage_gain_dbi: FloatOrArray) -> Array:
        """Return the in-band and the leaked fraction, each times the gain of its antenna.

        The first axis has those two, and the last axis has the windows. Call `with_spurious_level`
        first.
        """
        in_band, by_mask, spurious = np.moveaxis(self.as_windows(), -1, 0)
        gain = 10 ** (np.expand_dims(gain_dbi, -1) / 10)
        leakage_gain = 10 ** (np.expand_dims(leakage_gain_dbi, -1) / 10)
        in_band = in_band * gain
        # The two parts together cannot exceed the whole power through the stronger antenna.
        room = np.maximum(np.maximum(gain, leakage_gain) - in_band, 0)
        leaked = np.minimum(by_mask * leakage_gain, room) + spurious * leakage_gain
        return np.array(np.broadcast_arrays(in_band, leaked))

    def most_radiated(self, gain_dbi: FloatOrArray, leakage_gain_dbi: FloatOrArray) -> FloatOrArray:
        """Return the sum of the two parts of `radiated`, in the strongest window."""
        return self.radiated(gain_dbi, leakage_gain_dbi).sum(axis=0).max(axis=-1)

    def select(self, index: int | IndexArray) -> "PowerShares":
        """Return the shares of the indexed transmitters."""
        in_band, by_mask, spurious = (each[index] if np.ndim(each) else each for each in self[:3])
        windows = self.windows
        if windows is not None and windows.ndim > 2:
            windows = windows[index]
        return PowerShares(in_band, by_mask, spurious, windows)


class BandCoupling(NamedTuple):
    """The received fractions of a transmitter's power, and the most that they may leave out."""

    shares: PowerShares
    neighbour_share: FloatOrArray
    """The further fraction that would be received if a neighbour were in band. It is 0 for a
    transmitter that is not a neighbour."""


def receiver_coupling(
    frequency_ghz: FloatOrArray,
    bandwidth_mhz: FloatOrArray,
    mask: SpectrumMask | None,
    victim: Victim,
) -> BandCoupling:
    """Return the coupling into the victim's measure, for transmitters that share one mask."""
    band = frequency_ghz, bandwidth_mhz, mask
    receiver = victim.receiver
    if not victim.measure.in_reference_bandwidth:
        return BandCoupling(_received_shares(*band, victim), _neighbour_share(*band, victim))
    coupling = _reference_band_coupling(*band, victim)
    if victim.measure.is_flux or receiver.mask is None:
        return coupling
    # What the selectivity lets in from outside the band counts as spread evenly over the band.
    assert receiver.reference_bandwidth_khz
    part = min(receiver.reference_bandwidth_khz / 1e3 / receiver.bandwidth_mhz, 1)
    ideal = replace(victim, receiver=replace(receiver, mask=None))
    let_in, in_band = (_received_shares(*band, each).as_windows() for each in (victim, ideal))
    windows = coupling.shares.as_windows() + part * np.maximum(let_in - in_band, 0)
    return BandCoupling(PowerShares.of_windows(windows), _neighbour_share(*band, victim))


def _reference_band_coupling(
    frequency_ghz: FloatOrArray,
    bandwidth_mhz: FloatOrArray,
    mask: SpectrumMask | None,
    victim: Victim,
) -> BandCoupling:
    """Return the coupling into the victim's reference bandwidth.

    That bandwidth may lie anywhere in the victim's band. If it is wider, it replaces that band.
    """
    assert victim.receiver.reference_bandwidth_khz
    reference_mhz = victim.receiver.reference_bandwidth_khz / 1e3
    band_mhz = max(victim.receiver.bandwidth_mhz, reference_mhz)
    # The receiver's selectivity says nothing about what a transmitter leaks into its band.
    ideal = replace(victim, receiver=Receiver(bandwidth_mhz=band_mhz))
    if mask is None:
        share_if_in_band = np.minimum(reference_mhz / bandwidth_mhz, 1)
        in_whole_band = _received_shares(frequency_ghz, bandwidth_mhz, None, ideal).in_band
        share = np.minimum(in_whole_band, share_if_in_band)
        is_neighbour = _neighbour_share(frequency_ghz, bandwidth_mhz, None, ideal) > 0
        return BandCoupling(PowerShares(share), is_neighbour * (share_if_in_band - share))
    offset_mhz = np.round((victim.frequency_ghz - frequency_ghz) * 1e3, 9)
    bands_mhz = np.stack(np.broadcast_arrays(offset_mhz, bandwidth_mhz), axis=-1)
    distinct_mhz, index = np.unique(bands_mhz.reshape(-1, 2), axis=0, return_inverse=True)
    by_band = [
        candidate_windows(offset, width, mask, band_mhz, reference_mhz)
        for offset, width in distinct_mhz.tolist()
    ]
    windows = np.zeros((len(by_band), max(map(len, by_band), default=1), 3))
    for padded, of_band in zip(windows, by_band, strict=True):
        padded[: len(of_band)] = of_band
    shares = PowerShares.of_windows(windows[index.reshape(bands_mhz.shape[:-1])])
    return BandCoupling(shares, 0 * shares.in_band)


def in_band_frequency_ghz(
    frequency_ghz: FloatOrArray, bandwidth_mhz: FloatOrArray, victim: Victim
) -> FloatOrArray:
    """Return the frequency at which the power in a transmitter's own band travels to the victim.

    That is the transmitter's centre frequency, unless the victim takes in only a part of a wide
    band that is far from the centre. It is then the middle of that part.
    """
    victim_half_ghz = victim.receiver.bandwidth_mhz / 2e3
    lowest_ghz = np.maximum(
        frequency_ghz - bandwidth_mhz / 2e3, victim.frequency_ghz - victim_half_ghz
    )
    highest_ghz = np.minimum(
        frequency_ghz + bandwidth_mhz / 2e3, victim.frequency_ghz + victim_half_ghz
    )
    middle_ghz = (lowest_ghz + highest_ghz) / 2
    is_far = np.abs(middle_ghz / frequency_ghz - 1) > _SAME_FREQUENCY
    is_moved = is_far & (middle_ghz > 0) & (overlap_mhz(frequency_ghz, bandwidth_mhz, victim) > 0)
    return np.where(is_moved, middle_ghz, frequency_ghz) if np.any(is_moved) else frequency_ghz


def overlap_mhz(
    frequency_ghz: FloatOrArray, bandwidth_mhz: FloatOrArray, victim: Victim
) -> FloatOrArray:
    """Return how far a band's edge reaches past the victim's. A gap gives a negative value."""
    # Rounding to a millihertz keeps adjacent channels from overlapping by floating-point error.
    separation_mhz = np.round(np.abs(frequency_ghz - victim.frequency_ghz) * 1e3, 9)
    return np.round((bandwidth_mhz + victim.receiver.bandwidth_mhz) / 2 - separation_mhz, 12)


def _received_shares(
    frequency_ghz: FloatOrArray,
    bandwidth_mhz: FloatOrArray,
    mask: SpectrumMask | None,
    victim: Victim,
) -> PowerShares:
    """Return the fractions of the transmitters' power that the victim receives."""
    receiver = victim.receiver
    if mask is None and receiver.mask is None:
        narrower_mhz = np.minimum(bandwidth_mhz, receiver.bandwidth_mhz)
        shared_mhz = overlap_mhz(frequency_ghz, bandwidth_mhz, victim)
        return PowerShares(np.clip(shared_mhz, 0, narrower_mhz) / bandwidth_mhz)

    def integrate(offset_mhz: float, width_mhz: float) -> tuple[float, float, float]:
        return _integrate_masks(offset_mhz, width_mhz, mask, receiver.bandwidth_mhz, receiver.mask)

    offset_mhz = np.round((victim.frequency_ghz - frequency_ghz) * 1e3, 9)
    return PowerShares(*np.vectorize(integrate, otypes=[float] * 3)(offset_mhz, bandwidth_mhz))


def _neighbour_share(
    frequency_ghz: FloatOrArray,
    bandwidth_mhz: FloatOrArray,
    mask: SpectrumMask | None,
    victim: Victim,
) -> FloatOrArray:
    """Return the fraction that each neighbour would add if it were in band, and 0 for others."""
    narrower_mhz = np.minimum(bandwidth_mhz, victim.receiver.bandwidth_mhz)
    wider_mhz = np.maximum(bandwidth_mhz, victim.receiver.bandwidth_mhz)
    shared_mhz = overlap_mhz(frequency_ghz, bandwidth_mhz, victim)
    is_near = -_NEIGHBOURING_CHANNELS * wider_mhz < shared_mhz
    is_mostly_outside = shared_mhz < _SMALL_OVERLAP * narrower_mhz
    has_no_masks = mask is None and victim.receiver.mask is None
    is_neighbour = is_near & is_mostly_outside & has_no_masks
    return is_neighbour * (narrower_mhz - np.maximum(shared_mhz, 0)) / bandwidth_mhz


class _Spectrum(NamedTuple):
    """An emission or a selectivity, as a function of the offset from the transmitter's centre."""

    centre_mhz: float
    half_width_mhz: float
    mask: SpectrumMask | None

    def edges_mhz(self) -> list[float]:
        """Return the lower and the upper edge of the band."""
        return [self.centre_mhz - self.half_width_mhz, self.centre_mhz + self.half_width_mhz]

    def mask_points_mhz(self) -> list[float]:
        """Return the frequencies of the points of the mask, on both sides of the band."""
        if self.mask is None:
            return []
        return [
            self.centre_mhz + side * (self.half_width_mhz + beyond_edge_mhz)
            for side, skirt in ((-1, self.mask.below), (1, self.mask.above))
            for beyond_edge_mhz, _ in skirt
        ]

    def level_db(self, frequency_mhz: Array) -> Array:
        """Return the level: 0 dB in the band, and outside it the mask's level or minus infinity."""
        beyond_edge_mhz = np.abs(frequency_mhz - self.centre_mhz) - self.half_width_mhz
        outside_db: float | Array = -np.inf
        if self.mask is not None:
            below_db = np.interp(beyond_edge_mhz, *np.transpose(self.mask.below))
            above_db = np.interp(beyond_edge_mhz, *np.transpose(self.mask.above))
            outside_db = np.where(frequency_mhz < self.centre_mhz, below_db, above_db)
        return np.where(beyond_edge_mhz <= 0, 0.0, outside_db)

    def last_level_db(self, frequency_mhz: Array) -> Array:
        """Return the last level of the mask on that side of the band, and minus infinity in it."""
        offset_mhz = frequency_mhz - self.centre_mhz
        outside_db: float | Array = -np.inf
        if self.mask is not None:
            outside_db = np.where(offset_mhz < 0, self.mask.below[-1][1], self.mask.above[-1][1])
        return np.where(np.abs(offset_mhz) <= self.half_width_mhz, -np.inf, outside_db)


@functools.lru_cache(65_536)
def _integrate_masks(
    offset_mhz: float,
    transmit_bandwidth_mhz: float,
    emission_mask: SpectrumMask | None,
    receive_bandwidth_mhz: float,
    selectivity_mask: SpectrumMask | None,
) -> tuple[float, float, float]:
    """Return the fields of `PowerShares`, for a receiver `offset_mhz` above a transmitter."""
    edge_mhz = transmit_bandwidth_mhz / 2
    emission = _Spectrum(0.0, edge_mhz, emission_mask)
    selectivity = _Spectrum(offset_mhz, receive_bandwidth_mhz / 2, selectivity_mask)
    boundary_mhz, spurious_mhz, cuts_mhz = math.inf, 0.0, []
    if emission_mask is not None and emission_mask.spurious_from_mhz is not None:
        boundary_mhz = edge_mhz + emission_mask.spurious_from_mhz
        cuts_mhz = [-boundary_mhz, boundary_mhz]
        flat = _Spectrum(0.0, edge_mhz, SpectrumMask(_FLAT_SKIRT, _FLAT_SKIRT))
        from_centre_mhz, integrals_mhz = _integrate_pieces(flat, selectivity, cuts_mhz)
        spurious_mhz = float(integrals_mhz[from_centre_mhz > boundary_mhz].sum())
    from_centre_mhz, integrals_mhz = _integrate_pieces(emission, selectivity, cuts_mhz)
    piece_shares = integrals_mhz / transmit_bandwidth_mhz
    is_in_band = from_centre_mhz < edge_mhz
    in_band = min(float(piece_shares[is_in_band].sum()), 1.0)
    by_mask = float(piece_shares[~is_in_band & (from_centre_mhz < boundary_mhz)].sum())
    if emission_mask is not None:
        by_mask = float(emission_mask.limit_leakage(by_mask, in_band))
    return in_band, by_mask, spurious_mhz


def _integrate_pieces(
    emission: _Spectrum, selectivity: _Spectrum, cuts_mhz: list[float]
) -> tuple[Array, Array]:
    """Integrate the emission times the selectivity between each two breakpoints.

    `cuts_mhz` are further breakpoints. The results are the distance of each piece's middle from the
    transmitter's centre, and the piece's integral, both in MHz.
    """
    edges_mhz = emission.edges_mhz() + selectivity.edges_mhz() + cuts_mhz
    points_mhz = edges_mhz + emission.mask_points_mhz() + selectivity.mask_points_mhz()
    breakpoints_mhz = np.unique(np.round(points_mhz, 10))
    starts_mhz, widths_mhz = breakpoints_mhz[:-1], np.diff(breakpoints_mhz)

    def product_db(fraction: float) -> Array:
        frequency_mhz = starts_mhz + fraction * widths_mhz
        return emission.level_db(frequency_mhz) + selectivity.level_db(frequency_mhz)

    # A mask may have a step at a breakpoint, so each piece is sampled at two inner points.
    first_db, second_db = product_db(0.25), product_db(0.75)
    is_received = np.isfinite(first_db + second_db)
    log_per_db = math.log(10) / 10
    log_middle = log_per_db * (first_db + second_db)[is_received] / 2
    log_half_rise = log_per_db * np.abs(second_db[is_received] - first_db[is_received])
    log_half_rise = np.maximum(log_half_rise, 1e-9)
    # The mean of exp(x) from m - h to m + h is exp(m)·sinh(h)/h.
    mean_products = np.exp(log_middle) * np.sinh(log_half_rise) / log_half_rise
    middles_mhz = (starts_mhz + widths_mhz / 2)[is_received]
    last_levels_db = emission.last_level_db(middles_mhz) + selectivity.last_level_db(middles_mhz)
    mean_products = np.maximum(mean_products - np.exp(log_per_db * last_levels_db), 0)
    return np.abs(middles_mhz), mean_products * widths_mhz[is_received]

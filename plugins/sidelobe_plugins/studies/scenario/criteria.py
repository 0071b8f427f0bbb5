"""Protection criteria, and the table of the quantities that a criterion can limit.

Every criterion is the same kind of record: a quantity, a limit, a percentage and an averaging
window. A `Measure` says what the trials add up for a quantity, which is a power or a flux. The
`Quantity` converts that sum to its own level. The verdict, the zones and the report use only these
records, so a new kind of limit is a new row of `QUANTITIES` and a key in the schema.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sidelobe import Array

WHOLE_RUN = math.inf
"""The averaging window of a mean over all the trials, whether or not they are steps in time."""


@dataclass(frozen=True, kw_only=True)
class Measure:
    """What the trials add up at a victim. The default is the power at the receiver's input."""

    in_reference_bandwidth: bool = False
    """Whether only the emission in the reference bandwidth counts, and not the receiver's band."""
    is_flux: bool = False
    """Whether the sum is a flux at the site in W/m², which no part of the receiver reduces."""
    uses_antenna: bool = True
    """Whether the receiving gain counts. For a flux, that gain is relative to its peak."""
    in_free_space: bool = False
    """Whether spreading is the only loss, and transmitters behind the Earth do not count."""
    limit_by_elevation: tuple[tuple[float, float], ...] = ()
    """Points of (angle of arrival in degrees, limit in dB). With them, each transmitter is taken
    alone and is divided by its limit, and a trial's value is the highest of those ratios."""

    @property
    def combine(self) -> np.ufunc:
        """The operation that joins the values of several transmitters into one."""
        return np.maximum if self.limit_by_elevation else np.add

    def weight_db(self, elevation_deg: Array) -> Array | float:
        """Return what is added to a level that arrives at this elevation."""
        if not self.limit_by_elevation:
            return 0.0
        elevations_deg, limits_db = np.transpose(self.limit_by_elevation)
        weight_db: Array = -np.interp(elevation_deg, elevations_deg, limits_db)
        return weight_db


RECEIVED_POWER = Measure()


class Reference(NamedTuple):
    """The powers at one receiver against which its interference can be measured, in W."""

    noise_w: float
    """NaN if the receiver states no noise."""
    carrier_w: float
    """The wanted signal, or NaN if the receiver has none."""


def _as_it_is(received: Array, reference: Reference) -> Array:
    return received


def _over_noise(power_w: Array, reference: Reference) -> Array:
    return power_w / reference.noise_w


def _carrier_over(power_w: Array, reference: Reference) -> Array:
    # A wanted signal that does not arrive breaks every limit, even with no interference.
    return reference.carrier_w / power_w if reference.carrier_w else np.zeros_like(power_w)


def _carrier_over_noise_plus(power_w: Array, reference: Reference) -> Array:
    return reference.carrier_w / (reference.noise_w + power_w)


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """A quantity that a criterion can limit."""

    key: str
    """The key of the limit, in a station file and in the summary."""
    summary_key: str
    """The key of the quantity in a victim's summary, and its column in `trials.csv`."""
    name: str
    unit: str
    """A unit in dB, or else "%"."""
    measure: Measure = RECEIVED_POWER
    to_ratio: Callable[[Array, Reference], Array] = _as_it_is
    """Convert the measure's power or flux to this quantity, as a linear ratio."""
    needs_noise: bool = False
    needs_carrier: bool = False
    is_upper_limit: bool = True
    """False if the level must stay above the limit, as a C/I must."""
    averaging_s: float | None = None
    """The averaging window of a criterion that states none."""

    def level_db(self, received: Array, reference: Reference) -> Array:
        """Convert the measure's values to this quantity in dB. Zero gives an infinity."""
        with np.errstate(divide="ignore", over="ignore"):
            level_db: Array = 10 * np.log10(self.to_ratio(received, reference))
        return level_db

    def to_db(self, value: float) -> float:
        """Convert a value in the quantity's unit to dB."""
        return 10 * math.log10(value / 100) if self.unit == "%" else value

    def from_db(self, level_db: float) -> float:
        """Convert a level in dB to the quantity's unit."""
        return 100 * 10 ** (level_db / 10) if self.unit == "%" else level_db


INTERFERENCE = Quantity(
    key="max_interference_dbw", summary_key="interference_dbw", name="interference", unit="dBW"
)
INTERFERENCE_IN_REFERENCE_BANDWIDTH = Quantity(
    key="max_interference_dbw",
    summary_key="reference_interference_dbw",
    name="interference",
    unit="dBW in the reference bandwidth",
    measure=Measure(in_reference_bandwidth=True),
)
I_OVER_N = Quantity(
    key="max_i_over_n_db",
    summary_key="i_over_n_db",
    name="I/N",
    unit="dB",
    to_ratio=_over_noise,
    needs_noise=True,
)
C_OVER_I = Quantity(
    key="min_c_over_i_db",
    summary_key="c_over_i_db",
    name="C/I",
    unit="dB",
    to_ratio=_carrier_over,
    needs_carrier=True,
    is_upper_limit=False,
)
C_OVER_N_PLUS_I = Quantity(
    key="min_c_over_n_plus_i_db",
    summary_key="c_over_n_plus_i_db",
    name="C/(N+I)",
    unit="dB",
    to_ratio=_carrier_over_noise_plus,
    needs_noise=True,
    needs_carrier=True,
    is_upper_limit=False,
)
FDP = Quantity(
    key="max_fdp_percent",
    summary_key="fdp_percent",
    name="FDP",
    unit="%",
    to_ratio=_over_noise,
    needs_noise=True,
    averaging_s=WHOLE_RUN,
)
EPFD = Quantity(
    key="max_epfd_dbw_m2",
    summary_key="epfd_dbw_m2",
    name="epfd",
    unit="dB(W/m²)",
    measure=Measure(in_reference_bandwidth=True, is_flux=True, in_free_space=True),
)
PFD = Quantity(
    key="max_pfd_dbw_m2",
    summary_key="pfd_dbw_m2",
    name="pfd",
    unit="dB(W/m²)",
    measure=Measure(in_reference_bandwidth=True, is_flux=True, uses_antenna=False),
)

QUANTITIES = {
    quantity.key: quantity
    for quantity in (I_OVER_N, EPFD, INTERFERENCE, PFD, C_OVER_I, C_OVER_N_PLUS_I, FDP)
}
"""Each quantity, by the key of its limit."""


def pfd_over_mask(points: tuple[tuple[float, float], ...]) -> Quantity:
    """Return the quantity that a pfd mask limits to 0 dB: the most that any pfd is above it."""
    measure = Measure(
        in_reference_bandwidth=True,
        is_flux=True,
        uses_antenna=False,
        in_free_space=True,
        limit_by_elevation=points,
    )
    return Quantity(
        key=PFD.key,
        summary_key="pfd_over_mask_db",
        name="pfd over the mask",
        unit="dB",
        measure=measure,
    )


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """A protection criterion: a limit on a quantity, and how often the limit may be broken."""

    quantity: Quantity
    limit: float
    """The limit, in the quantity's unit."""
    max_exceedance_percent: float = 0
    averaging_s: float | None = None
    """The length of the windows whose mean powers are judged, in place of single steps."""
    standard: str | None = None
    """The name of the standard from which the limit was computed."""
    is_percent_stated: bool = field(default=False, compare=False)
    """Whether the user wrote the percentage. A stated 0 means that the limit is never exceeded."""

    @property
    def limit_db(self) -> float:
        """The limit in dB."""
        return self.quantity.to_db(self.limit)

    @property
    def is_mean_of_run(self) -> bool:
        """Whether the limit is on one mean over all the trials."""
        return self.averaging_s == WHOLE_RUN

    def margin_db(self, received: Array, reference: Reference) -> Array:
        """Return how far a power or a flux is from the limit. It is positive if that is met."""
        under_limit_db = self.limit_db - self.quantity.level_db(received, reference)
        return under_limit_db if self.quantity.is_upper_limit else -under_limit_db

    def count_exceeding(self, received: Array, reference: Reference) -> int:
        """Return how many of these powers or fluxes break the limit."""
        return int((self.margin_db(received, reference) < 0).sum())

    def describe_limit(self) -> str:
        """Name the limit for a table, as in "I/N -10.00 dB"."""
        name = self.standard or self.quantity.name
        limit = f"{self.limit:.2g}" if 0 < abs(self.limit) < 0.1 else f"{self.limit:.2f}"
        text = f"{name} {limit} {self.quantity.unit}"
        if self.quantity.measure.limit_by_elevation:
            text = "pfd mask"
        is_averaged = self.averaging_s and not self.is_mean_of_run
        return f"{text} over {self.averaging_s:g} s" if is_averaged else text

    def __str__(self) -> str:
        """Name the criterion for a message, as in "the I/N limit of -10 dB at 20 %"."""
        quantity = self.quantity
        text = f"the {quantity.name} limit of {self.limit:g} {quantity.unit}"
        if quantity.measure.limit_by_elevation:
            text = "the pfd mask"
        elif self.standard:
            text = f"the {self.standard} limit of {self.limit:.2f} {quantity.unit}"
        if self.max_exceedance_percent:
            text += f" at {self.max_exceedance_percent:g} %"
        return text

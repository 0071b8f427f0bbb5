"""Protection criteria, and the table of the quantities that a criterion can limit.

Every criterion is the same kind of record: a quantity, a limit and a percentage. The trials give
a received power or a flux, and a `Quantity` converts between that and its own level in dB. The
verdict, the zones and the report use only this record, so a new kind of limit is a new row of
`QUANTITIES` and a key in the schema.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sidelobe import Array


class Reference(NamedTuple):
    """The powers at one receiver against which its interference can be measured."""

    noise_w: float
    carrier_w: float | None = None
    """The wanted signal, if the receiver has one."""


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """A quantity that a criterion can limit."""

    key: str
    """The key of the limit, in a station file and in the summary."""
    summary_key: str
    """The key of the quantity's statistics in a victim's summary."""
    name: str
    unit: str
    is_flux: bool = False
    """True if the quantity follows from the flux in W/m², and False if from the power in W."""
    is_upper_limit: bool = True
    """False if the level must stay above the limit, as a C/I must."""
    to_ratio: Callable[[Array, Reference], Array]
    """Convert a power or a flux to this quantity, as a linear ratio."""
    from_ratio: Callable[[float, Reference], float]
    """The inverse of `to_ratio`."""

    def __reduce__(self) -> tuple[object, ...]:
        # A worker process looks the quantity up in its own table, since a lambda has no pickle.
        return _quantity_with_key, (self.key,)

    def level_db(self, received: Array, reference: Reference) -> Array:
        """Convert a power in W, or a flux in W/m², to this quantity. Zero gives an infinity."""
        with np.errstate(divide="ignore", over="ignore"):
            level_db: Array = 10 * np.log10(self.to_ratio(received, reference))
        return level_db


I_OVER_N = Quantity(
    key="max_i_over_n_db",
    summary_key="i_over_n_db",
    name="I/N",
    unit="dB",
    to_ratio=lambda power_w, reference: power_w / reference.noise_w,
    from_ratio=lambda ratio, reference: ratio * reference.noise_w,
)
EPFD = Quantity(
    key="max_epfd_dbw_m2",
    summary_key="epfd_dbw_m2",
    name="epfd",
    unit="dB(W/m²)",
    is_flux=True,
    to_ratio=lambda flux_w_m2, reference: flux_w_m2,
    from_ratio=lambda ratio, reference: ratio,
)

QUANTITIES = {quantity.key: quantity for quantity in (I_OVER_N, EPFD)}
"""Each quantity, by the key of its limit."""


def _quantity_with_key(key: str) -> Quantity:
    return QUANTITIES[key]


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """A protection criterion: a limit on a quantity, and how often the limit may be broken."""

    quantity: Quantity
    limit_db: float
    max_exceedance_percent: float = 0
    is_percent_stated: bool = field(default=False, compare=False)
    """Whether the user wrote the percentage. A stated 0 means that the limit is never exceeded."""

    @property
    def is_epfd(self) -> bool:
        """Whether the criterion is judged on the flux, and not on the received power."""
        return self.quantity.is_flux

    def threshold(self, reference: Reference) -> float:
        """Return the power in W, or the flux in W/m², above which the limit is broken."""
        return float(self.quantity.from_ratio(10 ** (self.limit_db / 10), reference))

    def margin_db(self, received: Array, reference: Reference) -> Array:
        """Return how far a power or a flux is from the limit. It is positive if that is met."""
        under_limit_db = self.limit_db - self.quantity.level_db(received, reference)
        return under_limit_db if self.quantity.is_upper_limit else -under_limit_db

    def __str__(self) -> str:
        """Name the criterion for a message, as in "the I/N limit of -10 dB at 20 %"."""
        text = f"the {self.quantity.name} limit of {self.limit_db:g} {self.quantity.unit}"
        if self.max_exceedance_percent:
            text += f" at {self.max_exceedance_percent:g} %"
        return text

"""What the format writers share."""

import re
import unicodedata

import numpy as np

from sidelobe import Array
from sidelobe.formats import Cut


def downward(cut: Cut) -> Array:
    """The values of an even, upward cut, in the order of a downward one."""
    return np.roll(cut.values[::-1], 1)


def fixed(value: float) -> str:
    """Three decimals, and never a negative zero."""
    return f"{round(value, 3) + 0.0:.3f}"


def ascii_cell(text: str) -> str:
    """One ASCII field, which neither splits a row nor starts a spreadsheet formula."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    plain = " ".join(re.sub(r'[,;!"]', " ", plain).split())
    return "'" + plain if plain.startswith(("=", "+", "-", "@")) else plain or "antenna"

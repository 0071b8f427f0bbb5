"""The excesses that a rule such as 47 CFR 25.209 excuses."""

from typing import Any

import numpy as np

from sidelobe import Array
from sidelobe.toolkit import MaskRule

TOLERANCE_DB = 1e-6
_ALLOWED_PERCENT = 10


def has_allowances(rule: MaskRule) -> bool:
    """Whether the rule excuses any excess."""
    return bool(rule.allowed_excess_db or rule.spillover_excess_db)


def objection(
    rule: MaskRule,
    spillover_deg: tuple[float, float] | None,
    angles: Array,
    margins: Array,
    in_range: Any,
) -> str:
    """Why a co-polar cut fails in spite of the allowances, if so. Its two sides count as one."""
    distance, excess = np.abs(angles), -margins - TOLERANCE_DB
    is_far, over = in_range & (distance > rule.allowance_from_deg), excess > 0
    if (over & ~is_far).any():
        return f"no excess is allowed within {rule.allowance_from_deg:g}°"
    if spillover_deg is not None:
        is_spillover = (distance >= spillover_deg[0]) & (distance <= spillover_deg[1])
        if (is_spillover & (excess > rule.spillover_excess_db)).any():
            return f"the spillover exceeds by more than {rule.spillover_excess_db:g} dB"
        over &= ~is_spillover
    if (over & (excess > rule.allowed_excess_db)).any():
        return f"an excess is more than the {rule.allowed_excess_db:g} dB allowed"
    spans = np.gradient(angles)
    if over.any() and (share := 100 * spans[over].sum() / spans[is_far].sum()) > _ALLOWED_PERCENT:
        return (
            f"{share:.1f} % of the angles beyond {rule.allowance_from_deg:g}° exceed, and "
            f"{_ALLOWED_PERCENT} % may"
        )
    return ""


def in_words(rule: MaskRule, spillover_deg: tuple[float, float] | None) -> str:
    """The allowances, as they were applied."""
    parts = []
    if rule.allowed_excess_db:
        parts.append(
            f"{_ALLOWED_PERCENT} % of the angles beyond {rule.allowance_from_deg:g}° may exceed "
            f"by {rule.allowed_excess_db:g} dB"
        )
    if rule.spillover_excess_db:
        where = "if --spillover-deg says where it is"
        if spillover_deg is not None:
            where = f"from {spillover_deg[0]:g}° to {spillover_deg[1]:g}°"
        parts.append(f"the spillover may exceed by {rule.spillover_excess_db:g} dB {where}")
    return f"By the mask's own rule, {', and '.join(parts)}."

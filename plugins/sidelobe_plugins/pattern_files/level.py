"""The absolute level of a file's gains, and whether it is believable."""

from sidelobe.formats import PatternData, TextFile
from sidelobe_plugins.pattern_files.tabulation import Tabulation

_MEAN_TOLERANCE_DB = 1.0
_LOWEST_EFFICIENCY_DB = -6.0


def shift_to_gain(
    file: TextFile,
    data: PatternData,
    built: Tabulation,
    max_gain_dbi: float | None,
    normalize: bool | None,
    notes: list[str],
) -> float:
    """The decibels to add to the table, by the peak gain that the user or the file states."""
    gain = data.max_gain_dbi if max_gain_dbi is None else max_gain_dbi
    if gain is None and not built.is_absolute:
        advice = "give max_gain_dbi"
        if built.mean_db is not None:
            advice += ", or quantity=directivity to find the level from the shape"
        if built.kind == "power":
            advice += ", or values=linear if they are ratios to an isotropic antenna"
        raise file.error(None, f"it states no peak gain; {advice}")
    if gain is None or (built.is_absolute and max_gain_dbi is None and not normalize):
        return 0.0
    if built.is_absolute or normalize:
        return gain - built.table.peak_gain_dbi
    notes += built.doubts_about_level
    return gain


def shift_to_quantity(file: TextFile, data: PatternData, built: Tabulation, quantity: str) -> float:
    """The decibels that make the table the quantity asked for. Only directivity can be derived."""
    mean_db, is_held = built.mean_db, quantity == data.quantity and built.is_absolute
    if quantity == "directivity" and mean_db is not None:
        return 0.0 if is_held and abs(mean_db) <= _MEAN_TOLERANCE_DB else -mean_db
    if is_held:
        return 0.0
    why = ", and it covers too little of the sphere" if quantity == "directivity" else ""
    is_stated = data.quantity and built.is_absolute
    advice = f"give quantity={data.quantity}" if is_stated else "give max_gain_dbi instead"
    raise file.error(None, f"it does not hold the {quantity.replace('_', ' ')}{why}; {advice}")


def doubts_about_mean(data: PatternData, built: Tabulation) -> list[str]:
    """No antenna radiates more than it is given, and few lose most of it."""
    mean_db = built.mean_db
    lowest = -_MEAN_TOLERANCE_DB if data.quantity == "directivity" else _LOWEST_EFFICIENCY_DB
    # A file that states its boresight is a model for a planning tool, and often an envelope.
    if mean_db is None or data.boresight or not data.quantity or not built.is_absolute:
        return []
    if lowest <= mean_db <= _MEAN_TOLERANCE_DB:
        return []
    return [
        f"its mean gain over the sphere is {mean_db:+.1f} dB, where a lossless antenna has 0; "
        "quantity=directivity scales it to 0, and normalize=false keeps it"
    ]

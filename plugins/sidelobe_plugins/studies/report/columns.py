"""The columns of the report's table of levels, and what its table of verdicts needs to know.

Each column has a heading, and a sentence that explains it to a reader who did not write the study.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sidelobe_plugins.studies.report.result_charts import with_unit
from sidelobe_plugins.studies.report.victims import JsonObject, further_quantities
from sidelobe_plugins.studies.scenario.criteria import WHOLE_RUN
from sidelobe_plugins.studies.simulation.cases import Case

_MEANINGS = {
    "interference_dbw": "The total power of the interferers at the receiver's input.",
    "reference_interference_dbw": (
        "The total power of the interferers at the receiver's input, in the bandwidth for which "
        "the limit is stated."
    ),
    "c_over_i_db": "The ratio of the wanted signal C to the interference I. Higher is better.",
    "c_over_n_plus_i_db": (
        "The ratio of the wanted signal C to the sum of the noise N and the interference I. Higher "
        "is better."
    ),
    "fdp_percent": (
        "The fractional degradation of performance, which is the mean of I/N over all the trials, "
        "as a percentage."
    ),
    "epfd_dbw_m2": (
        "The equivalent power flux-density. It adds up the flux from all the interferers, each "
        "weighted by the receiving gain relative to its peak."
    ),
    "pfd_dbw_m2": "The power flux-density that all the interferers together cause at the site.",
    "pfd_over_mask_db": (
        "How far the power flux-density of any one transmitter is above the limit for its angle of "
        "arrival. A negative value is under the limit."
    ),
}


class LevelColumn(NamedTuple):
    """A column that shows one statistic of one quantity, from a victim's entry in the summary."""

    heading: str
    meaning: str
    summary_key: str
    statistic: str = ""
    """It is empty for a quantity that is a single number."""

    def cell(self, victim: JsonObject) -> str:
        """Return the text of the cell. It is a dash if the victim does not have this quantity."""
        lacks_noise = self.summary_key == "i_over_n_db" and victim["noise_dbw"] is None
        if self.summary_key not in victim or lacks_noise:
            return "–"
        if not self.statistic:
            return f"{victim[self.summary_key]:.4g}"
        level_db = victim[self.summary_key][self.statistic]
        return "none" if level_db is None else f"{level_db:.2f}"


_I_OVER_N_COLUMNS = (
    LevelColumn(
        "Mean I/N (dB)",
        "I/N is the ratio of the interference to the receiver's own noise. At 0 dB they are equal, "
        "and at -10 dB the interference is a tenth of the noise. The mean is taken in watts.",
        "i_over_n_db",
        "mean",
    ),
    LevelColumn(
        "99th percentile of I/N (dB)",
        "The I/N that 99 % of the trials do not exceed.",
        "i_over_n_db",
        "p99",
    ),
    LevelColumn("Highest I/N (dB)", "The I/N of the worst trial.", "i_over_n_db", "max"),
)


def level_columns(summary: JsonObject, cases: Sequence[Case]) -> list[LevelColumn]:
    """Return the columns for I/N, if any victim has a noise, and for each further quantity."""
    has_noise = any(victim["noise_dbw"] is not None for victim in summary["victims"].values())
    columns = list(_I_OVER_N_COLUMNS) if has_noise else []
    for quantity in further_quantities(cases):
        key, label = quantity.summary_key, with_unit(quantity)
        meaning = _MEANINGS.get(key, "")
        if quantity.averaging_s == WHOLE_RUN:
            columns.append(LevelColumn(label, meaning, key))
            continue
        worst, statistic = ("Highest", "max") if quantity.is_upper_limit else ("Lowest", "min")
        meaning += " The table shows the worst trial."
        columns.append(LevelColumn(f"{worst} {label}", meaning, key, statistic))
    return columns


def is_lower_limit(criterion: JsonObject) -> bool:
    """Return whether a criterion of the summary needs its level to stay above the limit."""
    return any(key.startswith("min_") for key in criterion)


def is_limit_on_one_mean(criterion: JsonObject, victim: JsonObject) -> bool:
    """Return whether a criterion limits one mean over all the trials, and so has no exceedance."""
    return not isinstance(victim[criterion["quantity"]], dict) and "averaging_s" not in criterion

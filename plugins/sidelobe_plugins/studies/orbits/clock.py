"""The time steps of a simulation with satellites, and the Earth's rotation at each step."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sidelobe import Array
from sidelobe_plugins.studies.geodesy.positions import FloatOrArray

DAY_S = 86_400.0
EARTH_RATE_RAD_S = 7.2921158553e-5
"""The rate of the Earth's rotation, relative to the stars."""
J2000_DATE = 2_451_545.0
"""The Julian date of the epoch J2000, which is noon on 1 January 2000."""
YEARS = range(1957, 2200)
"""The years in which a run may start, and in which the epoch of an orbit may lie."""
_J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)


def parse_time(text: str) -> datetime:
    """Parse an ISO 8601 time, which may end in `UTC` or `GMT`, or raise ValueError.

    The result has no time zone if the text has none.
    """
    return datetime.fromisoformat(re.sub(r"\s*(Z|UTC|GMT)$", "+00:00", text.strip().upper()))


@dataclass(frozen=True)
class Clock:
    """The evenly spaced time steps of a study. Each step is one trial.

    Times are in seconds from the start. The difference between UT1 and UTC is ignored.
    """

    start: datetime
    step_s: float
    steps: int

    @property
    def start_days(self) -> float:
        """The start, in days since J2000."""
        return (self.start - _J2000).total_seconds() / DAY_S

    @property
    def last_s(self) -> float:
        """The time of the last step."""
        return (self.steps - 1) * self.step_s

    def times_s(self, steps: ArrayLike) -> FloatOrArray:
        """Return the times of the steps with these numbers, which count from 0."""
        return np.asarray(steps) * self.step_s

    def sidereal_time_rad(self, times_s: Array) -> Array:
        """Return Greenwich mean sidereal time, by the IAU formula of 1982.

        It is the angle about the polar axis from SGP4's inertial frame to the Earth-fixed frame.
        """
        days = self.start_days + times_s / DAY_S
        angle_deg = 280.46061837504 + 360.98564736629 * days + 0.000387933 * (days / 36525) ** 2
        return angle_deg % 360 * (math.pi / 180)

    def format_times(self, times_s: FloatOrArray) -> Any:
        """Format times as ISO 8601 in UTC: a string for one time, or a list for an array.

        Milliseconds are shown only if some steps do not fall on a whole second.
        """
        start = np.datetime64(self.start.astimezone(UTC).replace(tzinfo=None), "us")
        moments = start + np.rint(np.multiply(times_s, 1e6)).astype("timedelta64[us]")
        has_fractions = self.step_s % 1 != 0 or self.start.microsecond != 0
        formatted = np.datetime_as_string(moments, "ms" if has_fractions else "s")
        return np.char.add(formatted, "Z").tolist()

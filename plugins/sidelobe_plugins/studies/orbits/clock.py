"""The steps of a time simulation, and the Earth's rotation at each."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import numpy as np

DAY_S = 86_400.0
EARTH_RATE_RAD_S = 7.2921158553e-5
J2000_DATE = 2_451_545.0
_J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)


def parse_time(text: str) -> datetime:
    """ISO 8601, with no zone if the text has none. Raises ValueError."""
    return datetime.fromisoformat(re.sub(r"\s*(Z|UTC|GMT)$", "+00:00", text.strip().upper()))


@dataclass(frozen=True)
class Clock:
    """Each step is a trial. Times are in seconds from the start, and UT1 is taken as UTC."""

    start: datetime
    step_s: float
    steps: int

    @property
    def start_days(self) -> float:
        """Since J2000."""
        return (self.start - _J2000).total_seconds() / DAY_S

    @property
    def last_s(self) -> float:
        """The time of the last step."""
        return (self.steps - 1) * self.step_s

    def times_s(self, steps: Any) -> Any:
        """Of the steps with these numbers."""
        return np.asarray(steps) * self.step_s

    def sidereal_rad(self, times_s: Any) -> Any:
        """Greenwich mean sidereal time of 1982, which turns SGP4's frame into the Earth's."""
        days = self.start_days + times_s / DAY_S
        angle_deg = 280.46061837504 + 360.98564736629 * days + 0.000387933 * (days / 36525) ** 2
        return angle_deg % 360 * (math.pi / 180)

    def texts(self, times_s: Any) -> Any:
        """ISO 8601 in UTC, to the second if every step falls on one."""
        start = np.datetime64(self.start.astimezone(UTC).replace(tzinfo=None), "us")
        moments = start + np.rint(np.multiply(times_s, 1e6)).astype("timedelta64[us]")
        is_fine = self.step_s % 1 or self.start.microsecond
        return np.char.add(np.datetime_as_string(moments, "ms" if is_fine else "s"), "Z").tolist()

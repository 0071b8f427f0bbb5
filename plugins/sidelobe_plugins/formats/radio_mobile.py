"""Read and write the `.ant` files of Radio Mobile.

Each line holds one value in dB relative to the peak, and no angle. The first 360 lines are the
azimuth cut in steps of 1°. The vertical cut, if there is one, follows in steps of 1° from the
zenith. The file does not state the peak gain.
"""

import re
from itertools import islice, pairwise

import numpy as np

import sidelobe
from sidelobe.formats import Cut, FileFormat, PatternData, TextFile
from sidelobe_plugins.formats import _parsing
from sidelobe_plugins.formats._advice import PARTIAL, invalid_file
from sidelobe_plugins.formats._writing import format_db, values_downward

_ONE_NUMBER = re.compile(r"[-+]?\d*([.,]\d*)?([eE][-+]?\d+)?")
_TABLE_HEADINGS = re.compile(r"(?i)(az|el|angle|theta|phi)[^,;\t]{0,40}[,;\t]")


class RadioMobile(FileFormat):
    """Radio Mobile: 360 azimuths, then none, 181 or 360 vertical values, in relative dB."""

    name = "radio-mobile"
    suffixes = (".ant",)
    self_contained = True
    holds_cross_polar = False
    holds_gain = False
    fixed_step_deg = 1.0

    def detect(self, file: TextFile) -> bool:
        """Return whether the content looks like a Radio Mobile file."""
        texts = [text for _, text in islice(file.lines(), 100)]
        numbers = [text for text in texts if _ONE_NUMBER.fullmatch(text)]
        # "10,3" may be a number with a decimal comma, or an angle and a gain in a CSV table. It is
        # a table if every line is like that, and the part before the comma keeps rising.
        pairs = [text for text in numbers if re.fullmatch(r"-?\d{1,9},\d+", text)]
        angles = [int(text.split(",")[0]) for text in pairs]
        is_table = len(pairs) == len(numbers) and all(a < b for a, b in pairwise(angles))
        # A table whose gains are blank also has one number on each line, which is its angle.
        if texts and _TABLE_HEADINGS.match(texts[0]):
            values = [float(text) for text in numbers if re.fullmatch(r"-?\d+(\.\d+)?", text)]
            is_table |= len(values) > 1 and all(a < b for a, b in pairwise(values))
        return len(numbers) > 0.8 * len(texts) and not is_table

    def read(self, file: TextFile) -> list[PatternData]:
        """Return the one pattern of the file."""
        lines = _parsing.lines_below_title(file)
        values = np.array([file.numbers(line, text, 1)[0] for line, text in lines])
        last_line = lines[-1][0] if lines else 1
        if values.size not in (360, 541, 720):
            message = (
                f"the file is truncated or too long: it has {values.size} values, not 360, 541 or "
                "720"
            )
            if values.size < 360:
                raise file.error(last_line, message)
            if not file.partial:
                message += "; partial=true reads the 360 azimuths alone"
                raise file.error(last_line, invalid_file(message, PARTIAL))
            values = values[:360]
        angles, vertical = np.arange(360.0), values[360:]
        data = PatternData(
            values="relative",
            vertical_origin="zenith",
            azimuth=Cut(angles, values[:360], lines[359][0]),
            elevation=Cut(angles[: vertical.size], vertical, last_line) if vertical.size else None,
        )
        return [data]

    def write(self, data: PatternData) -> str:
        """Return the text of a Radio Mobile file with the cuts of the pattern."""
        assert data.azimuth and data.elevation and data.max_gain_dbi is not None
        from_zenith = np.roll(values_downward(data.elevation), 90)
        relative = np.append(data.azimuth.values, from_zenith) - data.max_gain_dbi
        return "".join(f"{format_db(value)}\r\n" for value in relative)


@sidelobe.hookimpl
def sidelobe_formats() -> list[type[FileFormat]]:
    """Register the format."""
    return [RadioMobile]

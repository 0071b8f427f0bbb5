"""Recognise the libraries and exports of radio planning tools.

Every command loads this module, so it holds only what tells the formats apart. The code that reads
a format is in another module, which is imported when a file needs it:

- `atoll` reads Atoll's table of antennas, and `planet` reads Planet's `.pafx`. Each is a library.
  Its reader lists every pattern, but parses the gains only of the one that the user picks.
- `dia` reads the `.DIA` file of one cut, which broadcast antennas come with.
- `_library` has what the two libraries share.
"""

import re

import sidelobe
from sidelobe.formats import FileFormat, PatternData, TextFile
from sidelobe_plugins.formats._parsing import has_line_starting_with

_DETECTION_CHARACTERS = 100_000
ATOLL_HEADINGS = re.compile(
    r'(?im)^(?=(?:.*[\t;,|])?[" ]*Name[" ]*(?:[\t;,|]|$))(?=(?:.*[\t;,|])?[" ]*Gain)'
    r'(?:.*[\t;,|])?[" ]*Pattern[" ]*(?:[\t;,|].*)?$'
)
"""Matches the line of an Atoll table that has the headings Name, Gain and Pattern, in any order."""


class Atoll(FileFormat):
    """Atoll's table of antennas: a row for each pattern, with both cuts in one cell."""

    name = "atoll"
    self_contained = True

    def detect(self, file: TextFile) -> bool:
        """Return whether the content looks like an Atoll table."""
        head = file.text[:_DETECTION_CHARACTERS]
        return "pattern" in head.lower() and bool(ATOLL_HEADINGS.search(head))

    def read(self, file: TextFile) -> list[PatternData]:
        """Return the patterns that the rows of the table hold."""
        from sidelobe_plugins.formats.planning_tools import atoll

        return atoll.read(file)


class Planet(FileFormat):
    """Planet's antenna library: a ZIP archive of XML files, with two cuts for each pattern."""

    name = "pafx"
    suffixes = (".pafx", ".paf")
    self_contained = True

    def detect(self, file: TextFile) -> bool:
        """Return whether the content looks like a Planet library."""
        head = file.text[:_DETECTION_CHARACTERS].lstrip()
        is_index = file.path.suffix.lower() == ".paf" or "<AntennaModel" in head
        return head.startswith("<") and is_index

    def read(self, file: TextFile) -> list[PatternData]:
        """Return the patterns that the index of the library lists."""
        from sidelobe_plugins.formats.planning_tools import planet

        return planet.read(file)


class Dia(FileFormat):
    """One cut in relative dB, under lines that state its plane and the peak gain."""

    name = "dia"
    suffixes = (".dia",)
    self_contained = True

    def detect(self, file: TextFile) -> bool:
        """Return whether the content looks like a DIA file."""
        # These options describe a plain table, and the file can also be read as one.
        if "column" in file.options or "headings" in file.options:
            return False
        return all(has_line_starting_with(file, key) for key in ("pattern_plane", "gain_max"))

    def read(self, file: TextFile) -> list[PatternData]:
        """Return the one cut of the file as a pattern."""
        from sidelobe_plugins.formats.planning_tools import dia

        return dia.read(file)


@sidelobe.hookimpl
def sidelobe_formats() -> list[type[FileFormat]]:
    """Register the formats."""
    return [Atoll, Planet, Dia]

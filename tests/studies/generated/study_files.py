"""Write the files of a generated study, run it, and find the keys of its content."""

import copy
import json
import math
import warnings
from pathlib import Path

import numpy as np
import openpyxl
from study_generator import LIMIT_KEYS, ROWS

import sidelobe
from scenes import element_set, hills, write_tiles

SECTIONS = "stations", "tables", "populations", "constellations"
_PATH_KEYS = "path", "tle", "omm", "folder", "profile", "refractivity_maps"


def coast(latitude, longitude):
    """Return hills in the west, and a sea bed in the east."""
    return hills(latitude, longitude) * np.clip((6.55 - longitude) * 8, -0.3, 1)


def leaves(value, path=()):
    """Yield the path and the value of each number, text or flag in nested content."""
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*path, key))
    else:
        yield path, value


def value_at(content, path):
    for key in path:
        content = content[key]
    return content


def with_value(content, path, value):
    """Return a copy of the content with one value changed, or removed if it is None."""
    content = copy.deepcopy(content)
    if value is None:
        del value_at(content, path[:-1])[path[-1]]
    else:
        value_at(content, path[:-1])[path[-1]] = value
    return content


def criteria_of(receiver):
    """Return the sections that hold a receiver's criteria, in the order of the summary."""
    has_own = receiver.keys() & LIMIT_KEYS
    return [receiver] * bool(has_own) + receiver.get("criteria", [])


def margin_of(result):
    """Return the margin of a victim or a criterion.

    It is infinite if nothing interferes, and minus infinity if a wanted signal does not arrive.
    """
    if result["margin_db"] is None:
        return -math.inf if result["passed"] is False else math.inf
    return result["margin_db"]


def orbit_message(number):
    """Return the orbit mean-elements message of one satellite in a medium orbit."""
    names = "INCLINATION RA_OF_ASC_NODE ECCENTRICITY ARG_OF_PERICENTER MEAN_ANOMALY MEAN_MOTION"
    elements = 60, 80 * number, 0.01 * number, 0, 50 * number, 1 + number
    message = {"NORAD_CAT_ID": number, "EPOCH": "2030-01-01T00:00:00", "BSTAR": 0}
    return message | dict(zip(names.split(), elements, strict=True))


def write_refractivity_maps(folder):
    """Write made-up maps that change steeply from one grid point to the next."""
    folder.mkdir()
    generator = np.random.default_rng(452)
    for name, lowest, highest in ("DN50.TXT", 25, 80), ("N050.TXT", 295, 390):
        np.savetxt(folder / name, generator.integers(lowest, highest, (121, 241)), "%d")


def table_lines(table):
    """Return a table's cells as text, with one list for each line."""
    rows = table[ROWS]
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    lines = [[str(row.get(heading, "")) for heading in headings] for row in rows]
    if table.get("decimal_mark") == "comma":
        lines = [[cell.replace(".", ",") for cell in line] for line in lines]
    return [headings, *lines]


class Workspace:
    """A folder with the terrain, the maps and the orbits that all generated studies share."""

    def __init__(self, folder):
        self.folder = Path(folder)
        write_tiles(self.folder / "hills", [(50, 6)])
        write_tiles(self.folder / "coast", [(50, 6)], surface=coast)
        sets = [element_set(n + 1, 55, 90 * n, 0.01 * n, 0, 70 * n, 2 + n) for n in range(4)]
        profile = "distance (km),height (m)\n0,40\n3,90\n7,20\n10,30\n"
        (self.folder / "profile.csv").write_text(profile)
        (self.folder / "fleet.tle").write_text("\n".join(sets))
        messages = [orbit_message(number) for number in range(1, 5)]
        lines = [messages[0], *(message.values() for message in messages)]
        text = "\n".join(",".join(map(str, line)) for line in lines)
        (self.folder / "fleet-omm.csv").write_text(text)
        (self.folder / "fleet-omm.json").write_text(json.dumps(messages))
        write_refractivity_maps(self.folder / "maps")

    def write(self, study):
        """Write the registers of a generated study, and return the content of its station file."""
        content = copy.deepcopy(study)
        for path, value in list(leaves(content)):
            if path[-1] in _PATH_KEYS:
                value_at(content, path[:-1])[path[-1]] = str(self.folder / value)
        for table in content.get("tables", {}).values():
            if ROWS in table:
                self._write_table(table)
        return content

    def _write_table(self, table):
        lines = table_lines(table)
        del table[ROWS]
        if table.get("header") is False:
            numbers = {heading: number for number, heading in enumerate(lines.pop(0), 1)}
            for path, value in list(leaves(table["columns"])):
                if value in numbers and path[-1] != "unit":
                    value_at(table["columns"], path[:-1])[path[-1]] = numbers[value]
            if "keep" in table:
                table["keep"] = {numbers[key]: value for key, value in table["keep"].items()}
        if table["path"].endswith(".xlsx"):
            book = openpyxl.Workbook()
            for line in lines:
                book.active.append(line)
            book.save(table["path"])
        else:
            separator = ";" if table.get("decimal_mark") == "comma" else ","
            Path(table["path"]).write_text("".join(separator.join(line) + "\n" for line in lines))

    def call(self, function, study, *arguments, **options):
        """Call a function of Sidelobe on a study. A warning that is not Sidelobe's is an error."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = function(self.write(study), *arguments, **options)
        unexpected = [each for each in caught if issubclass(each.category, RuntimeWarning)]
        assert all(hasattr(each.message, "diagnostics") for each in unexpected), unexpected[0]
        return result

    def load(self, study):
        return self.call(sidelobe.load, study)

    def run(self, study):
        return self.call(sidelobe.run_study, study, workers=1, compile=False)

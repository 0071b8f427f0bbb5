"""A third party's plugin, with every kind of parameter and some careless ways to read a file."""

import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np

import sidelobe
from sidelobe import Array, parameter
from sidelobe.formats import Cut, FileFormat, PatternData, TextFile


class Kinds(sidelobe.AxisymmetricPattern):
    """Adds up <b>everything</b> that it is given."""

    name = "acme-kinds"
    reference = "ACME <img src=x> sheet"

    level_dbi: float = parameter("The start.", default=1.0)
    extra_db: float | None = parameter("Added.", default=None)
    count: int = parameter("Added.", default=0)
    boost: bool = parameter("Adds 2.", default=False)
    mode: Literal["plain", "rich"] = parameter("Rich adds 4.", default="plain")
    steps_db: Sequence[float] = parameter("Added.", default=())
    grid_db: Array | None = parameter("Added.", default=None)
    label: str = parameter("Its length is added.", default="")
    words: Sequence[str] = parameter("Their lengths are added.", default=())
    anything: Any = parameter("Its 'x' is added.", default=None)
    inner: sidelobe.AntennaPattern | None = parameter("Its peak is added.", default=None)
    table: Path | None = parameter("Its number is added.", default=None)
    tables: Sequence[Path] = parameter("Their numbers are added.", default=())
    either: Path | str | None = parameter("As table.", default=None)
    model: str | None = parameter("As table, but not declared so.", default=None)
    delay: float = parameter("Seconds that building takes.", default=0.0)
    fault: Literal["nan", "raise", "exit", "memory"] | None = parameter("Fail.", default=None)

    def prepare(self):
        time.sleep(self.delay)
        if self.fault == "exit":
            os._exit(1)
        if self.fault == "raise":
            raise KeyError("careless")
        if self.fault == "memory":
            np.empty(2**30)
        files = filter(None, [self.table, *self.tables, self.either, self.model])
        self.total = sum(float(Path(each).read_text()) for each in files)
        self.total += self.level_dbi + (self.extra_db or 0) + self.count + 2 * self.boost
        self.total += 4 * (self.mode == "rich") + sum(self.steps_db) + len(self.label)
        self.total += sum(map(len, self.words)) + float((self.anything or {}).get("x", 0))
        self.total += 0 if self.grid_db is None else self.grid_db.sum()
        self.total += self.inner.peak_gain_dbi if self.inner else 0

    def formula(self, angle_deg):
        return self.total - angle_deg / 10 + (np.nan if self.fault == "nan" else 0)


class Including(FileFormat):
    """Its second line names the file that holds the gain."""

    name = "acme-including"
    suffixes = (".acme",)

    def detect(self, file):
        return file.text.startswith("ACME")

    def read(self, file):
        gain = float(TextFile(file.path.parent / file.text.split("\n")[1]).text)
        return [PatternData(values="dbi", azimuth=Cut(np.arange(0, 360, 90), np.full(4, gain)))]

    def write(self, data):
        return f"{data.max_gain_dbi:g}\n"


@sidelobe.hookimpl
def sidelobe_patterns():
    return [Kinds]


@sidelobe.hookimpl
def sidelobe_formats():
    return [Including]


def _note_secrets(event, arguments):
    if event == "open" and "secret." in str(arguments[0]):
        os.mkdir(Path(os.environ["ACME_OPENED"], str(time.time_ns())))


if "ACME_OPENED" in os.environ:
    sys.addaudithook(_note_secrets)

"""Test how a pattern is displayed in a notebook."""

import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

import sidelobe
from acme_explored import Kinds
from support import close, sector


def curves_in(html):
    """Yield each cut's angles and gains, read back from the drawing by its own tick marks."""
    for drawing in ElementTree.fromstring(html).findall(".//svg[@role]"):
        across, upward = (
            [
                (float(each.get(axis)) - shift, float(each.text.rstrip("°")))
                for each in drawing.findall(f"text[@text-anchor='{anchor}']")
            ]
            for axis, anchor, shift in (("x", "middle", 0), ("y", "end", 4))
        )
        points = drawing.find("svg/polyline").get("points").split()
        x, y = np.array([each.split(",") for each in points], float).T
        yield [
            np.polyval(np.polyfit(*np.transpose(m), 1), v) for m, v in ((across, x), (upward, y))
        ]


def test_a_station_shows_its_parameters_and_cuts():
    station = sidelobe.Station(sector(), azimuth_deg=120, downtilt_deg=4)
    html = station._repr_html_()
    table = {row[0].text: row[1].text for row in ElementTree.fromstring(html).iter("tr")}
    assert (table["azimuth_beamwidth_deg"], table["pointing.azimuth_deg"]) == ("65", "120")
    assert "Basis: text" in html
    (azimuths, across), (elevations, upward) = curves_in(html)
    close(across, station.gain(azimuths, -4), 0.05)
    close(upward, station.gain(120, elevations.clip(-90, 90)), 0.15)
    assert sidelobe.Station(sector(), azimuth_deg=[0, 120])._repr_html_() is None


def test_a_narrow_beam_fills_the_drawing():
    dish = sidelobe.create("f699", max_gain_dbi=64.5)
    for angles, gains in curves_in(dish._repr_html_()):
        close([np.ptp(angles), np.ptp(angles[gains > 61.5])], [2, 0.1], 0.01)


def test_a_gain_below_the_axis_is_not_drawn_on_it():
    dipole = sidelobe.create("dipole")
    _, (elevations, gains) = curves_in(dipole._repr_html_())
    near_null = np.abs(elevations - 89).argmin()
    assert gains[near_null] < -30


def test_text_stays_text():
    page = ElementTree.fromstring(Kinds(label="<script>&")._repr_html_())
    assert not {"script", "img"} & {each.tag for each in page.iter()}
    assert "<script>&" in page.itertext()


def test_ipython_uses_it():
    formatter = pytest.importorskip("IPython.core.formatters").DisplayFormatter()
    assert "<svg" in formatter.format(sector())[0]["text/html"]


def test_it_needs_no_extra():
    code = (
        "import sys; sys.modules.update(dict.fromkeys(['plotly', 'starlette', 'matplotlib']));"
        "import sidelobe; assert '<svg' in sidelobe.create('dipole')._repr_html_()"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

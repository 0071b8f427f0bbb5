"""The budget of one path from `explain_path`, and the figures of the report."""

import json
import os
import re

import numpy as np
import pytest

import sidelobe
from scenes import link, p452, ring_study, victim_of, write_tiles
from sidelobe import ParameterError, explain_path
from support import FIXTURES, close, quietly


@pytest.fixture
def ridge(tmp_path):
    """Return a link over level ground with a 300 m ridge, 0.25° north of the transmitter."""

    def surface(latitude, _):
        return 100 + 300 * (abs(latitude - 50.5) < 1e-6)

    terrain = write_tiles(tmp_path / "dem", [(50, 6)], surface=surface) | {"step_m": 5}
    study = link(
        (50.25, 6.5, 20),
        (50.6, 6.5, 10),
        terrain,
        propagation=p452(),
        extra_loss_db=1,
        polarization_loss_db=3,
    )
    study["stations"]["tx"]["transmitter"] |= {
        "power_dbw": 7,
        "feeder_loss_db": 2,
        "bandwidth_mhz": 20,
    }
    study["stations"]["victim"]["antenna"] = {"pattern": "f699", "diameter_m": 2}
    study["stations"]["victim"]["pointing"] = {"azimuth_deg": 180}
    return study


def test_the_lines_add_up_to_the_study(ridge):
    lines = explain_path(ridge, "tx", "victim").lines
    signs = {"power_dbw": 1, "transmit_gain_dbi": 1, "receive_gain_dbi": 1, "band_share_db": 1}
    signs |= {key: -1 for key in lines if key.endswith("_loss_db")}
    close(sum(sign * lines[key] for key, sign in signs.items()), lines["interference_dbw"])
    close(lines["i_over_n_db"], victim_of(ridge)["i_over_n_db"]["mean"])
    assert {"p452.diffraction_db", "p452.troposcatter_db", "p452.ducting_db"} < lines.keys()


def test_gains_are_toward_the_radio_horizon(ridge):
    lines, radius_m = explain_path(ridge, "tx", "victim").lines, 6371e3 * 157 / (157 - 45)
    angle = np.degrees(290 / 11_124 - 11_124 / (2 * radius_m))
    close(lines["receiver_elevation_deg"], angle, 0.006)
    dish = sidelobe.create("f699", diameter_m=2, frequency_ghz=3.5)
    close(lines["receive_gain_dbi"], dish.off_axis_gain(angle), 0.03)


def test_the_command(ridge, cli, write, tmp_path):
    ridge["stations"]["$\\x$"] = ridge["stations"].pop("tx")
    result = cli(
        "path --to victim -o path.svg --format json", write(json.dumps(ridge)), "--from", "$\\x$"
    )
    lines = {row["quantity"]: row["value"] for row in json.loads(result.out)}
    assert lines == explain_path(ridge, "$\\x$", "victim").lines
    assert "radio horizons" in (tmp_path / "path.svg").read_text()


def test_blocked_out_of_band_and_wanted_paths():
    blocked = explain_path(link((0, 2, 10), (0, 0, 10)), "tx", "victim")
    assert blocked.lines["path_loss_db"] is blocked.lines["i_over_n_db"] is None
    study = link((0, 0.1, 10), (0, 0, 10), extra_loss_db=9)
    study["stations"]["victim"]["receiver"]["wanted"] = "tx"
    close(
        explain_path(study, "tx", "victim").lines["carrier_dbw"],
        quietly(victim_of, study)["carrier_dbw"],
    )
    study["stations"]["tx"]["frequency_ghz"] = 4
    assert "do not overlap" in explain_path(study, "tx", "victim").notes[0]


@pytest.mark.parametrize(
    ("ends", "message"),
    [
        (("crowd", "victim"), "population"),
        (("victim", "victim"), "no transmitter"),
        (("x", "victim"), "unknown"),
    ],
)
def test_wrong_ends(ends, message):
    with pytest.raises(ParameterError, match=message):
        explain_path(ring_study(1), *ends)


def test_the_report_has_its_figures_and_no_absolute_path(ridge, write, tmp_path):
    ridge["antennas"] = {
        "spare": {"pattern": "file", "path": str(FIXTURES / "vendor" / "panel.msi")}
    }
    defaults = ridge["stations"]["tx"] | {"antenna": "spare", "frequency_ghz": 30}
    ridge["tables"] = {"links": {"path": "links.csv", "defaults": defaults, "bad_rows": "skip"}}
    write("pointing.azimuth_deg\n10\nwest\n", "links.csv")
    quietly(sidelobe.run_study, write(json.dumps(ridge)), tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    for text in (
        "Exceedance of I/N",
        "terrain from 100 m",
        "radio horizons",
        "left out",
        "N50E006.hgt",
        "links.csv",
    ):
        assert text in page
    visible = re.sub(r'href="data:[^"]*"', "", page)
    assert not any(each in visible for each in (tmp_path.name, f"tests{os.sep}fixtures"))

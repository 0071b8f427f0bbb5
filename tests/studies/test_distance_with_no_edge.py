"""A search that finds no failing place must not seem to ask for a separation."""

import json

import pytest

from scenes import link
from sidelobe_plugins.studies.zones import plots


@pytest.mark.parametrize(("power_dbw", "all_pass"), [(-150, True), (-40, False)])
def test_the_table_and_the_plot_say_that_every_distance_passes(
    cli, tmp_path, monkeypatch, power_dbw, all_pass
):
    titles = []

    def keep_title(figure):
        titles.append(figure.axes[0].get_title())
        return b""

    monkeypatch.setattr(plots, "_to_png_with_legend", keep_title)
    content = link((50.1, 7, 30), (50, 7, 30))
    content["stations"]["tx"]["transmitter"]["power_dbw"] = power_dbw
    (tmp_path / "study.yaml").write_text(json.dumps(content))
    result = cli("distance study.yaml --move tx --bearing-deg 0 -o out")
    assert result.code == 0
    assert ("every distance tried passes" in result.err) == all_pass
    assert ("passes at every distance that was tried" in titles[0]) == all_pass
    assert json.loads((tmp_path / "out" / "distance.json").read_text())["distance_km"] > 0

"""A table's key is in use if one row uses it, even after many similar rows that do not."""

import pytest

import sidelobe
from scenes import link, mast, transmitter
from support import quietly

ANTENNAS = {"dish": {"pattern": "f699", "diameter_m": 1}}


@pytest.mark.parametrize(
    ("header", "usual", "unusual", "field", "value"),
    [
        ("frequency_ghz", "3.5", "3.51", "transmitter.aclr_db", 30),
        (
            "frequency_ghz,transmitter.bandwidth_mhz",
            "3.502,1",
            "3.502,10",
            "transmitter.aclr_db",
            30,
        ),
        ("antenna", "isotropic", "dish", "pointing.azimuth_deg", 9),
        ("transmitter.power_dbw,transmitter.eirp_dbw", ",3", "3,", "transmitter.feeder_loss_db", 2),
    ],
)
@pytest.mark.parametrize("is_used", [False, True])
def test_the_last_row_decides(header, usual, unusual, field, value, is_used, tmp_path):
    path = tmp_path / "rows.csv"
    last = unusual if is_used else usual
    path.write_text(f"name,{header}\na,{usual}\nb,{usual}\nc,{last}\n")
    defaults = mast(50, 6, 10, transmitter=transmitter())
    defaults.pop("pointing", None)
    section, key = field.split(".")
    defaults.setdefault(section, {})[key] = value
    study = link((50.1, 6.5, 30), (50.2, 6.5, 10))
    study |= {"antennas": ANTENNAS, "tables": {"rows": {"path": str(path), "defaults": defaults}}}
    warnings = quietly(sidelobe.load, study).warnings
    idle = {".".join(map(str, each.path)) for each in warnings if each.code == "no-effect"}
    names = {f"tables.rows.defaults.{field}", f"tables.rows.defaults.{section}"}
    assert idle.isdisjoint(names) == is_used

"""Test the page in a real Chromium."""

import re

import numpy as np
import pytest

import sidelobe
from explorer_browser import wait_for
from support import FIXTURES, SECTOR, close, directions, sector, silently

selenium = pytest.importorskip("selenium.webdriver")
Keys = selenium.Keys
pytestmark = pytest.mark.xdist_group("explorer")
PANEL = {"pattern": SECTOR, "max_gain_dbi": 18, "azimuth_beamwidth_deg": 65}
KINDS = {"pattern": "acme-kinds"}
FIELD = "antennas.0.antenna."
CHANGE = """for (const [id, value] of arguments) {
  const field = document.getElementById(id);
  field.value = value;
  field.dispatchEvent(new Event("input"));
}"""


def curve(page, cut="azimuth", index=0):
    script = "const {x, y} = document.getElementById(arguments[0]).data.at(arguments[1]);"
    return np.array(page.run(script + "return [x, y]", cut, index), float)


def peak(page, index=0):
    return curve(page, index=index)[1].max()


def press(page, *keys):
    selenium.ActionChains(page.browser).send_keys(*keys).perform()
    return page.settle()


def tab_to(page, name):
    for _ in range(40):
        if page.run("return document.activeElement.id") == name:
            return
        selenium.ActionChains(page.browser).send_keys(Keys.TAB).perform()
    pytest.fail(f"the keyboard cannot reach {name}")


def read_out(page, plot):
    """Return the azimuth, elevation and gain under the pointer."""

    def hovered():
        moves = selenium.ActionChains(page.browser, duration=0)
        moves.move_to_element_with_offset(page[plot], 8, -9).pause(0.1).move_by_offset(2, 0)
        moves.perform()
        return page["readout"].text.replace("−", "-")

    text = wait_for(hovered)
    patterns = r"azimuth (\S+)°", r"elevation (\S+)°", r"(\S+) dBi"
    return [float(re.search(pattern, text)[1]) for pattern in patterns]


@pytest.mark.exhaustive
def test_a_bad_value_shows_its_message_and_the_page_carries_on(page):
    page.show(PANEL)
    assert page.type(FIELD + "max_gain_dbi", "15 dBd") == "stale"
    assert "write 17.15" in page[FIELD + "max_gain_dbi:messages"].text
    assert page[FIELD + "max_gain_dbi"].get_attribute("aria-invalid") == "true"
    assert "out of date" in page["stale"].text
    assert float(page["plots"].value_of_css_property("opacity")) < 0.5
    assert not page["copy"].is_enabled()
    assert page.type(FIELD + "max_gain_dbi", "17,15") == "current"
    close(peak(page), 17.15)
    assert page[FIELD + "max_gain_dbi:messages"].text == page["stale"].text == ""


@pytest.mark.exhaustive
def test_slow_replies_never_leave_the_wrong_plot(page):
    page.show(KINDS)
    delay, level = FIELD + "delay", FIELD + "level_dbi"
    # The first is waited for, and the second, which would outlast the test, is given up.
    for seconds, final in ((0.4, 5), (600, 7)):
        page.run(CHANGE, (delay, seconds))
        if seconds > 1:
            wait_for(lambda: float(page["plots"].value_of_css_property("opacity")) < 0.5)
        page.run(CHANGE, (level, 99), (delay, 0), (level, final))
        assert (page.settle(), peak(page)) == ("current", final)
        assert page.all("#figures tr:last-child td")[0].text == f"{final}.00"


@pytest.mark.exhaustive
def test_a_dropped_file_appears_and_its_warning_can_be_resolved(page, write):
    cut = "".join(f"{angle} {value}\n" for angle, value in enumerate([1] * 90 + [0.1] * 270))
    text = f"NAME a\nGAIN 10 dBi\nHORIZONTAL 360\n{cut}VERTICAL 360\n{cut}"
    path = write(text, "<img src=x>.msi")
    page.show(PANEL)
    assert page.drop(path) == "current"
    assert path.name in page["antennas"].text
    assert "like field" in page["antennas.1.antenna.values:messages"].text
    next(each for each in page.all("#notices .offer") if each.text == "values=field").click()
    page.settle()
    assert "like field" not in page["notices"].text
    azimuths, gains = curve(page, index=1)
    close(gains[np.isin(azimuths, (-90, 45))], [-10, 10])
    assert page.all("img[src=x]") == []


@pytest.mark.exhaustive
def test_a_file_from_an_earlier_run_is_asked_for_again(page, write, tmp_path):
    from sidelobe_plugins.explorer.uploads import Uploads

    path = write((FIXTURES / "vendor" / "panel.msi").read_bytes(), "earlier.msi")
    (handle,) = Uploads(tmp_path).add_dropped({path.name: path.read_bytes()})
    assert page.show({"pattern": "file", "path": handle, "max_gain_dbi": 3}) == "stale"
    assert "drop it on the page" in page[FIELD + "path:messages"].text
    assert (page.drop(path), peak(page), len(page.all("#antennas li"))) == ("current", 3, 1)


@pytest.mark.exhaustive
def test_the_copied_yaml_and_the_download_give_the_same_gains(page, served, write, tmp_path):
    page.show(PANEL)
    name = "<b>no</b>: 'x' #1"
    page.run("document.getElementById('antennas.0.name').value = arguments[0]", name[:-1])
    page["antennas.0.name"].send_keys(name[-1])
    page.type("antennas.0.pointing.downtilt_deg", "4")
    cdp = page.browser.execute_cdp_cmd
    cdp(
        "Browser.grantPermissions",
        {"permissions": ["clipboardReadWrite", "clipboardSanitizedWrite"]},
    )
    cdp("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    page["export"].click()
    page["copy"].click()
    wait_for(lambda: page["copy"].text == "Copied")
    copied = page.run("return navigator.clipboard.readText()")
    station = silently(sidelobe.load, write(copied)).stations[name]
    expected = sidelobe.Station(sector(), downtilt_deg=4)
    close(station.gain(*directions(100)), expected.gain(*directions(100)), 0)
    azimuths, gains = curve(page)
    close(gains, station.gain(azimuths, -4))
    page["format"].send_keys("msi")
    page["download"].click()
    (saved,) = wait_for(lambda: list(tmp_path.glob("*.msi")))
    close(sidelobe.read(saved).gain([0, 30, 180]), sector().gain([0, 30, 180]), 0.01)


@pytest.mark.exhaustive
def test_the_address_holds_the_view_with_a_file_a_mask_and_a_zoom(page, write):
    page.show(PANEL)
    page.drop(write("azimuth,gain_dbi\n0,15\n120,15\n240,15\n", "flat.csv"))
    page["select-0"].click()
    page["mask-1"].click()
    page.type("check.min_angle_deg", "5")
    moves = selenium.ActionChains(page.browser, duration=0)
    moves.move_to_element_with_offset(page["azimuth"], -60, 0).click_and_hold()
    moves.move_by_offset(80, 0).move_by_offset(80, 0).release().perform()
    wait_for(lambda: "zoom" in page.browser.current_url)
    page.settle()
    before, over = curve(page, index=1), np.abs(curve(page, index=-1)[0])
    assert np.ptp(before[0]) < 270
    close([np.nanmin(over), np.nanmax(over)], [5, 32.5], 0.2)
    page.browser.refresh()
    page.settle()
    close(curve(page, index=1), before, 0)
    assert page["check.min_angle_deg"].get_attribute("value") == "5"
    assert page.all(".verdict")[0].text == "fail"
    selenium.ActionChains(page.browser, duration=0).double_click(page["azimuth"]).perform()
    wait_for(lambda: np.ptp(curve(page, index=1)[0]) == 360)


@pytest.mark.exhaustive
def test_every_kind_of_parameter_has_a_field(page, write):
    page.show(KINDS)
    typed = {
        "extra_db": "0.5",
        "count": "3",
        "boost": "true",
        "mode": "rich",
        "steps_db": "1, 2",
        "grid_db": "[[1], [2]]",
        "label": "ab",
        "words": "a, bc",
        "anything": "{x: 7}",
        "inner": "iso",
        "inner.max_gain_dbi": "6",
    }
    for key, text in typed.items():
        if page[FIELD + key].tag_name == "select":
            page[FIELD + key].send_keys(text)
        else:
            page.run(CHANGE, (FIELD + key, text))
    page.run("document.getElementById('chooser').click = () => {}")
    for control, number in (("file", 10), ("files", 20)):
        page.all(f".field.{control} button")[0].click()
        page["chooser"].send_keys(str(write(str(number), f"{number}.txt")))
        wait_for(lambda number=number: f"{number}.txt" in page.browser.current_url)
    assert page.settle() == "current"
    close(peak(page), 1 + 0.5 + 3 + 2 + 4 + 3 + 3 + 2 + 3 + 7 + 6 + 10 + 20)
    assert "<b>everything</b>" in page["editor"].text
    assert page.all(".nested .badge")[0].text == "from the source's own text"


@pytest.mark.exhaustive
def test_it_works_from_the_keyboard(page):
    page.show({"pattern": "dipole"})
    tab_to(page, "add")
    press(page, Keys.ENTER)
    assert len(page.all("#patterns button")) == len(sidelobe.patterns()) + 1
    press(page, "acme sheet", Keys.ARROW_DOWN, Keys.ENTER)
    tab_to(page, "antennas.1.antenna.level_dbi")
    press(page, Keys.ARROW_UP, Keys.ARROW_UP)
    assert peak(page, 1) == 3
    page.type("towards.azimuth_deg", "20")
    assert page.all("td.towards")[1].text == "1.00"
    page["remove-0"].send_keys(Keys.ENTER)
    assert (page.settle(), peak(page)) == ("current", 3)
    assert page.run("return document.activeElement.id") == "select-0"


@pytest.mark.exhaustive
def test_it_fits_a_narrow_window_in_light_and_dark(page):
    page.look(360, 740)
    page.show({"name": "a long name " * 5, "antenna": PANEL}, {"pattern": "dipole"}, mask=1)
    overflow = "return [...document.querySelectorAll('html, header, aside, main')]"
    assert page.run(overflow + ".map((each) => each.scrollWidth - each.clientWidth)") == [0] * 4
    assert page["azimuth"].size["width"] > 300
    ink = "return document.getElementById('azimuth').layout.font.color"
    light = page.run(ink)
    page.look(360, 740, "dark")
    wait_for(lambda: page.run(ink) > light)


@pytest.mark.exhaustive
def test_a_changed_parameter_is_plotted_and_read_out_in_2d_and_3d(page):
    page.open(PANEL, webgl=True)
    assert page.type(FIELD + "azimuth_beamwidth_deg", "90") == "current"
    wider = sector(azimuth_beamwidth_deg=90)
    (azimuths, across), (elevations, upward) = curve(page), curve(page, "elevation")
    close(across, wider.gain(azimuths))
    close(upward, wider.gain(0, elevations))
    assert page.all("#figures tr:last-child td")[3].text == "90"
    for plot in ("azimuth", "elevation", "map", "surface"):
        azimuth, elevation, gain = read_out(page, plot)
        close(gain, wider.gain(azimuth, elevation), 0.0051)
    eye = "return document.getElementById('surface').layout.scene.camera.eye.x"
    before = page.run(eye)
    page["surface"].send_keys(Keys.ARROW_LEFT)
    wait_for(lambda: page.run(eye) != before and "camera" in page.browser.current_url)

"""Test undo, the saved picture, the busy indicator and long names, in a real Chromium."""

import numpy as np
import pytest

from explorer_browser import wait_for
from support import FIXTURES, SECTOR

selenium = pytest.importorskip("selenium.webdriver")
Keys = selenium.Keys
pytestmark = [pytest.mark.xdist_group("explorer"), pytest.mark.exhaustive]
PANEL = {"pattern": SECTOR, "max_gain_dbi": 18, "azimuth_beamwidth_deg": 65}
ISOTROPIC = {"pattern": "isotropic"}
GAIN, AZIMUTH = "antennas.0.antenna.max_gain_dbi", "antennas.0.pointing.azimuth_deg"
WATCH_BUSY = """
const indicator = document.getElementById("busy");
window.busyTexts = [];
new MutationObserver(() => busyTexts.push(indicator.textContent))
  .observe(indicator, {childList: true});
"""


def shortcut(page, letter, shift=False):
    actions = selenium.ActionChains(page.browser, duration=0).key_down(Keys.CONTROL)
    if shift:
        actions.key_down(Keys.SHIFT)
    actions.send_keys(letter).key_up(Keys.SHIFT).key_up(Keys.CONTROL).perform()


def value(page, name):
    return page.run("return document.getElementById(arguments[0]).value", name)


def names(page):
    page.settle()
    return [each.text for each in page.all("#antennas .name span")]


def peak(page):
    page.settle()
    return page.run("return Math.max(...document.getElementById('azimuth').data[0].y)")


def test_a_drop_and_a_removal_are_undone_and_redone(page, write):
    page.show(ISOTROPIC)
    table = "azimuth,gain_dbi\n0,{0}\n120,{0}\n240,{0}\n"
    page.drop(write(table.format(7), "a.csv"), write(table.format(9), "b.csv"))
    page["remove-0"].click()
    assert (names(page), peak(page)) == (["a.csv", "b.csv"], 7)
    page["select-0"].click()  # a selection is not a step
    page["undo"].click()
    assert (names(page), peak(page)) == (["isotropic", "a.csv", "b.csv"], 0)
    shortcut(page, "z")
    assert names(page) == ["isotropic"]
    shortcut(page, "y")
    shortcut(page, "z", shift=True)
    assert (names(page), peak(page)) == (["a.csv", "b.csv"], 7)
    assert page["redo"].get_attribute("aria-disabled") == "true"


def test_each_drag_of_a_slider_is_one_step_and_a_change_ends_redo(page):
    page.show(ISOTROPIC)
    values = [""]
    for direction in (1, -1):
        moves = selenium.ActionChains(page.browser, duration=0)
        moves.click_and_hold(page.all(".mounting [type=range]")[0])
        moves.move_by_offset(10 * direction, 0).move_by_offset(10 * direction, 0).release()
        moves.perform()
        values.append(value(page, AZIMUTH))
    assert float(values[1]) > 180 > float(values[2])
    for expected in values[1::-1]:
        shortcut(page, "z")
        assert value(page, AZIMUTH) == expected
    assert page["redo"].get_attribute("aria-disabled") == "false"
    page.type(AZIMUTH, "5")
    assert page["redo"].get_attribute("aria-disabled") == "true"


def test_a_text_field_keeps_its_own_undo_while_the_user_types(page):
    page.show(PANEL)
    page.type(AZIMUTH, "10")
    page.type(GAIN, "15")
    field = page[GAIN]  # Selenium fails on this element if the explorer creates the form again
    shortcut(page, "z")
    assert (field.get_attribute("value"), peak(page)) == ("18", pytest.approx(18))
    shortcut(page, "z", shift=True)
    assert field.get_attribute("value") == "15"
    shortcut(page, "z")
    shortcut(page, "z")  # the field has nothing left to undo
    assert (value(page, GAIN), value(page, AZIMUTH)) == ("18", "")
    page[GAIN].send_keys(Keys.ARROW_UP, Keys.ARROW_UP)
    assert value(page, GAIN) == "20"
    shortcut(page, "z")
    assert (value(page, GAIN), peak(page)) == ("18", pytest.approx(18))


def test_the_picture_has_the_plots_and_a_legend(page, tmp_path):
    imread = pytest.importorskip("matplotlib.image").imread
    folder = {"behavior": "allow", "downloadPath": str(tmp_path)}
    page.browser.execute_cdp_cmd("Browser.setDownloadBehavior", folder)
    page.show({"name": "<b>x</b>", "antenna": PANEL}, ISOTROPIC, {"pattern": "f699"})
    page.run(
        "const prototype = CanvasRenderingContext2D.prototype, original = prototype.fillText;"
        "window.texts = [];"
        "prototype.fillText = function (...all) { texts.push(all[0]); original.apply(this, all); }"
    )
    page["picture"].click()
    (saved,) = wait_for(lambda: list(tmp_path.glob("*.png")))
    legend = [f"<b>x</b> ({SECTOR})", "isotropic", "f699 has an error, and is not drawn."]
    assert page.run("return texts")[-3:] == legend
    pixels = np.round(255 * imread(saved)[..., :3])
    azimuth_cut, elevation_cut, legend = pixels[:800, :1200], pixels[:800, 1264:], pixels[1600:]
    for colour in ((0x25, 0x63, 0xEB), (0xD9, 0x77, 0x06)):  # the first two in style.css
        for part in (azimuth_cut, elevation_cut, legend):
            assert (part == colour).all(axis=-1).sum() > 100
    heat_map = pixels[900:1500:4, :1200:4].reshape(-1, 3)
    assert len(np.unique(heat_map[np.ptp(heat_map, axis=1) > 60], axis=0)) > 50
    assert page.type(GAIN, "high") == "stale"
    assert not page["picture"].is_enabled()


def test_only_slow_work_shows_the_busy_indicator(page):
    page.show({"pattern": "acme-kinds"})
    wait_for(lambda: page["busy"].text == "")
    page.run(WATCH_BUSY)
    # A task of known length stands in for a quick reply, which a loaded computer cannot promise.
    page.browser.execute_async_script(
        "import('./busy.js').then(({ setBusy }) => { setBusy('upload', true);"
        "setTimeout(() => setBusy('upload', false), 200); setTimeout(arguments[0], 700); })"
    )
    assert page.run("return busyTexts") == []
    page["antennas.0.antenna.delay"].send_keys("9")
    wait_for(lambda: page["busy"].text == "Calculating the plots…")
    assert (page["busy"].aria_role, page["plots"].get_attribute("aria-busy")) == ("status", "true")
    page["undo"].click()
    assert page.settle() == "current"
    wait_for(lambda: page["busy"].text == "")
    assert page["plots"].get_attribute("aria-busy") == "false"


def test_every_column_stays_in_view_beside_a_long_file_name(page, write):
    page.show(ISOTROPIC, mask=0)
    page.drop(write((FIXTURES / "vendor" / "panel.msi").read_bytes(), "W" * 200 + ".msi"))
    overflows = (
        "return [...document.querySelectorAll('html, header, aside, main, #figures, #verdicts')]"
        ".map((each) => each.scrollWidth - each.clientWidth)"
    )
    for width in (1300, 1100, 720, 360):
        page.look(width, 800)
        assert page.run(overflows) == [0] * 6, width


def test_a_long_name_keeps_its_end_in_view_on_one_line(page):
    long_names = [f"{'Model_1710-2690MHz_' * 10}port{port}.msi" for port in (1, 2)]
    page.show(ISOTROPIC, *({"name": name, "antenna": PANEL} for name in long_names), mask=0)
    visible_ends = """
    return [...document.querySelectorAll(".name-label[title$=msi]")].map((label) => {
      const end = label.lastChild;
      const [outer, inner] = [label, end].map((each) => each.getBoundingClientRect());
      const isWhole = inner.right <= outer.right + 1 && end.scrollWidth <= end.clientWidth;
      return isWhole && outer.height < 25 && end.textContent.slice(-9);
    })"""
    for width in (1400, 1100, 360):
        page.look(width, 800)
        # The names are in the list, in the verdicts and in the measurements.
        assert page.run(visible_ends) == ["port1.msi", "port2.msi"] * 3, width


def test_a_filler_word_does_not_narrow_the_search(page):
    page["add"].click()
    results = []
    for search in ("base station", "base station antennas", "Base station antenna pattern"):
        page.type("search", search)
        results.append([each.get_attribute("value") for each in page.all("#patterns button")])
    page.run("document.getElementById('picker').close()")
    assert "tr36814" in results[0] and results == [results[0]] * 3


def test_the_search_finds_a_keyword(page):
    page.run(
        "return import('./view.js').then(({ patternNamed }) =>"
        " patternNamed('acme-kinds').keywords.push('Lighthouse'))"
    )
    page["add"].click()
    page["search"].send_keys("lighthouses")
    assert [each.get_attribute("value") for each in page.all("#patterns button")] == ["acme-kinds"]
    page.run("document.getElementById('picker').close()")


def test_a_turn_of_the_3d_view_is_undone(page):
    page.open(PANEL, webgl=True)
    eye = "return document.getElementById('surface')._fullLayout.scene._scene.getCamera().eye.x"
    before = page.run(eye)
    moves = selenium.ActionChains(page.browser, duration=50).click_and_hold(page["surface"])
    moves.move_by_offset(40, 0).move_by_offset(40, 10).pause(0.3).release().perform()
    wait_for(lambda: page["undo"].get_attribute("aria-disabled") == "false")
    assert page.run(eye) != pytest.approx(before, abs=0.05)
    page["undo"].click()
    page.settle()
    wait_for(lambda: page.run(eye) == pytest.approx(before, abs=0.01))
    assert page["undo"].get_attribute("aria-disabled") == "true"

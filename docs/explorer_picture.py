"""Draw images/explorer.png, a screenshot of the explorer. It needs chromium and chromedriver."""

import runpy
import time
from pathlib import Path

DOCS = Path(__file__).parent
PANEL = {"pattern": "m2101", "rows": 8, "columns": 8, "element_gain_dbi": 5}
LIMIT = {"pattern": "envelope", "co_polar": [[0, 26], [10, 26], [26, 1], [60, -2], [180, -4]]}


def main():
    tools = runpy.run_path(str(DOCS.parent / "tests" / "explorer" / "explorer_browser.py"))
    horn = {"pattern": "gaussian", "azimuth_beamwidth_deg": 18, "elevation_beamwidth_deg": 14}
    antennas = {"8 × 8 panel": PANEL, "Horn": horn, "Limit": LIMIT}
    entries = [{"name": name, "antenna": antenna} for name, antenna in antennas.items()]
    with tools["explorer"]() as address, tools["chromium"]() as browser:
        page = tools["Page"](browser, address)
        page.look(1440, 1136)
        page.open(*entries, webgl=True, range_db=60)
        page["mask-2"].click()
        page.settle()
        time.sleep(1)  # for the busy indicator to disappear
        browser.save_screenshot(str(DOCS / "images" / "explorer.png"))


if __name__ == "__main__":
    main()

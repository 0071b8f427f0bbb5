"""Draw images/sky-map.png: the map of data loss in the report of radio-astronomy.md."""

import re
import shutil
import tempfile
from pathlib import Path

import yaml
from selenium import webdriver

import sidelobe

DOCS = Path(__file__).parent


def main():
    page = (DOCS / "tutorials" / "radio-astronomy.md").read_text(encoding="utf-8")
    study = yaml.safe_load(re.search(r"(?s)```yaml\n(.*?)```", page)[1])
    options = webdriver.ChromeOptions()
    for flag in ("--headless", "--no-sandbox", "--force-device-scale-factor=1.5"):
        options.add_argument(flag)
    options.add_argument("--window-size=1100,1400")
    service = webdriver.ChromeService(shutil.which("chromedriver"))
    with tempfile.TemporaryDirectory() as folder, webdriver.Chrome(options, service) as browser:
        sidelobe.run_study(study, folder, workers=1)
        browser.get(Path(folder, "report.html").as_uri())
        browser.find_element("tag name", "figure").screenshot(str(DOCS / "images" / "sky-map.png"))


if __name__ == "__main__":
    main()

"""Measure how long the explorer takes to plot a changed value, in a real Chromium.

For comparison, it also times `sidelobe plot` in a new process, which is the alternative to it.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from sidelobe_plugins.explorer.handlers import handle_request
from sidelobe_plugins.explorer.uploads import Uploads
from timing import SECTOR, header, row

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "explorer"))
from explorer_browser import Page, chromium, explorer, has_chromium, view_of

CASES = {  # the benchmark changes the first parameter of each
    "f1336-sector-below-6ghz": SECTOR,
    "f1336-omni": {"max_gain_dbi": 10, "frequency_ghz": 2.4},
    "f699": {"max_gain_dbi": 64.5, "frequency_ghz": 30},
    "m2101": {"steer_azimuth_deg": 10, "rows": 8, "columns": 8},
}
CHANGES = [step / 8 for step in range(1, 12)]
# Milliseconds from the change until the page says that the plots are current.
_TIMED = """
const [field, value, done] = arguments, start = performance.now();
const watcher = new MutationObserver(() => {
  if (document.body.dataset.plots === "busy") return;
  watcher.disconnect();
  done(performance.now() - start);
});
watcher.observe(document.body, {attributes: true});
field.value = value;
field.dispatchEvent(new Event("input"));
"""


def server_cpu_ms(entry, key, folder):
    times = []
    for change in CHANGES:
        body = json.dumps(view_of(entry | {key: entry[key] + change})).encode()
        start = time.process_time()
        assert isinstance(handle_request("plots", body, Uploads(folder)), bytes)
        times.append(1e3 * (time.process_time() - start))
    return statistics.median(times)


def page_ms(page, entry, key, with_3d):
    """Return the CPU time of the page's main thread, and the time from a change to the plots."""

    def cpu_ms():
        metrics = page.browser.execute_cdp_cmd("Performance.getMetrics", {})["metrics"]
        return next(1e3 * each["value"] for each in metrics if each["name"] == "ThreadTime")

    page.open(entry, webgl=with_3d)
    page.browser.execute_cdp_cmd("Performance.enable", {})
    field, times = page[f"antennas.0.antenna.{key}"], []
    for change in CHANGES:
        before = cpu_ms()
        elapsed = page.browser.execute_async_script(_TIMED, field, entry[key] + change)
        times.append((cpu_ms() - before, elapsed))
        page.settle()
    return [statistics.median(column) for column in zip(*times, strict=True)]


def command_ms(name, parameters, folder):
    words = [name, *(f"{key}={value}" for key, value in parameters.items())]
    start = time.perf_counter()
    command = [sys.executable, "-m", "sidelobe", "plot", *words, "-o", folder / "cuts.png"]
    subprocess.run(command, check=True, capture_output=True)
    return 1e3 * (time.perf_counter() - start)


def main(folder):
    header("Pattern", "Server CPU", "Page CPU", "Update", "With 3-D", "`sidelobe plot`", "Ratio")
    with explorer(stderr=subprocess.DEVNULL) as address, chromium() as browser:
        page = Page(browser, address)
        page.look()
        for name, parameters in CASES.items():
            entry, key = {"pattern": name, **parameters}, next(iter(parameters))
            cpu, without_3d = page_ms(page, entry, key, with_3d=False)
            _, with_3d = page_ms(page, entry, key, with_3d=True)
            peer = min(command_ms(name, parameters, folder) for _ in range(2))
            times = server_cpu_ms(entry, key, folder), cpu, without_3d, with_3d, peer
            row(f"`{name}`", *(f"{each:.0f} ms" for each in times), f"{peer / without_3d:.0f}×")


if __name__ == "__main__":
    if not has_chromium():
        print("This needs chromium and chromedriver on the PATH.")
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(Path(scratch))

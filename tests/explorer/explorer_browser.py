"""Run the explorer as a user does, and control its page in Chromium, for tests and benchmarks."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import time
import urllib.parse

_FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--enable-unsafe-swiftshader",  # WebGL without a graphics card, for our own page only
)
_WITHOUT_WEBGL = """{
  const original = HTMLCanvasElement.prototype.getContext;
  HTMLCanvasElement.prototype.getContext = function (kind, ...options) {
    return kind === "webgl" ? null : original.call(this, kind, ...options);
  };
}"""
_SETTLED = """
const done = arguments[0], state = document.body.dataset;
const isBusy = () => [state.plots, state.figures].includes("busy");
const poll = () => (isBusy() ? setTimeout(poll, 10) : done(state.plots));
poll();
"""
_SHOW = """
const [wanted, done] = arguments;
import("./view.js").then(({ view, notifyChange }) => {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  for (const key in view) delete view[key];
  wanted.antennas.forEach((each, index) => (each.colour = index));
  Object.assign(view, { selected: 0 }, wanted);
  notifyChange(true);
  done();
});
"""


@contextlib.contextmanager
def explorer(*words, **options):
    """Run `sidelobe explore` for the length of the block, and yield its address."""
    command = [sys.executable, "-m", "sidelobe", "explore", "--no-browser", *map(str, words)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            address = process.stdout.readline().strip()
            assert address.startswith("http://127.0.0.1:"), "the explorer did not start"
            yield address
        finally:
            process.terminate()


def view_of(*antennas, **settings):
    """Return a view. Each antenna is a station's entry, or only its pattern's entry."""
    listed = [each if "antenna" in each else {"antenna": each} for each in antennas]
    return {"antennas": listed, **settings}


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


def has_chromium():
    return bool(shutil.which("chromium") and shutil.which("chromedriver"))


def chromium(*flags):
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*_FLAGS, *flags, *["--no-sandbox"] * is_root):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    # With the driver's path given, Selenium looks for nothing on the network.
    browser = webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))
    browser.set_script_timeout(60)
    return browser


class Page:
    def __init__(self, browser, address):
        self.browser, self.address, self.run = browser, address, browser.execute_script
        self._preamble = None

    def open(self, *antennas, webgl=False, **settings):
        """Load a view of these entries, or with none the first view. Software WebGL is slow."""
        cdp, source = self.browser.execute_cdp_cmd, "" if webgl else _WITHOUT_WEBGL
        if self._preamble:
            cdp("Page.removeScriptToEvaluateOnNewDocument", self._preamble)
        self._preamble = cdp("Page.addScriptToEvaluateOnNewDocument", {"source": source})
        view = urllib.parse.quote(json.dumps(view_of(*antennas, **settings)))
        self.browser.get("about:blank")
        self.browser.get(self.address + (f"#{view}" if antennas else ""))
        return self.settle()

    def show(self, *antennas, **settings):
        """Show a view without reloading the page, because Plotly is slow to start."""
        self.browser.execute_async_script(_SHOW, view_of(*antennas, **settings))
        return self.settle()

    def settle(self):
        """Wait for the last reply, and say whether the plots are current or stale."""
        return self.browser.execute_async_script(_SETTLED)

    def look(self, width=1440, height=900, scheme="light"):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        features = [{"name": "prefers-color-scheme", "value": scheme}]
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})

    def __getitem__(self, name):
        return self.browser.find_element("id", name)

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def type(self, name, text):
        """Replace a field's text, as by selecting it all and pasting."""
        self.run("arguments[0].focus(); arguments[0].select()", self[name])
        self.browser.execute_cdp_cmd("Input.insertText", {"text": text})
        return self.settle()

    def drop(self, *paths):
        """Drag files from the desktop onto the page."""
        self.run(
            "window.dropped = new Promise((done) => new MutationObserver(done).observe("
            "document.querySelector('main'), {childList: true, subtree: true}))"
        )
        data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
        for kind in ("dragEnter", "dragOver", "drop"):
            event = {"type": kind, "x": 200, "y": 200, "data": data}
            self.browser.execute_cdp_cmd("Input.dispatchDragEvent", event)
        self.browser.execute_async_script("window.dropped.then(() => arguments[0]())")
        return self.settle()

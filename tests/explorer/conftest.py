import json
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from explorer_browser import Page, chromium, explorer, has_chromium, view_of
from explorer_client import decoded
from sidelobe_plugins.explorer.handlers import handle_request
from sidelobe_plugins.explorer.uploads import Uploads
from support import FIXTURES


@pytest.fixture
def uploads(tmp_path):
    (tmp_path / "uploads").mkdir()
    return Uploads(tmp_path / "uploads")


@pytest.fixture
def request_view(uploads):
    def request_view(*antennas, kind="plots", **settings):
        reply = handle_request(kind, json.dumps(view_of(*antennas, **settings)).encode(), uploads)
        assert isinstance(reply, bytes), reply
        return decoded(reply)

    return request_view


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """Run one explorer for all tests, with a plugin installed and each kind of target named."""
    for package in ("starlette", "uvicorn", "plotly"):
        pytest.importorskip(package)
    folder = tmp_path_factory.mktemp("explored")
    site, opened = folder / "site", folder / "opened"
    (site / "acme-1.dist-info").mkdir(parents=True)
    (site / "acme-1.dist-info" / "METADATA").write_text("Name: acme\nVersion: 1\n")
    (site / "acme-1.dist-info" / "entry_points.txt").write_text("[sidelobe]\nacme = acme_explored")
    shutil.copy(Path(__file__).with_name("acme_explored.py"), site)
    opened.mkdir()
    # The secret.* files, and panel.el, lie beside files that are named.
    shutil.copy(FIXTURES / "vendor" / "panel.msi", folder / "secret.msi")
    shutil.copy(FIXTURES / "vendor" / "panel.msi", folder)
    shutil.copy(FIXTURES / "vendor" / "panel.el", folder)
    (folder / "secret.txt").write_text("77")
    (folder / "three.txt").write_text("3")
    (folder / "site.yaml").write_text(
        "stations:\n"
        "  mast:\n"
        "    antenna: {pattern: f1245, diameter_m: 0.6}\n"
        "    frequency_ghz: 23\n"
        "    pointing: {azimuth_deg: 300, elevation_deg: 2}\n"
        "  own: {antenna: {pattern: acme-kinds, table: three.txt}}\n"
    )
    paths = os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {"PYTHONPATH": paths, "ACME_OPENED": str(opened)}
    targets = "site.yaml", "panel.msi", "max_gain_dbi=12", "dipole", "length=short"
    with explorer(*targets, cwd=folder, env=environment) as address:
        yield SimpleNamespace(address=address, folder=folder, opened=opened, env=environment)


@pytest.fixture(scope="session")
def opened(served):
    if not has_chromium():
        pytest.skip("needs chromium and chromedriver")
    with chromium() as browser:
        page = Page(browser, served.address)
        page.look(1100, 800)
        page.open()
        assert len(page.all("#antennas li")) == 4
        yield page


@pytest.fixture
def page(opened, served):
    page = opened
    page.look(1100, 800)
    yield page
    loaded = page.run("return performance.getEntriesByType('resource').map((each) => each.name)")
    assert all(each.startswith(served.address) for each in loaded)
    log = page.browser.get_log("browser")
    assert [each for each in log if each["source"] in ("javascript", "security")] == []

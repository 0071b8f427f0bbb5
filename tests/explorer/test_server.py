"""Test the command, and what its server refuses. Every request goes to the test's own server."""

import asyncio
import base64
import hashlib
import io
import json
import os
import signal
import socket
import stat
import subprocess
import sys
import urllib.parse
import zipfile

import pytest

import sidelobe
from explorer_browser import view_of
from explorer_client import drop, messages_of, peak_drawn, plots, send
from sidelobe_plugins.explorer import uploads
from sidelobe_plugins.explorer.worker import Worker
from support import FIXTURES, close

pytestmark = pytest.mark.xdist_group("explorer")
DIPOLE, KINDS = {"pattern": "dipole"}, {"pattern": "acme-kinds"}
VENDOR = FIXTURES / "vendor"


def test_each_kind_of_target_is_in_the_first_view(served):
    view = send(served.address, "/api/start").data["view"]
    assert [each["name"] for each in view["antennas"]] == ["mast", "own", "panel.msi", "dipole"]
    assert view["antennas"][0]["pointing"] == {"azimuth_deg": 300, "downtilt_deg": -2}
    reply = send(served.address, "/api/plots", view | {"span": "whole"}).data
    curves = reply["plots"]["cuts"]["azimuth"]["curves"]
    dish = sidelobe.create("f1245", diameter_m=0.6, frequency_ghz=23)
    close([each["gains"].max() for each in curves], [dish.peak_gain_dbi, 4, 12, 1.76], 0.002)


@pytest.mark.skipif(os.name == "nt", reason="uses a shell script and a signal")
def test_it_opens_a_browser_at_its_port_and_leaves_nothing_behind(served, tmp_path):
    browser, scratch = tmp_path / "browser", tmp_path / "scratch"
    browser.write_text('#!/bin/sh\necho "opened $1"\n')
    browser.chmod(0o755)
    scratch.mkdir()
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "sidelobe", "explore", VENDOR / "panel.msi", f"--port={port}"]
    environment = os.environ | {"BROWSER": str(browser), "TMPDIR": str(scratch)}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        lines = process.stdout.readline(), process.stdout.readline()
        process.send_signal(signal.SIGINT)
    assert lines == (f"http://127.0.0.1:{port}/\n", f"opened http://127.0.0.1:{port}/\n")
    assert (process.returncode, list(scratch.iterdir())) == (0, [])


def test_a_taken_port_and_a_missing_extra_are_explained(served, cli, monkeypatch):
    result = cli(f"explore --no-browser --port {urllib.parse.urlsplit(served.address).port}")
    assert (result.code, "cannot be used" in result.err) == (2, True)
    monkeypatch.setitem(sys.modules, "starlette", None)
    assert ".[explore]" in cli("explore").err


@pytest.mark.skipif(sys.platform != "linux", reason="needs a second loopback address")
def test_it_listens_on_one_loopback_address(served):
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", urllib.parse.urlsplit(served.address).port))


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.invalid"},
        {"Host": "rebound.invalid:{port}", "Origin": "http://rebound.invalid:{port}"},
        {"Host": "127.0.0.1:{port}.invalid"},
        {"Origin": "http://other.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Origin": None, "Sec_Fetch_Site": "same-site"},
    ],
)
def test_other_hosts_and_origins_are_refused(served, headers):
    port = urllib.parse.urlsplit(served.address).port
    headers = {key: value and value.format(port=port) for key, value in headers.items()}
    requests = ("/", None), ("/api/start", None), ("/api/plots", {}), ("/api/drop", b"x")
    assert [send(served.address, *each, **headers).status for each in requests] == [403] * 4


def test_the_page_has_a_strict_policy_and_serves_only_its_own_files(served):
    link = send(served.address, "/", Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="document")
    policy = link.headers["Content-Security-Policy"]
    assert (link.status, policy.startswith("default-src 'none'")) == (200, True)
    # The only style attribute that is allowed is an empty one.
    empty = base64.b64encode(hashlib.sha256(b"").digest()).decode()
    rest = policy.replace(f"style-src-attr 'unsafe-hashes' 'sha256-{empty}';", "")
    assert [word for word in ("unsafe", "*", "http") if word in rest] == []
    for path in ("/../server.py", "/..%2Fserver.py", "/secret.txt", f"/{served.folder}/secret.txt"):
        assert send(served.address, path).status == 404
    assert send(served.address, "/api/primary", []).status == 404


def test_no_parameter_reaches_a_file_that_was_not_named(served):
    handle = send(served.address, "/api/start").data["view"]["antennas"][2]["antenna"]["path"]
    group, up = handle.partition("/")[0], "../" * 12
    for name in ("secret.msi", "secret.txt"):
        full = str(served.folder / name)
        for path in (full, name, f"{group}/{name}", f"{group}/{up}{full}", str(served.folder)):
            file = {"pattern": "file", "path": path}
            entries = [
                file,
                file | {"pattern": " FILE "},
                {"pattern": "linear-array", "elements": 2, "element": file},
                KINDS | {"inner": KINDS | {"inner": file}},
                *(KINDS | {key: path} for key in ("table", "tables", "either", "model")),
                KINDS | {"tables": [handle, path]},
            ]
            reply = plots(served.address, *entries)
            for index in range(len(entries)):
                assert "command line" in " ".join(messages_of(reply, index).values()), entries[
                    index
                ]
            body = {"view": view_of(file), "format": "msi", "step_deg": 1}
            assert send(served.address, "/api/download", body).status == 400
            assert send(served.address, "/api/figures", view_of(file)).data["rows"] == []
    assert list(served.opened.iterdir()) == []


def test_no_file_leads_to_one_that_was_not_dropped(served):
    secret = served.folder / "secret.txt"
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        link = zipfile.ZipInfo("link.msi")
        link.external_attr = (stat.S_IFLNK | 0o777) << 16
        archive.writestr(link, str(served.folder / "secret.msi"))
        archive.writestr(f"{'../' * 12}{served.folder}/secret.msi", "")
    for name, content in {"a.acme": f"ACME\n{secret}".encode(), "a.zip": packed.getvalue()}.items():
        (path,) = drop(served.address, {name: content}).data["primary"]
        assert "plots" not in plots(served.address, {"pattern": "file", "path": path})
    assert list(served.opened.iterdir()) == []
    together = drop(served.address, {"a.acme": b"ACME\ngain", "gain": b"7"}).data["primary"]
    assert peak_drawn(plots(served.address, {"pattern": "file", "path": together[0]})) == 7


def test_a_companion_is_read_only_if_it_was_dropped_too(served):
    pair = {name: (VENDOR / name).read_bytes() for name in ("panel.az", "panel.el")}
    entry = {"pattern": "file", "max_gain_dbi": 10}
    (both,) = drop(served.address, pair).data["primary"]
    assert "missing" not in str(messages_of(plots(served.address, entry | {"path": both})))
    (alone,) = drop(served.address, {"panel.az": pair["panel.az"]}).data["primary"]
    assert "panel.el is missing" in str(messages_of(plots(served.address, entry | {"path": alone})))


@pytest.mark.parametrize("space", ["\u3000", "\u202f", "\u2009"])
def test_a_dropped_name_may_hold_a_wide_or_narrow_space(served, space):
    (handle,) = drop(served.address, {f"a{space}b.msi": b"x"}).data["primary"]
    assert handle.endswith(f"/a{space}b.msi")


@pytest.mark.parametrize("name", ["../a.msi", "/a.msi", "..", "a\\b", "a\0", "", "x" * 300])
def test_a_dropped_name_stays_a_name(served, name):
    assert "not a plain file name" in drop(served.address, {name: b"x"}).data["error"]


def test_uploads_are_limited(served, tmp_path, monkeypatch):
    over = str(uploads.MAX_DROP_BYTES + 1)
    assert send(served.address, "/api/drop?name=a&size=1", b"", Content_Length=over).status == 413
    assert send(served.address, "/api/plots", iter([b" " * 2**20] * 2 + [b" "])).status == 413
    assert drop(served.address, {f"{n}.msi": b"x" for n in range(25)}).status == 400
    assert send(served.address, "/api/drop?name=a&size=5", b"x").status == 400
    monkeypatch.setattr(uploads, "MAX_STORED_BYTES", 5)
    stored = uploads.Uploads(tmp_path)
    assert stored.add_dropped({"a": b"123"}) == stored.add_dropped({"a": b"123"})
    with pytest.raises(sidelobe.ParameterError, match="cannot store more files"):
        stored.add_dropped({"b": b"456"})


@pytest.mark.parametrize(
    ("kind", "body", "cause"),
    [
        ("plots", b"{", "not JSON"),
        ("plots", b"[" * 100_000, "nests too deep"),
        ("plots", {"antennas": 3}, "address is damaged"),
        ("plots", view_of(DIPOLE, mask=1), "address is damaged"),
        ("plots", view_of(DIPOLE, span=1e-30), "address is damaged"),
        ("plots", view_of(*[DIPOLE] * 13), "at most 12"),
        ("download", {"view": view_of(DIPOLE), "format": "csv", "step_deg": 0.1}, "convert"),
    ],
    ids=range(7),
)
def test_a_bad_or_greedy_request_gets_its_cause(served, kind, body, cause):
    reply = send(served.address, f"/api/{kind}", body)
    assert (reply.status, cause in reply.data["error"]) == (400, True)


def test_a_faulty_plugin_takes_nothing_else_with_it(served):
    faults = {"nan": "finite", "raise": "careless"}
    faults |= {"memory": "MemoryError"} if sys.platform == "linux" else {}
    reply = plots(served.address, DIPOLE, *(KINDS | {"fault": each} for each in faults))
    assert all(cause in str(messages_of(reply, at)) for at, cause in enumerate(faults.values(), 1))
    assert "crashed" in plots(served.address, KINDS | {"fault": "exit"})["error"]
    close([peak_drawn(reply), peak_drawn(plots(served.address, DIPOLE))], 2.15, 0.002)


def test_work_is_stopped_at_the_time_limit(tmp_path):
    async def never():
        return False

    async def request_view(entry):
        await worker.run("figures", json.dumps(view_of(entry)).encode(), never)

    worker = Worker(uploads.Uploads(tmp_path), max_seconds=0.01)
    try:
        with pytest.raises(sidelobe.SidelobeError, match=r"more than 0\.01 s"):
            asyncio.run(request_view({"pattern": "m2101", "rows": 10_000, "columns": 10_000}))
    finally:
        worker.stop()


def test_a_third_partys_format_can_be_downloaded(served):
    names = [each["name"] for each in send(served.address, "/api/start").data["formats"]]
    assert ("acme-including" in names, "msi" in names, "splat" in names) == (True, True, False)
    body = {"view": view_of(KINDS | {"level_dbi": 6}), "format": "acme-including", "step_deg": 1}
    reply = send(served.address, "/api/download", body).data
    assert (reply["name"], reply["text"]) == ("acme-kinds.acme", "6\n")


def test_a_third_partys_awkward_values_are_copied_whole(served, tmp_path):
    (table,) = drop(served.address, {"[it's] $x.txt": b"5"}).data["primary"]
    entry = KINDS | {"label": "[a: b", "words": '["no", "a,b", "\\u00e9 \'"]', "table": table}
    reply = plots(served.address, entry | {"boost": "true", "anything": "{x: 1.5}"})
    (tmp_path / "[it's] $x.txt").write_text("5")
    command = (
        f'sidelobe() {{ "$0" -m sidelobe "$@" --format json; }}\n{reply["exports"]["command"]}'
    )
    done = subprocess.run(
        ["sh", "-c", command, sys.executable], cwd=tmp_path, env=served.env, capture_output=True
    )
    gains = [row["gain_dbi"] for row in json.loads(done.stdout)]
    assert max(gains) == peak_drawn(reply) == 1 + 5 + 8 + 5 + 2 + 1.5

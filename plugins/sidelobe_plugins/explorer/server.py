"""The explorer's web server, which listens only on this computer's loopback address.

The server computes nothing itself. It passes each computation to a `Worker`. Its routes are:

- `/` and `/NAME`: the page, and its scripts and style sheet.
- `/api/start`: the catalogue of patterns, and the first view.
- `/api/drop`: the upload of files that the user drops on the page.
- `/api/plots`, `/api/figures` and `/api/download`: the requests that `handlers` answers.

Any web page that the user has open could send requests to a local port, so `_SameOriginGuard`
refuses those that do not come from the explorer's own page.
"""

import contextlib
import importlib.resources
import io
import json
import os
import re
import shutil
import signal
import socket
import tempfile
from collections.abc import AsyncIterator, Callable, Mapping
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from sidelobe import ParameterError, SidelobeError, Station
from sidelobe_plugins.explorer.catalogue import catalogue
from sidelobe_plugins.explorer.uploads import MAX_DROP_BYTES, MAX_DROP_FILES, Uploads
from sidelobe_plugins.explorer.view import initial_view
from sidelobe_plugins.explorer.worker import Worker

MAX_VIEW_BYTES = 2 * 2**20

_PLOTLY_FILE = "plotly.min.js"
# The module `mimetypes` is not used, because on Windows it may call a script plain text.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
# Plotly adds an empty style element, and fills it through the CSS object model. Its colour bar
# also sets empty style attributes. A hash applies to an attribute only with 'unsafe-hashes'.
_HASH_OF_EMPTY_TEXT = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
_SECURITY_HEADERS = {
    "Content-Security-Policy": (
        f"default-src 'none'; script-src 'self'; style-src 'self' {_HASH_OF_EMPTY_TEXT}; "
        f"style-src-attr 'unsafe-hashes' {_HASH_OF_EMPTY_TEXT}; "
        "img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def serve(stations: Mapping[str, Station], port: int, announce: Callable[[str], None]) -> None:
    """Serve the explorer until it is interrupted.

    The page starts with `stations`. A `port` of 0 picks any free port. `announce` is called with
    the page's address, as soon as a browser can open it.
    """
    listener = _listen(port)
    port = listener.getsockname()[1]
    # The workers inherit this. OpenBLAS would reserve 80 MiB of their memory limit for each core.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    if hasattr(signal, "SIGHUP"):  # a closed terminal must not leave dropped files behind
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
    with listener, tempfile.TemporaryDirectory(prefix="sidelobe-explore-") as folder:
        endpoints = _Endpoints(stations, Uploads(Path(folder)))

        @contextlib.asynccontextmanager
        async def lifespan(_: Starlette) -> AsyncIterator[None]:
            announce(f"http://127.0.0.1:{port}/")
            yield
            # This cannot wait until `run` returns, because uvicorn ends the process after SIGTERM.
            endpoints.close()

        app = Starlette(routes=endpoints.routes(), lifespan=lifespan)
        for error_type in (SidelobeError, HTTPException, ClientDisconnect):
            app.add_exception_handler(error_type, _error_response)
        config = uvicorn.Config(
            _SameOriginGuard(app, port),
            log_level="error",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
        )
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _listen(port: int) -> socket.socket:
    """Return a socket that listens on the loopback address, or raise ParameterError."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        message = f"port {port} cannot be used ({cause}); choose another with --port"
        raise ParameterError(message, parameter="port") from None
    # Otherwise a short reply waits 40 ms for the browser to acknowledge its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _index_page(template: Path, plotly: Path) -> str:
    """Return the page, with placeholders that stop Plotly from adding the style sheet of its maps.

    The explorer has no geographic map, and the security policy would block that sheet with an
    error. Plotly skips a sheet whose ID is already in the page. The ID depends on Plotly's version.
    """
    ids = re.findall(rb'getElementById\("([0-9a-f]{64})"\)', plotly.read_bytes())
    placeholders = "".join(f'<style id="{each.decode()}"></style>\n' for each in ids)
    return template.read_text(encoding="utf-8").replace("</head>", f"{placeholders}</head>")


class _Endpoints:
    """The functions behind the server's routes, with the uploads and workers that they share."""

    def __init__(self, stations: Mapping[str, Station], uploads: Uploads) -> None:
        self._uploads = uploads
        self._start_data = catalogue() | {"view": initial_view(stations, uploads)}
        self._page_files = {path.name: path for path in Path(__file__).with_name("page").iterdir()}
        plotly = importlib.resources.files("plotly") / "package_data" / _PLOTLY_FILE
        self._page_files[_PLOTLY_FILE] = Path(str(plotly))
        self._index = _index_page(self._page_files["index.html"], self._page_files[_PLOTLY_FILE])
        # The plots have their own worker, so that they never wait for a slow measurement.
        plot_worker, slow_worker = Worker(uploads), Worker(uploads)
        self._workers = {"plots": plot_worker, "figures": slow_worker, "download": slow_worker}

    def routes(self) -> list[Route]:
        return [
            Route("/api/start", self._start),
            Route("/api/drop", self._drop, methods=["POST"]),
            Route("/api/{kind}", self._compute, methods=["POST"]),
            Route("/", self._page_file),
            Route("/{name}", self._page_file),
        ]

    def close(self) -> None:
        """Stop the workers, and delete the copies of the user's files."""
        for worker in set(self._workers.values()):
            worker.stop()
        shutil.rmtree(self._uploads.folder, ignore_errors=True)

    async def _page_file(self, request: Request) -> Response:
        """Send one of the files that make up the page."""
        path = self._page_files.get(request.path_params.get("name", "index.html"))
        if path is None:
            raise HTTPException(404)
        # Plotly is slow to compile, so the browser may cache it.
        headers = {"Cache-Control": "max-age=3600" if path.name == _PLOTLY_FILE else "no-store"}
        if path.name == "index.html":
            return HTMLResponse(self._index, headers=headers)
        return FileResponse(path, headers=headers, media_type=_MEDIA_TYPES.get(path.suffix))

    async def _start(self, _: Request) -> Response:
        """Send what the page needs when it loads."""
        uploads = {"files": list(self._uploads.files), "maxDropBytes": MAX_DROP_BYTES}
        content = json.dumps(self._start_data | uploads, default=str)
        return Response(content, media_type="application/json")

    async def _compute(self, request: Request) -> Response:
        """Pass a request to its worker, and send the worker's reply."""
        kind = request.path_params["kind"]
        if kind not in self._workers:
            raise HTTPException(404)
        body = await _read_body(request, MAX_VIEW_BYTES)
        reply = await self._workers[kind].run(kind, body, request.is_disconnected)
        return Response(reply, media_type="application/json")

    async def _drop(self, request: Request) -> Response:
        """Store dropped files. Send the handles of those to show, and of all stored files."""
        handles = self._uploads.add_dropped(await _read_dropped_files(request))
        if len(handles) > 1:
            body = json.dumps(handles).encode()
            reply = await self._workers["figures"].run("primary", body, request.is_disconnected)
            handles = json.loads(reply)
        return JSONResponse({"primary": handles, "files": list(self._uploads.files)})


async def _read_dropped_files(request: Request) -> dict[str, bytes]:
    """Return the content of each dropped file by its name.

    The request's body is the files joined end to end. Its query gives the name and size of each.
    """
    names, size_texts = request.query_params.getlist("name"), request.query_params.getlist("size")
    are_distinct = len(set(names)) == len(names)
    if not (are_distinct and 0 < len(names) <= MAX_DROP_FILES and len(size_texts) == len(names)):
        raise ParameterError(f"drop up to {MAX_DROP_FILES} files at once, with different names")
    body = await _read_body(request, MAX_DROP_BYTES)
    sizes = [int(text) for text in size_texts if text.isdecimal() and len(text) < 12]
    if len(sizes) < len(names) or sum(sizes) != len(body):
        raise ParameterError("the files did not arrive completely; drop them again")
    stream = io.BytesIO(body)
    return {name: stream.read(size) for name, size in zip(names, sizes, strict=True)}


async def _read_body(request: Request, max_bytes: int) -> bytes:
    """Return a request's body, and stop reading as soon as it is over the limit."""
    too_large = HTTPException(
        413, f"the data are over the explorer's limit of {max_bytes >> 20} MiB"
    )
    if int(request.headers.get("content-length", 0)) > max_bytes:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > max_bytes:
            raise too_large
    return bytes(body)


def _error_response(_: Request, error: Exception) -> Response:
    """Return an error as the JSON that the page shows."""
    content = json.dumps({"error": getattr(error, "detail", str(error))})
    return Response(content, getattr(error, "status_code", 400), media_type="application/json")


class _SameOriginGuard:
    """Middleware that admits only the explorer's own page, and adds the security headers.

    The Host header is checked against DNS rebinding, in which another site points its name at the
    loopback address. The Origin and Sec-Fetch headers are checked against other pages.
    """

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        suffixes = [f":{port}", ""] if port == 80 else [f":{port}"]
        self._hosts = {name + suffix for name in ("127.0.0.1", "localhost") for suffix in suffixes}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_SECURITY_HEADERS)
            await send(message)

        app = self._app
        if scope["type"] != "lifespan" and not self._is_from_own_page(scope):
            app = JSONResponse({"error": "only the explorer's own page may send requests"}, 403)
        await app(scope, receive, send_with_headers)

    def _is_from_own_page(self, scope: Scope) -> bool:
        headers = Headers(scope=scope)
        host = headers.get("host")
        if host not in self._hosts:
            return False
        if "origin" in headers or scope.get("method") not in ("GET", "HEAD"):
            return headers.get("origin") == f"http://{host}"
        # A link from anywhere may open the page, but no other page may load its parts.
        is_link = scope["path"] == "/" and headers.get("sec-fetch-dest") == "document"
        return is_link or headers.get("sec-fetch-site", "none") in ("none", "same-origin")

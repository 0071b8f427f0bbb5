"""Serve the page and its answers on loopback."""

import contextlib
import importlib.resources
import io
import json
import os
import shutil
import signal
import socket
import tempfile
from collections.abc import AsyncIterator, Callable, Mapping
from pathlib import Path
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from sidelobe import ParameterError, SidelobeError, Station
from sidelobe_plugins.explorer.catalogue import catalogue
from sidelobe_plugins.explorer.guard import Guard
from sidelobe_plugins.explorer.shelf import MAX_DROP_BYTES, MAX_DROP_FILES, Shelf
from sidelobe_plugins.explorer.view import first_view
from sidelobe_plugins.explorer.worker import Worker

MAX_VIEW_BYTES = 2 * 2**20

_PLOTLY = "plotly.min.js"
# Not left to `mimetypes`, which on Windows may call a script plain text.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def serve(stations: Mapping[str, Station], port: int, announce: Callable[[str], None]) -> None:
    """Run until interrupted. `announce` gets the address once it can be opened."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise ParameterError(f"port {port} cannot be used ({cause}); give another") from None
    # Otherwise a short reply waits 40 ms for the browser to acknowledge its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    port = listener.getsockname()[1]
    # For the workers: OpenBLAS reserves 80 MiB for each core, which counts against their memory.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    if hasattr(signal, "SIGHUP"):  # a closed terminal must not leave dropped files behind
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
    with listener, tempfile.TemporaryDirectory(prefix="sidelobe-explore-") as folder:
        explorer = _Explorer(stations, Shelf(Path(folder)))

        @contextlib.asynccontextmanager
        async def lifespan(_: Starlette) -> AsyncIterator[None]:
            announce(f"http://127.0.0.1:{port}/")
            yield
            explorer.close()  # here, since uvicorn ends the process itself after SIGTERM

        handlers: Any = dict.fromkeys((SidelobeError, HTTPException, ClientDisconnect), _refusal)
        app = Starlette(routes=explorer.routes(), lifespan=lifespan, exception_handlers=handlers)
        config = uvicorn.Config(
            Guard(app, port),
            log_level="error",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=1,
        )
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


class _Explorer:
    def __init__(self, stations: Mapping[str, Station], shelf: Shelf) -> None:
        self._shelf = shelf
        self._start = catalogue() | {"view": first_view(stations, shelf)}
        self._page = {path.name: path for path in Path(__file__).with_name("page").iterdir()}
        plotly = importlib.resources.files("plotly") / "package_data" / _PLOTLY
        self._page[_PLOTLY] = Path(str(plotly))
        # Two, so that the plots never wait for a measurement.
        quick, slow = Worker(shelf), Worker(shelf)
        self._workers = {"plots": quick, "figures": slow, "download": slow}

    def routes(self) -> list[Route]:
        return [
            Route("/api/start", self._opening),
            Route("/api/drop", self._drop, methods=["POST"]),
            Route("/api/{question}", self._ask, methods=["POST"]),
            Route("/", self._file),
            Route("/{name}", self._file),
        ]

    def close(self) -> None:
        for worker in set(self._workers.values()):
            worker.stop()
        shutil.rmtree(self._shelf.folder, ignore_errors=True)

    async def _file(self, request: Request) -> Response:
        path = self._page.get(request.path_params.get("name", "index.html"))
        if path is None:
            raise HTTPException(404)
        # Plotly is slow to compile, so the browser may keep it.
        caching = {"Cache-Control": "max-age=3600" if path.name == _PLOTLY else "no-store"}
        return FileResponse(path, headers=caching, media_type=_TYPES.get(path.suffix))

    async def _opening(self, _: Request) -> Response:
        start = self._start | {"files": list(self._shelf.files), "maxDropBytes": MAX_DROP_BYTES}
        return Response(json.dumps(start, default=str), media_type="application/json")

    async def _ask(self, request: Request) -> Response:
        question = request.path_params["question"]
        if question not in self._workers:
            raise HTTPException(404)
        body = await _body(request, MAX_VIEW_BYTES)
        answer = await self._workers[question].ask(question, body, request.is_disconnected)
        return Response(answer, media_type="application/json")

    async def _drop(self, request: Request) -> Response:
        """The body is the files end to end, and the query gives the name and size of each."""
        names, sizes = (request.query_params.getlist(key) for key in ("name", "size"))
        if not 0 < len(set(names)) == len(sizes) == len(names) <= MAX_DROP_FILES:
            raise ParameterError(f"drop up to {MAX_DROP_FILES} files at once, with different names")
        body = await _body(request, MAX_DROP_BYTES)
        counts = [int(size) for size in sizes if size.isdecimal() and len(size) < 12]
        if len(counts) < len(names) or sum(counts) != len(body):
            raise ParameterError("the files did not arrive whole; drop them again")
        stream = io.BytesIO(body)
        handles = self._shelf.keep_dropped(dict(zip(names, map(stream.read, counts), strict=True)))
        leading = handles
        if len(handles) > 1:
            asked = "leading", json.dumps(handles).encode(), request.is_disconnected
            leading = json.loads(await self._workers["figures"].ask(*asked))
        return JSONResponse({"leading": leading, "files": list(self._shelf.files)})


async def _body(request: Request, max_bytes: int) -> bytes:
    too_large = HTTPException(413, f"that is over the limit of {max_bytes >> 20} MiB")
    if int(request.headers.get("content-length", 0)) > max_bytes:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > max_bytes:
            raise too_large
    return bytes(body)


def _refusal(_: Request, error: Exception) -> Response:
    said = json.dumps({"error": getattr(error, "detail", str(error))})
    return Response(said, getattr(error, "status_code", 400), media_type="application/json")

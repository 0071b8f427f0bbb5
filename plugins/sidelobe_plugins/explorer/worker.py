"""Run the page's requests in a separate process, which can be stopped at any moment.

A user can ask for an antenna that takes hours or all the memory, and a plugin can crash. A thread
cannot be stopped, so the server sends each request to a `Worker`. If the request takes too long, or
the page no longer wants it, the worker's process is killed and replaced.
"""

import asyncio
import contextlib
import multiprocessing
import signal
import sys
import tempfile
import time
import warnings
from collections.abc import Awaitable, Callable
from multiprocessing.connection import Connection
from pathlib import Path

from sidelobe import SidelobeError
from sidelobe_plugins.explorer.handlers import Failure, handle_request
from sidelobe_plugins.explorer.sandbox import install_audit_hook
from sidelobe_plugins.explorer.uploads import Uploads

MAX_SECONDS = 60.0
MAX_MEMORY_BYTES = 4 * 2**30
# An abandoned request may run for this long, because starting a new process takes about as long.
_ABANDONED_GRACE_SECONDS = 1.0


class Worker:
    """A child process that handles one request at a time."""

    _is_ready: bool

    def __init__(self, uploads: Uploads, max_seconds: float = MAX_SECONDS) -> None:
        self._uploads, self._max_seconds = uploads, max_seconds
        self._lock = asyncio.Lock()
        self._start()

    async def run(
        self, kind: str, body: bytes, is_abandoned: Callable[[], Awaitable[bool]]
    ) -> bytes:
        """Return the JSON reply to a request, or raise SidelobeError to say why there is none.

        `is_abandoned` tells whether the page has stopped waiting for the reply.
        """
        async with self._lock:
            if await is_abandoned():
                raise SidelobeError("the request was abandoned")
            try:
                if not self._is_ready:
                    self._is_ready = await asyncio.to_thread(self._pipe.recv)
                self._pipe.send((kind, body, self._uploads))
                await self._wait_for_reply(is_abandoned)
                reply: bytes | Failure = self._pipe.recv()
            except BaseException as error:
                self.stop()
                self._start()
                if isinstance(error, EOFError | OSError):
                    raise SidelobeError("the process that computes this antenna crashed") from None
                raise
        if isinstance(reply, Failure):
            raise SidelobeError(reply.message)
        return reply

    def stop(self) -> None:
        """Kill the process, even if it is busy."""
        self._process.kill()
        self._process.join()

    async def _wait_for_reply(self, is_abandoned: Callable[[], Awaitable[bool]]) -> None:
        """Wait until a reply can be read. Raise SidelobeError if it is too late or not wanted."""
        start = time.monotonic()
        while not await asyncio.to_thread(self._pipe.poll, 0.1):
            elapsed = time.monotonic() - start
            if elapsed > self._max_seconds or (
                elapsed > _ABANDONED_GRACE_SECONDS and await is_abandoned()
            ):
                raise SidelobeError(
                    f"the calculation takes more than {self._max_seconds:g} s, which is the "
                    "explorer's limit; use `sidelobe plot` or `sidelobe measure` instead"
                )

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, child_pipe = context.Pipe()
        self._process = context.Process(
            target=_child_main, args=(child_pipe, self._uploads.folder), daemon=True
        )
        self._process.start()
        self._is_ready = False
        child_pipe.close()


def _child_main(pipe: Connection, private_folder: Path) -> None:
    """Set the child process's limits, report that it is ready, and then handle requests."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server handles Ctrl-C
    warnings.simplefilter("ignore")
    tempfile.tempdir = str(private_folder)  # so that a killed process leaves no files elsewhere
    if sys.platform == "linux":
        import resource

        with contextlib.suppress(ValueError):  # a lower limit is already in force
            resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    install_audit_hook()
    with contextlib.suppress(EOFError, OSError):
        pipe.send(True)
        while True:
            pipe.send(handle_request(*pipe.recv()))

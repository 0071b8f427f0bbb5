"""A process that does the computing, so that a request can be stopped whatever it asks for."""

import asyncio
import contextlib
import multiprocessing
import signal
import sys
import tempfile
import time
import warnings
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from sidelobe import SidelobeError
from sidelobe_plugins.explorer import answers, confinement
from sidelobe_plugins.explorer.shelf import Shelf

MAX_SECONDS = 60.0
MAX_MEMORY_BYTES = 4 * 2**30
_PATIENCE_SECONDS = 1.0  # for work that nobody waits for; a new process takes about as long


class Worker:
    """Answers one question at a time."""

    _is_ready: bool

    def __init__(self, shelf: Shelf, max_seconds: float = MAX_SECONDS) -> None:
        self._shelf, self._max_seconds = shelf, max_seconds
        self._turn = asyncio.Lock()
        self._start()

    async def ask(
        self, question: str, body: bytes, is_abandoned: Callable[[], Awaitable[bool]]
    ) -> bytes:
        """The answer as JSON, or a SidelobeError that says why there is none."""
        async with self._turn:
            if await is_abandoned():
                raise SidelobeError("the request was abandoned")
            try:
                if not self._is_ready:
                    self._is_ready = await asyncio.to_thread(self._pipe.recv)
                self._pipe.send((question, body, self._shelf))
                await self._wait(is_abandoned)
                answer: bytes | str = self._pipe.recv()
            except BaseException as error:
                self.stop()
                self._start()
                if isinstance(error, EOFError | OSError):
                    raise SidelobeError("the process that computes this antenna crashed") from None
                raise
        if isinstance(answer, str):
            raise SidelobeError(answer)
        return answer

    def stop(self) -> None:
        """End the process, whatever it is doing."""
        self._process.kill()
        self._process.join()

    async def _wait(self, is_abandoned: Callable[[], Awaitable[bool]]) -> None:
        start = time.monotonic()
        while not await asyncio.to_thread(self._pipe.poll, 0.1):
            elapsed = time.monotonic() - start
            if elapsed > self._max_seconds or (
                elapsed > _PATIENCE_SECONDS and await is_abandoned()
            ):
                raise SidelobeError(
                    f"this takes more than {self._max_seconds:g} s, which is the explorer's limit; "
                    "the other commands have none"
                )

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(
            target=_serve, args=(far_end, self._shelf.folder), daemon=True
        )
        self._process.start()
        self._is_ready = False
        far_end.close()


def _serve(pipe: Any, folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to handle
    warnings.simplefilter("ignore")
    tempfile.tempdir = str(folder)
    if sys.platform == "linux":
        import resource

        with contextlib.suppress(ValueError):  # a lower limit is in force
            resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY_BYTES, MAX_MEMORY_BYTES))
    confinement.install()
    with contextlib.suppress(EOFError, OSError):
        pipe.send(True)
        while True:
            pipe.send(answers.answer(*pipe.recv()))

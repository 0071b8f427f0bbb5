"""Run batches in this process, on the local cores, or on a Dask cluster."""

import functools
import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent import futures
from importlib.metadata import entry_points
from itertools import islice
from typing import Any, NamedTuple

from sidelobe import StudyError, set_threads
from sidelobe._base.memory import has_free_memory
from sidelobe._compiler.on_demand import compiling
from sidelobe._engine.blocks import usable_cores
from sidelobe.plugin import import_extra, warn
from sidelobe_plugins.studies.simulation import spawning
from sidelobe_plugins.studies.simulation.outcome import Outcome
from sidelobe_plugins.studies.simulation.plan import Plan
from sidelobe_plugins.studies.simulation.trials import run_batch

_LINKS_WORTH_PROCESSES = 3_000_000
CONNECT_TIMEOUT_S = 15
_PATIENCE_S = 3
_POOL_BYTES = 64 * 2**20  # a pool that cannot start its own threads waits for ever


class Job(NamedTuple):
    """One batch of one case of a study."""

    case: int
    trials: range


Results = Generator[tuple[Job, Outcome], None, None]


class _Parcel:
    """Opaque to Dask, which would otherwise search lists and tuples for tasks."""

    def __init__(self, plans: Sequence[Plan]) -> None:
        self.plans = plans
        self.releases: dict[str, str] = {}


_worker_parcel = _Parcel([])


def execute(
    plans: Sequence[Plan], jobs: list[Job], workers: int | None, scheduler: str | None
) -> Results:
    """Each job with its outcome, as it finishes."""
    parcel = _Parcel(plans)
    if scheduler is not None:
        parcel.releases = _releases()
        return _on_cluster(parcel, jobs, scheduler)
    if workers is None:
        work = sum(plans[job.case].work_per_trial * len(job.trials) for job in jobs)
        may_have_children = not multiprocessing.current_process().daemon
        workers = usable_cores() if work > _LINKS_WORTH_PROCESSES and may_have_children else 1
    if (workers := spawning.most_workers(min(workers, len(jobs)))) > 1:
        method = spawning.start_method()
        try:
            sent = parcel if method == "fork" else spawning.packed(parcel)
            if not has_free_memory(_POOL_BYTES):
                raise ValueError("too little memory is left for more")
        except ValueError as error:
            warn(f"the study runs in one process, since {error}")
        else:
            return _in_processes(sent, jobs, workers, method)
    return ((job, _run(parcel, *job)) for job in jobs)


def _run(parcel: _Parcel, case: int, trials: range) -> Outcome:
    with compiling(parcel.plans[case].is_compiled):
        return run_batch(parcel.plans[case], trials)


def _windowed(
    jobs: list[Job], submit: Callable[[Job], Any], first_done: Callable[[list[Any]], Any], size: int
) -> Results:
    """Keep a bounded number of jobs in flight, so that memory does not grow with the trials."""
    waiting, running = iter(jobs), dict[Any, Job]()
    while True:
        running |= {submit(job): job for job in islice(waiting, size - len(running))}
        if not running:
            return
        for future in first_done(list(running)).done:
            yield running.pop(future), future.result()


def _in_processes(parcel: _Parcel | bytes, jobs: list[Job], workers: int, method: str) -> Results:
    context = multiprocessing.get_context(method)
    pool = futures.ProcessPoolExecutor(workers, context, _start_worker, (parcel,))
    try:
        yield from _windowed(
            jobs,
            lambda job: pool.submit(_run_in_worker, *job),
            lambda running: futures.wait(running, return_when=futures.FIRST_COMPLETED),
            3 * workers,
        )
    except futures.BrokenExecutor:
        raise StudyError(
            "a worker process died; run the study again to resume it, with fewer workers if "
            "memory ran out. A script must call run_study under `if __name__ == '__main__':`, "
            "and a plugin class must be importable; workers=1 needs neither"
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(parcel: _Parcel | bytes) -> None:
    global _worker_parcel
    _worker_parcel = pickle.loads(parcel) if isinstance(parcel, bytes) else parcel
    set_threads(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run_in_worker(case: int, trials: range) -> Outcome:
    return _run(_worker_parcel, case, trials)


@functools.cache
def _releases() -> dict[str, str]:
    """Of Sidelobe and every plugin that is installed for this process."""
    found = entry_points(group="sidelobe")
    return {each.dist.name: each.dist.version for each in found if each.dist}


def _run_on_cluster(parcel: _Parcel, case: int, trials: range) -> Outcome:
    # Classes travel by name, so another release would give its own gains.
    for name, release in parcel.releases.items():
        if (own := _releases().get(name, release)) != release:
            raise StudyError(f"a Dask worker has {name} {own}, not {release}; install the same")
    return _run(parcel, case, trials)


def _unwrapped(parcel: _Parcel) -> _Parcel:
    return parcel


def _on_cluster(parcel: _Parcel, jobs: list[Job], address: str) -> Results:
    distributed = import_extra("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StudyError(f"cannot reach the Dask scheduler {address!r}: {error}") from None

    def first_done(running: list[Any]) -> Any:
        is_told = False
        with client.as_current():
            while True:
                try:
                    return distributed.wait(running, _PATIENCE_S, "FIRST_COMPLETED")
                except TimeoutError:
                    # An adaptive cluster starts workers only once it has work, so this is no error.
                    if not is_told and not client.nthreads():
                        warn(f"the Dask scheduler {address} has no workers; waiting for one")
                        is_told = True

    with client:
        # A task's result, unlike scattered data, is made again if its worker dies.
        shared = client.submit(_unwrapped, parcel, pure=False)
        try:
            yield from _windowed(
                jobs,
                lambda job: client.submit(_run_on_cluster, shared, *job, pure=False),
                first_done,
                max(4 * sum(client.nthreads().values()), 16),
            )
        except (distributed.KilledWorker, futures.CancelledError, OSError) as error:
            raise StudyError(
                f"the cluster failed ({error}); run the study again to resume"
            ) from None

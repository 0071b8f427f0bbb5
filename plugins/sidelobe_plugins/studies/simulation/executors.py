"""Run batches of trials in this process, in local worker processes, or on a Dask cluster.

`execute` chooses among the three, and yields each batch's outcome as it finishes. The plans are
sent to each worker once, and a job then names only a plan and a range of trials. All three ways
give the same numbers, because the random streams depend on the trials and not on the worker.
"""

import functools
import multiprocessing
import os
import pickle
import pkgutil
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent import futures
from importlib.metadata import entry_points
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from sidelobe import Diagnostic, StudyError, set_threads
from sidelobe._base.memory import has_free_memory
from sidelobe._compiler.on_demand import use_compiled_loops
from sidelobe._engine.blocks import usable_cores
from sidelobe.plugin import import_extra, suggest_values, warn
from sidelobe_plugins.studies.simulation import spawning
from sidelobe_plugins.studies.simulation.outcome import Outcome
from sidelobe_plugins.studies.simulation.plan import Plan
from sidelobe_plugins.studies.simulation.trials import run_batch

CONNECT_TIMEOUT_S = 15
"""The time allowed for connecting to a Dask scheduler."""

_MIN_LINKS_FOR_WORKERS = 3_000_000  # a smaller study gains too little from worker processes
_WORKER_CHECK_INTERVAL_S = (
    3  # the wait for a result before checking that the cluster has any workers
)
_POOL_BYTES = 64 * 2**20  # a pool without the memory to start its own threads waits for ever


class Job(NamedTuple):
    """One batch of trials of one case of a study."""

    case: int
    """The index of the case's plan."""
    trials: range


JobResults: TypeAlias = Generator[tuple[Job, Outcome], None, None]
"""Each job with its outcome, in the order in which they finish."""


class _WorkerInput:
    """The plans that a worker needs, and the package versions that a Dask worker must have.

    This is a plain class, because Dask would search a list or a tuple for tasks.
    """

    def __init__(self, plans: Sequence[Plan]) -> None:
        self.plans = plans
        self.versions: dict[str, str] = {}


_input_of_this_process = _WorkerInput([])  # set when a local worker process starts


def execute(
    plans: Sequence[Plan], jobs: list[Job], workers: int | None, scheduler: str | None
) -> JobResults:
    """Run the jobs, and yield each with its outcome as it finishes.

    With neither `workers` nor `scheduler`, a large study uses all the cores and a small one runs
    in this process. If a check shows that workers could not start, the study runs here with a
    warning. `run_study` reaches this function through `cases.run_plans`.
    """
    worker_input = _WorkerInput(plans)
    if scheduler is not None:
        worker_input.versions = _installed_versions()
        return _run_on_cluster(worker_input, jobs, scheduler)
    may_have_children = not multiprocessing.current_process().daemon
    if workers is None:
        work_per_trial = [plan.work_per_trial + plan.sky_work_per_trial for plan in plans]
        work = sum(work_per_trial[job.case] * len(job.trials) for job in jobs)
        workers = usable_cores() if work > _MIN_LINKS_FOR_WORKERS and may_have_children else 1
    workers = spawning.limit_workers(min(workers, len(jobs)))
    if workers > 1:
        method = spawning.start_method()
        try:
            payload = (
                worker_input if method == "fork" else spawning.pickle_for_spawning(worker_input)
            )
            if not may_have_children:
                raise ValueError("this process is itself a worker, which may start no others")
            if not has_free_memory(_POOL_BYTES):
                raise ValueError("too little memory is left for more processes")
        except ValueError as error:
            message = f"the study runs in one process, since {error}"
            warn(Diagnostic("workers-unavailable", message, ("workers",)))
        else:
            return _run_in_processes(payload, jobs, workers, method)
    return ((job, _run_job(worker_input, *job)) for job in jobs)


def _run_job(worker_input: _WorkerInput, case: int, trials: range) -> Outcome:
    """Run one batch in this process, with the back end that its plan asks for."""
    plan = worker_input.plans[case]
    with use_compiled_loops(plan.is_compiled):
        return run_batch(plan, trials)


def _submit_in_window(
    jobs: list[Job],
    submit: Callable[[Job], Any],
    wait_for_any: Callable[[list[Any]], Any],
    max_running: int,
) -> JobResults:
    """Submit the jobs, at most `max_running` at once, so that memory does not grow with the trials.

    `submit` returns a future of `concurrent.futures` or of Dask. `wait_for_any` waits until one of
    the futures has finished, and returns an object whose `done` holds the finished ones.
    """
    waiting = iter(jobs)
    running: dict[Any, Job] = {}
    while True:
        for job in islice(waiting, max_running - len(running)):
            running[submit(job)] = job
        if not running:
            return
        for future in wait_for_any(list(running)).done:
            yield running.pop(future), future.result()


def _run_in_processes(
    payload: _WorkerInput | bytes, jobs: list[Job], workers: int, start_method: str
) -> JobResults:
    """Run the jobs in a pool of local processes."""
    context = multiprocessing.get_context(start_method)
    pool = futures.ProcessPoolExecutor(workers, context, _start_worker, (payload,))
    try:
        yield from _submit_in_window(
            jobs,
            lambda job: pool.submit(_run_job_in_local_worker, *job),
            lambda running: futures.wait(running, return_when=futures.FIRST_COMPLETED),
            3 * workers,
        )
    except futures.BrokenExecutor:
        message = (
            "a worker process died; run the study again to resume it, with fewer workers if "
            "memory ran out. A script must call run_study under `if __name__ == '__main__':`, "
            "and a plugin class must be importable; workers=1 needs neither"
        )
        suggestions = (suggest_values(workers=1),)
        raise StudyError(Diagnostic("worker-failed", message, ("workers",), suggestions)) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker(payload: _WorkerInput | bytes) -> None:
    """Set up a new local worker: it keeps the plans, uses one thread, and ends with its parent."""
    global _input_of_this_process
    _input_of_this_process = pickle.loads(payload) if isinstance(payload, bytes) else payload
    set_threads(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C, and stops the pool
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """Wait until the parent process has ended, and then end this worker."""
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(1)


def _run_job_in_local_worker(case: int, trials: range) -> Outcome:
    """Run one batch with the plans that this worker received when it started."""
    return _run_job(_input_of_this_process, case, trials)


@functools.cache
def _installed_versions() -> dict[str, str]:
    """Return the versions of Sidelobe and of every plugin that is installed for this process."""
    plugins = entry_points(group="sidelobe")
    return {plugin.dist.name: plugin.dist.version for plugin in plugins if plugin.dist}


def _run_job_in_dask_worker(worker_input: _WorkerInput, case: int, trials: range) -> Outcome:
    """Run one batch, after checking that no package of this worker has another version."""
    # A pickle holds only the name of a class, so another release could give other gains.
    for name, expected in worker_input.versions.items():
        installed = _installed_versions().get(name, expected)
        if installed != expected:
            message = f"a Dask worker has {name} {installed}, not {expected}; install that version"
            raise StudyError(Diagnostic("worker-failed", message, ("scheduler",)))
    return _run_job(worker_input, case, trials)


def _store_on_cluster(worker_input: _WorkerInput) -> _WorkerInput:
    """Return the input unchanged, so that the cluster holds it as the result of a task."""
    return worker_input


def connect_to_cluster(address: str) -> Any:
    """Return a Dask client, or raise `StudyError` if the cluster is absent or lacks Sidelobe."""
    distributed = import_extra("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        message = f"cannot reach the Dask scheduler {address!r}: {error}"
        raise StudyError(Diagnostic("workers-unavailable", message, ("scheduler",))) from None
    # The scheduler unpickles every task too. This check is sent as a function of Python itself.
    for machine, run in (("the scheduler", client.run_on_scheduler), ("a worker", client.run)):
        try:
            run(pkgutil.resolve_name, f"{__name__}:__name__")
        except (ImportError, AttributeError, OSError) as error:
            client.close()
            message = (
                f"{machine} of the Dask cluster {address!r} cannot run Sidelobe ({error}); install "
                "the same Sidelobe and plugins on the scheduler and on every worker"
            )
            raise StudyError(Diagnostic("workers-unavailable", message, ("scheduler",))) from None
    return client


def _run_on_cluster(worker_input: _WorkerInput, jobs: list[Job], address: str) -> JobResults:
    """Run the jobs on the Dask scheduler at this address."""
    distributed = import_extra("distributed", "cluster")
    client = connect_to_cluster(address)

    def wait_for_any(running: list[Any]) -> Any:
        has_warned = False
        with client.as_current():
            while True:
                try:
                    return distributed.wait(running, _WORKER_CHECK_INTERVAL_S, "FIRST_COMPLETED")
                except TimeoutError:
                    # An adaptive cluster starts workers only once it has work, so this is no error.
                    if not has_warned and not client.nthreads():
                        message = f"the Dask scheduler {address} has no workers; waiting for one"
                        warn(Diagnostic("workers-unavailable", message, ("scheduler",)))
                        has_warned = True

    with client:
        # Dask computes a task's result again if its worker dies. Data sent by `scatter` is lost.
        stored_input = client.submit(_store_on_cluster, worker_input, pure=False)
        try:
            yield from _submit_in_window(
                jobs,
                lambda job: client.submit(_run_job_in_dask_worker, stored_input, *job, pure=False),
                wait_for_any,
                max(4 * sum(client.nthreads().values()), 16),
            )
        except (ImportError, RuntimeError) as error:
            # Dask reports a task that it cannot unpickle as a RuntimeError.
            message = (
                f"the cluster cannot run the study ({error}); check that the scheduler and every "
                "worker have the same Sidelobe and plugins"
            )
            raise StudyError(Diagnostic("worker-failed", message, ("scheduler",))) from error
        except (distributed.KilledWorker, futures.CancelledError, OSError) as error:
            message = f"the cluster failed ({error}); run the study again to resume"
            raise StudyError(Diagnostic("worker-failed", message, ("scheduler",))) from None

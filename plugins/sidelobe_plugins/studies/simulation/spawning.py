"""Decide how worker processes start on this platform, and check that they can start safely.

A forked worker inherits the study. A spawned worker is a new interpreter, which imports the user's
main script again and receives the study as a pickle. That goes wrong if the script lacks an
`if __name__ == "__main__":` guard, or if a plugin class cannot be imported. This module detects
both cases in advance, so that `executors` can run the study in one process instead.
"""

import ast
import linecache
import os
import pickle
import sys
import threading
import warnings

MAX_WINDOWS_WORKERS = 61  # the most that WaitForMultipleObjects on Windows can wait for


def start_method() -> str:
    """Return `fork` where that is safe, which is on Linux with no other thread, or else `spawn`."""
    is_safe = sys.platform == "linux" and threading.active_count() == 1
    return "fork" if is_safe and not _has_threads_that_a_fork_loses() else "spawn"


def _has_threads_that_a_fork_loses() -> bool:
    """Return whether a library, such as GDAL, has threads that a forked worker would wait for.

    Python does not know of such threads, but the system lists them. A library that supports
    forking, as NumPy's OpenBLAS does, stops its threads at each fork. So a fork that ends at once
    leaves only the threads that are unsafe.
    """
    try:
        if len(os.listdir("/proc/self/task")) == 1:
            return False
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Python warns of the very threads that are sought.
            child = os.fork()
        if not child:
            os._exit(0)
        os.waitpid(child, 0)
        return len(os.listdir("/proc/self/task")) > 1
    except OSError:
        return True


def limit_workers(requested: int) -> int:
    """Return the number of workers, reduced to what the operating system supports."""
    return min(requested, MAX_WINDOWS_WORKERS) if sys.platform == "win32" else requested


def pickle_for_spawning(payload: object) -> bytes:
    """Pickle the payload for spawned workers, or raise `ValueError` with why they would fail."""
    script = getattr(sys.modules.get("__main__"), "__file__", None)
    if script and _is_called_without_guard(script):
        raise ValueError(
            "each new process would run this script again; call run_study under "
            "`if __name__ == '__main__':`"
        )
    advice = "define plugin classes at the top level of a module or script"
    try:
        data = pickle.dumps(payload)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise ValueError(
            f"the study cannot be sent to other processes ({error}); {advice}"
        ) from None
    if not script and b"__main__" in data:
        raise ValueError(f"other processes cannot import from this interpreter; {advice}")
    return data


def _is_called_without_guard(script: str) -> bool:
    """Return whether the main script is now running outside any `if` that tests `__name__`."""
    main = sys.modules["__main__"]
    if getattr(main.__spec__, "name", "").rpartition(".")[2] == "__main__":
        return False  # a package's own __main__ is never imported again
    frame = sys._current_frames().get(threading.main_thread().ident or 0)
    running_lines = []
    while frame:
        if frame.f_globals is vars(main):
            running_lines.append(frame.f_lineno)
        frame = frame.f_back
    try:
        tree = ast.parse("".join(linecache.getlines(script)))
    except (SyntaxError, ValueError):
        return False
    guarded_ranges = [
        range(node.lineno, (node.end_lineno or node.lineno) + 1)
        for node in ast.walk(tree)
        if isinstance(node, ast.If) and "__name__" in ast.unparse(node.test)
    ]
    is_guarded = any(line in guarded for line in running_lines for guarded in guarded_ranges)
    return bool(running_lines) and not is_guarded

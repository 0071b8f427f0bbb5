"""How worker processes can start here, without running the caller's script a second time."""

import ast
import linecache
import pickle
import sys
import threading
from typing import Any

MAX_WINDOWS_WORKERS = 61  # what its WaitForMultipleObjects allows


def start_method() -> str:
    """Forking needs no importable main module, but is safe only while no other thread runs."""
    return "fork" if sys.platform == "linux" and threading.active_count() == 1 else "spawn"


def most_workers(wanted: int) -> int:
    """As many as the system can wait for."""
    return min(wanted, MAX_WINDOWS_WORKERS) if sys.platform == "win32" else wanted


def packed(payload: Any) -> bytes:
    """For a spawned worker. Raises ValueError with the reason why none could use it."""
    script = getattr(sys.modules.get("__main__"), "__file__", None)
    if script and _runs_on_import(script):
        raise ValueError(
            "each new process would run this script again; call run_study under "
            "`if __name__ == '__main__':`"
        )
    importable = "define plugin classes at the top level of a module or script"
    try:
        data = pickle.dumps(payload)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise ValueError(f"it cannot be sent to other processes ({error}); {importable}") from None
    if not script and b"__main__" in data:
        raise ValueError(f"other processes cannot import from this interpreter; {importable}")
    return data


def _runs_on_import(script: str) -> bool:
    """Whether the line that the main module has reached is outside any test of `__name__`."""
    main = sys.modules["__main__"]
    if getattr(main.__spec__, "name", "").rpartition(".")[2] == "__main__":
        return False  # a package's own __main__ is never imported again
    frame: Any = sys._current_frames().get(threading.main_thread().ident or 0)
    lines = []
    while frame:
        if frame.f_globals is vars(main):
            lines.append(frame.f_lineno)
        frame = frame.f_back
    try:
        tree = ast.parse("".join(linecache.getlines(script)))
    except (SyntaxError, ValueError):
        return False
    guards = [
        range(node.lineno, (node.end_lineno or node.lineno) + 1)
        for node in ast.walk(tree)
        if isinstance(node, ast.If) and "__name__" in ast.unparse(node.test)
    ]
    return bool(lines) and not any(line in guard for line in lines for guard in guards)

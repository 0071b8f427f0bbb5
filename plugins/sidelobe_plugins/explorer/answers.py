"""The questions that the page can ask. Each runs in a worker, and is answered in JSON."""

import base64
import contextlib
import json
import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from sidelobe import ParameterError, SidelobeError, Station
from sidelobe._contracts.validation import Validator
from sidelobe._registry.registry import formats_in
from sidelobe.geometry import angle_grid
from sidelobe.io import recording_inputs
from sidelobe.plugin import default_registry
from sidelobe.stationfile import mapping, number, text
from sidelobe_plugins.explorer.antennas import Built, build_all
from sidelobe_plugins.explorer.catalogue import suffix_of
from sidelobe_plugins.explorer.confinement import confined
from sidelobe_plugins.explorer.drawing import Drawing
from sidelobe_plugins.explorer.exports import exports
from sidelobe_plugins.explorer.figures import figures
from sidelobe_plugins.explorer.messages import cause_of, message, with_warnings
from sidelobe_plugins.explorer.shelf import Shelf
from sidelobe_plugins.explorer.view import checked
from sidelobe_plugins.pattern_files.file_pattern import read as read_file
from sidelobe_plugins.pattern_files.writing import write

_FINEST_GRID_DEG = 0.25
_DOWNLOAD = mapping(
    {"view": {}, "format": text("Its name."), "step_deg": number("Between samples.", 0.001, 45)},
    *("view", "format", "step_deg"),
)


def answer(question: str, body: bytes, shelf: Shelf) -> bytes | str:
    """JSON, or else the text of an error."""
    try:
        return json.dumps(_QUESTIONS[question](json.loads(body), shelf), default=_packed).encode()
    except SidelobeError as error:
        return shelf.tidy(str(error))
    except (json.JSONDecodeError, RecursionError):
        return "the request is not JSON, or nests too deep"
    except MemoryError:
        return "this needs more memory than the explorer allows; the other commands have no limit"
    except Exception as error:
        return shelf.tidy(f"the antenna cannot be computed: {error!r}")


def _packed(array: Any) -> dict[str, Any]:
    """Curves keep every digit. Surfaces, which are large, keep seven."""
    values = np.ascontiguousarray(array, "<f8" if array.ndim == 1 else "<f4")
    return {"bytes": base64.b64encode(values.data).decode(), "shape": values.shape}


def _plots(body: Any, shelf: Shelf) -> dict[str, Any]:
    """Each field's messages; and, unless the antenna in the form is wrong, what to draw."""
    view, problems = checked(body)
    built = build_all(view["antennas"], shelf)
    drawn = _drawn(view, built)
    reply: dict[str, Any] = {
        "antennas": [each.described() for each in built],
        "messages": [message("error", problem.path, problem.message) for problem in problems],
    }
    if (
        built
        and not problems
        and drawn.keys() >= {view["selected"], view.get("mask", view["selected"])}
    ):
        reply["plots"] = Drawing(view, drawn).plots()
        reply["exports"] = exports(
            {each.name: each.station for each in built if each.station}, shelf
        )
    return reply


def _drawn(view: dict[str, Any], built: list[Built]) -> dict[int, Station]:
    """The stations that can be drawn. Beside a mask they lose their mountings, as in `check`."""
    drawn = {}
    for index, each in enumerate(built):
        if each.station:
            try:
                each.station.gain(
                    angle_grid(180, 0.2), angle_grid(90, 0.2)[:, None]
                )  # shows a faulty one
                drawn[index] = Station(each.station.antenna) if "mask" in view else each.station
            except Exception as error:
                each.station = None
                each.messages.append(message("error", ("antenna",), cause_of(error)))
    return drawn


def _figures(body: Any, shelf: Shelf) -> dict[str, Any]:
    view, problems = checked(body)
    if problems:
        raise ParameterError(str(problems[0]))
    return figures(view, _drawn(view, build_all(view["antennas"], shelf)))


def _download(body: Any, shelf: Shelf) -> dict[str, Any]:
    """The selected antenna as a vendor file."""
    checker = Validator(typed=True)
    asked = checker.check(body, _DOWNLOAD)
    if checker.diagnostics:
        raise ParameterError(str(checker.diagnostics[0]))
    view, cls = checked(asked["view"])[0], formats_in(default_registry()).find(asked["format"])
    chosen = build_all(view["antennas"], shelf)[view["selected"]]
    if chosen.station is None:
        raise ParameterError(chosen.messages[0]["text"])
    if cls.holds_grid and asked["step_deg"] < _FINEST_GRID_DEG:
        raise ParameterError(f"for a sphere finer than {_FINEST_GRID_DEG}°, use sidelobe convert")
    name = (re.sub(r"[^\w.-]+", "-", chosen.name).strip(".-")[:60] or "antenna") + suffix_of(cls)
    options = {"format": cls.name, "step_deg": asked["step_deg"], "name": chosen.name}
    with tempfile.TemporaryDirectory() as folder:
        _, notes = with_warnings(write, chosen.station, Path(folder, name), **options)
        content = Path(folder, name).read_bytes().decode()
    if not cls.holds_gain:
        notes.append(f"it holds no gain: max_gain_dbi={chosen.station.peak_gain_dbi:.3f}")
    return {"name": name, "text": content, "notes": notes}


def _leading(handles: list[str], shelf: Shelf) -> list[str]:
    """The files of one drop, less those that are read as another's companion."""
    leading, read = [], set[str]()
    for handle in handles:
        if shelf.files[handle].path not in read:
            leading.append(handle)
            with recording_inputs() as inputs, confined(shelf), contextlib.suppress(Exception):
                read_file(shelf.files[handle].path)  # its faults are reported when it is drawn
            read |= {entry.path for entry in inputs}
    return leading


_QUESTIONS: dict[str, Callable[[Any, Shelf], Any]] = {
    "plots": _plots,
    "figures": _figures,
    "download": _download,
    "leading": _leading,
}

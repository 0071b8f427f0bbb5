"""Handle the page's requests. This code runs in a worker process, and replies in JSON.

There are four kinds of request:

- `plots` follows every change. Its reply has the messages, the samples to draw and the exports.
- `figures` follows once the plots are drawn. Its reply has the slower measurements and verdicts.
- `download` writes the selected antenna as a vendor file.
- `primary` comes from the server itself, and picks the files of a drop that are to be shown.
"""

import base64
import contextlib
import json
import re
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import sidelobe
from sidelobe import Array, Diagnostic, ParameterError, SidelobeError, Station
from sidelobe._contracts.validation import Validator
from sidelobe.formats import FileFormat
from sidelobe.geometry import angle_grid
from sidelobe.io import recording_inputs
from sidelobe.plugin import default_registry, quote_value, spelling_hint
from sidelobe.stationfile import mapping, number, text
from sidelobe_plugins.explorer.antennas import BuiltAntenna, build_antennas
from sidelobe_plugins.explorer.catalogue import file_suffix
from sidelobe_plugins.explorer.exports import export_texts
from sidelobe_plugins.explorer.measurements import measure_stations
from sidelobe_plugins.explorer.messages import collecting_warnings, describe_error, make_message
from sidelobe_plugins.explorer.plot_data import PlotSampler
from sidelobe_plugins.explorer.sandbox import sandboxed
from sidelobe_plugins.explorer.uploads import Uploads
from sidelobe_plugins.explorer.view import View, validate_view

_FINEST_DOWNLOAD_GRID_DEG = 0.25
_DOWNLOAD_SCHEMA = mapping(
    {"view": {}, "format": text("Its name."), "step_deg": number("Between samples.", 0.001, 45)},
    *("view", "format", "step_deg"),
)


class Failure(NamedTuple):
    """The reason why a request has no reply. A plugin's own exception might not pickle."""

    message: str


def handle_request(kind: str, body: bytes, uploads: Uploads) -> bytes | Failure:
    """Return the JSON reply to a request whose body is JSON, or the reason why there is none."""
    try:
        reply = _HANDLERS[kind](json.loads(body), uploads)
        return json.dumps(reply, default=_encode_array).encode()
    except SidelobeError as error:
        return Failure(uploads.hide_private_folder(str(error)))
    except (json.JSONDecodeError, RecursionError):
        return Failure("the request is not JSON, or nests too deep")
    except MemoryError:
        return Failure(
            "this antenna needs more memory than the explorer allows; "
            "use `sidelobe plot` or `sidelobe measure`, which have no limit"
        )
    except Exception as error:
        return Failure(uploads.hide_private_folder(f"the antenna cannot be computed: {error!r}"))


def _encode_array(array: Array) -> dict[str, object]:
    """Encode an array in base64: a curve as float64, and a surface, which is large, as float32."""
    values = np.ascontiguousarray(array, "<f8" if array.ndim == 1 else "<f4")
    return {"bytes": base64.b64encode(values.data).decode(), "shape": values.shape}


def _handle_plots(body: object, uploads: Uploads) -> dict[str, object]:
    """Reply with every message, and with the plots and exports if they can be made.

    They cannot be made if the selected antenna, the mask or one of the other forms has an error.
    """
    view, mistakes = validate_view(body)
    antennas = build_antennas(view["antennas"], uploads)
    stations = _drawable_stations(view, antennas)
    reply: dict[str, object] = {
        "antennas": [antenna.to_reply() for antenna in antennas],
        "messages": [make_message("error", mistake.path, mistake.message) for mistake in mistakes],
    }
    mask_is_usable = "mask" not in view or view["mask"] in stations
    if not mistakes and view["selected"] in stations and mask_is_usable:
        mounted = {antenna.name: antenna.station for antenna in antennas if antenna.station}
        reply["plots"] = PlotSampler(view, stations).sample_all()
        reply["exports"] = export_texts(mounted, uploads)
    return reply


def _drawable_stations(view: View, antennas: list[BuiltAntenna]) -> dict[int, Station]:
    """Return the stations that can be drawn, by their index in the view.

    Each station is first tried on a coarse grid. One that fails gets an error, and loses its
    station. If the view has a mask, the mountings are left out, as they are in `sidelobe.check`.
    """
    stations = {}
    for index, antenna in enumerate(antennas):
        station = antenna.station
        if station is None:
            continue
        try:
            station.gain(angle_grid(180, 0.2), angle_grid(90, 0.2)[:, None])
            stations[index] = Station(station.antenna) if "mask" in view else station
        except Exception as error:
            antenna.station = None
            antenna.messages.append(make_message("error", ("antenna",), describe_error(error)))
    return stations


def _handle_figures(body: object, uploads: Uploads) -> Mapping[str, object]:
    """Reply with the measurements of each antenna, and its verdict against the mask."""
    view, mistakes = validate_view(body)
    _raise_first(mistakes)
    antennas = build_antennas(view["antennas"], uploads)
    return measure_stations(view, _drawable_stations(view, antennas))


def _handle_download(body: object, uploads: Uploads) -> dict[str, object]:
    """Reply with the name and text of a vendor file for the selected antenna, and any warnings."""
    validator = Validator(typed=True)
    request = validator.check(body, _DOWNLOAD_SCHEMA)
    _raise_first(validator.diagnostics)
    view, _ = validate_view(request["view"])
    file_format, step_deg = _find_format(request["format"]), request["step_deg"]
    antenna = build_antennas(view["antennas"], uploads)[view["selected"]]
    if antenna.station is None:
        raise ParameterError(antenna.messages[0]["text"])
    if file_format.holds_grid and step_deg < _FINEST_DOWNLOAD_GRID_DEG:
        message = (
            f"the explorer writes a whole sphere in steps of {_FINEST_DOWNLOAD_GRID_DEG}° or more; "
            "for a smaller step, use `sidelobe convert`"
        )
        raise ParameterError(message, parameter="step_deg")
    stem = re.sub(r"[^\w.-]+", "-", antenna.name).strip(".-")[:60] or "antenna"
    file_name = stem + file_suffix(file_format)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, file_name)
        with collecting_warnings() as warnings:
            sidelobe.write(
                antenna.station, path, format=file_format.name, step_deg=step_deg, name=antenna.name
            )
        content = path.read_bytes().decode()
    notes = [str(warning) for warning in warnings]
    if not file_format.holds_gain:
        notes.append(
            "this format does not store the peak gain; when you read the file, "
            f"give max_gain_dbi={antenna.station.peak_gain_dbi:.3f}"
        )
    return {"name": file_name, "text": content, "notes": notes}


def _find_format(name: str) -> type[FileFormat]:
    """Return the file format with this name, or raise ParameterError."""
    formats = default_registry().formats()
    if name not in formats:
        message = f"unknown format {quote_value(name)}; {spelling_hint(name, formats)}"
        raise ParameterError(Diagnostic("unknown-name", message, ("format",)))
    return formats[name]


def _raise_first(mistakes: list[Diagnostic]) -> None:
    """Raise ParameterError with the text of the first mistake, if there is any."""
    if mistakes:
        raise ParameterError(str(mistakes[0]), diagnostics=mistakes)


def _handle_primary(handles: list[str], uploads: Uploads) -> list[str]:
    """Return the handles of one drop, without the files that an earlier one reads as companions.

    For example, `panel.az` and `panel.el` are one antenna, so only the first is returned.
    """
    primary_handles = []
    paths_read = set[str]()
    for handle in handles:
        path = uploads.files[handle].path
        if path in paths_read:
            continue
        primary_handles.append(handle)
        # A mistake in the file is ignored here, because it is reported when the file is drawn.
        with recording_inputs() as inputs, sandboxed(uploads), contextlib.suppress(Exception):
            sidelobe.read(path)
        paths_read |= {file.path for file in inputs}
    return primary_handles


_HANDLERS: dict[str, Callable[[Any, Uploads], object]] = {
    "plots": _handle_plots,
    "figures": _handle_figures,
    "download": _handle_download,
    "primary": _handle_primary,
}

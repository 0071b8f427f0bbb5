"""`sidelobe.list_antennas`, which lists the antennas in a library or in any other pattern file."""

import os
from pathlib import Path
from typing import TypedDict

from sidelobe import PatternFileError, Registry
from sidelobe._contracts.access import build_quietly
from sidelobe.plugin import default_registry
from sidelobe_plugins.pattern_files.file_pattern import FilePattern
from sidelobe_plugins.pattern_files.reading import parsing
from sidelobe_plugins.pattern_files.reading.source_files import FileContent, SourceFile


class ListedAntenna(TypedDict):
    """What a file states about one of its patterns. A value that it does not state is None."""

    number: int
    name: str | None
    model: str | None
    frequency_ghz: float | None
    electrical_tilt_deg: float | None
    polarization: str | None
    max_gain_dbi: float | None


def list_antennas(
    path: str | os.PathLike[str],
    *,
    select: str | int | None = None,
    format: str | None = None,
    registry: Registry | None = None,
) -> list[ListedAntenna]:
    """List the patterns in a file that may hold several, such as a planning tool's library.

    Parameters
    ----------
    path : str or path-like
        The file, or a ZIP archive of files.
    select : str or int, optional
        List only the patterns with this name, model or number. In a name or a model, ``*`` stands
        for any text.
    format : str, optional
        The name of the format. By default, it is detected from the content.
    registry : Registry, optional
        The registry whose file formats are tried. By default, the default registry.

    Returns
    -------
    list of dict
        A dict for each pattern, with the keys ``number``, ``name``, ``model``, ``frequency_ghz``
        (GHz), ``electrical_tilt_deg`` (degrees, positive downward), ``polarization`` and
        ``max_gain_dbi`` (dBi). A value is None if the file does not state it. To read a pattern,
        pass its name, its model or its number as the option ``select`` of ``sidelobe.read``.
        Write a number as ``"number:3"``.

    Raises
    ------
    PatternFileError
        If the file is missing or damaged, or is in no known format.

    Examples
    --------
    >>> import sidelobe
    >>> omni = sidelobe.create("f1336-omni", max_gain_dbi=10, frequency_ghz=0.87)
    >>> sidelobe.write(omni, "omni.msi", name="Omni 10")
    >>> for antenna in sidelobe.list_antennas("omni.msi"):
    ...     print(antenna["number"], antenna["name"], antenna["frequency_ghz"])
    1 Omni 10 0.87
    """
    # Whether a pattern is complete matters only when it is read.
    file = SourceFile(Path(path).absolute(), partial=True, options={})
    registry = registry or default_registry()
    try:
        parsed = parsing.parse_file(file, FileContent(file), format, None, registry)
    except PatternFileError as error:
        raise _with_checked_advice(error, file.path, format, registry) from None
    parsed.warn_of_unreadable_members(file)
    entries = parsed.names.entries
    if select is not None:
        entries = {number: entries[number] for number in parsed.names.find(str(select))}
    return [
        ListedAntenna(
            number=number,
            name=data.name or None,
            model=data.model or None,
            frequency_ghz=data.frequency_ghz,
            electrical_tilt_deg=data.electrical_tilt_deg,
            polarization=data.polarization or None,
            max_gain_dbi=data.max_gain_dbi,
        )
        for number, data in entries.items()
    ]


def _with_checked_advice(
    error: PatternFileError, path: Path, format_name: str | None, registry: Registry
) -> PatternFileError:
    """Return the error with only the advice that works, and say where that advice can be used."""
    if not any(problem.suggestions for problem in error.diagnostics) or not path.is_file():
        return error
    options = {"path": path, "partial": True} | ({"format": format_name} if format_name else {})
    try:
        build_quietly(FilePattern, options, registry)
    except PatternFileError as checked:
        error = checked
    if not any(problem.suggestions for problem in error.diagnostics):
        return error
    hint = "to list the patterns with such an option, use 'sidelobe describe FILE OPTION'"
    return PatternFileError(f"{error}; {hint}", diagnostics=error.diagnostics)

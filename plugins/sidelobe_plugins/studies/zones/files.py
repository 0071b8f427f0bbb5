"""A set of result files that appears together or not at all."""

import json
import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sidelobe import StudyError
from sidelobe.io import recording_inputs, refuse_to_replace
from sidelobe.plugin import import_extra
from sidelobe_plugins.studies.scenario.study import LoadedStudy
from sidelobe_plugins.studies.simulation.provenance import inputs_read

_SUMMARY = ".json"


@dataclass(frozen=True)
class Folder:
    """The files share a stem, so that a distance, a zone and a run can share the folder."""

    paths: Mapping[str, Path]
    """By suffix, with the summary last."""
    loaded: LoadedStudy

    @classmethod
    def claim(
        cls,
        output: str | os.PathLike[str] | None,
        stem: str,
        suffixes: tuple[str, ...],
        loaded: LoadedStudy,
        overwrite: bool,
    ) -> "Folder | None":
        """Refuse what can be refused before any work is done."""
        if output is None:
            return None
        path = Path(output)
        nearest = next(each for each in (path, *path.absolute().parents) if each.exists())
        if not nearest.is_dir():
            raise StudyError(f"{nearest} is a file; the results need a folder")
        folder = cls({each: path / (stem + each) for each in (*suffixes, _SUMMARY)}, loaded)
        folder._check()
        for taken in (each for each in folder.paths.values() if each.exists() and not overwrite):
            raise StudyError(
                f"{path} already holds {taken.name}; choose another folder, or replace it with "
                "--overwrite"
            )
        import_extra("matplotlib.figure", "zones")
        return folder

    def _check(self) -> None:
        with recording_inputs(inputs_read(self.loaded)):
            for path in self.paths.values():
                refuse_to_replace(path)
                if path.is_dir():
                    raise StudyError(f"{path} is a folder, so cannot be replaced by a result")

    def write(self, summary: dict[str, Any], contents: Mapping[str, str | bytes]) -> None:
        """All are written aside first. The summary's presence means that the set is complete."""
        self._check()
        contents = {**contents, _SUMMARY: json.dumps(summary, indent=2, allow_nan=False) + "\n"}
        folder = self.paths[_SUMMARY].parent
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".sidelobe-", dir=folder) as aside:
            for suffix, path in self.paths.items():
                content = contents[suffix]
                data = content.encode() if isinstance(content, str) else content
                Path(aside, path.name).write_bytes(data)
            self.paths[_SUMMARY].unlink(missing_ok=True)
            for path in self.paths.values():
                Path(aside, path.name).replace(path)

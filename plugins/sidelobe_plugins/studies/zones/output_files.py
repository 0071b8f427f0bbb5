"""Name, check and write the files of a distance or a zone.

The files of one result appear together or not at all. Their names start with a stem, such as
`zone`, so that a distance, a zone and a run can share one folder. A sweep adds the table
`zone-sweep.csv`, and files such as `zone-sweep-2.png` for each of its values.
"""

import json
import os
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from sidelobe import Diagnostic, StudyError
from sidelobe.io import recording_inputs, refuse_to_replace
from sidelobe.plugin import import_extra, suggest_values
from sidelobe_plugins.studies.report.victims import JsonObject
from sidelobe_plugins.studies.scenario.study import LoadedStudy
from sidelobe_plugins.studies.simulation import provenance

FileContent: TypeAlias = str | bytes

_SUMMARY_SUFFIX = ".json"


@dataclass(frozen=True)
class OutputFiles:
    """The files of one result, including those of its sweep."""

    folder: Path
    stem: str
    suffixes: tuple[str, ...]
    """The suffixes of the files that each case has. The summary is not one of them."""
    loaded: LoadedStudy

    @classmethod
    def prepare(
        cls,
        output: str | os.PathLike[str] | None,
        stem: str,
        suffixes: tuple[str, ...],
        loaded: LoadedStudy,
        overwrite: bool,
    ) -> "OutputFiles | None":
        """Check, before any work, that the files can be written. Return None without an output."""
        if output is None:
            return None
        folder = Path(output)
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise _invalid_output(f"{existing} is a file; the results need a folder")
        files = cls(folder, stem, suffixes, loaded)
        for path in files._paths_to_replace():
            if path.exists() and not overwrite:
                message = (
                    f"{folder} already holds {path.name}; choose another folder, or replace the "
                    "earlier results with --overwrite"
                )
                remedy = suggest_values(overwrite=True)
                raise StudyError(Diagnostic("output-exists", message, ("output",), (remedy,)))
        import_extra("matplotlib.figure", "zones")
        return files

    def name_of(self, suffix: str, case_number: int | None = None) -> str:
        """Return the name of a file of the study as written, or of a sweep's case (from 1)."""
        if case_number is None:
            return self.stem + suffix
        return f"{self.stem}-sweep-{case_number}{suffix}"

    @property
    def sweep_table_name(self) -> str:
        """The name of the CSV file that has a row for each value of the sweep."""
        return f"{self.stem}-sweep.csv"

    def write(self, summary: JsonObject, contents: Iterable[tuple[str, FileContent]]) -> None:
        """Write the summary, and the name and content of each other file in `contents`.

        All are first written to a temporary folder. The summary is moved into place last, so its
        presence shows that the set of files is complete.
        """
        replaced = self._paths_to_replace()  # more terrain files may have been read by now
        summary_name = self.name_of(_SUMMARY_SUFFIX)
        summary_text = json.dumps(summary, indent=2, allow_nan=False) + "\n"
        self.folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".sidelobe-", dir=self.folder) as temporary:
            names = []
            for name, content in contents:
                data = content.encode() if isinstance(content, str) else content
                Path(temporary, name).write_bytes(data)
                names.append(name)
            Path(temporary, summary_name).write_bytes(summary_text.encode())
            # The earlier summary goes first. A map of an earlier sweep must not stay beside the new
            # summary, where it would be taken for one of the new maps.
            for path in reversed(replaced):
                if path.name not in names:
                    path.unlink(missing_ok=True)
            for name in (*names, summary_name):
                Path(temporary, name).replace(self.folder / name)

    def _paths_to_replace(self) -> list[Path]:
        """Return the files of this result and of the earlier one in the folder, the summary last.

        Raise an error if one of them is a folder, or an input of the study.
        """
        case_count = max(len(self.loaded.sweep), self._earlier_case_count())
        numbers = [None, *range(1, case_count + 1)]
        names = [self.name_of(suffix, number) for number in numbers for suffix in self.suffixes]
        if case_count:
            names.append(self.sweep_table_name)
        paths = [self.folder / name for name in (*names, self.name_of(_SUMMARY_SUFFIX))]
        with recording_inputs(provenance.inputs_read(self.loaded)):
            for path in paths:
                refuse_to_replace(path)
                if path.is_dir():
                    raise _invalid_output(
                        f"{path} is a folder, but a result file needs that name; rename that "
                        "folder, or choose another folder for the results"
                    )
        return paths

    def _earlier_case_count(self) -> int:
        """Return the number of sweep cases in the summary that the folder already holds, or 0."""
        try:
            earlier = json.loads((self.folder / self.name_of(_SUMMARY_SUFFIX)).read_bytes())
            return len(earlier["sweep"]["cases"])
        except (OSError, ValueError, LookupError, TypeError):
            return 0


def _invalid_output(message: str) -> StudyError:
    return StudyError(Diagnostic("invalid-value", message, ("output",)))

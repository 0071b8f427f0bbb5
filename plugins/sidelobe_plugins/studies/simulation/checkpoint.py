"""Finished batches on disk, so that an interrupted run resumes."""

import json
import shutil
from pathlib import Path

from sidelobe import StudyError
from sidelobe.io import text_output
from sidelobe_plugins.studies.simulation.executors import Job
from sidelobe_plugins.studies.simulation.outcome import Outcome


class Checkpoint:
    """The folder `.unfinished` in the output folder, tied to one study by its fingerprint."""

    def __init__(self, output: Path, fingerprint: str, overwrite: bool) -> None:
        self._folder = output / ".unfinished"
        marker = self._folder / "fingerprint"
        self.resumed = marker.is_file() and marker.read_text(errors="replace") == fingerprint
        if not self.resumed and any(self._folder.glob("*.json")):
            if not overwrite:
                raise StudyError(
                    f"{output} holds an unfinished run of a different study, inputs or version, "
                    "or one by another back end (--compile, --no-compile); choose another "
                    "folder, or discard it with --overwrite"
                )
            self.discard()
        self._marker, self._fingerprint, self._marked = marker, fingerprint, self.resumed

    def load(self, job: Job) -> Outcome | None:
        """The stored outcome, or None if the job has to run."""
        try:
            return Outcome.from_data(json.loads(self._path(job).read_text(encoding="utf-8")))
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def save(self, job: Job, outcome: Outcome) -> None:
        """Store an outcome."""
        if not self._marked:
            with text_output(self._marker) as stream:
                stream.write(self._fingerprint)
            self._marked = True
        with text_output(self._path(job)) as stream:
            stream.write(json.dumps(outcome.to_data()))

    def discard(self) -> None:
        """Remove the folder."""
        shutil.rmtree(self._folder, ignore_errors=True)

    def _path(self, job: Job) -> Path:
        return self._folder / f"{job.case}-{job.trials.start}-{job.trials.stop}.json"

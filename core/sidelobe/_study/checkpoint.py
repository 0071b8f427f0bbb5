"""Finished batches on disk, so that an interrupted run resumes."""

import dataclasses
import json
import shutil
from pathlib import Path

import numpy as np

from sidelobe._base.errors import StudyError
from sidelobe._base.output import text_output
from sidelobe._study.executors import Job
from sidelobe._study.trials import Outcome, Tally


class Checkpoint:
    """The folder `.unfinished` in the output folder, tied to one study by its fingerprint."""

    def __init__(self, output: Path, fingerprint: str, overwrite: bool) -> None:
        self._folder = output / ".unfinished"
        marker = self._folder / "fingerprint"
        self.resumed = marker.is_file() and marker.read_text(errors="replace") == fingerprint
        if not self.resumed and any(self._folder.glob("*.json")):
            if not overwrite:
                raise StudyError(
                    f"{output} holds an unfinished run of a different study, inputs or version; "
                    "choose another folder, or discard it with --overwrite"
                )
            self.discard()
        self._marker, self._fingerprint, self._marked = marker, fingerprint, self.resumed

    def load(self, job: Job) -> Outcome | None:
        """The stored outcome, or None if the job has to run."""
        try:
            stored = json.loads(self._path(job).read_text(encoding="utf-8"))
            tallies = [{k: Tally(**v) for k, v in each.items()} for each in stored["tallies"]]
            return Outcome(np.array(stored["power_w"]), tallies)
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def save(self, job: Job, outcome: Outcome) -> None:
        """Store an outcome. JSON keeps every bit of a float."""
        if not self._marked:
            with text_output(self._marker) as stream:
                stream.write(self._fingerprint)
            self._marked = True
        tallies = [{k: dataclasses.asdict(v) for k, v in each.items()} for each in outcome.tallies]
        with text_output(self._path(job)) as stream:
            stream.write(json.dumps({"power_w": outcome.power_w.tolist(), "tallies": tallies}))

    def discard(self) -> None:
        """Remove the folder."""
        shutil.rmtree(self._folder, ignore_errors=True)

    def _path(self, job: Job) -> Path:
        return self._folder / f"{job.case}-{job.trials.start}-{job.trials.stop}.json"

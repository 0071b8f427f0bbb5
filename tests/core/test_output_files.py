"""Writing a file loses nothing else, and a pickle never uses a changed file."""

import os
import pickle
import stat
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import sidelobe
from sidelobe import ParameterError
from sidelobe._base import output
from sidelobe._contracts import file_snapshots
from sidelobe.io import atomic_output, text_output

needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files and processes")


def write_text(path, text="new"):
    with text_output(path) as stream:
        stream.write(text)


@needs_posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_text(tmp_path / "pipe")
        assert reader.read() == "new"
    assert (tmp_path / "pipe").is_fifo()


@needs_posix
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_permissions_and_its_links(write, tmp_path, mode):
    result = write("earlier", "result.txt")
    result.chmod(mode)
    (tmp_path / "link.txt").symlink_to(result)
    write_text(tmp_path / "link.txt")
    assert (tmp_path / "link.txt").is_symlink()
    assert (result.read_text(), stat.S_IMODE(result.stat().st_mode)) == ("new", mode)


def test_an_error_about_another_file_keeps_its_name_and_the_earlier_result(write, tmp_path):
    result = write("earlier", "result.txt")
    with pytest.raises(FileNotFoundError, match=r"absent\.txt"), atomic_output(result) as temporary:
        temporary.write_text((tmp_path / "absent.txt").read_text())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@needs_posix
def test_only_abandoned_temporary_files_are_deleted(write, tmp_path):
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as ended:
        pass
    here, elsewhere = output._machine_prefix(), ".sidelobe-elsewhere-"
    kept = [f"{here}{os.getpid()}-a.tmp", f"{elsewhere}{ended.pid}-a.tmp", "own.tmp"]
    abandoned = [f"{here}{ended.pid}-a.tmp", f"{elsewhere}1-old.tmp"]
    for name in kept + abandoned:
        write("", name)
    for name in "own.tmp", abandoned[1]:
        os.utime(tmp_path / name, (0, 0))
    write_text(tmp_path / "result.txt")
    assert {path.name for path in tmp_path.iterdir()} == {*kept, "result.txt"}


class StoredGain(sidelobe.AntennaPattern):
    """One gain, which is the number in a file, or the sum of those in a folder's files."""

    name = "stored-gain"
    source: Path = sidelobe.parameter("The file or the folder.")

    def formula(self, azimuth_deg, elevation_deg):
        files = sorted(self.source.rglob("*.txt")) or [self.source]
        return np.zeros_like(azimuth_deg) + sum(float(file.read_text()) for file in files)


@pytest.fixture
def folder(write, tmp_path):
    (tmp_path / "gains" / "more").mkdir(parents=True)
    write("3", "gains/a.txt")
    write("4", "gains/more/b.txt")
    return tmp_path / "gains"


@pytest.mark.parametrize(
    ("source", "gain_dbi"), [(".", 7), ("a.txt", 3), ("more/../a.txt", 3), ("more/..", 7)]
)
def test_a_pickle_keeps_the_content_of_a_file_that_changes(folder, source, gain_dbi):
    stored = pickle.dumps(StoredGain(source=folder / source))
    (folder / "a.txt").write_text("9")
    assert pickle.loads(stored).gain(0, 0) == gain_dbi
    assert (folder / "a.txt").read_text() == "9"


@pytest.mark.parametrize(
    ("limit", "source", "gain_dbi", "changed"),
    [("_MAX_BYTES", "a.txt", 3, "9"), ("_MAX_BYTES", ".", 7, "10"), ("_MAX_FILES", ".", 7, "10")],
)
def test_a_pickle_refuses_a_changed_file_that_it_could_not_hold(
    folder, monkeypatch, limit, source, gain_dbi, changed
):
    monkeypatch.setattr(file_snapshots, limit, 0)
    stored = pickle.dumps(StoredGain(source=folder / source))
    assert pickle.loads(stored).gain(0, 0) == gain_dbi
    (folder / "a.txt").write_text(changed)
    with pytest.raises(ParameterError, match="too large to be pickled"):
        pickle.loads(stored).gain(0, 0)

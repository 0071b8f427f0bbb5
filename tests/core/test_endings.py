"""How the program ends after Ctrl-C, a closed pipe or a kill."""

import os
import subprocess
import sys

import pytest

import sidelobe
from sidelobe._cli.app import main
from sidelobe.io import text_output

needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")


def test_ctrl_c_exits_with_130(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(sidelobe.Station, "gain", interrupt)
    monkeypatch.setattr(sidelobe.AntennaPattern, "gain", interrupt)
    with pytest.raises(SystemExit) as ending:
        main(["gain", "isotropic", "--azimuth", "0"])
    assert ending.value.code == 130


@needs_posix
def test_a_closed_pipe_exits_with_141():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "sidelobe", "gain", "isotropic", "--azimuth", "0"]
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (141, b"")


@needs_posix
def test_the_next_writer_deletes_the_scratch_file_of_a_killed_one(tmp_path):
    script = (
        "import sys; from sidelobe._base.output import text_output\n"
        "with text_output(sys.argv[1]): print(flush=True); input()"
    )
    command = [sys.executable, "-c", script, tmp_path / "first.csv"]

    def write(path):
        with text_output(path) as stream:
            stream.write("whole")
        return sorted(file.suffix for file in path.parent.iterdir() if file.is_file())

    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        assert write(tmp_path / "second.csv") == [".csv", ".tmp"]  # Its writer is still alive.
        process.kill()
    write(tmp_path / "elsewhere" / "third.csv")
    assert write(tmp_path / "second.csv") == [".csv"]

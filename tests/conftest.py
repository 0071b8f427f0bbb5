import shlex
import textwrap
from types import SimpleNamespace

import pytest

from sidelobe._cli.app import main


@pytest.fixture
def write(tmp_path):
    def write(text, name="stations.yaml"):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else textwrap.dedent(text).encode())
        return path

    return write


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command line in the test's own folder."""
    monkeypatch.chdir(tmp_path)

    def cli(line, *more):
        with pytest.raises(SystemExit) as stopped:
            main([*shlex.split(line), *map(str, more)])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=stopped.value.code, out=out, err=err)

    return cli

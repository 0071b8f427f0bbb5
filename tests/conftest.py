import gc
import shlex
import shutil
import sys
import textwrap
from types import ModuleType, SimpleNamespace

import pytest

from manual_examples import PageRunner, examples_in
from sidelobe._cli.app import main

# With every library loaded, the usual collections take a noticeable share of the run.
gc.set_threshold(50_000, 20, 20)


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


@pytest.fixture
def run_examples(cli, tmp_path, monkeypatch):
    """Run a page's examples in order, beside a copy of `configs`. Gives each `sh` line's result."""

    def run_examples(page, configs=None):
        if configs:
            shutil.copytree(configs, tmp_path / "configs")
        monkeypatch.setitem(sys.modules, "example", module := ModuleType("example"))
        module.__file__ = str(tmp_path / "example.py")
        runner = PageRunner(page, cli, vars(module))
        for block in examples_in(page):
            runner.run(block)
        return runner.results

    return run_examples

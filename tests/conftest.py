import gc
import shlex
import shutil
import sys
import textwrap
from types import ModuleType, SimpleNamespace

import pytest

import sidelobe
from sidelobe._cli.app import main
from support import examples_in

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
def run_examples(cli, write, tmp_path, monkeypatch):
    """Run a page's code in order, beside a copy of `configs`. Gives each command's result."""

    def run_examples(page, configs):
        shutil.copytree(configs, tmp_path / "configs")
        monkeypatch.setitem(sys.modules, "example", module := ModuleType("example"))
        results = []
        for language, code in examples_in(page):
            if language == "yaml":
                assert sidelobe.load(write(code, "example.yaml")).to_dict()["version"] == 1
            elif language == "sh":
                lines = code.splitlines()
                results += [(line, cli(line.removeprefix("sidelobe "))) for line in lines]
            else:
                if "sionna" in code:
                    pytest.importorskip("sionna.rt", exc_type=ImportError)
                if "import jax" in code:
                    pytest.importorskip("jax")
                exec(code, vars(module))
        return results

    return run_examples

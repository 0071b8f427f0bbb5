"""What users get from pip, in a new environment with no extras, outside the checkout."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from manual_examples import output_matches
from support import ROOT

pytestmark = [pytest.mark.installs, pytest.mark.xdist_group("installs")]


class Environment:
    def __init__(self, folder):
        venv.create(folder / "venv")
        self.folder = folder
        self.scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")

    def pip(self, *arguments):
        """This environment's pip, aimed at the new one, which saves installing another."""
        python = self.scripts / ("python.exe" if os.name == "nt" else "python")
        self(sys.executable, "-m", "pip", "--python", python, *arguments)

    def install(self, *packages):
        self.pip("install", "--no-compile", *packages)

    def __call__(self, program, *arguments, code=0):
        unset = "PYTHONPATH", "PYTHONDONTWRITEBYTECODE"
        variables = {k: v for k, v in os.environ.items() if k not in unset}
        done = subprocess.run(
            [self.scripts / program, *arguments],
            cwd=self.folder,
            env=variables,
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == code, done.stdout + done.stderr
        return done.stdout + done.stderr


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Built by way of the source distribution, so that it too is known to be complete."""
    run = Environment(tmp_path_factory.mktemp("wheel"))
    build = [sys.executable, "-m", "build", "--outdir", run.folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    run.install(*run.folder.glob("*.whl"))
    return run


def assert_starter_works(run, name):
    run("sidelobe", "init", name)
    assert "18.00" in run("sidelobe", "gain", name, "--azimuth", "120", "--elevation", "-6")


def assert_terrain_study_works(run, name):
    study = ROOT / "configs" / "register-over-terrain.yaml"
    run("sidelobe", "run", study, "-o", name, "--strict")
    report = Path(run.folder, name, "report.html").read_text(encoding="utf-8")
    assert "<svg" in report and "N45W030.hgt" in report and "P.452" in report


def test_the_wheel(installed):
    assert_starter_works(installed, "wheel.yaml")
    assert installed("sidelobe", "check-plugin", "file") == "file: pass\n"
    assert_terrain_study_works(installed, "wheel-results")
    assert list(installed.folder.glob("venv/**/sidelobe/py.typed"))


def test_a_missing_extra_says_how_to_install_it(installed):
    assert ".[plot]" in installed("sidelobe", "plot", "dipole", "-o", "a.png", code=2)
    study = ROOT / "configs" / "downtilt-sweep.yaml"
    on_cluster = "run", study, "-o", "other", "--scheduler", "tcp://127.0.0.1:1"
    assert ".[cluster]" in installed("sidelobe", *on_cluster, code=2)
    assert ".[explore]" in installed("sidelobe", "explore", "--no-browser", code=2)
    satellites = ROOT / "configs" / "constellation.yaml"
    assert ".[orbits]" in installed("sidelobe", "run", satellites, "-o", "other", code=2)


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_git_url(installed, tmp_path):
    for part in ("core", "plugins"):
        shutil.copytree(ROOT / part, tmp_path / part, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, tmp_path)
    git = ["git", "-C", tmp_path, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Snapshot"]):
        subprocess.run([*git, *command], check=True, capture_output=True)
    installed.pip("uninstall", "--yes", "sidelobe")
    installed.install(f"git+{tmp_path.as_uri()}")
    assert_starter_works(installed, "git.yaml")
    assert_terrain_study_works(installed, "git-results")


def test_a_new_plugin_works_everywhere_once_installed(installed):
    installed("sidelobe", "new-plugin", "acme-horn")
    installed.install("./acme-horn", "pytest")
    horn = "acme-horn", "max_gain_dbi=15"
    for command in (["list"], ["schema"], ["plugins"], ["describe", "acme-horn"]):
        assert "acme-horn" in installed("sidelobe", *command)
    assert "-30.00" in installed("sidelobe", "measure", *horn)
    installed("sidelobe", "export", *horn, "-o", "horn.h")
    installed("sidelobe", "check-plugin", "acme-horn")
    site = "stations: {a: {antenna: {pattern: acme-horn, max_gain_dbi: 15}}}"
    (installed.folder / "horn.yaml").write_text(site)
    assert "12.00" in installed("sidelobe", "gain", "horn.yaml", "--azimuth", "15")
    assert "2 passed" in installed("pytest", "acme-horn")


def assert_shown_commands_work(run, page):
    """Run the `text` blocks of a page that show commands, which need an installed plugin."""
    blocks = re.findall(r"(?ms)^```text\n(\$ .*?)^```", page)
    assert blocks
    for shown_command in re.split(r"(?m)^\$ ", "".join(blocks))[1:]:
        line, _, shown = shown_command.partition("\n")
        if line.startswith("sidelobe "):
            printed = run(*shlex.split(line))
            assert output_matches(shown, printed), f"{line}\n{printed}"


def test_the_tutorial_on_adding_a_pattern(installed):
    page = (ROOT / "docs" / "tutorials" / "first-pattern.md").read_text(encoding="utf-8")
    source, test, stations = (
        re.search(rf"(?ms)^```{start}(.*?)^```", page)[1]
        for start in ("python\n", "py\n", "text\n(?=stations:)")
    )
    package = installed.folder / "acme-horn"
    installed.pip("uninstall", "--yes", "acme-horn")
    shutil.rmtree(package, ignore_errors=True)
    installed("sidelobe", "new-plugin", "acme-horn")
    (package / "src" / "acme_horn" / "__init__.py").write_text(source, encoding="utf-8")
    tests = package / "tests" / "test_acme_horn.py"
    kept = tests.read_text(encoding="utf-8").rpartition("def test")[0]
    tests.write_text(kept + test, encoding="utf-8")
    (installed.folder / "roof.yaml").write_text(stations)
    installed.install("./acme-horn", "pytest")
    assert "2 passed" in installed("pytest", "acme-horn")
    assert_shown_commands_work(installed, page)


def test_the_example_plugin_adds_a_command_and_a_section(installed):
    example = ROOT / "examples" / "acme-clearance"
    assert "unknown key" in installed("sidelobe", "validate", example / "site.yaml", code=2)
    installed.install(example)
    assert "acme-clearance" in installed("sidelobe", "--help")
    assert "acme_protected" in installed("sidelobe", "schema")
    shutil.copytree(example, installed.folder / "examples" / example.name)
    page = ROOT / "docs" / "how-to" / "application-plugins.md"
    assert_shown_commands_work(installed, page.read_text(encoding="utf-8"))

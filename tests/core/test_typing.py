"""The typed classes build what `create` builds, and a type checker finds mistakes in their use."""

import pickle
import re
import runpy
import subprocess
import sys
import warnings

import pytest

import sidelobe
from sidelobe import antennas
from support import FIXTURES, ROOT

# The applications and SciPy do not affect these types, and would take most of mypy's time.
MYPY_SETTINGS = f"""
[mypy]
strict = True
follow_imports = silent
mypy_path = {ROOT / "core"}, {ROOT / "plugins"}
[mypy-sidelobe_plugins.studies.*,sidelobe_plugins.analysis.*,sidelobe_plugins.formats.*]
follow_imports = skip
[mypy-scipy.*,numba.*,llvmlite.*,click.*,rich.*,jsonschema.*,yaml.*,pymap3d.*]
follow_imports = skip
follow_imports_for_stubs = True
"""


def test_mypy_finds_each_mistake_and_nothing_else(tmp_path):
    pytest.importorskip("mypy")
    program = (FIXTURES / "typed_program.txt").read_text(encoding="utf-8")
    (tmp_path / "program.py").write_text(program, encoding="utf-8")
    (tmp_path / "mypy.ini").write_text(MYPY_SETTINGS, encoding="utf-8")
    cache = ROOT / ".mypy_cache" / "typed-program"
    command = [sys.executable, "-m", "mypy", f"--cache-dir={cache}", "program.py"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    expected = [
        (str(number), line.partition("# wrong: ")[2])
        for number, line in enumerate(program.splitlines(), 1)
        if "# wrong: " in line
    ]
    assert re.findall(r"(?m):(\d+): error: .*\[(.*)\]$", report) == expected, report


def test_the_typed_classes_are_current():
    """If this fails, run `make docs`."""
    generator = runpy.run_path(str(ROOT / "docs" / "generate.py"))
    folder = generator["TYPED_CLASSES"]
    assert (folder / "homes.py").read_text(encoding="utf-8") == generator["typed_table"]()
    assert (folder / "__init__.pyi").read_text(encoding="utf-8") == generator["typed_stub"]()


def test_each_class_builds_what_create_builds():
    classes = [getattr(antennas, name) for name in dir(antennas)]
    registry = sidelobe.Registry(allow=["sidelobe"])
    assert {cls.name: cls for cls in classes} == dict(registry.patterns())
    for cls in classes:
        typed, created = cls(**cls.examples[0]), sidelobe.create(cls.name, **cls.examples[0])
        assert (typed, repr(typed)) == (created, repr(created))
        assert pickle.dumps(typed) == pickle.dumps(created)


def test_a_class_warns_as_create_does_at_the_line_of_the_call():
    with warnings.catch_warnings(record=True, action="always") as caught:
        antennas.F699(max_gain_dbi=40, frequency_ghz=200)
        sidelobe.create("f699", max_gain_dbi=40, frequency_ghz=200)
    typed, created = caught
    assert typed.message.diagnostics == created.message.diagnostics
    assert (typed.category, typed.filename) == (sidelobe.ValidityWarning, __file__)


def test_only_the_pattern_that_is_used_is_imported():
    program = "from sidelobe.antennas import Dipole; import sys; Dipole(); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert [name for name in modules if re.match(r"sidelobe_plugins\.[a-z]\w*\.", name)] == [
        "sidelobe_plugins.typed_classes.homes",
        "sidelobe_plugins.generic.dipole",
    ]
    assert not hasattr(antennas, "F698")

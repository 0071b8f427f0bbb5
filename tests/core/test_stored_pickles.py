"""Pickles of every release open and give the same results, without the files they were read from.

`fixtures/v1/pickles/make.py` stores a release's pickles, and `stored_objects` builds the objects.
"""

import contextlib
import json
import lzma
import pickle
import shutil
import sys
from pathlib import Path

import pytest

import stored_objects

PICKLES = stored_objects.FIXTURES / "v1" / "pickles"
RESULTS = {
    path.parent.name: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(PICKLES.glob("*/results.json"))
}

# Release 1.1.0 corrected the gain between two cuts, so 1.0.0's values there are not compared.
CORRECTED_OFF_CUTS = {
    ("1.0.0", "file-two-cuts-blend"),
    ("1.0.0", "file-two-cuts-dish"),
    ("1.0.0", "file-two-cuts-new-gain"),
    ("1.0.0", "pattern-tabulated-cuts"),
}

# These hold read-only mappings, which no release could pickle.
NOT_PICKLABLE = {"parameters", "path-budget", "path-budget-terrain"}

pytestmark = pytest.mark.filterwarnings("ignore::sidelobe.ValidityWarning")


def differences(actual, expected, where=""):
    """Each place where plain data differ. A later release may add keys."""
    if isinstance(expected, dict) and isinstance(actual, dict):
        for key, item in expected.items():
            if key in actual:
                yield from differences(actual[key], item, f"{where}/{key}")
            else:
                yield f"{where}/{key} is missing"
    elif isinstance(expected, list) and isinstance(actual, list) and len(actual) == len(expected):
        for index, item in enumerate(expected):
            yield from differences(actual[index], item, f"{where}/{index}")
    else:
        if isinstance(expected, float):
            expected = pytest.approx(expected, rel=0, abs=1e-6, nan_ok=True)
        if actual != expected:
            yield f"{where} is {actual!r}, not {expected!r}"


@pytest.mark.parametrize(
    ("release", "name"),
    [
        (release, name)
        for release, results in RESULTS.items()
        for name, result in results.items()
        if "open" not in result["fails"]
    ],
)
def test_a_stored_pickle_gives_what_its_release_gave(release, name):
    data = lzma.decompress((PICKLES / release / f"{name}.pickle.xz").read_bytes())
    if sys.platform == "win32" and b"PosixPath" in data:
        pytest.skip("Python cannot open a POSIX path's pickle on Windows")
    uses = stored_objects.uses(pickle.loads(data))
    expected = dict(RESULTS[release][name]["gives"])
    actual = {use: uses[use]() for use in expected}
    if (release, name) in CORRECTED_OFF_CUTS:
        del expected["off_cuts_dbi"]
    assert list(differences(actual, expected)) == []


@pytest.mark.parametrize("name", sorted(stored_objects.builders(Path()).keys() - NOT_PICKLABLE))
def test_a_new_pickle_works_without_its_inputs(name, tmp_path):
    folder = tmp_path / "inputs"
    folder.mkdir()
    stored_objects.copy_inputs(folder)
    with contextlib.chdir(folder):
        original = stored_objects.builders(folder)[name]()
        uses = stored_objects.uses(original)
        if name == "station-array-angles":
            del uses["to_dict"]  # A station file holds no arrays of angles.
        expected = {use: ask() for use, ask in uses.items()}
        data = pickle.dumps(original)
    shutil.rmtree(folder)

    uses = stored_objects.uses(pickle.loads(data))
    assert list(differences({use: uses[use]() for use in expected}, expected)) == []

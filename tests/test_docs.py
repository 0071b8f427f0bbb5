"""The manual is complete and current, and its examples run."""

import re
import shutil

import pytest

import generate
import sidelobe
from manual_examples import examples_in, output_matches
from manual_tools import built_in, gallery
from sidelobe._registry.hookspecs import HOOKS
from sidelobe._registry.registry import commands_in
from support import ROOT, close, directions

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
WRITTEN_PAGES = [page for page in PAGES if page.parent != gallery.FOLDER]


def text_of(name):
    (page,) = (ROOT / "docs").glob(f"*/{name}")
    return page.read_text(encoding="utf-8")


def as_case(page):
    is_slow = "<!-- slow examples -->" in page.read_text(encoding="utf-8")
    return pytest.param(page, id=page.stem, marks=[pytest.mark.exhaustive] if is_slow else [])


@pytest.mark.parametrize("page", [as_case(page) for page in WRITTEN_PAGES if examples_in(page)])
@pytest.mark.filterwarnings("error::sidelobe.ValidityWarning")
def test_examples_run(page, run_examples):
    for line, result in run_examples(page, ROOT / "configs"):
        assert (result.code, "warning" in result.err) == (0, False), (line, result)


@pytest.mark.filterwarnings("error::sidelobe.ValidityWarning")
def test_each_station_file_of_the_gallery_gives_the_plotted_gains(run_examples):
    patterns, angles = built_in().patterns(), directions(50)
    shutil.copy(patterns["file"].examples[0]["path"], ".")
    for name, cls in patterns.items():
        ((_, result),) = run_examples(gallery.FOLDER / f"{name}.md")
        assert (result.code, result.err, result.out.count("example")) == (0, "", 19), name
        station = sidelobe.load(f"{name}.yaml").stations["example"]
        close(station.gain(*angles), cls(**cls.examples[0]).gain(*angles))


def test_generated_files_are_current():
    """If this fails, run `make docs`."""
    assert list(generate.stale_files()) == []


def test_the_reference_has_every_key_of_the_station_file():
    def keys_in(rule):
        for key, inner in rule.get("properties", {}).items():
            yield from (key, *keys_in(inner))
        for inner in (rule.get("items"), rule.get("additionalProperties"), *rule.get("anyOf", ())):
            yield from keys_in(inner) if isinstance(inner, dict) else ()

    keys, text = set(keys_in(sidelobe.config_schema(registry=built_in()))), text_of("keys.md")
    assert "downtilt_deg" in keys
    assert [key for key in keys if f"\n| `{key}` |" not in text] == []


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("validation.md", sidelobe.patterns()),
        ("api.md", sidelobe.__all__),
        ("commands.md", commands_in(sidelobe.Registry(discover=False))),
        ("cli.md", commands_in(sidelobe.Registry(discover=False))),
        ("plugins.md", list(HOOKS)),
    ],
)
def test_every_name_is_documented(page, names):
    """The names of the public modules need no test: their pages are made from `__all__`."""
    assert [name for name in names if not re.search(rf"[` ]{name}[`( ,]", text_of(page))] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    """The build of the site checks its own links. These are the links in the repository."""
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        if target.startswith("https://"):
            continue
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text(encoding="utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
            ]


GOOD_PAGE = """
```yaml
# folder/mast.yaml
version: 1
stations: {mast: {antenna: {pattern: isotropic, max_gain_dbi: 7}}}
```

<!-- invalid -->
```yaml
# wrong.yaml
stations: {mast: {antenna: no-such-pattern}}
```

1. A block can be part of a list.

   <!-- file: gains.csv -->
   ```csv
   a,b
   ```

```python
from pathlib import Path
text = Path("gains.csv").read_text()
```

```pycon
>>> text
'a,b\\n'
```

```console
$ pip install nothing
$ sidelobe gain folder/mast.yaml --azimuth 0 \\
    --elevation 0 --format csv
station,...,gain_dbi
mast,...,7.0
$ sidelobe validate wrong.yaml
error: ...
```
"""


def test_each_kind_of_block_runs(run_examples, write, tmp_path):
    run_examples(write(GOOD_PAGE, "page.md"))
    assert (tmp_path / "gains.csv").read_text() == "a,b\n"
    assert (tmp_path / "folder" / "mast.yaml").read_text().startswith("# folder/mast.yaml\n")


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("mast,...,7.0", "mast,...,8.0"),
        ("station,...,gain_dbi\n", ""),
        ("error: ...", "..."),
        ("'a,b", "'a,c"),
        (">>> text\n", ""),
        ("no-such-pattern", "isotropic"),
    ],
)
def test_a_wrong_example_fails(right, wrong, run_examples, write):
    with pytest.raises((AssertionError, pytest.fail.Exception)):
        run_examples(write(GOOD_PAGE.replace(right, wrong), "page.md"))


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        ("a 1\nb 2\n", True),
        ("a 1\n...\nb 2\n...\n", True),
        ("...\nb ...\n", True),
        ("a 1\n", False),
        ("a .\nb 2\n", False),
        ("", False),
    ],
)
def test_three_dots_stand_for_what_is_left_out(shown, expected):
    assert output_matches(shown, "a 1  \nb 2\n") is expected

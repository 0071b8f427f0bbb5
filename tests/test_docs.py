"""The manual is complete and current, and its examples run."""

import json
import re
import runpy

import pytest

import sidelobe
import sidelobe.formats
import sidelobe.testing
import sidelobe.toolkit
from sidelobe._registry.hookspecs import HOOKS
from sidelobe._registry.registry import commands_in
from support import ROOT, examples_in

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", list(filter(examples_in, PAGES)), ids=lambda page: page.stem)
@pytest.mark.filterwarnings("error::sidelobe.ValidityWarning")
def test_examples_run(page, run_examples):
    for line, result in run_examples(page, ROOT / "configs"):
        assert (result.code, "warning" in result.err) == (0, False), (line, result)


def test_generated_files_are_current():
    """If this fails, run `make docs`."""
    generator = runpy.run_path(str(ROOT / "docs" / "generate.py"))
    assert text_of("patterns.md") == generator["reference"]()
    assert text_of("validation.md") == generator["validation"]()
    stored = json.loads((ROOT / "schemas" / "config.schema.json").read_text())
    assert stored == sidelobe.config_schema(registry=generator["built_in"]())


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("validation.md", sidelobe.patterns()),
        ("api.md", sidelobe.__all__),
        ("cli.md", commands_in(sidelobe.Registry(discover=False))),
        ("analysis.md", sidelobe.formulas.__all__),
        ("toolkit.md", sidelobe.toolkit.__all__),
        ("plugins.md", [*HOOKS, *sidelobe.testing.__all__]),
        *(
            ("application-plugins.md", getattr(sidelobe, module).__all__)
            for module in ("cli", "geometry", "io", "plugin", "stationfile")
        ),
        ("format-plugins.md", sidelobe.formats.__all__),
    ],
)
def test_every_name_is_documented(page, names):
    assert [name for name in names if not re.search(rf"[` ]{name}[`( ,]", text_of(page))] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        if target.startswith("https://"):
            continue
        linked = page.parent / target if target else page
        assert linked.is_file(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text(encoding="utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
            ]

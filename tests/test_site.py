"""The build of the site follows links into the repository, and fails on each kind of fault."""

import subprocess
import sys

import pytest

from manual_tools.navigation import add_navigation
from manual_tools.sources import Sources
from support import ROOT

BUILD = """
import sys
from pathlib import Path
from build_site import Sources, build
root = Path(sys.argv[1])
sys.path.append(str(root))
texts = Sources(root, root / "copy", {}).texts
texts["code.rst"] = "Code\\n====\\n\\n.. autofunction:: example.function\\n"
sys.exit(build(texts, root / "copy", root / "site"))
"""


@pytest.fixture
def repository(tmp_path):
    def repository(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path.resolve()

    return repository


def test_links_to_files_of_the_repository_get_pages(repository):
    page = "[a](../../README.md#use) [b](../../configs) `[c](../../LICENSE)` [d](../../gone.md)\n"
    files = {"docs/how-to/a.md": page, "README.md": "[a](docs/how-to/a.md)\n", "LICENSE": "text"}
    root = repository(files | {"configs/site.yaml": "version: 1\n"})
    texts = Sources(root, root / "copy", {}).texts
    assert texts["how-to/a.md"] == (
        "[a](../repository/README.md#use) [b](../repository/configs.md) `[c](../../LICENSE)` "
        "[d](../../gone.md)\n"
    )
    assert texts["repository/README.md"] == "[a](../how-to/a.md)\n"
    assert "(configs/site.yaml.md)" in texts["repository/configs.md"]
    assert "```yaml\nversion: 1\n```" in texts["repository/configs/site.yaml.md"]


def test_the_contents_page_gives_the_navigation():
    contents = "## Guides\n- [A](a.md): see [C](c.md)\n  - [B](b.md)\n### Vendors\n- [A](a.md)\n"
    texts = {"index.md": contents + "- [D](d.md)\n", "a.md": ""}
    assert add_navigation(texts) == {"index", "a", "b", "d"}
    assert ":caption: Guides\n\nA </a>\nVendors </contents-guides-vendors>\n" in texts["index.md"]
    assert "\nB </b>\n" in texts["a.md"]
    assert ":hidden:\n\nD </d>\n" in texts["contents-guides-vendors.md"]


@pytest.mark.exhaustive
def test_each_kind_of_fault_fails_the_build(repository):
    pytest.importorskip("sphinx")
    links = "[a](gone.md) [b](index.md#no-heading) [c](../gone.yaml) ![d](gone.png)"
    root = repository(
        {
            "docs/index.md": "# Manual\n\n## Part\n\n- [Page](page.md)\n",
            "docs/page.md": f"# Page\n\n{links} ![e](https://example.invalid/e.png)\n",
            "docs/forgotten.md": "# Forgotten\n",
            "example.py": 'def function():\n    """Open *emphasis."""\n',
        }
    )
    command = [sys.executable, "-c", BUILD, root]
    result = subprocess.run(command, cwd=ROOT / "docs", capture_output=True, text=True)
    assert result.returncode == 1
    faults = ("gone.md", "no-heading", "gone.yaml", "gone.png", "loads", "forgotten.md", "function")
    assert [fault for fault in faults if fault not in result.stderr] == [], result.stderr

"""Build the manual as a site in `build/site`. Any warning fails the build.

`make docs` runs this file. The package `manual_tools` explains the steps.
"""

import re
import shutil
import sys

from sphinx.cmd.build import build_main

from manual_tools import DOCS, ROOT, api_pages, gallery, pattern_plots, public_names
from manual_tools.markdown import with_generated_part
from manual_tools.navigation import add_navigation, toctree
from manual_tools.sources import Sources

BUILD = ROOT / "build"
_REMOTE_RESOURCE = re.compile(r"""(?:<\w[^<>]* src|<link[^<>]* href)=["']((?:https?:)?//[^"']*)""")


def prepare_manual(folder):
    """Return the manual's pages with those that only the site has, and copy their pictures."""
    api = DOCS / "reference" / "api.md"
    replacements = gallery.pages(for_site=True)
    overview = public_names.overview(for_site=True)
    replacements[api] = with_generated_part(api.read_text(encoding="utf-8"), overview)
    texts = Sources(ROOT, folder, replacements).texts

    pattern_plots.save_all(BUILD / "plots")
    shutil.copytree(BUILD / "plots", folder / "gallery" / "plots")
    patterns = [path.stem for path in gallery.pages() if path.stem != "index"]
    texts["gallery/index.md"] += toctree(patterns)

    pages = api_pages.pages()
    texts |= {f"reference/api/{name}.rst": text for name, text in pages.items()}
    texts["reference/api.md"] += toctree([f"api/{name}" for name in pages])
    return texts


def build(texts, folder, output):
    """Write the pages into `folder`, build the site from them, and return the exit code."""
    listed = add_navigation(texts)
    for name, text in texts.items():
        # A page of the manual must be in the navigation, but a file that it links to need not be.
        if name.startswith("repository/") and name.removesuffix(".md") not in listed:
            text = f"---\norphan: true\n---\n{text}"
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    # Sphinx repeats no warning about a page that has not changed, so each build starts afresh.
    shutil.rmtree(output, ignore_errors=True)
    settings = ["--conf-dir", DOCS / "manual_tools", "--doctree-dir", folder / ".doctrees"]
    code = build_main([*map(str, [folder, output, *settings]), "--fail-on-warning", "--quiet"])
    for path in sorted(output.rglob("*.html")):
        for address in _REMOTE_RESOURCE.findall(path.read_text(encoding="utf-8")):
            print(f"{path}: the site must work offline, but loads {address}", file=sys.stderr)
            code = 1
    return code


def main():
    folder = BUILD / "site-sources"
    shutil.rmtree(folder, ignore_errors=True)
    code = build(prepare_manual(folder), folder, BUILD / "site")
    if code:
        print(f"The site has faults. Each page in {folder} is a copy; mend the original in docs.")
    else:
        print(f"Open {BUILD / 'site' / 'index.html'} in a browser.")
    return code


if __name__ == "__main__":
    sys.exit(main())

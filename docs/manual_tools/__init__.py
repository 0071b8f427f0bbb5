"""The code that writes the manual's generated pages and builds the manual as a site.

`docs/generate.py` writes the generated pages, which are kept in the repository:

- `gallery` gives one page for each pattern, and their index.
- `commands` gives the reference of the command line.
- `station_keys` gives the reference of every key of the station file.
- `public_names` lists the public Python names by subject.
- `markdown` has the helpers that those modules share.

`docs/build_site.py` copies the pages to a temporary source folder, and runs Sphinx on the copy.
The copy receives everything that plain Markdown cannot hold:

- `sources` makes the copy, and adds each file of the repository that a page links to.
- `navigation` turns the lists of `docs/index.md` into the navigation.
- `api_pages` writes the pages that show the docstrings.
- `pattern_plots` draws the gallery's pictures.
- `conf.py` and `static` are the settings of Sphinx and the style sheet.
"""

from pathlib import Path

import sidelobe

DOCS = Path(__file__).resolve().parents[1]
ROOT = DOCS.parent


def built_in():
    """Return a registry without the plugins of third parties that may be installed."""
    return sidelobe.Registry(allow=["sidelobe"])

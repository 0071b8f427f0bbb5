"""Copy the manual's pages for Sphinx, with every file of the repository that they link to.

A page of `docs` keeps its place in the copy. Any other file goes under `repository`. A Markdown
file stays a page, and a text file or a folder gets a page that shows it. Links are changed to
match, and no line moves, so the line numbers in Sphinx's messages hold for the original page.
A link to a file that does not exist is left for Sphinx to report.
"""

import os
import posixpath
import re
import shutil
from urllib.parse import quote, unquote

from manual_tools.markdown import code_block, page

# Code is matched first, so that what looks like a link inside it stays as it is.
_CODE_OR_LINK = re.compile(
    r"^ *(?P<fence>```+)(?s:.*?)^ *(?P=fence)|(?P<ticks>`+).+?(?P=ticks)"
    r"|(?P<opening>\]\(|^\[[^\]^]+\]: +)(?P<target>[^)\s#:]+)(?P<anchor>#[^)\s]*)?(?=[)\s])",
    re.MULTILINE,
)
_PICTURES = (".png", ".svg", ".jpg", ".gif")
_LANGUAGES = {".py": "python", ".yaml": "yaml", ".yml": "yaml", ".toml": "toml", ".json": "json"}
_MAX_SHOWN_BYTES = 100_000
_MAX_LINKED_FILES = 40


class Sources:
    """The pages that Sphinx will read, by their paths in the copy."""

    def __init__(self, root, folder, replacements):
        """Read all pages. `replacements` gives the text of those that differ on the site."""
        self.root, self.docs, self.folder = root, root / "docs", folder
        self.replacements = replacements
        self.texts = {}
        for path in sorted(self.docs.rglob("*.md")):
            self._add(path)

    def _add(self, path):
        """Add a file or a folder, and return the path in the copy at which a link should point."""
        if path.is_relative_to(self.docs):
            place = path.relative_to(self.docs).as_posix()
        else:
            # Web servers often hide a name that starts with a dot.
            place = f"repository/{path.relative_to(self.root).as_posix()}".replace("/.", "/dot-")
        if path.suffix in _PICTURES:
            self._copy(path, place)
            return place
        name = place if path.suffix == ".md" else f"{place}.md"
        if name not in self.texts:
            self.texts[name] = ""  # pages may link to one another
            if path.suffix == ".md":
                text = self.replacements.get(path) or path.read_text(encoding="utf-8")
                self.texts[name] = self._with_site_links(text, path.parent, name)
            elif path.is_dir():
                self.texts[name] = self._with_site_links(self._folder_page(path), path, name)
            else:
                self._copy(path, place)
                self.texts[name] = self._file_page(path, posixpath.basename(place))
        return name

    def _copy(self, path, place):
        (self.folder / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, self.folder / place)

    def _with_site_links(self, text, original_folder, name):
        def replace(match):
            if not match["target"]:
                return match[0]
            path = (original_folder / unquote(match["target"])).resolve()
            if not (path.exists() and path.is_relative_to(self.root)):
                return match[0]
            link = posixpath.relpath(self._add(path), posixpath.dirname(name) or ".")
            return f"{match['opening']}{quote(link)}{match['anchor'] or ''}"

        return _CODE_OR_LINK.sub(replace, text)

    def _file_page(self, path, copy_name):
        title = f"# `{path.relative_to(self.root).as_posix()}`"
        download = f"{{download}}`Download this file of the repository <{copy_name}>`"
        content = path.read_bytes()
        if b"\0" in content or len(content) > _MAX_SHOWN_BYTES:
            return page(title, download)
        text = content.decode(errors="replace")
        return page(title, download, code_block(_LANGUAGES.get(path.suffix, "text"), text))

    def _folder_page(self, path):
        files = []
        for folder, subfolders, names in os.walk(path):
            subfolders[:] = [each for each in subfolders if not each.startswith((".", "__"))]
            files += [(path / folder / each).relative_to(path).as_posix() for each in names]
        items = [f"- [`{each}`]({quote(each)})" for each in sorted(files)]
        if len(items) > _MAX_LINKED_FILES:
            items = [f"This folder of the repository holds {len(items)} files."]
        return page(f"# `{path.relative_to(self.root).as_posix()}/`", "\n".join(items))

"""Derive the site's navigation from the contents page, `docs/index.md`.

- A `##` heading is a part of the navigation.
- A `###` heading is a group that can be folded. It gets a small page of its own.
- A list item that starts with a link to a page is an entry, and the link's text is its title.
- An indented item is an entry below the item above it.

A page that is listed twice appears in the navigation at its first place.
"""

import re

from manual_tools.markdown import anchor

_ENTRY = re.compile(r"( *)[-*] \**\[([^\]]+)\]\(([^)#:]+)\.md\)")


def toctree(entries, caption=""):
    """Return the hidden directive that puts pages below the current page."""
    options = [":hidden:", *([f":caption: {caption}"] if caption else [])]
    return "\n".join(["", "```{toctree}", *options, "", *entries, "```", ""])


def add_navigation(texts):
    """Add the directives and the pages of groups to `texts`. Return the names of listed pages."""
    children = {}  # the entries below each page, by the page's name and the caption
    listed, part, parents = {"index"}, "", [(-1, "index")]
    group = None
    for line in texts["index.md"].splitlines():
        entry = _ENTRY.match(line)
        if line.startswith("## "):
            part, group, parents = line[3:], None, [(-1, "index")]
        elif line.startswith("### "):
            # The page lies beside the contents page, so that the same links work on both.
            group = f"contents-{anchor(f'{part} {line[4:]}')}"
            texts[f"{group}.md"] = f"---\nnosearch: true\n---\n# {part}: {line[4:]}\n"
            children.setdefault(("index", part), []).append(f"{line[4:]} </{group}>")
            parents = [(-1, group)]
        elif group:
            texts[f"{group}.md"] += f"{line}\n"
        if entry and entry[3] not in listed:
            indent, title, name = len(entry[1]), entry[2].replace("`", ""), entry[3]
            parents = [each for each in parents if each[0] < indent]
            parent = parents[-1][1]
            caption = part if parent == "index" else ""
            children.setdefault((parent, caption), []).append(f"{title} </{name}>")
            parents.append((indent, name))
            listed.add(name)
    for (parent, caption), entries in children.items():
        if f"{parent}.md" in texts:  # Sphinx reports the entry of a page that does not exist
            texts[f"{parent}.md"] += toctree(entries, caption)
    return listed

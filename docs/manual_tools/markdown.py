"""Helpers that write Markdown."""

import re


def generated_note(source):
    return f"<!-- `make docs` writes this page from {source}. Do not edit it. -->"


def escape(text):
    """Return plain text as one line of Markdown. Text between backticks stays code."""
    pieces = re.split(r"(``.+?``|`.+?`)", " ".join(text.split()))
    pieces[::2] = [re.sub(r"[\\*]|<(?=\S)|(?<!\w)_|\](?=\()", r"\\\g<0>", p) for p in pieces[::2]]
    return "".join(pieces)


def capitalized(text):
    return text[:1].upper() + text[1:]


def table(header, rows):
    lines = [" | ".join(cell.replace("|", r"\|") for cell in row) for row in (header, *rows)]
    lines = [f"| {line} |" for line in lines]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def code_block(language, text):
    longest_run = max(map(len, re.findall("`+", text)), default=0)
    fence = "`" * max(3, longest_run + 1)
    return f"{fence}{language}\n{text.rstrip()}\n{fence}"


def page(*blocks):
    """Join paragraphs, tables and headings, and leave out the empty ones."""
    return "\n\n".join(filter(None, blocks)) + "\n"


def anchor(heading):
    """Return the anchor that GitHub and the site give to a heading."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def with_generated_part(text, part):
    """Replace what lies between the two comments that mark the generated part of a page."""
    marked = r"(?s)(?<=as far as the next comment\. -->\n).*?(?=<!--)"
    result, count = re.subn(marked, lambda _: f"\n{part.strip()}\n\n", text)
    if count != 1:
        raise ValueError(f"the page {text.splitlines()[0]!r} must mark one generated part")
    return result

"""Write the gallery: one page for each built-in pattern, and an index by kind of station.

The pictures are drawn when the site is built. So each function gives either the page that the
repository holds or, with `for_site`, the same page with its pictures.
"""

import inspect
import os
import re
import textwrap
from pathlib import Path

import yaml

from manual_tools import DOCS, built_in
from manual_tools.markdown import (
    anchor,
    capitalized,
    code_block,
    escape,
    generated_note,
    page,
    table,
)
from manual_tools.station_keys import parameter_tables
from sidelobe._cli.registry_commands import facts_of
from sidelobe._contracts.access import summary_of
from sidelobe.plugin import to_plain_data
from sidelobe.toolkit import Standing

FOLDER = DOCS / "gallery"
NOTE = generated_note("the declarations and docstrings of the patterns")
INTRODUCTION = """\
Each pattern has a page with its equations, its parameters and a station file to copy.
`sidelobe list` and `sidelobe describe NAME` give the same facts in a terminal.

A pattern is named after its main source, and may also cover other standards. For example, the
antenna of 3GPP TR 38.901 is [`m2101`](m2101.md). `sidelobe list WORD` searches for a standard or
for a use.

The *basis* of a pattern says what its equations were written from.
[Validation](../methods/validation.md#basis) explains each basis, and lists
the checks of each pattern."""
COLOURS = """\
The pictures show the gain of one example of each pattern. Blue is the azimuth cut, or the only
curve of a pattern with a round beam. Orange is the elevation cut. A dashed curve is the cross-polar
gain. A narrow beam is drawn on an angle axis that is logarithmic, or expanded near 0°."""


def class_name(pattern_name):
    """Return the name of a pattern's class in `sidelobe.antennas`."""
    return re.sub(r"(?<=\d)-(?=\d)", "_", pattern_name).title().replace("-", "")


def patterns_by_kind():
    kinds = {}
    for name, cls in built_in().patterns().items():
        kinds.setdefault(capitalized(Standing.of(cls).kind), {})[name] = cls
    return dict(sorted(kinds.items()))


def pages(for_site=False):
    """Return the text of each page, by its path."""
    texts = {FOLDER / "index.md": index_page(for_site)}
    for name, cls in built_in().patterns().items():
        texts[FOLDER / f"{name}.md"] = pattern_page(name, cls, for_site)
    return texts


def index_page(for_site):
    kinds = patterns_by_kind()
    blocks = ["# Pattern gallery", NOTE, INTRODUCTION]
    blocks.append(" · ".join(f"[{kind}](#{anchor(kind)})" for kind in kinds))
    blocks += [COLOURS] if for_site else []
    for kind, patterns in kinds.items():
        blocks += [f"## {kind}", _cards(patterns) if for_site else _table_of(patterns)]
    if not for_site:
        blocks += ["## Pictures", COLOURS, "![A plot of every pattern](../images/gallery.png)"]
    return page(*blocks)


def _table_of(patterns):
    rows = [
        (f"[`{name}`]({name}.md)", escape(summary_of(cls)), Standing.of(cls).basis)
        for name, cls in patterns.items()
    ]
    return table(("Pattern", "What it is", "Basis"), rows)


def _cards(patterns):
    items = [
        f"- [![](plots/{name}-small.png) **{name}**]({name}.md)\n"
        f"  {escape(summary_of(cls))} *Basis: {Standing.of(cls).basis}*"
        for name, cls in patterns.items()
    ]
    return "\n".join(["{.gallery}", *items])


def docstring_sections(cls):
    """Return the text under each NumPy-style heading. The opening text has the heading ""."""
    opening, *rest = re.split(r"(?m)^(\S.*)\n-{3,}$", inspect.cleandoc(vars(cls)["__doc__"]))
    texts = [textwrap.dedent(text).strip("\n") for text in (opening, *rest[1::2])]
    return dict(zip(["", *rest[::2]], texts, strict=True))


def _paragraphs(text):
    """Return a docstring's text as Markdown. An indented paragraph is shown as it is."""
    return [
        code_block("text", textwrap.dedent(each)) if each.startswith(" ") else escape(each)
        for each in re.split(r"\n\n+", text)
    ]


def pattern_page(name, cls, for_site):
    sections = docstring_sections(cls)
    sections.pop("Parameters", None)  # the table below says the same
    blocks = [f"# {name}", NOTE, *_paragraphs(sections.pop(""))]
    if for_site:
        blocks.append(f"![The gain of the station file on this page](plots/{name}.png)")
    blocks += ["## Source and validity"]
    blocks.append("\n".join(f"- **{label}:** {escape(text)}" for label, text in _facts(cls)))
    for heading, text in sections.items():
        language = {"Equations": "text", "Examples": "pycon"}.get(heading)
        blocks += [f"## {heading}"]
        blocks += [code_block(language, text)] if language else _paragraphs(text)
    blocks += ["## Parameters", *parameter_tables(cls)]
    if cls.steering:
        keys = ", ".join(f"`{key}`" for key in cls.steering)
        blocks.append(f"These parameters can change in each call of `steered_gain`: {keys}.")
    return page(*blocks, *_usage(name, cls))


def _facts(cls):
    facts = dict(facts_of(cls))
    keywords = getattr(Standing.of(cls), "keywords", ())
    if keywords:
        facts.setdefault("Keywords", ", ".join(keywords))
    return facts.items()


def _usage(name, cls):
    example = cls.examples[0]
    files = {key: value for key, value in example.items() if isinstance(value, Path)}
    parameters = to_plain_data({**example, **{key: path.name for key, path in files.items()}})
    antenna = f"pattern: {name}\n"
    for key, value in parameters.items():
        style = None if isinstance(value, list | dict) else False  # short lists stay on one line
        antenna += yaml.safe_dump({key: value}, default_flow_style=style, sort_keys=False)
    station_file = (
        f"# {name}.yaml\nversion: 1\nstations:\n  example:\n    antenna:\n"
        f"{textwrap.indent(antenna, ' ' * 6)}    pointing: {{azimuth_deg: 0}}"
    )
    instruction = f"Save this text as `{name}.yaml`."
    for path in files.values():
        link = Path(os.path.relpath(path, FOLDER)).as_posix()
        instruction += f" Put [`{path.name}`]({link}) in the same folder."
    return [
        "## Station file",
        instruction,
        code_block("yaml", station_file),
        "This command prints the gain in dBi towards the horizon, at every 10° of azimuth:",
        code_block("sh", f"sidelobe gain {name}.yaml --azimuth 0:180:10 --elevation 0"),
        f'In Python, call `sidelobe.create("{name}", ...)` with the same parameters, or use the '
        f"class `sidelobe.antennas.{class_name(name)}`.",
    ]

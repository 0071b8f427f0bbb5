"""Write the reference of every key of the station file from its JSON Schema.

Each mapping of the schema becomes one table. Many mappings, such as `transmitter`, occur in several
places. Such a mapping is described where it first occurs, and the other places link to that table.
"""

import json

import sidelobe
from manual_tools import built_in
from manual_tools.markdown import anchor, escape, generated_note, page, table
from sidelobe._contracts.access import summary_of
from sidelobe._contracts.help_text import allowed_values, parameter_rows
from sidelobe.plugin import format_value

INTRODUCTION = """\
This page lists every key that a [station file](station-file.md) may hold. A heading gives the place
of a mapping in the file. `NAME` stands for a name that you choose. The parameters of each antenna
pattern are in the [gallery](../gallery/index.md).

A key is optional unless its default says *required*. `sidelobe schema` prints the same rules as a
JSON Schema, which an editor can use to complete and check a file."""
TOP_LEVEL = "Top level"
REFERENCES = {
    "#/$defs/antenna": "[antenna](#antenna)",
    "#/$defs/propagation": "[propagation model](#propagation-model)",
}
ANTENNA = """\
An antenna is a name from `antennas`, or a mapping with the key `pattern` and the parameters of that
pattern. The [gallery](../gallery/index.md) lists the patterns and their parameters."""
MODEL = """\
A propagation model is the name of a model, or a mapping with the key `model` and the parameters of
that model."""


class KeyTables:
    """Collect one table for each different mapping of a schema."""

    def __init__(self, is_whole_file):
        self.is_whole_file = is_whole_file
        self.sections = {}  # the paragraphs under each heading
        self.headings = {}  # the heading of each mapping, by the text of its rules

    def add(self, schema, path):
        """Describe a mapping unless that has been done, and return the heading of its table."""
        required = schema.get("required", ())
        rules = json.dumps([schema["properties"], required])
        if rules in self.headings:
            return self.headings[rules]
        heading = path or TOP_LEVEL
        while heading in self.sections:
            heading += ", another form"
        self.headings[rules] = heading
        self.sections[heading] = []  # so that a mapping comes before those inside it
        rows = []
        for key, rule in schema["properties"].items():
            default = f"`{format_value(rule['default'])}`" if "default" in rule else ""
            values = self.values(rule, f"{path}.{key}".removeprefix("."))
            rows.append(
                (f"`{key}`", values, "required" if key in required else default, meaning(rule))
            )
        is_section = "." not in path.removesuffix(".NAME")
        self.sections[heading] = [
            f"{'##' if self.is_whole_file and is_section else '###'} {heading}",
            escape(schema.get("description", "")),
            table(("Key", "Values", "Default", "Meaning"), rows),
        ]
        return heading

    def values(self, rule, path):
        """Return in words what a key accepts, with links to the tables of its mappings."""
        if "$ref" in rule:
            return REFERENCES[rule["$ref"]]
        if "anyOf" in rule:
            choices = dict.fromkeys(self.values(each, path) for each in rule["anyOf"])
            return "; or ".join(choices)
        if rule.get("properties"):
            return f"[mapping](#{anchor(self.add(rule, path))})"
        if isinstance(rule.get("additionalProperties"), dict) and rule["additionalProperties"]:
            return f"names (each: {self.values(rule['additionalProperties'], f'{path}.NAME')})"
        if rule.get("items"):
            count = rule["maxItems"] if rule.get("maxItems", -1) == rule.get("minItems") else ""
            return (
                f"list{f' of {count}' if count else ''} (each: {self.values(rule['items'], path)})"
            )
        if "enum" in rule:
            return ", ".join(f"`{choice}`" for choice in rule["enum"])
        return escape(allowed_values(rule))


def meaning(rule):
    """Return the description of a key, or else its own keys or the meanings of its forms."""
    if "description" in rule:
        return escape(rule["description"])
    if rule.get("properties"):
        return f"Holds {', '.join(f'`{key}`' for key in rule['properties'])}."
    return " ".join(dict.fromkeys(filter(None, map(meaning, rule.get("anyOf", ())))))


def parameter_tables(cls):
    """Return the table of a pattern's or model's parameters, and those of mappings within them."""
    rules, nested, rows = cls.schema()["properties"], KeyTables(is_whole_file=False), []
    for key, values, default, text in parameter_rows(cls):
        linked = nested.values(rules[key], key)
        values = linked if "[mapping]" in linked else escape(values)
        rows.append((f"`{key}`", values, escape(default.removeprefix("default ")), escape(text)))
    if not rows:
        return ["There are no parameters."]
    inner = [block for section in nested.sections.values() for block in section]
    return [table(("Parameter", "Values", "Default", "Meaning"), rows), *inner]


def reference():
    registry, tables = built_in(), KeyTables(is_whole_file=True)
    tables.add(sidelobe.config_schema(registry=registry), "")
    blocks = ["# Keys of the station file", generated_note("the JSON Schema"), INTRODUCTION]
    blocks += [block for section in tables.sections.values() for block in section]
    blocks += ["## Antenna", ANTENNA, "## Propagation model", MODEL]
    for name, cls in registry.propagation_models().items():
        blocks += [f"### {name}", escape(summary_of(cls))]
        blocks += parameter_tables(cls)
    return page(*blocks)

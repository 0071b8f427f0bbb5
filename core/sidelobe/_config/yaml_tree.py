"""Parse YAML into plain containers of text, which remember the line of each key and item.

A scalar stays text until the schema says what it is, so `no`, `045` and `1e3` need no quotes. The
containers are built from the parser's events. That way the size limits apply before an alias is
expanded, and no tag can construct a Python object.
"""

import datetime
import json
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import yaml

from sidelobe._base.diagnostics import Diagnostic, KeyPath
from sidelobe._base.errors import quote_value
from sidelobe._base.memory import with_memory_check
from sidelobe._contracts.parameters import to_plain_data
from sidelobe._contracts.validation import INVALID

MAX_BYTES = 4 * 2**20
MAX_DEPTH = 32
MAX_ALIAS_EXPANSION = 200_000

_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_STANDARD_TAG = re.compile(r"!|tag:yaml.org,2002:(str|int|float|bool|null|map|seq|merge)")


class YamlError(ValueError):
    """The text cannot be parsed at all."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


class _Mapping(dict[str, Any]):
    """A YAML mapping, with the line of each key, and the keys whose value has quotation marks."""

    def __init__(self) -> None:
        self.lines: dict[str | int, int] = {}
        self.quoted: set[str | int] = set()


class _List(list[Any]):
    """A YAML list, with the line of each item, and the indices that have quotation marks."""

    def __init__(self) -> None:
        self.lines: dict[str | int, int] = {}
        self.quoted: set[str | int] = set()


def json_value(container: Any, key: str | int) -> Any:
    """Return one value of a container as JSON data, where no schema says what its scalars are.

    Unquoted text becomes a number or a truth value only if JSON would write that back in the same
    way, so `045` and `1.10` stay text. Raises ValueError for what JSON cannot hold.
    """
    value = container[key]
    if isinstance(value, Mapping):
        return {str(inner): json_value(value, inner) for inner in value}
    if isinstance(value, list | tuple):
        return [json_value(value, index) for index in range(len(value))]
    if isinstance(value, str):
        is_unquoted = isinstance(container, _Mapping | _List) and key not in container.quoted
        return _scalar_from_text(value) if is_unquoted else value
    if isinstance(value, datetime.date):
        return value.isoformat()
    value = to_plain_data(value)
    is_scalar = value is None or value is INVALID or isinstance(value, str | int)
    if is_scalar or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, dict | list):
        return json_value([value], 0)
    raise ValueError(f"expected text, a number, a list or a mapping, not {quote_value(value)}")


def _scalar_from_text(text: str) -> str | float | None:
    if not text:
        return None
    if not re.fullmatch(r"true|false|-?[0-9]{1,18}(\.[0-9]{1,18})?", text):
        return text
    try:
        value: float = json.loads(text)
    except ValueError:
        return text
    return value if json.dumps(value) == text else text


def line_of(tree: Any, path: KeyPath) -> int:
    """Return the line of the deepest part of `path` that the file has."""
    line = 1
    for key in path:
        if key not in getattr(tree, "lines", ()):
            break
        line, tree = tree.lines[key], tree[key]
    return line


def parse(text: str) -> tuple[Any, list[Diagnostic]]:
    """Return the document, and the mistakes that did not stop the parser, each with its line."""
    text = re.sub(r"(?m)^[ \t]+(?=#|$)", "", text.replace("\u00a0", " "))
    if text.lstrip().startswith("{"):
        text = _json_as_yaml(text).replace("\t", " ")
    try:
        builder = _TreeBuilder(with_memory_check(yaml.parse(text, Loader=_Loader)))
        return builder.document(), builder.diagnostics
    except yaml.YAMLError as error:
        raise _explain_yaml_error(error, text) from None


def _json_as_yaml(text: str) -> str:
    """Respell the strings of a JSON document so that the YAML parser reads them.

    YAML allows no surrogate pair, no raw control character, and no line break before a key's colon.
    """

    def respell(token: re.Match[str]) -> str:
        escaped = json.loads(token[1]).encode("unicode_escape").decode().replace('"', '\\"')
        return f'"{escaped}"' + (f": {token[2]}" if token[2] is not None else "")

    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return text
    return re.sub(r'("(?:[^"\\]|\\.)*")(?:(\s*):)?', respell, text)


def _explain_yaml_error(error: yaml.YAMLError, text: str) -> YamlError:
    """Add the likely cause to an error of PyYAML, which has only its words to tell errors apart."""
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        control = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x84\x86-\x9f]", text)
        line = text.count("\n", 0, control.start() if control else 0) + 1
        return YamlError(line, "the text is not valid YAML: remove the control character")
    lines = text.split("\n")
    for index in (mark.line, mark.line + 1):
        if index < len(lines) and re.match(r" *\t", lines[index]):
            return YamlError(index + 1, "a tab is used as indentation; YAML needs spaces")
    problem, context = getattr(error, "problem", ""), getattr(error, "context_mark", None)
    cause = f"the text is not valid YAML: {problem}"
    if context and context.line != mark.line:
        cause += f" ({getattr(error, 'context', '')} from line {context.line + 1})"
    if "escape" in problem or "hexdecimal" in problem:
        cause += "; write a Windows path with / or in single quotes"
    elif "any token" in problem:
        cause += "; remove that character, or put the value in quotation marks"
    elif "mapping values" in problem or "expected key" in problem or "':'" in problem:
        cause += "; check the indentation, and that each colon has a space after it"
    return YamlError(min(mark.line + 1, len(lines)), cause)


class _TreeBuilder:
    """Builds the containers from the parser's events, and enforces the limits on size and depth."""

    def __init__(self, events: Iterator[Any]) -> None:
        self.diagnostics: list[Diagnostic] = []
        self._events = events
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        """For each anchor: its node, the number of values in it, and its depth of nesting."""
        self._values = 0
        self._expanded = 0
        """The number of values that aliases have repeated."""
        self._deepest = 0

    def document(self) -> Any:
        """Return the one document of the stream."""
        documents: list[Any] = []
        for event in self._events:
            node = self._node(event, ()) if isinstance(event, yaml.NodeEvent) else ""
            if node != "":
                if documents:
                    raise YamlError(_line(event), "a second document starts here; keep only one")
                documents.append(node)
        if not documents:
            raise YamlError(1, "the file is empty; `sidelobe init` writes an example to start from")
        return documents[0]

    def _node(self, event: Any, path: KeyPath) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, path)
        if event.tag and not _STANDARD_TAG.fullmatch(event.tag):
            tag = quote_value(event.tag.replace("tag:yaml.org,2002:", "!!"))
            raise YamlError(_line(event), f"the YAML tag {tag} is not allowed; remove the tag")
        before, outer_deepest, self._deepest = self._values, self._deepest, 0
        self._values += 1
        self._record_depth(len(path), event)
        node: Any
        if isinstance(event, yaml.ScalarEvent):
            is_null = not event.style and event.value in ("null", "Null", "NULL", "~")
            node = None if is_null else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            node = self._list(event, path)
        else:
            node = self._mapping(event, path)
        if event.anchor:
            self._anchors[event.anchor] = node, self._values - before, self._deepest - len(path)
        self._deepest = max(self._deepest, outer_deepest)
        return node

    def _record_depth(self, depth: int, event: Any) -> None:
        if depth > MAX_DEPTH:
            raise YamlError(_line(event), f"nesting is too deep: the limit is {MAX_DEPTH} levels")
        self._deepest = max(self._deepest, depth)

    def _alias(self, event: Any, path: KeyPath) -> Any:
        if event.anchor not in self._anchors:
            cause = f"the alias *{event.anchor} needs an anchor &{event.anchor} before it"
            raise YamlError(_line(event), f"{cause}, and cannot be inside that anchor's value")
        node, size, height = self._anchors[event.anchor]
        self._values += size
        self._expanded += size
        if self._expanded > MAX_ALIAS_EXPANSION:
            cause = f"the aliases repeat more than {MAX_ALIAS_EXPANSION} values; use fewer aliases"
            raise YamlError(_line(event), cause)
        self._record_depth(len(path) + height, event)
        return node

    def _list(self, start: Any, path: KeyPath) -> Any:
        items = _List()
        tight_commas, spaced_commas, previous = False, False, None
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            if start.flow_style and previous and _line(previous) == _line(event):
                tight = event.start_mark.index - previous.end_mark.index == 1
                tight_commas |= tight and _is_split_number(previous, event)
                spaced_commas |= not tight
            items.lines[len(items)] = _line(event)
            if getattr(event, "style", None):
                items.quoted.add(len(items))
            items.append(self._node(event, (*path, len(items))))
            previous = event
        if tight_commas and spaced_commas:
            cause = (
                "a comma between two digits is ambiguous in this list; write decimals with a "
                "point, and put a space after each comma that separates two items"
            )
            self.diagnostics.append(Diagnostic("ambiguous-number", cause, path, line=_line(start)))
        return items

    def _mapping(self, start: Any, path: KeyPath) -> Any:
        mapping = _Mapping()
        merged: list[Any] = []
        last_key, last_value = "", None
        while not isinstance(key := next(self._events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise YamlError(_line(key), "a key must be text, and not a list, mapping or alias")
            name, event = key.value.strip(), next(self._events)
            value = self._node(event, (*path, name))
            if name == "<<" and not key.style:
                merged += value if isinstance(value, list) else [value]
            elif start.flow_style and value == "" and _is_split_number(last_value, key):
                typed = quote_value(f"{getattr(last_value, 'value', '')},{name}")
                cause = f"inside {{...}}, the decimal comma splits {typed}; use a decimal point"
                self.diagnostics.append(
                    Diagnostic("ambiguous-number", cause, (*path, last_key), line=_line(key))
                )
                mapping[last_key] = INVALID
            elif name in mapping:
                cause = f"this key is already given on line {mapping.lines[name]}; keep only one"
                self.diagnostics.append(
                    Diagnostic("duplicate-key", cause, (*path, name), line=_line(key))
                )
            else:
                mapping[name], mapping.lines[name] = value, _line(key)
                last_key, last_value = name, event
                if getattr(event, "style", None):
                    mapping.quoted.add(name)
        for source in merged:
            if not isinstance(source, _Mapping):
                raise YamlError(_line(start), "the value of the merge key << must be a mapping")
            _merge_into(mapping, source)
        return mapping


def _merge_into(mapping: _Mapping, source: _Mapping) -> None:
    """Copy the keys that the mapping lacks, as YAML's merge key `<<` does."""
    for name in source:
        if name not in mapping:
            mapping[name], mapping.lines[name] = source[name], source.lines[name]
            if name in source.quoted:
                mapping.quoted.add(name)


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _is_split_number(first: Any, second: Any) -> bool:
    """Return whether two neighbouring scalars could be one number with a decimal comma."""
    return (
        all(isinstance(each, yaml.ScalarEvent) and not each.style for each in (first, second))
        and bool(re.fullmatch(r"[-+−]?\d+", first.value))
        and bool(re.fullmatch(r"\d[^.:]*", second.value))
    )

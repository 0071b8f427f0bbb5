"""YAML as plain containers of text that remember their lines.

Scalars stay text until the schema says what they are, so `no`, `045` and `1e3` need no quotes.
Building from parser events keeps the limits ahead of any expansion, and constructs no objects.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

import yaml

from sidelobe._base.diagnostics import Diagnostic, KeyPath
from sidelobe._base.errors import quote_value
from sidelobe._base.memory import with_memory_check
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
    lines: dict[str | int, int]


class _List(list[Any]):
    lines: dict[str | int, int]


def line_of(tree: Any, path: KeyPath) -> int:
    """The line of the deepest part of `path` that the file has."""
    line = 1
    for key in path:
        if key not in getattr(tree, "lines", ()):
            break
        line, tree = tree.lines[key], tree[key]
    return line


def parse(text: str) -> tuple[Any, list[Diagnostic]]:
    """The document, and the mistakes that did not stop the parser, each with its line."""
    text = re.sub(r"(?m)^[ \t]+(?=#|$)", "", text.replace("\u00a0", " "))
    if text.lstrip().startswith("{"):
        text = _json_as_yaml(text).replace("\t", " ")
    try:
        builder = _Builder(with_memory_check(yaml.parse(text, Loader=_Loader)))
        return builder.document(), builder.diagnostics
    except yaml.YAMLError as error:
        raise _explained(error, text) from None


def _json_as_yaml(text: str) -> str:
    """YAML knows no surrogate pair, raw control character, or line break before a key's colon."""

    def respelt(token: re.Match[str]) -> str:
        escaped = json.loads(token[1]).encode("unicode_escape").decode().replace('"', '\\"')
        return f'"{escaped}"' + (f": {token[2]}" if token[2] is not None else "")

    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return text
    return re.sub(r'("(?:[^"\\]|\\.)*")(?:(\s*):)?', respelt, text)


def _explained(error: yaml.YAMLError, text: str) -> YamlError:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        control = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x84\x86-\x9f]", text)
        line = text.count("\n", 0, control.start() if control else 0) + 1
        return YamlError(line, "not valid YAML: it holds a control character")
    lines = text.split("\n")
    for index in (mark.line, mark.line + 1):
        if index < len(lines) and re.match(r" *\t", lines[index]):
            return YamlError(index + 1, "a tab is used as indentation; YAML needs spaces")
    problem, context = getattr(error, "problem", ""), getattr(error, "context_mark", None)
    cause = f"not valid YAML: {problem}"
    if context and context.line != mark.line:
        cause += f" ({getattr(error, 'context', '')} from line {context.line + 1})"
    if "escape" in problem or "hexdecimal" in problem:
        cause += "; write a Windows path with / or in single quotes"
    elif "any token" in problem:
        cause += "; remove it, or put the value in quotation marks"
    elif "mapping values" in problem or "expected key" in problem or "':'" in problem:
        cause += "; check the indentation, and that each colon has a space after it"
    return YamlError(min(mark.line + 1, len(lines)), cause)


class _Builder:
    def __init__(self, events: Iterator[Any]) -> None:
        self.diagnostics: list[Diagnostic] = []
        self._events = events
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._values = self._expanded = self._deepest = 0

    def document(self) -> Any:
        documents: list[Any] = []
        for event in self._events:
            if isinstance(event, yaml.NodeEvent) and (node := self._node(event, ())) != "":
                if documents:
                    raise YamlError(_line(event), "a second document starts here; keep one")
                documents.append(node)
        if not documents:
            raise YamlError(1, "the file is empty; `sidelobe init` writes a starter")
        return documents[0]

    def _node(self, event: Any, path: KeyPath) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, path)
        if event.tag and not _STANDARD_TAG.fullmatch(event.tag):
            raise YamlError(_line(event), f"the tag {quote_value(event.tag)} is not allowed")
        before, outer_deepest, self._deepest = self._values, self._deepest, 0
        self._values += 1
        self._reach(len(path), event)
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

    def _reach(self, depth: int, event: Any) -> None:
        if depth > MAX_DEPTH:
            raise YamlError(_line(event), f"nesting is too deep: the limit is {MAX_DEPTH} levels")
        self._deepest = max(self._deepest, depth)

    def _alias(self, event: Any, path: KeyPath) -> Any:
        if event.anchor not in self._anchors:
            raise YamlError(
                _line(event), f"the alias *{event.anchor} has no complete anchor before it"
            )
        node, size, height = self._anchors[event.anchor]
        self._values += size
        self._expanded += size
        if self._expanded > MAX_ALIAS_EXPANSION:
            raise YamlError(
                _line(event), f"alias expansion exceeds the limit of {MAX_ALIAS_EXPANSION} values"
            )
        self._reach(len(path) + height, event)
        return node

    def _list(self, start: Any, path: KeyPath) -> Any:
        items = _List()
        items.lines = {}
        tight_commas, spaced_commas, previous = False, False, None
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            if start.flow_style and previous and _line(previous) == _line(event):
                tight = event.start_mark.index - previous.end_mark.index == 1
                tight_commas |= tight and _are_halves(previous, event)
                spaced_commas |= not tight
            items.lines[len(items)] = _line(event)
            items.append(self._node(event, (*path, len(items))))
            previous = event
        if tight_commas and spaced_commas:
            cause = "a comma between digits is ambiguous in [...]; use a decimal point or a space"
            self.diagnostics.append(Diagnostic("ambiguous-number", cause, path, line=_line(start)))
        return items

    def _mapping(self, start: Any, path: KeyPath) -> Any:
        mapping = _Mapping()
        mapping.lines = {}
        merged: list[Any] = []
        last_key, last_value = "", None
        while not isinstance(key := next(self._events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise YamlError(_line(key), "a key must be plain text")
            name, event = key.value.strip(), next(self._events)
            value = self._node(event, (*path, name))
            if name == "<<" and not key.style:
                merged += value if isinstance(value, list) else [value]
            elif start.flow_style and value == "" and _are_halves(last_value, key):
                typed = quote_value(f"{getattr(last_value, 'value', '')},{name}")
                cause = f"a decimal comma splits {typed} inside {{...}}; use a decimal point"
                self.diagnostics.append(
                    Diagnostic("ambiguous-number", cause, (*path, last_key), line=_line(key))
                )
                mapping[last_key] = INVALID
            elif name in mapping:
                cause = f"duplicate key; it is first on line {mapping.lines[name]}"
                self.diagnostics.append(
                    Diagnostic("duplicate-key", cause, (*path, name), line=_line(key))
                )
            else:
                mapping[name], mapping.lines[name] = value, _line(key)
                last_key, last_value = name, event
        for source in merged:
            if not isinstance(source, _Mapping):
                raise YamlError(_line(start), "the merge key << takes mappings only")
            for name in source:
                if name not in mapping:
                    mapping[name], mapping.lines[name] = source[name], source.lines[name]
        return mapping


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _are_halves(first: Any, second: Any) -> bool:
    """Whether two neighbours could be the halves of a number with a decimal comma."""
    return (
        all(isinstance(each, yaml.ScalarEvent) and not each.style for each in (first, second))
        and bool(re.fullmatch(r"[-+−]?\d+", first.value))
        and bool(re.fullmatch(r"\d[^.:]*", second.value))
    )

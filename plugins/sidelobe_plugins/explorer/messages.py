"""The library's messages as the page shows them: beside a field, with a button for each option."""

import re
import warnings
from collections.abc import Callable, Container
from typing import Any

from sidelobe import AntennaPattern, SidelobeError
from sidelobe._contracts.access import shared_schema
from sidelobe.plugin import KeyPath

_ADVICE = re.compile(r"\b(\w+)=([^\s;]*[^\s;,.)])")
_AS_TYPED = {"True": "true", "False": "false"}  # `check` advises in Python


def message(level: str, path: KeyPath, text: str, fields: Container[str] = ()) -> dict[str, Any]:
    """An error, a warning or a note about `path`. It offers each of its `fields` that it sets."""
    offers = [
        {"path": (*path, key), "value": _AS_TYPED.get(value, value.strip('"'))}
        for key, value in dict.fromkeys(_ADVICE.findall(text))
        if key in fields
    ]
    return {"level": level, "path": path, "text": text, "offers": offers}


def placed(level: str, text: str, cls: type[AntennaPattern], path: KeyPath) -> dict[str, Any]:
    """A message, beside the option that it suggests or else the first parameter that it names."""
    fields = shared_schema(cls)["properties"]
    said = message(level, path, text.removeprefix(f"{cls.name}: "), fields)
    keys = [offer["path"][-1] for offer in said["offers"]]
    named = [word for word in re.findall(r"\w+", said["text"]) if word in fields]
    # A word such as "values" or "format" may be plain prose, but one with an underscore is not.
    keys += sorted(named, key=lambda word: "_" not in word)
    keys += [key for key, rule in fields.items() if rule.get("format") == "path"]
    return said | {"path": (*path, *keys[:1])}


def cause_of(error: Exception) -> str:
    """A plugin's own exception may mean nothing without its type."""
    return str(error) if isinstance(error, SidelobeError) else repr(error)


def with_warnings(function: Callable[..., Any], *given: Any, **options: Any) -> tuple[Any, Any]:
    """The result, and the text of each warning."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        return function(*given, **options), [str(each.message) for each in caught or ()]

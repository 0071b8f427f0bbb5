"""Released names stay.

Run this file as a script to add new lines to the snapshot.
"""

import dataclasses
import importlib
import inspect

import sidelobe
from sidelobe._registry.hookspecs import HOOKS
from sidelobe._registry.registry import commands_in
from support import FIXTURES

SNAPSHOT = FIXTURES / "interface.txt"


def arguments_of(name, function):
    for index, each in enumerate(inspect.signature(function).parameters.values()):
        place = "" if each.kind >= each.KEYWORD_ONLY else f" at {index}"
        default = "" if each.default is each.empty else f" = {each.default!r}"
        if each.name != "self":
            yield f"{name}({each.name}{default}) {each.kind.description}{place}"


def members_of(name, cls):
    bases = [
        base.__name__
        for base in cls.__mro__[1:]
        if base.__name__ not in ("object", "Declared", "Generic")
        and not base.__name__.startswith("_")
    ]
    yield from (f"{name} is a {base}" for base in bases)
    if issubclass(cls, BaseException):
        return
    fields = (
        [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    )
    for member in {*dir(cls), *fields}:
        value = getattr(cls, member, None)
        if not member.startswith("_"):
            yield f"{name}.{member}"
        if inspect.isfunction(value) and (member == "__init__" or not member.startswith("_")):
            yield from (
                line for line in arguments_of(f"{name}.{member}", value) if "(_" not in line
            )


def keys_of(schema, path):
    for branch in schema.get("anyOf", [schema]):
        yield from (f"{path} takes {choice}" for choice in branch.get("enum", ()))
        if "default" in branch:
            yield f"{path} = {branch['default']!r}"
        for key, rule in branch.get("properties", {}).items():
            yield f"{path}.{key}"
            yield from keys_of(rule, f"{path}.{key}")
        for inner in (branch.get("additionalProperties"), branch.get("items")):
            yield from keys_of(inner, f"{path}.*") if inner else ()


def interface():
    for suffix in ("", *(f".{name}" for name in sidelobe._MODULES)):
        module = importlib.import_module(f"sidelobe{suffix}")
        for attribute in module.__all__:
            name, value = f"{module.__name__}.{attribute}", getattr(module, attribute)
            yield name
            if inspect.isfunction(value):
                yield from arguments_of(name, value)
            # Of a built-in pattern only the parameters are public, and they are listed below.
            elif inspect.isclass(value) and attribute != "Array" and suffix != ".antennas":
                yield from members_of(name, value)
    yield from (f"hook {hook}" for hook in HOOKS)
    for name, command in commands_in(sidelobe.Registry(discover=False)).items():
        yield f"command {name}"
        flags = [flag for each in command.params for flag in each.opts if flag.startswith("-")]
        yield from (f"command {name} {flag}" for flag in flags)
    registry = sidelobe.Registry(allow=["sidelobe"])
    for plugin in registry.plugins():
        yield from (f"format {name}" for name in plugin.formats)
    for name, cls in registry.patterns().items():
        yield from keys_of(cls.schema(), f"pattern {name}")
    yield from keys_of(sidelobe.config_schema(registry=registry), "config")


def test_the_interface_matches_its_snapshot():
    stored, current = set(SNAPSHOT.read_text().splitlines()), set(interface())
    assert not stored - current, "released names must stay"
    assert not current - stored, "new public names need adding to the snapshot"


if __name__ == "__main__":
    known = SNAPSHOT.read_text().splitlines() if SNAPSHOT.exists() else []
    SNAPSHOT.write_text("".join(f"{line}\n" for line in sorted({*known, *interface()})))

"""Write the generated files that the repository holds: pages, typed classes and the schema.

`make docs` runs this file. With `--check` it writes nothing, and fails if a file is out of date.
"""

import argparse
import json
import sys
import textwrap

import sidelobe
from manual_tools import DOCS, ROOT, built_in, commands, gallery, public_names, station_keys
from manual_tools.gallery import class_name
from manual_tools.markdown import with_generated_part
from sidelobe._contracts.access import declarations_of, summary_of
from sidelobe._contracts.parameters import REQUIRED
from sidelobe._contracts.standing import BASIS_MEANINGS, Standing

TYPED_CLASSES = ROOT / "plugins" / "sidelobe_plugins" / "typed_classes"
TYPED_TABLE_HEAD = '''\
"""Where each class of `sidelobe.antennas` is defined. `make docs` writes this file."""

HOMES = {
'''
TYPED_STUB_HEAD = '''\
"""The constructors of the classes in `sidelobe.antennas`, for editors and type checkers.

`make docs` writes this file from the patterns' declarations. A class inherits its attributes from
the pattern's real class. Its constructor lists what may be passed, which is more than an attribute
holds: a list for an array, text for a path, and None for a derived parameter.
"""

# fmt: off
# ruff: noqa: E501, I001

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Literal

from numpy.typing import ArrayLike, NDArray

from sidelobe import AntennaPattern
'''
# What the tests compare a pattern with, besides its vectors and its transcription.
CLOSED_FORM = "A few closed-form values and F.1336's Table 2, within 1e-4 dB"
TABLES = (
    "Values worked out separately; SciPy's `RegularGridInterpolator` for grids; "
    "[public full spheres](two-cuts.md#the-error-to-expect) for two cuts"
)
OTHER_CHECKS = {
    "f1336-sector-below-6ghz": "pycraf for the average form with both tilts",
    "f1336-collinear": "A sum over its dipoles, at one gain",
    **dict.fromkeys(("cosine-omni", "gaussian", "dipole", "isotropic"), CLOSED_FORM),
    "f699": "pycraf in the benchmark, for one dish with D/λ over 100",
    "m2101": "pycraf, without sub-arrays",
    "ra1631": "pycraf",
    "dolph-chebyshev": "a sum over the elements; SciPy's `chebwin` within 1e-8 up to 5000 "
    "elements; the paper's tables within 1 % (weights), 0.05° and 0.01 dB",
    "linear-array": "A sum over the elements",
    **dict.fromkeys(("envelope", "tabulated"), TABLES),
    "file": "One synthetic antenna in every format; twelve public MSI files and 23 solver and "
    "chamber exports within 0.02 dB, where `SIDELOBE_SAMPLES` names their folder",
}
NOT_TRANSCRIBED = """
    ap30-receiver ap30-satellite ap30-satellite-fast-roll-off ap30a-feeder-link dolph-chebyshev
    etsi-bwa-base-station etsi-bwa-terminal etsi-point-to-point etsi-sector f1336-low-gain
    fcc-101-115 m2101 ra1631 s1428 sa509
"""


def validation():
    lines = ["", "| Basis | Meaning |", "|---|---|"]
    lines += [
        f"| `{basis}` | {text[0].upper()}{text[1:]} |" for basis, text in BASIS_MEANINGS.items()
    ]
    lines += ["", "| Pattern | Basis | Rests on | Checked against |", "|---|---|---|---|"]
    for name, cls in built_in().patterns().items():
        standing, checks = Standing.of(cls), []
        if (ROOT / "tests" / "vectors" / f"{name}.jsonl").exists():
            checks.append(
                "Vectors" if name in NOT_TRANSCRIBED.split() else "Vectors, transcription"
            )
        checks += [OTHER_CHECKS[name]] if name in OTHER_CHECKS else []
        rests_on = standing.rests_on or "your data"
        rests_on = rests_on[0].upper() + rests_on[1:]
        lines.append(f"| `{name}` | {standing.basis} | {rests_on} | {'; '.join(checks)} |")
    return "\n".join(lines)


def typed_table():
    lines = [
        f'    "{class_name(name)}": "{cls.__module__}:{cls.__name__}",\n'
        for name, cls in built_in().patterns().items()
    ]
    return TYPED_TABLE_HEAD + "".join(lines) + "}\n"


def accepted_type(schema):
    """Return the annotation of the values that a parameter with this schema accepts."""
    if "$ref" in schema:
        return "AntennaPattern"
    if "anyOf" in schema:
        return " | ".join(map(accepted_type, schema["anyOf"]))
    if "enum" in schema:
        return f"Literal[{', '.join(map(json.dumps, schema['enum']))}]"
    if schema.get("format") in ("path", "ndarray"):
        return "str | PathLike[str]" if schema["format"] == "path" else "ArrayLike"
    if schema["type"] == "object":
        return "Mapping[str, Any]"
    if schema["type"] == "array":
        items = accepted_type(schema["items"])
        return f"Sequence[{items}]" + ("" if "str" in items else " | NDArray[Any]")
    return {"number": "float", "integer": "int", "boolean": "bool", "string": "str"}[schema["type"]]


def typed_class(name, cls):
    """Return the stub of one pattern's class, with a docstring that lists its parameters."""
    schemas, arguments, entries = cls.schema()["properties"], [], []
    for key, declared in declarations_of(cls).items():
        annotation = accepted_type(schemas[key])
        if declared.default is None or (
            declared.default is not REQUIRED and callable(declared.default)
        ):
            annotation += " | None = None"
        elif declared.default is not REQUIRED:
            is_text = isinstance(declared.default, str)
            annotation += f" = {json.dumps(declared.default) if is_text else declared.default}"
        arguments.append(f"        {key}: {annotation},")
        entries += [key, textwrap.indent(textwrap.fill(declared.description, 92), "    ")]
    text = [textwrap.fill(summary_of(cls), 90), "", f"This is the pattern ``{name}``."]
    text += ["", "Parameters", "----------", *entries] if entries else []
    docstring = textwrap.indent("\n".join(['"""' + text[0], *text[1:], '"""']), "    ")
    keywords = ["        *,", *arguments] if arguments else []
    constructor = ["    def __init__(", "        self,", *keywords, "    ) -> None: ..."]
    public = class_name(name)
    return "\n".join([f"class {public}(_{public}):", docstring, "", *constructor, ""])


def typed_stub():
    patterns = built_in().patterns()
    imports = [
        f"from {cls.__module__} import {cls.__name__} as _{class_name(name)}\n"
        for name, cls in patterns.items()
    ]
    classes = [typed_class(name, cls) for name, cls in patterns.items()]
    return "\n".join([TYPED_STUB_HEAD + "".join(sorted(imports)), *classes])


def generated_files():
    """Return the text that each generated file should have, by its path."""
    schema = sidelobe.config_schema(registry=built_in())
    texts = gallery.pages() | {
        DOCS / "reference" / "commands.md": commands.reference(),
        DOCS / "reference" / "keys.md": station_keys.reference(),
        ROOT / "schemas" / "config.schema.json": json.dumps(schema, indent=2) + "\n",
        TYPED_CLASSES / "homes.py": typed_table(),
        TYPED_CLASSES / "__init__.pyi": typed_stub(),
    }
    parts = {
        DOCS / "methods" / "validation.md": validation(),
        DOCS / "reference" / "api.md": public_names.overview(),
    }
    for path, part in parts.items():
        texts[path] = with_generated_part(path.read_text(encoding="utf-8"), part)
    return texts


def stale_files():
    """Return the new text of each file that is out of date, or None if the file must go."""
    texts = dict.fromkeys(gallery.FOLDER.glob("*.md")) | generated_files()
    return {
        path: text
        for path, text in texts.items()
        if not path.exists() or path.read_text(encoding="utf-8") != text
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="only report what is out of date")
    only_check = parser.parse_args().check
    stale = stale_files()
    for path, text in stale.items():
        if only_check:
            print(f"{path.relative_to(ROOT)} is out of date; run `make docs`", file=sys.stderr)
        elif text is None:
            path.unlink()
        else:
            path.write_text(text, encoding="utf-8", newline="\n")
    return 1 if only_check and stale else 0


if __name__ == "__main__":
    sys.exit(main())

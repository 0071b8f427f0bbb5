"""Write the pattern reference, the validation table, the typed classes and the pictures.

`make docs` runs this file.
"""

import inspect
import json
import math
import re
import textwrap
from pathlib import Path

import sidelobe
from sidelobe._cli.registry_commands import facts_of, parameter_rows
from sidelobe._contracts.access import declarations_of, summary_of
from sidelobe._contracts.parameters import REQUIRED, format_value
from sidelobe._contracts.standing import BASIS_MEANINGS, Standing
from sidelobe_plugins.analysis import plots

DOCS = Path(__file__).parent
INTRODUCTION = """\
# Pattern reference

<!-- Written by `make docs` from the patterns' declarations. -->

`sidelobe describe NAME` prints the same facts. [Validation](validation.md) says what each pattern
was checked against. The gallery shows each pattern's first example: the azimuth cut in blue, the
elevation cut in orange, and the cross-polar azimuth cut dashed.

![Cuts of every pattern](images/gallery.png)
"""
TYPED_CLASSES = DOCS.parent / "plugins" / "sidelobe_plugins" / "typed_classes"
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


def built_in():
    return sidelobe.Registry(allow=["sidelobe"])


def reference():
    patterns = built_in().patterns()
    lines = [INTRODUCTION, "| Kind | Pattern | Basis | What it is |", "|---|---|---|---|"]
    for name, cls in sorted(patterns.items(), key=lambda pair: Standing.of(pair[1]).kind):
        standing = Standing.of(cls)
        cells = standing.kind.capitalize(), f"[`{name}`](#{name})", standing.basis, summary_of(cls)
        lines.append(f"| {' | '.join(cells)} |")
    for name, cls in patterns.items():
        lines += ["", f"## {name}", "", inspect.cleandoc(cls.__doc__), ""]
        lines += [f"- **{label}:** {text}" for label, text in facts_of(cls)]
        if cls.steering:
            lines.append(f"- **Steering at call time:** {', '.join(cls.steering)}")
        example = {k: v.name if isinstance(v, Path) else v for k, v in cls.examples[0].items()}
        lines.append(f"- **Example:** `{format_value({'pattern': name, **example})}`")
        lines += ["", "| Parameter | Values | Default | Meaning |", "|---|---|---|---|"]
        for key, values, default, text in parameter_rows(cls):
            lines.append(f"| `{key}` | {values} | {default.removeprefix('default ')} | {text} |")
    return "\n".join(lines) + "\n"


def validation():
    lines = ["", "| Basis | Meaning |", "|---|---|"]
    lines += [
        f"| `{basis}` | {text[0].upper()}{text[1:]} |" for basis, text in BASIS_MEANINGS.items()
    ]
    lines += ["", "| Pattern | Basis | Rests on | Checked against |", "|---|---|---|---|"]
    for name, cls in built_in().patterns().items():
        standing, checks = Standing.of(cls), []
        if (DOCS.parent / "tests" / "vectors" / f"{name}.jsonl").exists():
            checks.append(
                "Vectors" if name in NOT_TRANSCRIBED.split() else "Vectors, transcription"
            )
        checks += [OTHER_CHECKS[name]] if name in OTHER_CHECKS else []
        rests_on = standing.rests_on or "your data"
        rests_on = rests_on[0].upper() + rests_on[1:]
        lines.append(f"| `{name}` | {standing.basis} | {rests_on} | {'; '.join(checks)} |")
    page = (DOCS / "validation.md").read_text(encoding="utf-8")
    table = "\n".join(lines) + "\n\n"
    return re.sub(r"(?s)(?<=next comment. -->\n).*?(?=<!--)", lambda _: table, page)


def class_name(pattern_name):
    return re.sub(r"(?<=\d)-(?=\d)", "_", pattern_name).title().replace("-", "")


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


def gallery(path):
    registry, columns = built_in(), 5
    rows = math.ceil(len(registry.patterns()) / columns)
    figure = plots.new_figure(path, 3 * columns, 1.9 * rows)
    for index, (name, cls) in enumerate(registry.patterns().items(), 1):
        pattern = registry.create(name, **cls.examples[0])
        ax = figure.add_subplot(rows, columns, index)
        sidelobe.plot(pattern, ax)
        if not isinstance(pattern, sidelobe.AxisymmetricPattern):
            sidelobe.plot(pattern, ax, cut="elevation")
            for line in ax.lines[2 + pattern.has_cross_polar :]:
                line.remove()
        ax.get_legend().remove()
        ax.set(xlim=(-180, 180), xticks=range(-180, 181, 90), xlabel="", ylabel="")
        ax.set_title(name, fontsize="medium")
        ax.tick_params(labelsize="small")
    figure.supxlabel("Angle (°)")
    figure.supylabel("Gain (dBi)")
    plots.save_figure(figure, path)


if __name__ == "__main__":
    (DOCS / "patterns.md").write_text(reference(), encoding="utf-8")
    (DOCS / "validation.md").write_text(validation(), encoding="utf-8")
    (TYPED_CLASSES / "homes.py").write_text(typed_table(), encoding="utf-8")
    (TYPED_CLASSES / "__init__.pyi").write_text(typed_stub(), encoding="utf-8")
    gallery(DOCS / "images" / "gallery.png")
    site = sidelobe.load(DOCS.parent / "configs" / "site.yaml")
    plots.save_patterns(site.stations, DOCS / "images" / "site.png", "both", polar=False)

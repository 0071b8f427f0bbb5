"""Recognise the far-field exports of electromagnetic solvers and measurement chambers.

Every command loads this module, so it holds only what tells the formats apart. The code that reads
a format is in another module, which is imported when a file needs it:

- `cst`, `hfss_ffd`, `hfss_csv`, `feko_ffe`, `grasp_cut`, `remcom_uan` and `stk` are for the tools
  that they name, as are `eznec` and `mmana`. `nec` is for NEC-2, MININEC and 4nec2.
- `ets_emquest` is for an ETS-Lindgren chamber, and `nsma_1989` for the first NSMA format.
- `_cursor` steps through the lines of a large file, and `_far_field` converts and checks the
  numbers. The readers share both.
"""

import importlib
import re
from types import ModuleType
from typing import ClassVar

import sidelobe
from sidelobe.formats import FileFormat, PatternData, TextFile

_DETECTION_CHARACTERS = 30_000
# Parts of the regular expressions that recognise the formats.
_LINE_START = r'^[ \t"]*'
_NUMBER = r"[-+]?[.,]?\d[\d.,]*(?:[ed][-+]?\d+)?"
_TITLE_LINES = r"(?>(?:(?![ \t]*[-+.]?\d)[^\n]*\n){0,20})"
_SEPARATOR = r"[ \t,;]+"


def _row(count: int) -> str:
    """Return a regular expression for a line of `count` numbers.

    A comma may be a separator or a decimal mark, so both forms are tried. Each number is an atomic
    group, so that the match cannot split one number into two.
    """
    repeats = f"{{{count - 1}}}"
    no_comma = r"(?>[-+]?\.?\d[\d.]*(?:[ed][-+]?\d+)?)"
    with_decimal_points = f"{no_comma}(?:{_SEPARATOR}{no_comma}){repeats}"
    with_decimal_commas = rf"(?>{_NUMBER})(?:[ \t;]+(?>{_NUMBER})){repeats}"
    return rf"[ \t]*(?:{with_decimal_points}|{with_decimal_commas})[ \t,;]*\n\s*"


class _Export(FileFormat):
    """A format that is recognised by a regular expression, and read by another module."""

    self_contained = True
    signature: ClassVar[str]
    """A regular expression that matches near the top of such a file, ignoring case."""
    _module_name: ClassVar[str]
    """The module of this package that reads the format."""
    _reader_name: ClassVar[str] = "read"
    """The function in that module which does so."""

    def detect(self, file: TextFile) -> bool:
        return bool(re.search(f"(?im){self.signature}", file.text[:_DETECTION_CHARACTERS]))

    def read(self, file: TextFile) -> list[PatternData]:
        patterns: list[PatternData] = getattr(self._module(), self._reader_name)(file)
        return patterns

    def _module(self) -> ModuleType:
        return importlib.import_module(f"{__name__}.{self._module_name}")


class _WritableExport(_Export):
    """An export that Sidelobe can also write, with the `write` function of its module."""

    holds_grid = True
    holds_cross_polar = False

    def write(self, data: PatternData) -> str:
        text: str = self._module().write(data)
        return text


class CstAscii(_Export):
    """CST's far-field table: the total and two components with their phases."""

    name = "cst-ascii"
    _module_name = "cst"
    _reader_name = "read_ascii"
    signature = r"\][ \t,;\"]*Abs\([^)\n]*\)[ \t]*\[[^\n]*Phase\("
    signature += r"|[ \t]Abs\([^)\n]*\)[ \t]*\[[^\n]*\n\s*-{10}"


class CstFfs(_Export):
    """CST's far-field source: complex fields and the powers that scale them."""

    name = "cst-ffs"
    _module_name = "cst"
    _reader_name = "read_source"
    suffixes = (".ffs",)
    signature = _LINE_START + r"//.*(CST Farfield Source|Radiated/Accepted/Stimulated)"


class HfssFfd(_WritableExport):
    """HFSS's far-field data: complex fields on a grid."""

    name = "hfss-ffd"
    _module_name = "hfss_ffd"
    suffixes = (".ffd",)
    # A table's row of three numbers, one with a decimal comma, could pass for four.
    signature = rf"\A{_TITLE_LINES}(?>{_row(3)}){{2}}(?:freq|(?!{_row(3)}){_row(4)})"


class HfssCsv(_Export):
    """A table from an HFSS report."""

    name = "hfss-csv"
    _module_name = "hfss_csv"
    signature = (
        r"^(?=.*\b(theta|phi) ?\[(deg|rad)\])(?=.*\b(realizedgain|gain|dir|re)"
        r"(total|theta|phi|[lr]hcp|l3[xy]|copolar|crosspolar)\b)"
    )


class FekoFfe(_Export):
    """FEKO's far field: a block for each request and frequency."""

    name = "feko-ffe"
    _module_name = "feko_ffe"
    suffixes = (".ffe",)
    signature = _LINE_START + r"##[ \t]*File Type:[ \t]*Far[ \t]*field"


class GraspCut(_Export):
    """The polar or conical cuts of TICRA's GRASP."""

    name = "grasp-cut"
    _module_name = "grasp_cut"
    suffixes = (".cut",)
    # The numbers that head a cut, and then a row of two or three complex components.
    signature = (
        rf"^[ \t]*(?:(?>{_NUMBER})[ \t]+){{2}}\d+[ \t]+(?>{_NUMBER})[ \t]+-?\d"
        r"(?:[ \t]+[12][ \t]+[23])?[ \t]*\n\s*(?:[-+.\d]\S*+[ \t]*){4}(?:(?:\S++[ \t]*){2})?$"
    )


class Nec(_Export):
    """The report of NEC-2, as nec2c, necpp and 4nec2 print it."""

    name = "nec"
    _module_name = "nec"
    _reader_name = "read_nec"
    signature = r"(?<!MINI-)NUMERICAL ELECTROMAGNETICS CODE|- RADIATION PATTERNS -"


class Mininec(_Export):
    """The report of MININEC, or the table of gains that it saves."""

    name = "mininec"
    _module_name = "nec"
    _reader_name = "read_mininec"
    signature = (
        r"MINI-NUMERICAL ELECTROMAGNETICS CODE|\*[ \t]+PATTERN DATA[ \t]+\*"
        rf"|\A\s*\d+{_SEPARATOR}{_NUMBER}{_SEPARATOR}D[ \t]*\n"
    )


class FourNec2Table(_Export):
    """4nec2's table of phi, theta and relative dB. It is read only if the user names it."""

    name = "4nec2-table"
    _module_name = "nec"
    _reader_name = "read_4nec2_table"

    def detect(self, file: TextFile) -> bool:
        """Return False, because nothing in the file shows this format."""
        return False


class Eznec(_Export):
    """EZNEC's far-field table: a block of gains for each cut."""

    name = "eznec"
    _module_name = "eznec"
    signature = _LINE_START + r"(Azimuth|Elevation)\W+Pattern\W+\w+\W+angle[ \t]*="

    def detect(self, file: TextFile) -> bool:
        """Return whether the content looks like an EZNEC table."""
        # With new headings, the user describes the file as a plain table.
        return "headings" not in file.options and super().detect(file)


class Mmana(_Export):
    """MMANA-GAL's CSV table of theta, phi and three gains."""

    name = "mmana-gal"
    _module_name = "mmana"
    signature = r"^(?=.*\bZENITH\W{0,3}DEG)(?=.*\bAZIMUTH\W{0,3}DEG)(?=.*\bHORI\b)"


class RemcomUan(_WritableExport):
    """Remcom's user-defined antenna: the gain and phase of two components."""

    name = "remcom-uan"
    _module_name = "remcom_uan"
    suffixes = (".uan",)
    signature = _LINE_START + r"begin_<parameters>"


class Stk(_WritableExport):
    """STK's external antenna patterns, whose boresight is z."""

    name = "stk"
    _module_name = "stk"
    suffixes = (".pattern", ".stk")
    boresight = "z"
    signature = (
        _LINE_START + r"((Symmetric|ThetaPhi|PhiTheta|AzEl|ElAz)Pattern|ElevationAzimuthCuts)\b"
    )


class EtsEmquest(_Export):
    """The CSV of an ETS-Lindgren chamber: a matrix for each polarization and frequency."""

    name = "ets-emquest"
    _module_name = "ets_emquest"
    signature = (
        rf"{_LINE_START}(Horizontal|Vertical|Total|Theta|Phi)[\",;\t ]+"
        r"Frequency[ \t]*\([kMG]Hz\)[\",;\t ]*$"
        rf"|{_LINE_START}Test Method[\",;\t][\s\S]*{_LINE_START}Polarization[\",;\t ]*$"
    )


class Nsma1989(_Export):
    """The first NSMA format: a dish's envelopes under ten lines with no keywords."""

    name = "nsma-1989"
    _module_name = "nsma_1989"
    suffixes = (".nsm",)
    signature = rf"{_LINE_START}(EL)?(HH|HV|VV|VH){_SEPARATOR}\d+[ \t,;]*\n\s*{_row(2)}"


@sidelobe.hookimpl
def sidelobe_formats() -> list[type[FileFormat]]:
    """Register the formats."""
    return [
        CstAscii,
        CstFfs,
        HfssFfd,
        HfssCsv,
        FekoFfe,
        GraspCut,
        Nec,
        Mininec,
        FourNec2Table,
        Eznec,
        Mmana,
        RemcomUan,
        Stk,
        EtsEmquest,
        Nsma1989,
    ]

"""Find what the number format of a workbook's cell displays beside the stored number.

A cell that displays "23 GHz" or "50%" may store only 23 or 0.5, with the rest in its format. A
format has up to four sections, with semicolons between them: for positive numbers, negative
numbers, zero and text. Each section mixes codes, such as 0 for a digit, with literal text.
"""

import functools
import re
from typing import NamedTuple

# Quoted, escaped or currency text; padding, a colour or a condition; any other character.
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|([_*].|\[[^\]]*\])|(General|.)', re.I)
# A comma after the last digit placeholder divides the displayed number by 1000.
_THOUSANDS_SCALING = re.compile(r"[0#?],+(?![0#?,])")
_ADVICE = "clear the cell's format, or type the value as text"


class _Token(NamedTuple):
    """A part of a number format, which is either a code or literal text."""

    text: str
    is_code: bool


_TEXT_PLACEHOLDER = _Token("@", is_code=True)


class DisplayedLabel(NamedTuple):
    """What a format displays in addition to a number and its sign."""

    text: str
    """The literal text, such as a unit or a hemisphere."""
    is_percent: bool


def displayed_label(value: float, number_format: str) -> DisplayedLabel:
    """Return what a format displays beside a number.

    This raises ValueError if the displayed number may differ from the stored one.
    """
    sections, has_condition = _parse_format(number_format)
    if not has_condition:
        index = 0
        if value < 0:
            index = 1
        elif value == 0:
            index = 2
        sections = [sections[index if index < len(sections) else 0]]
    # Conditions are not evaluated, so all sections that might apply must agree.
    labels = {_label_in_section(value, section) for section in sections}
    if len(labels) > 1:
        raise ValueError(f"has a format whose unit depends on the number; {_ADVICE}")
    return labels.pop()


def displayed_text(text: str, number_format: str) -> str:
    """Return the text of a cell together with any literal text that its format adds."""
    if "@" not in number_format:
        return text
    sections, _ = _parse_format(number_format)
    if _TEXT_PLACEHOLDER not in sections[-1]:
        return text
    return "".join(text if token == _TEXT_PLACEHOLDER else token.text for token in sections[-1])


@functools.lru_cache(256)  # A sheet has many cells and few formats.
def _parse_format(number_format: str) -> tuple[list[list[_Token]], bool]:
    """Return the sections of a format, and whether conditions such as [>100] choose among them."""
    sections: list[list[_Token]] = [[]]
    has_condition = False
    for quoted, escaped, currency, invisible, character in _TOKEN.findall(number_format):
        has_condition |= invisible[:2] in ("[<", "[>", "[=")
        if character == ";":
            sections.append([])
        elif not invisible:
            is_general = len(character) > 1
            is_code = bool(character) and (character in "0#?.,%@Ee" or is_general)
            sections[-1].append(_Token(quoted + escaped + currency + character, is_code))
    return sections, has_condition


def _label_in_section(value: float, section: list[_Token]) -> DisplayedLabel:
    # `codes` holds the section's codes, with a bar in place of each visible literal.
    codes = literals = ""
    for text, is_code in section:
        if is_code:
            codes += text
        else:
            codes += "|" if text.strip() else ""
            literals += text
    literals = literals.strip(" ()")
    if re.search(r"[Ee]\|0", codes):  # This literal is only the sign of an exponent.
        codes, literals = re.sub(r"[Ee]\|0", "0", codes), re.sub("[+-]", "", literals)
    has_text_between_digits = re.search(r"[0#?.]\|+[0#?]", codes)
    adds_minus_sign = value > 0 and literals[:1] in ("-", "−")
    if value and (_THOUSANDS_SCALING.search(codes) or has_text_between_digits or adds_minus_sign):
        raise ValueError(f"has a format that shows a different number; {_ADVICE}")
    return DisplayedLabel(literals.lstrip("+-− "), "%" in codes)

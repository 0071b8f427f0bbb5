"""What a workbook's number format shows beside, or instead of, the number that is stored."""

import functools
import re
from typing import NamedTuple

# Quoted, escaped or currency text; padding, a colour or a condition; any other character.
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|([_*].|\[[^\]]*\])|(General|.)', re.I)
_SCALED = re.compile(r"[0#?],+(?![0#?,])")
_RETYPE = "clear its format, or type it as text"
_Section = list[tuple[str, bool]]  # each part, and whether it is a code and not a literal


class Shown(NamedTuple):
    """The text around a number, less its sign."""

    words: str
    is_percent: bool


def shown_with(value: float, layout: str) -> Shown:
    """Raises ValueError if the number on the screen may not be the one that is stored."""
    sections, has_condition = _sections(layout)
    place = 1 if value < 0 else 2 if value == 0 else 0
    applying = sections if has_condition else [sections[place if place < len(sections) else 0]]
    found = {_shown(value, each) for each in applying}
    if len(found) > 1:
        raise ValueError(f"has a format whose unit depends on the number; {_RETYPE}")
    return found.pop()


def shown_text(text: str, layout: str) -> str:
    """A text cell with whatever its format adds."""
    section = _sections(layout)[0][-1] if "@" in layout else []
    if ("@", True) not in section:
        return text
    return "".join(text if each == ("@", True) else each[0] for each in section)


@functools.lru_cache(256)  # a sheet has many cells and few formats
def _sections(layout: str) -> tuple[list[_Section], bool]:
    """For positive, negative, zero and text cells; and whether conditions choose instead."""
    sections: list[_Section] = [[]]
    has_condition = False
    for quoted, escaped, currency, unseen, code in _TOKEN.findall(layout):
        has_condition |= unseen[:2] in ("[<", "[>", "[=")
        if code == ";":
            sections.append([])
        elif not unseen:
            is_code = bool(code) and (code in "0#?.,%@Ee" or len(code) > 1)
            sections[-1].append((quoted + escaped + currency + code, is_code))
    return sections, has_condition


def _shown(value: float, section: _Section) -> Shown:
    marked = "".join(text if is_code else "|" * bool(text.strip()) for text, is_code in section)
    words = "".join(text for text, is_code in section if not is_code).strip(" ()")
    if re.search(r"[Ee]\|0", marked):  # the sign of an exponent
        marked, words = re.sub(r"[Ee]\|0", "0", marked), re.sub("[+-]", "", words)
    is_split = re.search(r"[0#?.]\|+[0#?]", marked)
    if value and (_SCALED.search(marked) or is_split or (value > 0 and words[:1] in ("-", "−"))):
        raise ValueError(f"is shown as another number by its format; {_RETYPE}")
    return Shown(words.lstrip("+-− "), "%" in marked)

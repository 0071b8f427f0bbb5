"""Keep the advice in a message in agreement with the suggestions of its record.

A format writes its own messages, and names each remedy as `option=value`. A third party's format
may give only that text. This is the one module that reads such text. It finds the suggestions in a
message that has none, and rewrites a message once `advice_check` has tried them.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from sidelobe import Diagnostic, SuggestedChange
from sidelobe.plugin import suggest_values

# A note names an option as `option=`. Only the user knows the peak gain, so that needs no `=`.
_OPTION = re.compile(r"\b(\w+(?==)|max_gain_dbi)")
_OPTION_AND_VALUE = re.compile(r"\b(\w+)=([^\s;]*[^\s;,.)])")
_END_OF_VALUE = r"(?=[,.)]*(?:[\s;]|$))"
_QUOTATION = r"(?<!\w)'[^']*'(?!\w)"
_CLAUSE = re.compile(rf"(?:{_QUOTATION}|(?!; |\. [A-Z]).)+(?:[;.] )?", re.DOTALL)
_LINKING_WORDS = r"(?:\W|\b(?:give|use|try|set|or|and|so|else|confirms?|this|it)\b)*"


def options_named_in(text: str, schemas: Mapping[str, Any]) -> list[str]:
    """Return the options that a text names, with or without a value that they can take."""
    return [option for option in _OPTION.findall(text) if option in schemas]


def with_suggestions_from_text(diagnostic: Diagnostic, schemas: Mapping[str, Any]) -> Diagnostic:
    """Give a diagnostic that has no suggestions one for each `option=value` in its message.

    `schemas` has the JSON Schema of each option, which gives the type of its value.
    """
    if diagnostic.suggestions:
        return diagnostic
    # A message quotes the file's own text, which is not advice.
    text = re.sub(_QUOTATION, "", diagnostic.message)
    suggestions = []
    for option, word in dict.fromkeys(_OPTION_AND_VALUE.findall(text)):
        value = _parse_value(word, schemas[option]) if option in schemas else None
        if value is not None:
            suggestions.append(suggest_values(**{option: value}))
    return replace(diagnostic, suggestions=tuple(suggestions))


def _parse_value(word: str, schema: Mapping[str, Any]) -> bool | float | str | None:
    """Return the value of an option that a word spells, or None if it is only a placeholder."""
    if "enum" in schema:
        return None if word.isupper() else word
    if schema.get("type") == "boolean":
        return {"true": True, "false": False}.get(word.lower())
    if schema.get("type") == "number":
        try:
            return float(word)
        except ValueError:
            return None
    return word


def reword(
    diagnostic: Diagnostic, working: Sequence[SuggestedChange], untried: Sequence[SuggestedChange]
) -> str:
    """Return the message with only the `working` advice, and with the effect of each piece.

    A clause stays if all its advice works, if it claims no false confirmation, and if it explains
    more than the options do. The other advice is written anew at the end.

    >>> advised = suggest_values(values="dbi"), suggest_values(values="field")
    >>> note = Diagnostic("suspect-input", "odd; give values=dbi or values=field", (), advised)
    >>> reword(note, [replace(advised[0], confirms=True)], [])
    'odd; values=dbi confirms this'
    """
    kept: list[str] = []
    for clause in _CLAUSE.findall(diagnostic.message):
        mentions = [_find_mention(change, clause) for change in diagnostic.suggestions]
        starts = [mention.start() for mention in mentions if mention]
        if not starts or _may_stay(clause, diagnostic.suggestions, working):
            kept.append(clause)
        elif not kept:
            # The first clause also states the problem, so only its advice is cut off.
            problem = re.sub(f"(?i){_LINKING_WORDS}$", "", clause[: min(starts)])
            kept.append(f"{problem or 'the reading is uncertain'}; ")
    text = "".join(kept)
    unsaid = [change for change in working if not _is_effect_stated(change, text)]
    endings = _describe(unsaid)
    endings += _describe_untried(untried)
    return "; ".join([text.rstrip(";. "), *endings]) if endings else text.rstrip("; ")


def _may_stay(
    clause: str, advised: Sequence[SuggestedChange], working: Sequence[SuggestedChange]
) -> bool:
    """Return whether a clause that gives advice is true, and says more than a list of options."""
    explanation = clause
    for change in advised:
        mention = _find_mention(change, clause)
        if mention is None:
            continue
        checked = next((other for other in working if _is_same_edit(change, other)), None)
        if checked is None or (checked.confirms is False and _claims_to_confirm(mention)):
            return False
        explanation = explanation.replace(mention[0], " ", 1)
    is_error = all(change.confirms is None for change in working)
    return is_error or not re.fullmatch(f"(?i){_LINKING_WORDS}", explanation)


def _is_same_edit(first: SuggestedChange, second: SuggestedChange) -> bool:
    return (first.values, first.removed) == (second.values, second.removed)


def _find_mention(change: SuggestedChange, text: str) -> re.Match[str] | None:
    """Return the first place at which a text advises a change, or None."""
    if not change.values:
        return re.search(r"\bleave\b.*\bout\b", text)
    path, value = next(iter(change.values.items()))
    option = re.escape(".".join(map(str, path)))
    if not isinstance(value, float):
        return re.search(rf"(?i)\b{option}={re.escape(_spell_value(value))}{_END_OF_VALUE}", text)
    numbers = re.finditer(rf"\b{option}=([-+]?\d*\.?\d+(?:e[-+]?\d+)?){_END_OF_VALUE}", text)
    return next((number for number in numbers if float(number[1]) == value), None)


def _claims_to_confirm(mention: re.Match[str]) -> bool:
    before, after = mention.string[: mention.start()], mention.string[mention.end() :]
    says_so_before = re.search(r"(?i)\bconfirm( it| this)?( with| by)? $", before)
    return bool(says_so_before or re.match(r" (to )?(confirm|keep)", after))


def _is_effect_stated(change: SuggestedChange, text: str) -> bool:
    """Return whether a text offers a change, and says so if that change confirms the reading.

    A clause that `reword` keeps already explains what any other change does.
    """
    mention = _find_mention(change, text)
    if mention is None:
        return False
    return not change.confirms or _claims_to_confirm(mention)


def _describe(changes: Sequence[SuggestedChange]) -> list[str]:
    """Return a clause for the changes of each effect, with the confirming ones first."""
    wordings = {True: "{} confirms this", False: "{} gives different gains", None: "give {}"}
    clauses = []
    for effect, wording in wordings.items():
        spellings = [_spell(change) for change in changes if change.confirms is effect]
        if spellings:
            clauses.append(wording.format(" or ".join(spellings)))
    return [clause.replace("give leaving", "leave") for clause in clauses]


def quote_options(changes: Sequence[SuggestedChange]) -> str:
    """Name the options that the changes set or remove, as in `'values' or 'normalize'`."""
    paths = [path for change in changes for path in (*change.values, *change.removed) if path]
    return " or ".join(dict.fromkeys(f"'{path[0]}'" for path in paths))


def _describe_untried(changes: Sequence[SuggestedChange]) -> list[str]:
    """Name the options whose values were not tried, without advising any value."""
    options = quote_options(changes)
    if not options:
        return []
    return [f"the option {options} may help, but trying every value would take too long"]


def _spell(change: SuggestedChange) -> str:
    """Write a change as the user would type it, such as `values=dbi`."""
    words = [f"{path[0]}={_spell_value(value)}" for path, value in change.values.items() if path]
    if not words:
        return "leaving out " + " and ".join(f"'{path[0]}'" for path in change.removed)
    return " with ".join(words)


def _spell_value(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return ",".join(map(str, value))
    return f"{value:.12g}" if isinstance(value, float) else str(value)

"""Follow the advice in a reader's messages, as a user or a button would."""

import functools
import re
import warnings

import sidelobe

OPTIONS = sidelobe.patterns()["file"].schema()["properties"]
ADVICE = re.compile(r"\b([a-z]\w+)=([^\s;]*[^\s;,.)])")


def warning_text(function, *arguments, **keywords):
    """Call a function, and return its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        function(*arguments, **keywords)
    return " ".join(str(each.message) for each in caught)


def attempt(path, **options):
    """Return the pattern, or None if the file is refused, and the text of the messages."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            pattern = sidelobe.read(path, **options)
        except sidelobe.PatternFileError as error:
            return None, str(error)
    assert all(each.category is sidelobe.ValidityWarning for each in caught)
    return pattern, " ".join(str(each.message) for each in caught)


def options_in(message):
    """Return each `option=value` in a message, and a number for a peak gain that it asks for."""
    found = [(name, _typed(name, text)) for name, text in ADVICE.findall(message)]
    if re.search(r"max_gain_dbi(?!=)", message):
        found.append(("max_gain_dbi", 10))
    return list(dict.fromkeys(found))


def _typed(name, text):
    kind = OPTIONS[name].get("type")
    if kind == "boolean":
        return {"true": True, "false": False}[text]
    return float(text) if kind == "number" else text


def follow_advice(path, attempt=attempt, **options):
    """Take the first advice of each message until there is none. Returns the last attempt."""
    for _ in range(12):
        pattern, message = attempt(path, **options)
        if not (advice := options_in(message)):
            return pattern, message
        name, value = advice[0]
        assert options.get(name) != value, f"advice that is already taken: {message}"
        options[name] = value
    raise AssertionError(f"the advice never ends: {message}")


def assert_all_advice_works(path, **options):
    """Check that every choice on the way changes the message, and leads on to a pattern."""
    # Many choices lead through the same options, and each reading tries its own advice.
    remembered = functools.cache(lambda items: attempt(path, **dict(items)))

    def once(_, **options):
        return remembered(frozenset(options.items()))

    while advice := options_in(message := once(path, **options)[1]):
        for name, value in advice:
            assert once(path, **options | {name: value})[1] != message, (name, value)
            pattern, last = follow_advice(path, once, **options | {name: value})
            assert pattern is not None, f"{name}={value}, from {message!r}, leads to {last!r}"
        options |= dict(advice[:1])
    assert once(path, **options)[0] is not None, message

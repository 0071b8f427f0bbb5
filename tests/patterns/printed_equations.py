"""Compute gains from the text under "Equations" in a pattern's docstring, and from nothing else.

This reads the text as an engineer would, so that a misprint fails a test. It knows these lines:

    G0   max_gain_dbi             a symbol that stands for a parameter
    If r > 100:                   a condition for the lines that are indented below it
    G = G0 − 3 u²   for u ≤ 2     an equation, with or without a range
      = G0 − 20     otherwise     a further equation for the same symbol

All other lines are prose. A symbol takes its value from the first equation that applies.
"""

import inspect
import math
import re
from dataclasses import dataclass
from functools import cache
from types import CodeType

import numpy as np
from scipy import special


def _logarithm(x):
    return math.log10(x) if x else -math.inf


FUNCTIONS = {
    "log": _logarithm,
    "ln": math.log,
    "exp": math.exp,
    "sqrt": math.sqrt,
    "sin": special.sindg,
    "cos": special.cosdg,
    "arccos": lambda x: math.degrees(math.acos(x)),
    "atan2": lambda y, x: math.degrees(math.atan2(y, x)),
    "cosh": math.cosh,
    "arccosh": math.acosh,
    "floor": math.floor,
    "binomial": math.comb,
    "Γ": math.gamma,
    "J1": special.j1,
    "J": special.jv,
    "j": cache(lambda i: special.jn_zeros(1, i)[-1]),
    "π": math.pi,
    "max": max,
    "min": min,
}
_PYTHON = {"abs": abs, "sum": sum, "prod": math.prod, "range": range, "factorial": math.factorial}
_TOKEN = re.compile(r"\d+(?:\.\d+)?|[ΣΠ]\[|[^\W\d²][^\W²]*\(?|\S")
_COMPARISONS = {"<": "<", "≤": "<=", ">": ">", "≥": ">=", "=": "=="}
_EQUATION = re.compile(r"( *)([^\W\d]\w*(?:, \w+)*(?:\([\w, ]+\))?)? *= (.*)")


class _Translator:
    """Translate one printed expression to Python. The symbol x becomes `value("x")`."""

    def __init__(self, text):
        self.tokens = [*_TOKEN.findall(text.replace("√", " sqrt ")), ""]
        self.is_inside_bars = False
        self.indices = set()

    def take(self, *choices):
        return self.tokens.pop(0) if self.tokens[0] in choices else None

    def items(self, closer):
        items = [self.sum()]
        while self.take(","):
            items.append(self.sum())
        assert self.tokens.pop(0) == closer, self.tokens
        return ", ".join(items)

    def sum(self):
        code = "-" + self.product() if self.take("−") else self.product()
        while sign := self.take("+", "−"):
            code += sign.replace("−", "-") + self.product()
        return code

    def product(self):
        code = self.power()
        ends = ("", "+", "−", ",", ")", "]", "…", "|" if self.is_inside_bars else "")
        while self.tokens[0] not in ends:
            code += ("/" if self.take("/", "·") == "/" else "*") + self.power()
        return code

    def power(self):
        code = self.atom()
        if self.take("²"):
            return f"{code}**2"
        if self.take("!"):
            return f"factorial({code})"
        if self.take("^"):
            return f"{code}**{'-' if self.take('−') else ''}{self.atom()}"
        return code

    def atom(self):
        token = self.tokens.pop(0)
        if token[0].isdigit() or token in self.indices:
            return token
        if token == "(":
            return f"({self.items(')')})"
        if token == "|":
            self.is_inside_bars = True
            code = f"abs({self.items('|')})"
            self.is_inside_bars = False
            return code
        if token in ("Σ[", "Π["):
            return self.series("sum" if token == "Σ[" else "prod")
        if token.endswith("("):
            return f"value({token[:-1]!r}, {self.items(')')})"
        if token in ("log", "sin", "cos", "sqrt", "arccos", "arccosh"):
            square = "**2" if self.take("²") else ""
            return f"value({token!r}, {self.atom()}){square}"
        return f"value({token!r})"

    def series(self, function):
        index, _ = self.tokens.pop(0), self.take("=")
        first, last = self.items("…"), self.items("]")
        self.indices.add(index)
        return f"{function}({self.product()} for {index} in range({first}, {last} + 1))"


def _expression(text):
    return f"({_Translator(text).items('')})"


def _condition(text):
    """Translate a condition such as `sidelobes is peak and 0 ≤ ψ < 48` to Python."""
    if text in ("otherwise", "Otherwise"):
        return "True"
    for word in ("or", "and"):
        if f" {word} " in text:
            return "(" + f" {word} ".join(map(_condition, text.split(f" {word} "))) + ")"
    name, is_choice, choice = text.partition(" is ")
    if is_choice:
        return f"has({name!r}, {choice!r})"
    parts = re.split(r" ([<≤>≥=]) ", text.removesuffix(", a whole number"))
    return " ".join(_COMPARISONS.get(part) or _expression(part) for part in parts)


@dataclass(frozen=True)
class Equation:
    """One printed line, for one of the symbols on its left side."""

    line_number: int
    arguments: tuple[str, ...]
    condition: CodeType
    expression: CodeType


@cache
def equations_text(cls):
    """Return the text below the heading "Equations"."""
    return inspect.cleandoc(vars(cls)["__doc__"]).partition("\nEquations\n---------\n")[2]


@cache
def parse(cls):
    """Return the parameter for which each symbol stands, and the equations of each symbol."""
    parameters, equations, conditions, left = {}, {}, [], ""
    for number, line in enumerate(equations_text(cls).splitlines()):
        line, indent = line[4:], len(line[4:]) - len(line[4:].lstrip())
        definition = re.match(r"(\w+)(?:\(i\))? {3,}(\w+)(?:$|[,;])", line)
        heading = re.fullmatch(r" *(?:If |Otherwise, if |(?=Otherwise))(.*):", line)
        equation = _EQUATION.fullmatch(line)
        if definition and definition[2] in cls.schema()["properties"]:
            parameters[definition[1]] = definition[2]
        if heading or (equation and equation[2]):
            conditions = conditions[: indent // 4]
        if heading:
            conditions.append(_condition(heading[1]))
        elif equation:
            left = equation[2] or left
            right, *ranges = re.split(r" {3,}(?:for |if |(?=otherwise))", equation[3])
            condition = " and ".join([*conditions, *map(_condition, ranges)]) or "True"
            names, _, arguments = left.removesuffix(")").partition("(")
            for position, name in enumerate(names.split(", ")):
                code = _expression(right) + (f"[{position}]" if "," in names else "")
                equations.setdefault(name, []).append(
                    Equation(
                        number,
                        tuple(arguments.split(", ")) if arguments else (),
                        compile(condition, line, "eval"),
                        compile(code, line, "eval"),
                    )
                )
    return parameters, equations


@cache
def _given(pattern):
    return set(pattern.to_dict())


class Reader:
    """The printed equations of one pattern, in one direction.

    `known` has the symbols that the text defines in words or in a table. `adjust_points` does
    what the prose says must be done to a list of points. `used` collects the lines that applied.
    """

    def __init__(self, pattern, known, used, adjust_points=list):
        self.pattern, self.known, self.used = pattern, {**FUNCTIONS, **known}, used
        self.parameters, self.equations = parse(type(pattern))
        self.adjust_points = adjust_points

    def has(self, name, choice):
        if choice in ("given", "not given"):
            return (name in _given(self.pattern)) == (choice == "given")
        return str(getattr(self.pattern, name)).lower() == choice.lower()

    def value(self, name, *arguments):
        """Return the value of a symbol, or of a function for the given arguments."""
        if name not in self.known:
            for equation in self.equations.get(name, ()):
                scope = self._scope(dict(zip(equation.arguments, arguments, strict=False)))
                if eval(equation.condition, scope):
                    self.used.add(equation.line_number)
                    result = eval(equation.expression, scope)
                    if equation.arguments:
                        return result
                    self.known[name] = result
                    break
            else:
                given = getattr(self.pattern, self.parameters[name])
                self.known[name] = math.nan if given is None else given
        return self._apply(self.known[name], arguments) if arguments else self.known[name]

    def _scope(self, bound):
        def value(name, *arguments):
            return bound[name] if name in bound else self.value(name, *arguments)

        return {**_PYTHON, "value": value, "has": self.has}

    def _apply(self, function, arguments):
        if callable(function):
            return function(*arguments)
        if not isinstance(function[0], tuple):
            return function[arguments[0] - 1]
        return join_points(self.adjust_points(function), arguments[0])


def join_points(points, angle):
    """Interpolate between points (angle, dB). At a repeated angle, the later value applies."""
    angles, levels = zip(*points, strict=True)
    return float(np.interp(angle, angles, levels))

"""The C back end, which writes a program as the statements of one C function.

A short value that is used only once is written inside the expression that uses it. The code is then
easier to read, and the branch of a `?:` that is not taken costs nothing. Other values get a
variable. `c_header` puts the statements into a header file.
"""

import math
import string
from collections import Counter
from collections.abc import Callable, Sequence

from sidelobe import Array
from sidelobe._compiler.program import Program

_LONGEST_INLINE = 60
_OPERATORS = {
    "add": "+", "subtract": "-", "multiply": "*", "divide": "/", "less": "<", "less_equal": "<=",
    "equal": "==", "logical_and": "&&", "logical_or": "||",
}  # fmt: skip
_TEMPLATES = {
    **{op: f"({{0}} {symbol} {{1}})" for op, symbol in _OPERATORS.items()},
    "negative": "(-{0})",
    "logical_not": "(!{0})",
    "where": "({0} ? {1} : {2})",
    "at_least": "({0} < {1} ? {1} : {0})",
    "at_most": "({1} < {0} ? {1} : {0})",
    "look_up": "{0}[{1} > 0 ? ({1} < {last} ? (long){1} : {last}) : 0]",
}
# `snap` rounds an angle, counted in steps of 1e-12°, so that a round angle meets its breakpoint.
_C_NAMES = {"absolute": "fabs", "power": "pow", "snap": "rint"}
# C gives these primitives the type int. Every other primitive gives a double.
_INT_RESULTS = {"less", "less_equal", "equal", "isnan", "logical_and", "logical_or", "logical_not"}


def c_literal(number: float) -> str:
    """Return C source code for exactly this double."""
    if math.isfinite(number):
        return repr(float(number))
    if math.isnan(number):
        return "NAN"
    return "HUGE_VAL" if number > 0 else "-HUGE_VAL"


def c_statements(
    program: Program, inputs: Sequence[str], name_of_table: Callable[[Array], str]
) -> list[str]:
    """Return the statements of a function that computes the program, one for each line.

    `inputs` are the C names of the function's arguments, and `name_of_table` gives the C name of
    the array that holds a table.
    """
    uses = _count_uses(program)
    lines: list[str] = []
    expressions: list[str] = []  # the C code by which later steps refer to each step
    for index, step in enumerate(program.steps):
        if step.op == "input":
            expression = inputs[step.args[0]]
        elif step.op == "table":
            expression = name_of_table(program.tables[step.args[0]])
        elif step.op == "number":
            literal = c_literal(program.numbers[step.args[0]])
            expression = f"({literal})" if literal.startswith("-") else literal
        else:
            expression = _expression(program, index, expressions)
            has_brackets = _template(step.op, len(step.args)).startswith("(")
            unbracketed = expression[1:-1] if has_brackets else expression
            if index == len(program.steps) - 1:
                lines.append(f"return {unbracketed};")
            elif uses[index] > 1 or len(expression) > _LONGEST_INLINE:
                c_type = "int" if step.op in _INT_RESULTS else "double"
                expression = f"v{len(lines)}"
                lines.append(f"const {c_type} {expression} = {unbracketed};")
        expressions.append(expression)
    return lines


def _template(op: str, argument_count: int) -> str:
    """Return the C code of a primitive, with `{0}`, `{1}` and `{2}` for its arguments."""
    if op in _TEMPLATES:
        return _TEMPLATES[op]
    function = _C_NAMES.get(op, op.replace("arc", "a"))
    arguments = ", ".join(["{0}", "{1}"][:argument_count])
    return f"{function}({arguments})"


def _expression(program: Program, index: int, expressions: Sequence[str]) -> str:
    """Return the C code of the step with this index, given the code of the earlier steps."""
    step = program.steps[index]
    template = _template(step.op, len(step.args))
    arguments = [expressions[earlier] for earlier in step.args]
    if step.op != "look_up":
        return template.format(*arguments)
    table = program.tables[program.steps[step.args[0]].args[0]]
    return template.format(*arguments, last=len(table) - 1)


def _count_uses(program: Program) -> Counter[int]:
    """Count how often each step appears in the C code. A template may use an argument twice."""
    uses = Counter[int]()
    for step in program.steps:
        if step.op not in ("input", "number", "table"):
            for _, field, _, _ in string.Formatter().parse(_template(step.op, len(step.args))):
                if field and field.isdigit():
                    uses[step.args[int(field)]] += 1
    return uses

"""The parts of a verdict in words and formulas: the claim, its premises, and what was found."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

import sympy as sp
from mpmath import mp

from .kinds import CALCULUS
from .markup import Formula, Line, as_text
from .numerical import Example
from .size import tree_size
from .statement import Equation, Statement, Written
from .typesetting import latex

LINE = 75  # typeset characters that leave room on a slide for the tick and the fold's label
LONGEST_ASIDE = 200  # characters of a definition or a residual, in plain text
MOST_NODES_PRINTED = 3000  # some pages; more would take seconds
DOTS = Formula("...", r"\ldots")


def formula(expression: Any, written: str = "") -> Formula:
    return Formula(_text(expression), written or _latex(expression))


def own_words(says: str) -> Line:
    """Text with maths between dollars."""
    parts = re.split(r"\$([^$]*[^$\s][^$]*)\$", " ".join(says.split()))
    return tuple(Formula(part, part) if i % 2 else part for i, part in enumerate(parts) if part)


def equality(left: Formula, right: Formula) -> Line:
    """In two parts, so that a line may break between them."""
    return left, " ", Formula(f"= {right.text}", f"= {right.latex}")


def claim(statement: Statement) -> Line:
    """The equations in full, with what tends where, and their conditions."""
    equations = (equality(formula(*e.left), formula(*e.right)) for e in statement.equations)
    return *joined(equations, ";  "), *tendency(statement), *where(statement.conditions)


def brief_claim(statement: Statement) -> tuple[Line, bool]:
    """As much of the claim as fits on a line, and whether that is all."""
    equations, conditions = statement.equations, statement.conditions
    width = sum(_written_width(side) + 3 for e in equations for side in (e.left, e.right))
    if width + sum(_written_width(c) + 3 for c in conditions) <= LINE:
        return claim(statement), True
    left, right = equations[0].left, equations[0].right
    room = LINE - 10 - 20 * bool(conditions)
    brief: Line = ("a long equation",)
    if equations[1:]:
        brief = (f"{len(equations)} equations",)
    elif width <= room:
        brief = equality(formula(*left), formula(*right))
    elif _written_width(left) <= room and not left.expr.is_Number:
        brief = equality(formula(*left), DOTS)
    elif _written_width(right) <= room and not right.expr.is_Number:
        brief = equality(DOTS, formula(*right))
    return (*brief, *tendency(statement), *[", under conditions"] * bool(conditions)), False


def tendency(statement: Statement) -> Line:
    limits = sp.ordered({limit for o in statement.formulas.atoms(sp.Order) for limit in o.args[1:]})
    arrows = [
        [
            Formula(
                f"{_text(variable)} -> {_text(point)}", rf"{_latex(variable)} \to {_latex(point)}"
            )
        ]
        for variable, point in limits
    ]
    return (" as ", *joined(arrows)) if arrows else ()


def where(conditions: Iterable[Written]) -> Line:
    shown = (formula(*condition) for condition in conditions)
    listed = joined([Formula(text, f"{{{typeset}}}")] for text, typeset in shown)  # each unbroken
    return (", where ", *listed) if listed else ()


def premises(statement: Statement, extended: dict[sp.Symbol, bool]) -> list[Line]:
    """The definitions that were used, and what each letter of a text was taken for."""
    items = [definition(rule) for rule in statement.needed_by(statement.formulas)]
    for symbol, is_at_0 in extended.items():
        items.append(("also at ", _value(symbol, 0)) if is_at_0 else ("for any ", formula(symbol)))
    kinds: dict[str, list[Line]] = {}
    for letter in statement.assumed:
        kinds.setdefault(letter.words, []).append((Formula(letter.name, letter.latex),))
    kinds.pop("as given", None)
    letters = joined(((*joined(names), f": {words}") for words, names in kinds.items()), ";  ")
    return [("given ", *joined(items))] * bool(items) + [letters] * bool(letters)


def definition(rule: Equation) -> Line:
    key, value = formula(*rule.left), formula(*rule.right)
    if isinstance(function := rule.right.expr, sp.Lambda):
        key, value = formula(rule.left.expr(*function.variables)), formula(function.expr)
    is_long = len(value.text) > LONGEST_ASIDE and not rule.right.latex
    return equality(key, DOTS if is_long else value)


def advice(definitions: list[Equation]) -> Line:
    listed = joined(map(definition, definitions))
    return ("It holds with the course's ", *listed, ": pass that as given.") if listed else ()


def doubt(digits: int, reason: str) -> Line:
    return (f"the sides agree to {digits} digits; " * bool(digits) + reason,) if reason else ()


def witness(statement: Statement, example: Example) -> Line:
    """The point, with the letters of a text in their order there, and the two values."""
    order = {letter.name: place for place, letter in enumerate(statement.assumed)}
    point = sorted(example.point.items(), key=lambda item: order.get(str(item[0]), -1))
    at = ("at ", *joined([_value(*item)] for item in point), " ") if point else ()
    gap: Line = ("the difference is ", _number(example.difference, 3))
    if example.difference.is_infinite and statement.formulas.has(sp.Order):
        return *at, "the difference outgrows the O term"
    if example.left is None or example.right is None:
        return *at, *gap
    left, right = _number(example.left, 4), _number(example.right, 4)
    if left == right:
        return *at, "both sides are about ", left, ", but ", *gap
    return *at, "the left is ", left, ", the right ", right


def point_as_text(point: dict[Any, sp.Expr]) -> str:
    return as_text((" at ", *joined([_value(*item)] for item in point.items()))) if point else ""


def brief_text(expression: Any) -> str:
    text = _text(expression)
    return text if len(text) <= LONGEST_ASIDE else f"{text[:LONGEST_ASIDE]} ..."


def joined(items: Iterable[Iterable[str | Formula]], separator: str = ", ") -> Line:
    return tuple(part for item in items for part in (separator, *item))[1:]


def _value(key: Any, value: Any) -> Formula:
    name, number = formula(key), formula(_plain(sp.S(value)))
    return Formula(f"{name.text} = {number.text}", f"{name.latex} = {number.latex}")


def _number(value: sp.Expr, digits: int) -> str | Formula:
    if words := _size_beyond_print(value):
        return words
    if value.is_Float and abs(value) < 10**digits and float(value).is_integer() and abs(value) >= 1:
        return formula(sp.Integer(value))
    return formula(value.evalf(digits))


def _size_beyond_print(value: sp.Expr) -> str:
    """Words for a number whose very exponent is too long to show, or else nothing."""
    sizes = [mp.mag(mp.mpf(z._mpf_)) for z in value.atoms(sp.Float) if z]
    if not sizes or abs(max(sizes)) < 10**9:
        return ""
    return "too large to print" if max(sizes) > 0 else "not 0, though too small to print"


def _plain(value: sp.Expr) -> sp.Expr:
    is_long = value.is_Rational and (value.q > 12 or abs(value.p) > 10**12)
    return sp.Float(value, 6) if is_long else value


def _written_width(written: Written) -> int:
    """SymPy may have cancelled much of what a text holds."""
    visible = re.sub(r"\\(left|right|frac|math..|operatorname|\W)|[{}^_ ]", "", written.latex)
    return max(_width(written.expr), len(re.sub(r"\\[a-zA-Z]+", "x", visible)) * 3 // 4)


def _width(expression: Any) -> int:
    """In characters when typeset, roughly: fractions stack, and a Greek letter is one."""
    if isinstance(expression, sp.Float):
        return len(_text(expression).rstrip("0")) + 2
    if isinstance(expression, sp.Rational):
        return 2 + max(abs(expression.p), expression.q).bit_length() * 3 // 10
    if not isinstance(expression, sp.Basic) or not expression.args:
        return 2
    if expression.is_Mul:
        below = [f for f in expression.args if f.is_Pow and f.exp.is_Number and f.exp < 0]
        above = [factor for factor in expression.args if factor not in below]
        return max(sum(_width(f) + f.is_Add for f in factors) for factors in (above, below))
    if expression.is_Pow:
        return _width(expression.base) + _width(expression.exp) // 2 + 1
    return sum(_width(argument) + 2 for argument in expression.args)


def _text(expression: Any) -> str:
    if isinstance(expression, sp.Or):
        return " or ".join(map(_text, expression.args))
    if isinstance(expression, sp.Eq):
        return " = ".join(map(_text, expression.args))
    return _printed(sp.sstr, expression)


def _latex(expression: Any) -> str:
    return _printed(latex, expression)


def _printed(printer: Callable[..., str], expression: Any) -> str:
    with suppress(ValueError):
        if tree_size(expression) <= MOST_NODES_PRINTED:
            return _printed_in_full(printer, expression)
    return "..."


def _printed_in_full(printer: Callable[..., str], expression: Any) -> str:
    # To sort the terms of a sum SymPy evaluates them, and an integral could take for ever.
    is_costly = isinstance(expression, sp.Basic) and expression.has(*CALCULUS)
    for order in ["none"] if is_costly else [None, "none"]:
        with suppress(Exception):  # a number may be too large to sort, or even to print
            return printer(expression, order=order)
    return "..."

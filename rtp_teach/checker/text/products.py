"""How far a slash, a function with no brackets, a derivative or an integral reaches in a term."""

from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

from sympy.core.function import AppliedUndef

from . import calculus
from .functions import apply_named
from .grammar import Node
from .notation import BRACKETS
from .pieces import Piece, divide, multiply, power
from .tokens import BLANK, SPACE, TIGHT, is_plain
from .usage import key, plain_letter
from .vocabulary import TRIGONOMETRIC

if TYPE_CHECKING:
    from .formulas import Builder

Row = list[Node]


def term(builder: "Builder", node: Node) -> Piece:
    row: Row = []
    for factor in node.parts:
        if not (row and row[-1].kind == "function"):
            _refuse_unseen_braces(factor, is_alone=len(node.parts) == 1)
        if factor.bracket and not builder.usage.is_called(factor):
            row += [replace(factor, bracket=None), factor.bracket]
        else:
            row.append(factor)
    return product(builder, row)


def _refuse_unseen_braces(node: Node, is_alone: bool) -> None:
    """{a + b}c is printed as a + bc."""
    text, offset = node.place
    if node.kind == "group" and node.text == "{}" and text[offset] == "{" and not is_plain(text):
        count = len(node.factors())
        if (node.has_scripts and count != 1) or (count == 0 and not is_alone):
            raise node.place.error("braces are not printed: write round brackets here")


def product(builder: "Builder", row: Row) -> Piece:
    factors: list[Piece] = []
    if row[0].kind == "over":  # what is left of ∫ dx/x
        row = [Node("number", row[0].place, "1"), *row]
    last = row[0]
    while row:
        node = row[0]
        if node.kind in ("times", "over") and not row[1:]:
            raise node.place.error("something is missing after this sign")
        if node.kind == "times":
            row = row[1:]
        elif node.kind == "over":
            bottom, row = _denominator(builder, row[1:], last)
            factors = [divide(multiply(factors), bottom, node.place)]
        else:
            if factors and last.kind == "number" and not last.has_scripts:
                _refuse_two_numbers(node)
            if factors and last.kind != "times":
                _refuse_late_argument(last, node)
            factor, row = first_factor(builder, row)
            factors.append(factor)
        last = node
    if not factors:
        raise last.place.error("something is missing here")
    return multiply(factors)


def _refuse_two_numbers(node: Node) -> None:
    is_fraction = node.text == "frac" and all(part.only("number") for part in node.parts)
    if (node.kind == "number" and not node.has_scripts) or is_fraction:
        raise node.place.error(r"two numbers stand side by side: write \cdot, * or + between them")


def _refuse_late_argument(last: Node, node: Node) -> None:
    """In (fg)(x), L[f](s) and df/dx (0), the last bracket is no factor."""
    if (node.kind, node.text) != ("group", "()") or node.has_scripts or node.gap == SPACE:
        return
    is_derivative = [factor.kind for factor in last.factors()[:1]] == ["derivative"]
    is_lone = plain_letter(node) and (last.bracket or last.kind == "group")
    if is_lone or (is_derivative and node.factors()):
        raise node.place.error(
            r"is this an argument? For a value at a point, write \left. F \right|_{x=0}. For a "
            r"factor, write \cdot or * before it"
        )


def first_factor(builder: "Builder", row: Row) -> tuple[Piece, Row]:
    """The factor with which the row begins, and what is left of the row."""
    if row[0].kind == "function":
        return _function(builder, row[0], row[1:])
    if row[0].kind == "derivative":
        return _derivative(builder, row), []
    if row[0].kind == "big":
        return _big_operator(builder, row[0], row[1:])
    return builder.build(row[0]), row[1:]


def _is_spaced(node: Node) -> bool:
    return node.gap >= (BLANK if is_plain(node.place.text) else SPACE)


def _is_simple(node: Node) -> bool:
    """A number or a letter, with its power, but not e^x."""
    is_exponential = node.text == "e" and node.sup is not None
    return node.kind in ("number", "letter", "constant") and not (node.bracket or is_exponential)


def _denominator(builder: "Builder", row: Row, top: Node) -> tuple[Piece, Row]:
    """a/bc is a/(bc), but a/b c, a/b(c + d) and 1/2mv² are refused."""
    unclear = row[0].place.error(
        r"how far does this denominator reach? Write a/(bc), or (a/b) c, or use \frac"
    )
    if row[0].kind == "big" or (row[0].kind == "derivative" and row[2:]):
        raise unclear
    first, rest = first_factor(builder, row)
    more = next((i for i, node in enumerate(rest) if node.kind in ("times", "over")), len(rest))
    run = rest[:more]
    is_tight = not any(map(_is_spaced, run))
    if run and not (is_tight and all(_is_simple(n) or n.kind == "root" for n in (row[0], *run))):
        raise unclear
    is_coefficient = top.kind == row[0].kind == "number"
    if run and is_coefficient and (run[1:] or run[0].gap != TIGHT or run[0].kind == "root"):
        raise unclear
    return (multiply([first, product(builder, run)]) if run else first), rest[more:]


def _function(builder: "Builder", node: Node, row: Row) -> tuple[Piece, Row]:
    unclear = node.place.error(
        f"how far does this {node.text} reach? Put brackets round its argument, and write "
        r"\cdot or * before a factor that follows"
    )
    if not row or row[0].kind in ("times", "over", "big", "derivative", "measure"):
        raise unclear
    first, rest = row[0], row[1:]
    if first.kind == "group" and (first.text in BRACKETS or (first.text == "{}" and not rest)):
        if first.text == "{}" and first.has_scripts:
            raise unclear
        is_log = _is_log(node) and not is_plain(node.place.text)  # ln(1 + x)² may be 2 ln(1 + x)
        is_log = is_log and not (first.is_braced or first.only("letter", "number"))
        if first.bangs or first.sub or first.primes or (first.sup and (is_log or node.sup)):
            raise unclear
        arguments = [builder.build(entry) for entry in first.parts]
        goes_on = (
            node.text in TRIGONOMETRIC and rest and _is_simple(rest[0]) and not _is_spaced(rest[0])
        )
        if goes_on and arguments[0].expr.is_Add and not first.is_braced:
            raise unclear  # sin(n + 1)x
        value = apply_named(builder, node, arguments)
        return (power(value, builder.build(first.sup), first.place) if first.sup else value), rest
    if first.kind == "function":
        argument, rest = first_factor(builder, row)
        return apply_named(builder, node, [argument]), rest
    run = [first]
    while rest and _extends_argument(node, run, rest[0]):
        run, rest = [*run, rest[0]], rest[1:]
    if rest and not _ends_argument(rest):
        raise unclear
    return apply_named(builder, node, [product(builder, run)]), rest


def _extends_argument(function: Node, run: Row, node: Node) -> bool:
    """Whether it is surely part of the argument, as in sin kx or sin 2π√s."""
    first = run[0]
    is_open = _is_simple(first) or (first.kind in ("fraction", "root") and not _is_log(function))
    if not is_open or _is_spaced(node) or node.prefix == "d":
        return False
    if node.kind in ("fraction", "root"):
        return all(factor.kind == "number" or factor.text == "pi" for factor in run)
    return _is_simple(node) and all(key(factor) != key(node) for factor in run)


def _is_log(node: Node) -> bool:
    return node.text in ("ln", "log")


def _ends_argument(rest: Row) -> bool:
    """Whether what follows sin x is surely no part of the argument."""
    node = rest[0]
    if node.kind in ("times", "over"):
        return rest[1:] != [] and (
            rest[1].kind in ("function", "big", "derivative")
            or (node.kind == "times" and rest[1].kind == "letter" and not _is_simple(rest[1]))
        )
    is_call = node.kind in ("letter", "constant") and not _is_simple(node)
    is_operator = node.kind in ("function", "big", "derivative")
    return is_operator or (is_call and node.gap != TIGHT)


def _derivative(builder: "Builder", row: Row) -> Piece:
    """It acts on the next factor. If the rest of the term varies too, the text is unclear."""
    count = next((i for i, node in enumerate(row) if node.kind != "derivative"), len(row))
    operators, row = row[:count], row[count:]
    place = operators[0].place
    if not row or row[0].kind in ("times", "over"):
        raise place.error("this derivative acts on nothing: write the function after it")
    if row[0].is_evaluated:
        raise place.error(r"put the whole derivative between \left. and \right|")
    variables = [builder.variable(letter) for node in operators for letter in node.parts]
    operand, rest = first_factor(builder, row)
    others = [product(builder, rest)] if rest else []
    if others and any(builder.depends(others[0].expr, v.expr) for v in variables):
        may_vary = operand.expr.is_Symbol and key(row[0]) not in builder.usage.symbols
        may_vary = may_vary and others[0].expr.has(AppliedUndef)  # as the μ of ∂x μ P
        if may_vary or any(builder.depends(operand.expr, v.expr) for v in variables):
            raise place.error(
                "how far does this derivative reach? Put brackets round what it acts on, or "
                "round the derivative, and put other factors first"
            )
        operand, others = multiply([operand, *others]), []
    return multiply([calculus.derivative(builder, operators, operand, row), *others])


def _big_operator(builder: "Builder", node: Node, row: Row) -> tuple[Piece, Row]:
    """It reaches to the end of the term, or to a dx that stands last."""
    rest: Row = []
    if node.text == "int":
        end = _own_measure(node, row)
        letter = row[end].parts[0]
        row, rest = (row[1:], []) if end == 0 else (row[:end], row[end + 1 :])
        row = row or [Node("number", node.place, "1")]
        row = row[:-1] if row[1:] and row[-1].kind == "times" else row
        operator = calculus.integral(builder, node, letter)
    else:
        operator = (
            calculus.limit(builder, node) if node.text == "lim" else calculus.series(builder, node)
        )
    if not row:
        raise node.place.error("this acts on nothing")
    unclear = node.place.error("how far does this reach? Put brackets round it, or round its body")
    for after, following in pairwise(row):
        if following.kind == "big" and (after.kind == "over" or node.text == "prod"):
            raise unclear
    with builder.binding(operator.letter, operator.variable):
        body = product(builder, row)
    if node.text == "prod" and len(body.factors) > 1:
        last = [n for n in row[-1].walk() if n.kind == "letter"]
        if row[1:] and all(key(letter) != key(operator.letter) for letter in last):
            raise unclear
    result = operator.apply(body)
    if any(n.kind == "letter" and key(n) == key(operator.letter) for n in _unbound(rest)):
        raise unclear
    is_closed = node.text == "int" and end > 0
    return replace(
        result, reaching=frozenset() if is_closed else body.reaching | {key(operator.letter)}
    ), rest


def _unbound(row: Row) -> Row:
    """All the nodes before the next integral or sum, which may bind a letter anew."""
    end = next((i for i, node in enumerate(row) if node.kind == "big"), len(row))
    return [part for node in row[:end] for part in node.walk()]


def _own_measure(integral: Node, row: Row) -> int:
    waiting = 1
    for index, node in enumerate(row):
        waiting += ((node.kind, node.text) == ("big", "int")) - (node.kind == "measure")
        if not waiting:
            return index
    raise integral.place.error(
        "this integral has no dx in its term: add it, and put brackets round an integrand that "
        "is a sum"
    )

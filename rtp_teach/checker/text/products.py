"""How far a slash, a function with no brackets, a derivative or an integral reaches in a term."""

from dataclasses import replace
from itertools import pairwise, takewhile
from typing import TYPE_CHECKING

from sympy.core.function import AppliedUndef

from . import calculus
from .functions import apply_named
from .names import key
from .pieces import Piece, divide, multiply, power
from .tree import BLANK, BRACKETS, SPACE, TIGHT, Node
from .usage import bound_letter
from .vocabulary import TRIGONOMETRIC

if TYPE_CHECKING:
    from .formulas import Builder

Row = list[Node]
OPERATORS = ("function", "big", "derivative")


def term(builder: "Builder", node: Node) -> Piece:
    row: Row = []
    for factor in node.parts:
        (text, offset), count = factor.place, len(factor.factors())
        is_typed = factor.text == "{}" and text[offset] == "{" and not factor.place.is_plain
        is_misleading = (factor.has_scripts and count != 1) or (not count and node.parts[1:])
        if is_typed and is_misleading and not (row and row[-1].kind == "function"):
            raise factor.error("braces are not printed: write round brackets here")
        if factor.bracket and not builder.usage.is_called(factor, factor.bracket):
            row += [replace(factor, bracket=None), factor.bracket]
        else:
            row.append(factor)
    return _product(builder, row)


def _product(builder: "Builder", row: Row) -> Piece:
    factors: list[Piece] = []
    last = row[0]
    while row:
        node = row[0]
        if node.kind in ("times", "over") and not row[1:]:
            raise node.error("something is missing after this sign")
        if node.kind == "times":
            row = row[1:]
        elif node.kind == "over":
            top = factors or [builder.build(Node("number", node.place, "1"))]  # of ∫ dx/x
            bottom, row = _denominator(builder, row[1:], last if factors else None)
            factors = [divide(multiply(top), bottom, node)]
        else:
            if factors and last.kind != "times":
                _refuse_as_factor(last, node)
            factor, row = _first_factor(builder, row)
            factors.append(factor)
        last = node
    return multiply(factors)


def _refuse_as_factor(last: Node, node: Node) -> None:
    """In 2½, (fg)(x), L[f](s) and df/dx (0), the last part is no factor."""
    is_fraction = node.text == "frac" and all(part.only("number") for part in node.parts)
    is_number = is_fraction or (node.kind == "number" and not node.has_scripts)
    if is_number and last.kind == "number" and not last.has_scripts:
        raise node.error(r"two numbers stand side by side: write \cdot, * or + between them")
    is_derivative = [factor.kind for factor in last.factors()[:1]] == ["derivative"]
    is_lone = node.plain_letter() and (last.bracket or last.kind == "group")
    is_bracket = node.text == "()" and not node.has_scripts and node.gap != SPACE
    if is_bracket and (is_lone or (is_derivative and node.factors())):
        raise node.error(
            r"is this an argument? For a value at a point, write \left. F \right|_{x=0}. For a "
            r"factor, write \cdot or * before it"
        )


def _first_factor(builder: "Builder", row: Row) -> tuple[Piece, Row]:
    """The factor with which the row begins, and what is left of the row."""
    if row[0].kind == "function":
        return _function(builder, row[0], row[1:])
    if row[0].kind == "derivative":
        return _derivative(builder, row), []
    if row[0].kind == "big":
        return _big_operator(builder, row[0], row[1:])
    return builder.build(row[0]), row[1:]


def _is_spaced(node: Node) -> bool:
    return node.gap >= (BLANK if node.place.is_plain else SPACE)


def _is_exponential(node: Node) -> bool:
    return node.text == "exp" or (node.text == "e" and node.sup is not None)


def _is_simple(node: Node) -> bool:
    """A number or a letter, with its power, but not e^x."""
    is_atom = node.kind in ("number", "letter", "constant")
    return is_atom and not (node.bracket or _is_exponential(node))


def _denominator(builder: "Builder", row: Row, top: Node | None) -> tuple[Piece, Row]:
    """a/bc is a/(bc), but a/b c, a/b(c + d) and 1/2mv² are refused."""
    unclear = row[0].error(r"how far does this denominator reach? Write a/(bc), (a/b) c or \frac")
    if row[0].kind == "big" or (row[0].kind == "derivative" and row[2:]):
        raise unclear
    first, rest = _first_factor(builder, row)
    run = list(takewhile(lambda node: node.kind not in ("times", "over"), rest))
    if not run or (_is_spaced(run[0]) and _is_exponential(run[0])):
        return first, rest
    are_simple = all(_is_simple(node) or node.kind == "root" for node in (row[0], *run))
    is_coefficient = (not top or top.kind == "number") and row[0].kind == "number"
    is_one_letter = not run[1:] and run[0].gap == TIGHT and run[0].kind != "root"
    if any(map(_is_spaced, run)) or not are_simple or (is_coefficient and not is_one_letter):
        raise unclear
    return multiply([first, _product(builder, run)]), rest[len(run) :]


def _function(builder: "Builder", node: Node, row: Row) -> tuple[Piece, Row]:
    unclear = node.error(
        f"how far does this {node.text} reach? Put brackets round its argument, and write "
        r"\cdot or * before a factor that follows"
    )
    if not row or row[0].kind in ("times", "over", "big", "derivative", "measure"):
        raise unclear
    first, rest, is_log = row[0], row[1:], node.text in ("ln", "log")
    if first.kind == "function":
        argument, rest = _first_factor(builder, row)
        return apply_named(builder, node, [argument]), rest
    if first.kind != "group" or not (first.text in BRACKETS or (first.text == "{}" and not rest)):
        run = [first]
        is_open = _is_simple(first) or (first.kind in ("fraction", "root") and not is_log)
        while rest and is_open and _extends_argument(run, rest[0]):
            run.append(rest.pop(0))
        is_angle = node.text in TRIGONOMETRIC and run[-1].text in ("theta", "phi", "varphi")
        is_apart = rest and rest[0].gap == SPACE and rest[0].kind not in ("times", "over")
        if rest and not ((is_angle and is_apart) or _ends_argument(*rest[:2])):
            raise unclear
        return apply_named(builder, node, [_product(builder, run)]), rest
    is_inner_power = is_log and not (node.place.is_plain or first.is_braced)  # ln(1 + x)²
    is_inner_power = (is_inner_power and not first.only("letter", "number")) or first.text == "{}"
    if first.bangs or first.sub or first.primes or (first.sup and (is_inner_power or node.sup)):
        raise unclear
    arguments = [builder.build(entry) for entry in first.parts]
    goes_on = rest and _is_simple(rest[0]) and not (_is_spaced(rest[0]) or first.is_braced)
    if goes_on and node.text in TRIGONOMETRIC and arguments[0].expr.is_Add:  # sin(n + 1)x
        raise unclear
    value = apply_named(builder, node, arguments)
    return (power(value, builder.build(first.sup), first) if first.sup else value), rest


def _extends_argument(run: Row, node: Node) -> bool:
    """Whether it is surely part of the argument, as in sin kx or sin 2π√s."""
    if _is_spaced(node) or node.prefix == "d":
        return False
    if node.kind in ("fraction", "root"):
        return all(factor.kind == "number" or factor.text == "pi" for factor in run)
    return _is_simple(node) and all(key(factor) != key(node) for factor in run)


def _ends_argument(node: Node, following: Node | None = None) -> bool:
    """Whether what follows sin x is surely no part of the argument."""
    is_sign, subject = node.kind in ("times", "over"), node
    if is_sign and following:
        subject = following
    is_call = subject.kind in ("letter", "constant") and not _is_simple(subject)
    is_apart = node.kind == "times" if is_sign else node.gap != TIGHT
    return subject.kind in OPERATORS or (is_call and is_apart)


def _derivative(builder: "Builder", row: Row) -> Piece:
    """It acts on the whole of x e^x, but on the next factor alone if the rest is constant."""
    operators = list(takewhile(lambda node: node.kind == "derivative", row))
    row = row[len(operators) :]
    if not row or row[0].kind in ("times", "over"):
        raise operators[0].error("this derivative acts on nothing: write the function after it")
    variables = [builder.variable(letter).expr for node in operators for letter in node.parts]
    operand, rest = _first_factor(builder, row)
    others = [_product(builder, rest)] if rest else []
    if others and any(builder.depends(others[0].expr, variable) for variable in variables):
        is_closed = operand.expr.has(AppliedUndef) or row[0].kind in ("group", "at")
        is_apart = rest[0].gap == SPACE and operand.expr not in variables
        is_closed = is_closed or is_apart or rest[0].kind == "times"
        if is_closed and any(builder.depends(operand.expr, variable) for variable in variables):
            raise operators[0].error(
                "how far does this derivative reach? Put brackets round what it acts on, or "
                "round the derivative, and put other factors first"
            )
        operand, others = multiply([operand, *others]), []
    return multiply([calculus.derivative(builder, operators, operand, row), *others])


def _big_operator(builder: "Builder", node: Node, row: Row) -> tuple[Piece, Row]:
    """It reaches to the end of the term, or to a dx that stands last."""
    rest: Row = []
    letter, end = bound_letter(node), 0
    if node.text == "int":
        end = _own_measure(node, row)
        letter = row[end].parts[0]
        row, rest = (row[:end], row[end + 1 :]) if end else (row[1:], [])
        row = row[:-1] if row[1:] and row[-1].kind == "times" else row
        row = row or [Node("number", node.place, "1")]
    if not row:
        raise node.error("this acts on nothing")
    own, is_product = key(letter) if letter else "", node.text == "prod"
    after = [n for factor in takewhile(lambda f: f.kind != "big", rest) for n in factor.letters()]
    is_split = any(b.kind == "big" and (a.kind == "over" or is_product) for a, b in pairwise(row))
    has_constant = is_product and row[1:] and own not in map(key, row[-1].letters())
    if own and (is_split or has_constant or own in map(key, after)):
        raise node.error("how far does this reach? Put brackets round it, or round its body")
    if node.text == "int" and letter:
        result = calculus.integral(builder, node, letter, row)
        return replace(result, reaching=frozenset()) if end else result, rest
    return (calculus.limit if node.text == "lim" else calculus.series)(builder, node, row), rest


def _own_measure(integral: Node, row: Row) -> int:
    waiting = 1
    for index, node in enumerate(row):
        waiting += ((node.kind, node.text) == ("big", "int")) - (node.kind == "measure")
        if not waiting:
            return index
    raise integral.error("this integral has no dx in its term: add it, or brackets round a sum")

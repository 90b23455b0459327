"""Derivatives, integrals, sums, limits and values at a point. None of them is evaluated."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import sympy as sp

from .grammar import Node
from .names import name, typeset
from .pieces import LETTER, OPERATOR, POWER, PRODUCT, Piece, add, piece
from .usage import USUALLY_VARYING, bound_letter, key, plain_letter
from .vocabulary import spelling

if TYPE_CHECKING:
    from .formulas import Builder

HIGHEST_ORDER = 100


@dataclass(frozen=True)
class Operator:
    letter: Node
    variable: sp.Symbol
    apply: Callable[[Piece], Piece]


def derivative(builder: "Builder", operators: list[Node], operand: Piece, row: list[Node]) -> Piece:
    counts, latex = [], ""
    for operator in operators:
        orders = []
        for letter in operator.parts:
            variable = builder.variable(letter)
            order = builder.build(letter.sup) if letter.sup else piece(sp.S.One, "")
            if not (order.expr.is_integer and order.expr.is_nonnegative):
                raise letter.place.error("the order of a derivative must be a whole number")
            if order.expr.is_Integer and order.expr > HIGHEST_ORDER:
                raise letter.place.error(f"the order of a derivative may be up to {HIGHEST_ORDER}")
            if not builder.depends(operand.expr, variable.expr):
                raise operator.place.error(
                    f"what this derivative acts on holds no {name(letter)}: write each function "
                    f"with its arguments, as in P({name(letter)}), or define it in given"
                )
            builder.refuse_ties(operand.expr, variable.expr, operator)
            raised = f"^{{{order.latex}}}" * bool(order.latex)
            latex += rf"\frac{{\partial{raised}}}{{\partial {{{variable.latex}}}{raised}}} "
            orders.append(order.expr)
            counts.append((variable.expr, order.expr))
        stated = builder.build(operator.sup).expr if operator.sup else 1
        if (operator.sup or operator.text == "fraction") and stated != sum(orders):
            raise operator.place.error("the orders above and below this derivative differ")
    _refuse_hidden_functions(builder, row)
    varied = {key(letter) for operator in operators for letter in operator.parts}
    for node in row[0].walk():
        if node.prefix == "d" and key(replace(node, prefix="")) in varied:
            raise node.place.error(r"is this d a factor? Then write \cdot or * after it")
    value = sp.Derivative(operand.expr, *reversed(counts), evaluate=False)
    is_call = operand.level == POWER and not operand.latex.startswith(("{", r"\frac"))
    return piece(value, latex + operand.within(POWER if is_call else LETTER), OPERATOR)


def _refuse_hidden_functions(builder: "Builder", row: list[Node]) -> None:
    """In ∂(e^t P)/∂t, a P that passed for a constant would lose a term."""
    for node in row:
        if node.kind in ("group", "sum", "term", "fraction"):
            _refuse_hidden_functions(builder, node.parts)
        elif node.kind == "letter" and node.text in USUALLY_VARYING:
            usage = builder.usage
            is_known = key(node) in usage.variables | usage.defined | builder.mentioned
            if not (is_known or node.bracket or usage.stands_for_function(node)):
                raise node.place.error(
                    f"does {name(node)} vary under this derivative? If so, write its arguments "
                    f'or define it in given. If not, say what it is, as in where="{node.text} > 0"'
                )


def _variable(builder: "Builder", letter: Node, *ends: sp.Expr, whole: bool = False) -> sp.Symbol:
    """The letter's own symbol, unless that assumes more than holds between the ends."""
    symbol = builder.symbol(letter)
    is_nonnegative = all(end.is_extended_nonnegative for end in ends)
    if whole:
        return sp.Symbol(
            symbol.name, integer=True, **{"nonnegative": True} if is_nonnegative else {}
        )
    fits = symbol.is_real and not symbol.is_integer and not symbol.is_nonpositive
    if fits and (is_nonnegative or not symbol.is_nonnegative):
        return symbol
    return sp.Symbol(symbol.name, real=True)


def _refuse_lost_dependence(
    builder: "Builder", letter: Node, variable: sp.Symbol, body: Piece
) -> None:
    """A letter defined in terms of the letter's own symbol would not vary with another."""
    own = builder.symbol(letter)
    builder.refuse_ties(body.expr, own, letter)
    if variable != own and builder.depends(body.expr, own):
        raise letter.place.error(
            f"a letter of given depends on {name(letter)}: define it as a function of that"
        )


def integral(builder: "Builder", node: Node, letter: Node) -> Operator:
    if bool(node.sub) != bool(node.sup):
        raise node.place.error("an integral needs both of its limits, or neither")
    ends = [builder.build(end) for end in (node.sub, node.sup) if end]
    values = [end.expr for end in ends]
    variable = _variable(builder, letter, *values) if ends else builder.variable(letter).expr
    limits = "_{{{}}}^{{{}}}".format(*(end.latex for end in ends)) if ends else ""

    def apply(body: Piece) -> Piece:
        _refuse_lost_dependence(builder, letter, variable, body)
        latex = rf"\int{limits} {body.within(PRODUCT)} \, \mathrm{{d}}{typeset(letter)}"
        return piece(sp.Integral(body.expr, (variable, *values)), latex, OPERATOR)

    return Operator(letter, variable, apply)


def _below(node: Node, signs: tuple[str, ...], example: str) -> tuple[Node, str, Node]:
    letter = bound_letter(node)
    relation = node.sub.parts[0] if node.sub and not node.sub.parts[1:] else None
    if not letter or not relation or len(relation.signs) != 1 or relation.signs[0] not in signs:
        raise node.place.error(f"write one variable and its range, as in {example}")
    if letter.sup or letter.bracket or letter.bangs or letter.dots:
        raise letter.place.error(f"the variable must be a letter, as in {example}")
    return letter, relation.signs[0], relation.parts[1]


def series(builder: "Builder", node: Node) -> Operator:
    example = rf"\{node.text}_{{n=0}}^\infty"
    letter, sign, start = _below(node, ("=",) if node.sup else (r"\ge",), example)
    first = builder.build(start)
    last = builder.build(node.sup) if sign == "=" and node.sup else piece(sp.oo, r"\infty")
    if first.expr.is_Number and first.expr.is_finite and not first.expr.is_Integer:
        raise start.place.error("an index must start at a whole number")
    variable = _variable(builder, letter, first.expr, whole=True)

    def apply(body: Piece) -> Piece:
        _refuse_lost_dependence(builder, letter, variable, body)
        kind = sp.Sum if node.text == "sum" else sp.Product
        latex = rf"\{node.text}_{{{typeset(letter)} = {first.latex}}}^{{{last.latex}}} "
        value = kind(body.expr, (variable, first.expr, last.expr))
        return piece(value, latex + body.within(POWER), OPERATOR)

    return Operator(letter, variable, apply)


def approach(builder: "Builder", target: Node) -> tuple[Piece, str]:
    """The point of x → 0^+, and the side, if there is one."""
    last = target.parts[-1].parts[-1] if target.kind == "sum" else target
    side = last.mark or (last.sup.parts[0].text if last.sup and last.kind != "letter" else "")
    if side not in ("+", "-"):
        return builder.build(target), ""
    term = target.parts[-1]
    term = replace(term, parts=[*term.parts[:-1], replace(last, mark="", sup=None)])
    return builder.build(replace(target, parts=[*target.parts[:-1], term])), side


def tendency(builder: "Builder", relation: Node) -> tuple[sp.Symbol, sp.Expr]:
    """The variable and the point of t → ∞."""
    if not (letter := plain_letter(relation.parts[0])):
        raise relation.place.error("only a letter can tend to a point")
    variable, point = builder.variable(letter).expr, approach(builder, relation.parts[1])[0].expr
    if point.has(variable):
        raise relation.place.error("a letter cannot tend to a point that holds it")
    return variable, point


def limit(builder: "Builder", node: Node) -> Operator:
    letter, _, target = _below(node, () if node.sup else (r"\to",), r"\lim_{x \to 0}")
    point, side = approach(builder, target)
    variable = builder.symbol(letter)
    if point.expr.has(variable):
        raise target.place.error("the point of a limit cannot hold its variable")
    if point.expr is not sp.oo:
        is_from_below = side == "-" and not point.expr.is_positive
        variable = _variable(builder, letter, sp.S.NegativeOne if is_from_below else point.expr)
    if not side and point.expr == 0 and variable.is_nonnegative:
        side = "+"

    def apply(body: Piece) -> Piece:
        _refuse_lost_dependence(builder, letter, variable, body)
        to = f"{{{point.within(LETTER)}}}^{{{side}}}" if side else point.latex
        latex = rf"\lim_{{{typeset(letter)} \to {to}}} {body.within(POWER)}"
        return piece(sp.Limit(body.expr, variable, point.expr, side or "+-"), latex, OPERATOR)

    return Operator(letter, variable, apply)


def evaluated(builder: "Builder", node: Node) -> Piece:
    """F|_{x=a}, or the difference [F]_{x=a}^b, in which an integral may have named the x."""
    assert node.sub
    body = replace(node, sub=None, sup=None, is_evaluated=False)
    inside = [n for n in body.walk() if n.kind == "letter" and key(n) in builder.usage.integrated]
    if node.sup and not bound_letter(node) and len({key(letter) for letter in inside}) == 1:
        letter, lower = inside[0], builder.build(node.sub)
        letter = replace(letter, sup=None, bracket=None, bangs=0)
    else:
        letter, _, point = _below(node, ("=",), r"\left. F \right|_{x=0} or [F]_{x=a}^b")
        lower = builder.build(point)
    ends = [builder.build(node.sup), lower] if node.sup else [lower]
    variable = _variable(builder, letter, *(end.expr for end in ends))
    with builder.binding(letter, variable):
        value = builder.build(body)
    _refuse_lost_dependence(builder, letter, variable, value)
    if not builder.depends(value.expr, variable) and not value.expr.is_number:
        raise node.place.error(f"this holds no {spelling(name(letter))} to put a value for")
    values = [
        piece(sp.Limit(value.expr, variable, end.expr), "")
        if end.expr.is_infinite
        else piece(sp.Subs(value.expr, variable, end.expr), "")
        for end in ends
    ]
    below = f"_{{{typeset(letter)} = {lower.latex}}}"
    if node.sup:
        latex = rf"\left[{value.latex}\right]{below}^{{{ends[0].latex}}}"
    else:
        latex = rf"\left. {value.within(PRODUCT)} \right|{below}"
    return piece(add(["", "-"][: len(ends)], values).expr, latex)

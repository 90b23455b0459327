"""Derivatives, integrals, sums, limits and values at a point. None of them is evaluated."""

from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp

from .letters import symbol_in
from .names import key, name, typeset
from .pieces import LETTER, OPERATOR, POWER, PRODUCT, Piece, piece
from .tree import Node, as_group
from .usage import USUALLY_VARYING, bound_letter

if TYPE_CHECKING:
    from .formulas import Builder

HIGHEST_ORDER = 100
MOST_VALUES = 64  # that nested bars and sums over sets put in


def derivative(builder: "Builder", operators: list[Node], operand: Piece, row: list[Node]) -> Piece:
    counts, latex = [], ""
    for operator in operators:
        for letter in operator.parts:
            variable = builder.variable(letter)
            order = builder.build(letter.sup) if letter.sup else piece(sp.S.One)
            is_whole = order.expr.is_integer and order.expr.is_nonnegative
            if not is_whole or (order.expr.is_Integer and order.expr > HIGHEST_ORDER):
                raise letter.error(f"an order must be a whole number, at most {HIGHEST_ORDER}")
            if not builder.depends(operand.expr, variable.expr):
                raise operator.error(
                    f"what this derivative acts on holds no {name(letter)}: write each function "
                    f"with its arguments, as in P({name(letter)}), or define it in given"
                )
            _refuse_ties(builder, operand.expr, variable.expr, operator)
            _refuse_hidden_functions(builder, row, key(letter))
            raised = f"^{{{order.latex}}}" * bool(order.latex)
            latex += rf"\frac{{\partial{raised}}}{{\partial {{{variable.latex}}}{raised}}} "
            counts.append((variable.expr, order.expr))
        stated = builder.build(operator.sup).expr if operator.sup else 1
        total = sum(order for _, order in counts[-len(operator.parts) :])
        if (operator.sup or operator.text == "fraction") and stated != total:
            raise operator.error("the orders above and below this derivative differ")
    value = sp.Derivative(operand.expr, *reversed(counts), evaluate=False)
    is_call = operand.level == POWER and not operand.latex.startswith(("{", r"\frac"))
    return piece(value, latex + operand.within(POWER if is_call else LETTER), OPERATOR)


def _refuse_ties(builder: "Builder", body: sp.Expr, variable: sp.Symbol, node: Node) -> None:
    """In ∂(w x)/∂x where w = x/t, is w put in before differentiating, or after?"""
    for tie in (each.expr for each in builder.conditions if isinstance(each.expr, sp.Eq)):
        if tie.rhs.has(variable) and tie.lhs in body.free_symbols - {variable}:
            raise node.error(f"a condition ties {tie.lhs} to {variable}: to define it, use given")


def _refuse_hidden_functions(builder: "Builder", row: list[Node], variable: str) -> None:
    """In ∂(e^t P)/∂t or ∂(μP)/∂x, a P or a μ that passed for a constant would lose a term."""
    usage, letters = builder.usage, [node for node in row if node.kind == "letter"]
    bare = [letter for letter in letters if not letter.bracket]
    fields = [letter for letter in bare if usage.stands_for_function(letter)]
    is_explicit = any(key(letter) == variable for letter in bare)  # as in ∂(μ x P)/∂x
    inside = {key(n) for call in letters if call.bracket for n in call.bracket.letters()}
    for letter in bare:
        if key(letter) == "v" and "v" in inside and letter not in fields:
            continue  # the speed of a wave P(x − vt)
        if letter.prefix == "d" and key(replace(letter, prefix="")) == variable:
            raise letter.error(r"is this d a factor? Then write \cdot or * after it")
        is_known = key(letter) in usage.variables | usage.defined | builder.mentioned
        is_constant = key(letter) in usage.symbols or usage.is_constant(letter) or is_explicit
        is_drift = fields or (letter.text in ("mu", "v") and len(bare) < len(letters))
        may_vary = letter.text in USUALLY_VARYING or (is_drift and not is_constant)
        if may_vary and not is_known and letter not in fields:
            raise letter.error(
                f"does {name(letter)} vary under this derivative? If so, write its arguments "
                f'or define it in given. If not, say what it is, as in where="{name(letter)} > 0"'
            )
    for node in row:
        if node.kind in ("group", "sum", "term", "fraction"):
            _refuse_hidden_functions(builder, node.parts, variable)


def _variable(builder: "Builder", letter: Node, *ends: sp.Expr) -> sp.Symbol:
    """The letter's own symbol, unless that assumes more than holds between the ends."""
    symbol = builder.symbol(letter)
    fits = symbol.is_real and not symbol.is_integer and not symbol.is_nonpositive
    is_signed = symbol.is_nonnegative and not all(end.is_extended_nonnegative for end in ends)
    return symbol if fits and not is_signed else symbol_in(symbol.name, "R")


def _body(builder: "Builder", row: list[Node], letter: Node, variable: sp.Symbol) -> Piece:
    """What an operator acts on, with the letter bound to its variable."""
    outer, builder.bound = builder.bound, builder.bound | {key(letter): variable}
    body, own = builder.build(as_group(row).parts[0]), builder.symbol(letter)
    builder.bound = outer
    _refuse_ties(builder, body.expr, own, letter)
    if variable != own and builder.depends(body.expr, own):
        raise letter.error(f"a letter of given depends on {own}: define it as a function of that")
    return replace(body, reaching=body.reaching | {key(letter)})


def integral(builder: "Builder", node: Node, letter: Node, row: list[Node]) -> Piece:
    if bool(node.sub) != bool(node.sup):
        raise node.error(r"give an integral both limits, or neither. For ℝ write _{-\infty}^\infty")
    ends = [builder.build(end) for end in (node.sub, node.sup) if end]
    values = [end.expr for end in ends]
    variable = _variable(builder, letter, *values) if ends else builder.variable(letter).expr
    body = _body(builder, row, letter, variable)
    limits = "_{{{}}}^{{{}}}".format(*(end.latex for end in ends)) if ends else ""
    latex = rf"\int{limits} {body.within(PRODUCT)} \, \mathrm{{d}}{typeset(letter)}"
    return Piece((sp.Integral(body.expr, (variable, *values)),), latex, OPERATOR, body.reaching)


def _below(node: Node, signs: tuple[str, ...], example: str) -> tuple[Node, str, Node]:
    relation = node.sub.parts[0] if node.sub and not node.sub.parts[1:] else node
    letter = relation.parts[0].plain_letter() if relation.signs in [[s] for s in signs] else None
    if not letter or letter.dots:
        raise node.error(f"write one variable and its range, as in {example}")
    return letter, relation.signs[0], relation.parts[1]


def series(builder: "Builder", node: Node, row: list[Node]) -> Piece:
    signs = ("=",) if node.sup else (r"\ge", r"\in")
    letter, sign, start = _below(node, signs, rf"\{node.text}_{{n=0}}^\infty")
    if sign == r"\in":
        if not (members := start.only("group")) or members.text != r"\{\}" or members.has_scripts:
            raise start.error(r"write the range with its ends, or as a list such as \{-1, 1\}")
        points = [builder.build(member) for member in members.parts]
        body, values = _values(builder, row, letter, points)
        value = (sp.Add if node.text == "sum" else sp.Mul)(*values)
        limits = rf"\in \{{{', '.join(point.latex for point in points)}\}}}}"
    else:
        first = builder.build(start)
        last = builder.build(node.sup) if node.sup else piece(sp.oo, r"\infty")
        if first.expr.is_Number and first.expr.is_finite and not first.expr.is_Integer:
            raise start.error("an index must start at a whole number")
        numbers = "N" if first.expr.is_extended_nonnegative else "Z"
        index = symbol_in(builder.symbol(letter).name, numbers)
        body, kind = _body(builder, row, letter, index), {"sum": sp.Sum, "prod": sp.Product}
        value = kind[node.text](body.expr, (index, first.expr, last.expr))
        limits = f"= {first.latex}}}^{{{last.latex}}}"
    latex = rf"\{node.text}_{{{typeset(letter)} {limits} {body.within(POWER)}"
    return Piece((value,), latex, OPERATOR, body.reaching)


def _approach(builder: "Builder", target: Node) -> tuple[Piece, str]:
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
    letter, point = relation.parts[0].plain_letter(), _approach(builder, relation.parts[1])[0].expr
    if not letter or point.has(variable := builder.variable(letter).expr):
        raise relation.error("only a letter can tend to a point, and to one that does not hold it")
    return variable, point


def limit(builder: "Builder", node: Node, row: list[Node]) -> Piece:
    letter, _, target = _below(node, () if node.sup else (r"\to",), r"\lim_{x \to 0}")
    (point, side), variable = _approach(builder, target), builder.symbol(letter)
    if point.expr.has(variable):
        raise target.error("the point of a limit cannot hold its variable")
    if point.expr is not sp.oo:
        is_from_below = side == "-" and not point.expr.is_positive
        variable = _variable(builder, letter, sp.S.NegativeOne if is_from_below else point.expr)
    side = side or "+" * bool(point.expr == 0 and variable.is_nonnegative)
    body = _body(builder, row, letter, variable)
    to = f"{{{point.within(LETTER)}}}^{{{side}}}" if side else point.latex
    latex = rf"\lim_{{{typeset(letter)} \to {to}}} {body.within(POWER)}"
    value = sp.Limit(body.expr, variable, point.expr, side or "+-")
    return Piece((value,), latex, OPERATOR, body.reaching)


def _values(
    builder: "Builder", row: list[Node], letter: Node, points: list[Piece]
) -> tuple[Piece, list[sp.Expr]]:
    """The body, and its value at each point."""
    variable = _variable(builder, letter, *(point.expr for point in points))
    body = _body(builder, row, letter, variable)
    if not builder.depends(body.expr, variable) and not body.expr.is_number:
        raise row[0].error(f"this holds no {name(letter)} to put a value for")
    if (body.expr.count(sp.Subs) + body.expr.count(sp.Limit) + 1) * len(points) > MOST_VALUES:
        raise letter.error(f"at most {MOST_VALUES} values may be put in")
    ends = [point.expr for point in points]
    return body, [(sp.Limit if z.is_infinite else sp.Subs)(body.expr, variable, z) for z in ends]


def evaluated(builder: "Builder", node: Node) -> Piece:
    """F|_{x=a}, or the difference [F]_{x=a}^b, in which an integral may have named the x."""
    assert node.sub
    group = node.parts[0] if node.kind == "at" else as_group([replace(node, sub=None, sup=None)])
    inside = {key(n): n for n in group.letters() if key(n) in builder.usage.integrated}
    if node.sup and not bound_letter(node) and len(inside) == 1:
        letter, lower = replace(*inside.values(), sup=None, bracket=None, bangs=0), node.sub
    else:
        letter, _, lower = _below(node, ("=",), r"\left. F \right|_{x=0} or [F]_{x=a}^b")
    ends = [builder.build(end) for end in (lower, node.sup) if end]
    body, values = _values(builder, [group], letter, ends)
    latex = rf"\left. {body.within(PRODUCT)} \right|_{{{typeset(letter)} = {ends[0].latex}}}"
    if node.sup:
        return piece(values[1] - values[0], f"{latex}^{{{ends[1].latex}}}", OPERATOR)
    return piece(values[0], latex)

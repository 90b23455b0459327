"""Calls of functions: named ones, special ones that a letter denotes, and unknown ones."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from .calculus import tendency
from .names import key, name, typeset
from .pieces import Piece, piece, power, refuse_costly_number
from .tree import Node
from .vocabulary import FUNCTIONS, spelling

if TYPE_CHECKING:
    from .formulas import Builder

SLOWLY_GROWING = (sp.log, sp.Abs, sp.sign, sp.Max, sp.Min, sp.atan, sp.Heaviside, sp.DiracDelta)
COUNTS = {sp.Heaviside: [1], sp.DiracDelta: [1], sp.log: [1], sp.beta: [2]}  # of arguments
SPECIAL = {
    "I": (sp.besseli, "the modified Bessel function of the first kind"),
    "K": (sp.besselk, "the modified Bessel function of the second kind"),
    "J": (sp.besselj, "the Bessel function of the first kind"),
    "Y": (sp.bessely, "the Bessel function of the second kind"),
    "B": (sp.beta, "the beta function"),
    "zeta": (sp.zeta, "Riemann's zeta function"),
    "delta": (sp.DiracDelta, "Dirac's delta"),
    "Gamma": (sp.gamma, "the gamma function"),
    "Theta": (sp.Heaviside, "the unit step"),
    "theta": (sp.Heaviside, "the unit step"),
}
LOOKALIKES = {  # by name and number of arguments, indices included
    ("B", 2): r"for the beta function write \mathrm{B}",
    ("gamma", 2): "for the incomplete gamma function write Γ(a) - Γ(a, x)",
    ("zeta", 1): r"for Riemann's function write \text{Zeta}",
    ("H_", 2): r"for a Hermite polynomial write \text{hermite}(n, x)",
    ("E", 1): "write an expectation as its integral",
}
RESPONSES = ("chi", "G", "epsilon", "varepsilon")  # χ′(ω) is the real part
UNCLEAR_ORDER = r'which variable of this O(...) tends where? Say so, as in where="t \to \infty"'


def call(function: Any, arguments: list[sp.Expr], node: Node) -> sp.Expr:
    """The function of these arguments, not evaluated."""
    if len(arguments) not in COUNTS.get(function, function.nargs):
        raise node.error(f"this function does not take {len(arguments)} arguments")
    for argument in arguments:
        refuse_costly_number(argument, node, may_be_large=function in SLOWLY_GROWING)
    return function(*arguments, evaluate=False)


def _applied(
    builder: "Builder", node: Node, function: Any, below: list[Piece], arguments: list[Piece]
) -> Piece:
    """The call of what `node` names, with its indices, its derivatives and its power."""
    order = sp.Integer(node.primes + node.dots)
    exponent = builder.build(node.sup) if node.sup else None
    latex = rf"\operatorname{{{'ln' if function is sp.log else node.text}}}" + "'" * node.primes
    if node.kind == "letter":
        latex = typeset(node, ", ".join(index.latex for index in below))
    elif below:
        latex += f"_{{{below[0].latex}}}"
    if exponent and node.sup and (node.bracket or node.kind == "function"):
        if (node.sup.only("group") or node.sup).text == "()":
            order, latex = _order_above(node, exponent), f"{latex}^{{({exponent.latex})}}"
            exponent = None
        elif exponent.expr == -1 or (node.kind == "letter" and not _is_power(exponent.expr)):
            raise node.error(
                "is this superscript a label, the inverse function or a power? Write a label as "
                r"a subscript, an inverse as \arcsin x, and a power as f(x)^a"
            )
    signs = ["", *(node.bracket.signs if node.bracket else "," * len(arguments))]
    entries = zip((r"\mid" if sign == "|" else sign for sign in signs), arguments, strict=False)
    inside = "".join(f"{sign} {argument.latex}" for sign, argument in entries).strip()
    latex += rf"{{\left({inside}\right)}}" * bool(arguments)
    value = piece(_differentiated(function, below, arguments, order, node), latex)
    return builder.raised(value, node if exponent else replace(node, sup=None))


def _is_power(exponent: sp.Expr) -> bool:
    return bool(exponent > 1 if exponent.is_Integer else exponent.is_integer)


def _order_above(node: Node, order: Piece) -> sp.Expr:
    """f^{(n)} is a derivative, but P^{(n)} and f^{(1)} may be terms of an expansion."""
    is_low = order.expr.is_Number and not 2 < order.expr <= 100
    is_usual = node.text in ("f", "g", "delta") and not (node.primes or node.dots or node.sub)
    if is_low or not (is_usual and order.expr.is_integer):
        raise node.error(r"for a derivative write \frac{d^n}{dx^n}, and for a label a subscript")
    return order.expr


def _differentiated(
    function: Any, below: list[Piece], arguments: list[Piece], order: sp.Expr, node: Node
) -> sp.Expr:
    values = [each.expr for each in (*below, *arguments)]
    if order == 0:
        return call(function, values, node)
    times = [i for i, a in enumerate(arguments) if node.dots and str(a.expr) == "t"]
    if (len(arguments) != 1 and len(times) != 1) or (node.primes and node.dots):
        raise node.error(r"by which variable is this differentiated? Write \partial_x")
    if function is sp.DiracDelta and order.is_Integer:
        return sp.DiracDelta(values[0], order, evaluate=False)
    position = len(below) + (times[0] if times else 0)
    point = values[position]
    is_alone = point.is_Symbol and sum(value.has(point) for value in values) == 1
    values[position] = z = point if is_alone else sp.Dummy("xi", real=point.is_real)
    derivative = sp.Derivative(call(function, values, node), (z, order), evaluate=False)
    return derivative if is_alone else sp.Subs(derivative, z, point)


def apply_named(builder: "Builder", node: Node, arguments: list[Piece]) -> Piece:
    """sin, erf and their kin."""
    if node.bangs or (node.sub and (node.text not in ("log", "Li") or node.primes)):
        raise node.error(f"{node.text} must be followed by its argument")
    if node.text in ("tan", "tanh") and node.sup and builder.build(node.sup).expr == -1:
        node = replace(node, text="arc" + node.text, sup=None)  # one over it is written cot
    below = [builder.build(node.sub)] if node.sub else []
    if node.text == "log" and below:
        top, base = (call(sp.log, [z.expr for z in each], node) for each in (arguments, below))
        latex = rf"\log_{{{below[0].latex}}}{{\left({arguments[0].latex}\right)}}"
        return builder.raised(piece(top / base, latex), node)
    if node.text == "exp":
        power(piece(sp.E), arguments[0], node)  # refuses a huge one
    return _applied(builder, node, FUNCTIONS[node.text], below, arguments)


def _argument(builder: "Builder", node: Node) -> Piece:
    """An entry of P(x = 0, t, +)."""
    if node.kind == "relation" and node.parts[0].kind == "label":
        node = node.parts[1]
    if node.kind == "mark" and node.text in "+-":
        return piece(sp.Integer(f"{node.text}1"), f"{node.text}1")
    if node.kind == "relation":
        raise node.error("the probability of an event is not read: write a function")
    return builder.build(node)


def _indices(subscript: Node) -> list[Node]:
    """Those of a_{n+1}, a_{m,k} or a_{mk}."""
    row = subscript.factors()
    are_bare = all(node.kind in ("letter", "number") and not node.has_scripts for node in row)
    return row if row[1:] and are_bare and row[0].kind == "letter" else subscript.parts


def _note(builder: "Builder", letter: Node, text: str, has_index: bool, words: str) -> None:
    builder.note(text, typeset(replace(letter, primes=0, dots=0), r"\bullet" * has_index), words)


def apply_unknown(builder: "Builder", letter: Node, usual: list[Piece] | None = None) -> Piece:
    """P(x, t) or a_n, whose indices become its first arguments. A bare P takes the `usual` ones."""
    usage, bracket, function = builder.usage, letter.bracket, builder.usage.function(letter)
    arguments = [_argument(builder, entry) for entry in bracket.parts] if bracket else usual or []
    indices = _indices(letter.sub) if letter.sub and usage.is_indexed(letter) else []
    below = [_argument(builder, index) for index in indices]
    text = name(letter, subscript=not below, primes=False) + "_" * bool(below)
    if bracket and _are_inconsistent(usage.brackets[function]):
        raise letter.error("the calls differ in their | or in a name: use two functions")
    is_said = function in usage.defined_functions | builder.mentioned | usage.existing
    advice = LOOKALIKES.get((function, len(below + arguments)))
    if advice and bracket and not is_said and all(n.text != "t" for n in bracket.letters()):
        raise letter.error(f'{advice}. For a function of your own, add where="{name(letter)}(x)"')
    if letter.primes and letter.text in RESPONSES and [str(a.expr) for a in arguments] == ["omega"]:
        raise letter.error(r"is this prime a derivative? Write \partial_\omega, or Re and Im")
    is_given = function in usage.defined_functions - builder.mentioned
    words = "as given" if is_given else "an unknown function" + " of its index" * (not arguments)
    _note(builder, letter, text, bool(below), words)
    unknown = builder.letters.functions.get(spelling(text)) or sp.Function(text)
    return _applied(builder, letter, unknown, below, arguments)


def _are_inconsistent(brackets: list[Node]) -> bool:
    """Whether P(x | y) and P(x, y), or P(n = 1) and P(m = 1), would pass for one another."""
    bars = {tuple(sign == "|" for sign in bracket.signs) for bracket in brackets}
    firsts = [(i, e.parts[0]) for b in brackets for i, e in enumerate(b.parts) if e.parts]
    labels = {(position, node.text) for position, node in firsts if node.kind == "label"}
    return len(bars) > len(set(map(len, bars))) or len(labels) > len(dict(labels))


def apply_special(builder: "Builder", letter: Node) -> Piece:
    """I_0(z), δ(x), Γ(a), Θ(x) or O(x)."""
    assert letter.bracket
    if letter.text == "O":
        return _order(builder, letter, *letter.bracket.parts)
    arguments = [builder.build(entry) for entry in letter.bracket.parts]
    (function, words), first = SPECIAL[letter.text], arguments[0].expr
    if letter.text == "Gamma" and len(arguments) == 2:
        function, words = sp.uppergamma, "the upper incomplete gamma function"
    is_angle = first == 0 or (first.is_Symbol and first.is_positive)
    if letter.text == "theta" and (is_angle or letter.primes or "theta" in builder.usage.varying):
        raise letter.error(r"is θ an angle here? Write \Theta for the step, or \phi for an angle")
    if letter.text == "delta" and letter.sup and not letter.sup.only("group"):
        raise letter.error("write one δ for each variable, and δ' for its derivative")
    _note(builder, letter, letter.text, True, words)
    below = [builder.build(letter.sub)] if letter.sub else []
    return _applied(builder, letter, function, below, arguments)


def kronecker_delta(builder: "Builder", letter: Node) -> Piece | None:
    is_delta = (letter.text, letter.accents) == ("delta", ())
    indices = _indices(letter.sub) if is_delta and letter.sub else []
    if len(indices) != 2 or key(letter) in builder.usage.existing:
        return None
    first, second = (_argument(builder, index) for index in indices)
    builder.note("delta_", r"\delta_{\bullet, \bullet}", "Kronecker's delta")
    value = sp.KroneckerDelta(first.expr, second.expr, evaluate=False)
    return piece(value, rf"\delta_{{{first.latex}, {second.latex}}}")


def _order(builder: "Builder", letter: Node, argument: Node, *limits: Node) -> Piece:
    """The variable tends as the text says, or else the way in which the O(...) gets small."""
    if letter.has_scripts or limits[1:] or any(limit.signs != [r"\to"] for limit in limits):
        raise letter.error(r"write O(x^2), or O(x^2; x \to \infty)")
    size = builder.build(argument)
    stated = [pair for pair in builder.tending.items() if size.expr.has(pair[0])]
    stated = [tendency(builder, limit) for limit in limits] or stated or [*builder.tending.items()]
    found = stated or [(each, _likely_point(size.expr, each)) for each in size.expr.free_symbols]
    if len(found) != 1 or found[0][1] is None:
        raise letter.error(UNCLEAR_ORDER)
    ((variable, point),) = found
    builder.note("O", "O", f"taken as {variable} → {point}".replace("oo", "∞"))
    # sp.Order would put the leading term for the size, by a series that may be wrong.
    value = sp.Expr.__new__(sp.Order, size.expr, sp.Tuple(variable, point))
    builder.guessed |= set() if stated else {value}
    limit = rf"{sp.latex(variable)} \to {sp.latex(point)}"
    return piece(value, rf"O\!\left({size.latex};\; {limit}\right)")


def _exponent(size: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    return sp.sympify(size.as_powers_dict().get(variable, 0))


def _likely_point(size: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    if variable.name in ("n", "N"):
        return sp.oo
    if not (exponent := _exponent(size, variable)).is_Rational or exponent == 0 or size.has(sp.exp):
        return None
    return sp.oo if exponent < 0 or variable.is_integer else sp.S.Zero


def refuse_lost_terms(order: sp.Expr, terms: list[Piece], node: Node) -> None:
    """t² + O(t) is not meant as t → 0."""
    size, (variable, point) = order.args
    for term in (term.expr for term in terms if not term.expr.has(sp.Order)):
        excess = _exponent(term, variable) - _exponent(size, variable)
        if excess.is_Rational and (excess >= 0 if point == 0 else excess <= 0):
            raise node.error(UNCLEAR_ORDER)

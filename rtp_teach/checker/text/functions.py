"""Calls of functions: named ones, special ones that a letter denotes, and unknown ones."""

from typing import TYPE_CHECKING, Any

import sympy as sp

from .calculus import tendency
from .grammar import Node
from .names import name, typeset
from .pieces import Piece, piece, power, refuse_deep_number, refuse_huge_argument
from .usage import key
from .vocabulary import BESSEL, FUNCTIONS

if TYPE_CHECKING:
    from .formulas import Builder

SLOWLY_GROWING = (sp.log, sp.Abs, sp.sign, sp.Max, sp.Min, sp.atan, sp.Heaviside, sp.DiracDelta)
SPECIAL = {
    "I": (sp.besseli, "the modified Bessel function of the first kind"),
    "K": (sp.besselk, "the modified Bessel function of the second kind"),
    "J": (sp.besselj, "the Bessel function of the first kind"),
    "Y": (sp.bessely, "the Bessel function of the second kind"),
    "delta": (sp.DiracDelta, "Dirac's delta"),
    "Gamma": (sp.gamma, "the gamma function"),
    "Theta": (sp.Heaviside, "the unit step"),
    "theta": (sp.Heaviside, "the unit step"),
}


def call(function: Any, arguments: list[sp.Expr], node: Node) -> sp.Expr:
    """The function of these arguments, not evaluated."""
    counts = (1,) if function in (sp.Heaviside, sp.DiracDelta, sp.log) else function.nargs
    if len(arguments) not in counts or (function is sp.beta and len(arguments) == 1):
        raise node.place.error(f"this function does not take {len(arguments)} arguments")
    for argument in arguments:
        refuse_deep_number(argument, node.place)
        if function not in SLOWLY_GROWING:
            refuse_huge_argument(argument, node.place)
    return function(*arguments, evaluate=False)


def bracketed(arguments: list[Piece], separators: list[str] | None = None) -> str:
    signs = [{"|": r" \mid "}.get(sign, sign + " ") for sign in separators or "," * len(arguments)]
    inside = "".join(sign + a.latex for sign, a in zip(["", *signs], arguments, strict=False))
    return rf"{{\left({inside}\right)}}"


def apply_named(builder: "Builder", node: Node, arguments: list[Piece]) -> Piece:
    """sin, erf and their kin."""
    function, values = FUNCTIONS[node.text], [argument.expr for argument in arguments]
    latex = rf"\operatorname{{{'ln' if function is sp.log else node.text}}}"
    if node.bangs or node.is_evaluated or (node.sub and node.text != "log"):
        raise node.place.error(f"{node.text} must be followed by its argument")
    if node.sub:
        base = builder.build(node.sub)
        value = call(sp.log, values, node) / call(sp.log, [base.expr], node)
        result = piece(value, rf"\log_{{{base.latex}}}{bracketed(arguments)}")
    elif function is sp.exp and len(values) == 1 and not node.primes:
        value = power(piece(sp.E, ""), arguments[0], node.place).expr
        result = piece(value, latex + bracketed(arguments))
    else:
        value = _primed(lambda *z: call(function, list(z), node), values, node)
        result = piece(value, latex + "'" * node.primes + bracketed(arguments))
    return _with_power(builder, node, result)


def _with_power(builder: "Builder", node: Node, value: Piece) -> Piece:
    """sin² x is (sin x)², but sin⁻¹ and f⁽²⁾ are no powers."""
    if not node.sup:
        return value
    exponent = builder.build(node.sup)
    if exponent.expr == -1:
        raise node.place.error(
            r"is this the inverse function, or one over it? Write \arcsin x or 1/\sin x"
        )
    if (group := node.sup.only("group")) and group.text == "()":
        raise node.place.error(r"for a derivative write \frac{d^n}{dx^n}, and for a power f(x)^n")
    return power(value, exponent, node.place)


def _primed(function: Any, arguments: list[sp.Expr], node: Node) -> sp.Expr:
    """The call, with a derivative for each prime or dot."""
    if not (order := node.primes + node.dots):
        return function(*arguments)
    times = [i for i, a in enumerate(arguments) if node.dots and a.is_Symbol and a.name == "t"]
    if (len(arguments) > 1 and len(times) != 1) or (node.primes and node.dots):
        raise node.place.error(r"by which variable is this differentiated? Write \partial_x")
    position = times[0] if times else 0
    point = arguments[position]
    if point.is_Symbol and sum(argument.has(point) for argument in arguments) == 1:
        value = function(*arguments)
        if not any(a.has(point) for a in value.args if a != point) and value.args.count(point) == 1:
            return sp.Derivative(value, (point, order), evaluate=False)
    z = sp.Dummy("xi", real=point.is_real)
    value = function(*arguments[:position], z, *arguments[position + 1 :])
    return sp.Subs(sp.Derivative(value, (z, order), evaluate=False), z, point)


def _argument(builder: "Builder", node: Node) -> Piece:
    """An entry of P(x = 0, t, +)."""
    if node.kind == "relation" and node.parts[0].kind == "label":
        node = node.parts[1]
    if node.kind == "mark" and node.text in "+-":
        return piece(sp.Integer(f"{node.text}1"), f"{node.text}1")
    if node.kind == "relation":
        raise node.place.error("the probability of an event is not read: write a function")
    return builder.build(node)


def indices(builder: "Builder", letter: Node) -> list[Piece]:
    """Those of a_{n+1}, a_{m,k} or a_{mk}."""
    assert letter.sub
    row = letter.sub.factors()
    if (
        row[1:]
        and all(factor.kind in ("letter", "number") and not factor.has_scripts for factor in row)
        and row[0].kind == "letter"
    ):
        return [builder.build(factor) for factor in row]
    return [_argument(builder, entry) for entry in letter.sub.parts]


def apply_unknown(builder: "Builder", letter: Node, usual: list[Piece] | None = None) -> Piece:
    """P(x, t) or a_n, whose indices become its first arguments. A bare P takes the `usual` ones."""
    usage, bracket = builder.usage, letter.bracket
    arguments = [_argument(builder, entry) for entry in bracket.parts] if bracket else usual or []
    below = indices(builder, letter) if usage.is_indexed(letter) else []
    text = name(letter, subscript=not below, primes=False) + "_" * bool(below)
    if bracket:
        _refuse_lookalikes(builder, letter, arguments)
    function = builder.letters.function(text)
    if len(below) + len(arguments) not in function.nargs:
        raise letter.place.error(f"{text} does not take this number of arguments")
    if not arguments and letter.primes:
        raise letter.place.error("write the argument of this derivative")
    fixed = [index.expr for index in below]
    value = _primed(lambda *z: function(*fixed, *z), [a.expr for a in arguments], letter)
    latex = typeset(letter, ", ".join(index.latex for index in below))
    is_given = usage.function(letter) in usage.defined_functions - builder.mentioned
    words = "as given" if is_given else "an unknown function" + " of its index" * (not arguments)
    builder.note(text, builder.plainly(letter, r"\bullet" * bool(below)), words)
    latex += bracketed(arguments, bracket.signs if bracket else None) if arguments else ""
    result = piece(value, latex)
    return _with_power(builder, letter, result) if bracket else builder.raised(result, letter)


def _refuse_lookalikes(builder: "Builder", letter: Node, arguments: list[Piece]) -> None:
    """Calls that would be taken for an unknown function, and may mean something else."""
    usage, function = builder.usage, builder.usage.function(letter)
    if function in usage.inconsistent:
        raise letter.place.error(
            "the calls of this function place their | or name an argument differently: use two "
            "functions"
        )
    if letter.sup and not _is_power(builder.build(letter.sup).expr):
        raise letter.place.error(
            "is this superscript a label, the inverse function or a power? Write a label as a "
            "subscript, and a power as f(x)^a"
        )
    if function in usage.defined_functions or function in builder.mentioned | usage.existing:
        return
    has_time = any(str(symbol) == "t" for a in arguments for symbol in a.expr.free_symbols)
    advice = {
        ("B", 2): r"for the beta function write \mathrm{B}",
        ("gamma", 2): r"for the incomplete gamma function write Γ(a) - Γ(a, x)",
        ("zeta", 1): "write Riemann's zeta function as its sum",
        ("E", 1): "write an expectation as its integral",
    }.get((function, len(arguments)))
    if advice and not has_time:
        raise letter.place.error(f'{advice}. For a function of your own, add where="{function}(x)"')


def _is_power(exponent: sp.Expr) -> bool:
    return bool(exponent > 1 if exponent.is_Integer else exponent.is_integer)


def apply_special(builder: "Builder", letter: Node) -> Piece:
    """I_0(z), δ(x), Γ(a), Θ(x) or O(x)."""
    assert letter.bracket
    if letter.text == "O":
        return _order(builder, letter, *letter.bracket.parts)
    arguments = [builder.build(entry) for entry in letter.bracket.parts]
    values = [argument.expr for argument in arguments]
    function, words = SPECIAL[letter.text]
    order = [builder.build(letter.sub)] if letter.sub else []
    if letter.text == "Gamma" and len(values) == 2:
        function, words = sp.uppergamma, "the upper incomplete gamma function"
    is_angle = values[0] == 0 or (values[0].is_Symbol and values[0].is_positive)
    if letter.text == "theta" and (is_angle or letter.primes or "theta" in builder.usage.varying):
        raise letter.place.error(
            r"is θ an angle here? Write \Theta for the step, or \phi for an angle"
        )
    if letter.text == "delta" and letter.sup:
        raise letter.place.error("write one δ for each variable, and δ' for its derivative")
    if function is sp.DiracDelta and letter.primes and len(values) == 1:
        value = sp.DiracDelta(values[0], letter.primes, evaluate=False)
    else:
        value = _primed(
            lambda *z: call(function, [*(o.expr for o in order), *z], letter), values, letter
        )
    builder.note(letter.text, builder.plainly(letter, r"\bullet"), words)
    latex = typeset(letter, order[0].latex if order else "") + bracketed(arguments)
    return _with_power(builder, letter, piece(value, latex))


def kronecker_delta(builder: "Builder", letter: Node) -> Piece | None:
    below = letter.sub
    if (
        letter.text != "delta"
        or letter.accent
        or not below
        or key(letter) in builder.usage.existing
    ):
        return None
    row = below.factors()
    if len(row) == 2 and all(factor.kind in ("letter", "number") for factor in row):
        pair = [builder.build(factor) for factor in row]
    elif len(below.parts) == 2:
        pair = [_argument(builder, entry) for entry in below.parts]
    else:
        return None
    builder.note("delta_", r"\delta_{\bullet, \bullet}", "Kronecker's delta")
    value = sp.KroneckerDelta(pair[0].expr, pair[1].expr, evaluate=False)
    return piece(value, rf"\delta_{{{pair[0].latex}, {pair[1].latex}}}")


def refuse_bessel_with_no_argument(builder: "Builder", letter: Node) -> None:
    usage = builder.usage
    is_said = {key(letter), usage.function(letter)} & (
        usage.defined | usage.existing | builder.mentioned
    )
    if letter.text in BESSEL and letter.sub and not is_said:
        is_called = any(
            other.startswith(f"{letter.text}_") and found for other, found in usage.brackets.items()
        )
        is_order = letter.sub.only("number") or usage.is_indexed(letter)
        if is_order and (letter.text == "I" or is_called):
            raise letter.place.error(
                f"if this is a Bessel function, write its argument: {letter.text}_0(z). If not, "
                "use another letter"
            )


def _order(builder: "Builder", letter: Node, argument: Node, *limits: Node) -> Piece:
    """The variable tends as the text says, or else the way in which the O(...) gets small."""
    unclear = letter.place.error(
        r'which variable of this O(...) tends where? Say so, as in where="t \to \infty"'
    )
    if letter.has_scripts or limits[1:] or any(limit.signs != [r"\to"] for limit in limits):
        raise letter.place.error(r"write O(x^2), or O(x^2; x \to \infty)")
    written = builder.build(argument)
    size = written.expr
    symbols = sorted(size.free_symbols, key=str)
    stated = [pair for pair in builder.tending.items() if size.has(pair[0])]
    stated = [tendency(builder, limit) for limit in limits] or stated or [*builder.tending.items()]
    if len(stated) == 1:
        variable, point = stated[0]
    elif stated or len(symbols) != 1:
        raise unclear
    else:
        variable, exponent = symbols[0], size.as_powers_dict().get(symbols[0], sp.S.Zero)
        if not exponent.is_Rational or exponent == 0 or size.has(sp.exp):
            raise unclear
        point = sp.oo if exponent < 0 or variable.is_integer else sp.S.Zero
        builder.guessed.append((variable, point, exponent, unclear))
    builder.note("O", "O", f"taken as {variable} → {point}".replace("oo", "∞"))
    # sp.Order would put the leading term for the size, by a series that may be wrong.
    value = sp.Expr.__new__(sp.Order, size, sp.Tuple(variable, point))
    return piece(
        value, rf"O\!\left({written.latex};\; {sp.latex(variable)} \to {sp.latex(point)}\right)"
    )

"""Build the SymPy expression and the LaTeX of a parsed formula."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import sympy as sp

from . import calculus, functions, products
from .grammar import Node
from .letters import Assumption, Letters, in_words
from .names import name, typeset
from .pieces import (
    LETTER,
    NUMBER,
    POWER,
    PRODUCT,
    Piece,
    add,
    divide,
    piece,
    power,
    raised,
    refuse_huge_numbers,
)
from .usage import Usage, family, key
from .vocabulary import spelling

CONSTANTS = {
    "e": (sp.E, r"\mathrm{e}", "Euler's number"),
    "i": (sp.I, r"\mathrm{i}", "the imaginary unit"),
    "pi": (sp.pi, r"\pi", ""),
    "oo": (sp.oo, r"\infty", ""),
}
RELATIONS = {"=": sp.Eq, "<": sp.Lt, ">": sp.Gt, r"\le": sp.Le, r"\ge": sp.Ge, r"\ne": sp.Ne}
ENCLOSING = {
    "||": (sp.Abs, r"\left|{}\right|"),
    "lfloorrfloor": (sp.floor, r"\left\lfloor {}\right\rfloor"),
    "lceilrceil": (sp.ceiling, r"\left\lceil {}\right\rceil"),
}
MISPLACED = {
    "relation": "a relation cannot stand within a formula",
    "mark": "this sign needs something to act on",
    "set": r"a set can only follow \in, in a condition",
    "word": "write this word as a subscript",
    "differential": r"write a derivative as \partial_x P or \frac{dP}{dx}",
}


class Builder:
    def __init__(self, usage: Usage, letters: Letters, mentioned: set[str]) -> None:
        self.usage, self.letters = usage, letters
        self.mentioned = mentioned  # the letters that a condition speaks of
        self.assumed: dict[tuple[str, str], Assumption] = {}
        self.bound: dict[str, sp.Symbol] = {}
        self.definitions: dict[sp.Basic, sp.Basic] = dict(letters.rules)
        self.equalities: list[sp.Basic] = []  # among other conditions
        self.tending: dict[sp.Symbol, sp.Expr] = {}
        self.guessed: list[tuple[sp.Symbol, sp.Expr, sp.Expr, ValueError]] = []
        self.is_defining = False  # while the definitions are not all known

    def note(self, text: str, latex: str, words: str) -> None:
        self.assumed.setdefault((text, words), Assumption(text, latex, words))

    @staticmethod
    def plainly(letter: Node, index: str = "") -> str:
        return typeset(replace(letter, primes=0, dots=0), index)

    @contextmanager
    def binding(self, letter: Node, variable: sp.Symbol) -> Iterator[None]:
        outer = self.bound
        self.bound = outer | {key(letter): variable}
        yield
        self.bound = outer

    def depends(self, expression: sp.Expr, variable: sp.Symbol) -> bool:
        """Whether it varies with the variable, be it through what is given."""
        seen, waiting = set(), set(expression.free_symbols)
        while waiting:
            seen.add(symbol := waiting.pop())
            if self.is_defining and spelling(symbol.name) in self.usage.defined:
                return True
            waiting |= self.definitions.get(symbol, sp.S.Zero).free_symbols - seen
        return variable in seen

    def refuse_ties(self, body: sp.Expr, variable: sp.Symbol, node: Node) -> None:
        """In ∂(w x)/∂x where w = x/t, is w put in before differentiating, or after?"""
        for condition in self.equalities:
            is_tied = isinstance(condition, sp.Eq) and condition.rhs.has(variable)
            if is_tied and condition.lhs in body.free_symbols - {variable}:
                raise node.place.error(
                    f"a condition ties {condition.lhs} to {variable}: to define it, use given"
                )

    def formula(self, node: Node) -> Piece:
        """A whole member of a chain."""
        result = self.build(node)
        refuse_huge_numbers(result.expr, node.place)
        if result.expr.has(sp.nan, sp.zoo):
            raise node.place.error("this has no value: it divides by zero, or subtracts infinities")
        return result

    def build(self, node: Node) -> Piece:
        if node.kind == "letter":
            return self._letter(node)
        if node.kind == "group" and (node.is_evaluated or (node.sub and node.sup)):
            return calculus.evaluated(self, node)
        if node.is_evaluated or node.sub or node.primes:
            raise node.place.error(
                r"only a letter takes a subscript or a prime. For a derivative write \partial_x, "
                r"and for a value \left. F \right|_{x=0}"
            )
        return self.raised(self._unscripted(node), node)

    def raised(self, value: Piece, node: Node) -> Piece:
        """With its factorial and its power."""
        if node.bangs > 2:
            raise node.place.error("write n!, n!! or (n!)!")
        if node.bangs:
            factorial = sp.factorial if node.bangs == 1 else sp.factorial2
            latex = value.within(LETTER) + "!" * node.bangs
            value = piece(functions.call(factorial, [value.expr], node), latex)
        return power(value, self.build(node.sup), node.place) if node.sup else value

    def _unscripted(self, node: Node) -> Piece:
        match node.kind:
            case "sum":
                return self._sum(node)
            case "term":
                return products.term(self, node)
            case "group":
                return self._group(node)
            case "number":
                mantissa, _, exponent = node.text.partition("e")
                latex = mantissa + (rf" \cdot 10^{{{int(exponent)}}}" if exponent else "")
                return piece(sp.Rational(node.text), latex, PRODUCT if exponent else NUMBER)
            case "constant":
                return self._constant(node.text)
            case "fraction":
                top, bottom = map(self.build, node.parts)
                if node.text == "frac":
                    return divide(top, bottom, node.place)
                value = functions.call(sp.binomial, [top.expr, bottom.expr], node)
                return piece(value, rf"\binom{{{top.latex}}}{{{bottom.latex}}}", LETTER)
            case "root":
                return self._root(node)
            case "cases":
                return self._cases(node)
        raise node.place.error(MISPLACED.get(node.kind, "put brackets round what this belongs to"))

    def _sum(self, node: Node) -> Piece:
        if any(sign in ("pm", "mp") for sign in node.signs):
            raise node.place.error("± cannot stand here: write each case")
        guessed = len(self.guessed)
        terms = [self.build(term) for term in node.parts]
        reaching: frozenset[str] = frozenset()
        for term, written in zip(terms, node.parts, strict=True):
            if any(spelling(symbol.name) in reaching for symbol in term.expr.free_symbols):
                raise written.place.error(
                    "does the sum, integral or limit before this term reach over it? Put "
                    "brackets round what it acts on"
                )
            reaching |= term.reaching
        for variable, point, exponent, unclear in self.guessed[guessed:]:
            for term in terms:  # t² + O(t) is not meant as t → 0
                other = term.expr.as_powers_dict().get(variable, sp.S.Zero)
                is_lost = other.is_Rational and (other - exponent) * (1 if point == 0 else -1) >= 0
                if is_lost and not term.expr.has(sp.Order):
                    raise unclear
        return add(node.signs, terms)

    def _group(self, node: Node) -> Piece:
        if node.parts[1:]:
            raise node.place.error("a list in brackets can only be the arguments of a function")
        if node.text in ("(]", "[)"):
            raise node.place.error("these brackets do not match")
        inside = replace(self.build(node.parts[0]), reaching=frozenset())
        if node.text not in ENCLOSING:
            return inside
        function, latex = ENCLOSING[node.text]
        return piece(
            functions.call(function, [inside.expr], node), latex.format(inside.latex), LETTER
        )

    def _root(self, node: Node) -> Piece:
        degree, inside = map(self.build, node.parts)
        exponent = divide(piece(sp.S.One, ""), degree, node.place).expr
        radicand, sign = inside.expr, sp.S.One
        if degree.expr.is_odd and radicand.is_real and not radicand.is_nonnegative:
            radicand, sign = sp.Abs(radicand, evaluate=False), sp.sign(radicand, evaluate=False)
        latex = r"\sqrt" + f"[{{{degree.latex}}}]" * (degree.expr != 2) + f"{{{inside.latex}}}"
        return piece(sign * raised(radicand, exponent, node.place), latex)

    def _cases(self, node: Node) -> Piece:
        pairs, rows = [], []
        for case in node.parts:
            value = self.build(case.parts[0])
            conditions = [link for part in case.parts[1:] for link in self.relation(part)]
            if not conditions and case is not node.parts[-1]:
                raise case.place.error('"otherwise" must be the last case')
            every = [relation for relation, _ in conditions]
            pairs.append((value.expr, every[0] if len(every) == 1 else sp.And(*every)))
            said = r",\; ".join(latex for _, latex in conditions) or r"\text{otherwise}"
            rows.append(f"{value.latex} & {said}")
        latex = r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"
        return piece(sp.Piecewise(*pairs, evaluate=False), latex)

    def relation(self, node: Node) -> list[tuple[sp.Basic, str]]:
        """The links of a chain such as 0 < x < 1, each with its LaTeX."""
        while node.kind != "relation" and (group := node.only("group")) and not group.parts[1:]:
            node = group.parts[0]
        if node.kind != "relation":
            raise node.place.error("a condition must be a relation, such as x > 0")
        members = [self.formula(part) for part in node.parts]
        return [
            (self.link(sign, left.expr, right.expr, node), f"{left.latex} {sign} {right.latex}")
            for sign, left, right in zip(node.signs, members, members[1:], strict=False)
        ]

    @staticmethod
    def link(sign: str, left: sp.Expr, right: sp.Expr, node: Node) -> sp.Basic:
        if sign not in RELATIONS:
            advice = r"write a limit with \lim and =" if sign == r"\to" else "pass this as where"
            raise node.place.error(f"the {sign} before this is no claim: {advice}")
        if sign not in ("=", r"\ne") and False in (left.is_extended_real, right.is_extended_real):
            raise node.place.error("only real numbers can be compared")
        return RELATIONS[sign](left, right, evaluate=False)

    def _constant(self, text: str) -> Piece:
        value, latex, words = CONSTANTS[text]
        if words:
            self.note(text, latex, words)
        return piece(value, latex, LETTER)

    def symbol(self, letter: Node) -> sp.Symbol:
        if self.usage.is_indexed(letter) or letter.dots:
            raise letter.place.error("a variable must be a letter with no index or dot")
        return self.letters.symbol(name(letter), letter.text)

    def variable(self, letter: Node) -> Piece:
        """A letter that is a symbol, with no power."""
        if key(letter) in self.bound:
            return piece(self.bound[key(letter)], typeset(letter), LETTER)
        symbol = self.symbol(letter)
        is_given = key(letter) in self.usage.defined
        self.note(symbol.name, typeset(letter), "as given" if is_given else in_words(symbol))
        return piece(symbol, typeset(letter), POWER if letter.prefix else LETTER)

    def _letter(self, letter: Node) -> Piece:
        usage, bracket = self.usage, letter.bracket
        if letter.is_evaluated or (bracket and (bracket.is_evaluated or bracket.sub)):
            raise letter.place.error(r"for a value at a point, write \left. F \right|_{x=0}")
        if bracket:
            if bracket.primes or bracket.text in ("(]", "[)") or (bracket.sup and letter.sup):
                raise bracket.place.error("write the prime or the power on the function's name")
            is_special = usage.is_special(letter)
            apply = functions.apply_special if is_special else functions.apply_unknown
            return self.raised(apply(self, letter), bracket)
        if delta := functions.kronecker_delta(self, letter):
            return self.raised(delta, letter)
        if key(letter) in self.bound:
            return self.raised(self.variable(letter), letter)
        self._refuse_unclear_name(letter)
        if usage.is_constant(letter) and not self._is_reused(letter):
            return self.raised(self._constant(letter.text), letter)
        is_derivative = letter.dots or (letter.primes and not usage.is_primed_name(letter))
        if is_derivative or (not letter.primes and usage.stands_for_function(letter)):
            if key(letter) in usage.defined:
                raise letter.place.error(r"write \partial_t for the derivative of what is given")
            usual = [self._named(text) for text in usage.usual_arguments(letter)]
            return functions.apply_unknown(self, letter, usual)
        if usage.is_indexed(letter):
            return functions.apply_unknown(self, letter)
        group = letter.sup.only("group") if letter.sup else None
        if (
            group
            and group.text == "()"
            and not group.has_scripts
            and group.only("number", "letter")
        ):
            raise letter.place.error("is this a power, or a label? Write x^n, or x_n")
        return self.raised(self.variable(letter), letter)

    def _named(self, text: str) -> Piece:
        """An argument that was left out."""
        if letter := self.usage.examples.get(text):
            return self.variable(letter)
        symbol = self.bound.get(text, self.letters.symbol(text, text))
        self.note(symbol.name, sp.latex(symbol), in_words(symbol))
        return piece(symbol, sp.latex(symbol), LETTER)

    def _is_reused(self, letter: Node) -> bool:
        """Whether an e or an i is a letter like any other."""
        usage, text = self.usage, letter.text
        if text in usage.defined or text in self.letters.sets or text in usage.coordinates:
            return True
        if text == "i" and (text in usage.summed or text in usage.labels - usage.indices):
            raise letter.place.error(
                r"i is an index elsewhere: write \mathrm{i} for the imaginary unit, or use j as "
                "the index"
            )
        return text in usage.indices

    def _refuse_unclear_name(self, letter: Node) -> None:
        usage = self.usage
        functions.refuse_bessel_with_no_argument(self, letter)
        base = key(replace(letter, prefix=""))
        is_product = letter.prefix and (
            base in self.bound or (letter.prefix == "delta" and base in usage.variables)
        )
        if key(letter) in usage.existing and not is_product:
            if letter.sub and letter.sub.only("number") and family(letter) in usage.indexed:
                raise letter.place.error(
                    f"{name(letter)} is a symbol of its own: use another letter for the sequence"
                )
            return
        is_coefficient = letter.prefix == "d" and (letter.text.isupper() or "c" in usage.bare)
        if is_product or is_coefficient or letter.prefix in usage.bare:
            raise letter.place.error(
                rf"is {name(letter)} one letter? For a product, write \cdot or * between the two"
            )
        label = spelling(name(letter)).partition("_")[2]
        if label in ("xx", "tt", "xt", "tx", "yy", "xxx"):
            raise letter.place.error(r"write a derivative with \partial, as in \partial_x^2 u")
        if label in usage.integrated | set(self.bound) and not usage.is_indexed(letter):
            raise letter.place.error(
                f"does this vary with {label}? Then write it as a function. If not, use another "
                "subscript"
            )
        is_conjugate = letter.accent == "bar" or letter.mark == "*"
        if is_conjugate and self.letters.sets.get(letter.text) == "C":
            raise letter.place.error("write a complex conjugate with Re and Im")

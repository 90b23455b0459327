"""Build the SymPy expression and the LaTeX of a parsed formula."""

from dataclasses import dataclass, replace

import sympy as sp

from . import calculus, functions, pieces, products
from .letters import Assumption, Letters, in_words
from .names import family, key, name, stem, typeset
from .pieces import LETTER, NUMBER, POWER, PRODUCT, Piece, add, divide, piece, power
from .tree import Node
from .usage import Usage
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
    "group": "a list or an interval cannot stand within a formula",
    "mark": "this sign needs something to act on",
    "set": r"a set can only follow \in, in a condition",
    "word": "write this word as a subscript",
    "differential": r"write a derivative as \partial_x P or \frac{dP}{dx}",
}


@dataclass(frozen=True)
class Condition:
    expr: sp.Basic
    latex: str


def link(sign: str, left: Piece, right: Piece, node: Node) -> Condition:
    if sign not in RELATIONS:
        advice = r"write a limit with \lim and =" if sign == r"\to" else "pass this as where"
        raise node.error(f"the {sign} before this is no claim: {advice}")
    is_complex = False in (left.expr.is_extended_real, right.expr.is_extended_real)
    if is_complex and sign not in ("=", r"\ne"):
        raise node.error("only real numbers can be compared")
    relation = RELATIONS[sign](left.expr, right.expr, evaluate=False)
    return Condition(relation, f"{left.latex} {sign} {right.latex}")


class Builder:
    def __init__(self, usage: Usage, letters: Letters, mentioned: set[str]) -> None:
        self.usage, self.letters = usage, letters
        self.mentioned = mentioned  # the letters that a condition speaks of
        self.assumed: dict[tuple[str, str], Assumption] = {}
        self.bound: dict[str, sp.Symbol] = {}
        self.definitions: dict[sp.Basic, sp.Basic] = dict(letters.rules)
        self.conditions: tuple[Condition, ...] = ()
        self.tending: dict[sp.Symbol, sp.Expr] = {}
        self.guessed: set[sp.Expr] = set()  # each O(...) of which no text says where it tends
        self.is_defining = True  # while the definitions are not all known

    def note(self, text: str, latex: str, words: str) -> None:
        self.assumed.setdefault((text, words), Assumption(text, latex, words))

    def depends(self, expression: sp.Expr, variable: sp.Symbol) -> bool:
        """Whether it varies with the variable, be it through what is given."""
        seen, waiting = set(), set(expression.free_symbols)
        while waiting:
            seen.add(symbol := waiting.pop())
            if self.is_defining and spelling(symbol.name) in self.usage.defined:
                return True
            waiting |= self.definitions.get(symbol, sp.S.Zero).free_symbols - seen
        return variable in seen

    def formula(self, node: Node) -> Piece:
        """A whole member of a chain."""
        result = self.build(node)
        if pieces.digits(result.expr) > pieces.MOST_DIGITS:
            raise node.error(pieces.TOO_LARGE)
        if result.expr.has(sp.nan, sp.zoo):
            raise node.error("this has no value: it divides by zero, or subtracts infinities")
        return result

    def relation(self, node: Node) -> list[Condition]:
        """The links of a chain such as 0 < x < 1."""
        while node.kind != "relation" and (group := node.only("group")) and not group.parts[1:]:
            node = group.parts[0]
        if node.kind != "relation":
            raise node.error("a condition must be a relation, such as x > 0")
        members = [self.formula(part) for part in node.parts]
        return [link(*each, node) for each in zip(node.signs, members, members[1:], strict=False)]

    def build(self, node: Node) -> Piece:
        if node.kind == "letter":
            return self._letter(node)
        if node.kind == "at" or (node.kind == "group" and node.sub and node.sup):
            return calculus.evaluated(self, node)
        if node.sub or node.primes:
            raise node.error(
                r"only a letter takes a subscript or a prime: write \partial_x F(x, y) for a "
                r"derivative, and \left. F \right|_{x=0} for a value"
            )
        return self.raised(self._unscripted(node), node)

    def raised(self, value: Piece, node: Node) -> Piece:
        """With its factorial and its power."""
        if node.bangs > 2:
            raise node.error("write n!, n!! or (n!)!")
        if node.bangs:
            expr = functions.call((sp.factorial, sp.factorial2)[node.bangs - 1], [value.expr], node)
            value = piece(expr, value.within(LETTER) + "!" * node.bangs)
        return power(value, self.build(node.sup), node) if node.sup else value

    def _unscripted(self, node: Node) -> Piece:
        match node.kind:
            case "sum":
                return self._sum(node)
            case "term":
                return products.term(self, node)
            case "group" if node.text in ENCLOSING and not node.parts[1:]:
                (function, latex), inside = ENCLOSING[node.text], self.build(node.parts[0])
                value = functions.call(function, [inside.expr], node)
                return piece(value, latex.format(inside.latex), LETTER)
            case "group" if node.text not in ("(]", "[)") and not node.parts[1:]:
                return replace(self.build(node.parts[0]), reaching=frozenset())
            case "number":
                mantissa, _, exponent = node.text.partition("e")
                latex = mantissa + (rf" \cdot 10^{{{int(exponent)}}}" if exponent else "")
                return piece(sp.Rational(node.text), latex, PRODUCT if exponent else NUMBER)
            case "constant":
                value, latex, words = CONSTANTS[node.text]
                if words:
                    self.note(node.text, latex, words)
                return piece(value, latex, LETTER)
            case "fraction":
                top, bottom = map(self.build, node.parts)
                if node.text == "frac":
                    return divide(top, bottom, node)
                value = functions.call(sp.binomial, [top.expr, bottom.expr], node)
                return piece(value, rf"\binom{{{top.latex}}}{{{bottom.latex}}}", LETTER)
            case "root":
                return self._root(node)
            case "cases":
                return self._cases(node)
        raise node.error(MISPLACED.get(node.kind, "put brackets round what this belongs to"))

    def _sum(self, node: Node) -> Piece:
        terms = [self.build(term) for term in node.parts]
        reaching: set[str] = set()
        for term, written in zip(terms, node.parts, strict=True):
            if reaching and any(spelling(each.name) in reaching for each in term.expr.free_symbols):
                raise written.error(
                    "does the sum, integral or limit before this term reach over it? Put "
                    "brackets round what it acts on"
                )
            reaching |= term.reaching
        for order in (o for term in terms for o in self.guessed if term.expr.has(o)):
            functions.refuse_lost_terms(order, terms, node)
        return add(node.signs, terms)

    def _root(self, node: Node) -> Piece:
        degree, inside = map(self.build, node.parts)
        radicand, sign = inside.expr, sp.S.One
        if degree.expr.is_odd and radicand.is_real and not radicand.is_nonnegative:
            radicand, sign = sp.Abs(radicand, evaluate=False), sp.sign(radicand, evaluate=False)
        root = power(piece(radicand), divide(piece(sp.S.One), degree, node), node)
        latex = r"\sqrt" + f"[{{{degree.latex}}}]" * (degree.expr != 2) + f"{{{inside.latex}}}"
        return piece(sign * root.expr, latex)

    def _cases(self, node: Node) -> Piece:
        pairs, rows = [], []
        for case in node.parts:
            value = self.build(case.parts[0])
            conditions = [each for part in case.parts[1:] for each in self.relation(part)]
            if not conditions and case is not node.parts[-1]:
                raise case.error('"otherwise" must be the last case')
            every = [condition.expr for condition in conditions]
            pairs.append((value.expr, every[0] if len(every) == 1 else sp.And(*every)))
            said = r",\; ".join(condition.latex for condition in conditions) or r"\text{otherwise}"
            rows.append(f"{value.latex} & {said}")
        latex = r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"
        return piece(sp.Piecewise(*pairs, evaluate=False), latex)

    def symbol(self, letter: Node) -> sp.Symbol:
        if self.usage.is_indexed(letter) or letter.dots:
            raise letter.error("a variable must be a letter with no index or dot")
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
        if letter.mark == "*":
            self._refuse_conjugate(letter)
        if bracket:
            if bracket.primes or bracket.sub or (bracket.sup and letter.sup):
                raise bracket.error("write the prime, subscript or power on the function's name")
            apply = functions.apply_special if usage.is_special(letter) else functions.apply_unknown
            return self.raised(apply(self, letter), bracket)
        if key(letter) in self.bound:
            return self.raised(self.variable(letter), letter)
        if delta := functions.kronecker_delta(self, letter):
            return self.raised(delta, letter)
        self._refuse_unclear_name(letter)
        reused = {*usage.defined, *self.letters.sets, *usage.coordinates, *usage.indices}
        if usage.is_constant(letter) and letter.text not in reused:
            return self.build(replace(letter, kind="constant"))
        if usage.stands_for_function(letter):
            if usage.function(letter) in usage.defined:
                raise letter.error(r"write \partial_t for the derivative of what is given")
            usual = (Node("letter", letter.place, text) for text in usage.usual_arguments(letter))
            arguments = [self.variable(usage.examples.get(each.text, each)) for each in usual]
            return functions.apply_unknown(self, letter, arguments)
        if usage.is_indexed(letter):
            return functions.apply_unknown(self, letter)
        group = letter.sup and letter.sup.only("group")
        if group and group.text == "()" and not group.sup and group.only("number", "letter"):
            raise letter.error("is this a power, or a label? Write x^n, or x_n")
        return self.raised(self.variable(letter), letter)

    def _refuse_conjugate(self, letter: Node) -> None:
        """Beside z, z^* may be its conjugate. γ^* is the course's effective rate."""
        usage, plain = self.usage, stem(replace(letter, mark=""))
        is_beside = plain in {*map(stem, usage.examples.values()), *self.letters.shared}
        said = usage.existing | usage.defined | usage.defined_functions | self.mentioned
        if is_beside and letter.text != "gamma" and stem(letter) not in said:
            raise letter.error(
                "is this a complex conjugate, or a letter of its own? Write a conjugate with Re "
                "and Im. For a letter, write a subscript, or define it in given"
            )

    def _refuse_unclear_name(self, letter: Node) -> None:
        usage, text, prefix = self.usage, key(letter), letter.prefix
        base, label = key(replace(letter, prefix="")), text.partition("_")[2]
        is_new, is_indexed = text not in usage.existing, usage.is_indexed(letter)
        is_product = base in self.bound or (prefix == "delta" and base in usage.variables)
        is_coefficient = prefix == "d" and (letter.text.isupper() or "c" in usage.bare)
        if prefix and (is_product or (is_new and (is_coefficient or prefix in usage.bare))):
            raise letter.error(rf"is {name(letter)} one letter? For a product, write \cdot or *")
        is_numbered = letter.sub and letter.sub.only("number")
        if not is_new:
            if is_numbered and family(letter) in usage.indexed:
                raise letter.error(f"{text} is a symbol of its own: rename the sequence")
            return
        is_said = {text, usage.function(letter)} & (usage.defined | self.mentioned)
        is_called = any(other.startswith(family(letter)) for other in usage.brackets)
        is_bessel = letter.text == "I" or (letter.text in ("J", "K", "Y") and is_called)
        if is_bessel and (is_numbered or is_indexed) and not is_said:
            raise letter.error("for a Bessel function write its argument. Else use another letter")
        if label in ("xx", "tt", "xt", "tx", "yy", "xxx"):
            raise letter.error(r"write a derivative with \partial, as in \partial_x^2 u")
        is_diffusivity = text in ("D_t", "D_r") and label not in self.bound
        if label in {*usage.integrated, *self.bound} and not (is_indexed or is_diffusivity):
            raise letter.error(f"does this vary with {label}? Write a function, or rename it")
        if text == "i" and "i" in usage.summed | (usage.labels - usage.indices) and not is_said:
            raise letter.error(r"i is an index elsewhere: write \mathrm{i} for the imaginary unit")
        is_conjugate = "bar" in letter.accents or letter.mark == "*"
        if is_conjugate and self.letters.sets.get(letter.text) == "C":
            raise letter.error("write a complex conjugate with Re and Im")

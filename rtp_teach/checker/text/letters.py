"""The SymPy symbol or function for each name, and what is assumed of it."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from .tree import Node
from .vocabulary import LETTERS, spelling

REAL, WHOLE = {*"xyzuk", "sigma"}, {*"nmi"}
SETS = {  # the narrowest first
    "Z+": (["integer", "positive"], "a whole number, at least 1"),
    "N": (["integer", "nonnegative"], "a whole number, not negative"),
    "Z": (["integer"], "a whole number"),
    "R+": (["positive"], "positive"),
    "R0": (["nonnegative"], "real, not negative"),
    "R": (["real"], "real"),
    "C": (["complex"], "complex"),
}


@dataclass(frozen=True)
class Assumption:
    """What a letter was taken for, to be shown as "`latex` is `words`", or with its `name`."""

    name: str
    latex: str
    words: str


def in_words(symbol: sp.Symbol) -> str:
    fitting = (words for facts, words in SETS.values() if all(map(symbol.assumptions0.get, facts)))
    return next(fitting, "complex")


def symbol_in(name: str, numbers: str) -> sp.Symbol:
    return sp.Symbol(name, **dict.fromkeys(SETS[numbers][0], True))


class Letters:
    """A symbol passed beside the texts comes first, then `where`, the course, and the default."""

    def __init__(
        self, course: Mapping[str, sp.Symbol], beside: Iterable[Any], rules: Mapping[Any, Any]
    ) -> None:
        self.course = {spelling(name): symbol for name, symbol in course.items()}
        self.shared: dict[str, sp.Symbol] = {}
        self.functions: dict[str, Any] = {}
        self.calls: dict[str, set[tuple[str | None, ...]]] = {}
        self.sets: dict[str, str] = {}
        subjects = [key for key in rules if isinstance(key, sp.Symbol)]
        self.rules = {symbol: sp.sympify(rules[symbol], strict=True) for symbol in subjects}
        self.defined = {spelling(symbol.name) for symbol in self.rules}
        for thing in (*beside, *rules, *rules.values()):
            self._share(thing)

    def _share(self, thing: Any) -> None:
        if isinstance(thing, UndefinedFunction):
            _enter(self.functions, thing)
            self.calls.setdefault(spelling(thing.name), set())
        elif isinstance(thing, sp.Basic | sp.MatrixBase):
            for symbol in thing.free_symbols:
                if isinstance(symbol, sp.Symbol) and not isinstance(symbol, sp.Dummy):
                    _enter(self.shared, symbol)
            for call in thing.atoms(AppliedUndef):
                self._share(call.func)
                arguments = tuple(spelling(a.name) if a.is_Symbol else None for a in call.args)
                self.calls[spelling(call.name)].add(arguments)

    def symbol(self, name: str, base: str) -> sp.Symbol:
        key = spelling(name)
        if key in self.shared:
            return self.shared[key]
        name = self.course[key].name if key in self.course else name
        if key in self.defined:
            return sp.Symbol(name)  # or √(w²) would be w, whatever w is given as
        if key in self.course and key not in self.sets:
            return self.course[key]
        return symbol_in(name, self.sets.get(key, _usual_set(key, base)))

    def declare(self, key: str, numbers: str, node: Node) -> None:
        """As for a ∈ ℝ."""
        if key in self.shared and (words := in_words(self.shared[key])) != SETS[numbers][1]:
            raise node.error(f"{key} is also passed as a SymPy symbol that is {words}: change that")
        if self.sets.setdefault(key, numbers) != numbers:
            raise node.error("this letter has been put in two different sets")

    def make_whole(self, key: str, base: str) -> None:
        """For a letter at which a sum ends."""
        if key not in self.course and base not in WHOLE:
            self.sets.setdefault(key, "N" if base in REAL else "Z+")

    def widen(self, relations: Iterable[sp.Rel]) -> None:
        """A letter is no longer taken to be positive if a condition speaks of other values."""
        wider = [pair for each in relations for r in (each, each.reversed) for pair in _wider(r)]
        self.sets = dict(sorted(wider, key=lambda pair: pair[1] != "R0")) | self.sets

    def make_real(self, conditions: Iterable[sp.Basic]) -> None:
        """In 0 < m < 1, which leaves no choice of whole numbers, m is not meant to be whole."""
        bounds = [c for c in conditions if isinstance(c, sp.Rel) and c.rel_op not in ("==", "!=")]
        bounds = [bound.canonical for bound in bounds]
        bounds = [b for b in bounds if b.lhs.is_Symbol and b.lhs.is_integer and b.rhs.is_Rational]
        for symbol in {bound.lhs for bound in bounds}:
            own = [bound for bound in bounds if bound.lhs == symbol]
            near = {sp.floor(bound.rhs) + step for bound in own for step in range(-2, 3)}
            if sum(all(bound.func(n, bound.rhs) for bound in own) for n in near) < 2:
                self.sets.setdefault(spelling(symbol.name), "R")


def _usual_set(key: str, base: str) -> str:
    """That of the letter, unless its subscript makes it a component (v_x) or a constant (k_B)."""
    label = key.partition("_")[2].partition("^")[0]
    if re.fullmatch("[xyz]+", label) and base not in {*WHOLE, *"DLN", "ell"}:
        return "R"
    is_word = re.fullmatch("(?![xyz]+$|[ijklmn]{2}$)[A-Za-z]{2,}", label) and label not in LETTERS
    if key == "k_B" or (is_word and base not in {*"xyzn"}):
        return "R+"
    return "R" if base in REAL else "N" if base in WHOLE else "R+"


def _enter(known: dict[str, Any], thing: Any) -> None:
    if known.setdefault(spelling(thing.name), thing) != thing:
        raise ValueError(f"two different symbols are both named {thing}: define it only once")


def _wider(relation: sp.Rel) -> Iterator[tuple[str, str]]:
    side, sign = relation.lhs, relation.rel_op
    is_even = isinstance(side, sp.Abs) or (side.is_Pow and side.exp == 2)
    shift, symbol = (0, side.args[0]) if is_even else side.as_coeff_Add()
    if symbol.is_Symbol and symbol.is_nonnegative:
        bound = relation.rhs - shift
        is_open = sign == "==" and not bound.is_nonnegative
        is_below = bound == 0 and (sign in ("<", "<=") or (sign == "!=" and not symbol.is_integer))
        if is_even or bound.is_negative or is_open or is_below:
            yield spelling(symbol.name), "Z" if symbol.is_integer else "R"
        elif bound == 0 and sign in (">=", "==") and not symbol.is_integer:
            yield spelling(symbol.name), "R0"

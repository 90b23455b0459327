"""The SymPy symbol or function for each name, and what is assumed of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

from .place import Place
from .vocabulary import spelling

REAL, WHOLE = {*"xyzuk", "sigma"}, {*"nmi"}
SETS: dict[str, dict[str, bool]] = {
    "R": {"real": True},
    "R+": {"positive": True},
    "R0": {"nonnegative": True},
    "Z": {"integer": True},
    "Z+": {"integer": True, "positive": True},
    "N": {"integer": True, "nonnegative": True},
    "C": {"complex": True},
}
WORDS = {
    "Z+": "a whole number, at least 1",
    "N": "a whole number, not negative",
    "Z": "a whole number",
    "R+": "positive",
    "R0": "real, not negative",
    "R": "real",
}


@dataclass(frozen=True)
class Assumption:
    """What a letter was taken for, to be shown as "`latex` is `words`", or with its `name`."""

    name: str
    latex: str
    words: str


def in_words(symbol: sp.Symbol) -> str:
    return next((words for key, words in WORDS.items() if _is_in(symbol, key)), "complex")


def _is_in(symbol: sp.Symbol, numbers: str) -> bool:
    return all(getattr(symbol, f"is_{fact}") for fact in SETS[numbers])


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
        self.rules = {
            key: sp.sympify(value, strict=True)
            for key, value in rules.items()
            if isinstance(key, sp.Symbol)
        }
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
        if key in self.sets:
            return sp.Symbol(name, **SETS[self.sets[key]])
        usual = "R" if base in REAL else "N" if base in WHOLE else "R+"
        return self.course.get(key, sp.Symbol(name, **SETS[usual]))

    def function(self, name: str) -> Any:
        return self.functions.get(spelling(name)) or sp.Function(name)

    def declare(self, key: str, numbers: str, place: Place) -> None:
        """As for a ∈ ℝ."""
        shared = self.shared.get(key)
        if shared is not None and in_words(shared) != WORDS.get(numbers, "complex"):
            raise place.error(
                f"{shared} is also passed as a SymPy symbol, which is {in_words(shared)}: "
                "give that symbol the assumptions that you mean"
            )
        if self.sets.setdefault(key, numbers) != numbers:
            raise place.error("this letter has been put in two different sets")

    def make_whole(self, key: str, base: str) -> None:
        """For a letter at which a sum ends."""
        if key not in self.course and base not in WHOLE:
            self.sets.setdefault(key, "N" if base in REAL else "Z+")

    def widen(self, conditions: Iterable[sp.Basic]) -> None:
        """A letter is no longer taken to be positive if a condition speaks of other values."""
        wider: dict[str, str] = {}
        for condition in conditions:
            for relation in condition.atoms(sp.Rel):
                for symbol, numbers in _wider_sets(relation):
                    key = spelling(symbol.name)
                    wider[key] = numbers if wider.get(key, "R0") == "R0" else wider[key]
        self.sets = wider | self.sets


def _enter(known: dict[str, Any], thing: Any) -> None:
    if known.setdefault(spelling(thing.name), thing) != thing:
        raise ValueError(f"two different symbols are both named {thing}: define it only once")


def _wider_sets(relation: sp.Rel) -> Iterable[tuple[sp.Symbol, str]]:
    for side, bound, sign in (
        (relation.lhs, relation.rhs, relation.rel_op),
        (relation.rhs, relation.lhs, relation.reversed.rel_op),
    ):
        is_even = isinstance(side, sp.Abs) or (side.is_Pow and side.exp == 2)
        shift, symbol = (0, side.args[0]) if is_even else side.as_coeff_Add()
        if not (symbol.is_Symbol and symbol.is_nonnegative):
            continue
        bound, everything = bound - shift, "Z" if symbol.is_integer else "R"
        is_open = sign == "==" and not bound.is_nonnegative
        is_below = bound == 0 and (sign in ("<", "<=") or (sign == "!=" and not symbol.is_integer))
        if is_even or bound.is_negative or is_open or is_below:
            yield symbol, everything
        elif bound == 0 and sign in (">=", "==") and not symbol.is_integer:
            yield symbol, "R0"

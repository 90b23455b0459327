"""The points at which a claim is tried. They meet its conditions, and are the same each time."""

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, partial
from itertools import chain, combinations, pairwise, product, takewhile, zip_longest

import sympy as sp
from mpmath import mp

from ..kinds import BESSEL
from .accuracy import Accuracy, Effort, NoValue, Number, Undefined, Unsure
from .breakpoints import breakpoints_of, critical_parts, distinct
from .scope import Scope

Point = dict[sp.Symbol, Number]
FAILURES: tuple[type[Exception], ...] = (Unsure, Undefined, NoValue, mp.NoConvergence)
FAILURES += (ArithmeticError, TypeError, ValueError, RecursionError)
SPECIAL: list[int | Fraction] = [0, 1, -1, 2, -2, 3, Fraction(1, 2), Fraction(-1, 2), 4, 5, -3]
HUNDREDTHS = [n for n in range(21, 300, 2) if n % 5]
ORDINARY_POINTS = 4


def scope_at(point: Point) -> Scope:
    return Scope(point, Accuracy(15, Effort(100_000, math.inf)))


def in_sympy(value: Number) -> sp.Expr:
    if isinstance(value, mp.mpc):  # ours have short binary fractions as their parts
        return sp.Rational(float(value.real)) + sp.I * sp.Rational(float(value.imag))
    return sp.Rational(value.numerator, value.denominator)


def trial_points(sides: sp.Basic, conditions: sp.Tuple, fixed: Point) -> Iterator[Point]:
    """Values for the symbols. `fixed` holds others, which serve only to test the conditions."""
    points = _Search(sides, conditions, fixed).points()
    return iter(mp.workdps(50)(lambda: next(points, None)), None)


def simpler_points(point: Point) -> list[Point]:
    """The point with each value rounded to ±1, to a whole number, to halves and to tenths."""

    def rounded(value: Number, parts: int) -> Number:
        if not value or isinstance(value, mp.mpc):
            return value
        size = Fraction(max(1, round(abs(value) * parts)), parts) if parts else Fraction(1)
        return size if value > 0 else -size

    rounded_points = ({s: rounded(z, parts) for s, z in point.items()} for parts in (0, 1, 2, 10))
    return list(takewhile(lambda other: other != point, rounded_points))


def of_ordinary_size(point: Point) -> Point:
    """The point with each value other than 0 brought between 0.01 and 100, by powers of ten."""

    def scaled(value: Number) -> Number:
        while value and not 1 <= 100 * abs(value) <= 10_000:
            value = value / 10 if abs(value) > 1 else value * 10
        return value

    return {symbol: scaled(value) for symbol, value in point.items()}


def is_allowed(point: Point, conditions: sp.Tuple, fixed: Point) -> bool:
    with mp.workdps(50):
        search = _Search(sp.Tuple(), conditions, fixed)
        return all(map(_fits, point, point.values())) and search.meets(point)


class _Search:
    def __init__(self, sides: sp.Basic, conditions: sp.Tuple, fixed: Point) -> None:
        self.sides, self.conditions, self.fixed = sides, conditions, fixed
        symbols = (sides.free_symbols | conditions.free_symbols) - set(fixed)
        self.symbols = sorted(symbols, key=lambda symbol: symbol.name)
        self.rng = random.Random(0)

    def points(self) -> Iterator[Point]:
        """A few ordinary points, then in turn: both sides of kinks, special values, far ones."""
        ordinary = list(self._drawn(ORDINARY_POINTS, self._ordinary))
        first = ordinary[:1] or list(self._drawn(1, self._far))
        if not first:
            return
        yield from ordinary or first
        everything = sp.Tuple(*self.conditions, self.sides)
        near_kinks = self._varied(first[0], partial(self._around, everything))
        kinds = zip_longest(
            near_kinks,
            near_kinks,
            self._drawn(40, self._far),
            self._varied(first[0], self._special),
            chain(self._coincident(first[0]), self._drawn(20, self._ordinary)),
        )
        seen = ordinary + first
        for point in chain.from_iterable(kinds):
            if point is not None and point not in seen:
                seen.append(point)
                yield point

    def _drawn(self, number: int, draw: Number) -> Iterator[Point]:
        for attempt in range(number * 25 if self.symbols else 1):
            point = {symbol: self._fitting(symbol, draw) for symbol in self.symbols}
            if None in point.values():
                return
            is_due = attempt > 20 and attempt % 4 == 0  # chance gives more typical points
            if self.meets(point) or (is_due and self._repair(point)):
                yield point
                if (number := number - 1) == 0:
                    return

    def _fitting(self, symbol: sp.Symbol, draw: Number) -> Number | None:
        values = (draw(symbol) for _ in range(200))
        return next((value for value in values if _fits(symbol, value)), None)

    def _ordinary(self, symbol: sp.Symbol) -> Number:
        """Never ±1, which would hide a missing factor."""
        sign = self.rng.choice([1, -1])
        if symbol.is_integer:
            return Fraction(sign * self.rng.randint(2, 7))
        if not symbol.is_real and self.rng.random() < 0.4:
            parts = [self.rng.choice([0, *range(-27, 28, 2)]), sign * self.rng.randrange(1, 40, 2)]
            return mp.mpc(0 if symbol.is_imaginary else parts[0] / 8, parts[1] / 8)
        return Fraction(sign * self.rng.choice(HUNDREDTHS), 100)

    def _far(self, symbol: sp.Symbol) -> Number:
        value = self._ordinary(symbol)
        if symbol.is_integer:
            return Fraction(self.rng.randint(-40, 40))
        if isinstance(value, mp.mpc):
            return value * 2 ** self.rng.randint(0, 3)
        return value * Fraction(10) ** self.rng.choice([-6, -3, -2, -1, -1, 0, 0, 1, 1, 2, 3, 6])

    def _special(self, symbol: sp.Symbol, point: Point) -> list[Number]:
        return [Fraction(value) for value in [*SPECIAL, *range(6, 13 if symbol.is_integer else 6)]]

    def _coincident(self, point: Point) -> Iterator[Point]:
        for (a, b), sign in product(combinations(self.symbols, 2), (1, -1)):
            if _fits(a, sign * point[b]) and self.meets(moved := point | {a: sign * point[b]}):
                yield moved

    def _varied(self, point: Point, values: Number) -> Iterator[Point]:
        rows = ([(symbol, value) for value in values(symbol, point)] for symbol in self.symbols)
        for symbol, value in filter(None, chain.from_iterable(zip_longest(*rows))):
            if _fits(symbol, value) and self.meets(moved := point | {symbol: value}):
                yield moved

    def _around(self, expression: sp.Basic, symbol: sp.Symbol, point: Point) -> list[Number]:
        """Values in each interval between the breakpoints, then on them, then just beside them."""
        found, low = [], mp.zero if symbol.is_nonnegative else mp.ninf
        scope = scope_at(point | self.fixed)
        for part in critical_parts(expression):
            # A search for the zeros of Bessel functions would take seconds.
            if not part.has(*BESSEL) or self.conditions.has(part):
                with suppress(*FAILURES):
                    found += breakpoints_of(part, symbol, scope, low, mp.inf)
        found = distinct(found)
        marks = [m if type(m) is Fraction else Fraction(mp.nstr(m, 25)) for m in found]
        if not marks:
            return []
        between = [marks[-1] + 1 + abs(marks[-1]) // 10, marks[0] - 1 - abs(marks[0]) // 10]
        between += [(3 * a + 4 * b) / 7 for a, b in pairwise(marks)]
        exact = [mark for mark in found if type(mark) is Fraction]
        beside = [m + side * (abs(m) or 1) * Fraction(1, 1000) for m in marks for side in (1, -1)]
        values = between + exact + beside
        if symbol.is_integer:
            return [Fraction(f(value)) for value in values for f in (math.floor, math.ceil)]
        return values

    def _repair(self, point: Point) -> bool:
        """Move the point into a region too small or too far to be hit by chance."""
        for _ in range(2 * len(self.symbols)):
            symbol = self.rng.choice(self.symbols)
            values = [v for v in self._around(self.conditions, symbol, point) if _fits(symbol, v)]
            self.rng.shuffle(values)
            counts = [self._count_met(point | {symbol: value}) for value in values]
            if values and max(counts) >= self._count_met(point):
                point[symbol] = values[counts.index(max(counts))]
            if self.meets(point):
                return True
        return False

    def meets(self, point: Point) -> bool:
        return self._count_met(point) == len(self.conditions)

    def _count_met(self, point: Point) -> int:
        scope, met = scope_at(point | self.fixed), 0
        for condition in self.conditions:
            with suppress(*FAILURES):
                met += scope.holds(condition)
        return met


def _fits(symbol: sp.Symbol, value: Number) -> bool:
    if isinstance(value, mp.mpc):
        return _has_assumptions(symbol, 1 + sp.I if value.real else sp.I)
    if value.denominator > 1:  # SymPy's assumptions cannot tell such fractions apart
        return _has_assumptions(symbol, sp.S.Half if value > 0 else -sp.S.Half)
    return _has_assumptions(symbol, sp.Integer(value.numerator))


@lru_cache(maxsize=10_000)
def _has_assumptions(symbol: sp.Symbol, number: sp.Expr) -> bool:
    declared = symbol.assumptions0.items()
    return all(getattr(number, f"is_{name}") == holds for name, holds in declared)

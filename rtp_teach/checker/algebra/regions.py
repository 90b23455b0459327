"""Use conditions by changing variables, so that SymPy knows signs and square roots come apart."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy as sp
from sympy.core.relational import Relational

Bound = tuple[sp.Expr, bool]  # a quantity that is ≥ 0, and whether it is even > 0
INEQUALITIES = (sp.Gt, sp.Ge, sp.Lt, sp.Le)


def charts(expression: sp.Basic, conditions: Sequence[sp.Basic]) -> Iterator[sp.Basic]:
    """The expression in new variables that cover the region. One chart is enough for a proof."""
    bounds = [bound for condition in conditions for bound in _bounds(condition)]
    yield _changed(expression, bounds, keep_signs=False)
    if bounds:
        yield _changed(expression, bounds, keep_signs=True)


def cases(expression: sp.Expr, depth: int = 3) -> Iterator[sp.Expr]:
    """The expression above, below and on each kink. It is 0 if all of these are."""
    for kink in _kinks(expression) if depth else []:
        for symbol in sorted(kink.free_symbols, key=lambda s: (bool(s.is_positive), s.name)):
            slope = kink.diff(symbol)
            if kink.is_real and slope.is_nonzero and not (slope.has(symbol) or symbol.is_integer):
                root, step = -kink.subs(symbol, 0) / slope, sp.Dummy("k", positive=True)
                stays_positive = symbol.is_positive and root.is_positive
                for value in [
                    root + step,
                    root / (1 + step) if stays_positive else root - step,
                    root,
                ]:
                    yield from cases(_factored_kinks(expression.subs(symbol, value)), depth - 1)
                return
    yield expression


def is_contradictory(conditions: Sequence[sp.Basic]) -> bool:
    bounds = [bound for condition in conditions for bound in _bounds(condition)]
    with suppress(Exception):
        for quantities in charts(sp.Tuple(*(quantity for quantity, _ in bounds)), conditions):
            for quantity, (_, is_strict) in zip(map(sp.factor, quantities), bounds, strict=True):
                if quantity.is_negative or (is_strict and quantity.is_nonpositive):
                    return True
    return False


def _kinks(expression: sp.Expr) -> list[sp.Expr]:
    if expression.has(sp.DiracDelta, sp.Integral, sp.Sum, sp.Derivative):
        return []
    kinks = [part.args[0] for part in expression.atoms(sp.Abs, sp.sign, sp.Heaviside)]
    kinks += [part.args[0] - part.args[1] for part in expression.atoms(sp.Max, sp.Min, Relational)]
    return list(sp.ordered(kinks))


def _factored_kinks(expression: sp.Basic) -> sp.Basic:
    expression = expression.replace(
        lambda part: isinstance(part, sp.Abs | sp.sign | sp.Heaviside),
        lambda part: part.func(sp.factor(part.args[0]), *part.args[1:]),
    )
    return expression.replace(
        lambda part: isinstance(part, Relational),
        lambda part: part.func(sp.factor(part.lhs - part.rhs), 0),
    )


def _bounds(condition: sp.Basic) -> list[Bound]:
    if not isinstance(condition, INEQUALITIES):
        return []  # to ignore a condition only makes the claim stronger
    is_strict, smaller = isinstance(condition, sp.Gt | sp.Lt), condition.lts
    if isinstance(smaller, sp.Abs) and smaller.args[0].is_real:
        return [(condition.gts + sign * smaller.args[0], is_strict) for sign in (-1, 1)]
    return [(condition.gts - smaller, is_strict)]


def _changed(expression: sp.Basic, bounds: list[Bound], keep_signs: bool) -> sp.Basic:
    """Make each bounded quantity a variable of its own."""
    pending = list(bounds)
    originals = set().union(*(quantity.free_symbols for quantity, _ in bounds))
    while pending:
        quantity, is_strict = pending.pop(0)
        quantity = sp.expand(quantity)
        sign = {"positive" if is_strict else "nonnegative": True}
        new = sp.Dummy(f"c{len(pending)}", **sign)
        # Give up a symbol of unknown sign if possible, and else the one that occurs least.
        candidates = sorted(
            quantity.free_symbols if keep_signs else quantity.free_symbols & originals,
            key=lambda s: (bool(s.is_positive), quantity.count(s), s.name),
        )
        for old in candidates:
            slope = quantity.diff(old)
            if not slope.is_nonzero or slope.has(old) or quantity.is_positive:
                continue
            root = -quantity.subs(old, 0) / slope
            value = root + new / slope
            if old.is_integer and root.is_integer and abs(slope) == 1:
                value = root + slope * sp.Dummy(new.name, integer=True, **sign)
            elif keep_signs and old.is_positive and slope.is_negative and root.is_positive:
                value = root / (1 + new)  # between 0 and the root
            expression = expression.subs(old, value)
            pending = [(q.subs(old, value), strict) for q, strict in pending]
            break
    return _factored_kinks(expression) if bounds else expression

"""Whether a value can be trusted, judged from every step of its evaluation at two precisions.

A sum such as 1 − tanh² t can cancel to rounding error. That error is larger than what it hides,
so it does no harm in sums and products, where it shows in the result. A division or any other
function can turn it into anything, even into a value that does not change with the precision.
"""

import sympy as sp
from mpmath import mp
from sympy.core.relational import Relational

from .accuracy import Number
from .evaluator import Evaluator

LINEAR = (sp.Add, sp.Mul, sp.re, sp.im, sp.conjugate, sp.UnevaluatedExpr, sp.Abs)
LOGIC = (sp.And, sp.Or, sp.Not)


def is_steady(rough: Number, fine: Number) -> bool:
    """An error changes with the precision, and a true value does not."""
    return bool(rough == fine or abs(rough - fine) < 1e-4 * abs(fine) < mp.inf)


def is_well_conditioned(node: sp.Basic, rough: Evaluator, fine: Evaluator) -> bool:
    """Whether each divisor and argument is steady, and each function is steady or a rounded 0."""
    if node.is_Atom:
        return True
    if isinstance(node, sp.Piecewise):
        parts = [fine.piece(node), *(pair.cond for pair in node.args)]
        return all(is_well_conditioned(part, rough, fine) for part in parts)
    if isinstance(node, Relational):
        return _is_known(sp.Add(node.lhs, -node.rhs, evaluate=False), rough, fine)
    if isinstance(node, LINEAR + LOGIC) or (node.is_Pow and node.exp.is_Integer and node.exp > 0):
        return all(is_well_conditioned(part, rough, fine) for part in node.args)
    if isinstance(node, sp.Integral | sp.Sum | sp.Product):
        if not is_well_conditioned(node.function, _inside(node, rough), _inside(node, fine)):
            return False
    elif not isinstance(node, sp.Limit | sp.Derivative | sp.Subs):
        arguments = [part for part in node.args if isinstance(part, sp.Expr)]
        if not all(_is_known(argument, rough, fine) for argument in arguments):
            return False
    before, after = _value(node, rough), _value(node, fine)
    smallest = mp.ldexp(1, -4 * rough.accuracy.precision)  # less is no rounding, but e^(−huge)
    return is_steady(before, after) or max(abs(after), smallest) < abs(before) < 1e-6


def _is_known(node: sp.Expr, rough: Evaluator, fine: Evaluator) -> bool:
    is_fixed = is_steady(_value(node, rough), _value(node, fine))
    return is_fixed and is_well_conditioned(node, rough, fine)


def _value(node: sp.Basic, scope: Evaluator) -> Number:
    with mp.workprec(scope.accuracy.precision):
        return scope.number(node)


def _inside(node: sp.Expr, scope: Evaluator) -> Evaluator:
    """One typical place in the range of an integral or a sum."""
    step = sp.Rational(382, 1000) if isinstance(node, sp.Integral) else sp.S.Zero
    for variable, low, high in reversed(node.limits):
        if low.is_infinite:
            low, high = (sp.S.Zero if high.is_infinite else high), low
        length = sp.sign(high) if high.is_infinite else high - low
        with mp.workprec(scope.accuracy.precision):
            scope = scope.at(variable, scope.value(low + step * length))
    return scope

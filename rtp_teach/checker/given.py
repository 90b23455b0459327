"""Substitute what is given and carry out derivatives, but leave integrals, sums and limits."""

from functools import reduce
from typing import Any

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef

from .errors import BadClaim, Unsupported
from .jumps import UNKNOWN_JUMPS, derivative_with_jumps, switches
from .kinds import CALCULUS, TRANSFORMS
from .names import refuse_namesake_variables
from .size import refuse_if_too_large

Rules = dict[Any, Any]
DEEPEST = 30  # definitions within definitions
WELL_EVALUATED = (sp.exp, sp.log, sp.sin, sp.cos)  # SymPy keeps track of their accuracy


class Held(sp.UnevaluatedExpr):
    """A number such as acos(0.9999997). SymPy finds its sign from a few bits, and may find 0."""

    is_commutative = True


def released(expression: sp.Basic) -> sp.Basic:
    return expression.replace(Held, lambda number: number)


def apply_given(expression: sp.Basic, rules: Rules) -> sp.Basic:
    equations = {key: value for key, value in rules.items() if not _is_definition(key)}
    for _ in range(DEEPEST):
        expression = _substitute(expression, rules, 0)
        refuse_if_too_large(expression)
        rewritten = expression.subs(equations)
        if rewritten == expression:
            return expression
        expression = rewritten
    raise BadClaim("given must not define anything in terms of itself")


def unknowns(expression: Any) -> set[Any]:
    """The symbols and the unknown functions in an expression, or in a key of `given`."""
    if isinstance(expression, sp.FunctionClass):
        return {expression}
    return expression.atoms(sp.Symbol) | {call.func for call in expression.atoms(AppliedUndef)}


def leaves_unknowns_free(rules: Rules, expression: sp.Basic) -> bool:
    """Whether any values and functions may be tried in it, without contradicting the rules."""
    calls, tied = expression.atoms(AppliedUndef), set()
    for key, value in rules.items():
        if isinstance(key, sp.Symbol | sp.FunctionClass):
            continue
        subject = key.expr if isinstance(key, sp.Derivative) else key
        involved = unknowns(key) | unknowns(apply_given(value, rules))
        functions = {unknown for unknown in involved if not isinstance(unknown, sp.Symbol)}
        if not isinstance(subject, AppliedUndef):
            tied |= involved
        elif subject is key:
            tied.add(key.func)
        elif sum(subject.func in unknowns(other) for other in rules) > 1:
            tied |= functions  # they must be compatible
        elif expression.has(*CALCULUS, sp.Order) or any(c.args != subject.args for c in calls):
            tied.add(subject.func)  # a differential equation leaves it free at one place only
    return not tied & unknowns(expression)


def _is_definition(key: Any) -> bool:
    return isinstance(key, sp.Symbol | AppliedUndef | sp.FunctionClass)


def _substitute(node: sp.Basic, rules: Rules, depth: int) -> sp.Basic:
    if depth > DEEPEST:
        raise BadClaim("given must not define anything in terms of itself")
    if node in rules and rules[node] != node:
        refuse_if_too_large(value := _substitute(rules[node], rules, depth + 1))
        return value
    if isinstance(node, Held):
        return node
    if isinstance(node, TRANSFORMS):
        return _substitute(node.as_integral, rules, depth)
    if isinstance(node, sp.Derivative):
        return _differentiate(node, rules, depth)
    if isinstance(node, ExprWithLimits | sp.Limit | sp.Subs):
        return _substitute_around_variables(node, rules, depth)
    arguments = tuple(_substitute(argument, rules, depth) for argument in node.args)
    if node.func in rules:
        definition = rules[node.func]
        if isinstance(definition, sp.Lambda):
            return _call(definition.variables, definition.expr, arguments, rules, depth)
        return _substitute(definition(*arguments), rules, depth + 1)
    if isinstance(node, AppliedUndef):
        if (call := node.func(*arguments)) != node and call in rules:
            return _substitute(call, rules, depth + 1)
        if general := general_definition(node, rules):
            return _call(general.args, rules[general], arguments, rules, depth)
    return _rebuilt(node, arguments) if rules or arguments != node.args else node


def _rebuilt(node: sp.Basic, arguments: tuple[sp.Basic, ...]) -> sp.Basic:
    new = node if arguments == node.args else node.func(*arguments)
    if isinstance(node, sp.Function) and not isinstance(node, WELL_EVALUATED) and new.is_number:
        return Held(new) if new.has(sp.Function) else new
    return new


def _replaced(node: sp.Basic, changes: Rules) -> sp.Basic:
    if node in changes or isinstance(node, Held):
        return changes.get(node, node)
    return _rebuilt(node, tuple(_replaced(argument, changes) for argument in node.args))


def general_definition(call: AppliedUndef, rules: Rules) -> AppliedUndef | None:
    """The key P(x, t), if it alone defines the function in a call such as P(0, t)."""
    keys = [
        key
        for key in rules
        if isinstance(key, AppliedUndef)
        and key.func == call.func
        and len({a for a in key.args if a.is_Symbol}) == len(key.args) == len(call.args)
    ]
    return keys[0] if len(keys) == 1 and rules[keys[0]] != keys[0] else None


def _call(variables: Any, body: sp.Expr, arguments: Any, rules: Rules, depth: int) -> sp.Expr:
    if len(variables) != len(arguments):
        raise BadClaim(f"given defines a function of {len(variables)} arguments, not {arguments}")
    body = _substitute(body, _without(rules, variables), depth + 1)
    refuse_if_too_large(value := _at(body, variables, arguments))
    return value


def _at(body: sp.Expr, variables: Any, values: Any) -> sp.Expr:
    """The body at other values of its variables, which its own integrals must not capture."""
    changes = {old: new for old, new in zip(variables, values, strict=True) if old != new}
    if not changes:
        return body
    if not body.has(sp.Derivative, sp.Subs, *CALCULUS):
        return _replaced(body, changes)
    if body.has(*CALCULUS):
        return sp.Subs(body, tuple(changes), tuple(changes.values()))
    moved = body.subs(changes, simultaneous=True)
    return moved.xreplace({part: part.doit(deep=False) for part in moved.atoms(sp.Subs)})


def _differentiate(node: sp.Derivative, rules: Rules, depth: int) -> sp.Expr:
    # Substitute first, or a symbol that stands for a function of x would pass for a constant.
    variables = [variable for variable, _ in node.variable_count]
    inner = _substitute(node.expr, _without(rules, variables), depth)
    refuse_namesake_variables(inner, variables)
    is_definite = any(len(part.limits[-1]) == 3 for part in inner.atoms(ExprWithLimits))
    # Differentiating under an integral sign can be wrong, so that is left to the two routes.
    is_left = is_definite or inner.has(sp.Limit)
    outside = inner.xreplace({part: sp.Dummy() for part in inner.atoms(*CALCULUS)})
    if not switches(outside, *variables):
        result = sp.Derivative(inner, *node.variable_count, evaluate=not is_left)
    elif is_left or not all(count.is_Integer for _, count in node.variable_count):
        raise Unsupported(UNKNOWN_JUMPS)
    else:
        result = reduce(derivative_with_jumps, node.variables, inner)
    ruled = [variable for variable in variables if variable in rules]
    return _at(result, ruled, [_substitute(variable, rules, depth) for variable in ruled])


def _substitute_around_variables(node: sp.Basic, rules: Rules, depth: int) -> sp.Expr:
    def outside(parts: Any) -> list[sp.Expr]:
        return [_substitute(part, rules, depth) for part in parts]

    def inside(body: sp.Expr, variables: Any) -> sp.Expr:
        body = _substitute(body, _without(rules, variables), depth)
        refuse_namesake_variables(body, variables)
        return body

    if isinstance(node, sp.Subs):
        return _at(inside(node.expr, node.variables), node.variables, outside(node.point))
    if isinstance(node, sp.Limit):
        body, variable, point, side = node.args
        return sp.Limit(inside(body, [variable]), variable, *outside([point]), side)
    body, (variable, *ends) = node.function, node.limits[-1]
    if len(node.limits) > 1:
        body = node.func(body, *node.limits[:-1])
    return node.func(inside(body, [variable]), (variable, *outside(ends)))


def _without(rules: Rules, variables: Any) -> Rules:
    return {key: value for key, value in rules.items() if key not in variables}

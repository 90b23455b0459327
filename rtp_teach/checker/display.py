"""A claim with its `given` and `where`, in a few lines of text or LaTeX."""

import textwrap
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import sympy as sp
from mpmath import mp

from .given import unknowns
from .kinds import CALCULUS
from .size import tree_size
from .typesetting import latex

LINE = 100  # roughly the characters of plain text whose typeset form fills a slide's width
WITNESS_LINE = 80  # a witness is set in larger type than the premises
LONGEST_DEFINITION, MOST_ROWS_GIVEN = 90, 3
MOST_NODES_PRINTED = 3000  # some pages; more would take seconds


class Finding(NamedTuple):
    words: str
    value: sp.Expr | None = None
    point: dict[Any, sp.Expr] | None = None


class Premises(NamedTuple):
    given: dict[Any, Any]
    where: tuple[sp.Basic, ...]
    extended: dict[sp.Symbol, bool]  # used beyond its assumptions, and whether only at 0


def as_text(lhs: Any, rhs: Any, premises: Premises, finding: Finding) -> list[str]:
    given, where, extended = premises
    rows = [f"{_text(lhs)} = {_text(rhs)}"]
    if used := _used(given, lhs, rhs, *where):
        items = [f"{_text(key)} = {brief_text(value)}" for key, value in used.items()]
        items += [f"also at {s} = 0" if at_0 else f"for any {s}" for s, at_0 in extended.items()]
        rows.append("given " + ", ".join(items))
    if where:
        rows.append("where " + ", ".join(map(_text, where)))
    if finding.words:
        value = "" if finding.value is None else f" {_text(finding.value)}"
        rows.append(finding.words + value + point_as_text(finding.point or {}))
    return rows


def as_latex(lhs: Any, rhs: Any, premises: Premises, finding: Finding) -> list[str]:
    given, where, extended = premises
    rows = [_latex(lhs), f"= {_latex(rhs)}"]
    if _width(lhs) + _width(rhs) <= LINE:
        rows = [" ".join(rows)]
    notes = _given_rows(_used(given, lhs, rhs, *where), extended)
    notes += _rows("where", [(_latex(condition), _width(condition)) for condition in where])
    if len(notes) == 2 and sum(width for _, width in notes) <= LINE:
        notes = [(r" \quad ".join(row for row, _ in notes), 0)]
    rows += [rf"{{\small {row}}}" for row, _ in notes]
    is_plain = not set(finding.words) & set("_\\{}^$")
    for line in textwrap.wrap(finding.words if is_plain else finding.words.split(" at ")[0], LINE):
        rows.append(r"\text{" + line.replace("left - right", r"left} - \text{right") + "}")
    if finding.value is not None:
        rows[-1] += rf"\ {_latex(finding.value)}"
    values = [_equation(key, _plain(value)) for key, value in (finding.point or {}).items()]
    return rows + [row for row, _ in _rows("at", values, WITNESS_LINE)]


def point_as_text(point: dict[Any, sp.Expr]) -> str:
    values = ", ".join(f"{_text(key)} = {_text(_plain(value))}" for key, value in point.items())
    return f" at {values}" if values else ""


def brief_text(expression: Any) -> str:
    text = _text(expression)
    return text if len(text) <= 200 else f"{text[:200]} ..."


def size_beyond_print(value: sp.Expr | None) -> str:
    """Words for a number whose very exponent is too long to show, or else nothing."""
    sizes = [] if value is None else [mp.mag(mp.mpf(z._mpf_)) for z in value.atoms(sp.Float) if z]
    if not sizes or abs(max(sizes)) < 10**9:
        return ""
    return "too large to print" if max(sizes) > 0 else "not 0, though too small to print"


def _plain(value: sp.Expr) -> sp.Expr:
    is_long = value.is_Rational and (value.q > 12 or abs(value.p) > 10**12)
    return sp.Float(value, 6) if is_long else value


def _used(given: dict[Any, Any], *parts: Any) -> dict[Any, Any]:
    """The rules that the claim needs, directly or through other rules."""
    needed = set().union(*map(unknowns, parts))
    used: dict[Any, Any] = {}
    while new := {k: v for k, v in given.items() if k not in used and _subjects(k) & needed}:
        used |= new
        needed = needed.union(*map(unknowns, new.values()))
    return used


def _subjects(key: Any) -> set[Any]:
    return {u for u in unknowns(key) if not isinstance(u, sp.Symbol)} or unknowns(key)


def _given_rows(used: dict[Any, Any], extended: dict[sp.Symbol, bool]) -> list[tuple[str, int]]:
    """As many definitions in full as fit, and the others by name."""
    reach = [
        (rf"\text{{also at }} {_latex(s)} = 0" if at_0 else rf"\text{{for any }} {_latex(s)}", 14)
        for s, at_0 in extended.items()
    ]
    for in_full in range(len(used), -1, -1):
        items = [
            _equation(key, value)
            if index < in_full and _width(value) <= LONGEST_DEFINITION
            else (rf"{_latex(key)} = \ldots", _width(key) + 6)
            for index, (key, value) in enumerate(used.items())
        ]
        if len(rows := _rows("given", items + reach)) <= MOST_ROWS_GIVEN:
            break
    return rows


def _equation(key: Any, value: Any) -> tuple[str, int]:
    if isinstance(value, sp.Lambda):
        key, value = key(*value.variables), value.expr
    return f"{_latex(key)} = {_latex(value)}", _width(key) + _width(value) + 3


def _rows(label: str, items: list[tuple[str, int]], line: int = LINE) -> list[tuple[str, int]]:
    rows: list[tuple[str, int]] = []
    for item, width in items:
        if rows and rows[-1][1] + width <= line:
            rows[-1] = (rf"{rows[-1][0]},\ \ {item}", rows[-1][1] + width + 3)
        else:
            rows.append(((r"\quad " if rows else rf"\text{{{label} }} ") + item, width + 6))
    return rows


def _width(expression: Any) -> int:
    """In characters when typeset, roughly: fractions stack, and a Greek letter is one."""
    if isinstance(expression, sp.Float):
        return len(_text(expression).rstrip("0")) + 2
    if isinstance(expression, sp.Rational):
        return 2 + max(abs(expression.p), expression.q).bit_length() * 3 // 10
    if not isinstance(expression, sp.Basic) or not expression.args:
        return 2
    if expression.is_Mul:
        below = [f for f in expression.args if f.is_Pow and f.exp.is_Number and f.exp < 0]
        above = [factor for factor in expression.args if factor not in below]
        return max(sum(_width(f) + f.is_Add for f in factors) for factors in (above, below))
    if expression.is_Pow:
        return _width(expression.base) + _width(expression.exp) // 2 + 1
    return sum(_width(argument) + 2 for argument in expression.args)


def _text(expression: Any) -> str:
    return _printed(sp.sstr, expression)


def _latex(expression: Any) -> str:
    return _printed(latex, expression)


def _printed(printer: Callable[..., str], expression: Any) -> str:
    with suppress(ValueError):
        if tree_size(expression) <= MOST_NODES_PRINTED:
            return _printed_in_full(printer, expression)
    return "..."


def _printed_in_full(printer: Callable[..., str], expression: Any) -> str:
    # To sort the terms of a sum SymPy evaluates them, and an integral could take for ever.
    is_costly = isinstance(expression, sp.Basic) and expression.has(*CALCULUS)
    for order in ["none"] if is_costly else [None, "none"]:
        with suppress(Exception):  # a number may be too large to sort, or even to print
            return printer(expression, order=order)
    return "..."

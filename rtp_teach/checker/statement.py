"""Put what the user passed, as text or as SymPy or both, in one form."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp
from sympy.logic.boolalg import BooleanAtom

from .floats import exact_floats
from .given import Rules, unknowns
from .reading import NO_INEQUALITY, read_expression, read_given, read_sides, read_where
from .size import refuse_if_too_large
from .text import Assumption, Chain, Condition, Reading, read_together

Letters = Mapping[str, sp.Symbol]
NO_EQUATION = 'there is no equation to check: write "left = right"'


class Written(NamedTuple):
    expr: Any
    latex: str = ""  # in the user's order, if it came as text


@dataclass(frozen=True)
class Equation:
    left: Written
    right: Written
    where: tuple[Written, ...] = ()
    line: int = 1
    obstacle: str = ""  # why it cannot be judged

    @property
    def sides(self) -> tuple[Any, Any]:
        return self.left.expr, self.right.expr


@dataclass(frozen=True)
class Statement:
    """Equations, with what is given and assumed for all of them."""

    equations: tuple[Equation, ...]
    given: tuple[Equation, ...] = ()
    where: tuple[Written, ...] = ()
    assumed: tuple[Assumption, ...] = ()

    @property
    def rules(self) -> Rules:
        return dict(rule.sides for rule in self.given)

    @property
    def conditions(self) -> list[Written]:
        return [*dict.fromkeys([*self.where, *(c for each in self.equations for c in each.where)])]

    @property
    def formulas(self) -> sp.Tuple:
        """The sides, the conditions, and the definitions that they need."""
        parts = [side for equation in self.equations for side in equation.sides]
        parts += [condition.expr for condition in self.conditions]
        return self.with_definitions(*parts)

    def with_definitions(self, *parts: Any) -> sp.Tuple:
        values = [rule.right.expr for rule in self.needed_by(*parts)]
        return sp.Tuple(*parts, *(value for value in values if isinstance(value, sp.Basic)))

    def needed_by(self, *parts: Any) -> list[Equation]:
        """The rules that these formulas use, directly or through other rules."""
        needed = set().union(*map(unknowns, parts))
        used: list[Equation] = []
        while new := [r for r in self.given if r not in used and subjects(r.left.expr) & needed]:
            used += new
            needed = needed.union(*(unknowns(rule.right.expr) for rule in new))
        return used

    def also_given(self, rules: Iterable[Equation]) -> "Statement":
        return replace(self, given=(*self.given, *rules))


def subjects(key: Any) -> set[Any]:
    """What a key of `given` says something about."""
    return {u for u in unknowns(key) if not isinstance(u, sp.Symbol)} or unknowns(key)


def equation(left: Any, right: Any) -> Equation:
    return Equation(Written(left), Written(right))


def state(
    lhs: Any, rhs: Any, given: Any, where: Any, letters: Letters
) -> tuple[Any, Any, Statement]:
    """The claim of `decide`, after its two sides as SymPy objects."""
    refuse_if_too_large(lhs, rhs)
    if rhs is None and any(map(_is_text, entries := [*_leaves(lhs)])):
        found, premises = _read_entries(entries, given, where, letters)
        equations = tuple(e for entry in entries for chain in _chains(entry, found) for e in chain)
        lefts, rights = zip(*(link.sides for link in equations), strict=True)
        sides = (sp.Tuple(*lefts), sp.Tuple(*rights)) if lefts[1:] else equations[0].sides
        return *sides, replace(premises, equations=equations)

    texts: dict[sp.Dummy, str] = {}
    lhs, rhs, pairs = read_sides(_marked(lhs, texts), _marked(rhs, texts))
    read, premises = _read(list(texts.values()), [lhs, rhs], given, where, letters)
    lone = dict(zip(texts, map(_lone, read), strict=True))
    written = {mark: _members(chain)[0] for mark, chain in lone.items()}
    equations = tuple(
        Equation(
            written.get(left, Written(left)),
            written.get(right, Written(right)),
            _conditions(c for side in (left, right) if side in lone for c in lone[side].where),
        )
        for left, right in pairs
    )
    values = {mark: side.expr for mark, side in written.items()}
    return lhs.xreplace(values), rhs.xreplace(values), replace(premises, equations=equations)


def state_chains(
    entries: list[Any], given: Any, where: Any, letters: Letters
) -> tuple[list[list[Equation]], Statement]:
    """Each "=" of each chain. An entry with no left side carries on the chain before it."""
    refuse_if_too_large(entries)
    if entries and all(map(_is_text, entries)):
        (found,), premises = _read([entries], [], given, where, letters)
        return [_links(chain) for chain in found], premises
    entries = [e.lstrip("&= \n") if _is_text(e) else _as_sympy(e) for e in entries]
    read, premises = _read_entries(entries, given, where, letters)
    chains: list[list[Equation]] = []
    last = None
    for line, entry in enumerate(entries, 1):
        found = read.get(entry, ())
        if found[0].signs if found else not isinstance(entry, sp.Expr):
            chains += [[replace(e, line=line) for e in chain] for chain in _chains(entry, read)]
            last = chains[-1][-1].right
            continue
        term = _members(found[0])[0] if found else Written(entry)
        if last is None:
            chains.append([])
        else:
            conditions = _conditions(found[0].where if found else ())
            chains[-1].append(Equation(last, term, conditions, line))
        last = term
    if not chains or not all(chains):
        raise ValueError(f"{NO_EQUATION}, or list two expressions or more")
    return chains, premises


def _is_text(entry: Any) -> bool:
    return isinstance(entry, str)


def _as_sympy(entry: Any) -> sp.Basic:
    is_relation = isinstance(entry, sp.Rel | BooleanAtom)
    return entry if is_relation else read_expression("each step", entry)


def _read_entries(
    entries: list[Any], given: Any, where: Any, letters: Letters
) -> tuple[dict[str, tuple[Chain, ...]], Statement]:
    texts = [*filter(_is_text, entries)]
    read, premises = _read(texts, entries, given, where, letters)
    return dict(zip(texts, read, strict=True)), premises


def _chains(entry: Any, read: dict[str, tuple[Chain, ...]]) -> list[list[Equation]]:
    if _is_text(entry):
        return [_links(chain) for chain in read[entry]]
    return [[equation(*pair)] for pair in read_sides(entry, None)[2]]


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, list | tuple):
        for entry in value:
            yield from _leaves(entry)
    else:
        yield value


def _marked(value: Any, texts: dict[sp.Dummy, str]) -> Any:
    """With a symbol in the place of each text."""
    if isinstance(value, list | tuple):
        return [_marked(entry, texts) for entry in value]
    if isinstance(value, str):
        texts[mark := sp.Dummy()] = value
        return mark
    return value


def _read(
    texts: list[Any], beside: list[Any], given: Any, where: Any, letters: Letters
) -> tuple[list[tuple[Chain, ...]], Statement]:
    """The chains of each text, and a statement that still lacks its equations."""
    where = list(where) if isinstance(where, Iterable) and not _is_text(where) else [where]
    refuse_if_too_large(given, where)
    definitions, rules, halves = _sort_given(given)
    conditions = read_where([condition for condition in where if not _is_text(condition)])
    reading, stated = Reading((), (), (), ()), [*filter(_is_text, where)]
    if texts or definitions or stated:
        beside = [*(thing for thing in beside if not _is_text(thing)), *conditions, *halves]
        reading = read_together(
            texts, letters=letters, given=definitions, where=stated, beside=beside, rules=rules
        )
    for half in halves:
        if exact_floats(half) not in (*reading.rules, *reading.rules.values()):
            raise ValueError(f"given pairs {half!s:.60} with text: write both as text, or neither")
    return list(reading.texts), Statement(
        (),
        (*(equation(*rule) for rule in rules.items()), *(_links(c)[0] for c in reading.given)),
        (*map(Written, conditions), *_conditions(reading.where)),
        reading.assumed,
    )


def _sort_given(given: Any) -> tuple[list[str], Rules, list[sp.Basic]]:
    """The definitions in text, those in SymPy, and the SymPy halves of those that mix the two."""
    given = [given] if _is_text(given) else given
    if isinstance(given, list | tuple):
        return [*filter(_is_text, given)], read_given([r for r in given if not _is_text(r)]), []
    if not isinstance(given, Mapping):
        return [], read_given(given), []
    mixed = [rule for rule in given.items() if any(map(_is_text, rule))]
    texts = [" = ".join(p if _is_text(p) else sp.latex(p) for p in rule) for rule in mixed]
    halves = [read_expression("given", p) for rule in mixed for p in rule if not _is_text(p)]
    return texts, read_given({k: v for k, v in given.items() if k not in dict(mixed)}), halves


def _members(chain: Chain) -> list[Written]:
    return [Written(member.expr, member.latex) for member in chain.members]


def _conditions(conditions: Iterable[Condition]) -> tuple[Written, ...]:
    return tuple(Written(condition.expr, condition.latex) for condition in conditions)


def _links(chain: Chain) -> list[Equation]:
    if not chain.signs:
        raise ValueError(NO_EQUATION)
    if set(chain.signs) != {"="}:
        raise ValueError(NO_INEQUALITY)
    pairs = zip(pairwise(_members(chain)), chain.members[1:], strict=True)
    return [Equation(*sides, _conditions(chain.where), right.line) for sides, right in pairs]


def _lone(chains: tuple[Chain, ...]) -> Chain:
    if chains[0].signs:
        raise ValueError("a side must be an expression: pass a whole equation by itself")
    return chains[0]

"""Read a claim with its `given` and `where`, so that each letter means the same in all."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from mpmath.libmp import NoConvergence

from . import conditions
from .conditions import Condition
from .formulas import RELATIONS, Builder
from .grammar import Node, parse
from .letters import Assumption, Letters
from .notation import arrange
from .place import Place
from .rows import Statement, statements, with_each_sign
from .tokens import LONGEST, Token, tokenize
from .usage import Usage, key, plain_letter


@dataclass(frozen=True)
class Member:
    """What stands between two signs of a chain. `line` counts the rows of its text from 1."""

    expr: sp.Expr
    latex: str
    line: int


@dataclass(frozen=True)
class Chain:
    """a = b = c, or a lone expression. `where` has the conditions written beside it."""

    members: tuple[Member, ...]
    signs: tuple[str, ...]
    where: tuple[Condition, ...] = ()

    @property
    def links(self) -> list[sp.Basic]:
        """A relation for each sign, not evaluated."""
        pairs = zip(self.signs, self.members, self.members[1:], strict=False)
        return [RELATIONS[sign](a.expr, b.expr, evaluate=False) for sign, a, b in pairs]

    @property
    def latex(self) -> str:
        rest = zip(self.signs, self.members[1:], strict=True)
        return self.members[0].latex + "".join(f" {sign} {member.latex}" for sign, member in rest)


@dataclass(frozen=True)
class Reading:
    """`texts` has the chains of each text. Each chain of `given` is one definition."""

    texts: tuple[tuple[Chain, ...], ...]
    given: tuple[Chain, ...]
    where: tuple[Condition, ...]
    assumed: tuple[Assumption, ...]

    @property
    def rules(self) -> dict[sp.Expr, sp.Expr]:
        return {chain.members[0].expr: chain.members[1].expr for chain in self.given}


@dataclass(eq=False)
class _Draft:
    tree: Node
    lines: list[int]
    is_definition: bool = False
    where: list[list[Node]] = field(default_factory=list)

    @property
    def members(self) -> list[Node]:
        return self.tree.parts if self.tree.kind == "relation" else [self.tree]


def read(text: str, letters: Mapping[str, sp.Symbol]) -> sp.Basic:
    """One expression or relation. A chain, or several relations, come as their And."""
    reading = read_together([text], letters=letters)
    (chains,) = reading.texts
    if reading.given or any(chain.where for chain in chains):
        raise ValueError("a condition or a definition follows the formula: leave it out here")
    links = [link for chain in chains for link in chain.links] or [chains[0].members[0].expr]
    return links[0] if len(links) == 1 else sp.And(*links, evaluate=False)


def read_together(
    texts: Sequence[str | Sequence[str]],
    *,
    letters: Mapping[str, sp.Symbol],
    given: str | Iterable[str] = (),
    where: str | Iterable[str] = (),
    beside: Iterable[Any] = (),
    rules: Mapping[Any, Any] | None = None,
) -> Reading:
    """See the docstring of the package."""
    known = Letters(letters, beside, rules or {})
    names = {*known.course, *known.shared, *known.functions}
    claims = [_drafts(_statements(text, names)) for text in texts]
    definitions = [d for text in _several(given) for d in _drafts(_statements(text, names))]
    definitions += [draft for claim in claims for draft in claim[1:] if draft.is_definition]
    claims = [[draft for draft in claim if draft not in definitions] for claim in claims]
    _refuse_other_than_equations(definitions)
    stated = [s for text in _several(where) for s in _alternatives(_statements(text, names))]

    drafts = [*definitions, *(draft for claim in claims for draft in claim)]
    every = [tree for trees in stated + [w for d in drafts for w in d.where] for tree in trees]
    subjects = [letter for d in definitions if (letter := d.members[0].only("letter"))]
    subjects = [letter for letter in subjects if not (letter.sup or letter.dots or letter.primes)]
    subjects += [f for tree in every if (f := tree.only("letter")) and f.bracket]
    usage = Usage([draft.tree for draft in drafts] + every, subjects, known)
    known.defined = usage.defined
    mentioned = {key(node) for tree in every for node in tree.walk() if node.kind == "letter"}
    try:
        _settle_assumptions(Builder(usage, known, mentioned), stated, drafts)
        return _reading(Builder(usage, known, mentioned), claims, definitions, stated)
    except (
        ArithmeticError,
        TypeError,
        NotImplementedError,
        RecursionError,
        NoConvergence,
    ) as error:
        raise ValueError(f"SymPy cannot form this expression: {error!s:.200}") from error


def _several(texts: str | Iterable[str]) -> list[str]:
    return [text for text in ([texts] if isinstance(texts, str) else texts) if text.strip()]


def _statements(text: str | Sequence[str], names: set[str]) -> list[Statement]:
    lines = [text] if isinstance(text, str) else list(text)
    if sum(map(len, lines)) > LONGEST:
        raise ValueError(f"the text is too long: at most {LONGEST:,} characters are read")
    rows = [tokenize(line, names) for line in lines]
    is_bare_chain = not any(token.kind == "RELATION" for row in rows for token in row)
    tokens: list[Token] = []
    for row in filter(None, rows):
        if tokens:
            tokens.append(Token("ROW", "", row[0].place))
            tokens += [Token("RELATION", "=", row[0].place)] * is_bare_chain
        tokens += row
    if not (found := statements(tokens)):
        raise Place("".join(lines), 0).error("there is no formula here")
    return found


def _trees(statement: Statement, is_condition: bool) -> list[Node]:
    signed = with_each_sign(statement, is_condition)
    return [conditions.unwrapped(arrange(parse(each.tokens))) for each in signed]


def _alternatives(found: list[Statement]) -> list[list[Node]]:
    return conditions.distributed([_trees(statement, True) for statement in found])


def _drafts(found: list[Statement]) -> list[_Draft]:
    """The chains, each with the conditions that are written after it."""
    drafts: list[_Draft] = []
    unconditioned: list[_Draft] = []
    while found:
        statement, *found = found
        trees = _trees(statement, is_condition=False)
        if statement.after == "if":
            raise statement.tokens[0].place.error("a condition must follow its formula")
        new = [_Draft(tree, statement.lines, statement.after == "where") for tree in trees]
        same_row = [draft for draft in unconditioned if draft.lines[-1] == statement.lines[0]]
        unconditioned, drafts = same_row + new, drafts + new
        if drafts[1:] and (alone := [d for d in (drafts[0], *new) if d.tree.kind != "relation"]):
            raise alone[-1].tree.place.error("this stands alone: join it to an equation by =")
        if count := _count_conditions(trees[0], found):
            where, found = _alternatives(found[:count]), found[count:]
            is_at_a_point = any(each[0].signs == ["="] and not each[1:] for each in where)
            for draft in new if is_at_a_point else unconditioned:
                draft.where = where
            unconditioned = []
    return drafts


def _count_conditions(claim: Node, following: list[Statement]) -> int:
    """They are what follows "for" and the like, and the inequalities that follow an equation."""
    count, is_expected = 0, claim.kind != "relation" or "=" in claim.signs
    for index, statement in enumerate(following):
        tree, *other_sign = _trees(statement, is_condition=True)
        is_said = statement.after == "if" or (statement.after == "and" and count > 0)
        is_expected |= is_said or statement.after == "where"
        if tree.kind != "relation":
            if plain_letter(tree):
                continue  # the "a," of "a, b > 0"
            break
        is_choice = other_sign and plain_letter(tree.parts[0]) and tree.parts[1].signs == ["+"]
        is_bracketed = not statement.is_relation
        if "=" in tree.signs and not (is_choice or is_bracketed or statement.after == "if"):
            is_next = any(later.after == "if" for later in following[index + 1 : index + 2])
            is_same_row = count and statement.lines[0] == following[index - 1].lines[-1]
            if is_same_row and plain_letter(tree.parts[0]) and not is_next:
                if is_said:
                    count = index + 1
                    continue
                if statement.after != "where":
                    raise tree.place.error('for a condition write "and", for a claim a new line')
            break
        if not is_expected:
            break
        count = index + 1
    return count


def _refuse_other_than_equations(definitions: list[_Draft]) -> None:
    for draft in definitions:
        if draft.tree.kind != "relation" or draft.tree.signs != ["="] or draft.where:
            raise draft.tree.place.error(
                "each entry of given must be one equation, as in D = v^2/2. Conditions belong in "
                "where"
            )


def _settle_assumptions(trial: Builder, stated: list[list[Node]], drafts: list[_Draft]) -> None:
    """Read the conditions once with the default assumptions, to see which of those they widen."""
    trial.is_defining = True
    every = stated + [trees for draft in drafts for trees in draft.where]
    for trees in every:
        conditions.declare(trees[0], trial.letters)
    for text, base in trial.usage.counts.items():
        trial.letters.make_whole(text, base)
    found = []
    for trees in every:
        trial.tending = {}
        found += [condition.expr for condition in conditions.conditions(trial, trees)]
        found += [
            sp.Eq(*pair, evaluate=False)
            for pair in trial.tending.items()
            if pair[1].is_extended_negative
        ]
    trial.letters.widen(found)


def _reading(
    builder: Builder,
    claims: list[list[_Draft]],
    definitions: list[_Draft],
    stated: list[list[Node]],
) -> Reading:
    builder.is_defining = True
    where = tuple(c for trees in stated for c in conditions.conditions(builder, trees))
    builder.equalities = [condition.expr for condition in where]
    for _ in range(2):  # a definition may use a later one
        given = tuple(_chain(builder, draft) for draft in definitions)
        builder.definitions |= {chain.members[0].expr: chain.members[1].expr for chain in given}
        builder.is_defining = False
    for draft, chain in zip(definitions, given, strict=True):
        subject, value = (member.expr for member in chain.members)
        if subject.is_number:
            raise draft.tree.place.error("the left of a definition must be what it defines")
        if builder.definitions[subject] != value:
            raise draft.tree.place.error("given defines this twice")
    texts = tuple(tuple(_chain(builder, draft) for draft in claim) for claim in claims)
    return Reading(texts, given, where, tuple(builder.assumed.values()))


def _chain(builder: Builder, draft: _Draft) -> Chain:
    tending, equalities = dict(builder.tending), builder.equalities
    where = tuple(c for trees in draft.where for c in conditions.conditions(builder, trees))
    builder.equalities = equalities + [condition.expr for condition in where]
    pieces = [builder.formula(node) for node in draft.members]
    builder.tending, builder.equalities = tending, equalities
    signs = draft.tree.signs if draft.tree.kind == "relation" else []
    for sign, left, right, node in zip(signs, pieces, pieces[1:], draft.members[1:], strict=False):
        builder.link(sign, left.expr, right.expr, node)
    lines = draft.lines + draft.lines[-1:] * len(pieces)
    members = (Member(p.expr, p.latex, line) for p, line in zip(pieces, lines, strict=False))
    return Chain(tuple(members), tuple(signs), where)

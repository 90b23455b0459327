"""Judge each "=" of a derivation by itself.

Not every "=" claims an identity. One may define a letter, or rest on an equation that the user
has not given, and neither is a slip.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..support.work import progress_bar
from . import display
from .chain import Row, Steps
from .given import Rules, unknowns
from .kinds import CALCULUS
from .proofs import judge, missing_definitions
from .remainders import with_exact_lefts
from .slips import find_correction
from .statement import Equation, Letters, Statement, state_chains, subjects
from .verdict import Verdict

Chains = list[list[Equation]]


def judge_steps(
    entries: list[Any], given: Any, where: Any, seconds: float, letters: Letters, usual: Rules
) -> Steps:
    chains, premises = state_chains(entries, given, where, letters)
    defined = _defined(chains, premises).values()
    if plain := {name.name: sp.Symbol(name.name) for name in defined if name.is_Symbol}:
        # Read again with nothing assumed of these, or √(w²) would be w, whatever w stands for.
        chains, premises = state_chains(entries, given, where, {**letters, **plain})
    names = {name.name for name in defined}
    premises = replace(premises, assumed=tuple(a for a in premises.assumed if a.name not in names))
    rows = []
    with progress_bar(sum(map(len, chains)), "steps") as bar:
        for row in _Derivation(premises, usual, seconds).rows(chains):
            rows.append(row)
            bar.update()
    return Steps(rows, replace(premises, equations=tuple(e for c in chains for e in c)))


def _name(chain: list[Equation], premises: Statement) -> Any:
    """The letter or the P(x, t) with which the chain opens, if nothing else says what it is."""
    name, value = chain[0].sides
    variables = {argument for argument in name.args if argument.is_Symbol}
    is_general = isinstance(name, AppliedUndef) and len(variables) == len(name.args)
    known = unknowns(premises.with_definitions(value)) | _explained(premises)
    return name if (name.is_Symbol or is_general) and not subjects(name) & known else None


def _defined(chains: Chains, premises: Statement) -> dict[int, Any]:
    """By the number of the chain, the names that first appear as its opening."""
    defined = {}
    seen: set[Any] = set()
    for number, chain in enumerate(chains):
        if (name := _name(chain, premises)) is not None and not subjects(name) & seen:
            defined[number] = name
        formulas = replace(premises, equations=tuple(chain), where=()).formulas
        seen |= formulas.free_symbols | {call.func for call in formulas.atoms(AppliedUndef)}
    return defined


def _explained(premises: Statement) -> set[Any]:
    return set().union(*map(subjects, premises.rules))


@dataclass
class _Derivation:
    premises: Statement
    usual: Rules
    seconds: float
    unexplained: set[sp.Symbol] = field(default_factory=set)  # may stand for something

    def rows(self, chains: Chains) -> Iterator[Row]:
        stated, defined = self.premises, _defined(chains, self.premises)
        names = [_name(chain, stated) for chain in chains]
        # A letter that is used and later solved for is an unknown.
        self.unexplained = {n for n in names if isinstance(n, sp.Symbol)} - {*defined.values()}
        latest: dict[Any, Equation] = {}
        for number, (chain, name) in enumerate(zip(chains, names, strict=True)):
            earlier: set[sp.Symbol] = set()
            claims = replace(self.premises, equations=tuple(chain[number in defined :]))
            judged = with_exact_lefts(claims, self.seconds, are_steps=True)
            for place, link in enumerate(chain):
                earlier |= self._letters(link.left.expr)
                if place == 0 and number in defined:
                    yield _definition(replace(claims, equations=(link,)))
                    continue
                step = replace(claims, equations=(next(judged),))
                row = self._row(step, earlier, opens=place == 0)
                # A step that was judged from another left side shows that side.
                yield replace(row, opens=True) if step.equations[0].left != link.left else row
            if name is None or not (number in defined or name in latest):
                continue
            # Later lines go on from its last form, so that a slip is blamed only once.
            last = replace(chain[0], right=chain[-1].right)
            latest.pop(name, None)
            if not last.where and _name([last], stated.also_given(latest.values())) is not None:
                latest[name] = last
            elif name.is_Symbol:
                self.unexplained.add(name)
            self.premises = stated.also_given(latest.values())

    def _row(self, step: Statement, earlier: set[sp.Symbol], opens: bool) -> Row:
        verdict = judge(step, self.seconds)
        if verdict.example is None:
            return Row(step, verdict, display.doubt(verdict.digits, verdict.reason), opens=opens)
        if missing := missing_definitions(step, self.usual, self.seconds):
            return _unsure(step, verdict, [rule.left.expr for rule in missing], missing, opens)
        correction = find_correction(step, verdict.example, self.seconds)
        if not (correction and correction.is_a_number) and (
            suspects := self._suspects(step.equations[0], earlier, opens)
        ):
            self.unexplained |= {suspect for suspect in suspects if suspect.is_Symbol}
            return _unsure(step, verdict, [*sp.ordered(suspects)], [], opens)
        remark = correction.words if correction else ()
        finding = display.witness(step, verdict.example)
        return Row(step, replace(verdict, _remark=remark), finding, remark, opens)

    def _suspects(self, link: Equation, earlier: set[sp.Symbol], opens: bool) -> set[sp.Expr]:
        """What an equation that we lack might be about, if the step looks as if it used one."""
        left, right = link.sides
        before, after = self._unknown_parts(left), self._unknown_parts(right)
        parts = before | after if opens or before != after else set()
        suspects = {part for part in parts if not isinstance(part, sp.Derivative)}
        is_worked_out = self.premises.with_definitions(left).has(sp.Derivative, *CALCULUS)
        if right.is_number and not is_worked_out:  # a condition, such as a normalisation
            return suspects or self._letters(left)
        return suspects or self._letters(right) - earlier

    def _letters(self, side: sp.Expr) -> set[sp.Symbol]:
        return self.premises.with_definitions(side).free_symbols - set(self.premises.rules)

    def _unknown_parts(self, side: sp.Expr) -> set[sp.Expr]:
        whole, explained = self.premises.with_definitions(side), _explained(self.premises)
        calls = {call for call in whole.atoms(AppliedUndef) if call.func not in explained}
        derivatives = {part for part in whole.atoms(sp.Derivative) if part.has(*calls)}
        return calls | derivatives | (whole.free_symbols & self.unexplained)


def _definition(step: Statement) -> Row:
    (link,) = step.equations
    says = "by definition, so nothing was checked"
    verdict = Verdict("proved", *link.sides, sp.S.Zero, _statement=step, _says=says)
    finding = ("taken as the definition of ", display.formula(*link.left))
    return Row(step, verdict, finding, opens=True, is_definition=True)


def _unsure(
    step: Statement, false: Verdict, suspects: list[sp.Expr], missing: list[Equation], opens: bool
) -> Row:
    names = dict.fromkeys(part.name for part in suspects)
    listed = display.joined([display.formula(sp.Symbol(name))] for name in names)
    finding = ("it does not hold for every ", *listed)
    remark = display.advice(missing) or (
        "If it rests on an equation or a definition, pass that as given. If not, it is a slip.",
    )
    reason = f"it does not hold for every {', '.join(names)}"
    stated: dict[str, Any] = {"reason": reason, "_statement": step, "_remark": remark}
    verdict = Verdict("undecided", false.lhs, false.rhs, false.residual, **stated)
    return Row(step, verdict, finding, remark, opens)

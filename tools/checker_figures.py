"""Give the symbolic checker the claims in tests/checker/claims, and print how it does.

python tools/checker_figures.py [corpus] [held_out] [traps]
"""

import sys
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import psutil
import sympy as sp

from rtp_teach.symbolic import decide

CLAIMS = Path(__file__).parents[1] / "tests/checker/claims"
SYMBOLS = [
    *sp.symbols("a b r s t v z D gamma nu", positive=True),
    *sp.symbols("u x y", real=True),
    sp.Symbol("c"),
    sp.Symbol("k", integer=True),
    sp.Symbol("m", integer=True, nonnegative=True),
    sp.Symbol("n", integer=True, positive=True),
]
NAMES = {name: getattr(sp, name) for name in sp.__all__} | {s.name: s for s in SYMBOLS}
z, D = NAMES["z"], NAMES["D"]
NAMES |= {
    "d": sp.Derivative,
    "F": sp.Function("F"),
    "G": lambda x, t: sp.exp(-(x**2) / (4 * D * t)) / sp.sqrt(4 * sp.pi * D * t),
    "Gamma": sp.gamma,
    "half": sp.S.Half,
    "I_": sp.besseli,
    "Int": lambda body, *limits: sp.Integral(body, limits),
    "J": sp.besselj,
    "K": sp.besselk,
    "Oz": lambda power: sp.O(z**power, (z, sp.oo)),
    "R": sp.Rational,
    "Y": sp.bessely,
}


@dataclass(frozen=True)
class Case:
    is_true: bool
    lhs: str
    rhs: str
    where: str

    def __str__(self):
        return f"{self.lhs} = {self.rhs}" + (f" where {self.where}" if self.where else "")

    def parts(self):
        return [eval(text, NAMES) for text in (self.lhs, self.rhs, f"[{self.where}]")]

    def decide(self, seconds=10):
        lhs, rhs, where = self.parts()
        return decide(lhs, rhs, where=where, seconds=seconds)

    def grade(self, verdict):
        if verdict.outcome == "undecided":
            return "agrees to 10 digits" if self.is_true and verdict.digits >= 10 else "undecided"
        return verdict.outcome if bool(verdict) == self.is_true else "WRONG"


def read_cases(name):
    for line in (CLAIMS / f"{name}.txt").read_text(encoding="utf-8").splitlines():
        if line and not line.startswith("#"):
            lhs, rhs, twin, where = [*line.split(" | "), ""][:4]
            if rhs != "-":
                yield Case(True, lhs, rhs, where)
            yield Case(False, lhs, rhs, "") if twin == "anywhere" else Case(False, lhs, twin, where)


def processor_time():
    """With that of the worker. Unlike the clock, it does not depend on what else is running."""
    return sum(sum(p.cpu_times()[:4]) for p in [psutil.Process(), *psutil.Process().children()])


def report(name, cases):
    tallies, seconds = {True: Counter(), False: Counter()}, []
    for case in cases:
        start = processor_time()
        grade = case.grade(case.decide())
        seconds.append(processor_time() - start)
        tallies[case.is_true][grade] += 1
        if grade not in ("proved", "false"):
            print(f"  {grade} ({case.is_true}, {seconds[-1]:.1f} s): {case}", flush=True)
    for is_true, tally in tallies.items():
        shares = (f"{grade} {n} ({n / tally.total():.0%})" for grade, n in tally.most_common())
        print(f"{name}, {tally.total()} {'true' if is_true else 'false'}: {', '.join(shares)}")
    print(f"{name}: median {median(seconds):.2f} s, slowest {max(seconds):.1f} s", flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["corpus", "held_out", "traps"]:
        report(name, read_cases(name))

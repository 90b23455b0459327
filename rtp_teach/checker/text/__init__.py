r'''Read LaTeX or plain text as SymPy. Where two readings are plausible, raise a ValueError.

The text is never run as code. Sums and products are formed as SymPy forms them, but no function,
derivative, integral, sum, limit, O(...) or relation is evaluated. `letters` maps names to the
symbols that exist already; v0, v_0, v_{0} and v₀ are one name.

``read(text, letters)`` gives one expression or relation:

>>> import sympy as sp
>>> letters = {"v0": sp.Symbol("v_0", positive=True)}
>>> read("v0^2/(2 gamma)", letters), read(r"\int_0^\infty dt\, e^{-st} = 1/s", letters)
(v_0**2/(2*gamma), Eq(Integral(exp(-s*t), (t, 0, oo)), 1/s))

``read_together(texts, *, letters, given=(), where=(), beside=(), rules=None)`` reads several, so
that a letter means the same in all, and gives a `Reading`.

texts
    Each is a string, or a list of lines. Lines with no relation among them are one chain of "=".
given, where
    A string or several. `given` has equations, whose left sides are defined. `where` has
    conditions, sets (a \in \mathbb{R}), limits for O(...) (t \to \infty) and functions (f(x)).
beside, rules
    The SymPy objects that the user passed as well, and those of them that are a `given`. The
    texts share their symbols and functions by name.

>>> align = r"""\begin{align} \partial_t P &= -a P \\ &= -a e^{-at} \quad (t < 1) \end{align}"""
>>> reading = read_together([align], letters=letters, given="P = e^{-at}", where="a > -1")
>>> (chain,) = reading.texts[0]
>>> [(member.line, member.expr) for member in chain.members]
[(1, Derivative(P, t)), (1, -P*a), (2, -a*exp(-a*t))]
>>> print(chain.members[1].latex)
- a \, P
>>> reading.rules, [condition.expr for condition in reading.where + chain.where]
({P: exp(-a*t)}, [a > -1, t < 1])
>>> [f"{letter.name} is {letter.words}" for letter in reading.assumed]
['a is real', 'P is as given', "e is Euler's number", 't is positive']

A text passes through `rewriting`, `tokens`, `brackets`, `rows`, `grammar` and `notation` to a
`tree`. `usage` and `letters` settle what each letter is. `formulas` builds the expression and its
LaTeX, with `products`, `functions`, `calculus`, `conditions` and `pieces`. `together` runs it all.
'''

from .formulas import Condition
from .letters import Assumption
from .together import Chain, Member, Reading, read, read_together

__all__ = ["Assumption", "Chain", "Condition", "Member", "Reading", "read", "read_together"]

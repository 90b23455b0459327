"""The reader on formulas and on nonsense drawn at random."""

import contextlib
import random

import sympy as sp

from rtp_teach.checker.text import read, read_together

x, y, k = sp.symbols("x y k", real=True)
t, v0, gamma, a, s = sp.symbols("t v_0 gamma a s", positive=True)
n = sp.Symbol("n", integer=True, nonnegative=True)
P = sp.Function("P")
LEAVES = [x, y, k, t, v0, gamma, a, n, sp.pi, *map(sp.S, (2, 3, -1, 10)), sp.Rational(2, 3)]
FUNCTIONS = [sp.sin, sp.cosh, sp.atan, sp.exp, sp.log, sp.sqrt, sp.erf, sp.gamma, sp.factorial]
WORDS = r"""x t a P f I_0 J_n e i d dx dt 1 2 0 9 1e3 .5 + - * / ^ _ ** = < > ! ' , . ; | & ( ) [ ]
    { } \{ \} \\ \, \quad \frac \sqrt \sin \ln \exp \int \int_0^1 \sum_{n=0}^\infty
    \lim_{x\to0} \lim
    \partial \partial_t \frac{d}{dx} \dv \dd \left( \right) \left. \right| \pm \infty \gamma \Gamma
    \delta \Delta \theta \dot \tilde \text{erf} \text{for} \begin{cases} \end{cases} \binom \over O
    (x) (x,t) _{n+1} ^{-1} ^2 \in \mathbb{R} \to \max γ ² ₀ √ $ % \ é sin gamma \rm \mid"""
PIECES = WORDS.split()


def expression(rng, depth):
    if depth == 0:
        return rng.choice(LEAVES)
    u, v = expression(rng, depth - 1), expression(rng, rng.randrange(depth))
    return rng.choice(
        [
            *[lambda: u + v, lambda: u - v, lambda: u * v, lambda: u / (v + s)] * 2,
            *[lambda: rng.choice(FUNCTIONS)(u + s)] * 3,
            lambda: (u + s) ** rng.choice([2, -1, n, a]),
            lambda: sp.besseli(rng.choice([0, 1, n]), u * s),
            lambda: P(u, v),
            lambda: sp.Abs(x + rng.choice(LEAVES)),
            lambda: sp.Integral(u * sp.exp(-t), (t, 0, sp.oo)),
            lambda: sp.Sum(u / (n + s), (n, 0, sp.oo)),
        ]
    )()


def is_same(found, expected):
    """SymPy multiplies out 2(a + b) or not, by the order in which a product is formed."""
    return found == expected or sp.expand(found - expected) == 0


def test_what_sympy_prints_is_read_back():
    rng = random.Random(1)
    for _ in range(150):
        expected = expression(rng, 3)
        text = sp.latex(expected, order="none")  # to sort terms, SymPy would do the integrals
        (chain,) = read_together([text], letters={}).texts[0]
        assert is_same(chain.members[0].expr, expected), text
        assert is_same(read(chain.latex, {}), expected), chain.latex


def nonsense(rng):
    if rng.random() < 0.5:
        return rng.choice(["", " "]).join(rng.choices(PIECES, k=rng.randint(1, 7)))
    words = rng.choice(SOUND).split()
    for _ in range(rng.randint(1, 2)):
        start = rng.randrange(len(words))
        words[start : start + rng.randrange(2)] = rng.choices(PIECES, k=rng.randrange(2))
    return " ".join(words)


SOUND = [
    r"\partial_t P ( x , t ) = D \frac { \partial ^2 P } { \partial x ^2 }",
    r"\int _0 ^\infty dt \, e ^{ - s t } I_0 ( a t ) = 1 / \sqrt { s ^2 - a ^2 }",
    r"\sum _{ n = 0 } ^\infty a _n x ^n / n ! & = f ' ( x ) \\ & = 1 + O ( x ^2 )",
    r"\lim _{ x \to 0 ^+ } \left. \sin k x \right| _{ k = 1 } , \quad 0 < | a | < 1",
    r"\begin{cases} \delta ( x ) & x > 0 \\ \dot x & \text{otherwise} \end{cases}",
    r"a , b \in [ 0 , 1 ) , \sigma = \pm 1 , t \to \infty , c \in \mathbb{R}",
]


def test_nonsense_raises_nothing_but_value_errors():
    rng, count, accepted = random.Random(2), 600, 0
    for _ in range(count):
        text, role = nonsense(rng), rng.choice(["texts", "texts", "given", "where"])
        with contextlib.suppress(ValueError):
            read_together(**{"texts": ["x"], role: [text]}, letters={"t": t, "v0": v0})
            accepted += 1
    assert count / 20 < accepted < count / 2

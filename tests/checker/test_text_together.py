"""Chains over several lines, and letters that mean the same in a claim, given and where."""

import pytest
import sympy as sp

from rtp_teach.checker.text import read_together

x = sp.Symbol("x", real=True)
t, v0, gamma, a, b, s = sp.symbols("t v_0 gamma a b s", positive=True)
P = sp.Function("P")
LETTERS = {"x": x, "t": t, "v0": v0, "gamma": gamma}


def together(text, **more):
    return read_together([text], letters=LETTERS, **more)


def first(text, **more):
    return together(text, **more).texts[0][0].members[0].expr


def outline(text):
    return [
        " = ".join(f"{member.line}: {member.expr}" for member in chain.members)
        + "".join(f" if {condition.expr}" for condition in chain.where)
        for chain in together(text).texts[0]
    ]


@pytest.mark.parametrize(
    ("text", "chains"),
    [
        (
            r"\begin{align} a &= b \nonumber \\[1ex] &\quad + c \label{x} \\ &= d \,. \end{align}",
            ["1: a = 1: b + c = 3: d"],
        ),
        (
            r"\begin{eqnarray} a & = & b + \\ & & + c, \\ -x & = & y \end{eqnarray}",
            ["1: a = 1: b + c", "3: -x = 3: y"],
        ),
        (
            r"\begin{equation}\begin{split} a &= b \\ -c &= d \end{split}\end{equation}",
            ["1: a = 1: b", "2: -c = 2: d"],
        ),
        (r"\begin{multline} a \\ + b = c \\ \times d \end{multline}", ["1: a + b = 2: c*d"]),
        (r"a &= 2\left( b \right. \\ & \left. + c \right) \\ &= d", ["1: a = 1: 2*b + 2*c = 3: d"]),
        ("\\begin{equation} a = b\n c % d\n\\end{equation}", ["1: a = 1: b*c"]),
        (r"$$a = b, \qquad c = d \quad x = y$$", ["1: a = 1: b", "1: c = 1: d", "1: x = 1: y"]),
        ("a = b\n  = c\nx = y", ["1: a = 1: b = 2: c", "3: x = 3: y"]),
        ("$a = b$ $c = d$", ["1: a = 1: b", "1: c = 1: d"]),
        (["a = b", "= c"], ["1: a = 1: b = 2: c"]),
        (["a - b", "-b + a"], ["1: a - b = 2: a - b"]),
        (r"T_\pm = a \mp b", ["1: T_+ = 1: a - b", "1: T_- = 1: a + b"]),
        (
            r"a = b \text{ for } x > 0, \quad a = c \text{ for } x < 0",
            ["1: a = 1: b if x > 0", "1: a = 1: c if x < 0"],
        ),
        (r"a = b, \quad x, y > 0", ["1: a = 1: b if x > 0 if y > 0"]),
        (r"a = b, \quad c = d \text{ at } x = 0", ["1: a = 1: b", "1: c = 1: d if Eq(x, 0)"]),
    ],
)
def test_lines_become_chains(text, chains):
    assert outline(text) == chains


@pytest.mark.parametrize(
    ("text", "more", "reason"),
    [
        (r"a = b \\ c", {}, "go on from the last"),
        ("a = b\n- c = d", {}, "go on from the last"),
        (r"a &= b - \\ & - c", {}, "only once"),
        (r"a = b \quad -c = d", {}, "new equation"),
        (r"a = b \text{ at } x = 0, t = 1", {}, '"and"'),
        ("a = 1,000", {}, "stands alone"),
        ("a", {"given": "a > 0"}, "one equation"),
        ("a", {"given": "a = 1, a = 2"}, "twice"),
        ("a", {"where": "a + b"}, "must be a relation"),
        ("a", {"where": "-1 < a, b < 1"}, "two letters"),
        (r"\partial_x (a x)", {"where": "a = x/t"}, "use given"),
        (r"\int_{-1}^1 P dt", {"given": "P = |t|"}, "as a function"),
        ("a", {"where": r"a \in \mathbb{R}", "beside": [a]}, "also passed"),
        ("a", {"beside": [a, sp.Symbol("a")]}, "both named a"),
    ],
)
def test_what_is_unclear_is_refused(text, more, reason):
    with pytest.raises(ValueError, match=reason):
        together(text, **more)


@pytest.mark.parametrize(
    ("letter", "where", "words"),
    [
        *[(letter, "", "real") for letter in ("y", "k", "sigma", "x_0")],
        *[(letter, "", "positive") for letter in ("a", "t", "N")],
        *[("a", where, "positive") for where in ("a > 2b", "a < 1", "a > 0")],
        *[("a", where, "real") for where in (r"a, b \in \mathbb{R}", "a real", "-1 < a < 1")],
        *[("a", where, "real") for where in ("|a| < 1", r"a = \pm 1", "a < 0", "a > -b")],
        *[("a", where, "real") for where in (r"a \in [-1, 1)", r"a \in \{-1, 2\}", r"a \ne 0")],
        ("t", r"t \in \mathbb{R}", "real"),
        ("a", r"a \ge 0", "real, not negative"),
        ("y", r"y \in \mathbb{R}^+", "positive"),
        ("a", "a ∈ ℂ", "complex"),
        ("n", "", "a whole number, not negative"),
        ("a", r"a = 0, 1, 2, \ldots", "a whole number, not negative"),
        ("n", r"n = 1, 2, \dots", "a whole number, at least 1"),
        ("n", "n < 0", "a whole number"),
        ("i", r"i \in \mathbb{Z}", "a whole number"),
    ],
)
def test_what_is_assumed_of_a_letter(letter, where, words):
    reading = together(letter, where=where)
    symbol = reading.texts[0][0].members[0].expr
    assert {each.name: each.words for each in reading.assumed}[letter] == words
    assert bool(symbol.is_positive) == words.endswith(("positive", "at least 1"))
    assert all(c.expr.has(symbol) for c in reading.where[:1])


def test_conditions():
    sigma = sp.Symbol("sigma", real=True)
    reading = together("x", where=[r"0 < x < v_0 t, \sigma = \pm 1", r"s \in (1, 2]"])
    either = sp.Eq(sigma, 1) | sp.Eq(sigma, -1)
    assert [c.expr for c in reading.where] == [sp.Lt(0, x), x < v0 * t, either, s > 1, s <= 2]


def test_a_defined_letter_keeps_its_sign_open_and_may_be_differentiated():
    reading = together(r"\sqrt{w^2} = \partial_x w", given=["w = u/t", "u = x"])
    left, right = (member.expr for member in reading.texts[0][0].members)
    w = sp.Symbol("w")
    assert (left, right) == (sp.sqrt(w**2), sp.Derivative(w, x))
    assert reading.rules == {w: sp.Symbol("u") / t, sp.Symbol("u"): x}


def test_a_definition_may_follow_the_claim():
    assert together(r"a = t, \quad \text{where } a = 2x").rules == {sp.Symbol("a"): 2 * x}


def test_a_bare_function_takes_its_arguments_from_any_text():
    assert first(r"\partial_t P", given="P(t, x) = x t") == P(t, x).diff(t)
    reading = together(r"\partial_t^2 P", given=r"\partial_t P = -v_0 \partial_x P")
    assert reading.rules == {P(x, t).diff(t): -v0 * P(x, t).diff(x)}
    assert first(r"\partial_t P = \partial_x P, \quad P(0, x) = 1") == P(t, x).diff(t)
    assert first("P(x + t)", where="P(x)") == P(x + t)


def test_an_index_is_an_argument():
    reading = together("p_1(x) + p_{k+1}(t)", given="p_k(x) = x^k")
    p, k = sp.Function("p_"), sp.Symbol("k", real=True)
    assert reading.rules == {p(k, x): x**k}
    assert reading.texts[0][0].members[0].expr == p(1, x) + p(k + 1, t)


def test_sympy_objects_share_their_names():
    own_x, speed, mass = sp.symbols("x v0 mass")
    Q = sp.Function("Q", positive=True)
    found = first("x v_0 mass + Q", beside=[Q(own_x) + speed * mass])
    assert found == own_x * speed * mass + Q(own_x)
    assert first(r"\partial_t a", rules={a: t**2}) == sp.Derivative(a, t)


def test_where_says_which_way_an_order_tends():
    assert first("O(t)", where=r"t \to \infty") == sp.O(t, (t, sp.oo))
    words = {each.name: each.words for each in together("O(1/t)").assumed}
    assert words["O"] == "taken as t → ∞"


@pytest.mark.parametrize(
    ("text", "where", "words"),
    [
        *((text, "", "positive") for text in ("k_B", r"k_{\rm off}", r"m_{\rm eff}", "L_x")),
        *((text, "", "real") for text in ("v_x", "k_1", r"k_\alpha", r"x_{\rm min}")),
        *(("m", where, "real") for where in ("0 < m < 1", "m >= 0, m < 1", "1/2 < m < 3/2")),
        *(("m", where, "a whole number, not negative") for where in ("m > 0", "0 <= m <= 1")),
        ("m", r"m \in \mathbb{R}^+", "positive"),
    ],
)
def test_what_a_subscript_or_a_range_makes_of_a_letter(text, where, words):
    assert [letter.words for letter in together(text, where=where).assumed] == [words]


@pytest.mark.parametrize(
    ("text", "given", "names"),
    [
        ("Dr^2 t", "Dr = 1/a", "Dr t"),
        (r"\mathrm{Pe}^2 + Pe", r"\mathrm{Pe} = a/b", "Pe"),
        ("x - x^*", "x^* = a", "x x^*"),
        (r"\gamma^* - \gamma", "", "gamma gamma^*"),
        (r"D_t + \int_0^a e^{-t} dt", "", "D_t a"),
        (r"\partial_x^2 P(x - vt) v^2", "", "t v x"),
    ],
)
def test_the_letters_that_are_read(text, given, names):
    assert sorted(map(str, first(text, given=given).free_symbols)) == names.split()


def test_a_condition_may_follow_a_lone_expression():
    assert outline(r"|x| \quad (x > 0)") == ["1: Abs(x) if x > 0"]

"""The machinery behind the checks, on small problems made for the purpose."""

import contextlib
import os
import sys
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from IPython.core.interactiveshell import InteractiveShell
from scipy import stats

import rtp_teach as rtp
from rtp_teach.exercises import Sheet, calling, expression
from rtp_teach.exercises.distributions import p_value
from rtp_teach.exercises.expression import Expression
from rtp_teach.exercises.feedback import Fact, NotAttempted, NotJudged, NotYet, grid
from rtp_teach.exercises.function import Function
from rtp_teach.exercises.sampler import Sampler
from rtp_teach.symbolic import D, gamma, t, t_f, tau, v0, x

FORMULA = Expression(v0**2 * sp.sinh(gamma * t) / gamma, "Nudge.")
FUNCTION = Function(
    lambda x, sigma: (2 + x) ** sigma, grid(x=[1, 2, 3], sigma=[1, -1]), "Nudge.", vectors=["x"]
)


def capped(n, rate, rng):
    return np.minimum(rng.exponential(1 / rate, n), 0.7)


SAMPLER = Sampler(capped, [{"rate": 1.7}, {"rate": 0.4}], "Nudge.")


def raises_text(*_):
    raise RuntimeError("<b>bold</b>\x1b[31m\n")


SINH, Y = FORMULA.expected, sp.Function("y")(t)
UP, DOWN, SIGMA = *sp.symbols("gamma_+ gamma_-", positive=True), sp.Symbol("sigma_0", real=True)
PAIR = Expression((UP * x, DOWN * x), "Nudge.", parts=["a", "b"])
HOME = Expression(-x / tau, "Nudge.")
SATURATING = Expression(1 - sp.exp(-gamma * t), "Nudge.")
LINE = Function(lambda x, v0: x * v0, grid(x=[1, 2], v0=[0.6, 2.5]), "Nudge.")
BOTH = Sampler(lambda n, rng: np.cumsum(rng.random((2, n)), 0), [{}], "Nudge.", outputs="ab")


@pytest.mark.parametrize(
    ("problem", "answer"),
    [
        (FORMULA, 0.5 * v0**2 / gamma * (sp.exp(gamma * t) - sp.exp(-gamma * t))),
        (FORMULA, sp.sympify("v0**2 * sinh(g * t) / g").subs("g", sp.Symbol("gamma"))),
        (FORMULA, SINH.subs({gamma: sp.Symbol("γ"), v0: sp.Symbol("v₀")})),
        (FORMULA, sp.Integral(v0**2 * sp.cosh(gamma * sp.Symbol("s")), ("s", 0, t))),
        (FORMULA, 2 * D * sp.sinh(gamma * t)),
        (FORMULA, sp.Eq(Y, SINH)),
        (FORMULA, [SINH]),
        (FORMULA, [{Y: SINH}]),
        (FORMULA, sp.FiniteSet(SINH)),
        (FORMULA, SINH + sp.Symbol("k") * (sp.sin(t) ** 2 + sp.cos(t) ** 2 - 1)),
        (Expression(sp.sqrt(t / 2) / sp.pi, "Nudge."), sp.sqrt(0.5 * t) / np.pi),
        (Expression(SIGMA * t, "Nudge."), sp.sign(SIGMA) * t),
        (Expression(SIGMA * t, "Nudge."), t / SIGMA),
        (HOME, x / (t - t_f)),
        (PAIR, sp.Matrix(sp.symbols("gamma_up gamma_down")) * sp.Symbol("x")),
        (PAIR, {-1: DOWN * x, +1: UP * x}),
        (FUNCTION, lambda a, b: 2 + a if b > 0 else 1 / (2 + a)),
        (FUNCTION, lambda sigma, x: (2 + x) ** sigma),
        (FUNCTION, lambda x, sigma: sp.Integer(2 + x) ** sigma + 0j),
        (FUNCTION, lambda x, sigma: np.array([(2.0 + value) ** sigma for value in x])),
        (SAMPLER, lambda n, rate, rng: sorted(capped(n, rate, rng))),
        (SAMPLER, lambda n, rate, rng: capped(n, rate, rng) + 1e-9 * rng.normal(size=n)),
    ],
)
def test_right_answers_in_other_forms(problem, answer):
    assert "Your" in problem.judge(answer)


@pytest.mark.parametrize(
    ("problem", "answer", "words"),
    [
        (FORMULA, SINH * sp.Symbol("k"), "do not know what your symbol k"),
        (FORMULA, SINH * sp.Symbol("C1"), "C1 is still open"),
        (FORMULA, "v0**2", "without the quotes"),
        (FORMULA, sp.Eq(t**2, v0**2), "Solve your equation"),
        (FORMULA, [SINH, -SINH], "one expression. Yours has 2"),
        (FORMULA, len, "SymPy expression"),
        (FORMULA, Y, "do not know the function y"),
        (Expression(sp.pi * t, "Nudge."), 3.1416 * t, "rounded"),
        (PAIR, UP, "Give 2 expressions"),
        (FUNCTION, 3.0, "function itself"),
        (FUNCTION, lambda x: x, "(x, sigma)"),
        (FUNCTION, lambda x, sigma: "3", "one number"),
        (FUNCTION, lambda x, sigma: gamma, "the symbol gamma"),
        (FUNCTION, lambda x, sigma: [1, 2], "shape is (2,)"),
        (FUNCTION, lambda x, sigma: (2 + x) ** sigma * 3.1416 / np.pi, "rounded constant"),
        (FUNCTION, lambda x, sigma: sys.exit(), "SystemExit"),
        (FUNCTION, lambda x, sigma: os._exit(1), "crashed"),
        (FUNCTION, raises_text, "RuntimeError: <b>bold</b> [31m "),
        (SAMPLER, lambda n, rate, rng: 0.5, "shape (20000,)"),
        (BOTH, lambda n, rng: np.cumsum(rng.random((n, 2)), 1), "transposed"),
    ],
)
def test_what_cannot_be_read_is_not_called_wrong(problem, answer, words):
    with pytest.raises(NotJudged) as feedback:
        problem.judge(answer)
    assert words in str(feedback.value) and "Nudge" not in str(feedback.value)


@pytest.mark.parametrize(
    ("problem", "answer", "words"),
    [
        (FORMULA, -SINH, "wrong sign"),
        (FORMULA, 2 * SINH, "it is 2 times"),
        (FORMULA, SINH / v0, "right for v_0 = 1"),
        (FORMULA, SINH * t, "dimension length**2, where it should have length**2/time"),
        (FORMULA, SINH + v0 * t, "no definite dimension"),
        (FORMULA, v0**2 / gamma, "does not depend on t"),
        (FORMULA, SINH.replace(sp.sinh, sp.cosh), "as t goes to 0, but should vanish like t"),
        (SATURATING, sp.exp(-gamma * t), "1 minus"),
        (SATURATING, gamma * t, "grows like t as t goes to infinity, but should tend to 1"),
        (SATURATING, sp.tanh(gamma * t), "which is too large"),
        (Expression(sp.cos(x), "Nudge."), sp.cos(x) + x / 100, "stay the same when x is reversed"),
        (Expression(SIGMA * t, "Nudge."), t, "right for sigma_0 = +1, but not"),
        (PAIR, (UP * x, -DOWN * x), "You have a right. Your expression for b has the wrong sign"),
        (FORMULA, sp.nan, "no finite value"),
        (FORMULA, t / 0, "no finite value"),
        (FUNCTION, lambda x, sigma: 2 + x, "right for sigma = +1, but for sigma = -1 it is the re"),
        (LINE, lambda x, v0: x * v0**2, "stray factor of v0. With x = 1, v0 = 0.6 it is 0.36"),
        (LINE, lambda x, v0: x * v0 / 2, "0.5 times"),
        (SAMPLER, lambda n, rate, rng: capped(n, 1.07 * rate, rng), "which is too few"),
        (SAMPLER, lambda n, rate, rng: rng.exponential(1 / rate, n), "above 0.7 in"),
        (SAMPLER, lambda n, rate, rng: -capped(n, rate, rng), "but for their sign"),
        (SAMPLER, lambda n, rate, rng: np.ones(n), "all equal to 1"),
        (BOTH, lambda n, rng: 2 * np.cumsum(rng.random((2, n)), 0), "about 2 times"),
        (BOTH, lambda n, rng: 1 + np.cumsum(rng.random((2, n)), 0), "shifted by about +1"),
    ],
)
def test_an_unknown_mistake_gets_something_true_and_no_guess(problem, answer, words):
    with pytest.raises(NotYet) as feedback:
        problem.judge(answer)
    finding, hint = str(feedback.value).splitlines()
    assert words in finding
    assert hint == "A general hint, which may not be about your mistake: Nudge."


@pytest.mark.parametrize(
    ("problem", "wrong", "measure", "said"),
    [
        (SATURATING, 1 - sp.exp(-gamma * t) / 2, lambda S: S.subs(t, 0), "It is 1/2."),
        (LINE, lambda x, v0: x * v0 + 0.5, lambda f: f(x=0), "It is 0.5."),
        (SAMPLER, lambda n, rate, rng: np.ones(n), lambda s, rate: s > 0.7, "It is 1."),
    ],
)
def test_a_known_slip_is_named_and_else_a_broken_fact(problem, wrong, measure, said):
    holds = Fact(lambda *outputs, **case: 0 * measure(*outputs, **case), "This holds.")
    problem = replace(problem, facts=[holds, Fact(measure, "It is {}.")])
    with pytest.raises(NotYet) as feedback:
        problem.judge(wrong)
    assert str(feedback.value).splitlines()[0].endswith(said)
    with pytest.raises(NotYet, match=r"\. Slip\.$"):
        replace(problem, slips=[(wrong, "Slip.")]).judge(wrong)


def test_an_underflow_is_among_the_causes_of_an_infinity():
    with pytest.raises(NotYet, match="the logarithm of 0"):
        FUNCTION.judge(lambda x, sigma: np.log(np.exp(-1000.0)))


def test_a_problem_can_forbid_the_package():
    def with_a_law(x, sigma):
        return (2 + x) ** sigma * rtp.survival(9, 1, sigma)

    assert replace(FUNCTION, forbids=calling.SAMPLERS).judge(with_a_law)
    with pytest.raises(NotJudged, match="asks you not to use"):
        replace(FUNCTION, forbids=calling.PACKAGE).judge(with_a_law)


def test_a_problem_can_ban_some_processes():
    def with_paths_until(t_f):
        return lambda x, sigma: (2 + x) ** sigma * len(rtp.Free(t_f).sample(1, rng=0))

    ban = calling.Ban(lambda process, x, sigma: process.t_f > x, "a long sampler")
    assert replace(FUNCTION, forbids=[ban]).judge(with_paths_until(1))
    with pytest.raises(NotJudged, match="calls a long sampler"):
        replace(FUNCTION, forbids=[ban]).judge(with_paths_until(2))


def test_what_never_ends_is_stopped(monkeypatch):
    def endless(x, sigma):
        while True:
            with contextlib.suppress(BaseException):
                print(x)

    with monkeypatch.context() as patch:
        patch.setattr(calling, "SECONDS", 0.5)
        patch.setattr(expression, "SECONDS", 1e-3)
        with pytest.raises(NotJudged, match="still running"):
            FUNCTION.judge(endless)
        with pytest.raises(NotJudged, match="could not evaluate"):
            FORMULA.judge(sp.Integral(sp.cos(t * x**3), (x, 0, sp.oo)))
    assert FUNCTION.judge(FUNCTION.reference)


def test_a_function_that_holds_an_open_file_is_judged_too(tmp_path):
    with (tmp_path / "log").open("w") as log:
        assert FUNCTION.judge(lambda x, sigma: log.write("x") * (2 + x) ** sigma)


def test_the_reading_the_histogram_and_printed_lines_are_shown():
    shown = []
    HOME.judge(x / (t - t_f), shown.append)
    FUNCTION.judge(lambda x, sigma: print("x is", x) or (2 + x) ** sigma, shown.append)
    with pytest.raises(NotYet):
        SAMPLER.judge(lambda n, rate, rng: rng.random(n), shown.append)
    reading, printed, histogram = shown
    assert r"- \frac{x}{\tau}" in reading._repr_latex_()
    assert printed.endswith("x is 1")
    assert histogram._repr_png_().startswith(b"\x89PNG")


@pytest.fixture
def notebook(tmp_path, monkeypatch, capsys):
    """Runs cells in IPython, and returns what they print."""
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    shell = InteractiveShell.instance()

    def run(*cells):
        for cell in cells:
            shell.run_cell(cell).raise_error()
        return " ".join(capsys.readouterr().out.split())

    run("from rtp_teach.exercises import Sheet; from rtp_teach.symbolic import *")
    run("import numpy as np; sheet = Sheet(4, strict=False)")
    yield run
    InteractiveShell.clear_instance()


def test_a_variable_called_sheet_breaks_nothing_and_is_kept(notebook):
    assert "Not attempted" in notebook("sheet = [7]", 'sheet.check("maximum", ...)')
    assert "correct" in notebook("sheet.summary()")
    assert notebook("print(sheet)") == "[7]"
    peeking = "def peek(*_): raise ValueError(sheet)"
    assert "ValueError: [7]" in " ".join(notebook(peeking, 'sheet.check("maximum", peek)').split())


@pytest.mark.parametrize("cell", ["x = 0.3", "x = np.linspace(0, 1, 5)", "for tau in [1, 2]: pass"])
def test_an_overwritten_symbol_is_not_blamed_on_the_mathematics(notebook, cell):
    check = 'import sympy; sheet.check("bridge_in_a_current", (sympy.Symbol("x_f") - x) / tau)'
    assert "Correct" in notebook(check)
    assert "Not judged. In this notebook" in notebook(cell, check)


def test_an_empty_function_is_not_attempted():
    with pytest.raises(NotAttempted):
        SAMPLER.judge(lambda n, rate, rng: None)


@pytest.mark.parametrize(
    "draw", [lambda rng, n: capped(n, 1.7, rng), lambda rng, n: rng.poisson(2, n)]
)
def test_false_alarms_are_no_more_frequent_than_the_p_value_says(draw):
    rng = np.random.default_rng(0)
    p = np.array([p_value(draw(rng, 300), draw(rng, 1200)) for _ in range(400)])
    for level in (0.01, 0.1, 0.5):
        assert stats.binomtest(sum(p < level), len(p), level, alternative="greater").pvalue > 1e-3


def test_a_sheet_reports_and_only_strict_mode_raises(capsys):
    sheet = Sheet(5, strict=False)
    sheet.check("unobserved_arrival", gamma)
    sheet.check("last_tumble", ...)
    sheet.summary()
    lines = capsys.readouterr().out
    assert "Not yet." in lines and "Not attempted." in lines and "0 of 5 correct" in lines
    for call in (lambda s: s.check("last_tumble", ...), lambda s: s.summary()):
        with pytest.raises(AssertionError):
            call(Sheet(5, strict=True))
    with pytest.raises(ValueError, match="name must be one of"):
        sheet.check("typo", 1)
    with pytest.raises(ValueError, match="lesson"):
        Sheet(99)


def test_a_clock_time_for_the_time_left_is_named_as_it_was_written():
    with pytest.raises(NotJudged, match="your symbol t stands for"):
        HOME.judge(-x / t)


def test_an_argument_is_blamed_only_if_it_alone_was_changed():
    cases = [*grid(size=[1, 2, 3], rate=[1.7]), {"size": 900, "rate": 0.4}]
    with pytest.raises(NotYet, match="right in 3 of 4 cases"):
        Function(lambda size, rate: size * rate, cases, "Nudge.").judge(
            lambda size, rate: min(size, 100) * rate
        )

"""One formula is read as a physicist means it, or refused with the reason."""

import pytest
import sympy as sp
from sympy import Derivative, I, Integral, Limit, Sum, cos, exp, log, oo, pi, sin, sqrt

from rtp_teach.checker.text import read, read_together

x, y, z, k, sigma, x_0 = sp.symbols("x y z k sigma x_0", real=True)
t, t_f, dt, v0, gamma, D, h = sp.symbols("t t_f dt v_0 gamma D h", positive=True)
a, b, c, d, s, w, nu, t1, step = sp.symbols("a b c d s w nu t' Δt", positive=True)
n, m, i = sp.symbols("n m i", integer=True, nonnegative=True)
real_s, whole_k = sp.Symbol("s", real=True), sp.Symbol("k", integer=True)
N = sp.Symbol("N", integer=True, positive=True)
P, f, X, a_ = map(sp.Function, ["P", "f", "x", "a_"])
LETTERS = {"x": x, "t": t, "t_f": t_f, "dt": dt, "v0": v0, "gamma": gamma, "D": D, "h": h}
half = sp.S.Half

READ = {
    "v0 + v_0 + v_{0} + v₀": 4 * v0,
    "v0^2/(2 gamma)": v0**2 / (2 * gamma),
    r"v_0^2/2\gamma": v0**2 / (2 * gamma),
    "exp(-2*gamma*t)": exp(-2 * gamma * t),
    "γ²t − √x": gamma**2 * t - sqrt(x),
    "gamma t + kx + tf": gamma * t + k * x + t_f,
    r"t_\mathrm{f} + t_{\rm f}": 2 * t_f,
    "1e-3 + 0.1": sp.Rational(101, 1000),
    "a/bc": a / (b * c),
    "a/b*c": a * c / b,
    "a/b/c": a / (b * c),
    "2*-x**2": -2 * x**2,
    "x^23 + x^2y + x^-1 + x^(1/2)": x**23 + x**2 * y + 1 / x + sqrt(x),
    "e^-x": exp(-x),
    r"x/2\sqrt{Dt}": x / (2 * sqrt(D * t)),
    r"P{\left(x + t \right)} \sum_{n=0}^3 - n": P(x + t) * Sum(-n, (n, 0, 3)),
    r"O(t; t \to \infty)": sp.O(t, (t, oo)),
    r"x {\left(1 - w\right)}^2": x * (1 - w) ** 2,
    "ae^-x + Dt": a * exp(-x) + D * t,
    r"x \, Ai(x)": x * sp.airyai(x),
    r"\sin\theta\, \frac{a}{b}": sin(sp.Symbol("theta", positive=True)) * a / b,
    "ad - bc": a * d - b * c,
    r"\frac12 x + \frac\pi2 + {a \over b + c}": x / 2 + pi / 2 + a / (b + c),
    r"\mathrm{e}^{\mathrm{i}kx} + e^{i\pi t}": exp(I * k * x) + exp(I * pi * t),
    r"\gamma(1-w)": gamma * (1 - w),
    "a(b+c)": a * (b + c),
    "x(1-x)": x * (1 - x),
    r"\sigma(-1)^n": sigma * (-1) ** n,
    r"f\,(1-w)": sp.Symbol("f", positive=True) * (1 - w),
    "f(x+h) - f(x)": f(x + h) - f(x),
    "P(x,t,+) - P(x=0,t,-)": P(x, t, 1) - P(0, t, -1),
    r"P(x,t|x_0) + P(|x|, t \mid 0)": P(x, t, x_0) + P(abs(x), t, 0),
    "P_+(x,t)": sp.Function("P_+")(x, t),
    r"\tilde{P}(s) \bar x": sp.Function("Ptilde")(s) * sp.Symbol("xbar", real=True),
    r"\sin kx \cos^2 x": sin(k * x) * cos(x) ** 2,
    r"\sin x/\cos x": sin(x) / cos(x),
    r"\cos at\, e^{-t}": cos(a * t) * exp(-t),
    r"\ln\cosh 2\pi x + \log_2 s": log(sp.cosh(2 * pi * x)) + log(s) / log(2),
    "sin(x)^2": sin(x) ** 2,
    r"\text{erf}(z) + \operatorname{erfc}\left[z\right]": sp.erf(z) + sp.erfc(z),
    r"I_0(z) I_1[h] + J_n(x) K_\nu(z)": sp.besseli(0, z) * sp.besseli(1, h)
    + sp.besselj(n, x) * sp.besselk(nu, z),
    r"\Gamma(n + a) + \Gamma(a, s)": sp.gamma(n + a) + sp.uppergamma(a, s),
    r"\Gamma t + \delta^2": sp.Symbol("Gamma", positive=True) * t
    + sp.Symbol("delta", positive=True) ** 2,
    r"\delta(x-a)\Theta(x) + \delta'(x)": sp.DiracDelta(x - a) * sp.Heaviside(x)
    + sp.DiracDelta(x, 1),
    r"\delta_{nm}": sp.KroneckerDelta(n, m, evaluate=False),
    r"\binom{n}{m} + 2n! + n!^2": sp.binomial(n, m) + 2 * sp.factorial(n) + sp.factorial(n) ** 2,
    "||x|-|y|| + |x||y|": abs(abs(x) - abs(y)) + abs(x) * abs(y),
    r"\sqrt[3]{x}": sp.sign(x) * abs(x) ** sp.Rational(1, 3),
    r"\gamma\,dt + \Delta t^2": gamma * dt + step**2,
    r"\partial_t P": Derivative(P(t), t),
    r"\partial_t P - D\partial_x^2 P": P(x, t).diff(t) - D * P(x, t).diff(x, 2),
    r"(\partial_t + v_0\partial_x) P": P(x, t).diff(t) + v0 * P(x, t).diff(x),
    r"\partial_x \ln P": Derivative(log(P(x)), x),
    r"\frac{\partial P}{\partial t}(x, t)": P(x, t).diff(t),
    r"\frac{\partial^2 P}{\partial x \partial t}": Derivative(P(x, t), t, x),
    r"\frac{d}{dx} a x^2": Derivative(a * x**2, x),
    r"\dv[2]{f}{x} + \dv{x} \sin x": f(x).diff(x, 2) + Derivative(sin(x), x),
    "d^2x/dt^2 + dx/dt": X(t).diff(t, 2) + X(t).diff(t),
    r"\ddot x + x": X(t).diff(t, 2) + X(t),
    "f'(x) + I_0'(z)": f(x).diff(x) + Derivative(sp.besseli(0, z), z),
    "f'(2x)": sp.Subs(f(y).diff(y), y, 2 * x),
    r"\left.\frac{df}{dx}\right|_{x=0}": sp.Subs(f(x).diff(x), x, 0),
    r"\left[e^{-t}\right]_{t=0}^\infty": Limit(exp(-t), t, oo) - sp.Subs(exp(-t), t, 0),
    r"\int_0^t dt'(t-t')": Integral(t - t1, (t1, 0, t)),
    r"\int_0^1 x \dd{x} + 1": Integral(x, (x, 0, 1)) + 1,
    r"\int_0^1 \frac{x\,dx}{1+x}": Integral(x / (1 + x), (x, 0, 1)),
    r"\int_0^1 \frac{dk}{2\pi} \cos kx": Integral(cos(k * x) / (2 * pi), (k, 0, 1)),
    r"\int_0^1\int_0^x xy \,dy\,dx": Integral(x * y, (y, 0, x), (x, 0, 1)),
    r"\int_{-1}^1 ds \sqrt{s^2}": Integral(abs(real_s), (real_s, -1, 1)),
    "int_0^oo exp(-s t) dt": Integral(exp(-s * t), (t, 0, oo)),
    r"\sum_{n\ge1} a_n x^n + 1": Sum(a_(n) * x**n, (n, 1, oo)) + 1,
    r"\sum_{i=1}^N i": Sum(i, (i, 1, N)),
    r"\sum_{k=-\infty}^\infty e^{ikx}": Sum(exp(I * whole_k * x), (whole_k, -oo, oo)),
    r"\lim_{x\to0} \frac{\sin x}{x}": Limit(sin(x) / x, x, 0, "+-"),
    r"\lim_{x\to 0^-} |x|/x": Limit(abs(x) / x, x, 0, "-"),
    r"\lim_{s\to-\infty} |s|": Limit(abs(real_s), real_s, -oo),
    r"\begin{cases} a, & \text{if } x>0 \\ b & \text{otherwise} \end{cases}": sp.Piecewise(
        (a, x > 0), (b, True)
    ),
    r"\left\{\begin{array}{ll} a\,, & x>0\,,\\ b & x\le0 \end{array}\right.": sp.Piecewise(
        (a, x > 0), (b, x <= 0), evaluate=False
    ),
    r"\frac{d}{dx} x e^x": Derivative(x * exp(x), x),
    r"\partial_x(a x P) + \partial_x(v_0 P(x))": Derivative(a * x * P(x), x)
    + Derivative(v0 * P(x), x),
    r"\frac{\partial \ln Z}{\partial b}": Derivative(log(sp.Function("Z")(b)), b),
    r"\dv{t} \qty(t P(t))": Derivative(t * P(t), t),
    r"a \partial_x P(x,t) \big|_{x=0}": a * sp.Subs(P(x, t).diff(x), x, 0),
    r"\int_0^1 x\,dx - \frac{x^2}{2}\Big|_0^1": Integral(x, (x, 0, 1))
    - (sp.Subs(x**2 / 2, x, 1) - sp.Subs(x**2 / 2, x, 0)),
    r"\int e^x dx = e^x": sp.Eq(Integral(exp(x), x), exp(x), evaluate=False),
    r"\sum_{\sigma=\pm1} e^{\sigma h}": sum(sp.Subs(exp(sigma * h), sigma, v) for v in (1, -1)),
    "f^{(n)}(x)": Derivative(f(x), (x, n)),
    "f(x+h) + P(-x) + g(x - ct)": f(x + h) + P(-x) + sp.Function("g")(x - c * t),
    r"\cos\theta(t)": cos(sp.Function("theta")(t)),
    r"\hat{\tilde P}(k, s)": sp.Function("Ptildehat")(k, s),
    r"\tanh^{-1} x + B(a, b) + \text{Li}_2(z)": sp.atanh(x) + sp.beta(a, b) + sp.polylog(2, z),
    r"\zeta(3/2)": sp.zeta(3 * half),
    "1/sqrt(t) exp(-x) + e^-(x + y)": exp(-x) / sqrt(t) + exp(-x - y),
    "0 < x <= t": sp.And(sp.Lt(0, x), x <= t),
}

REFUSED = {
    "function here, or a factor": [
        *(
            "F(x-x_0)",
            "P(V_2-V_1)",
            r"\phi(1-w)",
            "C(t-s)",
            "c(2x)",
            "m(t+1) = 2m(t-1)",
            "f(t+dt) = f + 1",
        ),
        *(r"P(x+a) = P + a \partial_x P", "x(t) = x(1-x)"),
    ],
    "function elsewhere": [r"\gamma(t) = \gamma t", r"\partial_t P = P(0, 1, 2)"],
    "is this an argument": [r"\mathcal{L}[f](s)", "(fg)(x)", r"\frac{df}{dx}(0)"],
    "letter and as a function": [r"\Gamma(1-w) + \Gamma", r"\delta(x) \cdot \delta"],
    "how far does this (sin|ln|cos) reach": [
        *(r"\ln x/2", r"\sin x\, y", r"\sin(n+1)x", r"\ln(1+x)^2", r"\sin k(x-a)"),
        *(r"\cos x\sqrt{1-y}", r"\ln x x", "sin gamma t", r"\cos(a-b)t"),
    ],
    "inverse function": [r"\sin^{-1} x", "f^{-1}(x)"],
    "denominator": ["1/2 x", "a/b c", "1/2mv^2", "1/n(n+1)", r"1/t e^{-\gamma t}"],
    "exponent": [
        r"\gamma^23",
        "e^-x/2",
        "e^-2x",
        "e^2x",
        "x^1/2",
        "e^kx",
        r"e^-\gamma",
        "P^-(x)",
        "e^gamma t",
        *("t^-1/2", "e^- x", "x^- 1", "e^f(t)", "e^.5x", r"\pi**gamma", r"\pi^gamma"),
    ],
    "root reach": ["√2x", "sqrt x y", r"\sqrt23"],
    "two numbers": [r"2\frac12", "3 4"],
    "braces are not printed": [r"{a+b}\gamma", r"{2\gamma}^2"],
    "how far does this derivative": [
        r"\frac{d}{dx} x^2 \cdot e^x",
        r"\frac{d}{dx} (1+x) e^x",
        r"\partial_x D(x) \partial_x P",
    ],
    "holds no t": [r"\partial_t I_0(h)", r"\partial_t (a b)"],
    "vary under this derivative": [
        r"\frac{d}{dt}(e^t P)",
        r"\partial_x \mu P(x)",
        r"\partial_x(\mu P)",
        r"\partial_x[v P(x)]",
        r"\partial_t \rho + \partial_x(a \rho)",
    ],
    "orders above and below": [r"\frac{d^2 f}{dx}"],
    "acts on nothing": [r"\partial_t + \partial_x"],
    "prime a derivative": ["y'' + y", "x' = -x", r"\sigma m' + m", r"\chi''(\omega)"],
    "by which variable": ["P'(x,t)"],
    "for a derivative write": ["f^{(2)}(x)", "P^{(n)}(x)", "f^(1)(x)"],
    "reach over it": [r"\int_0^1 dx\, x + x^2", r"\sum_{n=0}^3 a_n + b_n", r"\lim_{x\to0} 1 + x"],
    "how far does this reach": [
        *(r"\int_0^1 x\,dx\, e^x", r"\prod_{k=1}^n k x", r"\sum_{n=1}^3 n / \sum_{n=1}^3 1"),
    ],
    "has no dx": [r"\int_0^1 x + x^2 dx"],
    "its range": [r"\sum_n x^n"],
    "vary with s": [r"\int_0^1 X_s ds"],
    "one letter": ["2dDt", "cx^2 + dx^3", r"\partial_t e^{-\delta t}", r"\Delta t + \Delta"],
    "i is an index": [r"i \sum_{i=1}^3 a_i"],
    "symbol of its own": [r"v_0 + \sum_{n=1}^3 v_n"],
    "Bessel": ["I_0 + I_1"],
    "angle": [r"\theta(t)"],
    "beta function": ["B(x, y)"],
    "write an O": ["1 + o(h)"],
    "Hermite": ["H_n(x) n"],
    "Riemann": [r"\zeta(s)"],
    "over what range": [r"\int dx\, P(x,t) = 1", r"Q(x) = \int P(x, y) dy"],
    "this bar reach": [r"x e^x|_{x=1}", r"\partial_x P(x) \, x \partial_x H(x)|_{x=0}"],
    "values may be put in": ["".join(rf"\sum_{{s_{j}=\pm1}} s_{j}" for j in range(9))],
    "bars belong together": ["|2|x|-1|", "|x"],
    "use two functions": ["P(x|y) = P(x,y)", "P(n=1) = P(m=1)"],
    "superscript a label": ["P^{st}(x)", "P^0(x)"],
    "subscript before a letter": [r"x\,{}_1F_1(a, b, z)", r"x\,_1F_1(a, b, z)"],
    "single letter": [r"\overline{x^2}", r"\overline{x(t)}"],
    "sign '%'": ["n % 2"],
    "±": [r"x = \pm 1", r"a \pm b"],
    "tends where": ["t^2 + O(t)", "O(1)", "O(x/t)"],
    "left out": [
        r"1 + x + \cdots",
        "1 + x + ...",
        r"a = n, n = 1, 2, \dots, N",
        r"a = n, n = 1, 3, \dots",
    ],
    "average": [r"\langle x \rangle", r"\left< x \right>"],
    "begin the chain after it": [r"\langle x^2(t) \rangle = 2Dt"],
    "matrices": [r"\det A"],
    "conjugate, or a letter": ["z z^*", r"\hat P(k) \hat P^*(k)", r"a_1^* + a_1"],
    "one name, or a product": ["1/Dr", "Pe = v L/D", r"\frac{Pe^2}{2}", "Da = k L/v", "2 ki"],
    "exact relation": [r"a \approx b", "a ≈ b"],
    r"\\mine is not known": [r"\mine{x}"],
    "word .* is not known": ["sinx", "gammat", "erfcx(x)", "print(1)"],
    "put an r before": ["\frac{1}{2}", "2\tau", "\alpha", "\beta", "\rho", "K_\nu(z)", "a \neq b"],
    "divides by zero": ["1/0", "1/(x-x)", "0^{-1}"],
    "never closed": ["(a + b", r"\frac{a}{b"],
    "does not match": [r"\{a + b)"],
    "breaks off": ["a +", "a ="],
    "no formula": ["", r"\label{a} % nothing"],
    "too large|1000 digits": [
        *("9^{9^{9^9}}", "9**(9**9)", "(10^9)!", "e^{e^{e^{e^e}}}", "1e99999999", "(2x)^{99999}"),
        *(r"\exp(99999 x \ln 2)", "(2^{9000x})^{900/x}"),
    ],
    "what does this apply to": ["9^9^9^9"],
    "nested": [
        "sqrt(1-" * 20 + "2" + ")" * 20,
        "(" * 31 + "x" + ")" * 31,
        r"\sqrt" * 500 + " x",
        "|" * 99 + "x" + "|" * 99,
    ],
    "at most 20,000": ["x+" * 10_000 + "x"],
    "a term may": [r"\sin" * 99 + " x", "x " * 999],
}


@pytest.mark.parametrize("text", READ)
def test_it_is_read(text):
    assert read(text, LETTERS) == READ[text]


@pytest.mark.parametrize("text", READ)
def test_the_typeset_reading_says_the_same(text):
    (chain,) = read_together([text], letters=LETTERS).texts[0]
    assert read(chain.latex, LETTERS) == READ[text]


@pytest.mark.parametrize(("reason", "texts"), REFUSED.items(), ids=list(REFUSED))
def test_it_is_refused(reason, texts):
    for text in texts:
        with pytest.raises(ValueError, match=reason):
            read(text, LETTERS)


def test_a_refusal_points_at_the_place():
    with pytest.raises(ValueError) as refusal:
        read("a = b\n= c + \\mine + d", LETTERS)
    excerpt, pointer = str(refusal.value).splitlines()[1:]
    assert excerpt[pointer.index("^") :] == r"\mine + d"


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        *[(r"\sin\pi", sin), (r"\Gamma(3)", sp.gamma), ("3!", sp.factorial), ("|t|", sp.Abs)],
        *[("I_0(0)", sp.besseli), (r"\Theta(t)", sp.Heaviside), ("1 = 1", sp.Eq), ("t > 0", sp.Gt)],
    ],
)
def test_nothing_is_evaluated(text, kind):
    assert isinstance(read(text, LETTERS), kind)


def test_an_order_swallows_no_term_and_tends_where_it_is_small():
    assert read("sin(x)^3 - O(x^2)", LETTERS).args == (sin(x) ** 3, sp.O(x**2))
    assert read(r"1/t + \mathcal{O}(1/t^2)", LETTERS).args == (1 / t, sp.O(t**-2, (t, oo)))


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("z + a - 2 + b", "z + a - 2 + b"),
        ("t gamma/bc", r"\frac{t \, \gamma}{b \, c}"),
        (r"\gamma(1-w)", r"\gamma \cdot \left(1 - w\right)"),
        (r"\sin kx \label{<script>}", r"\operatorname{sin}{\left(k \, x\right)}"),
        (r"\partial_t P", r"\frac{\partial}{\partial {t}} P{\left(t\right)}"),
    ],
)
def test_the_typeset_reading_keeps_the_order_and_shows_the_grouping(text, latex):
    assert read_together([text], letters=LETTERS).texts[0][0].latex == latex

"""The commands, words and signs that the reader knows, and what it says about some others."""

import re
import unicodedata
from typing import Any

import sympy as sp

GREEK_NAMES = """alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho
    sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi
    Omega"""
GREEK = {
    name: unicodedata.lookup(
        f"GREEK {'SMALL' if name.islower() else 'CAPITAL'} LETTER {name.replace('mbda', 'mda')}"
    )
    for name in GREEK_NAMES.split()
}
LETTERS = {*GREEK, "varepsilon", "varphi", "vartheta", "varrho", "ell", "hbar"}
CHARACTERS = {character: name for name, character in GREEK.items()} | {
    **{"ϵ": "epsilon", "ϕ": "phi", "µ": "mu", "ℓ": "ell", "ħ": "hbar", "−": "-", "–": "-"},
    **{"·": "cdot", "⋅": "cdot", "×": "times", "≤": "le", "≥": "ge", "≠": "ne", "∈": "in"},
    **{"→": "to", "∞": "infty", "∂": "partial", "∫": "int", "∑": "sum", "∏": "prod", "′": "'"},
    **{"±": "pm", "∓": "mp", "≡": "=", "√": "sqrt", "≈": "approx", "…": "dots", "⟨": "langle"},
}
NUMBER_SETS = {"ℝ": "R", "ℤ": "Z", "ℕ": "N", "ℂ": "C"}
SET_WORDS = {"real": "R", "integer": "Z", "whole": "Z", "complex": "C", "positive": "R+"}
CONDITION_WORDS = {"for", "if", "when", "where", "with", "at", "as", "for all", "provided"}
JOINING_WORDS = {"and", "so", "so that", "and so", "hence", "thus", "therefore"}

CIRCULAR = ("sin", "cos", "tan", "cot", "sec", "csc")
TRIGONOMETRIC = (*CIRCULAR, *(name + "h" for name in CIRCULAR))
SPECIAL = """exp log erf erfc erfi sign floor ceiling factorial binomial besseli besselj besselk
    bessely Ei Si Ci Heaviside DiracDelta Abs Max Min"""
FUNCTIONS: dict[str, Any] = {
    **{name: getattr(sp, name) for name in (*TRIGONOMETRIC, *SPECIAL.split())},
    **{arc + name: getattr(sp, "a" + name) for name in TRIGONOMETRIC for arc in ("a", "ar", "arc")},
    **{"ln": sp.log, "sgn": sp.sign, "abs": sp.Abs, "max": sp.Max, "min": sp.Min},
    **{"Ai": sp.airyai, "Bi": sp.airybi, "Re": sp.re, "Im": sp.im, "Beta": sp.beta},
}
UPRIGHT_NAMES = {"B": "Beta", "re": "Re", "im": "Im", "Erf": "erf", "Erfc": "erfc", "Erfi": "erfi"}
BESSEL = {"I": sp.besseli, "J": sp.besselj, "K": sp.besselk, "Y": sp.bessely}

ACCENTS = {name: name for name in ("tilde", "hat", "bar", "dot", "ddot")} | {
    **{"widetilde": "tilde", "widehat": "hat", "overline": "bar"},
    **{"mathcal": "cal", "mathscr": "cal"},
}
RELATIONS = {"=": "=", "==": "=", ":=": "=", "equiv": "=", "<": "<", "lt": "<", ">": ">"} | {
    **dict.fromkeys(("<=", "le", "leq", "leqslant"), r"\le"),
    **dict.fromkeys((">=", "ge", "geq", "geqslant"), r"\ge"),
    **dict.fromkeys(("ne", "neq"), r"\ne"),
    **dict.fromkeys(("->", "to", "rightarrow", "longrightarrow"), r"\to"),
    **{"gt": ">", "in": r"\in"},
}
# What a sign or a command is to the grammar: the kind of token, and its text.
TOKENS: dict[str, tuple[str, str]] = {
    **{name: ("LETTER", name) for name in LETTERS},
    **{name: ("FUNCTION", name) for name in FUNCTIONS},
    **{name: ("RELATION", text) for name, text in RELATIONS.items()},
    **{name: ("BIG", name) for name in ("int", "sum", "prod", "lim")},
    **{name: ("SIGN", name) for name in ("+", "-", "pm", "mp")},
    **{name: ("TIMES", "") for name in ("*", "cdot", "times", "ast", "star")},
    **{name: ("OPEN", name) for name in ("(", "[", "{", r"\{", "lfloor", "lceil")},
    **{name: ("CLOSE", name) for name in (")", "]", "}", r"\}", "rfloor", "rceil")},
    **{"lvert": ("OPEN", "|"), "rvert": ("CLOSE", "|"), "|": ("BAR", "|"), "vert": ("BAR", "|")},
    **{",": ("COMMA", ","), ";": ("COMMA", ";"), "mid": ("COMMA", "|"), ".": ("COMMA", ".")},
    **{"/": ("OVER", ""), "!": ("BANG", ""), "'": ("PRIME", ""), "prime": ("PRIME", "")},
    **{"&": ("CELL", ""), "quad": ("QUAD", ""), "qquad": ("QUAD", ""), "forall": ("IF", "")},
    **{"partial": ("DIFFERENTIAL", "partial"), "dd": ("DIFFERENTIAL", "d")},
    **{"over": ("INFIX", "frac"), "choose": ("INFIX", "binom")},
    **{"infty": ("CONSTANT", "oo"), "wedge": ("COMMA", ","), "land": ("COMMA", ",")},
}
FRACTIONS = dict.fromkeys(("frac", "dfrac", "tfrac", "cfrac"), "frac") | dict.fromkeys(
    ("binom", "dbinom", "tbinom"), "binom"
)
UPRIGHT = {"text", "textrm", "mathrm", "operatorname", "mbox", "textit", "mathit", "textnormal"}
SPACES = {",", ";", ":", " ", ">", "thinspace", "enspace", "\n"}
IGNORED = {"nonumber", "notag", "displaystyle", "textstyle", "limits", "nolimits", "boxed", "!"}
ENVIRONMENTS = re.compile(
    r"(align(ed)?|eqnarray|equation|split|multline|gather(ed)?|subequations|displaymath)\*?"
)

ADVICE = {
    name: advice
    for names, advice in {
        "approx sim simeq propto ll gg cong asymp ~": (
            "only an exact relation can be checked: write = and add the O(...) that is left out"
        ),
        "dots ldots cdots ...": "the terms left out cannot be guessed: write a sum, or O(...)",
        "langle rangle": "an average is not defined here: write its integral, or a letter",
        "mathbf boldsymbol bm vec nabla": "vectors are not read: write their components",
        "iint iiint oint": r"write one \int, with its limits, for each variable",
        "Rightarrow implies Leftrightarrow iff Longrightarrow": "write each claim on its own line",
        "underbrace overbrace": "write the formula without its annotations",
    }.items()
    for name in names.split()
}


def spelling(name: str) -> str:
    """One spelling for all the ways to write a name, such as v0, v_0, v_{0} and v₀."""
    name = "".join(CHARACTERS.get(c, c) for c in unicodedata.normalize("NFKC", name))
    name = re.sub(r"\\(tilde|hat|bar)\s*\{?\\?(\w+)\}?", r"\2\1", name)
    name = re.sub(r"\\text|\\mathrm|[\\{} ]|(?<=^Delta)_(?=[a-z])", "", name)
    name = name.replace("lamda", "lambda").replace("prime", "'")
    return re.sub(r"^([A-Za-z]+)(\d+)$", r"\1_\2", name)

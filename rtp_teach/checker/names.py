"""SymPy tells apart symbols that a reader cannot, such as two x's with different assumptions."""

import unicodedata
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from .errors import BadClaim


def refuse_namesakes(*expressions: sp.Basic) -> None:
    whole = sp.Tuple(*expressions)
    _refuse_twins(whole.free_symbols | whole.atoms(type(sp.pi)))
    _refuse_twins({call.func for call in whole.atoms(AppliedUndef)})


def refuse_namesake_variables(body: sp.Basic, variables: Any) -> None:
    """The variable of a derivative or an integral would take its namesake for a constant."""
    _refuse_twins(body.free_symbols | sp.Tuple(*variables).free_symbols)


def _refuse_twins(things: set[Any]) -> None:
    seen: dict[str, Any] = {}
    for thing in sorted(things, key=str):
        if isinstance(thing, sp.Dummy):
            continue
        if (other := seen.setdefault(_spelling(str(thing)), thing)) is thing:
            continue
        if str(other) == str(thing):
            raise BadClaim(f"two different symbols are both named {thing}: define it only once")
        raise BadClaim(f"{other} and {thing} are different symbols that look alike: use only one")


def _spelling(name: str) -> str:
    """The same for v0 and v_0, and for gamma and γ, but not for xi and x_i."""
    if name and (words := unicodedata.name(name[0], "").split())[:2] == ["GREEK", "SMALL"]:
        name = words[-1].lower().replace("lamda", "lambda") + name[1:]
    return sp.latex(sp.Symbol(name)).translate(str.maketrans("", "", "_{}"))

"""The name of a letter, for SymPy and in LaTeX."""

import re

from .grammar import Node
from .vocabulary import GREEK, LETTERS

ACCENTS = {"tilde": r"\tilde", "hat": r"\hat", "bar": r"\bar", "cal": r"\mathcal"}


def name(letter: Node, subscript: bool = True, primes: bool = True) -> str:
    """Such as v_0, Ptilde, gamma_B^*, t' or Δt, which SymPy typesets as they were written."""
    ticks = "'" * letter.primes * primes
    base = GREEK.get(letter.text, letter.text) if letter.prefix or ticks else letter.text
    text = GREEK.get(letter.prefix, letter.prefix) + base + letter.accent + ticks
    if letter.sub and subscript:
        text += "_" + _label(letter.sub)
    return text + f"^{letter.mark}" * bool(letter.mark)


def _label(node: Node) -> str:
    if node.kind == "letter":
        return name(node)
    if node.kind == "sum":
        return "".join(s + _label(term) for s, term in zip(node.signs, node.parts, strict=True))
    if node.parts:
        return ("," if node.kind == "group" else "").join(map(_label, node.parts))
    return node.text


def is_label(node: Node) -> bool:
    """Whether a subscript is no more than letters and digits, with a sign at most before digits."""
    for part in node.walk():
        if part.kind not in (
            "group",
            "sum",
            "term",
            "letter",
            "word",
            "number",
            "mark",
            "constant",
        ):
            return False
        if part.sup or part.bracket or part.bangs or (part.kind == "sum" and part.parts[1:]):
            return False
        if part.kind == "sum" and part.signs != [""] and not part.parts[0].only("number"):
            return False
        if part.kind == "term" and part.parts[1:] and part.parts[0].kind == "number":
            return False
    return True


def typeset(letter: Node, index: str = "") -> str:
    text = _word(letter.text)
    if letter.accent:
        text = f"{ACCENTS[letter.accent]}{{{text}}}"
    if letter.dots:
        text = f"\\{'d' * min(letter.dots, 2)}ot{{{text}}}"
    if letter.prefix:
        text = (r"\mathrm{d}" if letter.prefix == "d" else f"\\{letter.prefix} ") + text
    if letter.sub:
        text += f"_{{{index or _typeset_label(letter.sub)}}}"
    if above := r"\prime" * letter.primes + (letter.mark and f" {_word(letter.mark)}"):
        text += f"^{{{above.strip()}}}"
    return text


def _typeset_label(node: Node) -> str:
    if node.kind == "letter":
        return typeset(node)
    if node.kind == "sum":
        return node.signs[0] + _typeset_label(node.parts[0])
    if node.parts:
        return ("," if node.kind == "group" else " ").join(map(_typeset_label, node.parts))
    return _word(node.text)


def _word(text: str) -> str:
    if text in LETTERS or text == "oo":
        return r"\infty" if text == "oo" else "\\" + text
    return rf"\mathrm{{{text}}}" if re.fullmatch("[A-Za-z][A-Za-z0-9]+", text) else text

"""The name of a letter, for SymPy and in LaTeX."""

import re
from collections.abc import Callable

from .tree import Node
from .vocabulary import GREEK, LETTERS, spelling

IN_LABELS = ("group", "sum", "term", "letter", "word", "number", "mark", "constant")


def name(letter: Node, subscript: bool = True, primes: bool = True) -> str:
    """Such as v_0, Ptilde, gamma_B^*, t' or Δt, which SymPy typesets as they were written."""
    ticks = "'" * letter.primes * primes
    base = GREEK.get(letter.text, letter.text) if letter.prefix or ticks else letter.text
    text = GREEK.get(letter.prefix, letter.prefix) + base + "".join(letter.accents) + ticks
    if letter.sub and subscript:
        text += "_" + _label(letter.sub, name, "")
    return text + f"^{letter.mark}" * bool(letter.mark)


def key(letter: Node) -> str:
    return spelling(name(letter))


def stem(letter: Node) -> str:
    """The name with no primes, which may be derivatives."""
    return spelling(name(letter, primes=False))


def family(letter: Node) -> str:
    return spelling(name(letter, subscript=False, primes=False)) + "_"


def typeset(letter: Node, index: str = "") -> str:
    text = _word(letter.text)
    for accent in (*letter.accents, *["d" * min(letter.dots, 2) + "ot"] * bool(letter.dots)):
        text = f"\\{accent.replace('cal', 'mathcal')}{{{text}}}"
    if letter.prefix:
        text = (r"\mathrm{d}" if letter.prefix == "d" else f"\\{letter.prefix} ") + text
    if letter.sub:
        text += f"_{{{index or _label(letter.sub, typeset, ' ')}}}"
    if above := r"\prime" * letter.primes + (letter.mark and f" {_word(letter.mark)}"):
        text += f"^{{{above.strip()}}}"
    return text


def _word(text: str) -> str:
    if text in LETTERS or text == "oo":
        return r"\infty" if text == "oo" else "\\" + text
    return rf"\mathrm{{{text}}}" if re.fullmatch("[A-Za-z][A-Za-z0-9]+", text) else text


def _label(node: Node, write: Callable[[Node], str], blank: str) -> str:
    if node.kind == "letter" or not node.parts:
        return write(node)
    parts = [_label(part, write, blank) for part in node.parts]
    if node.kind == "sum":
        return "".join(sign + part for sign, part in zip(node.signs, parts, strict=True))
    return ("," if node.kind == "group" else blank).join(parts)


def is_label(subscript: Node) -> bool:
    """Whether it is no more than letters and digits, with a sign at most before digits."""
    for part in subscript.walk():
        is_signed = part.kind == "sum" and part.signs != [""]
        is_multiple = part.kind == "term" and part.parts[1:] and part.parts[0].kind == "number"
        if part.kind not in IN_LABELS or part.sup or part.bracket or part.bangs or is_multiple:
            return False
        if is_signed and (part.parts[1:] or not part.parts[0].only("number")):
            return False
    return True

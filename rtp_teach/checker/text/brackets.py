"""Pair the brackets, and tell what each | is: an absolute value, a condition or an evaluation."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

from .tokens import DEEPEST, SPACE, TOO_DEEP, Token

OPERANDS = {"NUMBER", "LETTER", "CONSTANT", "SET", "WORD"}
ENDS_OPERAND = OPERANDS | {"CLOSE", "END", "BANG", "PRIME"}
STARTS_OPERAND = OPERANDS | {"OPEN", "CASES", "FUNCTION", "BIG", "FRACTION", "ROOT", "ACCENT"}
STARTS_OPERAND |= {"DIFFERENTIAL"}
LAYOUT = {"ROW", "CELL", "QUAD"}
PARTNERS = {"(": ")]", "[": "])", "{": "}", r"\{": r"\}", "|": "|"}  # (0, 1] is an interval
PARTNERS |= {"lfloor": "rfloor", "lceil": "rceil"}
UNCLEAR_BARS = r"which of these bars belong together? Write \left| and \right|, or abs(...)"


@dataclass
class _Level:
    opening: Token | None
    tokens: list[Token] = field(default_factory=list)  # those of inner brackets included
    blanks: list[int] = field(default_factory=list)  # where a \left. waits for its \right|


def pair_brackets(tokens: list[Token]) -> list[Token]:
    """The tokens with every bar resolved, and no layout left within a bracket."""
    levels = [_Level(None)]
    for token, following in pairwise([*tokens, None]):
        assert token
        level = levels[-1]
        is_evaluation = token.text == "|" and following is not None and following.kind == "SUB"
        if token.kind == "LEFT" and token.text == ".":
            level.blanks.append(len(level.tokens))
        elif token.kind == "RIGHT" and token.text == ".":
            continue
        elif is_evaluation and token.kind in ("RIGHT", "BAR"):
            if token.kind == "RIGHT" and level.blanks:
                level.tokens.insert(level.blanks.pop(), replace(token, kind="OPEN", text="{"))
                level.tokens.append(replace(token, kind="CLOSE", text="}"))
            level.tokens.append(replace(token, kind="AT"))
        elif token.kind in ("OPEN", "CASES", "LEFT"):
            levels.append(_Level(replace(token, kind="OPEN") if token.kind == "LEFT" else token))
            if len(levels) > DEEPEST + 1:
                raise token.place.error(TOO_DEEP)
        elif token.kind in ("CLOSE", "END", "RIGHT"):
            closed = _closed(levels.pop(), token)
            levels[-1].tokens += closed
        else:
            level.tokens.append(token)
    if opening := levels[-1].opening:
        raise opening.place.error("this bracket is never closed")
    return _resolve_bars(levels[0].tokens)


def _closed(level: _Level, closing: Token) -> list[Token]:
    opening, inside = level.opening, level.tokens
    if opening is None:
        raise closing.place.error("this bracket was never opened")
    if (opening.kind == "CASES") != (closing.kind == "END") or (
        opening.kind != "CASES" and closing.text not in _partners(opening.text)
    ):
        raise closing.place.error("this bracket does not match the one that is open")
    if opening.kind == "CASES":
        return [opening, *_cases(_resolve_bars(inside)), closing]
    bars = [index for index, token in enumerate(inside) if token.kind == "BAR"]
    if len(bars) == 1 and opening.text in "([":
        inside[bars[0]] = replace(inside[bars[0]], kind="COMMA")
    if not inside and opening.text == "{":
        return []
    if len(infixes := [index for index, token in enumerate(inside) if token.kind == "INFIX"]) == 1:
        (at,) = infixes
        braces = (
            replace(inside[at], kind="OPEN", text="{"),
            replace(closing, kind="CLOSE", text="}"),
        )
        top, bottom = (
            _closed(_Level(braces[0], half), braces[1]) for half in (inside[:at], inside[at + 1 :])
        )
        inside = [replace(inside[at], kind="FRACTION"), *top, *bottom]  # {a \over b}
    return [opening, *without_layout(_resolve_bars(inside)), replace(closing, kind="CLOSE")]


def _partners(opening: str) -> list[str]:
    return list(PARTNERS[opening]) if opening in "([" else [PARTNERS[opening]]


def without_layout(tokens: list[Token]) -> list[Token]:
    return [
        replace(token, gap=SPACE) if before and before.kind in LAYOUT else token
        for before, token in zip([None, *tokens], tokens, strict=False)
        if token.kind not in LAYOUT
    ]


def _resolve_bars(tokens: list[Token]) -> list[Token]:
    """A bar closes if it can. |2|x|-1| is refused, as its second bar might open."""
    resolved: list[Token] = []
    unclosed, may_have_opened = 0, False
    for token, following in pairwise([*tokens, None]):
        assert token
        if token.kind == "BAR":
            follows_operand = bool(resolved) and resolved[-1].kind in ENDS_OPERAND
            closes = follows_operand and unclosed > 0
            if follows_operand and not closes and may_have_opened:
                raise token.place.error(UNCLEAR_BARS)
            may_have_opened |= closes and following is not None and following.kind in STARTS_OPERAND
            unclosed += -1 if closes else 1
            if unclosed > DEEPEST:
                raise token.place.error(TOO_DEEP)
            token = replace(token, kind="CLOSE" if closes else "OPEN")
        may_have_opened &= token.kind != "RELATION"
        resolved.append(token)
    if unclosed:
        raise next(t for t in reversed(tokens) if t.kind == "BAR").place.error(UNCLEAR_BARS)
    return resolved


def _cases(tokens: list[Token]) -> list[Token]:
    """The rows as value THEN conditions, with NEXT between them, and no punctuation."""
    kept: list[Token] = []
    for token in tokens:
        if token.kind in ("CELL", "ROW"):
            while kept and kept[-1].kind in ("COMMA", "THEN"):
                kept.pop()
            kept.append(replace(token, kind="THEN" if token.kind == "CELL" else "NEXT"))
        elif token.kind not in ("IF", "QUAD"):
            kept.append(token)
    while kept and kept[-1].kind in ("COMMA", "NEXT"):
        kept.pop()
    return kept

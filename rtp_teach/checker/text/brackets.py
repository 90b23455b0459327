"""Pair the brackets, and tell what each | is: an absolute value, a condition or an evaluation."""

from dataclasses import replace

from .tree import DEEPEST, SPACE, TOO_DEEP, Node

OPERANDS = {"NUMBER", "LETTER", "CONSTANT", "SET", "WORD"}
ENDS_OPERAND = OPERANDS | {"CLOSE", "BANG", "PRIME"}
STARTS_OPERAND = OPERANDS | {"OPEN", "FUNCTION", "BIG", "FRACTION", "ROOT", "ACCENT"}
STARTS_OPERAND |= {"DIFFERENTIAL", "CASES"}
LAYOUT = {"ROW", "CELL", "QUAD", "BLANK"}
PAIRS = {"()", "[]", "(]", "[)", "{}", r"\{\}", "||", "lfloorrfloor", "lceilrceil", "casescases"}
UNCLEAR_BARS = r"which of these bars belong together? Write \left| and \right|, or abs(...)"


def pair_brackets(tokens: list[Node]) -> list[Node]:
    """The tokens with every bar resolved, and no layout left within a bracket."""
    levels: list[list[Node]] = [[]]  # each but the first begins with its opening bracket
    for token, following in zip(tokens, [*tokens[1:], None], strict=False):
        level = levels[-1]
        if token.text == "|" and token.kind in ("CLOSE", "BAR") and following:
            token = replace(token, kind="AT") if following.kind == "SUB" else token
        if token.kind == "AT" and (blanks := [i for i, t in enumerate(level) if t.kind == "BLANK"]):
            level[blanks[-1]] = replace(level[blanks[-1]], kind="OPEN", text="{")  # \left.
            level += [replace(token, kind="CLOSE", text="}"), token]
        elif token.kind == "OPEN":
            levels.append([token])
            if len(levels) > DEEPEST + 1:
                raise token.error(TOO_DEEP)
        elif token.kind == "CLOSE":
            if not levels[1:]:
                raise token.error("this bracket was never opened")
            levels[-2:] = [levels[-2] + _closed(level[0], level[1:], token)]
        else:
            level.append(token)
    if levels[1:]:
        raise levels[-1][0].error("this bracket is never closed")
    return [token for token in _resolve_bars(levels[0]) if token.kind != "BLANK"]


def _closed(opening: Node, inside: list[Node], closing: Node) -> list[Node]:
    if opening.text + closing.text not in PAIRS:
        raise closing.error("this bracket does not match the one that is open")
    if opening.text == "cases":
        return [replace(opening, kind="CASES"), *_cases(_resolve_bars(inside)), closing]
    if opening.text in "([" and [token.kind for token in inside].count("BAR") == 1:
        inside = [replace(t, kind="COMMA") if t.kind == "BAR" else t for t in inside]
    is_empty = not inside and opening.text == "{"
    return [] if is_empty else [opening, *without_layout(_resolve_bars(inside)), closing]


def without_layout(tokens: list[Node]) -> list[Node]:
    return [
        replace(token, gap=SPACE) if before and before.kind in LAYOUT else token
        for before, token in zip([None, *tokens], tokens, strict=False)
        if token.kind not in LAYOUT
    ]


def _resolve_bars(tokens: list[Node]) -> list[Node]:
    """A bar closes if it can. |2|x|-1| is refused, as its second bar might open."""
    resolved: list[Node] = []
    unclosed, may_have_opened = 0, False
    for token, following in zip(tokens, [*tokens[1:], None], strict=False):
        if token.kind == "BAR":
            follows_operand = bool(resolved) and resolved[-1].kind in ENDS_OPERAND
            closes = follows_operand and unclosed > 0
            if follows_operand and not closes and may_have_opened:
                raise token.error(UNCLEAR_BARS)
            may_have_opened |= closes and following is not None and following.kind in STARTS_OPERAND
            unclosed += -1 if closes else 1
            if unclosed > DEEPEST:
                raise token.error(TOO_DEEP)
            token = replace(token, kind="CLOSE" if closes else "OPEN")
        may_have_opened &= token.kind != "RELATION"
        resolved.append(token)
    if unclosed:
        raise next(t for t in reversed(tokens) if t.kind == "BAR").error(UNCLEAR_BARS)
    return resolved


def _cases(tokens: list[Node]) -> list[Node]:
    """The rows as value THEN conditions, with NEXT between them, and no punctuation."""
    kept: list[Node] = []
    for token in tokens:
        if token.kind in ("CELL", "ROW"):
            while kept and kept[-1].kind in ("COMMA", "THEN"):
                kept.pop()
            kept.append(replace(token, kind="THEN" if token.kind == "CELL" else "NEXT"))
        elif token.kind not in ("IF", *LAYOUT):
            kept.append(token)
    while kept and kept[-1].kind in ("COMMA", "NEXT"):
        kept.pop()
    return kept

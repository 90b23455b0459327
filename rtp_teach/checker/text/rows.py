"""Join the rows of a display into statements, and cut a row that holds several."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from .brackets import ENDS_OPERAND, LAYOUT, STARTS_OPERAND, pair_brackets, without_layout
from .tokens import Token

NESTING = {"OPEN": 1, "CASES": 1, "CLOSE": -1, "END": -1}


@dataclass
class Statement:
    """An expression or a chain of relations. `lines` has the row on which each member begins."""

    tokens: list[Token] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    after: str = ""  # the word before it: "and", "where", or "if" for any other of a condition

    @property
    def is_relation(self) -> bool:
        return len(self.lines) > 1


def outermost(tokens: list[Token]) -> Iterator[tuple[Token, bool]]:
    """Each token, and whether it stands outside all brackets."""
    depth = 0
    for token in tokens:
        yield token, depth == 0
        depth += NESTING.get(token.kind, 0)


def statements(tokens: list[Token]) -> list[Statement]:
    found: list[Statement] = []
    is_open = False  # whether the last statement can go on, as no punctuation has ended it
    for row in _rows(pair_brackets(_numbered(tokens))):
        after = ""
        for index, (piece, ending) in enumerate(_pieces(row)):
            if words := without_layout(piece):
                if not (found and index == 0 and _continues(found[-1], piece, is_open)):
                    found.append(Statement(after=after))
                _extend(found[-1], words)
                after = ""
            is_open = ending is None and bool(words)
            if ending and (ending.kind == "IF" or ending.text == "and"):
                after = ending.text if ending.text in ("and", "where") else "if"
    return found


def _extend(statement: Statement, tokens: list[Token]) -> None:
    for token, is_outside in outermost(tokens):
        if not statement.tokens or (statement.tokens[-1].kind == "RELATION" and is_outside):
            statement.lines.append(token.line)
        statement.tokens.append(token)


def _numbered(tokens: list[Token]) -> list[Token]:
    """Rows are counted as they are printed: not the empty ones, nor those of cases."""
    numbered, line, cases, is_empty = [], 1, 0, True
    for token in tokens:
        cases += (token.kind == "CASES") - (token.kind == "END")
        if token.kind == "ROW" and not cases and not is_empty:
            line, is_empty = line + 1, True
        is_empty &= token.kind in LAYOUT
        numbered.append(replace(token, line=line))
    return numbered


def _rows(tokens: list[Token]) -> list[list[Token]]:
    rows: list[list[Token]] = [[]]
    for token in tokens:
        if token.kind == "ROW":
            rows.append([])
        else:
            rows[-1].append(token)
    return [row for row in rows if without_layout(row)]


def _has_relation(tokens: list[Token]) -> bool:
    return any(token.kind == "RELATION" and outside for token, outside in outermost(tokens))


def _pieces(row: list[Token]) -> Iterator[tuple[list[Token], Token | None]]:
    """The parts between commas, words and wide spaces, each with the token that ends it."""
    piece: list[Token] = []
    last = None
    for index, (token, is_outside) in enumerate(outermost(row)):
        if is_outside and token.kind in ("COMMA", "IF"):
            if token.text == "|":
                raise token.place.error("a condition belongs within brackets, as in P(x | y)")
            if token.text == "." and without_layout(row[index + 1 : index + 2]):
                raise token.place.error(r"a full stop ends a row: for a product, write \cdot or *")
            yield piece, token
            piece, last = [], None
            continue
        if last and last.kind in ENDS_OPERAND and piece[-1].kind in LAYOUT and _has_relation(piece):
            if token.kind in STARTS_OPERAND:
                yield piece, piece[-1]
                piece = []
            elif token.kind == "SIGN" and _has_relation(row[index:]):
                raise token.place.error("does a new equation begin here? If so, put a comma first")
        piece.append(token)
        last = last if token.kind in LAYOUT else token
    yield piece, None


def _continues(statement: Statement, row: list[Token], is_open: bool) -> bool:
    first, last = without_layout(row)[0], statement.tokens[-1]
    if first.kind == last.kind and first.kind in ("SIGN", "TIMES", "RELATION"):
        if first.text != last.text or (first.kind == "SIGN" and first.text != "+"):
            raise first.place.error("write the sign only once where a line is broken")
        statement.tokens.pop()  # it is repeated after the break
    if first.kind in ("RELATION", "TIMES", "OVER") or last.kind not in ENDS_OPERAND:
        return True
    if not is_open:
        return False
    if first.kind != "SIGN":
        if statement.is_relation and _has_relation(row):
            return False
        raise first.place.error(
            r"does this line go on from the last? Begin it with =, + or \times, or end the last "
            "with a comma"
        )
    if not (statement.is_relation and _has_relation(row)):
        return True
    if row[0].kind != "CELL" and any(token.kind == "CELL" for token in row):
        return False  # it has a left side of its own, before the &
    raise first.place.error(
        "does this line go on from the last? If so, begin a new line at its =. If not, end the "
        "last with a comma"
    )


def with_each_sign(statement: Statement, is_condition: bool) -> list[Statement]:
    """The statement, or if it holds ±, the one with the upper signs and the one with the lower."""
    tokens = statement.tokens
    double = [i for i, t in enumerate(tokens) if t.kind == "SIGN" and t.text in ("pm", "mp")]
    if not double:
        return [statement]
    if not is_condition and (_has_relation(tokens[: double[0]]) or not statement.is_relation):
        raise tokens[double[0]].place.error(
            "does ± mean both signs, or one of them? Write each case, or a letter σ with σ = ±1"
        )
    return [
        replace(
            statement,
            tokens=[
                replace(token, text=signs[token.text]) if index in double else token
                for index, token in enumerate(tokens)
            ],
        )
        for signs in ({"pm": "+", "mp": "-"}, {"pm": "-", "mp": "+"})
    ]

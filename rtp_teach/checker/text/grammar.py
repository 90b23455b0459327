"""The grammar, which gives the structure that brackets and signs fix.

A term comes out as a flat row of factors. How far a function, an integral or a derivative
reaches in that row depends on what the letters mean, and is settled later.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from .place import Place
from .tokens import TIGHT, Token

GRAMMAR = """
    relation: sum (RELATION sum)*
    sum: SIGN? term (SIGN term)*
       | (SIGN | TIMES | PRIME+)                        -> mark
    term: factor (factor | (TIMES | OVER) SIGN? factor)*
    factor: atom (SUB group | SUP group | PRIME | BANG | AT)*
    ?atom: group
       | (NUMBER | LETTER | WORD | CONSTANT | SET | FUNCTION | BIG | DIFFERENTIAL) -> leaf
       | (FRACTION | ROOT) group group                  -> command
       | ACCENT group                                   -> command
       | CASES case (NEXT case)* END                    -> cases
    group: OPEN relation (COMMA relation)* CLOSE
    case: sum THEN (OTHERWISE | relation (COMMA relation)*)

    %declare NUMBER LETTER WORD CONSTANT SET FUNCTION BIG DIFFERENTIAL FRACTION ROOT ACCENT
    %declare RELATION SIGN TIMES OVER SUB SUP PRIME BANG AT OPEN CLOSE COMMA
    %declare CASES THEN NEXT OTHERWISE END
"""


@dataclass(eq=False)
class Node:
    """A part of a formula. `signs` are what stands before or between its `parts`."""

    kind: str
    place: Place
    text: str = ""
    parts: list["Node"] = field(default_factory=list)
    signs: list[str] = field(default_factory=list)
    gap: int = TIGHT
    sub: "Node | None" = None
    sup: "Node | None" = None
    primes: int = 0
    bangs: int = 0
    is_evaluated: bool = False  # a bar follows, with the point as its subscript
    is_braced: bool = False  # as the bracket of \log{(x)}
    # Of a letter only:
    prefix: str = ""  # the d of dt, or the Δ of Δt
    accent: str = ""
    mark: str = ""  # a superscript that is no power
    dots: int = 0
    bracket: "Node | None" = None  # its arguments, or the next factor

    @property
    def has_scripts(self) -> bool:
        return bool(self.sub or self.sup or self.primes or self.bangs or self.is_evaluated)

    def walk(self) -> Iterator["Node"]:
        yield self
        for part in (*self.parts, self.sub, self.sup, self.bracket):
            if part:
                yield from part.walk()

    def factors(self) -> list["Node"]:
        """The factors, if this is one term with no sign, perhaps in brackets. Otherwise none."""
        if self.kind in ("group", "sum") and len(self.parts) == 1 and self.signs in ([], [""]):
            return self.parts[0].factors()
        return self.parts if self.kind == "term" else []

    def only(self, *kinds: str) -> "Node | None":
        """The single factor that this holds, if it is of such a kind."""
        factors = self.factors()
        return factors[0] if len(factors) == 1 and factors[0].kind in kinds else None


def parse(tokens: list[Token]) -> Node:
    import lark  # only a program that reads a text pays for it

    parser = _parser().parse_interactive()
    for token in [*tokens, Token("$END", "", tokens[-1].place)]:
        wrapped = lark.Token(token.kind, "")
        wrapped.value = token
        try:
            node = parser.feed_token(wrapped)
        except lark.UnexpectedToken:
            reasons = {
                "$END": "the formula breaks off here",
                "SIGN": "put brackets round this sign and what it belongs to",
                "CLOSE": "something is missing before this bracket",
            }
            if any(earlier.kind == "CASES" for earlier in tokens):
                reasons["RELATION"] = reasons["END"] = "write each case as: a value & its condition"
            raise token.place.error(reasons.get(token.kind, "this cannot stand here")) from None
    return node


@cache
def _parser() -> Any:
    import lark

    class NoLexer(lark.lexer.Lexer):
        def __init__(self, _: Any) -> None: ...

        def lex(self, *_: Any) -> Any: ...

    return lark.Lark(GRAMMAR, start="relation", parser="lalr", lexer=NoLexer, transformer=_Nodes())


def _split(children: list[Any]) -> tuple[list[Node], list[Token]]:
    nodes = [child for child in children if isinstance(child, Node)]
    return nodes, [child.value for child in children if not isinstance(child, Node)]


def _node(token: Token, parts: list[Node]) -> Node:
    return Node(token.kind.lower(), token.place, token.text, parts, gap=token.gap)


def _signed(sign: str, factor: Node) -> Node:
    total = Node("sum", factor.place, "", [Node("term", factor.place, "", [factor])], [sign])
    return Node("group", factor.place, "()", [total])


class _Nodes:
    """A method for each rule of the grammar."""

    def relation(self, children: list[Any]) -> Node:
        members, relations = _split(children)
        signs = [relation.text for relation in relations]
        return Node("relation", relations[0].place, "", members, signs) if signs else members[0]

    def sum(self, children: list[Any]) -> Node:
        terms, tokens = _split(children)
        signs = [""] * (len(terms) - len(tokens)) + [token.text for token in tokens]
        for index in reversed(range(1, len(terms))):
            if terms[index - 1].parts[-1].kind == "big":  # the sign of ∑ −a_n is a factor
                term, sign = terms.pop(index), signs.pop(index)
                one = Node("number", term.place, "1")
                terms[index - 1].parts += [
                    _signed(sign, one),
                    Node("times", term.place),
                    *term.parts,
                ]
        return Node("sum", terms[0].place, "", terms, signs)

    def mark(self, children: list[Any]) -> Node:
        _, tokens = _split(children)
        text = {"TIMES": "*", "PRIME": "'" * len(tokens)}.get(tokens[0].kind, tokens[0].text)
        return Node("mark", tokens[0].place, text)

    def term(self, children: list[Any]) -> Node:
        row: list[Node] = []
        for child in children:
            node = child if isinstance(child, Node) else _node(child.value, [])
            if row and row[-1].kind == "sign":  # as in a * -b
                sign = row.pop().text
                if row[-1].kind == "over":
                    node = _signed(sign, node)
                else:
                    row += [_signed(sign, Node("number", node.place, "1")), row[-1]]
            row.append(node)
        return Node("term", row[0].place, "", row)

    def factor(self, children: list[Any]) -> Node:
        node, *scripts = children
        while scripts:
            token = scripts.pop(0).value
            if token.kind == "PRIME":
                node.primes += 1
            elif token.kind == "BANG" and not node.sup:
                node.bangs += 1
            elif token.kind == "AT" and not node.has_scripts:
                node.is_evaluated = True
            elif token.kind == "SUB" and not (node.sub or node.bangs):
                node.sub = scripts.pop(0)
            elif token.kind == "SUP" and not node.sup:
                node.sup = scripts.pop(0)
                if (mark := node.sup.parts[0]).kind == "mark" and "'" in mark.text:
                    node.primes, node.sup = node.primes + len(mark.text), None
            else:
                raise token.place.error("what does this apply to? Put brackets round that")
        return node

    def leaf(self, children: list[Any]) -> Node:
        return _node(children[0].value, [])

    def command(self, children: list[Any]) -> Node:
        return _node(children[0].value, children[1:])

    def group(self, children: list[Any]) -> Node:
        entries, (opening, *commas, closing) = _split(children)
        brackets = opening.text + closing.text
        signs = [comma.text for comma in commas]
        if "." in signs:
            raise commas[signs.index(".")].place.error("a full stop cannot stand within brackets")
        return Node("group", opening.place, brackets, entries, signs, opening.gap)

    def cases(self, children: list[Any]) -> Node:
        rows, tokens = _split(children)
        return _node(tokens[0], rows)

    def case(self, children: list[Any]) -> Node:
        parts, _ = _split(children)
        return Node("case", parts[0].place, "", parts)

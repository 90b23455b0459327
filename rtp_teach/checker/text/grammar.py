"""The grammar, which gives the structure that brackets and signs fix.

A term comes out as a flat row of factors. How far a function, an integral or a derivative
reaches in that row depends on what the letters mean, and is settled later.
"""

from dataclasses import replace
from functools import cache
from typing import Any

from .tree import BRACKETS, DEEPEST, TOO_DEEP, Node, as_group

GRAMMAR = """
    relation: sum (RELATION sum)*
    sum: SIGN? term (SIGN term)*
       | (SIGN | TIMES | PRIME+)                        -> mark
    term: factor (factor | TIMES SIGN? factor | OVER factor)*
    factor: atom (SUB argument | SUP argument | PRIME | BANG)*
    argument: SIGN? atom
    atom: NUMBER | LETTER | WORD | CONSTANT | SET | FUNCTION | BIG | DIFFERENTIAL | AT
       | (FRACTION | ROOT) argument argument
       | ACCENT argument
       | CASES case (NEXT case)* CLOSE
       | OPEN sum INFIX sum CLOSE                       -> infix
       | OPEN relation (COMMA relation)* CLOSE          -> group
    case: sum THEN (OTHERWISE | relation (COMMA relation)*)

    %declare NUMBER LETTER WORD CONSTANT SET FUNCTION BIG DIFFERENTIAL FRACTION ROOT ACCENT INFIX
    %declare RELATION SIGN TIMES OVER SUB SUP PRIME BANG AT OPEN CLOSE COMMA
    %declare CASES THEN NEXT OTHERWISE
"""
UNEXPECTED = {
    "$END": "the formula breaks off here",
    "SIGN": "put brackets round this sign and what it belongs to",
    "CLOSE": "something is missing before this bracket",
}


def parse(tokens: list[Node]) -> Node:
    import lark  # only a program that reads a text pays for it

    parser = _parser().parse_interactive("")
    for token in [*tokens, Node("$END", tokens[-1].place)]:
        wrapped = lark.Token(token.kind, "")
        wrapped.value = token
        try:
            node = parser.feed_token(wrapped)
        except lark.UnexpectedToken as error:
            if "THEN" in error.expected and any(each.kind == "CASES" for each in tokens):
                raise token.error("write each case as: a value & its condition") from None
            raise token.error(UNEXPECTED.get(token.kind, "this cannot stand here")) from None
    return node


@cache
def _parser() -> Any:
    import lark

    return lark.Lark(GRAMMAR, start="relation", parser="lalr", transformer=_Nodes())


def _split(children: list[Any]) -> tuple[list[Node], list[Node]]:
    """The parts, and the tokens."""
    nodes = [child for child in children if isinstance(child, Node)]
    return nodes, [child.value for child in children if not isinstance(child, Node)]


def _node(token: Node, parts: list[Node]) -> Node:
    return replace(token, kind=token.kind.lower(), parts=parts)


def _as_factor(sign: str, node: Node) -> list[Node]:
    """The sign of a * −b or of ∑ −a."""
    return [as_group([Node("number", node.place, "1")], "()", sign), Node("times", node.place)]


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
            if terms[index - 1].parts[-1].kind == "big":
                term = terms.pop(index)
                terms[index - 1].parts += _as_factor(signs.pop(index), term) + term.parts
        return Node("sum", terms[0].place, "", terms, signs)

    def mark(self, children: list[Any]) -> Node:
        return Node("mark", children[0].value.place, "".join(c.value.text for c in children))

    def term(self, children: list[Any]) -> Node:
        row: list[Node] = []
        for child in children:
            node = child if isinstance(child, Node) else _node(child.value, [])
            row += _as_factor(node.text, node) if node.kind == "sign" else [node]
        return Node("term", row[0].place, "", row)

    def factor(self, children: list[Any]) -> Node:
        (node, *arguments), tokens = _split(children)
        for token in tokens:
            if token.kind == "PRIME":
                node.primes += 1
            elif token.kind == "BANG" and not node.sup:
                node.bangs += 1
            elif token.kind == "SUB" and not (node.sub or node.bangs):
                node.sub = arguments.pop(0)
            elif token.kind == "SUP" and not node.sup:
                node.sup = arguments.pop(0)
                if (mark := node.sup.parts[0]).kind == "mark" and "'" in mark.text:
                    node.primes, node.sup = node.primes + len(mark.text), None
            else:
                raise token.error("what does this apply to? Put brackets round that")
        return node

    def argument(self, children: list[Any]) -> Node:
        (atom,), signs = _split(children)
        if signs and (atom.kind != "group" or not atom.place.is_plain):  # all but e^-(x + y)
            raise signs[0].error(UNEXPECTED["SIGN"])
        if not signs and atom.kind == "group" and atom.text in ("{}", *BRACKETS):
            return atom
        if sum(node.kind in ("fraction", "root", "accent") for node in atom.walk()) > DEEPEST:
            raise atom.error(TOO_DEEP)
        return as_group([atom], sign=signs[0].text if signs else "")

    def atom(self, children: list[Any]) -> Node:
        return _node(children[0].value, _split(children)[0])

    def infix(self, children: list[Any]) -> Node:
        halves, (opening, infix, closing) = _split(children)
        fraction = Node("fraction", infix.place, infix.text, halves, gap=opening.gap)
        return as_group([fraction], opening.text + closing.text)

    def group(self, children: list[Any]) -> Node:
        entries, (opening, *commas, closing) = _split(children)
        signs = [comma.text for comma in commas]
        if others := [comma for comma in commas if comma.text not in (",", ";", "|")]:
            raise others[0].error("a full stop or a word cannot stand within brackets")
        brackets = opening.text + closing.text
        return Node("group", opening.place, brackets, entries, signs, opening.gap)

    def case(self, children: list[Any]) -> Node:
        return Node("case", children[0].place, "", _split(children)[0])

"""Read what may be assumed: inequalities, a ∈ ℝ, σ = ±1, t → ∞, and the names of functions."""

from dataclasses import dataclass, replace

import sympy as sp

from .calculus import tendency
from .formulas import Builder
from .grammar import Node
from .letters import Letters
from .usage import key, plain_letter

SET_MARKS = {"R+": "R+", "Z+": "Z+", "N+": "Z+", "N*": "Z+", "N0": "N"}
INTERVAL = {"(": ">", "[": r"\ge", ")": "<", "]": r"\le"}


@dataclass(frozen=True)
class Condition:
    expr: sp.Basic
    latex: str


def unwrapped(tree: Node) -> Node:
    """Without the brackets of "(s > 0)"."""
    group = tree.only("group")
    is_wrapped = group and not group.parts[1:] and group.parts[0].kind == "relation"
    return group.parts[0] if group and is_wrapped and not group.has_scripts else tree


def distributed(statements: list[list[Node]]) -> list[list[Node]]:
    """a, b > 0 says a > 0 and b > 0. Each statement is a list of alternatives."""
    done: list[list[Node]] = []
    for trees in reversed(statements):
        if plain_letter(trees[0]) and done and len(done[-1][0].signs) == 1:
            if done[-1][0].kind == "relation" and plain_letter(done[-1][0].parts[0]):
                trees = [replace(tree, parts=[trees[0], tree.parts[1]]) for tree in done[-1]]
        elif done and _is_shared_range(trees[0], done[-1][0]):
            raise done[-1][0].place.error("is this one range for two letters? Write each in full")
        done.append(trees)
    return done[::-1]


def _is_shared_range(first: Node, second: Node) -> bool:
    """As in 0 < a, b < 1."""
    if not all(tree.signs in (["<"], [r"\le"]) for tree in (first, second)):
        return False
    a, b = plain_letter(first.parts[1]), plain_letter(second.parts[0])
    return bool(a and b and key(a) != key(b) and not plain_letter(first.parts[0]))


def declare(tree: Node, letters: Letters) -> None:
    """Take note of a ∈ ℝ."""
    if numbers := _number_set(tree):
        letters.declare(key(_subject(tree)), numbers, tree.place)


def _number_set(tree: Node) -> str | None:
    if tree.kind != "relation" or tree.signs != [r"\in"] or not (node := tree.parts[1].only("set")):
        return None
    scripts = [part for script in (node.sub, node.sup) if script for part in script.walk()]
    if not scripts:
        return node.text
    written = node.text + "".join(part.text for part in scripts if part.kind in ("mark", "number"))
    if written not in SET_MARKS:
        raise node.place.error("write the set with no marks, and add an inequality")
    return SET_MARKS[written]


def _subject(tree: Node) -> Node:
    if not (letter := plain_letter(tree.parts[0])):
        raise tree.place.error("only a letter can stand on the left of this")
    return letter


def conditions(builder: Builder, alternatives: list[Node]) -> list[Condition]:
    """What a statement asks. One that speaks of a set or a limit informs the builder instead."""
    tree = alternatives[0]
    if (function := tree.only("letter")) and function.bracket:
        return []
    if _number_set(tree):
        builder.variable(_subject(tree))
        return []
    if tree.kind == "relation" and tree.signs == [r"\to"] and not alternatives[1:]:
        variable, point = tendency(builder, tree)
        if builder.tending.setdefault(variable, point) != point:
            raise tree.place.error("this letter cannot tend there too")
        return []
    if tree.kind == "relation" and tree.signs == [r"\in"] and not alternatives[1:]:
        return _membership(builder, tree)
    links = [Condition(*link) for each in alternatives for link in builder.relation(each)]
    if len(alternatives) == 1:
        return links
    if tree.signs != ["="]:
        raise tree.place.error("± is read only after =, as in σ = ±1")
    return [_either(links)]


def _either(choices: list[Condition]) -> Condition:
    latex = r" \text{ or } ".join(choice.latex for choice in choices)
    return Condition(sp.Or(*(choice.expr for choice in choices)), latex)


def _membership(builder: Builder, tree: Node) -> list[Condition]:
    """x ∈ [0, 1), or σ ∈ {−1, 1}."""
    value, group = builder.formula(tree.parts[0]), tree.parts[1].only("group")

    def compared(sign: str, node: Node) -> Condition:
        end = builder.formula(node)
        link = builder.link(sign, value.expr, end.expr, tree)
        return Condition(link, f"{value.latex} {sign} {end.latex}")

    if group and not group.has_scripts:
        if group.text in (r"\{\}", "{}"):
            return [_either([compared("=", entry) for entry in group.parts])]
        if len(group.parts) == 2 and group.text in ("()", "[]", "(]", "[)"):
            return [
                compared(INTERVAL[b], end) for b, end in zip(group.text, group.parts, strict=True)
            ]
    raise tree.place.error(r"after \in write \mathbb{R}, \mathbb{Z}, an interval or \{a, b\}")

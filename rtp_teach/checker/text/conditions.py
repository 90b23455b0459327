"""Read what may be assumed: inequalities, a ∈ ℝ, σ = ±1, t → ∞, and the names of functions."""

from dataclasses import replace

import sympy as sp

from .calculus import tendency
from .formulas import Builder, Condition, link
from .names import key
from .tree import Node

SET_MARKS = {"R+": "R+", "Z+": "Z+", "N+": "Z+", "N*": "Z+", "N0": "N"}
INTERVAL = {"(": ">", "[": r"\ge", ")": "<", "]": r"\le"}


def distributed(statements: list[list[Node]]) -> list[list[Node]]:
    """a, b > 0 says a > 0 and b > 0. Each statement is a list of alternatives."""
    done: list[list[Node]] = []
    for trees in reversed(statements):
        first, second = trees[0], done[-1][0] if done else trees[0]
        is_link = done and second.kind == "relation" and len(second.parts) == 2
        if is_link and (b := second.parts[0].plain_letter()):
            if first.plain_letter():
                trees = [replace(tree, parts=[first, tree.parts[1]]) for tree in done[-1]]
            elif all(tree.signs in (["<"], [r"\le"]) for tree in (first, second)):  # 0 < a, b < 1
                low, a = (side.plain_letter() for side in first.parts)
                if a and not low and key(a) != key(b):
                    raise second.error("is this one range for two letters? Write each in full")
        done.append(trees)
    return done[::-1]


def declared(tree: Node) -> tuple[Node, str] | None:
    """The letter and the set of a ∈ ℝ."""
    if tree.signs != [r"\in"] or not (node := tree.parts[1].only("set")):
        return None
    marks = "".join(part.text for part in node.walk() if part.kind in ("mark", "number"))
    numbers = SET_MARKS.get(node.text + marks) if node.has_scripts else node.text
    if not (letter := tree.parts[0].plain_letter()) or not numbers:
        raise tree.error(r"write one letter and a set with no marks, as in a \in \mathbb{R}")
    return letter, numbers


def conditions(builder: Builder, alternatives: list[Node]) -> list[Condition]:
    """What a statement asks. One that speaks of a set or a limit informs the builder instead."""
    tree = alternatives[0]
    if alternatives[1:]:
        if tree.signs != ["="]:
            raise tree.error("± is read only after =, as in σ = ±1")
        return [_either([choice for each in alternatives for choice in builder.relation(each)])]
    if declaration := declared(tree):
        builder.variable(declaration[0])
    elif tree.signs == [r"\to"]:
        variable, point = tendency(builder, tree)
        if builder.tending.setdefault(variable, point) != point:
            raise tree.error("this letter cannot tend there too")
    elif tree.signs == [r"\in"]:
        return _membership(builder, tree)
    elif not ((function := tree.only("letter")) and function.bracket):
        return builder.relation(tree)
    return []


def _either(choices: list[Condition]) -> Condition:
    latex = r" \text{ or } ".join(choice.latex for choice in choices)
    return Condition(sp.Or(*(choice.expr for choice in choices)), latex)


def _membership(builder: Builder, tree: Node) -> list[Condition]:
    """x ∈ [0, 1), or σ ∈ {−1, 1}."""
    value, group = builder.formula(tree.parts[0]), tree.parts[1].only("group")
    if group and not group.has_scripts:
        entries = [builder.formula(entry) for entry in group.parts]
        if group.text in (r"\{\}", "{}"):
            return [_either([link("=", value, entry, tree) for entry in entries])]
        if len(entries) == 2 and group.text in ("()", "[]", "(]", "[)"):
            return [link(INTERVAL[group.text[i]], value, entries[i], tree) for i in (0, 1)]
    raise tree.error(r"after \in write \mathbb{R}, \mathbb{Z}, an interval or \{a, b\}")

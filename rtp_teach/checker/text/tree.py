"""The tokens and the tree of a formula, each part with its place in the user's text."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

DEEPEST = 30  # brackets within brackets
TOO_DEEP = f"this is nested more than {DEEPEST} deep"
SHOWN = 36  # characters on each side of an error
TIGHT, BLANK, SPACE = range(3)  # before a token: nothing, a blank, or a space such as \,
BRACKETS = ("()", "[]", r"\{\}")


class Place(NamedTuple):
    text: str
    offset: int

    @property
    def is_plain(self) -> bool:
        """In a text with no backslash a blank separates, and x^23 has the exponent 23."""
        return "\\" not in self.text

    def error(self, reason: str) -> ValueError:
        before = self.text[: self.offset].rpartition("\n")[2]
        after = self.text[self.offset :].partition("\n")[0]
        before = "…" * (len(before) > SHOWN) + before[-SHOWN:]
        after = after[:SHOWN] + "…" * (len(after) > SHOWN)
        excerpt = "".join(c if c.isprintable() else " " for c in before + after)
        return ValueError(f"{reason}\n    {excerpt}\n    {' ' * len(before)}^")


@dataclass(eq=False)
class Node:
    """A token, whose kind is in capitals, or a part of a formula."""

    kind: str
    place: Place
    text: str = ""
    parts: list["Node"] = field(default_factory=list)
    signs: list[str] = field(default_factory=list)  # before or between the parts
    gap: int = TIGHT
    line: int = 0
    sub: "Node | None" = None
    sup: "Node | None" = None
    primes: int = 0
    bangs: int = 0
    is_braced: bool = False  # as the bracket of \log{(x)}
    # Of a letter only:
    prefix: str = ""  # the d of dt, or the Δ of Δt
    accents: tuple[str, ...] = ()
    mark: str = ""  # a superscript that is no power
    dots: int = 0
    bracket: "Node | None" = None  # its arguments, or the next factor

    @property
    def has_scripts(self) -> bool:
        return bool(self.sub or self.sup or self.primes or self.bangs)

    def error(self, reason: str) -> ValueError:
        return self.place.error(reason)

    def walk(self) -> Iterator["Node"]:
        yield self
        for part in filter(None, (*self.parts, self.sub, self.sup, self.bracket)):
            yield from part.walk()

    def letters(self) -> list["Node"]:
        return [node for node in self.walk() if node.kind == "letter"]

    def factors(self) -> list["Node"]:
        """The factors, if this is one term with no sign, perhaps in brackets. Otherwise none."""
        if self.kind in ("group", "sum") and len(self.parts) == 1 and self.signs in ([], [""]):
            return self.parts[0].factors()
        return self.parts if self.kind == "term" else []

    def only(self, *kinds: str) -> "Node | None":
        """The single factor that this holds, if it is of such a kind."""
        factors = self.factors()
        return factors[0] if len(factors) == 1 and factors[0].kind in kinds else None

    def plain_letter(self) -> "Node | None":
        letter = self.only("letter")
        return None if not letter or letter.sup or letter.bracket or letter.bangs else letter


def as_group(factors: list[Node], brackets: str = "{}", sign: str = "") -> Node:
    place = factors[0].place
    total = Node("sum", place, "", [Node("term", place, "", factors)], [sign])
    return Node("group", place, brackets, [total], gap=factors[0].gap)

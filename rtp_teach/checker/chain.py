"""What `check_steps` returns."""

from dataclasses import dataclass
from typing import Literal

from . import display, markup
from .markup import MARKS, Line, Strong, as_markdown, as_text
from .statement import Statement
from .verdict import Verdict


@dataclass(frozen=True)
class Row:
    """One "=". It `opens` a chain if it has a left side of its own."""

    step: Statement
    verdict: Verdict
    finding: Line
    remark: Line = ()
    opens: bool = False
    is_definition: bool = False

    def equation(self, with_left: bool) -> Line:
        (link,) = self.step.equations
        both = display.equality(display.formula(*link.left), display.formula(*link.right))
        shown = both if with_left else both[-1:]
        return *shown, *display.tendency(self.step), *display.where(link.where * with_left)


@dataclass(frozen=True, repr=False)
class Steps:
    """The `verdicts` have one entry for each "=". `slip` is the first false one, counted from 1."""

    _rows: list[Row]
    _statement: Statement

    @property
    def verdicts(self) -> list[Verdict]:
        return [row.verdict for row in self._rows]

    @property
    def slip(self) -> int | None:
        return next((n for n, each in enumerate(self.verdicts, 1) if each.outcome == "false"), None)

    @property
    def outcome(self) -> Literal["proved", "false", "undecided"]:
        if self.slip:
            return "false"
        return "proved" if all(self.verdicts) and self._checked() else "undecided"

    def __bool__(self) -> bool:
        return self.outcome == "proved"

    def __repr__(self) -> str:
        marks, findings = "", []
        for number, row in enumerate(self._rows, 1):
            marks += f"step {number}" + f" {MARKS[row.verdict.outcome]}" * (not row.is_definition)
            marks += f": {as_text(row.finding)}\n" if row.finding else "    "
            findings.append(f"{self._place(number)}: {as_text(row.equation(row.opens))}")
            findings += [f"    {as_text(row.remark)}"] * bool(row.remark)
        notes = map(as_text, self._notes())
        return "\n".join([marks.rstrip(), self._summary(), *findings, *notes])

    def _repr_markdown_(self) -> str:
        paragraphs = [as_markdown((Strong(self._summary()),))]
        for number, row in enumerate(self._rows, 1):
            label = f"{number}.\N{EM SPACE}"
            lines = [(label, *row.equation(row.opens)), row.finding, row.remark]
            outcome = "definition" if row.is_definition else row.verdict.outcome
            paragraphs.append(markup.marked(outcome, lines))
        paragraphs += ["<br>".join(map(as_markdown, notes))] if (notes := self._notes()) else []
        return markup.block(self.outcome, paragraphs)

    def _checked(self) -> int:
        return sum(not row.is_definition for row in self._rows)

    def _place(self, number: int) -> str:
        return f"step {number}, on line {self._rows[number - 1].step.equations[0].line}"

    def _summary(self) -> str:
        if self.slip:
            return f"The first slip is {self._place(self.slip)}."
        if not self._checked():
            return "Nothing was checked: there are only definitions."
        if doubts := [n for n, verdict in enumerate(self.verdicts, 1) if not verdict]:
            more = f", and so are {len(doubts) - 1} more" if doubts[2:] else ""
            more = f", and so is step {doubts[1]}" if len(doubts) == 2 else more
            return f"No slip was found, but {self._place(doubts[0])}, is undecided{more}."
        return (
            "Every step is proved" + ", or a definition" * (self._checked() < len(self._rows)) + "."
        )

    def _notes(self) -> list[Line]:
        where = display.where(self._statement.where)
        return [("where ", *where[1:])] * bool(where) + display.premises(self._statement, {})

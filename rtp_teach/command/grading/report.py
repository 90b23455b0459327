"""The list of hand-ins that need a look. The lecturer may keep notes in it, in a spreadsheet."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from defusedcsv import csv

from ..files import replace, text_of, write_new

NAME = "needs_a_look.csv"
HEADING = ["assignment", "student", "reason"]

Doubts = dict[tuple[str, str], list[str]]  # (assignment, student): reasons


def printable(text: str) -> str:
    """Students choose file names and error messages, and a terminal would act on some."""
    return "".join(character if character.isprintable() else " " for character in text)


def as_csv(rows: Sequence[Sequence[Any]], delimiter: str = ",") -> bytes:
    """No field becomes a formula, and the byte-order mark tells Excel that this is UTF-8."""
    with io.StringIO() as text:
        csv.writer(text, delimiter=delimiter).writerows(rows)
        return text.getvalue().encode("utf-8-sig")


class Report:
    """The file as it was last saved, with any title, order of columns, delimiter and notes."""

    def __init__(self, file: Path) -> None:
        self.file, self.saved = file, file.read_bytes() if file.exists() else b""
        lines = io.StringIO(text_of(self.saved or as_csv([HEADING])), newline="").readlines()
        for self.delimiter in ";\t,":
            self.rows = list(csv.reader(lines, delimiter=self.delimiter))
            if any(map(is_heading, self.rows)):
                break
        else:
            self.rows.append(HEADING)
        self.first = 1 + next(i for i, row in enumerate(self.rows) if is_heading(row))
        self.heading = self.rows[self.first - 1]
        self.columns = [names_in(self.heading).index(name) for name in HEADING]
        for row in self.rows[self.first :]:
            row += [""] * (len(self.heading) - len(row))

    def entry(self, row: list[str]) -> list[str]:
        """The assignment, the student and the reason, less the escapes that keep them text."""
        return [row[i].strip().removeprefix("'").replace("\\|", "|") for i in self.columns]

    def entries(self) -> list[list[str]]:
        return [entry for entry in map(self.entry, self.rows[self.first :]) if entry[2]]

    def put(self, assignment: str, student: str, reasons: list[str]) -> None:
        """With no reason the row goes, unless it has a note."""
        entry = [*map(printable, (assignment, student, "; ".join(dict.fromkeys(reasons))))]
        key = [name.strip().removeprefix("'") for name in entry[:2]]
        row = next((row for row in self.rows[self.first :] if self.entry(row)[:2] == key), None)
        if row is None:
            self.rows.append(row := [""] * len(self.heading))
        for column, text in zip(self.columns, entry, strict=True):
            row[column] = text
        if not reasons and not any(text for i, text in enumerate(row) if i not in self.columns):
            self.rows.remove(row)

    def save(self) -> None:
        content = as_csv(self.rows, self.delimiter)
        if content != self.saved and not write_new(self.file, content):
            replace(self.file, self.saved, content)


def names_in(row: list[str]) -> list[str]:
    return [field.strip().lower() for field in row]


def is_heading(row: list[str]) -> bool:
    return set(HEADING) <= set(names_in(row))

"""A place in the user's text, and the error that points at it."""

from typing import NamedTuple

SHOWN = 36  # characters on each side of the place


class Place(NamedTuple):
    text: str
    offset: int

    def error(self, reason: str) -> ValueError:
        before = self.text[: self.offset].rpartition("\n")[2]
        after = self.text[self.offset :].partition("\n")[0]
        before = "…" * (len(before) > SHOWN) + before[-SHOWN:]
        after = after[:SHOWN] + "…" * (len(after) > SHOWN)
        excerpt = "".join(c if c.isprintable() else " " for c in before + after)
        return ValueError(f"{reason}\n    {excerpt}\n    {' ' * len(before)}^")

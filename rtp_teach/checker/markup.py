"""Lines of words and formulas, as plain text and as Markdown."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple


class Formula(NamedTuple):
    text: str
    latex: str


class Strong(str):
    """Words in bold."""


Line = tuple[str | Formula, ...]
MARKS = {"proved": "✓", "false": "✗", "undecided": "?", "definition": "≡"}
COLOURS, GREY = {"proved": "#009e73", "false": "#d55e00"}, "#888888"
LONG = 200  # characters of LaTeX
NESTING = re.compile(r"(?P<opens>\\left\b|\\begin|\{)|(?P<closes>\\right\b|\\end|\})| [-+] |\\.")
# If a renderer misses the dollars, there must still be no tag between them.
IN_MATHS = str.maketrans({"<": r"\lt ", ">": r"\gt ", "$": "＄", "`": "'", "\n": " ", "\r": " "})


def as_text(line: Line) -> str:
    return "".join(part if isinstance(part, str) else part.text for part in line)


def as_markdown(line: Line) -> str:
    return "".join(map(_part, line))


def marked(outcome: str, lines: Sequence[Line]) -> str:
    """One paragraph, after a tick, a cross or a question mark."""
    mark = f'<b style="color: {COLOURS.get(outcome, GREY)}">{MARKS[outcome]}</b>&ensp;'
    return mark + "<br>&emsp;&ensp;".join(as_markdown(line) for line in lines if line)


def block(outcome: str, paragraphs: Sequence[str], tag: str = "div", more: str = "") -> str:
    """Markdown is typeset within a tag only between blank lines. What fails has a bar beside it."""
    bar = f"; border-left: 3px solid {COLOURS['false']}; padding-left: 0.5em"
    style = "margin: 0" + bar * (outcome == "false")
    opening = f'<{tag} class="verdict{more}" style="{style}">'
    return "\n\n".join([opening, *paragraphs, f"</{tag.split()[0]}>"])


def folded(
    outcome: str, lines: Sequence[Line], fold: Sequence[Line], is_open: bool, is_optional: bool
) -> str:
    """The lines, and under them the fold. A handout leaves out one that is optional."""
    label = f'&emsp;<small style="color: {GREY}">▸&nbsp;what&nbsp;was&nbsp;checked</small>'
    summary = [
        '<summary style="display: block; margin-bottom: -1em">',  # that of its paragraph
        marked(outcome, lines) + label * bool(fold and not is_open),
        "</summary>",
    ]
    body = ["&emsp;&ensp;" + "<br>&emsp;&ensp;".join(map(as_markdown, fold))] * bool(fold)
    return block(
        outcome, summary + body, "details" + " open" * is_open, " may-omit-fold" * is_optional
    )


def _part(part: str | Formula) -> str:
    if isinstance(part, Formula):
        terms = _terms(part.latex.translate(IN_MATHS))
        return " ".join(rf"$\displaystyle {term.strip()}$" for term in terms)
    text = re.sub(r"[&<>*_`~|{}\[\]\n\r]", lambda sign: f"&#{ord(sign[0])};", part)
    # MathJax looks for these in the finished page, but not in code.
    text = re.sub(r"[$\\]", lambda sign: f"<code>&#{ord(sign[0])};</code>", text)
    return f"<b>{text}</b>" if isinstance(part, Strong) else text


def _terms(latex: str) -> Iterator[str]:
    """A long sum in pieces, since only some renderers break a line within a formula."""
    depth = start = 0
    for token in NESTING.finditer(latex):
        depth += bool(token["opens"]) - bool(token["closes"])
        if not depth and token[0].startswith(" ") and len(latex) > LONG:
            yield "{}" * bool(start) + latex[start : token.start()]
            start = token.start()
    yield "{}" * bool(start) + latex[start:]

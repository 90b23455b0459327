"""Lay the pages out for Sphinx as they are in the folder, so that their links keep working."""

import base64
import mimetypes
import os
import re
import shutil
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

import nbformat
from nbformat import NotebookNode

from rtp_teach_server import WIDGET_VIEW

from ..course import COURSE, PARTS, is_checkout
from ..notebooks import STUB, Refusal, notebooks_in, read, sheet_from, without_answer
from .figures import add_sliders, stop_films

CAPTIONS = dict(zip(PARTS, ("Lessons", "Exercises", "Solutions"), strict=True))
LANGUAGE = {"language_info": {"name": "python", "pygments_lexer": "ipython3"}}
# Code and formulas are matched first, so that nothing inside them is taken for a link.
LINK = re.compile(
    r"""```[\s\S]*?```|`[^`\n]*`|\$\$[\s\S]*?\$\$|\$[^$\n]*\$"""
    r"""|!?\[(?P<text>[^][]*)\]\((?P<target>[^\s()]+)(?: "[^"]*")?\)"""
    r"""|<img\b[^>]*\bsrc=["'](?P<picture>[^"']+)[^>]*>"""
)


class Pages:
    def __init__(self, folder: Path, source: Path, solutions: bool, moving: bool = False) -> None:
        self.folder, self.source, self.solutions, self.moving = folder, source, solutions, moving
        self.parts = [p for p in (PARTS if solutions else PARTS[:2]) if notebooks_in(folder / p)]
        found = [path for part in self.parts for path in notebooks_in(folder / part)]
        self.notebooks = [path.relative_to(folder) for path in found]
        self.manual = folder if is_checkout(folder) else COURSE
        pages = [*sorted(self.manual.glob("docs/*.md")), *self.manual.glob("CONTRIBUTING.md")]
        self.texts = [path.relative_to(self.manual) for path in pages]
        self.problems: list[str] = []

    def write(self) -> None:
        titles = {name: self.write_notebook(name) for name in self.notebooks}
        for name in self.texts:
            self.save(name, self.linked(text_of(self.manual / name), name, self.manual))
        if (readme := self.folder / "README.md").is_file():
            index = self.linked(text_of(readme), Path(readme.name), self.folder)
        else:
            rows = [f"- [{title}](<{name.as_posix()}>)\n" for name, title in titles.items()]
            index = "# Run-and-tumble particles\n\n" + "".join(rows)
        contents = {CAPTIONS[part]: f"{part}/*" for part in self.parts}
        contents["Manual"] = "\n".join([*(p.with_suffix("").as_posix() for p in self.texts), "api"])
        for caption, pages in contents.items():
            index += f"\n```{{toctree}}\n:hidden:\n:glob:\n:caption: {caption}\n\n{pages}\n```\n"
        self.save(Path("index.md"), index)

    def save(self, name: Path, content: str | bytes) -> None:
        (self.source / name).parent.mkdir(parents=True, exist_ok=True)
        (self.source / name).write_bytes(content.encode() if isinstance(content, str) else content)

    def write_notebook(self, name: Path) -> str:
        """Returns its title."""
        notebook = self.fit_to_show(name)
        notebook.metadata = nbformat.from_dict(LANGUAGE)
        if not self.moving:
            stop_films(notebook)
        elif problem := add_sliders(notebook, self.folder / name.parent):
            self.problems.append(f"{name.as_posix()}: {problem}")
        for cell in notebook.cells:
            if cell.metadata.get("jupyter", {}).get("source_hidden") and cell.cell_type == "code":
                cell.metadata.tags = [*cell.metadata.get("tags", []), "hide-input"]
            if "alt" in cell.metadata:
                cell.metadata.mystnb = {"image": {"alt": cell.metadata.alt}}
            if cell.cell_type == "markdown":
                cell.source = self.linked(cell.source, name, self.folder)
                self.unpack_attachments(cell, name)
            for output in cell.get("outputs", []):
                output.get("data", {}).pop(WIDGET_VIEW, None)
        prose = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
        if prose and name.parts[0] == "solutions":
            prose[0].source = prose[0].source.replace("Exercises", "Solutions", 1)
        title = re.search(r"^# (.+)", "\n".join(cell.source for cell in prose), re.MULTILINE)
        if not title:  # Sphinx would leave the page out of the contents
            notebook.cells.insert(0, nbformat.v4.new_markdown_cell(f"# {name.stem}"))
        self.save(name, nbformat.writes(notebook))
        return title[1] if title else name.stem

    def fit_to_show(self, name: Path) -> NotebookNode:
        """Without solutions, none is shown that is marked as one, in whichever folder it is."""
        if self.solutions:
            return read(self.folder / name)
        if name.parts[0] == "exercises":
            return self.blank_sheet(name)
        notebook = read(self.folder / name)
        notebook.cells = [c for c in notebook.cells if "solution" not in c.metadata.get("tags", ())]
        for cell in notebook.cells:
            if (blank := without_answer(cell.source, name.name)) != cell.source:
                cell.source = blank
                cell.get("outputs", []).clear()
        return notebook

    def blank_sheet(self, name: Path) -> NotebookNode:
        """The lecturer may have tried the sheet out, and left their answers in it."""
        sheet, solution = sheet_from(self.folder / name), self.folder / "solutions" / name.name
        stubs = sheet_from(solution).cells if solution.is_file() else []
        blanks = {cell.id: cell.source for cell in stubs if STUB in cell.source}
        for cell in sheet.cells:
            if cell.source != blanks.get(cell.id, cell.source):
                cell.source = blanks[cell.id]
                print(f"{name.as_posix()}: an answer cell is shown blank, as solutions/ has it.")
        return sheet

    def unpack_attachments(self, cell: NotebookNode, page: Path) -> None:
        for number, (name, bundle) in enumerate(cell.pop("attachments", {}).items()):
            kind, data = next(iter(bundle.items()))
            file = f"{quote(page.stem, '').replace('%', '')}-{cell.id}-{number}"
            file += mimetypes.guess_extension(kind) or ""
            self.save(page.parent / file, data if data.startswith("<") else base64.b64decode(data))
            for spelling in (name, quote(name)):
                cell.source = cell.source.replace(f"attachment:{spelling}", file)

    def linked(self, text: str, page: Path, root: Path) -> str:
        """Bring along the files that the text links to. A link to what is left out becomes text."""

        def follow(link: re.Match[str]) -> str:
            url = urlsplit(link["target"] or link["picture"] or "")
            name = Path(os.path.normpath(page.parent / unquote(url.path)))
            if url.scheme or url.netloc or not url.path or name in self.notebooks + self.texts:
                return link[0]
            file, solutions = (root / name).resolve(), (root / "solutions").resolve()
            is_withheld = not self.solutions and file.is_relative_to(solutions)
            is_inside = not name.is_absolute() and name.parts[:1] != ("..",)
            is_page = name.suffix in (".ipynb", ".md", ".rst")
            if is_inside and file.is_file() and not is_withheld and not is_page:
                (self.source / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, self.source / name)
                return link[0]
            if not is_withheld and root == self.folder:  # our manual is not the lecturer's to mend
                self.problems.append(f"{page.as_posix()}: the link to {url.path} is left out")
            return link["text"] or ""

        return LINK.sub(follow, text)


def text_of(path: Path) -> str:
    content = path.read_bytes()
    encoding = "utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    try:
        return content.decode(encoding).replace("\r\n", "\n")
    except UnicodeDecodeError:
        raise Refusal(f"cannot read {path}: save it as UTF-8") from None

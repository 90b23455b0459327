"""Write files so that neither an interruption nor somebody else's save can lose anything."""

import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from boltons.fileutils import atomic_save
from bs4.dammit import UnicodeDammit


def text_of(content: bytes) -> str:
    """As an editor or a spreadsheet may have saved it."""
    return UnicodeDammit(content, user_encodings=["utf-8", "windows-1252"]).unicode_markup or ""


def write(target: Path, content: bytes) -> None:
    """Write all of the file or none of it, over whatever is there."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with atomic_save(str(target), part_file=f".{secrets.token_hex(8)}.part") as file:
        file.write(content)


@contextmanager
def draft(target: Path, content: bytes) -> Iterator[Path]:
    """A hidden file beside the target, complete and on the disk."""
    path = target.with_name(f".{target.name}.{secrets.token_hex(4)}.part")
    try:
        write(path, content)
        yield path
    finally:
        path.unlink(missing_ok=True)


def move_if_free(source: Path, target: Path) -> bool:
    try:
        os.link(source, target)  # unlike a rename, this fails if the name is taken
    except OSError:
        if os.path.lexists(target):
            return False
        source.rename(target)  # a file system without links, as on a memory stick
    else:
        source.unlink()
    return True


def write_new(target: Path, content: bytes) -> bool:
    """Write all of the file or none of it. False if the name is taken."""
    with draft(target, content) as new:
        return move_if_free(new, target)


def is_replaceable(path: Path) -> bool:
    """A link, or a file that was made read-only, is somebody's decision."""
    mode = path.lstat().st_mode
    return stat.S_ISREG(mode) and bool(mode & stat.S_IWUSR)


def replace(target: Path, expected: bytes, content: bytes) -> bool:
    """Replace the file if it still holds `expected`. The old one is kept, in .replaced/.

    It is moved first and compared afterwards: the other way round, a save could come between.
    """
    old = target.parent / ".replaced" / f"{target.name}.{secrets.token_hex(4)}"
    old.parent.mkdir(exist_ok=True)
    with draft(target, content) as new:
        new.chmod(stat.S_IMODE(target.stat().st_mode))
        target.rename(old)
        replaced = False
        try:
            replaced = old.read_bytes() == expected and move_if_free(new, target)
        finally:
            if not replaced:
                move_if_free(old, target)
    if old.exists() and old.read_bytes() != expected:
        print(f"{target.name} was saved during the update. What you saved is in {old}.")
    return replaced

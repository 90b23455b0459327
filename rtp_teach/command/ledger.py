"""A folder that a command writes to. It replaces only what it wrote, and nobody has edited."""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from .files import is_replaceable, write


def checksum(content: bytes) -> str:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]  # git changes those


class Ledger:
    """The file `record` lists, for each name in the folder, the digests of our versions."""

    def __init__(
        self, folder: Path, record: Path, digest: Callable[[bytes], str] = checksum
    ) -> None:
        self.folder, self.record, self.digest = folder, record, digest
        self.ours: dict[str, list[str]] = {}
        with suppress(FileNotFoundError, ValueError, TypeError):  # then no file counts as ours
            self.ours = dict(json.loads(record.read_bytes()))

    def is_ours(self, name: str) -> bool:
        path = self.folder / name
        is_file = path.is_file() and is_replaceable(path)
        return is_file and self.digest(path.read_bytes()) in self.ours.get(name, [])

    def is_taken(self, name: str) -> bool:
        return os.path.lexists(self.folder / name) and not self.is_ours(name)

    def write(self, files: Mapping[str, bytes]) -> list[Path]:
        """Returns the user's files that are in the way, and stay as they are."""
        digests = {name: self.digest(content) for name, content in files.items()}
        for name, digest in digests.items():
            self.ours[name] = [*self.ours.get(name, []), digest]
        self.save()  # with both versions, in case we are interrupted
        kept = []
        for name, content in files.items():
            if self.is_taken(name):
                kept.append(self.folder / name)
                self.ours[name].pop()
            else:
                write(self.folder / name, content)
                self.ours[name] = [digests[name]]
        self.save()
        return kept

    def remove_all_but(self, names: Iterable[str]) -> list[Path]:
        """Of what we wrote earlier. Returns the files that stay because they were edited."""
        kept = []
        for name in sorted(self.ours.keys() - set(names)):
            if self.is_taken(name):
                kept.append(self.folder / name)
                continue
            (self.folder / name).unlink(missing_ok=True)
            del self.ours[name]
            with suppress(OSError):  # at the first folder that is not empty
                for folder in Path(name).parents[:-1]:
                    (self.folder / folder).rmdir()
        self.save()
        return kept

    def save(self) -> None:
        self.ours = {name: digests for name, digests in self.ours.items() if digests}
        write(self.record, json.dumps(self.ours, indent=0, sort_keys=True).encode())


def why_kept(path: Path) -> str:
    return f"kept your {path}, which was edited or put there. Move it away to have it renewed"

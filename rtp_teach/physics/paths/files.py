"""The paths of lessons 1 and 12 on disk: a NumPy .npz archive, laid out as in docs/using.md."""

import io
import math
import os
import secrets
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from boltons.fileutils import atomic_save

from ...support.arguments import Array

File = str | os.PathLike[str] | BinaryIO
FORMAT = 1


def write(file: File, kind: str, arrays: dict[str, Any]) -> None:
    arrays = {"format": FORMAT, "kind": kind, **arrays}
    if not isinstance(file, str | os.PathLike):
        return np.savez(_opened(file), **arrays)
    target = Path(file).expanduser().resolve()
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise OSError(f"file {file} cannot be written: it is read-only, or not a plain file")
    draft = target.with_name(f".{secrets.token_hex(8)}.npz")  # a name that no user's file has
    try:
        with atomic_save(str(target), part_file=draft.name) as stream:
            np.savez(stream, **arrays)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(file)) from None
    finally:
        with suppress(OSError):
            draft.unlink()  # boltons leaves it if the disk fills up at the last flush


def read(file: File, kind: str, point_shape: tuple[int, ...]) -> list[Any]:
    """The fields of the class `kind`, in their order."""
    damaged = f"file {file} is damaged, or was not written by {kind}.save"
    content = _content(file)  # first, so that a fault of the disk is not taken for damage
    try:
        found = _arrays(content)
        version, saved_kind = found["format"].item(), str(found["kind"])
        is_newer = version > FORMAT
    except MemoryError:
        raise
    except Exception as error:  # each kind of damage has an exception of its own
        raise ValueError(damaged) from error
    del content
    if is_newer:
        raise ValueError(f"file {file} has the format {version}: update rtp-teach")
    if {saved_kind, kind} == {"Paths", "Paths2D"}:
        raise ValueError(f"file {file} holds {saved_kind}: use {saved_kind}.load")
    names = ["times", "positions", "t_f", "offsets", *([] if point_shape else ["sigma_0"])]
    values = [np.asarray(found.get(name)) for name in names]
    if not (version == FORMAT and saved_kind == kind and _are_paths(point_shape, *values)):
        raise ValueError(damaged)
    return [value if value.ndim else float(value) for value in values]


def _content(file: File) -> bytes:
    if isinstance(file, str | os.PathLike):
        with Path(file).expanduser().open("rb") as stream:
            return _content(stream)
    _opened(file).seek(0)
    is_zip = file.read(2) == b"PK"  # another kind of file may be huge
    file.seek(0)
    return file.read() if is_zip else b""


def _arrays(content: bytes) -> dict[str, Array]:
    found = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            member = io.BytesIO(data := archive.read(name))  # which tests the checksum
            # np.load would reserve all the memory that a damaged header asks for.
            np.lib.format.read_magic(member)
            shape, _, dtype = np.lib.format.read_array_header_1_0(member)
            if math.prod(shape) * dtype.itemsize != len(data) - member.tell():
                raise ValueError(f"{name} does not have the size that it claims")
            found[name.removesuffix(".npy")] = np.load(io.BytesIO(data), allow_pickle=False)
    return found


def _opened(file: Any) -> BinaryIO:
    if not hasattr(file, "read") or isinstance(file, io.TextIOBase):
        raise TypeError(f"file must be a file name or an open binary file, got {file!r:.60}")
    return file


def _are_paths(
    point_shape: tuple[int, ...], t: Array, x: Array, t_f: Array, offsets: Array, *sigma_0: Array
) -> bool:
    return bool(
        [array.dtype.kind for array in (t, x, t_f, offsets)] == ["f", "f", "f", "i"]
        and (t.ndim, t_f.ndim, offsets.ndim, x.shape) == (1, 0, 1, (t.size, *point_shape))
        and offsets[:1].tolist() + offsets[-1:].tolist() == [0, t.size]
        and (np.diff(offsets) >= 2).all()
        and np.isfinite(x).all()
        and 0 < t_f < np.inf
        and (t[offsets[:-1]] == 0).all()
        and (t[offsets[1:] - 1] == t_f).all()
        and (np.delete(np.diff(t), offsets[1:-1] - 1) >= -1e-12 * t_f).all()
        and all(_runs_alternate(x, offsets, first) for first in sigma_0)
    )


def _runs_alternate(x: Array, offsets: Array, sigma_0: Array) -> bool:
    if sigma_0.shape != (len(offsets) - 1,) or not np.isin(sigma_0, (1, -1)).all():
        return False
    sigma = np.repeat(sigma_0 * (-1) ** offsets[:-1], np.diff(offsets))
    sigma[1::2] *= -1
    advance = np.delete(sigma[:-1] * np.diff(x), offsets[1:-1] - 1)
    return bool((advance >= -1e-12 * abs(x).max(initial=0)).all())

"""Paths on disk: a NumPy .npz archive, with no pickle. docs/using.md gives its layout."""

import os
import secrets
import shutil
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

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
    # The new file takes the old one's place in one step, once it is complete.
    draft = target.with_name(f".{secrets.token_hex(8)}.npz")
    try:
        with draft.open("xb") as stream:
            np.savez(stream, **arrays)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(file)) from None
    finally:
        if draft.exists():
            draft.unlink()


def read(file: File, kind: str, point_shape: tuple[int, ...]) -> list[Any]:
    """The fields of the class `kind`, in their order."""
    damaged = f"file {file} is damaged, or was not written by {kind}.save"
    with _for_reading(file) as stream:
        try:
            stream.seek(0)
            with np.load(stream, allow_pickle=False) as archive:
                is_whole, found = archive.zip.testzip() is None, dict(archive)
            is_newer, saved_kind = found["format"].item() > FORMAT, str(found["kind"])
        except Exception as error:  # each kind of damage has an exception of its own
            raise ValueError(damaged) from error
    if is_whole and is_newer:
        raise ValueError(f"file {file} has the format {found['format']}: update rtp-teach")
    if {saved_kind, kind} == {"Paths", "Paths2D"}:
        raise ValueError(f"file {file} holds {saved_kind}: use {saved_kind}.load")
    names = ["times", "positions", "t_f", "offsets", *([] if point_shape else ["sigma_0"])]
    values = [np.asarray(found.get(name)) for name in names]
    is_ours = is_whole and found["format"] == FORMAT and saved_kind == kind
    if not (is_ours and _are_paths(point_shape, *values)):
        raise ValueError(damaged)
    return [value if value.ndim else float(value) for value in values]


def _for_reading(file: File) -> AbstractContextManager[BinaryIO]:
    if isinstance(file, str | os.PathLike):
        return Path(file).expanduser().open("rb")
    return nullcontext(_opened(file))


def _opened(file: Any) -> BinaryIO:
    if not hasattr(file, "read"):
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

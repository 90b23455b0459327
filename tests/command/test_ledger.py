"""A command replaces or removes only what it wrote, and nobody has edited since."""

import itertools
import os
from contextlib import suppress

import pytest

from rtp_teach.command.ledger import Ledger


def contents(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and path.name[0] != "."]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def build(folder, files):
    ledger = Ledger(folder, folder / ".record")
    return sorted(path.name for path in ledger.write(files) + ledger.remove_all_but(files))


def test_only_our_own_unedited_files_are_touched(tmp_path):
    build(tmp_path, dict.fromkeys(["same", "edited", "old/gone", "gone_but_edited"], b"1\n"))
    theirs = dict.fromkeys(["edited", "gone_but_edited", "CNAME", "in_the_way"], b"mine")
    for name, content in {**theirs, "same": b"1\r\n"}.items():
        (tmp_path / name).write_bytes(content)
    for _ in range(2):
        kept = build(tmp_path, dict.fromkeys(["same", "edited", "in_the_way"], b"2"))
        assert kept == ["edited", "gone_but_edited", "in_the_way"]
        assert contents(tmp_path) == {**theirs, "same": b"2"} and not (tmp_path / "old").exists()


@pytest.mark.parametrize("record", [b"", b"[1", b"[1]", b"\xff"])
def test_with_a_damaged_record_nothing_is_ours(tmp_path, record):
    build(tmp_path, {"page": b"1"})
    (tmp_path / ".record").write_bytes(record)
    assert build(tmp_path, {"page": b"2"}) == ["page"] and contents(tmp_path) == {"page": b"1"}


def test_a_build_that_is_cut_off_is_finished_by_the_next(tmp_path, monkeypatch):
    def fsync(_):
        if next(steps) == cut:
            raise KeyboardInterrupt

    for cut in range(4):  # noqa: B007
        build(tmp_path, {"a": b"1", "b": b"1"})
        steps = itertools.count()
        with monkeypatch.context() as patch, suppress(KeyboardInterrupt):
            patch.setattr(os, "fsync", fsync)
            build(tmp_path, {"a": b"2", "b": b"2"})
            pytest.fail("it was not cut off")
        assert build(tmp_path, {"a": b"3"}) == [] and contents(tmp_path) == {"a": b"3"}

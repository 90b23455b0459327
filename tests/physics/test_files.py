import io
import json
import os
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import rtp_teach as rtp

LINE = rtp.Free(2, 0.6, 1.7, sigma_0=None).sample(5, rng=0)
PLANE = rtp.Bridge2D(2, 0.6, 1.7).sample(5, rng=0)


def same(a, b):
    return type(a) is type(b) and all(np.array_equal(v, vars(b)[k]) for k, v in vars(a).items())


def saved(paths):
    paths.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("paths", [LINE, LINE[:0], LINE[3], PLANE, PLANE[:0]], ids=repr)
@pytest.mark.parametrize("name", ["paths.npz", "μονοπάτια"])
def test_paths_come_back_exactly(paths, name, tmp_path):
    LINE.save(tmp_path / name)
    paths.save(str(tmp_path / name))
    assert os.listdir(tmp_path) == [name]
    assert same(paths, paths.load(tmp_path / name))
    assert same(paths, paths.load(io.BytesIO(saved(paths))))


@pytest.mark.parametrize("options", [{}, {"method": "rates"}, {"method": "euler", "dt": 0.1}])
@pytest.mark.parametrize("kind", [rtp.Bridge, rtp.Excursion, rtp.Meander])
def test_whatever_a_sampler_draws_can_be_loaded(kind, options):
    paths = kind(2, 0.6, 1.7).sample(5000, rng=1, **options)
    assert same(paths, rtp.Paths.load(io.BytesIO(saved(paths))))


def archive(**changes):
    """Format 1 as docs/using.md describes it, written without the package."""
    arrays = {"format": 1, "kind": "Paths", "t_f": 3.0, "offsets": [0, 3, 5], "sigma_0": [1, -1]}
    arrays |= {"times": [0.0, 1, 3, 0, 3], "positions": [0.0, 2, -2, 1, -5], **changes}
    np.savez(stream := io.BytesIO(), **{k: v for k, v in arrays.items() if v is not None})
    return io.BytesIO(stream.getvalue())


def test_format_1():
    paths = rtp.Paths.load(archive())
    assert paths.position(2).tolist() == [0, -3] and paths.direction(0).tolist() == [1, -1]


@pytest.mark.parametrize(
    "changes",
    [
        {"format": None},
        {"format": 0},
        {"format": "one"},
        {"kind": "Spectra"},
        {"times": None},
        {"times": [0.0, 4, 3, 0, 3]},
        {"times": [0.0, 1, 3, 1, 3]},
        {"times": [0.0, np.nan, 3, 0, 3]},
        {"times": np.array([0.0, 1, 3, 0, 3], object)},
        {"positions": [0.0, 2, -2, 1]},
        {"positions": [0.0, 2, -2, 1, np.inf]},
        {"t_f": 4.0},
        {"t_f": [3.0, 3.0]},
        {"offsets": [0, 3, 6]},
        {"offsets": [0, 7, 5]},
        {"offsets": [0.0, 3, 5]},
        {"offsets": np.zeros(0, int)},
        {"sigma_0": [1, 0]},
        {"sigma_0": [1, 1]},
        {"positions": [0.0, 1, 3, 1, -5]},
        {"sigma_0": [1]},
        {"sigma_0": ["up", "down"]},
    ],
    ids=str,
)
def test_an_archive_that_holds_no_paths(changes):
    with pytest.raises(ValueError, match=r"file .* damaged"):
        rtp.Paths.load(archive(**changes))


def test_other_kinds_of_file(tmp_path):
    np.save(array := io.BytesIO(), np.arange(3))
    for content in (b"", b"t,x\n0,0\n", array.getvalue(), pickle.dumps(LINE)):
        (tmp_path / "other").write_bytes(content)
        with pytest.raises(ValueError, match=r"other is damaged, or was not written by Paths.save"):
            rtp.Paths.load(tmp_path / "other")
    with pytest.raises(ValueError, match=r"use Paths2D\.load"):
        rtp.Paths.load(io.BytesIO(saved(PLANE)))
    with pytest.raises(ValueError, match="format 2: update"):
        rtp.Paths.load(archive(format=2))
    with pytest.raises(FileNotFoundError):
        rtp.Paths.load(tmp_path / "missing")
    for call in (LINE.save, LINE.load):
        with pytest.raises(TypeError, match="file must be"):
            call(3)


def test_no_damage_goes_unnoticed():
    whole = saved(LINE)
    for place in range(0, len(whole), 3):
        flipped = whole[:place] + bytes([whole[place] ^ 0x12]) + whole[place + 1 :]
        for content in (whole[:place], flipped):
            try:
                assert same(LINE, rtp.Paths.load(io.BytesIO(content)))
            except ValueError as error:
                assert "damaged" in str(error)


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_save_leaves_the_old_file_whole(failure, tmp_path, monkeypatch):
    def write_half(stream, **arrays):
        stream.write(b"PK")
        raise failure

    LINE.save(tmp_path / "paths.npz")
    monkeypatch.setattr(np, "savez", write_half)
    with pytest.raises(type(failure)):
        PLANE.save(tmp_path / "paths.npz")
    assert os.listdir(tmp_path) == ["paths.npz"]
    assert same(LINE, rtp.Paths.load(tmp_path / "paths.npz"))


def test_a_place_that_cannot_be_written_is_named(tmp_path):
    for place in (tmp_path, tmp_path / "missing" / "paths.npz"):
        with pytest.raises(OSError, match=place.name):
            LINE.save(place)


@pytest.mark.skipif(os.name == "nt", reason="links and modes are those of POSIX")
def test_saving_again_keeps_links_and_permissions(tmp_path):
    LINE[:1].save(real := tmp_path / "real.npz")
    real.chmod(0o640)
    Path(link := tmp_path / "link.npz").symlink_to(real)
    LINE.save(link)
    assert link.is_symlink() and real.stat().st_mode & 0o777 == 0o640
    assert same(LINE, rtp.Paths.load(real))


@pytest.mark.parametrize(("name", "kind"), [("line", rtp.Paths), ("plane", rtp.Paths2D)])
def test_files_of_release_0_2_0_load_whole(name, kind):
    folder = Path(__file__).parents[1] / "samples" / "0.2.0"
    then = json.loads((folder / "paths.json").read_text("utf-8"))[name]
    paths = kind.load(folder / f"{name}.npz")
    assert paths.n_tumbles.tolist() == then["n_tumbles"]
    assert paths.position([1.3, 2.5]) == pytest.approx(np.array(then["position"]), abs=1e-14)
    if kind is rtp.Paths:
        assert paths.direction([0, 1.3]).tolist() == then["direction"]
    with np.load(folder / f"{name}.npz") as old, np.load(io.BytesIO(saved(paths))) as new:
        assert old.files == new.files and all(np.array_equal(old[k], new[k]) for k in old)


def test_a_disk_that_fills_at_the_last_moment_leaves_no_draft(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    LINE.save(tmp_path / "paths.npz")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*paths\.npz"):
        PLANE.save(tmp_path / "paths.npz")
    assert os.listdir(tmp_path) == ["paths.npz"]
    assert same(LINE, rtp.Paths.load(tmp_path / "paths.npz"))


def test_a_file_with_the_usual_name_of_a_draft_is_left_alone(tmp_path):
    (tmp_path / "paths.npz.part").write_text("mine")
    LINE.save(tmp_path / "paths.npz")
    assert (tmp_path / "paths.npz.part").read_text() == "mine"


def test_a_lack_of_memory_is_no_damage(monkeypatch):
    def no_memory(*args, **options):
        raise MemoryError

    monkeypatch.setattr(np, "load", no_memory)
    with pytest.raises(MemoryError):
        rtp.Paths.load(archive())


@pytest.mark.long
@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the limit")
def test_a_real_lack_of_memory(tmp_path):
    rtp.Free(100).sample(40_000, rng=0).save(tmp_path / "large.npz")
    script = """
import psutil, resource, rtp_teach as rtp
used, hard = psutil.Process().memory_info().vms, resource.getrlimit(resource.RLIMIT_AS)[1]
for megabytes in (20, 80, 110, 1000):
    resource.setrlimit(resource.RLIMIT_AS, (used + megabytes * 10**6, hard))
    try:
        print(len(rtp.Paths.load("large.npz")))
    except MemoryError:
        print("MemoryError")
"""
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert run.stdout.split() == [b"MemoryError"] * 3 + [b"40000"], run.stderr


@pytest.mark.parametrize("length", [4, 10**9, 10**15, -1])
def test_a_header_that_claims_another_size_is_damage(length):
    """The checksum is right, so only the size gives it away."""
    with zipfile.ZipFile(stream := archive(times=None), "a") as z, z.open("times.npy", "w") as npy:
        header = {"descr": "<f8", "fortran_order": False, "shape": (length,)}
        np.lib.format.write_array_header_1_0(npy, header)
        npy.write(np.array([0.0, 1, 3, 0, 3]).tobytes())
    with pytest.raises(ValueError, match="damaged"):
        rtp.Paths.load(stream)


def test_a_file_that_cannot_be_read_is_not_damaged(tmp_path):
    class FailingDisk(io.BytesIO):
        def read(self, size=-1):
            raise OSError(5, "Input/output error")

    with pytest.raises(OSError, match="Input/output"):
        rtp.Paths.load(FailingDisk(saved(LINE)))
    LINE.save(file := tmp_path / "paths.npz")
    with file.open("ab") as write_only, pytest.raises(io.UnsupportedOperation):
        rtp.Paths.load(write_only)
    with pytest.raises(ValueError, match="closed file"):
        rtp.Paths.load(write_only)
    with file.open() as text, pytest.raises(TypeError, match="open binary file"):
        rtp.Paths.load(text)

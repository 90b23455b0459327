import io
import os
import pickle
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

"""Paths.from_vertices with labelled data, and with rounded data."""

import numpy as np
import pytest

import rtp_teach as rtp


class Table:
    """Like a DataFrame: a loop gives the labels of the columns, and np.asarray the rows."""

    ndim = 2

    def __init__(self, data):
        self.data, self.keys = data, data.keys

    def __iter__(self):
        return iter(self.data)

    def __getitem__(self, label):
        return self.data[label]

    def __array__(self, dtype=None, copy=None):
        return np.transpose([*self.data.values()])


class Series(Table):
    """A loop gives the values."""

    ndim = 1

    def __iter__(self):
        return iter(self.data.values())


TIMES, POSITIONS = {0: [0, 1, 3], 1: [0, 2, 3]}, {1: [0, -4, -2], 0: [0, 2, -2]}


@pytest.mark.parametrize("kind", [dict, Table, Series])
def test_paths_are_paired_by_their_labels(kind):
    paths = rtp.Paths.from_vertices(kind(TIMES), kind(POSITIONS))
    assert paths.position([1, 2]).tolist() == [[2, 0], [-2, -4]]


@pytest.mark.parametrize("kind", [iter, tuple, lambda row: Series(dict(enumerate(row, start=5)))])
def test_one_path_in_any_ordered_form(kind):
    assert rtp.Paths.from_vertices(kind([0, 1, 3]), kind([0, 2, -2])).area().tolist() == [1]


def test_a_table_of_x_and_y():
    table = Table({0: [0, 3], 1: [1, 5]})
    for times, positions in [([0, 1], table), ([[0, 1]], [table]), ({"a": [0, 1]}, {"a": table})]:
        assert rtp.Paths2D.from_vertices(times, positions).positions.tolist() == [[0, 1], [3, 5]]


@pytest.mark.parametrize(
    ("words", "times", "positions"),
    [
        ("times has the labels", TIMES, {0: [0, 2, -2], 2: [0, -4, -2]}),
        ("both label their paths", TIMES, [*POSITIONS.values()]),
        ("both label their paths", [*TIMES.values()], Table(POSITIONS)),
        ("both label their paths", Table(TIMES), [0, 1]),
        ("positions must match", [0, 1], Table(POSITIONS)),
        ("positions must be an int or a float", [0, 1], POSITIONS),
        (r"times\['a'\] must rise", {"a": [0, 0]}, {"a": [0, 1]}),
        ("must be a row", {0: 0, 1: 2}, {0: 0, 1: 5}),
        ("times must be an array", {}, {}),
        ("times must be an array", TIMES.keys(), [0, 1]),
        ("times must be an array", b"\x00\x01", [0, 1]),
        ("positions must be an array", [0, 1, 3], {0, 2, -2}),
    ],
)
def test_labels_are_never_read_as_numbers(words, times, positions):
    with pytest.raises((TypeError, ValueError), match=words):
        rtp.Paths.from_vertices(times, positions)


def random_runs(rng, in_plane, n_runs, n_steps):
    """Times and velocities of small steps, along runs that turn by 30° or more."""
    turns = rng.uniform(np.pi / 6, 11 * np.pi / 6, n_runs) if in_plane else np.full(n_runs, np.pi)
    angles, counts = np.cumsum(turns), rng.integers(n_steps, 2 * n_steps, n_runs)
    velocity = np.column_stack([np.cos(angles), np.sin(angles)]) * 10 ** rng.uniform(-1, 1)
    dt = rng.uniform(0.5, 2) / n_steps
    steps = np.repeat(velocity if in_plane else velocity[:, 0], counts, axis=0) * dt
    return dt * np.arange(counts.sum() + 1), np.insert(steps, 0, 0, axis=0), np.cumsum(counts)[:-1]


ROUNDINGS = {  # the steps in a run, and what becomes of the times and the steps
    "float32": (30, lambda t, dx: (np.float32(t), np.float32(dx.cumsum(0)))),
    "float32 times": (30, lambda t, dx: (np.float32(t), dx.cumsum(0))),
    "once float32": (30, lambda t, dx: (t, np.float32(dx.cumsum(0)).tolist())),
    "float32 sums": (500, lambda t, dx: (t, np.float32(dx).cumsum(0))),
    "float32 far away": (30, lambda t, dx: (t, np.float32(3000 + dx.cumsum(0)))),
    "float64 far away": (30, lambda t, dx: (t, 1e11 + dx.cumsum(0))),
    "float16": (10, lambda t, dx: (np.float16(t), np.float16(dx.cumsum(0)))),
    "steps below the rounding": (2000, lambda t, dx: (t, np.float16(dx.cumsum(0)))),
}


@pytest.mark.parametrize("kind", [rtp.Paths, rtp.Paths2D])
@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_rounding_makes_no_tumble_and_hides_none(kind, rounding):
    rng, (n_steps, rounded) = np.random.default_rng(0), ROUNDINGS[rounding]
    for _ in range(12):
        t, steps, tumbles = random_runs(rng, kind is rtp.Paths2D, rng.integers(1, 6), n_steps)
        path = kind.from_vertices(*rounded(t, steps))
        assert path.times[1:-1] == pytest.approx(t[tumbles], abs=0.02 * t[-1])


def test_a_run_that_is_parallel_to_the_whole_trip_is_not_split():
    """Each of its points is as far from the chord as its ends are, and no turn shows locally."""
    t = np.linspace(0, 3, 3001)
    corners = np.array([0, 1 + 1j, 2 + 1j, 3]) * np.exp(0.3j)
    z = np.interp(t, [0, 1, 2, 3], corners)
    path = rtp.Paths2D.from_vertices(t, np.float16(np.column_stack([z.real, z.imag])))
    assert path.times == pytest.approx([0, 1, 2, 3], abs=0.02)


def test_small_turns_in_exact_numbers_are_kept():
    far = [(10**7, 0), (10**7 + 1, 0), (10**7 + 2, 1)]
    for positions in (far, [(0, 0), (1, 0), (2, 1e-8)]):
        assert rtp.Paths2D.from_vertices([0, 1, 2], positions).n_tumbles.tolist() == [1]


@pytest.mark.parametrize(("words", "x"), [("stands still", [1, 1, 1]), ("speed", [0, 1, 2.001])])
def test_rounding_excuses_no_real_fault(words, x):
    with pytest.raises(ValueError, match=words):
        rtp.Paths.from_vertices(np.float32([0, 1, 2]), np.float32(x))

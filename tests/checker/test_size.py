"""A formula that is too large is refused at once, wherever it is passed."""

from functools import reduce
from itertools import pairwise

import numpy as np
import pytest
import sympy as sp

from rtp_teach.checker.size import refuse_if_too_large, tree_size
from rtp_teach.symbolic import decide, gamma, t

f = sp.Function("f")


def iterated(step, times, start=t):
    return reduce(lambda e, _: step(e), range(times), start)


def logistic(e):
    return gamma * e * (1 - e)


def test_the_size_is_that_of_the_tree():
    e = iterated(logistic, 6)
    assert tree_size(e) == len(list(sp.preorder_traversal(e)))


@pytest.mark.parametrize(
    "call",
    [
        lambda e: decide(e, t),
        lambda e: decide([t, t], [t, e]),
        lambda e: decide(np.array([e], dtype=object), 0),
        lambda e: decide(f(t), t, given={f(t): e}),
        lambda e: decide(t, t, where=iter([sp.Gt(e, 0, evaluate=False)])),
    ],
)
def test_too_large_and_too_deep(call):
    with pytest.raises(ValueError, match="limit is 50,000 symbols"):
        call(iterated(logistic, 20))
    with pytest.raises(ValueError, match="limit is 100 levels"):
        call(iterated(f, 200))


def test_containers():
    loop = []
    loop.append(loop)
    for thing in [loop, sp.SparseMatrix(10**5, 10**5, {}), sp.Matrix([iterated(f, 150)])]:
        with pytest.raises(ValueError, match="the limit is"):
            refuse_if_too_large(thing)


def test_what_given_blows_up_into():
    chain = {new: logistic(old) for old, new in pairwise(sp.symbols("a:25"))}
    for lhs, given in [(sp.Symbol("a24"), chain), (iterated(f, 25), {f(t): logistic(t)})]:
        with pytest.raises(ValueError, match="limit is 50,000 symbols"):
            decide(lhs, 0, given=given, seconds=120)


def test_huge_numbers():
    for number in [10**20_000, sp.Pow(10, 10**9, evaluate=False), iterated(sp.exp, 3, 20)]:
        with pytest.raises(ValueError, match="limit is 10,000 digits"):
            decide(t, number)
    refuse_if_too_large(sp.log(1 + sp.exp(-(10**6))), sp.exp(sp.exp(50)), t ** (10**9))

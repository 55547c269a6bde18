"""Models that are large enough for removal in bulk, against sparse sets, which have none."""

import numpy as np
import pytest

import bimodal as bm


def inverse_with_holes(model, rng):
    count = 70
    # A band with two long diagonals: the Hall sets are small, and each side spans two words.
    gaps = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    f = model.int_vars(allowed=(gaps < 2) | (gaps > 64) | (rng.random((count, count)) < 0.04))
    g = model.int_vars(count, 0, count - 1)
    model.add(bm.inverse(f, g), bm.all_different((f + np.arange(count))[::9]))
    return [g[::2], f]


def inverse_that_shares_variables(model, rng):
    f, g = (list(model.int_vars(70, 0, 69)) for _ in range(2))
    for own, other in rng.permutation(70)[:40].reshape(-1, 2):
        g[other] = f[own]
    model.add(bm.inverse(f, g))
    return [f[k] for k in rng.permutation(70)]


def periods_and_rooms(model, rng):
    period, room = model.int_vars(68, 0, 13), model.int_vars(68, 0, 4)
    model.add(bm.all_different(period * 5 + room))
    model.add(bm.all_different(period[rng.permutation(68)[:13]]) for _ in range(12))
    model.add(room[rng.permutation(68)[:30]] < 3)
    return [term for pair in zip(period, room, strict=True) for term in pair]


def square_of_one_word_values(model, rng):
    square = model.int_vars((38, 38), 0, 37)
    model.add(bm.all_different(square, axis=axis) for axis in (0, 1))
    model.add(square[0] == rng.permutation(38))
    return square[:6]


@pytest.mark.parametrize(
    "state",
    [
        inverse_with_holes,
        inverse_that_shares_variables,
        periods_and_rooms,
        square_of_one_word_values,
    ],
)
@pytest.mark.parametrize("select", ["first_fail", "input_order"])
@pytest.mark.parametrize("seed", range(3))
def test_the_tree_is_the_same(state, select, seed):
    model = bm.Model()
    search = bm.Search(state(model, np.random.default_rng(seed)), select)
    ours, theirs = (
        model.count(search=search, domains=domains, learn=False, node_limit=2000, time_limit=30)
        for domains in ("auto", "sparse_set")
    )
    assert ours.stats.nodes > 100
    assert (ours.stats.nodes, ours.stats.failures, ours.solutions) == (
        theirs.stats.nodes,
        theirs.stats.failures,
        theirs.solutions,
    )

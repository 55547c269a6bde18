"""Learning changes no answer; assumptions hold for one call, and their cores are true."""

import itertools

import numpy as np
import pytest
from random_models import RandomModel
from support import all_solutions, golomb, queens

import bimodal as bm


def pigeons(holes):
    """In clauses, where only presolve sees that there is one pigeon too many."""
    model = bm.Model()
    sits = model.bool_vars((holes + 1, holes))
    model.add(sits.any(axis=1))
    model.add(~a | ~b for a, b in itertools.combinations(sits, 2))
    return model


def test_solutions_are_those_of_brute_force():
    for seed in range(300):
        random = RandomModel(seed)
        model, x = random.build()
        assert all_solutions(model, x, learn=True) == random.brute_force(), seed


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("learn", [None, True, False])
def test_published_numbers(learn, workers):
    assert queens(9)[0].count(learn=learn, workers=workers).solutions == 352
    result = golomb(8)[0].solve(learn=learn, workers=workers, time_limit=60)
    assert (result.status, result.objective, result.bound) == (bm.Status.OPTIMAL, 34, 34)
    assert (result.stats.learned == 0) == (learn is False)


def test_a_stated_search_learns_only_when_told_to():
    model, marks = golomb(8)
    search = bm.Search(marks, "input_order")
    usual, never, always = (model.solve(search=search, learn=k).stats for k in (None, False, True))
    assert (usual.learned, usual.failures) == (0, never.failures)
    assert always.learned > 0


def test_a_seed_repeats():
    model, marks = golomb(10)
    first, second = (model.solve(seed=5, failure_limit=20_000) for _ in range(2))
    assert first.stats.learned == second.stats.learned > 0
    assert first.stats.nodes == second.stats.nodes
    assert np.array_equal(first[marks], second[marks])


@pytest.mark.parametrize("limit", [{"failure_limit": 50}, {"node_limit": 50}, {"time_limit": 0.05}])
def test_a_limit_gives_no_proof(limit):
    assert pigeons(14).solve(learn=True, rewrite=False, **limit).status is bm.Status.UNKNOWN


def test_a_hint_is_followed():
    model, q = queens(8)
    wanted = [3, 1, 6, 2, 5, 7, 4, 0]
    assert model.solve(learn=True, hint={q: wanted})[q].tolist() == wanted


@pytest.mark.parametrize("learn", [None, True, False])
def test_cores_are_true(learn):
    sizes = set()
    for seed in range(150):
        random = RandomModel(seed)
        model, x = random.build()
        solutions = random.brute_force()
        rng = np.random.default_rng(seed)
        pairs = [(rng.integers(len(x)), rng.integers(-2, 4)) for _ in range(4)]
        result = model.solve(assume=[x[k] <= most for k, most in pairs], learn=learn)

        def allows(positions, pairs=pairs, solutions=solutions):
            return any(all(s[pairs[p][0]] <= pairs[p][1] for p in positions) for s in solutions)

        assert bool(result) == allows(range(4)), seed
        if result:
            assert result.core is None
            assert all(result[x[k]] <= most for k, most in pairs)
        else:
            assert not allows(result.core), seed
            assert bool(result.core) == bool(solutions), seed
            sizes.add(len(result.core))
        assert model.count().solutions == len(solutions)
    assert {0, 4 if learn is False else 1} <= sizes


def test_a_core_leaves_out_what_played_no_part():
    model = bm.Model()
    x = model.int_vars(4, 0, 3)
    model.add(bm.all_different(x[:3]))
    assert list(model.solve(assume=[x[3] == 0, x[0] == 1, x[2] > 1, x[1] == 1]).core) == [1, 3]


def test_bad_options_are_named():
    model, q = queens(4)
    with pytest.raises(TypeError, match="learn"):
        model.solve(learn="yes")
    with pytest.raises(TypeError, match="assum"):
        model.solve(assume=[bm.all_different(q)])


@pytest.mark.parametrize("tool", ["mus", "quickxplain"])
def test_cpmpy_finds_a_minimal_unsatisfiable_subset(tool):
    cp = pytest.importorskip("cpmpy")
    from cpmpy.tools import explain

    import bimodal.cpmpy

    bimodal.cpmpy.register()
    x = cp.intvar(1, 4, shape=3)
    clash = [cp.AllDifferent(x), cp.sum(x) <= 5]
    found = getattr(explain, tool)([x[0] < 4, *clash, x[1] != 3], solver="bimodal")
    assert set(map(str, found)) == set(map(str, clash))

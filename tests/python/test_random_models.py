"""Mixed models against brute force and CP-SAT, and models with published answers."""

import itertools

import numpy as np
import pytest
from random_models import ON_INTEGERS, RandomModel, walk
from support import DOMAINS, all_solutions, golomb, latin, queens

import bimodal as bm


@pytest.mark.parametrize("batch", range(20))
def test_solutions_equal_brute_force(batch):
    satisfiable = 0
    for seed in range(150 * batch, 150 * (batch + 1)):
        case = RandomModel(seed)
        model, x = case.build()
        expected = case.brute_force()
        satisfiable += bool(expected)
        options = {"domains": DOMAINS[seed % 2], "rewrite": seed % 3 > 0, "seed": seed}
        assert all_solutions(model, x, **options) == expected, seed
        assert model.count(search=bm.Search(x[:2], "input_order")).solutions == len(expected), seed
    assert satisfiable > 50


@pytest.mark.parametrize("batch", range(10))
def test_optima_equal_cp_sat(batch):
    for seed in range(100 * batch, 100 * (batch + 1)):
        case = RandomModel(seed, count=3 + seed % 6)
        model, x = case.build(optimise=True)
        expected = case.cp_sat_optimum()
        for search in (None, bm.Search(x, value="max")):
            result = model.solve(search=search, seed=seed)
            assert result.objective == expected, seed
            assert result.status == (
                bm.Status.INFEASIBLE if expected is None else bm.Status.OPTIMAL
            )
            if result:
                assert case.holds(result[x].tolist()), seed
                assert walk(case.objective, ON_INTEGERS, result[x].tolist()) == expected


@pytest.mark.parametrize("scale", [10**6, 2**58])
def test_large_values_equal_brute_force(scale):
    solved = 0
    for seed in range(400):
        case = RandomModel(seed)
        case.domains = [[v * scale if abs(v) > 1 else v for v in values] for values in case.domains]
        try:
            model, x = case.build()
        except OverflowError:
            continue
        solved += 1
        assert all_solutions(model, x, time_limit=20) == case.brute_force(), seed
    assert solved > 200


def langford(n):
    model = bm.Model()
    first = model.int_vars(n, 0, 2 * n - 3 - np.arange(n))
    model.add(bm.all_different([first, first + np.arange(n) + 2]))
    return model, first


def test_restarts_neither_lose_nor_repeat_a_solution():
    restarts = 0
    for seed in range(12):
        model = bm.Model()
        x = model.int_vars(14, 0, 5)
        weights = np.random.default_rng(seed).integers(1, 40, (4, 14))
        model.add(weights @ x == weights @ (np.arange(14) % 6), x[:4] == range(4))
        found = model.solutions(seed=seed)
        assert sorted(tuple(s[x]) for s in found) == all_solutions(model, x, search=bm.Search(x))
        restarts += found.stats.restarts
    assert restarts > 100


def test_golomb_ruler_of_ten_marks():
    model, marks = golomb(10)
    model.add(marks[1] < marks[-1] - marks[-2])
    result = model.solve()
    assert (result.status, result.objective) == (bm.Status.OPTIMAL, 55)


def test_costas_arrays_of_order_eight():
    model = bm.Model()
    x = model.int_vars(8, 0, 7)
    model.add(bm.all_different(x), (bm.all_different(x[d:] - x[:-d]) for d in range(1, 8)))
    assert model.count().solutions == 444


def test_magic_squares_of_order_four():
    model = bm.Model()
    x = model.int_vars((4, 4), 1, 16)
    model.add(bm.all_different(x), x.sum(0) == 34, x.sum(1) == 34)
    model.add(np.trace(x) == 34, np.trace(x[::-1]) == 34)
    assert model.count().solutions == 7040


def test_other_published_counts():
    assert latin(4)[0].count().solutions == 576
    assert queens(11)[0].count().solutions == 2680
    assert langford(8)[0].count().solutions == 300
    assert langford(9)[0].solve().status == bm.Status.INFEASIBLE


def test_a_travelling_salesman_equals_brute_force():
    for seed in range(10):
        distance = np.random.default_rng(seed).integers(1, 100, (8, 8))
        model = bm.Model()
        successor = model.int_vars(8, 0, 7)
        model.add(bm.circuit(successor))
        model.minimize(bm.element(distance, range(8), successor).sum())
        tours = np.array([(0, *rest) for rest in itertools.permutations(range(1, 8))])
        assert model.solve().objective == distance[tours, np.roll(tours, -1, 1)].sum(1).min()

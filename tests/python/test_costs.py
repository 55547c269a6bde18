"""Costed models against SciPy and brute force, with their bounds and gaps."""

import itertools

import numpy as np
import pytest
from scipy import optimize, sparse
from support import golomb

import bimodal as bm

LEARN = [None, True, False]


def assignment(cost, allowed=None):
    rows, columns = cost.shape
    model = bm.Model()
    x = model.int_vars(rows, 0, columns - 1) if allowed is None else model.int_vars(allowed=allowed)
    model.add(bm.all_different(x))
    return model, x, bm.element(cost, np.arange(rows), x).sum()


def check_optimum(model, optimum, maximise=False, **options):
    """No bound on the way may pass the optimum either."""
    seen = []
    result = model.solve(on_solution=seen.append, time_limit=60, **options)
    if optimum is None:
        assert (result.status, result.bound) == (bm.Status.INFEASIBLE, None)
        return
    assert (result.status, result.objective) == (bm.Status.OPTIMAL, optimum)
    assert (result.bound, result.gap) == (optimum, 0)
    assert all(s.bound >= optimum if maximise else s.bound <= optimum for s in seen)


@pytest.mark.parametrize("learn", LEARN)
@pytest.mark.parametrize("maximise", [False, True])
@pytest.mark.parametrize("shape", [(1, 1), (5, 5), (20, 31), (70, 70)])
def test_an_assignment_agrees_with_scipy(shape, maximise, learn):
    cost = np.random.default_rng(shape).integers(-500, 500, shape)
    model, _, total = assignment(cost)
    (model.maximize if maximise else model.minimize)(total)
    best = cost[optimize.linear_sum_assignment(cost, maximize=maximise)].sum()
    check_optimum(model, best, maximise, learn=learn)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_a_sparse_assignment_agrees_with_scipy(form):
    rng, n = np.random.default_rng(0), 300
    allowed = (rng.random((n, n)) < 0.02) | rng.permutation(np.eye(n, dtype=bool))
    cost = rng.integers(1, 1000, (n, n)) * allowed
    model, _, total = assignment(form(cost), sparse.csr_array(allowed))
    model.minimize(total)
    pairs = sparse.csgraph.min_weight_full_bipartite_matching(sparse.csr_array(cost))
    check_optimum(model, cost[pairs].sum())


def test_a_budget_just_below_the_optimum_fails_without_search():
    cost = np.random.default_rng(1).integers(1, 1000, (40, 40))
    model, _, total = assignment(cost)
    model.add(total < cost[optimize.linear_sum_assignment(cost)].sum())
    assert not model.propagate()


def is_tour(successors):
    visited = [0]
    for _ in successors[1:]:
        visited.append(successors[visited[-1]])
    return len(set(visited)) == len(successors) and successors[visited[-1]] == 0


def add_inverse(model, x):
    model.add(bm.inverse(x, model.int_vars(5, 0, 4)))


STRUCTURES = {
    "all_different": (lambda m, x: m.add(bm.all_different(x)), lambda t: len(set(t)) == 5),
    "inverse": (add_inverse, lambda t: len(set(t)) == 5),
    "circuit": (lambda m, x: m.add(bm.circuit(x)), is_tour),
    "cardinality": (
        lambda m, x: m.add(bm.global_cardinality(x, [0, 1, 3], [(1, 2), (0, 1), (1, 3)])),
        lambda t: 1 <= t.count(0) <= 2 and t.count(1) <= 1 and 1 <= t.count(3) <= 3,
    ),
}


@pytest.mark.parametrize("structure", STRUCTURES)
def test_side_constraints_agree_with_brute_force(structure):
    post, holds = STRUCTURES[structure]
    tuples = np.array([t for t in itertools.product(range(5), repeat=5) if holds(t)])
    rows = np.arange(5)
    for seed in range(120):
        rng = np.random.default_rng(seed)
        scale = [10, 1000, 10**12, 10**17][seed % 4]
        cost, hours = rng.integers(-scale, scale, (5, 5)), rng.integers(0, 9, (5, 5))
        allowed = (rng.random((5, 5)) < 0.8) | np.roll(np.eye(5, dtype=bool), 1, axis=1)
        budget, maximise = rng.integers(12, 30), seed % 5 == 0
        model = bm.Model()
        x = model.int_vars(allowed=allowed)
        post(model, x)
        model.add(bm.element(hours, rows, x).sum() <= budget, x[0] != x[1] + 1)
        (model.maximize if maximise else model.minimize)(bm.element(cost, rows, x).sum() + x[2])
        fits = allowed[rows, tuples].all(axis=1) & (hours[rows, tuples].sum(axis=1) <= budget)
        kept = tuples[fits & (tuples[:, 0] != tuples[:, 1] + 1)]
        totals = (cost[rows, kept].sum(axis=1) + kept[:, 2]).tolist()
        best = (max if maximise else min)(totals, default=None)
        check_optimum(model, best, maximise, learn=LEARN[seed % 3])
        assert model.count(learn=LEARN[seed % 3]).solutions >= len(kept)


def shortest_tour(distance):
    """By Held and Karp's dynamic programme."""
    n = len(distance)
    best = np.full((1 << n, n), 10**9)
    best[1, 0] = 0
    for visited in range(3, 1 << n, 2):
        last = np.array([v for v in range(1, n) if visited >> v & 1])
        best[visited, last] = (best[visited ^ (1 << last)] + distance[:, last].T).min(axis=1)
    return (best[-1] + distance[:, 0]).min()


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_tour_agrees_with_dynamic_programming(seed, symmetric):
    distance = np.random.default_rng(seed).integers(1, 100, (13, 13))
    distance = distance + distance.T * symmetric
    model = bm.Model()
    successor = model.int_vars(13, 0, 12)
    model.add(bm.circuit(successor))
    model.minimize(bm.element(distance, np.arange(13), successor).sum())
    check_optimum(model, shortest_tour(distance))


@pytest.mark.parametrize("seed", range(12))
def test_an_integer_programme_agrees_with_highs(seed):
    rng = np.random.default_rng(seed)
    weights, profit = rng.integers(-5, 40, (4, 28)), rng.integers(1, 60, 28)
    most = weights.sum(axis=1) // 2
    model = bm.Model()
    x = model.int_vars(28, 0, 1 + seed % 3)
    model.add(weights @ x <= most)
    model.maximize(profit @ x)
    highs = optimize.milp(
        -profit,
        constraints=optimize.LinearConstraint(weights, ub=most),
        integrality=np.ones(28),
        bounds=(0, 1 + seed % 3),
        options={"mip_rel_gap": 0, "time_limit": 60},
    )
    check_optimum(model, round(-highs.fun), maximise=True, workers=1 + seed % 2)


def test_a_bound_is_there_without_a_solution():
    result = golomb(12)[0].solve(node_limit=1)
    assert (result.status, result.gap) == (bm.Status.UNKNOWN, None)
    assert 11 <= result.bound <= 85


def test_no_objective_means_no_bound():
    model = bm.Model()
    model.int_var(0, 3)
    assert (model.solve().bound, model.solve().gap) == (None, None)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_gap_limit_stops_the_search(workers):
    result = golomb(12)[0].solve(gap_limit=0.9, time_limit=60, workers=workers)
    assert result.status is bm.Status.FEASIBLE
    assert result.bound <= 85 <= result.objective
    assert result.gap == pytest.approx((result.objective - result.bound) / result.objective)
    assert 0 < result.gap <= 0.9


@pytest.mark.parametrize("limit", [-0.1, float("nan")])
def test_a_bad_gap_limit_is_named(limit):
    with pytest.raises(ValueError, match="gap_limit"):
        golomb(4)[0].solve(gap_limit=limit)


def test_a_shortage_is_proved_and_explained():
    """28 days need 196 shifts, and ten contracts allow 180."""
    model = bm.Model()
    works = model.bool_vars((10, 28))
    model.add(works.sum(axis=0) >= 7, name="cover")
    model.add(works.sum(axis=1) <= 18, name="contract")
    assert model.solve(failure_limit=20_000).status is bm.Status.INFEASIBLE
    conflict = model.explain(time_limit=60)
    assert conflict.minimal
    assert {text.partition(":")[0] for text in conflict.constraints} == {"cover", "contract"}


def test_a_long_chain_of_look_ups():
    model = bm.Model()
    x, y = model.int_vars(200_001, 0, 4), model.int_vars(2, 0, 4)
    model.add(x[0] <= 1, x[1:] == bm.element([1, 2, 3, 4, 0], x[:-1]))
    model.add(bm.all_different([x[-1], *y]))
    model.minimize(x[-1] + 2 * y[0] + 3 * y[1])
    check_optimum(model, 5)


def test_sums_that_share_their_totals():
    """Written out, the top of this pyramid has 2**31 terms."""
    model = bm.Model()
    row = model.int_vars(32, 0, 3)
    model.add(row[0] + row[1] >= 1)
    for level in range(1, 32):
        below, row = row, model.int_vars(32 - level, 0, 3 * 2**level)
        model.add(row == below[:-1] + below[1:])
    model.minimize(row[0])
    check_optimum(model, 1)


@pytest.mark.parametrize("seed", range(4))
def test_a_budget_whose_cheapest_assignment_breaks_another_all_different(seed):
    rng, rows = np.random.default_rng(seed), np.arange(300)
    allowed = rng.random((300, 330)) < 0.04
    hours, model = rng.integers(1, 21, allowed.shape), bm.Model()
    task = model.int_vars(allowed=allowed)
    model.add(bm.all_different(task), bm.all_different(task + rows))
    model.add(bm.element(hours, rows, task).sum() <= 4000)
    chosen = model.solve(time_limit=60)[task]
    assert len(set(chosen)) == len(set(chosen + rows)) == 300
    assert hours[rows, chosen].sum() <= 4000

"""Presolve loses no solution, and brings many spellings to one form."""

import itertools

import numpy as np
import pytest
import respellings
from respellings import Speller

import bimodal as bm

SMALL = [
    (respellings.assignment, 4),
    (respellings.assignment, 6),
    (respellings.transport, 6),
    (respellings.queens, 6),
    (respellings.latin, 4),
    (respellings.ranked_tour, 5),
    (respellings.tour_by_positions, 5),
    (respellings.machine, 4),
]


@pytest.mark.parametrize(("problem", "size"), SMALL)
def test_a_respelling_has_the_same_solutions(problem, size):
    for seed in range(25):
        speller = Speller(seed)
        costs = list(problem(speller, size))
        model = speller.finish()
        assert model.count(time_limit=30).solutions == len(costs), seed
        result = model.solve(time_limit=30)
        assert bool(result) == bool(costs), seed
        if costs and costs[0] is not None:
            assert (result.status, result.objective) == (bm.Status.OPTIMAL, min(costs)), seed


@pytest.mark.parametrize(
    ("problem", "options", "structures"),
    [
        (respellings.assignment, {"n": 12, "missing": 0}, {"cost on an assignment of 12": 1}),
        (respellings.transport, {"n": 20, "bins": 5}, {"flow of 20 terms": 1}),
        (respellings.ranked_tour, {"n": 10, "side": False}, {"cost on a tour of 10": 1}),
        (respellings.tour_by_positions, {"n": 9}, {"cost on a tour of 9": 1}),
        (respellings.machine, {"n": 6, "horizon": 40}, {"machine of 6 tasks": 1}),
    ],
)
def test_the_structure_is_found_in_any_spelling(problem, options, structures):
    for seed in range(20):
        speller = Speller(seed)
        problem(speller, **options)
        found = speller.finish().describe().structures
        assert {name: found[name] for name in structures} == structures, seed


def random_count(model, x, rng):
    chosen = rng.choice(len(x), rng.integers(2, 6), replace=False)
    negated = rng.random(len(chosen)) < 0.15
    low, high = [(1, 1), (1, 1), (0, 1), (0, 1), (1, 9), (1, 2), (2, 2)][rng.integers(7)]
    total = sum(~x[k] if flip else x[k] for k, flip in zip(chosen, negated, strict=True))
    model.add(total >= low, total <= high)
    return lambda rows: np.isin((rows[:, chosen] ^ negated).sum(axis=1), range(low, high + 1))


def test_random_counts_agree_with_brute_force():
    rows = np.array(list(itertools.product([0, 1], repeat=12)))
    solvable = 0
    for seed in range(400):
        rng, model = np.random.default_rng(seed), bm.Model()
        x, prices = model.bool_vars(12), rng.integers(-2, 9, 12)
        tests = [random_count(model, x, rng) for _ in range(rng.integers(2, 9))]
        right = rows[np.all([test(rows) for test in tests], axis=0)]
        model.minimize(prices @ x)
        assert sorted(own[x].tolist() for own in model.solutions()) == right.tolist(), seed
        assert model.solve().objective == min(right @ prices, default=None), seed
        solvable += len(right) > 0
    assert solvable > 200


def boolean_assignment(n=8):
    model, prices = bm.Model(), np.random.default_rng(0).integers(1, 99, (n, n))
    x = model.bool_vars((n, n))
    model.add(x.sum(axis=0) == 1, x.sum(axis=1) == 1)
    model.minimize((prices * x).sum())
    return model, x


def test_describe_reports_what_was_found():
    description = boolean_assignment()[0].describe()
    assert description.constraints["all_different"] == 1
    assert description.constraints["circuit"] == 0
    assert (description.booleans, description.parts) == (0, 1)
    assert "1 x matching of 8 terms" in str(description)


def test_hints_and_cores_stay_in_the_users_booleans():
    model, x = boolean_assignment()
    seen = []
    model.solve(hint={x[:4]: np.eye(8, dtype=int)[:4]}, on_solution=lambda own: seen.append(own[x]))
    assert (seen[0][:4] == np.eye(8)[:4]).all()
    assert model.solve(assume=[x[0, 0], x[1, 1], x[2, 0]]).core == [0, 2]


def test_booleans_that_name_the_values_of_a_variable_become_its_indicators():
    model = bm.Model()
    y, x = model.int_vars(5, 0, 4), model.bool_vars((5, 5))
    model.add(x.sum(axis=1) == 1, x.sum(axis=0) <= 1, x.implies(y[:, None] == np.arange(5)))
    assert model.describe().variables == 5
    assert model.count().solutions == 120


def test_a_clause_is_an_exact_choice_if_nothing_wants_more():
    model = bm.Model()
    x = model.bool_vars((41, 40))
    model.add(x.any(axis=1), x.sum(axis=0) <= 1)
    result = model.solve(failure_limit=5)
    assert result.status is bm.Status.INFEASIBLE


def knapsacks(model, count, seed):
    """Returns the profit, and the best by brute force."""
    rng, profit, best = np.random.default_rng(seed), 0, 0
    rows = np.array(list(itertools.product([0, 1], repeat=8)))
    for _ in range(count):
        x, (sizes, values) = model.bool_vars(8), rng.integers(1, 30, (2, 8))
        model.add(sizes @ x <= 50)
        profit, best = profit + values @ x, best + (rows @ values)[rows @ sizes <= 50].max()
    return profit, best


@pytest.mark.parametrize("workers", [1, 2])
def test_independent_parts_are_solved_apart(workers):
    model = bm.Model()
    profit, best = knapsacks(model, 40, seed=1)
    order = model.int_vars(20, 0, 19)
    model.add(bm.all_different(order), order[0] > order[1])
    model.maximize(3 * (profit + model.int_var(2, 5)) + 7)
    assert model.describe().parts == 41
    seen = []
    result = model.solve(workers=workers, failure_limit=20_000, on_solution=seen.append)
    assert (result.status, result.objective) == (bm.Status.OPTIMAL, 3 * (best + 5) + 7)
    assert all(own.bound >= result.objective for own in seen)


def test_one_infeasible_part_is_enough():
    model = bm.Model()
    model.maximize(knapsacks(model, 3, seed=2)[0])
    model.add(bm.all_different(model.int_vars(20, 0, 18)))
    assert model.solve().status is bm.Status.INFEASIBLE


def test_a_limit_on_the_objective_joins_the_parts():
    model = bm.Model()
    profit, best = knapsacks(model, 3, seed=3)
    model.add(profit <= best - 1)
    model.maximize(profit)
    assert model.describe().parts == 1
    assert model.solve().objective < best


def test_forbidding_no_rows_keeps_the_terms_defined():
    model = bm.Model()
    model.add(bm.table([1 // model.int_var(0, 1)], [], forbidden=True))
    assert model.count().solutions == 1


def test_implications_between_values_keep_the_count():
    """Some make look-ups, which narrow a variable that others begin from."""
    for seed in range(400):
        rng, model = np.random.default_rng(seed), bm.Model()
        domains = [sorted(rng.choice(6, rng.integers(2, 5), replace=False)) for _ in range(3)]
        x = [model.int_var(values=own) for own in domains]
        points = np.array(list(itertools.product(*domains)))
        for a, b in itertools.permutations(range(3), 2):
            for value in domains[a][: rng.integers(-2, 5)] * (rng.random() < 0.5):
                implied = rng.choice(domains[b])
                model.add((x[a] == value).implies(x[b] == implied))
                points = points[(points[:, a] != value) | (points[:, b] == implied)]
        assert model.count(time_limit=60).solutions == len(points), seed


def test_ranks_stay_where_two_nodes_share_one():
    model = bm.Model()
    after, rank = model.int_vars(4, 0, 3), model.int_vars(4, 0, 20)
    model.add(bm.all_different(after), after != np.arange(4))
    raised = [rank[0], rank[1], rank[2], rank[0]]
    for i, j in set(itertools.permutations(range(4), 2)) - {(0, 3)}:
        model.add((after[i] == j).implies(raised[j] >= rank[i] + 1))
    model.minimize(after[0])
    # Only the free arc from 0 to 3 lets the ranks come round.
    assert model.solve(time_limit=60).objective == 3


@pytest.mark.parametrize("seed", range(12))
def test_spreads_are_bounded_by_zero_at_the_root_and_keep_every_solution(seed):
    rng, model = np.random.default_rng(seed), bm.Model()
    scales, shifts = rng.choice([-2, -1, 1, 3], (2, 4)), rng.integers(-3, 4, (2, 4))
    factor, offset = rng.integers(1, 5, 2), rng.integers(-9, 9, 2)

    def cost_of(x):
        rows = scales * x + shifts
        return (factor * ((rows + offset[:, None]).max(axis=1) - rows.min(axis=1))).sum()

    def spread_of(x):
        rows = scales * x + shifts
        return (factor * (rows.max(axis=1) - rows.min(axis=1))).sum()

    x = model.int_vars(4, -2, 2)
    plans = np.array(list(itertools.product(range(-2, 3), repeat=4)))
    for goal in (cost_of, spread_of):
        model.minimize(goal(x))
        assert model.solve().objective == min(map(goal, plans))
    assert model.solve(node_limit=1).bound >= 0
    model.add(spread_of(x) == spread_of(plans[seed]))
    assert model.count().solutions == sum(spread_of(p) == spread_of(plans[seed]) for p in plans)

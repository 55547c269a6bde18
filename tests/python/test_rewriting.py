"""What is inferred before the search changes no answer, and does its work."""

import itertools

import numpy as np
import pytest

import bimodal as bm
from benchmarks.instances import quasigroups_with_holes
from benchmarks.problems import completion


def magic_sequence(length, most):
    model = bm.Model()
    x = model.int_vars(length, 0, most)
    model.add((x == value).sum() == x[value] for value in range(length))
    return model, x


@pytest.mark.parametrize("most", [29, 30])
def test_counts_get_their_totals_even_if_a_value_is_left_out(most):
    model, x = magic_sequence(30, most)
    (only,) = model.solutions(failure_limit=200)
    assert only[x].tolist() == [26, 2, 1] + [0] * 23 + [1, 0, 0, 0]
    assert max(model.propagate()[x[10]]) <= 3 < max(model.propagate(rewrite=False)[x[10]])


def test_terms_with_two_values_give_the_optimum_of_brute_force():
    for seed in range(200):
        random = np.random.default_rng(seed)
        low, sign = random.integers(-1, 2, 6), random.choice([-1, 1], 6)
        (i, j), weight = random.integers(0, 6, (2, 8)), random.integers(-5, 6, 8)

        def rules_and_cost(x, low=low, sign=sign, i=i, j=j, weight=weight):
            term, truth = sign * x, x - low
            alike, both = term[i] == term[j], truth[i] * truth[j[::-1]]
            return ~alike[:2], (weight * alike).sum() + (weight[::-1] * both).sum()

        model = bm.Model()
        rules, cost = rules_and_cost(model.int_vars(6, low, low + 1))
        model.add(rules)
        model.minimize(cost)
        tried = (rules_and_cost(low + bits) for bits in itertools.product([0, 1], repeat=6))
        costs = [own for kept, own in tried if kept.all()]
        assert model.count().solutions == len(costs), seed
        assert model.solve().objective == min(costs, default=None), seed


def project(seed, horizon):
    """Any two tasks clash on one resource or another, but on no resource do all."""
    random = np.random.default_rng(seed)
    hours = random.integers(1, 4, 6)
    model = bm.Model()
    start = model.int_vars(6, 0, np.maximum(hours.sum() + horizon - hours, 0))
    for small in ([0, 1], [2, 3], [4, 5]):
        demand = np.where(np.isin(np.arange(6), small), 4, 7)
        model.add(bm.cumulative(start, hours, demand, 10))
    return model


def test_tasks_that_clash_in_pairs_are_found_to_be_a_machine():
    for seed in range(5):
        assert not project(seed, -1).propagate()
        assert project(seed, -1).propagate(rewrite=False)
        assert project(seed, 0).count().solutions == 720
        # One idle hour can lie in seven places.
        assert project(seed, 1).count(learn=True).solutions == 7 * 720


def test_a_hard_quasigroup_is_completed_by_the_likeliest_pairs():
    case = completion(*quasigroups_with_holes(60, 1.53, [2]))
    model, x = case.build("auto")
    assert not model.solve(search=bm.Search(x), failure_limit=3000)
    assert case.check(model.solve(learn=False, failure_limit=3000)[x])

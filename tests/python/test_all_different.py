"""Inputs that trip AllDifferent, for every algorithm and representation."""

import itertools

import numpy as np
import pytest
from support import ALGORITHMS, DOMAINS, GAC, all_solutions

import bimodal as bm

pytestmark = [
    pytest.mark.parametrize("algorithm", ALGORITHMS),
    pytest.mark.parametrize("domains", DOMAINS),
]


def build(algorithm, value_lists, terms=lambda *x: x, except_values=()):
    model = bm.Model()
    x = [model.int_var(values=values) for values in value_lists]
    model.add(bm.all_different(terms(*x), algorithm=algorithm, except_values=except_values))
    return model, x


def count(model, domains):
    counted = model.count(domains=domains, time_limit=60)
    assert counted.complete
    return counted.solutions


def test_no_term_or_one_always_holds(algorithm, domains):
    assert count(build(algorithm, [])[0], domains) == 1
    assert count(build(algorithm, [range(3)])[0], domains) == 3


@pytest.mark.parametrize("terms", [lambda x, y: [x, y, x], lambda x, y: [x, 4, y, 4]])
def test_a_repeated_term_fails_at_once(algorithm, domains, terms):
    result = build(algorithm, [range(10**9)] * 2, terms)[0].solve(domains=domains)
    assert (result.status, result.stats.nodes) == (bm.Status.INFEASIBLE, 0)


def test_one_variable_under_several_views(algorithm, domains):
    assert count(build(algorithm, [range(-2, 3)], lambda x: [x, x + 1, -x])[0], domains) == 4


def test_an_integer_is_a_term(algorithm, domains):
    model, (x,) = build(algorithm, [range(1, 4)], lambda x: [x, 2])
    assert list(model.propagate(domains=domains)[x]) == [1, 3]


@pytest.mark.parametrize("far", [1_900_000_000, 2**63 - 10])
def test_values_far_apart(algorithm, domains, far):
    assert count(build(algorithm, [[7], [far], [-far - 3, -far - 1]])[0], domains) == 2


def test_a_wide_term_loses_hall_values(algorithm, domains):
    model, (_, _, z) = build(algorithm, [[5, 10**9], [5, 10**9], range(10**9 + 1)])
    left = model.propagate(domains=domains)[z]
    assert len(left) == 10**9 + (-1 if algorithm in GAC else 1)
    assert (5 in left, 10**9 in left, 6 in left) == (algorithm not in GAC,) * 2 + (True,)


def test_negative_values(algorithm, domains):
    assert count(build(algorithm, [range(-3, 0)] * 3)[0], domains) == 6


def test_pigeonhole(algorithm, domains):
    result = build(algorithm, [range(1, 201)] * 201)[0].solve(domains=domains, node_limit=0)
    assert result.status == (bm.Status.UNKNOWN if algorithm == "forward" else bm.Status.INFEASIBLE)


@pytest.mark.parametrize("end", [63, 64, 65, 127, 128, 129])
def test_word_boundaries(algorithm, domains, end):
    lists = [[0, end - 1, end], [0, end - 2, end], [1, end - 1, end], [0, 1, 2]]
    offsets = np.array([0, 1, 0, end - 1])
    model, x = build(algorithm, lists, lambda *x: x + offsets)
    expected = [t for t in itertools.product(*lists) if len(set(t + offsets)) == 4]
    assert all_solutions(model, x, domains=domains) == expected


def test_a_repeated_term_must_take_an_excepted_value(algorithm, domains):
    model, x = build(algorithm, [range(10**9 + 1), range(3)], lambda x, y: [x, x, y], [0])
    assert all_solutions(model, x, domains=domains) == [(0, 0), (0, 1), (0, 2)]


def test_a_large_sparse_assignment(algorithm, domains):
    random = np.random.default_rng(0)
    n = 400
    allowed = random.random((n, n + 40)) < 0.012
    allowed[np.arange(n), random.permutation(n)] = True
    model = bm.Model()
    x = model.int_vars(allowed=allowed)
    model.add(bm.all_different(x, algorithm=algorithm))
    result = model.solve(domains=domains, search=bm.Search(x), failure_limit=1000)
    if algorithm in GAC:
        assert result.stats.failures == 0
    if algorithm in GAC or result:
        assert len(set(result[x])) == n
        assert allowed[np.arange(n), result[x]].all()

"""Long look-ups as costs, and costs on the pairs of an AllDifferent, against brute force."""

import itertools

import numpy as np
import pytest

import bimodal as bm


@pytest.mark.parametrize("learn", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_long_look_ups_in_sums_and_maxima(seed, learn):
    rng = np.random.default_rng(seed)
    size = int(rng.choice([17, 20]))
    cost, hours = rng.integers(-500, 500, (2, 4, size))
    model = bm.Model()
    x = model.int_vars(4, 0, size - 1)
    paid, taken = (bm.element(table, np.arange(4), x) for table in (cost, hours))
    model.add(bm.all_different(x), taken.sum() == 7, paid.max() >= 100, paid[0] <= taken[1])
    every = np.array(list(itertools.permutations(range(size), 4)))
    own_paid, own_taken = cost[np.arange(4), every], hours[np.arange(4), every]
    fits = (own_taken.sum(1) == 7) & (own_paid.max(1) >= 100) & (own_paid[:, 0] <= own_taken[:, 1])
    assert model.count(learn=learn, time_limit=30).solutions == fits.sum()
    model.minimize(paid.sum())
    best = own_paid[fits].sum(1).min() if fits.any() else None
    assert model.solve(learn=learn, time_limit=30).objective == best


@pytest.mark.parametrize("seed", range(40))
def test_a_quadratic_cost_has_its_optimum(seed):
    rng = np.random.default_rng(seed)
    n, sites, first = 5, 5 + seed % 3, seed % 2 * 3
    flow = rng.integers(-3 * (seed % 4 == 1), 9, (n, n)) * (rng.random((n, n)) < 0.8)
    far, rent = rng.integers(-20 * (seed % 5 == 0), 99, (2, sites, sites))

    def cost(look_up, place, extra):
        site = place - first
        apart = abs(site[:, None] - site) if seed % 7 == 0 else look_up(far, site[:, None], site)
        return (flow * apart).sum() + look_up(rent, np.arange(n), site).sum() + 30 * extra

    model = bm.Model()
    place, extra = model.int_vars(n, first, first + sites - 1), model.int_var(0, 1)
    model.add(bm.all_different(place), place[0] <= place[1] + sites * extra)
    sign = -1 if seed % 6 == 2 else 1
    model.minimize(sign * cost(bm.element, place, extra))
    assert f"quadratic cost on an assignment of {n}" in model.describe().structures
    best = min(
        sign * cost(lambda table, i, j: table[i, j], np.array(own), more)
        for own in itertools.permutations(range(first, first + sites), n)
        for more in (0, 1)
        if own[0] <= own[1] + sites * more
    )
    result = model.solve(methods=["depth_first"], time_limit=30)
    assert (result.status, result.objective) == (bm.Status.OPTIMAL, best)


def test_the_root_has_gilmore_and_lawlers_bound():
    from scipy.optimize import linear_sum_assignment

    rng = np.random.default_rng(1)
    flow, far = (np.triu(own, 1) + np.triu(own, 1).T for own in rng.integers(1, 50, (2, 15, 15)))
    falling, rising = np.sort(flow)[:, :0:-1], np.sort(far)[:, 1:]
    prices = falling @ rising.T
    model = bm.Model()
    place = model.int_vars(15, 0, 14)
    model.add(bm.all_different(place))
    model.minimize((flow * bm.element(far, place[:, None], place)).sum())
    result = model.solve(methods=["depth_first"], node_limit=1)
    assert result.bound == prices[linear_sum_assignment(prices)].sum()

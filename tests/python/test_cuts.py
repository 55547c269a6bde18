"""Branch and cut alone, against HiGHS and against brute force."""

import functools
import itertools

import numpy as np
import pytest
from scipy import optimize

import bimodal as bm

ALONE = {"methods": ["branch_and_cut"], "time_limit": 60}


def covering(rng):
    rows = rng.random((50, 40)) < 0.12
    rows[np.arange(50), rng.integers(40, size=50)] = True
    return rng.integers(1, 20, 40), rows, 1, 40, 1


def partitioning(rng):
    rows = np.hstack([rng.random((14, 70)) < 0.25, np.eye(14)])
    return np.r_[rng.integers(5, 30, 70), [40] * 14], rows, 1, 1, 1


def knapsacks(rng):
    rows = rng.integers(-5, 60, (4, 22))
    return -rows.sum(0) - rng.integers(0, 40, 22), rows, 0, rows.sum(1) // 2, rng.integers(1, 3)


def facilities(rng):
    """With one big-M row for each site."""
    sites, clients = 6, 14
    demand = rng.integers(3, 20, clients)
    served = np.hstack([np.tile(np.eye(clients), sites), np.zeros((clients, sites))])
    loads = np.hstack([np.kron(np.eye(sites), demand), -60 * np.eye(sites)])
    cost = np.r_[rng.integers(1, 50, sites * clients), rng.integers(40, 90, sites)]
    sides = ([1] * clients + [-60] * sites, [1] * clients + [0] * sites)
    return cost, np.vstack([served, loads]), *sides, 1


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("make", [covering, partitioning, knapsacks, facilities])
def test_an_integer_program_has_the_optimum_of_highs(make, seed):
    cost, rows, low, high, most = make(np.random.default_rng(seed))
    rows = rows.astype(int)
    peer = optimize.milp(
        cost,
        integrality=1,
        bounds=(0, most),
        constraints=(rows, low, high),
        options={"mip_rel_gap": 0, "time_limit": 60},
    )
    model = bm.Model()
    x = model.int_vars(len(cost), 0, most)
    model.add(rows @ x >= low, rows @ x <= high)
    model.minimize(cost @ x)
    result = model.solve(**ALONE)
    assert (result.status, result.objective) == (bm.Status.OPTIMAL, round(peer.fun))


def length_in_time(far, opens, closes, order):
    now = 0
    for a, b in itertools.pairwise(order):
        now = max(now + far[a, b], opens[b])
        if now > closes[b]:
            return np.inf
    return sum(far[a, b] for a, b in itertools.pairwise((*order, 0)))


def cheapest_routes(far, demand, capacity, opens, closes):
    """With any number of vehicles, from node 0."""
    length = functools.partial(length_in_time, far, opens, closes)

    @functools.cache
    def best(left):
        return min(
            (
                min(length((0, *order)) for order in itertools.permutations(own))
                + best(left - set(own))
                for size in range(len(left))
                for others in itertools.combinations(sorted(left)[1:], size)
                if demand[list(own := (min(left), *others))].sum() <= capacity
            ),
            default=0,
        )

    return best(frozenset(range(1, len(far))))


@pytest.mark.parametrize("spelling", ["routes", "falling", "implications"])
@pytest.mark.parametrize("seed", range(6))
def test_capacity_cuts_and_windows_keep_the_best_routes(seed, spelling):
    rng, visits, capacity = np.random.default_rng(seed), 6, 20
    places = rng.integers(0, 30, (visits + 1, 2))
    far = np.abs(places[:, None] - places).sum(axis=2)
    demand = np.r_[0, rng.integers(3, 12, visits)]
    opens = np.r_[0, far[0, 1:] + rng.integers(0, 40, visits)] * (seed % 2)
    closes = opens + (20 if seed % 2 else 500)
    model = bm.Model()
    if spelling == "routes":
        routes = model.routes(visits + 1, [0] * visits)
        routes.accumulate(demand, 0, capacity)
        routes.accumulate(far, opens, np.r_[1000, closes[1:]], wait=True)
        model.minimize(routes.length(far).sum())
    else:
        node = np.r_[[0] * visits, 1 : visits + 1]
        legs, stops = far[np.ix_(node, node)], np.arange(len(node))
        after = model.int_vars(len(node), 0, len(node) - 1)
        aboard = model.int_vars(len(node), demand[node], capacity * (node > 0))
        when = model.int_vars(len(node), opens[node], closes[node] * (node > 0))
        leg = bm.element(legs, stops, after)
        model.add(bm.circuit(after))
        if spelling == "falling":
            model.add((aboard == aboard[after] + demand[node])[visits:])
            model.add((after >= visits).implies(when[after] >= when + leg))
        else:
            takes = after[:, None] == stops
            model.add(takes.implies(aboard[:, None] - demand[node, None] >= aboard)[visits:])
            model.add(takes.implies(when >= when[:, None] + legs)[:, visits:])
        model.minimize(leg.sum())
    best = cheapest_routes(far, demand, capacity, opens, closes)
    result = model.solve(methods=["branch_and_cut"], node_limit=300)
    assert result.bound <= best <= (result.objective if result else best)
    assert result.bound >= 0.85 * best
    assert model.solve(gap_limit=0.1, time_limit=60).bound <= best


@pytest.mark.parametrize("seed", range(20))
def test_precedence_cuts_keep_the_best_tour_with_windows(seed):
    rng, count = np.random.default_rng(seed), 8
    nodes, far = np.arange(count), rng.integers(1, 20, (count, count))
    planted = np.r_[0, 1 + rng.permutation(count - 1)]
    arrival = np.r_[0, far[planted[:-1], planted[1:]].cumsum()][planted.argsort()]
    opens = np.maximum(0, arrival - rng.integers(0, 35, count))
    closes = (arrival + rng.integers(0, 35, count)) * (nodes > 0)
    model = bm.Model()
    after, when = model.int_vars(count, 0, count - 1), model.int_vars(count, opens, closes)
    leg = bm.element(far, nodes, after)
    model.add(bm.circuit(after), (after > 0).implies(when[after] >= when + leg))
    model.minimize(leg.sum())
    best = min(
        length_in_time(far, opens, closes, (0, *order))
        for order in itertools.permutations(range(1, count))
    )
    result = model.solve(**ALONE)
    assert (result.status, result.objective) == (bm.Status.OPTIMAL, best)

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


def day_of_visits(rng, count):
    """Node 0 is the home. Each visit has a window, and a price if it is skipped."""
    far, price = rng.integers(1, 20, (count, count)), rng.integers(5, 40, count)
    opens = rng.integers(0, 40, count) * (np.arange(count) > 0)
    closes = (opens + rng.integers(5, 30, count)) * (np.arange(count) > 0)
    return far, price, opens, closes


@pytest.mark.parametrize("is_home_optional", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_subcircuit_and_path_cuts_keep_the_best_tour_of_some_visits(seed, is_home_optional):
    count, nodes = 8, np.arange(8)
    far, price, opens, closes = day_of_visits(np.random.default_rng(seed), count)
    np.fill_diagonal(far, price)
    model = bm.Model()
    after, when = model.int_vars(count, 0, count - 1), model.int_vars(count, opens, closes)
    leg = bm.element(far, nodes, after)
    model.add(bm.subcircuit(after))
    if not is_home_optional:
        model.add(after[0] > 0, ((after > 0) & (after != nodes)).implies(when[after] >= when + leg))
    model.minimize(leg.sum())

    def cost_of(order):
        skipped = price.sum() - price[list(order)].sum()
        if is_home_optional:
            return skipped + far[order, np.roll(order, -1)].sum()
        return skipped + length_in_time(far, opens, closes, order)

    firsts = nodes if is_home_optional else [0]
    costs = [
        cost_of((first, *rest))
        for first in firsts
        for size in range(1, count)
        for rest in itertools.permutations(range(first + 1, count), size)
    ]
    result = model.solve(**ALONE)
    assert result.status is bm.Status.OPTIMAL
    assert result.objective == min(costs + [price.sum()] * is_home_optional)


def test_a_subcircuit_is_bounded_as_well_as_a_circuit_if_no_node_is_worth_skipping():
    places, nodes = np.random.default_rng(0).integers(0, 1000, (40, 2)), np.arange(40)
    far = np.abs(places[:, None] - places).sum(axis=2) + 10**4 * np.eye(40, dtype=int)
    results = []
    for tour in (bm.circuit, bm.subcircuit):
        model = bm.Model()
        after = model.int_vars(40, 0, 39)
        model.add(tour(after))
        model.minimize(bm.element(far, nodes, after).sum())
        results.append(model.solve(**ALONE, node_limit=None if tour is bm.circuit else 1))
    assert 0.97 * results[0].objective <= results[1].bound <= results[0].objective


@pytest.mark.parametrize("seed", range(25))
def test_lifted_rows_keep_the_fewest_changes(seed):
    """Whoever has any change costs more, which switches on that whole row of the plan."""
    rng = np.random.default_rng(seed)
    old, hours = rng.integers(0, 2, (4, 4)), rng.integers(2, 9, 4)
    most, cover = (
        old @ hours + rng.integers(0, 9, 4),
        np.maximum(1, old.sum(0) + rng.integers(-1, 2, 4)),
    )
    model = bm.Model()
    x = model.bool_vars((4, 4))
    model.add(x @ hours <= most, x.sum(axis=0) >= cover)
    model.minimize((x != old).sum() + 3 * (x != old).any(axis=1).sum())
    plans = np.array(list(itertools.product((0, 1), repeat=16))).reshape(-1, 4, 4)
    changed = plans[(plans @ hours <= most).all(1) & (plans.sum(1) >= cover).all(1)] != old
    costs = changed.sum((1, 2)) + 3 * changed.any(2).sum(1)
    result = model.solve(**ALONE, rewrite=False)  # presolve would settle some by itself
    assert result.status is (bm.Status.OPTIMAL if len(costs) else bm.Status.INFEASIBLE)
    assert result.objective == min(costs, default=None)


def test_times_of_return_are_bounded_by_the_length_of_the_routes():
    """Two vans leave nodes 0 and 1 and end at 2 and 3; only the times speak of the distances."""
    count, nodes = 9, np.arange(9)
    far = np.random.default_rng(0).integers(1, 50, (count, count))
    far[2, 1] = far[3, 0] = 0
    model = bm.Model()
    after, when = model.int_vars(count, 0, count - 1), model.int_vars(count, 0, 500 * (nodes > 1))
    goes_on = (nodes < 2) | (nodes > 3)
    model.add(bm.circuit(after), after[2] == 1, after[3] == 0)
    model.add((when[after] >= when + bm.element(far, nodes, after))[goes_on])
    model.minimize(when[2] + when[3])
    orders = (
        (0, *order[:cut], 2, 1, *order[cut:], 3)
        for order in itertools.permutations(range(4, count))
        for cut in range(count - 3)
    )
    best = min(far[order, np.roll(order, -1)].sum() for order in orders)
    assert 0.8 * best <= model.solve(**ALONE, node_limit=1).bound <= best
    assert model.solve(**ALONE).objective == best

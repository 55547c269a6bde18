"""Each method that searches outside the engine reaches the optimum that a complete one proves."""

import itertools

import numpy as np
import pytest
from scipy import optimize

import bimodal as bm


def quadratic_assignment(model, rng, n=6):
    flow, distance = rng.integers(0, 9, (2, n, n))
    place = model.int_vars(n, 0, n - 1)
    model.add(bm.all_different(place), place[0] < place[1], place[2] != 3)
    model.minimize((flow * bm.element(distance, place[:, None], place)).sum())


def colouring(model, rng, n=14):
    first, second = np.nonzero(np.triu(rng.random((n, n)) < 0.5, 1))
    colour = model.int_vars(n, 0, n - 1)
    model.add(colour[first] != colour[second], colour[0] + 1 < colour[1])
    model.minimize(colour.max())


def bin_packing(model, rng, n=10):
    bins = model.int_vars(n, 0, n - 1)
    model.add(bm.bin_loads(bins, rng.integers(20, 60, n), n) <= 100, bins[0] != bins[1])
    model.minimize(bins.max())


def flow_shop_with_starts(model, rng, n=6):
    job, place = model.int_vars((2, n), 0, n - 1)
    start = model.int_vars((n, 4), 0, 900)
    end = start + bm.element(rng.integers(1, 30, (n, 4)), job[:, None], np.arange(4))
    model.add(end[:-1] <= start[1:], end[:, :-1] <= start[:, 1:])
    model.add(bm.inverse(job, place), place[0] < place[1])
    model.minimize(end[-1, -1])


def job_shop(model, rng, n=4):
    hours, machine = rng.integers(1, 20, (n, n)), np.argsort(rng.random((n, n)))
    start, makespan = model.int_vars((n, n), 0, 400), model.int_var(0, 500)
    model.add((start + hours)[:, :-1] <= start[:, 1:], start + hours <= makespan)
    model.add(bm.no_overlap(start[machine == k], hours[machine == k]) for k in range(n))
    model.minimize(makespan)


def job_shop_by_big_m(model, rng, n=4):
    hours, machine = rng.integers(1, 20, (n, n)), np.argsort(rng.random((n, n)))
    start, (a, b) = model.int_vars((n, n), 0, 400), np.triu_indices(n, 1)
    end = start + hours
    for on in (machine == k for k in range(n)):
        first = model.bool_vars(len(a))
        model.add(end[on][a] <= start[on][b] + 400 * (1 - first))
        model.add(end[on][b] <= start[on][a] + 400 * first)
    model.add(end[:, :-1] <= start[:, 1:])
    model.minimize(end.max())


def many_shifts(model, rng, n=6):
    hours, opens = rng.integers(3, 6, n), 12 * np.arange(40)
    start = model.int_vars(n, rng.integers(0, 9, n), 500)
    end = start + hours
    model.add(bm.no_overlap(start, hours))
    model.add(((start[:, None] >= opens) & (end[:, None] <= opens + 8)).any(axis=1))
    model.minimize(end.sum())


def breaks_in_a_far_horizon(model, rng, n=5):
    """As a library writes it, with an integer for each duration."""
    hours, on = rng.integers(3, 6, (n, 3)), model.bool_vars((n, 3))
    start, takes = model.int_vars(n, 0, 2**45), model.int_vars(n, 3, 5)
    model.add(on.sum(axis=1) == 1, on.implies(takes[:, None] == hours))
    for k in range(3):
        model.add(bm.no_overlap(start, takes, present=on[:, k]))
        model.add(on[:, k].implies(~start.isin(range(k, k + 4))))
    model.minimize((start + takes).sum())


def project(model, rng, n=8):
    days, needs = rng.integers(1, 8, n), rng.integers(0, 5, (2, n))
    start = model.int_vars(n, 0, 80)
    model.add(
        (start + days)[:3] <= start[3:6], (bm.cumulative(start, days, own, 6) for own in needs)
    )
    model.minimize((start + days).max())


def set_ups(model, rng, n=5, by_circuit=False):
    hours, change = rng.integers(3, 12, (n, 2)), rng.integers(3, 6, (n + 1, n + 1))
    start, machine = model.int_vars(n, 0, 100), model.int_vars(n, 0, 1)
    end, tasks = start + bm.element(hours, np.arange(n), machine), np.arange(n)
    model.add((end <= 15) | (start >= 19))
    for k in range(2):
        model.add(bm.no_overlap(start, hours[:, k], present=machine == k))
        if by_circuit:
            after = model.int_vars(n + 1, 0, n)
            model.add(bm.subcircuit(after), (after[:-1] != tasks) == (machine == k))
            ready = end + bm.element(change, tasks, after[:-1])
            model.add((machine == k).implies(bm.element(start, after[:-1], default=999) >= ready))
    if not by_circuit:
        a, b = np.triu_indices(n, 1)
        apart = (end[a] + change[a, b] <= start[b]) | (end[b] + change[b, a] <= start[a])
        model.add((machine[a] == machine[b]).implies(apart))
    model.minimize(bm.maximum(0, end - rng.integers(5, 20, n)).sum())


def set_ups_by_circuit(model, rng):
    set_ups(model, rng, by_circuit=True)


def visits_with_skills(model, rng, n=8):
    """Nodes 0 and 1 are the homes of two people, and a visit may be dropped at a price."""
    nodes, travel = np.arange(n), rng.integers(1, 20, (n, n))
    can = rng.random((n, 2)) < 0.6
    can[:2], can[nodes[2:], nodes[2:] % 2] = np.eye(2, dtype=bool), True
    after, who = model.int_vars(n, 0, n - 1), model.int_vars(allowed=can)
    time, leg = model.int_vars(n, 0, np.where(nodes < 2, 0, 30)), bm.element(travel, nodes, after)
    model.add(bm.subcircuit(after), after[:2] != nodes[:2])
    model.add((after >= 2).implies(who[after] == who), (after < 2).implies(after == 1 - who))
    model.add(((after >= 2) & (after != nodes)).implies(time[after] >= time + leg))
    model.add((after < 2).implies(time + leg <= 40))
    model.prefer(after != nodes, weight=15)
    model.minimize(leg.sum())


@pytest.mark.parametrize(
    ("method", "state"),
    [
        ("tabu", quadratic_assignment),
        ("tabu", colouring),
        ("tabu", bin_packing),
        ("local_search", flow_shop_with_starts),
        ("scheduling", job_shop),
        ("scheduling", job_shop_by_big_m),
        ("scheduling", many_shifts),
        ("scheduling", breaks_in_a_far_horizon),
        ("scheduling", project),
        ("scheduling", set_ups),
        ("scheduling", set_ups_by_circuit),
        ("routing", visits_with_skills),
    ],
)
def test_it_reaches_the_optimum_alone(method, state):
    for seed in range(3):
        model = bm.Model()
        state(model, np.random.default_rng(seed))
        proved = model.solve(methods=["cdcl", "depth_first"], time_limit=60)
        assert proved.status is bm.Status.OPTIMAL
        alone = model.solve(methods=[method], failure_limit=8 if method == "tabu" else 25)
        assert alone.objective == proved.objective, seed


def test_probing_solves_a_bottleneck_assignment():
    model, cost = bm.Model(), np.random.default_rng(0).integers(1, 10**6, (30, 30))
    task = model.int_vars(30, 0, 29)
    model.add(bm.all_different(task))
    model.minimize(bm.element(cost, np.arange(30), task).max())
    result = model.solve(methods=["probing"], failure_limit=200)
    assert result.status is bm.Status.OPTIMAL
    assert bm.graph.maximum_matching(cost < result.objective).min() < 0


@pytest.mark.parametrize("budget", [450, 200])
def test_probing_solves_a_bottleneck_assignment_with_a_budget(budget):
    rng, rows = np.random.default_rng(0), np.arange(70)
    cost, hours = rng.integers(1, 10**6, (70, 70)), rng.integers(1, 21, (70, 70))
    model = bm.Model()
    task = model.int_vars(70, 0, 69)
    model.add(bm.all_different(task), bm.element(hours, rows, task).sum() <= budget)
    model.minimize(bm.element(cost, rows, task).max())
    result = model.solve(methods=["probing"], node_limit=20)  # too few to branch on each task
    assert result.status is bm.Status.OPTIMAL
    cheaper = np.where(cost < result.objective, hours, budget + 1)
    assert cheaper[optimize.linear_sum_assignment(cheaper)].sum() > budget


def test_probing_refutes_colourings_that_no_clique_does():
    """Grötzsch's graph has no triangle, and needs four colours."""
    ring = np.arange(5)
    tails = np.r_[ring, 5 + ring, 5 + ring, 5 + ring]
    heads = np.r_[(ring + 1) % 5, (ring + 1) % 5, (ring - 1) % 5, [10] * 5]
    model = bm.Model()
    colour = model.int_vars(11, 1, 11)
    model.add(colour[tails] != colour[heads])
    model.minimize(colour.max())
    result = model.solve(methods=["probing"], failure_limit=5000)
    assert (result.status, result.objective) == (bm.Status.OPTIMAL, 4)


def test_energy_bounds_a_makespan():
    model, rng = bm.Model(), np.random.default_rng(0)
    days, need = rng.integers(1, 9, (2, 60))
    start = model.int_vars(60, 0, 600)
    model.add(bm.cumulative(start, days, need, 10))
    model.minimize((start + days).max())
    assert model.solve(methods=["probing"], failure_limit=99).bound == -(-(days @ need) // 10)


@pytest.mark.parametrize("scale", [1, 2**40])
def test_energetic_reasoning_keeps_every_schedule_of_a_tight_resource(scale):
    total = 0
    for seed in range(40):
        model, rng = bm.Model(), np.random.default_rng(seed)
        days, need = rng.integers(1, 4, (2, 6))
        first = rng.integers(0, 3, 6)
        last = np.maximum(first, np.minimum(first + 4, -(-(days @ need) // 4) + 1 - days))
        start = model.int_vars(6, first, last)
        model.add(bm.cumulative(start, days, need * scale, 4 * scale))
        every = np.array(list(itertools.product(*map(range, first, last + 1))))[:, None]
        times = np.arange(12)[:, None]
        loads = ((every <= times) & (times < every + days)) @ need
        fitting = (loads <= 4).all(axis=1).sum()
        assert model.count(learn=False).solutions == fitting, seed
        total += fitting
    assert total > 1000


def test_probing_refutes_a_bound_that_the_energy_allows():
    # No two fill the resource, and no three fit: it takes 4 rounds, where the energy asks for 3.
    model = bm.Model()
    start = model.int_vars(7, 0, 20)
    model.add(bm.cumulative(start, 1, 4, 10))
    model.minimize((start + 1).max())
    assert model.solve(methods=["probing"], failure_limit=2000).bound == 4


def test_a_tuned_dispatch_rule_orders_late_jobs_as_smith_does():
    model, rng = bm.Model(), np.random.default_rng(0)
    days, weight = rng.integers(1, 30, (2, 300))
    start = model.int_vars(300, 0, int(days.sum()))
    model.add(bm.no_overlap(start, days))
    model.minimize((weight * (start + days)).sum())
    order = np.argsort(days / weight)
    best = weight[order] @ days[order].cumsum()
    assert model.solve(methods=["scheduling"], failure_limit=20).objective < 1.02 * best


@pytest.mark.parametrize(("count", "turns"), [(60, False), (60, True), (600, False)])
def test_a_strip_is_packed_nearly_full(count, turns):
    sides = np.random.default_rng(count).integers(1, 9, (2, count))
    model = bm.Model()
    width, height = np.where(model.bool_vars(count), sides[::-1], sides) if turns else sides
    x, y = model.int_vars(count, 0, 30), model.int_vars(count, 0, 8 * count)
    model.add(bm.no_overlap_2d(x, y, width, height), x + width <= 30)
    model.minimize((y + height).max())
    result = model.solve(methods=["packing"], failure_limit=30)
    assert result.objective <= 1.05 * sides.prod(axis=0).sum() / 30 + 1


@pytest.mark.parametrize("spelling", ["maxima", "starts"])
@pytest.mark.parametrize("seed", range(4))
def test_the_critical_path_of_a_flow_shop_bounds_it(seed, spelling):
    hours = np.random.default_rng(seed).integers(1, 99, (7, 4))

    def makespan(takes, maximum):
        ends = [0] * 5
        for row, machine in itertools.product(takes, range(4)):
            ends[machine + 1] = row[machine] + maximum(ends[machine], ends[machine + 1])
        return ends[-1]

    model = bm.Model()
    order = model.int_vars(7, 0, 6)
    takes = bm.element(hours, order[:, None], np.arange(4))
    model.add(bm.all_different(order))
    if spelling == "maxima":
        model.minimize(makespan(takes, bm.maximum))
    else:
        start = model.int_vars((7, 4), 0, 3000)
        end = start + takes
        model.add(end[:-1] <= start[1:], end[:, :-1] <= start[:, 1:])
        model.minimize(end[-1, -1])
    best = min(makespan(rows, max) for rows in itertools.permutations(hours.tolist()))
    root = model.solve(methods=["depth_first"], failure_limit=1).bound
    assert hours.sum(axis=0).max() <= root <= best
    assert model.solve(time_limit=60).objective == best


def test_a_tour_too_large_to_list_is_shortened_round_a_closed_road():
    count, rng = 3200, np.random.default_rng(0)
    place, nodes = rng.permutation(count), np.arange(count)
    apart = abs(place[:, None] - place)
    model = bm.Model()
    after = model.int_vars(count, 0, count - 1)
    model.add(bm.circuit(after), after[place == 5] != place.argsort()[6])
    model.minimize(bm.element(np.minimum(apart, count - apart), nodes, after).sum())
    result = model.solve(methods=["routing"], failure_limit=2)
    assert count <= result.objective <= 1.01 * count  # the places lie on a ring

"""Tours with loads and times along them, against brute force."""

import itertools

import numpy as np
import pytest

import bimodal as bm

VANS = 2


class Deliveries:
    def __init__(self, stops, seed):
        random = np.random.default_rng(seed)
        self.count = VANS + stops
        self.cost = random.integers(-5, 40, (self.count, self.count))
        self.hours = random.integers(1, 4, self.cost.shape)
        self.demand = np.r_[[0] * VANS, random.integers(1, 9, stops)]
        self.capacity = self.demand.sum() // VANS + 5
        self.opens = np.r_[[0] * VANS, random.integers(0, stops, stops)]
        self.closes = (self.opens + stops) * (self.demand > 0)

    def model(self, form):
        model, nodes = bm.Model(), np.arange(self.count)
        following = model.int_vars(self.count, 0, self.count - 1)
        model.add(bm.circuit(following))
        aboard = model.int_vars(self.count, self.demand, self.capacity * (self.demand > 0))
        needed = aboard[following] + self.demand
        model.add((aboard == needed if form == "equal" else aboard >= needed)[VANS:])
        if form == "timed":
            time = model.int_vars(self.count, self.opens, self.closes)
            later = time[following] >= time + bm.element(self.hours, nodes, following)
            model.add((following >= VANS).implies(later))
        model.minimize(bm.element(self.cost, nodes, following).sum())
        return model, following

    def allows(self, order, form):
        load = time = 0
        for tail, head in itertools.pairwise(order):
            time = max(time + self.hours[tail, head], self.opens[head])
            load, time = (0, 0) if head < VANS else (load + self.demand[head], time)
            if load > self.capacity or (form == "timed" and time > self.closes[head]):
                return False
        return True

    def least_cost(self, form):
        orders = ((0, *rest, 0) for rest in itertools.permutations(range(1, self.count)))
        costs = [self.cost[own[:-1], own[1:]].sum() for own in orders if self.allows(own, form)]
        return min(costs, default=None)


FORMS = ["equal", "at least", "timed"]


@pytest.mark.parametrize("form", FORMS)
def test_the_best_routes_are_those_of_brute_force(form):
    for seed in range(25):
        deliveries = Deliveries(5, seed)
        result = deliveries.model(form)[0].solve(time_limit=60, seed=seed)
        assert result.objective == result.bound == deliveries.least_cost(form), seed


@pytest.mark.parametrize("form", FORMS)
def test_routes_come_whole_with_next_to_no_failure(form):
    deliveries = Deliveries(40, 0)
    model, following = deliveries.model(form)
    found = []
    model.solve(failure_limit=1, time_limit=60, on_solution=found.append)
    order = [0]
    for _ in range(deliveries.count):
        order.append(found[-1][following][order[-1]])
    assert sorted(order[1:]) == list(range(deliveries.count))
    assert deliveries.allows(order, form)
    # A tour at random costs 17 an arc.
    assert found[-1].objective < 3 * deliveries.count

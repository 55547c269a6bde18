"""`Model.routes`, against brute force."""

import copy
import itertools
import pickle

import numpy as np
import pandas as pd
import pytest

import bimodal as bm

LIMIT = {"time_limit": 60}


class Fleet:
    """Depots lie anywhere among the nodes, and may be shared, or only a start or an end."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.count, vehicles = int(random.integers(2, 7)), random.integers(1, 4)
        depots = random.choice(self.count, random.integers(1, 4))
        self.starts = random.choice(depots, vehicles).tolist()
        self.ends = random.choice(depots, vehicles).tolist() if seed % 2 else self.starts
        self.visits = sorted(set(range(self.count)) - {*self.starts, *self.ends})
        self.optional = random.random(self.count) < random.choice([0, 0.5, 1])
        self.cost = random.integers(-5, 30, (self.count, self.count))
        self.prize = random.integers(0, 20, self.count)
        self.step = random.integers(-1, 3, self.cost.shape[: random.integers(1, 3)])
        self.low = random.integers(0, 2, self.count)
        self.high = self.low + random.integers(1, 4, self.count)

    def model(self):
        model = bm.Model()
        return model, model.routes(self.count, self.starts, self.ends, self.optional)

    def plans(self):
        vehicles = len(self.starts)
        choices = [range(-int(self.optional[v]), vehicles) for v in self.visits]
        for drivers in itertools.product(*choices):
            pairs = list(zip(self.visits, drivers, strict=True))
            shares = [[v for v, own in pairs if own == k] for k in range(vehicles)]
            for orders in itertools.product(*map(itertools.permutations, shares)):
                yield [[a, *o, b] for a, o, b in zip(self.starts, orders, self.ends, strict=True)]

    def lengths(self, plan):
        return [sum(self.cost[a, b] for a, b in itertools.pairwise(r) if a != b) for r in plan]

    def lost(self, plan):
        return self.prize.sum() - self.prize[list(set(itertools.chain(*plan)))].sum()

    def amounts(self, route, wait):
        """Every way to keep the bounds: a value for each node of the route."""
        steps = np.broadcast_to(self.step, self.cost.shape)
        ways = [[self.low[route[0]]]]
        for place, (a, b) in enumerate(itertools.pairwise(route), 2):
            longer = []
            for way in ways:
                brought = way[-1] + (steps[a, b] if a != b else 0)
                least = max(brought, self.low[b]) if wait else brought
                most = self.high[b] if wait and place < len(route) else least
                fitting = [x for x in range(least, most + 1) if self.low[b] <= x <= self.high[b]]
                longer += [[*way, x] for x in fitting]
            ways = longer
        return ways

    def by_node(self, plan, ways):
        values = self.low.copy()
        for route, way in zip(plan, ways, strict=True):
            values[route[1:-1]] = way[1:-1]
            if route[-1] not in self.starts:
                values[route[-1]] = max(values[route[-1]], way[-1])
        return values.tolist()


@pytest.mark.parametrize("seed", range(60))
def test_each_plan_is_one_solution(seed):
    fleet = Fleet(seed)
    model, routes = fleet.model()
    lengths, vehicle, visited = routes.length(fleet.cost), routes.vehicle, routes.visited
    plans = []
    for result in model.solutions(**LIMIT):
        plans.append(plan := result[routes])
        assert result[lengths].tolist() == fleet.lengths(plan)
        assert result[lengths.sum()] == result[sum(lengths)] == sum(fleet.lengths(plan))
        drivers = np.full(fleet.count, -1)
        for part in (slice(1, None), slice(1)):
            for k, route in reversed(list(enumerate(plan))):
                drivers[route[part]] = k
        assert result[vehicle].tolist() == drivers.tolist()
        assert result[visited].tolist() == (drivers >= 0).tolist()
    assert sorted(plans) == sorted(fleet.plans())


@pytest.mark.parametrize("wait", [False, True])
def test_amounts_take_just_the_values_that_fit(wait):
    for seed in range(80):
        fleet = Fleet(seed)
        model, routes = fleet.model()
        amount = routes.accumulate(fleet.step, fleet.low, fleet.high, wait=wait)
        expected = [
            (plan, fleet.by_node(plan, ways))
            for plan in fleet.plans()
            for ways in itertools.product(*(fleet.amounts(route, wait) for route in plan))
        ]
        found = [(own[routes], own[amount].tolist()) for own in model.solutions(**LIMIT)]
        assert sorted(found) == sorted(expected), seed


@pytest.mark.parametrize("learn", [False, True])
@pytest.mark.parametrize(
    ("goal", "combine"), [(np.sum, sum), (lambda own: own.sum(), sum), (np.max, max)]
)
def test_the_best_plan_is_that_of_brute_force(goal, combine, learn):
    for seed in range(60):
        fleet, wait = Fleet(seed), seed % 3 > 0
        model, routes = fleet.model()
        routes.accumulate(fleet.step, fleet.low, fleet.high, wait=wait)
        model.prefer(routes.visited, weight=fleet.prize)
        model.minimize(goal(routes.length(fleet.cost)))
        costs = [
            combine(fleet.lengths(plan)) + fleet.lost(plan)
            for plan in fleet.plans()
            if all(fleet.amounts(route, wait) for route in plan)
        ]
        result = model.solve(learn=learn, **LIMIT)
        assert result.objective == result.bound == min(costs, default=None), seed


@pytest.mark.parametrize("add_up", [sum, lambda own: own.sum()])
def test_the_search_for_routes_reads_loads_windows_and_skills(add_up):
    random, count, vehicles = np.random.default_rng(0), 45, 5
    travel = random.integers(1, 20, (count, count))
    demand = np.r_[[0] * vehicles, random.integers(1, 9, count - vehicles)]
    opens = random.integers(0, 150, count) * (demand > 0)
    can = (random.random((count, vehicles)) < 0.7) | np.eye(count, vehicles, dtype=bool)
    model = bm.Model()
    routes = model.routes(count, range(vehicles), optional=True)
    routes.accumulate(demand, 0, 45)
    routes.accumulate(travel, opens, np.where(demand, opens + 60, 240), wait=True)
    model.add((routes.vehicle[:, None] != np.arange(vehicles)) | can)
    model.prefer(routes.visited, weight=1000)
    model.minimize(add_up(routes.length(travel)))

    def stop_once_all_are_visited(result):
        if result.objective < 1000:
            raise StopIteration

    result = model.solve(methods=["routing"], on_solution=stop_once_all_are_visited, **LIMIT)
    assert result.stats.methods["routing"].solutions > 0
    assert result[routes.visited].all()
    for k, route in enumerate(result[routes]):
        assert can[route, k].all()
        assert demand[route].sum() <= 45


def test_the_total_length_needs_no_share_of_a_vehicle():
    model = bm.Model()
    routes = model.routes(8, [0, 0, 0])
    model.minimize(routes.length(np.arange(64).reshape(8, 8) % 7).sum())
    assert "product" not in model.describe().constraints


NAMES = pd.Index(["a", "hub", "b", "c"])
MILES = pd.DataFrame([[0, 9, 1, 9], [1, 0, 9, 9], [9, 9, 0, 1], [9, 1, 9, 0]], NAMES, NAMES)


@pytest.mark.parametrize("nodes", [NAMES, list(NAMES), NAMES.to_numpy()])
def test_labels_come_back(nodes):
    model = bm.Model()
    routes = model.routes(nodes, pd.Series({"van": "hub", "bike": "hub"}))
    load = routes.accumulate(pd.Series([1, 0, 2, 3], NAMES), 0, 6)
    model.add(routes.vehicle["a"] == 1)
    model.minimize((lengths := routes.length(MILES)).sum())
    result = model.solve(**LIMIT)
    assert result[routes] == [["hub", "hub"], ["hub", "a", "b", "c", "hub"]]
    assert result.to_pandas(load).to_dict() == {"a": 1, "hub": 0, "b": 3, "c": 6}
    assert result.to_pandas(lengths).to_dict() == {"van": 0, "bike": 4}


def test_numbers_as_labels_are_not_positions():
    model = bm.Model()
    routes = model.routes([2, 0, 1], [0], [2])
    assert model.solve(**LIMIT)[routes] == [[0, 1, 2]]


@pytest.mark.parametrize("twin", [copy.deepcopy, lambda own: pickle.loads(pickle.dumps(own))])
def test_routes_travel_with_their_model_and_results(twin):
    model = bm.Model()
    routes = model.routes(NAMES, ["hub", "hub"])
    model.minimize((lengths := routes.length(MILES)).sum())
    before = model.solve(**LIMIT)
    assert b"_modelling" not in pickle.dumps((routes, lengths))
    model, other, lengths, result = twin((model, routes, lengths, before))
    assert result[other] == before[routes]
    assert result[lengths.sum()] == 4
    other.accumulate([1, 0, 1, 1], 0, 2)
    assert model.solve(**LIMIT).objective == 21
    with pytest.raises(ValueError, match="line up"):
        other.length(MILES.iloc[::-1, ::-1])
    with pytest.raises(ValueError, match="another model"):
        result[routes]


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ((0, [0]), ValueError, "at least 1"),
        ((2.5, [0]), TypeError, "nodes must be an integer"),
        ((MILES, ["a"]), TypeError, "a count or a list of labels"),
        ((["a", "a"], ["a"]), ValueError, "must not repeat"),
        (({"a", "b"}, ["a"]), TypeError, "no order"),
        ((3, 0), TypeError, "a node for each vehicle"),
        ((3, []), ValueError, "at least one vehicle"),
        ((3, [3]), ValueError, "the nodes are 0 to 2"),
        ((3, [0], [-1]), ValueError, "ends has -1"),
        ((3, [0], [1, 2]), ValueError, "same length"),
        ((NAMES, ["z"]), ValueError, "'z', which is not among the nodes"),
        ((3, [0], None, [1, 2]), ValueError, "each of the 3 nodes"),
        ((3, [0], None, 2), ValueError, "truths"),
        ((NAMES, ["a"], None, pd.Series(True, NAMES[::-1])), ValueError, "line up"),
        ((10**9, [0]), ValueError, "the limit is"),
    ],
)
def test_bad_routes_are_refused(arguments, error, words):
    model = bm.Model()
    with pytest.raises(error, match=words):
        model.routes(*arguments)
    assert repr(model) == repr(bm.Model())


@pytest.mark.parametrize(
    ("use", "error", "words"),
    [
        (lambda r: r.length(np.ones((3, 3))), ValueError, r"shape \(4, 4\)"),
        (lambda r: r.length(MILES.iloc[::-1]), ValueError, "line up"),
        (lambda r: r.length(MILES.iloc[:, ::-1]), ValueError, "line up"),
        (lambda r: r.length(MILES.where(MILES < 9)), TypeError, "'a', 'hub'.*NaN"),
        (lambda r: r.accumulate([1, 2], 0, 5), ValueError, "step must be one value"),
        (lambda r: r.accumulate(r.vehicle, 0, 5), TypeError, "not expressions"),
        (lambda r: r.accumulate(1, 0, MILES["a"][::-1]), ValueError, "labels of high"),
        (lambda r: r.accumulate(1, [0, 0, 7, 0], 5), ValueError, "high is 5, at 'b'"),
        (lambda r: r.accumulate(1, 0, 5, wait="yes"), TypeError, "True or False"),
    ],
)
def test_bad_data_is_refused(use, error, words):
    model = bm.Model()
    routes = model.routes(NAMES, ["hub"])
    before = repr(model)
    with pytest.raises(error, match=words):
        use(routes)
    assert repr(model) == before

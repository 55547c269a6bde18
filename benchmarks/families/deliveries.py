"""Vans of one capacity serve all customers from one depot, in the least distance."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

import bimodal as bm
from benchmarks.case import Answer, Case, Specialist, Stated
from benchmarks.cp_sat_terms import Decoder, integers, weighted
from benchmarks.families import tours
from benchmarks.instances import Grid

SIDE = "a limit on each van's stops"
CAPACITY, MOST_STOPS = 100, 9


def pyvrp_plan(far: Grid, demand: Grid, vans: int, seconds: float) -> Answer:
    import pyvrp
    import pyvrp.stop

    model = pyvrp.Model()
    places = [model.add_location(0, 0) for _ in demand]
    model.add_depot(places[0])
    model.add_vehicle_type(vans, capacity=CAPACITY)
    for place, amount in zip(places[1:], demand[1:].tolist(), strict=True):
        model.add_client(place, delivery=amount)
    for a, b in itertools.permutations(range(len(far)), 2):
        model.add_edge(places[a], places[b], int(far[a, b]))
    result = model.solve(pyvrp.stop.MaxRuntime(seconds), display=False)
    routes = [[stop.idx + 1 for stop in own if stop.is_client()] for own in result.best.routes()]
    return tours.plan_of(routes, len(far)) if result.is_feasible() else None, False


def cases(n: int, *, side: bool = False) -> list[Case]:
    rng = np.random.default_rng(n)
    far, demand = tours.distances(rng, n + 1, 1000), np.r_[0, rng.integers(1, 20, n)]
    limits = [(demand, CAPACITY), *[(np.sign(demand), MOST_STOPS)] * side]
    depots = [0] * (2 + n // 8)

    def state(model: bm.Model) -> Stated:
        routes = model.routes(n + 1, depots)
        load, *_ = (routes.accumulate(step, 0, most) for step, most in limits)
        plan: Any = np.stack([routes.vehicle, load])
        return plan, routes.length(far).sum()

    def for_cp_sat(model: Any) -> Decoder:
        arcs = {(a, b): model.new_bool_var("") for a, b in itertools.permutations(range(n + 1), 2)}
        model.add_multiple_circuit([(*arc, truth) for arc, truth in arcs.items()])
        model.add(weighted([arcs[0, b] for b in range(1, n + 1)]) <= len(depots))
        for step, most in limits:
            amount = integers(model, n + 1, step, most)
            for a, b in itertools.permutations(range(1, n + 1), 2):
                model.add(amount[b] >= amount[a] + int(step[b])).only_enforce_if(arcs[a, b])
        model.minimize(weighted(list(arcs.values()), [far[arc] for arc in arcs]))

        def decode(read: Any) -> Grid:
            taken = tours.taken_arcs(arcs, read)
            return tours.plan_of((tours.walk(dict(taken), b, 1) for a, b in taken if a == 0), n + 1)

        return decode

    def check(plan: Grid) -> bool:
        routes = tours.routes_of(plan, depots)
        fits = all(step[route].sum() <= most for step, most in limits for route in routes)
        in_turn = len(set(zip(*plan[:, 1:].tolist(), strict=True))) == n
        return fits and in_turn and sum(len(route) - 2 for route in routes) == n

    specialist = Specialist(
        "PyVRP", lambda seconds: pyvrp_plan(far, demand, len(depots), seconds), "pyvrp"
    )
    return [
        Case.of(
            state,
            check,
            objective=lambda plan: tours.length_of(tours.routes_of(plan, depots), far),
            for_cp_sat=for_cp_sat,
            specialist=None if side else specialist,
        )
    ]

"""Technicians leave their homes for visits with windows. A visit may be put off, at a price."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

import bimodal as bm
from benchmarks.case import Answer, Case, Specialist, Stated
from benchmarks.cp_sat_terms import Decoder, integers, weighted
from benchmarks.families import tours
from benchmarks.instances import Grid

SIDE = "skills"
DAY, PRICE = 540, 300


class Day:
    """The first nodes are the homes."""

    def __init__(self, visits: int, *, has_skills: bool) -> None:
        rng = np.random.default_rng(visits)
        self.people = 1 + visits // 6
        self.size, self.homes = self.people + visits, list(range(self.people))
        self.is_visit = np.arange(self.size) >= self.people
        self.far = tours.distances(rng, self.size, 60)
        self.takes = self.far + (rng.integers(20, 61, self.size) * self.is_visit)[:, None]
        self.opens = 120 * rng.integers(0, 4, self.size) * self.is_visit
        self.closes = np.where(self.is_visit, self.opens + 120, DAY)
        self.can = rng.random((self.size, self.people)) < (0.5 if has_skills else 1)
        self.can[np.arange(self.size), np.arange(self.size) % self.people] = True
        self.can[self.homes] = np.eye(self.people)

    def state(self, model: bm.Model) -> Stated:
        routes = model.routes(self.size, self.homes, optional=True)
        begin = routes.accumulate(self.takes, self.opens, self.closes, wait=True)
        model.add((routes.vehicle[:, None] != np.arange(self.people)) | self.can)
        plan: Any = np.stack([routes.vehicle, begin])
        return plan, routes.length(self.far).sum() + PRICE * (~routes.visited).sum()

    def for_cp_sat(self, model: Any) -> Decoder:
        """One circuit, in which reaching a home means that the technician before is back."""
        begin = integers(model, self.size, self.opens, self.closes * self.is_visit)
        who = integers(model, self.size, 0, self.people - 1)
        for node, person in np.argwhere(~self.can).tolist():
            model.add(who[node] != person)
        arcs, costs = {}, []
        for a, b in np.ndindex(self.size, self.size):
            to = b if self.is_visit[b] else (b - 1) % self.people
            if a == b < self.people or (
                a != b and self.opens[a] + self.takes[a, to] > self.closes[to]
            ):
                continue
            truth = arcs[a, b] = model.new_bool_var("")
            costs.append(PRICE if a == b else self.far[a, to])
            if a != b:
                ready = begin[a] + int(self.takes[a, to])
                model.add(ready <= (begin[b] if self.is_visit[b] else DAY)).only_enforce_if(truth)
                model.add(who[a] == who[to]).only_enforce_if(truth)
        model.add_circuit([(*arc, truth) for arc, truth in arcs.items()])
        model.minimize(weighted(list(arcs.values()), costs))
        return lambda read: self.plan_of(dict(tours.taken_arcs(arcs, read)))

    def plan_of(self, following: dict[int, int]) -> Grid:
        routes = (tours.walk(following, following[home], self.people) for home in self.homes)
        return tours.plan_of(routes, self.size)

    def routing_library(self, seconds: float) -> Answer:
        from ortools.constraint_solver import pywrapcp, routing_enums_pb2

        places = pywrapcp.RoutingIndexManager(self.size, self.people, self.homes, self.homes)
        model = pywrapcp.RoutingModel(places)
        model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(self.far.tolist()))
        model.AddDimension(model.RegisterTransitMatrix(self.takes.tolist()), DAY, DAY, True, "time")
        for node in range(self.people, self.size):
            place, window = places.NodeToIndex(node), (self.opens[node], self.closes[node])
            model.GetDimensionOrDie("time").CumulVar(place).SetRange(*map(int, window))
            model.VehicleVar(place).SetValues([-1, *np.flatnonzero(self.can[node]).tolist()])
            model.AddDisjunction([place], PRICE)
        options = pywrapcp.DefaultRoutingSearchParameters()
        options.time_limit.FromMilliseconds(round(1000 * seconds))
        guided = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
        options.local_search_metaheuristic = guided
        if (found := model.SolveWithParameters(options)) is None:
            return None, False
        legs = [(place, found.Value(model.NextVar(place))) for place in range(model.Size())]
        return self.plan_of({places.IndexToNode(a): places.IndexToNode(b) for a, b in legs}), False

    def check(self, plan: Grid) -> bool:
        for person, route in enumerate(tours.routes_of(plan, self.homes)):
            now = 0
            for a, b in itertools.pairwise(route):
                now = max(now + self.takes[a, b], self.opens[b])
                if now > self.closes[b] or not self.can[b, person]:
                    return False
        return bool(np.isin(plan[0], [-1, *self.homes]).all())

    def cost(self, plan: Grid) -> int:
        put_off = int((plan[0, self.is_visit] < 0).sum())
        return tours.length_of(tours.routes_of(plan, self.homes), self.far) + PRICE * put_off


def cases(n: int, *, side: bool = False) -> list[Case]:
    day = Day(n, has_skills=side)
    specialist = Specialist("OR-Tools' routing library", day.routing_library, "ortools")
    return [
        Case.of(
            day.state,
            day.check,
            objective=day.cost,
            for_cp_sat=day.for_cp_sat,
            specialist=specialist,
        )
    ]

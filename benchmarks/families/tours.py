"""What the families of tours share: places, and routes as arrays."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from benchmarks.instances import Grid

Arcs = Mapping[tuple[int, int], Any]


def distances(rng: np.random.Generator, count: int, side: int) -> Grid:
    """Between random places in a square, rounded up so that no detour is shorter."""
    places = rng.uniform(0, side, (count, 2))
    return np.asarray(np.ceil(np.linalg.norm(places[:, None] - places, axis=2)), np.int64)


def plan_of(routes: Iterable[Sequence[int]], nodes: int) -> Grid:
    """By node, its vehicle or -1, and a number that rises along its route. Routes list no depot."""
    plan = np.full((2, nodes), -1)
    for vehicle, route in enumerate(routes):
        plan[0, list(route)], plan[1, list(route)] = vehicle, np.arange(len(route))
    return plan


def routes_of(plan: Grid, depots: Sequence[int]) -> list[list[int]]:
    """Each with its depot at both ends. The depots are the first nodes."""
    order = [node for node in np.argsort(plan[1], kind="stable").tolist() if node > max(depots)]
    return [
        [depot, *(node for node in order if plan[0, node] == vehicle), depot]
        for vehicle, depot in enumerate(depots)
    ]


def length_of(routes: Iterable[Sequence[int]], far: Grid) -> int:
    return int(sum(far[a, b] for route in routes for a, b in itertools.pairwise(route)))


def walk(following: Mapping[int, int], first: int, first_visit: int) -> list[int]:
    """The visits from `first` on, up to the next depot."""
    route = []
    while first >= first_visit:
        route.append(first)
        first = following[first]
    return route


def taken_arcs(arcs: Arcs, read: Any) -> list[tuple[int, int]]:
    return list(itertools.compress(arcs, read(list(arcs.values()))))

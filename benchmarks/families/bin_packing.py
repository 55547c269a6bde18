"""The fewest bins of 150 for items of 20 to 100, the largest first."""

from __future__ import annotations

from typing import Any

import numpy as np

import bimodal as bm
from benchmarks import cp_sat_models
from benchmarks.case import Answer, Case, Specialist, Stated
from benchmarks.cp_sat_terms import (
    Decoder,
    choices,
    chosen_indices,
    forbid,
    weighted,
)
from benchmarks.instances import Grid

SIDE = "forbidden pairs"
CAPACITY = 150


def arc_flow(size: Grid, seconds: float) -> Answer:
    """A bin is a path through the loads from 0, and an arc adds an item. HiGHS finds the flow."""
    from scipy.optimize import milp

    kinds, wanted = np.unique(size, return_counts=True)
    arcs, reached = [], {0}
    for kind in kinds[::-1]:
        for load in range(CAPACITY - kind + 1):
            if load in reached:
                arcs.append((load, kind))
                reached.add(load + kind)
    tail, step = np.transpose(arcs)
    loads = np.arange(1, CAPACITY)[:, None]
    found = milp(
        tail == 0,
        integrality=1,
        constraints=[
            (1 * (tail + step == loads) - (tail == loads), 0, np.inf),
            (1 * (step == kinds[:, None]), wanted, np.inf),
        ],
        options={"time_limit": seconds},
    )
    if found.x is None:
        return None, False
    flow, where = found.x.round(), np.full(len(size), -1)
    for number in range(round(found.fun)):
        load = 0
        while len(onward := np.flatnonzero((tail == load) & (flow > 0))):
            flow[onward[0]] -= 1
            load += step[onward[0]]
            where[np.flatnonzero((size == step[onward[0]]) & (where < 0))[:1]] = number
    return where, found.success


def cases(n: int, *, side: bool = False) -> list[Case]:
    rng = np.random.default_rng(n)
    size = -np.sort(-rng.integers(20, 101, n))
    a, b = np.nonzero(np.triu(rng.random((n, n)) < 0.1 * side, 1))
    bins = int(size.sum() * 1.1 / CAPACITY) + 2
    last_bin = np.minimum(np.arange(n), bins - 1)  # the bins are alike

    def state(model: bm.Model) -> Stated:
        where = model.int_vars(n, 0, last_bin)
        model.add(bm.bin_loads(where, size, bins) <= CAPACITY, where[a] != where[b])
        return where, where.max() + 1

    def for_cp_sat(model: Any) -> Decoder:
        inside, used = choices(model, n, bins), cp_sat_models.slots_in_use(model, bins)
        forbid(model, inside[np.arange(bins) > last_bin[:, None]])
        model.add(weighted(used, CAPACITY) >= int(size.sum()))
        for items, is_used in zip(inside.T, used, strict=True):
            model.add(weighted(items, size) <= CAPACITY * is_used)
            for pair in zip(items[a], items[b], strict=True):
                model.add_at_most_one(pair)
        return chosen_indices(inside)

    def check(where: Grid) -> bool:
        return bool(
            where.min() >= 0
            and np.bincount(where, size).max() <= CAPACITY
            and (where[a] != where[b]).all()
        )

    specialist = Specialist(
        "arc flow on SciPy's HiGHS", lambda seconds: arc_flow(size, seconds), "scipy.optimize"
    )
    return [
        Case.of(
            state,
            check,
            objective=lambda where: where.max() + 1,
            for_cp_sat=for_cp_sat,
            specialist=None if side else specialist,
        )
    ]

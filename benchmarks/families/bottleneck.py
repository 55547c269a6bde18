"""An assignment whose dearest pair is as cheap as can be."""

from __future__ import annotations

import bisect
from typing import Any

import numpy as np

import bimodal as bm
from benchmarks.case import Answer, Case, Specialist, Stated, is_permutation
from benchmarks.cp_sat_terms import (
    Decoder,
    chosen_indices,
    permutation,
    weighted,
)
from benchmarks.instances import Grid

SIDE = "a budget"


def bisection(cost: Grid) -> Answer:
    from scipy.sparse import csgraph, csr_array

    def matching(most: int) -> Any:
        return csgraph.maximum_bipartite_matching(csr_array(cost <= most), perm_type="column")

    levels = np.unique(cost)
    least = bisect.bisect_left(levels, True, key=lambda most: matching(most).min() >= 0)
    return matching(levels[least]), True


def cases(n: int, *, side: bool = False) -> list[Case]:
    rng, rows = np.random.default_rng(n), np.arange(n)
    cost, hours, budget = rng.integers(1, 10**6, (n, n)), rng.integers(1, 21, (n, n)), 6 * n

    def state(model: bm.Model) -> Stated:
        task = model.int_vars(n, 0, n - 1)
        model.add(bm.all_different(task))
        if side:
            model.add(bm.element(hours, rows, task).sum() <= budget)
        return task, bm.element(cost, rows, task).max()

    def for_cp_sat(model: Any) -> Decoder:
        does, dearest = permutation(model, n), model.new_int_var(0, int(cost.max()), "")
        for line, prices in zip([*does, *does.T], [*cost, *cost.T], strict=True):
            model.add(dearest >= weighted(line, prices))
        if side:
            model.add(weighted(does, hours) <= budget)
        model.minimize(dearest)
        return chosen_indices(does)

    def check(task: Grid) -> bool:
        return is_permutation(task) and (not side or hours[rows, task].sum() <= budget)

    specialist = Specialist(
        "bisection on SciPy's matching", lambda _: bisection(cost), "scipy.sparse.csgraph"
    )
    return [
        Case.of(
            state,
            check,
            objective=lambda task: cost[rows, task].max(),
            for_cp_sat=for_cp_sat,
            specialist=None if side else specialist,
        )
    ]

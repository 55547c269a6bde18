"""The shortest round trip through random places."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

import bimodal as bm
from benchmarks.case import Answer, Case, Specialist, Stated, is_permutation
from benchmarks.cp_sat_terms import Decoder, weighted
from benchmarks.families import tours
from benchmarks.instances import Grid

SIDE = "closed roads"


def one_run_of_lkh(far: Grid) -> Answer:
    import elkai

    order = elkai.DistanceMatrix(far.tolist()).solve_tsp(runs=1)
    return np.array(order[1:])[np.argsort(order[:-1])], False


def cases(n: int, *, side: bool = False) -> list[Case]:
    far, nodes = tours.distances(np.random.default_rng(n), n, 10_000), np.arange(n)
    is_open = ~np.eye(n, dtype=bool)
    closed = nodes[:: 5 if side else n][1:]
    is_open[closed, far[closed].argsort(axis=1, kind="stable")[:, 1]] = False

    def state(model: bm.Model) -> Stated:
        following = model.int_vars(allowed=is_open)
        model.add(bm.circuit(following))
        return following, bm.element(far, nodes, following).sum()

    def for_cp_sat(model: Any) -> Decoder:
        arcs = {(a, b): model.new_bool_var("") for a, b in np.argwhere(is_open).tolist()}
        model.add_circuit([(*arc, truth) for arc, truth in arcs.items()])
        model.minimize(weighted(list(arcs.values()), far[is_open]))
        return lambda read: np.array([head for _, head in tours.taken_arcs(arcs, read)])

    def check(following: Grid) -> bool:
        order = itertools.accumulate(range(n - 1), lambda node, _: following[node], initial=0)
        return (
            is_permutation(following)
            and is_permutation(np.array(list(order)))
            and bool(is_open[nodes, following].all())
        )

    specialist = Specialist("LKH, one run", lambda _: one_run_of_lkh(far), "elkai")
    return [
        Case.of(
            state,
            check,
            objective=lambda following: far[nodes, following].sum(),
            for_cp_sat=for_cp_sat,
            specialist=None if side else specialist,
        )
    ]

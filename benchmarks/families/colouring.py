"""The fewest colours for a random graph that has half of all edges."""

from __future__ import annotations

import time
from typing import Any

import numpy as np

import bimodal as bm
from benchmarks import cp_sat_models
from benchmarks.case import Answer, Case, Specialist, Stated
from benchmarks.cp_sat_terms import (
    Decoder,
    choices,
    chosen_indices,
    index_of,
)
from benchmarks.instances import Grid

SIDE = "precedences"


def restarted_dsatur(adjacent: Any, seconds: float) -> Answer:
    import igraph

    deadline, rng = time.perf_counter() + seconds, np.random.default_rng(0)
    edges, best = np.argwhere(np.triu(adjacent)), np.arange(len(adjacent))
    while time.perf_counter() < deadline:
        alias = rng.permutation(len(adjacent))  # breaks the ties another way
        colour = igraph.Graph(len(adjacent), alias[edges].tolist()).vertex_coloring_greedy("dsatur")
        best = min(best, np.array(colour)[alias], key=np.max)
    return best, False


def clique_cover(adjacent: Any) -> list[list[int]]:
    """Greedy maximal cliques that hold every edge."""
    uncovered, cliques = adjacent.copy(), []
    for a, b in np.argwhere(adjacent):
        if uncovered[a, b]:
            clique, common = [a, b], adjacent[a] & adjacent[b]
            while common.any():
                clique.append((common * (1 + uncovered[clique].sum(0))).argmax())
                common = common & adjacent[clique[-1]]
            uncovered[np.ix_(clique, clique)] = False
            cliques.append(clique)
    return cliques


def cases(n: int, *, side: bool = False) -> list[Case]:
    rng = np.random.default_rng(n)
    adjacent = np.triu(rng.random((n, n)) < 0.5, 1)
    a, b = np.nonzero(adjacent)
    adjacent |= adjacent.T
    early, late = rng.permutation(n)[: 2 * (1 + n // 10) * side].reshape(2, -1)
    colours = min(n, 6 + n // 5)  # more than a greedy colouring takes

    def state(model: bm.Model) -> Stated:
        colour = model.int_vars(n, 0, colours - 1)
        model.add(colour[a] != colour[b], colour[early] < colour[late])
        return colour, colour.max() + 1

    def for_cp_sat(model: Any) -> Decoder:
        has, used = choices(model, n, colours), cp_sat_models.slots_in_use(model, colours)
        cliques = clique_cover(adjacent)
        for vertices, is_used in zip(has.T, used, strict=True):
            for clique in [*cliques, *np.argwhere(~adjacent.any(1))]:
                model.add_at_most_one([*vertices[clique], ~is_used])
        for first, second in zip(has[early], has[late], strict=True):
            model.add(index_of(first) < index_of(second))
        if not side:  # the colours are alike
            largest = max(cliques, key=len)
            model.add_bool_and(has[largest, np.arange(len(largest))])
        return chosen_indices(has)

    def check(colour: Grid) -> bool:
        return bool(
            colour.min() >= 0
            and (colour[a] != colour[b]).all()
            and (colour[early] < colour[late]).all()
        )

    specialist = Specialist(
        "igraph's DSATUR, restarted", lambda seconds: restarted_dsatur(adjacent, seconds), "igraph"
    )
    return [
        Case.of(
            state,
            check,
            objective=lambda colour: colour.max() + 1,
            for_cp_sat=for_cp_sat,
            specialist=None if side else specialist,
        )
    ]

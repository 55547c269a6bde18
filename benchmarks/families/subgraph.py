"""Subgraph isomorphism, not induced: a connected pattern, hidden in a graph five times its size."""

from __future__ import annotations

import signal
from typing import Any

import numpy as np

import bimodal as bm
from benchmarks.case import Answer, Case, Specialist, Stated, distinct
from benchmarks.cp_sat_terms import (
    Decoder,
    choices,
    chosen_indices,
    forbid,
)
from benchmarks.instances import Grid

SIDE = "forbidden pairs"
DEGREE = 10  # of the larger graph, on average


def lad(edges: Grid, target: Any, allowed: Any, seconds: float) -> Answer:
    import igraph

    def give_up(*_: Any) -> None:
        raise KeyboardInterrupt

    large = igraph.Graph(len(target), np.argwhere(np.triu(target)).tolist())
    domains = [np.flatnonzero(row).tolist() for row in allowed]
    # igraph 1.0 ignores its own time limit, but heeds signals.
    previous = signal.signal(signal.SIGALRM, give_up)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        found, image = large.subisomorphic_lad(
            igraph.Graph(len(allowed), edges.tolist()), domains, induced=False, return_mapping=True
        )
    except KeyboardInterrupt:
        return None, False
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    return image if found else None, True


def cases(n: int, *, side: bool = False) -> list[Case]:
    rng, rows, size = np.random.default_rng(n), np.arange(n), 5 * n
    target = np.triu(rng.random((size, size)) < DEGREE / size, 1)
    target |= target.T
    hidden = rng.integers(size, size=1)
    while len(hidden) < n:
        fringe = np.setdiff1d(np.nonzero(target[hidden])[1], hidden)
        hidden = rng.permutation(np.append(hidden, rng.choice(fringe)))
    pattern = target[hidden][:, hidden]
    edges = np.argwhere(np.triu(pattern))
    allowed = rng.random((n, size)) >= 0.3 * side
    allowed[rows, hidden] = True

    def state(model: bm.Model) -> Stated:
        image = model.int_vars(allowed=allowed)
        model.add(bm.all_different(image), bm.table(image[edges], np.argwhere(target), axis=1))
        return image, None

    def for_cp_sat(model: Any) -> Decoder:
        maps = choices(model, n, size)
        forbid(model, maps[~allowed | (pattern.sum(1)[:, None] > target.sum(1))])
        for vertex, neighbours in enumerate(target):
            model.add_at_most_one(maps[:, vertex])
            for a, b in np.argwhere(pattern):
                model.add_bool_or(maps[b, neighbours]).only_enforce_if(maps[a, vertex])
        return chosen_indices(maps)

    def check(image: Grid) -> Any:
        return (
            distinct([image]) and allowed[rows, image].all() and target[tuple(image[edges].T)].all()
        )

    specialist = Specialist(
        "igraph's LAD", lambda seconds: lad(edges, target, allowed, seconds), "igraph"
    )
    return [Case.of(state, check, for_cp_sat=for_cp_sat, specialist=specialist)]

"""`bimodal.graph` beside SciPy. Both get their input ready-made; our conversion is timed."""

from __future__ import annotations

from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from benchmarks.runner import Rows, Settings, three_figures, timed
from bimodal import graph


def side_by_side(ours: Callable[[], Any], theirs: Callable[[], Any], rounds: int) -> list[str]:
    pairs = [(timed(ours)[0], timed(theirs)[0]) for _ in range(rounds)]
    columns = (a for a, _ in pairs), (b for _, b in pairs), (b / a for a, b in pairs)
    return [three_figures(median(column)) for column in columns]


def graphs(settings: Settings) -> Rows:
    yield ["work", "ours, s", "SciPy, s", "times faster"]
    random = np.random.default_rng(0)
    size, n = (2000, 10**5) if settings.quick else (6000, 10**6)
    scattered = sparse.csr_array(
        (np.ones(5 * n), random.integers(0, n, (2, 5 * n), np.int32)), (n, n)
    )

    def scipy_components(matrix: Any) -> Any:
        return csgraph.connected_components(matrix, connection="strong")[0]

    def components(label: str, given: Any, matrix: Any, *, complement: bool = False) -> list[str]:
        def ours() -> Any:
            return graph.strongly_connected_components(given, complement=complement).max() + 1

        assert ours() == (1 if complement else scipy_components(matrix))
        return [label, *side_by_side(ours, lambda: scipy_components(matrix), settings.rounds)]

    for label, dense in (
        ("half full", random.random((size, size)) < 0.5),
        ("95% full", random.random((size, size)) < 0.95),
        ("triangular", np.tri(size, dtype=bool)),
    ):
        yield components(
            f"SCC, {size} x {size}, {label}", dense, sparse.csr_array(dense, dtype=float)
        )
    yield components(f"SCC, {n:,} vertices, {5 * n:,} arcs", scattered, scattered)
    yield components(
        "SCC of its complement (SciPy: of the graph)", scattered, scattered, complement=True
    )
    matchers = (graph.maximum_matching, csgraph.maximum_bipartite_matching)
    assert len({int((match(scattered) >= 0).sum()) for match in matchers}) == 1
    times = side_by_side(lambda: matchers[0](scattered), lambda: matchers[1](scattered), rounds=1)
    yield ["matching, the same graph", *times]

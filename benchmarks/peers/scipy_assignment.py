"""SciPy's special-purpose algorithms, for an assignment with or without costs, and nothing else."""

from __future__ import annotations

import time

from scipy import optimize, sparse

from benchmarks.case import Case
from benchmarks.outcome import Outcome, Request


def solve(case: Case, _: Request) -> Outcome:
    start = time.perf_counter()
    if case.costs.dtype == bool:
        columns = sparse.csgraph.maximum_bipartite_matching(case.costs, perm_type="column")
        return Outcome(time.perf_counter() - start, True, 0, 1, columns.tolist())
    if sparse.issparse(case.costs):
        rows, columns = sparse.csgraph.min_weight_full_bipartite_matching(case.costs)
    else:
        rows, columns = optimize.linear_sum_assignment(case.costs)
    seconds = time.perf_counter() - start
    return Outcome(seconds, True, 0, 1, columns.tolist(), int(case.costs[rows, columns].sum()))

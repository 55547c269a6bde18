"""Bimodal. A variant is an algorithm, and after a slash a kind of domain: ``tuned/sparse_set``."""

from __future__ import annotations

import time
from typing import Any

import bimodal as bm
from benchmarks.outcome import Outcome, Request
from benchmarks.problems import Case


def solve(case: Case, request: Request) -> Outcome:
    algorithm, _, domains = request.variant.partition("/")
    start = time.perf_counter()
    model, x = case.build(algorithm or "auto")
    options: dict[str, Any] = {
        "search": None if request.default_search else bm.Search(x, case.select),
        "domains": domains or "auto",
        "time_limit": request.time_limit,
    }
    if case.count_all:
        count = model.count(**options)
        seconds = time.perf_counter() - start
        values = model.solve(**options)[x].ravel().tolist() if count.solutions else None
        return Outcome(seconds, count.complete, count.stats.failures, count.solutions, values)
    result = model.solve(**options)
    seconds = time.perf_counter() - start
    unproved = result.status is bm.Status.FEASIBLE and result.objective is not None
    finished = result.status is not bm.Status.UNKNOWN and not unproved
    values = result[x].ravel().tolist() if result else None
    return Outcome(
        seconds, finished, result.stats.failures, result.stats.solutions, values, result.objective
    )

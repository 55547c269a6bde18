"""Bimodal. A variant is an algorithm, a kind of domain, and `learn` or `plain`, with slashes
between them: ``tuned/sparse_set``. Any from the end may be left out. A fourth part is the one
method that may run, or with a minus sign the one that may not."""

from __future__ import annotations

import time
from typing import Any

import bimodal as bm
from benchmarks.case import Case
from benchmarks.outcome import Outcome, Request


def solve(case: Case, request: Request) -> Outcome:
    algorithm, domains, learn, method, *_ = f"{request.variant}///".split("/")
    start = time.perf_counter()
    model, x = case.build(algorithm or "auto")
    options: dict[str, Any] = {
        "search": None if request.default_search else bm.Search(x, case.select),
        "domains": domains or "auto",
        "learn": {"learn": True, "plain": False}.get(learn),
        "time_limit": request.time_limit,
    }
    if method:
        others = [name for name in bm.METHODS if f"-{name}" != method]
        options["methods"] = others if method.startswith("-") else [method]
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
    counts = result.stats.failures, result.stats.solutions
    return Outcome(seconds, finished, *counts, values, result.objective, bound=result.bound)

"""Choco, which holds the paper's own implementation. A variant is one of its algorithms."""

from __future__ import annotations

import time
from typing import Any

from pychoco import Model

from benchmarks.case import Case
from benchmarks.outcome import Outcome, Request
from benchmarks.peers.plain import describe


def solve(case: Case, request: Request) -> Outcome:
    plain = describe(case)
    if any(relation.name != "all_different" for relation in plain.relations):
        raise NotImplementedError("only AllDifferent is translated for Choco")
    start = time.perf_counter()
    model = Model()

    def variable(ranges: list[tuple[int, int]]) -> Any:
        if len(ranges) == 1:
            return model.intvar(*ranges[0], bounded_domain=False)
        return model.intvar([value for low, high in ranges for value in range(low, high + 1)])

    variables = {node: variable(ranges) for node, ranges in plain.domains.items() if node}
    for relation in plain.relations:
        terms = [
            model.int_offset_view(variables[node], offset) if offset else variables[node]
            for node, _, offset in relation.args
        ]
        model.all_different(terms, request.variant or "AC_TUNED").post()
    shown = [variables[node] for node in plain.shown]
    solver = model.get_solver()
    solver.set_min_dom_lb_search(*shown)
    solver.limit_time(f"{round(request.time_limit)}s")
    solutions, values, reading = 0, None, 0.0
    while solver.solve():
        solutions += 1
        if values is None:
            paused = time.perf_counter()
            values = [x.get_value() for x in shown]
            reading = time.perf_counter() - paused
        if not case.count_all:
            break
    seconds = time.perf_counter() - start - reading
    finished = seconds < request.time_limit or (bool(solutions) and not case.count_all)
    return Outcome(seconds, finished, solver.get_fail_count(), solutions, values)

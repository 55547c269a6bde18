"""OR-Tools CP-SAT with its own search, on one core. The variant names one of `SETTINGS`."""

from __future__ import annotations

import contextlib
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from benchmarks.case import Case
from benchmarks.outcome import Outcome, Request

#: Workers, and the linearization level. Only several workers bring its neighbourhood search.
SETTINGS = {"no-lp": (1, 0), "default": (1, 1), "full-lp": (1, 2), "8-workers": (8, 1)}
FOUND = (cp_model.OPTIMAL, cp_model.FEASIBLE)
CLOSED = (cp_model.OPTIMAL, cp_model.INFEASIBLE)


@contextlib.contextmanager
def on_one_core() -> Iterator[None]:
    """Keeps new threads on the core that this one is on, which another run is unlikely to be."""
    if sys.platform != "linux":
        raise ImportError("CP-SAT's workers can be pinned to one core only on Linux")
    allowed = os.sched_getaffinity(0)
    current = int(Path("/proc/thread-self/stat").read_text().rpartition(")")[2].split()[36])
    os.sched_setaffinity(0, {current})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def search(model: Any, setting: str, time_limit: float) -> tuple[Any, Any]:
    """The solver, which holds the solution, and its status."""
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers, parameters.linearization_level = SETTINGS[setting]
    parameters.max_time_in_seconds = time_limit
    parameters.catch_sigint_signal = False  # it would not give Python its handler back
    with on_one_core() if parameters.num_workers > 1 else contextlib.nullcontext():
        status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(model.validate())
    return solver, status


def solve(case: Case, request: Request) -> Outcome:
    if case.for_cp_sat is None:
        raise NotImplementedError("this problem has no model for CP-SAT")
    start = time.perf_counter()
    model = cp_model.CpModel()
    decode = case.for_cp_sat(model)
    solver, status = search(model, request.variant or "default", request.time_limit)
    seconds = time.perf_counter() - start
    bound = round(solver.best_objective_bound) if case.objective else None
    if status not in FOUND:
        return Outcome(seconds, status in CLOSED, solver.num_conflicts, 0, None, bound=bound)
    values = decode(np.vectorize(solver.value, otypes=[int]))
    objective = None
    if case.objective:
        # Short of the optimum, a variable such as the makespan may overstate the cost.
        objective = round(solver.objective_value if status in CLOSED else case.objective(values))
    flat = np.ravel(values).tolist()
    return Outcome(seconds, status in CLOSED, solver.num_conflicts, 1, flat, objective, bound=bound)

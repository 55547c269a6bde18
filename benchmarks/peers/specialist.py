"""The special-purpose algorithm that a case brings with it."""

from __future__ import annotations

import importlib
import time

import numpy as np

from benchmarks.case import Case
from benchmarks.outcome import Outcome, Request


def solve(case: Case, request: Request) -> Outcome:
    if case.specialist is None:
        raise NotImplementedError("this problem has no specialist")
    importlib.import_module(case.specialist.library)
    start = time.perf_counter()
    found, finished = case.specialist.solve(request.time_limit)
    seconds = time.perf_counter() - start
    if found is None:
        return Outcome(seconds, finished, 0, 0, None)
    objective = int(case.objective(np.array(found))) if case.objective else None
    return Outcome(seconds, finished, 0, 1, np.ravel(found).tolist(), objective)

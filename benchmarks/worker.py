"""One run, in a process of its own: ``python -m benchmarks.worker queens 1000 bimodal:auto``."""

from __future__ import annotations

import argparse
import importlib
import json
import re
import resource
import sys
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.case import Case
from benchmarks.catalogue import PROBLEMS
from benchmarks.outcome import Outcome, Request
from benchmarks.peers import CONTENDERS


def verify(case: Case, outcome: Outcome) -> None:
    if outcome.values is not None:
        values = np.reshape(outcome.values, case.build("auto")[1].shape)
        if not case.check(values):
            raise AssertionError("the solution is wrong")
        if case.objective and case.objective(values) != outcome.objective:
            raise AssertionError("the objective is not the solution's")
    elif outcome.finished and case.solutions != 0:
        raise AssertionError("it found no solution, but there is one")
    if outcome.finished and case.solutions not in (None, outcome.solutions):
        raise AssertionError(f"it found {outcome.solutions} solutions, not {case.solutions}")


def own_peak_kb() -> int:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    # There, getrusage also counts the process that started this one.
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def run(problem: str, size: int, contender: str, default_search: bool, limit: float) -> Any:
    name, _, variant = contender.partition(":")
    solve = importlib.import_module(CONTENDERS[name]).solve
    cases, outcomes = PROBLEMS[problem](size), list[Outcome]()
    for case in cases:
        time_left = limit - sum(outcome.seconds for outcome in outcomes)
        outcomes.append(solve(case, Request(variant, default_search, max(time_left, 1))))
        if not outcomes[-1].finished:
            break
    peak_kb = max(outcome.peak_kb or own_peak_kb() for outcome in outcomes)
    for case, outcome in zip(cases, outcomes, strict=False):
        verify(case, outcome)
    return {
        "seconds": sum(outcome.seconds for outcome in outcomes),
        "finished": outcomes[-1].finished,
        "failures": sum(outcome.failures for outcome in outcomes),
        "objective": outcomes[-1].objective,
        "bound": outcomes[-1].bound,
        "peak_mb": peak_kb / 1024,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", choices=PROBLEMS)
    parser.add_argument("size", type=int)
    parser.add_argument("contender")
    parser.add_argument("--default-search", action="store_true")
    parser.add_argument("--limit", type=float, default=60, help="seconds")
    parser.add_argument("--memory", type=int, default=8192, help="megabytes")
    given = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_DATA, (given.memory * 2**20,) * 2)
    record = run(given.problem, given.size, given.contender, given.default_search, given.limit)
    print(json.dumps(record))

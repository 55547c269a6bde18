"""Tasks with precedences share four resources, for the earliest end."""

from __future__ import annotations

from typing import Any

import numpy as np

import bimodal as bm
from benchmarks.case import Case, Stated
from benchmarks.cp_sat_terms import Decoder, integers, values_of
from benchmarks.instances import Grid

SIDE = "release dates"
RESOURCES, CAPACITY = 4, 18


def cases(n: int, *, side: bool = False) -> list[Case]:
    rng = np.random.default_rng(n)
    days, needs = rng.integers(1, 11, n), rng.integers(0, 11, (RESOURCES, n))
    before, after = np.nonzero(np.triu(rng.random((n, n)) < 3 / n, 1))
    release = rng.integers(0, n, n) * side
    horizon = int(days.sum() + release.max())

    def state(model: bm.Model) -> Stated:
        start = model.int_vars(n, release, horizon)
        end = start + days
        model.add(end[before] <= start[after])
        model.add(bm.cumulative(start, days, own, CAPACITY) for own in needs)
        return start, end.max()

    def for_cp_sat(model: Any) -> Decoder:
        start, makespan = integers(model, n, release, horizon), model.new_int_var(0, horizon, "")
        tasks = zip(start, days.tolist(), strict=True)
        intervals = [model.new_fixed_size_interval_var(*task, "") for task in tasks]
        for a, b in zip(before, after, strict=True):
            model.add(start[a] + int(days[a]) <= start[b])
        for own in needs.tolist():
            model.add_cumulative(intervals, own, CAPACITY)
        model.add_max_equality(makespan, list(start + days))
        model.minimize(makespan)
        return values_of(start)

    def check(start: Grid) -> bool:
        end = start + days
        runs_at = (start[:, None] <= start) & (start < end[:, None])
        in_turn = (end[before] <= start[after]).all() and (start >= release).all()
        return bool(in_turn and (needs @ runs_at <= CAPACITY).all())

    return [
        Case.of(state, check, objective=lambda start: (start + days).max(), for_cp_sat=for_cp_sat)
    ]

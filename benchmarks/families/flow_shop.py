"""A permutation flow shop: the jobs pass 10 machines, all in one order."""

from __future__ import annotations

import itertools
import time
from typing import Any

import numpy as np

import bimodal as bm
from benchmarks import cp_sat_models
from benchmarks.case import Answer, Case, Specialist, Stated, is_permutation
from benchmarks.cp_sat_terms import (
    Decoder,
)
from benchmarks.instances import Grid

SIDE = "precedences"
MACHINES = 10


def ends_of(duration: Grid) -> Grid:
    """When each job leaves each machine, if the rows go in order; with a first row of zeros."""
    ends = np.zeros((len(duration) + 1, MACHINES), np.int64)
    ready = ends[1:, 0].copy()
    for machine, busy in enumerate(duration.cumsum(0).T):
        ready = busy + np.maximum.accumulate(ready - busy + duration[:, machine])
        ends[1:, machine] = ready
    return ends


def schedule_of(duration: Grid, order: Any) -> Grid:
    """For each place, its job and then that job's ends."""
    return np.column_stack([order, ends_of(duration[order])[1:]])


def inserted(duration: Grid, order: list[int], jobs: Any) -> tuple[int, list[int]]:
    """Each job goes to its best place, found by Taillard's heads and tails. Also the makespan."""
    for job in jobs:
        heads, tails = ends_of(duration[order]), np.flip(ends_of(np.flip(duration[order])))
        busy = duration[job].cumsum()
        spans = (busy + np.maximum.accumulate(heads - busy + duration[job], 1) + tails).max(1)
        order = [*order[: spans.argmin()], job, *order[spans.argmin() :]]
    return spans.min(), order


def iterated_greedy(duration: Grid, seconds: float) -> Answer:
    """From NEH's order, it takes out four jobs and puts them back, again and again."""
    deadline, rng = time.perf_counter() + seconds, np.random.default_rng(0)
    best = current = inserted(duration, [], np.argsort(-duration.sum(1)))
    while time.perf_counter() < deadline:
        out = rng.choice(len(duration), 4, replace=False).tolist()
        trial = inserted(duration, [job for job in current[1] if job not in out], out)
        if trial[0] - current[0] <= rng.exponential(duration.mean() / 25):
            current, best = trial, min(best, trial)
    return schedule_of(duration, best[1]), False


def cases(n: int, *, side: bool = False) -> list[Case]:
    rng = np.random.default_rng(n)
    duration = rng.integers(1, 100, (n, MACHINES))
    early, late = rng.permutation(n)[: 2 * (1 + n // 10) * side].reshape(2, -1)

    def state(model: bm.Model) -> Stated:
        job = model.int_vars(n, 0, n - 1)  # at each place
        takes = bm.element(duration, job[:, None], np.arange(MACHINES))
        start = model.int_vars(duration.shape, 0, duration.sum())
        end = start + takes
        model.add(bm.all_different(job), end[:-1] <= start[1:], end[:, :-1] <= start[:, 1:])
        if side:
            place = model.int_vars(n, 0, n - 1)
            model.add(bm.inverse(job, place), place[early] < place[late])
        schedule: Any = np.concatenate([job[:, None], end], axis=1)
        return schedule, end[-1, -1]

    def for_cp_sat(model: Any) -> Decoder:
        start = cp_sat_models.shop(duration, np.indices(duration.shape)[1], model)
        end = start + duration
        for a, b in itertools.combinations(range(n), 2):
            a_first = model.new_bool_var("")
            for machine in range(MACHINES):
                model.add(end[a, machine] <= start[b, machine]).only_enforce_if(a_first)
                model.add(end[b, machine] <= start[a, machine]).only_enforce_if(~a_first)
        for a, b in zip(early, late, strict=True):
            model.add(end[a, 0] <= start[b, 0])
        return lambda read: schedule_of(duration, read(start[:, 0]).argsort())

    def check(schedule: Grid) -> bool:
        job, end = schedule[:, 0], schedule[:, 1:]
        start, place = end - duration[job], job.argsort()
        in_turn = (end[:-1] <= start[1:]).all() and (end[:, :-1] <= start[:, 1:]).all()
        kept = in_turn and start.min() >= 0 and (place[early] < place[late]).all()
        return is_permutation(job) and bool(kept)

    specialist = Specialist(
        "iterated greedy, in NumPy", lambda seconds: iterated_greedy(duration, seconds)
    )
    return [
        Case.of(
            state,
            check,
            objective=lambda schedule: schedule[-1, -1],
            for_cp_sat=for_cp_sat,
            specialist=None if side else specialist,
        )
    ]

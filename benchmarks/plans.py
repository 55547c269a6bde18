"""What a planner waits for: ranked goals, checking, repairing, solving again and explaining."""

from __future__ import annotations

import time
from functools import partial
from statistics import median
from typing import Any

import numpy as np

import bimodal as bm
from benchmarks import cp_sat_models
from benchmarks.cp_sat_terms import choices, forbid, weighted
from benchmarks.instances import Grid
from benchmarks.runner import Rows, Settings, three_figures, timed
from benchmarks.suites import CP_SAT

NURSES, DAYS, KINDS, NIGHT = 30, 28, np.arange(1, 4), 3
HOURS = np.array([0, 8, 8, 10])
WEEK = np.arange(DAYS) // 7


class Ward:
    """Contracts and cover are read from a legal roster, `old`."""

    def __init__(self, nurses: int) -> None:
        rng = np.random.default_rng(nurses)
        self.old = np.array([self.legal_row(rng) for _ in range(nurses)])
        self.contract = HOURS[self.old].sum(1) + 8
        self.cover = (self.old[..., None] == KINDS).sum(0)
        self.wishes = rng.integers(1, 4, self.old.shape) * (rng.random(self.old.shape) < 0.18)
        self.is_ill = np.outer(
            np.arange(nurses) == (self.old[:, WEEK == 1] > 0).sum(1).argmax(), WEEK == 1
        )

        self.model = model = bm.Model()
        self.shift = shift = model.int_vars(self.old.shape, 0, NIGHT)
        works = shift != 0
        model.add(bm.element(HOURS, shift).sum(axis=1) <= self.contract, name="contract")
        model.add(bm.run_lengths(works, 2, 5, axis=1), bm.run_lengths(~works, 2, DAYS, axis=1))
        model.add(~works[:, 1:] | (shift[:, 1:] >= shift[:, :-1]))
        self.on_duty = (shift[..., None] == KINDS).sum(axis=0)
        loads = (shift == NIGHT).sum(axis=1), works[:, np.arange(DAYS) % 7 >= 5].sum(axis=1)
        self.goals = (
            bm.maximum(0, self.cover - self.on_duty).sum(),
            (self.wishes * works).sum(),
            sum(own.max() - own.min() for own in loads),
        )
        model.minimize(*self.goals)

    @staticmethod
    def legal_row(rng: np.random.Generator) -> Grid:
        row: list[int] = []
        while len(row) < DAYS + 7:
            row += sorted(rng.choice(KINDS, rng.integers(2, 6))) + [0] * int(rng.integers(2, 4))
        return np.array(row[rng.integers(7) :][:DAYS])

    def solve_in_stages(self, seconds: float) -> tuple[Any, ...]:
        """As one would without ranked goals."""
        deadline, result, reached = time.perf_counter() + seconds, None, []
        for k, goal in enumerate(self.goals):
            self.model.minimize(goal)
            share = max(0, deadline - time.perf_counter()) / (len(self.goals) - k)
            result = self.model.solve(time_limit=share, hint=result)
            self.model.add(goal <= result[goal])
            reached.append(result.objective)
        return tuple(reached)

    def repair(self, seconds: float) -> tuple[float, int]:
        """The seconds to a first plan, and the changes of the last. No shift may go uncovered."""
        self.model.add(self.shift[self.is_ill] == 0, self.on_duty >= self.cover)
        self.model.add(self.shift[:, WEEK == 0] == self.old[:, WEEK == 0])
        began, times = time.perf_counter(), list[float]()
        mended = self.model.repair(
            {self.shift: self.old},
            time_limit=seconds,
            on_solution=lambda _: times.append(time.perf_counter() - began),
        )
        return times[0], len(mended.changes)

    def repair_by_cp_sat(self, setting: str, seconds: float) -> float:
        from ortools.sat.python import cp_model

        from benchmarks.peers import cp_sat

        model = cp_model.CpModel()
        shift = choices(model, *self.old.shape, len(HOURS))
        for own, most in zip(shift, self.contract.tolist(), strict=True):
            cp_sat_models.shift_rules(model, own)
            model.add(weighted(own, HOURS) <= most)
        for (day, kind), count in np.ndenumerate(self.cover):
            model.add(weighted(shift[:, day, kind + 1]) >= int(count))
        kept = np.take_along_axis(shift, self.old[..., None], 2)[..., 0]
        model.add_bool_and(kept[:, WEEK == 0].ravel().tolist())
        forbid(model, shift[self.is_ill][:, 1:])
        model.minimize(kept.size - weighted(kept))
        solver, status = cp_sat.search(model, setting, seconds)
        return solver.objective_value if status in cp_sat.FOUND else np.inf


def stop(_: bm.Result) -> None:
    raise StopIteration


def plans(settings: Settings) -> Rows:
    yield ["on a ward of 30 for four weeks", "s", "outcome", "beside"]
    ward = Ward(NURSES)
    seconds, best = timed(partial(ward.model.solve, time_limit=settings.limit))
    staged = Ward(NURSES).solve_in_stages(settings.limit)
    yield ["three ranked goals", three_figures(seconds), best.objectives, f"in stages: {staged}"]

    for own, label in [(ward, "`check` of a month"), (Ward(10 * NURSES), "the same, 300 nurses")]:
        checks = [timed(partial(own.model.check, {own.shift: own.old})) for _ in range(9)]
        broken = f"{len(checks[0][1].broken)} broken"
        yield [label, three_figures(median(seconds for seconds, _ in checks)), broken, ""]

    first, changes = Ward(NURSES).repair(settings.limit)
    theirs = min(ward.repair_by_cp_sat(name.partition(":")[2], settings.limit) for name in CP_SAT)
    label = "`repair` after a sick call: the first plan"
    yield [label, three_figures(first), f"{changes} changes in the end", f"CP-SAT: {theirs:g}"]

    nurse, day = np.argwhere(best[ward.shift] > 0)[100]
    ward.model.add(ward.shift[nurse, day] == 0)
    again = partial(ward.model.solve, hint=best, on_solution=stop, time_limit=settings.limit)
    seconds, result = timed(again)
    yield [
        "a hinted solve after an edit: the first plan",
        three_figures(seconds),
        result.objectives,
        "",
    ]

    ward = Ward(NURSES)
    ward.model.add(ward.on_duty >= ward.cover + np.array([1, 1, 0]), name="cover")
    seconds, result = timed(partial(ward.model.solve, time_limit=settings.limit))
    yield ["more cover than the contracts allow", three_figures(seconds), result.status.name, ""]
    seconds, conflict = timed(partial(ward.model.explain, time_limit=settings.limit))
    yield ["`explain` of that", three_figures(seconds), f"{len(conflict.indices)} constraints", ""]

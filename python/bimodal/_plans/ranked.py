"""Goals in order of priority: a run for each, which may not worsen those before it."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from bimodal._core import TERM
from bimodal._modelling.pool import Pool
from bimodal._plans.budget import Budget, added
from bimodal._plans.draft import Draft, Goal, goals_of
from bimodal._solving.job import Job
from bimodal._solving.options import Options, Plan, Task
from bimodal._solving.results import Result
from bimodal._solving.runs import Counters, Found, Run, Tick
from bimodal._solving.starting import start_run
from bimodal._solving.stopping import Allowance
from bimodal._solving.units import Units
from bimodal._support.checks import Values

#: Of the time left, for a goal that keeps improving or is taken up again. Later ones need the rest.
LARGEST_SHARE = 0.8


class RankedRun:
    """Acts as `_core.Run` does, and gives each solution that is better in the order of the goals.

    Its objective and bound are those of the first goal. With no goals it finds one solution.
    """

    def __init__(
        self, draft: Draft, goals: list[Goal], plan: Plan, options: Options, portion: float = 1.0
    ) -> None:
        """It keeps to a `portion` of the plan's limits, unless a first solution takes more."""
        self._draft, self._goals, self._options, self._portion = draft, goals, options, portion
        self._budget = Budget(plan)
        self._terms = np.array([goal.term for goal in goals], TERM)
        self._least_costs = [draft.cost(goal).bounds[0] for goal in goals]
        # Each is proved for the solutions that are no worse than the best in any earlier goal.
        self._floors = list(self._least_costs)
        self._best: Values | None = None
        self._costs: list[int] = []
        self._level = self._stages = self._delivered = 0
        self._first_hurried: int | None = None  # the first goal whose time ran out in this round
        self._is_first_round = True
        self._is_infeasible = False
        self._seconds, self._stage_deadline = 0.0, math.inf
        self._stage: Run | None = None
        # A run cannot be given more nodes once it has begun, so a first solution gets them all.
        self._is_scouting = plan.node_limit is not None or plan.failure_limit is not None
        if self._is_scouting:
            self._run(0, plan, Allowance(0, 0))
        else:
            self._begin(0)

    def next(self, tick: Tick) -> Found | None:
        while self._stage is not None:
            if (found := self._stage.next(tick)) is None:
                self._move_on(self._stage.complete())
            elif self._accept(found[0]):
                return found[0], self._signed(self._costs)[0] if self._goals else None
        return None

    def end(self) -> None:
        if self._stage is not None:
            self._stage.end()
            self._floors = self._current_floors()
            self._budget.charge(self._stage.stats())
            self._stage, self._seconds = None, self._budget.elapsed()

    def complete(self) -> bool:
        if self._best is None:
            return self._is_infeasible
        return self._costs == self._current_floors()

    def bound(self) -> int | None:
        return self.bounds()[0] if self._goals else None

    def stats(self) -> Counters:
        total, seconds = self._budget.spent, self._seconds
        if self._stage is not None:
            total, seconds = added(total, self._stage.stats()), self._budget.elapsed()
        return total[0], total[1], self._delivered, total[3], total[4], seconds, *total[6:]

    def objectives(self) -> list[int]:
        """Empty until there is a solution."""
        return self._signed(self._costs)

    def bounds(self) -> list[int | None]:
        if self._is_infeasible:
            return [None] * len(self._goals)
        return [*self._signed(self._current_floors())]

    def standing(self) -> tuple[float | None, float | None]:
        """The value and the bound of the goal that is being improved, or at the end the first."""
        if not self._goals:
            return None, None
        level = 0 if self._stage is None else self._level
        units = Units(self._goals[level].scale, self._goals[level].sign < 0)
        best = self.objectives()[level] if self._costs else None
        return units.value(best), units.bound(self.bounds()[level])

    def _signed(self, numbers: list[int]) -> list[int]:
        return [goal.sign * number for goal, number in zip(self._goals, numbers, strict=False)]

    def _current_floors(self) -> list[int]:
        floors, level = list(self._floors), self._level
        if self._goals and self._stage is not None and (bound := self._stage.bound()) is not None:
            floors[level] = max(floors[level], self._goals[level].sign * bound)
        return floors

    def _accept(self, values: Values) -> bool:
        costs = self._signed(self._draft._builder.evaluate(self._terms, values).tolist())
        # A stage can improve an earlier goal by chance, and give that up in its next solution.
        if self._best is not None and costs >= self._costs:
            return False
        for level, (new, old) in enumerate(zip(costs, self._costs, strict=False), 1):
            if new > old:
                self._floors[level:] = self._least_costs[level:]
                break
        self._best, self._costs = values, costs
        self._delivered += 1
        return True

    def _move_on(self, is_proved: bool) -> None:
        is_late = not is_proved and self._budget.elapsed() >= self._stage_deadline
        if is_late and self._first_hurried is None:
            self._first_hurried = self._level
        self.end()
        stop = self._options.get("stop")
        if self._best is None:
            self._is_infeasible = is_proved
            return
        if self._budget.is_spent(within=self._portion) or (stop is not None and stop.is_set()):
            return
        level = self._first_open(0 if self._is_scouting else self._level + 1)
        self._is_scouting = False
        if level is None and self._first_hurried is not None:
            level, self._first_hurried = self._first_open(self._first_hurried), None
            self._is_first_round = False
        if level is not None:
            self._begin(level)

    def _first_open(self, start: int) -> int | None:
        levels = range(start, len(self._goals))
        return next((k for k in levels if self._costs[k] > self._floors[k]), None)

    def _begin(self, level: int) -> None:
        fraction = 1 / max(1, len(self._goals) - level)
        if not self._is_first_round:
            fraction = max(fraction, LARGEST_SHARE)
        plan = self._budget.share(fraction, within=self._portion)
        longest = self._budget.share(max(fraction, LARGEST_SHARE), within=self._portion).time_limit
        allowance, seconds = None, math.inf
        if plan.time_limit is not None and longest is not None:
            seconds = min(plan.time_limit, longest)  # the clock has moved between the two
            allowance = Allowance(seconds, longest)
        self._stage_deadline = self._budget.elapsed() + seconds
        if self._best is None:
            # No goal can use any time before there is a solution.
            plan = dataclasses.replace(plan, time_limit=self._budget.share().time_limit)
        else:
            hinted, hints = self._draft._builder.variables(), self._best[1:]
            seed = (plan.seed + self._stages) % 2**64  # or a second round would repeat the first
            plan = dataclasses.replace(
                plan, hinted=hinted, hints=hints, seed=seed, time_limit=longest
            )
        self._run(level, plan, allowance)

    def _run(self, level: int, plan: Plan, allowance: Allowance | None) -> None:
        stage = Draft(self._draft)
        for goal, cost in zip(self._goals[:level], self._costs, strict=False):
            stage.require(stage.cost(goal) <= cost)
        if self._goals:
            stage.aim_at(self._goals[level], self._goals)
        self._level, self._stages = level, self._stages + 1
        self._stage = start_run(stage._builder, plan, self._options, allowance)


class RankedJob(Job):
    """Solves a draft of the model, with results that belong to the model itself."""

    _run: RankedRun

    def __init__(
        self,
        pool: Pool,
        options: Options,
        prepare: Callable[[Draft], Goal | None] | None = None,
        portion: float = 1.0,
    ) -> None:
        """`prepare` adds to the draft. A goal that it returns comes first, but no result has it."""
        self._prepare, self._portion = prepare, portion
        self._hidden: list[Goal] = []
        super().__init__(pool, Task.SOLVE, options)
        self._optimising = bool(self._hidden or self._goals)

    def _start(self, options: Options) -> Run:
        draft = Draft(self._pool)  # only now, since reading the options can add terms to the model
        if self._prepare is not None and (first := self._prepare(draft)) is not None:
            self._hidden.append(first)
        goals = self._hidden + goals_of(self._pool)
        return RankedRun(draft, goals, self._plan, options, self._portion)

    def result(self) -> Result:
        result, hidden = super().result(), len(self._hidden)
        objectives = map(Units.value, self._units, self._run.objectives()[hidden:])
        result.objective = next(objectives, None) if result else None
        bounds = list(map(Units.bound, self._units, self._run.bounds()[hidden:]))
        result.bound, *later = bounds or [None]
        result._later_bounds = tuple(later)
        return result

    def _standing(self) -> tuple[float | None, float | None]:
        return self._run.standing()

"""Lists and counts over some expressions only, or only the best solutions."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from bimodal._core import TERM
from bimodal._modelling.expr import ExprArray
from bimodal._modelling.pool import Pool, Terms
from bimodal._plans.budget import Budget, added
from bimodal._plans.draft import Draft, goals_of, read_terms
from bimodal._plans.ranked import RankedRun
from bimodal._solving.job import Job
from bimodal._solving.options import Options, Plan, Task
from bimodal._solving.results import Result, Status
from bimodal._solving.runs import Counters, Found, Run, Tick
from bimodal._solving.starting import start_run
from bimodal._solving.units import Units
from bimodal._support import checks


class OptimaRun:
    """Acts as `_core.Run` does. It proves the best objectives, then lists what reaches them."""

    def __init__(self, pool: Pool, listed: Draft, plan: Plan, options: Options) -> None:
        self._listed, self._goals, self._options = listed, goals_of(pool), options
        self._budget = Budget(plan)
        solving = dataclasses.replace(plan, task=int(Task.SOLVE))
        self._proof = RankedRun(Draft(pool), self._goals, solving, options)
        self._listing: Run | None = None
        self._is_over = False

    def next(self, tick: Tick) -> Found | None:
        if self._listing is None:
            while self._proof.next(tick) is not None:
                pass
            objectives = self._proof.objectives()
            if self._is_over or not objectives or not self._proof.complete():
                return None
            for goal, objective in zip(self._goals, objectives, strict=True):
                self._listed.require(self._listed.cost(goal) == goal.sign * objective)
            self._budget.charge(self._proof.stats())
            self._listing = start_run(self._listed._builder, self._budget.share(), self._options)
        return self._listing.next(tick)

    def end(self) -> None:
        self._is_over = True
        (self._listing or self._proof).end()

    def complete(self) -> bool:
        if self._listing is None:
            return self._proof.complete() and not self._proof.objectives()
        return self._listing.complete()

    def bound(self) -> int | None:
        return self._proof.bound()

    def stats(self) -> Counters:
        proof = self._proof.stats()
        proof = (proof[0], proof[1], 0, *proof[3:])  # its solutions are not among those listed
        return proof if self._listing is None else added(proof, self._listing.stats())


class ListingJob(Job):
    def __init__(self, pool: Pool, task: Task, options: Options, over: Any, optimal: bool) -> None:
        self._over = None if over is None else read_terms(pool, over, "over")
        self._is_optimal = checks.flag(optimal, "optimal")
        if optimal and not pool._goals:
            raise ValueError("optimal=True needs an objective or a soft constraint")
        if optimal and options.get("gap_limit") is not None:
            raise ValueError("optimal=True needs the best objective proved, so no gap_limit")
        super().__init__(pool, task, options)

    def _start(self, options: Options) -> Run:
        self._slot_count = 1 + self._pool._builder.variable_count()
        draft = Draft(self._pool)
        if self._over is not None:
            # The search would reach one value of `over` again on each branch of any other term.
            for terms, _, _ in self._plan.search:
                if np.setdiff1d(terms["var"], [0, *self._over["var"]]).size:
                    raise ValueError("with over, a search may branch only on entries of over")
            _distinguish_only(draft, self._over)
        if self._is_optimal:
            return OptimaRun(self._pool, draft, self._plan, options)
        return start_run(draft._builder, self._plan, options)

    def result(self) -> Result:
        result = super().result()
        if result._values is not None:
            # The draft's own variables would pass for any that the model gets later.
            result._values = result._values[: self._slot_count]
            if self._is_optimal:
                later = result[ExprArray(self._pool, np.array([*self._goals[1:]], TERM))].tolist()
                result._later_bounds = tuple(map(Units.bound, self._units[1:], later))
                result.status = Status.OPTIMAL
        return result


def _distinguish_only(draft: Draft, terms: Terms) -> None:
    """Only variables can tell solutions apart, so each expression gets one that equals it."""
    builder = draft._builder
    nodes = np.zeros(len(distinct := np.setdiff1d(terms["var"], [0])), terms.dtype)
    nodes["var"], nodes["scale"] = distinct, 1
    is_expression = ~np.isin(distinct, builder.variables()["var"])
    if is_expression.any():
        expressions = nodes[is_expression]
        lows, highs = np.array([builder.bounds(term) for term in expressions.tolist()]).T
        stand_ins = builder.add_variables(lows.copy(), highs.copy())
        builder.require_all((ExprArray(draft, stand_ins) == ExprArray(draft, expressions))._terms)
        nodes[is_expression] = stand_ins
    builder.distinguish_only(nodes)

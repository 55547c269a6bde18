"""Assignments with costs, as `problems.py` states the others."""

from __future__ import annotations

from functools import partial

import numpy as np

import bimodal as bm
from benchmarks import cp_sat_models, instances
from benchmarks.case import Built, Case, Stated, distinct
from benchmarks.instances import Grid


def costed_assignment(n: int, *, side: bool = False) -> list[Case]:
    """The side constraints are a budget of hours, and an order between some pairs."""
    rng, rows = np.random.default_rng(n), np.arange(n)
    cost, hours = rng.integers(1, 1001, (n, n)), rng.integers(1, 21, (n, n))
    early, late = rng.permutation(n)[: 2 * (1 + n // 20)].reshape(2, -1)

    def state(model: bm.Model) -> Stated:
        task = model.int_vars(n, 0, n - 1)
        model.add(bm.all_different(task))
        if side:
            model.add(bm.element(hours, rows, task).sum() <= 9 * n, task[early] < task[late])
        return task, bm.element(cost, rows, task).sum()

    def check(task: Grid) -> bool:
        fits = hours[rows, task].sum() <= 9 * n and (task[early] < task[late]).all()
        return distinct([task]) and bool(fits or not side)

    native = partial(cp_sat_models.side_assignment, cost, hours, 9 * n, np.c_[early, late])
    return [
        Case.of(
            state,
            check,
            objective=lambda task: cost[rows, task].sum(),
            costs=cost,
            for_cp_sat=native if side else None,
        )
    ]


def sparse_costed_assignment(n: int) -> list[Case]:
    from scipy.sparse import csr_array

    choices, rows = instances.sparse_choices(n, 0), np.arange(n)
    cost = csr_array((np.ones(choices.size, int), (rows.repeat(10), choices.ravel())), (n, n))
    cost.data = np.random.default_rng(n).integers(1, 1001, cost.nnz)

    def build(_: str) -> Built:
        model = bm.Model()
        task = model.int_vars(allowed=cost > 0)
        model.add(bm.all_different(task))
        model.minimize(bm.element(cost, rows, task).sum())
        return model, task

    def check(task: Grid) -> bool:
        return distinct([task]) and bool(cost[rows, task].all())

    return [Case(build, check, objective=lambda task: cost[rows, task].sum(), costs=cost)]


def reviewers(papers: int) -> list[Case]:
    """Three for each paper, one of them senior; each reviewer takes four to seven papers."""
    people, rows = papers // 2, np.arange(papers)[:, None]
    points = (np.random.default_rng(0).beta(2, 5, (papers, people)) * 10_000).astype(int)
    seniors = (people + 1) // 2

    def build(_: str) -> Built:
        model = bm.Model()
        who = model.int_vars((papers, 3), 0, people - 1)
        model.add(who[:, :-1] < who[:, 1:], who[:, 0] < seniors)
        model.add(bm.global_cardinality(who.reshape(-1), range(people), [(4, 7)] * people))
        model.maximize(bm.element(points, rows, who).sum())
        return model, who

    def check(who: Grid) -> bool:
        load = np.bincount(who.ravel(), minlength=people)
        return bool(
            distinct(who) and who[:, 0].max() < seniors and 4 <= min(load) <= max(load) <= 7
        )

    native = partial(cp_sat_models.reviewers, points, seniors)
    return [Case(build, check, objective=lambda who: points[rows, who].sum(), for_cp_sat=native)]

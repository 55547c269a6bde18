"""The plain problems as users often write them. Each is checked as the plain one is."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

import bimodal as bm
from benchmarks import instances
from benchmarks.case import Case, State, Stated, is_permutation
from benchmarks.instances import Grid
from benchmarks.problems import PROBLEMS
from examples.salesman import distances


def respelled(
    plain: Case, state: State, decode: Callable[[Grid], Grid], is_valid: Callable[[Grid], Any]
) -> list[Case]:
    cost = plain.objective
    return [
        Case.of(
            state,
            lambda values: is_valid(values) and plain.check(decode(values)),
            objective=(lambda values: cost(decode(values))) if cost else None,
        )
    ]


def with_booleans(plain: Case, state: State) -> list[Case]:
    """The last axis has a truth for each value."""
    return respelled(plain, state, lambda x: x.argmax(-1), lambda x: (x.sum(-1) == 1).all())


def one_on_each_line(model: bm.Model, *shape: int) -> bm.ExprArray:
    truths = model.bool_vars(shape)
    model.add(truths.sum(axis) == 1 for axis in range(len(shape)))
    return truths


def boolean_assignment(n: int) -> list[Case]:
    (plain,) = PROBLEMS["costed-assignment"](n)

    def state(model: bm.Model) -> Stated:
        does = one_on_each_line(model, n, n)
        return does, (plain.costs * does).sum()

    return with_booleans(plain, state)


def boolean_queens(n: int) -> list[Case]:
    row, column = np.indices((n, n))

    def state(model: bm.Model) -> Stated:
        queen = one_on_each_line(model, n, n)
        for diagonal in (row + column, row - column):
            model.add(queen[diagonal == k].sum() <= 1 for k in np.unique(diagonal))
        return queen, None

    return with_booleans(PROBLEMS["queens"](n)[0], state)


def boolean_latin(n: int) -> list[Case]:
    return with_booleans(
        PROBLEMS["latin"](n)[0], lambda model: (one_on_each_line(model, n, n, n), None)
    )


def miller_tucker_zemlin_tour(n: int) -> list[Case]:
    def state(model: bm.Model) -> Stated:
        arc, rank = one_on_each_line(model, n, n), model.int_vars(n - 1, 1, n - 1)
        model.add(arc.diagonal() == 0, rank[:, None] - rank + n * arc[1:, 1:] <= n - 1)
        return arc, (distances(n) * arc).sum()

    return with_booleans(PROBLEMS["salesman"](n)[0], state)


def position_tour(n: int) -> list[Case]:
    following = np.roll(np.arange(n), -1)

    def state(model: bm.Model) -> Stated:
        city = model.int_vars(n, 0, n - 1)
        model.add(bm.all_different(city), city[0] == 0)
        return city, bm.element(distances(n), city, city[following]).sum()

    return respelled(
        PROBLEMS["salesman"](n)[0],
        state,
        lambda city: city[following][city.argsort()],
        is_permutation,
    )


def big_m_job_shop(jobs: int) -> list[Case]:
    duration, machine = instances.job_shop(jobs)
    a, b = np.nonzero(np.triu(machine.reshape(-1, 1) == machine.ravel(), 1))
    big = 2 * int(duration.sum())

    def state(model: bm.Model) -> Stated:
        start, a_first = model.int_vars(duration.shape, 0, duration.sum()), model.bool_vars(len(a))
        end = start + duration
        starts, ends = start.reshape(-1), end.reshape(-1)
        model.add(end[:, :-1] <= start[:, 1:])
        model.add(ends[a] <= starts[b] + big * (1 - a_first), ends[b] <= starts[a] + big * a_first)
        return start, end[:, -1].max()

    (plain,) = PROBLEMS["job-shop"](jobs)
    return [Case.of(state, plain.check, objective=plain.objective)]


#: By the plain problem and the spelling.
SPELLINGS = {
    ("costed-assignment", "booleans"): boolean_assignment,
    ("queens", "booleans"): boolean_queens,
    ("latin", "booleans"): boolean_latin,
    ("salesman", "miller-tucker-zemlin"): miller_tucker_zemlin_tour,
    ("salesman", "positions"): position_tour,
    ("job-shop", "big-m"): big_m_job_shop,
}

"""One instance of a problem: how to state it, and how to check an answer."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

import bimodal as bm
from benchmarks.cp_sat_terms import Decoder
from benchmarks.instances import Grid

Built = tuple[bm.Model, bm.ExprArray]
Stated = tuple[bm.ExprArray, Any]  # what to report, and the cost to minimise or None
State = Callable[[bm.Model], Stated]
Answer = tuple[Any, bool]  # the best solution or None, and whether that settles the problem


@dataclass(frozen=True)
class Specialist:
    name: str
    solve: Callable[[float], Answer]  # within so many seconds
    library: str = "numpy"  # imported before the clock starts


@dataclass(frozen=True)
class Case:
    """`build` is timed, and may be given an algorithm. `check` uses no solver."""

    build: Callable[[str], Built]
    check: Callable[[Grid], Any]
    select: str = "first_fail"
    count_all: bool = False
    solutions: int | None = None  # the published count, or 0 if there is no solution
    objective: Callable[[Grid], Any] | None = None
    costs: Any = None  # the matrix of an assignment; of truths, if it has no costs
    for_cp_sat: Callable[[Any], Decoder] | None = None  # fills a CpModel; that is timed too
    specialist: Specialist | None = None
    state: State | None = None  # adds the problem to a model, which may hold others

    @staticmethod
    def of(state: State, check: Callable[[Grid], Any], **others: Any) -> Case:
        return Case(lambda _: built(state), check, state=state, **others)


def built(state: State) -> Built:
    model = bm.Model()
    shown, cost = state(model)
    if cost is not None:
        model.minimize(cost)
    return model, shown


def is_permutation(values: Grid) -> bool:
    return np.array_equal(np.sort(values), np.arange(len(values)))


def distinct(lines: Iterable[Any]) -> bool:
    return all(len(set(line.tolist())) == len(line) for line in lines)

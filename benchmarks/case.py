"""One instance of a problem: how to state it, and how to check an answer."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import bimodal as bm
from benchmarks.cp_sat_terms import Decoder
from benchmarks.instances import Grid

Built = tuple[bm.Model, bm.ExprArray]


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


def distinct(lines: Iterable[Any]) -> bool:
    return all(len(set(line.tolist())) == len(line) for line in lines)

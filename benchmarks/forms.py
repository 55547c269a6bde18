"""AllDifferent in its other forms, beside the plain one."""

from __future__ import annotations

import time
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np

import bimodal as bm
from benchmarks.runner import Settings, print_table, three_figures

ORDER = 70

#: How each line of a Latin square is stated.
FORMS: dict[str, Callable[[bm.Model, bm.ExprArray], Any]] = {
    "`all_different(line)`": lambda _, line: bm.all_different(line),
    "`all_different(3 * line)`": lambda _, line: bm.all_different(3 * line),
    "with one more value, which is excepted": lambda _, line: bm.all_different(
        line, except_values=[ORDER]
    ),
    "`global_cardinality(line, range(n), 1)`": lambda _, line: bm.global_cardinality(
        line, range(ORDER), 1
    ),
    "the same with `(0, 1)`": lambda _, line: bm.global_cardinality(line, range(ORDER), (0, 1)),
    "with three constants": lambda _, line: bm.all_different([line, -5, ORDER + 7, 1000]),
    "with one term of a billion values": lambda model, line: bm.all_different(
        [line, model.int_var(0, 10**9)]
    ),
    "`inverse(line, other)`": lambda model, line: bm.inverse(
        line, model.int_vars(ORDER, 0, ORDER - 1)
    ),
}


def seconds_for(name: str, limit: float) -> float:
    began = time.perf_counter()
    model = bm.Model()
    x = model.int_vars((ORDER, ORDER), 0, ORDER if "excepted" in name else ORDER - 1)
    model.add(FORMS[name](model, line) for line in [*x, *x.T])
    square = model.solve(search=bm.Search(x), time_limit=limit)[x]
    seconds = time.perf_counter() - began
    if any(np.bincount(line)[:ORDER].max() > 1 for line in [*square, *square.T]):
        raise SystemExit(f"the square is wrong with {name}")
    return seconds


def forms(settings: Settings) -> None:
    rounds = np.array(
        [[seconds_for(name, settings.limit) for name in FORMS] for _ in range(3 * settings.rounds)]
    )
    rows = [
        [name, three_figures(median(own)), three_figures(median(own / rounds[:, 0]))]
        for name, own in zip(FORMS, rounds.T, strict=True)
    ]
    print_table(
        f"Latin square {ORDER}", ["each line stated as", "s", "times the plain form's"], rows
    )

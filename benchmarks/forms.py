"""AllDifferent in its other forms, beside the plain one."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial
from statistics import median
from typing import Any

import numpy as np

import bimodal as bm
from benchmarks.runner import Rows, Settings, three_figures, timed

ORDER = 70
PERIODS, ROOMS = 50, 20
SLOTS = PERIODS * ROOMS
COUNTED_NODES = 50_000

Form = Callable[[bm.Model, bm.ExprArray], Any]
#: Solves something within a time limit.
Job = Callable[[float], None]


def plain(_: bm.Model, terms: bm.ExprArray) -> bm.Constraint:
    return bm.all_different(terms)


def with_inverse(model: bm.Model, terms: bm.ExprArray) -> bm.Constraint:
    return bm.inverse(terms, model.int_vars(len(terms), 0, len(terms) - 1))


def with_wide_terms(count: int) -> Form:
    return lambda model, line: bm.all_different([line, model.int_vars(count, 0, 10**9)])


def require_distinct(*lines: Any) -> None:
    if any(len(np.unique(line)) < len(line) for line in lines):
        raise SystemExit("a solution repeats a value")


def square(form: Form, values: Any = range(ORDER), *, excepted: int | None = None) -> Job:
    order = len(values) if excepted is None else len(values) - 1

    def solve(limit: float) -> None:
        model = bm.Model()
        x = model.int_vars((order, order), 0, max(values))
        if max(values) >= len(values):
            model.add(x.isin(values))
        model.add(form(model, line) for line in [*x, *x.T])
        found = model.solve(search=bm.Search(x), time_limit=limit)[x]
        require_distinct(*(line[line != excepted] for line in [*found, *found.T]))

    return solve


def slots(form: Form, limit: float) -> None:
    model = bm.Model()
    slot = model.int_vars(SLOTS, 0, SLOTS - 1)
    model.add(form(model, slot))
    require_distinct(model.solve(search=bm.Search(slot), time_limit=limit)[slot])


def periods_and_rooms(limit: float, *, periods_first: bool) -> None:
    model = bm.Model()
    pairs = model.int_vars((SLOTS, 2), 0, [PERIODS - 1, ROOMS - 1])
    model.add(bm.all_different(pairs[:, 0] * ROOMS + pairs[:, 1]))
    search = bm.Search(pairs.T if periods_first else pairs, "input_order")
    require_distinct(model.solve(search=search, time_limit=limit)[pairs] @ [ROOMS, 1])


def count_queens(count: int, limit: float) -> None:
    model = bm.Model()
    row = model.int_vars(count, 0, count - 1)
    model.add(bm.all_different(row + slope * np.arange(count)) for slope in (0, 1, -1))
    model.count(search=bm.Search(row), node_limit=COUNTED_NODES, time_limit=limit)


#: The first job is the one that the others are set against.
LINE_FORMS: dict[str, Job] = {
    "`all_different(line)`": square(plain),
    "`all_different(3 * line)`": square(lambda _, line: bm.all_different(3 * line)),
    "with one more value, which is excepted": square(
        lambda _, line: bm.all_different(line, except_values=[ORDER]),
        range(ORDER + 1),
        excepted=ORDER,
    ),
    "`global_cardinality(line, range(n), 1)`": square(
        lambda _, line: bm.global_cardinality(line, range(ORDER), 1)
    ),
    "the same with `(0, 1)`": square(
        lambda _, line: bm.global_cardinality(line, range(ORDER), (0, 1))
    ),
    "with three constants": square(lambda _, line: bm.all_different([line, -5, ORDER + 7, 1000])),
    "with one term of a billion values": square(with_wide_terms(1)),
    "`inverse(line, other)`, which has three times the variables": square(with_inverse),
    "over the values 7 k²": square(plain, 7 * np.arange(ORDER) ** 2),
    "with two terms of a billion values": square(with_wide_terms(2)),
    "with one term of another scale": square(
        lambda model, line: bm.all_different([line, 2 * model.int_var(0, ORDER)])
    ),
}
SLOT_FORMS: dict[str, Job] = {
    "`all_different(slot)`": partial(slots, plain),
    "`inverse(slot, other)`": partial(slots, with_inverse),
    "`circuit(slot)`": partial(slots, lambda _, slot: bm.circuit(slot)),
    "`period * 20 + room`, event by event": partial(periods_and_rooms, periods_first=False),
    "the same, all periods first": partial(periods_and_rooms, periods_first=True),
}
THRESHOLDS: dict[str, list[Job]] = {
    **{
        f"Latin squares {below} and {below + 1}": [
            square(plain, range(order)) for order in (below, below + 1)
        ]
        for below in (35, 64, 128)
    },
    f"{COUNTED_NODES:,} nodes of counting 32 and 33 queens": [
        partial(count_queens, count) for count in (32, 33)
    ],
}


def seconds_by_job(jobs: Collection[Job], settings: Settings) -> Any:
    """A row for each job, and a column for each round."""
    rounds = [
        [timed(partial(job, settings.limit))[0] for job in jobs] for _ in range(settings.rounds)
    ]
    return np.transpose(rounds)


def against_the_first(subject: str, jobs: dict[str, Job], settings: Settings) -> Rows:
    yield [subject, "s", "times the first"]
    seconds = seconds_by_job(jobs.values(), settings)
    for name, own in zip(jobs, seconds, strict=True):
        yield [name, three_figures(median(own)), three_figures(median(own / seconds[0]))]


def forms(settings: Settings) -> Rows:
    return against_the_first(f"each line of a Latin square of order {ORDER}", LINE_FORMS, settings)


def large_forms(settings: Settings) -> Rows:
    return against_the_first(f"one constraint of {SLOTS:,} terms", SLOT_FORMS, settings)


def thresholds(settings: Settings) -> Rows:
    yield ["either side of a threshold", "below, s", "above, s"]
    for name, jobs in THRESHOLDS.items():
        yield [name, *(three_figures(median(own)) for own in seconds_by_job(jobs, settings))]

"""The problems. Each is a function from a size to its cases; `PROBLEMS` names them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

import bimodal as bm
from benchmarks import cp_sat_models, instances
from benchmarks.case import Built, Case, Stated, built, distinct
from benchmarks.costed_problems import costed_assignment, reviewers, sparse_costed_assignment
from benchmarks.instances import HOLE, Grid
from benchmarks.planning_problems import clashes, job_shop, strip, ward
from examples import costas, exams, golomb, langford, magic_square, roster, salesman


def by_algorithm(state: Callable[[bm.Model, str], Stated]) -> Callable[[str], Built]:
    return lambda algorithm: built(lambda model: state(model, algorithm))


def queens(n: int, *, count_all: bool = False) -> list[Case]:
    rows = np.arange(n)

    def state(model: bm.Model, algorithm: str = "auto") -> Stated:
        q = model.int_vars(n, 0, n - 1)
        model.add(bm.all_different(line, algorithm=algorithm) for line in (q, q + rows, q - rows))
        return q, None

    def check(q: Grid) -> bool:
        return set(q.tolist()) == set(range(n)) and distinct([q + rows, q - rows])

    known = {10: 724, 11: 2680, 12: 14200, 13: 73712, 14: 365596}.get(n) if count_all else None
    return [Case(by_algorithm(state), check, state=state, count_all=count_all, solutions=known)]


def completion(givens: Grid, *, boxes: bool = False) -> Case:
    n = len(givens)

    def units(grid: Any) -> list[Any]:
        return [grid, grid.T, *([instances.sudoku_boxes(grid)] if boxes else ())]

    def state(model: bm.Model, algorithm: str = "auto") -> Stated:
        x = model.int_vars((n, n), np.maximum(givens, 0), np.where(givens == HOLE, n - 1, givens))
        model.add(bm.all_different(lines, algorithm=algorithm, axis=1) for lines in units(x))
        return x, None

    def check(x: Grid) -> bool:
        kept = (x == givens)[givens != HOLE].all()
        return bool(kept and x.min() >= 0 and x.max() < n and all(map(distinct, units(x))))

    cells = np.concatenate(units(np.arange(n * n).reshape(n, n)))
    native = partial(cp_sat_models.completion, givens, cells)
    return Case(by_algorithm(state), check, state=state, for_cp_sat=native)


#: For each order a density of holes, and the first seeds at which first-fail takes 1,000 to 20,000
#: failures. Most others take next to none, or more than any of the contenders can do in minutes.
QUASIGROUPS = {
    30: (1.6, [1, 4, 6]),
    40: (1.53, [1, 3, 5]),
    50: (1.53, [2, 3, 7]),
    60: (1.53, [8, 12, 13]),
}


def quasigroups(order: int) -> list[Case]:
    density, seeds = QUASIGROUPS.get(order, (1.6, [0, 1, 2]))
    return list(map(completion, instances.quasigroups_with_holes(order, density, seeds)))


#: Order, density of holes and seed, with no choosing among the seeds. Order 25 is a Sudoku.
HARD_COMPLETIONS = [
    (order, density, seed)
    for order, density in [(25, 0.55), (30, 1.6), (35, 1.6), (40, 1.6), (50, 1.53), (60, 1.53)]
    for seed in range(4)
]


def hard_completion(index: int) -> list[Case]:
    order, density, seed = HARD_COMPLETIONS[index]
    if order == 25:
        return [completion(instances.sudoku_with_holes(5, density, seed), boxes=True)]
    return list(map(completion, instances.quasigroups_with_holes(order, density, [seed])))


def assignment(count: int, *, spare_share: float) -> list[Case]:
    from scipy.sparse import csr_array

    spare = round(count * spare_share)
    choices = instances.sparse_choices(count, spare)
    parts = (np.ones(choices.size, bool), choices.ravel(), np.arange(0, choices.size + 1, 10))
    allowed = csr_array(parts, shape=(count, count + spare), copy=True)
    allowed.sum_duplicates()

    def build(algorithm: str) -> Built:
        model = bm.Model()
        x = model.int_vars(allowed=allowed)
        model.add(bm.all_different(x, algorithm=algorithm))
        return model, x

    def check(x: Any) -> bool:
        return distinct([x]) and bool((choices == x[:, None]).any(axis=1).all())

    return [Case(build, check, costs=allowed)]


def cardinality_roster(nurses: int) -> list[Case]:
    """Every roster of a week in which each day, each nurse and each team has its quota."""
    days, shifts = 7, 4
    planted = np.random.default_rng(3).integers(0, shifts, (nurses, days))

    def groups(grid: Any) -> list[Any]:
        return [
            *grid,
            *grid.T,
            *grid[:, :6].reshape(nurses // 2, 2, 2, 3).swapaxes(1, 2).reshape(-1, 6),
        ]

    quotas = counts_of(groups(planted), shifts)

    def build(_: str) -> Built:
        model = bm.Model()
        x = model.int_vars(planted.shape, 0, shifts - 1)
        for group, quota in zip(groups(x), quotas, strict=True):
            model.add(bm.global_cardinality(group, range(shifts), quota))
        return model, x

    return [Case(build, lambda x: (counts_of(groups(x), shifts) == quotas).all(), count_all=True)]


def cardinality(count: int) -> list[Case]:
    """One constraint on 50 values, each of which is taken about as often; a variable has half."""
    rng, values = np.random.default_rng(count), min(50, count // 2)
    allowed = rng.random((count, values)) < 0.5
    allowed[np.arange(count), rng.permutation(count) % values] = True
    low, high = count // values - 1, count // values + 1

    def build(_: str) -> Built:
        model = bm.Model()
        x = model.int_vars(allowed=allowed)
        model.add(bm.global_cardinality(x, range(values), [(low, high)] * values))
        return model, x

    def check(x: Grid) -> bool:
        times = np.bincount(x, minlength=values)
        return bool(allowed[np.arange(count), x].all() and low <= min(times) <= max(times) <= high)

    return [Case(build, check)]


def three_sat(count: int) -> list[Case]:
    variables, signs = instances.satisfiable_clauses(count)

    def state(model: bm.Model) -> Stated:
        truth = model.bool_vars(count)
        model.add((truth[variables] == signs).any(axis=1))
        return truth, None

    return [Case.of(state, lambda truth: (truth[variables] == signs).any(axis=1).all())]


def counts_of(lines: Iterable[Grid], symbols: int) -> Grid:
    return np.array([np.bincount(line, minlength=symbols) for line in lines])


def example(
    module: Any, native: Any, size: int, check: Callable[[Grid], Any], **settings: Any
) -> list[Case]:
    return [Case(lambda _: module.build(size), check, for_cp_sat=partial(native, size), **settings)]


def is_ruler(marks: Grid) -> bool:
    gaps = np.subtract.outer(*[np.append(marks, 0)] * 2)
    return len(set(gaps[gaps > 0].tolist())) == math.comb(len(marks) + 1, 2)


def is_costas(dot: Grid) -> bool:
    return distinct([dot, *(dot[gap:] - dot[:-gap] for gap in range(1, len(dot)))])


def is_langford(first: Grid) -> bool:
    places = [*first, *(first + np.arange(len(first)) + 2)]
    return sorted(places) == list(range(len(places)))


def is_magic(x: Grid) -> bool:
    sums = {*x.sum(0), *x.sum(1), x.trace(), x[::-1].trace()}
    return len(sums) == 1 and sorted(x.flat) == list(range(1, x.size + 1))


def is_tour(successor: Grid) -> bool:
    visited = [0]
    for _ in successor:
        visited.append(successor[visited[-1]])
    return visited[-1] == 0 and len(set(visited)) == len(successor)


def is_timetable(slot: Grid) -> bool:
    apart = distinct(slot[taken] for taken in exams.enrolments(len(slot)))
    return apart and np.bincount(slot).max() <= exams.ROOMS


def is_roster(shift: Grid) -> bool:
    nurses = len(shift)
    covered = (counts_of(shift.T, 4)[:, 1:] == [nurses // 3, nurses // 5, nurses // 6]).all()
    own = counts_of(shift, 4)
    rested = np.isin(shift[:, 1:][shift[:, :-1] == roster.NIGHT], [roster.OFF, roster.NIGHT]).all()
    return bool(covered and rested and np.isin(own[:, 0], [2, 3]).all() and own[:, 3].max() <= 2)


def week_roster(nurses: int) -> list[Case]:
    wishes = np.random.default_rng(1).integers(0, 4, (nurses, 7))  # those of the example
    return [
        Case(
            lambda _: roster.build(nurses),
            is_roster,
            objective=lambda shift: (shift == wishes).sum(),
            for_cp_sat=partial(cp_sat_models.roster, wishes),
        )
    ]


def tour(cities: int) -> list[Case]:
    distance, rows = salesman.distances(cities), np.arange(cities)

    def state(model: bm.Model) -> Stated:
        successor = model.int_vars(cities, 0, cities - 1)
        model.add(bm.circuit(successor))
        return successor, bm.element(distance, rows, successor).sum()

    return [
        Case.of(
            state,
            is_tour,
            objective=lambda successor: distance[rows, successor].sum(),
            for_cp_sat=partial(cp_sat_models.tour, distance),
        )
    ]


PROBLEMS: dict[str, Callable[[int], list[Case]]] = {
    "queens": queens,
    "queens-all": partial(queens, count_all=True),
    "latin": lambda n: [completion(np.full((n, n), HOLE))],
    "quasigroup": quasigroups,
    "sudoku": lambda n: [
        completion(instances.sudoku_with_holes(math.isqrt(n), 0.53, seed), boxes=True)
        for seed in range(5)
    ],
    "hard-sudokus": lambda n: [
        completion(instances.hard_sudoku(seed), boxes=True) for seed in range(n)
    ],
    "assignment": partial(assignment, spare_share=0.1),
    "tight-assignment": partial(assignment, spare_share=0),
    "hard-completion": hard_completion,
    "costed-assignment": costed_assignment,
    "side-assignment": partial(costed_assignment, side=True),
    "sparse-costed-assignment": sparse_costed_assignment,
    "reviewers": reviewers,
    "job-shop": job_shop,
    "ward": ward,
    "clashes": clashes,
    "strip": strip,
    "3-sat": three_sat,
    "cardinality": cardinality,
    "golomb": lambda n: example(
        golomb, cp_sat_models.golomb, n, is_ruler, select="input_order", objective=max
    ),
    "costas": lambda n: example(costas, cp_sat_models.costas, n, is_costas, select="input_order"),
    "langford": lambda n: example(
        langford, cp_sat_models.langford, n, is_langford, solutions=0 if n % 4 in (1, 2) else None
    ),
    "cardinality-roster": cardinality_roster,
    "magic-square": lambda n: example(magic_square, cp_sat_models.magic_square, n, is_magic),
    "salesman": tour,
    "exams": lambda n: example(
        exams, cp_sat_models.exams, n, is_timetable, objective=lambda slot: slot.max() + 1
    ),
    "roster": week_roster,
}

"""Job shops, rosters, timetables and packings, as `problems.py` states the others."""

from __future__ import annotations

import itertools
from functools import partial

import numpy as np

import bimodal as bm
from benchmarks import cp_sat_models, instances
from benchmarks.case import Built, Case, Stated
from benchmarks.instances import Grid


def job_shop(jobs: int) -> list[Case]:
    duration, machine = instances.job_shop(jobs)

    def state(model: bm.Model) -> Stated:
        start = model.int_vars(duration.shape, 0, duration.sum())
        end = start + duration
        model.add(end[:, :-1] <= start[:, 1:])
        model.add(bm.no_overlap(start[machine == k], duration[machine == k]) for k in range(10))
        return start, end[:, -1].max()

    def check(start: Grid) -> bool:
        end = start + duration
        in_turn = all(
            (np.sort(end[machine == k])[:-1] <= np.sort(start[machine == k])[1:]).all()
            for k in range(10)
        )
        return bool(in_turn and start.min() >= 0 and (end[:, :-1] <= start[:, 1:]).all())

    native = partial(cp_sat_models.job_shop, duration, machine)
    return [
        Case.of(state, check, objective=lambda start: (start + duration).max(), for_cp_sat=native)
    ]


def ward(nurses: int) -> list[Case]:
    """Four weeks of three shifts, with limits on runs and weekends; cover and wishes are soft."""
    rng, days, kinds = np.random.default_rng(nurses), 28, np.arange(1, 4)[:, None, None]
    needed = rng.binomial(nurses, 0.21, (3, days))
    wish, keenness = rng.integers(0, 4, (2, nurses, days)) * (rng.random((nurses, days)) < 0.25)

    def build(_: str) -> Built:
        model = bm.Model()
        shift = model.int_vars((nurses, days), 0, 3)
        works = shift != 0
        model.add(bm.run_lengths(works, 2, 5, axis=1), bm.run_lengths(~works, 2, days, axis=1))
        model.add(
            works.sum(1) >= 15, works.sum(1) <= 18, (works[:, 5::7] | works[:, 6::7]).sum(1) <= 2
        )
        model.add(~works[:, 1:] | (shift[:, 1:] >= shift[:, :-1]))
        model.prefer((shift == wish)[keenness > 0], weight=keenness[keenness > 0])
        model.minimize(100 * bm.maximum(0, needed - (shift == kinds).sum(1)).sum())
        return model, shift

    def keeps_rules(row: Grid) -> bool:
        runs = [(works, len(list(run))) for works, run in itertools.groupby(row != 0)]
        fit = all(size <= 5 for works, size in runs if works) and all(
            size >= 2 for _, size in runs[1:-1]
        )
        rested = all(b == 0 or b >= a for a, b in itertools.pairwise(row))
        return bool(
            fit
            and rested
            and 15 <= np.count_nonzero(row) <= 18
            and np.count_nonzero(row[5::7] + row[6::7]) <= 2
        )

    def cost(shift: Grid) -> int:
        missing = np.maximum(0, needed - (shift == kinds).sum(1)).sum()
        return int(100 * missing + keenness[shift != wish].sum())

    native = partial(cp_sat_models.ward, needed, wish, keenness)
    return [
        Case(build, lambda shift: all(map(keeps_rules, shift)), objective=cost, for_cp_sat=native)
    ]


def clashes(lectures: int) -> list[Case]:
    """Six periods for lectures, with the fewest pairs that share students in one period."""
    rng = np.random.default_rng(lectures)
    course = rng.permutation(lectures) // 7
    shared = (course[:, None] == course) | (rng.random((lectures, lectures)) < 0.04)
    first, second = np.triu(shared, 1).nonzero()
    is_open = np.arange(lectures)[:, None] % 6 != np.arange(6)

    def state(model: bm.Model) -> Stated:
        period = model.int_vars(allowed=is_open)
        return period, (period[first] == period[second]).sum()

    def check(period: Grid) -> bool:
        return bool(period.min() >= 0 and is_open[np.arange(lectures), period].all())

    return [Case.of(state, check, objective=lambda own: (own[first] == own[second]).sum())]


def strip(count: int) -> list[Case]:
    """Rectangles in a strip of width 100, as low as can be."""
    size = np.random.default_rng(count).integers(5, 40, (2, count))

    def state(model: bm.Model) -> Stated:
        corner = model.int_vars(size.shape, 0, np.array([[100], [size[1].sum()]]) - size)
        model.add(bm.no_overlap_2d(corner[0], corner[1], size[0], size[1]))
        return corner, (corner[1] + size[1]).max()

    def check(corner: Grid) -> bool:
        before = (corner + size)[:, :, None] <= corner[:, None]
        apart = before.any(0) | before.any(0).T | np.eye(count, dtype=bool)
        return bool(apart.all() and corner.min() >= 0 and (corner + size)[0].max() <= 100)

    return [Case.of(state, check, objective=lambda corner: (corner + size)[1].max())]

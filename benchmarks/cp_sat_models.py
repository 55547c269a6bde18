"""The problems as CP-SAT likes them: Booleans for choices, and its own circuits and intervals."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

from benchmarks.cp_sat_terms import (
    Decoder,
    booleans,
    choices,
    chosen_indices,
    index_of,
    integers,
    permutation,
    values_of,
    weighted,
)
from benchmarks.instances import HOLE, Grid
from examples import exams as exams_example
from examples.roster import NIGHT, OFF


def completion(givens: Grid, units: Grid, model: Any) -> Decoder:
    """A Boolean for each symbol that the givens leave a hole. A unit is a row of cell numbers."""
    cells, order = givens.ravel(), len(givens)
    possible = np.tile((cells == HOLE)[:, None], order)
    for unit in units:
        possible[np.ix_(unit, cells[unit][cells[unit] != HOLE])] = False
    takes = np.empty(possible.shape, object)
    takes[possible] = booleans(model, possible.sum())
    for cell in np.flatnonzero(cells == HOLE):
        model.add_exactly_one(takes[cell, possible[cell]])
    for unit in units:
        for symbol in np.setdiff1d(np.arange(order), cells[unit]):
            model.add_exactly_one(takes[unit[possible[unit, symbol]], symbol])

    def decode(read: Any) -> Grid:
        filled, (cell, symbol) = cells.copy(), np.argwhere(possible)[read(takes[possible]) == 1].T
        filled[cell] = symbol
        return filled

    return decode


def side_assignment(cost: Grid, hours: Grid, budget: int, ordered: Grid, model: Any) -> Decoder:
    does = permutation(model, len(cost))
    model.add(weighted(does, hours) <= budget)
    for early, late in ordered:
        model.add(index_of(does[early]) < index_of(does[late]))
    model.minimize(weighted(does, cost))
    return chosen_indices(does)


def reviewers(points: Grid, seniors: int, model: Any) -> Decoder:
    reads = booleans(model, points.shape)
    for paper in reads:
        model.add(weighted(paper) == 3)
        model.add_bool_or(paper[:seniors])
    for person in reads.T:
        model.add_linear_constraint(weighted(person), 4, 7)
    model.maximize(weighted(reads, points))
    return lambda read: np.nonzero(read(reads))[1].reshape(-1, 3)


def tour(distance: Grid, model: Any) -> Decoder:
    tails, heads = np.nonzero(~np.eye(len(distance), dtype=bool))
    taken = booleans(model, len(tails))
    model.add_circuit(list(zip(tails.tolist(), heads.tolist(), taken, strict=True)))
    model.minimize(weighted(taken, distance[tails, heads]))
    return lambda read: heads[read(taken) == 1]


def shop(duration: Grid, machine: Grid, model: Any) -> Any:
    """The starts of jobs that pass the machines in turn, with the least makespan."""
    horizon = int(duration.sum())
    start, makespan = integers(model, duration.shape, 0, horizon), model.new_int_var(0, horizon, "")
    for own, ends in zip(start, start + duration, strict=True):
        for end, following in zip(ends, [*own[1:], makespan], strict=True):
            model.add(end <= following)
    for number in np.unique(machine):
        tasks = zip(start[machine == number], duration[machine == number].tolist(), strict=True)
        model.add_no_overlap([model.new_fixed_size_interval_var(*task, "") for task in tasks])
    model.minimize(makespan)
    return start


def job_shop(duration: Grid, machine: Grid, model: Any) -> Decoder:
    return values_of(shop(duration, machine, model))


def limit_runs(model: Any, truths: list[Any], low: int, high: int) -> None:
    """A run at either end may be shorter."""
    for first in range(len(truths)):
        if first + high < len(truths):
            model.add_bool_or([~truth for truth in truths[first : first + high + 1]])
        for later in truths[first + 1 : first + low] if first else ():
            model.add_bool_or([truths[first - 1], ~truths[first], later])


def shift_rules(model: Any, shift: Any) -> None:
    """Of one nurse: runs of 2 to 5 days, 2 days of rest, and no earlier shift the next day."""
    limit_runs(model, [~day for day in shift[:, 0]], 2, 5)
    limit_runs(model, list(shift[:, 0]), 2, len(shift))
    for (today, tomorrow), kind in itertools.product(itertools.pairwise(shift), (2, 3)):
        model.add_at_most_one([*today[kind:], *tomorrow[1:kind]])


def ward(needed: Grid, wish: Grid, keenness: Grid, model: Any) -> Decoder:
    nurses, days = wish.shape
    shift = choices(model, nurses, days, 4)
    for own in shift:
        off = list(own[:, 0])
        shift_rules(model, own)
        model.add_linear_constraint(weighted(off), days - 18, days - 15)
        free_weekends = booleans(model, days // 7)
        for free, saturday, sunday in zip(free_weekends, off[5::7], off[6::7], strict=True):
            model.add_bool_and([saturday, sunday]).only_enforce_if(free)
        model.add(weighted(free_weekends) >= days // 7 - 2)
    missing = integers(model, needed.shape, 0, needed)
    for (kind, day), count in np.ndenumerate(needed):
        model.add(weighted(shift[:, day, kind + 1]) + missing[kind, day] >= count)
    granted = weighted(np.take_along_axis(shift, wish[..., None], 2)[..., 0], keenness)
    model.minimize(weighted(missing, 100) + int(keenness.sum()) - granted)
    return chosen_indices(shift)


def roster(wishes: Grid, model: Any) -> Decoder:
    nurses, days = wishes.shape
    shift = choices(model, nurses, days, 4)
    for day, (kind, share) in itertools.product(range(days), enumerate((3, 5, 6), 1)):
        model.add(weighted(shift[:, day, kind]) == nurses // share)
    for own in shift:
        model.add_linear_constraint(weighted(own[:, OFF]), 2 * days // 7, 3 * days // 7)
        model.add(weighted(own[:, NIGHT]) <= 2 * days // 7)
        for today, tomorrow in itertools.pairwise(own):
            model.add_at_most_one([today[NIGHT], *tomorrow[OFF + 1 : NIGHT]])
    model.maximize(weighted(np.take_along_axis(shift, wishes[..., None], 2)))
    return chosen_indices(shift)


def slots_in_use(model: Any, count: int) -> Any:
    """Truths for alike colours or bins, of which the first are used, and as few as can be."""
    used = booleans(model, count)
    for earlier, later in itertools.pairwise(used):
        model.add_implication(later, earlier)
    model.minimize(weighted(used))
    return used


def exams(count: int, model: Any) -> Decoder:
    sits, used = choices(model, count, count), slots_in_use(model, count)
    enrolments = exams_example.enrolments(count)
    for slot, is_used in zip(sits.T, used, strict=True):
        model.add(weighted(slot) <= exams_example.ROOMS * is_used)
        for taken in enrolments:
            model.add_at_most_one([*slot[taken], ~is_used])
    return chosen_indices(sits)


def differences(model: Any, later: Any, earlier: Any, low: Any, high: int) -> Any:
    gaps = integers(model, len(later), low, high)
    for gap, difference in zip(gaps, later - earlier, strict=True):
        model.add(gap == difference)
    return gaps


def golomb(count: int, model: Any) -> Decoder:
    marks = integers(model, count - 1, 1, count**2)
    left, right = np.triu_indices(count - 1, 1)
    model.add_all_different([*marks, *differences(model, marks[right], marks[left], 1, count**2)])
    model.add(marks[0] < marks[-1] - marks[-2])
    model.minimize(marks[-1])
    return values_of(marks)


def costas(order: int, model: Any) -> Decoder:
    dot = integers(model, order, 0, order - 1)
    model.add_all_different(dot)
    for gap in range(1, order - 1):
        model.add_all_different(differences(model, dot[gap:], dot[:-gap], 1 - order, order - 1))
    return values_of(dot)


def magic_square(order: int, model: Any) -> Decoder:
    cell = integers(model, (order, order), 1, order**2)
    model.add_all_different(cell.ravel())
    for line in [*cell, *cell.T, cell.diagonal(), cell[::-1].diagonal()]:
        model.add(weighted(line) == order * (order**2 + 1) // 2)
    return values_of(cell)


def langford(pairs: int, model: Any) -> Decoder:
    """As an exact cover of the places."""
    firsts = {gap: choices(model, 2 * pairs - gap) for gap in range(2, pairs + 2)}
    for place in range(2 * pairs):
        model.add_exactly_one(
            first[at]
            for gap, first in firsts.items()
            for at in (place, place - gap)
            if 0 <= at < len(first)
        )
    return lambda read: [read(first).argmax() for first in firsts.values()]

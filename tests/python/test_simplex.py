"""The dual simplex agrees with HiGHS, and its multipliers prove what it says."""

from collections import namedtuple

import numpy as np
import pytest
from scipy.optimize import linprog

from bimodal import _core

if not hasattr(_core, "DualSimplex"):
    pytest.skip("only an editable install has the simplex's binding", allow_module_level=True)

DualSimplex = _core.DualSimplex
OPTIMAL, INFEASIBLE, CUT_OFF, OUT_OF_WORK = range(4)
Answer = namedtuple("Answer", "status objective values multipliers pivots work")


class Program:
    """A linear program, in arrays and in a simplex that sees it in other units."""

    def __init__(self, cost, low, high, matrix, row_low, row_high, units=np.ones):
        self.cost, self.low, self.high = (np.array(part, float) for part in (cost, low, high))
        self.units = units
        self.column_units, self.row_units = units(len(cost)), np.empty(0)
        self.matrix, self.sides = np.empty((0, len(cost))), np.empty((0, 2))
        self.simplex = DualSimplex()
        for j, unit in enumerate(self.column_units):
            assert self.simplex.add_column(cost[j] * unit, low[j] / unit, high[j] / unit) == j
        self.add_rows(matrix, row_low, row_high)

    def add_rows(self, matrix, low, high):
        units = self.units(len(matrix))
        for i, (row, unit) in enumerate(zip(matrix, units, strict=True)):
            columns = np.flatnonzero(row)
            entries = (row * self.column_units * unit)[columns]
            added = self.simplex.add_row(columns, entries, low[i] * unit, high[i] * unit)
            assert added == len(self.matrix) + i
        self.matrix = np.vstack([self.matrix, matrix])
        self.sides = np.vstack([self.sides, np.column_stack([low, high])])
        self.row_units = np.append(self.row_units, units)

    def remove_rows(self, doomed):
        self.simplex.remove_rows(doomed)
        kept = ~np.array(doomed, bool)
        self.matrix, self.sides = self.matrix[kept], self.sides[kept]
        self.row_units = self.row_units[kept]

    def set_bounds(self, j, low, high):
        self.low[j], self.high[j] = low, high
        self.simplex.set_bounds(j, low / self.column_units[j], high / self.column_units[j])

    def solve(self, work_limit=2**62, cutoff=np.inf):
        answer = Answer(*self.simplex.solve(work_limit, cutoff))
        return answer._replace(
            values=answer.values * self.column_units,
            multipliers=answer.multipliers * self.row_units,
        )

    def bound(self, multipliers, cost):
        sides = np.where(multipliers > 0, *self.sides.T)
        reduced = cost - multipliers @ self.matrix
        least = np.minimum(reduced * self.low, reduced * self.high)
        return multipliers @ np.where(multipliers == 0, 0, sides) + least.sum()

    def optimum(self):
        limits = np.concatenate([-self.sides[:, 0], self.sides[:, 1]])
        finite = np.isfinite(limits)
        rows = np.vstack([-self.matrix, self.matrix])[finite]
        result = linprog(self.cost, rows, limits[finite], bounds=np.c_[self.low, self.high])
        assert result.status in (0, 2)
        return result.fun if result.status == 0 else np.inf

    def check(self):
        answer, optimum = self.solve(), self.optimum()
        if optimum == np.inf:
            assert answer.status == INFEASIBLE
            assert self.bound(answer.multipliers, 0) > 0
            return answer
        assert answer.status == OPTIMAL
        optimum = pytest.approx(optimum, rel=1e-7, abs=1e-6)
        assert answer.objective == optimum
        assert self.bound(answer.multipliers, self.cost) == optimum
        assert self.cost @ answer.values == optimum
        assert np.clip(answer.values, self.low, self.high) == pytest.approx(answer.values, abs=1e-6)
        sums = self.matrix @ answer.values
        assert np.clip(sums, *self.sides.T) == pytest.approx(sums, abs=1e-5)
        return answer


def rows_around(rng, point, count, miss=0):
    """Rows of every kind, which hold at the point unless they `miss`."""
    shape = (count, len(point))
    matrix = rng.integers(-9, 10, shape) * (rng.random(shape) < rng.uniform(0.05, 0.5))
    sums = matrix @ point + rng.integers(-miss, miss + 1, count)
    below, above = rng.choice([0, 0, 1, 7, np.inf, np.inf], (2, count))
    return matrix, sums - below, sums + above


def general(rng, miss=0, units=np.ones):
    size = rng.integers(1, 60)
    low = rng.integers(-5, 3, size)
    high = low + rng.choice([0, 1, 4, 100], size)
    rows = rows_around(rng, rng.integers(low, high + 1), rng.integers(1, 50), miss)
    return Program(rng.integers(-20, 21, size), low, high, *rows, units)


def often_infeasible(rng):
    return general(rng, miss=30)


def badly_scaled(rng):
    return general(rng, rng.choice([0, 5]), lambda count: 10 ** rng.uniform(-3, 4.5, count))


def wide(rng):
    """Columns that are free in all but name, with costs that keep them near 0."""
    matrix, row_low, row_high = rows_around(rng, rng.integers(0, 9, 30), 40)
    high = rng.choice([9, 1e6, 1e9], 30)
    return Program(rng.integers(0, 21, 30), np.zeros(30), high, matrix, row_low, row_high)


def binary(cost, *rows):
    return Program(cost, np.zeros(len(cost)), np.ones(len(cost)), *rows)


def assignment(rng, size=14):
    ones, eye = np.ones(size), np.eye(size)
    cost = rng.integers(0, rng.choice([1, 3, 10**4]), size * size)
    matrix = np.vstack([np.kron(eye, ones), np.kron(ones, eye)])
    program = binary(cost, matrix, np.ones(2 * size), np.ones(2 * size))
    program.add_rows(rng.integers(1, 100, (1, size * size)), [-np.inf], [25 * size])
    return program


def cover(rng, columns=80, rows=160):
    matrix = np.zeros((rows, columns))
    np.put_along_axis(matrix, rng.integers(0, columns, (rows, 4)), 1, axis=1)
    cost = rng.integers(1, rng.choice([2, 100]), columns)
    return binary(cost, matrix, np.ones(rows), np.full(rows, np.inf))


def nearly_tied(rng):
    """The costs differ by less than the perturbation."""
    program = cover(rng)
    cost = 1e7 + rng.integers(0, 10, len(program.cost))
    return binary(cost, program.matrix, *program.sides.T)


FAMILIES = [general, often_infeasible, badly_scaled, wide, assignment, cover, nearly_tied]


@pytest.mark.parametrize("family", FAMILIES)
def test_a_first_solve(family):
    statuses = {family(np.random.default_rng(seed)).check().status for seed in range(40)}
    assert (INFEASIBLE if family is often_infeasible else OPTIMAL) in statuses


def change(rng, program, root_low, root_high, values):
    kind = rng.integers(6)
    if kind == 0:
        program.add_rows(*rows_around(rng, np.round(values), rng.integers(1, 4)))
    elif kind == 1:
        rows = range(len(program.matrix))
        program.remove_rows([program.simplex.is_slack(i) and rng.random() < 0.3 for i in rows])
    elif kind == 2:
        for j in range(len(values)):
            program.set_bounds(j, root_low[j] - (rng.random() < 0.01), root_high[j])
    else:
        for j in rng.integers(0, len(values), rng.choice([1, 3, 20])):
            split = np.clip(np.floor(values[j]) + rng.integers(2), root_low[j], root_high[j])
            halves = [(root_low[j], split), (split, root_high[j]), (split, split)]
            program.set_bounds(j, *halves[rng.integers(3)])


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(4))
def test_solves_after_changes(family, seed):
    rng = np.random.default_rng(seed)
    program = family(rng)
    low, high = program.low.copy(), program.high.copy()
    values = low
    for _ in range(25):
        answer = program.check()
        values = answer.values if answer.status == OPTIMAL else values
        for _ in range(rng.integers(1, 3)):
            change(rng, program, low, high, values)


def test_a_problem_that_needs_many_factorisations():
    assert cover(np.random.default_rng(1), 500, 1000).check().pivots > 400


def test_the_basis_survives_changes_that_leave_it_optimal():
    program = cover(np.random.default_rng(0))
    first = program.check()
    program.add_rows(np.ones((1, 80)), [0], [80])
    program.remove_rows([program.simplex.is_slack(i) for i in range(161)])
    for j in np.flatnonzero(first.values == 0):
        program.set_bounds(j, 0, 0)
    assert program.check().pivots == first.pivots


def test_rows_that_are_not_slack_can_go_too():
    program = assignment(np.random.default_rng(0))
    program.check()
    program.remove_rows([i % 2 == 0 for i in range(len(program.matrix))])
    assert program.check().status == OPTIMAL


@pytest.mark.parametrize("family", [general, assignment, cover, nearly_tied])
def test_a_solve_in_pieces_gives_bounds_and_takes_the_same_path(family):
    whole, program = family(np.random.default_rng(5)).check(), family(np.random.default_rng(5))
    pieces = 0
    while (answer := program.solve(work_limit=1)).status == OUT_OF_WORK:
        pieces += 1
        assert answer.objective == pytest.approx(program.bound(answer.multipliers, program.cost))
    assert pieces >= whole.pivots - 1 > 0
    assert (answer.status, answer.objective, answer.pivots) == (
        OPTIMAL,
        whole.objective,
        whole.pivots,
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_cutoff_ends_the_solve_early(seed):
    whole, program = cover(np.random.default_rng(seed)).check(), cover(np.random.default_rng(seed))
    answer = program.solve(cutoff=0.8 * whole.objective)
    assert answer.status == CUT_OFF
    assert program.bound(answer.multipliers, program.cost) > 0.8 * whole.objective
    assert answer.pivots < whole.pivots
    assert program.solve(cutoff=whole.objective + 1e-6).status == OPTIMAL
    assert program.solve(cutoff=whole.objective - 1e-4).status == CUT_OFF


@pytest.mark.parametrize("family", [general, badly_scaled, cover])
def test_basis_rows_invert_the_basis(family):
    program = family(np.random.default_rng(5))
    program.check()
    program.add_rows(np.ones((1, len(program.cost))), [0], [np.inf])
    simplex = program.simplex
    basic = [j for j in range(len(program.cost)) if simplex.is_basic(j)]
    slack = [i for i in range(len(program.matrix)) if simplex.is_slack(i)]
    assert len(slack) < len(basic) + len(slack) == len(program.matrix)
    rows = np.array([simplex.basis_row(j) * program.column_units[j] for j in basic])
    rows *= program.row_units
    assert rows @ program.matrix[:, basic] == pytest.approx(np.eye(len(basic)), abs=1e-8)
    assert rows[:, slack] == pytest.approx(0, abs=1e-8)


def test_entries_that_no_scaling_evens_out_give_no_false_claim():
    optimal = 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        point = rng.integers(0, 2, 20)
        matrix = rows_around(rng, point, 20)[0] * 10 ** rng.uniform(-6, 8, (20, 20))
        limits = matrix @ point + 1e-6 * abs(matrix).sum(axis=1)
        program = binary(rng.integers(-9, 10, 20), matrix, np.full(20, -np.inf), limits)
        answer = program.solve()
        assert answer.status != INFEASIBLE
        assert np.isfinite(answer.values).all()
        assert (
            -np.inf < program.bound(answer.multipliers, program.cost) <= program.cost @ point + 1e-6
        )
        optimal += answer.status == OPTIMAL
    assert optimal >= 95


def test_empty_problems():
    simplex = DualSimplex()
    assert simplex.solve(1, np.inf)[:2] == (OPTIMAL, 0)
    simplex.add_row([], [], -1, np.inf)
    assert simplex.solve(1, np.inf)[:2] == (OPTIMAL, 0)
    simplex.add_row([], [], -np.inf, -7)
    answer = Answer(*simplex.solve(1, np.inf))
    assert (answer.status, list(np.sign(answer.multipliers))) == (INFEASIBLE, [0, -1])
    assert Program([2, -3], [-1, 0], [4, 5], np.empty((0, 2)), [], []).check().objective == -17


def test_a_wide_column_can_first_appear_in_a_cut():
    program = Program([1, 2], [0, 0], [1e9, 1], np.empty((0, 2)), [], [])
    program.check()
    program.add_rows(np.ones((1, 2)), [0.25], [np.inf])
    assert program.check().objective == pytest.approx(0.25)


def test_repeated_columns_add_up():
    simplex = DualSimplex()
    simplex.add_column(1, 0, 9)
    simplex.add_column(0, 0, 9)
    simplex.add_row([0, 1, 0, 1], [1, 5, 3, -5], 2, np.inf)
    assert simplex.solve(10**6, np.inf)[:2] == (OPTIMAL, 0.5)

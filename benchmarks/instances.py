"""Seeded generators. They use no solver, so an instance does not change when the solver does."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

Grid = NDArray[np.int64]
HOLE = -1


def random_latin_square(order: int, random: np.random.Generator) -> Grid:
    """A cyclic square, mixed by swapping the cells of two rows along a cycle, again and again."""
    square = (np.arange(order)[:, None] + np.arange(order)) % order
    for _ in range(4 * order**2):
        a, b = random.choice(order, 2, replace=False)
        column_in_a = np.argsort(square[a])
        cycle = [int(random.integers(order))]
        while (column := int(column_in_a[square[b, cycle[-1]]])) != cycle[0]:
            cycle.append(column)
        square[a, cycle], square[b, cycle] = square[b, cycle], square[a, cycle]
        # Exchanging the roles of rows, columns and symbols lets later swaps break other cycles.
        square = np.argsort(square, axis=1).T
    return square


def quasigroups_with_holes(order: int, density: float, seeds: Iterable[int]) -> Iterator[Grid]:
    """One square, with `density * order ** 1.55` holes in other places for each seed.

    These are hardest at a density of 1.6 (Achlioptas et al., AAAI 2000).
    """
    square = random_latin_square(order, np.random.default_rng(0))
    for seed in seeds:
        holes = np.random.default_rng(seed).permutation(square.size) < density * order**1.55
        yield np.where(holes.reshape(square.shape), HOLE, square)


def sudoku_boxes(grid: NDArray[np.int64]) -> NDArray[np.int64]:
    side = math.isqrt(len(grid))
    return grid.reshape(side, side, side, side).swapaxes(1, 2).reshape(grid.shape)


def shuffled_sudoku(grid: Grid, random: np.random.Generator) -> Grid:
    """The same puzzle with its bands, stacks, rows, columns and symbols in another order."""
    side = math.isqrt(len(grid))
    rows, columns = (
        np.concatenate(
            [band * side + random.permutation(side) for band in random.permutation(side)]
        )
        for _ in range(2)
    )
    symbols = np.append(random.permutation(len(grid)), HOLE)
    shuffled: Grid = symbols[grid[rows][:, columns]]
    return shuffled


def sudoku_with_holes(side: int, share: float, seed: int) -> Grid:
    random = np.random.default_rng(seed)
    r, c = np.indices((side * side,) * 2)
    grid = shuffled_sudoku((side * (r % side) + r // side + c) % side**2, random)
    grid.flat[random.choice(grid.size, round(share * grid.size), replace=False)] = HOLE
    return grid


#: Two well-known hard puzzles by Arto Inkala, of 2012 and 2006 ("AI Escargot").
HARD_SUDOKUS = [
    "800000000003600000070090200050007000000045700000100030001000068008500010090000400",
    "100007090030020008009600500005300900010080002600004000300000010040000007007000300",
]


def hard_sudoku(seed: int) -> Grid:
    grid = np.array(list(HARD_SUDOKUS[seed % len(HARD_SUDOKUS)]), np.int64).reshape(9, 9) - 1
    return shuffled_sudoku(grid, np.random.default_rng(seed))


def sparse_choices(count: int, spare: int, seed: int = 0) -> Grid:
    """About 10 values for each variable, one of them from a hidden solution."""
    random = np.random.default_rng(seed)
    choices = random.integers(0, count + spare, (count, 10))
    choices[:, 0] = random.permutation(count + spare)[:count]
    return choices


def job_shop(jobs: int) -> tuple[Grid, Grid]:
    """Durations of 1 to 99, and machines: each job passes all 10 in an order of its own."""
    random = np.random.default_rng(jobs)
    duration = random.integers(1, 100, (jobs, 10))
    return duration, random.permuted(np.tile(np.arange(10), (jobs, 1)), axis=1)


def satisfiable_clauses(count: int) -> tuple[Grid, Grid]:
    """The variables and signs of 4.25 random clauses of three for each variable.

    They hide a solution and its opposite, so that the majority of the signs gives nothing away.
    """
    random = np.random.default_rng(count)
    hidden = random.integers(0, 2, count)
    variables = np.array([random.choice(count, 3, replace=False) for _ in range(17 * count // 4)])
    flips = random.integers(1, 7, (len(variables), 1)) >> np.arange(3) & 1  # some, but not all
    return variables, hidden[variables] ^ flips

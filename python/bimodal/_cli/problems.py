"""The models behind the commands."""

from __future__ import annotations

import numpy as np

import bimodal as bm
from bimodal._cli.puzzles import EMPTY, Puzzle

MAX_QUEENS = 50_000


def queens_model(n: int, algorithm: str) -> tuple[bm.Model, bm.ExprArray]:
    model = bm.Model()
    queens = model.int_vars(n, 0, n - 1, name="q")
    rows = np.arange(n)
    for line in (queens, queens + rows, queens - rows):
        model.add(bm.all_different(line, algorithm=algorithm))
    return model, queens


def grid_model(puzzle: Puzzle, algorithm: str) -> tuple[bm.Model, bm.ExprArray]:
    size = len(puzzle.givens)
    empty = puzzle.givens == EMPTY
    lows = np.where(empty, puzzle.lowest, puzzle.givens)
    model = bm.Model()
    cells = model.int_vars((size, size), lows, np.where(empty, lows + size - 1, lows), name="cell")
    units = [*cells, *cells.T]
    if puzzle.box is not None:
        height, width = puzzle.box
        units.extend(cells.reshape(width, height, height, width).swapaxes(1, 2).reshape(size, size))
    model.add(bm.all_different(unit, algorithm=algorithm) for unit in units)
    return model, cells

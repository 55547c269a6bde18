"""Groups rows of cells into square puzzles, and works out what their symbols mean."""

from __future__ import annotations

import contextlib
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bimodal._cli.cells import (
    BLANK,
    DASH,
    BadInput,
    Line,
    Row,
    check_cells,
    dashed_rows_of,
    decode,
    lines_of,
    rows_of,
)
from bimodal._cli.labels import without_labels
from bimodal._cli.lists import unlisted

MAX_SUDOKU = 64
MAX_LATIN = 500
EMPTY = -1
OBLONG_BOXES = {6: (2, 3), 12: (3, 4)}


@dataclass(frozen=True)
class Puzzle:
    """Symbols are the numbers from ``lowest``; ``letters_from`` is the one that is written A."""

    givens: NDArray[np.int64]
    box: tuple[int, int] | None = None
    lowest: int = 1
    letters_from: int | None = None
    line: int | None = None

    def symbol(self, number: int) -> str:
        if self.letters_from is None or not 0 <= number - self.letters_from < 26:
            return str(number)
        return chr(ord("A") + number - self.letters_from)


def box_of(size: int) -> tuple[int, int] | None:
    """The height and width of a Sudoku's boxes, if there is a Sudoku of this size."""
    side = math.isqrt(size)
    return (
        (side, side) if side * side == size and 4 <= size <= MAX_SUDOKU else OBLONG_BOXES.get(size)
    )


class Reader:
    def __init__(self, *, sudoku: bool, zero: str | None = None) -> None:
        """`zero` is "blank" or "symbol", or None to tell from the puzzle."""
        self.sudoku = sudoku
        self.zero = zero

    def read(self, data: bytes) -> list[Puzzle]:
        """Brackets and dashes also occur in titles and box lines, so that reading goes first."""
        lines = lines_of(decode(data))
        try:
            return self.read_lines(lines)
        except BadInput:
            if (listed := unlisted(lines)) is None:
                raise
        return self.read_lines(listed)

    def read_lines(self, lines: list[Line]) -> list[Puzzle]:
        rows = rows_of(lines)
        try:
            return [self.puzzle(grid) for grid in self.grids_of(rows)]
        except BadInput:
            dashed, doubtful = dashed_rows_of(lines)
            cells = {cell for row in rows for cell in row.cells}
            if "-1" in cells and not any(map(DASH.fullmatch, cells)):
                raise
            if dashed != rows:
                return self.read_dashed(dashed, doubtful)
            if doubtful and not any(BLANK.fullmatch(cell) or cell == "0" for cell in cells):
                with contextlib.suppress(BadInput):  # full rows, and rows of nothing but dashes
                    return self.read_dashed(dashed, doubtful)
            raise

    def read_dashed(self, rows: list[Row], doubtful: list[Row]) -> list[Puzzle]:
        """The `doubtful` lines of dashes are either all box lines or all empty rows."""
        readings, errors = [], []
        with_doubtful = sorted(rows + doubtful, key=lambda row: row.line)
        for chosen in [rows, with_doubtful] if doubtful else [rows]:
            try:
                grids = self.grids_of(chosen)
                readings.append((grids, [self.puzzle(grid) for grid in grids]))
            except BadInput as error:
                errors.append(error)
        if not readings:
            raise errors[0]
        if len(readings) > 1:  # the puzzles of one file take up equally many lines
            readings = [
                (grids, puzzles)
                for grids, puzzles in readings
                if len({grid[-1].line - grid[0].line for grid in grids}) == 1
            ]
        if len(readings) != 1:
            raise BadInput(
                f"line {doubtful[0].line}: are these dashes an empty row or a box line? "
                "Write . for the blanks, or remove the box lines"
            )
        return readings[0][1]

    def grids_of(self, rows: list[Row]) -> list[list[Row]]:
        try:
            grids = list(self.grids(rows))
        except BadInput as error:
            # A spreadsheet pads with empty rows and columns, which look just like blank cells.
            try:
                grids = list(self.grids(_without_padding(rows)))
            except BadInput:
                raise error from None
        if not grids:
            raise BadInput("there is no puzzle in the file")
        return grids

    def fits(self, size: int) -> bool:
        return box_of(size) is not None if self.sudoku else 1 <= size <= MAX_LATIN

    def grids(self, rows: list[Row]) -> Iterator[list[Row]]:
        rows = without_labels(rows, self.fits)
        check_cells(rows)
        start = 0
        while start < len(rows):
            width = len(rows[start].cells)
            end = start + 1
            while end < len(rows) and len(rows[end].cells) == width:
                end += 1
            run, following = rows[start:end], rows[end : end + 2]
            if following and len(run) == 1 and _states_size(run[0], following[0]):
                pass
            elif self.are_whole_puzzles(run, following):
                size = math.isqrt(width)
                for row in run:
                    yield [Row(row.line, row.cells[k : k + size]) for k in range(0, width, size)]
            elif self.fits(width) and len(run) % width == 0:
                yield from (run[k : k + width] for k in range(0, len(run), width))
            else:
                raise self.shape_error(run, following)
            start = end

    def are_whole_puzzles(self, run: list[Row], following: list[Row]) -> bool:
        """Lines of 16 cells, say, may be 4 by 4 puzzles or the rows of a 16 by 16 one."""
        width = len(run[0].cells)
        size = math.isqrt(width)
        if size * size != width or size < 2 or not self.fits(size):
            return False
        if not self.fits(width) or (len(run) == 1 and not following):
            return True
        givens = [
            [cell for cell in row.cells if not BLANK.fullmatch(cell) and cell != "0"] for row in run
        ]
        if len({cell.upper() for row in givens for cell in row}) > size:
            return False
        repeats = sum(len(set(row)) < len(row) for row in givens)
        return 2 * repeats > len(run) or (len(run) % width != 0 and not following)

    def shape_error(self, run: list[Row], following: list[Row]) -> BadInput:
        width = len(run[0].cells)
        next_width = len(following[0].cells) if following else 0
        first_is_odd = len(run) == 1 and following and next_width == len(following[-1].cells)
        if first_is_odd and (len(following) > 1 or not self.fits(width)):
            return BadInput(
                f"line {run[0].line}: {width} cells, where the next line has {next_width}"
            )
        if not self.fits(width):
            sizes = ", ".join(str(size) for size in range(MAX_SUDOKU + 1) if box_of(size))
            limit = f"the size is limited to {sizes if self.sudoku else MAX_LATIN}"
            return BadInput(
                f"line {run[0].line}: {width} cells are neither a row nor a whole puzzle; {limit}"
            )
        if following:
            return BadInput(
                f"line {following[0].line}: {next_width} cells, where a row has {width}"
            )
        count = len(run) % width
        hint = f"; if line {run[0].line} is a header, remove it" if count == 1 < len(run) else ""
        return BadInput(
            f"line {run[-1].line}: the file ends after {count} of the {width} rows "
            f"of the puzzle from line {run[-count].line}{hint}"
        )

    def puzzle(self, grid: list[Row]) -> Puzzle:
        size = len(grid)
        spellings = Counter(cell for row in grid for cell in row.cells)
        digits = {cell: int(cell.split(".")[0]) for cell in spellings if cell[:1].isdigit()}
        letters = [cell for cell in spellings if cell.isalpha()]
        letters_from = None if not letters else 10 if any(digits.values()) else 1
        meaning = dict.fromkeys(spellings, EMPTY) | digits
        meaning |= {cell: (letters_from or 0) + ord(cell.upper()) - ord("A") for cell in letters}
        givens = np.array([[meaning[cell] for cell in row.cells] for row in grid], np.int64)
        lowest = 0 if self.zero_is_symbol(grid, givens, letters_from == 1) else 1
        if lowest == 1:
            givens[givens == 0] = EMPTY
        for r, c in np.argwhere(givens >= lowest + size)[:1]:
            raise BadInput(
                f"line {grid[r].line}: {grid[r].cells[c]} is out of range for size {size}"
            )
        return Puzzle(
            givens, box_of(size) if self.sudoku else None, lowest, letters_from, grid[0].line
        )

    def zero_is_symbol(
        self, grid: list[Row], givens: NDArray[np.int64], only_letters: bool
    ) -> bool:
        if self.zero is not None:
            return self.zero == "symbol"
        size = len(grid)
        zeros = (givens == 0).sum(axis=1)
        if not zeros.any() or only_letters:
            return False
        could_be_symbol = zeros.max() == 1 and not (givens >= size).any()
        if not (givens == EMPTY).any():
            if not could_be_symbol or zeros.min() == 0:
                return False
            cause = f"every row has one 0 and none has {size}"
        elif could_be_symbol and (
            not self.sudoku or size > 9 or any("-1" in row.cells for row in grid)
        ):
            return True
        else:
            cause = "the puzzle has other blanks too"
        raise BadInput(
            f"line {grid[int(np.argmax(zeros > 0))].line}: is 0 a blank or a symbol? "
            f"It is ambiguous, as {cause}; say which with --zero blank or --zero symbol"
        )


def _states_size(header: Row, first: Row) -> bool:
    """A line such as "9" or "3 3" above a puzzle."""
    width = len(first.cells)
    sizes = {str(width), str(math.isqrt(width))}
    return (
        len(header.cells) <= 3
        and len(header.cells) < width
        and ("".join(header.cells) in sizes or set(header.cells) <= sizes)
    )


def _without_padding(rows: list[Row]) -> list[Row]:
    filled = [row for row in rows if any(row.cells)]
    if not filled:
        return []
    inner = [row for row in rows if filled[0].line <= row.line <= filled[-1].line]
    used = max(max(k for k, cell in enumerate(row.cells) if cell) for row in filled) + 1
    kept = inner if len(inner) % used == 0 and len(filled) % used != 0 else filled
    return [Row(row.line, row.cells[:used]) for row in kept]


def clash(puzzle: Puzzle) -> str | None:
    """Names two equal givens that see each other, if there are any."""
    seen: dict[tuple[object, ...], tuple[int, int]] = {}
    height, width = puzzle.box or (1, 1)
    for r, c in np.argwhere(puzzle.givens != EMPTY).tolist():
        number = int(puzzle.givens[r, c])
        for unit in (("row", r), ("column", c), ("box", r // height, c // width)):
            r0, c0 = seen.setdefault((number, *unit), (r, c))
            if (r0, c0) != (r, c):
                return (
                    f"{puzzle.symbol(number)} is given twice in one {unit[0]}, at row {r0 + 1} "
                    f"column {c0 + 1} and row {r + 1} column {c + 1}"
                )
    return None

"""Takes off the header and the index that pandas writes round a table."""

from __future__ import annotations

from collections.abc import Callable
from itertools import groupby

from bimodal._cli.cells import BLANK, CELL, BadInput, Row


def without_labels(rows: list[Row], fits: Callable[[int], bool]) -> list[Row]:
    """`fits` says whether there are puzzles of a size."""
    kept: list[Row] = []
    for width, group in groupby(rows, key=lambda row: len(row.cells)):
        run = list(group)
        if (tables := _tables(run, width)) and all(_has_both(table, fits) for table in tables):
            run = [Row(row.line, row.cells[1:]) for table in tables for row in table[1:]]
        elif len(run) % width == 0 and fits(width):
            pass
        elif (tables := _tables(run, width - 1)) and all(map(_has_index, tables)):
            # A printed frame has no corner, so its header is one cell short.
            above = kept[-1].cells if kept else []
            if len(above) == width - 1 and _are_labels(above, like_symbols=True):
                kept.pop()
            run = [Row(row.line, row.cells[1:]) for row in run]
        elif (tables := _tables(run, width + 1)) and all(_are_labels(t[0].cells) for t in tables):
            run = [row for table in tables for row in table[1:]]
        kept += run
    return kept


def _tables(run: list[Row], height: int) -> list[list[Row]]:
    if height < 2 or len(run) % height:
        return []
    return [run[k : k + height] for k in range(0, len(run), height)]


def _are_labels(cells: list[str], *, like_symbols: bool = False) -> bool:
    """Names, or pandas' own 0, 1, 2...; with `like_symbols`, also 1, 2, 3... and letters."""
    numbers = [cell.removesuffix(".0") for cell in cells]
    if numbers == [str(k) for k in range(len(cells))]:
        return True
    if like_symbols and numbers == [str(k + 1) for k in range(len(cells))]:
        return True
    are_letters = like_symbols and all(cell.isalpha() for cell in cells)
    are_names = not any(CELL.fullmatch(cell) for cell in cells)
    return len(set(cells)) == len(cells) and (are_letters or are_names)


def _has_index(table: list[Row]) -> bool:
    return _are_labels([row.cells[0] for row in table])


def _has_both(table: list[Row], fits: Callable[[int], bool]) -> bool:
    corner, *header = table[0].cells
    index = [row.cells[0] for row in table[1:]]
    if len(header) < 2 or (corner and CELL.fullmatch(corner)):
        return False
    if not (_are_labels(header, like_symbols=True) and _are_labels(index, like_symbols=True)):
        return False
    if not fits(len(table)) or _are_labels(header) or _are_labels(index):
        return True
    # The first row and column of a Latin square look just like the labels 1, 2, 3...
    givens = {cell for row in table[1:] for cell in row.cells[1:] if not BLANK.fullmatch(cell)}
    if header[0].isalpha() and any(cell[0].isdigit() and cell != "0" for cell in givens):
        return True
    if not givens or not {cell.split(".")[0] for cell in givens} <= {"0", *header}:
        return False
    raise BadInput(
        f"line {table[0].line}: are the first row and column labels or givens? Write . in the "
        "corner if they are givens, or save the table without its index and header"
    )

"""Draws solutions as text, where they fit."""

from __future__ import annotations

from bimodal._cli.puzzles import Puzzle


def queens_board(columns: list[int], width: int) -> str | None:
    if 2 * len(columns) - 1 > width:
        return None
    return "\n".join(
        " ".join("Q" if c == own else "." for c in range(len(columns))) for own in columns
    )


def grid_board(puzzle: Puzzle, solution: list[list[int]], width: int) -> str | None:
    """In a form that the puzzle reader takes back."""
    size = len(solution)
    box_height, box_width = puzzle.box or (size, size)
    cell_width = max(len(puzzle.symbol(number)) for number in solution[0])
    lines = []
    for r, row in enumerate(solution):
        cells = [puzzle.symbol(number).rjust(cell_width) for number in row]
        boxes = [" ".join(cells[c : c + box_width]) for c in range(0, size, box_width)]
        if r and r % box_height == 0:
            lines.append("-+-".join("-" * len(box) for box in boxes))
        lines.append(" | ".join(boxes))
    return "\n".join(lines) if len(lines[0]) <= width else None

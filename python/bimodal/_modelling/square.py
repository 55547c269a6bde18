"""Reads a matrix with an entry for each pair of some items, such as distances or set-up times."""

from __future__ import annotations

from collections.abc import Iterable

from bimodal._modelling import labels, pairing
from bimodal._modelling.expr import Operators
from bimodal._support import checks


def square_matrix(
    given: object, what: str, count: int, item: str, axes: Iterable[labels.Ticks | None]
) -> checks.Values:
    """Its rows and its columns must line up with each other, and with each of ``axes``."""
    if isinstance(given, Operators):
        raise TypeError(f"{what} must hold integers, not expressions")
    matrix = checks.integers(given, what)
    if matrix.shape != (count, count) and (count or matrix.size):
        raise ValueError(
            f"{what} must have a row and a column for each {item}, so the shape "
            f"{(count, count)}, not {matrix.shape}"
        )
    for ticks in axes:
        labels.check_lined_up((ticks, ticks), given, what)
    sides = zip(("rows", "columns"), pairing.labels_of(given), strict=False)
    pairing.check_axes((f"the {side} of {what}", (ticks,)) for side, ticks in sides)
    return matrix

"""Floats as integers over one denominator, which is how the solver sees decimals."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bimodal._core import MAX_VALUE
from bimodal._support import checks, matrices
from bimodal._support.checks import Cell, Values

#: A float with no more decimals than this is exact. Any other keeps at least as many.
DECIMALS = 6
#: Small numbers keep `DECIMALS` significant digits, as far as this many decimals allow.
MOST_DECIMALS = 12
#: Errors are added up in floats, so the total is raised by more than those can have lost.
MARGIN = Fraction(1_000_001, 1_000_000)


class Scale(NamedTuple):
    """What integers stand for. Where there is None in place of one, they stand for themselves."""

    denominator: int = 1
    error: float = 0.0  # the most by which rounded data can have moved any one value
    rounded: str = ""  # a float that was rounded, in words; empty if all are exact

    def summed(self, count: int) -> Scale:
        """Of a sum of that many values."""
        return self._replace(error=self.error * count)


def common(scales: Iterable[Scale | None]) -> Scale | None:
    """The least that serves all."""
    if not (known := [scale for scale in scales if scale is not None]):
        return None
    denominators, errors, rounded = zip(*known, strict=True)
    return Scale(math.lcm(*denominators), max(errors), next(filter(None, rounded), ""))


def value_of(number: int, scale: Scale | None) -> float:
    return number if scale is None else number / scale.denominator


def bound_of(number: int, scale: Scale | None, *, upper: bool) -> float:
    """A bound on the integers, as one that holds for the data before it was rounded."""
    if scale is None or not scale.error:
        return value_of(number, scale)
    side = 1 if upper else -1
    widened = Fraction(number, scale.denominator) + side * MARGIN * Fraction(scale.error)
    return math.nextafter(float(widened), side * math.inf)


def pack(scales: Iterable[Scale | None]) -> list[tuple[Any, ...] | None]:
    """As plain data, for a pickle."""
    return [scale and tuple(scale) for scale in scales]


def unpack(data: Iterable[tuple[Any, ...] | None]) -> tuple[Scale | None, ...]:
    return tuple(None if fields is None else Scale(*fields) for fields in data)


def read_numbers(values: Any, what: str, outer: Cell = ()) -> tuple[Values, Scale | None]:
    """As `checks.integers`, but decimals will do too."""
    if checks.is_collection(values) and not hasattr(values, "__array__"):
        values = list(values)
    try:
        return checks.integers(values, what, outer), None
    except checks.NotWhole:
        shape = np.shape(values)
    try:
        return _read_floats(_as_floats(values))
    except _BadEntry as bad:
        index, entry = bad.args
        scale = bad.denominator
    cell = outer + checks.cell_at(values, shape, index)
    raise _fault(entry, checks.named(what, cell), scale)


def read_sparse(matrix: Any, what: str) -> tuple[Any, Scale | None]:
    """A SciPy matrix with whole entries in place of its decimals."""
    if matrix.dtype.kind != "f":
        return matrix, None
    rows = matrices.summed_rows(matrix.reshape(1, -1) if matrix.ndim == 1 else matrix, what)
    if checks.are_whole(rows.data).all():
        return matrix, None
    try:
        numbers, scale = _read_floats(rows.data)
    except _BadEntry as bad:
        index, entry = bad.args
        cell = int(np.searchsorted(rows.indptr, index, side="right")) - 1, int(rows.indices[index])
        raise _fault(entry, checks.named(what, cell), bad.denominator) from None
    whole = type(rows)((numbers, rows.indices, rows.indptr), rows.shape)
    return whole.reshape(matrix.shape), scale


class _BadEntry(Exception):
    """Its flat index and its value. Only the caller knows how to name the cell."""

    denominator: int | None = None  # that it overflows with, if that is its fault


def _fault(entry: Any, subject: str, denominator: int | None) -> Exception:
    if denominator is not None:
        return OverflowError(too_large(f"{subject} is {entry}, which", denominator))
    if not isinstance(entry, float | np.floating):
        return TypeError(f"{subject} must be a number, not {checks.kind_of(entry)}")
    return TypeError(f"{subject} cannot be {checks.float_with_advice(entry)}")


def too_large(subject: str, denominator: int) -> str:
    return (
        f"{subject} can pass the 64-bit limit of +-{MAX_VALUE} once it is scaled by {denominator} "
        "to make decimals whole: round the data to fewer decimals, or use larger units"
    )


def _as_floats(values: Any) -> NDArray[np.floating[Any]]:
    if (array := np.asarray(values)).dtype.kind == "f":
        return array
    entries = np.asarray(values, dtype=object)
    for index, entry in enumerate(entries.flat):
        if not isinstance(entry, int | float | np.integer | np.floating | np.bool_):
            raise _BadEntry(index, entry)
    return entries.astype(float)


def _read_floats(array: NDArray[np.floating[Any]]) -> tuple[Values, Scale]:
    floats = array.ravel()
    if not (is_usable := checks.are_whole(np.trunc(floats))).all():
        raise _BadEntry(first := int(np.argmin(is_usable)), floats[first])
    wide = floats.astype(np.float64)
    digits, places, inexact = _shortest_decimals(floats, wide)
    error, rounded = 0.0, ""
    if inexact.size:
        largest = max(np.abs(wide).max(), 10.0**-MOST_DECIMALS)
        kept = int(np.clip(DECIMALS - 1 - math.floor(math.log10(largest)), DECIMALS, MOST_DECIMALS))
        own = wide[inexact]
        digits[inexact], places[inexact] = np.rint(own * 10.0**kept), kept
        moved = np.abs(own - digits[inexact] / 10.0**kept) + 2 * np.spacing(np.abs(own))
        error, rounded = float(moved.max()), str(floats[inexact[0]])

    # Each fraction is reduced by itself first, so that nothing overflows on the way.
    numerators, denominators = digits.astype(np.int64), 10**places
    shared = np.gcd(numerators, denominators)
    numerators, denominators = numerators // shared, denominators // shared
    denominator = int(np.lcm.reduce(denominators))
    factors = denominator // denominators
    if (overflows := np.abs(numerators) > MAX_VALUE // factors).any():
        bad = _BadEntry(first := int(np.argmax(overflows)), floats[first])
        bad.denominator = denominator
        raise bad
    return (numerators * factors).reshape(array.shape), Scale(denominator, error, rounded)


def _shortest_decimals(
    floats: NDArray[np.floating[Any]], wide: NDArray[np.float64]
) -> tuple[NDArray[np.float64], Values, NDArray[np.intp]]:
    """The digits and the places of each float, and the positions of those that need too many."""
    digits, places = np.zeros(len(floats)), np.zeros(len(floats), np.int64)
    left = np.arange(len(floats))
    for count in range(DECIMALS + 1):
        tried = np.rint(wide[left] * 10.0**count)
        # In the float's own precision, so that 12.99 is exact in a float32 too.
        fits = (tried / 10.0**count).astype(floats.dtype) == floats[left]
        # With this many digits, the float is as near to the decimal as its type can tell.
        fits |= np.abs(tried) >= 2.0**55
        digits[left[fits]], places[left[fits]] = tried[fits], count
        left = left[~fits]
    return digits, places, left

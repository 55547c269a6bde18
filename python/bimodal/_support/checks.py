"""Checks on plain arguments, with errors that name the argument."""

from __future__ import annotations

import math
import operator
import sys
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from bimodal._core import MAX_ARGUMENTS, MAX_NODES, MAX_VALUE

T = TypeVar("T")
Values = NDArray[np.int64]
#: Where an entry lies in an array, by positions or by labels.
Cell = tuple[object, ...]


class NotWhole(TypeError):
    """A float stands where an integer must. Whatever takes decimals catches this."""


def kind_of(value: object) -> str:
    return "None" if value is None else type(value).__name__


def named(what: str, cell: Cell) -> str:
    return f"entry [{', '.join(map(repr, cell))}] of {what}" if cell else what


def integer(value: Any, what: str, cell: Cell = ()) -> int:
    """An integer, or a float that is whole."""
    try:
        number = operator.index(value)
    except TypeError:
        number = _converted(value, named(what, cell))
    if abs(number) > MAX_VALUE:
        raise OverflowError(f"{named(what, cell)} is past the 64-bit limit of +-{MAX_VALUE}")
    return number


def _converted(value: Any, what: str) -> int:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, np.bool_):
        return int(value)
    if not isinstance(value, float | np.floating):
        raise TypeError(f"{what} must be an integer, not {kind_of(value)}")
    if are_whole(value):
        return int(value)
    raise NotWhole(f"{what} must be an integer, not {float_with_advice(value)}")


def float_with_advice(value: float | np.floating[Any]) -> str:
    """For one that is not whole."""
    if not np.isfinite(value):
        advice = "replace it, as with fillna or np.nan_to_num"
    elif value % 1:
        advice = "scale the numbers and round them, as in np.round(100 * cost)"
    else:
        advice = "a float this large may have lost digits, so convert it to an integer yourself"
    shown = "NaN" if np.isnan(value) else str(value)
    return f"the float {shown}: {advice}"


def are_whole(floats: Any) -> Any:
    """Which are integers, and small enough that no other integer rounds to them."""
    exact = min(2 ** (np.finfo(np.result_type(floats)).nmant + 1), 2**62)
    return (np.abs(floats) < exact) & (np.rint(floats) == floats)


def flag(value: Any, what: str) -> bool:
    if not isinstance(value, int | np.integer | np.bool_) or value not in (0, 1):
        raise TypeError(f"{what} must be True or False, not {kind_of(value)}")
    return bool(value)


def is_collection(value: object) -> bool:
    return hasattr(type(value), "__iter__") and not isinstance(value, (str, bytes))


def unmasked(array: Any, what: str) -> None:
    """NumPy drops a mask when it converts, which would bring the hidden entries back."""
    if "numpy.ma" in sys.modules and isinstance(array, np.ma.MaskedArray) and array.mask.any():
        raise ValueError(f"{what} has masked entries: say what they mean, with .filled(value)")


def integers(values: Any, what: str, outer: Cell = ()) -> Values:
    """An integer, or any nesting of them that has a shape, as an array. Whole floats will do.

    `outer` is where `values` lie, if they are part of a larger array.
    """
    if isinstance(values, tuple) and not values:
        return np.empty(0, np.int64)
    if type(values) is range and max(abs(values.start), abs(values.stop), abs(values.step)) < 2**20:
        return np.arange(values.start, values.stop, values.step, dtype=np.int64)
    unmasked(values, what)
    if is_collection(values) and not hasattr(values, "__array__"):
        values = list(values)
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{what} must have a shape, but its parts differ in length") from None
    if array.size > MAX_ARGUMENTS:
        raise ValueError(f"{what} has {array.size} entries: the limit is {MAX_ARGUMENTS}")
    if array.dtype.kind == "f" and are_whole(array).all():
        return array.astype(np.int64)
    if array.dtype.kind == "f" and not isinstance(values, list):
        first = int(np.argmin(are_whole(array)))
        integer(array.flat[first], what, outer + cell_at(values, array.shape, first))  # it raises
    if array.dtype.kind not in "biu":
        # Also the way for integers too large for one dtype, which NumPy would turn into floats.
        return _one_by_one(values, what, outer)
    if array.size:
        integer(int(array.min()), what)
        integer(int(array.max()), what)
    return array.astype(np.int64, copy=False)


def spread(values: Values, shape: tuple[int, ...]) -> Values:
    """Broadcast to the shape, and flat."""
    return (values if values.shape == shape else np.broadcast_to(values, shape)).ravel()


def _one_by_one(values: Any, what: str, outer: Cell) -> Values:
    entries = np.asarray(values, dtype=object)
    numbers: list[int] = []
    try:
        for entry in entries.flat:
            numbers.append(integer(entry, what))
    except (TypeError, OverflowError):
        pass  # naming a cell is slow, so only the one that failed is read again with its name
    if (first := len(numbers)) < entries.size:
        integer(entries.flat[first], what, outer + cell_at(values, entries.shape, first))
    return np.array(numbers, np.int64).reshape(entries.shape)


def cell_at(values: Any, shape: tuple[int, ...], flat_index: int) -> Cell:
    """By its labels if `values` is from pandas."""
    positions = tuple(map(int, np.unravel_index(flat_index, shape))) if shape else ()
    if not hasattr(values, "iloc"):
        return positions
    return tuple(axis.tolist()[k] for axis, k in zip(values.axes, positions, strict=True))


def choice(name: object, options: Mapping[str, T], what: str) -> T:
    if not isinstance(name, str):
        raise TypeError(f"{what} must be a string, not {kind_of(name)}")
    if name not in options:
        raise ValueError(f"unknown {what} {name!r}: choose from {', '.join(options)}")
    return options[name]


def array_size(shape: Iterable[int]) -> int:
    """Refuses an array that is too large, before any memory goes on it."""
    if (size := math.prod(shape)) > MAX_NODES:
        raise ValueError(f"{size} variables or expressions are too many: the limit is {MAX_NODES}")
    return size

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


def kind_of(value: object) -> str:
    return "None" if value is None else type(value).__name__


def integer(value: Any, what: str) -> int:
    try:
        number = int(value) if isinstance(value, np.bool_) else operator.index(value)
    except TypeError:
        raise TypeError(f"{what} must be an integer, not {kind_of(value)}") from None
    if abs(number) > MAX_VALUE:
        raise OverflowError(f"{what} is past the 64-bit limit of +-{MAX_VALUE}")
    return number


def is_collection(value: object) -> bool:
    return hasattr(type(value), "__iter__") and not isinstance(value, (str, bytes))


def unmasked(array: Any, what: str) -> None:
    """NumPy drops a mask when it converts, which would bring the hidden entries back."""
    if "numpy.ma" in sys.modules and isinstance(array, np.ma.MaskedArray) and array.mask.any():
        raise ValueError(f"{what} has masked entries: say what they mean, with .filled(value)")


def integers(values: Any, what: str) -> Values:
    """An integer, or any nesting of them that has a shape, as an array."""
    unmasked(values, what)
    if isinstance(values, tuple) and not values:
        return np.empty(0, np.int64)
    if is_collection(values) and not hasattr(values, "__array__"):
        values = list(values)
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{what} must have a shape, but its parts differ in length") from None
    if array.size > MAX_ARGUMENTS:
        raise ValueError(f"{what} has {array.size} entries: the limit is {MAX_ARGUMENTS}")
    if array.dtype.kind not in "biu":
        # Also the way for integers too large for one dtype, which NumPy would turn into floats.
        entries = np.asarray(values, dtype=object).flat
        label = f"each entry of {what}" if array.ndim else what
        return np.array([integer(v, label) for v in entries], np.int64).reshape(array.shape)
    if array.size:
        integer(int(array.min()), what)
        integer(int(array.max()), what)
    return array.astype(np.int64, copy=False)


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

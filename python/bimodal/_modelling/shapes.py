"""The shape of an array of variables, in which an axis may be given by its labels."""

from __future__ import annotations

import math
import warnings
from typing import Any

from bimodal._core import MAX_NODES
from bimodal._modelling import labels
from bimodal._support import checks
from bimodal._support.matrices import is_from

MOST_AXES = 32


def read_shape(shape: Any) -> tuple[tuple[int, ...], labels.Labels]:
    is_one_axis = not checks.is_collection(shape) or (
        labels.is_index(shape) and not _lists_lengths(shape)
    )
    entries = (shape,) if is_one_axis else tuple(shape)
    read = [_read_axis(entry) for entry in entries]
    lengths, axes = tuple([length for length, _ in read]), tuple([ticks for _, ticks in read])
    if min(lengths, default=0) < 0:
        raise ValueError(f"shape must not be negative: {lengths}")
    checks.array_size(lengths)
    return lengths, axes if any(ticks is not None for ticks in axes) else ()


def _read_axis(entry: Any) -> tuple[int, labels.Ticks | None]:
    if labels.is_index(entry):
        return len(entry), labels.of_axis(entry)
    if labels.is_label(entry):
        raise TypeError("shape must hold integers: to label an axis, give its labels as a pd.Index")
    return checks.integer(entry, "shape"), None


def _lists_lengths(index: Any) -> bool:
    """Any iterable of lengths is a shape, so an Index that is nothing more than that stays one."""
    is_plain = (
        index.name is None
        and index.dtype.kind in "iu"
        and not is_from("pandas", "RangeIndex", index)
    )
    if (
        not is_plain
        or not 0 < len(index) <= MOST_AXES
        or index.min() <= 0
        or math.prod(index.tolist()) > MAX_NODES
    ):
        return False
    warnings.warn(
        f"the Index {index.tolist()} is read as the lengths of a shape: to label one axis with it, "
        "write (index,) or give it a name",
        stacklevel=4,
    )
    return True

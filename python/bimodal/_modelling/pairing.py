"""Refuses to pair arrays entry by entry when their labels show that the entries do not belong.

Every operation on several arrays comes here. Pairing stays by position: nothing is reordered.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from bimodal._modelling import labels
from bimodal._modelling.labels import Labels, Ticks

# No constraint takes more arrays than this, and a long list of rows must not cost its square.
MOST_COMPARED = 5


def labels_of(value: Any) -> Labels:
    """Of an array of expressions, of a constraint's lines, or of data from pandas."""
    if hasattr(value, "iloc"):
        return tuple(None if labels.is_default(axis) else Ticks.of(axis) for axis in value.axes)
    return getattr(value, "_labels", ())


def check_operands(*operands: tuple[str, Any]) -> None:
    """Each comes with its name. Data from pandas must have the very labels of the variables."""
    labelled = [(name, own) for name, own in operands if has_labels(own)]
    if len(labelled) < 2:
        return
    for _, array in labelled[:MOST_COMPARED]:
        if not hasattr(array, "iloc"):
            for name, data in labelled:
                labels.check_lined_up(array._labels, data, name)
    check_axes((name, labels_of(own)) for name, own in labelled)


def has_labels(value: Any) -> bool:
    return hasattr(value, "iloc") or bool(getattr(value, "_labels", ()))


def check_axes(operands: Iterable[tuple[str, Labels]]) -> None:
    """Axes pair up from the last, as they broadcast."""
    earlier: list[tuple[str, Labels]] = []
    for name, axes in operands:
        for other_name, others in earlier:
            for first, second in zip(reversed(others), reversed(axes), strict=False):
                if first and second and (fault := _fault(first, second, others, axes)):
                    raise ValueError(
                        f"the labels of {other_name} and {name} do not line up: {fault}. "
                        "Index one by the labels of the other, as in y[index]; or to go by "
                        "position, drop its labels with y.reshape(y.shape) or .to_numpy()"
                    )
        if any(axes) and len(earlier) < MOST_COMPARED:
            earlier.append((name, axes))


def check_indices(keys: Sequence[Any]) -> None:
    """The indices of one look-up broadcast against each other. A mask first picks its positions."""
    if sum(map(has_labels, keys)) > 1:
        check_axes(
            (f"index {k}", labels_of(key))
            for k, key in enumerate(keys)
            if not (hasattr(key, "iloc") and np.asarray(key).dtype == bool)
        )


def check_look_up(array: Any, indices: Sequence[Any]) -> None:
    """An axis is indexed by variables whose values have labels, or runs beside labelled ones.

    The indices are arrays of terms, or slices.
    """
    for axis, (own, index) in enumerate(zip(labels_of(array), indices, strict=False)):
        if own is None or isinstance(index, slice):
            continue
        if index._pool is not None:
            name, partners = "the values of the index", [values_of(index)]
        elif len(own) in index.shape and _counts_up(index, len(own)):
            back = index.ndim - index.shape.index(len(own))
            beside = map(labels_of, indices)
            name, partners = "an index", [axes[-back] for axes in beside if len(axes) >= back]
        else:
            continue
        for ticks in partners:
            if hasattr(array, "iloc") and (index._pool is not None or index.ndim == 1):
                labels.check_ticks(ticks, array.axes[axis], "the array")
            check_axes([("the array", (own,)), (name, (ticks,))])


def _counts_up(index: Any, length: int) -> bool:
    return np.array_equal(index._terms["offset"].ravel(), np.arange(length))


def check_values(index: Any, axis: Ticks | None, index_name: str, array_name: str) -> None:
    """The values of variables made with ``allowed=`` are positions along the axis."""
    if axis is not None:
        check_axes([(f"the values of {index_name}", (values_of(index),)), (array_name, (axis,))])


def values_of(array: Any) -> Ticks | None:
    return None if array._pool is None else array._pool._value_labels(array._terms)


def single_axis(value: Any) -> Ticks | None:
    axes = labels_of(value)
    return axes[0] if len(axes) == 1 else None


def _fault(first: Ticks, second: Ticks, first_axes: Labels, second_axes: Labels) -> str | None:
    if first.same_as(second):
        return None
    mine, theirs = first.entries.tolist(), second.entries.tolist()
    is_apart = set(mine).isdisjoint(theirs)
    if is_apart and len(first) > 1 < len(second):
        for lone, axes in [(first, second_axes), (second, first_axes)]:
            if any(ticks and lone.same_as(ticks) for ticks in axes):
                return f"they have {lone.entries[0]!r} on different axes, so transpose one"
    if len(first) != len(second):
        return None
    if first.whole.same_as(second.whole):
        return None  # the program itself chose the order, as in x[::-1] or x[heads] != x[tails]
    if _is_reordered(first, second):
        return _first_difference(first, second)
    if first.is_slice and second.is_slice and _is_reordered(first.whole, second.whole):
        return f"before they were sliced, {_first_difference(first.whole, second.whole)}"
    # Parts of an axis are paired on purpose, as in x[1:] - x[:-1]; and so are axes of two kinds.
    if not is_apart and all(_is_declared(ticks) for ticks in (first, second)):
        return _first_difference(first, second)
    return None


def _is_reordered(first: Ticks, second: Ticks) -> bool:
    if len(first) != len(second) or first.same_as(second):
        return False
    mine, theirs = Counter(first.entries.tolist()), Counter(second.entries.tolist())
    # Labels that repeat because they were picked so, as the ends of edges are, list no axis.
    is_picked = first.cut_from is not None or second.cut_from is not None
    return mine == theirs and not (is_picked and len(mine) < len(first))


def _is_declared(ticks: Ticks) -> bool:
    """A whole axis of a shape, with more to say than pandas' default labels."""
    return ticks.is_declared and ticks.entries.tolist() != list(range(len(ticks)))


def _first_difference(first: Ticks, second: Ticks) -> str | None:
    for k, (mine, theirs) in enumerate(zip(first.entries, second.entries, strict=True)):
        # By their text first, since a missing label does not equal itself.
        if repr(mine) != repr(theirs) and mine not in {theirs}:
            return f"at position {k} they have {mine!r} and {theirs!r}"
    return None

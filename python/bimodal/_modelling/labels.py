"""The labels along the axes of an array, from pandas and back to it."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bimodal._support.matrices import is_from


@dataclass(frozen=True, eq=False)
class Ticks:
    """The labels of one axis.

    Those from ``allowed=`` are not `strict`: a DataFrame there has always been read by position.
    """

    entries: NDArray[np.object_]
    names: tuple[Any, ...]  # of its levels
    strict: bool
    is_declared: bool = False  # it is all of an axis, as a shape gave it
    cut_from: Ticks | None = None
    is_slice: bool = False  # it was cut by forward slices alone

    @staticmethod
    def of(index: Any, *, strict: bool = False) -> Ticks:
        return Ticks.unpacked((index.tolist(), tuple(index.names), strict))

    def packed(self) -> tuple[Any, ...]:
        """As plain data, for a pickle."""
        return self.entries.tolist(), self.names, self.strict

    @staticmethod
    def unpacked(data: Sequence[Any]) -> Ticks:
        return Ticks(np.fromiter(data[0], object, len(data[0])), *data[1:])

    def __len__(self) -> int:
        return len(self.entries)

    @property
    def whole(self) -> Ticks:
        return self if self.cut_from is None else self.cut_from

    def cut(self, key: Any) -> Ticks:
        entries = self.entries[(key,)]
        is_forward = isinstance(key, slice) and (key.step is None or key.step > 0)
        if is_forward and len(entries) == len(self):
            return self
        is_slice = is_forward and (self.cut_from is None or self.is_slice)
        return Ticks(entries, self.names, self.strict, cut_from=self.whole, is_slice=is_slice)

    def same_as(self, other: Ticks) -> bool:
        return self is other or self.entries.tolist() == other.entries.tolist()

    def text(self, position: int) -> str:
        label = self.entries[position]
        return f"({', '.join(map(str, label))})" if isinstance(label, tuple) else _text(label)

    def positions(self, wanted: Any) -> Any:
        """Of one label, or of each in a list."""
        is_one = isinstance(wanted, tuple) or np.ndim(wanted) == 0
        listed = [wanted] if is_one else list(wanted)
        found = [self._places.get(label, self._places.get(_spelled(label))) for label in listed]
        if None in found:
            raise KeyError(f"there is no label {listed[found.index(None)]!r}")
        return found[0] if is_one else np.array(found)

    @cached_property
    def _places(self) -> dict[Any, int]:
        """By each label, and by its text, so that a string finds a date."""
        by_text: dict[Any, int] = {self.text(k): k for k in range(len(self))}
        if len(self.names) > 1:
            by_text |= {_spelled(label): k for k, label in enumerate(self.entries.tolist())}
        return by_text | {label: k for k, label in enumerate(self.entries.tolist())}

    def to_index(self) -> Any:
        import pandas as pd

        if len(self.names) > 1:
            return pd.MultiIndex.from_tuples(self.entries.tolist(), names=self.names)
        return pd.Index(self.entries.tolist(), name=self.names[0], tupleize_cols=False)


def _text(label: Any) -> str:
    is_day = isinstance(label, datetime.datetime) and str(label).endswith(" 00:00:00")
    return str(label.date() if is_day else label)


def _spelled(label: Any) -> str | tuple[str, ...]:
    return tuple(map(_text, label)) if isinstance(label, tuple) else str(label)


#: One entry for each axis; or none at all if no axis has labels.
Labels = tuple[Ticks | None, ...]


def is_index(value: object) -> bool:
    return is_from("pandas", "Index", value)


def of_axis(index: Any) -> Ticks:
    if not index.is_unique:
        raise ValueError(
            f"labels must not repeat, but {index[index.duplicated()].tolist()[0]!r} does"
        )
    return replace(Ticks.of(index, strict=True), is_declared=True)


def pack(labels: Labels) -> list[Any]:
    return [None if ticks is None else ticks.packed() for ticks in labels]


def declared_axes(labels: Labels) -> list[int]:
    return [k for k, ticks in enumerate(labels) if ticks is not None and ticks.is_declared]


def unpack(data: list[Any], declared: Sequence[int] = ()) -> Labels:
    return tuple(
        None if ticks is None else replace(Ticks.unpacked(ticks), is_declared=k in declared)
        for k, ticks in enumerate(data)
    )


def is_default(index: Any) -> bool:
    return is_from("pandas", "RangeIndex", index) and index.start == 0 and index.step == 1


def check_ticks(own: Ticks | None, index: Any, what: str) -> None:
    """pandas' default labels say nothing, and neither does an axis that broadcasts."""
    if own is None or is_default(index):
        return
    mine, theirs = own.entries.tolist(), index.tolist()
    if len(mine) != len(theirs):
        known = set(theirs)
        lacking = [label for label in mine if label not in known]
        if own.strict and 0 < len(lacking) < len(mine):
            raise ValueError(f"{what} has some of the variables' labels, but not {lacking[0]!r}")
        return
    if mine == theirs or not (own.strict or set(mine) == set(theirs)):
        return
    k = next(
        (k for k in range(len(mine)) if mine[k] is not theirs[k] and mine[k] != theirs[k]), None
    )
    if k is not None:
        raise ValueError(
            f"the labels of {what} do not line up with the variables': at position {k} it has "
            f"{theirs[k]!r}, and they have {mine[k]!r}. "
            "Use .reindex, or .to_numpy() to go by position"
        )


def check_lined_up(labels: Labels, value: Any, what: str) -> None:
    """If the value is from pandas. Axes pair up from the last, as they broadcast."""
    if labels and hasattr(value, "iloc"):
        for own, index in zip(reversed(labels), reversed(value.axes), strict=False):
            check_ticks(own, index, what)


def joined_with(labels: Labels, value: Any, shape: tuple[int, ...]) -> Labels:
    """Takes the labels of an operand from pandas for the axes that have none."""
    if not labels or not hasattr(value, "iloc"):
        return labels
    theirs = broadcast(shape, tuple(map(Ticks.of, value.axes)))
    return tuple(other if own is None else own for own, other in zip(labels, theirs, strict=True))


def broadcast(shape: tuple[int, ...], *operands: Labels) -> Labels:
    """An axis keeps the labels that its operands agree on."""
    if not any(operands):
        return ()

    def agreed(back: int) -> Ticks | None:
        offered = (labels[-back] for labels in operands if len(labels) >= back)
        known = [ticks for ticks in offered if ticks is not None and len(ticks) == shape[-back]]
        return known[0] if known and all(known[0].same_as(ticks) for ticks in known) else None

    return tuple(agreed(back) for back in range(len(shape), 0, -1))


def is_label(key: Any) -> bool:
    """A string or a date, or a list of them. A number is always a position."""
    if isinstance(key, list) or getattr(key, "ndim", 0) == 1:
        key = next(iter(key), None)
    return isinstance(key, str | datetime.date)


def _is_label_of_levels(ticks: Ticks | None, key: Any) -> bool:
    """A tuple with a part for each level, or a list of them. Numbers alone are positions."""
    if ticks is None or len(ticks.names) == 1:
        return False
    if isinstance(key, list) or getattr(key, "ndim", 0) == 1:
        key = next(iter(key), None)
    return (
        isinstance(key, tuple)
        and len(key) == len(ticks.names)
        and all(isinstance(part, str | datetime.date | Number) for part in key)
        and any(map(is_label, key))
    )


def as_positions(labels: Labels, keys: tuple[Any, ...]) -> tuple[Any, ...]:
    """The keys of a subscript, with labels looked up, and masks from pandas checked."""
    try:
        return _axis_by_axis(labels, keys)
    except (KeyError, IndexError):
        # Python hands over x[("u", "n")] just as it does x["u", "n"].
        if not labels or not _is_label_of_levels(labels[0], keys):
            raise
    return _axis_by_axis(labels, (keys,))


def _axis_by_axis(labels: Labels, keys: tuple[Any, ...]) -> tuple[Any, ...]:
    widths = [0 if key is None or key is ... else _axes_taken(key) for key in keys]
    axis, found = 0, []
    for key, width in zip(keys, widths, strict=True):
        own = labels[axis : axis + width]
        if hasattr(key, "iloc") and np.asarray(key).dtype == bool:
            check_lined_up(own, key, "the mask")
        if not (is_label(key) or (own and _is_label_of_levels(own[0], key))):
            found.append(key)
        elif own and own[0] is not None:
            found.append(own[0].positions(key))
        else:
            raise IndexError(f"axis {axis} has no labels, so it is indexed by position")
        axis += len(labels) - sum(widths) if key is ... else width
    return tuple(found)


def _axes_taken(key: Any) -> int:
    is_mask = getattr(key, "ndim", 0) > 1 and np.asarray(key).dtype == bool
    return int(key.ndim) if is_mask else 1


def indexed(labels: Labels, keys: tuple[Any, ...]) -> Labels:
    """After plain keys that NumPy has accepted. More than one array among them leaves no labels."""
    arrays = [key for key in keys if np.ndim(key) > 0 or isinstance(key, bool | np.bool_)]
    picks = [
        k for k, key in enumerate(keys) if not (key is None or key is ... or isinstance(key, slice))
    ]
    if arrays and (
        len(arrays) > 1 or np.ndim(arrays[0]) != 1 or picks[-1] - picks[0] >= len(picks)
    ):
        return ()
    left, kept = list(labels), list[Ticks | None]()
    for key in keys:
        if key is None:
            kept.append(None)
        elif key is ...:
            skipped = len(labels) - sum(other is not None and other is not ... for other in keys)
            kept, left = kept + left[:skipped], left[skipped:]
        elif (ticks := left.pop(0)) is not None and (isinstance(key, slice) or np.ndim(key)):
            kept.append(ticks.cut(key))
        elif isinstance(key, slice) or np.ndim(key):
            kept.append(None)
    return (*kept, *left)


def to_pandas(values: NDArray[Any], labels: Labels) -> Any:
    """A Series for one axis. Of more, the last gives the columns and the others the rows."""
    try:
        import pandas as pd
    except ImportError as error:
        raise ImportError("to_pandas needs pandas: install Bimodal's extra 'pandas'") from error

    axes = [
        pd.RangeIndex(length) if ticks is None else ticks.to_index()
        for length, ticks in zip(values.shape, labels or [None] * values.ndim, strict=True)
    ]
    if values.ndim == 1:
        return pd.Series(values, axes[0]).infer_objects()
    rows = axes[0] if values.ndim == 2 else pd.MultiIndex.from_product(axes[:-1])
    return pd.DataFrame(values.reshape(len(rows), len(axes[-1])), rows, axes[-1]).infer_objects()

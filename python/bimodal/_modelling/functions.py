"""Expressions over many terms: extremes, counts, loads, choices and running sums."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from bimodal._core import TERM, Binary, Reduction
from bimodal._modelling import labels, pairing
from bimodal._modelling.decimals import aligned, as_numbers, check_exact, scaled, whole
from bimodal._modelling.expr import (
    Axis,
    ExprArray,
    Expressions,
    ExprOrArray,
    as_array,
    as_list,
    as_value,
    combine,
    reduce,
    wrap,
)
from bimodal._modelling.look_up import look_up
from bimodal._modelling.pool import builder_of, constants, shared_pool
from bimodal._support import checks


def _spread(given: Sequence[Any], arrays: list[ExprArray], what: str) -> list[ExprArray]:
    """Gives one shape, pool and labels to the `arrays`, which were read from what is `given`."""
    shape = np.broadcast_shapes(*(array.shape for array in arrays))
    checks.array_size(shape)
    pairing.check_operands(*((f"{what} (number {k})", own) for k, own in enumerate(given, 1)))
    axes = labels.broadcast(shape, *(array._labels for array in arrays))
    pool = None
    for value, array in zip(given, arrays, strict=True):
        pool = shared_pool(pool, array._pool)
        axes = labels.joined_with(axes, value, shape)
    return [ExprArray(pool, np.broadcast_to(array._terms, shape), axes) for array in arrays]


def _gathered(terms: tuple[Any, ...], axis: Axis) -> tuple[ExprArray, Axis]:
    if len(terms) == 1:
        return as_numbers(terms[0], "terms", flat=axis is None), axis
    if axis is not None or not terms:
        raise TypeError("give one array, with an axis if you like, or several terms")
    numerators, scale = aligned([as_numbers(term, "a term") for term in terms], "a term")
    arrays = _spread(terms, numerators, "a term")
    stacked = np.stack([array._terms for array in arrays], dtype=TERM)
    axes = arrays[0]._labels
    return scaled(ExprArray(arrays[0]._pool, stacked, axes and (None, *axes)), scale), 0


def minimum(*terms: Expressions, axis: Axis = None) -> ExprOrArray:
    """The least entry of one array or iterable, or of several terms, entry by entry."""
    array, along = _gathered(terms, axis)
    return array.min(along)


def maximum(*terms: Expressions, axis: Axis = None) -> ExprOrArray:
    """The greatest entry of one array or iterable, or of several terms, entry by entry."""
    array, along = _gathered(terms, axis)
    return array.max(along)


def count_distinct(terms: Iterable[Expressions], axis: Axis = None) -> ExprOrArray:
    """How many different values the terms take; or with an axis, each line along it."""
    array = as_list(terms, "terms") if axis is None else as_array(terms, "terms")
    return reduce(Reduction.COUNT_DISTINCT, array, axis)


def for_each(items: ExprArray, amounts: Any, what: str) -> ExprArray:
    """A flat list with an amount for each of the items; one amount serves all."""
    if checks.is_collection(amounts) and getattr(amounts, "ndim", 1) > 0:
        return as_list(amounts, what)
    single = as_array(amounts, what)
    return ExprArray(single._pool, np.repeat(single._terms, items.size))


def bin_loads(bins: Iterable[Expressions], sizes: Expressions, count: int) -> ExprArray:
    """Entry ``b``, from 0 to ``count - 1``, sums the sizes of the items with ``bins[i] == b``.

    An item with any other value is in no bin. One size serves all items.
    """
    places = as_list(bins, "bins")
    pairing.check_operands(("bins", bins), ("sizes", sizes))
    is_listed = checks.is_collection(sizes) and getattr(sizes, "ndim", 1) > 0
    numbers = as_numbers(sizes, "sizes", flat=is_listed)
    amounts = for_each(places, whole(numbers), "sizes")
    pool = shared_pool(places._pool, amounts._pool)
    loads = builder_of(pool).bin_loads(
        places._terms, amounts._terms, checks.integer(count, "count")
    )
    names = places._pool._value_labels(places._terms) if places._pool else None
    axes = (names,) if names is not None and len(names) == count else ()
    scale = numbers._scale and numbers._scale.summed(places.size)
    return scaled(ExprArray(pool, loads, axes), scale)


def isin(
    element: Any, test_elements: Any, assume_unique: bool = False, invert: bool = False
) -> Any:
    terms = as_numbers(element, "element")
    is_run = isinstance(test_elements, range) and abs(test_elements.step) == 1 and test_elements
    if is_run and terms._scale is None:
        ends = np.sort(checks.integers([test_elements[0], test_elements[-1]], "values"))
    else:
        if labels.is_label(test_elements):
            test_elements = as_value(terms, list(np.atleast_1d(test_elements)))
        values = as_numbers(test_elements, "values", flat=True)
        (terms, listed), scale = aligned([terms, values], "an argument of isin")
        check_exact(scale, "isin")
        if listed._terms["var"].any():
            found = (terms[..., None] == listed).any(-1)
            return ~found if invert else found
        ends = np.repeat(listed._terms["offset"], 2)
    truths = builder_of(terms._pool).is_in(terms._terms.ravel(), ends).reshape(terms.shape)
    found = wrap(terms._pool, truths, terms._labels)
    return ~found if invert else found


def where(condition: Any, *choices: Any) -> Any:
    if len(choices) != 2:
        raise TypeError("where expressions hold is not known yet: write np.where(truths, a, b)")
    what = "an argument of np.where"
    numerators, scale = aligned([as_numbers(choice, what) for choice in choices], what)
    arrays = _spread([condition, *choices], [as_array(condition, what), *numerators], what)
    return scaled(_chosen(*arrays), scale)


def _chosen(truths: ExprArray, yes: ExprArray, no: ExprArray) -> Any:
    pool, flags = truths._pool, truths._terms
    if not flags["var"].any():
        return wrap(pool, np.where(flags["offset"] != 0, yes._terms, no._terms), truths._labels)
    bounds = np.array([builder_of(pool).bounds(flag) for flag in flags.ravel().tolist()])
    if bounds.min() < 0 or bounds.max() > 1:
        truths = as_array(truths != 0, "condition")
    if not (yes._terms["var"].any() or no._terms["var"].any()):
        return no + (yes - no) * truths
    pairs = np.stack([no._terms, yes._terms], -1, dtype=TERM).reshape(-1, 2)
    keys = [(None, constants(np.arange(len(pairs)))), (pool, truths._terms.ravel())]
    return wrap(pool, look_up((pool, pairs), keys)[1].reshape(truths.shape), truths._labels)


def clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for op, limit in [
        (Binary.MAX, a_min),
        (Binary.MAX, min),
        (Binary.MIN, a_max),
        (Binary.MIN, max),
    ]:
        a = a if limit is None else combine(op, a, limit)
    return a


def cumsum(a: ExprArray, axis: int | None = None) -> ExprArray:
    array = a.ravel() if axis is None and a.ndim != 1 else a
    totals = np.moveaxis(whole(array)._terms, axis or 0, 0).copy()
    builder = builder_of(array._pool)
    for k in range(1, len(totals)):
        added = builder.combine_arrays(
            Binary.ADD, totals[k - 1 : k].ravel(), totals[k : k + 1].ravel()
        )
        totals[k : k + 1] = added.reshape(1, *totals.shape[1:])
    sums = ExprArray(array._pool, np.moveaxis(totals, 0, axis or 0), array._labels)
    return scaled(sums, array._scale and array._scale.summed(len(totals)))

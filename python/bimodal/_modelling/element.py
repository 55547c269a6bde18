"""Indexing by expressions."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from bimodal._core import TERM
from bimodal._modelling.expr import ExprArray, Operators, as_array, wrap
from bimodal._modelling.pool import builder_of, shared_pool
from bimodal._support import checks


def element(array: Any, *indices: Any) -> Any:
    """``array[indices]``, where the entries and the indices may be expressions.

    Indices count from 0 and broadcast against each other. Using the result in a model keeps each
    index within its axis; only a plain integer may be negative.
    """
    entries = as_array(array, "array")
    if not 1 <= len(indices) <= entries.ndim:
        raise IndexError(f"an array of {entries.ndim} dimensions got {len(indices)} indices")
    keys = [as_array(index, "an index") for index in indices]
    pool = entries._pool
    for key in keys:
        pool = shared_pool(pool, key._pool)
    shape = np.broadcast_shapes(*(key.shape for key in keys))
    rest = entries.shape[len(keys) :]
    checks.array_size(shape + rest)
    flat = [np.broadcast_to(key._terms, shape).ravel() for key in keys]

    # Known indices pick a line of the array, so that only that line goes into the constraint.
    known = [axis for axis, terms in enumerate(flat) if not terms["var"].any()]
    unknown = [axis for axis in range(len(keys)) if axis not in known]
    picked = tuple(flat[axis]["offset"] for axis in known)
    if any(keys[axis]._pool and (flat[axis]["offset"] < 0).any() for axis in known):
        raise IndexError("an expression that is always negative cannot be an index")
    if not unknown:
        return wrap(pool, entries._terms[picked].reshape(shape + rest))
    lines = np.moveaxis(entries._terms, known, range(len(known)))
    known_shape = lines.shape[: len(known)]
    line_of = np.arange(math.prod(known_shape)).reshape(known_shape)[picked]
    line_of = np.broadcast_to(line_of, flat[0].shape)

    builder = builder_of(pool)
    position, length = flat[unknown[0]], entries.shape[unknown[0]]
    for axis in unknown[1:]:
        position = builder.offsets(position, flat[axis], length, entries.shape[axis])
        length *= entries.shape[axis]
    lines = lines.reshape(math.prod(known_shape), length, math.prod(rest))
    results = np.zeros((len(position), math.prod(rest)), TERM)
    order = np.argsort(line_of, kind="stable")
    for users in np.split(order, np.flatnonzero(np.diff(line_of[order])) + 1):
        for k, line in enumerate(lines[line_of[users[0]]].T):
            results[users, k] = builder.elements(line, position[users])
    return wrap(pool, results.reshape(shape + rest))


def _looks_like_a_mask(key: Operators, array: ExprArray) -> bool:
    if not isinstance(key, ExprArray) or key.size <= 2 or key.shape != array.shape[: key.ndim]:
        return False
    return all(term.bounds in ((0, 1), (0, 0), (1, 1)) for term in key.flat)


def index_by_expressions(array: ExprArray, keys: tuple[Any, ...]) -> Any:
    """Slices go first; the other indices then act together, as NumPy's array indices do."""
    if any(key is None or key is Ellipsis for key in keys):
        raise IndexError("None and ... cannot be mixed with an expression in one index")
    if len(keys) == 1 and _looks_like_a_mask(keys[0], array):
        raise IndexError(
            "truths cannot pick entries before they are known: write (array * truths).sum(), "
            "or bm.element(array, truths) to use them as the indices 0 and 1"
        )
    sliced = array[tuple(key if isinstance(key, slice) else slice(None) for key in keys)]
    axes = [axis for axis, key in enumerate(keys) if not isinstance(key, slice)]
    moved = ExprArray(sliced._pool, np.moveaxis(sliced._terms, axes, range(len(axes))))
    result: Operators = element(moved, *(keys[axis] for axis in axes))
    if not isinstance(result, ExprArray) or axes[-1] - axes[0] >= len(axes):
        return result
    count = result.ndim - (array.ndim - len(axes))
    placed = np.moveaxis(result._terms, range(count), range(axes[0], axes[0] + count))
    return ExprArray(result._pool, placed)

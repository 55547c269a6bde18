"""Indexing by expressions, on plain arrays of terms."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from bimodal._core import TERM
from bimodal._modelling.pool import Pool, Terms, builder_of, shared_pool
from bimodal._support import checks

#: An array of terms, and their pool. Plain integers have none.
Operand = tuple[Pool | None, Terms]


def look_up(array: Operand, keys: Sequence[Operand]) -> Operand:
    """The keys index the leading axes, and broadcast against each other."""
    pool, entries = array
    if not 1 <= len(keys) <= entries.ndim:
        raise IndexError(f"an array of {entries.ndim} dimensions got {len(keys)} indices")
    for key_pool, _ in keys:
        pool = shared_pool(pool, key_pool)
    shape = np.broadcast_shapes(*(terms.shape for _, terms in keys))
    rest = entries.shape[len(keys) :]
    checks.array_size(shape + rest)
    flat = [np.broadcast_to(terms, shape).ravel() for _, terms in keys]

    # Known indices pick a line of the array, so that only that line goes into the constraint.
    known = [axis for axis, terms in enumerate(flat) if not terms["var"].any()]
    unknown = [axis for axis in range(len(keys)) if axis not in known]
    picked = tuple(flat[axis]["offset"] for axis in known)
    if any(keys[axis][0] and (flat[axis]["offset"] < 0).any() for axis in known):
        raise IndexError("an expression that is always negative cannot be an index")
    if not unknown:
        return pool, entries[picked].reshape(shape + rest)
    lines = np.moveaxis(entries, known, range(len(known)))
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
    return pool, results.reshape(shape + rest)


def subscript(array: Operand, keys: Sequence[Operand | slice]) -> Operand:
    """Slices go first; the other indices then act together, as NumPy's array indices do."""
    pool, entries = array
    indices = {axis: key for axis, key in enumerate(keys) if not isinstance(key, slice)}
    if len(keys) == 1 and _looks_like_a_mask(indices[0], entries.shape):
        raise IndexError(
            "truths cannot pick entries before they are known: write (array * truths).sum(), "
            "or bm.element(array, truths) to use them as the indices 0 and 1"
        )
    sliced = entries[tuple(key if isinstance(key, slice) else slice(None) for key in keys)]
    axes = list(indices)
    moved = np.moveaxis(sliced, axes, range(len(axes)))
    pool, result = look_up((pool, moved), list(indices.values()))
    if axes[-1] - axes[0] >= len(axes):
        return pool, result
    count = result.ndim - (entries.ndim - len(axes))
    return pool, np.moveaxis(result, range(count), range(axes[0], axes[0] + count))


def _looks_like_a_mask(key: Operand, shape: tuple[int, ...]) -> bool:
    pool, terms = key
    if terms.size <= 2 or terms.shape != shape[: terms.ndim]:
        return False
    bounds = map(builder_of(pool).bounds, terms.ravel().tolist())
    return all(low >= 0 and high <= 1 for low, high in bounds)

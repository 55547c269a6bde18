"""Indexing by expressions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from bimodal._modelling import labels, pairing
from bimodal._modelling.decimals import aligned, as_numbers, scaled, whole
from bimodal._modelling.expr import ExprArray, Expressions, ExprOrArray, as_array, wrap
from bimodal._modelling.functions import clip, where
from bimodal._modelling.look_up import look_up
from bimodal._modelling.pool import Terms, shared_pool
from bimodal._modelling.sparse_element import sparse_element
from bimodal._support import matrices, scales

LARGE_MATRIX = 4_000_000


def element(
    array: Expressions, *indices: Expressions, default: Expressions | None = None
) -> ExprOrArray:
    """``array[indices]``, where the entries and the indices may be expressions.

    Indices count from 0 and broadcast against each other. Using the result in a model keeps each
    index within its axis, unless there is a ``default``, which an index outside then gives. Only a
    plain integer may be negative. A SciPy sparse matrix takes integer rows and an expression for
    the column, at a cost that follows its stored entries.
    """
    keys = [as_array(index, "an index") for index in indices]
    pairing.check_indices(indices)
    pairing.check_look_up(array, keys)
    if default is not None:
        return _with_default(
            array if matrices.is_sparse(array) else as_numbers(array, "array"), keys, default
        )
    if matrices.is_sparse(array):
        matrix, scale = scales.read_sparse(array, "array")
        return scaled(sparse_element(matrix, keys), scale)
    operands = [(key._pool, key._terms) for key in keys]
    if _is_large_by_rows(array, keys):
        pool, terms, scale = keys[1]._pool, _in_blocks(np.asarray(array), *keys), None
    else:
        entries = as_numbers(array, "array")
        pool, terms = look_up((entries._pool, whole(entries)._terms), operands)
        scale = entries._scale
    shape = np.broadcast_shapes(*(key.shape for key in keys))
    axes = labels.broadcast(shape, *(key._labels for key in keys))
    found = wrap(pool, terms, axes and axes + (None,) * (terms.ndim - len(axes)))
    return scaled(found, scale)


def _is_large_by_rows(array: Any, keys: Sequence[ExprArray]) -> bool:
    return (
        isinstance(array, np.ndarray)
        and array.size > LARGE_MATRIX
        and (array.ndim, len(keys), array.dtype.kind) == (2, 2, "i")
        and keys[0]._pool is None
        and keys[1]._pool is not None
        and keys[0].shape == keys[1].shape == (len(array),)
    )


def _in_blocks(matrix: Any, rows: ExprArray, columns: ExprArray) -> Terms:
    """As terms, the whole matrix would take three times the memory that the model keeps."""
    found = []
    for block in np.array_split(np.arange(len(matrix)), 1 + 16 * matrix.size // LARGE_MATRIX):
        lines = as_array(matrix[rows._terms["offset"][block]], "array")._terms
        places = as_array(np.arange(len(block)), "an index")._terms
        if block.size:
            keys = [(None, places), (columns._pool, columns._terms[block])]
            found.append(look_up((None, lines), keys)[1])
    return np.concatenate(found, dtype=found[0].dtype)


def _with_default(array: Any, keys: Sequence[ExprArray], default: Any) -> Any:
    if not 1 <= len(keys) <= array.ndim:
        raise IndexError(f"an array of {array.ndim} dimensions got {len(keys)} indices")
    default = default if hasattr(default, "iloc") else as_numbers(default, "default")
    if array.ndim == 1 and (padded := _padded_look_up(array, keys[0], default)) is not None:
        return padded
    within: Any = 1
    safe: list[Any] = []
    for key, length in zip(keys, array.shape, strict=False):
        low = -length if key._pool is None else 0
        within = within & (key >= low) & (key < length)
        safe.append(clip(key, low, length - 1))
    rest = array.shape[len(keys) :]
    truths = as_array(within, "an index")[(..., *[None] * len(rest))]
    is_empty = 0 in array.shape[: len(keys)]
    return where(truths, np.zeros(rest, np.int64) if is_empty else element(array, *safe), default)


def _padded_look_up(array: Any, key: ExprArray, default: Any) -> Any:
    """One plain look-up, which propagates best, if the index can leave the array only a little."""
    filler = as_numbers(default, "default")
    if key._pool is None or not key.size or filler.ndim or not isinstance(array, ExprArray):
        return None
    lows, highs = zip(*map(key._pool._builder.bounds, key._terms.ravel().tolist()), strict=True)
    before, after = max(0, -min(lows)), max(0, max(highs) + 1 - array.size)
    if before + after > array.size:
        return None
    (array, filler), scale = aligned([array, filler], "array or default")
    entries = np.pad(array._terms, (before, after), mode="empty")
    entries[:before] = entries[before + array.size :] = filler._terms
    shifted = as_array(key + before, "an index")
    pool, terms = look_up(
        (shared_pool(array._pool, filler._pool), entries), [(key._pool, shifted._terms)]
    )
    return scaled(wrap(pool, terms, key._labels), scale)

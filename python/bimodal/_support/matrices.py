"""Reads Boolean matrices from NumPy, SciPy and pandas, without importing the last two."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bimodal._support import checks

#: Rows, or columns, of a sparse matrix or a graph.
MAX_VERTICES = 500_000_000


@dataclass(frozen=True)
class SparseRows:
    """Row ``k`` has the columns ``heads[starts[k]:starts[k + 1]]``, unsorted and with repeats."""

    starts: NDArray[Any]
    heads: NDArray[Any]
    shape: tuple[int, int]

    @staticmethod
    def from_pairs(rows: NDArray[Any], columns: NDArray[Any], shape: tuple[int, int]) -> SparseRows:
        starts = np.concatenate([[0], np.cumsum(np.bincount(rows, minlength=shape[0]))])
        return SparseRows(starts, columns[np.argsort(rows, kind="stable")], shape)

    def tails(self) -> NDArray[np.intp]:
        return np.repeat(np.arange(self.shape[0]), np.diff(self.starts))


Matrix = NDArray[np.bool_] | SparseRows


def is_from(module: str, kind: str, value: object) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], kind))


def is_sparse(value: object) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(value))


def is_frame(value: object) -> bool:
    return is_from("pandas", "DataFrame", value)


def check_shape(shape: tuple[int, ...], what: str) -> None:
    if len(shape) != 2:
        raise ValueError(f"{what} must be a matrix, but has shape {shape}")
    if max(shape) > MAX_VERTICES:
        raise ValueError(f"{what} has shape {shape}: the limit is {MAX_VERTICES} each way")


def read_matrix(matrix: Any, what: str) -> Matrix:
    """Nonzero entries are true. A dense Boolean matrix is not copied."""
    if isinstance(matrix, SparseRows):
        return matrix
    if is_sparse(matrix):
        return _read_sparse(matrix, what)
    if not checks.is_collection(matrix):
        raise TypeError(f"{what} must be a matrix, not {checks.kind_of(matrix)}")
    if is_frame(matrix) and matrix.isna().any(axis=None):
        row, column = np.argwhere(matrix.isna().to_numpy())[0]
        raise ValueError(
            f"{what} has no value in row {matrix.index[row]!r}, column {matrix.columns[column]!r}: "
            "say what that means, with fillna(False) for one"
        )
    checks.unmasked(matrix, what)
    try:
        array = np.asarray(matrix)
    except ValueError:
        raise ValueError(f"the rows of {what} differ in length") from None
    check_shape(array.shape, what)
    if array.dtype == object:
        array = np.array(array.tolist()).reshape(array.shape)
    return _truth(array, what)


def _truth(entries: NDArray[Any], what: str) -> NDArray[np.bool_]:
    if entries.dtype.kind not in "biuf":
        raise TypeError(f"{what} must hold Booleans or numbers, not {entries.dtype}")
    if entries.dtype.kind == "f" and np.isnan(entries).any():
        raise ValueError(f"{what} holds NaN, which is neither true nor false")
    return entries.astype(bool, copy=False)


def _check_indices(indices: NDArray[Any], count: int, what: str) -> None:
    if indices.size and not (indices.min() >= 0 and indices.max() < count):
        raise ValueError(f"{what} is malformed: it has an index outside 0..{count - 1}")


def _read_sparse(matrix: Any, what: str) -> SparseRows:
    check_shape(matrix.shape, what)
    shape = (int(matrix.shape[0]), int(matrix.shape[1]))
    if matrix.format not in ("csr", "csc"):
        pairs = matrix.tocoo()
        _check_indices(pairs.row, shape[0], what)
        _check_indices(pairs.col, shape[1], what)
        kept = _truth(pairs.data, what)
        return SparseRows.from_pairs(pairs.row[kept], pairs.col[kept], shape)

    # SciPy trusts these arrays, and crashes on bad ones; so they are checked before any use.
    major, minor = shape if matrix.format == "csr" else shape[::-1]
    starts = np.asarray(matrix.indptr)
    entries = min(len(matrix.indices), len(matrix.data))
    if len(starts) != major + 1 or starts[0] or starts[-1] > entries or (np.diff(starts) < 0).any():
        raise ValueError(f"{what} is malformed: its indptr does not describe its entries")
    heads, kept = matrix.indices[: starts[-1]], _truth(matrix.data[: starts[-1]], what)
    _check_indices(heads, minor, what)
    if not kept.all():
        starts, heads = np.concatenate([[0], np.cumsum(kept)])[starts], heads[kept]
    lines = SparseRows(starts, heads, (major, minor))
    return lines if matrix.format == "csr" else SparseRows.from_pairs(heads, lines.tails(), shape)

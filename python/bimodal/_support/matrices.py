"""Reads matrices from NumPy, SciPy and pandas, without importing the last two."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bimodal._support import checks, pickling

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

    def packed(self) -> dict[str, Any]:
        """As plain data, for a pickle."""
        starts, heads = pickling.pack(self.starts), pickling.pack(self.heads)
        return {"starts": starts, "heads": heads, "shape": self.shape}

    @staticmethod
    def unpacked(data: dict[str, Any]) -> SparseRows:
        starts, heads = pickling.unpack(data["starts"]), pickling.unpack(data["heads"])
        check_shape(data["shape"], "the pickled matrix")
        _check_rows(starts, heads, data["shape"], "the pickled matrix")
        return SparseRows(starts, heads, data["shape"])

    def tails(self) -> NDArray[np.intp]:
        return np.repeat(np.arange(self.shape[0]), np.diff(self.starts))


Matrix = NDArray[np.bool_] | SparseRows


def is_from(module: str, kind: str, value: object) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], kind))


def is_sparse(value: object) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(value))


def is_frame(value: object) -> bool:
    return is_from("pandas", "DataFrame", value)


def frame_axes(frame: Any) -> list[Any]:
    """The index and the columns of a DataFrame."""
    return list(frame.axes)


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


def _check_rows(
    starts: NDArray[Any], heads: NDArray[Any], shape: tuple[int, int], what: str
) -> None:
    """Native code trusts these arrays, and crashes on bad ones; so they are checked before use."""
    fits = len(starts) == shape[0] + 1 > 0 and starts[0] == 0 and starts[-1] <= len(heads)
    if not fits or (np.diff(starts) < 0).any():
        raise ValueError(f"{what} is malformed: its indptr does not describe its entries")
    _check_indices(heads[: starts[-1]], shape[1], what)


def summed_rows(matrix: Any, what: str) -> Any:
    """A sparse matrix as a CSR array in which duplicates are added up, as SciPy means them.

    The matrix itself stays as it is, but the result may share its arrays.
    """
    sparse = sys.modules["scipy.sparse"]
    check_shape(matrix.shape, what)
    if matrix.format not in ("csr", "csc"):
        pairs = matrix.tocoo()
        _check_indices(pairs.row, matrix.shape[0], what)
        _check_indices(pairs.col, matrix.shape[1], what)
        return sparse.csr_array((pairs.data, (pairs.row, pairs.col)), matrix.shape)
    shape = matrix.shape if matrix.format == "csr" else matrix.shape[::-1]
    _check_rows(np.asarray(matrix.indptr), matrix.indices[: len(matrix.data)], shape, what)
    # A new object, since what SciPy remembers of an old one's duplicates may be out of date.
    kind, end = getattr(sparse, f"{matrix.format}_array"), matrix.indptr[-1]
    rows = kind((matrix.data[:end], matrix.indices[:end], matrix.indptr), matrix.shape).tocsr()
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    return rows


def _read_sparse(matrix: Any, what: str) -> SparseRows:
    rows = summed_rows(matrix, what)
    starts, heads, kept = rows.indptr, rows.indices, _truth(rows.data, what)
    if not kept.all():
        starts, heads = np.concatenate([[0], np.cumsum(kept)])[starts], heads[kept]
    return SparseRows(starts, heads, (int(rows.shape[0]), int(rows.shape[1])))

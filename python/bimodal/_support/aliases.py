"""Names for the kinds of plain data that the public functions take and give.

pandas, SciPy and NetworkX are optional, so their types are told by what they can do.
"""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any, Protocol, SupportsFloat, SupportsIndex, TypeAlias

if sys.version_info >= (3, 11):
    from typing import Unpack as Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack as Unpack
else:

    class Unpack:
        """Lets `typing.get_type_hints` read the options where Python has no such form."""

        def __class_getitem__(cls, options: type) -> object:
            return Any


class DenseArray(Protocol):
    """A NumPy array, or a pandas Series or DataFrame."""

    def __array__(self) -> Any: ...


class SparseArray(Protocol):
    """A SciPy sparse array or matrix."""

    def tocsr(self) -> Any: ...


#: An integer or a float, of Python or of NumPy.
Number: TypeAlias = SupportsIndex | SupportsFloat
#: A number, or an array or any nesting of iterables of them.
Numbers: TypeAlias = Number | DenseArray | Iterable[object]
#: A length, a pandas ``Index`` that labels an axis, or an iterable of these.
Shape: TypeAlias = SupportsIndex | Iterable[SupportsIndex | Iterable[Hashable]]
#: A NumPy array, a DataFrame, a SciPy sparse matrix or a list of rows.
MatrixLike: TypeAlias = DenseArray | SparseArray | Iterable[Iterable[Number]]

# What these are depends on the argument, and a union would make every caller narrow it.

#: A NumPy array, a DataFrame or a SciPy sparse matrix, as the argument was.
SameKindOfMatrix: TypeAlias = Any
#: A Series for one axis, and a DataFrame for more.
SeriesOrFrame: TypeAlias = Any
#: The position of a row, a column or a vertex; or its label, if the data had labels.
Label: TypeAlias = Any

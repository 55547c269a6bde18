"""``data @ x`` with SciPy or pandas on the left. Both convert ``x`` before they offer it a hook."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray


class _RankOrZero(int):
    def __eq__(self, other: object) -> bool:
        return other == 0 or other == int(self)

    __hash__ = int.__hash__


class _DeclinedBySciPy(np.ndarray[Any, np.dtype[np.object_]]):
    """SciPy leaves a product to ``__rmatmul__`` only if ``np.asanyarray(x).ndim == 0``.

    ``np.array`` and ``np.asarray`` drop the subclass, and what is derived from one is ordinary.
    """

    is_conversion = False

    @property
    def ndim(self) -> int:
        return _RankOrZero(len(self.shape)) if self.is_conversion else len(self.shape)


def declined_by_scipy(entries: NDArray[np.object_]) -> NDArray[np.object_]:
    if "scipy.sparse" not in sys.modules:
        return entries
    view = entries.view(_DeclinedBySciPy)
    view.is_conversion = True
    return view


@functools.cache
def check_before_pandas_dot(kind: type, check: Callable[[Any, Any], None]) -> None:
    """Makes pandas call ``check(data, other)`` first, where ``other`` is of that kind.

    ``data @ other`` is ``data.dot(other)``, which ignores ``__pandas_priority__`` and shows
    ``other`` nothing of ``data``. So only a wrapper sees the labels of both.
    """
    try:
        import pandas as pd
    except ImportError:  # labels from a pickle
        return

    def checked(dot: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
        @functools.wraps(dot)
        def checked_dot(self: Any, other: Any) -> Any:
            if isinstance(other, kind):
                check(self, other)
            return dot(self, other)

        return checked_dot

    for owner in (pd.Series, pd.DataFrame):
        owner.dot = checked(owner.dot)

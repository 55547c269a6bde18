"""The domains of a model after propagation."""

from __future__ import annotations

import numbers
import sys
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Set
from typing import Any, TypeAlias, overload

from bimodal import _core
from bimodal._modelling.expr import Expr, Expressions, as_array
from bimodal._modelling.format import shorten
from bimodal._modelling.pool import Pool, shared_pool

#: A `Domain` for one term, and nested lists of them for an array.
DomainOrLists: TypeAlias = Any


class Domain(Set[int]):
    """The values that a term can still take, in rising order. A wide one takes no memory."""

    def __init__(self, runs: list[range]) -> None:
        self._runs = runs

    @classmethod
    def _from_iterable(cls, values: Iterable[Any]) -> set[Any]:
        return set(values)

    @property
    def min(self) -> int:
        """The least value."""
        return self._runs[0][0]

    @property
    def max(self) -> int:
        """The greatest value."""
        return self._runs[-1][-1]

    def __contains__(self, value: object) -> bool:
        if not isinstance(value, numbers.Real) or value % 1 != 0:
            return False
        number = int(value)  # type: ignore[call-overload]
        return number in self._runs[bisect_right(self._runs, number, key=lambda r: r.start) - 1]

    def __iter__(self) -> Iterator[int]:
        return (value for run in self._runs for value in run)

    def __reversed__(self) -> Iterator[int]:
        return (value for run in reversed(self._runs) for value in reversed(run))

    def __len__(self) -> int:
        size = sum((run[-1] - run[0]) // run.step + 1 for run in self._runs)
        if size > sys.maxsize:
            raise OverflowError(f"the domain has {size} values, more than len() can return")
        return size

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        def written(run: range) -> str:
            if not run[3:]:
                return ", ".join(map(str, run))
            return f"{run[0]}..{run[-1]}" + (f" by {run.step}" if run.step > 1 else "")

        return f"Domain({{{shorten([written(run) for run in self._runs])}}})"


class Domains:
    """The fixpoint before any search. It is falsy if propagation failed."""

    def __init__(self, pool: Pool, fixpoint: _core.Fixpoint) -> None:
        self._pool = pool
        self._fixpoint = fixpoint

    def __bool__(self) -> bool:
        return self._fixpoint.consistent()

    @overload
    def __getitem__(self, terms: Expr) -> Domain: ...
    @overload
    def __getitem__(self, terms: Expressions) -> DomainOrLists: ...
    def __getitem__(self, terms: Expressions) -> DomainOrLists:
        """The domain of a term; for an array, nested lists of domains."""
        array = as_array(terms, "the key of domains")
        shared_pool(self._pool, array._pool)
        if array.ndim:
            return [self[part] for part in array]
        ranges, scale, offset = self._fixpoint.values_of(array._terms.item())
        ends = (sorted((scale * low + offset, scale * high + offset)) for low, high in ranges)
        return Domain([range(low, high + 1, abs(scale)) for low, high in sorted(ends)])

    # Integers are keys too, so Python would otherwise iterate for ever.
    __iter__ = None

    def __repr__(self) -> str:
        return f"Domains({'consistent' if self else 'failed'})"

"""What each method of the portfolio did in a run."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from bimodal._core import METHODS

#: A name, and the fields of `MethodStats`. Pickles hold these.
MethodRow = tuple[str, int, float, int, int]


class MethodStats(NamedTuple):
    """What one method did in a run."""

    work: int  #: counted steps, which are the same in every run on one worker
    seconds: float
    solutions: int  #: how often it found one, or a better one
    bounds: int  #: how often it improved the bound


class MethodTable(Mapping[str, MethodStats]):
    """By the name of each method that ran. It prints as a table."""

    def __init__(self, rows: Iterable[MethodRow] = ()) -> None:
        """Rows of one name are added up."""
        totals: dict[str, MethodStats] = {}
        for name, *counts in rows:
            totals[name] = MethodStats(*map(operator.add, totals.get(name, (0, 0.0, 0, 0)), counts))
        self._totals = {name: totals.pop(name) for name in METHODS if name in totals} | totals

    def _rows(self) -> tuple[MethodRow, ...]:
        return tuple((name, *own) for name, own in self.items())

    def __getitem__(self, name: str) -> MethodStats:
        """What the method of that name did."""
        return self._totals[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._totals)

    def __len__(self) -> int:
        return len(self._totals)

    def __repr__(self) -> str:
        lines = [f"{'method':<15}{'work':>15}{'seconds':>9}{'solutions':>11}{'bounds':>8}"]
        for name, (work, seconds, solutions, bounds) in self.items():
            lines.append(f"{name:<15}{work:>15,}{seconds:>9.3f}{solutions:>11}{bounds:>8}")
        return "\n".join(lines)

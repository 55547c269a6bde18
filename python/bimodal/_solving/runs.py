"""What every kind of run offers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from bimodal._solving.method_stats import MethodRow
from bimodal._support.checks import Values

Found = tuple[Values, int | None]
Counters = tuple[int, int, int, int, int, float, int, tuple[MethodRow, ...]]
Tick = Callable[[], None] | None


class Run(Protocol):
    """The interface of `_core.Run`."""

    def next(self, tick: Tick, /) -> Found | None: ...
    def end(self) -> None: ...
    def complete(self) -> bool: ...
    def bound(self) -> int | None: ...
    def stats(self) -> Counters: ...

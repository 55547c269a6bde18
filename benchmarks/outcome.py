"""What a contender is asked, and what it answers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Request:
    variant: str  # an algorithm, in the contender's own words
    default_search: bool
    time_limit: float


@dataclass(frozen=True)
class Outcome:
    seconds: float  # building the model, and solving it
    finished: bool
    failures: int
    solutions: int
    values: Sequence[int] | None  # of the last solution
    objective: float | None = None
    peak_kb: int | None = None  # if it ran in a process of its own
    bound: float | None = None

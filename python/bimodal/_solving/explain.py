"""Finds a minimal set of a model's constraints that cannot hold together."""

from __future__ import annotations

import dataclasses
import time
from bisect import bisect_right
from dataclasses import dataclass
from typing import ClassVar

from bimodal import _core
from bimodal._modelling.format import Formatter
from bimodal._modelling.pool import Pool
from bimodal._solving.options import Task, make_plan, seconds

#: The failures allowed to a check in the first round; each later round allows more.
FIRST_EFFORT = 1000
#: With up to this many names, the constraints of each are first dropped together.
MOST_KINDS = 16
#: More constraints of one name than this are printed as one line.
LONGEST_LIST = 5

#: The first constraint, the one after the last, and the name of each named `add`.
Names = list[tuple[int, int, str]]


@dataclass(frozen=True)
class Conflict:
    """Constraints that have no solution together, given the variables' domains.

    ``indices`` number them in the order they were added, with one for each entry of an array.
    ``minimal`` says that without any one of them the rest have a solution; it is false if the
    time limit came before that was shown. Printing it groups many constraints of one name.
    """

    constraints: tuple[str, ...]
    indices: tuple[int, ...]
    minimal: bool

    # Of each constraint. It is not a field, so that the tuple of those stays as it is.
    _names: ClassVar[tuple[str | None, ...]] = ()

    def __str__(self) -> str:
        if not self.constraints:
            return "The objective is undefined for all values of its variables."
        caveat = "" if self.minimal else " (time ran out, so the list may not be minimal)"
        groups: dict[str | int, list[str]] = {}
        for k, text in enumerate(self.constraints):
            name = self._names[k] if self._names else None
            groups.setdefault(k if name is None else name, []).append(text)
        lines = [f"These constraints cannot all hold{caveat}:"]
        for name_or_place, texts in groups.items():
            example = texts[0].removeprefix(f"{name_or_place}: ")
            summary = f"{name_or_place}: {len(texts)} constraints, such as {example}"
            lines += texts if len(texts) <= LONGEST_LIST else [summary]
        return "\n  ".join(lines)


class Shrinker:
    def __init__(self, pool: Pool, time_limit: float | None) -> None:
        self.pool = pool
        self.deadline = None if time_limit is None else time.monotonic() + time_limit
        self.plan = make_plan(pool, Task.SOLVE, {"time_limit": time_limit})
        self.checker: _core.ConflictChecker | None = _core.ConflictChecker(pool._builder, self.plan)
        # The checker sits out ever more checks while it answers none.
        self.misses = self.rest = 0

    def time_left(self) -> float | None:
        return None if self.deadline is None else max(0.0, self.deadline - time.monotonic())

    def check(self, chosen: list[int], effort: int) -> tuple[bool | None, list[int]]:
        """Whether they have a solution, and if not a part that has none either.

        The first is None if the effort or the time ran out. One solver that keeps what it learns
        answers most of these. What it finds hard goes to a solver made for just these constraints.
        """
        self.rest -= 1
        if self.checker is not None and self.rest < 0:
            try:
                verdict, core = self.checker.check(chosen, effort)
                if verdict is not None:
                    self.misses //= 2
                    return verdict, core
                self.misses += 1
                self.rest = 2**self.misses - 2
            except (_core.Stopped, OverflowError):
                self.checker = None
        return self.solvable(chosen, effort), chosen

    def solvable(self, chosen: list[int], effort: int | None) -> bool | None:
        plan = dataclasses.replace(self.plan, time_limit=self.time_left(), failure_limit=effort)
        run = _core.Run(self.pool._builder.with_constraints(chosen), plan)
        if run.next(None) is not None:
            return True
        return False if run.complete() else None

    def shrink(self, conflict: list[int], names: Names) -> tuple[list[int], bool]:
        """Tries to drop blocks, and halves those that cannot go. The rest is always a conflict.

        A constraint whose check is hard waits for a later round, by when the rest is smaller.
        """
        verdict, core = self.check(conflict, FIRST_EFFORT)
        conflict = core if verdict is False else conflict
        blocks, effort = _first_blocks(conflict, names), FIRST_EFFORT
        while blocks:
            postponed = []
            while blocks:
                if self.time_left() == 0:
                    return conflict, False
                dropped = set(blocks.pop())
                if not (block := [k for k in conflict if k in dropped]):
                    continue
                verdict, core = self.check([k for k in conflict if k not in dropped], effort)
                if verdict is False:
                    conflict = core
                elif len(block) > 1:
                    blocks += _halves(block)
                elif verdict is None:
                    postponed.append(block)
            blocks, effort = postponed, effort * 8
        return conflict, True


def _halves(block: list[int]) -> list[list[int]]:
    return [half for half in (block[: len(block) // 2], block[len(block) // 2 :]) if half]


def _first_blocks(conflict: list[int], names: Names) -> list[list[int]]:
    """A few kinds of rule, each of which mostly stays or goes whole. The largest is last."""
    groups: dict[str | None, list[int]] = {}
    for k in conflict:
        groups.setdefault(name_of(names, k), []).append(k)
    return sorted(groups.values(), key=len) if 1 < len(groups) <= MOST_KINDS else _halves(conflict)


def name_of(names: Names, index: int) -> str | None:
    place = bisect_right(names, index, key=lambda entry: entry[0]) - 1
    return names[place][2] if place >= 0 and index < names[place][1] else None


def written(pool: Pool, names: Names, index: int) -> str:
    text = Formatter(pool).constraint(pool._builder.packed_constraint(index))
    return text if (name := name_of(names, index)) is None else f"{name}: {text}"


def explain(pool: Pool, names: Names, time_limit: float | None) -> Conflict:
    shrinker = Shrinker(pool, seconds(time_limit))
    everything = list(range(pool._builder.constraint_count()))
    verdict = shrinker.solvable(everything, None)
    if verdict is None:
        raise TimeoutError(f"the model was not shown to be infeasible within {time_limit} s")
    if verdict:
        raise ValueError("the model has a solution, so there is no conflict to explain")
    conflict, minimal = shrinker.shrink(everything, names)
    found = Conflict(tuple(written(pool, names, k) for k in conflict), tuple(conflict), minimal)
    object.__setattr__(found, "_names", tuple(name_of(names, k) for k in conflict))
    return found

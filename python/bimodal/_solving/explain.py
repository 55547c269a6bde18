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
from bimodal._solving.counting import CountingArgument
from bimodal._solving.options import Task, make_plan, seconds

#: The failures allowed to a check in the first round; each later round allows more.
FIRST_EFFORT = 1000
#: With up to this many names, the constraints of each are first dropped together.
MOST_KINDS = 16
#: More constraints of one name than this are printed as one line.
LONGEST_LIST = 5
#: A count of more constraints than this is read by its totals. Showing that none can go means
#: solving as many problems with no room to spare, so that gets only a share of a time limit.
LONG_COUNT, SHARE_FOR_A_LONG_COUNT = 50, 0.1
#: Seconds for finding the totals of a conflict once the time is up.
LAST_COUNT = 0.05

#: The first constraint, the one after the last, and the name of each named `add`.
Names = list[tuple[int, int, str]]


@dataclass(frozen=True)
class Conflict:
    """Constraints that have no solution together, given the variables' domains.

    ``indices`` number them in the order they were added, with one for each entry of an array.
    ``minimal`` says that without any one of them the rest have a solution; it is false if the
    time limit came before that was shown. Printing it groups many constraints of one name, and
    where they add up to a shortage it gives the totals.
    """

    constraints: tuple[str, ...]
    indices: tuple[int, ...]
    minimal: bool

    # These are not fields, so that the tuple of those stays as it is.
    _names: ClassVar[tuple[str | None, ...]] = ()  # of each constraint
    _count: ClassVar[str] = ""  # the proof by counting, if there is one

    def __str__(self) -> str:
        if not self.constraints:
            return "The objective is undefined for all values of its variables."
        caveat = "" if self.minimal else " (time ran out, so the list may not be minimal)"
        count = self._count and f". {self._count}"
        groups: dict[str | int, list[str]] = {}
        for k, text in enumerate(self.constraints):
            name = self._names[k] if self._names else None
            groups.setdefault(k if name is None else name, []).append(text)
        lines = [f"These constraints cannot all hold{caveat}{count}:"]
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

    def hurry(self, share: float) -> None:
        if (left := self.time_left()) is not None:
            self.deadline = time.monotonic() + share * left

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
        builder = self.pool._builder.with_constraints(chosen)
        builder.drop_idle_objective()
        run = _core.Run(builder, plan)
        if (found := run.next(None)) is None:
            return False if run.complete() else None
        # The next check is mostly of nearly the same constraints.
        hinted = self.pool._builder.variables()
        self.plan = dataclasses.replace(self.plan, hinted=hinted, hints=found[0][1:][: len(hinted)])
        return True

    def count(self, chosen: list[int]) -> CountingArgument | None:
        left = self.time_left()
        try:
            found = _core.counting_argument(
                self.pool._builder, chosen, None if left is None else max(left, LAST_COUNT)
            )
        except _core.Stopped:
            return None
        return CountingArgument(*found) if found else None

    def shrink(self, conflict: list[int], blocks: list[list[int]]) -> tuple[list[int], bool]:
        """Tries to drop blocks, and halves those that cannot go. The rest is always a conflict.

        A constraint whose check is hard waits for a later round, by when the rest is smaller.
        """
        effort = FIRST_EFFORT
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


def _first_conflict(
    shrinker: Shrinker, everything: list[int], time_limit: float | None
) -> list[int]:
    verdict = shrinker.solvable(everything, None)
    if verdict is None:
        raise TimeoutError(f"the model was not shown to be infeasible within {time_limit} s")
    if verdict:
        raise ValueError("the model has a solution, so there is no conflict to explain")
    verdict, core = shrinker.check(everything, FIRST_EFFORT)
    return core if verdict is False else everything


def explain(pool: Pool, names: Names, time_limit: float | None) -> Conflict:
    shrinker = Shrinker(pool, seconds(time_limit))
    everything = list(range(pool._builder.constraint_count()))
    argument = None
    if shrinker.time_left() != 0 and (argument := shrinker.count(everything)):
        # Few of its constraints can go, and clause learning cannot count.
        conflict, shrinker.checker = argument.constraints, None
        blocks = [[k] for k in conflict]
        shrinker.hurry(SHARE_FOR_A_LONG_COUNT if len(conflict) > LONG_COUNT else 1)
    else:
        conflict = _first_conflict(shrinker, everything, time_limit)
        blocks = _first_blocks(conflict, names)
    conflict, minimal = shrinker.shrink(conflict, blocks)
    if not argument or argument.constraints != conflict:
        # Whole numbers may rule out more than counting does, which then needs the longer list.
        argument = shrinker.count(conflict) or argument
    found = Conflict(tuple(written(pool, names, k) for k in conflict), tuple(conflict), minimal)
    object.__setattr__(found, "_names", tuple(name_of(names, k) for k in conflict))
    if argument and len(argument.constraints) > LONGEST_LIST:
        object.__setattr__(found, "_count", argument.in_words(lambda k: name_of(names, k)))
    return found

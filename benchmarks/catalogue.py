"""Every problem that a worker can run, by name."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from benchmarks import problems
from benchmarks.case import Case
from benchmarks.families import FAMILIES
from benchmarks.joined import PAIRS, join
from benchmarks.spellings import SPELLINGS

PROBLEMS: dict[str, Callable[[int], list[Case]]] = {
    **problems.PROBLEMS,
    **{name: family.cases for name, family in FAMILIES.items()},
    **{f"{name}+side": partial(family.cases, side=True) for name, family in FAMILIES.items()},
    **{f"{plain}/{spelling}": cases for (plain, spelling), cases in SPELLINGS.items()},
    "joined": lambda index: [join(*(PROBLEMS[name](size)[0] for name, size in PAIRS[index]))],
}

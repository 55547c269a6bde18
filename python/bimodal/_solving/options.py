"""The options of a solve, checked and put in the form that the extension module reads."""

from __future__ import annotations

import enum
import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol, TypedDict

import numpy as np

from bimodal._core import TERM
from bimodal._modelling import labels
from bimodal._modelling.expr import ExprArray, Expressions, as_array, as_value
from bimodal._modelling.pool import Pool, Terms, shared_pool
from bimodal._solving.results import Result
from bimodal._support import checks


def _numbered(*names: str) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


# In the order of the C++ enums.
DOMAINS = _numbered("auto", "sparse_set", "bitset")
SELECTIONS = _numbered(
    *("input_order", "first_fail", "anti_first_fail", "smallest", "largest", "occurrence"),
    *("most_constrained", "max_regret", "dom_w_deg", "random"),
)
VALUE_ORDERS = _numbered(
    *("min", "max", "median", "middle", "random", "split", "reverse_split", "interval"),
    *("exclude_min", "exclude_max", "exclude_median", "exclude_random"),
)


class Task(enum.IntEnum):
    SOLVE = 0
    ENUMERATE = 1
    COUNT = 2


class Search:
    """Fixes the search tree over some terms: no restarts, and ties go to the first term.

    ``select`` picks the term: ``"input_order"``, ``"first_fail"``, ``"anti_first_fail"``,
    ``"smallest"``, ``"largest"``, ``"occurrence"``, ``"most_constrained"``, ``"max_regret"``,
    ``"dom_w_deg"`` or ``"random"``.

    ``value`` picks the first branch, and the second is its opposite: ``"min"``, ``"max"``,
    ``"median"``, ``"middle"``, ``"random"``, ``"split"``, ``"reverse_split"``, ``"interval"``,
    ``"exclude_min"``, ``"exclude_max"``, ``"exclude_median"`` or ``"exclude_random"``.
    """

    def __init__(
        self, variables: Expressions, select: str = "first_fail", value: str = "min"
    ) -> None:
        checks.choice(select, SELECTIONS, "select")
        checks.choice(value, VALUE_ORDERS, "value")
        self.variables: ExprArray = as_array(variables, "variables", flat=True)
        self.select = select
        self.value = value

    def __repr__(self) -> str:
        size = self.variables.size
        return f"Search(<{size} terms>, select={self.select!r}, value={self.value!r})"


class Flag(Protocol):
    """Such as a ``threading.Event``."""

    def is_set(self) -> bool: ...


class Executor(Protocol):
    """A ``concurrent.futures.Executor``, or a Dask ``Client``."""

    @property
    def submit(self) -> Callable[..., object]: ...


class Options(TypedDict, total=False):
    """The options that `Model.solve` describes."""

    search: Search | Iterable[Search] | None
    time_limit: float | None
    node_limit: int | None
    failure_limit: int | None
    seed: int | None
    domains: str
    rewrite: bool
    hint: Mapping[Any, Any] | Iterable[tuple[Any, Any]] | Result | None
    on_solution: Callable[[Result], object] | None
    progress: bool
    workers: int | None
    executor: Executor | None
    learn: bool | None
    assume: Expressions | None
    gap_limit: float | None
    methods: str | Iterable[str] | None
    stop: Flag | None
    stall_limit: float | None


@dataclass(frozen=True)
class Plan:
    """Plain data, so that it can go to another process."""

    task: int
    search: list[tuple[Terms, int, int]]
    hinted: Terms
    hints: checks.Values
    time_limit: float | None
    node_limit: int | None
    failure_limit: int | None
    seed: int
    domains: int
    rewrite: bool
    workers: int
    learn: bool | None
    assumed: Terms
    gap_limit: float | None
    methods: list[str] | None


def make_plan(pool: Pool, task: Task, options: Options) -> Plan:
    for name in options:
        if name not in Options.__annotations__:
            raise TypeError(
                f"unknown option {name!r}: there are {', '.join(Options.__annotations__)}"
            )
    callback = options.get("on_solution")
    if callback is not None and not callable(callback):
        raise TypeError(f"on_solution must be callable, not {checks.kind_of(callback)}")
    if "stop" in options or "stall_limit" in options:
        _check_stopping(task, options)
    workers = _count(options.get("workers"), "workers")
    if workers == 0:
        raise ValueError("workers must be at least 1")
    hinted, hints = _hints(pool, options.get("hint"))
    return Plan(
        task=int(task),
        search=_phases(pool, options.get("search")),
        hinted=hinted,
        hints=hints,
        time_limit=seconds(options.get("time_limit")),
        node_limit=_count(options.get("node_limit"), "node_limit"),
        failure_limit=_count(options.get("failure_limit"), "failure_limit"),
        seed=_seed(options.get("seed")),
        domains=checks.choice(options.get("domains", "auto"), DOMAINS, "domains"),
        rewrite=bool(options.get("rewrite", True)),
        workers=min(workers or 1, 2**31 - 1),
        learn=_learn(options.get("learn")),
        assumed=_assumed(pool, options.get("assume")),
        gap_limit=_gap(options.get("gap_limit")),
        methods=_methods(options.get("methods")),
    )


def _check_stopping(task: Task, options: Options) -> None:
    stop = options.get("stop")
    if stop is not None and (isinstance(stop, type) or not callable(getattr(stop, "is_set", None))):
        kind = checks.kind_of(stop)
        raise TypeError(f"stop must be a threading.Event, or have is_set(), not be {kind}")
    if seconds(options.get("stall_limit"), "stall_limit") is not None and task is not Task.SOLVE:
        raise ValueError("stall_limit waits for a better solution, so it cannot list or count")


def seconds(limit: Any, what: str = "time_limit") -> float | None:
    if limit is None:
        return None
    if not isinstance(limit, numbers.Real):
        raise TypeError(f"{what} must be a number of seconds, not {checks.kind_of(limit)}")
    if math.isnan(limit) or limit < 0:
        raise ValueError(f"{what} must be 0 or more seconds, not {limit}")
    return float(limit)


def _gap(limit: Any) -> float | None:
    if limit is not None and not isinstance(limit, numbers.Real):
        raise TypeError(f"gap_limit must be a number, such as 0.01, not {checks.kind_of(limit)}")
    return None if limit is None else float(limit)


def _methods(names: Any) -> list[str] | None:
    if names is None:
        return None
    listed = list(names) if checks.is_collection(names) else [names]
    for name in listed:
        if not isinstance(name, str):
            raise TypeError(f"methods must be names from bm.METHODS, not {checks.kind_of(name)}")
    return listed


def _learn(choice: Any) -> bool | None:
    if choice is not None and not isinstance(choice, bool | np.bool_):
        raise TypeError(f"learn must be True, False or None, not {checks.kind_of(choice)}")
    return None if choice is None else bool(choice)


def _assumed(pool: Pool, truths: Any) -> Terms:
    if truths is None:
        return np.zeros(0, TERM)
    listed = as_array(truths, "assume", flat=True)
    shared_pool(pool, listed._pool)
    return listed._terms


def _seed(seed: Any) -> int:
    if isinstance(seed, numbers.Integral):
        return int(seed) % 2**64
    return 0 if seed is None else checks.integer(seed, "seed")


def _count(value: Any, what: str) -> int | None:
    if value is None:
        return None
    if (number := checks.integer(value, what)) < 0:
        raise ValueError(f"{what} must not be negative")
    return number


def _phases(pool: Pool, search: Any) -> list[tuple[Terms, int, int]]:
    if search is None:
        return []
    phases = []
    for phase in search if checks.is_collection(search) else [search]:
        if not isinstance(phase, Search):
            kind = checks.kind_of(phase)
            raise TypeError(f"search must be a bm.Search or a list of them, not {kind}")
        shared_pool(pool, phase.variables._pool)
        phases.append((phase.variables._terms, SELECTIONS[phase.select], VALUE_ORDERS[phase.value]))
    return phases


def _hints(pool: Pool, hint: Any) -> tuple[Terms, checks.Values]:
    terms, values = [np.zeros(0, TERM)], [np.zeros(0, np.int64)]
    if hint is None:
        return terms[0], values[0]
    if isinstance(hint, Result):
        shared_pool(pool, hint._pool)
        known = values[0] if hint._values is None else hint._values[1:]
        return pool._builder.variables()[: len(known)], known
    if not checks.is_collection(hint):
        raise TypeError(f"hint must map variables to values, not be {checks.kind_of(hint)}")
    for pair in hint.items() if isinstance(hint, Mapping) else hint:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise TypeError("hint must map variables to values, or list (variable, value) pairs")
        array = as_array(pair[0], "a hinted term")
        labels.check_lined_up(array._labels, pair[1], "a hint")
        wanted = checks.integers(as_value(array, pair[1]), "a hint")
        shared_pool(pool, array._pool)
        if wanted.ndim and wanted.shape != array.shape:
            raise ValueError(f"a hint of shape {wanted.shape} is for terms of shape {array.shape}")
        terms.append(array._terms.ravel())
        values.append(checks.spread(wanted, array.shape))
    return np.concatenate(terms, dtype=TERM), np.concatenate(values)

"""The constraints on tasks and on rectangles."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from bimodal._modelling import pairing
from bimodal._modelling.constraint import Constraint
from bimodal._modelling.expr import ExprArray, Expressions, Scalar, as_list, as_scalar
from bimodal._modelling.functions import for_each
from bimodal._modelling.square import square_matrix
from bimodal._support.aliases import Numbers


def _lists(first: Any, what: str, **amounts: Any) -> list[ExprArray]:
    """The first as a flat list, and then the amounts, with an entry for each of its items."""
    items = as_list(first, what)
    pairing.check_operands((what, first), *amounts.items())
    lists = [for_each(items, amount, name) for name, amount in amounts.items()]
    for name, own in zip(amounts, lists, strict=True):
        if own.size != items.size:
            raise ValueError(
                f"{what} and {name} must have the same length, not {items.size} and {own.size}"
            )
    return [items, *lists]


def _truths(present: ExprArray) -> ExprArray:
    try:
        return ~~present
    except ValueError as error:
        raise ValueError(f"present must hold truths: {error}") from None


def cumulative(
    starts: Iterable[Expressions],
    durations: Expressions,
    demands: Expressions,
    capacity: Scalar,
    present: Expressions | None = None,
) -> Constraint:
    """At no time do the running tasks demand more than the capacity.

    A task runs from its start up to, but not at, start plus duration; one that is not ``present``
    demands nothing. Durations, demands and the capacity may be expressions, and are kept
    non-negative. One duration or demand serves all tasks.
    """
    more = {} if present is None else {"present": present}
    begins, lengths, heights, *truths = _lists(
        starts, "starts", durations=durations, demands=demands, **more
    )
    if truths:
        for name, amounts in [("durations", lengths._terms), ("demands", heights._terms)]:
            for k in np.flatnonzero((amounts["var"] == 0) & (amounts["offset"] < 0)):
                raise ValueError(
                    f"{name} must not be negative, but entry {k} is {amounts['offset'][k]}"
                )
        heights = heights * _truths(truths[0])
    limit = as_list([as_scalar(capacity, "capacity")], "capacity")
    return Constraint("cumulative", begins, lengths, heights, limit)


def no_overlap(
    starts: Iterable[Expressions],
    durations: Expressions,
    present: Expressions | None = None,
    *,
    setup: Numbers | None = None,
) -> Constraint:
    """No two tasks that are ``present``, which by default is all, run at the same time.

    A task runs from its start up to, but not at, start plus duration, so one of no length overlaps
    nothing. Durations may be expressions, and are kept non-negative. One duration serves all tasks.

    With a matrix ``setup``: if ``j`` is the next present task after ``i``, it starts at least
    ``setup[i, j]`` after ``i`` ends. A task of no length counts as absent.
    """
    *lists, truths = _lists(
        starts, "starts", durations=durations, present=1 if present is None else present
    )
    if setup is None:
        return Constraint("no_overlap", *lists, _truths(truths))
    tasks = [pairing.single_axis(own) for own in (starts, durations, present)]
    gaps = square_matrix(setup, "setup", truths.size, "task", tasks)
    return Constraint("no_overlap_with_setups", lists[0], lists[1], _truths(truths), gaps.ravel())


def no_overlap_2d(
    x: Iterable[Expressions],
    y: Iterable[Expressions],
    widths: Expressions,
    heights: Expressions,
    present: Expressions | None = None,
) -> Constraint:
    """`no_overlap` for rectangles, whose lowest corners are at ``x`` and ``y``."""
    there = 1 if present is None else present
    *lists, truths = _lists(x, "x", y=y, widths=widths, heights=heights, present=there)
    return Constraint("no_overlap_2d", *lists, _truths(truths))

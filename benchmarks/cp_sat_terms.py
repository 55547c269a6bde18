"""Arrays of variables for CP-SAT's models. Only a run of CP-SAT imports OR-Tools."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.instances import Grid

#: Takes a function that reads an array of CP-SAT's variables, and gives the solution to check.
Decoder = Callable[[Callable[[Any], Grid]], Any]


def integers(model: Any, shape: Any, low: Any, high: Any) -> Any:
    def variable(least: int, most: int) -> Any:
        return model.new_int_var(least, most, "")

    return np.frompyfunc(variable, 2, 1)(np.broadcast_to(low, shape), high)


def booleans(model: Any, shape: Any) -> Any:
    return np.reshape([model.new_bool_var("") for _ in range(np.prod(shape))], shape)


def choices(model: Any, *shape: int) -> Any:
    """Booleans, with exactly one true along the last axis."""
    chosen = booleans(model, shape)
    for line in chosen.reshape(-1, shape[-1]):
        model.add_exactly_one(line)
    return chosen


def permutation(model: Any, size: int) -> Any:
    chosen = choices(model, size, size)
    for column in chosen.T:
        model.add_exactly_one(column)
    return chosen


def weighted(terms: Any, weights: Any = 1) -> Any:
    """The sum in one step; adding term by term would charge CP-SAT for Python's time."""
    from ortools.sat.python.cp_model import LinearExpr

    factors = np.broadcast_to(weights, np.shape(terms)).astype(int)
    return LinearExpr.weighted_sum(np.ravel(terms).tolist(), factors.ravel().tolist())


def index_of(choice: Any) -> Any:
    return weighted(choice, np.arange(len(choice)))


def forbid(model: Any, truths: Any) -> None:
    model.add_bool_and([~truth for truth in np.ravel(truths)])


def chosen_indices(chosen: Any) -> Decoder:
    return lambda read: read(chosen).argmax(-1)


def values_of(variables: Any) -> Decoder:
    return lambda read: read(variables)

"""Objectives: ours is an integer, and the user's is a float that follows from it."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import bimodal as bm
from bimodal._modelling.pool import constants
from bimodal.cpsat._arithmetic import keep_within
from bimodal.cpsat._ragged import Integers, Ragged
from bimodal.cpsat._writer import Writer, scaled

#: Floats hold every integer up to here.
_EXACT = 2**53


@dataclass(frozen=True)
class Objective:
    """The user's objective is within `error` of ours divided by `scale`, plus `shift`."""

    maximise: bool
    scale: float
    shift: float
    error: float = 0.0
    #: Of an objective with floats: its terms and their weights.
    floats: tuple[bm.ExprArray, NDArray[np.float64]] | None = None

    def value(self, result: bm.Result) -> float:
        if self.floats is not None:
            terms, weights = self.floats
            return float(weights @ result[terms]) + self.shift
        assert result.objective is not None
        return result.objective / self.scale + self.shift

    def bound(self, own_bound: int | None) -> float:
        side = 1 if self.maximise else -1
        if own_bound is None:
            return side * math.inf
        return own_bound / self.scale + self.shift + side * self.error


def read_integers(field: Any) -> Integers:
    return np.fromiter(field, np.int64, len(field))


def state_objective(writer: Writer, proto: Any, precision: float) -> Objective | None:
    if proto.has_floating_point_objective():
        total, objective = _from_floats(writer, proto.floating_point_objective, precision)
    elif proto.has_objective():
        total, objective = _from_integers(writer, proto.objective)
    else:
        return None
    (writer.model.maximize if objective.maximise else writer.model.minimize)(total)
    return objective


def _from_integers(writer: Writer, stated: Any) -> tuple[bm.Expr, Objective]:
    terms = writer.integers(read_integers(stated.vars), read_integers(stated.coeffs))
    total = writer.array(terms).sum()
    if len(ends := read_integers(stated.domain)):
        always = Ragged.singles(constants(np.ones(1, np.int64)))
        domain = Ragged(ends, np.array([0, len(ends)]))
        keep_within(writer, np.array([total._term], terms.dtype), domain, always)
    # CP-SAT always minimises, and shows the result times this factor.
    factor = stated.scaling_factor or 1.0
    whole = int(stated.offset) if abs(stated.offset) < _EXACT else 0
    objective = Objective(factor < 0, 1 / abs(factor), factor * (stated.offset - whole))
    return -(total + whole) if factor < 0 else total + whole, objective


def _from_floats(writer: Writer, stated: Any, precision: float) -> tuple[bm.Expr, Objective]:
    terms = writer.integers(read_integers(stated.vars))
    weights = np.fromiter(stated.coeffs, np.float64, len(terms))
    reach = np.abs(np.array(writer.bounds(terms), np.float64)).max(axis=0)
    counted = np.where(reach > 0, weights, 0.0)
    scale, error = _decimal_scale(counted, reach, precision)
    total = writer.array(scaled(terms, np.rint(counted * scale).astype(np.int64))).sum()
    floats = writer.array(terms), weights
    return total, Objective(stated.maximize, scale, stated.offset, error, floats)


def _decimal_scale(
    weights: NDArray[np.float64], reach: NDArray[np.float64], precision: float
) -> tuple[float, float]:
    """The least power of ten at which rounding the weights moves the sum by at most `precision`,
    or else the greatest that fits; and how far it can move it."""
    greatest_sum = float(np.abs(weights) @ reach)
    if greatest_sum < 1e-200:
        return 1.0, greatest_sum
    last = math.floor(math.log10(_EXACT / greatest_sum))
    wanted = precision * min(1.0, np.abs(weights).max())
    for digits in itertools.count(min(0, last)):
        scale = 10.0**digits
        misses = np.abs(np.rint(weights * scale) / scale - weights)
        # The float 0.1 + 0.2 means 0.3.
        error = float(np.where(misses <= 2 * np.spacing(np.abs(weights)), 0.0, misses) @ reach)
        if error <= wanted or digits == last:
            break
    return scale, error

"""Reads a plan, given as `hint` takes it, with errors that name the cell."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from bimodal._core import TERM
from bimodal._modelling import labels
from bimodal._modelling.expr import Expr, ExprArray, as_array, as_value
from bimodal._modelling.pool import Pool, Terms, shared_pool
from bimodal._solving.results import Result
from bimodal._support import checks, scales
from bimodal._support.scales import Scale

GivenValues = Mapping[Any, Any] | Iterable[tuple[Any, Any]] | Result


class Part(NamedTuple):
    array: ExprArray
    numbers: checks.Values  # flat
    scale: Scale | None = None  # only weights can have one


def own_variables(pool: Pool) -> Terms:
    """Those that the user made."""
    variables = pool._builder.variables()
    return variables[~np.isin(variables["var"], pool._helpers)]


def read_parts(pool: Pool, values: Any, what: str = "value") -> list[Part]:
    if isinstance(values, Result):
        shared_pool(pool, values._pool)
        if values._values is None:
            raise ValueError(f"the result holds no plan: its status is {values.status.name}")
        known = pool._builder.variables()[: len(values._values) - 1]
        is_own = ~np.isin(known["var"], pool._helpers)
        return [Part(ExprArray(pool, known[is_own]), values._values[1:][is_own])]
    wrong_form = f"{what}s must map variables to numbers, as in {{x: table}}"
    if not checks.is_collection(values) or hasattr(values, "__array__"):
        raise TypeError(f"{wrong_form}, not be {checks.kind_of(values)}")
    parts = []
    for pair in values.items() if isinstance(values, Mapping) else values:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise TypeError(f"{wrong_form}, or list such pairs")
        array = as_array(pair[0], f"a key of {what}s")
        shared_pool(pool, array._pool)
        parts.append(part_for(array, pair[1], what))
    return parts


def joined(parts: list[Part]) -> tuple[Terms, checks.Values]:
    terms = [np.zeros(0, TERM), *(part.array._terms.ravel() for part in parts)]
    numbers = [np.zeros(0, np.int64), *(part.numbers for part in parts)]
    return np.concatenate(terms, dtype=TERM), np.concatenate(numbers)


def part_for(array: ExprArray, given: Any, what: str) -> Part:
    """A number for each entry. Weights broadcast, but a plan with an axis missing is a mistake."""
    labels.check_lined_up(array._labels, given, f"the {what}s")
    try:
        numbers, scale = _read(as_value(array, given), what, f"the {what}s")
    except (KeyError, TypeError, OverflowError):
        _raise_for_first_bad_cell(array, given, what)
        raise
    try:
        if what == "weight" or numbers.shape in ((), array.shape):
            return Part(array, checks.spread(numbers, array.shape), scale)
    except ValueError:
        pass
    raise ValueError(f"{what}s of shape {numbers.shape} are for terms of shape {array.shape}")


def _read(given: Any, what: str, subject: str) -> tuple[checks.Values, Scale | None]:
    if what == "weight":
        return scales.read_numbers(given, subject)
    return checks.integers(given, subject), None


def _raise_for_first_bad_cell(array: ExprArray, given: Any, what: str) -> None:
    entries = np.asarray(given, dtype=object)
    if entries.shape not in ((), array.shape):
        return
    for term, entry in zip(array.flat, np.broadcast_to(entries, array.shape).flat, strict=True):
        if type(entry) is not int or entry.bit_length() > 32:  # naming a cell is slow
            _check_cell(term, entry, what)


def _check_cell(term: Expr, entry: Any, what: str) -> None:
    subject = f"the {what} of {term}"
    try:
        _read(as_value(term, entry), what, subject)
    except KeyError:
        raise ValueError(f"{subject} is {entry!r}, which is not among its labels") from None
    except (TypeError, OverflowError) as error:
        raise error from None

"""Turns a CP-SAT model into a Bimodal model."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model

import bimodal as bm
from bimodal.cpsat import _arithmetic, _combinatorial, _routing, _scheduling
from bimodal.cpsat._objective import read_integers, state_objective
from bimodal.cpsat._ragged import Ragged
from bimodal.cpsat._wire import Messages
from bimodal.cpsat._writer import UNBOUNDED, Writer

Statement = Callable[[Writer, Messages, Ragged], None]

#: By the name of the constraint's field. Those on intervals are methods of `Intervals`.
STATEMENTS: dict[str, Statement] = {
    "bool_or": _arithmetic.bool_or,
    "bool_and": _arithmetic.bool_and,
    "bool_xor": _arithmetic.bool_xor,
    "at_most_one": _arithmetic.at_most_one,
    "exactly_one": _arithmetic.exactly_one,
    "linear": _arithmetic.linear,
    "lin_max": _arithmetic.lin_max,
    "int_prod": _arithmetic.int_prod,
    "int_div": _arithmetic.int_div,
    "int_mod": _arithmetic.int_mod,
    "all_diff": _combinatorial.all_diff,
    "inverse": _combinatorial.inverse,
    "element": _combinatorial.element,
    "table": _combinatorial.table,
    "automaton": _combinatorial.automaton,
    "circuit": _routing.circuit,
    "routes": _routing.routes,
    "reservoir": _scheduling.reservoir,
}
ON_INTERVALS = ("no_overlap", "no_overlap_2d", "cumulative")

# In the order of CP-SAT's enums.
_SELECTIONS = ("input_order", "smallest", "largest", "first_fail", "anti_first_fail")
_VALUE_ORDERS = ("min", "max", "split", "reverse_split", "median", "random")


class InvalidModel(ValueError):
    """What CP-SAT answers with MODEL_INVALID."""


class Conversion:
    """A model, and what else its solve needs. `precision` is that of an objective with floats."""

    def __init__(self, source: Any, precision: float = 1e-6, keeps_count: bool = True) -> None:
        if not isinstance(source, cp_model.CpModel):
            raise TypeError(f"expected an OR-Tools CpModel, not {type(source).__name__}")
        if fault := source.validate():
            raise InvalidModel(fault)
        proto = source.proto
        self._message = Messages.one(_serialised(source), cp_model_pb2.CpModelProto.DESCRIPTOR)
        self._writer = writer = Writer(
            self._message.messages("variables")[0].numbers("domain"), not keeps_count
        )
        self.model, self.variables = writer.model, writer.variables
        self.boolean_count = writer.boolean_count
        _state_constraints(writer, self._message.messages("constraints")[0])
        self.objective = state_objective(writer, proto, precision)
        #: The assumptions as CP-SAT numbers its literals, and as truths.
        self.assumption_numbers = read_integers(proto.assumptions)
        self.assumptions = writer.array(writer.literals(self.assumption_numbers))
        hint = self._message.message("solution_hint")
        self.hinted = writer.array(writer.integers(hint.numbers("vars").flat))
        self.hints = hint.numbers("values").flat.clip(-UNBOUNDED, UNBOUNDED)

    def searches(self) -> list[bm.Search]:
        strategies, _ = self._message.messages("search_strategy")
        return [
            bm.Search(self._writer.array(terms), _SELECTIONS[select], _VALUE_ORDERS[order])
            for terms, select, order in zip(
                self._writer.expression_rows(strategies, "exprs", "variables"),
                strategies.number("variable_selection_strategy").tolist(),
                strategies.number("domain_reduction_strategy").tolist(),
                strict=True,
            )
        ]


def convert(model: cp_model.CpModel) -> tuple[bm.Model, bm.ExprArray]:
    """An OR-Tools ``CpModel`` as a Bimodal model, and its variables: ``variables[x.index]``.

    Hints, assumptions and strategies are options of a solve in Bimodal, so they are left out.
    Raises ValueError if the model is invalid.
    """
    conversion = Conversion(model)
    return conversion.model, conversion.variables


def _serialised(source: Any) -> bytes:
    """OR-Tools gives a model's bytes only as a file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.bin")
        if not source.export_to_file(str(path)):
            raise OSError(f"cannot write the model to the temporary file {path}")
        return path.read_bytes()


def _state_constraints(writer: Writer, constraints: Messages) -> None:
    conditions = writer.literal_rows(constraints, "enforcement_literal")
    kinds = [k for k in constraints.names_in_use() if k not in ("name", "enforcement_literal")]
    statements = dict(STATEMENTS)
    if {"interval", *ON_INTERVALS}.intersection(kinds):
        messages, places = constraints.messages("interval")
        intervals = _scheduling.Intervals(writer, messages, conditions.take(places), places)
        statements |= {kind: getattr(intervals, kind) for kind in ON_INTERVALS}
    # Those on intervals come last, as they look at what the others leave of the sizes.
    for kind in sorted(kinds, key=ON_INTERVALS.__contains__):
        if kind in statements:
            messages, places = constraints.messages(kind)
            statements[kind](writer, messages, conditions.take(places))
        elif kind != "interval":
            raise InvalidModel(f"Bimodal does not know the constraint {kind}")

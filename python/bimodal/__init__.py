"""Bimodal: a constraint solver with a fast, full-strength (GAC) AllDifferent."""

from bimodal import graph
from bimodal._core import METHODS, __version__
from bimodal._matching.filter import filter_all_different
from bimodal._matching.hall import HallSet, HallSets, Infeasible, hall_sets
from bimodal._model import Model
from bimodal._modelling import decimal_arithmetic as _decimal_arithmetic
from bimodal._modelling import numpy_functions as _numpy_functions
from bimodal._modelling.constraint import Constraint
from bimodal._modelling.constraints import (
    all_different,
    circuit,
    global_cardinality,
    inverse,
    lex_less_equal,
    regular,
    run_lengths,
    subcircuit,
    table,
)
from bimodal._modelling.decimals import TYPES as _DECIMAL_TYPES
from bimodal._modelling.element import element
from bimodal._modelling.expr import Expr, ExprArray
from bimodal._modelling.functions import bin_loads, count_distinct, maximum, minimum
from bimodal._modelling.routes import Routes
from bimodal._modelling.scheduling import cumulative, no_overlap, no_overlap_2d
from bimodal._solving.domains import Domain, Domains
from bimodal._solving.explain import Conflict
from bimodal._solving.job import Solutions
from bimodal._solving.options import Search
from bimodal._solving.results import Count, Interrupted, Result, Stats, Status
from bimodal._support import public_names as _public_names

__all__ = [
    "METHODS",
    "Conflict",
    "Constraint",
    "Count",
    "Domain",
    "Domains",
    "Expr",
    "ExprArray",
    "HallSet",
    "HallSets",
    "Infeasible",
    "Interrupted",
    "Model",
    "Result",
    "Routes",
    "Search",
    "Solutions",
    "Stats",
    "Status",
    "__version__",
    "all_different",
    "bin_loads",
    "circuit",
    "count_distinct",
    "cumulative",
    "element",
    "filter_all_different",
    "global_cardinality",
    "graph",
    "hall_sets",
    "inverse",
    "lex_less_equal",
    "maximum",
    "minimum",
    "no_overlap",
    "no_overlap_2d",
    "regular",
    "run_lengths",
    "subcircuit",
    "table",
]

_decimal_arithmetic.register()
_numpy_functions.register()

# Pickles name this function, and that must not tie them to the private layout.
_restore = _public_names.restore
_restore.__module__, _restore.__qualname__ = __name__, "_restore"
_public_names.register(*(globals()[_name] for _name in __all__), *_DECIMAL_TYPES)

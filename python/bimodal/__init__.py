"""Bimodal: a constraint solver with a fast, full-strength (GAC) AllDifferent."""

from bimodal import graph
from bimodal._constraints import (
    Constraint,
    all_different,
    circuit,
    cumulative,
    global_cardinality,
    inverse,
    lex_less_equal,
    maximum,
    minimum,
    table,
)
from bimodal._core import __version__
from bimodal._domains import Domain, Domains
from bimodal._element import element
from bimodal._explain import Conflict
from bimodal._expr import Expr, ExprArray
from bimodal._filter import filter_all_different
from bimodal._hall import HallSet, HallSets, Infeasible, hall_sets
from bimodal._model import Model
from bimodal._options import Search
from bimodal._results import Count, Interrupted, Result, Stats, Status
from bimodal._solving import Solutions

__all__ = [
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
    "Search",
    "Solutions",
    "Stats",
    "Status",
    "__version__",
    "all_different",
    "circuit",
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
    "table",
]

# Pickles name a class by its module, and that must not tie them to the private layout.
for _name in __all__:
    if isinstance(_public := globals()[_name], type):
        _public.__module__ = __name__

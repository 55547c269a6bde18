"""CP-SAT's parameters as the options of a solve."""

from __future__ import annotations

import os
from typing import Any

from bimodal._solving.options import Options
from bimodal.cpsat._convert import Conversion, InvalidModel

#: These ask for another answer than Bimodal gives, unless they have the value here.
REFUSED = {
    "stop_after_presolve": False,
    "stop_after_root_propagation": False,
    "instantiate_all_variables": True,
    "max_num_deterministic_batches": 0,
    "check_drat_proof": False,
    "check_lrat_proof": False,
    "check_merged_lrat_proof": False,
    "output_drat_proof": False,
    "output_lrat_proof": False,
}
_NOT_NEGATIVE = (
    "max_time_in_seconds",
    "max_deterministic_time",
    "absolute_gap_limit",
    "relative_gap_limit",
    "num_workers",
    "num_search_workers",
    "mip_wanted_precision",
)
_MAX_WORKERS = 1024
_NO_CONFLICT_LIMIT = 2**63 - 1


def check(parameters: Any) -> None:
    for name, allowed in REFUSED.items():
        if (value := getattr(parameters, name)) != allowed:
            raise ValueError(f"Bimodal does not support the CP-SAT parameter {name} = {value}")
    for name in _NOT_NEGATIVE:
        if not (value := getattr(parameters, name)) >= 0:
            raise InvalidModel(f"the parameter {name} must be 0 or more, not {value}")


def seconds(parameters: Any) -> float:
    """A unit of deterministic time is meant to be about a second."""
    return float(min(parameters.max_time_in_seconds, parameters.max_deterministic_time))


def options_of(parameters: Any, conversion: Conversion, *, enumerating: bool) -> Options:
    """All but the time limit."""
    follows_strategy = parameters.search_branching == parameters.FIXED_SEARCH
    searches = conversion.searches() if follows_strategy else []
    # A program that lists solutions or states its search may rely on their order.
    default_workers = 1 if enumerating or searches else _core_count()
    workers = parameters.num_workers or parameters.num_search_workers or default_workers
    options: Options = {"seed": parameters.random_seed, "workers": min(workers, _MAX_WORKERS)}
    if searches:
        options["search"] = searches
        options["learn"] = not enumerating
    if conversion.hinted.size:
        options["hint"] = [(conversion.hinted, conversion.hints)]
    if conversion.assumptions.size:
        options["assume"] = conversion.assumptions
    if parameters.max_number_of_conflicts != _NO_CONFLICT_LIMIT:
        options["failure_limit"] = max(1, parameters.max_number_of_conflicts)
    return options


def _core_count() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1

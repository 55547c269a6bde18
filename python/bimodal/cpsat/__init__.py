"""Runs CP-SAT programs on Bimodal. OR-Tools states and validates the model, but never solves it."""

try:
    from ortools.sat.python.cp_model_helper import CpSolverResponse as _  # noqa: F401
except ImportError as error:
    raise ImportError(
        'bimodal.cpsat needs OR-Tools 9.15 or later: pip install "bimodal[cpsat]"'
    ) from error

from bimodal.cpsat._convert import convert
from bimodal.cpsat._solver import CpSolver, install

__all__ = ["CpSolver", "convert", "install"]

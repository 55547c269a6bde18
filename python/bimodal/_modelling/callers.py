"""Tells why an expression is being converted to a NumPy array.

Two callers convert an operand before they offer it any hook, so only their frame gives them away.
"""

from __future__ import annotations

from types import FrameType


def is_sparse_product(caller: FrameType) -> bool:
    """Whether SciPy is looking at the operand of a sparse matrix's ``@``."""
    in_scipy = caller.f_globals.get("__name__", "").startswith("scipy.sparse.")
    return in_scipy and caller.f_code.co_name.endswith("mul_dispatch")

"""Tells why an expression is being converted to a NumPy array.

Some callers convert an operand before they offer it any hook, so only their frame gives them away.
"""

from __future__ import annotations

import dis
from types import FrameType
from typing import Any

# The instruction differs between versions of Python; it is the last before the return.
_SUBSCRIPT = list(dis.get_instructions(compile("array[key]", "", "eval")))[-2]


def is_subscript(caller: FrameType) -> bool:
    """Whether the caller is in the middle of ``array[key]``."""
    operation, argument = caller.f_code.co_code[caller.f_lasti : caller.f_lasti + 2]
    return operation == _SUBSCRIPT.opcode and _SUBSCRIPT.arg in (None, argument)


def is_sparse_product(caller: FrameType) -> bool:
    """Whether SciPy is looking at the operand of a sparse matrix's ``@``."""
    in_scipy = caller.f_globals.get("__name__", "").startswith("scipy.sparse.")
    return in_scipy and caller.f_code.co_name.endswith("mul_dispatch")


def pandas_factor(caller: FrameType) -> Any:
    """The Series or DataFrame on the left, if pandas is looking at the operand of its ``@``."""
    in_pandas = caller.f_globals.get("__name__", "").startswith("pandas.")
    return caller.f_locals.get("self") if in_pandas and caller.f_code.co_name == "dot" else None

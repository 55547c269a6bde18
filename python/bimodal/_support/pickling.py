"""What pickles hold. Users keep them, so every later release must read every format here."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bimodal._core import TERM

FORMAT = 3


def stamp(**fields: Any) -> dict[str, Any]:
    return {"format": FORMAT, **fields}


def checked(state: dict[str, Any]) -> dict[str, Any]:
    if state["format"] > FORMAT:
        raise ValueError(
            f"this was pickled in format {state['format']} by a newer Bimodal; "
            f"this one reads up to {FORMAT}"
        )
    return state


def pack(numbers: NDArray[Any]) -> bytes:
    """As bytes, so that a pickle does not depend on NumPy's own format."""
    return numbers.astype("<i8").tobytes()


def unpack(data: bytes) -> NDArray[np.int64]:
    return np.frombuffer(data, "<i8").astype(np.int64)


def pack_terms(terms: NDArray[Any]) -> bytes:
    return pack(np.stack([terms["var"], terms["scale"], terms["offset"]]))


def unpack_terms(data: bytes) -> NDArray[Any]:
    fields = unpack(data).reshape(3, -1)
    terms = np.zeros(fields.shape[1], TERM)
    terms["var"], terms["scale"], terms["offset"] = fields
    return terms

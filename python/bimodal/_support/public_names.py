"""Makes pickles name a class by itself, and not by the private module that defines it.

Setting ``__module__`` would do the same, but hides the source from `inspect` and from editors.
"""

from __future__ import annotations

import copyreg
import enum
from typing import Any

#: By the names that pickles hold, so a class that is renamed must keep its old entry.
_CLASSES: dict[str, Any] = {}


def register(*candidates: object) -> None:
    """Takes the classes among them."""
    for kind in candidates:
        if isinstance(kind, type):
            _CLASSES[kind.__name__] = kind
            copyreg.pickle(kind, _reduce)


def restore(name: str, arguments: tuple[object, ...] | None = None) -> object:
    """An object of that class. Without `arguments` it is blank, and waits for its state."""
    if (kind := _CLASSES.get(name)) is None:
        raise ValueError(f"this was pickled by a newer Bimodal; this one has no {name}")
    return kind.__new__(kind) if arguments is None else kind(*arguments)


def _reduce(value: Any) -> Any:
    kind = type(value)
    if isinstance(value, enum.Enum):
        return restore, (kind.__name__, (value.value,))
    maker, arguments, *state = value.__reduce_ex__(2)
    return restore, (kind.__name__, arguments if maker is kind else None), *state

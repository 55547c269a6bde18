"""Two problems that share no variable, in one model whose cost is the sum of theirs."""

from __future__ import annotations

from typing import Any

import numpy as np

import bimodal as bm
from benchmarks.case import Case, Stated
from benchmarks.instances import Grid

#: Problems and their sizes. Each closes alone in 0.1 to 3 s.
PAIRS = [
    (("3-sat", 350), ("queens", 5000)),
    (("job-shop", 12), ("latin", 200)),
    (("salesman", 100), ("side-assignment", 100)),
    (("bottleneck", 100), ("job-shop", 25)),
    (("3-sat", 350), ("salesman", 150)),
]


def join(*parts: Case) -> Case:
    def state(model: bm.Model) -> Stated:
        stated = [part.state(model) for part in parts if part.state]
        shown: Any = np.concatenate([own.reshape(-1) for own, _ in stated])
        costs = [cost for _, cost in stated if cost is not None]
        return shown, sum(costs) if costs else None

    def split(values: Grid) -> list[tuple[Case, Grid]]:
        shown = [part.build("auto")[1] for part in parts]
        pieces = np.split(values, np.cumsum([own.size for own in shown])[:-1])
        return [
            (part, piece.reshape(own.shape))
            for part, piece, own in zip(parts, pieces, shown, strict=True)
        ]

    def cost(values: Grid) -> Any:
        return sum(part.objective(own) for part, own in split(values) if part.objective)

    if not all(part.state for part in parts):
        raise ValueError("a part needs a `state`, to be added to a shared model")
    return Case.of(
        state,
        lambda values: all(part.check(own) for part, own in split(values)),
        objective=cost if any(part.objective for part in parts) else None,
    )

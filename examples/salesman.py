"""A travelling salesman: the shortest round trip through some cities."""

import numpy as np
from numpy.typing import NDArray

import bimodal as bm


def distances(cities: int) -> NDArray[np.int64]:
    x, y = np.random.default_rng(1).integers(0, 1000, (2, cities))
    return np.asarray(np.hypot(x[:, None] - x, y[:, None] - y).round(), np.int64)


def build(cities: int = 12) -> tuple[bm.Model, bm.ExprArray]:
    model = bm.Model()
    successor = model.int_vars(cities, 0, cities - 1, name="next")
    model.add(bm.circuit(successor))
    model.minimize(bm.element(distances(cities), np.arange(cities), successor).sum())
    return model, successor


if __name__ == "__main__":
    model, successor = build()
    result = model.solve(time_limit=10)
    tour = [0]
    for _ in successor:
        tour.append(result[successor[tour[-1]]])
    print(f"{result.status.name}: length {result.objective}, tour {tour}")

"""Vans take parcels from a depot to some stops, by the shortest routes. It writes routing.png."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import bimodal as bm
from bimodal.plot import route_map

DATA = Path(__file__).with_name("data")
VANS, CAPACITY = 3, 28


def route(stops: pd.DataFrame) -> tuple[bm.Result, bm.Routes]:
    x, y = stops[["x", "y"]].to_numpy().T
    distance = np.hypot(x[:, None] - x, y[:, None] - y).round()

    model = bm.Model()
    routes = model.routes(stops.index, ["depot"] * VANS)
    routes.accumulate(stops["parcels"], 0, CAPACITY)
    model.minimize(routes.length(distance).sum())
    return model.solve(time_limit=2), routes


if __name__ == "__main__":
    stops = pd.read_csv(DATA / "stops.csv", index_col="stop")
    result, routes = route(stops)
    route_map(result[routes], stops[["x", "y"]])
    plt.savefig("routing.png")
    print(f"{result.status.name}: {result.objective} long")

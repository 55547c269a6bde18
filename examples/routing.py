"""Vans take parcels from a depot to some stops, by the shortest routes. It writes routing.png."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import bimodal as bm

DATA = Path(__file__).with_name("data")
VANS, CAPACITY = 3, 28


def route(stops: pd.DataFrame) -> tuple[bm.Result, pd.Series]:
    # One tour passes a copy of the depot for each van.
    depots = stops.loc[["depot"] * VANS].set_axis([f"van {k + 1}" for k in range(VANS)])
    nodes = pd.concat([depots, stops.drop("depot")])
    x, y, parcels = nodes[["x", "y", "parcels"]].to_numpy().T
    distance = pd.DataFrame(np.hypot(x[:, None] - x, y[:, None] - y), nodes.index, nodes.index)

    model = bm.Model()
    following = model.int_vars(allowed=distance.notna(), name="next")
    model.add(bm.circuit(following))
    aboard = model.int_vars(len(nodes), parcels, CAPACITY * (parcels > 0), name="aboard")
    model.add((aboard == aboard[following] + parcels)[VANS:], name="capacity")
    model.minimize(bm.element(distance.round(), np.arange(len(nodes)), following).sum())
    result = model.solve(time_limit=2)
    return result, result.to_pandas(following)


def draw(stops: pd.DataFrame, following: pd.Series) -> None:
    figure, axes = plt.subplots(figsize=(6, 4.5), layout="constrained")
    for van in following.index[:VANS]:
        visits = [following[van]]
        while visits[-1] in stops.index:
            visits.append(following[visits[-1]])
        path = stops.loc[["depot", *visits[:-1], "depot"]]
        axes.plot(path["x"], path["y"], "o-", label=f"{van}: {path['parcels'].sum()} parcels")
    for name, stop in stops.iterrows():
        axes.annotate(name, (stop["x"], stop["y"]), xytext=(4, 4), textcoords="offset points")
    axes.set_aspect("equal")
    axes.margins(0.08)
    figure.legend(loc="outside upper center", ncols=VANS, frameon=False)
    figure.savefig("routing.png")


if __name__ == "__main__":
    stops = pd.read_csv(DATA / "stops.csv", index_col="stop")
    result, following = route(stops)
    draw(stops, following)
    print(f"{result.status.name}: {result.objective} long")

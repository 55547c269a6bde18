"""Two lines mix paint in shifts, and are cleaned between colours. It writes factory.png."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import bimodal as bm
from bimodal.plot import gantt

DATA = Path(__file__).with_name("data")
LINES = 2
OPENS, CLOSES = np.array([0, 24, 48]), np.array([16, 40, 64])
COLOURS = ["white", "red", "black"]
CHANGE = pd.DataFrame([[0, 1, 1], [2, 0, 1], [3, 2, 0]], COLOURS, COLOURS)


def cleaning(orders: pd.DataFrame) -> np.ndarray:
    return np.asarray(CHANGE.loc[orders["colour"], orders["colour"]])


def plan(orders: pd.DataFrame) -> tuple[bm.Result, pd.DataFrame]:
    model = bm.Model()
    start = model.int_vars(orders.index, 0, CLOSES[-1], name="start")
    line = model.int_vars(orders.index, 0, LINES - 1, name="line")
    end = start + orders["hours"]
    for k in range(LINES):
        alone = bm.no_overlap(start, orders["hours"], present=line == k, setup=cleaning(orders))
        model.add(alone, name=f"line {k}")
    model.add(((start[:, None] >= OPENS) & (end[:, None] <= CLOSES)).any(axis=1), name="shifts")
    model.minimize((orders["weight"] * bm.maximum(0, end - orders["due"])).sum())
    result = model.solve(time_limit=2)
    return result, orders.assign(start=result[start], line=result[line])


if __name__ == "__main__":
    orders = pd.read_csv(DATA / "orders.csv", index_col="order")
    result, orders = plan(orders)
    lines = [f"line {k}" for k in orders["line"]]
    axes = gantt(orders["start"], orders["hours"], lines, setup=cleaning(orders))
    axes.set_xlabel("hours")
    plt.savefig("factory.png")
    print(orders.sort_values(["line", "start"]).to_string())
    print(f"{result.status.name}: lateness costs {result.objective}")

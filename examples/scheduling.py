"""A job shop: each part passes some machines in its own order. It writes scheduling.png."""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import bimodal as bm

DATA = Path(__file__).with_name("data")


def schedule(steps: pd.DataFrame) -> tuple[bm.Result, pd.Series]:
    model = bm.Model()
    start = model.int_vars(steps.index, 0, steps["hours"].sum(), name="start")
    end = start + steps["hours"]
    for rows in steps.groupby("part").indices.values():
        model.add(end[rows[:-1]] <= start[rows[1:]], name="order of steps")
    for machine, rows in steps.groupby("machine").indices.items():
        model.add(bm.no_overlap(start[rows], steps["hours"].iloc[rows]), name=machine)
    model.add(bm.cumulative(start, steps["hours"], 1, 3), name="three operators")
    model.minimize(end.max())
    result = model.solve(time_limit=10)
    return result, result.to_pandas(start)


def draw(steps: pd.DataFrame, start: pd.Series) -> None:
    figure, axes = plt.subplots(figsize=(8, 3), layout="constrained")
    for part, own in steps.assign(start=start).reset_index().groupby("part"):
        axes.barh(own["machine"], own["hours"], left=own["start"], label=part, edgecolor="white")
    axes.set_xlabel("hours")
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig("scheduling.png")


if __name__ == "__main__":
    steps = pd.read_csv(DATA / "steps.csv", index_col=["part", "machine"])
    result, start = schedule(steps)
    draw(steps, start)
    print(start.unstack().to_string())
    print(f"{result.status.name}: all done after {result.objective} hours")

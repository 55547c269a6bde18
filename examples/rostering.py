"""Two weeks of shifts, with hard rules and with wishes. It writes rostering.png."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import bimodal as bm

DATA = Path(__file__).with_name("data")
SHIFTS = ["off", "early", "late", "night"]
OFF, EARLY, LATE, NIGHT = range(4)


def roster(cover: pd.DataFrame, staff: pd.DataFrame) -> tuple[bm.Result, pd.DataFrame]:
    model = bm.Model()
    shift = model.int_vars((staff.index, cover.index), OFF, NIGHT, name="shift")
    works = shift != OFF
    model.add(works.sum(axis=1) <= staff["most_shifts"], name="contract")
    model.add(bm.run_lengths(works, 2, 5, axis=1), name="days in a row")
    model.add(bm.run_lengths(~works, 2, len(cover), axis=1), name="days of rest")
    today, tomorrow = shift[:, :-1], shift[:, 1:]
    model.add((tomorrow == OFF) | (tomorrow >= today), name="no earlier than yesterday")
    for kind in (EARLY, LATE, NIGHT):
        enough = (shift == kind).sum(axis=0) >= cover[SHIFTS[kind]]
        model.prefer(enough, weight=10, name="cover")
        model.add((shift == kind).any(axis=0), name="someone there")
    asked = staff["day_off"].to_numpy()[:, None] == cover.index.to_numpy()
    model.prefer(~works[asked], weight=3, name="day off")
    result = model.solve(time_limit=10)
    return result, result.to_pandas(shift)


def draw(shift: pd.DataFrame) -> None:
    figure, axes = plt.subplots(figsize=(8, 3.5), layout="constrained")
    axes.imshow(shift, cmap="YlGnBu", vmin=0, vmax=5, aspect="auto")
    for row, column in np.argwhere(shift != OFF):
        axes.text(column, row, SHIFTS[shift.iat[row, column]], ha="center", va="center", size=8)
    axes.set_xticks(range(shift.shape[1]), shift.columns.strftime("%a\n%d"))
    axes.set_yticks(range(len(shift)), shift.index)
    figure.savefig("rostering.png")


if __name__ == "__main__":
    cover = pd.read_csv(DATA / "cover.csv", index_col="day", parse_dates=True)
    staff = pd.read_csv(DATA / "staff.csv", index_col="nurse", parse_dates=["day_off"])
    result, shift = roster(cover, staff)
    draw(shift)
    print(f"{result.status.name}: {result.penalties}")

"""Two weeks of shifts: solved, edited by hand, checked, and repaired after a sick call.

It writes roster.csv and rostering.png.
"""

from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.patches import Rectangle

import bimodal as bm

DATA = Path(__file__).with_name("data")
SHIFTS = ["off", "early", "late", "night"]
OFF, EARLY, LATE, NIGHT = range(4)
#: A spreadsheet runs a cell that begins with one of these. The quote is the escape itself.
FORMULA_START = r"^(?=[=+\-@\t\r'])"


def ward(cover: pd.DataFrame, staff: pd.DataFrame) -> tuple[bm.Model, bm.ExprArray, bm.ExprArray]:
    model = bm.Model()
    shift = model.int_vars((staff.index, cover.index), OFF, NIGHT, name="shift")
    works = shift != OFF
    model.add(works.sum(axis=1) <= staff["most_shifts"], name="contract")
    model.add(bm.run_lengths(works, 2, 5, axis=1), name="days in a row")
    model.add(bm.run_lengths(~works, 2, len(cover), axis=1), name="days of rest")
    today, tomorrow = shift[:, :-1], shift[:, 1:]
    model.add((tomorrow == OFF) | (tomorrow >= today), name="no earlier than yesterday")
    on_duty = (shift.T[:, :, None] == [EARLY, LATE, NIGHT]).sum(axis=1)
    missing = bm.maximum(0, cover[SHIFTS[EARLY:]] - on_duty)
    asked = staff["day_off"].to_numpy()[:, None] == cover.index.to_numpy()
    model.minimize(missing.sum(), works[asked].sum(), (shift == NIGHT).sum(axis=1).max())
    return model, shift, missing


def write(roster: pd.DataFrame, path: Path) -> None:
    names = roster.index.str.replace(FORMULA_START, "'", regex=True)
    roster.replace(dict(enumerate(SHIFTS))).set_axis(names).to_csv(path)


def read(path: Path) -> pd.DataFrame:
    sheet = pd.read_csv(path, index_col=0, dtype=str, keep_default_na=False)
    sheet.index, sheet.columns = sheet.index.str.removeprefix("'"), pd.to_datetime(sheet.columns)
    return sheet.astype(object).replace({name: kind for kind, name in enumerate(SHIFTS)})


def edit_by_hand(path: Path) -> None:
    """Stands for the planner, who puts an early shift straight after a night."""
    sheet = pd.read_csv(path, index_col=0)
    sheet.loc["N3", ["2030-01-16", "2030-01-17"]] = ["night", "early"]
    sheet.to_csv(path)


def draw(roster: pd.DataFrame, changed: list[tuple[Any, ...]]) -> None:
    figure, axes = plt.subplots(figsize=(8, 3.5), layout="constrained")
    axes.imshow(roster, cmap="YlGnBu", vmin=0, vmax=5, aspect="auto")
    for row, column in np.argwhere(roster != OFF):
        axes.text(column, row, SHIFTS[roster.iat[row, column]], ha="center", va="center", size=8)
    for nurse, day in changed:
        corner = roster.columns.get_loc(day) - 0.5, roster.index.get_loc(nurse) - 0.5
        axes.add_patch(Rectangle(corner, 1, 1, fill=False, edgecolor="crimson", linewidth=2))
    axes.set_xticks(range(roster.shape[1]), roster.columns.strftime("%a\n%d"))
    axes.set_yticks(range(len(roster)), roster.index)
    figure.savefig("rostering.png")


def main() -> None:
    cover = pd.read_csv(DATA / "cover.csv", index_col="day", parse_dates=True)
    staff = pd.read_csv(DATA / "staff.csv", index_col="nurse", parse_dates=["day_off"])
    model, shift, missing = ward(cover, staff)
    best = model.solve(time_limit=10, stall_limit=1)
    write(best.to_pandas(shift), Path("roster.csv"))
    print(f"{best.status.name}: {best.objectives}")

    edit_by_hand(Path("roster.csv"))

    edited = read(Path("roster.csv"))
    verdict = model.check({shift: edited})
    for rule in verdict.broken:
        print(rule)

    past = cover.index < "2030-01-14"
    model.add(shift[:, past] == edited.loc[:, past], name="already worked")
    model.add(shift["N5", ["2030-01-18", "2030-01-19"]] == OFF, name="sick call")
    plan = {shift: edited, missing: 0}
    mended = model.repair(plan, weight={missing: 3}, time_limit=10, stall_limit=1)
    moved = [change for change in mended.changes if change.labels]
    for change in moved:
        print(f"{change.name}: {SHIFTS[change.old]} -> {SHIFTS[change.new]}")
    write(mended.to_pandas(shift), Path("roster.csv"))

    draw(mended.to_pandas(shift), [change.labels for change in moved])
    print(f"{mended.status.name}: {len(moved)} changes, {mended.objectives}")


if __name__ == "__main__":
    main()

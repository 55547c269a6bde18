"""Jobs go to crews at the least total price, from a table of quotes. It writes assignment.png."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import bimodal as bm

DATA = Path(__file__).with_name("data")


def assign(quotes: pd.DataFrame) -> tuple[bm.Result, pd.Series]:
    model = bm.Model()
    crew = model.int_vars(allowed=quotes.notna(), name="crew")
    model.add(bm.all_different(crew), name="one job a crew")
    price = bm.element(quotes.fillna(0), np.arange(len(quotes)), crew)
    model.add(price[quotes.index.isin(["boiler", "drains"])].sum() <= 70, name="plumbing budget")
    model.minimize(price.sum())
    result = model.solve(time_limit=10)
    return result, result.to_pandas(crew)


def draw(quotes: pd.DataFrame, crew: pd.Series) -> None:
    figure, axes = plt.subplots(figsize=(7, 3.5), layout="constrained")
    chosen = crew.to_numpy()[:, None] == quotes.columns.to_numpy()
    axes.imshow(chosen, cmap="Blues", vmax=2.5, aspect="auto")
    for row, column in np.argwhere(quotes.notna()):
        axes.text(column, row, f"{quotes.iat[row, column]:.0f}", ha="center", va="center")
    axes.set_xticks(range(quotes.shape[1]), quotes.columns)
    axes.set_yticks(range(len(quotes)), quotes.index)
    axes.set_title("The quotes, and those that are taken")
    figure.savefig("assignment.png")


if __name__ == "__main__":
    quotes = pd.read_csv(DATA / "quotes.csv", index_col="job")
    result, crew = assign(quotes)
    draw(quotes, crew)
    print(crew.to_string())
    print(f"{result.status.name}: {result.objective} in all")

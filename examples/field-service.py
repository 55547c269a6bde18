"""A day of technicians with skills, windows and optional visits. It writes field-service.png."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import bimodal as bm
from bimodal.plot import route_map

DATA = Path(__file__).with_name("data")
SKILLS = {"Ada": ["gas", "water"], "Ben": ["power"], "Cy": ["power", "water"]}


def plan(day: pd.DataFrame) -> tuple[bm.Result, bm.Routes, bm.ExprArray]:
    x, y, minutes = day[["x", "y", "minutes"]].to_numpy().T
    travel = np.ceil(np.hypot(x[:, None] - x, y[:, None] - y))

    model = bm.Model()
    routes = model.routes(day.index, starts=list(SKILLS), optional=True)
    begin = routes.accumulate(minutes[:, None] + travel, day["opens"], day["closes"], wait=True)
    for k, skills in enumerate(SKILLS.values()):
        is_beyond = day["skill"].notna() & ~day["skill"].isin(skills)
        model.add(routes.vehicle[is_beyond] != k, name="skills")
    model.prefer(routes.visited, weight=day["penalty"], name="put off")
    model.minimize(routes.length(travel).sum())
    return model.solve(time_limit=2), routes, begin


if __name__ == "__main__":
    day = pd.read_csv(DATA / "visits.csv", index_col="place")
    result, routes, begin = plan(day)
    route_map(result[routes], day[["x", "y"]])
    plt.savefig("field-service.png")
    times = result.to_pandas(begin)
    for home, *visits, _ in result[routes]:
        print(f"{home}:", ", ".join(f"{visit} at {times[visit]}" for visit in visits))
    print(f"{result.status.name}: {result.objective}, of which {result.penalties}")

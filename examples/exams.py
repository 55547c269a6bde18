"""An exam timetable: nobody sits two exams at once, rooms are few, and it ends early."""

import numpy as np

import bimodal as bm

ROOMS = 4


def enrolments(exams: int) -> list[list[int]]:
    """The three exams that each student takes."""
    random = np.random.default_rng(1)
    return [random.choice(exams, 3, replace=False).tolist() for _ in range(exams**2 // 8)]


def build(exams: int = 20) -> tuple[bm.Model, bm.ExprArray]:
    model = bm.Model()
    slot = model.int_vars(exams, 0, exams - 1, name="slot")
    model.add(bm.all_different(slot[taken]) for taken in enrolments(exams))
    model.add(bm.global_cardinality(slot, range(exams), [(0, ROOMS)] * exams))
    model.minimize(slot.max() + 1)
    return model, slot


if __name__ == "__main__":
    model, slot = build()
    result = model.solve(time_limit=2)
    for time in np.unique(result[slot]):
        print(f"slot {time}: exams {np.flatnonzero(result[slot] == time).tolist()}")
    print(f"{result.status.name}: {result.objective} slots")

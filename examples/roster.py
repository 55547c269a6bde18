"""A shift roster: cover every shift, share the work, and grant as many wishes as possible."""

import numpy as np

import bimodal as bm

OFF, EARLY, LATE, NIGHT = range(4)


def build(nurses: int = 6, days: int = 7) -> tuple[bm.Model, bm.ExprArray]:
    model = bm.Model()
    shift = model.int_vars((nurses, days), OFF, NIGHT, name="shift")
    cover = [nurses // 3, nurses // 5, nurses // 6]
    for day in shift.T:
        model.add(bm.global_cardinality(day, [EARLY, LATE, NIGHT], cover), name="cover")
    for nurse in shift:
        limits = [(2 * days // 7, 3 * days // 7), (0, 2 * days // 7)]
        model.add(bm.global_cardinality(nurse, [OFF, NIGHT], limits), name="workload")
    today, tomorrow = shift[:, :-1], shift[:, 1:]
    model.add((today == NIGHT).implies((tomorrow == NIGHT) | (tomorrow == OFF)), name="rest")
    wishes = np.random.default_rng(1).integers(OFF, NIGHT + 1, shift.shape)
    model.maximize((shift == wishes).sum())
    return model, shift


if __name__ == "__main__":
    model, shift = build()
    result = model.solve(time_limit=2)
    for row in result[shift]:
        print(" ".join("-ELN"[s] for s in row))
    print(f"{result.status.name}: {result.objective} wishes granted")

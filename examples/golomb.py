"""A Golomb ruler: no two pairs of marks are the same distance apart."""

import numpy as np

import bimodal as bm


def build(count: int = 8) -> tuple[bm.Model, bm.ExprArray]:
    model = bm.Model()
    marks = model.int_vars(count - 1, 1, count**2, name="mark")  # besides the one at 0
    left, right = np.triu_indices(count - 1, 1)
    model.add(marks[:-1] < marks[1:], bm.all_different([marks, marks[right] - marks[left]]))
    model.add(marks[0] < marks[-1] - marks[-2])  # of a ruler and its mirror image, keep one
    model.minimize(marks[-1])
    return model, marks


if __name__ == "__main__":
    model, marks = build()
    result = model.solve()
    print(f"{result.status.name}: length {result.objective}, marks {[0, *result[marks].tolist()]}")

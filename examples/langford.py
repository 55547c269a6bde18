"""Langford pairs: 1, 1, 2, 2, ... in a row, with k numbers between the two k."""

import numpy as np

import bimodal as bm


def build(pairs: int = 8) -> tuple[bm.Model, bm.ExprArray]:
    model = bm.Model()
    gap = np.arange(2, pairs + 2)
    first = model.int_vars(pairs, 0, 2 * pairs - 1 - gap, name="first")
    model.add(bm.all_different([first, first + gap]))
    return model, first


if __name__ == "__main__":
    model, first = build()
    row = {}
    for k, place in enumerate(model.solve()[first], 1):
        row[place] = row[place + k + 1] = k
    print(*(row[place] for place in sorted(row)))
    print(f"{model.count().solutions} sequences, mirror images included")

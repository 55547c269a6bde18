"""A magic square: the numbers from 1, with one sum in every row, column and diagonal."""

import bimodal as bm


def build(order: int = 5) -> tuple[bm.Model, bm.ExprArray]:
    model = bm.Model()
    cell = model.int_vars((order, order), 1, order**2, name="cell")
    total = order * (order**2 + 1) // 2
    model.add(bm.all_different(cell), cell.sum(axis=0) == total, cell.sum(axis=1) == total)
    model.add(cell.diagonal().sum() == total, cell[::-1].diagonal().sum() == total)
    return model, cell


if __name__ == "__main__":
    model, cell = build()
    square = model.solve()[cell]
    print(square)
    print(f"each line sums to {square[0].sum()}")

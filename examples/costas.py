"""A Costas array: one dot in each row and column, and no two pairs of dots alike."""

import bimodal as bm


def build(order: int = 8) -> tuple[bm.Model, bm.ExprArray]:
    model = bm.Model()
    dot = model.int_vars(order, 0, order - 1, name="dot")
    model.add(bm.all_different(dot))
    model.add(bm.all_different(dot[gap:] - dot[:-gap]) for gap in range(1, order - 1))
    return model, dot


if __name__ == "__main__":
    model, dot = build()
    print(model.solve()[dot])
    print(f"{model.count().solutions} arrays")

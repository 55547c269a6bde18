"""Pictures of matchings, routes and schedules. They need Matplotlib: Bimodal's extra ``plot``."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

try:
    from matplotlib import pyplot
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection
    from matplotlib.colors import to_rgba
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch, Rectangle
except ImportError as error:
    raise ImportError("bimodal.plot needs Matplotlib: install Bimodal's extra 'plot'") from error

from bimodal._matching.hall import HallSets, ValueGraph
from bimodal._modelling import pairing
from bimodal._modelling.square import square_matrix
from bimodal._support import checks
from bimodal._support.aliases import MatrixLike
from bimodal._support.matrices import is_frame

__all__ = ["gantt", "route_map", "value_graph"]

_LARGEST_GRAPH = 20
_MOST_LABELS = 40
_MOST_PIXELS = 500
_MOST_BLOCKS = 500
# In the order of drawing: the label, colour, line width and line style of each kind of pair.
_KINDS: list[tuple[str, str, float, Any]] = [
    ("kept", "#8a8a8a", 1.0, "-"),
    ("pruned", "#d55e00", 1.3, "--"),
    ("matching", "#0072b2", 2.6, "-"),
]
_HALL_COLOUR, _FREE_COLOUR = "#f6e3b4", "#d5ecdf"
_IDLE_COLOUR = "#8a8a8a"


def value_graph(allowed: MatrixLike, *, style: str = "auto", ax: Axes | None = None) -> Axes:
    """Draws a variable-by-value matrix with its matching, its components and its pruned pairs.

    ``style`` is ``"graph"``, ``"matrix"`` (ordered by block), or ``"auto"``, which takes the matrix
    past 20 values. Raises `bimodal.Infeasible` if there is no solution.
    """
    layout = _Layout(ValueGraph(allowed))
    automatic = _draw_graph if len(layout.values) <= _LARGEST_GRAPH else _draw_matrix
    draw = checks.choice(
        style, {"auto": automatic, "graph": _draw_graph, "matrix": _draw_matrix}, "style"
    )
    axes = ax or pyplot.figure(figsize=(7, 5.5), layout="constrained").add_subplot()
    draw(axes, layout)
    lines = [Line2D([], [], label=n, color=c, linewidth=w, linestyle=s) for n, c, w, s in _KINDS]
    patches = [
        Patch(color=_HALL_COLOUR, label="Hall set"),
        Patch(color=_FREE_COLOUR, label="reach a free value"),
    ]
    axes.legend(
        handles=[*lines[::-1], *patches],
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=5,
        frameon=False,
        fontsize="small",
    )
    return axes


def route_map(
    routes: Iterable[Sequence[Hashable]], places: ArrayLike, *, ax: Axes | None = None
) -> Axes:
    """Draws ``result[routes]``: a line for each vehicle, and a cross for each node left out.

    ``places`` has a row of x and y for each node. For nodes with labels it is a DataFrame.
    """
    points = np.asarray(places, float)
    if points.ndim != 2 or points.shape[1] != 2:
        raise ValueError(f"places must have a row of x and y for each node, not {points.shape}")
    table: Any = places
    names = table.index.tolist() if is_frame(table) else list(range(len(points)))
    row_of = {name: row for row, name in enumerate(names)}
    try:
        paths = [[row_of[node] for node in route] for route in routes]
    except KeyError as error:
        raise ValueError(f"places has no row for the node {error}") from None
    axes = ax or pyplot.figure(figsize=(6, 4.5), layout="constrained").add_subplot()
    for vehicle, path in enumerate(paths):
        axes.plot(*points[path].T, "o-", label=f"vehicle {vehicle}")
    depots = [row for path in paths for row in path[:1] + path[-1:]]
    axes.scatter(points[depots, 0], points[depots, 1], s=70, color="black", marker="s", zorder=3)
    left_out = sorted(set(range(len(points))).difference(*paths))
    axes.scatter(*points[left_out].T, color=_IDLE_COLOUR, marker="x")
    for text, point in zip(_as_text(names), points, strict=True):
        if len(names) <= _MOST_LABELS:
            axes.annotate(text, point, xytext=(5, 5), textcoords="offset points")
    axes.set_aspect("equal")
    axes.margins(0.08)
    return axes


def gantt(
    starts: ArrayLike,
    durations: ArrayLike,
    machines: Iterable[Hashable],
    *,
    setup: ArrayLike | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draws a schedule: each task is a bar in the row of its entry of ``machines``.

    With the matrix ``setup`` of `bimodal.no_overlap`, each set-up is a hatched bar that ends as
    its task starts. A task of no length is not drawn.
    """
    pairing.check_operands(("starts", starts), ("durations", durations), ("machines", machines))
    begins, lengths = checks.integers(starts, "starts"), checks.integers(durations, "durations")
    places = list(machines)
    if begins.shape != (len(places),) or lengths.shape not in ((), begins.shape):
        raise ValueError("starts, durations and machines must have one entry for each task")
    lengths = checks.spread(lengths, begins.shape)
    ticks = pairing.single_axis(starts)
    gaps = None if setup is None else square_matrix(setup, "setup", len(places), "task", [ticks])
    names = _as_text(range(len(places)) if ticks is None else ticks.entries.tolist())
    rows: dict[Hashable, list[int]] = {machine: [] for machine in places}
    for task in np.argsort(begins).tolist():
        rows[places[task]] += [task] if lengths[task] > 0 else []
    axes = ax or pyplot.figure(figsize=(8, 3), layout="constrained").add_subplot()
    for row, tasks in enumerate(rows.values()):
        bars = axes.barh(row, lengths[tasks], left=begins[tasks], color="C0", edgecolor="white")
        if len(places) <= _MOST_LABELS:
            shown = [names[task] for task in tasks]
            axes.bar_label(bars, shown, label_type="center", color="white", fontsize="small")
        if gaps is not None:
            own = gaps[tasks[:-1], tasks[1:]]
            left, own = (begins[tasks[1:]] - own)[own > 0], own[own > 0]
            axes.barh(row, own, left=left, fill=False, edgecolor=_IDLE_COLOUR, hatch="////")
    axes.set_yticks(range(len(rows)), _as_text(list(rows)))
    axes.yaxis.set_inverted(True)
    return axes


class _Layout:
    """Variables are ordered by block, and each value is put level with its variable."""

    def __init__(self, pairs: ValueGraph) -> None:
        block_of = HallSets(pairs)._block_of
        rows = np.argsort(block_of[:-1], kind="stable")
        columns = np.concatenate([pairs.mates[rows], np.flatnonzero(pairs.owners == pairs.sink)])
        self.variables = [pairs.variables[row] for row in rows.tolist()]
        self.values = [pairs.values[column] for column in columns.tolist()]
        self.rows = np.argsort(rows)[pairs.rows]
        self.columns = np.argsort(columns)[pairs.columns]
        pruned = block_of[pairs.rows] != block_of[pairs.owners[pairs.columns]]
        self.kinds: NDArray[Any] = np.where(self.rows == self.columns, 2, pruned)
        # The first position, the number of positions and the colour of each block.
        sizes = np.bincount(block_of)[:-1]
        starts = np.cumsum(sizes) - sizes
        largest = np.argsort(-sizes)[:_MOST_BLOCKS]
        self.blocks = [(int(starts[k]), int(sizes[k]), _HALL_COLOUR) for k in largest]
        if spare := len(columns) - int(sizes.sum()):
            self.blocks.append((int(sizes.sum()), spare, _FREE_COLOUR))


def _as_text(labels: Sequence[Any]) -> list[str]:
    return [str(label).replace("$", r"\$") for label in labels]  # else Matplotlib reads a formula


def _draw_graph(axes: Axes, layout: _Layout) -> None:
    for start, size, colour in layout.blocks:
        axes.add_patch(Rectangle((-0.07, start - 0.42), 1.14, size - 0.16, color=colour, zorder=0))
    for kind, (_, colour, width, style) in enumerate(_KINDS):
        ends = zip(
            layout.rows[layout.kinds == kind], layout.columns[layout.kinds == kind], strict=True
        )
        segments = [[(0, row), (1, column)] for row, column in ends]
        axes.add_collection(
            LineCollection(segments, colors=colour, linewidths=width, linestyles=style, zorder=1)
        )
    for x, labels, side in ((0, layout.variables, "right"), (1, layout.values, "left")):
        axes.scatter(
            [x] * len(labels), range(len(labels)), s=90, color="white", edgecolors="black", zorder=2
        )
        for y, text in enumerate(_as_text(labels)):
            axes.text(0.5 + (x - 0.5) * 1.2, y, text, ha=side, va="center")
        axes.text(x, -0.7, "values" if x else "variables", ha="center", weight="bold")
    axes.set(xlim=(-0.4, 1.4), ylim=(len(layout.values) - 0.4, -1.1))
    axes.set_axis_off()


def _draw_matrix(axes: Axes, layout: _Layout) -> None:
    height, width = len(layout.variables), len(layout.values)
    for start, size, colour in layout.blocks:
        axes.add_patch(Rectangle((start - 0.5, start - 0.5), size, size, color=colour, zorder=0))
    # A large matrix has several pairs to a pixel, which shows the kind that is drawn last.
    step = max(height, width) // _MOST_PIXELS + 1
    pixels = np.zeros((height // step + 1, width // step + 1, 4))
    for kind, (_, colour, _, _) in enumerate(_KINDS):
        chosen = layout.kinds == kind
        pixels[layout.rows[chosen] // step, layout.columns[chosen] // step] = to_rgba(colour)
    extent = (-0.5, pixels.shape[1] * step - 0.5, pixels.shape[0] * step - 0.5, -0.5)
    axes.imshow(pixels, extent=extent, aspect="auto", interpolation="auto", zorder=1)
    axes.set(
        xlim=(-0.5, max(width, 1) - 0.5),
        ylim=(max(height, 1) - 0.5, -0.5),
        xlabel="values",
        ylabel="variables",
    )
    axes.xaxis.tick_top()
    axes.xaxis.set_label_position("top")
    for axis, labels, turn in ((axes.xaxis, layout.values, 90), (axes.yaxis, layout.variables, 0)):
        shown = _as_text(labels) if len(labels) <= _MOST_LABELS else []
        axis.set_ticks(range(len(shown)), shown, rotation=turn, fontsize="small")

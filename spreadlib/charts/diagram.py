"""A model's states as circles, with arrows for the moves between them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import FancyArrowPatch

from .._types import Array
from .style import COLOURS, plain

Arrow: TypeAlias = tuple[str, str, str, bool]
"""A move's two states, its label, and whether a neighbour causes it."""

_COLUMN, _ROW = 2.5, 1.5
"""Inches from one state to the next."""
_MARGIN = 0.55


def _places(states: Iterable[str], arrows: list[Arrow]) -> dict[str, Array]:
    """Each state goes one column past the furthest earlier state that leads to it."""
    column: dict[str, int] = {}
    for state in states:
        before = [column[origin] for origin, to, *_ in arrows if to == state and origin in column]
        column[state] = max(before, default=len(set(column.values())) - 1) + 1
    heights, placed = Counter(column.values()), Counter[int]()
    places = {}
    for state, x in column.items():
        places[state] = np.array([x * _COLUMN, ((heights[x] - 1) / 2 - placed[x]) * _ROW])
        placed[x] += 1
    return places


def _bends(places: dict[str, Array], arrows: list[Arrow]) -> list[float]:
    """An arrow is straight if it is the first to the next column. The others go round."""
    seen: Counter[frozenset[str]] = Counter()
    bends = []
    for origin, to, *_ in arrows:
        pair = frozenset((origin, to))
        (across, _), length = places[to] - places[origin], np.hypot(*(places[to] - places[origin]))
        detours = seen[pair] + (abs(across) > 1.5 * _COLUMN or across < 0 and not seen[pair])
        bends.append(-1.3 * detours / length if length else 0.0)
        seen[pair] += 1
    return bends


def _middle(start: Array, end: Array, bend: float) -> Array:
    """The top of matplotlib's arc3."""
    dx, dy = end - start
    return (start + end) / 2 + bend * np.array([dy, -dx]) / 2


def _limits(states: Iterable[str], arrows: list[Arrow]) -> tuple[Array, Array]:
    places = _places(states, arrows)
    bends = _bends(places, arrows)
    middles = [_middle(places[a], places[b], bend) for (a, b, *_), bend in zip(arrows, bends)]
    points = np.array([*places.values(), *middles])
    return points.min(axis=0) - _MARGIN, points.max(axis=0) + _MARGIN


def size_of(states: Iterable[str], arrows: list[Arrow]) -> tuple[float, float]:
    """The inches that a diagram needs."""
    low, high = _limits(states, arrows)
    return high[0] - low[0], high[1] - low[1]


def draw_states(kinds: Mapping[str, str], arrows: list[Arrow], ax: Axes | None = None) -> Axes:
    """``kinds`` gives each state's key in `COLOURS`. A move to the same state is not drawn."""
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=size_of(kinds, arrows), layout="constrained")
    places, boxes = _places(kinds, arrows), {}
    for state, kind in kinds.items():
        shape = "circle,pad=0.5" if len(state) <= 2 else "round,pad=0.4"
        box = {"boxstyle": shape, "fc": to_rgba(COLOURS[kind], 0.45), "ec": COLOURS[kind]}
        x, y = places[state]
        text = ax.text(x, y, plain(state, 14), ha="center", va="center", size=12, bbox=box)
        boxes[state] = text.get_bbox_patch()
    for (origin, to, label, by_contact), bend in zip(arrows, _bends(places, arrows)):
        if origin == to:
            continue
        start, end = places[origin], places[to]
        arrow = FancyArrowPatch(
            tuple(start),
            tuple(end),
            arrowstyle="-|>",
            connectionstyle=f"arc3,rad={bend}",
            mutation_scale=14,
            color="0.3",
            linestyle="--" if by_contact else "-",
            patchA=boxes[origin],
            patchB=boxes[to],
            zorder=4,  # after the boxes, which are placed only as they are drawn
        )
        ax.add_patch(arrow)
        x, y = _middle(start, end, bend)
        words = "\n".join(
            map(plain, label.replace("after ~ ", "after ").replace("(", "\n(").split("\n"))
        )
        backing = {"fc": "white", "ec": "none", "pad": 1}
        ax.text(x, y, words, ha="center", va="center", size=8, bbox=backing, zorder=5)
    low, high = _limits(kinds, arrows)
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()
    return ax

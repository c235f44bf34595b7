"""Which pixels lie near marked ones."""

import math

import numpy as np

from sebapp.physics.constants import Array


def reach(distance: float, pixel: tuple[float, float]) -> tuple[int, int]:
    """How many rows and columns a distance spans, for a pixel's height and width."""
    return int(distance / pixel[0] + 1e-9), int(distance / pixel[1] + 1e-9)


def within(
    marked: Array, distance: float, pixel: tuple[float, float], steps: tuple[int, int]
) -> Array:
    """Whether a marked pixel's centre is at most `distance` away.

    `marked` has a margin of `reach` on each side. Inside it, every `steps`-th row and column is
    answered, and only these cost time.
    """
    rows, columns = reach(distance, pixel)
    height, width = marked.shape[0] - 2 * rows, marked.shape[1] - 2 * columns
    # The disc is a union of columns, which grow taller from its rim to its centre.
    column = marked[rows : rows + height : steps[0]].copy()
    near = np.zeros_like(column[:, : width : steps[1]])
    tall = 0
    for across in range(columns, -1, -1):
        rest = math.sqrt(max(distance**2 - (across * pixel[1]) ** 2, 0))
        while tall < reach(rest, pixel)[0]:
            tall += 1
            for top in (rows - tall, rows + tall):
                column |= marked[top : top + height : steps[0]]
        for left in {columns - across, columns + across}:
            near |= column[:, left : left + width : steps[1]]
    return near

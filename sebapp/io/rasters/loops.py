"""The loops of resampling.

`u` and `v` hold each pixel's column and row in the source, counted from its corner, and are NaN
outside it. A patch is the part of the source whose first pixel is at `top`, `left`.
"""

import math

import numpy as np

from sebapp.compiled import Compiled
from sebapp.physics.constants import Array


@Compiled
def between_lines(lines: Array, above: Array, down: Array, out: Array) -> None:
    """Row i lies the share `down[i]` of the way from the line `above[i]` to the next."""
    for i in range(out.shape[0]):
        start, end, share, row = lines[above[i]], lines[above[i] + 1], down[i], out[i]
        for j in range(row.size):
            row[j] = start[j] + (end[j] - start[j]) * share


@Compiled
def drop_outside(u: Array, v: Array, height: int, width: int) -> tuple[int, int, int, int]:
    """Blank `u` outside the source; return the first and last row and column that the rest meet."""
    top, bottom, left, right = height, -1, width, -1
    for i in range(u.size):
        inside = (u[i] >= 0) & (u[i] < width) & (v[i] >= 0) & (v[i] < height)
        row, column = int(v[i] if inside else 0.0), int(u[i] if inside else 0.0)
        top, bottom = min(top, row if inside else height), max(bottom, row if inside else -1)
        left, right = min(left, column if inside else width), max(right, column if inside else -1)
        u[i] = u[i] if inside else math.nan
    return top, bottom, left, right


@Compiled
def nearest(patch: Array, top: int, left: int, u: Array, v: Array, out: Array) -> None:
    for i in range(u.size):
        if not math.isnan(u[i]):
            out[i] = patch[np.uint32(v[i] - top), np.uint32(u[i] - left)]


@Compiled
def majority(
    patch: Array, top: int, left: int, u: Array, v: Array, across: Array, down: Array, out: Array
) -> None:
    """Replace each class in `out` by the commonest at the shifts `across` and `down` from it.

    A tie goes to the class in `out`, or else to the lowest.
    """
    last_row, last_column = patch.shape[0] - 1, patch.shape[1] - 1
    votes = np.empty(across.size * down.size, patch.dtype)
    for i in range(u.size):
        if math.isnan(u[i]):
            continue
        x, y, centre, most = u[i] - left, v[i] - top, out[i], 0
        for a in range(down.size):
            row = np.uint32(min(max(int(y + down[a]), 0), last_row))
            for b in range(across.size):
                vote = patch[row, np.uint32(min(max(int(x + across[b]), 0), last_column))]
                votes[a * across.size + b] = vote
                most += vote == centre
        if most * 2 >= votes.size:
            continue
        for vote in votes:
            count = 0
            for other in votes:
                count += other == vote
            if count > most or (count == most and out[i] != centre and vote < out[i]):
                out[i], most = vote, count


@Compiled
def bilinear(planes: Array, top: int, left: int, u: Array, v: Array, out: Array) -> None:
    """Interpolate several float32 patches, each with a rim of one pixel.

    `out` gets NaN outside. A gap does not spread: beside it, the nearest value stands in.
    """
    one, stride = np.uint32(1), np.uint32(planes.shape[2])
    corners = np.empty(1024, np.uint32)
    across, down = np.empty(corners.size, np.float32), np.empty(corners.size, np.float32)
    for start in range(0, u.size, corners.size):
        us, vs = u[start : start + corners.size], v[start : start + corners.size]
        for i in range(us.size):  # with no branch, so that it runs on vector units
            outside = math.isnan(us[i])
            x, y = 0.0 if outside else us[i] - left + 0.5, 0.0 if outside else vs[i] - top + 0.5
            column, row = np.int32(x), np.int32(y)
            corners[i] = row * stride + column
            across[i], down[i] = math.nan if outside else x - column, y - row
        for plane in range(planes.shape[0]):
            flat, values = planes[plane].ravel(), out[plane, start : start + corners.size]
            for i in range(us.size):
                at = corners[i]
                a, b, c, d = flat[at], flat[at + one], flat[at + stride], flat[at + stride + one]
                upper, lower = a + (b - a) * across[i], c + (d - c) * across[i]
                value = upper + (lower - upper) * down[i]
                if math.isnan(value):
                    near = flat[at + (across[i] >= 0.5) + stride * (down[i] >= 0.5)]
                    a, b = near if math.isnan(a) else a, near if math.isnan(b) else b
                    c, d = near if math.isnan(c) else c, near if math.isnan(d) else d
                    upper, lower = a + (b - a) * across[i], c + (d - c) * across[i]
                    value = upper + (lower - upper) * down[i]
                values[i] = value


@Compiled
def rise(before: Array, here: Array, after: Array, out: Array) -> None:
    """Central differences, one-sided where a neighbour is NaN."""
    zero, half = np.float32(0), np.float32(0.5)
    for i in range(out.size):
        central, ahead, behind = (
            (after[i] - before[i]) * half,
            after[i] - here[i],
            here[i] - before[i],
        )
        one_sided = (zero if math.isnan(ahead) else ahead) + (
            zero if math.isnan(behind) else behind
        )
        value = one_sided if math.isnan(central) else central
        out[i] = here[i] if math.isnan(here[i]) else value

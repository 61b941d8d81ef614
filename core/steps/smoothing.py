"""Running sums and medians that leave dead samples out. Each kernel has a plain reference."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..compute.jit import kernel
from ..volume import Array

_CACHED_VALUES = 6144  # of sorted windows: they fit the first-level cache


def box_sum(values: Array, mx: int, my: int) -> Array:
    """Sums of a slice over (2·mx + 1) × (2·my + 1) cells, cut short at its edges."""
    nx, ny = values.shape
    mx, my = min(mx, nx), min(my, ny)
    sums = np.empty((nx, ny), np.float32)
    columns, running = np.zeros(ny), np.zeros(ny + 2 * my + 1)
    _box_sum(np.require(values, np.float32, "CW"), mx, my, columns, running, sums)
    return sums


def box_sum_reference(values: Array, mx: int, my: int) -> Array:
    windows = sliding_window_view(np.pad(values, [(mx, mx), (my, my)]), (2 * mx + 1, 2 * my + 1))
    return windows.sum((2, 3), dtype=np.float64).astype(np.float32)


@kernel
def _box_sum(values: Array, mx: int, my: int, columns: Array, running: Array, sums: Array) -> None:
    nx, ny = values.shape
    inner, ahead = running[my + 1 :], running[2 * my + 1 :]
    for x in range(-mx, nx):
        if x + mx < nx:
            entering = values[x + mx]
            for y in range(ny):
                columns[y] += entering[y]
        if x > mx:
            leaving = values[x - mx - 1]
            for y in range(ny):
                columns[y] -= leaving[y]
        if x >= 0:
            total = 0.0
            for y in range(ny):
                total += columns[y]
                inner[y] = total
            for y in range(my):
                inner[ny + y] = total
            row = sums[x]
            for y in range(ny):
                row[y] = ahead[y] - running[y]


def vertical_median(block: Array, alive: NDArray[np.bool_], height: int) -> Array:
    """The running median of the live samples along axis 0, and zero at the dead ones.

    An even `height` counts as the next odd one. Of two middle values, either may be taken.
    """
    count, half = len(block), min(height // 2, len(block))
    values = np.require(block, np.float32, "CW").reshape(count, -1)
    lanes = max(32, _CACHED_VALUES // (2 * half + 2) // 32 * 32)
    ordered, recent = np.empty((2, 2 * half + 2, lanes), np.float32)
    spare = np.empty((4, lanes), np.float32)
    medians = np.empty_like(values)
    flags = np.require(alive, requirements="CW").reshape(count, -1)
    _vertical_median(values, flags, ordered, recent, spare, medians)
    return medians.reshape(block.shape)


def vertical_median_reference(
    block: Array, alive: NDArray[np.bool_], height: int
) -> tuple[Array, Array]:
    """The lower and the upper middle value of each window."""
    half = height // 2
    pad = [(half, half)] + [(0, 0)] * (block.ndim - 1)
    padded = np.pad(np.where(alive, block, np.inf), pad, constant_values=np.inf)
    ordered = np.sort(sliding_window_view(padded, 2 * half + 1, axis=0))
    count = np.isfinite(ordered).sum(-1, keepdims=True)
    lower, upper = (np.take_along_axis(ordered, at // 2, -1)[..., 0] for at in (count - 1, count))
    return np.where(alive, lower, 0), np.where(alive, upper, 0)


@kernel
def _vertical_median(
    values: Array, alive: Array, ordered: Array, recent: Array, spare: Array, medians: Array
) -> None:
    """Keeps each trace's window sorted, with no branch, so that neighbouring traces vectorise.

    Dead samples enter as +∞ and −∞ by turns, which leaves the middle to the live ones.
    """
    count, traces = values.shape
    height, lanes = ordered.shape[0] - 1, ordered.shape[1]
    half, endless = height // 2, np.float32(np.inf)
    filler, entering, leaving, below = spare[0], spare[1], spare[2], spare[3]
    for first in range(0, traces, lanes):
        width = min(lanes, traces - first)
        for j in range(width):
            filler[j] = -endless
        for rank in range(height + 1):
            for j in range(width):
                ordered[rank, j] = -endless if rank < half else endless
                recent[rank, j] = -endless if rank % 2 else endless
        for t in range(count + half):
            oldest, inside = recent[t % height], t < count
            row, flags = values[min(t, count - 1), first:], alive[min(t, count - 1), first:]
            for j in range(width):
                real, value, stand_in = flags[j] & inside, row[j], filler[j]
                filler[j] = stand_in if real else -stand_in
                entering[j] = value if real else stand_in
            for j in range(width):
                leaving[j], oldest[j], below[j] = oldest[j], entering[j], -endless
            for rank in range(height):
                here, above = ordered[rank], ordered[rank + 1]
                for j in range(width):
                    low, high, new, floor = here[j], above[j], entering[j], below[j]
                    kept = low if low < leaving[j] else high
                    lesser = kept if kept < new else new
                    here[j], below[j] = lesser if lesser > floor else floor, kept
            if t >= half:
                out, flags = medians[t - half, first:], alive[t - half, first:]
                for j in range(width):
                    middle = ordered[half, j]
                    out[j] = middle if flags[j] else np.float32(0)

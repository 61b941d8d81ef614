"""Work along traces: their slope, and undoing a gain and a delay.

Blocks are (time, inline, crossline), and a sample is dead exactly when it is zero. Gain and delay
change slowly with time, so they are held at nodes, one every `spacing` samples.
"""

import numpy as np

from ..compute.jit import kernel
from ..compute.liveness import live
from ..volume import Array

REACH = 3  # samples that the slope and the interpolation read on each side
LEAST_GAIN = 0.3  # dividing by less would lift the noise more than the signal
LONGEST_DELAY = 2.5  # samples

_SLOPE = (0.8, -0.25, 0.05)  # within 2% of the true slope up to half the Nyquist frequency
_NOT_ZERO = 1e-9


def normalised(block: Array, level: float) -> Array:
    """A block of a store over `level`, with its live zeros nudged so that zero means dead."""
    values = block * np.float32(1 / level)
    zero = values == 0
    if zero.any():
        values[zero & live(block)] = _NOT_ZERO
    return values


def extend(padded: Array) -> Array:
    """Fill the `REACH` slices at each end by reflection through the end, which keeps its slope."""
    for ends in (padded, padded[::-1]):
        for distance in range(1, REACH + 1):
            edge, inner = ends[REACH], ends[min(REACH + distance, len(ends) - REACH - 1)]
            ends[REACH - distance] = 2 * edge - inner
    return padded


@kernel
def slope(padded: Array, out: Array) -> None:
    """Change per sample, and zero where a sample or its neighbour in time is dead."""
    a, b, c = np.float32(_SLOPE[0]), np.float32(_SLOPE[1]), np.float32(_SLOPE[2])
    for t in range(len(out)):
        d, row = padded[t : t + 2 * REACH + 1].reshape(2 * REACH + 1, -1), out[t].reshape(-1)
        for i in range(len(row)):
            value = a * (d[4, i] - d[2, i]) + b * (d[5, i] - d[1, i]) + c * (d[6, i] - d[0, i])
            alive = (d[2, i] != 0) & (d[3, i] != 0) & (d[4, i] != 0)
            row[i] = value if alive else np.float32(0)


def slope_reference(padded: Array) -> Array:
    taps = np.lib.stride_tricks.sliding_window_view(padded, 2 * REACH + 1, axis=0)
    weights = np.concatenate([-np.array(_SLOPE[::-1]), [0], _SLOPE])
    return np.where(taps[..., 2:5].all(-1), taps @ weights, 0).astype(np.float32)


@kernel
def undo(padded: Array, gain: Array, delay: Array, first: int, spacing: int, out: Array) -> None:
    """d(t + delay) / (1 + gain), by Lagrange interpolation. `out` starts `first` after node 0."""
    f = np.float32
    for t in range(len(out)):
        node, part = (t + first) // spacing, f((t + first) % spacing / spacing)
        after = min(node + 1, len(gain) - 1)
        g0, g1 = gain[node].reshape(-1), gain[after].reshape(-1)
        s0, s1 = delay[node].reshape(-1), delay[after].reshape(-1)
        d, row = padded[t : t + 2 * REACH + 1].reshape(2 * REACH + 1, -1), out[t].reshape(-1)
        for i in range(len(row)):
            s = min(max(s0[i] + part * (s1[i] - s0[i]), f(-LONGEST_DELAY)), f(LONGEST_DELAY))
            here = d[3, i]
            q1, q2, q3 = s * s - f(1), s * s - f(4), s * s - f(9)
            near = _from(here, d[2, i]) * (s - f(1)) + _from(here, d[4, i]) * (s + f(1))
            middle = _from(here, d[1, i]) * (s - f(2)) + _from(here, d[5, i]) * (s + f(2))
            far = _from(here, d[0, i]) * (s - f(3)) + _from(here, d[6, i]) * (s + f(3))
            change = near * q2 * q3 / f(48) - middle * q1 * q3 / f(120) + far * q1 * q2 / f(720)
            scale = max(f(1) + g0[i] + part * (g1[i] - g0[i]), f(LEAST_GAIN))
            row[i] = (here + s * change) / scale if here != 0 else f(0)


@kernel
def _from(here: np.float32, other: np.float32) -> np.float32:
    return other - here if other != 0 else np.float32(0)


def undo_reference(padded: Array, gain: Array, delay: Array, first: int, spacing: int) -> Array:
    taps = np.lib.stride_tricks.sliding_window_view(padded, 2 * REACH + 1, axis=0)
    here, times = taps[..., REACH], first + np.arange(len(taps))
    taps = np.where(taps != 0, taps, here[..., None])
    shift = np.clip(between_nodes(delay, times, spacing), -LONGEST_DELAY, LONGEST_DELAY)
    places = range(-REACH, REACH + 1)
    shifted = sum(
        taps[..., REACH + j] * np.prod([(shift - m) / (j - m) for m in places if m != j], axis=0)
        for j in places
    )
    scale = np.maximum(1 + between_nodes(gain, times, spacing), LEAST_GAIN)
    return np.where(here != 0, shifted / scale, 0).astype(np.float32)


def between_nodes(nodes: Array, times: np.ndarray, spacing: int) -> Array:
    """The slices at these sample numbers, interpolated linearly."""
    before, part = times // spacing, (times % spacing / spacing).astype(np.float32)[:, None, None]
    return nodes[before] * (1 - part) + nodes[np.minimum(before + 1, len(nodes) - 1)] * part

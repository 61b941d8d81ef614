"""Step 1: gain, delay and amplitude attributes, from the steps between neighbouring traces.

Each is held as a divergence of weighted steps. Dividing its spectrum by the Laplacian's integrates
the steps by least squares, and an edge, a hole or a fault only leaves some steps out.
"""

import numpy as np

from ..volume import Array
from .blur import Blur
from .regression import DIP, GAIN, MISFIT, SHARPNESS, regress, steered
from .traces import REACH, slope

_STRUCTURE = 5.0  # traces over which the dip of the geology is taken to be smooth
_NEIGHBOURHOOD = 8.0  # traces over which a step is compared with the others
_EVEN = 16.0  # traces over which the weights average to one
_OUTLIER = 5.0  # times the usual misfit, at which a step has half its weight
_HEAVIEST = 2.0
WIN = 1.0
FLOOR = 0.002
TWICE = 0
ALONG = 2
VERT = 1


class Attributes:
    """Of a block that has `REACH` slices of padding at each end."""

    def __init__(self, padded: Array, spacing: int, gain: Array | None = None, prior=None) -> None:
        """`gain` is what has been undone already: the steps are scaled back by it."""
        self.data, self.spacing = padded[REACH:-REACH], spacing
        self.slope = np.empty_like(self.data)
        slope(padded, self.slope)
        count, *size = self.data.shape
        nodes = node_count(count, spacing)
        half = round(2 * WIN * spacing)
        window = np.exp(-0.5 * (np.arange(1 - half, half) / (WIN * spacing)) ** 2).astype(np.float32)
        steps = np.empty((2, 4, nodes, *size), np.float32)
        for axis in (0, 1):
            regress(self.data, self.slope, window, spacing, axis, steps[axis])
        a, b, misfit, sharpness = (steps[:, q] for q in (GAIN, DIP, MISFIT, SHARPNESS))
        valid = (sharpness > 0).astype(np.float32)
        structure, near, even = (Blur(size, s) for s in (_STRUCTURE, _NEIGHBOURHOOD, _EVEN))
        keep = valid / (1 + (misfit / 0.1) ** 2) if prior is None else prior
        for _ in range(2 if prior is None else 1):
            self.dips = structure.mean(b, keep)
            if TWICE: self.dips += structure.mean(b - self.dips, keep)
            rough = misfit + a * a + sharpness * (b - self.dips) ** 2
            rough = along_lines(rough)
            usual = near.mean(np.sqrt(rough), valid) ** 2 + FLOOR
            keep = valid / (1 + ((rough / (_OUTLIER * usual)) ** 2) ** 2)
        self.dips = structure.mean(b, keep)
        if TWICE: self.dips += structure.mean(b - self.dips, keep)
        self.keep = keep
        self.live = valid[0]
        weights = keep / usual.mean(0)
        weights = self._evened(weights, even)
        self.weights = self._evened(keep.copy(), even)
        if gain is not None:
            scale = np.maximum(1 + gain, 0.3)
            a[0, :, :-1] *= 0.5 * (scale[:, :-1] + scale[:, 1:])
            a[1, :, :, :-1] *= 0.5 * (scale[:, :, :-1] + scale[:, :, 1:])
        self.gain = divergence(weights * a)
        self.delay = divergence(weights * (self.dips - b))

    def _evened(self, weights, even):
        weights *= (self.live.mean((1, 2)) / (weights.mean((0, 2, 3)) + 1e-9))[:, None, None]
        weights /= even.fine(even.coarse(weights.mean((0, 1)))) + 1e-3
        return np.minimum(weights, _HEAVIEST, out=weights)

    def amplitude(self, every: int = 1) -> Array:
        out = np.empty_like(self.data[::every], order="C")
        steered(self.data, self.slope, self.dips, self.weights, self.spacing, every, out)
        return out


def along_lines(rough):
    from scipy.ndimage import uniform_filter1d as u
    out = np.empty_like(rough)
    out[0] = u(rough[0], 2 * ALONG + 1, 2); out[1] = u(rough[1], 2 * ALONG + 1, 1)
    return np.maximum(u(out, 2 * VERT + 1, 1), 0)


def divergence(steps: Array) -> Array:
    total = -steps[0] - steps[1]
    total[:, 1:] += steps[0, :, :-1]
    total[:, :, 1:] += steps[1, :, :, :-1]
    return total


def node_count(samples: int, spacing: int) -> int:
    """The last node is at or just beyond the last sample."""
    return -(-(samples - 1) // spacing) + 1

"""Small cubes whose footprint is known, and ways to look at what the engine made of them."""

from functools import cache

import numpy as np

from defootprint.core.compute.progress import Progress
from defootprint.core.synthetic.survey import Land, geology, land_footprint, ragged_outline

METHODS = ("auto", "classic")


@cache
def land_cube(shape=(72, 90, 48)):
    """Geology with strong cross-hatch, a ragged outline, a hole and a mute. It is read-only."""
    cube = land_footprint(geology(shape, seed=1), Land(avo=0.9, moveout=0.8, leak=0.9), seed=2)
    cube = np.where(ragged_outline(shape, seed=3), cube, 0).astype(np.float32)
    cube.flags.writeable = False
    return cube


def wave(shape, kx, ky, phase=0.4):
    """A sinusoid over the first two axes, the same along any other."""
    x, y = np.indices(shape)[:2]
    return np.cos(2 * np.pi * (kx * x + ky * y) + phase).astype(np.float32)


def strength(values, kx, ky):
    """The amplitude of the sinusoid at (kx, ky) in each slice."""
    x, y = np.indices(values.shape[:2])
    return 2 * np.abs(np.tensordot(np.exp(-2j * np.pi * (kx * x + ky * y)), values, 2)) / x.size


def at(picture, kx, ky):
    """The cell of a whole, centred spectrum that is nearest to (kx, ky)."""
    nx, ny = picture.shape
    return picture[nx // 2 + round(kx * nx), ny // 2 + round(ky * ny)]


def decibels(part, whole):
    part, whole = (np.sum(np.square(values, dtype=np.float64)) for values in (part, whole))
    return 10 * np.log10(max(part / whole, 1e-30))


class Watcher(Progress):
    """Keeps the labels and notes, and cancels when `label` has come as far as `fraction`."""

    def __init__(self, label=None, fraction=0.5):
        self.labels, self.notes = [], []
        super().__init__(self._seen, self.notes.append)
        self._stop = label, fraction

    def _seen(self, label, fraction):
        if label not in self.labels:
            self.labels.append(label)
        if label == self._stop[0] and fraction >= self._stop[1]:
            self.cancel()

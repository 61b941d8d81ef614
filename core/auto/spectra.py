"""Step 2: the mean power of each attribute in kx-ky, over a whole brick and in most of its tiles."""

from dataclasses import dataclass

import numpy as np
from scipy.signal.windows import tukey

from ..volume import Array
from .attributes import Attributes
from .blur import Blur
from .plane import Plane, plane_of, power

_TILE = 64  # traces
_FEWEST_TILES = 3  # along each axis: a fault must miss most of them
_SMALLEST_TILE = 24
_MOST_SLICES = 24


@dataclass(frozen=True)
class Evidence:
    """Power indexed (attribute, kx, ky), with the geology's fall with wavenumber mostly taken out.

    Footprint is in most tiles and a fault in few, so `tiles` holds the median over them.
    """

    size: tuple[int, int]
    whole: Array
    tiles: Array


def tile_plane(size: tuple[int, int]) -> Plane:
    nx, ny = (min(n, max(_SMALLEST_TILE, min(_TILE, n // _FEWEST_TILES))) for n in size)
    return plane_of((nx, ny), 0)


def evidence(attributes: Attributes, height: int) -> Evidence:
    nodes = max(1, round(height / attributes.spacing))
    every = max(1, len(attributes.data) // _MOST_SLICES)
    fields = [stacked(attributes.gain, nodes), stacked(attributes.delay, nodes), attributes.amplitude(every)]
    alive = attributes.live.mean(0)
    alive = (alive > 0.3 * alive.max()).astype(np.float32)
    pairs = [_powers(field, alive) for field in fields]
    return Evidence(alive.shape, np.stack([p[0] for p in pairs]), np.stack([p[1] for p in pairs]))


def stacked(slices: Array, count: int) -> Array:
    """Means of about `count` slices each: footprint is vertical and survives, and layers do not."""
    return np.stack([part.mean(0) for part in np.array_split(slices, -(-len(slices) // count))])


def _powers(slices: Array, alive: Array) -> tuple[Array, Array]:
    plane, small = plane_of(alive.shape), tile_plane(alive.shape)
    # Every slice has about the same say, however strong its reflectors.
    levels = np.sqrt(np.einsum("txy,txy->t", slices, slices))
    slices = slices / (levels + 0.3 * levels.mean() + 1e-12)[:, None, None]
    blur = Blur(alive.shape, 4)
    inland = np.clip(2 * blur.mean(alive, np.ones_like(alive)) - 1, 0, 1)
    slices *= inland
    whole = power(plane.forward(slices * _window(alive.shape, 0.6))).sum(0)
    window, tiles = _window(small.size, 1), []
    for x in _starts(plane.size[0], small.size[0]):
        for y in _starts(plane.size[1], small.size[1]):
            where = np.s_[..., x : x + small.size[0], y : y + small.size[1]]
            cover = float(np.sum((inland[where] * window) ** 2) / np.sum(window**2))
            tiles.append((cover, power(small.forward(slices[where] * window)).sum(0)))
    best = max(cover for cover, _ in tiles)
    middle = np.median([tile / (cover + 1e-9) for cover, tile in tiles if cover >= 0.5 * best], axis=0)
    return whole / plane.laplacian, middle / small.laplacian


def _starts(count: int, length: int) -> list[int]:
    return np.linspace(0, count - length, -(-count // length)).astype(int).tolist()


def _window(size: tuple[int, ...], share: float) -> Array:
    return np.outer(*(tukey(n + 2, share)[1:-1] for n in size)).astype(np.float32)

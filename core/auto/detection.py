"""Step 4: which peaks and ridges of a brick's spectra are footprint."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, special

from ..volume import Array
from .plane import Plane, plane_of, wrapped
from .spectra import Evidence, tile_plane

_CELL = 1 / 128  # cycles per trace: the cell in which mx and my count
_LOWEST_PEAK = 0.04
_CHANCE = 1e-7
_CANDIDATES = 200
_MOST_PEAKS = 64
FLANK = 0.055
DEBUG = 0
WEAK = 1e-2
RQ = 0.4


@dataclass(frozen=True)
class Tuning:
    threshold: float = 4
    k_signal: float = 0.02
    mx: int = 5
    my: int = 5
    peak_radius: float = 0.03
    ridge_width: float = 0.05
    caution: float = 1.0


@dataclass(frozen=True)
class Ridge:
    angle: float  # radians from the kx axis towards ky
    fields: tuple[bool, ...]
    contrast: float


@dataclass(frozen=True)
class Pattern:
    peaks: NDArray[np.float64]  # rows of kx, ky, contrast; the clearest first
    ridges: tuple[Ridge, ...]

    def __bool__(self) -> bool:
        return bool(len(self.peaks) or self.ridges)


def detect(evidence: Evidence, tuning: Tuning) -> Pattern:
    plane = plane_of(evidence.size)
    smooth = np.stack([_filtered(_mean3, p) for p in evidence.whole])
    ridges = _ridges(evidence, smooth, plane, tuning)
    found = np.concatenate([_peaks(p, plane, tuning) for p in smooth])
    if DEBUG: print(np.round(found[np.argsort(-found[:, 2])][:6], 3))
    return Pattern(_lattice(found, ridges), ridges)


def _mean3(values):
    return ndimage.uniform_filter(values.astype(float), 3)


def _max5(values):
    return ndimage.maximum_filter(values, 5)


def _filtered(function, half: Array, margin: int = 2) -> Array:
    nx, ny = half.shape
    mirror = half[-np.arange(nx) % nx]
    wide = np.concatenate([mirror[:, margin:0:-1], half, mirror[:, -2 : -2 - margin : -1]], axis=1)
    wide = np.pad(wide, [(margin, margin), (0, 0)], "wrap")
    return function(wide)[margin:-margin, margin:-margin]


def _peaks(power: Array, plane: Plane, tuning: Tuning) -> NDArray:
    """Rows of kx, ky, contrast over what proves footprint, and over what a harmonic needs."""
    power = power + 1e-7 * power.mean() + 1e-30
    tops = (power == _filtered(_max5, power)) & (plane.radius > max(_LOWEST_PEAK, tuning.k_signal))
    kx, ky, height = plane.kx[tops], plane.ky[tops], power[tops]
    rough = height / power.take(plane.cells(kx[:, None] + 0.025 * np.array([1, -1, 1, -1]), ky[:, None] + 0.025 * np.array([1, 1, -1, -1]))).mean(1)
    best = np.argsort(-rough)[:_CANDIDATES]
    kx, ky, height = kx[best, None], ky[best, None], height[best]
    turn = np.arctan2(ky, kx)
    line = np.concatenate([np.linspace(-1, -0.3, 6), np.linspace(0.3, 1, 6)])
    reach_x, reach_y = line * tuning.mx * _CELL, line * tuning.my * _CELL
    background = np.zeros(len(height))
    for direction in (turn, turn + np.pi / 2, 0, np.pi / 2):
        cells = plane.cells(kx + reach_x * np.cos(direction), ky + reach_y * np.sin(direction))
        background = np.maximum(background, np.median(power.take(cells), axis=1))
    looks = _looks(power)
    sure, likely = special.gammainccinv(looks, [_CHANCE, WEAK]) / special.gammainccinv(looks, 0.5)
    contrast = height / background
    if DEBUG: print('looks', round(looks,1), round(sure,1), round(likely,1), 'best', np.sort(contrast)[-3:].round(1))
    sure = tuning.threshold * max(1, sure / 3)
    return np.column_stack([kx, ky, contrast / sure, contrast / likely])


def _looks(power: Array) -> float:
    """How many independent spectra this one is worth, from how much it scatters."""
    change = np.log(power[5:] / power[:-5])
    variance = (np.median(np.abs(change)) / 0.6745) ** 2 / 2 if change.size else 1
    return float(1 / max(variance, 1e-3) + 0.5)


def _lattice(found: NDArray, ridges: tuple[Ridge, ...]) -> NDArray:
    found = found[found[:, 3] > 1]
    found = found[np.argsort(-found[:, 2])]
    close = _apart(found[:, None, :2], found[None, :, :2]) < 0.012
    found = found[~np.tril(close, -1).any(1)]
    taken = found[:, 2] > 1
    free = taken.copy()
    for ridge in ridges:
        free &= np.abs(found[:, 1] * np.cos(ridge.angle) - found[:, 0] * np.sin(ridge.angle)) > 0.02
    if not free.any():
        return np.empty((0, 3))
    for _ in range(2):
        k = found[taken][:20, :2]
        sums = np.concatenate([k[:, None] + k, k[:, None] - k]).reshape(-1, 2)
        taken |= (_apart(found[:, None, :2], sums[None]) < 0.006).any(1)
    return found[taken][:_MOST_PEAKS, :3]


def _apart(a: NDArray, b: NDArray) -> NDArray:
    one, other = wrapped(a - b), wrapped(a + b)
    return np.sqrt(np.minimum(one[..., 0] ** 2 + one[..., 1] ** 2, other[..., 0] ** 2 + other[..., 1] ** 2))


def _ridges(evidence: Evidence, smooth: Array, plane: Plane, tuning: Tuning) -> tuple[Ridge, ...]:
    angles = np.radians(np.arange(0, 180, 0.25))
    whole = _contrast(smooth, plane, angles)
    tiles = _contrast(evidence.tiles, tile_plane(evidence.size), angles)
    contrast = np.minimum(whole, tiles)
    if DEBUG: print('ridge', whole.max(1).round(1), tiles.max(1).round(1), contrast.max(1).round(1), np.degrees(angles[contrast.argmax(1)]))
    needed, ridges = np.sqrt(tuning.threshold), []
    while contrast.max() > needed and len(ridges) < 3:
        rough = angles[contrast.max(0).argmax()]
        near = np.abs(np.sin(angles - rough)) < np.sin(np.radians(3))
        fields = contrast[:, near].max(1) > needed**0.6
        score = np.log(whole[fields]).sum(0)
        top = near & (score > score[near].max() - 0.15)
        angle = np.angle(np.exp(2j * angles[top]).sum()) / 2
        ridges.append(Ridge(float(angle), tuple(fields.tolist()), float(contrast.max())))
        contrast[:, np.abs(np.sin(angles - angle)) < np.sin(np.radians(15))] = 0
    return tuple(ridges)


def _contrast(powers: Array, plane: Plane, angles: NDArray) -> NDArray:
    radius = np.linspace(0.12, 0.48, 31)
    def at(turn):
        direction = angles[:, None] + turn
        return powers.reshape(len(powers), -1)[:, plane.cells(radius * np.cos(direction), radius * np.sin(direction))]
    turn = np.arcsin(FLANK / radius)
    flanks = np.maximum(at(turn) + at(1.2 * turn), at(-turn) + at(-1.2 * turn)) / 2
    ratio = np.sort(at(0) / (flanks + 1e-30), axis=2)
    return ratio[..., int(RQ * len(radius))]

"""Marine footprint: a ridge through the origin, of which only the excess over its flanks goes."""

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter1d

from .detection import Tuning
from .plane import Plane, Spectra, power

_RING = 0.01
LR = 1.5
LN = 1.2
RS = 1.5
NS = 3.0
NT = 10
RRANK = 2
RSIG = 2.5
WEDGE = 0.36
KN = 0.05
CAP = 1.0
NMIN = 1.3


class RidgeModel:
    def __init__(self, angle: float, plane: Plane, tuning: Tuning) -> None:
        across = np.abs(plane.ky * np.cos(angle) - plane.kx * np.sin(angle)).ravel()
        radius = plane.radius.ravel()
        cell = max(abs(np.sin(angle)) / plane.shape[0], abs(np.cos(angle)) / plane.shape[1], 0.003)
        width = np.minimum(tuning.ridge_width, np.maximum(WEDGE * radius, 1.5 * cell))
        start = np.minimum(tuning.ridge_width + 0.005, np.maximum(0.5 * radius, 2 * cell))
        beyond = radius > tuning.k_signal
        core, flank = beyond & (across <= width), beyond & (across > start) & (across < 1.6 * start)
        self.cells = np.concatenate([np.flatnonzero(core), np.flatnonzero(flank)])
        self.count = int(core.sum())
        self.radius, self.across = radius[self.cells], across[self.cells]
        self.ring = (self.radius / _RING).astype(int)
        self.lane = np.rint(self.across / cell).astype(int)
        self.lane[self.count :] = self.lane[: self.count].max(initial=0) + 1
        self.grid = (self.ring.max(initial=0) + 1, self.lane.max(initial=0) + 1)
        self.bins = self.ring * self.grid[1] + self.lane
        n = len(self.cells)
        self.binning = sparse.csr_array((np.ones(n, np.float32), (self.bins, np.arange(n))), (np.prod(self.grid), n))
        self.counts = self.binning.sum(1).reshape(self.grid)
        self.whitening = np.sqrt(plane.laplacian.take(self.cells))
        self.crest = np.flatnonzero((self.radius > 0.08) & (self.lane <= 2))
        self.sides = self.count + np.flatnonzero(self.radius[self.count :] > 0.08)
        self.caution = tuning.caution
        self.radii = (np.arange(self.grid[0]) + 0.5) * _RING

    def take(self, spectra: Spectra) -> Spectra:
        return spectra.reshape(len(spectra), -1)[:, self.cells]

    def add(self, z: Spectra, spectra: Spectra, sign=1) -> None:
        spectra.reshape(len(spectra), -1)[:, self.cells[: self.count]] += sign * z[:, : self.count]

    def _binned(self, p, sigma):
        """Indexed (time, ring, lane); the last lane is the flanks."""
        sums = (self.binning @ p.T).T.reshape(len(p), *self.grid)
        counts = gaussian_filter1d(self.counts, sigma, axis=0)
        return gaussian_filter1d(sums, sigma, axis=1) / (counts + 1e-9)

    def _whitened(self, z):
        z = z * self.whitening
        p = power(z)
        level = self._binned(p.mean(0, keepdims=True), 1)[0, :, -1]
        level = np.sqrt(level + 1e-4 * level.max() + 1e-30).astype(np.float32)
        return z / level[self.ring], level

    def _kept(self, binned, level, caution):
        background = np.maximum(binned[..., -1:], 1e-20)
        excess = np.maximum(binned - caution * background, 0)
        # Geology rises steeply towards the origin and footprint does not.
        absolute = excess * ((level / self.radii) ** 2)[:, None]
        middle = (self.radii > 0.08) & (self.radii < 0.2)
        cap = CAP * absolute[:, middle].max(1, keepdims=True, initial=0) * ((self.radii / level) ** 2)[:, None]
        excess = np.where((self.radii < 0.08)[:, None], np.minimum(excess, cap), excess)
        gain = excess / np.maximum(binned - (caution - 1) * background, 1e-20).clip(background)
        gain[..., -1] = 0
        return gain.reshape(len(binned), -1).astype(np.float32)[:, self.bins]

    def fit_vertical(self, z: Spectra) -> Spectra:
        z, level = self._whitened(z)
        noise = power(z[:, self.sides]).mean(1)
        sigma = np.sqrt(noise + 0.05 * noise.mean() + 1e-20)[:, None]
        z /= sigma
        crest, sides = ((part @ part.conj().T).real / part.shape[1] for part in (z[:, self.crest], z[:, self.sides]))
        courses = np.linalg.eigh(crest - sides)[1][:, ::-1][:, :RRANK]
        on, off = (np.einsum("ti,ts,si->i", courses, c, courses) for c in (crest, sides))
        courses = courses[:, on > RSIG * self.caution * off]
        if not courses.size:
            return np.zeros_like(z)
        images = courses.T @ z
        images *= self._kept(self._binned(power(images), RS), level, 1 + (LR - 1) * self.caution)
        return (courses * sigma) @ (images * (level[self.ring] / self.whitening))

    def fit_added(self, z: Spectra, spacing) -> Spectra:
        white, level = self._whitened(z)
        p = power(white)
        if p[:, self.crest].mean() < NMIN * p[:, self.sides].mean():
            return np.zeros_like(z)
        binned = gaussian_filter1d(self._binned(p, NS), NT * spacing / 4, axis=0)
        return z * self._kept(binned, level, 1 + (LN - 1) * self.caution) * (self.radius > KN)

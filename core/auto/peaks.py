"""Land footprint: each peak is one course in time, times one slow modulation over the map."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..volume import Array
from .detection import Tuning
from .plane import Plane, Spectra, power, wrapped

RANK = 2
LT = 2.0
LC = 1.5
MIX = 0.5
NMAX = 4
REL = 0.45
TS = 1.5


class PeakModel:
    def __init__(self, peaks: np.ndarray, plane: Plane, tuning: Tuning) -> None:
        nx, ny = plane.shape
        rx, ry = (int(tuning.peak_radius * n) + 1 for n in plane.shape)
        dx, dy = (d.ravel() for d in np.meshgrid(np.arange(-rx, rx + 1) / nx, np.arange(-ry, ry + 1) / ny))
        distance = np.hypot(dx, dy)
        order = np.argsort(distance, kind="stable")[: np.count_nonzero(distance <= tuning.peak_radius)]
        dx, dy, distance = dx[order], dy[order], distance[order]
        kx, ky = peaks[:, :1] + dx, peaks[:, 1:2] + dy
        cells = plane.cells(kx, ky)
        self.mirrored = np.rint(ky * ny) % ny > ny // 2
        used = distance <= REL * np.hypot(peaks[:, :1], peaks[:, 1:2])
        used &= plane.radius.take(cells) > tuning.k_signal
        # On the two edge columns a cell and its mirror image are both stored: use one of them.
        x, y = np.divmod(cells, ny // 2 + 1)
        edge = (y == 0) | (y == ny // 2)
        twins = np.where(edge, -x % nx * (ny // 2 + 1) + y, cells)
        first = np.unique(np.minimum(cells, twins).T, return_index=True)[1]
        nearest = np.zeros(cells.size, bool)
        nearest[first] = True
        self.used = used & nearest.reshape(cells.T.shape).T
        self.cells, self.twins, self.edge = cells, twins, edge & self.used
        self.whitening = (np.sqrt(plane.laplacian.take(cells)) * self.used).astype(np.float32)
        ring = np.rint(distance * min(nx, ny)).astype(int)
        self.rings = (ring[:, None] == np.arange(ring.max() + 1)).astype(np.float32)
        reach = (distance * self.used).max(1, keepdims=True)
        self.outer = self.used & (distance >= 0.6 * reach)
        self.caution = tuning.caution
        self.core = (distance < 1.6 / min(nx, ny)).astype(np.float32)

    def take(self, spectra: Spectra) -> Spectra:
        """Indexed (peak, time, cell)."""
        z = spectra.reshape(len(spectra), -1)[:, self.cells].transpose(1, 0, 2)
        return np.where(self.mirrored[:, None], z.conj(), z)

    def add(self, z: Spectra, spectra: Spectra, sign=1) -> None:
        flat = spectra.reshape(len(spectra), -1)
        z = sign * np.where(self.mirrored[:, None], z.conj(), z).transpose(1, 0, 2)
        flat[:, self.cells[self.used]] += z[:, self.used]
        twin = self.edge & (self.twins != self.cells)
        flat[:, self.twins[twin]] += z[:, twin].conj()

    def fit(self, z: Spectra, smoothing: float) -> Spectra:
        z = z * self.whitening[:, None]
        outer = (self.outer / np.maximum(self.outer.sum(1, keepdims=True), 1)).astype(np.float32)
        used = self.used.astype(np.float32)
        counts = np.maximum(used @ self.rings, 1)
        model = np.zeros_like(z)
        for rank in range(RANK):
            left = z - model
            noise = (power(left) @ outer[..., None])[..., 0]
            noise = gaussian_filter1d(noise, TS * smoothing, axis=1)
            sigma = np.sqrt(noise + 0.05 * noise.mean(1, keepdims=True) + 1e-20)[..., None]
            left /= sigma
            energy = power(left).sum(1)
            shape = (energy >= energy.max(1, keepdims=True)).astype(np.complex64)[:, None]
            for _ in range(3):
                course = left @ shape.conj().transpose(0, 2, 1)
                course /= np.sqrt(power(course).sum(1, keepdims=True)) + 1e-12
                raw = (course.conj().transpose(0, 2, 1) @ left)[:, 0]
                p = power(raw)
                floor = np.clip((p * outer).sum(1, keepdims=True), 1, NMAX)
                expected = (1 - MIX) * ((p @ self.rings) / counts) @ self.rings.T + MIX * p
                shape = (raw * np.maximum(1 - LC * self.caution * floor / (expected + 1e-12), 0))[:, None]
            size = np.sqrt(power(shape).sum(2, keepdims=True)) + 1e-12
            course = left @ (shape / size).conj().transpose(0, 2, 1)
            local = gaussian_filter1d(power(course), TS * smoothing, axis=1)
            course *= np.maximum(1 - (LT * self.caution * (1 + rank) / (local + 1e-12)) ** 2, 0)
            agreement = (raw[:, None] * shape.conj()).real.sum(2, keepdims=True) + 1e-12
            model += (course * sigma) * (shape * size / agreement)
        return model / np.maximum(self.whitening[:, None], 1e-6)

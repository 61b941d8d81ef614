"""The kx-ky plane of one brick. Spectra are halves, as from `rfft2`."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ..volume import Array

Spectra = NDArray[np.complex64]

_PADDING = 20  # traces, so that a pattern need not repeat from one edge to the other


class Plane:
    """For slices of `size`, padded to `shape`."""

    def __init__(self, size: tuple[int, int], padding: int) -> None:
        self.size = size
        nx, ny = (2 * fft.next_fast_len((n + padding + 1) // 2, real=True) for n in size)
        self.shape = nx, ny
        kx, ky = np.meshgrid(fft.fftfreq(nx), fft.rfftfreq(ny), indexing="ij")
        self.kx, self.ky = kx.astype(np.float32), ky.astype(np.float32)
        self.radius = np.hypot(self.kx, self.ky)
        #: What a divergence of steps does to each wavenumber.
        self.laplacian = np.maximum(4 * (np.sin(np.pi * self.kx) ** 2 + np.sin(np.pi * self.ky) ** 2), 1e-9)

    def forward(self, slices: Array) -> Spectra:
        rows = fft.rfft(slices, self.shape[1], norm="ortho")
        return fft.fft(rows, self.shape[0], axis=-2, norm="ortho", overwrite_x=True)

    def reverse(self, spectra: Spectra) -> Array:
        """The slices, with the padding cut off. `spectra` is spoiled."""
        rows = fft.ifft(spectra, axis=-2, norm="ortho", overwrite_x=True)[..., : self.size[0], :]
        return fft.irfft(rows, self.shape[1], norm="ortho")[..., : self.size[1]]

    def cells(self, kx: NDArray, ky: NDArray) -> NDArray[np.intp]:
        """The flat index of the cell nearest to each wavenumber, or to its mirror image."""
        nx, ny = self.shape
        x, y = np.rint(kx * nx).astype(np.intp), np.rint(ky * ny).astype(np.intp) % ny
        mirrored = y > ny // 2
        return np.where(mirrored, -x, x) % nx * (ny // 2 + 1) + np.where(mirrored, ny - y, y)


@lru_cache(8)
def plane_of(size: tuple[int, int], padding: int = _PADDING) -> Plane:
    return Plane(size, padding)


def wrapped(k: NDArray) -> NDArray:
    """Wavenumbers as they are aliased, from −0.5 to 0.5."""
    return k - np.rint(k)


def power(spectra: Spectra) -> Array:
    return spectra.real**2 + spectra.imag**2

"""Step 4: which wavenumbers are footprint. A mask is 1 on noise and 0 on signal."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..compute.jit import kernel
from ..volume import Array
from .frame import surrounded
from .smoothing import box_sum

_ROUNDING = 1e-5  # of the largest magnitude: below it a float32 transform gives only its errors


def find_peaks(
    magnitude: Array, *, threshold: float, mx: int, my: int, background: str = "median"
) -> NDArray[np.bool_]:
    """Where a half spectrum exceeds `threshold` times its background over (2mx+1)(2my+1) cells."""
    wider, limits = surrounded(magnitude, mx, my), magnitude / np.float32(threshold)
    cells = (2 * mx + 1) * (2 * my + 1)
    if background == "median":
        # A value is above the median when more than half the window is below it.
        above = count_below(wider, limits) > cells // 2
    else:
        above = limits > box_sum(wider, mx, my)[mx:-mx, my:-my] / cells
    return above & (magnitude > _ROUNDING * magnitude.max())


def count_below(wider: Array, limits: Array) -> NDArray[np.int32]:
    """For each limit, how many values are below it in the window that `wider` has around it."""
    counts = np.zeros(limits.shape, np.int32)
    _count_below(wider, limits, counts)
    return counts


def count_below_reference(wider: Array, limits: Array) -> NDArray[np.int32]:
    windows = sliding_window_view(wider, tuple(np.subtract(wider.shape, limits.shape) + 1))
    return (windows < limits[..., None, None]).sum((2, 3), dtype=np.int32)


@kernel
def _count_below(wider: Array, limits: Array, counts: NDArray[np.int32]) -> None:
    nx, ny = limits.shape
    for x in range(nx):
        limit, count = limits[x], counts[x]
        for i in range(wider.shape[0] - nx + 1):
            for j in range(wider.shape[1] - ny + 1):
                others = wider[x + i, j:]
                for y in range(ny):
                    count[y] += np.int32(others[y] < limit[y])


def pedestals(peaks: NDArray[np.bool_], niter: int) -> Array:
    """`niter` passes of five-point smoothing over a half spectrum, with the peaks held at 1."""
    held = surrounded(peaks.astype(np.float32), niter, niter)
    rows, width = held.shape
    # As one long row: what runs over a side spoils only the margin, which is cut off.
    mask, inner = held.ravel().copy(), slice(width, -width)
    for _ in range(niter):
        total = mask[width - 1 : -width - 1] + mask[width + 1 : -width + 1]
        for neighbour in (mask[inner], mask[: -2 * width], mask[2 * width :]):
            total += neighbour
        total /= 5
        np.maximum(total, held.ravel()[inner], out=mask[inner])
    return mask.reshape(rows, width)[niter : rows - niter, niter : width - niter]

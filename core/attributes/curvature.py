"""Most-negative curvature, which shows footprint that delays the signal."""

import numpy as np
from numpy.typing import NDArray

from ..compute.liveness import live
from ..volume import Array
from .attribute import HEIGHT, Attribute, ratio, window_sum

_DAMPING = 1e-6  # of the window's energy: with no change in time there is no dip to find
_REACH = HEIGHT // 2 + 1


def most_negative_curvature(block: Array) -> Array:
    """(a + b) − √((a − b)² + c²) of the reflector t = a·x² + b·y² + c·x·y, in samples per trace².

    Time grows downwards, so a syncline is negative. Dips are the least-squares solutions of
    ∂s/∂x + p·∂s/∂t = 0 in a vertical window.
    """
    alive = live(block)
    s_t, s_x, s_y = (_derivative(block, alive, axis)[1:-1] for axis in range(3))
    energy = window_sum(s_t * s_t + _DAMPING * block[1:-1] ** 2)
    p, q = (-ratio(window_sum(s * s_t), energy) for s in (s_x, s_y))
    alive = alive[_REACH:-_REACH]
    a, b = _derivative(p, alive, 1) / 2, _derivative(q, alive, 2) / 2
    c = (_derivative(p, alive, 2) + _derivative(q, alive, 1)) / 2
    return ((a + b - np.hypot(a - b, c)) * alive)[:, 2:-2, 2:-2]


def _derivative(values: Array, alive: NDArray[np.bool_], axis: int) -> Array:
    """Central differences, which become one-sided beside a dead sample."""
    values, alive = np.moveaxis(values, axis, 0), np.moveaxis(alive, axis, 0)
    both = alive[1:] & alive[:-1]
    steps = (values[1:] - values[:-1]) * both
    slope = np.zeros_like(values)
    slope[1:-1] = steps[1:] + steps[:-1]
    slope[1:-1] *= 1 - np.float32(0.5) * (both[1:] & both[:-1])
    return np.moveaxis(slope, 0, axis)


CURVATURE = Attribute(
    "Most-negative curvature", most_negative_curvature, (_REACH, 2, 2), unit="samples/trace²"
)
